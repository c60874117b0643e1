"""Apply a declared scale, or a time such as "wks", where an expression plainly wants it.

An expression may be written for the number as it stands (`1 - coverage / 100`), and the unit be
only a label to its author. So that number reaches it, unless its use shows otherwise.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

from endemica.common.language import _, file_text
from endemica.common.message import note, warn
from endemica.model.algebra import substitute
from endemica.model.expr import NOW, Expr, base_name, names_in, parameter
from endemica.model.uses import Declared, Role, Use, Uses, counts_people

Factors = dict[str, tuple[float, float]]


def converted(
    values: Collection[Expr], declared: Mapping[str, Declared], role: Role
) -> Sequence[Expr]:
    """The levels of one expression, with the conversions that it wants."""
    factors = conversions(next(iter(values)), declared, role) if values else {}
    return scaled(values, factors)


def scaled(values: Collection[Expr], factors: Factors) -> Sequence[Expr]:
    if not factors:
        return list(values)
    changes = {
        parameter(name): parameter(name) * math.prod(factors.get(base_name(name), ()))
        for name in names_in(values, "parameter")
    }
    return substitute(values, changes)


def conversions(value: Expr, declared: Mapping[str, Declared], role: Role) -> Factors:
    """By parameter, the factors of scale and of time to apply. It says what it decides."""
    if not any(each.matters for each in declared.values()):
        return {}
    uses = Uses(value, declared)
    found = {}
    for name, some in uses.of_parameters(role).items():
        each = declared[name]
        for use in some:
            _check_twice(each, use, uses)
        if each.factor != 1:
            scale, time = map(set, zip(*(_verdicts(each, x, uses) for x in some), strict=True))
            found[name] = _decide(each, scale, time)
    return {name: factors for name, factors in found.items() if factors != (1, 1)}


def _verdicts(each: Declared, use: Use, uses: Uses) -> tuple[str, str]:
    """For its scale and its time: "plain", "done" by hand, with another "number", or "unclear"."""
    numbers = {x: n**sign for x, sign in use.around if (n := uses.number(x)) is not None}
    # `100 * coverage` is not a percentage as `coverage` is.
    shown = [x for x in use.shown if not any(near(x * y, 1) for y in numbers.values())]
    found = [*_products([*(uses.powers(use.around)), *shown]), 1.0]
    alike = [(other, sign) for x, sign in use.around if (other := uses.scaled_by(x))]
    scale = each.scale ** (use.sign + sum(s for x, s in alike if x.scale == each.scale))
    time = each.time ** (use.sign + sum(s for x, s in alike if x.time == each.time))
    both = any(near(x, scale * time) for x in found) and scale != 1 != time
    done = both or any(math.isclose(x, scale) for x in found), both or _among(time, found)
    applied = [x for x in (scale, time) if x != 1]
    left = [x for x, n in numbers.items() if not (uses.is_pure(x) or _among(n, applied))]
    pure = not left and all(x in numbers or uses.is_pure(x) for x, _sign in use.around)
    # In `p / N`, the people may be the 1000 of "per 1000".
    whole = use.sign > 0 and sum(s for x, s in use.around if counts_people(x, uses.declared)) >= 0
    plain = (
        pure and whole and (use.plain or (use.gain and each.percent)),
        pure and use.power == each.power * use.sign,
    )
    rest = "number" if left else "unclear"
    first, second = (
        "done" if x else "plain" if y else rest for x, y in zip(done, plain, strict=True)
    )
    return first, second


def _decide(each: Declared, scales: set[str], times: set[str]) -> tuple[float, float]:
    """One reading holds throughout an expression."""
    plain = scales == {"plain"} and each.scale < 1
    as_share = each.given_as_share and "done" not in scales
    as_rate = each.power < 0 and each.scale < 1 and scales <= {"plain", "unclear"}
    scale = each.scale if plain or as_share or as_rate else 1.0
    time = each.time if times == {"plain"} else 1.0
    left = (1 if scales == {"done"} else each.scale / scale) * (
        1 if times == {"done"} else each.time / time
    )
    fields = {"name": each.name, "unit": file_text(each.unit)}
    if left != 1 and (scale * time == 1 or plain or as_share or time != 1):
        warn(
            _(
                '{name} is in "{unit}", and an expression does not show whether it allows for that.'
                " It receives the number as written, not {converted}.",
                converted=_written(each.name, left),
                **fields,
            ),
            _(
                "To convert it, write {converted} there. If the number is meant as it stands,"
                " remove the unit.",
                converted=_written(each.name, left),
            ),
            each.place,
        )
    elif scale != 1 and not (plain or as_share):
        warn(
            _(
                '{name} is in "{unit}", and an expression does not show whether it allows for that.'
                " It receives {converted}.",
                converted=_written(each.name, scale),
                **fields,
            ),
            _(
                "To confirm this, write {converted} there. If the number is meant as it stands,"
                " take the scale out of the unit.",
                converted=_written(each.name, each.factor),
            ),
            each.place,
        )
    elif scale == 0.01 and not each.power and 0 < each.value < 1:
        warn(
            _(
                '{name} is in "{unit}", so {value} means {value}%, not {other}%.',
                value=f"{each.value:g}",
                other=f"{each.value * 100:g}",
                **fields,
            ),
            _('Write it with its sign, as in "{value}%".', value=f"{each.value:g}"),
            each.place,
        )
    elif scale * time != 1:
        note(
            _(
                '{name} is in "{unit}", so an expression that does not convert it receives'
                " {converted}.",
                converted=_written(each.name, scale * time),
                **fields,
            )
        )
    return scale, time


def _check_twice(each: Declared, use: Use, uses: Uses) -> None:
    """Point out a conversion by hand of what is converted in any case: "2 / year", "20%"."""
    found = _products(uses.powers(use.around, sure=True))
    scale, time = each.typed_scale**use.sign, each.typed_time**use.sign
    seasonal = any(x is NOW for x, _sign in use.around)
    if (scale != 1 and any(math.isclose(x, scale) for x in found)) or (
        not (near(time, 1) or seasonal)
        and (_among(time, found) or _among(time * scale * each.scale**use.sign, found))
    ):
        warn(
            _(
                "{name} seems to be converted twice: it has a unit, so expressions receive it"
                " already converted.",
                name=each.name,
            ),
            _("Take the conversion out of the expression, or give the number no unit."),
        )


def _products(numbers: Sequence[float]) -> list[float]:
    return [*numbers, *map(math.prod, combinations(numbers[:20], 2)), math.prod(numbers)]


def _among(number: float, numbers: Sequence[float]) -> bool:
    return any(near(x, number) for x in numbers)


def _written(name: str, factor: float) -> str:
    return f"{name} * {factor:.6g}" if factor > 1 else f"{name} / {1 / factor:.8g}"


def near(one: float, other: float) -> bool:
    """Equal but for the rounding of a month to 30 days, or of a year to 52 weeks."""
    return math.isclose(one, other, rel_tol=0.02)
