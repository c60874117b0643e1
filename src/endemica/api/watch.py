"""`endemica.watch`: is this week an epidemic?"""

import pandas as pd

from endemica.api.public import noted, public
from endemica.common.folder import check
from endemica.options.surveillance import WatchOptions
from endemica.surveillance.reading import read_periods
from endemica.surveillance.watch.areas import watch_areas
from endemica.surveillance.watch.tables import TABLES
from endemica.surveillance.watch.words import answer, state_remarks


@public(WatchOptions)
@noted
def watch(options: WatchOptions, notes: list[str]) -> pd.DataFrame:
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
    if options.out is not None:
        check(options.out)
    judged = watch_areas(read_periods(options), options)
    state_remarks(judged)
    frame = TABLES[options.table](judged)
    if options.out is not None:
        from endemica.report.results_folder import write_folder
        from endemica.surveillance.watch.page import watch_page

        tables = {x: frame if x == options.table else make(judged) for x, make in TABLES.items()}
        page = watch_page(judged, tables["episodes"], notes, options.title)
        write_folder(page, tables, options.out)
    frame.attrs["answer"] = answer(judged)
    return frame
