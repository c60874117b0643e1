"""What a study knows of its parameters, and the model's values that follow from it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError, note, warn
from endemica.engine.evaluate import Evaluator
from endemica.model.conversions import conversions, near, scaled
from endemica.model.declarations import declare
from endemica.model.definition import Model, Parameter
from endemica.model.dimensions import Power, Undeclared, declared_power, power_of_time
from endemica.model.expr import PARAMETERS, Expr, base_name, names_in, walk
from endemica.model.extend import expression
from endemica.model.flow_slips import check_has_time
from endemica.model.syntax import NAME, parse
from endemica.model.unit_text import respelt
from endemica.model.units import (
    check_not_range,
    convert,
    kind,
    named_time,
    read_quantity,
    read_unit,
)
from endemica.model.uses import Declared, Role, Uses, counts_people
from endemica.model.values import Values, count_runs
from endemica.study.core.priors import Prior


@dataclass(frozen=True, eq=False)
class Inputs:
    """Fixed values, priors and expressions, each under the name that the study gives it.

    A divided parameter's bare name stands for all its levels, which then share each draw.
    """

    model: Model
    fixed: Mapping[str, float]
    priors: Mapping[str, Prior]
    derived: Mapping[str, Expr]

    def values(self, given: Values | None = None) -> dict[str, float | Floats]:
        """The central values with `given` in their place, and the expressions worked out again.

        An expression's value is NaN in a run where it leaves its parameter's bounds.
        """
        given = given or {}
        central = {**self.fixed, **{name: each.central for name, each in self.priors.items()}}
        chosen = {**central, **given}
        values: dict[str, float | Floats] = {}
        # A value for one level overrides one for all levels.
        for name in sorted(chosen, key=lambda name: "[" in name):
            values |= dict.fromkeys(self._levels(name), chosen[name])
        taken = {level for name in given if name not in central for level in self._levels(name)}
        many = any(isinstance(value, np.ndarray) for value in values.values())
        for each, evaluator in self._evaluators:
            if each.name not in taken:
                found = evaluator(values)[0]
                found = np.where((found >= each.min) & (found <= each.max), found, np.nan)
                values[each.name] = (
                    np.broadcast_to(found, count_runs(values)).copy() if many else float(found[0])
                )
        return values

    def _levels(self, name: str) -> list[str]:
        # A measure's switch is set like a parameter, but is not declared as one.
        return [name] if ":" in name else [x.name for x in self.model.parameters_named(name)]

    @cached_property
    def _evaluators(self) -> list[tuple[Parameter, Evaluator]]:
        return [
            (self.model.parameters_named(name)[0], Evaluator(self.model, [value]))
            for name, value in self.derived.items()
        ]


def in_order(derived: Mapping[str, Expr]) -> dict[str, Expr]:
    """The expressions, each after those it uses. Those in or behind a loop are left out."""
    ordered: dict[str, Expr] = {}
    for _pass in derived:
        for name, value in derived.items():
            if all(x in ordered or x not in derived for x in names_in([value], "parameter")):
                ordered.setdefault(name, value)
    return ordered


def is_quantity(typed: float | str, unit: str, model: Model) -> bool:
    """Whether this is a number, with or without a unit, rather than an expression."""
    if not isinstance(typed, str):
        return True
    check_not_range(typed)
    try:
        typed_unit = read_quantity(typed)[2]
    except EndemicaError:
        # "1,500" and "1/0" are numbers gone wrong, and are best explained as such.
        return bool(re.fullmatch(r"[-+]?[0-9., ]+(/\s*0+|\s[^\W\d]+)?", typed.strip()))
    if not typed_unit or typed_unit.casefold() == unit.casefold():
        return True
    words = re.findall(NAME, typed_unit)
    if not re.match(r"1?\s*/", typed_unit):
        return True
    in_time = read_unit(respelt(typed_unit) or typed_unit, model.clock).power != 0
    return in_time and not all(word in model.scope.names for word in words)


def read_amount(model: Model, typed: float | str, unit: str | None = None) -> Expr:
    """A number, a text with a unit, or an expression in the parameters, as a value in `unit`.

    With no unit it is a pure number, such as a share. An empty one may be anything.
    """
    pure, unit = unit is None, unit or ""
    if is_quantity(typed, unit, model):
        return expression(model, convert(typed, unit, model.clock))
    (value,) = model.inline([expression(model, typed)])
    if value.uses & ~PARAMETERS:
        raise EndemicaError(
            _('"{text}" changes as the model runs.', text=typed),
            _("Use only parameters and numbers here."),
        )
    _check_kind(model, str(typed), declared_power(unit, model.clock))
    wanted, timed = declare("", unit, 0.0, model.clock), _in_model_time(model, value)
    if wanted.power and not read_unit(unit, model.clock).per_step:
        check_has_time(model, value)
    count = wanted.people and counts_people(value, model.scope.units)
    plain = wanted.factor == 1 and bool(pure or wanted.power or wanted.share or count)
    shown = (wanted.scale, wanted.time * (1 if timed else wanted.size))
    factors = conversions(
        value, model.scope.units, Role(plain, wanted.power if plain else None, shown)
    )
    timed |= any(time != 1 for _scale, time in factors.values())
    (value,) = scaled([value], factors)
    value /= _left_to_apply(model, value, str(typed), wanted, timed=timed)
    if wanted.size != 1 and not timed:
        note(_('"{text}" has no unit of time, so it is read in {unit}.', text=typed, unit=unit))
    return value / wanted.size if timed else value


def _left_to_apply(model: Model, value: Expr, text: str, wanted: Declared, *, timed: bool) -> float:
    """The factor of a unit such as `%`, if the expression is plainly a share or a rate instead."""
    factor = wanted.scale * (wanted.time if timed else 1)
    uses = Uses(value, model.scope.units)
    used = [each for x in walk([value]) if (each := uses.parameter(x))]
    numbers = [n for x in walk([value]) if (n := uses.number(x))]
    base = [x for x in used if x.factor == 1 and (x.share or x.power)]
    if factor == 1 or not base or any(x.factor == wanted.factor for x in used):
        return 1.0
    if any(near(x, factor) or near(x, 1 / factor) for x in numbers):
        return 1.0
    fields = {"text": text, "unit": wanted.unit, "factor": f"{1 / factor:.8g}"}
    sizes = {1.0, *(x.size for x in base)}
    if base == used and all(x.number in sizes for x in walk([value]) if not x.uses):
        note(_('"{text}" is multiplied by {factor}, to be in "{unit}".', **fields))
        return factor
    warn(
        _('"{text}" is taken to give a number in "{unit}" as it stands.', **fields),
        _("If it does not, multiply it by {factor}.", factor=fields["factor"]),
    )
    return 1.0


def _in_model_time(model: Model, value: Expr) -> bool:
    """Whether a parameter in it has a unit of time, or is one that the flows may use as a rate."""
    flowing = set(names_in([each.size for each in model.flows], "parameter"))
    units = {x.name: named_time(x.unit, model.clock) for x in model.parameters}
    return any(
        units[name].power or (name in flowing and not units[name].share)
        for name in names_in([value], "parameter")
    )


def _check_kind(model: Model, text: str, wanted: Power) -> None:
    powers = {base_name(x.name): declared_power(x.unit, model.clock) for x in model.parameters}
    found = power_of_time(parse(text), powers)
    if not isinstance(found, Undeclared) and not isinstance(wanted, Undeclared) and found != wanted:
        raise EndemicaError(
            _(
                '"{text}" is {given}, but {wanted} is needed.',
                text=text,
                given=kind(found),
                wanted=kind(wanted),
            ),
            _("Check the units of its parameters. A probability is not a rate."),
        )
