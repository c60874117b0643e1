"""Tables of prevalence by age: counts, one row for each person, or prevalences alone."""

from collections.abc import Iterator

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Setting, note, warn
from endemica.field import cells
from endemica.field.age_prevalence.ages import OLDEST, read_ages
from endemica.field.age_prevalence.catalytic import AgeSurvey, fit_ages
from endemica.field.age_prevalence.curves import CURVES, fit_linearised
from endemica.field.cells import Groups, count_names, names, share_names
from endemica.field.result import Fit
from endemica.options.declaration import choice
from endemica.options.estimate import EstimateOptions
from endemica.tables.names import as_list, fold
from endemica.tables.table import Table

OPTIONS = names(
    "curve, age, positive, tested, negative, result, count, prevalence, ages, age_unit, max_age,"
    "oldest, limit"
)
_AGE = names(
    "age, ages, age years, age in years, age yrs, âge ans, âge années, âge en années, âge en ans,"
    "age group, age band, age class, age range, age bin, age category, tranche d'âge, tranche âge,"
    "tranches d'âge, groupe d'âge, groupe âge, classe d'âge, classe âge, age months,"
    "age in months, âge mois, âge en mois, age days, age in days, âge jours, âge en jours,"
    "age mid, mid age, mean age, âge moyen, age upper, upper age, age max"
)
_BOUNDS = (
    ("age min", "age max"),
    ("min age", "max age"),
    ("age from", "age to"),
    ("age lower", "age upper"),
    ("age low", "age high"),
    ("age start", "age end"),
)
_TESTED = (
    *count_names("tested, examined, testés, examinés, sampled"),
    *names("sample size, effectif, effectifs, tot, total, n"),
)
_NEGATIVE = count_names("negative, negatives, négatifs, négatif, neg, seronegative, séronégatifs")
_PREVALENCE = (
    *share_names("prevalence, seroprevalence, parasite rate, indice plasmodique, pfpr"),
    *names("% positive, positive %, percent positive, % positifs, positifs %"),
)
_COUNT = names("n, count, nombre, frequency, freq")


def fits(table: Table, groups: Groups, options: EstimateOptions) -> Iterator[Fit]:
    curve = choice("curve", options.curve, (*CURVES, "reversible"))
    curve = "ross" if curve == "reversible" else curve
    level = cells.amount("limit", options.limit, 1)
    if level and (curve == "muench" or (level == 1 and curve == "dietz")):
        raise EndemicaError(
            S_("This curve does not go with that {limit}."),
            S_("Choose {curve} ross, macdonald or dietz, with a limit below 1."),
        )
    columns = _age_columns(table, as_list(options.age))
    ill, seen = _results(table, options) if _listed(table, options) else _counts(table, options)
    start, end = read_ages(table, columns, options, ill)
    kept = cells.complete(table, start, ill, seen) & (seen > 0)

    if (last := cells.amount("oldest", options.oldest, OLDEST)) is not None:
        cure = S_("This band starts at or after {oldest}: raise that age.")
        cells.refuse(table, np.isinf(end) & (start >= last), columns[0], cure)
        end = np.where(np.isinf(end), last, end)
    if (most := cells.amount("max_age", options.max_age, OLDEST)) is not None:
        kept &= end <= most + 1e-9
    if np.isinf(end[kept]).any():
        note(
            _("The open age band is left out of the fit."),
            S_("To use it, give its end with {oldest}."),
        )
    if (end[kept] == 0).any():
        note(_("Rows at exactly age 0 are left out: every curve starts there from nobody."))
        kept &= end > 0
    survey = AgeSurvey(start, end, ill, seen)
    if level and not curve:
        note(S_("Ross's curve was taken for the straight line; {curve} changes that."))
    for group in groups.values():
        rows = survey.select(group[kept[group]])
        if options.count:  # rows split by result are not samples to compare with one another
            rows = rows.merged()[0]
        if level:
            youngest, oldest, positive, tested = rows.select(np.isfinite(rows.oldest)).merged()[0]
            yield fit_linearised((youngest + oldest) / 2, positive / tested, curve or "ross", level)
        else:
            yield fit_ages(rows, curve)


def _age_columns(table: Table, given: list[str]) -> list[str]:
    if len(given) > 2:
        raise EndemicaError(
            S_("{age} is given more than twice."),
            _("Give the column of ages, or the two columns where bands start and end."),
        )
    if given:
        return [table.column(name, "age") for name in given]
    for pair in _BOUNDS:
        if all(table.named(name) for name in pair) and not table.named("age"):
            return [table.require("age", None, [name]) for name in pair]
    return [table.require("age", None, _AGE)]


def _listed(table: Table, options: EstimateOptions) -> bool:
    """Whether the table gives results, as a list of people does, and not numbers positive."""
    if options.result or options.count:
        return True
    if options.positive or options.tested or options.negative or options.prevalence:
        return False
    counts = set(map(fold, cells.POSITIVE))
    results = [name for name in cells.RESULT if fold(name) not in counts]
    totals = cells.present(table, (*_TESTED[:-1], *_NEGATIVE, *_PREVALENCE))
    totals = totals or (cells.present(table, ["n"]) and cells.present(table, cells.POSITIVE))
    return cells.present(table, results) and not totals


def _results(table: Table, options: EstimateOptions) -> tuple[Floats, Floats]:
    """The positive and the tested in rows that each have one result."""
    state = cells.results(table, table.require("result", options.result, cells.RESULT))
    if count := as_list(options.count):
        return state * (people := cells.added_counts(table, count)), people
    if cells.present(table, (*_COUNT, *_TESTED)):
        if not options.result:
            raise _no_total(table)
        warn(
            _("Each row was read as one person."),
            S_("If a column counts people, name it with {count}."),
        )
    return state, np.ones(len(table))


def _counts(table: Table, options: EstimateOptions) -> tuple[Floats, Floats]:
    """The positive and the tested in each row. A prevalence without a count is out of 1."""
    positive, negative, prevalence = options.positive, options.negative, options.prevalence
    ones = np.ones(len(table))
    has_counts = positive or (not prevalence and cells.present(table, cells.POSITIVE))
    total = None if negative else table.find("tested", options.tested, _TESTED, required=False)
    if not has_counts and (prevalence or cells.present(table, _PREVALENCE)):
        shares = cells.shares(table, table.require("prevalence", prevalence, _PREVALENCE))
        if total:
            return shares * (seen := cells.counts(table, total)), seen
        if options.limit is None:
            raise table.error(
                _("There are prevalences but no numbers tested, so no likelihood can be fitted."),
                S_(
                    "Add {tested}, or the prevalence at which the curve levels off: {limit}.",
                    limit=Setting("limit", 0.4),
                ),
            )
        return shares, ones

    counted = positive or total or negative or cells.present(table, (*cells.POSITIVE, *_NEGATIVE))
    column = table.require("positive" if counted else "result", positive, cells.POSITIVE)
    if total:
        ill, seen = cells.counts(table, column), cells.counts(table, total)
        cells.check_within(table, ill, seen, column, total)
        return ill, seen
    if others := table.find("negative", negative, _NEGATIVE, required=False):
        return (ill := cells.counts(table, column)), ill + cells.counts(table, others)
    if table.is_numeric(column) and (table.numbers(column) > 1).any():
        raise _no_total(table)
    note(_("With no column of numbers tested, each row was read as one person."))
    return cells.results(table, column), ones


def _no_total(table: Table) -> EndemicaError:
    return table.error(
        _("It is not clear whether a row is one person or several."),
        S_(
            "Name the counts with {positive} and {tested}. Or name the results with {result}, and "
            "add {count} if a row stands for several people."
        ),
    )
