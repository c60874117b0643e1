"""Costs and DALY weights as typed. Each one given as a range becomes a parameter of the study."""

import re
from collections.abc import Iterator
from dataclasses import replace

from endemica.common.language import _, file_text
from endemica.common.message import EndemicaError, Key
from endemica.model.conversions import converted
from endemica.model.definition import Model
from endemica.model.document import Document
from endemica.model.expr import Expr, base_name, names_in, parameter
from endemica.model.extend import expression
from endemica.model.scope import single
from endemica.model.units import convert
from endemica.model.uses import Role
from endemica.study.core.amount_units import without_unit
from endemica.study.core.inputs import is_quantity
from endemica.study.core.schema.cost import Amount, CostEntry, RunningCostEntry
from endemica.study.core.schema.file import BaseStudyFile


def with_uncertain_amounts(
    file: BaseStudyFile, document: Document
) -> tuple[BaseStudyFile, Document]:
    """The study with these parameters added, each at the line of its amount."""
    parameters, lines = dict(file.parameters), dict(document.lines)
    for key, amount, label in _amounts(file):
        if not _is_range(amount):
            continue
        name, place = _name(key), document.place(*key)
        if name in parameters:
            raise EndemicaError(
                _('This range would be the parameter "{name}", which is taken.', name=name),
                _("Rename one of them."),
                place,
            )
        bounds = {"min": amount.min or 0.0} | ({"max": 1.0} if "disability" in key else {})
        with document.at(*key):
            amount = without_unit(key, amount, file.compare.currency if file.compare else "")
        parameters[name] = amount.model_copy(
            update={"label": amount.label or label, "unit": "", **bounds}
        )
        lines["parameters", name] = place.line or 1
    return file.model_copy(update={"parameters": parameters}), replace(document, lines=lines)


def read_price(model: Model, key: Key, amount: Amount, currency: str) -> Expr:
    """The amount at this key. A parameter in it is its number as written, in no unit of time."""
    if amount.value is None or _is_range(amount):
        return parameter(_name(key))
    typed = without_unit(key, amount, currency).numbers["value"]
    if not is_quantity(typed, "", model):
        written = {x.name: single(parameter(x.name)) for x in model.parameters if "[" not in x.name}
        scope = replace(model.scope, names={**model.scope.names, **written})
        timeless = {
            name: replace(each, time=1.0, typed_time=1.0, power=max(each.power, 0))
            for name, each in scope.units.items()
        }
        (price,) = converted([expression(replace(model, scope=scope), typed)], timeless, Role())
        if flows := names_in([price], "flow"):
            raise EndemicaError(
                _('"{name}" is a flow, which an amount cannot use.', name=flows[0]),
                _(
                    "To pay for each person through it, write {example}.",
                    example=f"per_person = {{ {base_name(flows[0])} = 50 }}",
                ),
            )
        return price
    number = convert(typed, "", model.clock)
    if number < 0:
        raise EndemicaError(
            _("{key} cannot be {value}.", key=key[-1] or key[-2], value=f"{number:g}"),
            _("Give a value of {bound} or more.", bound=0),
        )
    return expression(model, number)


def money_parameters(file: BaseStudyFile) -> set[str]:
    """The names that stand for a sum of money: a cost's range, or all of its expression."""
    return {
        _name(key) if _is_range(amount) else str(amount.value).strip()
        for key, amount, _label in _amounts(file)
        if key[:2] != ("compare", "dalys")
    }


def _is_range(amount: Amount) -> bool:
    return amount.model_fields_set - {"label", "source"} != {"value"}


def _name(key: Key) -> str:
    """`cost_traps_per_round`, `cost_per_person_cure` or `dalys_years_lost_deaths`."""
    words = ("cost", key[1], *key[3:]) if key[0] == "measures" else key[1:]
    return re.sub(r"\W+", "_", "_".join(str(word) for word in words if word))


def _amounts(file: BaseStudyFile) -> Iterator[tuple[Key, Amount, str]]:
    for name, measure in file.measures.items():
        if measure.cost is not None:
            owner = file_text(measure.label) or name
            yield from _costs(("measures", name, "cost"), measure.cost, owner)
    if file.compare is not None and file.compare.cost is not None:
        yield from _costs(("compare", "cost"), file.compare.cost, _("all programmes"))
    if file.compare is not None and (dalys := file.compare.dalys) is not None:
        for name, amount in dalys.years_lost.items():
            label = _("years of life lost ({name})", name=name)
            yield ("compare", "dalys", "years_lost", name), amount, label
        for name, amount in dalys.disability.items():
            label = _("disability weight ({name})", name=name)
            yield ("compare", "dalys", "disability", name), amount, label


def _costs(key: Key, entry: RunningCostEntry, owner: str) -> Iterator[tuple[Key, Amount, str]]:
    lone = [("per_year", entry.per_year, _("cost of a year ({name})", name=owner))]
    if isinstance(entry, CostEntry):
        lone.append(("once", entry.once, _("cost of starting ({name})", name=owner)))
        lone.append(("per_round", entry.per_round, _("cost of a round ({name})", name=owner)))
    yield from (((*key, kind), amount, label) for kind, amount, label in lone if amount)
    for name, amount in entry.per_person_year.items():
        label = _("cost of a person-year ({name})", name=f"{owner}, {name}" if name else owner)
        yield (*key, "per_person_year", name), amount, label
    for name, amount in entry.per_person.items():
        label = _("cost for each person ({name})", name=f"{owner}, {name}" if name else owner)
        yield (*key, "per_person", name), amount, label
