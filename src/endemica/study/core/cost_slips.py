"""Point out an amount that counts something twice, is for another time, or comes out below 0."""

import numpy as np

from endemica.common.language import _, file_text
from endemica.common.message import Key, warn
from endemica.engine.evaluate import evaluate
from endemica.model.algebra import substitute
from endemica.model.conversions import near
from endemica.model.expr import Expr, base_name, names_in, parameter, walk
from endemica.model.flow_slips import MANY
from endemica.model.unit_text import read_words
from endemica.model.units import read_unit
from endemica.model.uses import POPULATIONS, people_power
from endemica.study.core.amount_units import kind_of
from endemica.study.core.definition import Study
from endemica.study.core.faults import faulty
from endemica.study.core.schema.cost import Amount

_ENDS = np.array([0.025, 0.975])


def check_price(study: Study, key: Key, amount: Amount, price: Expr) -> None:
    if not isinstance(amount.value, str) or faulty("parameters", "estimate"):
        return
    model, fields = study.plain, {"key": kind_of(key), "text": amount.value}
    if fields["key"] in ("per_person_year", "per_person", "years_lost", "disability"):
        whole = price
        for name, value in reversed(list(study.inputs.derived.items())):
            (whole,) = substitute([whole], {parameter(name): value})
        if max(people_power(x, _populations(study)) for x in (price, whole)) > 0:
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
    if not amount.unit:
        _check_time(study, price, fields)
    _check_sign(study, price, fields)


def _populations(study: Study) -> list[str]:
    """The parameters that give a number of people, not a number for each person."""
    model, values = study.plain, study.values()
    starts = names_in([each.initial for each in model.compartments], "parameter")
    return [
        each.name
        for each in model.parameters
        if each.name.lower() in POPULATIONS
        or (
            (read_words(each.unit).people or (each.name in starts and not each.unit))
            and values.get(each.name, each.value) >= MANY
        )
    ]


def _check_time(study: Study, price: Expr, fields: dict[str, str]) -> None:
    """A parameter in an amount is its number in its own unit, so a monthly one needs its 12."""
    model, values = study.plain, study.values()
    used = [model.parameters_named(name)[0] for name in names_in([price], "parameter")]
    timed = [each for each in used if read_words(each.unit, loose=True).times]
    if len(timed) != 1:
        return
    (one,) = timed
    unit = read_unit(one.unit, model.clock, loose=True)
    in_years = unit.size / model.clock.length("year") ** unit.power
    numbers = [x.number for x in walk([price])]
    numbers += [float(values.get(x.name, x.value)) for x in used if x is not one]
    yearly = (fields["key"].endswith("year"), fields["key"] == "years_lost")
    declared = model.scope.units[base_name(one.name)]
    if unit.power < 0:
        doubt = yearly[0] and in_years > 1 and not any(1 < x <= in_years * 1.02 for x in numbers)
    else:
        doubt = yearly[1] and not any(near(x, 1 / in_years) for x in (1, *numbers))
    # "3 years", with no unit declared, is kept in the model's own.
    if (typed := declared.typed_time) != declared.size:
        doubt |= not any(near(x, typed) or near(x, 1 / typed) for x in numbers)
    if doubt:
        warn(
            _(
                '{key} = "{text}" takes {name} as a number in "{unit}", and does not convert it.',
                name=one.name,
                unit=file_text(one.unit),
                **fields,
            ),
            _("Give it the unit that the amount needs, such as USD/year, or convert it there."),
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
