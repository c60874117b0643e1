"""The nearest point at which each of many functions changes sign.

Each is followed outwards from its start, both ways and in lengthening strides, until its sign
changes or its bounds are met. SciPy then closes in on the root.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints

# The share of the way to a bound that is left after each stride, and with no bound, its length.
_NEAR = ((0.75, 0.25), (0.5, 1), (0.25, 3), (0.1, 10), (1e-2, 1e2))
_FAR = ((1e-4, 1e3), (1e-8, 1e4), (0.0, 1e6))
_HALVINGS = 12
_PRECISION = 1e-11

# Of points and of the problems that they belong to. NaN where it has no value.
Function = Callable[[Floats, Ints], Floats]


class Crossing(NamedTuple):
    """`root` is NaN where none was found, and `broken` if a sign change had no value inside it.

    `gap` is the function at the root, or else at `best`, the point tried that came nearest to 0.
    A `flat` function never changed.
    """

    root: Floats
    gap: Floats
    best: Floats
    flat: Bools
    broken: Bools


def nearest_crossing(
    function: Function,
    start: Floats,
    at_start: Floats,
    lowest: Floats,
    highest: Floats,
    *,
    far: bool,
) -> Crossing:
    """Unless `far`, an absent bound is replaced by a hundred times the start."""
    from scipy.optimize.elementwise import find_root

    walk = _Brackets(function, start, at_start)
    scale = np.where(start != 0, abs(start), 1.0)
    bounds = np.stack([lowest, highest])
    for left, length in _NEAR + (_FAR if far else ((0.0, 1e2),)):
        strides = start + np.array([[-length], [length]]) * scale
        # A distant bound is approached no faster than an absent one.
        nearing = bounds + (start - bounds) * left
        points = np.where(abs(nearing - start) < abs(strides - start), nearing, strides)
        points = np.where(np.isfinite(bounds) & (left == 0), bounds, points)
        walk.visit(points, np.isnan(walk.far) & np.isnan(walk.wall) & (points != walk.near))
    for _each in range(_HALVINGS):
        # The root may lie between the last point with a value and the first with none.
        room = abs(walk.wall - walk.near) > 1e-6 * scale
        walk.visit((walk.near + walk.wall) / 2, np.isnan(walk.far) & room)
    roots, gaps = np.full((2, *bounds.shape), np.nan)
    sides, problems = np.nonzero(~np.isnan(walk.far) & ~walk.outdone())
    if len(problems):
        ends = np.sort([walk.near[sides, problems], walk.far[sides, problems]], axis=0)
        found = find_root(
            lambda x, which: function(x * scale[which], which),
            tuple(ends / scale[problems]),
            args=(problems,),
            tolerances={"xrtol": _PRECISION, "xatol": 1e-15, "fatol": _PRECISION / 100},
        )
        points = np.clip(found.x * scale[problems], *ends)
        # Where the function is a step, a root within rounding of a bound is that bound.
        bound = bounds[sides, problems]
        at_bound = (abs(found.f_x) == 1) & (abs(points - bound) < 1e-6 * scale[problems])
        points = np.where(at_bound, bound, points)
        defined = found.success & ~np.isnan(found.f_bracket).any(axis=0)
        roots[sides, problems], gaps[sides, problems] = np.where(defined, points, np.nan), found.f_x
    nearer = np.nan_to_num(abs(roots - start), nan=np.inf).argmin(axis=0), np.arange(len(start))
    root = np.where(walk.met & ~walk.flat, start, roots[nearer])
    gap = np.where(np.isnan(roots[nearer]), walk.least, gaps[nearer])
    return Crossing(root, gap, walk.best, walk.flat, ~np.isnan(walk.far).all(0) & np.isnan(root))


class _Brackets:
    """For each side and problem: the last point with the start's sign (`near`), the first with the
    other (`far`), and the first with no value (`wall`).
    """

    def __init__(self, function: Function, start: Floats, at_start: Floats) -> None:
        self.function, self.start, self.at_start = function, start, at_start
        self.near = np.stack([start, start])
        self.far, self.wall = np.full((2, *self.near.shape), np.nan)
        self.best, self.least = start.copy(), at_start.copy()
        self.met = abs(at_start) <= _PRECISION / 100
        self.flat = ~np.isnan(at_start)

    def outdone(self) -> Bools:
        """The sides on which any root would be further than one already bracketed on the other."""
        return np.asarray(abs(self.near - self.start) >= abs(self.far - self.start)[::-1])

    def visit(self, points: Floats, wanted: Bools) -> None:
        open_ = ~np.isnan(self.at_start) & (self.flat | ~self.met)
        sides, problems = np.nonzero(wanted & open_ & ~self.outdone())
        if not len(problems):
            return
        gaps = np.full(points.shape, np.nan)
        gaps[sides, problems] = self.function(points[sides, problems], problems)
        tried = np.zeros(points.shape, dtype=bool)
        tried[sides, problems] = True
        crossed = (gaps * self.at_start <= 0) & ~self.met
        # A leap at the very bound, such as that to a model with no deaths at all, is not a root.
        leaps = crossed & (abs(points - self.near) < 1e-7 * abs(self.start))
        leaps &= (abs(gaps) > 1e-4) & (abs(self.at_start) < 1)
        gaps, crossed = np.where(leaps, np.nan, gaps), crossed & ~leaps
        self.wall = np.where(tried & np.isnan(gaps), points, self.wall)
        self.far = np.where(crossed, points, self.far)
        self.near = np.where(~np.isnan(gaps) & ~crossed, points, self.near)
        self.flat &= ~(abs(gaps - self.at_start) > 1e-7 * (1 - abs(self.at_start)) + 1e-15).any(0)
        for point, gap in zip(points, gaps, strict=True):
            better = abs(gap) < abs(self.least)
            self.best[better], self.least[better] = point[better], gap[better]
