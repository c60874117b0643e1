"""Why a draw has no R0 or no equilibrium."""

from enum import IntEnum

import numpy as np

from endemica.analysis.steady.populations import indicator
from endemica.common.arrays import Floats, Ints
from endemica.common.formats import number
from endemica.common.language import N_, _
from endemica.common.message import EndemicaError, Place
from endemica.engine.evaluate import Evaluator
from endemica.model.definition import Model
from endemica.model.values import Values

_PHASES = 24


class Failure(IntEnum):
    NONE = 0
    UNDEFINED = 1
    NEGATIVE = 2
    PROBABILITY = 3
    UNSETTLED = 4
    IRREGULAR = 5
    TOO_LARGE = 6

    @property
    def sentence(self) -> str:
        return _(_SENTENCES[self])


_SENTENCES = {
    Failure.UNDEFINED: N_("A flow has no value: look for a division by 0, or an empty population."),
    Failure.NEGATIVE: N_("A rate or a number of people is negative: check the parameters."),
    Failure.PROBABILITY: N_("The probabilities of leaving one compartment add up to more than 1."),
    Failure.UNSETTLED: N_(
        "The model never settles: its population or its prevalence keeps changing."
    ),
    Failure.IRREGULAR: N_("The seasons have no common period, so they never repeat exactly."),
    Failure.TOO_LARGE: N_("The model has too many infected states for a seasonal R0."),
}


class Validity:
    """Whether a model's rates and probabilities make sense at a state."""

    def __init__(self, model: Model) -> None:
        flows = [each for each in model.flows if each.per_head is not None]
        index = {name: i for i, name in enumerate(model.states)}
        self._rates = Evaluator(model, [each.per_head for each in flows if each.per_head])
        self._leaving = indicator([index[each.source or ""] for each in flows], len(index))
        self._chain = model.clock.step is not None

    def failure(self, values: Values, states: Floats, periods: Floats | float) -> Ints:
        """The states stay as they are while any seasons go by."""
        periods = np.nan_to_num(periods)
        shares = np.arange(_PHASES) / _PHASES if np.any(periods) else [0.0]
        return np.asarray(np.max([self._at(values, states, x * periods) for x in shares], axis=0))

    def _at(self, values: Values, states: Floats, time: Floats | float) -> Ints:
        rates = self._rates(values, states, time)
        failure = np.zeros(states.shape[1], dtype=np.int64)
        if self._chain:
            failure[(self._leaving @ rates > 1 + 1e-9).any(axis=0)] = Failure.PROBABILITY
        failure[(rates < -1e-12).any(axis=0) | (states < 0).any(axis=0)] = Failure.NEGATIVE
        failure[~np.isfinite(rates).all(axis=0) | np.isnan(states).any(axis=0)] = Failure.UNDEFINED
        return failure


def failure_remarks(failure: Ints) -> list[str]:
    """One sentence for each reason, with the number of draws when there are several."""
    codes, counts = np.unique(failure[failure != 0], return_counts=True)
    return [
        Failure(code).sentence
        if len(failure) == 1
        else _(
            "No result for {count} of {total} draws. {reason}",
            count=number(count),
            total=number(len(failure)),
            reason=Failure(code).sentence,
        )
        for code, count in zip(codes.tolist(), counts.tolist(), strict=True)
    ]


def checked(model: Model, failure: Ints) -> None:
    """With one parameter set, a failed draw is an error."""
    if failure[0]:
        raise EndemicaError(
            _("These parameters give no result."), Failure(failure[0]).sentence, Place(model.name)
        )
