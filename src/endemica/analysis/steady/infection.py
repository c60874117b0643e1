"""Which compartments carry the infection, which flows pass it on, and who came from where."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from endemica.common.formats import listing
from endemica.common.language import _
from endemica.model.algebra import substitute
from endemica.model.definition import Flow, Model
from endemica.model.expr import STATES, ZERO, Expr, base_name, state, walk


@dataclass(frozen=True, eq=False)
class Infection:
    """`flows` count a generation. They are `guessed` if the file marks none.

    `hidden` are among `infected` although the file does not say so: only infection fills them, and
    they lead to infection with no new contact. `home` gives each infected or recovered compartment
    the susceptible one that its people came from, or None.
    """

    infected: tuple[str, ...]
    hidden: tuple[str, ...]
    flows: tuple[Flow, ...]
    guessed: bool
    home: Mapping[str, str | None]

    def remarks(self) -> Iterator[str]:
        if self.hidden:
            yield _(
                "Counted as infected, because its people become infectious with no new"
                " contact: {names}. Mark it with infected = true.",
                names=short_names(self.hidden),
            )
        if self.guessed and self.flows:
            yield _(
                "No flow is marked infects = true, so R0 counts a generation at each of these:"
                " {names}. With a vector, mark only the infection of people to count from"
                " person to person.",
                names=short_names(each.name for each in self.flows),
            )


def short_names(names: Iterable[str]) -> str:
    """A list for a sentence, with each divided name once."""
    return listing(dict.fromkeys(map(base_name, names)))


@lru_cache(maxsize=16)
def infection_of(model: Model) -> Infection:
    marked = {each.name for each in model.compartments if each.infected}
    hidden = _hidden_carriers(model, marked)
    infected = marked | hidden
    contagious = _depending_on(model.flows, infected)
    entries = [x for x in model.flows if x.target in infected and x.source not in infected]
    contacts = [each for each in entries if each in contagious]
    of_people = [each for each in contacts if each.source is not None]
    flows = [each for each in model.flows if each.infects]
    return Infection(
        tuple(name for name in model.states if name in infected),
        tuple(name for name in model.states if name in hidden),
        tuple(flows or of_people or contacts),
        not flows,
        _homes(model, infected, of_people or [x for x in entries if x.source is not None]),
    )


def without(names: Iterable[str], expressions: Iterable[Expr]) -> list[Expr]:
    """The expressions when these compartments are empty."""
    return substitute(expressions, {state(name): ZERO for name in names})


def _depending_on(flows: Sequence[Flow], names: set[str]) -> set[Flow]:
    touched = {state(name) for name in names}
    for node in walk((each.size for each in flows), STATES):
        if not touched.isdisjoint(node.args):
            touched.add(node)
    return {each for each in flows if each.size in touched}


def _hidden_carriers(model: Model, infected: set[str]) -> set[str]:
    """Such as the exposed or those who relapse, left unmarked: R0 would miss their cases."""
    contagious = _depending_on(model.flows, infected)
    unprompted = [x for x in model.flows if x not in contagious and x.source not in infected]
    if not any(each.source and each.target in infected for each in unprompted):
        return set()
    sizes = without(infected, (each.size for each in model.flows))
    feeders: dict[str | None, set[str | None]] = {each.target: set() for each in model.flows}
    for each, size in zip(model.flows, sizes, strict=True):
        if size is not ZERO:
            feeders[each.target].add(each.source)
    exposed = {each.source for each in model.flows if each in contagious or each.infects}
    if exposed <= infected:
        # With no contact to be infected by, those who fall ill unprompted are the susceptible.
        return set()
    candidates = {
        each.name
        for each in model.compartments
        if each.name in feeders and (each.initial is ZERO or each.name not in exposed)
    }
    empty = set(infected)
    while more := {name for name in candidates - empty if feeders[name] <= empty}:
        empty |= more
    carriers = set(infected)
    while more := {x.source for x in unprompted if x.source and x.target in carriers} & (
        empty - carriers
    ):
        carriers |= more
    return carriers - infected


def _homes(model: Model, infected: set[str], contacts: Sequence[Flow]) -> dict[str, str | None]:
    """Follow the flows back from each compartment to the nearest infection, and to its source.

    Among several sources the first declared wins, so the partly immune go back to the susceptible.
    """
    sources, before = defaultdict(list), defaultdict(list)
    for each in contacts:
        sources[each.target].append(each.source)
    susceptible = {each.source for each in contacts}
    for each in model.flows:
        if each.source is not None and each.source not in susceptible:
            before[each.target].append(each.source)
    order = {name: position for position, name in enumerate(model.states)}

    def nearest(name: str) -> str | None:
        seen, ring = {name}, {name}
        while ring:
            if found := [source for each in ring for source in sources[each] if source]:
                return min(found, key=order.__getitem__)
            ring = {earlier for each in ring for earlier in before[each]} - seen
            seen |= ring
        return None

    origin = {each.name: nearest(each.name) for each in model.compartments}
    homes: dict[str, str | None] = {}
    for name, home in origin.items():
        path = [name]
        while home is not None and home not in path:
            path.append(home)
            home = origin[home]
        # In a circle, such as two classes that recover into each other, the first declared is home.
        end = path[-1] if home is None else min(path[path.index(home) :], key=order.__getitem__)
        if end != name or name in infected:
            homes[name] = None if end == name else end
    return homes
