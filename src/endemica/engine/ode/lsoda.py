"""One run at a time, for those that the compiled loop gave up.

A stiff run is solved here by SciPy's LSODA. A run that cannot be solved raises the reason.
"""

import threading
import warnings
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from endemica.common import limits
from endemica.common.arrays import Bools, Floats
from endemica.common.formats import number, ungrouped
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.engine import checks
from endemica.engine.evaluate import evaluate, evaluator, initial_states, switches_of
from endemica.engine.ode.control import INSIDE
from endemica.engine.ode.discontinuities import discontinuity_times, longest_step
from endemica.engine.ode.program import Integration, after, after_moves
from endemica.model.measures import Jump
from endemica.model.values import Values

# LSODA's error over a run is several times that of Dormand and Prince at one tolerance.
_STRICTER = 0.03
_MOST_STEPS = 50_000
# Absolute tolerances, as shares of the population.
_FLOOR, _INFECTED_FLOOR = 1e-9, 1e-24
# With so small a floor, no step is short enough to cross a jump in an empty compartment's slope.
_PAST_A_JUMP = 1e7
# Catching warnings changes the whole process, and the solver holds Python's lock anyway.
_alone = threading.Lock()


class LsodaSolver:
    """Solves runs of one model over the same times and jumps."""

    def __init__(self, ivp: Integration) -> None:
        model = self.model = ivp.model
        self.times, self.kept, self.tolerance = ivp.times, ivp.kept, ivp.tolerance
        self.past = [jump for jump in ivp.jumps if jump.time < 0]
        self.jumps = [Jump(0.0), *ivp.jumps[len(self.past) :]]
        self.limits = (longest_step(model.changes), *discontinuity_times(model.changes))
        self.at_start, self.bounds = checks.at_start(model), checks.of_measures(model)
        self.of_step = checks.of_step(model) if model.clock.step else []
        self.stepped = after(model, model.changes) if model.clock.step else []
        self.floors = np.full(len(model.states), _FLOOR)
        self.floors[[i for i, c in enumerate(model.compartments) if c.infected]] = _INFECTED_FLOOR

    def __call__(self, values: Values, start: Floats | None) -> Floats:
        """Kept values by times."""
        model, times, values = self.model, self.times, dict(values)
        state = initial_states(model, values)[:, 0]
        if start is not None:
            state[: len(start)] = start
        checks.enforce(model, self.at_start, values, state, 0.0)
        for jump in self.past:
            values |= switches_of(model, jump, values)
        found = np.empty((len(self.kept), len(times)))
        found[:, times == 0] = evaluate(model, self.kept, values, state)
        ends = [*(jump.time for jump in self.jumps[1:]), float(times[-1])]
        for jump, end in zip(self.jumps, ends, strict=True):
            values |= switches_of(model, jump, values)
            checks.enforce(model, self.bounds, values, state, jump.time)
            for measure in jump.moves:
                checks.enforce(model, checks.of_moves(model, measure), values, state, jump.time)
                state = evaluate(model, after_moves(model, measure), values, state, jump.time)[:, 0]
            if end > jump.time:
                inside = (times > jump.time) & (times <= end)
                stops = np.array([jump.time, *times[inside], end])
                path = (self._chain if model.clock.step else self._equations)(values, state, stops)
                if inside.any():
                    found[:, inside] = evaluate(model, self.kept, values, path[1:-1].T, stops[1:-1])
                state = path[-1]
        return found

    def _chain(self, values: Values, state: Floats, stops: Floats) -> Floats:
        step, path = self.model.clock.step or 1.0, [state]
        for first, last in pairwise(round(stop / step) for stop in stops):
            for time in np.arange(first, last) * step:
                checks.enforce(self.model, self.of_step, values, state, time)
                state = evaluate(self.model, self.stepped, values, state, time)[:, 0]
            path.append(state)
        return np.array(path)

    def _equations(self, values: Values, state: Floats, stops: Floats) -> Floats:
        longest, *breakpoints = evaluate(self.model, self.limits, values)[:, 0]
        if stops[-1] - stops[0] > limits.STEPS * longest:
            raise EndemicaError(
                _(
                    "Following the model's cycles would take more than {limit} steps.",
                    limit=number(limits.STEPS),
                ),
                _("Ask for a shorter run."),
            )
        edges = sorted({stops[0], stops[-1], *(x for x in breakpoints if stops[0] < x < stops[-1])})
        path = np.tile(state, (len(stops), 1))
        for begin, end in pairwise(edges):
            inside = (stops > begin) & (stops <= end)
            piece = self._smooth(values, state, np.array([begin, *stops[inside], end]), longest)
            path[inside], state = piece[1:-1], piece[-1]
        return path

    def _smooth(self, values: Values, state: Floats, stops: Floats, longest: float) -> Floats:
        model, people = self.model, len(self.model.compartments)
        span = stops[-1] - stops[0]
        early, late = stops[0] + INSIDE * span, stops[-1] - INSIDE * span
        slopes = evaluator(model, model.changes).for_one_run(values)
        if not np.isfinite(slopes(state, early)).all():
            raise self._not_finite(values, state, early, stops[0])
        if span <= 1e-12 * stops[-1]:
            return np.tile(state, (len(stops), 1))
        inside = (lambda y, t: slopes(y, min(max(t, early), late))) if self.limits[1:] else slopes
        floors = self.floors * (np.abs(state[:people]).sum() or 1.0)
        for looser in (1, _PAST_A_JUMP):
            path, reached = _lsoda(inside, state, stops, self.tolerance, floors * looser, longest)
            if reached.all():
                break
        self._refuse_negative(path[reached, :people], stops)
        if not reached.all():
            raise _unsolved(stops[reached][-1], stops[~reached][0])
        path[:, :people] = np.maximum(path[:, :people], 0.0)
        return path

    def _refuse_negative(self, path: Floats, stops: Floats) -> None:
        margin = self.tolerance * (np.abs(path).max(axis=0) + 1e-6 * np.abs(path[0]).sum())
        for row, column in np.argwhere(path < -margin)[:1]:
            compartment = self.model.compartments[column]
            raise EndemicaError(
                _(
                    "By time {time}, {name} is below zero.",
                    time=_time(stops[row]),
                    name=compartment.name,
                ),
                _(
                    "Look for a negative rate, or for a flow given as a total that takes more "
                    "people than there are: give that one as a rate."
                ),
                compartment.place,
            )

    def _not_finite(
        self, values: Values, state: Floats, time: float, shown: float
    ) -> EndemicaError:
        flows = self.model.flows
        sizes = evaluate(self.model, [each.size for each in flows], values, state, time)[:, 0]
        for each, size in zip(flows, sizes, strict=True):
            if not np.isfinite(size):
                return EndemicaError(
                    _(
                        'At time {time}, "{name}" is not a finite number.',
                        time=_time(shown),
                        name=each.name,
                    ),
                    _("Look for a division by 0, or a logarithm or root of a negative."),
                    each.place,
                )
        return _unsolved(shown, shown)


def _lsoda(
    slopes: Callable[[Floats, float], Floats],
    state: Floats,
    stops: Floats,
    tolerance: float,
    floors: Floats,
    longest: float,
) -> tuple[Floats, Bools]:
    """The states at the stops, and which stops were reached: the other rows hold nothing."""
    from scipy.integrate import ODEintWarning, odeint

    with _alone, warnings.catch_warnings():
        warnings.simplefilter("ignore", ODEintWarning)
        path, report = odeint(
            slopes,
            state,
            stops,
            rtol=max(tolerance * _STRICTER, 1e-13),
            atol=tolerance * floors,
            tcrit=stops[-1:],
            hmax=longest if np.isfinite(longest) else 0.0,
            mxstep=max(_MOST_STEPS, int(min(4 * (stops[-1] - stops[0]) / longest, limits.STEPS))),
            full_output=True,
        )
    reached = np.append(True, report["tcur"] >= stops[1:] - 1e-12 * stops[-1])
    return path, np.logical_and.accumulate(reached & np.isfinite(path).all(axis=1))


def _unsolved(after: float, before: float) -> EndemicaError:
    return EndemicaError(
        _(
            "The equations have no solution between times {after} and {before}.",
            after=_time(after),
            before=_time(before),
        ),
        _(
            "Look for growth without limit, a division by a quantity that reaches zero, or a "
            "condition on a compartment that switches back and forth without end."
        ),
    )


def _time(time: float) -> str:
    return ungrouped(float(f"{time:.6g}"))
