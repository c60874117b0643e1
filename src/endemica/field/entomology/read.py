"""Tables of mosquito catches and dissections, with counts or with published rates."""

import math
from collections.abc import Iterator

import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.common.language import _
from endemica.common.message import S_, Quoted, Setting, note, warn
from endemica.field import cells
from endemica.field.cells import Groups, names
from endemica.field.entomology.columns import Columns, read_tallies
from endemica.field.entomology.indices import fit_entomology
from endemica.field.entomology.pooling import Tally
from endemica.field.result import Fit
from endemica.options.estimate import EstimateOptions
from endemica.tables.names import name_key
from endemica.tables.table import Table, combine

OPTIONS = names(
    "caught, person_nights, biting_rate, parous, dissected, parous_rate, survival, positive,"
    "tested, sporozoite_rate, human_meals, meals, human_blood_index, cycle, sporogony, exposure"
)
_CYCLE = names("cycle, cycle days, gonotrophic cycle, gonotrophic cycle days, cycle gonotrophique")
_SPECIES = names("species, espèce, espèces, vector, vecteur, taxon")


def fits(table: Table, groups: Groups, options: EstimateOptions) -> Iterator[Fit]:
    index = None
    if not math.isnan(cells.as_number(options.human_blood_index)):
        index = cells.amount("human_blood_index", options.human_blood_index, 1)
    assumed = {
        "human_blood_index": index,
        "sporogony": cells.amount("sporogony", options.sporogony, 100),
        "exposure": cells.amount("exposure", options.exposure, 100),
    }
    columns = Columns(table, vars(options))
    tallies = read_tallies(columns, meals=index is None)
    cycles = cells.number_or_column(table, "cycle", options.cycle, _CYCLE)
    for rows in groups.values():
        own = {name: Tally(*(column[rows] for column in tally)) for name, tally in tallies.items()}
        if "biting_rate" in own:
            own["biting_rate"] = _over_species(columns, rows, own["biting_rate"])
        assumed["cycle"] = None if cycles is None else _cycle(cycles[rows])
        yield fit_entomology(own, {name: value for name, value in assumed.items() if value})


def _over_species(columns: Columns, rows: Ints, bites: Tally) -> Tally:
    """Add up the species of each catch, whose rows all repeat its person-nights."""
    table = columns.table
    column = cells.first_named(table, _SPECIES)
    known = ~np.isnan(bites.ratio)
    if not column:
        return bites
    positions, texts = table.distinct(column)
    species = combine([[name_key(text) for text in texts]], len(texts))[positions[rows[known]]]
    if len(np.unique(species)) < 2:
        return bites
    others = [name != column and name not in columns.read for name in table.columns]
    described = (each.tobytes() for each in table.cells[rows[known]][:, others])
    catch = combine([np.array(list(described), dtype=object)], len(species))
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
    events, effort, ratio = cells.totals(catch, *(column[known] for column in bites))
    return Tally(events, effort / size, ratio)


def _cycle(days: Floats) -> float | None:
    days = days[~np.isnan(days)]
    if not len(days):
        return None
    if np.ptp(days):
        warn(_("The rows give different cycles: their mean is used."), S_("{cycle} sets another."))
    return cells.amount("cycle", float(days.mean() if np.ptp(days) else days[0]), 30, least=0.5)
