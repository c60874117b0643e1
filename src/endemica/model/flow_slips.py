"""Point out a flow whose `rate` looks like its total, or whose `total` looks like its rate."""

import math
import re
from collections.abc import Iterator

from endemica.common.language import _
from endemica.common.message import warn
from endemica.model.algebra import substitute
from endemica.model.declarations import time_name
from endemica.model.definition import Flow, Model
from endemica.model.expr import (
    NOW,
    STATES,
    ZERO,
    Expr,
    base_name,
    constant,
    names_in,
    parameter,
    state,
    walk,
)
from endemica.model.unit_text import read_words, respelt
from endemica.model.uses import people_power

# Flows whose rate for each one does grow with their own compartment.
_CROWDING = re.compile(r"pair|coupl|partn|mating|crowd|dens|logist|comp[eé]t|cannib", re.IGNORECASE)
# A divisor with no unit that is this large is taken for a population or a carrying capacity.
MANY = 50


def check_flows(model: Model) -> None:
    # The levels of one entry share its expression, so the first speaks for all.
    flows = {base_name(each.name): each for each in reversed(model.flows) if each.source}
    if not flows:
        return
    reader = _Reader(model)
    key = "rate" if model.clock.step is None else "probability"
    for name, each in reversed(flows.items()):
        fields = {"name": name, "key": key, "source": base_name(each.source or "")}
        if each.per_head is not None and model.clock.step is None:
            check_has_time(model, each.per_head)
        if each.per_head is not None and reader.is_total(each, each.per_head):
            warn(
                _(
                    'The {key} of "{name}" is multiplied by {source}. A {key} is for each one in'
                    " {source}, so {source} counts twice.",
                    **fields,
                ),
                _("Write total in place of {key}, or take {source} out of it.", **fields),
                each.place,
            )
        elif each.per_head is None and reader.is_per_head(each):
            warn(
                _(
                    'The total of "{name}" is not in proportion to {source}, and looks like a'
                    " {key} for each one in it.",
                    **fields,
                ),
                _(
                    "Write {key} in place of total. If it is a number of people, give its"
                    ' parameter a unit such as "people/day".',
                    **fields,
                ),
                each.place,
            )


def check_has_time(model: Model, value: Expr) -> None:
    """Point out an unknown unit, where no other gives a rate or a duration its time."""
    for term in [value] if value.uses & STATES else _parts(value, "add"):
        _check_term(model, term)


def _check_term(model: Model, value: Expr) -> None:
    used = [model.parameters_named(name)[0] for name in names_in([value], "parameter")]
    # A parameter with no unit may be the rate, unless the unknown one divides it as a duration.
    divisor = value.args[1] if value.op == "div" and not value.uses & STATES else None
    if not all(each.unit for each in used):
        used = [x for x in used if parameter(x.name) is divisor or read_words(x.unit).times]
    if any(read_words(each.unit).times for each in used):
        return
    for each in used:
        if read_words(each.unit).unknown and not respelt(each.unit):
            warn(
                _(
                    'The unit "{unit}" of {name} is not known, so it is taken to be in the model\'s'
                    " unit of time ({time}).",
                    unit=each.unit,
                    name=base_name(each.name),
                    time=time_name(model.clock.unit),
                ),
                _("Use hours, days, weeks, months or years, or give the number alone."),
                each.place,
            )
            return


class _Reader:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.units = {x.name: read_words(x.unit) for x in model.parameters}
        self.infected = {x.name for x in model.compartments if x.infected}
        self.starts = {x.name: x.initial for x in model.compartments}

    def is_total(self, flow: Flow, rate: Expr) -> bool:
        source = flow.source or ""
        if not _vanishes(rate, source):
            return False
        if flow.infects:
            return True
        used = names_in([rate], "parameter")
        if _CROWDING.search(f"{flow.name} {flow.label} {flow.text}"):
            return False
        large = [x for x in used if not self.units[x].times and self.model.defaults[x] >= MANY]
        if people_power(rate, large) < 1:
            return False
        others = set(names_in([rate], "state")) - {source}
        if flow.target in self.infected and source not in self.infected and others & self.infected:
            return True
        if others or any(self.units[x].each for x in used):
            return False
        # Crowding has a tiny coefficient of its own, whereas a slip has an ordinary rate.
        plain = substitute([rate], {state(source): constant(1)})[0]
        shared = any(x.per_head is plain for x in self.model.flows)
        everyone = sum(map(self._number, self.starts.values()))
        period = 1 if self.model.clock.step else self.model.clock.length("day")
        fastest = self._number(plain) * everyone * period
        return shared or fastest >= 1 or (source in self.infected and bool(flow.target))

    def is_per_head(self, flow: Flow) -> bool:
        source, size = flow.source or "", flow.size
        if _vanishes(size, source):
            return False
        # `min(doses, S)` and `if(S > 0, doses, 0)` show that a fixed number is meant.
        guards = [x for x in walk([size]) if x.op in ("min", "max", "lt", "le", "exp", "pow")]
        if source in names_in(guards, "state"):
            return False
        states = names_in([size], "state")
        if flow.infects and self.infected.intersection(states):
            return True
        used = names_in([size], "parameter")
        if any(self.units[x].labels and not self.units[x].per_head for x in used):
            return False
        imported = flow.target in self.infected and source not in self.infected and not states
        if imported or people_power(size, ()) > 0:
            return False
        period = self.model.clock.length("day") if source in self.infected else 1.0
        return 0 < self._number(size) * min(period, 1) <= 1

    def _number(self, value: Expr) -> float:
        """At the start, with the file's own parameters."""
        (value,) = substitute(
            [value], {state(x): self.starts[x] for x in names_in([value], "state")}
        )
        given = {
            parameter(x): constant(self.model.defaults[x]) for x in names_in([value], "parameter")
        }
        (value,) = substitute([value], given | {NOW: ZERO})
        return value.number if value.op == "constant" else math.nan


def _vanishes(value: Expr, source: str) -> bool:
    """Whether the source multiplies the value. The rest, which may be vast, is left unread."""
    own = state(source)
    return any(
        all(own in _parts(term, "mul", "div") for term in _parts(factor, "add", "sub"))
        for factor in _parts(value, "mul", "div")
    )


def _parts(value: Expr, *operations: str) -> Iterator[Expr]:
    """The terms of a sum, or the factors of a product less its divisors."""
    stack, seen = [value], set()
    while stack:
        if (node := stack.pop()) not in seen:
            seen.add(node)
            if node.op in operations:
                stack += node.args[:1] if node.op == "div" else node.args
            else:
                yield node
