"""`[estimate.NAME]`: field data to parameters, with their joint uncertainty."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter, ValidationError

from endemica.common.arrays import Floats
from endemica.common.faults import raise_all
from endemica.common.formats import listing
from endemica.common.language import _, file_text
from endemica.common.message import EndemicaError, Message, Place, muted, note, suggest, tell, warn
from endemica.field.fit import fit_field, option_names
from endemica.field.result import Fit
from endemica.model.declarations import time_name
from endemica.model.definition import Model, Parameter
from endemica.model.document import Document
from endemica.model.expr import base_name
from endemica.model.units import kind, read_unit
from endemica.model.validation import UnknownKey
from endemica.model.values import check_bounds
from endemica.options.declaration import declared
from endemica.options.estimate import EstimateOptions
from endemica.study.core.faults import isolated, no_file
from endemica.study.core.priors import Empirical, Prior
from endemica.study.core.schema.file import BaseStudyFile
from endemica.study.core.schema.parameters import EstimateEntry
from endemica.tables.table import taken_for

_LAW_DRAWS = 20_000


@dataclass(frozen=True, eq=False)
class ParameterMapping:
    """The estimate that sets a parameter, and the factor that puts it in the parameter's unit."""

    estimate: str
    parameter: Parameter
    factor: float


@dataclass(frozen=True, eq=False)
class Survey:
    """One `[estimate.NAME]`, fitted."""

    name: str
    entry: EstimateEntry
    fits: tuple[Fit, ...]
    gives: Mapping[str, ParameterMapping]

    @property
    def caption(self) -> str:
        return file_text(self.entry.label) or self.name

    @property
    def feeds(self) -> bool:
        """Whether the study's own figures rest on it."""
        return bool(self.entry.gives) and not self.entry.alternative

    @property
    def warnings(self) -> list[str]:
        """The estimator's warnings, less those that only repeat an estimate's own note."""
        notes = tuple(each.note for fit in self.fits for each in fit.estimates if each.note)
        found = (each for fit in self.fits for each in fit.warnings)
        return [each for each in dict.fromkeys(found) if not each.endswith(notes)]

    @property
    def open_ended(self) -> dict[str, ParameterMapping]:
        """The parameters that it gives whose draws stop short of an end of their interval."""
        fit = self.fits[0]
        return {
            n: x for n, x in self.gives.items() if fit.uncut_sampler and fit[x.estimate].is_open
        }

    def central(self) -> dict[str, float]:
        return {name: self.fits[0][x.estimate].value * x.factor for name, x in self.gives.items()}

    def draws(
        self, count: int, rng: np.random.Generator, *, uncut: bool = False
    ) -> dict[str, Floats]:
        """Joint draws of the parameters that it gives."""
        drawn = self.fits[0].draws(count, rng, uncut=uncut) if self.gives else {}
        return {
            name: np.clip(drawn[x.estimate] * x.factor, x.parameter.min, x.parameter.max)
            for name, x in self.gives.items()
        }

    def known(self) -> dict[str, float | Prior]:
        """Each parameter's law taken alone, or its value if its error was not measured."""
        drawn = self.draws(_LAW_DRAWS, np.random.default_rng(0))
        return {
            name: Empirical(drawn[name], value) if np.ptp(drawn[name]) > 0 else float(value)
            for name, value in self.central().items()
        }


def fit_surveys(
    model: Model, file: BaseStudyFile, document: Document, folder: Path
) -> list[Survey]:
    """Each estimate's fit, not yet tied to any parameter."""
    surveys = []
    for name, entry in file.estimate.items():
        with isolated(document, "estimate", name):
            surveys.append(_right_way_round(_fit(name, entry, document, folder), model))
    # Where an alternative reads the same data, the report shows what the method's doubts change.
    weighed = {each.entry.file for each in surveys if each.entry.alternative}
    for survey in (each for each in surveys if each.feeds):
        for text in survey.warnings:
            (note if survey.entry.file in weighed else warn)(text, place=Place(survey.entry.file))
    return surveys


def _right_way_round(survey: Survey, model: Model) -> Survey:
    """`gives` puts the parameter first. The other order is accepted where it has one meaning."""
    estimates, gives = survey.fits[0].names, {}
    for one, other in survey.entry.gives.items():
        if one in estimates and other not in estimates and other in model.defaults:
            note(
                _(
                    "The estimate {one} is taken to give the parameter {other}.",
                    one=one,
                    other=other,
                )
            )
            one, other = other, one
        gives[one] = other
    return replace(survey, entry=survey.entry.model_copy(update={"gives": gives}))


def _fit(name: str, entry: EstimateEntry, document: Document, folder: Path) -> Survey:
    raise_all(_unfit_options(name, entry, document))
    if not (folder / entry.file).exists():
        raise no_file(entry.file, document.place("estimate", name, "file"))
    options = EstimateOptions(entry.kind, folder / entry.file, **(entry.model_extra or {}))
    with muted() as remarks, document.options("estimate", name):
        fits = fit_field(options)
        obvious = [taken_for(key, key) for key in option_names(entry.kind)]
    if entry.gives and len(fits) > 1:
        raise EndemicaError(
            _("The data are split into groups, but a parameter takes one value."),
            _("Keep one group with where, or leave out by."),
            document.place("estimate", name, "by"),
        )
    survey = Survey(name, entry, fits, {})
    warnings = tuple(each for fit in fits for each in fit.warnings)
    for remark in remarks:
        if not (text := str(remark)).endswith(warnings) and text not in obvious:
            tell(Message(remark.level, text, "", Place(entry.file), remark.source))
    return survey


def given_units(surveys: Iterable[Survey], document: Document) -> dict[str, tuple[str, str]]:
    """The unit and label of the estimate that each named parameter takes."""
    units: dict[str, tuple[str, str]] = {}
    for survey in surveys:
        fit = survey.fits[0]
        for name, estimate in survey.entry.gives.items():
            with isolated(document, "estimate", survey.name, "gives", name):
                if estimate not in fit.names:
                    raise EndemicaError(
                        _('These data give no estimate "{name}".', name=estimate),
                        suggest(estimate, fit.names),
                    )
                if not fit[estimate].known:
                    raise EndemicaError(
                        _("{name} could not be estimated from these data.", name=estimate),
                        fit[estimate].note,
                    )
                units.setdefault(name, (fit[estimate].unit, fit[estimate].label))
    return units


def tie_surveys(
    surveys: Sequence[Survey], model: Model, file: BaseStudyFile, document: Document
) -> tuple[Survey, ...]:
    """The surveys with the parameters they give. Each parameter has one source."""
    taken = {name for name, entry in file.parameters.items() if entry.given}
    tied = []
    for survey in surveys:
        gives = {}
        for name, estimate in survey.entry.gives.items():
            with isolated(document, "estimate", survey.name, "gives", name):
                if name in taken and not survey.entry.alternative:
                    raise EndemicaError(
                        _("{name} already has a value in this study.", name=name),
                        _("Keep one, or add alternative = true to see what this one would change."),
                    )
                if estimate in survey.fits[0].names and survey.fits[0][estimate].known:
                    gives[name] = _mapping(model, name, survey.fits[0], estimate)
        taken |= set() if survey.entry.alternative else set(gives)
        tied.append(replace(survey, gives=gives))
        _warn_if_cut_short(tied[-1])
    return tuple(tied)


def _warn_if_cut_short(survey: Survey) -> None:
    fit, given = survey.fits[0], survey.open_ended.items()
    endless = [name for name, x in given if np.isinf(fit[x.estimate].high)]
    if endless:
        # An alternative changes none of the study's own figures.
        (warn if survey.feeds else note)(
            _(
                "“{data}” sets no upper limit on {names}, but the model cannot be run without one."
                " So the intervals of outcomes and costs are cut short, and may be too narrow.",
                data=survey.caption,
                names=listing(endless),
            ),
            _("Those of the parameters, of R0 before any measure and of thresholds are left open."),
            Place(survey.entry.file),
        )


def _mapping(model: Model, name: str, fit: Fit, estimate: str) -> ParameterMapping:
    parameter = model.parameters_named(name)[0]
    given, wanted = (read_unit(x, model.clock) for x in (fit[estimate].unit, parameter.unit))
    if given.power and not parameter.unit and model.clock.step is None:
        note(
            _(
                "{name} has no unit, so it is taken to be in the model's unit of time ({time}).",
                name=base_name(name),
                time=time_name(model.clock.unit),
            )
        )
    elif given.power != wanted.power:
        raise EndemicaError(
            _(
                "The estimate {estimate} is {given}, but {name} is {wanted}.",
                estimate=estimate,
                given=kind(given.power),
                name=name,
                wanted=kind(wanted.power),
            ),
            _("Give it to a new name, and convert that with an expression under [parameters]."),
        )
    factor = given.size / wanted.size / wanted.scale
    check_bounds(parameter, float(fit[estimate].value * factor))
    return ParameterMapping(estimate, parameter, factor)


def _unfit_options(name: str, entry: EstimateEntry, document: Document) -> Iterator[EndemicaError]:
    with document.at("estimate", name, "kind"):
        allowed = option_names(entry.kind)
    for key, value in (entry.model_extra or {}).items():
        place = document.place("estimate", name, key)
        if key not in allowed:
            yield UnknownKey(key, [*EstimateEntry.model_fields, *allowed], place)
            continue
        try:
            TypeAdapter(declared(EstimateOptions)[key].type).validate_python(value, strict=True)
        except ValidationError:
            cure = _("Give a column's name or a word in quotes, or a number where one is needed.")
            yield EndemicaError(_("{key} cannot be {value}.", key=key, value=value), cure, place)
