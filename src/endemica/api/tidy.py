"""How a file of counts was understood."""

import pandas as pd

from endemica.api.public import noted, public
from endemica.options.tables import TidyOptions
from endemica.tables.counts.read import read_counts


@public(TidyOptions)
@noted
def tidy(options: TidyOptions, notes: list[str]) -> pd.DataFrame:
    """Read a table of counts, in any layout, into one row for each area and period.

    Args:
        file: A CSV, TSV, gzip, xlsx, xls or ods file, "-" for standard input, or a frame.
        time: The column of dates or periods; or year, then week or month; or year, month, day.
        count: The column of counts, the label of a row of them, or "rows" for a line list.
        by: The columns that name the areas, or "all" to add every area up.
        where: The rows to keep, as `{"state": "MA"}` or `["state=MA"]`. A list of values for one
            column keeps any of them.
        sheet: The sheet of a workbook, by name or by position from 1.
        calendar: "iso" for weeks from Monday, "mmwr" for weeks from Sunday.
        per: "week", "month", "quarter" or "year": the period to add shorter ones up to.
        decimal: "." or ",", where 1.234 could be read two ways.
        dates: "dmy" or "mdy", where 01/02/2024 could be read two ways.
        repeats: "add", "first" or "last": what to do with rows that repeat an area and a period.
        lang: "en" or "fr", for the notes and messages; by default the system's language.

    Returns:
        `area`, `period`, `start` and `observed` (NaN where missing); then `complete`, the share of
        the value's days and parts that were reported; `flag`, any mark beside the number; and
        `total`, true for an area that is the sum of others. Each guess is in `attrs["notes"]`.

    Raises:
        EndemicaError: The file cannot be read, or can be read in two ways.
    """
    return read_counts(options).to_frame()
