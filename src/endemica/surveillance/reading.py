"""Reading a file's counts as `watch` and `excess` both need them."""

from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.common.message import Place, Setting
from endemica.options.tables import CountOptions
from endemica.tables.counts.read import read_counts
from endemica.tables.counts.series import Counts


def read_periods(options: CountOptions) -> Counts:
    """The file's series, none of them daily."""
    counts = read_counts(options)
    if any(series.frequency == "day" for series in counts.series):
        raise EndemicaError(
            _("These figures are daily, and the methods work on weeks or months."),
            _("Add {week} or {month}.", week=Setting("per", "week"), month=Setting("per", "month")),
            Place(counts.name),
        )
    return counts
