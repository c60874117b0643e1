"""Spans of time as users type them: `2020..2021`, `2020-W10..2020-W30`, or `W49..W13` each year."""

import re
from collections.abc import Iterable

import numpy as np

from endemica.common.arrays import Bools, Ints
from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.common.message import Setting
from endemica.tables.time.periods import Calendar

_YEARLY = re.compile(r"([wsm])(\d\d?)", re.IGNORECASE)
_TWO_YEARS = re.compile(r"(\d{4}) ?[-–:] ?(\d{4})")


def ends_of(text: str) -> tuple[str, str]:
    """The two ends of a span. A single period is both."""
    text = str(text).strip()
    if years := _TWO_YEARS.fullmatch(text):
        return years[1], years[2]
    first, dots, last = text.partition("..")
    return first.strip(), last.strip() if dots else first.strip()


def dated_span(text: str, calendar: Calendar, option: str) -> tuple[int, int]:
    """The first and last of the calendar's periods in a typed span."""
    start, end = ends_of(text)
    first, last = calendar.span(start, option)[0], calendar.span(end, option)[1]
    if first > last:
        raise EndemicaError(
            _('The span "{text}" ends before it starts.', text=text),
            _("Write the earlier period first, as in 2020-W10..2021-W20."),
            Setting(option).place,
        )
    return first, last


def listed(spans: Iterable[str], calendar: Calendar, index: Ints, option: str) -> Bools:
    """Which of the periods `index` lie in any of `spans`, dated or yearly."""
    inside = np.zeros(len(index), dtype=bool)
    for text in spans:
        start, end = (_YEARLY.fullmatch(part) for part in ends_of(text))
        if not (start and end):
            first, last = dated_span(text, calendar, option)
            inside |= (index >= first) & (index <= last)
            continue
        monthly = start[1].lower() == "m"
        first, last = int(start[2]), int(end[2])
        mixed = monthly != (end[1].lower() == "m")
        if mixed or min(first, last) < 1 or max(first, last) > (12 if monthly else 53):
            raise EndemicaError(
                _('"{text}" is not a part of the year.', text=text),
                _("Write weeks as W49..W13, or months as M12..M03."),
                Setting(option).place,
            )
        typed = Calendar("month") if monthly else Calendar("week", calendar.weeks)
        middles = calendar.starts(index) + calendar.days(index) // 2
        numbers = typed.numbers(typed.index(middles))
        after, before = numbers >= first, numbers <= last
        inside |= after & before if first <= last else after | before
    return inside
