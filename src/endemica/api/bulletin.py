"""`endemica.bulletin`: the weekly table of notifications."""

import pandas as pd

from endemica.api.public import noted, public
from endemica.options.surveillance import BulletinOptions
from endemica.surveillance.bulletin.read import read_bulletin
from endemica.surveillance.bulletin.words import summary


@public(BulletinOptions)
@noted
def bulletin(options: BulletinOptions, notes: list[str]) -> pd.DataFrame:
    """The week's cases, deaths and fatality by disease and area, and the list of infected areas.

    `remove_after` is 28, "6 weeks", or for each disease, `{"cholera": 10}` or `["cholera=10"]`.

    Returns:
        For `areas`: `disease`, `area`, `period`, `cases`, `deaths`, `fatality` (a share), `marks`
        and `status`; the same four figures since the start of the file, as `total_cases` and so
        on; `last_case`, `last_report`, and whether the area `reported` in time.
        Marks are `s` suspected, `i` imported, `p` preliminary, `r` revised and
        `...` not yet received.
    """
    made = read_bulletin(options)
    if options.out is not None:
        from endemica.report.results_folder import write_folder
        from endemica.surveillance.bulletin.page import bulletin_page

        write_folder(bulletin_page(made, notes, options.title), made.tables, options.out)
    frame = made.tables[options.table]
    frame.attrs["answer"] = summary(made)
    return frame
