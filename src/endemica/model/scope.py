"""Names and groups: a syntax tree to one expression for each level of its groups."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

from endemica.common import limits
from endemica.common.language import _
from endemica.common.message import EndemicaError, suggest
from endemica.model.expr import Expr, apply, combine, constant, total
from endemica.model.syntax import Call, Name, Number, Syntax, Terms
from endemica.model.uses import Declared

Groups = Mapping[str, tuple[str, ...]]
Levels = tuple[str, ...]

# A mixing matrix runs over one group twice. Its second axis is the group's name with this mark.
OTHER = "'"

# What an expression spells otherwise than the graph does.
_SPELLINGS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "<": "lt", "<=": "le", "ln": "log"}


class FaultyName(Exception):
    """An expression cannot be checked, since a name that it uses has a fault of its own."""


@dataclass(frozen=True, eq=False)
class Grouped:
    """An expression for each combination of the levels of `axes`. With no axis, just one."""

    axes: tuple[str, ...]
    cells: Mapping[Levels, Expr]

    def at(self, levels: Mapping[str, str]) -> Expr:
        return self.cells[tuple(levels[axis] for axis in self.axes)]


def single(expression: Expr) -> Grouped:
    return Grouped((), {(): expression})


def cell_name(name: str, levels: Sequence[str]) -> str:
    return f"{name}[{','.join(levels)}]" if levels else name


def combinations(groups: Groups, axes: Sequence[str]) -> Iterator[dict[str, str]]:
    levels = [groups[axis.removesuffix(OTHER)] for axis in axes]
    if math.prod(map(len, levels)) > limits.MODEL_TERMS:
        raise too_many_terms()
    return (dict(zip(axes, cell, strict=True)) for cell in product(*levels))


def too_many_terms() -> EndemicaError:
    return EndemicaError(
        _("The groups make more than {limit} terms.", limit=limits.MODEL_TERMS),
        _("Use fewer groups or fewer levels."),
    )


def too_many_states() -> EndemicaError:
    return EndemicaError(
        _("The model has more than {limit} states.", limit=limits.STATES),
        _("Use fewer groups or fewer levels."),
    )


def varies_by(text: float | str, group: str) -> EndemicaError:
    return EndemicaError(
        _('"{text}" varies by {group}.', text=text, group=group),
        _("Add it up with sum(…) or mix(…), or pick a level in brackets."),
    )


@dataclass(frozen=True, eq=False)
class Scope:
    """What each name means. A name in `ambiguous` has two meanings and cannot be used."""

    groups: Groups
    names: Mapping[str, Grouped]
    ambiguous: frozenset[str] = frozenset()
    # Names that are defined but not yet resolved, so that a misspelling of one is still found.
    declared: Sequence[str] = ()
    spent: list[int] = field(default_factory=lambda: [0])
    faulty: set[str] = field(default_factory=set)
    units: Mapping[str, Declared] = field(default_factory=dict)

    @cached_property
    def _members(self) -> dict[str, frozenset[str]]:
        return {group: frozenset(levels) for group, levels in self.groups.items()}

    def resolve(self, tree: Syntax) -> Grouped:
        if isinstance(tree, Number):
            return single(_finite(constant(tree.value)))
        if isinstance(tree, Name):
            return self.look_up(tree)
        if isinstance(tree, Call) and tree.function == "sum":
            summed = self.resolve(tree.args[0])
            return self._sum(summed, [self._axis(arg, summed) for arg in tree.args[1:]])
        args = [self.resolve(arg) for arg in tree.args]
        if isinstance(tree, Terms):
            result = args[0]
            for sign, arg in zip(tree.signs, args[1:], strict=True):
                result = self._each(sign, result, arg)
            return result
        return self._mix(*args) if tree.function == "mix" else self._each(tree.function, *args)

    def look_up(self, name: Name) -> Grouped:
        if name.name in self.faulty:
            raise FaultyName
        if name.name in self.ambiguous:
            raise EndemicaError(
                _('"{name}" names two things, so its meaning here is unclear.', name=name.name),
                _("Rename one of them."),
            )
        if name.name not in self.names:
            raise EndemicaError(
                _('The name "{name}" is not defined.', name=name.name),
                _(
                    "{suggestion} If it is new, add it under [parameters].",
                    suggestion=suggest(name.name, dict.fromkeys([*self.declared, *self.names])),
                ),
            )
        found = self.names[name.name]
        fixed = self.fix_levels(name, found.axes)
        if not fixed:
            return found
        free = tuple(axis for axis in found.axes if axis not in fixed)
        return self._build(free, lambda levels: found.at(levels | fixed))

    def fix_levels(self, name: Name, axes: Sequence[str]) -> dict[str, str]:
        """The axis that each level in a name's brackets belongs to."""
        fixed: dict[str, str] = {}
        for position, level in enumerate(name.levels):
            open_axes = [axes[position]] if len(name.levels) == len(axes) else axes
            open_axes = [axis for axis in open_axes if axis not in fixed]
            fitting = [a for a in open_axes if level in self._members[a.removesuffix(OTHER)]]
            if len(fitting) != 1:
                known = [x for axis in open_axes for x in self.groups[axis.removesuffix(OTHER)]]
                raise EndemicaError(
                    _('"{level}" does not pick one level of {name}.', level=level, name=name.name),
                    suggest(level, known)
                    if known and not fitting
                    else _("In brackets, give one level for each group in its `by`, in order."),
                )
            fixed[fitting[0]] = level
        return fixed

    def spend(self, axes: Sequence[str], *, uses: int = 0) -> None:
        """Count a term for each combination of levels, if there is room for them and their uses."""
        terms = math.prod(len(self.groups[axis.removesuffix(OTHER)]) for axis in axes)
        self.spent[0] += terms
        if self.spent[0] + uses * terms > limits.MODEL_TERMS:
            raise too_many_terms()

    def _build(self, axes: tuple[str, ...], cell: Callable[[dict[str, str]], Expr]) -> Grouped:
        self.spend(axes)
        return Grouped(axes, {tuple(x.values()): cell(x) for x in combinations(self.groups, axes)})

    def _each(self, function: str, *args: Grouped) -> Grouped:
        axes = tuple(dict.fromkeys(axis for arg in args for axis in arg.axes))
        return self._build(axes, lambda x: _finite(_call(function, [arg.at(x) for arg in args])))

    def _axis(self, tree: Syntax, summed: Grouped) -> str:
        if isinstance(tree, Name) and tree.name in summed.axes:
            return tree.name
        raise EndemicaError(
            _("After its first argument, sum(…) takes groups by which that argument varies."),
            _("Write sum(I) or sum(I, age). To add terms, write a + b."),
        )

    def _sum(self, summed: Grouped, over: Sequence[str]) -> Grouped:
        over = list(dict.fromkeys(over)) or summed.axes
        kept = tuple(axis for axis in summed.axes if axis not in over)
        return self._build(
            kept, lambda x: total(summed.at(x | y) for y in combinations(self.groups, over))
        )

    def _mix(self, matrix: Grouped, values: Grouped) -> Grouped:
        others = [axis for axis in matrix.axes if axis.endswith(OTHER)]
        if not others or any(axis.endswith(OTHER) for axis in values.axes):
            raise EndemicaError(
                _("mix(…) takes a mixing matrix, then a quantity by group."),
                _('Declare the matrix with one group twice: by = ["age", "age"].'),
            )
        axes = tuple(axis + OTHER if axis + OTHER in others else axis for axis in values.axes)
        return self._sum(self._each("mul", matrix, Grouped(axes, values.cells)), others)


def _call(function: str, args: list[Expr]) -> Expr:
    match function:
        case "log10":
            return apply("log", *args) / math.log(10)
        case "tanh":
            return 1 - 2 / (apply("exp", 2 * args[0]) + 1)
        case "min" | "max":
            return combine(function, args)
        case ">" | ">=":
            return apply("lt" if function == ">" else "le", *reversed(args))
        case _:
            return apply(_SPELLINGS.get(function, function), *args)


def _finite(expression: Expr) -> Expr:
    last = expression.args[-1] if expression.op == "div" else None
    if not math.isfinite(expression.number) or last is constant(0):
        raise EndemicaError(
            _("Part of the expression is too large, or has no value."),
            _("Look for a division by 0, a huge power, or a logarithm or root of a negative."),
        )
    return expression
