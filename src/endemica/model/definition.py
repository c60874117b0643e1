"""A checked, immutable model.

Groups are already expanded (`I[child]` is a compartment like any other) and formulas are inlined,
so each expression holds only constants, parameters, states and time.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from endemica.common.language import _, file_text
from endemica.common.message import EndemicaError, Place, suggest
from endemica.model.algebra import substitute
from endemica.model.conversions import converted
from endemica.model.expr import ZERO, Expr, base_name, flow, parameter, state, total
from endemica.model.scope import Scope
from endemica.model.units import Clock
from endemica.model.uses import Role, counts_people


@dataclass(frozen=True, eq=False)
class Named:
    name: str
    label: str = field(default="", kw_only=True)
    place: Place | None = field(default=None, kw_only=True)

    @property
    def caption(self) -> str:
        """What to call it in a sentence or on a chart, in the language in force."""
        if not self.label:
            return self.name
        levels = self.name.removeprefix(base_name(self.name))
        return f"{file_text(self.label)} {levels}".strip()


@dataclass(frozen=True, eq=False)
class Compartment(Named):
    initial: Expr
    infected: bool = False
    text: str = ""


@dataclass(frozen=True, eq=False)
class Parameter(Named):
    """Its value and bounds are in `unit`. Expressions convert it to the model's time.

    `typed` is its value in the file, if that is in another unit and none was declared.
    """

    value: float
    unit: str = ""
    min: float = -math.inf
    max: float = math.inf
    symbol: str = ""
    source: str = ""
    lever: bool = True
    typed: str = ""


@dataclass(frozen=True, eq=False)
class Flow(Named):
    """`per_head` is a rate, or a chain's probability; None for a flow given as a total.

    `size` is people per unit of time, or per step in a chain. `text` is as the file has it.
    """

    source: str | None
    target: str | None
    per_head: Expr | None
    size: Expr
    infects: bool = False
    text: str = ""


@dataclass(frozen=True, eq=False)
class Move(Named):
    """A share of a compartment that a measure moves at once, at the start of each round."""

    measure: str
    source: str
    target: str | None
    share: Expr

    @property
    def size(self) -> Expr:
        return self.share * state(self.source)


@dataclass(frozen=True, eq=False)
class Counter(Named):
    """A running total, held as a state after the compartments.

    It gains `per_time` each unit of time, and a weight for each person through a flow or move.
    """

    per_time: Expr
    weights: Mapping[str, Expr]


@dataclass(frozen=True, eq=False)
class Output(Named):
    """`cumulative` if it depends on a counter, and so has no value at equilibrium."""

    value: Expr
    cumulative: bool = False
    unit: str = ""
    text: str = ""

    @property
    def counts(self) -> bool:
        """Whether it is a counter itself, whose levels add up, and not a ratio made from one."""
        return self.cumulative and self.value.op == "state"


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    clock: Clock
    compartments: tuple[Compartment, ...]
    parameters: tuple[Parameter, ...]
    flows: tuple[Flow, ...]
    outputs: tuple[Output, ...]
    counters: tuple[Counter, ...]
    formulas: Mapping[str, str]
    scope: Scope
    title: str = ""
    description: str = ""
    source: str = ""
    limits: tuple[str, ...] = ()
    # The file as read, to record or hash.
    text: str = ""
    # What measures add: their moves, the switches that jumps set (each 0 at the start, and used
    # as parameters), and the value in force of each parameter that they change.
    moves: tuple[Move, ...] = ()
    switches: tuple[str, ...] = ()
    changed: Mapping[str, Expr] = field(default_factory=dict)

    @cached_property
    def states(self) -> tuple[str, ...]:
        """The compartments, then the counters: the order of every state vector."""
        return tuple(each.name for each in (*self.compartments, *self.counters))

    @cached_property
    def defaults(self) -> Mapping[str, float]:
        return {p.name: p.value for p in self.parameters} | dict.fromkeys(self.switches, 0.0)

    @cached_property
    def changes(self) -> tuple[Expr, ...]:
        """Each state's derivative, or in a chain its increase over one step."""
        step = self.clock.step or 1.0
        return tuple(
            change + total(c.per_time * step for c in self.counters if c.name == name)
            for name, change in zip(self.states, self.net_effect(self.flows), strict=True)
        )

    def net_effect(self, flows: Iterable[Flow | Move]) -> list[Expr]:
        """What these flows or moves add to each state."""
        gains: dict[str | None, list[Expr]] = {name: [] for name in (None, *self.states)}
        losses: dict[str | None, list[Expr]] = {name: [] for name in gains}
        sizes = {}
        for each in flows:
            sizes[each.name] = each.size
            gains[each.target].append(each.size)
            losses[each.source].append(each.size)
        for counter in self.counters:
            gains[counter.name] = [w * sizes.get(x, ZERO) for x, w in counter.weights.items()]
        return [total(gains[name]) - total(losses[name]) for name in self.states]

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """What a simulation reports: the compartments, then the outputs."""
        return tuple(each.name for each in (*self.compartments, *self.outputs))

    @cached_property
    def totals(self) -> tuple[str, ...]:
        """The outputs that add up over time, each over all its groups where it can be."""
        names = (base_name(x.name) if x.counts else x.name for x in self.outputs if x.cumulative)
        return tuple(dict.fromkeys(names))

    def quantity(self, name: str) -> Expr:
        """An output or compartment. The name of a divided compartment or running total gives the
        sum over its groups.

        Failing those, a formula, a flow's size or a parameter's value in force.
        """
        if name in self._columns:
            return self._columns[name]
        if parts := [state(c.name) for c in self.compartments if base_name(c.name) == name]:
            return total(parts)
        if parts := [x.value for x in self.outputs if x.counts and base_name(x.name) == name]:
            return total(parts)
        if name in self.defaults:
            return self.changed.get(name, parameter(name))
        if sizes := [f.size for f in self.flows if name in (f.name, base_name(f.name))]:
            return total(sizes)
        if name in self.formulas and not self.scope.names[name].axes:
            value = self.scope.names[name].at({})
            role = Role(plain=counts_people(value, self.scope.units))
            return self.inline(converted([value], self.scope.units, role))[0]
        if levels := [x.name for x in self.outputs if base_name(x.name) == name]:
            raise EndemicaError(
                _('"{name}" has a value for each level of its group.', name=name),
                _(
                    'Pick a level, as in "{level}", or write an output for everyone with sum(…).',
                    level=levels[0],
                ),
            )
        raise EndemicaError(
            _('{model} has no output or compartment "{name}".', model=self.name, name=name),
            suggest(name, dict.fromkeys([*(x.name for x in self.outputs), *self.columns])),
        )

    def parameters_named(self, name: str) -> tuple[Parameter, ...]:
        """The parameter of this name, or all the levels of a divided one."""
        if found := self._parameters.get(name.replace(", ", ",")):
            return tuple(found)
        raise EndemicaError(
            _('{model} has no parameter "{name}".', model=self.name, name=name),
            _("It is a formula: change the parameters that it uses.")
            if name in self.formulas
            else suggest(name, self._parameters),
        )

    def inline(self, expressions: Iterable[Expr]) -> list[Expr]:
        """Expressions from `scope`, with each flow's name replaced by its size."""
        return substitute(expressions, {flow(each.name): each.size for each in self.flows})

    @cached_property
    def _columns(self) -> dict[str, Expr]:
        return {c.name: state(c.name) for c in self.compartments} | {
            output.name: output.value for output in self.outputs
        }

    @cached_property
    def _parameters(self) -> dict[str, list[Parameter]]:
        found: dict[str, list[Parameter]] = {}
        for each in self.parameters:
            for name in dict.fromkeys((base_name(each.name), each.name)):
                found.setdefault(name, []).append(each)
        return found
