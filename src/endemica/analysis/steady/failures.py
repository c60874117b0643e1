"""Why a draw has no R0 or no equilibrium."""

from enum import IntEnum

import numpy as np

from endemica.common.arrays import Ints
from endemica.common.formats import number
from endemica.common.language import N_, _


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
