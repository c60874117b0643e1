"""The options that several commands share, so that each is spelt and explained once."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from endemica.common.errors import EndemicaError
from endemica.common.language import N_, _
from endemica.common.message import Place


def option(name: str, metavar: str | None, text: str, *, least: int | None = None) -> Any:
    """An option for `Annotated`. `text` is its help, marked with `N_`."""
    return typer.Option(name, metavar=metavar, help=text, min=least)


def argument(metavar: str, text: str) -> Any:
    """An argument for `Annotated`. `text` is its help, marked with `N_`."""
    return typer.Argument(metavar=metavar, help=text)


Model = Annotated[str, argument("MODEL", N_("A bundled model's name, or a model file."))]
File = Annotated[str, argument("FILE", N_("A CSV file or a workbook; - reads standard input."))]

Format = Annotated[
    Literal["table", "csv", "json"],
    option("--format", None, N_("A table for people, or CSV or JSON in full precision.")),
]
Out = Annotated[Path | None, option("--out", "DIR", N_("The folder to write the results in."))]

Set = Annotated[
    list[str] | None, option("--set", "NAME=VALUE", N_("Change a parameter. May be repeated."))
]
Until = Annotated[
    str, option("--until", "T", N_('When to stop: a number in the model\'s unit, or "8 years".'))
]
Every = Annotated[str | None, option("--every", "T", N_("The time between two rows."))]
Runs = Annotated[int | None, option("--runs", "N", N_("The number of random runs."), least=1)]
Seed = Annotated[
    int | None, option("--seed", "S", N_("The same seed gives the same random draws."), least=0)
]
Workers = Annotated[
    int | None, option("--workers", "N", N_("The number of processor cores to use."), least=1)
]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", N_("Run on the Dask cluster at this address."))
]

Time = Annotated[
    list[str] | None,
    option(
        "--time",
        "COL",
        N_("The column of dates or periods. Repeat it for year then week, or year, month, day."),
    ),
]
Count = Annotated[str | None, option("--count", "COL", N_("The column of counts."))]
By = Annotated[
    list[str] | None,
    option("--by", "COL", N_("The column of areas or groups. May be repeated.")),
]
Where = Annotated[
    list[str] | None,
    option("--where", "COL=VALUE", N_("Keep only the rows with this value. May be repeated.")),
]
Sheet = Annotated[str | None, option("--sheet", "NAME", N_("The sheet of the workbook."))]
Calendar = Annotated[
    Literal["iso", "mmwr"] | None,
    option("--calendar", None, N_("Weeks start on Monday (iso) or on Sunday (mmwr).")),
]
Per = Annotated[
    Literal["week", "month", "quarter", "year"] | None,
    option("--per", None, N_("Add the counts up into periods of this length.")),
]
Repeats = Annotated[
    Literal["add", "first", "last"] | None,
    option("--repeats", None, N_("What to do with rows that repeat an area and a period.")),
]
Decimal = Annotated[
    Literal[".", ","] | None,
    option("--decimal", None, N_("The file's decimal mark, where 1.234 could be read two ways.")),
]
Dates = Annotated[
    Literal["dmy", "mdy"] | None,
    option("--dates", None, N_("The order of day and month in dates such as 01/02/2024.")),
]


def pairs(given: Iterable[str] | None, option: str = "--set") -> dict[str, str]:
    """`["a=1", "b=2"]` as a dictionary. A name given two different values is refused."""
    found: dict[str, str] = {}
    for item in given or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not name or not equals:
            raise EndemicaError(
                _('"{text}" is not a name and a value.', text=item),
                _("Write {option} NAME=VALUE, in quotes if it has spaces.", option=option),
                Place(option),
            )
        if found.setdefault(name, value) != value:
            raise EndemicaError(
                _('"{name}" is given two different values.', name=name),
                _("Keep one of them."),
                Place(option),
            )
    return found
