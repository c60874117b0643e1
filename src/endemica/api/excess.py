"""`endemica.excess`: deaths or cases beyond those expected."""

import pandas as pd

from endemica.api.public import noted, public
from endemica.common.message import warn
from endemica.options.surveillance import ExcessOptions
from endemica.surveillance.excess.doubts import cautions
from endemica.surveillance.excess.estimate import excess_by_area, excess_table
from endemica.surveillance.reading import read_periods


@public(ExcessOptions)
@noted
def excess(options: ExcessOptions, notes: list[str]) -> pd.DataFrame:
    """The excess of each area over a span of periods, with its 95% interval.

    `file` is read as `tidy` reads it. `baseline` may be a pair, (2015, 2019), and the span starts
    by default just after it. Python reserves the word `from`, but `**{"from": ...}` is taken too.

    Returns:
        `area`, `observed`, `expected`, `excess`, `sd`, `low`, `high`; the excess as a percentage
        of what was expected in the span (`percent_of_expected`) and in the whole year that it
        starts in (`percent_of_annual`); then `from`, `to`, the number of periods `missing`,
        `baseline_years`, and the `reason` where there is no result.
    """
    counts = read_periods(options)
    areas = excess_by_area(counts, options)
    for sentence in cautions(areas):
        warn(sentence)
    frame = excess_table(areas)
    if options.out is not None:
        from endemica.report.results_folder import write_folder
        from endemica.surveillance.excess.page import excess_page

        page = excess_page(counts, options.method, areas, frame, notes, options.title)
        write_folder(page, {"excess": frame}, options.out)
    return frame
