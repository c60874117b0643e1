"""`endemica bulletin`."""

from typing import Annotated, Literal

from endemica.cli import options
from endemica.cli.options import option
from endemica.cli.printing import say, show
from endemica.cli.watch import Title
from endemica.common.language import N_, _

HELP = N_("Make the weekly table of notifications and the list of infected areas.")
EXAMPLES = (
    "endemica bulletin notifications.csv --out bulletin",
    "endemica bulletin notifications.xlsx --on 2024-W10 --remove-after cholera=10",
)

On = Annotated[
    str | None,
    option("--on", "P", N_("The bulletin's week, month or last day. By default, the latest.")),
]
RemoveAfter = Annotated[
    list[str] | None,
    option(
        "--remove-after",
        "DAYS",
        N_("The days without a case before an area is removed; or DISEASE=DAYS, repeated."),
    ),
]
Table = Annotated[
    Literal["areas", "notifications"],
    option("--table", None, N_("A row for each disease and area, or for each figure in force.")),
]
Disease = Annotated[str | None, option("--disease", "COL", N_("The column of diseases."))]
Time = Annotated[
    list[str] | None,
    option(
        "--time",
        "COL",
        N_("The column of periods. Repeat it for first day then last day, or year then week."),
    ),
]
Cases = Annotated[str | None, option("--cases", "COL", N_("The column of cases."))]
Count = Annotated[str | None, option("--count", "COL", N_("The column of cases."))]
Deaths = Annotated[str | None, option("--deaths", "COL", N_("The column of deaths."))]
Mark = Annotated[str | None, option("--mark", "COL", N_("The column of marks, such as s or r."))]
Received = Annotated[
    str | None, option("--received", "COL", N_("The column of the days notifications came in."))
]


def command(
    file: options.File,
    on: On = None,
    remove_after: RemoveAfter = None,
    table: Table = "areas",
    out: options.Out = None,
    title: Title = None,
    disease: Disease = None,
    by: options.By = None,
    time: Time = None,
    cases: Cases = None,
    count: Count = None,
    deaths: Deaths = None,
    mark: Mark = None,
    received: Received = None,
    where: options.Where = None,
    sheet: options.Sheet = None,
    calendar: options.Calendar = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    format: options.Format = "table",
) -> None:
    from endemica.api.bulletin import bulletin
    from endemica.surveillance.bulletin.words import key_to_marks

    frame = bulletin(
        file,
        on=on,
        remove_after=remove_after,
        table=table,
        disease=disease,
        by=by,
        time=time,
        cases=cases,
        count=count,
        deaths=deaths,
        mark=mark,
        received=received,
        where=where,
        sheet=sheet,
        calendar=calendar,
        decimal=decimal,
        dates=dates,
        out=out,
        title=title,
    )
    # A terminal has no room for every column.
    aside = ["total_fatality", "total_marks", "last_case"] if format == "table" else []
    show(frame.drop(columns=aside, errors="ignore"), format, most=None)
    if format == "table":
        say("\n".join(["", key_to_marks(), "", *frame.attrs["answer"]]))
    if out is not None:
        say(_("The report is {path}.", path=out / "report.html"), err=True)
