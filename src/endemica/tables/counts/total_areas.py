"""Which of a file's series repeat the others, and so are not to be added to them."""

from dataclasses import replace

import numpy as np

from endemica.common.arrays import Bools, Floats
from endemica.common.language import _
from endemica.common.limits import SERIES_VALUES
from endemica.common.message import Place, note, warn
from endemica.tables.areas.equal_sums import share_of, sums_of_others
from endemica.tables.areas.find import Areas
from endemica.tables.counts.series import Series
from endemica.tables.names import quoted
from endemica.tables.vocabulary.label_words import is_aside, is_bare_total, is_grand_total, is_total

# A doubt about less than this share of the counts changes no figure that anyone would quote.
_SLIGHT = 0.001


def mark_totals(every: list[Series], areas: Areas) -> list[Series]:
    """The series, with those marked that are totals of the others."""
    ends = [{each.area.partition(" / ")[0], each.area.rpartition(" / ")[2]} for each in every]
    places = {areas.labels[i] for i in areas.namesakes}
    ends = [set() if each.area in places else both for each, both in zip(every, ends, strict=True)]
    totals = np.array([any(map(is_total, both)) for both in ends])
    totals |= np.array([each.is_total for each in every])
    if totals.all():
        # With no parts under them, subtotals are the areas.
        totals = np.array([any(map(is_grand_total, both)) for both in ends])
    if totals.all():
        return [replace(each, is_total=False) for each in every]
    doubted, share = np.zeros(len(every), dtype=bool), 0.0
    for calendar in {each.calendar for each in every}:
        rows = [i for i, each in enumerate(every) if each.calendar == calendar and not totals[i]]
        first = min((every[i].index[0] for i in rows), default=0)
        length = max((every[i].index[-1] for i in rows), default=0) - first + 1
        if len(rows) * length <= 4 * SERIES_VALUES:
            counts = np.zeros((len(rows), length))
            for row, i in enumerate(rows):
                counts[row, every[i].index - first] = every[i].observed
            totals[rows], doubted[rows] = _by_sums(counts, [every[i].area for i in rows])
            if doubted[rows].any():
                share = max(share, share_of(counts, doubted[rows]))
    if labels := [every[i].area for i in np.flatnonzero(doubted)]:
        problem = _(
            "These may be totals, since each is the sum of other areas or nearly so: {names}.",
            names=quoted(labels),
        )
        own = np.isin(areas.labels, labels)[areas.area]
        doubt_totals(problem, areas.dropping(own, areas.keys[0]), share)
    every = [
        each if each.is_total == total else replace(each, is_total=total)
        for each, total in zip(every, totals.tolist(), strict=True)
    ]
    every = [each for each in every if not _is_redundant_total(each, every, areas.thinned)]
    repeating = [each.area for each in every if each.is_total]
    if names := quoted(x for x in repeating if not any(map(is_aside, x.split(" / ")))):
        note(
            _(
                "These repeat counts of other areas, and are not to be added to them: {names}.",
                names=names,
            )
        )
    return every


def doubt_totals(problem: str, cure: str, share: float, source: Place | None = None) -> None:
    """Say that some rows, which hold this share of the counts, may be counted twice."""
    (warn if share >= _SLIGHT else note)(problem, cure, source=source)


def _by_sums(counts: Floats, names: list[str]) -> tuple[Bools, Bools]:
    """The totals and the doubts. Where places are crossed with diseases or ages, as in
    "Kati / Cholera", a total and its parts have one or the other in common."""
    halves = [name.rpartition(" / ") for name in names]
    sides: list[dict[str, list[int]]] = [{}, {}]
    for i, (before, _slash, after) in enumerate(halves):
        sides[0].setdefault(before, []).append(i)
        sides[1].setdefault(after, []).append(i)
    if "" in sides[0] or any(2 * len(groups) > len(names) for groups in sides):
        return sums_of_others(counts)
    totals, doubted = np.zeros((2, len(names)), dtype=bool)
    for groups in sides:
        for group in groups.values():
            rows = [i for i in group if not totals[i]]
            totals[rows], doubts = sums_of_others(counts[rows], searches=len(groups))
            doubted[rows] |= doubts
    return totals, doubted & ~totals


def _is_redundant_total(series: Series, every: list[Series], thinned: bool) -> bool:
    """Whether a series is a sheet's row of totals, and agrees with the other rows."""
    if not (series.is_total and is_bare_total(series.area)):
        return False
    added = np.zeros(len(series))
    for each in every:
        if not each.is_total and each.calendar == series.calendar:
            inside = (each.index >= series.index[0]) & (each.index <= series.index[-1])
            added[each.index[inside] - series.index[0]] += np.nan_to_num(each.observed[inside])
    differs = ~np.isclose(added, series.observed) & ~np.isnan(series.observed)
    if differs.any():
        (note if thinned and (series.observed > added)[differs].all() else warn)(
            _(
                '"{area}" is not the sum of the other areas in {period}.',
                area=series.area,
                period=series.periods[np.argmax(differs)],
            )
        )
    else:
        note(_('"{area}" was left out as the sum of the other areas.', area=series.area))
    return not differs.any()
