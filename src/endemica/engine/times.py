"""The times at which a run is recorded."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from endemica.common import limits
from endemica.common.arrays import Floats
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError, note
from endemica.model.course import completed
from endemica.model.definition import Model
from endemica.model.rounds import Jump, merged
from endemica.model.units import Clock, duration

# The most rows that are given when no spacing is asked for.
_DEFAULT_ROWS = 10_000
_FEWEST_ROWS = 10


def output_times(clock: Clock, until: float | str, every: float | str | None = None) -> Floats:
    """From 0 to `until`, which is always the last. A chain's times are whole steps.

    With no `every`, rows are a step or a unit of time apart, or a power of ten of those if that
    would make too few or too many.
    """
    end = _positive(until, clock)
    gap = None if every is None else _positive(every, clock)
    unit = clock.step or 1.0
    if clock.step is not None:
        end = _whole_steps(end, until, clock.step)
        gap = None if gap is None else _whole_steps(gap, every, clock.step)
    if gap is None:
        gap = 10.0 ** max(0, math.ceil(math.log10(end / _DEFAULT_ROWS))) if end >= 1 else 1.0
        if clock.step is None and end < 1:
            gap = 10.0 ** math.floor(math.log10(end / _FEWEST_ROWS))
    if end / gap > limits.TIMES:
        raise EndemicaError(
            _("This asks for more than {limit} times.", limit=number(limits.TIMES)),
            _("Ask for a shorter run, or for more time between rows."),
        )
    before = np.arange(max(1, math.ceil(end / gap * (1 - 1e-9)))) * gap
    if clock.step is None:
        # 3 × 0.1 should print as 0.3.
        before = np.array([float(f"{time:.15g}") for time in before]) if gap % 1 else before
    return np.asarray(np.append(before, end) * unit)


def timetable(model: Model, times: Floats, jumps: Iterable[Jump]) -> tuple[Floats, list[Jump]]:
    """The times to record at (in a chain, the nearest steps), and the jumps before the last.

    Those before time 0 become one, which moves nobody and comes before the first record.
    """
    clock, times = model.clock, np.array(times, dtype=np.float64)
    if not len(times) or not times[0] >= 0 or not (np.diff(times) >= 0).all():
        raise ValueError("times must rise from 0 or more")
    if clock.step is not None:
        times = np.floor(times / clock.step + 0.5) * clock.step
    jumps = completed(model, jumps)
    past = [jump for jump in jumps if jump.time < 0]
    within = [merged(past)] if past else []
    for jump in jumps[len(past) :]:
        following = float(times[min(int(np.searchsorted(times, jump.time)), len(times) - 1)])
        # A jump that only rounding sets before an output time is put on it.
        time = following if abs(following - jump.time) <= 1e-12 * following else jump.time
        if time < times[-1]:
            within.append(replace(jump, time=time))
    return times, within


def _positive(typed: float | str, clock: Clock) -> float:
    length = duration(typed, clock)
    if length <= 0:
        raise EndemicaError(
            _('"{text}" is not a length of time above zero.', text=typed),
            _('Give a positive number, or a text such as "8 years".'),
        )
    return length


def _whole_steps(length: float, typed: object, step: float) -> float:
    if length / step > limits.STEPS:
        raise EndemicaError(
            _('"{text}" is more than {limit} steps.', text=typed, limit=number(limits.STEPS)),
            _("Ask for a shorter run."),
        )
    steps = max(1, math.floor(length / step + 0.5))
    if abs(steps * step - length) > 1e-9 * length:
        note(
            _(
                'This model moves in steps, so "{text}" is taken as the nearest number of them: '
                "{steps}.",
                text=typed,
                steps=number(steps),
            )
        )
    return float(steps)
