"""A response surface: a short polynomial that stands in for the model over a box of inputs.

Each input is coded from -1 at the low end of its range to 1 at the high end. A term is a product
of coded inputs, given by their positions: () is the constant and (0, 0) the first one's square.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from endemica.analysis.sensitivity.indices import Response
from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError

Term = tuple[int, ...]

# A formula is long enough once it leaves this share of the result's standard deviation.
_CLOSE_ENOUGH = 0.005


@dataclass(frozen=True, eq=False)
class Surface:
    """The formula, or with `logarithmic` its exponential, and a test on runs it has not seen.

    `margins` are half the width of each coefficient's 95% jackknife interval.
    """

    ranges: Mapping[str, tuple[float, float]]
    terms: tuple[Term, ...]
    coefficients: Floats
    margins: Floats
    logarithmic: bool
    runs: int
    held_out: Floats
    predicted: Floats

    @property
    def error(self) -> float:
        """The root mean square error on the held-out runs."""
        return float(np.sqrt(np.mean((self.predicted - self.held_out) ** 2)))

    @property
    def worst_error(self) -> float:
        return float(np.abs(self.predicted - self.held_out).max())

    @property
    def explained(self) -> float:
        """The share of the held-out runs' variance that the formula accounts for."""
        return 1 - self.error**2 / float(self.held_out.var())


def fit_surface(
    response: Response,
    ranges: Mapping[str, tuple[float, float]],
    runs: int,
    most_terms: int,
    rng: np.random.Generator,
) -> Surface:
    """Fit to a Sobol design of `runs` points, rounded up to a power of 2; test on as many more."""
    from scipy.stats import qmc, t

    design = 2 * qmc.Sobol(len(ranges), rng=rng).random_base2((runs - 1).bit_length()) - 1
    unseen = rng.uniform(-1, 1, design.shape)
    results, held_out = (response(_decoded(x, ranges)) for x in (design, unseen))
    _check(np.concatenate([results, held_out]))

    def candidate(logarithmic: bool) -> tuple[float, bool, list[Term], Floats]:
        scaled = np.log(results) if logarithmic else results
        terms = _select(design, scaled, most_terms)
        left_out = scaled - _left_out_residuals(_columns(design, terms), scaled)
        misses = (np.exp(left_out) if logarithmic else left_out) - results
        return float(np.mean(misses**2)), logarithmic, terms, scaled

    scales = (False, True) if results.min() > 0 else (False,)
    _miss, logarithmic, terms, scaled = min(map(candidate, scales), key=lambda each: each[0])
    columns = _columns(design, terms)
    coefficients, errors = jackknife(columns, scaled)
    # Four figures are what the report prints, so the test is of the formula as it is read.
    coefficients = np.array([float(f"{each:.4g}") for each in coefficients])
    predicted = _columns(unseen, terms) @ coefficients
    return Surface(
        ranges,
        tuple(terms),
        coefficients,
        t.ppf(0.975, len(design) - len(terms)) * errors,
        logarithmic,
        len(design),
        held_out,
        np.exp(predicted) if logarithmic else predicted,
    )


def jackknife(columns: Floats, results: Floats) -> tuple[Floats, Floats]:
    """Least-squares coefficients, and their standard errors from leaving out each run in turn."""
    inverse = np.linalg.pinv(columns)
    # Leaving out run i moves the coefficients by (X'X)⁻¹ xᵢ eᵢ / (1 − hᵢ): no refit is needed.
    shifts = inverse * _left_out_residuals(columns, results)
    return inverse @ results, np.sqrt((len(results) - 1) * shifts.var(axis=1))


def _check(results: Floats) -> None:
    if not np.isfinite(results).all():
        raise EndemicaError(
            _("The model cannot be solved everywhere in the ranges of the response surface."),
            _("Narrow the ranges."),
        )
    if np.ptp(results) <= 1e-12 * np.abs(results).max():
        raise EndemicaError(
            _("The result is the same everywhere in the ranges of the response surface."),
            _("Vary parameters that act on it, or choose another output or programme."),
        )


def _decoded(coded: Floats, ranges: Mapping[str, tuple[float, float]]) -> dict[str, Floats]:
    return {
        name: low + (high - low) * (column + 1) / 2
        for (name, (low, high)), column in zip(ranges.items(), coded.T, strict=True)
    }


def _columns(coded: Floats, terms: Sequence[Term]) -> Floats:
    return np.column_stack([coded[:, list(term)].prod(axis=1) for term in terms])


def _left_out_residuals(columns: Floats, results: Floats) -> Floats:
    """Each run's miss by the fit to all the others."""
    basis = np.linalg.qr(columns)[0]
    residuals: Floats = (results - basis @ (basis.T @ results)) / (1 - (basis**2).sum(axis=1))
    return residuals


def _select(design: Floats, results: Floats, most_terms: int) -> list[Term]:
    """Add the term of degree 1 or 2 that helps most, while it cuts the left-out error by 2%."""
    inputs = range(design.shape[1])
    offered = [term for degree in (1, 2) for term in combinations_with_replacement(inputs, degree)]

    def error(terms: list[Term]) -> float:
        return float(np.sqrt(np.mean(_left_out_residuals(_columns(design, terms), results) ** 2)))

    terms: list[Term] = [()]
    while offered and len(terms) <= most_terms and error(terms) > _CLOSE_ENOUGH * results.std():
        best = min(offered, key=lambda term: error([*terms, term]))
        if error([*terms, best]) > 0.98 * error(terms):
            break
        terms.append(best)
        offered.remove(best)
    return sorted(terms, key=lambda term: (len(term), term))
