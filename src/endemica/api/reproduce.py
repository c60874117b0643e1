"""`endemica.reproduce`: the sources' published figures beside ours."""

from functools import partial

import pandas as pd

import endemica
from endemica.api.public import public
from endemica.common.folder import check
from endemica.options.studies import ReproduceOptions
from endemica.report.results_folder import write_folder
from endemica.sources.checks import check_papers, summary, to_frame
from endemica.sources.page import reproduce_page


@public(ReproduceOptions)
def reproduce(options: ReproduceOptions) -> pd.DataFrame:
    """Recompute the figures of the five source papers, through the public functions.

    Returns:
        `source`, `item`, `published`, `computed`, `agrees`, `note` and `tolerance`. `agrees` is
        false for a misprint and for any other difference, and `note` says which it is. Both
        numbers are NaN where the paper finds no solution and neither do we. In `attrs`: `summary`,
        the result in sentences, and `unexplained`, the rows that differ for no known reason.
    """
    if options.out is not None:
        check(options.out)
    checks = check_papers(partial(getattr, endemica))
    frame = to_frame(checks)
    if options.out is not None:
        write_folder(reproduce_page(checks), {"reproduce": frame}, options.out)
    frame.attrs["summary"] = summary(checks)
    frame.attrs["unexplained"] = [
        row for row, each in enumerate(checks) if each.verdict == "unexplained"
    ]
    return frame
