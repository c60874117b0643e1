"""Parameters that reach expressions converted, and expressions that convert them by hand."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from endemica.common.language import _, file_text
from endemica.common.message import note, warn
from endemica.model.syntax import Call, Name, Number, Syntax, Terms, names_used

# The conversions that an expression makes itself: a parameter's name, and "scale" or "time".
ByHand = frozenset[tuple[str, str]]
_CHOICES = ("min", "max", "if")
_COMPARISONS = ("<", "<=", ">", ">=")


@dataclass(frozen=True)
class Conversion:
    """An expression receives a parameter's number times `scale` and `time`.

    `typed_scale` and `typed_time` are from the unit in which its value was typed. `value` is that
    value, if it is a bare number.
    """

    unit: str
    scale: float
    time: float
    typed_scale: float
    typed_time: float
    informal: bool
    value: float

    def factor(self, name: str, by_hand: ByHand) -> float:
        # A whole model may be in thousands of people, so a multiple is left as it is.
        as_written = (name, "scale") in by_hand or self.is_multiple
        return (1 if as_written else self.scale) * (1 if (name, "time") in by_hand else self.time)

    def without_time(self) -> "Conversion":
        return replace(self, time=1.0, typed_time=1.0, informal=False)

    @property
    def is_multiple(self) -> bool:
        return self.scale > 1 and "%" not in self.unit

    def explain(self, name: str, by_hand: ByHand) -> None:
        if self.scale == 1 or (name, "scale") in by_hand:
            return
        fields = {"name": name, "unit": file_text(self.unit)}
        if self.is_multiple:
            warn(
                _('{name} is in "{unit}", but expressions receive its number as it is.', **fields),
                _("Give the whole number, or multiply it in the expression."),
            )
        elif self.scale == 0.01 and self.time == 1 and 0 < self.value < 1:
            warn(
                _(
                    '{name} is in "{unit}", so {value} means {value}%, not {other}%.',
                    value=f"{self.value:g}",
                    other=f"{self.value * 100:g}",
                    **fields,
                ),
                _('Write it with its sign, as in "{value}%".', value=f"{self.value:g}"),
            )
        else:
            note(
                _(
                    '{name} is in "{unit}", so expressions receive it divided by {base}.',
                    base=f"{1 / self.scale:.10g}",
                    **fields,
                )
            )


@dataclass(frozen=True)
class Conversions:
    """Each converted parameter, and the formulas through which expressions may use one."""

    parameters: dict[str, Conversion] = field(default_factory=dict)
    formulas: dict[str, Syntax] = field(default_factory=dict)
    # Parameters that are there to convert: `days_per_year`.
    constants: dict[str, float] = field(default_factory=dict)
    # The converted parameters that each formula holds as factors, with their exponents.
    _held: dict[str, set[tuple[str, int]]] = field(default_factory=dict)

    def adding(self, more: Mapping[str, Conversion]) -> "Conversions":
        return replace(self, parameters={**self.parameters, **more}, constants={**self.constants})

    def add_constant(self, name: str, typed: object) -> None:
        if isinstance(typed, float) and (near(typed, 365) or re.search("^(days|jours)_", name)):
            self.constants[name] = typed

    def add_formula(self, name: str, tree: Syntax) -> None:
        self.formulas[name], self._held[name] = tree, set(self.held(tree))

    def held(self, tree: Syntax, sign: int = 1) -> Iterator[tuple[str, int]]:
        """The converted parameters that multiply (1) or divide (-1) a term of the expression."""
        if isinstance(tree, Name):
            own = {(tree.name, 1)} if tree.name in self.parameters else self._held.get(tree.name)
            yield from ((name, sign * exponent) for name, exponent in own or ())
        elif isinstance(tree, Terms):
            for arg, exponent in signed(tree):
                yield from self.held(arg, sign * exponent)
        elif isinstance(tree, Call) and tree.function in (*_CHOICES, "neg", "abs", "sum", "mix"):
            for arg in tree.args[tree.function == "if" :]:
                yield from self.held(arg, sign)

    def by_hand(self, tree: Terms | Call) -> ByHand:
        """What this one operation converts: `coverage / 100`, or `coverage > 80`."""
        if not self.parameters:
            return frozenset()
        if is_product(tree):
            return frozenset(self._in_product(tree))
        if isinstance(tree, Call) and tree.function not in ("min", "max", *_COMPARISONS):
            return frozenset()
        names = [x.name for x in tree.args if isinstance(x, Name) and x.name in self.parameters]
        return frozenset(
            (name, "scale")
            for name in names
            if (scale := self.parameters[name].scale) < 1
            and any(self._in_scale(arg, scale) for arg in tree.args)
        )

    def _in_product(self, tree: Syntax) -> Iterator[tuple[str, str]]:
        numbers = [x**sign for arg, sign in signed(tree) if (x := self._number(arg))]
        numbers.append(math.prod(numbers))
        for name, sign in sorted(set(self.held(tree))):
            each, found = self.parameters[name], [x**sign for x in numbers if 0 < x < math.inf]
            scale, time = each.typed_scale, each.typed_time
            both = scale != 1 != time and any(near(x, scale * time) for x in found)
            scaled = any(math.isclose(x, scale**n) for x in found for n in (1, 2, 3))
            if scale != 1 and (both or scaled):
                if scale == each.scale:
                    yield name, "scale"
                else:
                    _converted_twice(name)
            if not near(time, 1) and (both or any(near(x, time) for x in found)):
                if each.informal:
                    yield name, "time"
                elif "t" not in names_used(tree):
                    _converted_twice(name)

    def _number(self, tree: Syntax) -> float:
        """The value of a factor such as 100 or (1 / 365); 0 for any other."""
        if isinstance(tree, Name):
            tree = self.formulas.get(tree.name, Number(self.constants.get(tree.name, 0.0)))
        if isinstance(tree, Number):
            return tree.value if tree.value > 1e-100 else 0.0
        parts = signed(tree) if is_product(tree) else []
        numbers = [x.value**sign for x, sign in parts if isinstance(x, Number) and x.value > 1e-100]
        return math.prod(numbers) if parts and len(numbers) == len(parts) else 0.0

    def _in_scale(self, tree: Syntax, scale: float) -> bool:
        """Whether this is plainly no share: a number such as 80, or a product with 100."""
        if isinstance(tree, Name):
            tree = self.formulas.get(tree.name, tree)
        return tree.value > 2 if isinstance(tree, Number) else multiplies_by(tree, 1 / scale)

    def shown_as_written(self, tree: Syntax, scale: float) -> ByHand:
        """In an output of this scale, a factor that has the same one gives it to the result."""
        if scale == 1 or multiplies_by(tree, 1 / scale):
            return frozenset()
        factors = signed(tree) if is_product(tree) else [(tree, 1)]
        names = [x.name for x, sign in factors if isinstance(x, Name) and sign > 0]
        same = [x for x in names if x in self.parameters and self.parameters[x].scale == scale]
        return frozenset((name, "scale") for name in same[:1])


def _converted_twice(name: str) -> None:
    warn(
        _(
            "{name} seems to be converted twice: it has a unit, so expressions receive it already"
            " converted.",
            name=name,
        ),
        _("Take the conversion out of the expression, or give the number no unit."),
    )


def is_product(tree: Syntax) -> bool:
    return isinstance(tree, Terms) and tree.signs[0] in "*/"


def signed(tree: Syntax) -> list[tuple[Syntax, int]]:
    """The terms of a sum or a product, each with -1 if it divides and otherwise 1."""
    if not isinstance(tree, Terms):
        return []
    return [
        (x, -1 if sign == "/" else 1) for x, sign in zip(tree.args, ("", *tree.signs), strict=True)
    ]


def multiplies_by(tree: Syntax, number: float) -> bool:
    """Whether this number multiplies any part of the expression."""
    if isinstance(tree, Number | Name):
        return False
    factors = signed(tree) if is_product(tree) else []
    here = (isinstance(x, Number) and s > 0 and math.isclose(x.value, number) for x, s in factors)
    return any(here) or any(multiplies_by(arg, number) for arg in tree.args)


def near(one: float, other: float) -> bool:
    """Equal but for the rounding of a month to 30 days, or of a year to 52 weeks."""
    return math.isclose(one, other, rel_tol=0.02)
