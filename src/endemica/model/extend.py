"""What a study adds to a model: parameters of its own, expressions and running totals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.algebra import gradients, substitute
from endemica.model.declarations import check_name
from endemica.model.definition import Counter, Model, Output, Parameter
from endemica.model.expr import FLOWS, ZERO, Expr, constant, flow, names_in, parameter, state
from endemica.model.scope import single, varies_by
from endemica.model.syntax import parse


def expression(model: Model, text: float | str) -> Expr:
    """An expression in the model's names. Flows stay as names: see `Model.inline`."""
    if not isinstance(text, str):
        return constant(text)
    found = replace(model.scope, spent=[0]).resolve(parse(text))
    if found.axes:
        raise varies_by(text, found.axes[0])
    return found.at({})


def with_parameters(model: Model, parameters: Sequence[Parameter]) -> Model:
    """The model with more parameters, for expressions to use as they are."""
    for each in parameters:
        check_name(each.name)
        if each.name in model.scope.names:
            raise EndemicaError(
                _('"{name}" already has a meaning in the model.', name=each.name),
                _("Choose another name."),
                each.place,
            )
    names = {**model.scope.names, **{p.name: single(parameter(p.name)) for p in parameters}}
    return replace(
        model, parameters=(*model.parameters, *parameters), scope=replace(model.scope, names=names)
    )


def with_totals(model: Model, totals: Mapping[str, Expr]) -> Model:
    """The model with a cumulative output for each name.

    `flow(name)` in an expression counts the people through a flow or a move. The other terms are
    per unit of time.
    """
    counters = [make_counter(model, name, summed) for name, summed in totals.items()]
    outputs = [Output(name, state(name), cumulative=True) for name in totals]
    return replace(model, counters=(*model.counters, *counters), outputs=(*model.outputs, *outputs))


def make_counter(model: Model, name: str, summed: Expr) -> Counter:
    flows = names_in([summed], "flow")
    leaves = [flow(each) for each in flows]
    weights = gradients([summed], leaves)[0]
    if any(weight.uses & FLOWS for weight in weights.values()) or len(weights) < len(flows):
        # Not a weighted count of people, so there are no events to count: integrate it instead.
        return Counter(name, model.inline([summed])[0] / (model.clock.step or 1.0), {})
    per_time = substitute([summed], dict.fromkeys(leaves, ZERO))[0]
    return Counter(name, per_time, {flows[i]: weight for i, weight in weights.items()})
