"""Parameters that only the study has, for its expressions, measures and costs to use."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from endemica.common.language import _
from endemica.common.message import EndemicaError, suggest
from endemica.model import schema as model_schema
from endemica.model.declarations import check_name, read_parameter
from endemica.model.definition import Model, Parameter
from endemica.model.document import Document
from endemica.model.extend import with_parameters
from endemica.model.scope import base_name
from endemica.model.syntax import NAME
from endemica.model.units import convert, read_unit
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
                raise EndemicaError(
                    _(
                        '{model} has no parameter "{name}", and nothing in the study uses it.',
                        model=model.name,
                        name=name,
                    ),
                    suggest(name, known),
                )
            own = _declare(model, name, entry, units.get(name, ("", "")))
            own = replace(own, place=document.place(*key))
            model = _with_parameter(model, own)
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


def _declare(model: Model, name: str, entry: ParameterEntry, given: tuple[str, str]) -> Parameter:
    check_name(name)
    typed = [x for x in (entry.value, entry.mean, entry.low) if isinstance(x, str)]
    example = next((x for x in typed if is_quantity(x, entry.unit or "", model)), None)
    is_share = entry.tested is not None or entry.expert is not None
    unit = (
        entry.unit if entry.unit is not None else given[0] or ("proportion" if is_share else None)
    )
    if unit is None and example is not None:
        declared = model_schema.ParameterEntry.model_validate(example)
        unit = read_parameter(name, declared, {}, model.clock, None)[0][0].unit
    blank = Parameter(name, 0.0, unit or "", lever=False, label=entry.label or given[1])
    lowest, highest = (0, 1) if read_unit(blank.unit, model.clock).share else (-math.inf, math.inf)
    return replace(
        blank,
        min=lowest if entry.min is None else convert(entry.min, blank.unit, model.clock),
        max=highest if entry.max is None else convert(entry.max, blank.unit, model.clock),
        source=entry.source,
    )


def _with_parameter(model: Model, own: Parameter) -> Model:
    """As in a model file, expressions receive its value in the model's unit of time."""
    entry = model_schema.ParameterEntry.model_validate({"value": 0.0, "unit": own.unit})
    meaning = read_parameter(own.name, entry, {}, model.clock, None)[1]
    model = with_parameters(model, [own])
    return replace(
        model, scope=replace(model.scope, names={**model.scope.names, own.name: meaning})
    )
