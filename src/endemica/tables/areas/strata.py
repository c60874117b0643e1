"""Totals of ages and sexes among their own bands."""

import re
from itertools import combinations

import numpy as np

from endemica.common.arrays import Bools
from endemica.common.language import _
from endemica.common.message import warn
from endemica.tables.areas.equal_sums import LABELLED, agree, evidence
from endemica.tables.areas.levels import dropping
from endemica.tables.areas.twice import Twice, beside
from endemica.tables.names import plain
from endemica.tables.table import combine
from endemica.tables.vocabulary import label_words
from endemica.tables.vocabulary.matching import has

# Every combination of this many columns of ages and sexes is tried.
_MARGINS = 6
_MOST_BANDS = 200
_BAND = re.compile(
    r"[ay]?(?:(?P<low>\d+) ?(?:-|–|a|to) ?[ay]?(?P<high>\d+)|(?:<|under|moins de) ?(?P<under>\d+)"
    r"|(?:>=?|≥) ?(?P<above>\d+)|(?P<over>\d+)(?=.*(?:\+|plus|over|older)))(?P<unit>\D*)"
)
_PER_YEAR = {r"\W*m(o|es|\b)": 12, r"\W*(w|sem)": 52, r"\W*(d|jours?|j\b)": 365}


def is_stratum(twice: Twice, column: str) -> bool:
    if has(column, label_words.STRATA | label_words.OTHER_STRATA):
        return True
    texts = twice.texts(column)
    return len(texts) <= _MOST_BANDS and sum(map(bool, map(_band, texts))) > max(1, len(texts) / 2)


def _band(text: str) -> tuple[float, float] | None:
    """The first age of a band and the age that ends it, in years."""
    if not (found := _BAND.fullmatch(plain(text))):
        return None
    low = int(found["low"] or found["above"] or found["over"] or 0)
    high = int(found["high"]) + 1 if found["high"] else float(found["under"] or "inf")
    per_year = next((n for unit, n in _PER_YEAR.items() if re.match(unit, found["unit"])), 1)
    return low / per_year, high / per_year


def groups_of_people(twice: Twice, strata: list[str]) -> None:
    """Count a total of ages or sexes in place of its parts, or mark it if they are areas."""
    table, known = twice.table, ~np.isnan(twice.counts)
    totals = {name: rows for name in strata if (rows := _everyone(twice, name)).any()}
    twice.covering |= totals
    # "All ages, both sexes" covers "0-4, male" even where no row says "0-4, both sexes".
    margins = [name for name in totals if name in twice.summed][:_MARGINS]
    for size in range(1, len(margins) + 1):
        for over in combinations(margins, size):
            total = np.all([totals[name] for name in over], axis=0)
            same = (twice.keys[name] for name in twice.summed if name not in over)
            slot = combine([twice.area, twice.period, *same], len(table))
            twice.left_out |= beside(total & known, slot) & ~total
            twice.left_out |= total & ~known & beside(~total & known, slot)
    for name in strata:
        others = [each for each in twice.keys if each != name and not label_words.is_code(each)]
        if name in totals and name not in twice.summed:
            twice.repeating |= beside(~totals[name], twice.slots(others))
        _nested_bands(twice, name, others)


def _everyone(twice: Twice, column: str) -> Bools:
    # The Human Mortality Database writes b for both sexes.
    both = "b" if set(twice.texts(column)) == {"m", "f", "b"} else None
    texts = twice.texts(column)
    if "0" in texts and any(band and band[0] == 0 for band in map(_band, texts[:_MOST_BANDS])):
        # Infants are in the first band, so a 0 that counts as much as all the bands is a code.
        sizes = np.bincount(twice.keys[column], np.nan_to_num(twice.counts))
        both = "0" if 0.49 * sizes.sum() < sizes[texts.index("0")] < 0.56 * sizes.sum() else None
    return twice.matching(column, lambda text: label_words.is_everyone(text) or text == both)


def _nested_bands(twice: Twice, column: str, others: list[str]) -> None:
    """Bands of age that hold others, as 60+ holds 80+. Only the counts can show that they do."""
    position, texts = twice.keys[column], twice.texts(column)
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
        telling = evidence(total[both], added[both]) >= LABELLED
        if len(inside) > 1 and telling and agree(total[both], added[both]):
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
