"""Tables with one row for each person and visit, turned into pairs of visits."""

from dataclasses import replace

import numpy as np
import pandas as pd

from endemica.common.arrays import Floats, Ints
from endemica.common.language import N_, _
from endemica.common.message import S_, Setting, note, warn
from endemica.field import cells
from endemica.field.cells import Groups, names
from endemica.field.transitions.pooled import Transitions
from endemica.options.estimate import EstimateOptions
from endemica.tables.names import as_list, words_of
from endemica.tables.table import Table, combine
from endemica.tables.time.dates import is_day, is_serial
from endemica.tables.time.stamps import parse_stamp

_ID = names(
    "id, sid, pid, person id, subject id, child id, patient id, participant id, identifiant,"
    "id enfant, id patient, id sujet, person, personne, subject, sujet, child, enfant, patient,"
    "participant, individual, individu, code enfant, code, matricule, numéro, name, nom"
)
_DATE = names(
    "date, visit date, date of visit, date visite, date de visite, date de la visite, survey date,"
    "sample date, date de prélèvement, date prélèvement, date du prélèvement, date de passage,"
    "date enquête, day, jour, study day, days, jours, visit, visite, round, passage, survey,"
    "month, mois, week, semaine"
)
_RESULT = (*cells.RESULT, *cells.POSITIVE[:5])
_DAY_WORDS = {"day", "days", "jour", "jours"}
_YEAR, _MONTH = names("year, année, an"), names("month, mois")
_LONGEST_SPAN = 40_000


def read_visits(
    table: Table, groups: Groups, options: EstimateOptions, monthly: bool
) -> list[Transitions]:
    """Each group's pairs of consecutive results. Numbered visits are `days` apart."""
    days = cells.amount("days", options.days, 10_000)
    ids = [table.column(name, "id") for name in as_list(options.id)]
    ids = ids or [table.require("id", None, _ID)]
    date = table.require("date", options.date, _DATE)
    result = table.require("result", options.result or options.positive, _RESULT)
    state = cells.results(table, result)
    day, dated = _days(table, date, days)
    if np.fmax.reduce(day) - np.fmin.reduce(day) > _LONGEST_SPAN:
        away = np.abs(day - np.nanmedian(day))
        cure = _("It is too far from the other visits: correct it.")
        cells.refuse(table, away == np.nanmax(away), date, cure)
    person = combine(map(table.codes, ids), len(table))
    # "NA" may be somebody's initials, so only a blank is nobody.
    named = np.all([table.codes(column) > 0 for column in ids], axis=0)
    kept = cells.complete(table, day, state, np.where(named, 0.0, np.nan))
    if sum(len(np.unique(person[rows])) for rows in groups.values()) > len(np.unique(person)):
        warn(_("Some people are in several groups: visits are paired within each group only."))

    found = []
    for group in groups.values():
        before, after = _pairs(table, group[kept[group]], person, day, state)
        was, now = state[before], state[after]
        pairs = Transitions(
            day[after] - day[before], 1 - was, (1 - was) * now, was, was * (1 - now)
        )
        found.append(_by_month(pairs, day[after], dated) if monthly else pairs)
    if not any(len(pairs.days) for pairs in found):
        raise table.error(
            _("Nobody has results on two different dates."),
            S_("Check that {id} names the person, and not the visit or the slide."),
        )
    return found


def _days(table: Table, column: str, step: float | None) -> tuple[Floats, bool]:
    """The day of each visit, and whether it is a day of the calendar, counted from 1970."""
    texts = table.distinct(column)[1]
    numbered = table.is_numeric(column) and not any(is_day(t) or is_serial(t) for t in texts)
    in_days = bool(_DAY_WORDS & {*words_of(column)})
    year, month = (cells.first_named(table, synonyms) for synonyms in (_YEAR, _MONTH))
    if numbered and year and month and (column == month or (in_days and _within(table, column))):
        columns = ", ".join(f'"{name}"' for name in dict.fromkeys((year, month, column)))
        note(_("The dates were made from the columns {columns}.", columns=columns))
        days = None if column == month else table.numbers(column)
        return _day_numbers(table, column, table.numbers(year), table.numbers(month), days), True
    if not numbered:
        if step is not None:
            raise table.error(
                S_("{days} is for counts or numbered visits, and these visits have dates."),
                _("Leave it out."),
            )
        return _dates(table, column), True
    if step is None and not in_days:
        raise table.error(
            _('The column "{column}" holds numbers, not dates.', column=column),
            S_(
                "Add {days} with the days from one number to the next, such as {example}.",
                example=Setting("days", 30),
            ),
        )
    if step is None:
        note(_('The column "{column}" was read as days since a common start.', column=column))
    return table.numbers(column) * (step or 1), False


def _within(table: Table, column: str) -> bool:
    """Whether the numbers could be days of a month."""
    return not (np.abs(table.numbers(column) - 16) > 15).any()


def _dates(table: Table, column: str) -> Floats:
    stamps = [parse_stamp(text) for text in table.texts(column)]
    months = [s if s and s.year and s.form in ("month", "month or week") else None for s in stamps]
    if all(month or blank for month, blank in zip(months, table.missing(column), strict=True)):
        parts = np.array([(m.year, m.number) if m else (np.nan, np.nan) for m in months])
        return _day_numbers(table, column, parts[:, 0], parts[:, 1], None)
    dates = table.dates(column)
    return np.where(np.isnat(dates), np.nan, dates.astype(np.int64))


def _day_numbers(
    table: Table, column: str, year: Floats, month: Floats, day: Floats | None
) -> Floats:
    if day is None:
        note(_("The visits have a month but no day: each was taken as made on the 15th."))
    parts = pd.DataFrame({"year": year, "month": month, "day": 15 if day is None else day})
    found = (pd.to_datetime(parts, errors="coerce") - pd.Timestamp(0)).dt.days.to_numpy(float)
    wrong = np.isnan(found) & parts.notna().all(axis=1).to_numpy()
    cells.refuse(table, wrong, column, _("There is no such date: check the year, month and day."))
    return np.asarray(found)


def _pairs(table: Table, rows: Ints, person: Ints, day: Floats, state: Floats) -> tuple[Ints, Ints]:
    """The rows of each visit and of the same person's next one."""
    rows = rows[np.lexsort((day[rows], person[rows]))]
    before, after = rows[:-1], rows[1:]
    same = person[before] == person[after]
    repeated = same & (day[before] == day[after])
    if (clash := repeated & (state[before] != state[after])).any():
        raise table.error(
            _(
                "This person has the opposite result on the same date, on line {line}.",
                line=table.lines[before[clash][0]],
            ),
            S_("Correct one. If villages reuse numbers, repeat {id} to add the village."),
            after[clash][0],
        )
    if repeated.any():
        table.warn(
            np.isin(np.arange(len(table)), after[repeated]),
            N_("Line {line} repeats a visit, which was counted once."),
            N_("{n} lines repeat a visit, which was counted once; the first is line {line}."),
        )
    return before[same & ~repeated], after[same & ~repeated]


def _by_month(pairs: Transitions, day: Floats, dated: bool) -> Transitions:
    """The pairs that end in each calendar month, or on each numbered day."""
    if dated:
        months = day.astype(np.int64).astype("datetime64[D]").astype("datetime64[M]")
        keys, labels = months.astype(np.int64).astype(float), np.unique(months).astype(str).tolist()
    else:
        keys, labels = day, [f"{each:g}" for each in np.unique(day)]
    if len(pairs.days) and np.ptp(pairs.days) > 0:
        note(_("The monthly method takes the visits of a month at their mean gap."))
    return replace(pairs.merged(keys), periods=tuple(labels))
