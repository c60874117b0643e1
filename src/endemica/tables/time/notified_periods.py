"""The days that a notification covers. Unlike those of a series, they follow no one calendar."""

import re
from collections.abc import Sequence

import numpy as np

from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.common.message import S_
from endemica.tables.names import fold
from endemica.tables.table import Table
from endemica.tables.time.periods import Calendar, Weeks
from endemica.tables.time.stamps import parse_stamp

_Period = tuple[int | None, int | None, str]


def notified_periods(table: Table, columns: Sequence[str], weeks: Weeks) -> list[_Period]:
    """Each row's first and last day and label: from a period, its two ends, or a year and week."""
    if not columns:
        return [(None, None, "")] * len(table)
    if len(columns) > 2:
        raise table.error(
            _("A notification's period takes one column or two."),
            S_("Give {time} a period; or its first and last day; or the year, then the week."),
        )
    stamps = [parse_stamp(text) for text in table.distinct(columns[-1])[1] if text]
    if len(columns) == 2 and stamps and all(stamp and not stamp.year for stamp in stamps):
        monthly = fold(columns[1]) in ("month", "mois")
        texts = []
        for year, part in zip(*map(table.texts, columns), strict=True):
            stamp = parse_stamp(part)
            letter = "M" if monthly or (stamp and stamp.form == "month") else "W"
            texts.append(f"{year}-{letter}{stamp.number}" if stamp else "")
        return _spans(table, texts, weeks)
    starts, ends = (
        _spans(table, _period_texts(table, c), weeks) for c in (columns[0], columns[-1])
    )
    periods = []
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        if start == end or start[0] is None or end[1] is None:
            periods.append(end if start[0] is None else start)
        elif end[1] < start[0]:
            raise EndemicaError(_("The span ends before it starts."), place=table.place(row))
        else:
            periods.append((start[0], end[1], f"{start[2]}..{end[2]}"))
    return periods


def _period_texts(table: Table, column: str) -> list[str]:
    """The column's cells, with dates rewritten so that the order of day and month is plain."""
    stamps = [parse_stamp(text) for text in table.distinct(column)[1] if text]
    if any(stamp is None or stamp.form == "day or month first" for stamp in stamps):
        return ["" if np.isnat(day) else str(day) for day in table.dates(column)]
    # 2024-03 is a month, unless the column's name or its other cells say that these are weeks.
    weekly = re.search("week|sem", fold(column)) or any(s and s.number > 12 for s in stamps)
    texts = []
    for text in table.texts(column):
        if (stamp := parse_stamp(text)) and stamp.form in ("week or month", "month or week"):
            text = f"{stamp.year}-{'W' if weekly else 'M'}{stamp.number}"
        texts.append(text)
    return texts


def _spans(table: Table, texts: list[str], weeks: Weeks) -> list[_Period]:
    found: dict[str, _Period] = {"": (None, None, "")}
    for row, text in enumerate(texts):
        if text not in found:
            try:
                found[text] = days_of(text, weeks)
            except EndemicaError as error:
                raise error.at(table.place(row)) from None
    return [found[text] for text in texts]


def days_of(text: str, weeks: Weeks, option: str = "") -> tuple[int, int, str]:
    """The first and last day of a typed date or period, and its label."""
    stamp = parse_stamp(text)
    calendar = Calendar("day")
    if stamp and stamp.form == "week":
        calendar = Calendar("week", "mmwr" if stamp.sunday else weeks)
    elif stamp and stamp.form in ("month", "month or week"):
        calendar = Calendar("month")
    first, last = calendar.span(text, option)
    start, after = calendar.starts([first, last + 1]).astype(np.int64).tolist()
    return start, after - 1, calendar.labels(first)[0] if first == last else text
