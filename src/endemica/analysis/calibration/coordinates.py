"""The coordinates in which the walkers move.

An ensemble sampler is quick on a straight ridge and slow on a bent one. A product is straight in
logarithms, a sum in plain values, and a parameter that the data leave alone is normal in its score.
Each parameter takes whichever of the three brings the walkers closest to a normal cloud.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from endemica.analysis.calibration.prior import MarginalPrior, Prior
from endemica.common.arrays import Floats

Kind = Literal["score", "log", "value"]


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
