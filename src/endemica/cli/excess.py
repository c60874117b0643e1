"""`endemica excess`."""

from typing import Annotated, Literal

from endemica.cli import options
from endemica.cli.options import Repeats, option
from endemica.cli.printing import say, show
from endemica.cli.watch import Exclude, Title
from endemica.common.language import N_, _

HELP = N_("Estimate the deaths or cases beyond those expected over a span of time.")
EXAMPLES = ("endemica excess deaths.csv --baseline 2015..2019 --from 2020-03 --to 2020-12",)

Baseline = Annotated[
    str | None,
    option(
        "--baseline",
        "YEARS",
        N_("The years to learn from, as 2015..2019. By default, the five before the span."),
    ),
]
From = Annotated[str | None, option("--from", "P", N_("The span's first period, as 2020-W10."))]
To = Annotated[
    str | None, option("--to", "P", N_("The span's last period. By default, the latest."))
]
Method = Annotated[
    Literal["karlinsky-kobak", "serfling"],
    option("--method", None, N_("The baseline. Serfling's leaves earlier epidemics out.")),
]


def command(
    file: options.File,
    baseline: Baseline = None,
    from_: From = None,
    to: To = None,
    method: Method = "karlinsky-kobak",
    exclude: Exclude = None,
    out: options.Out = None,
    title: Title = None,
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
    format: options.Format = "table",
) -> None:
    from endemica.api.excess import excess

    frame = excess(
        file,
        baseline=baseline,
        from_=from_,
        to=to,
        method=method,
        exclude=exclude,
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
    )
    show(frame, format)
    if format == "table":
        say()
        say(
            _(
                "The percentages are of what was expected in the span (percent_of_expected), "
                "and in the whole year that it starts in (percent_of_annual)."
            )
        )
    if out is not None:
        say(_("The report is {path}.", path=out / "report.html"), err=True)
