"""`[areas]`: the table read and checked, row by row."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.faults import raise_all
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError, Message, Place, note, warn
from endemica.model.definition import Model
from endemica.model.expr import names_in
from endemica.model.units import read_unit
from endemica.planning.cost_model import CostModel
from endemica.study.core.context import ByArea, Context
from endemica.study.core.costs import read_cost_model
from endemica.study.core.definition import Study
from endemica.study.core.faults import foresee, isolated
from endemica.study.sections.areas.schema import AreasEntry, MatchEntry
from endemica.tables.names import words_of
from endemica.tables.read import read_table
from endemica.tables.table import Table


@dataclass(frozen=True)
class Area:
    """A row. `values` are its own parameters, and `problem` is why it cannot be run."""

    name: str
    region: str
    values: Mapping[str, float]
    observed: float
    place: Place
    problem: str = ""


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
        where = {column: str(value) for column, value in entry.where.items()}
        table = read_table(
            study.path(entry.file), sheet=entry.sheet, where=where, decimal=entry.decimal
        )
    names, regions, problems = [""] * len(table), [""] * len(table), [""] * len(table)
    with isolated(document, "areas", "name"):
        naming = [_column(study, table, each, "name") for each in entry.name]
        names = [" / ".join(filter(None, x)) for x in zip(*map(table.texts, naming), strict=True)]
        raise_all(_misnamed(table, naming, names))
    if entry.region is not None:
        with isolated(document, "areas", "region"):
            regions = _regions(table, _column(study, table, entry.region, "region"))
    columns, observed = {}, np.full(len(table), np.nan)
    for name, typed in entry.parameters.items():
        with isolated(document, "areas", "parameters", name):
            first = model.parameters_named(name)[0]
            column = _column(study, table, typed, "parameters", name)
            values = _numbers(table, column, first.min, first.max, problems)
            columns[name.replace(", ", ",")] = values
    if entry.match is not None:
        _check_match(study, entry, entry.match)
        with isolated(document, "areas", "match", "column"):
            column = _column(study, table, entry.match.column, "match", "column")
            share = is_share(model, entry.match.output)
            observed = _numbers(table, column, 0, 1 if share else np.inf, problems)
        for row in np.flatnonzero(observed == 0):
            problems[row] = _(
                'The column "{column}" is 0, so there is no transmission to match.', column=column
            )
    _note_replaced(study, entry)
    return tuple(
        Area(
            name,
            regions[row],
            {parameter: float(values[row]) for parameter, values in columns.items()},
            float(observed[row]),
            table.place(row),
            problems[row],
        )
        for row, name in enumerate(names)
    )


def is_share(model: Model, name: str) -> bool:
    """Whether this output's unit says that it lies between 0 and 1."""
    units = [each.unit for each in model.outputs if each.name == name]
    return any("%" not in unit and read_unit(unit, model.clock).share for unit in units)


def _column(study: Study, table: Table, name: str, *key: str) -> str:
    try:
        column = table.column(name)
    except EndemicaError as error:
        problem = _("{place}: {problem}", place=table.name, problem=error.problem)
        raise EndemicaError(problem, error.cure, study.document.place("areas", *key)) from None
    if table.is_repeated(column):
        raise EndemicaError(
            _('Two columns are named "{column}".', column=column),
            _("Rename one of them."),
            table.place(),
        )
    return column


def _misnamed(table: Table, columns: list[str], names: list[str]) -> Iterator[EndemicaError]:
    rows: dict[str, int] = {}
    for row, name in enumerate(names):
        if not name:
            yield EndemicaError(
                _('This row has no name in the column "{column}".', column=columns[0]),
                _("Name the area, or remove the row."),
                table.place(row),
            )
        elif name in rows:
            yield EndemicaError(
                _(
                    'The area "{name}" is already on line {line}.',
                    name=name,
                    line=table.place(rows[name]).line,
                ),
                _(
                    "Give each area one row, or list all the columns that tell areas apart:"
                    " name = [{columns}].",
                    columns=", ".join(f'"{each}"' for each in _telling_apart(table, columns)),
                ),
                table.place(row),
            )
        rows.setdefault(name, row)


def _telling_apart(table: Table, columns: list[str]) -> list[str]:
    for other in table.columns:
        both = [*columns, other]
        if not table.is_numeric(other) and len(table.groups(both)) == len(table):
            return both
    return [*columns, "…"]


def _regions(table: Table, column: str) -> list[str]:
    """Each row's region, as first spelt: a region typed two ways must not get two minimums."""
    spellings: dict[object, str] = {}
    regions = []
    for row, text in enumerate(table.texts(column)):
        if not text:
            raise EndemicaError(
                _('This row has no region in the column "{column}".', column=column),
                _("Write the region on every row."),
                table.place(row),
            )
        if (first := spellings.setdefault(words_of(text) or text, text)) != text:
            note(_('The region "{text}" was read as "{first}".', text=text, first=first))
        regions.append(first)
    return regions


def _numbers(table: Table, column: str, low: float, high: float, problems: list[str]) -> Floats:
    """A column's numbers. A row with none, or one out of bounds, gets its problem."""
    values = table.numbers(column)
    # In a column of percentages, 0.8 would otherwise pass for 80%.
    if high == 1 and np.sum(values > 1) > max(1, np.sum(values > 0) / 4):
        row = int(np.argmax(values > 1))
        raise EndemicaError(
            _('The column "{column}" seems to hold percentages.', column=column),
            _(
                "Write {value} as {share}, or with its % sign, and the others likewise.",
                value=f"{values[row]:g}",
                share=f"{values[row] / 100:g}",
            ),
            table.place(row),
        )
    for row in np.flatnonzero(~((low <= values) & (values <= high))).tolist():
        value = values[row]
        if np.isnan(value):
            problem = _('The column "{column}" has no value.', column=column)
        else:
            problem = _(
                'The column "{column}" has {value}, which is not between {low} and {high}.',
                column=column,
                value=number(value, 6),
                low=number(low),
                high=number(high),
            )
        problems[row] = problems[row] or problem
    return values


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
