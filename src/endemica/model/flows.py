"""A flow's entry to one flow for each level of its groups."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from endemica.common.language import _
from endemica.common.message import EndemicaError, Place, suggest
from endemica.model.declarations import read_axes
from endemica.model.definition import Flow
from endemica.model.expr import ZERO, flow, state
from endemica.model.schema import FlowEntry
from endemica.model.scope import OTHER, Grouped, Scope, cell_name, combinations
from endemica.model.syntax import Name, parse


def flow_kind(name: str, entry: FlowEntry, *, chain: bool) -> str:
    """The key that gives the flow's size."""
    per_head = "probability" if chain else "rate"
    kinds = [kind for kind in ("rate", "probability", "total") if getattr(entry, kind) is not None]
    if len(kinds) != 1:
        raise EndemicaError(
            _('The flow "{name}" needs exactly one size.', name=name),
            _("Give either {key} or total.", key=per_head),
        )
    if kinds[0] == "rate" and chain:
        raise EndemicaError(
            _('The flow "{name}" has a rate, but a model with a step is a chain.', name=name),
            _("Give a probability per step, or remove step."),
        )
    if kinds[0] == "probability" and not chain:
        raise EndemicaError(
            _('The flow "{name}" has a probability, but the model has no step.', name=name),
            _('Give a rate, or make the model a chain with step = "21 days".'),
        )
    if entry.source is None and (kinds[0] != "total" or entry.to is None):
        raise EndemicaError(
            _('The flow "{name}" comes from no compartment.', name=name),
            _("Add from. For births or arrivals, give to and total."),
        )
    return kinds[0]


def compartment_cells(text: str, scope: Scope, compartments: Mapping[str, object]) -> Grouped:
    """The states that `from` or `to` names, such as `S` or `S[child]`."""
    try:
        tree = parse(text)
    except EndemicaError:
        tree = None
    if not isinstance(tree, Name) or tree.name not in compartments:
        raise EndemicaError(
            _('There is no compartment "{name}".', name=text), suggest(text, compartments)
        )
    return scope.look_up(tree)


def expand_flow(
    name: str,
    entry: FlowEntry,
    kind: str,
    amount: Grouped,
    ends: Sequence[Grouped | None],
    scope: Scope,
    place: Place,
) -> tuple[list[Flow], Grouped]:
    """The flows, and what the entry's name means in an expression."""
    source, target = ends
    axes = tuple(dict.fromkeys(axis for end in ends if end for axis in end.axes))
    for group in filter(None, (entry.next, entry.between)):
        read_axes([group], scope.groups)
        if (entry.next and entry.between) or not all(end and group in end.axes for end in ends):
            raise EndemicaError(
                _('The flow "{name}" cannot cross the group "{group}".', name=name, group=group),
                _("Give next or between, with a from and a to that are both divided by it."),
            )
    if entry.between:
        axes += (entry.between + OTHER,)
    if extra := [axis for axis in amount.axes if axis not in axes]:
        raise EndemicaError(
            _(
                'The size of "{name}" varies by {group}, but the flow does not.',
                name=name,
                group=extra[0].removesuffix(OTHER),
            ),
            _("Add it up with sum(…) or mix(…), or pick a level in brackets."),
        )
    flows = []
    meaning = {tuple(x.values()): ZERO for x in combinations(scope.groups, axes)}
    for levels, arrival in _crossings(entry, axes, scope):
        origin = source.at(levels).name if source else None
        destination = target.at(arrival).name if target else None
        if origin == destination:
            raise EndemicaError(
                _('The flow "{name}" goes from {state} to itself.', name=name, state=origin),
                _("Change from or to."),
            )
        value = amount.at(levels)
        per_head = None if kind == "total" else value
        flows.append(
            Flow(
                cell_name(name, list(levels.values())),
                origin,
                destination,
                per_head,
                value if per_head is None else per_head * state(origin or ""),
                entry.infects,
                as_text(getattr(entry, kind)),
                label=entry.label,
                place=place,
            )
        )
        meaning[tuple(levels.values())] = flow(flows[-1].name)
    return flows, Grouped(axes, meaning)


def as_text(expression: float | str) -> str:
    return expression if isinstance(expression, str) else repr(expression).removesuffix(".0")


def _crossings(
    entry: FlowEntry, axes: tuple[str, ...], scope: Scope
) -> Iterator[tuple[dict[str, str], dict[str, str]]]:
    """The levels that each flow leaves, and those it arrives at."""
    following = dict(pairwise(scope.groups[entry.next])) if entry.next else {}
    for levels in combinations(scope.groups, axes):
        if entry.next:
            if levels[entry.next] in following:
                yield levels, levels | {entry.next: following[levels[entry.next]]}
        elif entry.between:
            if levels[entry.between] != levels[entry.between + OTHER]:
                yield levels, levels | {entry.between: levels[entry.between + OTHER]}
        else:
            yield levels, levels
