"""Larger places whose rows stand among those of their own parts, with no label of a total."""

from collections.abc import Sequence

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.language import _
from endemica.common.limits import SERIES_VALUES
from endemica.common.message import Not, Quoted, Setting, Value, warn
from endemica.tables.areas.equal_sums import (
    LABELLED,
    agree,
    close,
    evidence,
    sums_of_others,
    telling,
)
from endemica.tables.areas.twice import Twice
from endemica.tables.names import quoted
from endemica.tables.table import Table, combine
from endemica.tables.vocabulary import label_words

_MOST_LEVELS = 8


def dropping(column: str = "", *values: str) -> str:
    """The cure for rows that may be totals."""
    return _("If so, drop those rows with {where}.", where=without(column, values))


def without(column: str, values: Sequence[str]) -> Setting:
    pairs: list[Value] = [(Quoted(column), Not(value)) for value in values[:4]]
    return Setting("where", *pairs or [(_("COLUMN"), Not(_("VALUE")))])


def level_column(table: Table, free: Sequence[str]) -> str | None:
    """The column that says of each row how large its place is."""
    for name in free:
        headed = label_words.is_level_heading(name, or_type=True)
        if headed or label_words.is_level_name(table.words[table.codes(name)[0]]):
            texts = table.distinct(name)[1]
            if 1 < len(texts) <= _MOST_LEVELS and (
                headed or all(map(label_words.is_level_name, texts))
            ):
                return name
    return None


def name_wholes(
    table: Table, tiers: Sequence[str], level: str | None
) -> tuple[Table, dict[str, Bools]]:
    """Name the rows that `level` shows to be of a larger place, where their smaller one is blank.

    `tiers` run from the largest places. Also returns, for each, the rows that became its totals.
    """
    wholes: dict[str, Bools] = {}
    if level is None:
        return table, wholes
    levels, above = table.codes(level), np.full(len(table), "", dtype=object)
    divided = np.zeros(len(table), dtype=bool)
    for name in tiers:
        blank, texts = table.matching(name, label_words.is_nameless), table.texts(name)
        if blank.any() and not blank.all() and not np.isin(levels[blank], levels[~blank]).any():
            parent = combine([above], len(table))
            divided = blank & (divided | (np.bincount(parent, ~blank)[parent] > 0))
            # A province with no district in the file repeats nothing.
            titled = np.where(divided, ("Total " + above), above)
            table = table.with_texts(name, blank, [text.strip() for text in titled[blank]])
            wholes[name] = divided
        above = np.where(blank, above, texts)
    return table, wholes


def blank_totals(table: Table, column: str, blank: Bools, totals: Floats, parts: Floats) -> bool:
    """Whether the rows with no name in a column are totals of the named ones.

    `totals` and `parts` are their sums, in each period of each place that has rows of both kinds.
    """
    written = totals != 0
    if agree(totals, parts) or (
        agree(totals[written], parts[written])
        and evidence(totals[written], parts[written]) >= 3 * LABELLED
    ):
        return True
    live = written | (parts != 0)
    # Cases of no known place seldom outnumber all the others, time after time. What dwarfs them
    # is a mainland beside its territories.
    as_large = (totals >= 0.95 * parts)[live]
    if live.sum() > 1 and as_large.mean() >= 0.8 and totals.sum() <= 3 * parts.sum():
        warn(
            _(
                'The rows with no name in "{column}" may be totals, since they count as much as '
                "the others together. They were read as one more place.",
                column=column,
            ),
            dropping(column, table.texts(column)[blank][0]),
            source=table.place(blank),
        )
    return False


def upper_levels(
    twice: Twice, column: str, level: str | None, counts: Floats, total: Floats | None
) -> Bools:
    """The rows of a column's larger places, such as divisions among their districts.

    `counts` is 0 in the rows that are out of the question. `total` is the file's own for each
    period, NaN where it has none.
    """
    table, period, place, names = twice.table, twice.period, twice.keys[column], twice.texts(column)
    if total is None and level is None and (country := _country(place, period, counts)) is not None:
        total = np.bincount(period, counts * country).astype(float)
        between = upper_levels(twice, column, None, counts * ~country, total)
        return between | country if between.any() else between
    for group in _groupings(table, place, names, level):
        if (upper := _equal_groups(table, column, group, place, period, counts, level)) is not None:
            return upper
        level = None
    if total is not None and len(names) * len(total) <= 4 * SERIES_VALUES:
        series, known = _cross(place, period, counts), ~np.isnan(total)
        if series[:, known].sum() > 1.05 * total[known].sum():
            upper = sums_of_others(series, expected=True)[0]
            if close(total[known], series[~upper].sum(axis=0)[known]):
                return upper[place]
    return np.zeros(len(table), dtype=bool)


def _country(place: Ints, period: Ints, counts: Floats) -> Bools | None:
    """The rows of the largest place, if the others repeat it two or three times over."""
    sizes = np.bincount(place, counts)
    repeated = any(np.isclose(sizes.sum(), (times + 1) * sizes.max()) for times in (2, 3))
    if not repeated or len(sizes) * (period.max() + 1) > 4 * SERIES_VALUES:
        return None
    series, largest = _cross(place, period, counts), np.argmax(sizes)
    own, others = series[largest], series[(sizes != 0) & (np.arange(len(sizes)) != largest)]
    steady = telling(own, others) and agree(own * (sizes.sum() / sizes.max() - 1), others.sum(0))
    return place == largest if steady and evidence(own, own) >= LABELLED else None


def _groupings(table: Table, place: Ints, names: list[str], level: str | None) -> list[Ints]:
    """The ways in which a file shows levels: a column, a word in the names, or capitals."""
    groupings = [table.distinct(level)[0]] if level else []
    own = np.array([not label_words.is_total(name) and name != "" for name in names])
    for sign in (label_words.level_word, str.isupper):
        group = combine([np.array([sign(name) for name in names], dtype=object)], len(names))
        if 1 < len(np.unique(group[own])) <= _MOST_LEVELS:
            groupings.append(group[place])
    return groupings


def _equal_groups(
    table: Table,
    column: str,
    group: Ints,
    place: Ints,
    period: Ints,
    counts: Floats,
    level: str | None,
) -> Bools | None:
    """The rows of the groups that each add up to the group with the most places.

    None if the groups show nothing; no row if they only raise a doubt.
    """
    sums = _cross(group, period, counts)
    places = np.count_nonzero(_cross(group, place, counts), axis=1)
    finest = int(np.argmax(places))
    others = [i for i in np.flatnonzero(places).tolist() if i != finest]
    upper, doubted = [], []
    for i in others:
        near, weight = close(sums[i], sums[finest]), evidence(sums[i], sums[finest])
        fewer = places[i] < places[finest]
        if fewer and (agree(sums[i], sums[finest]) or (level and near)) and weight >= LABELLED:
            upper.append(i)
        elif (near and fewer and weight >= LABELLED) or (level and _stated(table, column, level)):
            doubted.append(i)
        elif level and fewer and label_words.is_level_heading(level) and table.is_numeric(level):
            doubted += [i] * bool((sums[i] >= 0.95 * sums[finest]).all())
        elif level and _stated(table, column, level, or_type=True):
            doubted += [i] * bool((sums[i] >= 0.8 * sums[finest]).all())
    rows = np.isin(group, doubted) & (counts != 0)
    if doubted and (place.max() + 1) * sums.shape[1] <= 4 * SERIES_VALUES:
        # What arithmetic settles by itself needs no doubt.
        rows &= ~sums_of_others(_cross(place, period, counts))[0][place]
    if rows.any():
        labels = list(dict.fromkeys(table.texts(level or column)[rows]))
        warn(
            _(
                'In "{column}", these may be larger places that include the others: {names}. '
                "They were read as places of their own.",
                column=level or column,
                names=quoted(labels),
            ),
            dropping(level or column, *labels),
            source=table.place(rows),
        )
    return np.isin(group, upper) if upper or doubted else None


def _stated(table: Table, column: str, level: str, or_type: bool = False) -> bool:
    """Whether a column surely holds levels of place. A district hospital includes no clinic."""
    names = table.distinct(level)[1]
    of_facilities = label_words.place_level(column) == len(label_words.PLACE_LEVELS) - 1
    named = all(map(label_words.is_level_name, names)) and not of_facilities
    return named and label_words.is_level_heading(level, or_type)


def _cross(rows: Ints, columns: Ints, counts: Floats) -> Floats:
    shape = (int(rows.max()) + 1, int(columns.max()) + 1)
    sums = np.bincount(rows * shape[1] + columns, counts, shape[0] * shape[1])
    return sums.reshape(shape).astype(float)
