"""What a column is read for: a parameter or an output, with the unit that the study wants."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from endemica.model.definition import Model, Output, Parameter
from endemica.model.expr import Expr, constant, names_in, walk
from endemica.model.syntax import NAME
from endemica.model.units import Clock, Unit, read_unit
from endemica.study.core.definition import Study
from endemica.tables.heading import header_scale


@dataclass(frozen=True)
class Target:
    """`low` and `high` bound its values, and one of it is `scale` plain ones.

    It `counts_people` if it is the areas' size, which may be meant in the thousands that the
    study's `money` is in. It is `timed` if it may hide a unit of time, and `yearly` if it is in a
    cost for each year.
    """

    name: str
    unit: str
    low: float
    high: float
    scale: float
    timed: bool
    yearly: bool = False
    counts_people: bool = False
    money: float = 1.0

    def in_time(self, clock: Clock) -> Unit:
        return read_unit("per year" if self.yearly else self.unit, clock)


def output_target(model: Model, name: str) -> Target:
    each = next((x for x in model.outputs if x.name == name), None)
    unit, high = each.unit if each else "", 1 if is_share(model, name) else math.inf
    return Target(name, unit, 0, high, _scale(model, each, high) if each else 1.0, timed=not unit)


def is_share(model: Model, name: str) -> bool:
    """Whether this output's unit says that it lies between 0 and 1."""
    units = [each.unit for each in model.outputs if each.name == name]
    return any("%" not in unit and read_unit(unit, model.clock).share for unit in units)


def parameter_target(study: Study, name: str, size: str | None) -> Target:
    """`size` names the parameter that counts an area's people."""
    model, compare = study.plain, study.file.compare
    each = model.parameters_named(name)[0]
    scale = _scale(model, each, each.max)
    if name == size:
        money = header_scale(f"({compare.currency})") if compare else 1.0
        return Target(name, each.unit, each.min, each.max, scale, False, False, True, money)
    flows, measures = [x.size for x in model.flows], study.measures.values()
    half_lives = [x.half_life for x in measures if x.half_life is not None]
    unit = read_unit(each.unit, model.clock)
    if scale == 1 and each.max > 1 and not unit.share:
        effects = (x for one in measures for x in (*one.multiply.values(), *one.set.values()))
        scale = _divided_by_hand(study, each.name, [*flows, *effects])
    if each.name in names_in([*flows, *half_lives], "parameter"):
        # A daily probability has a unit of time too, though no factor converts it.
        timed = not each.unit or "probabilit" in each.unit
        return Target(name, each.unit, each.min, each.max, scale, timed)
    costs = [x for x in _yearly_costs(study) if not unit.power and name in re.findall(NAME, x)]
    # A longer expression may convert it itself, as "12 * price" does.
    timed = any(x != name for x in costs)
    return Target(name, each.unit, each.min, each.max, scale, timed, yearly=bool(costs))


def _scale(model: Model, each: Parameter | Output, high: float) -> float:
    unit = read_unit(each.unit, model.clock)
    if unit.scale == 1 and high > 1 and not unit.share:
        return header_scale(each.label or each.name)
    return unit.scale


def _divided_by_hand(study: Study, name: str, roots: Iterable[Expr]) -> float:
    """0.01 for the `cover` of `beta * cover / 100`, if no other name there can be a percentage."""
    values = {**study.plain.defaults, **study.values()}
    unitless = {x.name for x in study.plain.parameters if not x.unit and x.max > 1}
    for node in walk(roots):
        if (node.op == "mul" and constant(0.01) in node.args) or (
            node.op == "div" and node.args[1] is constant(100)
        ):
            used = unitless.intersection(names_in([node], "parameter"))
            if [x for x in used if not 0 < values[x] <= 1] == [name]:
                return 0.01
    return 1.0


def _yearly_costs(study: Study) -> list[str]:
    """The expressions that are paid for each year, and that name no other time."""
    owners = [*study.file.measures.values(), study.file.compare]
    costs = [x.cost for x in owners if x and x.cost]
    amounts = (x for cost in costs for x in (cost.per_year, *cost.per_person_year.values()))
    typed = (
        x for x in amounts if x and not read_unit(x.unit or "", Clock("year", 1), loose=True).power
    )
    return [x.value.strip() for x in typed if isinstance(x.value, str)]
