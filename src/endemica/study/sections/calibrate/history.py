"""The model run through the past, under the measures that were in force."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from endemica.analysis.steady.equilibrium import endemic_equilibrium
from endemica.common.arrays import Floats
from endemica.model.definition import Model
from endemica.model.expr import Expr, apply, names_in, state
from endemica.model.extend import with_totals
from endemica.model.measures import delayed, with_measures
from endemica.model.values import Values
from endemica.planning.programmes import BASELINE, Programme, run_programme
from endemica.study.core.definition import Study
from endemica.study.sections.calibrate.columns import kind_of
from endemica.study.sections.calibrate.observable import read_observable
from endemica.study.sections.calibrate.observations import Observed


@dataclass(frozen=True, eq=False)
class History:
    """Runs that start `lead` before the period. Its measures' times count from there."""

    plain: Model
    model: Model
    programme: Programme
    lead: float
    from_equilibrium: bool

    def run(self, values: Values, times: Floats, keep: Mapping[str, Expr]) -> Floats:
        """What is kept, by times, by runs."""
        own = {name: value for name, value in values.items() if name in self.plain.defaults}
        start = None
        if self.from_equilibrium:
            start = _padded(endemic_equilibrium(self.plain, own).states, self.model)
        return run_programme(self.model, self.programme, times, own, start=start, keep=keep).data

    def __call__(self, values: Values) -> Floats:
        """Each run's state at the start of the period, with nothing counted yet."""
        keep = {each.name: state(each.name) for each in self.plain.compartments}
        return _padded(self.run(values, np.array([self.lead]), keep)[:, 0], self.plain)


def _padded(states: Floats, model: Model) -> Floats:
    """States by runs, with a 0 for each counter of the model that they lack."""
    return np.vstack([states, np.zeros((len(model.states) - len(states), states.shape[1]))])


def history_of(study: Study, lead: float, until: float) -> History:
    """The history under the baseline's measures that start before `until`."""
    plain = delayed(study.plain, lead) if lead else study.plain
    past = [each for each in study.programmes[BASELINE].measures if each.start < until]
    measures = tuple(replace(each, start=each.start + lead) for each in past)
    model = with_measures(plain, measures) if measures else plain
    return History(plain, model, Programme(BASELINE, measures), lead, study.period.from_equilibrium)


@dataclass(frozen=True, eq=False)
class Predictor:
    """Parameter values to the expected value of each observation."""

    study: Study
    history: History
    series: Sequence[Observed]
    keep: Mapping[str, Expr]

    def __call__(self, given: Values) -> list[Floats]:
        trajectories = self.history.run(self.study.values(given), self._times, self.keep)
        expected = []
        for each, trajectory in zip(self.series, trajectories, strict=True):
            value = self._at(trajectory, each.ends)
            if each.starts is not None:
                value = value - self._at(trajectory, each.starts)
            expected.append(
                value.T
                / (each.ends - each.starts if each.starts is not None and each.averaged else 1)
            )
        return expected

    def parameters(self) -> set[str]:
        """The model's parameters that the expected values can depend on."""
        model, counted = self.history.model, names_in(self.keep.values(), "state")
        people = len(model.compartments)
        roots = [
            *self.keep.values(),
            *model.changes[:people],
            *(each.initial for each in model.compartments),
            *(each.share for each in model.moves),
            *model.changed.values(),
            *(x for name, x in zip(model.states, model.changes, strict=True) if name in counted),
        ]
        names = set(names_in(roots, "parameter"))
        for name, value in reversed(list(self.study.inputs.derived.items())):
            names |= set(names_in([value], "parameter")) if name in names else set()
        return names

    @cached_property
    def _times(self) -> Floats:
        """The times to solve for. A chain is known only at its steps, so the two around each."""
        edges = [x for each in self.series for x in (each.starts, each.ends) if x is not None]
        times = np.maximum(np.concatenate(edges) + self.history.lead, 0)
        if step := self.history.model.clock.step:
            times = np.concatenate([np.floor(times / step), np.ceil(times / step)]) * step
        return np.unique(times)

    def _at(self, trajectory: Floats, times: Floats) -> Floats:
        places = np.interp(times + self.history.lead, self._times, np.arange(len(self._times)))
        before, after = (trajectory[each(places).astype(np.int64)] for each in (np.floor, np.ceil))
        return np.asarray(before + (places % 1)[:, None] * (after - before))


def predictor_of(study: Study, lead: float, series: Sequence[Observed]) -> Predictor:
    history = history_of(study, lead, max(float(each.ends.max()) for each in series))
    keep: dict[str, Expr] = {}
    totals: dict[str, Expr] = {}
    for i, each in enumerate(series):
        # Read again, since the measures have changed what the model's names mean.
        observable = read_observable(history.model, each.entry, kind_of(each.entry)[0])
        name = f"observed:{i}"
        value = observable.value
        if each.averaged:
            # A ratio of what starts from nothing is 0/0 at first, which must not spoil its mean.
            value = apply("if", apply("lt", apply("abs", value), 1e300), value, 0)
        integrated = observable.flowing or each.averaged
        keep[name] = state(name) if integrated else value
        totals |= {name: value} if integrated else {}
    model = with_totals(history.model, totals) if totals else history.model
    return Predictor(study, replace(history, model=model), series, keep)
