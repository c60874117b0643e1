"""Linear systems, one for each draw. The draws are the last axis.

NumPy's own solver stops the whole batch at one singular matrix, and gives no determinant.
"""

import numpy as np

from endemica.common.arrays import Bools, Floats
from endemica.runtime.jit import cached

_SMALL = 40


def solve_each(matrices: Floats, sides: Floats) -> tuple[Floats, Bools]:
    """The solutions [n, columns, draws], and whether each determinant is positive.

    Both arguments may be overwritten. A singular matrix gives numbers that are not finite.
    """
    positive = np.ones(matrices.shape[2], dtype=bool)
    sides = np.ascontiguousarray(sides)
    if len(matrices) <= _SMALL:
        _eliminate(np.ascontiguousarray(matrices), sides, positive)
        return sides, positive
    from scipy.linalg.lapack import dgesv

    for draw in range(len(positive)):
        factors, pivots, solution, singular = dgesv(matrices[:, :, draw], sides[:, :, draw])
        flips = (pivots != np.arange(len(pivots))).sum() + (factors.diagonal() < 0).sum()
        sides[:, :, draw] = np.nan if singular else solution
        positive[draw] = flips % 2 == 0
    return sides, positive


def spectral_radius(matrices: Floats) -> Floats:
    """Of matrices [n, n, draws] with no negative entry. NaN where an entry is not finite."""
    size = len(matrices)
    if size == 1:
        return np.array(matrices[0, 0])
    if size == 2:
        (a, b), (c, d) = matrices
        return np.asarray((a + d) / 2 + np.sqrt(((a - d) / 2) ** 2 + b * c))
    return np.asarray(np.abs(eigenvalues(matrices)).max(axis=1))


def eigenvalues(matrices: Floats) -> np.ndarray:
    """[draws, n], complex. NaN where an entry is not finite."""
    finite = np.isfinite(matrices).all(axis=(0, 1))
    found = np.full(matrices.shape[:0:-1], np.nan, dtype=np.complex128)
    found[finite] = np.linalg.eigvals(matrices[:, :, finite].transpose(2, 0, 1))
    return found


@cached
def _eliminate(a: Floats, b: Floats, positive: Bools) -> None:
    """Gaussian elimination with partial pivoting. The inner loops run across draws."""
    size, columns, draws = b.shape
    for k in range(size):
        for d in range(draws):
            best = k
            for i in range(k + 1, size):
                if abs(a[i, k, d]) > abs(a[best, k, d]):
                    best = i
            if best != k:
                for j in range(k, size):
                    a[k, j, d], a[best, j, d] = a[best, j, d], a[k, j, d]
                for j in range(columns):
                    b[k, j, d], b[best, j, d] = b[best, j, d], b[k, j, d]
            positive[d] ^= (best != k) != (a[k, k, d] < 0)
        for i in range(k + 1, size):
            for d in range(draws):
                a[i, k, d] /= a[k, k, d]
            for j in range(k + 1, size):
                for d in range(draws):
                    a[i, j, d] -= a[i, k, d] * a[k, j, d]
            for j in range(columns):
                for d in range(draws):
                    b[i, j, d] -= a[i, k, d] * b[k, j, d]
    for k in range(size - 1, -1, -1):
        for j in range(columns):
            for i in range(k + 1, size):
                for d in range(draws):
                    b[k, j, d] -= a[k, i, d] * b[i, j, d]
            for d in range(draws):
                b[k, j, d] /= a[k, k, d]
