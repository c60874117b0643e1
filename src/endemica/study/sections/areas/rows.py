"""The areas of a table: each with its name, its region and its figures."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.faults import raise_all
from endemica.common.language import _
from endemica.common.message import EndemicaError, Place, note, warn
from endemica.study.core.definition import Study
from endemica.study.core.faults import isolated
from endemica.study.sections.areas.figures import read_figures, why_unusable
from endemica.study.sections.areas.latest import Places, latest_rows, repeated
from endemica.study.sections.areas.layout import Layout, Source
from endemica.study.sections.areas.targets import Target
from endemica.study.sections.areas.totals import sums_of_areas, upper_tiers
from endemica.study.sections.areas.twins import twin_areas, twin_regions
from endemica.tables.areas.levels import dropping, level_column
from endemica.tables.names import name_key, quoted
from endemica.tables.table import Table
from endemica.tables.vocabulary.label_words import is_aside, is_level_name, is_total

# The key of the matched level among an area's figures. No parameter has this name.
OBSERVED = ""
_NO_PLACE = re.compile("-9{2,}")


@dataclass(frozen=True)
class Area:
    """A row. `values` are its own parameters, and `problem` is why it cannot be run."""

    name: str
    region: str
    values: Mapping[str, float]
    observed: float
    place: Place
    problem: str = ""


@dataclass(frozen=True)
class Wanted:
    """A figure to read for each area. `key` is that of the study's line that asks for it."""

    source: Source
    target: Target
    key: tuple[str, ...]


class _Register:
    """The areas met so far, by the one rule for names. A row with no name is an area to itself."""

    def __init__(self, naming: Sequence[str], region: str | None) -> None:
        self.naming, self.region = naming, region
        self.known: dict[object, int] = {}
        self.areas: list[Area] = []
        self.labels: list[list[str]] = []
        # What a column such as "level" says of each area: national, region, district.
        self.tiers: list[str] = []

    def places(self, rows: Table) -> Places:
        regions = rows.texts(self.region) if self.region else [""] * len(rows)
        cells = [rows.texts(column) for column in self.naming]
        tier = level_column(rows, [x for x in rows.columns if x not in self.naming])
        tiers = rows.texts(tier) if tier else [""] * len(rows)
        area, first = np.zeros(len(rows), dtype=np.int64), dict[int, int]()
        for row, region in enumerate(regions):
            labels = [each[row] for each in cells]
            key = tuple(map(name_key, filter(None, labels))) or rows.lines[row]
            area[row] = at = self.known.setdefault(key, len(self.areas))
            if at == len(self.areas):
                name = " / ".join(filter(None, labels))
                self.areas.append(
                    Area(name, region, {}, np.nan, rows.place(row), _coded(labels, region))
                )
                self.labels.append(labels)
                self.tiers.append(tiers[row] if is_level_name(tiers[row]) else "")
            earlier = first.setdefault(at, row)
            # Namesakes in two regions must not pass for two years of one area.
            if region and regions[earlier] and name_key(region) != name_key(regions[earlier]):
                raise repeated(rows, self.naming, self.areas[at].name, earlier, row)
        return Places(self.naming, [each.name for each in self.areas], area)


def _coded(labels: Sequence[str], region: str) -> str:
    if code := next((x for x in (*labels, region) if _NO_PLACE.fullmatch(x)), ""):
        return _("Its name or its region is {value}, a code for missing.", value=code)
    return ""


def read_rows(
    study: Study, layout: Layout, wanted: Mapping[str, Wanted], size: str | None
) -> tuple[Area, ...]:
    """`wanted` is by parameter, and `size` names the one that counts an area's people."""
    entry, document = layout.entry, study.document
    naming, region = [], None
    with isolated(document, "areas", "name"):
        naming = [layout.column(each) for each in entry.name]
    with isolated(document, "areas", "region"):
        region = None if entry.region is None else layout.column(entry.region)
    register = _Register(naming, region)
    with isolated(document, "areas", "name"):
        if not layout.is_reshaped:
            # Even if no column can be read, `check` lists the faults of the names.
            register.places(layout.rows)
        if not wanted:
            names = Source("", layout.rows, layout.rows.columns[0], "", plain=True)
            latest_rows(study, layout, names, register.places(names.rows), np.ones(len(names.rows)))
    read = {}
    for name, each in wanted.items():
        with isolated(document, "areas", *each.key):
            values, written = read_figures(each.source, each.target, entry, study.plain.clock)
            places = register.places(each.source.rows)
            rows = latest_rows(study, layout, each.source, places, values)
            read[name] = rows, np.append(values, np.nan), np.append(written, np.nan)
    areas = register.areas
    for name, (rows, values, written) in read.items():
        # An area that has no row for this figure gets the NaN at the end.
        rows = np.pad(rows, (0, len(areas) - len(rows)), constant_values=-1)
        areas = [
            _with_figure(area, name, wanted[name], row, values[row], written[row])
            for area, row in zip(areas, rows.tolist(), strict=True)
        ]
    areas = _without_sums(areas, register, size)
    with isolated(document, "areas", "name"):
        raise_all(_unnamed(areas, naming))
        twin_areas({area.name: area.values.get(size or "", np.nan) for area in areas})
    if region is not None:
        with isolated(document, "areas", "region"):
            areas = _with_regions(areas, region)
    return tuple(areas)


def _with_figure(
    area: Area, name: str, wanted: Wanted, row: int, value: float, written: float
) -> Area:
    problem = why_unusable(wanted.source, wanted.target, value, written)
    if name != OBSERVED:
        area = replace(area, values={**area.values, name: float(value)})
    else:
        area = replace(area, observed=float(value))
        if value == 0:
            problem = _(
                'The column "{column}" is 0, so there is no transmission to match.',
                column=wanted.source.heading,
            )
    if area.problem or not problem:
        return area
    return replace(
        area, problem=problem, place=area.place if row < 0 else wanted.source.rows.place(row)
    )


def _without_sums(areas: list[Area], register: _Register, size: str | None) -> list[Area]:
    """Without the rows that are means or certain sums of the others."""
    own = [labels[-1] if labels else "" for labels in register.labels]
    dropped = np.array([is_aside(label) for label in own], dtype=bool)
    if size is not None:
        people: Floats = np.array([area.values.get(size, np.nan) for area in areas])
        dropped |= upper_tiers(people, register.tiers)
        certain, doubtful = sums_of_areas(
            np.where(dropped, np.nan, people),
            np.array([area.observed for area in areas]),
            [name_key(area.region) for area in areas],
            np.array([not label or is_total(label) for label in own], dtype=bool),
        )
        dropped |= certain
        if len(rows := np.flatnonzero(doubtful)) and register.naming:
            warn(
                _(
                    "These have as many people as a sum of other rows, but were kept as areas:"
                    " {names}. They may be totals, whose people would be counted twice.",
                    names=quoted(areas[row].name for row in rows),
                ),
                dropping(register.naming[-1], *(own[row] for row in rows)),
                areas[rows[0]].place,
            )
    if dropped.all() or not dropped.any():
        return areas
    gone = [area for area, drop in zip(areas, dropped, strict=True) if drop]
    names = quoted(area.name or str(area.place) for area in gone)
    note(
        _("These were left out as sums or means of other areas: {names}.", names=names),
        source=gone[0].place,
    )
    return [area for area, drop in zip(areas, dropped, strict=True) if not drop]


def _unnamed(areas: Sequence[Area], naming: Sequence[str]) -> Iterator[EndemicaError]:
    for area in areas:
        if naming and not area.name:
            yield EndemicaError(
                _('This row has no name in the column "{column}".', column=naming[0]),
                _("Name the area, or remove the row."),
                area.place,
            )


def _with_regions(areas: Sequence[Area], column: str) -> list[Area]:
    """Each region as first spelt: a region typed two ways must not get two minimums."""
    spellings: dict[str, str] = {}
    for area in areas:
        if not area.region:
            raise EndemicaError(
                _('This row has no region in the column "{column}".', column=column),
                _("Write the region on every row."),
                area.place,
            )
        if (first := spellings.setdefault(name_key(area.region), area.region)) != area.region:
            note(_('The region "{text}" was read as "{first}".', text=area.region, first=first))
    areas = [replace(area, region=spellings[name_key(area.region)]) for area in areas]
    twin_regions([area.region for area in areas])
    return areas
