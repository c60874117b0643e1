"""Point out an output whose unit is not that of its expression. No unit converts an output."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from endemica.common.language import _
from endemica.common.message import EndemicaError, Place, warn
from endemica.model.conversions import near
from endemica.model.declarations import time_name
from endemica.model.definition import Model
from endemica.model.document import Document
from endemica.model.expr import FLOWS, STATES, Expr, base_name
from endemica.model.schema import OutputEntry
from endemica.model.syntax import Call, Name, Number, Syntax, Terms
from endemica.model.unit_text import respelt
from endemica.model.units import Clock, kind, read_unit
from endemica.model.uses import Declared, Role, counts_people


class Dimension(NamedTuple):
    """A power of time, and the `factor` that the expression's own numbers multiply it by.

    It is not `sure` if it holds a parameter with no unit. `plain` are the values of those.
    """

    power: int = 0
    factor: float = 1.0
    sure: bool = True
    ratio: bool = False
    plain: tuple[float, ...] = ()


Dimensions = Mapping[str, Dimension | None]


def output_role(
    entry: OutputEntry, value: Expr, declared: Mapping[str, Declared], clock: Clock
) -> Role:
    """A count or a proportion is plain. A parameter shown alone keeps the unit that it has."""
    unit = read_unit(entry.unit, Clock(clock.unit, clock.step or 1.0), loose=True)
    if not entry.unit and not entry.cumulative and (own := declared.get(str(entry.value))):
        return Role(shown=(own.scale, own.time))
    rate = entry.cumulative and value.uses & (STATES | FLOWS) == STATES and not clock.step
    plain = unit.scale == 1 and (unit.share or counts_people(value, declared))
    return Role(plain, -1 if rate and not unit.power else None, (unit.scale, unit.size))


def check_outputs(
    model: Model,
    entries: Mapping[str, OutputEntry],
    formulas: Mapping[str, Syntax],
    trees: Mapping[str, Syntax],
    document: Document,
) -> None:
    """`trees` are the outputs' expressions, each after those that it uses."""
    clock, step = model.clock, model.clock.step or 1.0
    known: dict[str, Dimension | None] = {
        **{base_name(x.name): Dimension(-1, step) for x in model.flows},
        **{base_name(x.name): Dimension() for x in model.compartments},
        **{name: _of_parameter(x, clock) for name, x in model.scope.units.items()},
        "t": Dimension(1),
        "step": Dimension(1, 1 / step) if clock.step else None,
    }
    for name, tree in formulas.items():
        known[name] = _dimension(tree, known)
    for name, tree in trees.items():
        found = _dimension(tree, known)
        if found and entries[name].cumulative:
            factor = found.factor / step if found.power < 0 else found.factor
            found = found._replace(power=found.power + 1, factor=factor)
        _check(name, entries[name].unit, found, clock, document.place("outputs", name))
        known.setdefault(name, found)


def _of_parameter(each: Declared, clock: Clock) -> Dimension | None:
    unit = read_unit(each.unit, clock)
    if each.factor != 1:
        return None
    if unit.power:
        return Dimension(unit.power, 1 / unit.size if unit.per_step else 1.0)
    if each.unit:
        return Dimension(sure=unit.share or each.people)
    return Dimension(sure=False, plain=(each.value,))


def _dimension(tree: Syntax, known: Dimensions) -> Dimension | None:
    """None if it cannot be told."""
    if isinstance(tree, Number):
        return Dimension(factor=tree.value) if 0 < tree.value < 1e30 else None
    if isinstance(tree, Name):
        return known.get(tree.name)
    if isinstance(tree, Call) and tree.function in ("sum", "abs"):
        return _dimension(tree.args[0], known)
    if not isinstance(tree, Terms):
        return None
    signs = [-1 if sign == "/" else 1 for sign in ("", *tree.signs)]
    parts = [
        (x, s) for arg, s in zip(tree.args, signs, strict=True) if (x := _dimension(arg, known))
    ]
    if len(parts) < len(tree.args):
        return None
    if tree.signs[0] in "+-":
        best = max((x for x, _sign in parts), key=lambda x: x.sure)
        alike = all(
            x.factor == best.factor and (x.power == best.power or not x.sure) for x, _sign in parts
        )
        return best if alike else None
    factor = math.prod(x.factor**sign for x, sign in parts)
    found = Dimension(
        sum(x.power * sign for x, sign in parts),
        factor,
        all(x.sure for x, _sign in parts),
        any(x.ratio or (sign < 0 and not x.power and x.factor == 1) for x, sign in parts),
        tuple({value**sign: 0 for x, sign in parts for value in x.plain if sign > 0 or value > 1}),
    )
    return found if 1e-30 < factor < 1e30 else None


def _check(name: str, text: str, found: Dimension | None, clock: Clock, place: Place) -> None:
    if meant := respelt(text):
        warn(
            _('The unit "{text}" is not known.', text=text),
            _('Did you mean "{name}"?', name=meant),
            place,
        )
    try:
        unit = read_unit(meant or text, clock, loose=True)
    except EndemicaError:
        return
    if found is None or not (unit.power or unit.share or unit.scale < 1):
        return
    if found.power != unit.power:
        # A number in it may stand for a rate or for a length of time.
        if found.sure and found.factor == 1 and (unit.power or unit.share) and not clock.step:
            warn(
                _(
                    'The output "{name}" has the unit "{unit}", but its expression is {given}.',
                    name=name,
                    unit=text,
                    given=kind(found.power),
                ),
                _("Correct the unit or the expression."),
                place,
            )
        return
    time, scale = 1 / unit.size, 1 / unit.scale if found.ratio else 1.0
    needed = time * scale
    if any(
        near(found.factor * x, y)
        for x in (1, *found.plain)
        for y in (needed, 1 / unit.size / unit.scale)
    ):
        return
    # Any other factor may be meant: a share that is reported, say.
    lengths = [clock.length(x) ** -unit.power for x in ("day", "week", "month", "year")]
    lengths += [x / y for x in lengths for y in lengths]
    bases = (100, 1e3, 1e4, 1e5) if scale != 1 or (unit.share and found.ratio) else ()
    slips = [x * y for x in (1, clock.step or 1, *lengths) for y in {1, scale, *bases}]
    if (found.sure or unit.power or scale != 1) and any(near(found.factor, x) for x in slips):
        warn(
            _(
                'The output "{name}" has the unit "{unit}", but is not converted to it: an'
                " expression gives plain numbers, in the model's unit of time ({time}).",
                name=name,
                unit=text,
                time=time_name(clock.unit),
            ),
            _(
                "Multiply its expression by {factor}, or correct the unit.",
                factor=f"{needed / found.factor:.8g}",
            ),
            place,
        )
