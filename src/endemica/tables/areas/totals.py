"""Totals that stand among their own parts, known by their labels and by where they stand."""

from collections.abc import Mapping, Sequence

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.formats import number, plural
from endemica.common.language import N_, _
from endemica.common.message import S_, Quoted, Setting, note, warn
from endemica.tables.areas.equal_sums import LABELLED, agree, evidence
from endemica.tables.areas.levels import blank_totals, dropping, upper_levels, without
from endemica.tables.areas.strata import groups_of_people, is_stratum
from endemica.tables.areas.twice import Twice, beside
from endemica.tables.names import quoted
from endemica.tables.table import Table, combine
from endemica.tables.vocabulary import label_words
from endemica.tables.vocabulary.matching import has


def counted_twice(
    table: Table,
    period: Ints,
    counts: Floats,
    area: Ints,
    keys: Mapping[str, Ints],
    summed: Sequence[str],
    level: str | None,
    wholes: Mapping[str, Bools],
    thinned: bool,
) -> Twice:
    """Find the totals in the columns of `keys`. `level` and `wholes` are from `levels.py`.

    A total of ages or sexes is kept and its parts left out, since bands may overlap or be
    incomplete. So is a place that the file lists at a level of its own. Otherwise places are kept
    and their total left out, so that a sum can say how complete it is.
    """
    twice = Twice(table, period, counts, area, keys, summed, thinned)
    for name in keys:
        _asides(twice, name)
    asides = twice.left_out.copy()
    strata = [name for name in keys if is_stratum(twice, name)]
    groups_of_people(twice, strata)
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
    if (rows := twice.left_out & ~asides & ~np.isnan(counts)).any():
        note(
            plural(
                "{n} row was left out, so that a total and its parts are not both counted.",
                "{n} rows were left out, so that totals and their parts are not both counted.",
                len(np.unique(table.lines[rows])),
            ),
            source=table.place(rows),
        )
    return twice


def _asides(twice: Twice, column: str) -> None:
    rows = twice.matching(column, label_words.is_aside)
    if rows.any() and not rows.all():
        twice.set_aside(column, rows)
        note(
            _(
                'In "{column}", these are not counts to add to the others: {names}.',
                column=column,
                names=quoted(filter(label_words.is_aside, twice.texts(column))),
            ),
            source=twice.table.place(rows),
        )


def _namesakes(twice: Twice, column: str, same: list[str], grand: Bools, parts: Bools) -> Bools:
    """The rows of places that only bear the name of a total, as Tous in Spain does."""
    found = np.zeros_like(grand)
    labels = np.unique(twice.keys[column][grand]).tolist()
    labels = [i for i in labels if "tota" not in twice.texts(column)[i].lower()]
    if not labels or label_words.place_level(column) is None:
        return found
    slot = twice.slots(same)
    largest = np.zeros(slot.max() + 1)
    np.maximum.at(largest, slot[parts], np.nan_to_num(twice.counts[parts]))
    for i in labels:
        rows = twice.keys[column] == i
        total, added, both = twice.sums(slot, rows, parts)
        both &= added > 0
        # Larger places among the parts may double their sum, but none is above the total.
        if both.sum() > 2 and (total < largest)[both].mean() >= 0.5:
            found |= rows
            warn(
                _(
                    '"{name}" was read as a place, since it counts too little to be the total.',
                    name=twice.texts(column)[i],
                ),
                _(
                    "If it is no place, drop it with {where}.",
                    where=without(column, [twice.texts(column)[i]]),
                ),
                source=twice.table.place(rows),
            )
    return found


def _prefer_totals(twice: Twice, column: str, totals: Bools, same: list[str]) -> None:
    if column not in twice.summed:
        twice.repeating |= totals
        return
    slot, known = twice.slots(same), ~np.isnan(twice.counts)
    twice.left_out |= beside(totals & known, slot)
    twice.left_out |= totals & ~known & beside(~totals, slot)
    twice.covering[column] = totals


def _places(
    twice: Twice, column: str, same: list[str], finer: list[str], level: str | None
) -> None:
    """Set aside the totals in a column of places. Its parts share the columns in `same`."""
    table, summed = twice.table, column in twice.summed
    position = twice.keys[column]
    totals, grand, blank = (
        twice.matching(column, test)
        for test in (label_words.is_total, label_words.is_grand_total, label_words.is_nameless)
    )
    for name in finer if blank.any() else ():
        if label_words.place_level(name) is not None:
            blank &= twice.matching(name, label_words.is_nameless)
    if grand.any():
        own = _namesakes(twice, column, same, grand, ~totals & ~blank & twice.counted())
        totals, grand, twice.namesakes = totals & ~own, grand & ~own, twice.namesakes | own
    named = ~totals & ~blank
    counted = np.where(named & twice.counted(), np.nan_to_num(twice.counts), 0)
    stated, twice.covering[column] = None, grand
    if grand.any():
        # Of "Total" and "National", one is enough.
        grand = twice.counted() & (position == np.argmax(np.bincount(position, grand)))
        total, _added, both = twice.sums(twice.period, grand, named)
        stated = np.where(both, total, np.nan)
    upper = named & upper_levels(twice, column, level, counted, stated)
    twice.set_aside(column, upper)
    if not totals.any() and not np.nan_to_num(twice.counts[blank]).any():
        return
    slot, parts = twice.slots(same), named & twice.counted()
    if blank.any():
        total, added, both = twice.sums(slot, blank & twice.counted(), parts)
        parent = combine([twice.keys[name] for name in same], len(table))
        mixed = np.bincount(slot, parts & beside(blank, parent)) > 0
        if blank_totals(table, column, blank, total[mixed], added[mixed]):
            twice.set_aside(column, blank & both[slot])
            twice.covering[column] = twice.covering[column] | blank
            blank = np.zeros_like(blank)
    if not totals.any():
        return
    if summed:
        _labelled_totals(twice, column, slot, same, totals, grand, blank)
    else:
        twice.repeating |= totals & beside(parts, slot)
        total, added, both = twice.sums(slot, grand, parts)
        mixes = _mixes_levels(table, column, grand, total[both], added[both], counted_alone=False)
        # A plain "Total" is compared with the other areas later, period by period.
        small = not mixes and total[both].sum() < 0.75 * added[both].sum()
        if small and not label_words.is_bare_total(label := table.texts(column)[grand][0]):
            warn(
                _('"{name}" was read as a total, yet counts less than the others.', name=label),
                _("If it is a place, give it a fuller name in the file."),
                source=table.place(grand),
            )


def _mixes_levels(
    table: Table, column: str, grand: Bools, total: Floats, added: Floats, counted_alone: bool
) -> bool:
    """Whether the places add up to a multiple of their total, though none is known to repeat."""
    times = round(added.sum() / total.sum()) if total.sum() else 0
    if times < 2 or not agree(times * total, added) or evidence(added, times * total) < LABELLED:
        return False
    warn(
        _(
            'The other rows of "{column}" add up to {n} times "{total}", so they seem to mix '
            "levels of place.",
            column=column,
            n=times,
            total=table.texts(column)[grand][0],
        ),
        _("Only that total was counted.") if counted_alone else dropping(),
        source=table.place(grand),
    )
    return True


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
    people = [name for name in same if name in twice.summed and is_stratum(twice, name)]
    wide = combine([twice.area, twice.period, *(twice.keys[name] for name in people)], len(table))
    parent = combine([twice.keys[name] for name in same], len(table))
    stands_in = ~beside(parts, slot) & beside(parts, parent)
    dropped = totals & beside(parts, wide) & ~stands_in
    dropped |= grand & beside(totals & ~grand & counted & ~dropped, slot)
    # Rows with no name are among the cases of a total that stands alone.
    alone = (totals if same else grand) & counted & ~dropped & ~np.isnan(twice.counts)
    if twice.thinned and (uncut := alone & beside(parts, parent)).any():
        warn(
            S_(
                'On line {line}, "{total}" was counted, since its parts have no row. It may '
                "include places that {where} dropped.",
                line=table.lines[uncut][0],
                total=table.texts(column)[uncut][0],
            ),
            dropping(column, table.texts(column)[uncut][0]),
            source=table.place(uncut),
        )
    dropped |= blank & beside(alone, slot)
    dropped |= blank & np.isnan(twice.counts) & beside(~blank, wide)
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
    if _mixes_levels(table, column, grand, total[both], added[both], counted_alone=True):
        dropped = np.where(both[slot], ~grand, dropped)
    elif (differs := differs & ~(twice.thinned & (total > added))).any():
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
