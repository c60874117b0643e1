"""The share of quiet periods in alarm: the one to expect of a threshold, and the reverse.

A quiet period misses its forecast by the noise and by the forecast's own error. That miss, in
standard deviations, is taken to a normal score allowing for the skew of counts and for a standard
deviation that is itself estimated. Neighbouring scores are correlated, so two weeks running are
far commoner than the square of one week's chance.
"""

from functools import cache

import numpy as np
from scipy import special

from endemica.common.arrays import Floats
from endemica.surveillance.methods.baseline import Baseline, NullDistribution, count_skew

SCORES = np.linspace(-4, 6, 101)
CORRELATIONS = np.linspace(0, 0.95, 20)


def false_alarm_chance(baseline: Baseline, threshold: Floats, counts: bool) -> Floats:
    """The chance that each period is in alarm when there is no epidemic."""
    deviation, skew, correlation = _miss(baseline.quiet, counts)
    # A count passes its threshold by reaching the next whole number.
    edge = np.floor(threshold) + 0.5 if counts else threshold
    with np.errstate(divide="ignore", invalid="ignore"):
        miss = np.where(deviation == 0, 1e3, (edge - baseline.quiet.centre) / deviation)
    # Wilson and Hilferty's cube root, then Wallace's normal score for Student's t.
    t = 6 / skew * (np.cbrt(1 + skew * miss / 2) - 1) + skew / 6
    freedom = baseline.quiet.freedom
    score = np.sign(t) * _wallace(freedom) * np.sqrt(freedom * np.log1p(t * t / freedom))
    if baseline.run == 1:
        return np.asarray(special.ndtr(-score))
    return chance_in_run(score, correlation)


def threshold_for(rate: float, baseline: Baseline, counts: bool) -> Floats:
    """The threshold that puts the share `rate` of quiet periods in alarm."""
    deviation, skew, correlation = _miss(baseline.quiet, counts)
    if baseline.run == 1:
        score = np.full(len(deviation), -special.ndtri(rate))
    else:
        scores = [np.interp(-np.log(rate), -row, SCORES) for row in _log_chances()]
        score = np.interp(correlation, CORRELATIONS, scores)
    freedom = baseline.quiet.freedom
    t = np.sign(score) * np.sqrt(freedom * np.expm1((score / _wallace(freedom)) ** 2 / freedom))
    miss = 2 / skew * ((1 + skew * (t - skew / 6) / 6) ** 3 - 1)
    threshold = np.maximum(baseline.quiet.centre, 0) + deviation * miss
    return np.asarray(np.maximum(threshold, baseline.expected))


def chance_in_run(score: Floats, correlation: Floats) -> Floats:
    """The chance that a normal score and one of its two neighbours, or both, exceed `score`."""
    chance = np.full(len(score), np.nan)
    known = ~np.isnan(score + correlation)
    across = np.interp(score[known], SCORES, np.arange(len(SCORES)))
    down = np.interp(correlation[known], CORRELATIONS, np.arange(len(CORRELATIONS)))
    i = np.minimum(down.astype(int), len(CORRELATIONS) - 2)
    j = np.minimum(across.astype(int), len(SCORES) - 2)
    table = _log_chances()
    near = table[i, j] + (across - j) * (table[i, j + 1] - table[i, j])
    far = table[i + 1, j] + (across - j) * (table[i + 1, j + 1] - table[i + 1, j])
    chance[known] = np.exp(near + (down - i) * (far - near))
    return chance


def _miss(quiet: NullDistribution, counts: bool) -> tuple[Floats, Floats, Floats]:
    """The standard deviation, skewness and week-to-week correlation of a forecast's miss."""
    noise, shared = quiet.spread**2, quiet.fit_error**2
    skew = np.full(len(noise), 1e-4)
    if counts:
        # A few identical small counts do not show that the next cannot differ.
        noise = np.maximum(noise, np.clip(quiet.centre, 0.1, 1))
        # The forecast's own error dilutes the skew.
        skew = np.maximum(count_skew(quiet.centre, noise) * (noise / (noise + shared)) ** 1.5, skew)
    variance = noise + shared
    correlation = (quiet.correlation * noise + shared) / np.maximum(variance, 1e-300)
    return np.sqrt(variance), skew, correlation


def _wallace(freedom: Floats) -> Floats:
    return (8 * freedom + 1) / (8 * freedom + 3)


@cache
def _log_chances() -> Floats:
    """`chance_in_run` on a grid. Given the middle week, its neighbours are independent."""
    nodes, weights = np.polynomial.legendre.leggauss(32)
    z, rho = SCORES[None, :, None], CORRELATIONS[:, None, None]
    half = (np.maximum(z, 0) + 5 - z) / 2
    middle = z + half * (nodes + 1)
    neighbour = special.ndtr((rho * middle - z) / np.sqrt(1 - rho**2))
    density = np.exp(-(middle**2) / 2) / np.sqrt(2 * np.pi)
    return np.asarray(np.log((density * neighbour * (2 - neighbour) * half * weights).sum(axis=2)))
