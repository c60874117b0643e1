"""The value at which each parameter, changed alone, meets a target; and two changed together."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from endemica.analysis.steady.equilibrium import endemic_equilibrium
from endemica.analysis.steady.reproduction import reproduction_number
from endemica.analysis.thresholds.campaign import persists
from endemica.analysis.thresholds.crossing import Crossing, nearest_crossing
from endemica.analysis.thresholds.levers import Lever, lever_names, lever_of
from endemica.analysis.thresholds.targets import R0, Target
from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.definition import Model
from endemica.model.values import Values, count_runs, select_runs

# Levers are searched together, up to this many draws and levels at a time.
_BATCH, _LEVELS = 8192, 200


class Verdict(IntEnum):
    REACHED = 0
    JUMPS = 1
    PERSISTS = 2
    OUT_OF_REACH = 3
    NO_EFFECT = 4
    FAILED = 5


@dataclass(frozen=True, eq=False)
class Critical:
    """One parameter's threshold in each draw. `change` is the signed fraction of `value`.

    `critical` is NaN where the target is not met; `nearest` is then the closest that it comes.
    `value` and `critical` are NaN for a divided parameter whose levels differ.
    """

    name: str
    caption: str
    unit: str
    lever: bool
    target: Target
    value: Floats
    critical: Floats
    change: Floats
    nearest: Floats
    verdict: Ints

    def note(self, run: int = 0, called: str = "") -> str:
        """What to say beside one draw's figures, if anything. `called` labels the target."""
        name = called or self.target.name
        match Verdict(self.verdict[run]):
            case Verdict.NO_EFFECT:
                return _("No value reaches the target: it has no effect on {name}.", name=name)
            case Verdict.OUT_OF_REACH:
                return _(
                    "No value within its bounds reaches the target: at best, {name} = {value}.",
                    name=name,
                    value=number(self.nearest[run]),
                )
            case Verdict.FAILED:
                return _("The search failed: {name} has no value on the way.", name=name)
            case Verdict.JUMPS:
                return _("At this value {name} jumps past the target.", name=name)
            case Verdict.PERSISTS:
                return _("R0 is 1 here, but an established infection persists.")
        if np.isnan(self.value[run]):
            return _("All its levels change in the same proportion.")
        return "" if self.lever else _("Not a lever: no programme can change it.")


@dataclass(frozen=True, eq=False)
class TradeOff:
    """Pairs that meet the target: `first` is [points], `second` [points, draws], or NaN."""

    first: Floats
    second: Floats
    first_change: Floats
    second_change: Floats


def critical_values(
    model: Model, values: Values, target: Target, names: Sequence[str] | None = None
) -> list[Critical]:
    """For these parameters, or all. Of several critical values, the nearest is given."""
    goal = _Goal(model, values, target)
    levers = [goal.lever(name) for name in (lever_names(model) if names is None else names)]
    found: list[Critical] = []
    while levers:
        levels = np.cumsum([len(each.levels) for each in levers])
        count = max(1, min(_BATCH // goal.runs, int((levels <= _LEVELS).sum())))
        found += _Search(goal, levers[:count]).criticals()
        levers = levers[count:]
    return found


def check_pair(model: Model, first: str, second: str) -> None:
    """Refuse two names for a trade-off that have a parameter, or a level of one, in common."""
    one, other = ({each.name for each in model.parameters_named(x)} for x in (first, second))
    if one & other:
        raise EndemicaError(
            _("A trade-off needs two different parameters."), _("Name another one.")
        )


def trade_off(
    model: Model, values: Values, target: Target, first: str, second: str, points: int = 41
) -> TradeOff:
    """The second parameter's critical value as the first goes from its value to its own.

    If the first cannot meet the target alone, it goes as far as helps, or to ten times its value.
    """
    goal = _Goal(model, values, target)
    check_pair(model, first, second)
    one = goal.lever(first)
    alone = _Search(goal, [one]).crossing()
    farthest = np.minimum(alone.best, np.where(one.start > 0, 10 * one.start, 10.0))
    start, end = np.median(
        [one.start, np.where(np.isnan(alone.root), farthest, alone.root)], axis=1
    )
    along = np.linspace(start, end, points)
    draws = np.tile(np.arange(goal.runs), points)
    moved = select_runs(goal.values, draws) | one.at(np.repeat(along, goal.runs), draws)
    (other,) = critical_values(model, moved, Target(target.name, goal.aim[draws]), [second])
    return TradeOff(
        along if not np.isnan(one.shown(one.start)).any() else np.full(points, np.nan),
        other.critical.reshape(points, -1),
        (along - start) / (abs(start) or np.nan),
        other.change.reshape(points, -1),
    )


class _Goal:
    """A target, and where each draw stands before anything changes."""

    def __init__(self, model: Model, values: Values, target: Target) -> None:
        self.model, self.target = model, target
        self.runs = max(count_runs(values), np.size(target.value))
        self.values = {
            name: np.broadcast_to(x, self.runs) if np.ndim(x) else x for name, x in values.items()
        }
        self.aim = np.broadcast_to(np.asarray(target.value, dtype=float), self.runs)
        self.states = np.empty((0, self.runs))
        # The draws whose threshold is that of elimination, unless the infection persists there.
        self.eliminating = np.zeros(self.runs, dtype=bool)
        # Cycles at extreme values take seconds each, so seasons narrow the search.
        self.far = True
        if target.name == R0:
            reproduction = reproduction_number(model, self.values)
            now = reproduction.r0
            self.eliminating = (self.aim == 1) & ~reproduction.seasonal
        else:
            equilibrium = endemic_equilibrium(model, self.values)
            now, self.far = equilibrium.value(target.name), not equilibrium.period.any()
            self.states = np.broadcast_to(equilibrium.states, (len(model.states), self.runs))
        self.gap = _gap(now, self.aim)

    def lever(self, name: str) -> Lever:
        return lever_of(self.model, self.values, name, self.runs)


class _Search:
    """One problem for each lever and draw, numbered lever by lever."""

    def __init__(self, goal: _Goal, levers: Sequence[Lever]) -> None:
        self.goal, self.levers = goal, levers
        self.start = np.concatenate([each.start for each in levers])
        self.at_start = np.tile(goal.gap, len(levers))
        # Each problem's latest equilibrium is the guess for its next.
        self.states = np.tile(goal.states, len(levers))

    def crossing(self) -> Crossing:
        lowest = np.concatenate([each.lowest for each in self.levers])
        highest = np.concatenate([each.highest for each in self.levers])
        with np.errstate(all="ignore"):
            return nearest_crossing(
                self.gap, self.start, self.at_start, lowest, highest, far=self.goal.far
            )

    def criticals(self) -> list[Critical]:
        found, aim = self.crossing(), np.tile(self.goal.aim, len(self.levers))
        reasons = {
            Verdict.FAILED: np.isnan(self.at_start) | found.broken,
            Verdict.NO_EFFECT: found.flat & (aim != 0),
            Verdict.OUT_OF_REACH: np.isnan(found.root),
            Verdict.JUMPS: (abs(found.gap) > 1e-4) & (aim != 0),
            Verdict.PERSISTS: self.persisting(found.root),
        }
        verdict = np.select(list(reasons.values()), list(reasons), Verdict.REACHED)
        nearest = np.full(len(aim), np.nan)
        if len(missed := np.flatnonzero(verdict == Verdict.OUT_OF_REACH)):
            nearest[missed] = self.measure(found.best[missed], missed)
        by_lever = (np.split(each, len(self.levers)) for each in (found.root, nearest, verdict))
        return [
            Critical(
                lever.name,
                lever.caption,
                lever.levels[0].unit,
                lever.levels[0].lever,
                self.goal.target,
                lever.shown(lever.start),
                lever.shown(root),
                lever.change(root),
                *rest,
            )
            for lever, root, *rest in zip(self.levers, *by_lever, strict=True)
        ]

    def persisting(self, roots: Floats) -> Bools:
        """Whether the infection is still endemic just past each root, where R0 is below 1."""
        found = np.tile(self.goal.eliminating, len(self.levers)) & ~np.isnan(roots)
        if len(problems := np.flatnonzero(found)):
            onwards = np.sign((roots - self.start) * self.at_start)[problems]
            past = roots[problems] + 1e-3 * onwards * abs(roots[problems])
            found[problems] = persists(self.goal.model, self.values(past, problems))
        return np.asarray(found)

    def gap(self, points: Floats, problems: Ints) -> Floats:
        return _gap(self.measure(points, problems), self.goal.aim[problems % self.goal.runs])

    def measure(self, points: Floats, problems: Ints) -> Floats:
        model, name, values = self.goal.model, self.goal.target.name, self.values(points, problems)
        if name == R0:
            return reproduction_number(model, values).r0
        equilibrium = endemic_equilibrium(model, values, self.states[:, problems])
        self.states[:, problems[equilibrium.endemic]] = equilibrium.states[:, equilibrium.endemic]
        return equilibrium.value(name)

    def values(self, points: Floats, problems: Ints) -> Values:
        positions, draws = np.divmod(problems, self.goal.runs)
        values = select_runs(self.goal.values, draws)
        for position in np.unique(positions).tolist():
            mine = positions == position
            for name, moved in self.levers[position].at(points, draws).items():
                values[name] = np.where(
                    mine, moved, values.get(name, self.goal.model.defaults[name])
                )
        return values


def _gap(found: Floats, aim: Floats) -> Floats:
    """The distance to the target, between -1 and 1. A target of 0 is a region: -1 inside it."""
    with np.errstate(invalid="ignore"):
        gap = np.where(np.isinf(found), np.sign(found), (found - aim) / (abs(found) + abs(aim)))
    return np.where((found == 0) & (aim == 0), -1.0, gap)
