"""A table of notifications and the options of `bulletin`, to the bulletin."""

import re
from collections.abc import Mapping

from endemica.common.language import _
from endemica.common.message import EndemicaError, Setting, note, suggest
from endemica.options.declaration import choice, keywords
from endemica.options.surveillance import BulletinOptions
from endemica.options.tables import TableOptions
from endemica.surveillance.bulletin.notifications import read_notifications
from endemica.surveillance.bulletin.summary import Bulletin, make_bulletin
from endemica.tables.names import as_list, plain
from endemica.tables.notified import days_of
from endemica.tables.read import read_table
from endemica.tables.time.periods import WEEKS

REMOVE_AFTER = 28

_WAIT = re.compile(r"(\d{1,4}) ?(?:days?|jours?|d|j|(weeks?|semaines?|w))?")


def read_bulletin(options: BulletinOptions) -> Bulletin:
    table = read_table(options.file, **keywords(options, TableOptions))
    weeks = choice("calendar", options.calendar, WEEKS) or "iso"
    days = None
    if options.on is not None:
        first, last, _label = days_of(str(options.on), weeks, "on")
        days = min(first, last - 6), last
    rows = read_notifications(table, options, weeks)
    waits = _waits(options, list(dict.fromkeys(row.disease for row in rows)))
    return make_bulletin(table.name, rows, days, waits)


def _waits(options: BulletinOptions, diseases: list[str]) -> dict[str, int]:
    """Each disease's days without a case before an area is removed."""
    given = options.remove_after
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
                Setting("remove_after").place,
            )
        if name and plain(name) not in map(plain, diseases):
            raise EndemicaError(
                _('The file has no disease "{name}".', name=name),
                suggest(name, diseases),
                Setting("remove_after").place,
            )
        named[plain(name)] = int(wait[1]) * (7 if wait[2] else 1)
    if "" not in named and any(plain(name) not in named for name in diseases):
        note(
            _(
                "An area is removed after {days} days without a case; {option} changes that.",
                option=Setting("remove_after"),
                days=REMOVE_AFTER,
            )
        )
    return {name: named.get(plain(name), named.get("", REMOVE_AFTER)) for name in diseases}
