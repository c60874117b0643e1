"""`[areas]`: the table checked against the study and its model."""

from dataclasses import dataclass

import numpy as np

from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError, Message, Setting, note, suggest, warn
from endemica.model.expr import names_in
from endemica.planning.cost_model import CostModel
from endemica.study.core.context import ByArea, Context
from endemica.study.core.costs import read_cost_model
from endemica.study.core.definition import Study
from endemica.study.core.faults import foresee, isolated
from endemica.study.sections.areas.layout import Layout, open_layout
from endemica.study.sections.areas.rows import OBSERVED, Wanted, read_rows
from endemica.study.sections.areas.rows import Area as Area
from endemica.study.sections.areas.schema import AreasEntry, MatchEntry
from endemica.study.sections.areas.sums import size_parameter
from endemica.study.sections.areas.targets import output_target, parameter_target
from endemica.tables.vocabulary.matching import has, word_set

_PEOPLE = word_set(
    "population populations pop people persons inhabitants residents habitants hab personnes"
    " effectif poblacion habitantes populacao"
)


@dataclass(frozen=True, eq=False)
class AreaTable(ByArea):
    entry: AreasEntry
    areas: tuple[Area, ...]
    cost_model: CostModel


def read_areas(context: Context, entry: AreasEntry) -> AreaTable | None:
    study, costs = context.study, None
    with isolated(study.document, "compare"):
        costs = context.costs
    if study.has("sensitivity", "surface", "spacing", "goal"):
        warn(
            _(
                "Sensitivity, the response surface, spacing and the goal use the study's own"
                " parameters, not those of its areas."
            ),
            source=study.document.place("areas"),
        )
    with study.document.options("areas"):
        areas = _rows(study, entry)
    for area in areas:
        if area.problem and area.name:
            left_out = _("{name} would be left out of every figure.", name=area.name)
            foresee(Message("warning", left_out, area.problem, area.place))
    if not any(area.name for area in areas):
        return None
    if all(area.problem for area in areas):
        with isolated(study.document, "areas"):
            raise none_ran(areas[0])
    matched = {entry.match.by: entry.match.column} if entry.match else {}
    return AreaTable(entry.parameters, matched, entry, areas, costs or _cost_model(study))


def _cost_model(study: Study) -> CostModel:
    """For a study with no `[compare]`. A budget is then spent on the model's first total."""
    if not study.has("budget"):
        return read_cost_model(study)
    totals = study.plain.totals
    if not totals:
        raise EndemicaError(
            _("The study does not say what the budget should avert."),
            _("Add [compare], with minimise and the name of an output or a flow."),
            study.document.place("budget"),
        )
    note(_("The budget is spent to avert {name}. [compare] minimise changes that.", name=totals[0]))
    return read_cost_model(study, totals[:1])


def _rows(study: Study, entry: AreasEntry) -> tuple[Area, ...]:
    document, model = study.document, study.plain
    with document.at("areas", "file"):
        layout = open_layout(study, entry)
    sources = {}
    for name, typed in entry.parameters.items():
        with isolated(document, "areas", "parameters", name):
            model.parameters_named(name)
            sources[name] = layout.source(typed)
    size = size_parameter(study, sources)
    wanted = {}
    for name, source in sources.items():
        target = parameter_target(study, name, size)
        wanted[name.replace(", ", ",")] = Wanted(source, target, ("parameters", name))
    if entry.match is not None:
        _check_match(study, entry, entry.match)
        with isolated(document, "areas", "match", "column"):
            source = layout.source(entry.match.column)
            target = output_target(model, entry.match.output)
            wanted[OBSERVED] = Wanted(source, target, ("match", "column"))
    for column in entry.units:
        with isolated(document, "areas", "units", column):
            if column not in entry.figures:
                problem = _('[areas] reads no column "{name}".', name=column)
                raise EndemicaError(problem, suggest(column, entry.figures))
    areas = read_rows(study, layout, wanted, size)
    if size is None and len(sources) == len(entry.parameters):
        _doubt_size(study, layout, len(areas))
    _note_replaced(study, entry)
    return areas


def _doubt_size(study: Study, layout: Layout, count: int) -> None:
    """Areas of one size would misstate every total, every mean and every cost."""
    model, table = study.plain, layout.table
    columns = [x for x in table.columns if has(x, _PEOPLE) and table.is_numeric(x)]
    if not columns and not (count > 1 and study.has("budget", "compare")):
        return
    named = [x.name for x in model.parameters if has(x.name, _PEOPLE) or has(x.unit, _PEOPLE)]
    if (size := size_parameter(study, named)) is not None:
        warn(
            _(
                "No column is read as the population, so every area has the same: {name} ="
                " {value}.",
                name=size,
                value=number(
                    float(np.mean(study.values().get(size, model.defaults.get(size, np.nan))))
                ),
            ),
            _("Add {key}.", key=Setting("parameters", (size, [*columns, _("COLUMN")][0]))),
            source=study.document.place("areas"),
        )


def _check_match(study: Study, entry: AreasEntry, match: MatchEntry) -> None:
    model = study.plain
    with isolated(study.document, "areas", "match", "output"):
        used = names_in([model.quantity(match.output)], "state")
        if any(counter.name in used for counter in model.counters):
            raise EndemicaError(
                _("{name} is a running total, so it never settles.", name=match.output),
                _("Match an output that has a level, such as prevalence."),
            )
    with isolated(study.document, "areas", "match", "by"):
        model.parameters_named(match.by)
        if match.by in entry.parameters:
            raise EndemicaError(
                _("{name} is both read from a column and matched.", name=match.by),
                _("Keep one of them."),
            )


def _note_replaced(study: Study, entry: AreasEntry) -> None:
    for name in [*entry.parameters, *([entry.match.by] if entry.match else [])]:
        if name in study.priors:
            warn(_("Each area has its own {name}, so the study's range is not used.", name=name))
    typed = study.file.period and "origin" in study.file.period.model_fields_set
    if entry.match and typed and not study.period.from_equilibrium:
        warn(_("A matched area starts from its equilibrium, whatever [period] says."))


def none_ran(first: Area) -> EndemicaError:
    return EndemicaError(
        _("No area could be run. The first is {name}. {why}", name=first.name, why=first.problem),
        _("Check the table, and the columns that [areas] names."),
        first.place,
    )
