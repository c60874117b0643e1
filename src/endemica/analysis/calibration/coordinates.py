"""The coordinates in which the walkers move.

An ensemble sampler is quick on a straight ridge and slow on a bent one. A product is straight in
logarithms, a sum in plain values, and a parameter that the data leave alone is normal in its score.
Each parameter takes whichever of the three brings the walkers closest to a normal cloud. A
transport map then unbends what is still curved.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from endemica.analysis.calibration.prior import MarginalPrior, Prior
from endemica.common.arrays import Floats

Kind = Literal["score", "log", "value"]
# The ridge is taken to bend along no more than this many axes.
_LONG_AXES = 3
# Beyond this many standard deviations, where no walker has been, a polynomial is held level.
_REACH = 4.0
# A polynomial is used only if it leaves less than this share of an axis's variance.
_WORTHWHILE = 0.8


@dataclass(frozen=True, eq=False)
class Coordinates:
    prior: Prior
    kinds: tuple[Kind, ...]

    def of(self, scores: Floats) -> Floats:
        return np.column_stack([_place(*each) for each in self._columns(scores)])

    def scores(self, places: Floats) -> Floats:
        """NaN outside the prior's range."""
        return np.column_stack([_score(*each) for each in self._columns(places)])

    def log_jacobian(self, scores: Floats) -> Floats:
        """The logarithm of the Jacobian, d place / d score."""
        return np.asarray(np.sum([_log_jacobian(*each) for each in self._columns(scores)], axis=0))

    def _columns(self, array: Floats) -> "zip[tuple[MarginalPrior, Kind, Floats]]":
        return zip(self.prior.marginals, self.kinds, array.T, strict=True)


def straightest(prior: Prior, scores: Floats) -> Coordinates:
    """The coordinates in which a normal law gives these points the highest likelihood."""

    def fit(kinds: tuple[Kind, ...]) -> float:
        tried = Coordinates(prior, kinds)
        covariance = np.atleast_2d(np.cov(tried.of(scores).T))
        value = tried.log_jacobian(scores).mean() - 0.5 * np.linalg.slogdet(covariance)[1]
        return float(value) if np.isfinite(value) else -np.inf

    def allowed(marginal: MarginalPrior, kind: Kind) -> Kind:
        return "value" if kind == "log" and not marginal.positive else kind

    choices: tuple[Kind, ...] = ("score", "log", "value")
    best = max((tuple(allowed(m, kind) for m in prior.marginals) for kind in choices), key=fit)
    for i, marginal in enumerate(prior.marginals):
        best = max(((*best[:i], allowed(marginal, k), *best[i + 1 :]) for k in choices), key=fit)
    return Coordinates(prior, best)


def _place(marginal: MarginalPrior, kind: Kind, scores: Floats) -> Floats:
    if kind == "score":
        return scores
    return np.log(marginal.value(scores)) if kind == "log" else marginal.value(scores)


def _score(marginal: MarginalPrior, kind: Kind, places: Floats) -> Floats:
    if kind == "score":
        return places
    values = np.exp(np.minimum(places, 700)) if kind == "log" else places
    inside = (values > marginal.values[0]) & (values < marginal.values[-1])
    return np.where(inside, marginal.score(values), np.nan)


def _log_jacobian(marginal: MarginalPrior, kind: Kind, scores: Floats) -> Floats:
    if kind == "score":
        return np.zeros_like(scores)
    return marginal.log_slope(scores) - (np.log(marginal.value(scores)) if kind == "log" else 0)


@dataclass(frozen=True, eq=False)
class TransportMap:
    """A triangular map, undone axis by axis, whose Jacobian is the same everywhere.

    The cloud is turned onto its principal axes, longest first. From each axis is then taken what a
    polynomial in the longer ones predicts of it. `curves` holds each bent axis's polynomial, and
    the spread of what that leaves.
    """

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
