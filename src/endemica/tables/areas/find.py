"""Which area each row belongs to, and which rows are parts to be added up."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.language import N_, _
from endemica.common.message import S_, EndemicaError, Quoted, Setting, note
from endemica.tables.areas.levels import dropping, level_column, name_wholes
from endemica.tables.areas.spellings import respell
from endemica.tables.areas.totals import counted_twice
from endemica.tables.areas.twice import beside
from endemica.tables.areas.twins import doubt_spellings
from endemica.tables.names import fold, quoted, words_of
from endemica.tables.table import BLANK, Table, combine, first_rows
from endemica.tables.vocabulary import count_words, label_words
from endemica.tables.vocabulary.matching import has

# The area of a file that has none, and what `by` takes to add every area up.
ALL = "all"
# The level of place at which surveillance is done, in `label_words.PLACE_LEVELS`.
_DISTRICT = 2
_SMALLEST = len(label_words.PLACE_LEVELS) - 1
# No more columns of places than this are compared with each other one.
_MOST_LEVELS = 20


@dataclass(frozen=True, eq=False)
class Areas:
    """Each row's area, and its part of that area. Both are numbered in the order met."""

    labels: list[str]
    area: Ints
    part: Ints
    # The columns that tell parts apart, and the rows where one of them is blank.
    summed: list[str]
    unnamed: Bools
    # For each area, its text in each column that names it.
    keys: list[dict[str, str]]
    # The rows that no sum may include, and those that stand for all the parts of their area.
    left_out: Bools
    whole: Bools
    # The areas that repeat others, though their names do not say so, and those that do not,
    # though they are named as totals.
    repeating: frozenset[int]
    namesakes: frozenset[int]
    # Whether `where` dropped some places, which the file's totals still include.
    thinned: bool
    table: Table

    def dropping(self, rows: Bools, columns: Collection[str]) -> str:
        """The cure for these rows, by their labels in one of `columns` if that drops no others."""
        places = list(filter(_is_place, columns))
        for name in columns:
            codes = self.table.codes(name)
            own = list(dict.fromkeys(codes[rows].tolist()))
            alike = np.isin(codes, own)
            # What is a total for one disease is so for all.
            if (places == [name] and alike.mean() < 0.5) or np.array_equal(alike, rows):
                return dropping(name, *self.table.words[own])
        return dropping()


def find_areas(
    table: Table,
    period: Ints,
    free: Sequence[str],
    by: Sequence[str],
    chosen: Collection[str],
    line_list: bool,
    counts: Floats | None = None,
    cut: Collection[str] = (),
) -> Areas:
    """Sort the `free` columns into those that name areas, those that name parts, and the rest.

    `chosen` columns had their values picked by `where`, which allows them to be added up. Totals
    are looked for only among `counts`, which rates are not. `cut` columns lost values to `where`.
    """
    everything = len(by) == 1 and fold(by[0]) in (ALL, "tout") and not table.named(by[0])
    named = [] if everything else [table.column(name, "by") for name in by]
    labels = [name for name in free if name not in named and _is_label(table, name)]
    if line_list:
        labels = [name for name in labels if _is_place(name) or has(name, label_words.KINDS)]
    counts = None if line_list else counts
    reported = np.ones(len(table), dtype=bool) if counts is None else ~np.isnan(counts)
    spelt = respell(table, [*named, *labels], named, None if line_list else period, reported)
    level = None if counts is None else level_column(table, free)
    tiers = _tiers([name for name in (*named, *labels) if name != level and _is_place(name)])
    table, wholes = name_wholes(spelt.table, tiers, level)
    keys = {name: table.distinct(name)[0] for name in (*named, *labels)}
    varied = [
        name
        for name in labels
        if keys[name].any() and not _idle(name, table.distinct(name)[1], keys, period)
    ]
    places = sorted(filter(_is_place, varied), key=label_words.is_code)
    full = [name for name in (*named, *places) if table.codes(name).all()][:_MOST_LEVELS]
    copies = {name for name in places if any(_copies(table, name, x) for x in full)}
    varied, places = ([name for name in each if name not in copies] for each in (varied, places))
    if not by:
        named = _main_place(places, keys)
    others = [name for name in varied if name not in places and name not in named]
    dividing = [] if line_list else _stratifiers(others, [*named, *places], keys, period)
    apart = [name for name in dividing if name not in chosen and _keeps_apart(table, name, by)]
    if by and apart:
        raise _mixed_kinds(table, apart[0])
    named += apart
    if named and not by:
        state_areas(named)
    if not named and not places and not everything:
        # A file about one place takes its name.
        lone = [name for name in labels if _level(name) is not None and table.codes(name)[0]]
        lone = [x for x in lone if not label_words.is_nameless(table.texts(x)[0])] or lone
        lone.sort(key=lambda name: (has(name, label_words.CODE_WORDS), -(_level(name) or 0)))
        named = lone[:1]
    own = [name for name in named if _level(name) is not None]
    outer = [name for name in places if own and name not in named and _encloses(name, own, keys)]
    if line_list:
        # The people of one village go to several clinics, which does not make it several villages.
        outer = [name for name in outer if _level(name) != _SMALLEST or label_words.is_code(name)]
    area, names, texts = _labelled(table, named, outer, keys, period)
    part, summed = area, []
    inner = [name for name in places if name not in outer]
    for name in sorted(inner, key=lambda name: keys[name].max()) + dividing:
        finer = combine([part, keys[name]], len(table))
        if not line_list and finer.max() > part.max():
            part = finer
            summed.append(name)
    unnamed = np.zeros(len(table), dtype=bool)
    for name in summed + own * bool(outer):
        unnamed |= table.codes(name) == 0
    kinds = [name for name in others if has(name, label_words.KINDS)]
    added = places * (not named) + kinds if line_list else summed
    if added and named:
        note(_("Rows were added up over {columns}.", columns=quoted(added)))
    elif added:
        note(
            S_(
                'Rows were added up over {columns} into one area, "all"; {by} with one of these '
                "columns keeps its values apart.",
                columns=quoted(added),
            )
        )
    spelt.explain(named, summed)
    doubt_spellings(table, named, outer, None if line_list else period, reported)
    left_out, whole, repeating, namesakes = np.zeros((4, len(table)), dtype=bool)
    thinned = any(_is_place(name) or name in (*named, *summed) for name in cut)
    if counts is not None:
        columns = {name: keys[name] for name in (*outer, *named, *summed)}
        twice = counted_twice(table, period, counts, area, columns, summed, level, wholes, thinned)
        left_out, whole = twice.left_out, twice.whole
        repeating, namesakes = twice.repeating, twice.namesakes
        if spelt.joined:
            # A sheet leaves the row of one spelling blank in the weeks of the other.
            slot = combine([part, period], len(table))
            left_out |= beside(reported, slot)
    repeats, own_names = (
        frozenset(np.unique(area[rows]).tolist()) for rows in (repeating, namesakes)
    )
    return Areas(
        names,
        area,
        part,
        summed,
        unnamed,
        texts,
        left_out,
        whole,
        repeats,
        own_names,
        thinned,
        table,
    )


def state_areas(columns: Sequence[str]) -> None:
    note(S_("The areas were read from {columns}; {by} changes that.", columns=quoted(columns)))


def columns_in_by(table: Table, by: Sequence[str]) -> list[str]:
    """The columns that `by` names, which "all" does not."""
    return [table.column(name, "by") for name in by if table.named(name) or fold(name) != ALL]


def _level(name: str) -> int | None:
    placed = label_words.level_number(name) is not None or not has(name, label_words.NOT_PLACES)
    return label_words.place_level(name) if placed else None


def _is_place(name: str) -> bool:
    return _level(name) is not None


def _tiers(places: list[str]) -> list[str]:
    """The columns of names of places, from the largest to the smallest."""
    names = [name for name in places if not label_words.is_code(name)]
    return sorted(names, key=lambda name: (_level(name), label_words.level_number(name) or 0))


def _idle(name: str, texts: list[str], keys: dict[str, Ints], period: Ints) -> bool:
    """Whether a column holds only blanks and totals, and no row needs it to differ from another."""
    if not all(not text or label_words.is_total(text) for text in texts):
        return False
    rest = combine([period, *(key for other, key in keys.items() if other != name)], len(period))
    return bool(combine([rest, keys[name]], len(period)).max() == rest.max())


def _copies(table: Table, name: str, other: str) -> bool:
    """Whether a column only repeats some of the places of another, as one made for a map does."""
    own, theirs = table.codes(name), table.codes(other)
    if own.all() or ((own != theirs) & (own > 0)).any():
        return False
    return not np.isin(theirs[own == 0], own).any()


def _is_label(table: Table, name: str) -> bool:
    if has(name, count_words.REMARKS) or not table.codes(name).any():
        return False
    if not table.is_numeric(name):
        return not has(name, count_words.COUNT_WORDS) or has(
            name, label_words.KINDS | label_words.STRATA
        )
    return label_words.is_place_heading(name) or fold(name) in label_words.STRATA


def _main_place(places: list[str], keys: dict[str, Ints]) -> list[str]:
    """The level of place to report. With none that is the obvious one, all are added up."""
    names = [name for name in places if not label_words.is_code(name)] or places
    own = [name for name in names if fold(name) in label_words.OWN_PLACES]
    countries = [name for name in names if _level(name) == 0]
    if own or countries:
        return (own or countries)[:1]
    if any(_level(name) == _DISTRICT for name in names):
        names = [name for name in names if (_level(name) or 0) <= _DISTRICT]
    elif all(label_words.level_number(name) is not None for name in names):
        return _tiers(names)[-1:] or names[:1]
    elif len(names) > 2 and not all(np.array_equal(keys[name], keys[names[0]]) for name in names):
        return []
    return sorted(names, key=lambda name: (-keys[name].max(), -(_level(name) or 0)))[:1]


def _stratifiers(
    others: list[str], fixed: list[str], keys: dict[str, Ints], period: Ints
) -> list[str]:
    """The columns that explain why a place has several rows for a period."""
    n = len(period)
    dividing: list[str] = []
    key = combine([period, *(keys[name] for name in fixed)], n)
    familiar = label_words.STRATA | label_words.KINDS
    for name in sorted(
        others, key=lambda name: (not has(name, familiar), label_words.is_code(name))
    ):
        finer = combine([key, keys[name]], n)
        if has(name, label_words.KINDS):
            # Two diseases are two series, even if they never report in the same period.
            series = combine([keys[each] for each in (*fixed, *dividing)], n)
            divides = combine([series, keys[name]], n).max() > series.max()
        else:
            # A remark or a serial number also tells twin rows apart, but explains little.
            explains = finer.max() + 1 >= 1.2 * (key.max() + 1)
            explains &= keys[name].max() + 1 <= max(n / 2, n * (period.max() == 0))
            divides = finer.max() > key.max() and (explains or has(name, label_words.STRATA))
        if divides:
            key = finer
            dividing.append(name)
    return dividing


def _keeps_apart(table: Table, name: str, by: Sequence[str]) -> bool:
    """Sexes and ages add up, diseases and indicators do not, and the unknown only on request."""
    if has(name, label_words.STRATA):
        return False
    if not by or has(name, label_words.KINDS):
        return True
    return any(has(label, label_words.KIND_LABELS) for label in table.distinct(name)[1])


def _labelled(
    table: Table, named: list[str], outer: list[str], keys: dict[str, Ints], period: Ints
) -> tuple[Ints, list[str], list[dict[str, str]]]:
    """Areas with their names, after parting places that only share a name."""
    area = combine([keys[name] for name in named], len(table))
    if not named:
        return area, [ALL], [{}]
    rows = first_rows(area)
    cells = zip(*(table.words[table.codes(name)[rows]] for name in named), strict=True)
    texts = [dict(zip(named, each, strict=True)) for each in cells]
    names = [" / ".join(filter(None, each.values())) or BLANK for each in texts]
    for name in sorted(outer, key=lambda name: (label_words.is_code(name), -keys[name].max())):
        finer = combine([area, keys[name]], len(table))
        if finer.max() == area.max():
            continue
        # A district that moved to another region never reports twice for one period.
        slots = first_rows(combine([finer, period], len(table)))
        shared = combine([area[slots], period[slots]], len(slots))
        twins = np.unique(area[slots][np.bincount(shared)[shared] > 1])
        if len(twins):
            split = np.isin(area, twins)
            finer = combine([area, np.where(split, keys[name], 0)], len(table))
            rows, within = first_rows(finer), table.texts(name)
            renamed = [
                f"{names[area[row]]} ({within[row] or BLANK})" if split[row] else names[area[row]]
                for row in rows
            ]
            note(
                _(
                    'Places with the same name were kept apart by "{column}": {names}.',
                    column=name,
                    names=quoted(renamed[i] for i in np.flatnonzero(split[rows])),
                )
            )
            texts = [texts[area[row]] | ({name: within[row]} if split[row] else {}) for row in rows]
            area, names = finer, renamed
    if len(named) == 1:
        table.warn(
            table.codes(named[0]) == 0,
            N_('{n} row with nothing in "{column}" is listed under "{blank}".'),
            N_('{n} rows with nothing in "{column}" are listed under "{blank}".'),
            column=named[0],
            blank=BLANK,
        )
    return area, names, texts


def _encloses(name: str, own: list[str], keys: dict[str, Ints]) -> bool:
    """Whether a column holds larger places than the areas' own, or is their code."""
    finest = max(own, key=lambda each: (_level(each), keys[each].max()))
    level, own_level = _level(name) or 0, _level(finest) or 0
    number, own_number = map(label_words.level_number, (name, finest))
    if number is not None and own_number is not None:
        return number <= own_number
    # A region may be a part of a country or a group of countries, and a level 2 anything.
    sized = not any(fold(each).startswith(("level", "niveau")) for each in (name, finest))
    if sized and level != own_level and {level, own_level} != {0, 1}:
        return level < own_level
    same_stem = words_of(name)[0][:6] == words_of(finest)[0][:6]
    return bool(keys[name].max() <= keys[finest].max()) or (same_stem and label_words.is_code(name))


def _mixed_kinds(table: Table, column: str) -> EndemicaError:
    values = table.distinct(column)[1]
    return table.error(
        _(
            'The column "{column}" holds different things, which are not added up: {values}.',
            column=column,
            values=quoted(values),
        ),
        _(
            "Choose with {where}, or add {by}.",
            where=Setting("where", (Quoted(column), values[0])),
            by=Setting("by", Quoted(column)),
        ),
    )
