"""Whether epidemics of earlier years have lifted an area's latest thresholds."""

from dataclasses import replace

import numpy as np

from endemica.surveillance.epidemic_years import epidemic_years
from endemica.surveillance.methods.baseline import Baseline, History, Settings
from endemica.surveillance.methods.ceiling import Ceiling
from endemica.surveillance.methods.registry import Method

LIFTED = 1.05
# Years from before the baseline help to tell what an ordinary one is.
YEARS_BEFORE = 2


def lifting_years(
    history: History,
    method: Method,
    settings: Settings,
    baseline: Baseline,
    ceiling: Ceiling,
    shown: slice,
) -> list[int]:
    """The epidemic years without which a threshold of the last year `shown` would be lower."""
    now = shown.stop - 1
    latest = slice(max(shown.start, shown.stop - history.per_year), shown.stop)
    reach = settings.years or method.most_years
    if not method.years or np.isnan(baseline.threshold[latest]).all():
        return []
    first = history.years[now] - reach - 1
    values = np.where(history.years >= first - YEARS_BEFORE, history.usable, np.nan)
    # An outbreak that goes on is not a past one.
    values[ceiling.onset[now] if ceiling.onset[now] >= 0 else now :] = np.nan
    years, ordinary = epidemic_years(history, values, settings.counts, ended=True)
    if not (years := [year for year in years if year >= first]):
        return []
    observed = np.where(np.isnan(values), history.observed, ordinary)
    without = method.baseline(replace(history, observed=observed, since=latest.start), settings)
    if without is None:
        return []
    lifted = baseline.threshold[latest] > LIFTED * without.threshold[latest] + settings.counts
    return years if lifted.any() else []
