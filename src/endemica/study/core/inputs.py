"""What a study knows of its parameters, and the model's values that follow from it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import EndemicaError, note
from endemica.engine.evaluate import Evaluator
from endemica.model.conversions import is_product, multiplies_by
from endemica.model.definition import Model, Parameter
from endemica.model.dimensions import Power, Undeclared, declared_power, power_of_time
from endemica.model.expr import PARAMETERS, Expr, names_in
from endemica.model.extend import expression
from endemica.model.flow_slips import check_has_time
from endemica.model.scope import base_name
from endemica.model.syntax import NAME, Name, Number, Syntax, names_used, parse
from endemica.model.unit_text import read_words, respelt
from endemica.model.units import Unit, check_not_range, convert, kind, read_quantity, read_unit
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


def read_amount(model: Model, typed: float | str, unit: str = "") -> Expr:
    """A number, a text with a unit, or an expression in the parameters, as a value in `unit`."""
    if is_quantity(typed, unit, model):
        return expression(model, convert(typed, unit, model.clock))
    wanted = read_unit(unit, model.clock)
    value, as_written = _scaled(model, str(typed), wanted)
    if value.uses & ~PARAMETERS:
        raise EndemicaError(
            _('"{text}" changes as the model runs.', text=typed),
            _("Use only parameters and numbers here."),
        )
    _check_kind(model, str(typed), declared_power(unit, model.clock))
    if wanted.power and not wanted.per_step:
        check_has_time(model, value)
    if not as_written:
        value /= wanted.scale
    if wanted.per_step or wanted.size == 1:
        return value
    if _in_model_time(model, value):
        return value / wanted.size
    note(_('"{text}" has no unit of time, so it is read in {unit}.', text=typed, unit=unit))
    return value


def _scaled(model: Model, text: str, wanted: Unit) -> tuple[Expr, bool]:
    """The expression, and whether it is already in the unit's scale, as `100 * share` is."""
    tree, conversions, scale = parse(text), model.scope.conversions, wanted.scale
    as_written = scale >= 1 or _in_scale(model, tree, scale)
    same = [name for name, each in conversions.parameters.items() if each.scale == scale != 1]
    if not as_written or multiplies_by(tree, 1 / scale):
        same = []
    by_hand = {(name, "scale") for name in same}
    # Where nothing else has a time, "annual doses" is a count.
    used = set(names_used(tree))
    timed = {base_name(x.name): read_words(x.unit) for x in model.parameters}
    timed = {name: words for name, words in timed.items() if words.times and name in used}
    if not wanted.power and all(x.informal and not x.per_head for x in timed.values()):
        by_hand |= {(name, "time") for name in timed}
    value = expression(model, text, frozenset(by_hand))
    return model.inline([value])[0], as_written


def _in_scale(model: Model, tree: Syntax, scale: float) -> bool:
    """A term with no unit is in the scale of what it sets: the 10 of `coverage + 10`."""
    if isinstance(tree, Number):
        return tree.value > 1
    if multiplies_by(tree, 1 / scale):
        return True
    if not (isinstance(tree, Name) or is_product(tree)):
        return any(_in_scale(model, arg, scale) for arg in tree.args)
    used = set(names_used(tree))
    units = [read_unit(x.unit, model.clock) for x in model.parameters if base_name(x.name) in used]
    by_hand = not isinstance(tree, Name | Number) and model.scope.conversions.by_hand(tree)
    return bool(by_hand) or not any(x.share or x.power or x.scale != 1 for x in units)


def _in_model_time(model: Model, value: Expr) -> bool:
    """Whether a parameter in it has a unit of time, or is one that the flows may use as a rate."""
    flowing = set(names_in([each.size for each in model.flows], "parameter"))
    units = {x.name: read_unit(x.unit, model.clock) for x in model.parameters}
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
