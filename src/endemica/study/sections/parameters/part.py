"""What a study rests on: its field data, parameters, model and assumptions."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from endemica.analysis.steady.formula import r0_formula
from endemica.common.formats import listing, number
from endemica.common.language import _, file_text
from endemica.field.charts import fit_charts
from endemica.field.result import Fit
from endemica.model.definition import Model, Parameter
from endemica.model.expr import base_name
from endemica.report.page import (
    Block,
    Bullets,
    Chapter,
    Formula,
    Grid,
    Heading,
    Numbers,
    Part,
    Text,
)
from endemica.report.words import capital
from endemica.study.core.amounts import money_parameters
from endemica.study.core.context import ByArea, Context
from endemica.study.core.priors import Normal, Uniform
from endemica.study.core.sample import Interval
from endemica.study.core.surveys import Survey
from endemica.study.core.words import cell, quantity, time_words, unit_words
from endemica.study.sections.parameters.diagram import diagram, ways
from endemica.study.sections.parameters.estimates import Estimates, Transmission


def basis_part(context: Context, estimates: Estimates) -> Part:
    study = context.study
    surveys = [block for survey in study.surveys for block in _survey(survey)]
    limits: list[Block] = [
        Bullets(list(_assumptions(context))),
        Heading(_("What the model cannot tell")),
        Bullets([file_text(each) for each in study.plain.limits]),
        _source(study.file.source),
    ]
    return Part(
        warnings=list(_undefined(context)),
        chapters=[
            Chapter(_("The field data"), surveys),
            Chapter(_("The parameters"), [_parameters(context, estimates)]),
            Chapter(_("The model"), _model(context, estimates.transmission)),
            Chapter(_("Assumptions and limits"), limits),
        ],
    )


def _undefined(context: Context) -> Iterator[str]:
    for name in context.study.inputs.derived:
        if count := int(np.isnan(context.sample.values[name]).sum()):
            yield _(
                "The expression for {name} has no value within its bounds in {count} of {total}"
                " draws, which the figures leave out.",
                name=name,
                count=number(count),
                total=number(context.sample.count),
            )


def _survey(survey: Survey) -> Iterator[Block]:
    yield Heading(capital(survey.caption))
    yield Text(survey.fits[0].method)
    for fit in survey.fits:
        group = fit.group if len(survey.fits) > 1 else ""
        yield _estimates(fit, group)
        yield from fit_charts(fit, f"{survey.name} {group}".strip())
    yield Bullets(survey.warnings)
    source = [_("File: {name}.", name=survey.entry.file), file_text(survey.entry.source)]
    yield Text(" ".join(source).strip(), small=True)


def _estimates(fit: Fit, caption: str) -> Grid:
    rows = [
        (
            capital(each.label),
            cell(Interval(each.value, each.low, each.high)),
            unit_words(each.unit),
            each.note,
        )
        for each in fit.estimates
    ]
    header = (_("Quantity"), Numbers(_("Estimate (95% interval)")), _("Unit"), _("Note"))
    return Grid(header, rows, caption).without_blanks(3)


def _parameters(context: Context, estimates: Estimates) -> Grid:
    model, file = context.study.plain, context.study.file
    currency = file_text(file.compare.currency) if file.compare else ""
    money = dict.fromkeys(money_parameters(file), currency)
    rows = [
        (
            f"{capital(each.caption)} ({each.name})" if each.label else each.name,
            _("by area") if _from_area(context, each) else _value(estimates.parameters[each.name]),
            quantity(model, each.name).unit or file_text(each.unit) or money.get(each.name, ""),
            _from_area(context, each) or _origin(context, each),
        )
        for each in model.parameters
    ]
    # If most values are by area, the column is one of words.
    kind = str if 2 * sum(row[1] == _("by area") for row in rows) > len(rows) else Numbers
    return Grid((_("Parameter"), kind(_("Value (95% interval)")), _("Unit"), _("Origin")), rows)


def _value(found: Interval) -> str:
    return cell(found, partial(number, digits=3 if found.low < found.high else 4))


def _from_area(context: Context, parameter: Parameter) -> str:
    """Where each area's own value comes from, if it has one."""
    areas = context.found(ByArea)
    for name in (parameter.name, base_name(parameter.name)):
        if areas and name in areas.columns:
            return _('The column "{column}"', column=areas.columns[name])
        if areas and name in areas.matched:
            return _('Matched to the column "{column}"', column=areas.matched[name])
    return ""


def _origin(context: Context, parameter: Parameter) -> str:
    study = context.study
    for name in (parameter.name, base_name(parameter.name)):
        entry = study.file.parameters.get(name)
        if name in context.sample.fitted:
            return _("Fitted to the observations")
        for survey in study.surveys:
            if name in survey.gives and survey.feeds:
                return capital(survey.caption)
        if entry is None:
            continue
        source, prior = file_text(entry.source), study.priors.get(name)
        if isinstance(prior, Uniform):
            ends = {"low": number(prior.low), "high": number(prior.high)}
            how = _("Any value from {low} to {high}", **ends)
        elif isinstance(prior, Normal):
            how = _("Normal law, standard deviation {sd}", sd=number(prior.sd))
        elif entry.tested is not None:
            how = _("{positive} of {tested}", positive=entry.positive, tested=number(entry.tested))
        elif entry.expert is not None:
            how = _("An expert's opinion, worth 100 trials")
        elif parameter.name in study.inputs.derived:
            how = _("Worked out as {expression}", expression=entry.value)
        else:
            how = "" if source else _("Set by the study")
        return ". ".join(filter(None, [how, source]))
    return file_text(parameter.source) or _("The model's own value")


def _model(context: Context, transmission: Transmission | None) -> list[Block]:
    model = context.study.plain
    formula = r0_formula(model, context.sample.central) if transmission else None
    formulas = "\n".join(f"{name} = {text}" for name, text in model.formulas.items())
    title = file_text(model.title)
    return [
        Text(" ".join([f"{title}." if title else "", file_text(model.description)]).strip()),
        *diagram(model),
        _flows(model),
        Formula(formulas, _("The formulas that the flows and outputs use.")),
        Formula(f"R0 = {formula}" if formula else "", _("R0, by the next-generation matrix.")),
        Bullets(transmission.remarks if transmission else ()),
        _source(model.source),
    ]


def _flows(model: Model) -> Grid:
    outside = _("outside")
    rows = [
        (
            str(position),
            capital(file_text(each.label) or base_name(each.name)),
            f"{source or outside} → {target or outside}",
            _("in all: {size}", size=each.text) if each.per_head is None else each.text,
        )
        for position, ((source, target), flows) in enumerate(ways(model).items(), start=1)
        for each in flows
    ]
    step = model.clock.step
    size = (
        _("Probability in {time}", time=time_words(step, model.clock))
        if step
        else _("Rate for each one, {unit}", unit=unit_words(f"1/{model.clock.unit}"))
    )
    return Grid(
        (_("Arrow"), _("Flow"), _("Way"), size), rows, _("The flows"), folded=len(rows) > 15
    )


def _assumptions(context: Context) -> Iterator[str]:
    study, sample = context.study, context.sample
    yield from map(file_text, study.file.assumptions)
    if sample.inputs:
        yield _(
            "Intervals hold 95% of {draws} draws (seed {seed}) of these parameters: {names}."
            " The others are taken as exact, and so is the model's structure.",
            draws=number(sample.count),
            seed=study.seed,
            names=listing(quantity(study.plain, name).caption for name in sample.inputs),
        )
    else:
        yield _("Every parameter is taken as exact, so the figures have no interval.")
    if (areas := context.found(ByArea)) and areas.matched:
        yield _("Each area starts from its equilibrium under its present coverage.")
    elif study.follows_programmes and study.lead_in is None:
        if study.period.from_equilibrium:
            yield _("The period starts from the equilibrium before any measure.")
        else:
            yield _("The period starts from the model's initial state.")


def _source(source: str) -> Text:
    return Text(_("Source: {source}", source=file_text(source)) if source else "", small=True)
