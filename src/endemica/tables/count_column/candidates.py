"""How likely a column of figures is to hold the counts, by its name and by its cells."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import compress, pairwise

import numpy as np
import pandas as pd

from endemica.common.arrays import Floats
from endemica.tables.count_column import line_list
from endemica.tables.names import fold, words_of
from endemica.tables.numbers import numeric_vote, parse_number
from endemica.tables.table import Table, combine
from endemica.tables.time.time_columns import Role
from endemica.tables.vocabulary import count_words, label_words, person_words, time_words
from endemica.tables.vocabulary.matching import has, word_set

# Cells are judged on this many first rows.
_SAMPLE = 200
# More columns of figures than this are not weighed one by one.
_MOST_MEASURES = 60
_DIGITS = re.compile("[0-9]+")
_DAY = r"(0[1-9]|[12]\d|3[01])"
_STAMP = re.compile(
    rf"(19|20)\d\d((0[1-9]|1[0-2]){_DAY}(\d{{4}}|\d{{6}})?|[0-4]\d|5[0-3])|{_DAY}{{2}}(19|20)\d\d"
)
# These head figures that are no counts, and are also words of places, as in Long An and Tel Aviv.
_ALSO_PLACES = word_set("long lat lon tel")
_NUMBERING = word_set("no")
_NO_PLACES = count_words.NOT_COUNTS - _ALSO_PLACES - _NUMBERING
_SERIAL = re.compile(r"#|s n|sr? ?no|nr|row|rang|ligne|line|cod .+")
_CAMEL_ID = re.compile(r"Id[A-Z]")
_CASE_NUMBER = re.compile(r"case(no|num|number|nr)|(numero|num)(de|du)?cas")
_ORDINARY = word_set("low high lo hi rain pop target incidence")
_BARE = word_set("count counts value valeur")
_CASES = count_words.CASE_WORDS | _BARE
_RIVALS = count_words.CASE_WORDS | count_words.DISEASES | person_words.DEAD
_NUMBER_OF = word_set("n nb nbr nbre num number nombre effectif")
_PLAIN = _CASES | _NUMBER_OF | count_words.FILLERS | count_words.DISEASES
_OF_REPORTERS = count_words.REPORTERS | count_words.FILLERS | _NUMBER_OF
_OF_REPORTERS |= word_set(
    "count health sante sanitaires sentinel received recus attendus ayant notifie"
)


def numeric(table: Table, columns: list[str]) -> list[str]:
    """The columns of figures. Those of a wide and short table are judged all at once."""
    if len(columns) <= _MOST_MEASURES or len(table) >= 1000:
        return list(filter(table.is_numeric, columns))
    positions, codes = pd.factorize(table.cells.ravel())
    votes = np.fromiter(map(numeric_vote, table.words[codes]), np.int8)
    found = set(compress(table.columns, votes[positions].reshape(len(table), -1).sum(axis=0) > 0))
    return [name for name in columns if name in found]


def only_describe_people(table: Table, roles: Mapping[str, Role], figures: list[str]) -> bool:
    """Whether the table is a list of people, and its figures are what was measured on them."""
    dated = "date" in roles.values()
    # Counts by age and sex come by the week or the year more often than by the day.
    signs = line_list.signs_of_people(table, roles) - 2 * (not dated)
    if any(map(line_list.asks_if_dead, figures)):
        return False
    if signs > 1:
        return all(_is_measurement(table, name, signs > 2) for name in figures)
    if not dated or len(figures) > 1:
        return False
    # A table of counts has one row for each day and place.
    others = [table.codes(name)[:_SAMPLE] for name in table.columns if name != figures[0]]
    twins = combine(others, len(others[0])).max() + 1 < len(others[0])
    return bool(twins) and (
        person_words.measures_body(figures[0]) or numbers_rows(table, figures[0])
    )


def likeliest(
    table: Table, roles: Mapping[str, Role], likely: list[str], counts: list[str]
) -> tuple[str, list[str]] | None:
    """The column of counts and its rivals, unless the choice is a toss-up or they may be areas."""
    if len(likely) > _MOST_MEASURES:
        return (counts[0], likely) if len(counts) == 1 and names_cases(counts[0]) else None
    labels = row_labels(table, roles)
    told = list(filter(names_people, likely))
    diseases = [name for name in told if names_disease(name) and name not in counts]
    rest = [name for name in likely if name not in told and not table.has_percent(name)]
    steady = [name for name in rest if _hardly_varies(table, name, labels)]
    if not (counts or told or labels) and len(likely) > 1:
        return None
    earlier = [x for x in rest if has(x, time_words.EARLIER) and time_words.time_unit(x)]
    kept = told + [name for name in rest if name not in steady + earlier] or rest
    counts = [name for name in counts if name in kept]
    cases = [name for name in kept if has(name, count_words.CASE_WORDS)]
    if len(kept) == 1:
        best = kept
    elif counts:
        # Deaths may stand beside cases that are headed by the disease's name alone.
        toss_up = has(counts[0], count_words.BESIDE_CASES) or (diseases and counts[0] not in told)
        best = [] if toss_up else counts
    else:
        best = (cases or diseases) if labels else []
    if len(best) != 1:
        return None
    rivals = [name for name in dict.fromkeys(kept + earlier) if name != best[0]]
    if names_cases(best[0]):
        return best[0], [name for name in rivals if has(name, _RIVALS)]
    # A column that is taken only for varying more than the others is no sure choice.
    return best[0], rivals if best[0] in told else rivals + [n for n in steady if n != best[0]]


def row_labels(table: Table, roles: Mapping[str, Role]) -> list[str]:
    """The columns that say whose row each is, under whatever name."""
    named = [name for name in table.columns[:_MOST_MEASURES] if name not in roles]
    named = [name for name in named if not has(name, count_words.REMARKS)]
    places = [name for name in named if label_words.is_place_heading(name)]
    texts = [name for name in named if name not in places and not table.is_numeric(name)]
    varied = [name for name in texts if np.ptp(table.codes(name))]
    return [name for name in places + varied if table.codes(name).any()]


def is_label(name: str) -> bool:
    """Whether a column of figures is named as one that labels its rows and counts nothing."""
    if has(name, label_words.CODE_WORDS) or name == "column 1":
        return True
    if has(name, count_words.COUNTED):
        return False
    return not may_be_place(name) or has(name, _NUMBERING) or label_words.is_place_heading(name)


@lru_cache(maxsize=50_000)
def may_be_place(name: str) -> bool:
    """Whether a column among those of areas could be one, by its name."""
    if has(name, _NO_PLACES) or person_words.is_age(name):
        return False
    words = words_of(name)
    if _SERIAL.fullmatch(" ".join(words)) or _CAMEL_ID.match(name):
        return False
    return not has(name, _ALSO_PLACES) or (len(words) > 1 and name.istitle())


def holds_labels(table: Table, column: str, alone: bool) -> bool:
    """Whether the figures are dates, codes or row numbers. If `alone`, only if that is certain."""
    texts = list(filter(None, table.words[table.codes(column)[:_SAMPLE]].tolist()))
    if len(texts) < 2 or not _DIGITS.fullmatch("".join(texts)):
        return False
    # An area's counts may rise by one a row too, but stand after the column of time.
    serial = not alone and _are_serial(texts)
    if serial and column != table.columns[0]:
        serial = texts[0] == "1" and any(map(label_words.is_place_heading, table.columns))
    looks = serial or _look_like_labels(texts, alone)
    return looks and not count_words.names_a_count(column) and not names_disease(column)


def _look_like_labels(texts: list[str], alone: bool) -> bool:
    if all(map(_STAMP.fullmatch, texts)):
        # Counts of six figures that happen to look like weeks do not come in order.
        return len(texts[0]) > 6 or (len(texts) > 2 and _runs(sorted(set(texts)), 1, 0.6))
    if len(set(map(len, texts))) == 1 and len(texts[0]) > 3 + alone and min(texts).startswith("0"):
        return True
    if alone:
        return False
    different = list(dict.fromkeys(texts))
    if len(texts[0]) == 5 and "36526" < min(texts) <= max(texts) < "55000" and len(different) > 2:
        # The days of a spreadsheet, from the year 2000.
        return _runs(different, 1, 0.9) or _runs(different, 7, 0.9)
    years = len(texts[0]) == 4 and "1950" < min(texts) <= max(texts) < "2050"
    return years and len(texts) >= max(4, 2 * len(different)) and _runs(sorted(different), 1, 1)


def _are_serial(texts: list[str]) -> bool:
    different = list(dict.fromkeys(texts))
    return len(different) >= 8 and _runs(different, 1, 0.9)


def _runs(texts: Sequence[str], step: int, share: float) -> bool:
    """Whether at least this share of the numbers are `step` above the one before."""
    numbers = [int(text[:18]) for text in texts]
    steps = [later - earlier == step for earlier, later in pairwise(numbers)]
    return sum(steps) >= share * len(steps)


def numbers_rows(table: Table, column: str) -> bool:
    """Whether a column such as "Case number" only numbers the rows."""
    texts = table.words[table.codes(column)[:_SAMPLE]]
    if len(texts) < 4 or not all(texts) or not _DIGITS.fullmatch("".join(texts)):
        return False
    if _CASE_NUMBER.fullmatch(fold(column)):
        return len(set(texts)) == len(texts)
    return texts[0] == "1" and _runs(texts.tolist(), 1, 1)


@lru_cache(maxsize=50_000)
def is_no_count(name: str) -> bool:
    """Whether a name is that of a rate, a population, or the number of those who report."""
    if count_words.is_rate(name) or has(name, count_words.OTHER_MEASURES):
        return True
    return has(name, count_words.REPORTERS) and set(words_of(name)) <= _OF_REPORTERS


def is_plainly_no_count(name: str) -> bool:
    """As "Population" is, and not "High Peak" or "Cases, high risk"."""
    if not is_no_count(name):
        return False
    words = words_of(name)
    firm = " ".join(word for word in words if word not in _ORDINARY or len(words) == 1)
    return count_words.is_rate(name) or (is_no_count(firm) and firm != "incidence")


def names_cases(name: str) -> bool:
    """Whether a name is "cases" or "count", and says of them nothing that sets some apart."""
    return has(name, _CASES) and set(words_of(name)) <= _PLAIN


def names_people(name: str) -> bool:
    """Whether a name says which people are counted, as "deaths" does and "number" not."""
    rest = (word for word in words_of(name) if word not in _NUMBER_OF)
    return names_disease(name) or count_words.names_a_count(" ".join(rest))


def names_disease(name: str) -> bool:
    return has(name, count_words.DISEASES) and label_words.place_level(name) is None


def _is_measurement(table: Table, column: str, surely_people: bool) -> bool:
    """Whether a column of a list of people holds something measured, or a yes or no."""
    if has(column, count_words.CASE_WORDS):
        return False
    if has(column, person_words.MEASUREMENTS) and (surely_people or not names_people(column)):
        return True
    values = sample(table, [column])
    values = values[~np.isnan(values)]
    if not surely_people or not values.size:
        return False
    if (values % 1 > 0).any() or set(values.tolist()) == {0, 1}:
        return True
    # Counts of people who share so many particulars would be mostly ones.
    return not names_people(column) and bool((values == 1).mean() < 0.3)


def _hardly_varies(table: Table, column: str, labels: Sequence[str]) -> bool:
    """Whether each place keeps its figure from row to row, as a number of sites does."""
    if labels:
        first = table.codes(labels[0])
        table = table.select(np.flatnonzero(np.isin(first, first[:20]))[: 10 * _SAMPLE])
    place = combine([table.codes(name)[: 10 * _SAMPLE] for name in labels], min(len(table), 2000))
    order = np.argsort(place, kind="stable")
    values, place = sample(table, [column], len(place))[order, 0], place[order]
    # A rare disease keeps its 0 or 1 too.
    pairs = (place[1:] == place[:-1]) & (values[1:] + values[:-1] > 0)
    kept = (values[1:] == values[:-1]) & (values[1:] > 1)
    return bool(pairs.sum() >= 3 and kept[pairs].mean() >= 0.8)


def sample(table: Table, columns: Sequence[str], rows: int = _SAMPLE) -> Floats:
    """The figures of these columns in the first rows, roughly and without a message."""
    cells = np.column_stack([table.codes(name)[:rows] for name in columns])
    codes, positions = np.unique(cells, return_inverse=True)
    figures = [parse_number(text) for text in table.words[codes]]
    values = [np.fmax(figure.point, figure.comma) if figure else np.nan for figure in figures]
    return np.array(values, dtype=float)[positions].reshape(cells.shape)


def is_ratio(table: Table, column: str) -> bool:
    """Whether a column is the `Value` of a DHIS2 indicator that divides by something."""
    if fold(column) not in ("value", "valeur"):
        return False
    over = table.named("numerator") or table.named("numérateur")
    under = table.named("denominator") or table.named("dénominateur")
    exported = any(map(table.named, ("factor", "facteur", "data", "dx", "données")))
    if not under or not (over or exported):
        return False
    divided = table.matching(under[0], lambda text: bool(text.strip("0.,")))
    divided &= ~table.holding(under[0], "1") & ~table.holding(under[0], "1.0")
    divided &= ~table.missing(under[0])
    if not exported:
        divided &= table.codes(column) != table.codes(over[0])
    return bool(divided.any())
