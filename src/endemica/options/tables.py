"""How a file is read: the options of every reader, of every reader of counts, and of `tidy`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated

from endemica.common.language import N_
from endemica.options.declaration import Argument, Option, Options

if TYPE_CHECKING:
    import pandas as pd

Texts = str | Iterable[str] | None

BY = Option(N_("The column of areas or groups. May be repeated."), "COL")
Where = Annotated[
    Mapping[str, object] | Texts,
    Option(
        N_("Keep the rows with this value; != drops them. May be repeated."),
        "COL=VALUE",
    ),
]
Sheet = Annotated[str | None, Option(N_("The sheet of the workbook."), "NAME")]
Calendar = Annotated[
    str | None,
    Option(N_("Weeks start on Monday (iso) or on Sunday (mmwr)."), choices=("iso", "mmwr")),
]
Decimal = Annotated[
    str | None,
    Option(N_("The file's decimal mark, where 1.234 could be read two ways."), choices=(".", ",")),
]
Dates = Annotated[
    str | None,
    Option(N_("The order of day and month in dates such as 01/02/2024."), choices=("dmy", "mdy")),
]


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """For any table. A subclass names one of these again only to give it a place among its own."""

    file: Annotated[
        "str | os.PathLike[str] | pd.DataFrame",
        Argument(N_("A CSV file or a workbook; - reads standard input."), "FILE"),
    ] = field(kw_only=False)
    where: Where = None
    sheet: Sheet = None
    decimal: Decimal = None
    dates: Dates = None


@dataclass(frozen=True, kw_only=True)
class CountOptions(TableOptions):
    """For counts by area and period."""

    time: Annotated[
        Texts,
        Option(
            N_(
                "The column of dates or periods. Repeat it for year then week, or year, month, day."
            ),
            "COL",
        ),
    ] = None
    count: Annotated[str | None, Option(N_("The column of counts."), "COL")] = None
    by: Annotated[Texts, BY] = None
    where: Where = None
    sheet: Sheet = None
    calendar: Calendar = None
    per: Annotated[
        str | None,
        Option(
            N_("Add the counts up into periods of this length."),
            choices=("week", "month", "quarter", "year"),
        ),
    ] = None
    decimal: Decimal = None
    dates: Dates = None
    repeats: Annotated[
        str | None,
        Option(
            N_("What to do with rows that repeat an area and a period."),
            choices=("add", "first", "last"),
        ),
    ] = None
    cumulative: Annotated[bool, Option(N_("The file holds running totals."))] = False
    absent: Annotated[
        str | None,
        Option(
            N_("What a period with no row means. By default, missing; in a line list, zero."),
            choices=("zero", "missing"),
        ),
    ] = None
    since: Annotated[str | int | None, Option(N_("The first period to use."), "P")] = None
    as_of: Annotated[str | int | None, Option(N_("The last period to use."), "P")] = None


@dataclass(frozen=True, kw_only=True)
class TidyOptions(CountOptions, Options):
    """The options of `endemica tidy`."""
