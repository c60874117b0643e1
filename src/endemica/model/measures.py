"""Measures: changes to parameters and moves of people, over time.

`with_measures` writes a study's measures into the model once, each behind switches. A programme is
then only a list of jumps that set those switches, so all programmes share one compiled model.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property

from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.algebra import substitute
from endemica.model.definition import Model, Move
from endemica.model.effects import Effects
from endemica.model.expr import NOW, Expr, base_name, parameter
from endemica.model.flows import compartment_cells
from endemica.model.rounds import Jump, Measure, Schedule, at_full_strength, jumps_of, round_starts
from endemica.model.scope import Grouped
from endemica.model.scope import combinations as level_combinations

__all__ = ["Jump", "Measure", "Schedule", "at_full_strength", "jumps_of", "round_starts"]


@dataclass(frozen=True, eq=False, kw_only=True)
class MeasuredModel(Model):
    """A model with measures written in. `plain` is the model without them."""

    plain: Model
    effects: Effects

    @cached_property
    def held(self) -> Model:
        """For a steady state: each parameter that measures change is held by a switch."""
        switches = {name: parameter(held_switch(name)) for name in self.changed}
        return replace(
            _rewritten(self.plain, {parameter(name): x for name, x in switches.items()}),
            switches=tuple(each.name for each in switches.values()),
            changed=switches,
        )


def held_switch(name: str) -> str:
    return f"{name}:held"


def make_moves(
    model: Model, measure: str, source: str, target: str | None, share: Expr
) -> tuple[Move, ...]:
    """The moves from one compartment to another, or to the outside, for each of their levels."""
    known = dict.fromkeys(base_name(each.name) for each in model.compartments)
    origin = compartment_cells(source, model.scope, known)
    end = None if target is None else compartment_cells(target, model.scope, known)
    if end is not None and not set(end.axes) <= set(origin.axes):
        raise EndemicaError(
            _("The move does not say which level of {name} it goes to.", name=target),
            _("Pick a level in brackets."),
        )
    pairs = [
        (origin.at(levels).name, end.at(levels).name if end else None)
        for levels in level_combinations(model.scope.groups, origin.axes)
    ]
    return tuple(Move(f"{measure}:{a}>{b or ''}", measure, a, b, share) for a, b in pairs)


def with_measures(model: Model, measures: Sequence[Measure]) -> MeasuredModel:
    """The model with these measures written in, all switched off.

    Initial states use the unchanged parameters.
    """
    effects = Effects(model, measures)
    written = replace(
        _rewritten(model, {parameter(name): value for name, value in effects.changed.items()}),
        moves=(*model.moves, *(move for measure in measures for move in measure.moves)),
        switches=(*model.switches, *effects.switches),
        changed={**model.changed, **effects.changed},
    )
    parts = {each.name: getattr(written, each.name) for each in fields(Model)}
    return MeasuredModel(**parts, plain=model, effects=effects)


def moves_of(model: Model, measure: str) -> list[Move]:
    """A measure's moves as a run makes them: a name in a share has its value in force."""
    moves = [each for each in model.moves if each.measure == measure]
    if not isinstance(model, MeasuredModel):
        return moves
    return [replace(each, share=model.effects.in_run(measure, "", each.share)) for each in moves]


def delayed(model: Model, lead: float) -> Model:
    """The model for a run that starts `lead` earlier, so that `t` is 0 that long into the run."""
    return _rewritten(model, {NOW: NOW - lead})


def _rewritten(model: Model, replacements: Mapping[Expr, Expr]) -> Model:
    """The model with parameters replaced in its flows, counters, outputs and names."""
    old = [
        *(x for each in model.flows for x in (each.size, each.per_head) if x is not None),
        *(x for each in model.counters for x in (each.per_time, *each.weights.values())),
        *(each.value for each in model.outputs),
        *(x for each in model.scope.names.values() for x in each.cells.values()),
    ]
    new = dict(zip(old, substitute(old, replacements), strict=True))
    names = {
        name: Grouped(each.axes, {levels: new[x] for levels, x in each.cells.items()})
        for name, each in model.scope.names.items()
    }
    return replace(
        model,
        flows=tuple(
            replace(x, size=new[x.size], per_head=x.per_head and new[x.per_head])
            for x in model.flows
        ),
        counters=tuple(
            replace(x, per_time=new[x.per_time], weights={k: new[w] for k, w in x.weights.items()})
            for x in model.counters
        ),
        outputs=tuple(replace(x, value=new[x.value]) for x in model.outputs),
        scope=replace(model.scope, names=names),
    )
