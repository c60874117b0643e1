"""Charts of areas over weeks or months: the axis of periods, and names that fit."""

import numpy as np

from endemica.report.charts import Axes
from endemica.tables.time.periods import Calendar

_YEARS_APART = (1, 2, 5, 10, 20, 50, 100)


def period_axis(axes: Axes, calendar: Calendar, first: int, last: int, most: int) -> None:
    """Show the periods `first` to `last`, with at most `most` ticks, named as the tables do."""
    index = np.arange(first, last + 1)
    numbers, years = calendar.numbers(index), calendar.years(index)
    per_year = round(calendar.per_year)
    steps = [1, max(per_year // 4, 1), max(per_year // 2, 1)]
    candidates = [((numbers - 1) % step == 0) & (numbers <= per_year) for step in steps]
    candidates += [(numbers == 1) & (years % apart == 0) for apart in _YEARS_APART]
    chosen = next((each for each in candidates if each.sum() <= most), candidates[-1])
    yearly = chosen.sum() > 1 and (numbers[chosen] == 1).all()
    labels = [str(year) for year in years[chosen]] if yearly else calendar.labels(index[chosen])
    axes.set_xticks(index[chosen], labels)
    margin = 0.5 + len(index) / 100
    axes.set_xlim(first - margin, last + margin)


def shortened(name: str, most: int = 34) -> str:
    """A name on one line. A long one keeps its two ends, since either may tell it from others."""
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most - 11]}…{name[-10:]}"
