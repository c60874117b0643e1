"""A table of notifications and the options of `bulletin`, to the bulletin."""

import re
from collections.abc import Iterable, Mapping

from endemica.common.errors import EndemicaError, suggest
from endemica.common.language import _
from endemica.common.message import Place
from endemica.common.notes import note
from endemica.surveillance.bulletin.notifications import Columns, read_notifications
from endemica.surveillance.bulletin.summary import Bulletin, make_bulletin
from endemica.tables.names import as_list, plain
from endemica.tables.read import choice
from endemica.tables.table import Table
from endemica.tables.time.notified_periods import days_of
from endemica.tables.time.periods import WEEKS

REMOVE_AFTER = 28
Waits = int | str | Iterable[str] | Mapping[str, int | str] | None

_WAIT = re.compile(r"(\d{1,4}) ?(?:days?|jours?|d|j|(weeks?|semaines?|w))?")


def read_bulletin(
    table: Table, columns: Columns, calendar: str | None, on: str | None, remove_after: Waits
) -> Bulletin:
    """`endemica.bulletin` says what each option means."""
    weeks = choice("--calendar", calendar, WEEKS) or "iso"
    days = None
    if on is not None:
        first, last, _label = days_of(str(on), weeks, "--on")
        days = min(first, last - 6), last
    rows = read_notifications(table, columns, weeks)
    waits = _waits(remove_after, list(dict.fromkeys(row.disease for row in rows)))
    return make_bulletin(table.name, rows, days, waits)


def _waits(given: Waits, diseases: list[str]) -> dict[str, int]:
    """Each disease's days without a case before an area is removed."""
    if isinstance(given, Mapping):
        given = [f"{name}={wait}" for name, wait in given.items()]
    named: dict[str, int] = {}
    for item in as_list(str(given) if isinstance(given, int | float) else given):
        name, _equals, text = (part.strip() for part in item.rpartition("="))
        wait = _WAIT.fullmatch(plain(text))
        if not wait or not int(wait[1]):
            raise EndemicaError(
                _('"{text}" cannot be used here.', text=item),
                _('Give a number of days, or "6 weeks", or DISEASE=DAYS.'),
                Place("--remove-after"),
            )
        if name and plain(name) not in map(plain, diseases):
            raise EndemicaError(
                _('The file has no disease "{name}".', name=name),
                suggest(name, diseases),
                Place("--remove-after"),
            )
        named[plain(name)] = int(wait[1]) * (7 if wait[2] else 1)
    if "" not in named and any(plain(name) not in named for name in diseases):
        note(
            _(
                "An area is removed after {days} days without a case; --remove-after changes that.",
                days=REMOVE_AFTER,
            )
        )
    return {name: named.get(plain(name), named.get("", REMOVE_AFTER)) for name in diseases}
