"""`[calibrate]` to a problem that is ready to fit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from endemica.analysis.calibration.prior import Prior, combined, independent, sampled
from endemica.analysis.calibration.problem import Observations, Problem
from endemica.common.formats import listing, number, ungrouped
from endemica.common.language import _
from endemica.common.message import EndemicaError, note, warn
from endemica.model.expr import base_name
from endemica.planning.programmes import BASELINE
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.faults import faulty, isolated
from endemica.study.core.period import Period, year_of
from endemica.study.core.priors import Empirical
from endemica.study.sections.calibrate.history import History, history_of, predictor_of
from endemica.study.sections.calibrate.observations import Observed, place_in_time
from endemica.study.sections.calibrate.rows import Rows, read_rows
from endemica.study.sections.calibrate.schema import CalibrateEntry
from endemica.tables.time.periods import Calendar
from endemica.tables.time.stamps import FIRST_YEAR, LAST_YEAR, parse_stamp

_JOINT_DRAWS = 40_000
# People can fall ill several times in an interval, but not this many times more than was seen.
_ABSURD = 20
# Rounding error, as a share of the model's unit of time.
_INSTANT = 1e-6


@dataclass(frozen=True, eq=False)
class FitPlan:
    """`period` is the study's, dated by the observations if it has no date of its own.

    `past` runs the model up to the period's start, if the fit begins before it.
    """

    entry: CalibrateEntry
    problem: Problem
    series: tuple[Observed, ...]
    period: Period
    past: History | None


def read_calibration(context: Context, entry: CalibrateEntry) -> FitPlan | None:
    """Read and check the section and its files, with no long work."""
    study, document = context.study, context.study.document
    with isolated(document, "calibrate", "fit"):
        fitted = _fitted(study, entry.fit)
    with isolated(document, "calibrate", "from"):
        study = _with_origin(study, entry)
    files = {}
    for i, each in enumerate(entry.observe):
        key = ("calibrate", "observe", i)
        with isolated(document, *key), document.options(*key):
            files[i] = read_rows(study, each, key)
    period = _dated(study.period, entry, list(files.values()))
    series = []
    for i, rows in files.items():
        with isolated(document, "calibrate", "observe", i):
            series.append(place_in_time(rows, period))
    if faulty("calibrate", "parameters", "estimate", "measures", "period"):
        return None
    with document.at("calibrate", "start"):
        lead = _lead(study, entry, series, period)
    with document.at("calibrate", "until"):
        used = _used(entry, series, period)
    _state_one_fit(study, fitted)
    predictor = predictor_of(study, lead, series)
    problem = Problem(_prior(study, fitted, predictor.parameters()), fitted, used, predictor)
    return FitPlan(
        entry, problem, tuple(series), period, history_of(study, lead, 0) if lead else None
    )


def _fitted(study: Study, names: Sequence[str]) -> tuple[str, ...]:
    fitted = []
    for typed in names:
        name = typed.replace(", ", ",")
        if not (found := [each for each in study.priors if name in (each, base_name(each))]):
            study.plain.parameters_named(name)
            raise EndemicaError(
                _("{name} is to be fitted, but has no range.", name=name),
                _(
                    "Under [parameters], write {example}.",
                    example=f"{name} = {{ low = …, high = … }}",
                ),
            )
        fitted += found
    return tuple(dict.fromkeys(fitted))


def _state_one_fit(study: Study, fitted: Sequence[str]) -> None:
    if not isinstance(areas := study.document.data.get("areas"), dict):
        return
    problem = _(
        "One fit serves all the areas: the observations give {names} one value for all of them.",
        names=listing(fitted),
    )
    if "match" in areas:
        note(problem)
    else:
        warn(problem, _("For each area to meet its own survey, add match under [areas]."))


def _with_origin(study: Study, entry: CalibrateEntry) -> Study:
    if entry.origin is None:
        return study
    stated = study.file.period
    if stated and "origin" in stated.model_fields_set and stated.origin != entry.origin:
        raise EndemicaError(
            _("[calibrate] and [period] start from different states."),
            _("Keep from in only one of them: the programmes go on from the fitted run."),
        )
    return replace(
        study, period=replace(study.period, from_equilibrium=entry.origin == "equilibrium")
    )


def _dated(period: Period, entry: CalibrateEntry, files: Sequence[Rows]) -> Period:
    years = [year for rows in files if (year := rows.when.first_year) is not None]
    if period.year is not None or not years:
        return period
    if isinstance(entry.start, float) and FIRST_YEAR <= entry.start <= LAST_YEAR:
        return replace(period, year=entry.start)
    first = min(files, key=lambda rows: rows.when.first_year or math.inf).when
    note(
        _(
            "The period has no date, so the first observation, {time}, was taken as time 0. "
            "To change that, give the year as start under [period].",
            time=first.labels[int(np.nanargmin(first.starts))],
        )
    )
    return replace(period, year=min(years))


def _moment(typed: float | str, period: Period) -> float:
    """A year, a time since the start, or a text such as "2020-03", which stands for its end."""
    stamp = parse_stamp(typed) if isinstance(typed, str) else None
    if isinstance(typed, str) and stamp and stamp.year and period.year is not None:
        return (year_of(Calendar("day").span(typed)[1]) - period.year) * period.clock.length("year")
    return period.moment(typed)


def _lead(study: Study, entry: CalibrateEntry, series: Sequence[Observed], period: Period) -> float:
    """How long before the period the model starts. In a chain, a whole number of steps."""
    first = min(each.first for each in series)
    if entry.start is None:
        start = min(0, first, *(each.start for each in study.programmes[BASELINE].measures))
    elif (start := period.moment(entry.start)) > min(0, first) + _INSTANT:
        raise EndemicaError(
            _("The model cannot start after the period or the first observation does."),
            _("Give an earlier start, or leave it out."),
        )
    if start > -_INSTANT:
        return 0.0
    if entry.start is None:
        note(
            _(
                "The fit looks back before the period, so the model starts at {time} and the "
                "programmes go on from where it leads. start under [calibrate] changes that.",
                time=ungrouped(round(float(period.axis(np.array(start))), 2)),
            )
        )
    step = period.clock.step
    return -start if step is None else math.ceil(-start / step - _INSTANT) * step


def _used(
    entry: CalibrateEntry, series: Sequence[Observed], period: Period
) -> tuple[Observations, ...]:
    until = math.inf if entry.until is None else _moment(entry.until, period)
    used = tuple(Observations(each.likelihood, each.times <= until + _INSTANT) for each in series)
    if not all(each.used.any() for each in used):
        raise EndemicaError(
            _("A series has no observation up to this time."),
            _("Give a later time, or leave it out."),
        )
    return used


def _prior(study: Study, fitted: Sequence[str], bearing: set[str]) -> Prior:
    """The fitted parameters, and each other uncertain one that bears on what is observed."""
    levels = {name: study.plain.parameters_named(name) for name in study.priors}
    matter = {name for name in levels if any(each.name in bearing for each in levels[name])}
    for name in fitted:
        if name not in matter:
            warn(
                _(
                    "Nothing observed depends on {name}. If a past measure uses it, add "
                    "always = true to that measure.",
                    name=name,
                )
            )
    laws = {name: law for name, law in study.priors.items() if name in matter or name in fitted}
    priors = [
        independent({x: law.quantile for x, law in laws.items() if not isinstance(law, Empirical)})
    ]
    for survey in study.surveys:
        if not survey.entry.alternative and not laws.keys().isdisjoint(survey.gives):
            draws = survey.draws(_JOINT_DRAWS, study.rng(f"prior {survey.name}"))
            priors.append(sampled({name: x for name, x in draws.items() if name in study.priors}))
    return combined(priors)


def check_per_head(study: Study, task: FitPlan) -> None:
    """Refuse a number of people where the observations need a share, or cases per head."""
    problem, series = task.problem, task.series
    points = problem.space.values(problem.space.draw(64, study.rng("per head")))
    for i, (each, expected) in enumerate(zip(series, problem.expected(points), strict=True)):
        entry, most = each.entry, 1.001 * each.observable.base
        if entry.population is not None:
            most = max(most, _ABSURD * each.likelihood.observed.max())
        if (entry.tested or entry.population) and np.mean((expected > most).any(axis=1)) > 0.9:
            raise EndemicaError(
                _(
                    '"{name}" reaches {value}, so it is not per head of population.',
                    name=entry.output,
                    value=number(float(np.nanmax(expected))),
                ),
                _("Observe a share, or divide this output by the model's population."),
                study.document.place("calibrate", "observe", i, "output"),
            )
