"""Point out an amount that counts something twice, is for another time, or comes out below 0."""

import numpy as np

from endemica.common.language import _, file_text
from endemica.common.message import Key, warn
from endemica.engine.evaluate import evaluate
from endemica.model.conversions import near
from endemica.model.definition import Model
from endemica.model.expr import Expr, names_in, walk
from endemica.model.flow_slips import people_power
from endemica.model.scope import base_name
from endemica.model.unit_text import PEOPLE, read_words
from endemica.model.units import read_unit
from endemica.study.core.amount_units import YEARS, kind_of
from endemica.study.core.definition import Study
from endemica.study.core.faults import faulty
from endemica.study.core.schema.cost import Amount

_ENDS = np.array([0.025, 0.975])


def check_price(study: Study, key: Key, amount: Amount, price: Expr) -> None:
    if not isinstance(amount.value, str) or faulty("parameters", "estimate"):
        return
    model, fields = study.plain, {"key": kind_of(key), "text": amount.value}
    if fields["key"] in ("per_person_year", "per_person", "years_lost", "disability"):
        if people_power(price, _populations(model)) > 0:
            warn(
                _('{key} is already for each person, so "{text}" counts people twice.', **fields),
                _("Give the amount for one person."),
            )
    elif set(names_in([price], "state")) & {each.name for each in model.counters}:
        warn(
            _('"{text}" is a running total, which {key} pays for again and again.', **fields),
            _(
                "To pay for each person through it, write {example}.",
                example=f"per_person = {{ {base_name(model.flows[0].name)} = 50 }}",
            ),
        )
    if fields["key"] in ("per_year", "per_person_year") and not amount.unit:
        _check_yearly(study, price, fields)
    _check_sign(study, price, fields)


def _populations(model: Model) -> list[str]:
    """The parameters that give a number of people, not a number for each person."""
    starts = [each.initial for each in model.compartments]
    return [
        each.name
        for each in model.parameters
        if (each.name in names_in(starts, "parameter") and each.value > 1)
        or each.name.lower() in ("population", "pop", "n", "people", "habitants", "inhabitants")
        or (read_words(each.unit).people and each.name.lower() in PEOPLE)
    ]


def _check_yearly(study: Study, price: Expr, fields: dict[str, str]) -> None:
    """A parameter in a cost is its number as written, so a monthly one needs its 12."""
    used = [study.plain.parameters_named(name)[0] for name in names_in([price], "parameter")]
    timed = [each for each in used if read_words(each.unit).times]
    if len(timed) != 1 or any(
        unit == "step" for (unit, _n), _power in read_words(timed[0].unit).times
    ):
        return
    unit, values = read_unit(timed[0].unit, YEARS), study.values()
    numbers = [x.number for x in walk([price])] + [
        float(values.get(x.name, x.value)) for x in used if x not in timed
    ]
    if (
        unit.power < 0
        and not near(unit.size, 1)
        and not any(x > 1 and x <= unit.size * 1.02 for x in numbers)
    ):
        warn(
            _(
                '{key} is for a year, but "{text}" takes the number of {name} in "{unit}".',
                name=timed[0].name,
                unit=file_text(timed[0].unit),
                **fields,
            ),
            _(
                "Multiply its expression by {factor}, or correct the unit.",
                factor=f"{unit.size:.8g}",
            ),
        )


def _check_sign(study: Study, price: Expr, fields: dict[str, str]) -> None:
    model = study.plain
    if evaluate(model, [price], study.values())[0, 0] < 0:
        warn(
            _('{key} = "{text}" is below 0, so it counts as a gain.', **fields),
            _("Check the expression and the values that it uses."),
        )
        return
    used = {
        base_name(name) for name in names_in([price, *study.inputs.derived.values()], "parameter")
    }
    for name, prior in study.priors.items():
        ends = study.values({name: prior.quantile(_ENDS)}) if base_name(name) in used else None
        if ends and (evaluate(model, [price], ends) < 0).any():
            warn(
                _(
                    '{key} = "{text}" is below 0 in some draws of {name}, and counts as a gain.',
                    name=name,
                    **fields,
                ),
                _("Narrow its range, or give it min = 0."),
            )
            return
