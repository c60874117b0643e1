"""A triangular transport map that unbends a curved ridge. Its Jacobian is the same everywhere.

The cloud is turned onto its principal axes, longest first. From each axis is then taken what a
polynomial in the longer ones predicts of it. Being triangular, the map is undone axis by axis.
"""

from dataclasses import dataclass

import numpy as np

from endemica.common.arrays import Floats

# The ridge is taken to bend along no more than this many axes.
_LONG_AXES = 3
# Beyond this many standard deviations, where no walker has been, a polynomial is held level.
_REACH = 4.0
# A polynomial is used only if it leaves less than this share of an axis's variance.
_WORTHWHILE = 0.8


@dataclass(frozen=True, eq=False)
class TransportMap:
    """`curves` holds each bent axis's polynomial, and the spread of what that leaves."""

    centre: Floats
    axes: Floats
    back: Floats
    curves: dict[int, tuple[Floats, float]]

    def forward(self, places: Floats) -> Floats:
        flat = (places - self.centre) @ self.axes
        for axis, (weights, size) in self.curves.items():
            flat[:, axis] = (flat[:, axis] - _terms(flat[:, :axis]) @ weights) / size
        return flat

    def inverse(self, flat: Floats) -> Floats:
        turned = flat.copy()
        for axis, (weights, size) in self.curves.items():
            turned[:, axis] = flat[:, axis] * size + _terms(flat[:, :axis]) @ weights
        return turned @ self.back + self.centre


def fit_transport(places: Floats) -> TransportMap:
    centre, unit = places.mean(axis=0), places.std(axis=0) + 1e-150
    _turned, lengths, directions = np.linalg.svd((places - centre) / unit, full_matrices=False)
    lengths = np.maximum(lengths / np.sqrt(len(places)), 1e-8)
    axes, back = directions.T / lengths / unit[:, None], lengths[:, None] * directions * unit
    flat, curves = (places - centre) @ axes, {}
    for axis in range(1, len(centre)):
        terms = _terms(flat[:, :axis])
        weights = np.linalg.lstsq(terms, flat[:, axis])[0]
        left = flat[:, axis] - terms @ weights
        # Each term flatters the fit, and more so as walkers repeat their places.
        if 0 < left.var() * (1 + 4 * len(weights) / len(places)) < _WORTHWHILE:
            curves[axis] = (weights, float(left.std()))
            flat[:, axis] = left / left.std()
    return TransportMap(centre, axes, back, curves)


def _terms(earlier: Floats) -> Floats:
    """1, the earlier axes, the long ones' squares and products, and the longest's next powers."""
    long = earlier[:, :_LONG_AXES].clip(-_REACH, _REACH)
    products = [long[:, [i]] * long[:, i:] for i in range(long.shape[1])]
    squared = long[:, :1] ** 2
    return np.hstack([np.ones_like(squared), earlier, *products, squared * long, squared**2])
