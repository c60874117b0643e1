"""Where each programme leads in the long run and, under `[elimination]`, how long it takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from endemica.analysis.elimination.extinction import Elimination, elimination
from endemica.analysis.elimination.reintroduction import outbreak_probability
from endemica.analysis.steady.equilibrium import endemic_equilibrium
from endemica.analysis.steady.infection import infection_of
from endemica.analysis.steady.reproduction import linearised
from endemica.analysis.thresholds.campaign import safety_margin, time_to_level
from endemica.analysis.thresholds.targets import R0, Target, read_target
from endemica.common.arrays import Floats
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError, muted
from endemica.engine.stochastic.run import run_stochastic
from endemica.model.definition import Model
from endemica.model.values import Values
from endemica.planning.programmes import BASELINE, LONG_RUN, Held, Programme, run_programme
from endemica.runtime.job import progress
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.faults import isolated
from endemica.study.core.sample import Interval, Sample, spread
from endemica.study.core.trajectories import shown
from endemica.study.sections.elimination.schema import EliminationEntry
from endemica.study.sections.parameters.estimates import Transmission, transmission_of

# The plateau, the time to a level and the restart each take a search for every draw.
SEARCH_DRAWS = 400


@dataclass(frozen=True, eq=False)
class Outlook:
    """One programme. Its `transmission` and `plateau` are None if its rounds never stop.

    `times` are to each level, and infinite past the period. `restart` is the compartment in which
    one imported case is most dangerous, and its chance of restarting transmission. `path` is one
    run with chance.
    """

    programme: Programme
    transmission: Transmission | None = None
    plateau: Interval | None = None
    times: tuple[Interval, ...] = ()
    restart: tuple[str, Interval] | None = None
    chance: Elimination | None = None
    path: Floats | None = None

    @property
    def margin(self) -> Interval | None:
        """By how much transmission can rise before it restarts; below 0, the cut still needed."""
        if self.transmission is None:
            return None
        best, high, low = safety_margin(np.array(self.transmission.r0)).tolist()
        return Interval(best, low, high)


@dataclass(frozen=True, eq=False)
class Outlooks:
    """`gauge` is the quantity whose plateau is given. `refusal` says why chance was not run.

    Where nothing renews the susceptible, an epidemic is `spent` in the end whatever is done.
    """

    study: Study
    gauge: str | None
    levels: tuple[Target, ...]
    each: tuple[Outlook, ...]
    spent: bool
    refusal: str

    def tables(self) -> dict[str, pd.DataFrame]:
        rows = [
            (outlook.programme.name, name, *found)
            for outlook in self.each
            for name, found in self._figures(outlook).items()
            if found is not None
        ]
        tables = {"long_run": pd.DataFrame(rows, columns=["programme", "name", *Interval._fields])}
        axis = self.study.period.axis(self.study.period.times)
        if frames := {x.programme.name: x.chance.to_frame() for x in self.each if x.chance}:
            dated = {name: frame.assign(time=axis) for name, frame in frames.items()}
            joined = pd.concat(dated, names=["programme", None]).reset_index(level="programme")
            tables["elimination"] = joined.reset_index(drop=True)
        return tables

    def _figures(self, outlook: Outlook) -> dict[str, Interval | None]:
        times = zip(self.levels, outlook.times, strict=True)
        return {
            R0: outlook.transmission.r0 if outlook.transmission else None,
            "safety_margin": outlook.margin,
            f"plateau of {self.gauge}": outlook.plateau,
            **{f"time to {level.name}={level.value:.12g}": time for level, time in times},
            "restart": outlook.restart and outlook.restart[1],
        }


@dataclass(frozen=True, eq=False)
class EliminationPlan:
    """Without the section's `entry`, only the long run of lasting measures is looked at."""

    entry: EliminationEntry | None
    levels: tuple[Target, ...] = ()


def long_run_only(context: Context) -> EliminationPlan | None:
    study = context.study
    return EliminationPlan(None) if study.follows_programmes and not study.has("areas") else None


def read_elimination(context: Context, entry: EliminationEntry) -> EliminationPlan:
    study = context.study
    with isolated(study.document, "elimination"):
        linearised(study.plain)
        if study.has("areas"):
            raise EndemicaError(
                _("Elimination is followed in one place, but the study has many areas."),
                _(
                    "Remove [elimination]: the table area_outcomes gives each area's level at the"
                    " period's end. To time one area, copy the study without [areas] and [budget],"
                    " put that area's values under [parameters] (its matched value is in the table"
                    ' areas), and write from = "equilibrium" under [period].'
                ),
            )
    with study.document.at("elimination", "level"):
        levels = tuple(read_target(study.plain, text) for text in entry.level)
        if any(level.name == R0 or level.value <= 0 for level in levels):
            raise EndemicaError(
                _("A level is a value above 0 of an output or a compartment."),
                _("Write it like prevalence=0.01."),
            )
    return EliminationPlan(entry, levels)


def look_ahead(context: Context, plan: EliminationPlan) -> Outlooks | None:
    """None where there is neither a lasting measure nor an `[elimination]` to speak of."""
    study, sample, asked, levels = context.study, context.sample, plan.entry, plan.levels
    lasting = any(each.lasting(study.model.clock) for each in study.programmes.values())
    if not infection_of(study.plain).infected or not (asked or lasting):
        return None
    gauge = _gauge(study, levels)
    _check_above(study, sample, levels)
    outlooks, refusal = [], ""
    with progress(_("Looking ahead"), len(study.programmes)) as advance:
        for programme in study.programmes.values():
            outlook = _long_run(study, sample, programme, gauge)
            outlook = replace(outlook, times=_times(study, sample, programme, levels))
            if asked and asked.runs and not refusal:
                try:
                    outlook = _by_chance(study, sample, outlook, gauge, asked.runs)
                except EndemicaError as error:
                    refusal = " ".join([error.problem, error.cure]).strip()
            outlooks.append(outlook)
            advance(1)
    spent = bool(endemic_equilibrium(study.plain, sample.central).spent[0])
    return Outlooks(study, gauge, levels, tuple(outlooks), spent, refusal)


def _gauge(study: Study, levels: Sequence[Target]) -> str | None:
    totals = {each.name for each in study.plain.outputs if each.cumulative}
    names = [*(level.name for level in levels), *shown(study)]
    return next((name for name in names if name not in totals), None)


def _check_above(study: Study, sample: Sample, levels: Sequence[Target]) -> None:
    for level in levels:
        start = study.start_of(sample.central)
        now = float(_at_start(study, study.programmes[BASELINE], sample.central, start, level)[0])
        if now <= level.value:
            raise EndemicaError(
                _(
                    "{name} starts at {now}, so it cannot fall to {level}.",
                    name=level.name,
                    now=number(now),
                    level=number(float(level.value)),
                ),
                _('Choose a lower level, or write from = "equilibrium" under [period].'),
                study.document.place("elimination", "level"),
            )


def _at_start(
    study: Study, programme: Programme, values: Values, start: Floats | None, level: Target
) -> Floats:
    runs = run_programme(
        study.model, programme, np.zeros(1), values, start=start, keep=[level.name]
    )
    return runs[level.name][:, 0]


def _long_run(study: Study, sample: Sample, programme: Programme, gauge: str | None) -> Outlook:
    if (jumps := programme.lasting(study.model.clock)) is None:
        return Outlook(programme)
    held = Held(study.model, jumps, LONG_RUN)
    central = {name: float(x) for name, x in held.switches(sample.central).items()}
    values = {**sample.values, **held.switches(sample.values)}
    model, sample = (
        held.model,
        replace(sample, central={**sample.central, **central}, values=values),
    )
    outlook = Outlook(programme, transmission_of(model, sample))
    few = sample.first(SEARCH_DRAWS)
    both = (few.central, few.values)
    if gauge is not None:
        best, drawn = (endemic_equilibrium(model, values) for values in both)
        # What a single epidemic leaves behind depends on its whole course: it is no plateau.
        if not drawn.spent.any():
            plateau = few.summary(float(best.value(gauge)[0]), drawn.value(gauge))
            outlook = replace(outlook, plateau=plateau)
    if study.has("elimination"):
        best_chances, drawn_chances = (outbreak_probability(model, values) for values in both)
        if name := _most_dangerous(model, best_chances):
            chance = few.summary(float(best_chances[name][0]), drawn_chances[name])
            outlook = replace(outlook, restart=(name, chance))
    return outlook


def _most_dangerous(model: Model, chances: Mapping[str, Floats]) -> str | None:
    """Among the stages of a case: an infected vector is not one."""
    stages = {each.target for each in infection_of(model).flows}
    while more := {x.target for x in model.flows if x.source in stages - {None}} - stages:
        stages |= more
    known = [name for name in chances if name in stages and not np.isnan(chances[name][0])]
    return max(known, key=lambda name: round(float(chances[name][0]), 9), default=None)


def _times(
    study: Study, sample: Sample, programme: Programme, levels: Sequence[Target]
) -> tuple[Interval, ...]:
    if not levels:
        return ()
    values, end = sample.first(SEARCH_DRAWS).values, study.period.length
    start, jumps = study.start_of(values), programme.jumps(study.model.clock, end)
    found = []
    for level in levels:
        times = time_to_level(study.model, values, level, start=start, jumps=jumps, until=end)
        already = _at_start(study, programme, values, start, level) <= level.value
        found.append(Interval(*spread(np.where(already, 0.0, times)).tolist()))
    return tuple(found)


def _by_chance(
    study: Study, sample: Sample, outlook: Outlook, gauge: str | None, runs: int
) -> Outlook:
    model, times, values = study.model, study.period.times, sample.first(runs).values
    jumps = outlook.programme.jumps(model.clock, study.period.length)
    start = study.start_of(values)
    chance = elimination(model, times, values, runs=runs, seed=study.seed, start=start, jumps=jumps)
    if gauge is None:
        return replace(outlook, chance=chance)
    start = study.start_of(sample.central)
    with muted():
        one = run_stochastic(
            model, times, sample.central, seed=study.seed, start=start, jumps=jumps, keep=[gauge]
        )
    return replace(outlook, chance=chance, path=one[gauge][0])
