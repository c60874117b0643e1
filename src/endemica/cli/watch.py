"""`endemica watch`."""

from typing import Annotated, Literal

from endemica.cli import options
from endemica.cli.options import Repeats, option
from endemica.cli.printing import say, show
from endemica.common.language import N_, _

HELP = N_("Set epidemic thresholds, and say which weeks or months are in alarm.")
EXAMPLES = (
    "endemica watch deaths.csv --out results",
    "endemica watch cases.xlsx --by district --method farrington --last 4",
    "endemica watch deaths.csv --exclude 2020..2021 --false-alarms 0.01 --table episodes",
)

Method = Annotated[
    str | None,
    option(
        "--method",
        "M",
        N_(
            "serfling, who, farrington, ears-c1, ears-c2, mean-2sd, quartile or c-sum. "
            "By default, one that suits the figures."
        ),
    ),
]
Table = Annotated[
    Literal["periods", "episodes", "areas"],
    option(
        "--table",
        None,
        N_("Every period; the episodes and their excess; or each area's state and false alarms."),
    ),
]
Title = Annotated[str | None, option("--title", "TEXT", N_("The title of the report."))]
Last = Annotated[int | None, option("--last", "N", N_("Judge only the latest N periods."))]
FalseAlarms = Annotated[
    str | None,
    option("--false-alarms", "RATE", N_("The share of quiet periods to put in alarm, as 0.01.")),
]
Exclude = Annotated[
    list[str] | None,
    option(
        "--exclude",
        "SPAN",
        N_("Periods to leave out of the baseline: 2020..2021, or W49..W13 in every year."),
    ),
]
Epidemics = Annotated[
    Literal["auto", "listed"],
    option(
        "--epidemics",
        None,
        N_("Find the epidemics to leave out of Serfling's curve, or take only those of --exclude."),
    ),
]
Incomplete = Annotated[
    int, option("--incomplete", "N", N_("The latest N periods are still filling up."))
]
Total = Annotated[bool, option("--total", None, N_("Also judge the sum of the areas."))]
Years = Annotated[int | None, option("--years", "N", N_("The years of history to use."))]
Refit = Annotated[
    int | None, option("--refit", "N", N_("The week or month in which each year's curve starts."))
]
Cycle = Annotated[
    float | None,
    option("--cycle", "WEEKS", N_("The length of the yearly wave. The 1973 note has 52.")),
]


def command(
    file: options.File,
    method: Method = None,
    out: options.Out = None,
    title: Title = None,
    table: Table = "periods",
    last: Last = None,
    false_alarms: FalseAlarms = None,
    exclude: Exclude = None,
    epidemics: Epidemics = "auto",
    incomplete: Incomplete = 0,
    total: Total = False,
    years: Years = None,
    refit: Refit = None,
    cycle: Cycle = None,
    time: options.Time = None,
    count: options.Count = None,
    by: options.By = None,
    where: options.Where = None,
    sheet: options.Sheet = None,
    calendar: options.Calendar = None,
    per: options.Per = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    repeats: Repeats = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    format: options.Format = "table",
) -> None:
    from endemica.api.watch import watch

    frame = watch(
        file,
        method=method,
        table=table,
        last=last,
        false_alarms=false_alarms,
        exclude=exclude,
        epidemics=epidemics,
        incomplete=incomplete,
        total=total,
        years=years,
        refit=refit,
        cycle=cycle,
        time=time,
        count=count,
        by=by,
        where=where,
        sheet=sheet,
        calendar=calendar,
        per=per,
        decimal=decimal,
        dates=dates,
        repeats=repeats,
        out=out,
        title=title,
        workers=workers,
        scheduler=scheduler,
    )
    show(frame, format)
    if format == "table":
        say("\n" + "\n".join(frame.attrs["answer"]))
    if out is not None:
        say(_("The report is {path}.", path=out / "report.html"), err=True)
