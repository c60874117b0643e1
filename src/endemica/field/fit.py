"""The one way in to the field estimators, for the `estimate` command and for studies."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from endemica.common.errors import EndemicaError, suggest
from endemica.common.language import _
from endemica.common.message import Setting
from endemica.common.notes import warn
from endemica.field.age_prevalence import read as read_ages
from endemica.field.entomology import read as read_catches
from endemica.field.pathway import read as read_pathway
from endemica.field.result import Fit
from endemica.field.transitions import read as read_transitions
from endemica.runtime.job import progress
from endemica.tables.read import Source, Where, read_table

KINDS: dict[str, Callable[..., Iterator[Fit]]] = {
    "transitions": read_transitions.fits,
    "age-prevalence": read_ages.fits,
    "entomology": read_catches.fits,
    "pathway": read_pathway.fits,
}
# The group of a table that is not split.
EVERYONE = "all"


def option_names(kind: str) -> tuple[str, ...]:
    """The keywords that `fit_field` takes for this kind of data."""
    if kind not in KINDS:
        raise EndemicaError(_('There is no estimator "{kind}".', kind=kind), suggest(kind, KINDS))
    return tuple(
        name
        for function in (KINDS[kind], fit_field)
        for name, parameter in inspect.signature(function).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    )


def fit_field(
    kind: str,
    source: Source,
    *,
    by: str | Sequence[str] | None = None,
    where: Where = None,
    sheet: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    **options: Any,
) -> tuple[Fit, ...]:
    """One fit for each group, with the options of `endemica.estimate`. Warnings are also noted."""
    kind = str(kind).lower().replace("_", "-")
    allowed = option_names(kind)
    options = {name: value for name, value in options.items() if value is not None}
    for name in options:
        if name not in allowed:
            raise EndemicaError(
                _('"{kind}" has no option {option}.', kind=kind, option=Setting(name)),
                suggest(str(Setting(name)), (str(Setting(each)) for each in allowed)),
            )
    table = read_table(source, sheet=sheet, where=where, decimal=decimal, dates=dates)
    groups = {
        label or EVERYONE: np.searchsorted(table.lines, rows.lines)
        for label, rows in table.groups(by).items()
    }
    found = []
    with progress(_("Fitting"), len(groups)) as advance:
        for label, fit in zip(groups, KINDS[kind](table, groups, **options), strict=True):
            found.append(replace(fit, group=label))
            advance(1)
    _warn_once(found)
    return tuple(found)


def to_frame(fits: Sequence[Fit]) -> pd.DataFrame:
    """The table of `estimate`. The monthly method adds its periods and standard errors."""
    rows = [
        (fit.group, e.name, e.value, e.low, e.high, e.unit, e.period, e.standard_error, e.note)
        for fit in fits
        for e in (*fit.estimates, *fit.rivals, *fit.periods)
    ]
    monthly = ["period", "standard_error"]
    columns = ["group", "name", "estimate", "low", "high", "unit", *monthly, "note"]
    frame = pd.DataFrame(rows, columns=columns)
    return frame if any(fit.periods for fit in fits) else frame.drop(columns=monthly)


def _warn_once(fits: Sequence[Fit]) -> None:
    """Say each warning once, with the groups it is about."""
    about: dict[str, list[str]] = {}
    for fit in fits:
        for warning in fit.warnings:
            about.setdefault(warning, []).append(fit.group)
    for warning, labels in about.items():
        if len(labels) == len(fits):
            warn(warning)
        else:
            shown = ", ".join(labels[:5] + ["…"] * (len(labels) > 5))
            warn(_("{groups}: {warning}", groups=shown, warning=warning))
