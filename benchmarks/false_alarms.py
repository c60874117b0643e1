"""How honest are the false-alarm rates? Quiet series with no epidemic, judged by each method.

python benchmarks/false_alarms.py
"""

import numpy as np
import pandas as pd
from scipy import signal, stats

import endemica
from endemica.common.message import muted

AREAS, YEARS, ASKED = 100, 14, 0.01
METHODS = ("serfling", "who", "farrington", "ears-c1", "ears-c2", "mean-2sd", "quartile", "c-sum")
# The mean count, and the correlation of neighbouring weeks.
SERIES = ((500, 0.5), (500, 0.0), (20, 0.5), (2, 0.5))


def quiet_counts(
    mean: float, correlation: float, areas: int = AREAS, years: int = YEARS
) -> pd.DataFrame:
    """Negative binomial counts of twice Poisson's variance, with a yearly wave of ±15%."""
    weeks = pd.date_range("2000-01-03", periods=52 * years, freq="7D")
    shocks = np.random.default_rng(1973).standard_normal((areas, len(weeks)))
    scores = signal.lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], shocks)
    level = mean * (1 + 0.15 * np.cos(2 * np.pi * np.arange(len(weeks)) / 52.18))
    counts = stats.nbinom.ppf(stats.norm.cdf(scores), level, 0.5)
    names = np.repeat([f"area {i}" for i in range(areas)], len(weeks))
    return pd.DataFrame({"area": names, "date": np.tile(weeks, areas), "deaths": counts.ravel()})


def rates(counts: pd.DataFrame, **options: object) -> tuple[float, float]:
    """The share of weeks that `watch` says to expect in alarm, and the share that is."""
    with muted():
        areas = endemica.watch(counts, table="areas", **options)
    return areas["false_alarms"].mean(), areas["alarms"].sum() / areas["judged"].sum()


if __name__ == "__main__":
    print(f"{'mean':>5} {'corr.':>5} {'method':<11} stated   found   found, {ASKED:.0%} asked")
    for mean, correlation in SERIES:
        counts = quiet_counts(mean, correlation)
        for method in METHODS:
            stated, found = rates(counts, method=method)
            delivered = rates(counts, method=method, false_alarms=ASKED)[1]
            figures = f"{stated:6.1%} {found:7.1%} {delivered:7.2%}"
            print(f"{mean:5} {correlation:5} {method:<11} {figures}")
        # With no method named, thresholds are held down in what looks like an outbreak.
        for years in (4, YEARS):
            cases = quiet_counts(mean, correlation, years=years).rename(columns={"deaths": "cases"})
            named = rates(cases, method="ears-c2" if years == 4 else "farrington")[1]
            print(f"{years:>10}y, named {named:.2%}, by default {rates(cases)[1]:.2%}")
