"""`endemica.watch`: is this week an epidemic?"""

import pandas as pd

from endemica.api.public import noted, public
from endemica.common.folder import check
from endemica.options.surveillance import WatchOptions
from endemica.surveillance.reading import read_periods
from endemica.surveillance.watch.areas import watch_areas
from endemica.surveillance.watch.doubts import state_remarks
from endemica.surveillance.watch.tables import TABLES
from endemica.surveillance.watch.words import answer


@public(WatchOptions)
@noted
def watch(options: WatchOptions, notes: list[str]) -> pd.DataFrame:
    """Set epidemic thresholds for weekly or monthly figures, and say which periods are in alarm.

    `file` is read as `tidy` reads it. No threshold uses its own period or a later one. Periods in
    `exclude` are still judged, and `false_alarms` replaces the method's own threshold.

    Returns:
        For `periods`: `area`, `period`, `start`, `observed`, `expected`, `threshold`, `alarm`
        (missing where unknown), `status`, `reason` and `marks`. `attrs["answer"]` is the state now.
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
