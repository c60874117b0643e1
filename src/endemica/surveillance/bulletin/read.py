"""A table of notifications and the options of `bulletin`, to the bulletin."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from endemica.common.language import N_, _
from endemica.common.message import EndemicaError, Setting, muted, note, suggest, tell
from endemica.options.declaration import choice
from endemica.options.surveillance import BulletinOptions
from endemica.surveillance.bulletin.columns import (
    find_column,
    find_deaths,
    names_deaths,
    running_cases,
    usual_column,
    without_measure,
)
from endemica.surveillance.bulletin.counts import Counted, read_counted
from endemica.surveillance.bulletin.log import LogColumns, log_columns, read_log
from endemica.surveillance.bulletin.summary import Bulletin, make_bulletin
from endemica.tables.count_column.candidates import names_cases
from endemica.tables.count_column.find import CountColumn
from endemica.tables.count_column.line_list import outcome_column, signs_of_people
from endemica.tables.counts.absent import ABSENT
from endemica.tables.counts.read import find_counts, with_their_totals
from endemica.tables.counts.window import days_of, today
from endemica.tables.names import as_list, name_key, plain
from endemica.tables.read import open_table
from endemica.tables.rows import Wanted
from endemica.tables.table import Table, taken_for
from endemica.tables.time.periods import WEEKS, Weeks
from endemica.tables.time.time_columns import time_roles
from endemica.tables.wide import VALUE

REMOVE_AFTER = 28

_WAIT = re.compile(r"(\d{1,4}) ?(?:days?|jours?|d|j|(weeks?|semaines?|w))?")


def read_bulletin(options: BulletinOptions) -> Bulletin:
    table, wanted = open_table(options, as_list(options.cases or options.count))
    wanted = with_their_totals(
        table, wanted, replace(options, count=options.cases or options.count)
    )
    cases = _find_cases(table, wanted, options)
    deaths = options.deaths or _deaths_column(table, cases)
    weeks = choice("calendar", options.calendar, WEEKS)
    source = _counts_or_log(table, wanted, options, cases, deaths)
    if isinstance(source, LogColumns):
        rows = read_log(cases, deaths, source, options)
    else:
        rows, weeks = source.rows, weeks or source.weeks
    waits = _waits(options, list(dict.fromkeys(row.disease for row in rows)))
    latest, zero_after = max(row.day for row in rows), math.inf
    absent = choice("absent", options.absent, ABSENT)
    if absent == "zero" or (absent is None and cases.line_list):
        # A series has its zeros already, as far as the file goes.
        zero_after = -math.inf if isinstance(source, LogColumns) else latest
    days = _days(options, weeks or "iso", latest)
    return make_bulletin(table.name, rows, days, waits, zero_after)


def _counts_or_log(
    table: Table, wanted: Wanted, options: BulletinOptions, cases: CountColumn, deaths: str | None
) -> Counted | LogColumns:
    """The file read as counts, or else the columns of the log that it is."""
    log = log_columns(cases, deaths, options)
    if log and not log.only_preliminary:
        return log
    dead = _find_deaths(table, wanted, options, deaths) if deaths else None
    if log is None:
        return read_counted(cases, dead, wanted, options)
    # Such marks matter only to tell which of two figures for one period holds.
    try:
        with muted() as said:
            counted = read_counted(cases, dead, wanted, options, log.mark)
    except EndemicaError:
        return log
    if counted.repeats:
        return log
    for message in said:
        tell(message)
    return counted


def _days(options: BulletinOptions, weeks: Weeks, latest: int) -> tuple[int, int] | None:
    """The bulletin's first and last day, unless it is for the `latest` notifications."""
    if options.on is not None:
        first, last = days_of(options.on, weeks, "on")
        return min(first, last - 6), last
    if options.as_of is not None:
        last = min(days_of(options.as_of, weeks, "as_of")[1], int(today().astype(int)))
        return (last - 6, last) if last - 6 > latest else None
    return None


def _find_cases(table: Table, wanted: Wanted, options: BulletinOptions) -> CountColumn:
    """The counts that `tidy` would take, unless a column is named for the cases."""
    if given := options.cases or options.count:
        return find_counts(table, wanted, replace(options, count=given))
    if options.cumulative and (named := running_cases(table)):
        note(taken_for(named, "cases"))
        return find_counts(table, wanted, replace(options, count=named))
    named = usual_column(table, "cases")
    if named and not names_cases(named) and signs_of_people(table, time_roles(table)) > 2:
        named = None
    if named:
        with muted(), suppress(EndemicaError):
            guess = find_counts(table, wanted, options)
            # In a list of people it numbers them, and beside a run of periods it is their total.
            if guess.line_list or set(time_roles(guess.table)) - set(table.columns):
                named = None
    if named and any(map(str.isdigit, "".join(table.distinct(named)[1]) or "0")):
        return find_counts(table, wanted, replace(options, count=find_column(table, "cases")))
    return find_counts(table, wanted, options)


def _deaths_column(table: Table, cases: CountColumn) -> str | None:
    """The column of deaths, or their label where the cases were chosen by theirs."""
    if cases.column and cases.name not in (cases.column, VALUE) and not table.named(cases.name):
        alike = name_key(" ".join(without_measure(cases.name)))
        labels = [text for text in table.words[:10_000] if len(text) < 200 and names_deaths(text)]
        labels = [x for x in labels if name_key(" ".join(without_measure(x))) == alike]
        if len(labels) == 1 and not names_deaths(cases.name):
            note(taken_for(labels[0], "deaths"))
            return str(labels[0])
    if not cases.line_list:
        return find_deaths(cases.table, cases.name)
    # With only some of the people counted, the deaths of the others are not theirs.
    if cases.column is None and (outcome := outcome_column(cases.table)):
        note(taken_for(outcome, "deaths"))
        return outcome
    return None


def _find_deaths(
    table: Table, wanted: Wanted, options: BulletinOptions, name: str
) -> CountColumn | None:
    if table.named(name) and table.missing(name).all():
        return None
    with muted() as said:
        deaths = find_counts(table, wanted, replace(options, count=name))
    if deaths.yes_no:
        for message in said:
            tell(message)
        deaths.table.warn(
            deaths.table.missing(str(deaths.column)),
            N_("{n} case has no known outcome, so fatality may be higher than shown."),
            N_("{n} cases have no known outcome, so fatality may be higher than shown."),
        )
    return deaths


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
        if name and name_key(name) not in map(name_key, diseases):
            raise EndemicaError(
                _('The file has no disease "{name}".', name=name),
                suggest(name, diseases),
                Setting("remove_after").place,
            )
        named[name_key(name)] = int(wait[1]) * (7 if wait[2] else 1)
    if "" not in named and any(name_key(name) not in named for name in diseases):
        note(
            _(
                "An area is removed after {days} days without a case; {option} changes that.",
                option=Setting("remove_after"),
                days=REMOVE_AFTER,
            )
        )
    return {name: named.get(name_key(name), named.get("", REMOVE_AFTER)) for name in diseases}
