"""What a Python caller gives an option, as a value of the option's type."""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from math import inf, trunc
from numbers import Number, Real
from typing import Any, get_args, get_origin

from endemica.common.language import _
from endemica.common.message import EndemicaError, Setting


def time_text(given: Any) -> Any:
    """A length of time from `datetime`, NumPy or pandas as a text with its unit: "14.0 days"."""
    if isinstance(given, timedelta):
        return f"{given / timedelta(days=1)!r} days"
    if type(given).__name__ != "timedelta64":
        return given
    numpy = sys.modules["numpy"]
    code = numpy.datetime_data(given.dtype)[0]
    if code == "generic":
        return float(given / numpy.timedelta64(1))
    # NumPy will not turn months or years into days.
    code, unit = ("M", "months") if code in ("M", "Y") else ("D", "days")
    return f"{float(given / numpy.timedelta64(1, code))!r} {unit}"


def of_type(name: str, given: Any, types: Sequence[Any]) -> Any:
    """The value as one of these types. A number or a date that stands for a text becomes one."""
    kinds = {get_origin(each) or each: each for each in types}
    given = time_text(given) if float in kinds else given
    is_number = isinstance(given, Number) and not isinstance(time_text(given), str)
    is_truth = type(given).__name__ in ("bool", "bool_")
    if bool in kinds:
        # Python takes "no" for true.
        fits = is_truth or is_number or str(given).lower() in ("true", "yes", "1")
    elif isinstance(given, str):
        fits = str in kinds or Sequence in kinds
    elif isinstance(given, os.PathLike):
        fits = os.PathLike in kinds or str in kinds
        given = given if os.PathLike in kinds else os.fspath(given)
    elif isinstance(given, Mapping):
        fits = Mapping in kinds or Iterable in kinds
    elif isinstance(given, Real) and is_number and kinds.keys() & {int, float}:
        # Half of an odd number of cores is a fair thing to ask for.
        fits = float in kinds or given % 1 == 0 or (name == "workers" and 1 < float(given) < inf)
        given = trunc(given) if fits and float not in kinds and isinstance(given, float) else given
    elif is_number or is_truth or isinstance(given, date) or _is_period(given):
        fits, given = str in kinds and os.PathLike not in kinds, str(given)
    elif Mapping in kinds and (hasattr(given, "keys") or Iterable not in kinds):
        try:
            fits, given = True, dict(given)
        except (TypeError, ValueError):
            fits = False
    else:
        listed = kinds.get(Iterable) or kinds.get(Sequence)
        fits = bool(listed) and isinstance(given, Iterable) and not isinstance(given, bytes)
        given = [of_type(name, each, get_args(listed)) for each in given] if fits else given
    if not fits:
        raise EndemicaError(
            _('{option} cannot be "{value}".', option=Setting(name), value=str(given)[:60]),
            _cure(kinds),
        )
    return given


def _is_period(given: Any) -> bool:
    return type(given).__name__ in ("Period", "datetime64")


def _cure(kinds: Iterable[Any]) -> str:
    cures = {
        bool: _("Give True or False."),
        os.PathLike: _("Give a path."),
        Mapping: _("Give a dictionary of names and values."),
        float: _("Give a number."),
        int: _("Give a whole number."),
        Sequence: _("Give a list of texts."),
    }
    return next(
        (cure for kind, cure in cures.items() if kind in kinds), _("Give a text in quotes.")
    )
