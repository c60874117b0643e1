"""A column of dates. The order of day and month is proved or given, never guessed."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from endemica.common.arrays import Dates
from endemica.common.faults import raise_all
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, Setting, note, warn
from endemica.tables.numbers import is_missing
from endemica.tables.time.stamps import DAY_FORMS, Stamp, date_of, day_of, parse_stamp

ORDERS = ("dmy", "mdy")
_SETTINGS = {order: Setting("dates", order) for order in ORDERS}

# 1927 to 2119. Smaller numbers are more likely years, days of a study or counts.
_SERIAL = re.compile(r"([1-7][0-9]{4})(?:[.,][0-9]+)?")
_UTC_EVENING = re.compile(r"T(1[3-9]|2[0-3]):[03]0:00(\.0+)?Z$")
_SERIAL_ORIGIN = np.datetime64("1899-12-30")


def is_serial(text: str) -> bool:
    """Whether a text could be a date as a spreadsheet counts them."""
    return _SERIAL.fullmatch(text) is not None


def is_day(text: str) -> bool:
    stamp = parse_stamp(text)
    return stamp is not None and stamp.form in DAY_FORMS


def parse_dates(
    texts: Sequence[str], column: str, order: str | None, place: Callable[[int], Place]
) -> Dates:
    """Each text as a date, NaT if missing. `place` gives the line of the text at a position."""
    stamps = [parse_stamp(text) for text in texts]
    order = order or _order(texts, stamps, place)
    dates = np.full(len(texts), np.datetime64("NaT", "D"))
    guessed: dict[str, int] = {}
    unread = []
    for i, (text, stamp) in enumerate(zip(texts, stamps, strict=True)):
        if serial := _SERIAL.fullmatch(text):
            dates[i] = _SERIAL_ORIGIN + np.timedelta64(int(serial[1]), "D")
            guessed.setdefault("serial", i)
        elif stamp and (day := day_of(stamp, order)):
            dates[i] = day
            if stamp.short_year:
                guessed.setdefault("year", i)
        elif not is_missing(text):
            unread.append(i)
    raise_all(EndemicaError(*not_a_date(texts[i], column), place(i)) for i in unread)
    for i in guessed.values():
        note(
            _(
                'In the column "{column}", {text} was read as the date {date}.',
                column=column,
                text=texts[i],
                date=dates[i],
            ),
            source=place(i),
        )
    if len(texts) > 1 and all(map(_UTC_EVENING.search, filter(None, texts))):
        warn(
            _(
                'In the column "{column}", {text} was read as that day in UTC. '
                "If it is midnight in your country, every date is one day early.",
                column=column,
                text=texts[0] or texts[1],
            ),
            source=place(0 if texts[0] else 1),
        )
    return dates


def not_a_date(text: str, column: str) -> tuple[str, str]:
    """The problem and cure of a cell that is no date."""
    stamp = parse_stamp(text)
    return (
        _('"{text}" in the column "{column}" is not a date.', text=text, column=column),
        S_("Write it as 2024-01-31, or check {dates}.")
        if stamp and any(day_of(stamp, order) for order in ORDERS)
        else _("Write it as 2024-01-31, or leave the cell blank."),
    )


def _order(
    texts: Sequence[str], stamps: Sequence[Stamp | None], place: Callable[[int], Place]
) -> str | None:
    """The order that the dates prove."""
    shown: dict[str, int] = {}
    for i, stamp in enumerate(stamps):
        if stamp and stamp.form == "day or month first" and stamp.number != stamp.day:
            day_first, month_first = day_of(stamp, "dmy"), day_of(stamp, "mdy")
            if day_first or month_first:
                kind = "open" if day_first and month_first else "dmy" if day_first else "mdy"
                shown.setdefault(kind, i)
    if "dmy" in shown and "mdy" in shown:
        raise EndemicaError(
            _(
                "{first} has the day first, but {second} has the month first.",
                first=texts[shown["dmy"]],
                second=texts[shown["mdy"]],
            ),
            S_("Write all the dates in one order, or name the right one with {dates}."),
            place(max(shown["dmy"], shown["mdy"])),
        )
    proved = next((order for order in ORDERS if order in shown), None)
    if "open" in shown and not proved:
        raise EndemicaError(
            _("{text} could have the day first or the month first.", text=texts[shown["open"]]),
            _("Add {dmy} if the day is first, or {mdy} if the month is.", **_SETTINGS),
            place(shown["open"]),
        )
    if proved and "open" not in shown:
        _check_not_half_converted(stamps, place(shown[proved]))
    if proved:
        _check_not_year_first(texts, stamps, proved, place)
    return proved


def _check_not_year_first(
    texts: Sequence[str], stamps: Sequence[Stamp | None], order: str, place: Callable[[int], Place]
) -> None:
    """23-01-13, 23-01-14 and 23-01-15 are more likely three days than three years."""
    short = {i: each for i, each in enumerate(stamps) if each and each.short_year}
    turned = [(2000 + each.number, each.day, each.year % 100) for each in short.values()]
    days = [day for each in turned if (day := date_of(*each))]
    if len(short) < 2 or len(days) < len(short):
        return
    read = [day for each in short.values() if (day := day_of(each, order))]
    if read and 2 * (max(days) - min(days)) < max(read) - min(read):
        raise EndemicaError(
            _("{text} could have the year first or last.", text=texts[min(short)]),
            _("Write the years in full. If the year is last, add {dates}.", dates=_SETTINGS[order]),
            place(min(short)),
        )


def _check_not_half_converted(stamps: Sequence[Stamp | None], place: Place) -> None:
    """A spreadsheet set to the other order converts 03/01 wrongly, and leaves 13/01 as text."""
    converted = [stamp for stamp in stamps if stamp and stamp.form == "date"]
    if len(converted) > 1 and all(stamp.day <= 12 for stamp in converted):
        raise EndemicaError(
            _(
                "Only the dates after the 12th of a month are text: "
                "a spreadsheet may have swapped day and month in the others."
            ),
            _("Check them. If they are right, add {dmy} or {mdy}.", **_SETTINGS),
            place,
        )
