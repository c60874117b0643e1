"""`[compare]`: the programmes' costs and effects on the same draws, and what follows from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.measures import Measure
from endemica.planning.cost_model import Appraisal, CostModel, appraise
from endemica.planning.decision import Decision, chance_first, partial_information
from endemica.planning.frontier import non_dominated
from endemica.planning.programmes import Programme
from endemica.runtime.job import progress
from endemica.study.core.costs import COST, means_cost
from endemica.study.core.definition import Study
from endemica.study.core.sample import Sample, mean_interval

ESTIMATE = ["estimate", "low", "high"]


@dataclass(frozen=True, eq=False)
class Synergy:
    """By draw, what a programme averts, and the sum of what its measures avert alone."""

    programme: Programme
    together: Floats
    apart: Floats

    @property
    def gain(self) -> Floats:
        gain = self.together - self.apart
        # Measures that do not interact still differ by the solver's error.
        return np.where(np.abs(gain) > 1e-5 * np.abs(self.together), gain, 0.0)


@dataclass(frozen=True, eq=False)
class Comparison:
    """`appraisal` and `inputs` hold the draws in which every programme ran; `lost` had not.

    `scores` holds the draws of each criterion by programme, and of cost if it is one of them.
    """

    programmes: tuple[Programme, ...]
    cost_model: CostModel
    appraisal: Appraisal
    decision: Decision
    scores: Mapping[str, Floats]
    inputs: Mapping[str, Floats]
    lost: int
    synergies: tuple[Synergy, ...]

    @property
    def draws(self) -> int:
        return int(self.appraisal.cost.shape[1])

    @property
    def captions(self) -> list[str]:
        return [each.caption for each in self.programmes]

    @cached_property
    def non_dominated(self) -> list[tuple[bool, float]]:
        """For each programme, whether no other beats its means, and its chance of that by draw."""
        scores = np.array(list(self.scores.values()))
        on_average, by_draw = non_dominated(scores.mean(axis=2)), non_dominated(scores).mean(axis=1)
        return list(zip(on_average.tolist(), by_draw.tolist(), strict=True))

    @cached_property
    def worth_learning(self) -> dict[str, float]:
        """The value of perfect information on each parameter alone, the greatest first."""
        price = self.decision.price_of_information
        if price is None or not self.appraisal.cost.any():
            return {}
        benefit = self.decision.benefit(price)
        worth = {name: partial_information(benefit, x) for name, x in self.inputs.items()}
        return dict(sorted(worth.items(), key=lambda item: -item[1]))

    def tables(self) -> dict[str, pd.DataFrame]:
        names = [each.name for each in self.programmes]
        decision, criteria = self.decision, self.appraisal.criteria
        averted = [
            (name, names[earlier], criterion.name, *mean_interval(draws[earlier] - draws[later]))
            for later, name in enumerate(names)
            for earlier in range(later)
            for criterion, draws in zip(self.cost_model.criteria, criteria, strict=True)
        ]
        costs = [
            (name, total.mean(), *mean_interval(extra))
            for name, total, extra in zip(names, self.appraisal.cost, decision.cost, strict=True)
        ]
        first = [
            (name, criterion, chance)
            for criterion, scores in self.scores.items()
            for name, chance in zip(names, chance_first(scores), strict=True)
        ]
        tables = {
            "cost_effectiveness": pd.DataFrame({"programme": names} | frontier_columns(decision)),
            "averted": pd.DataFrame(averted, columns=["programme", "against", "name", *ESTIMATE]),
            "costs": pd.DataFrame(costs, columns=["programme", "total", *ESTIMATE]),
            "rankings": pd.DataFrame(first, columns=["programme", "name", "probability"]),
            "unbeaten": pd.DataFrame(
                [(name, *each) for name, each in zip(names, self.non_dominated, strict=True)],
                columns=["programme", "unbeaten", "probability"],
            ),
        }
        if self.synergies:
            tables["synergy"] = self._synergy_table()
        return tables | (self._price_tables(names) if self.appraisal.cost.any() else {})

    def _synergy_table(self) -> pd.DataFrame:
        rows = [
            (x.programme.name, x.together.mean(), x.apart.mean(), *mean_interval(x.gain), chance)
            for x in self.synergies
            for chance in [(x.gain > 0).mean()]
        ]
        return pd.DataFrame(
            rows, columns=["programme", "together", "apart", *ESTIMATE, "probability"]
        )

    def _price_tables(self, names: Sequence[str]) -> dict[str, pd.DataFrame]:
        decision = self.decision
        chances = [
            (price, name, chance)
            for price, column in zip(decision.prices, decision.acceptability.T, strict=True)
            for name, chance in zip(names, column, strict=True)
        ]
        worth = [(decision.price_of_information, *each) for each in self.worth_learning.items()]
        overall = [(x, None, y) for x, y in zip(decision.prices, decision.information, strict=True)]
        return {
            "acceptability": pd.DataFrame(
                chances, columns=["willingness_to_pay", "programme", "probability"]
            ),
            "value_of_information": pd.DataFrame(
                worth + overall, columns=["willingness_to_pay", "parameter", "value"]
            ),
        }


def frontier_columns(decision: Decision) -> dict[str, object]:
    return {
        "cost": decision.cost.mean(axis=1),
        "averted": decision.averted.mean(axis=1),
        "icer": decision.frontier.icer,
        "status": decision.frontier.status,
    }


def compare_programmes(study: Study, sample: Sample, cost_model: CostModel) -> Comparison:
    """Run each programme, and each measure of a combined one alone."""
    listed = [each.measures for each in study.programmes.values()]
    alone = {_key(x): x for each in listed for x in _parts(listed[0], each)}
    others = [x for key, x in alone.items() if key not in map(_key, listed)]
    return comparison_of(
        study, sample, cost_model, run_all(study, sample, cost_model, listed + others), others
    )


def run_all(
    study: Study, sample: Sample, cost_model: CostModel, programmes: Sequence[Sequence[Measure]]
) -> Appraisal:
    start = study.start_of(sample.values)
    with progress(_("Counting costs and effects"), len(programmes)) as advance:
        return appraise(cost_model, programmes, study.period.length, sample.values, start, advance)


def sound_draws(study: Study, appraisal: Appraisal) -> Appraisal:
    """Without the draws in which any programme failed, so that all rest on the same ones."""
    sound = appraisal.sound
    if not sound.any():
        raise EndemicaError(
            _("There is no draw in which every programme's cost and criteria have a value."),
            _("Look for a division by 0, a huge power, or a logarithm or root of a negative."),
            study.document.place("compare"),
        )
    return Appraisal(appraisal.cost[:, sound], appraisal.criteria[:, :, sound])


def comparison_of(
    study: Study,
    sample: Sample,
    cost_model: CostModel,
    appraisal: Appraisal,
    others: Sequence[Sequence[Measure]] = (),
) -> Comparison:
    """`appraisal` is of the study's programmes, then of `others`, which only serve for synergy."""
    entry, programmes = study.file.compare, tuple(study.programmes.values())
    sound, ran = appraisal.sound, sound_draws(study, appraisal)
    kept = Appraisal(ran.cost[: len(programmes)], ran.criteria[:, : len(programmes)])
    scores = {each.name: x for each, x in zip(cost_model.criteria, kept.criteria, strict=True)}
    if entry and any(means_cost(study, name) for name in entry.minimise):
        scores[COST] = kept.cost
    keys = map(_key, [*(each.measures for each in programmes), *others])
    averted = dict(zip(keys, ran.averted[0], strict=True))
    synergies = [
        Synergy(each, averted[_key(each.measures)], np.sum([averted[x] for x in parts], axis=0))
        for each in programmes
        if (parts := [_key(x) for x in _parts(programmes[0].measures, each.measures)])
        and all(part in averted for part in parts)
    ]
    return Comparison(
        programmes,
        cost_model,
        kept,
        Decision(kept.extra_cost, kept.averted[0], entry.willingness_to_pay if entry else None),
        scores,
        {name: draws[sound] for name, draws in sample.varied.items()},
        int((~sound).sum()),
        tuple(synergies),
    )


def _parts(baseline: Sequence[Measure], measures: Sequence[Measure]) -> list[tuple[Measure, ...]]:
    """The baseline with each added measure alone, if the programme adds several and drops none."""
    added = [each for each in measures if each not in baseline]
    combined = len(added) > 1 and set(baseline) <= set(measures)
    return [(*baseline, each) for each in added] if combined else []


def _key(measures: Sequence[Measure]) -> frozenset[str]:
    return frozenset(each.name for each in measures)
