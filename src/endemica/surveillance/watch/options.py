"""The options of `watch`, checked."""

import numbers
from collections.abc import Iterable

from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.common.message import Place
from endemica.surveillance.methods.baseline import Settings
from endemica.surveillance.methods.registry import method_named
from endemica.surveillance.watch.areas import Request
from endemica.tables.names import as_list
from endemica.tables.read import choice


def read_request(
    *,
    method: str | None,
    last: int | None,
    false_alarms: float | str | None,
    exclude: str | Iterable[str] | None,
    epidemics: str,
    incomplete: int,
    total: bool,
    years: int | None,
    refit: int | None,
    cycle: float | None,
) -> Request:
    """`endemica.watch` says what each option means."""
    return Request(
        None if method is None else method_named(method),
        Settings(
            years=_whole(years, "--years", 2, 30),
            refit=_whole(refit, "--refit", 1, 52),
            cycle=_cycle(cycle),
            find_epidemics=choice("--epidemics", epidemics, ("auto", "listed")) != "listed",
            false_alarms=_rate(false_alarms),
        ),
        exclude=as_list(exclude),
        last=_whole(last, "--last", 1, 1_000_000),
        incomplete=_whole(incomplete, "--incomplete", 0, 104) or 0,
        total=total,
    )


def _whole(value: int | None, option: str, least: int, most: int) -> int | None:
    if value is None:
        return None
    if not isinstance(value, numbers.Real) or not least <= value <= most or value % 1:
        raise EndemicaError(
            _('"{text}" cannot be used here.', text=value),
            _("Give a whole number from {least} to {most}.", least=least, most=most),
            Place(option),
        )
    return int(value)


def _cycle(weeks: float | None) -> float | None:
    if weeks is not None and not (isinstance(weeks, numbers.Real) and 50 <= weeks <= 54):
        raise EndemicaError(
            _('"{text}" cannot be used here.', text=weeks),
            _("Give the number of weeks in a year, such as 52."),
            Place("--cycle"),
        )
    return weeks


def _rate(given: float | str | None) -> float | None:
    if given is None:
        return None
    text = str(given).strip().replace(",", ".")
    try:
        rate = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        rate = -1
    if not 0.0001 <= rate <= 0.25:
        raise EndemicaError(
            _('"{text}" cannot be used here.', text=given),
            _("Give a share between 0.0001 and 0.25: for one quiet period in 100, 0.01 or 1%."),
            Place("--false-alarms"),
        )
    return rate
