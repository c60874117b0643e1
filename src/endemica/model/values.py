"""Parameter values: converted to each parameter's unit, and held to its bounds."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import N_, _, file_text
from endemica.common.message import EndemicaError, warn
from endemica.model.definition import Model, Parameter
from endemica.model.expr import base_name
from endemica.model.units import convert
from endemica.options.values import time_text

# By name, one number for all runs or one for each. A name left out keeps its default.
Values = Mapping[str, float | Floats]


def read_values(model: Model, given: Mapping[str, Any] | None) -> dict[str, float | Floats]:
    """What a user gave (numbers, texts with units, arrays of one value a run), checked."""
    values: dict[str, float | Floats] = {}
    # A value for one level overrides one for all levels, whichever comes first.
    entries = dict({} if given is None else given).items()
    for name, typed in sorted(entries, key=lambda entry: "[" in str(entry[0])):
        for each in model.parameters_named(str(name)):
            value = read_value(model, each, typed)
            check_bounds(each, value)
            if each.min == -math.inf and each.value > 0 > np.min(value):
                warn(_("{name} is below 0. If it is a rate, its flow runs backwards.", name=name))
            values[each.name] = value
    count_runs(values)
    return values


def read_value(model: Model, parameter: Parameter, typed: Any) -> float | Floats:
    """One parameter's value in its own unit. Its bounds are not checked."""
    try:
        if isinstance(typed, str):
            note_unit(parameter, typed)
            return convert(typed, parameter.unit, model.clock)
        value = _numbers(model, parameter, typed)
    except EndemicaError as error:
        problem = _("{place}: {problem}", place=parameter.name, problem=error.problem)
        raise EndemicaError(problem, error.cure) from None
    except (TypeError, ValueError, OverflowError):
        value = np.empty(0)
    if value.ndim > 1 or value.size == 0 or not np.isfinite(value).all():
        raise EndemicaError(
            _("{name} is not a finite number or a list of them.", name=parameter.name),
            _("Give one number, or one for each run, with none missing."),
        )
    return value if value.ndim else float(value)


def _numbers(model: Model, parameter: Parameter, typed: Any) -> Floats:
    """NumPy would read a length of time, or a date, as a count of whatever its unit is."""
    given = np.asarray(typed)
    if given.dtype.kind in "biuf":
        note_unit(parameter, typed)
        return given.astype(np.float64)
    if given.dtype.kind in "Mc":
        raise TypeError
    found = []
    for each in map(time_text, given.flat):
        note_unit(parameter, each)
        if isinstance(each, np.datetime64):
            raise TypeError
        found.append(convert(each, parameter.unit, model.clock))
    return np.reshape(found, given.shape)


def note_unit(parameter: Parameter, typed: Any) -> None:
    """Say that a plain number is not in the unit that the model's file happens to show."""
    if parameter.typed and not (isinstance(typed, str) and re.search(r"[^\W\deE]", typed)):
        warn(
            _(
                'A plain number for {name} is read in {unit}, although the model writes "{typed}".',
                name=base_name(parameter.name),
                unit=file_text(parameter.unit),
                typed=parameter.typed,
            ),
            _("For another unit, write it after the number."),
        )


def check_bounds(parameter: Parameter, value: float | Floats) -> None:
    lowest, highest = (value, value) if isinstance(value, float) else (np.min(value), np.max(value))
    if lowest < parameter.min:
        beyond, bound = lowest, f"{parameter.min:g}"
        problem = N_("{name} = {value} is below its minimum of {bound}.")
        cure = _("Give a value of {bound} or more.", bound=bound)
    elif highest > parameter.max:
        beyond, bound = highest, f"{parameter.max:g}"
        problem = N_("{name} = {value} is above its maximum of {bound}.")
        cure = _("Give a value of {bound} or less.", bound=bound)
        if parameter.max == 1 and highest <= 100 and "%" not in parameter.unit:
            cure = _(
                "It is a {unit}, not a percentage: write {value}.",
                unit=file_text(parameter.unit) or _("proportion"),
                value=f"{highest / 100:.10g}",
            )
    else:
        return
    raise EndemicaError(_(problem, name=parameter.name, value=f"{beyond:.10g}", bound=bound), cure)


def one_set(model: Model, given: Mapping[str, float | str] | None) -> Values:
    """What a user gave, checked, with one value for each parameter."""
    values = read_values(model, given)
    for name, value in values.items():
        if np.size(value) > 1:
            raise EndemicaError(
                _("{name} has several values, but one is needed here.", name=name),
                _("Give one number, or use a study for uncertain parameters."),
            )
    return {name: float(np.ravel(value)[0]) for name, value in values.items()}


def count_runs(values: Values) -> int:
    """The number of parameter sets: the common length of the arrays, or 1 if there is none."""
    lengths = {name: len(x) for name, x in values.items() if isinstance(x, np.ndarray) and x.ndim}
    if len(set(lengths.values())) > 1:
        raise EndemicaError(
            _(
                "The parameters have different numbers of values: {lengths}.",
                lengths=", ".join(f"{name} {length}" for name, length in lengths.items()),
            ),
            _("Give one number, or one for each run, with none missing."),
        )
    return next(iter(lengths.values()), 1)


def select_runs(values: Values, runs: Any) -> dict[str, float | Floats]:
    """The values of some runs: an index, a slice, a mask or a list of indices."""
    return {name: x[runs] if isinstance(x, np.ndarray) else x for name, x in values.items()}
