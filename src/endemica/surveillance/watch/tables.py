"""The three tables of `watch`: its periods, its episodes, and its areas as they stand now."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from endemica.common.arrays import Floats
from endemica.common.formats import listing
from endemica.common.language import _
from endemica.surveillance.marks import MARK_NAMES
from endemica.surveillance.watch.areas import Area, Watch
from endemica.surveillance.watch.detection import REASON_NAMES, STATUS_NAMES, Status
from endemica.surveillance.watch.record import false_alarm_rate, last_judged, low_season_alarms
from endemica.surveillance.watch.words import explain

EPISODE_COLUMNS = (
    "area", "start", "end", "periods", "peak", "observed", "expected", "excess", "sd", "low",
    "high", "ongoing",
)  # fmt: skip


def periods_table(watch: Watch) -> pd.DataFrame:
    """One row for each area and period."""
    return pd.DataFrame(_period_columns(watch.areas, [area.shown for area in watch.areas]))


def areas_table(watch: Watch) -> pd.DataFrame:
    """One row for each area: its latest period, then its record and its false-alarm rate."""
    areas = watch.areas
    statuses = [area.verdict.status[area.shown] for area in areas]
    return pd.DataFrame(
        _period_columns(areas, [slice(area.now, area.now + 1) for area in areas])
        | {
            "method": [area.method for area in areas],
            "judged": [int((status != Status.UNKNOWN).sum()) for status in statuses],
            "alarms": [int((status == Status.ALARM).sum()) for status in statuses],
            "false_alarms": [false_alarm_rate(area) for area in areas],
            "low_season_alarms": [low_season_alarms(area) for area in areas],
            "note": [_note(area) for area in areas],
        }
    )


def episodes_table(watch: Watch) -> pd.DataFrame:
    """One row for each episode that reaches into the periods shown."""
    rows = []
    for area in watch.areas:
        episodes = [each for each in area.verdict.episodes if each.last >= area.shown.start]
        if not episodes:
            continue
        positions = np.array([(each.first, each.last, each.peak) for each in episodes])
        labels = np.reshape(area.calendar.labels(area.first + positions.ravel()), (-1, 3)).tolist()
        # Whether an episode goes on is unknown if nothing after it could be judged.
        ongoing = {last_judged(area): None, area.now: True}
        for each, (start, end, peak) in zip(episodes, labels, strict=True):
            excess, margin = each.observed - each.expected, each.margin
            rows.append(
                (
                    *(area.name, start, end, each.last - each.first + 1, peak),
                    *(each.observed, each.expected, excess, each.sd),
                    *(excess - margin, excess + margin, ongoing.get(each.last, False)),
                )
            )
    return pd.DataFrame(rows, columns=EPISODE_COLUMNS).astype({"ongoing": "boolean"})


TABLES = {"periods": periods_table, "episodes": episodes_table, "areas": areas_table}


def _note(area: Area) -> str:
    years = listing(map(str, area.verdict.epidemics))
    lifted = _("High figures in {years} lift the threshold.", years=years) if years else ""
    return f"{explain(area)} {lifted}".strip()


def _period_columns(areas: Sequence[Area], parts: Sequence[slice]) -> dict[str, Any]:
    def joined(values: Callable[[Area], NDArray[Any]]) -> NDArray[Any]:
        return np.concatenate([values(area)[part] for area, part in zip(areas, parts, strict=True)])

    def extra(name: str) -> Floats:
        return joined(lambda a: a.verdict.columns.get(name, np.full(len(a.observed), np.nan)))

    sizes = [part.stop - part.start for part in parts]
    index = joined(lambda area: area.first + np.arange(len(area.observed)))
    periods, starts = np.empty(len(index), object), np.empty(len(index), "datetime64[s]")
    # Each period is written once, however many areas share it.
    for calendar in dict.fromkeys(area.calendar for area in areas):
        rows = np.repeat([area.calendar == calendar for area in areas], sizes)
        own = index[rows]
        every = np.arange(own.min(), own.max() + 1)
        periods[rows] = np.array(calendar.labels(every), dtype=object)[own - every[0]]
        starts[rows] = calendar.starts(own)
    status = joined(lambda area: area.verdict.status)
    return {
        "area": np.repeat(np.array([area.name for area in areas], dtype=object), sizes),
        "period": periods,
        "start": starts,
        "observed": joined(lambda area: area.observed),
        "expected": joined(lambda area: area.verdict.expected),
        "threshold": joined(lambda area: area.verdict.threshold),
        "alarm": pd.arrays.BooleanArray(status == Status.ALARM, status == Status.UNKNOWN),
        "status": STATUS_NAMES[status],
        "reason": REASON_NAMES[joined(lambda area: area.verdict.reason)],
        "marks": MARK_NAMES[joined(lambda area: area.verdict.marks)],
    } | {name: extra(name) for name in dict.fromkeys(n for a in areas for n in a.verdict.columns)}
