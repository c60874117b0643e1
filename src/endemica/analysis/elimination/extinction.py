"""The chance that no one is infected by each time, from runs with whole people."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from endemica.analysis.steady.infection import infection_of, short_names
from endemica.common.arrays import Floats
from endemica.common.formats import number, percent, plural
from endemica.common.language import _
from endemica.common.message import EndemicaError, Place, warn
from endemica.common.stats import wilson
from endemica.engine.evaluate import evaluate, switches_of
from endemica.engine.stochastic.program import Wanted
from endemica.engine.stochastic.run import outcomes
from endemica.engine.stochastic.simulation import Simulation
from endemica.model.algebra import substitute
from endemica.model.course import completed
from endemica.model.definition import Flow, Model, Move
from endemica.model.expr import ZERO, Expr, constant, parameter, state, total
from endemica.model.measures import moves_of
from endemica.model.rounds import Jump, merged
from endemica.model.units import Clock
from endemica.model.values import Values, count_runs, select_runs

RUNS = 1000

# Runs that fail are no random sample, so more than this share of them leaves no answer.
_MOST_FAILED = 0.01
_PROBES = 1009


@dataclass(frozen=True, eq=False)
class Elimination:
    """The share of runs with no one infected at each time, and Wilson's 95% interval for it.

    `ends` is when each run lost its last infection: infinite if it had some at the last time.
    Elimination is `lasting` unless infection can still come back at the last time.
    """

    times: Floats
    probability: Floats
    low: Floats
    high: Floats
    ends: Floats
    lasting: bool

    def time_to(self, chance: float) -> float:
        """The first time by which this share of the runs has ended; infinite if it never has."""
        return float(np.quantile(self.ends, chance, method="inverted_cdf"))

    def to_frame(self) -> pd.DataFrame:
        columns = {"probability": self.probability, "low": self.low, "high": self.high}
        return pd.DataFrame({"time": self.times, **columns})

    def sentences(self, clock: Clock) -> list[str]:
        said = [
            _(
                "After {time}, the chance that no one is infected is {chance} (95% interval {low} "
                "to {high}, from {runs}).",
                time=_length(self.times[-1], clock),
                chance=percent(self.probability[-1], 3),
                low=percent(self.low[-1], 3),
                high=percent(self.high[-1], 3),
                runs=plural("{n} run", "{n} runs", len(self.ends)),
            )
        ]
        half, most = self.time_to(0.5), self.time_to(0.95)
        if not self.lasting or not 0 < half < math.inf:
            return said
        if most == math.inf:
            return [*said, _("Half the runs eliminate within {half}.", half=_length(half, clock))]
        both = {"half": _length(half, clock), "most": _length(most, clock)}
        return [*said, _("Half the runs eliminate within {half}, and 95% within {most}.", **both)]


def elimination(
    model: Model,
    times: Floats,
    values: Values | None = None,
    *,
    runs: int = RUNS,
    seed: int | None = None,
    method: str = "auto",
    start: Floats | None = None,
    jumps: Iterable[Jump] = (),
) -> Elimination:
    """Draws in `values` or `start` are used in turn, each at least once."""
    values, jumps = values or {}, completed(model, jumps)
    infected = total(map(state, _infected(model)))
    wanted = Wanted((infected,), infected, halts=_is_closed(model, values, jumps))
    batch = Simulation(_uncounted(model), wanted, times, values, runs, seed, method, start, jumps)
    free, ends, problem = np.zeros(len(batch.times)), np.empty(batch.runs), None
    for place, outcome in outcomes(batch):
        free += (outcome.record[0] == 0).sum(axis=1)
        ends[place] = np.where(outcome.record[0, -1] == 0, outcome.last_infected, np.inf)
        ends[place][outcome.failed], problem = np.nan, problem or outcome.problem
    ends = ends[~np.isnan(ends)]
    failed = batch.runs - len(ends)
    if problem is not None:
        _excuse(problem, failed, batch.runs)
    switches = switches_of(model, merged(batch.jumps), batch.values) if batch.jumps else {}
    still_open = _ways_back(model, {**batch.values, **switches}, batch.times[-1])
    if still_open:
        warn(
            _(
                "Infection can return when no one is infected, through {flows}: a reservoir, an "
                "importation or a relapse. Lasting elimination is impossible, and the chance given "
                "is only that of having no one infected at that moment.",
                flows=short_names(still_open),
            )
        )
    elif not ends.any():
        warn(_("No one is infected at the start, so there is nothing to eliminate."))
    low, high = wilson(free, batch.runs)[0], wilson(free + failed, batch.runs)[1]
    return Elimination(batch.times, free / len(ends), low, high, ends, lasting=not still_open)


def _is_closed(model: Model, values: Values, jumps: Sequence[Jump]) -> bool:
    """True only where algebra proves that a run with no one infected stays so."""
    moved = {measure for jump in jumps for measure in jump.moves}
    switched = {name for jump in jumps for name in (*jump.switches, *jump.readings)}
    fixed = {name: x for name, x in {**model.defaults, **values}.items() if name not in switched}
    flows: list[Flow | Move] = [*model.flows, *(x for name in moved for x in moves_of(model, name))]
    return not _entries(model, flows, fixed)


def _ways_back(model: Model, values: Values, time: float) -> list[str]:
    """The flows that can still infect someone after `time`, with no one infected.

    Algebra cannot see that `min(S, I)` is 0, or that an importation has ended, so the flows that it
    leaves are tried on small and large populations over a year, or as long again as `time`.
    """
    entries = _entries(model, model.flows, {**model.defaults, **values})
    if not entries:
        return []
    times = time + np.linspace(0, max(time, model.clock.length("year")), _PROBES)
    states = np.ones((len(model.states), 1)) * 100.0 ** (np.arange(_PROBES) % 5)
    draws = select_runs(values, np.arange(_PROBES) % count_runs(values))
    sizes = evaluate(model, entries.values(), draws, states, times)
    return [name for name, size in zip(entries, sizes, strict=True) if (size > 0).any()]


def _entries(model: Model, flows: Iterable[Flow | Move], values: Values) -> dict[str, Expr]:
    """By name, the ways into the infected that do not plainly stop when there are none."""
    infected = set(infection_of(model).infected)
    entries = [each for each in flows if each.target in infected and each.source not in infected]
    known = {state(name): ZERO for name in infected} | {
        parameter(name): constant(np.min(x)) for name, x in values.items() if np.ptp(x) == 0
    }
    sizes = substitute((each.size for each in entries), known)
    return {x.name: size for x, size in zip(entries, sizes, strict=True) if size is not ZERO}


def _infected(model: Model) -> tuple[str, ...]:
    infection = infection_of(model)
    if not infection.infected:
        raise EndemicaError(
            _("No compartment is marked as infected, so there is nothing to eliminate."),
            _("Add infected = true to each compartment that carries the infection."),
            Place(model.name),
        )
    for remark in replace(infection, guessed=False).remarks():
        warn(remark)
    return infection.infected


@lru_cache(maxsize=16)
def _uncounted(model: Model) -> Model:
    return replace(model, counters=())


def _excuse(problem: EndemicaError, failed: int, runs: int) -> None:
    if failed > _MOST_FAILED * runs:
        raise problem
    warn(
        _(
            "Runs that failed: {failed} of {runs}. The interval allows for their ending either "
            "way. {problem}",
            failed=number(failed),
            runs=number(runs),
            problem=" ".join(str(problem).splitlines()),
        )
    )


def _length(time: float, clock: Clock) -> str:
    """In the model's unit, as the table has it; from two years up, in years."""
    if time >= 2 * clock.length("year"):
        return plural("{n} year", "{n} years", time / clock.length("year"))
    return {
        "hour": plural("{n} hour", "{n} hours", time),
        "day": plural("{n} day", "{n} days", time),
        "week": plural("{n} week", "{n} weeks", time),
        "month": plural("{n} month", "{n} months", time),
        "year": plural("{n} year", "{n} years", time),
    }[clock.unit]
