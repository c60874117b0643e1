"""Parameters that only the study has, for its expressions, measures and costs to use."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from endemica.common.language import _, file_text
from endemica.common.message import EndemicaError, Place, nearest, suggest, warn
from endemica.model.declarations import check_name, declare, note_time
from endemica.model.definition import Model, Parameter
from endemica.model.document import Document
from endemica.model.expr import base_name, parameter
from endemica.model.extend import with_parameters
from endemica.model.scope import single
from endemica.model.syntax import NAME
from endemica.model.units import check_unit, convert, implied_unit, read_unit, typed_unit
from endemica.study.core.faults import isolated
from endemica.study.core.inputs import is_quantity
from endemica.study.core.schema.file import BaseStudyFile
from endemica.study.core.schema.parameters import ParameterEntry

# What these keys hold never uses a parameter.
_PROSE = {"title", "description", "source", "assumptions", "label", "unit", "gives", "estimate"}


def with_own_parameters(
    model: Model, file: BaseStudyFile, document: Document, units: Mapping[str, tuple[str, str]]
) -> Model:
    """The model with the parameters that only the study has.

    `units` holds the unit and label of those that a field estimate gives.
    """
    used = {word for text in _texts(document.data) for word in re.findall(NAME, text)}
    known = dict.fromkeys(base_name(each.name) for each in model.parameters)
    for name in dict.fromkeys([*file.parameters, *units]):
        entry = file.parameters.get(name, ParameterEntry())
        giver = next((key for key, each in file.estimate.items() if name in each.gives), "")
        key = (
            ("parameters", name) if name in file.parameters else ("estimate", giver, "gives", name)
        )
        with isolated(document, *key):
            if base_name(name) in known or "[" in name or name in model.formulas:
                _check_redeclared(model, name, entry)
                continue
            if name not in used and not entry.label:
                raise EndemicaError(_unused(model, name), suggest(name, known))
            if name not in used and name in document.data.get("parameters", ()):
                _check_unused(model, name, entry)
            model = _declare(model, name, entry, units.get(name, ("", "")), document.place(*key))
    return model


def _texts(data: Any) -> Iterator[str]:
    """The texts of the file that may name a parameter."""
    if isinstance(data, str):
        yield data
    elif isinstance(data, list):
        for each in data:
            yield from _texts(each)
    elif isinstance(data, dict):
        for key, each in data.items():
            if key not in _PROSE:
                yield from _texts(each)


def _check_redeclared(model: Model, name: str, entry: ParameterEntry) -> None:
    model.parameters_named(name)
    if entry.min is not None or entry.max is not None:
        raise EndemicaError(
            _("The model already gives {name} its bounds.", name=name),
            _("Leave out min and max. For a range of values, write low and high."),
        )


def _check_unused(model: Model, name: str, entry: ParameterEntry) -> None:
    """A label lets a name stand unused, to be shown in the report. It may still be misspelt."""
    names = {
        word: base_name(each.name)
        for each in model.parameters
        for word in (each.label, file_text(each.label), each.symbol, base_name(each.name))
        if word
    }
    meant = nearest(name, names) or next((x for x in names if x.lower() == entry.label.lower()), "")
    # "1 / recovery" is worked out from the parameter that its name resembles.
    if meant and names[meant] not in re.findall(NAME, str(entry.value)):
        warn(_unused(model, name), _('Did you mean "{name}"?', name=names[meant]))
    elif entry.value is None or is_quantity(entry.value, entry.unit or "", model):
        warn(_unused(model, name), suggest(name, dict.fromkeys(names.values())))


def _unused(model: Model, name: str) -> str:
    return _(
        '{model} has no parameter "{name}", and nothing in the study uses it.',
        model=model.name,
        name=name,
    )


def _declare(
    model: Model, name: str, entry: ParameterEntry, given: tuple[str, str], place: Place
) -> Model:
    """As in a model file, expressions receive its value in the model's unit of time."""
    check_name(name)
    clock = model.clock
    typed = [x for x in (entry.value, entry.mean, entry.low, entry.high, entry.sd) if x is not None]
    typed = [x for x in typed if is_quantity(x, entry.unit or "", model)]
    example = next((x for x in typed if typed_unit(x)), typed[0] if typed else 0.0)
    is_share = entry.tested is not None or entry.expert is not None
    unit = entry.unit
    if unit is None:
        unit = given[0] or ("proportion" if is_share else implied_unit(example, clock))
    check_unit(unit, clock)
    lowest, highest = (0, 1) if read_unit(unit, clock).share else (-math.inf, math.inf)
    own = Parameter(
        name,
        0.0,
        unit,
        lowest if entry.min is None else convert(entry.min, unit, clock),
        highest if entry.max is None else convert(entry.max, unit, clock),
        source=entry.source,
        lever=False,
        label=entry.label or given[1],
        place=place,
    )
    model = with_parameters(model, [own])
    declared = declare(name, unit, example, clock, place)
    # An estimate is a share, whatever unit it is shown in.
    declared = replace(declared, given_as_share=True) if given[0] or is_share else declared
    note_time(declared, clock)
    names = {**model.scope.names, name: single(parameter(name) * declared.size)}
    units = {**model.scope.units, name: declared}
    return replace(model, scope=replace(model.scope, names=names, units=units))
