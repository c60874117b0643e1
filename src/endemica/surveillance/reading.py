"""Reading a file's counts as `watch` and `excess` both need them."""

from collections.abc import Iterable
from dataclasses import dataclass

from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.common.message import Place
from endemica.tables.counts.read import read_counts
from endemica.tables.counts.series import Counts
from endemica.tables.read import Source, Where


@dataclass(frozen=True)
class Reading:
    """The options of `read_counts`."""

    time: str | Iterable[str] | None
    count: str | None
    by: str | Iterable[str] | None
    where: Where
    sheet: str | None
    calendar: str | None
    per: str | None
    decimal: str | None
    dates: str | None
    repeats: str | None


def read_periods(source: Source, reading: Reading) -> Counts:
    """The file's series, none of them daily."""
    counts = read_counts(source, **vars(reading))
    if any(series.frequency == "day" for series in counts.series):
        raise EndemicaError(
            _("These figures are daily, and the methods work on weeks or months."),
            _("Add --per week or --per month."),
            Place(counts.name),
        )
    return counts
