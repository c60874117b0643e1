"""The options of `watch`, `excess` and `bulletin`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import nan
from typing import Annotated, Literal

from endemica.common.language import N_, _
from endemica.common.message import EndemicaError, Setting, suggest
from endemica.options.declaration import Option, Options, choice
from endemica.options.shared import ClusterOptions, ReportOptions
from endemica.options.tables import BY, Calendar, CountOptions, Sheet, Texts, Where

METHODS = ("serfling", "who", "farrington", "ears-c1", "ears-c2", "mean-2sd", "quartile", "c-sum")
BASELINES = ("karlinsky-kobak", "serfling")

_EXCLUDE = Option(
    N_("Periods to leave out of the baseline: 2020..2021, or W49..W13 in every year."), "SPAN"
)


def _method(name: object) -> str:
    plain = str(name).strip().lower().replace("_", "-")
    if plain not in METHODS:
        problem = _('There is no method "{name}".', name=name)
        raise EndemicaError(problem, suggest(plain, METHODS), Setting("method").place)
    return plain


def _share(given: object) -> float:
    text = str(given).strip().replace(",", ".")
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        return nan


def _years(given: object) -> object:
    if isinstance(given, tuple | list | range):
        return "..".join(map(str, [*given[:1], *given[-1:]]))
    return given


@dataclass(frozen=True, kw_only=True)
class WatchOptions(CountOptions, ReportOptions, Options, ClusterOptions):
    checked_first = ("table", "method", "years", "refit", "cycle", "epidemics", "false_alarms")

    method: Annotated[
        str | None,
        Option(
            N_("{others} or {last}. By default, one that suits the figures."),
            "M",
            read=_method,
            words={"others": ", ".join(METHODS[:-1]), "last": METHODS[-1]},
        ),
    ] = None
    table: Annotated[
        Literal["periods", "episodes", "areas"],
        Option(
            N_(
                "Every period; the episodes and their excess; "
                "or each area's state and false alarms."
            ),
            key=False,
        ),
    ] = "periods"
    last: Annotated[
        int | None, Option(N_("Judge only the latest N periods."), "N", within=(1, 1_000_000))
    ] = None
    false_alarms: Annotated[
        float | str | None,
        Option(
            N_("The share of quiet periods to put in alarm, as 0.01."),
            "RATE",
            read=_share,
            within=(0.0001, 0.25),
            cure=N_(
                "Give a share between 0.0001 and 0.25: for one quiet period in 100, 0.01 or 1%."
            ),
        ),
    ] = None
    exclude: Annotated[Texts, _EXCLUDE] = None
    epidemics: Annotated[
        Literal["auto", "listed"],
        Option(
            N_(
                "Find the epidemics to leave out of Serfling's curve, "
                "or take only those of {exclude}."
            )
        ),
    ] = "auto"
    incomplete: Annotated[
        int, Option(N_("The latest N periods are still filling up."), "N", within=(0, 104))
    ] = 0
    total: Annotated[bool, Option(N_("Also judge the sum of the areas."))] = False
    years: Annotated[
        int | None, Option(N_("The years of history to use."), "N", within=(2, 30))
    ] = None
    refit: Annotated[
        int | None,
        Option(N_("The week or month in which each year's curve starts."), "N", within=(1, 52)),
    ] = None
    cycle: Annotated[
        float | None,
        Option(
            N_("The length of the yearly wave. The 1973 note has 52."),
            "WEEKS",
            within=(50, 54),
            cure=N_("Give the number of weeks in a year, such as 52."),
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class ExcessOptions(CountOptions, ReportOptions, Options):
    baseline: Annotated[
        str | tuple[int, int] | range | None,
        Option(
            N_("The years to learn from, as 2015..2019. By default, the five before the span."),
            "YEARS",
            read=_years,
        ),
    ] = None
    from_: Annotated[str | int | None, Option(N_("The span's first period, as 2020-W10."), "P")] = (
        None
    )
    to: Annotated[
        str | int | None, Option(N_("The span's last period. By default, the latest."), "P")
    ] = None
    method: Annotated[
        str,
        Option(
            N_("The baseline. Serfling's leaves earlier epidemics out."),
            choices=BASELINES,
            read=lambda given: choice("method", given, BASELINES),
        ),
    ] = BASELINES[0]
    exclude: Annotated[Texts, _EXCLUDE] = None


@dataclass(frozen=True, kw_only=True)
class BulletinOptions(CountOptions, ReportOptions, Options):
    on: Annotated[
        str | None,
        Option(N_("The bulletin's week, month or last day. By default, the latest."), "P"),
    ] = None
    remove_after: Annotated[
        int | str | Iterable[str] | Mapping[str, int | str] | None,
        Option(
            N_("The days without a case before an area is removed; or DISEASE=DAYS, repeated."),
            "DAYS",
        ),
    ] = None
    table: Annotated[
        Literal["areas", "notifications"],
        Option(N_("A row for each disease and area, or for each figure in force."), key=False),
    ] = "areas"
    disease: Annotated[str | None, Option(N_("The column of diseases."), "COL")] = None
    by: Annotated[Texts, BY] = None
    time: Annotated[
        Texts,
        Option(
            N_("The column of periods. Repeat it for first day then last day, or year then week."),
            "COL",
        ),
    ] = None
    cases: Annotated[str | None, Option(N_("The column of cases."), "COL")] = None
    count: Annotated[str | None, Option(N_("The column of cases."), "COL")] = None
    deaths: Annotated[str | None, Option(N_("The column of deaths."), "COL")] = None
    mark: Annotated[str | None, Option(N_("The column of marks, such as s or r."), "COL")] = None
    received: Annotated[
        str | None, Option(N_("The column of the days notifications came in."), "COL")
    ] = None
    where: Where = None
    sheet: Sheet = None
    calendar: Calendar = None
