"""`[threshold]`: how far each lever must move to meet a target, and how sure that is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from endemica.analysis.steady.reproduction import linearised
from endemica.analysis.thresholds.critical import (
    Critical,
    Verdict,
    check_pair,
    critical_values,
    trade_off,
)
from endemica.analysis.thresholds.levers import lever_names
from endemica.analysis.thresholds.targets import R0, Target, measure, read_target
from endemica.common.arrays import Bools, Floats
from endemica.common.formats import percent
from endemica.common.language import _
from endemica.common.message import EndemicaError, note
from endemica.model.definition import Model
from endemica.model.expr import base_name, names_in
from endemica.runtime.job import progress
from endemica.study.core.definition import Study
from endemica.study.core.faults import isolated
from endemica.study.core.sample import Interval, Sample, opened, spread, uncut
from endemica.study.sections.threshold.schema import ThresholdEntry

# Each point of a search for a level at equilibrium is itself a search, so fewer draws are used.
EQUILIBRIUM_DRAWS = 500
TRADE_OFF_DRAWS = 200


@dataclass(frozen=True, eq=False)
class Lever:
    """One parameter's threshold. `missed` is the share of draws in which no value reaches it."""

    best: Critical
    critical: Interval
    change: Interval
    missed: float
    highest: float

    @property
    def name(self) -> str:
        return self.best.name

    @property
    def reached(self) -> bool:
        return bool(_reached(self.best)[0])

    @property
    def from_nothing(self) -> bool:
        """Whether it is 0 today, so that no change in it is a percentage."""
        return bool(self.best.value[0] == 0)

    @property
    def factor(self) -> float:
        """How many times larger or smaller it must become: halving and doubling are both 2."""
        ratio = abs(1 + self.change.estimate)
        if self.from_nothing and self.highest == 1:
            # A coverage that starts from nothing shrinks the share that it leaves out.
            ratio = 1 - self.critical.estimate
        return max(ratio, 1 / ratio) if ratio > 0 else math.inf

    def note(self, called: str = "") -> str:
        missed = _("No value reaches it in {share} of the draws.", share=percent(self.missed))
        return " ".join(
            filter(None, [self.best.note(called=called), missed if self.missed else ""])
        )


@dataclass(frozen=True, eq=False)
class Goal:
    """A target, where things stand `now`, and every parameter's threshold."""

    target: Target
    now: Interval
    parameters: tuple[Lever, ...]
    chosen: tuple[str, ...]

    @property
    def ranked(self) -> list[Lever]:
        """The levers that reach the target, from the least change to the most."""
        reached = [x for x in self.parameters if x.name in self.chosen and x.reached]
        return sorted(reached, key=lambda each: round(math.log(each.factor), 6))

    def table(self) -> pd.DataFrame:
        rows = [
            (x.name, x.best.value[0], x.critical[0], x.change[0], x.note(), *x.critical[1:])
            for x in self.parameters
        ]
        columns = ["parameter", "value", "critical", "change", "note", "low", "high"]
        return pd.DataFrame(rows, columns=columns)


@dataclass(frozen=True, eq=False)
class TradeOffCurve:
    """Changes in two levers that together meet the target. `second` has a low and a high row.

    A lever that starts from nothing has its values there instead.
    """

    levers: tuple[Lever, Lever]
    first: Floats
    second: Floats


@dataclass(frozen=True, eq=False)
class Thresholds:
    """The first goal is the main one."""

    goals: tuple[Goal, ...]
    trade_off_curve: TradeOffCurve | None

    def tables(self) -> dict[str, pd.DataFrame]:
        main, *others = self.goals
        tables = {"thresholds": main.table()}
        if others:
            frames = {f"{x.target.name}={x.target.value:.12g}": x.table() for x in others}
            joined = pd.concat(frames, names=["target", None]).reset_index(level="target")
            tables["other_thresholds"] = joined.reset_index(drop=True)
        return tables


def read_targets(study: Study, entry: ThresholdEntry) -> tuple[Target, ...]:
    """The section's targets, once its names are checked."""
    model, targets = study.plain, []
    for key, names in (("levers", entry.levers), ("trade_off", entry.trade_off or [])):
        for name in names:
            with isolated(study.document, "threshold", key):
                check_acts(model, name)
    if entry.trade_off:
        with isolated(study.document, "threshold", "trade_off"):
            check_pair(model, *entry.trade_off)
    for text in entry.target:
        with isolated(study.document, "threshold", "target"):
            targets.append(read_target(model, text))
    with isolated(study.document, "threshold", "target"):
        if any(target.name == R0 for target in targets):
            linearised(model)
    return tuple(targets)


def check_acts(model: Model, name: str) -> None:
    """Refuse a name that is not one of the model's own parameters."""
    model.parameters_named(name)
    if base_name(name) not in map(base_name, _searched(model)):
        raise EndemicaError(
            _("The model does not use {name}, so changing it alone does nothing.", name=name),
            _("Name one of the model's own parameters."),
        )


def find_thresholds(
    study: Study, sample: Sample, entry: ThresholdEntry, targets: Sequence[Target]
) -> Thresholds:
    model = study.plain
    names = list(dict.fromkeys([*_searched(model), *entry.levers, *(entry.trade_off or [])]))
    chosen = entry.levers or [
        name for name in names if model.parameters_named(name)[0].lever and "[" not in name
    ]
    goals = []
    with progress(_("Finding the thresholds"), len(targets)) as advance:
        for target in targets:
            with study.document.at("threshold", "target"):
                goals.append(goal_of(study, sample, target, names, chosen))
            advance(1)
    with study.document.at("threshold", "trade_off"):
        return Thresholds(tuple(goals), _trade_off_curve(model, sample, goals[0], entry.trade_off))


def goal_of(
    study: Study, sample: Sample, target: Target, names: Sequence[str], chosen: Sequence[str]
) -> Goal:
    """An interval is open where field data set no limit on what it depends on."""
    cut, (far_sample, surveys) = (
        _goal(study.plain, sample, target, names, chosen),
        uncut(study, sample),
    )
    if not surveys:
        return cut
    far = _goal(study.plain, far_sample, target, names, chosen)
    levers = (
        replace(x, critical=_opened(x.critical, y.critical), change=_opened(x.change, y.change))
        for x, y in zip(cut.parameters, far.parameters, strict=True)
    )
    return replace(cut, now=opened(cut.now, far.now), parameters=tuple(levers))


def _opened(cut: Interval, far: Interval) -> Interval:
    """A threshold's open end is NaN."""
    low, high = np.where(np.isnan(far[1:]), [-np.inf, np.inf], far[1:]).tolist()
    return _finite(opened(cut, far._replace(low=low, high=high)))


def _goal(
    model: Model, sample: Sample, target: Target, names: Sequence[str], chosen: Sequence[str]
) -> Goal:
    if target.name != R0:
        sample = sample.first(EQUILIBRIUM_DRAWS)
    now = float(measure(model, target.name, sample.central)[0])
    if math.isnan(now):
        raise EndemicaError(
            _("{name} has no value with these parameters.", name=target.name),
            _("The equilibrium command says why."),
        )
    best = critical_values(model, sample.central, target, names)
    acting = [each.name for each in best if each.verdict[0] != Verdict.NO_EFFECT]
    drawn = {each.name: each for each in critical_values(model, sample.values, target, acting)}
    levers = tuple(_lever(model, sample, each, drawn.get(each.name, each)) for each in best)
    standing = sample.summary(now, measure(model, target.name, sample.values))
    spelled = tuple(name.replace(", ", ",") for name in chosen)
    return Goal(target, standing, levers, spelled)


def _searched(model: Model) -> list[str]:
    """The model's own parameters, not those that only the study has."""
    roots = [
        *(each.size for each in model.flows),
        *(each.value for each in model.outputs),
        *(each.initial for each in model.compartments),
    ]
    used = set(map(base_name, names_in(roots, "parameter")))
    return [
        name
        for name in lever_names(model)
        if base_name(name) in used or model.parameters_named(name)[0].lever
    ]


def _reached(critical: Critical) -> Bools:
    return critical.verdict <= Verdict.PERSISTS


def _lever(model: Model, sample: Sample, best: Critical, drawn: Critical) -> Lever:
    highest = model.parameters_named(best.name)[0].max
    reached, tried = _reached(drawn), drawn.verdict != Verdict.FAILED
    if not _reached(best)[0]:
        blank = Interval(math.nan, math.nan, math.nan)
        missed = 1 - reached.mean() if reached.any() else 0.0
        return Lever(best, blank, blank, float(missed), highest)
    # A draw that no value satisfies needs more than any that is satisfied: it counts at that end.
    falls = best.change[0] < 0 or best.critical[0] < best.value[0]
    beyond = np.where(tried, -np.inf if falls else np.inf, np.nan)
    critical, change = (
        sample.summary(float(one[0]), np.where(reached, many, beyond))
        for one, many in ((best.critical, drawn.critical), (best.change, drawn.change))
    )
    return Lever(best, _finite(critical), _finite(change), float((~reached).mean()), highest)


def _finite(found: Interval) -> Interval:
    return Interval(*(each if math.isfinite(each) else math.nan for each in found))


def _trade_off_curve(
    model: Model, sample: Sample, goal: Goal, names: Sequence[str] | None
) -> TradeOffCurve | None:
    by_name = {each.name: each for each in goal.parameters}
    levers = [by_name[name.replace(", ", ",")] for name in names] if names else goal.ranked[:2]
    if not names and len({base_name(each.name) for each in levers}) < 2:
        return None
    one, other = levers
    best = trade_off(model, sample.central, goal.target, one.name, other.name)
    first = best.first if one.from_nothing else best.first_change
    second = (best.second if other.from_nothing else best.second_change)[:, 0]
    if not np.isfinite(first * second).any():
        note(_("No pair of values within the bounds reaches {target}.", target=goal.target))
        return None
    few = sample.first(TRADE_OFF_DRAWS if goal.target.name == R0 else TRADE_OFF_DRAWS // 4)
    values = {
        name: np.tile(each, len(first)) if np.ndim(each) else each
        for name, each in few.values.items()
    }
    # Each draw makes the same change in the first lever, from its own value.
    for level in model.parameters_named(one.name):
        now = values.get(level.name, level.value)
        moved = now + (1.0 if one.from_nothing else np.abs(now)) * np.repeat(first, few.count)
        values[level.name] = np.clip(moved, level.min, level.max)
    (drawn,) = critical_values(model, values, goal.target, [other.name])
    needed = drawn.critical if other.from_nothing else drawn.change
    ends = spread(needed.reshape(len(first), -1))[1:]
    return TradeOffCurve((one, other), first, np.vstack([second, ends]))
