"""R0 with seasons: the number by which new infections must be divided to neither grow nor fall.

With that divisor, the infected return after one period to what they were: the largest Floquet
multiplier of x' = (F(t) / R0 - V(t)) x is 1.
"""

import numpy as np

from endemica.analysis.steady.linear import spectral_radius
from endemica.common.arrays import Floats, Ints
from endemica.runtime.job import stop_if_cancelled

_ORDER = 6

# Matrices, and the logarithm of a factor taken out of each so that it cannot overflow.
Scaled = tuple[Floats, Floats]


def periodic_r0(births: Floats, losses: Floats, guess: Floats, *, chain: bool) -> Floats:
    """From F and V summed over each slice of the period, as [draws, slices, n, n].

    `guess` is the R0 of their means. Where that is 0 or infinite, it is the answer.
    """
    from scipy.optimize.elementwise import bracket_root, find_root

    def growth(log_divisor: Floats, draws: Ints) -> Floats:
        stop_if_cancelled()
        chosen = draws.ravel()
        changes = births[chosen] * np.exp(-log_divisor).reshape(-1, 1, 1, 1) - losses[chosen]
        maps = _scaled(changes + np.eye(changes.shape[-1]), 0.0) if chain else _exponential(changes)
        product, log = _product(*maps)
        radius = spectral_radius(product.transpose(1, 2, 0))
        return np.asarray(np.arcsinh(log + np.log(radius))).reshape(log_divisor.shape)

    found = guess.copy()
    chosen = np.flatnonzero((guess > 0) & np.isfinite(guess))
    if len(chosen):
        centre = np.log(guess[chosen])
        ends = bracket_root(growth, centre - 0.1, centre + 0.01, args=(chosen,), maxiter=9)
        root = find_root(growth, ends.bracket, args=(chosen,), tolerances={"xatol": 1e-11})
        found[chosen] = np.where(root.success, np.exp(root.x), np.nan)
    return found


def _scaled(matrices: Floats, logs: Floats | float) -> Scaled:
    sizes = abs(matrices).sum(axis=(-2, -1))
    return matrices / sizes[..., None, None], logs + np.log(sizes)


def _exponential(matrices: Floats) -> Scaled:
    """By scaling and squaring. SciPy's takes the matrices one at a time, and overflows."""
    halvings = np.maximum(np.frexp(8 * abs(matrices).sum(axis=-2).max(axis=-1))[1], 0)
    small = matrices / 2.0 ** halvings[..., None, None]
    identity = np.eye(matrices.shape[-1])
    powers = identity + small / _ORDER
    for order in range(_ORDER - 1, 0, -1):
        powers = identity + small @ powers / order
    logs = np.zeros(halvings.shape)
    for done in range(halvings.max()):
        rest = halvings > done
        powers[rest], logs[rest] = _scaled(powers[rest] @ powers[rest], 2 * logs[rest])
    return powers, logs


def _product(matrices: Floats, logs: Floats) -> Scaled:
    """Of each draw's slices, the latest on the left. Neighbours are multiplied in pairs."""
    while (count := matrices.shape[1]) > 1:
        early, late, odd = slice(0, count - 1, 2), slice(1, count, 2), slice(count // 2 * 2, count)
        pairs = _scaled(matrices[:, late] @ matrices[:, early], logs[:, late] + logs[:, early])
        matrices = np.concatenate([pairs[0], matrices[:, odd]], axis=1)
        logs = np.concatenate([pairs[1], logs[:, odd]], axis=1)
    return matrices[:, 0], logs[:, 0]
