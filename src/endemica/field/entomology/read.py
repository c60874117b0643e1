"""Tables of mosquito catches and dissections, with counts or with published rates."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.common.language import _
from endemica.common.message import S_, Quoted, Setting
from endemica.common.notes import note, warn
from endemica.field import cells
from endemica.field.cells import Groups
from endemica.field.entomology.columns import Columns, read_tallies
from endemica.field.entomology.indices import VectorBiology, fit_entomology
from endemica.field.entomology.names import CYCLE, SPECIES, SYNONYMS
from endemica.field.entomology.pooling import Tally
from endemica.field.result import Fit
from endemica.tables.table import Table, combine


def fits(
    table: Table,
    groups: Groups,
    *,
    caught: str | None = None,
    person_nights: float | str | None = None,
    biting_rate: str | None = None,
    parous: str | None = None,
    dissected: str | None = None,
    parous_rate: str | None = None,
    survival: str | None = None,
    positive: str | None = None,
    tested: str | None = None,
    sporozoite_rate: str | None = None,
    human_meals: str | None = None,
    meals: str | None = None,
    human_blood_index: float | str | None = None,
    cycle: float | str | None = None,
    sporogony: float | str | None = None,
    exposure: float | str | None = None,
) -> Iterator[Fit]:
    """One fit for each group."""
    given = dict(locals())
    assumed = None
    if not math.isnan(cells.as_number(human_blood_index)):
        assumed = cells.amount("human_blood_index", given.pop("human_blood_index"), 1)
    columns = Columns(table, {option: given.get(option) for option in SYNONYMS})
    vector = VectorBiology(
        sporogony=cells.amount("sporogony", sporogony, 100),
        human_blood_index=assumed,
        exposure=cells.amount("exposure", exposure, 100) or 1.0,
    )
    tallies = read_tallies(columns, person_nights, meals=assumed is None)
    cycles = cells.number_or_column(table, "cycle", cycle, CYCLE)
    for rows in groups.values():
        own = {n: Tally(t.events[rows], t.effort[rows], t.ratio[rows]) for n, t in tallies.items()}
        if "biting_rate" in own:
            own["biting_rate"] = _over_species(columns, rows, own["biting_rate"])
        days = None if cycles is None else _cycle(cycles[rows])
        yield fit_entomology(own, replace(vector, cycle=days))


def _over_species(columns: Columns, rows: Ints, bites: Tally) -> Tally:
    """Add up the species of each catch, whose rows all repeat its person-nights."""
    table = columns.table
    column = cells.first_named(table, SPECIES)
    known = ~np.isnan(bites.ratio)
    if not column or len(np.unique(species := table.codes(column)[rows[known]])) < 2:
        return bites
    others = [name for name in table.columns if name != column and name not in columns.read]
    catch = combine((table.codes(name)[rows[known]] for name in others), len(species))
    size = np.bincount(catch)
    if size.max() == 1 or combine([catch, species], len(catch)).max() + 1 < len(catch):
        warn(
            _(
                "The rows mix species, and the biting rate is their mean, not their sum: add {by}.",
                by=Setting("by", Quoted(column)),
            )
        )
        return bites
    note(
        _("The species of each catch were added up."),
        _("{by} keeps them apart.", by=Setting("by", Quoted(column))),
    )
    events, effort, ratio = (
        np.bincount(catch, x[known]).astype(float)
        for x in (bites.events, bites.effort, bites.ratio)
    )
    return Tally(events, effort / size, ratio)


def _cycle(days: Floats) -> float | None:
    days = days[~np.isnan(days)]
    if not len(days):
        return None
    if np.ptp(days):
        warn(_("The rows give different cycles: their mean is used."), S_("{cycle} sets another."))
    return cells.amount("cycle", float(days.mean() if np.ptp(days) else days[0]), 30, least=0.5)
