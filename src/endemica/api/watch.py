"""`endemica.watch`: is this week an epidemic?"""

import os
from collections.abc import Iterable
from typing import Literal

import pandas as pd

from endemica.common.errors import speaking
from endemica.common.folder import check
from endemica.common.notes import collecting, note
from endemica.runtime.job import using
from endemica.surveillance.reading import Reading, read_periods
from endemica.surveillance.watch import words as watch_words
from endemica.surveillance.watch.areas import watch_areas
from endemica.surveillance.watch.options import read_request
from endemica.surveillance.watch.tables import TABLES
from endemica.tables.read import Source, Where, choice


def watch(
    file: Source,
    *,
    method: str | None = None,
    table: Literal["periods", "episodes", "areas"] = "periods",
    last: int | None = None,
    false_alarms: float | str | None = None,
    exclude: str | Iterable[str] | None = None,
    epidemics: Literal["auto", "listed"] = "auto",
    incomplete: int = 0,
    total: bool = False,
    years: int | None = None,
    refit: int | None = None,
    cycle: float | None = None,
    time: str | Iterable[str] | None = None,
    count: str | None = None,
    by: str | Iterable[str] | None = None,
    where: Where = None,
    sheet: str | None = None,
    calendar: str | None = None,
    per: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    repeats: str | None = None,
    out: str | os.PathLike[str] | None = None,
    title: str | None = None,
    lang: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """Set epidemic thresholds for weekly or monthly figures, and say which periods are in alarm.

    No threshold uses its own period or a later one.

    Args:
        file: A file or a frame of counts, rates or percentages, read as `tidy` reads it: see
            there for the options from `time` to `repeats`.
        method: `serfling`, `who`, `farrington`, `ears-c1`, `ears-c2`, `mean-2sd`, `quartile` or
            `c-sum`. By default one is chosen to suit the figures and their history.
        table: `periods`; `episodes`, each with its excess; or `areas`, each with its state now and
            its false-alarm rate.
        last: Judge only this many of the latest periods.
        false_alarms: The share of quiet periods to put in alarm, as 0.01 or "1%". It replaces
            the method's own threshold.
        exclude: Periods that no baseline may learn from, such as "2020..2021", or "W49..W13" in
            every year. They are still judged.
        epidemics: Under `serfling`, `auto` also leaves out the epidemics that the history shows.
            `listed` leaves out only those in `exclude`.
        incomplete: The number of latest periods that are still filling up.
        total: Also judge the sum of the areas, as the area `all`.
        years: The years of history to use, if not the method's own.
        refit: The week or month from which each year's new curve is used: 37, or 9.
        cycle: The length of the yearly wave in weeks. The 1973 note's 52 drifts over the years.
        out: A folder for the report and the three tables.
        title: The report's title.
        lang: The language of the report and the notes, `en` or `fr`.
        workers: The number of cores to use.
        scheduler: The address of a Dask cluster to use instead.

    Returns:
        For `periods`: `area`, `period`, `start`, `observed`, `expected`, `threshold`, `alarm`
        (missing where unknown), `status`, `reason` and `marks`. `attrs["answer"]` holds the state
        now, in sentences, and `attrs["notes"]` the guesses and warnings.
    """
    with speaking(lang), using(workers, scheduler), collecting() as notes:
        wanted = choice("--table", table, tuple(TABLES)) or "periods"
        request = read_request(
            method=method,
            last=last,
            false_alarms=false_alarms,
            exclude=exclude,
            epidemics=epidemics,
            incomplete=incomplete,
            total=total,
            years=years,
            refit=refit,
            cycle=cycle,
        )
        if out is not None:
            check(out)
        reading = Reading(time, count, by, where, sheet, calendar, per, decimal, dates, repeats)
        judged = watch_areas(read_periods(file, reading), request)
        for sentence in watch_words.remarks(judged):
            note(sentence)
        frame = TABLES[wanted](judged)
        if out is not None:
            from endemica.report.results_folder import write_folder
            from endemica.surveillance.watch.page import watch_page

            tables = {
                name: frame if name == wanted else make(judged) for name, make in TABLES.items()
            }
            write_folder(watch_page(judged, tables["episodes"], notes, title), tables, out)
        frame.attrs.update(answer=watch_words.answer(judged), notes=list(notes))
    return frame
