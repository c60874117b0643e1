"""How a file of counts was understood."""

import pandas as pd

from endemica.api.public import noted, public
from endemica.options.tables import TidyOptions
from endemica.tables.counts.read import read_counts


@public(TidyOptions)
@noted
def tidy(options: TidyOptions, notes: list[str]) -> pd.DataFrame:
    """Read a table of counts, in any layout, into one row for each area and period.

    `count` may also be the label of a row, or "rows" for a line list; `by="all"` adds every area
    up; and `sheet` may be a position from 1. `where` is `{"state": "MA"}` or `["state=MA"]`, and
    a list of values for one column keeps any of them.

    Returns:
        `area`, `period`, `start` and `observed` (NaN where missing); then `complete`, the share of
        the value's days and parts that were reported; `flag`, any mark beside the number; and
        `total`, true for an area that is the sum of others.
    """
    return read_counts(options).to_frame()
