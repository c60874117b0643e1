"""Totals that stand among their own parts, known by their labels and by where they stand."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.formats import number, plural
from endemica.common.language import N_, _
from endemica.common.message import Quoted, Setting, note, warn
from endemica.tables.counts.equal_sums import agree, close
from endemica.tables.counts.levels import blank_totals, dropping, upper_levels
from endemica.tables.names import plain
from endemica.tables.table import Table, combine
from endemica.tables.vocabulary import label_words
from endemica.tables.vocabulary.matching import has

# Every combination of this many columns of ages and sexes is tried.
_MARGINS = 6
_MOST_BANDS = 200
_BAND = re.compile(
    r"[ay]?(?:(?P<low>\d+) ?(?:-|–|a|to) ?[ay]?(?P<high>\d+)|(?:<|under|moins de) ?(?P<under>\d+)"
    r"|(?:>=?|≥) ?(?P<above>\d+)|(?P<over>\d+)(?=.*(?:\+|plus|over|older)))(?P<unit>\D*)"
)


class Repeating(str):
    """The name of an area that repeats the counts of others, though the name does not say so."""


@dataclass(eq=False)
class Twice:
    """What would be counted twice, found one column at a time."""

    table: Table
    period: Ints
    counts: Floats
    area: Ints
    # The columns that tell rows apart, and those of them that are added up.
    keys: Mapping[str, Ints]
    summed: Sequence[str]
    # The rows to leave out of sums, and those of areas that are totals.
    left_out: Bools = field(init=False)
    repeating: Bools = field(init=False)
    # For each column, the rows that cover all its labels.
    covering: dict[str, Bools] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.left_out, self.repeating = np.zeros((2, len(self.table)), dtype=bool)

    @property
    def whole(self) -> Bools:
        """The rows that stand for all the parts of their area."""
        rows = np.zeros(len(self.table), dtype=bool)
        for name in self.summed:
            rows |= self.covering.get(name, False)
        for name in self.summed if rows.any() else ():
            blank = self.table.matching(name, label_words.is_nameless)
            rows &= self.covering.get(name, False) | blank
        return rows

    def slots(self, same: Iterable[str]) -> Ints:
        return combine([self.period, *(self.keys[name] for name in same)], len(self.table))

    def counted(self) -> Bools:
        return ~self.left_out & ~self.repeating

    def sums(self, slot: Ints, first: Bools, second: Bools) -> tuple[Floats, Floats, Bools]:
        """What two sets of rows add up to in each slot, and the slots where both have a count."""
        known = ~np.isnan(self.counts)
        one, other = (
            np.bincount(slot, np.where(r & known, self.counts, 0)) for r in (first, second)
        )
        both = (np.bincount(slot, first & known) > 0) & (np.bincount(slot, second & known) > 0)
        return one.astype(float), other.astype(float), both

    def set_aside(self, column: str, totals: Bools) -> None:
        """Leave totals out of a sum over this column, or else mark their areas."""
        (self.left_out if column in self.summed else self.repeating)[totals] = True


def counted_twice(
    table: Table,
    period: Ints,
    counts: Floats,
    area: Ints,
    keys: Mapping[str, Ints],
    summed: Sequence[str],
    level: str | None,
    wholes: Mapping[str, Bools],
) -> Twice:
    """Find the totals in the columns of `keys`. `level` and `wholes` are from `levels.py`.

    A total of ages or sexes is kept and its parts left out, since bands may overlap or be
    incomplete. So is a place that the file lists at a level of its own. Otherwise places are kept
    and their total left out, so that a sum can say how complete it is.
    """
    twice = Twice(table, period, counts, area, keys, summed)
    for name in summed:
        twice.left_out |= table.matching(name, label_words.is_aside)
    strata = [name for name in keys if _is_stratum(table, name)]
    _groups_of_people(twice, strata)
    kinds = [name for name in keys if has(name, label_words.KINDS) and name not in summed]
    places = [name for name in keys if name not in (*strata, *kinds, level)]
    places = [name for name in places if name in summed or not label_words.is_code(name)]
    places.sort(key=lambda name: (name in summed, keys[name].max()))
    for i in reversed(range(len(places))):
        name, same = places[i], [*strata, *kinds, *places[:i]]
        if name in wholes:
            _prefer_totals(twice, name, wholes[name], same)
        else:
            _places(twice, name, same, places[i + 1 :], None if wholes else level)
    if (rows := twice.left_out & ~np.isnan(counts)).any():
        note(
            plural(
                "{n} row was left out, so that a total and its parts are not both counted.",
                "{n} rows were left out, so that totals and their parts are not both counted.",
                len(np.unique(table.lines[rows])),
            ),
            source=table.place(rows),
        )
    return twice


def _beside(rows: Bools, slot: Ints) -> Bools:
    """The other rows of the slots that have one of these."""
    return ~rows & (np.bincount(slot, rows)[slot] > 0)


def _is_stratum(table: Table, column: str) -> bool:
    if has(column, label_words.STRATA | label_words.OTHER_STRATA):
        return True
    texts = table.distinct(column)[1]
    return len(texts) <= _MOST_BANDS and sum(map(bool, map(_band, texts))) > max(1, len(texts) / 2)


def _band(text: str) -> tuple[float, float] | None:
    """The first age of a band and the age that ends it, in years."""
    if not (found := _BAND.fullmatch(plain(text))):
        return None
    low = int(found["low"] or found["above"] or found["over"] or 0)
    high = int(found["high"]) + 1 if found["high"] else float(found["under"] or "inf")
    per_year = 12 if re.match(r"\W*m(o|es|\b)", found["unit"]) else 1
    return low / per_year, high / per_year


def _groups_of_people(twice: Twice, strata: list[str]) -> None:
    table, known = twice.table, ~np.isnan(twice.counts)
    totals = {name: rows for name in strata if (rows := _everyone(table, name)).any()}
    twice.covering |= totals
    # "All ages, both sexes" covers "0-4, male" even where no row says "0-4, both sexes".
    margins = [name for name in totals if name in twice.summed][:_MARGINS]
    for size in range(1, len(margins) + 1):
        for over in combinations(margins, size):
            total = np.all([totals[name] for name in over], axis=0)
            same = (twice.keys[name] for name in twice.summed if name not in over)
            slot = combine([twice.area, twice.period, *same], len(table))
            twice.left_out |= _beside(total & known, slot) & ~total
            twice.left_out |= total & ~known & _beside(~total & known, slot)
    for name in strata:
        others = [each for each in twice.keys if each != name and not label_words.is_code(each)]
        if name in totals and name not in twice.summed:
            twice.repeating |= _beside(~totals[name], twice.slots(others))
        _nested_bands(twice, name, others)


def _everyone(table: Table, column: str) -> Bools:
    # The Human Mortality Database writes b for both sexes.
    both = "b" if set(table.distinct(column)[1]) == {"m", "f", "b"} else None
    return table.matching(column, lambda text: label_words.is_everyone(text) or text == both)


def _nested_bands(twice: Twice, column: str, others: list[str]) -> None:
    """Bands of age that hold others, as 60+ holds 80+. Only the counts can show that they do."""
    position, texts = twice.table.distinct(column)
    ages = [None if label_words.is_everyone(text) else _band(text) for text in texts[:_MOST_BANDS]]
    bands = {i: band for i, band in enumerate(ages) if band}
    doubted = []
    for i, (low, high) in sorted(bands.items(), key=lambda each: each[1][1] - each[1][0]):
        inside = [j for j, (a, b) in bands.items() if low <= a < b <= high and b - a < high - low]
        inside += [j for j, (a, b) in bands.items() if low < a and b == high == np.inf]
        if not inside:
            continue
        broad, narrow = position == i, np.isin(position, inside) & twice.counted()
        slot = twice.slots(others)
        total, added, both = twice.sums(slot, broad & twice.counted(), narrow)
        if len(inside) > 1 and agree(total[both], added[both]):
            twice.set_aside(column, broad & both[slot])
        elif added[both].any() and (total >= 0.95 * added)[both].all():
            doubted.append((texts[i], texts[inside[0]]))
    if doubted:
        broader, narrower = doubted[0]
        warn(
            _(
                'In "{column}", "{broader}" may include "{narrower}". Both were counted.',
                column=column,
                broader=broader,
                narrower=narrower,
            ),
            dropping(column, narrower),
            source=twice.table.first_place(column, broader),
        )


def _prefer_totals(twice: Twice, column: str, totals: Bools, same: list[str]) -> None:
    if column not in twice.summed:
        twice.repeating |= totals
        return
    slot, known = twice.slots(same), ~np.isnan(twice.counts)
    twice.left_out |= _beside(totals & known, slot)
    twice.left_out |= totals & ~known & _beside(~totals, slot)
    twice.covering[column] = totals


def _places(
    twice: Twice, column: str, same: list[str], finer: list[str], level: str | None
) -> None:
    """Set aside the totals in a column of places. Its parts share the columns in `same`."""
    table, summed = twice.table, column in twice.summed
    position, texts = table.distinct(column)
    totals, grand, blank = (
        np.array([test(text) for text in texts])[position]
        for test in (label_words.is_total, label_words.is_grand_total, label_words.is_nameless)
    )
    for name in finer if blank.any() else ():
        if label_words.place_level(name) is not None:
            blank &= table.matching(name, label_words.is_nameless)
    named = ~totals & ~blank
    counted = np.where(named & twice.counted(), np.nan_to_num(twice.counts), 0)
    stated, twice.covering[column] = None, grand
    if grand.any():
        # Of "Total" and "National", one is enough.
        grand = twice.counted() & (position == np.argmax(np.bincount(position, grand)))
        total, _added, both = twice.sums(twice.period, grand, named)
        stated = np.where(both, total, np.nan)
    upper = named & upper_levels(table, column, level, twice.period, counted, stated)
    twice.set_aside(column, upper)
    if named.all():
        return
    slot, parts = twice.slots(same), named & twice.counted()
    if blank.any():
        total, added, both = twice.sums(slot, blank & twice.counted(), parts)
        if blank_totals(table, column, blank, total[both], added[both]):
            twice.set_aside(column, blank & both[slot])
            twice.covering[column] = twice.covering[column] | blank
            blank = np.zeros_like(blank)
    if summed:
        _labelled_totals(twice, column, slot, same, totals, grand, blank)
    else:
        twice.repeating |= totals & _beside(parts, slot)


def _labelled_totals(
    twice: Twice,
    column: str,
    slot: Ints,
    same: list[str],
    totals: Bools,
    grand: Bools,
    blank: Bools,
) -> None:
    """Leave out of a sum either the totals of a column or, where those say more, their parts."""
    table, counted = twice.table, ~twice.left_out
    parts = ~totals & ~blank & counted
    # A total may stand under any parent, or none, so all its area's rows may be its parts.
    people = [name for name in same if name in twice.summed and _is_stratum(table, name)]
    wide = combine([twice.area, twice.period, *(twice.keys[name] for name in people)], len(table))
    parent = combine([twice.keys[name] for name in same], len(table))
    stands_in = ~_beside(parts, slot) & _beside(parts, parent)
    dropped = totals & _beside(parts, wide) & ~stands_in
    dropped |= grand & _beside(totals & ~grand & counted & ~dropped, slot)
    # Rows with no name are among the cases of a total that stands alone.
    dropped |= blank & _beside(totals & counted & ~dropped, slot)
    dropped |= blank & np.isnan(twice.counts) & _beside(~blank, wide)
    total, added, both = twice.sums(slot, grand, ~totals & counted & ~dropped)
    named = twice.sums(slot, grand, parts)[1]
    differs = both & ~np.isclose(total, added)
    if (strays := blank & (differs & np.isclose(total, named))[slot] & ~dropped).any():
        table.warn(
            strays,
            N_('Line {line} has no name in "{column}" and is not in the total: it was left out.'),
            N_(
                '{n} rows have no name in "{column}" and are not in the total: they were left '
                "out, from line {line} on."
            ),
            column=column,
        )
        dropped |= strays
        differs &= ~np.isclose(total, named)
    times = round(added[both].sum() / total[both].sum()) if total[both].sum() else 0
    if times > 1 and close(times * total[both], added[both]):
        label = table.texts(column)[grand][0]
        warn(
            _(
                'The other rows of "{column}" add up to {n} times "{total}", so they seem to mix '
                "levels of place. Only that total was counted.",
                column=column,
                n=times,
                total=label,
            ),
            source=table.place(grand),
        )
        dropped = np.where(both[slot], ~grand, dropped)
    elif differs.any():
        row = int(np.argmax(grand & differs[slot]))
        label = table.texts(column)[row]
        warn(
            _(
                'On line {line}, "{total}" is {stated}, but its parts add up to {added}. Where the '
                "two differ, the parts were counted; {where} takes the total.",
                line=table.lines[row],
                total=label,
                stated=number(total[slot[row]]),
                added=number(added[slot[row]]),
                where=Setting("where", (Quoted(column), label)),
            ),
            source=table.place(row),
        )
    twice.left_out |= dropped
