"""Likelihoods of one or two parameters: the maximum, profile intervals and joint draws.

Field data often put the maximum on a bound (no recovery seen) or on a ridge that runs to infinity
(visits too far apart). Searching nested grids needs no derivative and no starting point, and tells
those cases apart, where a Hessian would give a confident wrong answer.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from endemica.common.arrays import Floats
from endemica.common.stats import Z95

Span = tuple[float, float]
Surface = Callable[[Floats, Floats], Floats]

_GRID = np.linspace(0, 1, 33)
_ZOOMS = 7
# Log-likelihoods closer than this are the same height.
FLAT = 1e-6
# The normal scores at which quantiles are tabulated for drawing.
_SCORES = np.linspace(-4.2, 4.2, 43)


@dataclass(frozen=True)
class Profile:
    """The log-likelihood of x, with y at its best. `surface(x, y)` broadcasts.

    A `y_span` of no width makes it a likelihood of x alone.
    """

    surface: Surface
    x_span: Span
    y_span: Span

    def swapped(self, x_span: Span, y_span: Span) -> "Profile":
        """The profile of the other parameter."""
        return Profile(lambda y, x: self.surface(x, y), x_span, y_span)

    def ridge(self, x: Floats) -> tuple[Floats, Floats]:
        """The best y at each x, and the log-likelihood there."""
        low, high = (np.full(len(x), end) for end in self.y_span)
        if self.y_span[0] == self.y_span[1]:
            return low, self.surface(x, low)
        rows = np.arange(len(x))
        for _zoom in range(_ZOOMS):
            y = low[:, None] + (high - low)[:, None] * _GRID
            heights = self.surface(x[:, None], y)
            best = heights.argmax(axis=1)
            low = y[rows, np.maximum(best - 1, 0)]
            high = y[rows, np.minimum(best + 1, len(_GRID) - 1)]
        return y[rows, best], heights[rows, best]

    def height(self, x: float) -> float:
        return float(self.ridge(np.array([x]))[1][0])

    @cached_property
    def _outline(self) -> tuple[Floats, Floats]:
        x = np.linspace(*self.x_span, len(_GRID))
        return x, self.ridge(x)[1]

    @cached_property
    def peak(self) -> tuple[float, float, float]:
        """x, y and the log-likelihood at the maximum. An end of the span wins a tie."""
        grid, heights = self._outline
        best = int(heights.argmax())
        around = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        found = minimize_scalar(
            lambda x: -self.height(x), bounds=around, method="bounded", options={"xatol": 1e-8}
        )
        x = float(found.x if -found.fun >= heights[best] else grid[best])
        top = max(-found.fun, heights[best])
        for end in (0, -1):
            if heights[end] >= top - FLAT:
                x = float(grid[end])
        y, height = self.ridge(np.array([x]))
        return x, float(y[0]), float(height[0])

    def limit(self, score: float) -> float:
        """The x where the signed root of the deviance is `score`, or else the end of the span."""
        x, _y, top = self.peak
        floor = top - score**2 / 2
        grid, heights = self._outline
        side = np.flatnonzero(grid > x) if score > 0 else np.flatnonzero(grid < x)[::-1]
        # The outermost crossing, so that a second hill is inside the interval.
        above = np.flatnonzero(heights[side] >= floor)
        beyond = above[-1] + 1 if len(above) else 0
        if beyond == len(side):
            return self.x_span[score > 0]
        inner = grid[side[beyond - 1]] if beyond else x

        def excess(at: float) -> float:
            return float(np.sqrt(2 * max(top - self.height(at), 0))) - abs(score)

        return float(brentq(excess, inner, grid[side[beyond]], xtol=1e-7))

    @cached_property
    def interval(self) -> Span:
        """The 95% profile-likelihood interval."""
        return self.limit(-Z95), self.limit(Z95)

    def draws(
        self,
        n: int,
        rng: np.random.Generator,
        scale: Callable[[Floats], Floats] = np.asarray,
        *,
        uncut: bool = False,
    ) -> tuple[Floats, Floats]:
        """Draw x from its profile, then y given x, each by the signed root of its deviance.

        This is exact for a normal likelihood, follows a curved ridge, and gives x the interval
        that is reported. `scale` turns coordinates into the parameters.

        Where the profile levels off inside that interval, no model could be run on the draws that
        belong beyond, so they stop at the start of the plateau. `uncut` puts them at the span's
        end instead, and leaves the others as they are.
        """
        from scipy.interpolate import RegularGridInterpolator

        x, y = self._quantiles
        scores = np.clip(rng.standard_normal((n, 2)), _SCORES[0], _SCORES[-1])
        second = RegularGridInterpolator((_SCORES, _SCORES), scale(y))(scores)
        first = np.interp(scores[:, 0], _SCORES, scale(x))
        for side, end, limit in zip((-1, 1), self.x_span, self.interval, strict=True):
            if uncut and limit == end:
                outward = side * scores[:, 0]
                # Never so few, by chance, that the interval of the draws would close.
                least = np.quantile(outward, 0.975, method="lower")
                beyond, at = outward >= min(self._reach(side), least), np.array([end])
                first[beyond] = scale(at)
                second[beyond] = np.interp(scores[beyond, 1], _SCORES, scale(self._given(at)[0]))
        return first, second

    def _reach(self, side: int) -> float:
        """The normal score at which the profile levels off, below or above its peak."""
        fall = self.peak[2] - self._outline[1][-1 if side > 0 else 0]
        return float(min(_SCORES[-1], 0.99 * np.sqrt(2 * max(fall, 0))))

    @cached_property
    def _quantiles(self) -> tuple[Floats, Floats]:
        peak, _y, top = self.peak
        ends = [self.limit(s * self._reach(s)) if self._reach(s) > 1e-2 else peak for s in (-1, 1)]
        grid = np.r_[np.linspace(ends[0], peak, 60), np.linspace(peak, ends[1], 60)[1:]]
        roots = np.sign(grid - peak) * np.sqrt(2 * np.maximum(top - self.ridge(grid)[1], 0))
        x = np.interp(_SCORES, np.maximum.accumulate(roots), grid)
        return x, self._given(x)

    def _given(self, x: Floats) -> Floats:
        """The quantiles of y at each x."""
        best, heights = self.ridge(x)
        floor = heights[:, None] - _SCORES**2 / 2
        inner = np.repeat(best[:, None], len(_SCORES), axis=1)
        outer = np.broadcast_to(np.where(_SCORES > 0, *self.y_span[::-1]), inner.shape)
        for _halving in range(24 if self.y_span[0] < self.y_span[1] else 0):
            middle = (inner + outer) / 2
            inside = self.surface(x[:, None], middle) >= floor
            inner, outer = np.where(inside, middle, inner), np.where(inside, outer, middle)
        return inner


def binomial(chance: Floats, positive: Floats, negative: Floats) -> Floats:
    """The binomial log-likelihood, summed over the last axis, without its constant."""
    chance = np.clip(chance, 1e-300, 1 - 1e-16)
    total: Floats = (np.log(chance) * positive + np.log1p(-chance) * negative).sum(axis=-1)
    return total
