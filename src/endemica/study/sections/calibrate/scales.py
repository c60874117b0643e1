"""The unit or scale that a heading gives to observations: applied if it is clear, else doubted."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError, Place, note, warn
from endemica.model.units import time_word
from endemica.study.sections.calibrate.columns import Columns
from endemica.study.sections.calibrate.observable import Observable
from endemica.study.sections.calibrate.schema import ObserveEntry
from endemica.tables.heading import header_scale
from endemica.tables.names import words_of

_PER_TIME = re.compile(r"(?:/|\b(?:per|par|por|a|person|personnes?)[ -])\s*([^\W\d]+)", re.I)
_EVERY = {
    word: unit
    for unit, words in {
        "day": "daily quotidien quotidienne journalier journaliere",
        "week": "weekly hebdomadaire",
        "month": "monthly mensuel mensuelle",
        "year": "yearly annual annuel annuelle",
    }.items()
    for word in words.split()
}


def in_output_unit(
    columns: Columns, entry: ObserveEntry, observable: Observable, place: Callable[[int], Place]
) -> Columns:
    """The estimates in the unit of the output that they measure."""
    if columns.kind != "estimate":
        return columns
    name = columns.name
    _doubt_unit_of_time(name, entry, observable)
    factor = observable.base if columns.percent else _factor(columns, entry, observable)
    values = columns.values * factor
    if observable.share and (above := values > observable.base * (1 + 1e-9)).any():
        raise EndemicaError(
            _('"{column}" is above 1, but "{name}" is a share.', column=name, name=entry.output),
            _("Add per = 100 if the column holds percentages."),
            place(int(above.argmax())),
        )
    errors = {key: each * factor for key, each in columns.errors.items()}
    return replace(columns, values=values, errors=errors)


def _factor(columns: Columns, entry: ObserveEntry, observable: Observable) -> float:
    name, scale = columns.name, header_scale(columns.name)
    if isinstance(entry.per, float):
        return observable.base / entry.per
    own = header_scale(observable.unit) if observable.base == 1 else 1 / observable.base
    if scale == 1 or math.isclose(scale, own):
        return 1.0
    fields = {"column": name, "name": entry.output}
    # An output with no unit may have been written in the file's own.
    if not (observable.share or own != 1 or (scale > 1 and observable.unit)):
        warn(
            _(
                'The heading "{column}" gives a scale, but "{name}" has none, so the figures were '
                "taken as they stand.",
                **fields,
            ),
            _(
                "If that is right, add per = 1. To apply the scale, add per = {per}.",
                per=f"{1 / scale:.10g}",
            ),
        )
        return 1.0
    # A spreadsheet stores 12% as 0.12, whatever the heading.
    doubtful = scale == 0.01 and np.nanmax(columns.values, initial=0) <= 1
    (warn if doubtful else note)(
        _(
            'Going by its heading, "{column}" was multiplied by {factor} to be compared with '
            '"{name}".',
            factor=number(scale / own),
            **fields,
        ),
        _("Add per = 1 if these are shares of 1, or else per = 100.") if doubtful else "",
    )
    return scale / own


def _doubt_unit_of_time(column: str, entry: ObserveEntry, observable: Observable) -> None:
    written, wanted = _per_time(column), _per_time(observable.unit)
    if written and wanted and written != wanted and not observable.summed:
        warn(
            _(
                'The heading "{column}" has another unit of time than "{name}" ({unit}), and the '
                "figures were not converted to it.",
                column=column,
                name=entry.output,
                unit=observable.unit,
            ),
            _("Multiply or divide in output, so that it is in the unit of the file."),
        )


def _per_time(text: str) -> str | None:
    """The unit of time of a rate: `month` for "cases per month" or "monthly incidence"."""
    after = map(time_word, _PER_TIME.findall(text.replace("_", " ")))
    return next(filter(None, (*after, *map(_EVERY.get, words_of(text)))), None)
