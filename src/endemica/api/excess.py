"""`endemica.excess`: deaths or cases beyond those expected."""

import os
from collections.abc import Iterable

import pandas as pd

from endemica.common.errors import speaking
from endemica.common.notes import collecting
from endemica.surveillance.excess.estimate import METHODS, Question, excess_by_area, excess_table
from endemica.surveillance.reading import Reading, read_periods
from endemica.tables.names import as_list
from endemica.tables.read import Source, Where, choice


def excess(
    file: Source,
    *,
    baseline: str | tuple[int, int] | range | None = None,
    from_: str | int | None = None,
    to: str | int | None = None,
    method: str = "karlinsky-kobak",
    exclude: str | Iterable[str] | None = None,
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
    **reserved: str | int,
) -> pd.DataFrame:
    """The excess of each area over a span of periods, with its 95% interval.

    Args:
        file: A file or a frame of counts, read as `tidy` reads it: see there for the options
            from `time` to `repeats`.
        baseline: The years to learn from, as "2015..2019" or (2015, 2019). By default, the five
            before the span.
        from_: The span's first period, such as "2020-03"; by default, the one after the baseline.
            Python reserves the word `from`, but `**{"from": ...}` is taken too.
        to: The span's last period; by default, each area's latest.
        method: `karlinsky-kobak`, or `serfling`, whose baseline leaves out earlier epidemics.
        exclude: Periods to leave out of the baseline, such as "2018-W01..2018-W12".
        out: A folder for a report and the table.
        title: The report's title.
        lang: The language of the report and the notes, `en` or `fr`.

    Returns:
        `area`, `observed`, `expected`, `excess`, `sd`, `low`, `high`; the excess as a percentage
        of what was expected in the span (`percent_of_expected`) and in the whole year that it
        starts in (`percent_of_annual`); then `from`, `to`, the number of periods `missing`,
        `baseline_years`, and the `reason` where there is no result.
    """
    if from_ is None:
        from_ = reserved.pop("from", None)
    if reserved:
        raise TypeError(f"excess() got an unexpected keyword argument {next(iter(reserved))!r}")
    if isinstance(baseline, tuple | list | range):
        baseline = "..".join(map(str, [*baseline[:1], *baseline[-1:]]))
    with speaking(lang), collecting() as notes:
        first, last = (None if period is None else str(period) for period in (from_, to))
        method = choice("--method", method, METHODS) or METHODS[0]
        question = Question(baseline, first, last, method, as_list(exclude))
        reading = Reading(time, count, by, where, sheet, calendar, per, decimal, dates, repeats)
        counts = read_periods(file, reading)
        areas = excess_by_area(counts, question)
        frame = excess_table(areas)
        if out is not None:
            from endemica.report.results_folder import write_folder
            from endemica.surveillance.excess.page import excess_page

            page = excess_page(counts, method, areas, frame, notes, title)
            write_folder(page, {"excess": frame}, out)
        frame.attrs["notes"] = list(notes)
    return frame
