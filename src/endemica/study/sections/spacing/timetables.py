"""`[spacing]`: one measure at other spacings and numbers of rounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import pandas as pd

from endemica.common.language import _
from endemica.common.limits import TIMETABLES
from endemica.common.message import EndemicaError
from endemica.model.measures import Measure, round_starts
from endemica.planning.cost_model import CostModel
from endemica.planning.decision import Decision
from endemica.planning.programmes import BASELINE, Programme
from endemica.study.core.context import Context
from endemica.study.core.faults import faulty, isolated
from endemica.study.core.period import span
from endemica.study.core.sample import mean_interval
from endemica.study.sections.compare.comparison import frontier_columns, run_all, sound_draws
from endemica.study.sections.spacing.schema import SpacingEntry

# Without a list, these multiples of the measure's own spacing are tried.
_MULTIPLES = (0.25, 0.5, 1.0, 1.5, 2.0)


@dataclass(frozen=True, eq=False)
class Timetables:
    """A measure's variants, each with the rounds that fall within the period, and its setting."""

    programme: Programme
    variants: tuple[Measure, ...]
    cost_model: CostModel

    def with_others(self) -> list[Sequence[Measure]]:
        """The programme without the measure, then with each variant."""
        others = [each for each in self.programme.measures if each.name != self.variants[0].name]
        return [others, *([*others, variant] for variant in self.variants)]


@dataclass(frozen=True, eq=False)
class Spacing:
    """`decision` is among no rounds at all, and then each variant."""

    timetables: Timetables
    decision: Decision

    def tables(self) -> dict[str, pd.DataFrame]:
        variants = self.timetables.variants
        table = pd.DataFrame(
            {
                "rounds": [0, *(each.rounds for each in variants)],
                "every": pd.Series([None, *(each.every for each in variants)], dtype=float),
            }
            | frontier_columns(self.decision)
        )
        _mean, low, high = zip(*map(mean_interval, self.decision.averted), strict=True)
        return {"spacing": table.assign(low=low, high=high)}


def read_spacing(context: Context, entry: SpacingEntry) -> Timetables | None:
    study = context.study
    if context.costs is None:
        raise EndemicaError(
            _("The study does not say what the programmes should reduce."),
            _("Add a [compare] section, with minimise."),
        )
    at, clock = partial(isolated, study.document, "spacing"), study.model.clock
    with at("measure"):
        measure = study.measure_named(entry.measure)
    with at("programme"):
        programme = study.programme_named(entry.programme or BASELINE)
    with at("every"):
        gaps = sorted(span(typed, clock) for typed in entry.every)
    if faulty("spacing", "measures", "period"):
        return None
    if not gaps and measure.every is None:
        raise EndemicaError(
            _("There is no spacing to try."),
            _('Add a line such as every = ["1 year", "2 years"].'),
            study.document.place("spacing", "every"),
        )
    gaps = gaps or [multiple * (measure.every or 0) for multiple in _MULTIPLES]
    counts: Sequence[int | None] = sorted(entry.rounds) or [measure.rounds]
    if len(gaps) * len(counts) > TIMETABLES:
        raise EndemicaError(
            _("There are more than {limit} timetables to try.", limit=TIMETABLES),
            _("List fewer spacings or numbers of rounds."),
        )
    variants: dict[tuple[float, ...], Measure] = {}
    for count, gap in product(counts, gaps):
        variant = replace(measure, every=max(gap, clock.step or 0), rounds=count)
        starts = tuple(round_starts(variant, clock, study.period.length))
        every = variant.every if len(starts) > 1 else None
        variants.setdefault(starts, replace(variant, every=every, rounds=len(starts)))
    if () in variants:
        raise EndemicaError(
            _('"{name}" starts too late to have any effect.', name=measure.name),
            _("Start it earlier."),
            measure.place,
        )
    return Timetables(
        programme,
        tuple(sorted(variants.values(), key=lambda each: each.rounds or 0)),
        context.costs,
    )


def try_spacings(context: Context, timetables: Timetables) -> Spacing:
    study, programmes = context.study, timetables.with_others()
    found = sound_draws(study, run_all(study, context.sample, timetables.cost_model, programmes))
    willingness = study.file.compare.willingness_to_pay if study.file.compare else None
    return Spacing(timetables, Decision(found.extra_cost, found.averted[0], willingness))
