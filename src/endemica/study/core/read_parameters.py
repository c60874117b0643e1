"""`[parameters]`: values, laws and expressions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from endemica.common.formats import percent
from endemica.common.language import _
from endemica.common.message import EndemicaError, warn
from endemica.engine.evaluate import evaluate
from endemica.model.definition import Model, Parameter
from endemica.model.document import Document
from endemica.model.expr import Expr
from endemica.model.units import check_alike, convert, read_unit, typed_unit
from endemica.model.values import check_bounds, read_value
from endemica.study.core import priors
from endemica.study.core.faults import isolated
from endemica.study.core.inputs import Inputs, in_order, is_quantity, read_amount
from endemica.study.core.priors import Beta, Normal, Prior, Uniform
from endemica.study.core.schema.file import BaseStudyFile
from endemica.study.core.schema.parameters import ParameterEntry
from endemica.study.core.surveys import Survey

# A law cut off by more than this no longer has the mean and spread that were typed.
_NOTABLE_CUT = 0.025
_JUST_PAST = 1e-6


def read_inputs(
    model: Model, file: BaseStudyFile, document: Document, surveys: Sequence[Survey]
) -> Inputs:
    """Every parameter that the study sets, from `[parameters]` or from these surveys."""
    known: dict[str, float | Prior | Expr] = {}
    for survey in surveys:
        known |= survey.known()
    for name, entry in file.parameters.items():
        with isolated(document, "parameters", name):
            if name not in known:
                known[name.replace(", ", ",")] = _read_entry(model, name, entry)
    fixed = {name: each for name, each in known.items() if isinstance(each, float)}
    laws = {name: each for name, each in known.items() if isinstance(each, Prior)}
    written = {
        level.name: (name, each)
        for name, each in sorted(known.items(), key=lambda item: "[" in item[0])
        for level in model.parameters_named(name)
    }
    derived = {level: each for level, (_name, each) in written.items() if isinstance(each, Expr)}
    inputs = Inputs(model, fixed, laws, in_order(derived))
    central = inputs.values()
    for level, value in {**inputs.derived, **derived}.items():
        with isolated(document, "parameters", written[level][0]):
            if level not in inputs.derived:
                raise EndemicaError(
                    _("The expression for {name} refers back to itself.", name=level),
                    _("Give the starting value another name, or change it with a measure."),
                )
            _check_result(model.parameters_named(level)[0], evaluate(model, [value], central)[0, 0])
    return inputs


def _check_result(parameter: Parameter, value: float) -> None:
    if not math.isfinite(value):
        raise EndemicaError(
            _("The expression for {name} has no value.", name=parameter.name),
            _("Look for a division by 0, a huge power, or a logarithm or root of a negative."),
        )
    if not parameter.min <= value <= parameter.max:
        try:
            check_bounds(parameter, float(value))
        except EndemicaError as error:
            cure = _("Check the expression and the values that it uses.")
            raise EndemicaError(error.problem, cure) from None


def _read_entry(model: Model, name: str, entry: ParameterEntry) -> float | Prior | Expr:
    parameter = model.parameters_named(name)[0]
    given = entry.given
    numbers = {k: x for k, x in entry.numbers.items() if is_quantity(x, parameter.unit, model)}
    if not entry.unit:
        check_alike(name, numbers, parameter.unit, model.clock)
    elif entry.unit != parameter.unit:
        entry = entry.model_copy(update=_with_unit(model, numbers, entry.unit))
    if entry.value is not None and given == {"value"}:
        if "value" not in numbers:
            unit = entry.unit or parameter.unit
            value = read_amount(model, entry.value, unit)
            return (
                value * convert(f"1 {unit}", parameter.unit, model.clock)
                if unit != parameter.unit
                else value
            )
        return _bounded(model, parameter, entry.value)
    ends = _ends(model, parameter, entry)
    if given == {"low", "high"}:
        return ends[0] if ends[0] == ends[1] else Uniform(*ends)
    law = _law(model, parameter, entry, given - {"low", "high"})
    check_bounds(parameter, law if isinstance(law, float) else law.central)
    if isinstance(law, float):
        return law
    if not ends[0] <= law.central <= ends[1] or ends[0] == ends[1]:
        raise EndemicaError(
            _("The likeliest value of {name} is not between its low and its high.", name=name),
            _("Widen them, or leave them out."),
        )
    law = replace(law, low=max(law.low, ends[0]), high=min(law.high, ends[1]))
    if law.low < 0 < law.central and _reverses_a_flow(model, name, -_JUST_PAST * law.central):
        law = replace(law, low=0.0)
    whole = 1 / read_unit(parameter.unit, model.clock).scale
    if law.central < whole < law.high and _reverses_a_flow(model, name, whole * (1 + _JUST_PAST)):
        law = replace(law, high=whole)
    if law.kept < 1 - _NOTABLE_CUT and not given & {"low", "high"}:
        warn(
            _(
                "The bounds of {name} cut off {share} of its law, which moves its mean.",
                name=name,
                share=percent(1 - law.kept),
            )
        )
    return law


def _with_unit(model: Model, numbers: Mapping[str, float | str], unit: str) -> dict[str, str]:
    """Each value that has no words of its own, as a text in the entry's unit."""
    return {
        key: f"{convert(typed, unit, model.clock)!r} {unit}"
        for key, typed in numbers.items()
        if typed_unit(typed) in ("", "%")
    }


def _reverses_a_flow(model: Model, name: str, value: float) -> bool:
    """Whether this value is past a bound that the model has, though its file does not say so."""
    rates = [each.per_head or each.size for each in model.flows]
    values = {each.name: np.array([each.value, value]) for each in model.parameters_named(name)}
    usual, tried = evaluate(model, rates, values, np.ones(len(model.states))).T
    return bool(((usual >= 0) & (tried < 0)).any())


def _ends(model: Model, parameter: Parameter, entry: ParameterEntry) -> tuple[float, float]:
    low = parameter.min if entry.low is None else _bounded(model, parameter, entry.low)
    high = parameter.max if entry.high is None else _bounded(model, parameter, entry.high)
    if low > high:
        raise EndemicaError(
            _("The low of {name} is above its high.", name=parameter.name), _("Swap them.")
        )
    return low, high


def _law(
    model: Model, parameter: Parameter, entry: ParameterEntry, given: set[str]
) -> float | Normal | Beta:
    if entry.mean is not None and entry.sd is not None and len(given) == 2:
        mean, sd = (_number(model, parameter, each) for each in (entry.mean, entry.sd))
        if sd < 0:
            raise EndemicaError(_("sd is below 0."), _("Give a value of {bound} or more.", bound=0))
        return Normal(mean, sd) if sd else mean
    if entry.positive is not None and entry.tested is not None and len(given) == 2:
        if entry.positive > entry.tested:
            raise EndemicaError(_("More are positive than were tested."), _("Swap them."))
        return priors.counted(entry.positive, entry.tested).out_of(_whole(model, parameter))
    if entry.expert is not None and len(given) == 1:
        whole = _whole(model, parameter)
        if whole != 1 and isinstance(entry.expert, float) and 0 < entry.expert <= 1:
            raise EndemicaError(
                _(
                    'expert = {value} could be a probability, or a number in "{unit}".',
                    value=f"{entry.expert:g}",
                    unit=parameter.unit,
                ),
                _('Write it with its sign, as in "{value}%".', value=f"{entry.expert * 100:g}"),
            )
        opinion = _bounded(model, replace(parameter, min=0, max=whole), entry.expert)
        return priors.expert(opinion / whole).out_of(whole) if 0 < opinion < whole else opinion
    raise EndemicaError(
        _("The keys of {name} do not make one value or one range.", name=parameter.name),
        _("Give a value; or low and high; or mean and sd; or positive and tested; or expert."),
    )


def _whole(model: Model, parameter: Parameter) -> float:
    """The value of a share that takes in everyone: 1, or 100 in `%`."""
    unit = read_unit(parameter.unit, model.clock)
    if unit.power and not unit.per_step:
        raise EndemicaError(
            _(
                "{name} is in {unit}, so it is not a share.",
                name=parameter.name,
                unit=parameter.unit,
            ),
            _("Give low and high, or mean and sd."),
        )
    return 1 / unit.scale


def _number(model: Model, parameter: Parameter, typed: float | str) -> float:
    return float(read_value(model, parameter, typed))


def _bounded(model: Model, parameter: Parameter, typed: float | str) -> float:
    value = _number(model, parameter, typed)
    check_bounds(parameter, value)
    return value


def read_ends(model: Model, name: str, low: float | str, high: float | str) -> tuple[float, float]:
    parameter = model.parameters_named(name)[0]
    ends = [_number(model, parameter, typed) for typed in (low, high)]
    check_alike(name, {"low": low, "high": high}, parameter.unit, model.clock)
    check_bounds(parameter, np.array(ends))
    if ends[0] >= ends[1]:
        raise EndemicaError(
            _("The low of {name} is not below its high.", name=name), _("Swap them, or widen them.")
        )
    return ends[0], ends[1]
