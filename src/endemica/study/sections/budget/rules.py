"""`[budget]`, read and checked before any long work."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from endemica.common.arrays import Bools
from endemica.common.formats import listing
from endemica.common.language import _
from endemica.common.message import EndemicaError, suggest, warn
from endemica.model.units import read_quantity
from endemica.planning.programmes import BASELINE
from endemica.study.core.context import Context
from endemica.study.core.definition import Study
from endemica.study.core.faults import faulty, isolated
from endemica.study.sections.areas.table import Area, AreaTable
from endemica.study.sections.budget.schema import BudgetEntry
from endemica.tables.names import name_key


@dataclass(frozen=True, eq=False)
class Rules:
    """`allowed` marks each area's programmes. A region's minimum is an amount or a share."""

    entry: BudgetEntry
    amounts: tuple[float, ...]
    allowed: Mapping[str, Bools]
    minimum: float
    minimum_share: float


def read_rules(context: Context, entry: BudgetEntry) -> Rules | None:
    study, document, table = context.study, context.study.document, context.found(AreaTable)
    if table is None and study.has("areas"):
        return None
    with document.at("budget"):
        if table is None:
            raise EndemicaError(
                _("A budget is shared among areas, and the study has none."),
                _("Add [areas], with a table that has one row for each area."),
            )
        if not any(each.cost for each in study.file.measures.values()) and not faulty("measures"):
            raise EndemicaError(
                _("No measure has a cost, so there is nothing to spend the budget on."),
                _("Add a cost to each measure, as in cost = {{ per_person_year = 2.2 }}."),
            )
    # With [compare], the comparison says so.
    free = [name for name, each in study.file.measures.items() if not each.cost]
    used = {x.name for each in study.programmes.values() for x in each.measures}
    used -= {x.name for x in study.programmes[BASELINE].measures}
    if not study.has("compare") and (names := listing(sorted(used.intersection(free)))):
        warn(
            _(
                "These measures have no cost in the study, and are counted as free: {names}.",
                names=names,
            )
        )
    allowed = _allowed(study, entry, table.areas)
    with document.at("budget", "regional_minimum"):
        return Rules(
            entry, tuple(sorted(set(entry.amounts))), allowed, *_minimum(entry, table.areas)
        )


def _allowed(study: Study, entry: BudgetEntry, areas: Sequence[Area]) -> dict[str, Bools]:
    programmes = list(study.programmes)
    allowed = {area.name: np.ones(len(programmes), dtype=np.bool_) for area in areas}
    for key, rules in (("required", entry.required), ("barred", entry.barred)):
        for where, names in rules.items():
            with isolated(study.document, "budget", key, where):
                for name in names:
                    study.programme_named(name)
                for area in _areas_named(where, areas, programmes):
                    allowed[area.name] &= np.isin(programmes, names) == (key == "required")
                    if not allowed[area.name].any():
                        raise EndemicaError(
                            _("This leaves {area} with no programme.", area=area.name),
                            _("Check what is required and what is barred there."),
                        )
    return allowed


def _areas_named(where: str, areas: Sequence[Area], programmes: Sequence[str]) -> list[Area]:
    """An area, or else a region's areas: as typed, or else whatever the case and accents."""
    for spelt in (str, name_key):
        own = [area for area in areas if spelt(area.name) == spelt(where)]
        region = [area for area in areas if area.region and spelt(area.region) == spelt(where)]
        if len(own) == 1 and region not in ([], own):
            warn(_('"{name}" names an area and a region: the rule is for the area.', name=where))
        if len(own) == 1 or (region and not own):
            return own or region
    known = [*(area.name for area in areas), *(area.region for area in areas if area.region)]
    raise EndemicaError(
        _('There is no area or region "{name}".', name=where),
        _('Write the place first: "{area}" = "{programme}".', area=areas[0].name, programme=where)
        if where in programmes
        else suggest(where, dict.fromkeys(known)),
    )


def _minimum(entry: BudgetEntry, areas: Sequence[Area]) -> tuple[float, float]:
    typed, regions = entry.regional_minimum, len({area.region for area in areas})
    if typed is None:
        return 0.0, 0.0
    if not areas[0].region:
        raise EndemicaError(
            _("The areas have no region."), _('Name its column in [areas]: region = "…".')
        )
    value, percent, unit = read_quantity(typed) if isinstance(typed, str) else (typed, False, "")
    # 0.05 is far more likely to mean 5% than five cents.
    if unit or value < 0 or (not percent and 0 < value < 1 and min(entry.amounts) > 1000):
        raise EndemicaError(
            _("{key} cannot be {value}.", key="regional_minimum", value=typed),
            _('Give an amount, or a share of the budget such as "5%".'),
        )
    if percent and value * regions > 100:
        raise EndemicaError(
            _("{count} regions cannot each have {share} of a budget.", count=regions, share=typed),
            _("Lower regional_minimum."),
        )
    return (0.0, value / 100) if percent else (value, 0.0)
