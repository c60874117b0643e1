"""What is asked of runs with chance, checked. They start from whole people."""

import operator
import secrets
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from endemica.common import limits
from endemica.common.arrays import Bools, Floats
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError, note, suggest
from endemica.engine.evaluate import initial_states, runs_of
from endemica.engine.stochastic.program import Wanted, program_for
from endemica.engine.times import timetable
from endemica.model.definition import Model
from endemica.model.expr import TIME, names_in
from endemica.model.measures import Jump
from endemica.model.values import Values


class Method(NamedTuple):
    """A run of more than `people` tries to leap after each `spell` of exact steps.

    It goes on leaping while a leap holds at least `events`.
    """

    people: float
    events: float
    spell: int


# A leap costs about as much as 100 exact events.
METHODS = {
    "auto": Method(10_000, 100.0, 2048),
    "exact": Method(np.inf, np.inf, 8192),
    "leap": Method(0, 5.0, 256),
}


class Simulation:
    """`values` and `start` have `sets` runs each, or one, and are used in turn."""

    def __init__(
        self,
        model: Model,
        wanted: Wanted,
        times: Floats,
        values: Values,
        runs: int,
        seed: int | None,
        method: str,
        start: Floats | None,
        jumps: Iterable[Jump],
    ) -> None:
        if method not in METHODS:
            raise EndemicaError(
                _('There is no method "{name}".', name=method), suggest(str(method), METHODS)
            )
        runs = _whole_number("runs", runs, 1)
        if runs > limits.RUNS:
            raise EndemicaError(
                _("This asks for more than {limit} runs.", limit=number(limits.RUNS)),
                _("Ask for fewer: 10,000 runs give a chance to within one point."),
            )
        initial = initial_states(model, values)
        _refuse_proportions(model, initial)
        start = initial if start is None else np.asarray(start, dtype=np.float64)
        self.start = start.reshape(len(start), -1)
        _note_rounding(model, self.start)
        if seed is None:
            seed = secrets.randbelow(1_000_000_000)
            note(_("No seed was given. To get these runs again, use the seed {seed}.", seed=seed))
        self.times, self.jumps = timetable(model, times, jumps)
        self.sets = runs_of(values, self.start)
        self.runs = max(runs, self.sets)
        self.program = program_for(model, wanted, _absent(model, values, self.jumps))
        self.method, self.kept = METHODS[method], len(wanted.kept)
        self.values: Values = {
            name: x.item() if isinstance(x, np.ndarray) and x.size == 1 else x
            for name, x in values.items()
        }
        self.seed = _whole_number("seed", seed, 0)


def _absent(model: Model, values: Values, jumps: Sequence[Jump]) -> frozenset[str]:
    """The zeros that may switch off a season or a waning, and so spare the cost of thinning."""
    timed = [each.size for each in model.flows if each.size.uses & TIME]
    switched = {name for jump in jumps for name in (*jump.switches, *jump.readings)}
    given = {**model.defaults, **values}
    return frozenset(
        name
        for name in names_in(timed, "parameter")
        if name not in switched and np.ndim(given[name]) == 0 and given[name] == 0
    )


def _whole_number(name: str, value: int, least: int) -> int:
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and value >= least:
        return operator.index(value)
    raise EndemicaError(
        _("{name} is {value}.", name=name, value=value),
        _("Give a whole number, {least} or more.", least=least),
    )


def _refuse_proportions(model: Model, initial: Floats) -> None:
    """Refuse a population that is all in compartments of 1 or less, unless it is single cases."""
    counts = initial[: len(model.compartments)]
    shares = _fractional(counts) & (counts > 0)
    infected = np.array([each.infected for each in model.compartments])
    if infected.any():
        # Everyone susceptible, and a population of 1.
        shares |= (counts == 1) & ~infected[:, None] & (counts.sum(axis=0) == 1)
    if not shares.any():
        return
    population = _populations(model)
    largest = np.zeros_like(counts)
    np.fmax.at(largest, population, counts)
    for row, run in np.argwhere(shares & (largest[population] <= 1))[:1]:
        compartment = model.compartments[row]
        raise EndemicaError(
            _(
                "This model is written in proportions ({name} starts at {value}), but chance acts "
                "on whole people.",
                name=compartment.name,
                value=number(counts[row, run], 6),
            ),
            _(
                "Start each compartment at a number of people, and divide by the population in "
                'the rates, as in "beta * I / N".'
            ),
            compartment.place,
        )


def _note_rounding(model: Model, start: Floats) -> None:
    # An equilibrium is only found to so many digits.
    counts = np.round(start[: len(model.compartments)], 5)
    for row, run in np.argwhere(_fractional(counts))[:1]:
        note(
            _(
                "{name} starts at {value}, which is not a whole number. Each run rounds its "
                "starting counts up or down at random, keeping their averages and their total.",
                name=model.compartments[row].name,
                value=number(start[row, run], 10 if start[row, run] > 1e4 else 6),
            )
        )


def whole(counts: Floats, chance: Floats) -> Floats:
    """Counts [compartments, runs] rounded by systematic sampling, with one number for each run."""
    counts = np.where(_fractional(counts), counts, np.rint(counts) + 0.0)
    below = np.floor(counts)
    taken = np.floor(np.cumsum(counts - below, axis=0) + chance)
    return np.asarray(below + np.diff(taken, axis=0, prepend=0.0))


def _fractional(counts: Floats) -> Bools:
    """Not a whole number, nor one that rounding error has spoilt."""
    nearest = np.rint(np.where(np.isfinite(counts), counts, 0.0))
    return np.asarray(np.isfinite(counts) & (abs(counts - nearest) > 1e-12 * (1 + abs(nearest))))


def _populations(model: Model) -> list[int]:
    """A number for each compartment, shared by those that flows connect."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    row = {each.name: position for position, each in enumerate(model.compartments)}
    links = [(row[x.source], row[x.target]) for x in model.flows if x.source and x.target]
    ends = np.array(links, dtype=np.int32).reshape(-1, 2).T
    graph = coo_array((np.ones(len(links)), tuple(ends)), shape=(len(row), len(row)))
    return list(connected_components(graph, directed=False)[1])
