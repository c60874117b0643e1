"""The entries of a model file that declare names: its clock, groups and parameters."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from endemica.common import limits
from endemica.common.language import _, file_text
from endemica.common.message import EndemicaError, Place, note, suggest
from endemica.model.definition import Parameter
from endemica.model.document import Document
from endemica.model.expr import parameter
from endemica.model.schema import ModelFile, ParameterEntry
from endemica.model.scope import OTHER, Grouped, Groups, cell_name, combinations, too_many_states
from endemica.model.syntax import NAME
from endemica.model.unit_text import read_words
from endemica.model.units import (
    DAYS,
    Clock,
    check_alike,
    check_unit,
    convert,
    duration,
    implied_unit,
    is_typed_share,
    named_time,
    read_unit,
    time_word,
    typed_unit,
)
from endemica.model.uses import POPULATIONS, Declared
from endemica.model.values import check_bounds

_SECTIONS = ("groups", "compartments", "parameters", "formulas", "flows", "outputs")
# These share one set of names. A flow or an output may repeat a name until that is ambiguous.
_EXCLUSIVE = {
    "parameters": ("compartments",),
    "formulas": ("compartments", "parameters"),
    "outputs": ("compartments",),
}


def read_clock(file: ModelFile, document: Document) -> Clock:
    with document.at("time_unit"):
        unit = time_word(file.time_unit)
        if unit not in DAYS or unit is None:
            raise EndemicaError(
                _('"{text}" is not a unit of time.', text=file.time_unit),
                suggest(file.time_unit, DAYS),
            )
    if file.step is None:
        return Clock(unit)
    with document.at("step"):
        step = duration(file.step, Clock(unit))
        if step <= 0:
            raise EndemicaError(
                _("The step must be longer than 0."),
                _('Write a length of time, such as "3 weeks".'),
            )
    return Clock(unit, step)


def check_names(file: ModelFile, document: Document) -> None:
    for section in _SECTIONS:
        for name in getattr(file, section):
            with document.at(section, name):
                check_name(name)
                if section in ("compartments", "outputs") and name in ("time", "run"):
                    raise EndemicaError(
                        _('"{name}" is the name of a column in the results.', name=name),
                        _("Choose another name."),
                    )
                for other in _EXCLUSIVE.get(section, ()):
                    if name in getattr(file, other):
                        raise EndemicaError(
                            _('"{name}" is already under [{table}].', name=name, table=other),
                            _("Rename one of them."),
                        )
    states = 0
    for name, entry in file.compartments.items():
        states += math.prod(len(file.groups.get(group, "?")) for group in entry.by)
        if states > limits.STATES:
            raise too_many_states().at(document.place("compartments", name))


def check_name(name: str) -> None:
    if not re.fullmatch(NAME, name):
        raise EndemicaError(
            _('"{name}" cannot be a name.', name=name[:60]),
            _("Use letters, digits and _, and start with a letter."),
        )
    if name == "t":
        raise EndemicaError(_('"t" is the time.'), _("Choose another name."))


def read_axes(by: Sequence[str], groups: Groups, *, matrix: bool = False) -> tuple[str, ...]:
    axes: list[str] = []
    for group in by:
        if group not in groups:
            raise EndemicaError(
                _('There is no group "{name}".', name=group),
                suggest(group, groups) or _("Declare it under [groups]."),
            )
        axis = group + OTHER if matrix and group in axes else group
        if axis in axes:
            raise EndemicaError(
                _('The group "{name}" is named too often.', name=group), _("Name it once.")
            )
        axes.append(axis)
    return tuple(axes)


def broadcast(
    value: Any, axes: Sequence[str], groups: Groups
) -> Iterator[tuple[dict[str, str], Any]]:
    """Each cell's levels and value, from one value or from nested lists or tables of them."""
    if not isinstance(value, list | dict):
        yield from ((levels, value) for levels in combinations(groups, axes))
        return
    if not axes:
        raise EndemicaError(
            _("There are several values where one is needed."),
            _('Give one value, or name the group that they follow: by = "age".'),
        )
    levels = groups[axes[0].removesuffix(OTHER)]
    if len(value) != len(levels) or (isinstance(value, dict) and set(value) != set(levels)):
        raise EndemicaError(
            _('The values do not match the group "{name}".', name=axes[0].removesuffix(OTHER)),
            _("Give one for each of: {names}.", names=", ".join(levels[:20])),
        )
    for position, level in enumerate(levels):
        part = value[level] if isinstance(value, dict) else value[position]
        for rest, cell in broadcast(part, axes[1:], groups):
            yield {axes[0]: level} | rest, cell


def read_parameter(
    name: str, entry: ParameterEntry, groups: Groups, clock: Clock, place: Place | None
) -> tuple[list[Parameter], Grouped, Declared]:
    """A parameter for each of the entry's levels, their names, and what their unit says."""
    axes = read_axes(entry.by, groups, matrix=True)
    cells = list(broadcast(entry.value, axes, groups))
    example = next((typed for _levels, typed in cells if typed_unit(typed)), cells[0][1])
    text = entry.unit if entry.unit is not None else implied_unit(example, clock)
    check_unit(text, clock)
    unit = read_unit(text, clock)
    lowest, highest = (0.0, 1.0) if unit.share else (-math.inf, math.inf)
    lowest = lowest if entry.min is None else convert(entry.min, text, clock)
    highest = highest if entry.max is None else convert(entry.max, text, clock)
    parameters = [
        Parameter(
            cell_name(name, list(levels.values())),
            convert(typed, text, clock),
            text,
            lowest,
            highest,
            entry.symbol,
            entry.source,
            not any(axis.endswith(OTHER) for axis in axes) if entry.lever is None else entry.lever,
            typed if entry.unit is None and _is_converted(typed, clock) else "",
            label=entry.label,
            place=place,
        )
        for levels, typed in cells
    ]
    for each in parameters:
        check_bounds(each, each.value)
    if entry.unit is None:
        bare = next((x for _levels, x in cells if x and not typed_unit(x)), None)
        given = {"": example, "value": bare, "min": entry.min, "max": entry.max}
        check_alike(name, given, text, clock)
    declared = declare(name, text, example, clock, place)
    note_time(declared, clock)
    meaning = {
        tuple(levels.values()): parameter(each.name) * declared.size
        for (levels, _typed), each in zip(cells, parameters, strict=True)
    }
    return parameters, Grouped(axes, meaning), declared


def declare(
    name: str, text: str, typed: float | str, clock: Clock, place: Place | None = None
) -> Declared:
    """What the unit `text` says of a parameter whose value is `typed`."""
    unit, named, words = read_unit(text, clock), named_time(text, clock), read_words(text)
    own = read_unit(typed_unit(typed), clock)
    size = 1.0 if named.per_step else named.size
    # In "minutes per day", the minutes are what is counted.
    other = unit.power and named.power in (0, unit.power) and not unit.per_step
    time = unit.size / size if other and not math.isclose(unit.size, size) else 1.0
    return Declared(
        name,
        text,
        math.nan if isinstance(typed, str) else typed,
        named.power or unit.power,
        size,
        unit.scale,
        time,
        typed_scale=own.scale if unit.scale == 1 else 1.0,
        typed_time=own.size if size == time == 1 and not (unit.per_step or own.per_step) else size,
        share=unit.share or (not text and own.scale == 0.01),
        people=unit.scale == 1
        and not (unit.power or named.power)
        and (words.people or name.lower() in (*POPULATIONS, "n")),
        percent=unit.scale == 0.01 and words.percent,
        given_as_share=is_typed_share(typed, text),
        place=place,
    )


def note_time(declared: Declared, clock: Clock) -> None:
    if declared.size != 1:
        note(
            _(
                "{name} is in {unit}. Expressions receive it in the model's unit of time ({time}),"
                " so they must not convert it again.",
                name=declared.name,
                unit=file_text(declared.unit),
                time=time_name(clock.unit),
            )
        )


def time_name(unit: str) -> str:
    """A unit of time in the language in force, in the plural."""
    names = {
        "hour": _("hours"),
        "day": _("days"),
        "week": _("weeks"),
        "month": _("months"),
        "year": _("years"),
    }
    return names[unit]


def _is_converted(typed: float | str, clock: Clock) -> bool:
    return read_unit(typed_unit(typed), clock).size != 1
