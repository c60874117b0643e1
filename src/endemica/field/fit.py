"""The one way in to the field estimators, for the `estimate` command and for studies."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from endemica.common.formats import abridged
from endemica.common.language import _
from endemica.common.message import EndemicaError, Setting, suggest, warn
from endemica.field.age_prevalence import read as read_ages
from endemica.field.entomology import read as read_catches
from endemica.field.pathway import read as read_pathway
from endemica.field.result import Fit
from endemica.field.transitions import read as read_transitions
from endemica.options.declaration import keywords
from endemica.options.estimate import EstimateOptions
from endemica.options.tables import TableOptions
from endemica.runtime.job import progress
from endemica.tables.names import near_twins, quoted
from endemica.tables.read import read_table

# Each reader names its own `OPTIONS`, and its `fits` gives one fit for each group.
KINDS = {
    "transitions": read_transitions,
    "age-prevalence": read_ages,
    "entomology": read_catches,
    "pathway": read_pathway,
}
# The group of a table that is not split.
EVERYONE = "all"


def option_names(kind: str) -> tuple[str, ...]:
    """The options that go with this kind of data."""
    if kind not in KINDS:
        raise EndemicaError(_('There is no estimator "{kind}".', kind=kind), suggest(kind, KINDS))
    return (*KINDS[kind].OPTIONS, "by", "where", "sheet", "decimal", "dates")


def fit_field(options: EstimateOptions) -> tuple[Fit, ...]:
    """One fit for each group. Warnings are also noted."""
    kind = str(options.kind).lower().replace("_", "-")
    allowed = option_names(kind)
    for name, value in keywords(options, EstimateOptions).items():
        if value is not None and name not in (*allowed, "lang"):
            raise EndemicaError(
                _('"{kind}" has no option {option}.', kind=kind, option=Setting(name)),
                suggest(str(Setting(name)), (str(Setting(each)) for each in allowed)),
            )
    table = read_table(options.file, **keywords(options, TableOptions))
    groups = {
        label or EVERYONE: np.searchsorted(table.lines, rows.lines)
        for label, rows in table.groups(options.by).items()
    }
    if twins := near_twins(groups):
        warn(
            _("These groups were kept apart, but may be one: {names}.", names=quoted(twins[0])),
            _("If so, spell them alike in the file."),
        )
    found = []
    with progress(_("Fitting"), len(groups)) as advance:
        for label, fit in zip(groups, KINDS[kind].fits(table, groups, options), strict=True):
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
            shown = abridged(labels, 5)
            warn(_("{groups}: {warning}", groups=shown, warning=warning))
