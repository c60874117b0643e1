"""One place or disease in several spellings, read as one name."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from endemica.common.arrays import Bools, Ints
from endemica.common.language import _
from endemica.common.message import Quoted, Setting, note, warn
from endemica.tables.areas.twins import Pair, same_spelling
from endemica.tables.names import are_alike, fold, name_key, paired, plain, words_of
from endemica.tables.numbers import is_missing
from endemica.tables.table import Table, combine, first_rows, read_as_one
from endemica.tables.vocabulary import label_words
from endemica.tables.vocabulary.matching import has


@dataclass(eq=False)
class Spellings:
    """A table with one spelling for each name, and by column what was done to get it."""

    table: Table
    joined: dict[str, list[Pair]] = field(default_factory=dict)
    # Spellings of one name that both report for a period.
    apart: dict[str, list[Pair]] = field(default_factory=dict)
    # Names that were joined for their code alone, with its column.
    renamed: dict[str, tuple[str, list[Pair]]] = field(default_factory=dict)

    def explain(self, named: Sequence[str], summed: Sequence[str]) -> None:
        """Say what was done in the columns that name the areas, or that are added up."""
        for column in (*named, *summed):
            unlike = set(self.renamed.get(column, ("", []))[1] if column in named else [])
            if pairs := [pair for pair in self.joined.get(column, []) if pair not in unlike]:
                note(read_as_one(column, pairs))
        for column in named:
            if pairs := self.apart.get(column, []):
                warn(
                    _(
                        'In "{column}", these were kept apart, since both report for one period: '
                        "{pairs}.",
                        column=column,
                        pairs=paired(pairs),
                    ),
                    same_spelling(),
                    source=self.table.first_place(column, pairs[0][1]),
                )
            if column in self.renamed:
                code, pairs = self.renamed[column]
                warn(
                    _(
                        'Unlike names were read as one, since they share a code in "{code}": '
                        "{pairs}.",
                        code=code,
                        pairs=paired(pairs),
                    ),
                    _(
                        "To keep them apart, add {by}.",
                        by=Setting("by", *map(Quoted, (column, code))),
                    ),
                )


def respell(
    table: Table, columns: Sequence[str], by: Sequence[str], period: Ints | None, reported: Bools
) -> Spellings:
    """Give each name in these columns its first spelling. A line list has no `period` to go by."""
    spelt = Spellings(table)
    for column in columns:
        _Column(spelt, column, columns, period, reported).join(by)
    return spelt


class _Column:
    """The names of one column, each with the name that it is read as."""

    def __init__(
        self,
        spelt: Spellings,
        name: str,
        columns: Sequence[str],
        period: Ints | None,
        reported: Bools,
    ) -> None:
        self.spelt, self.table, self.name = spelt, spelt.table, name
        self.others = [each for each in columns if each != name]
        self.period, self.reported = period, reported
        self.position, self.texts = self.table.distinct(name)
        self.read_as = np.arange(len(self.texts))

    def join(self, by: Sequence[str]) -> None:
        counted = np.bincount(self.position, self.reported) > 0
        first: dict[str, int] = {}
        pairs = [
            (first.setdefault(name_key(self.texts[i]), i), i)
            for i in np.flatnonzero(counted).tolist()
        ]
        pairs += [
            (first[key], i)
            for i in np.flatnonzero(~counted).tolist()
            if (key := name_key(self.texts[i])) in first and not self._is_listed(i, first[key])
        ]
        self._spellings([(a, b) for a, b in pairs if a != b])
        if self.period is not None:
            self._totals(first, self.period)
        if code := next((each for each in self.others if self._is_own_code(each, by)), None):
            self._codes(code)
        if len(moved := np.flatnonzero(self.read_as != np.arange(len(self.texts)))):
            texts = np.array(self.texts, dtype=object)
            self.spelt.joined[self.name] = list(
                zip(texts[self.read_as[moved]], texts[moved], strict=True)
            )
            rows = np.isin(self.position, moved)
            new = texts[self.read_as[self.position[rows]]]
            self.spelt.table = self.table.with_texts(self.name, rows, new)

    def _is_listed(self, empty: int, twin: int) -> bool:
        """Whether a name with no count has rows beside its twin's, as a closed facility does."""
        if self.period is None:
            return False
        own, other = (self.period[self.position == i] for i in (empty, twin))
        return bool(np.isin(own, other).any())

    def _held(self, slot: Ints | None, names: Sequence[int]) -> dict[int, set[int]]:
        """The slots in which each of these names has a count."""
        held: dict[int, set[int]] = {name: set() for name in names}
        if slot is not None:
            own = self.read_as[self.position]
            rows = np.isin(own, names) & self.reported
            for name, each in zip(own[rows].tolist(), slot[rows].tolist(), strict=True):
                held[name].add(each)
        return held

    def _merge(self, pairs: list[tuple[int, int]], slot: Ints | None) -> list[tuple[int, int]]:
        """Read the second of each pair as the first, and return the pairs that share a slot."""
        held, clashes = self._held(slot, sorted({i for pair in pairs for i in pair})), []
        target = np.arange(len(self.texts))
        for a, b in pairs:
            if held[a].isdisjoint(held[b]):
                held[a] |= held[b]
                target[b] = a
            else:
                clashes.append((a, b))
        self.read_as = target[self.read_as]
        return clashes

    def _keep_apart(self, pairs: list[tuple[int, int]]) -> None:
        named = [(self.texts[a], self.texts[b]) for a, b in pairs]
        self.spelt.apart.setdefault(self.name, []).extend(named)

    def _spellings(self, pairs: list[tuple[int, int]]) -> None:
        if not pairs or self.period is None:
            self._merge(pairs, None)
            return
        # A region is on many rows of a period: one for each district, sex or disease.
        within = [self.table.codes(each) for each in self.others if self._divides(each)]
        part = combine(within, len(self.table))
        names = sorted({i for pair in pairs for i in pair})
        parts, periods = self._held(part, names), self._held(self.period, names)
        # Accents can tell two provinces apart, each with districts of its own, as in Vietnamese.
        two = [
            (a, b)
            for a, b in pairs
            if not self.texts[a].isascii()
            and not self.texts[b].isascii()
            and self.texts[a].casefold() != self.texts[b].casefold()
            and plain(self.texts[a]) == plain(self.texts[b])
            and parts[a].isdisjoint(parts[b])
            and not periods[a].isdisjoint(periods[b])
        ]
        slot = combine([self.period, part], len(self.table))
        self._keep_apart(two + self._merge(sorted(set(pairs) - set(two)), slot))

    def _divides(self, other: str) -> bool:
        if has(other, label_words.STRATA | label_words.OTHER_STRATA | label_words.KINDS):
            return not label_words.is_code(other) or has(other, label_words.STRATA)
        own, level = label_words.place_level(self.name), label_words.place_level(other)
        if level is None or label_words.is_code(other):
            return False
        if own is None or own == level:
            familiar = has(self.name, label_words.STRATA | label_words.KINDS)
            return familiar or len(self.table.distinct(other)[1]) > len(self.texts)
        return level > own

    def _totals(self, first: dict[str, int], period: Ints) -> None:
        """Join "Total X" to X, where it only stands for X in other periods."""
        of = [name and name_key(name) for name in map(label_words.totalled, self.texts)]
        pairs = [(first[key], i) for i, key in enumerate(of) if key and key in first]
        pairs = [(a, b) for a, b in pairs if self.read_as[b] == b and not of[a]]
        if not pairs:
            return
        plain_names = [
            i for i, text in enumerate(self.texts) if text and not label_words.is_total(text)
        ]
        held = self._held(period, [*plain_names, *(b for _a, b in pairs)])

        def has_parts(a: int, b: int) -> bool:
            """Whether other names stand beside the total, and never beside the place itself."""
            beside = (held[i] for i in plain_names if not held[i].isdisjoint(held[b]))
            return any(periods.isdisjoint(held[a]) for periods in beside)

        alone = [(a, b) for a, b in pairs if held[a].isdisjoint(held[b]) and not has_parts(a, b)]
        self._merge(alone, period)

    def _is_own_code(self, other: str, by: Sequence[str]) -> bool:
        """Whether a column's heading makes it the code of this one, and not of a larger place."""
        if other in by or not label_words.is_code(other) or label_words.is_code(self.name):
            return False
        if label_words.place_level(self.name) == label_words.place_level(other) == 0:
            return True
        return _stem(other) == _stem(self.name) or (not _stem(other) and self._is_finest())

    def _is_finest(self) -> bool:
        """Whether a bare "code" goes with this column. In a line list it is the patient's."""
        sizes = (
            len(self.table.distinct(each)[1])
            for each in self.others
            if not label_words.is_code(each) and label_words.place_level(each) is not None
        )
        placed = self.period is not None and label_words.place_level(self.name) is not None
        return placed and max(sizes, default=0) < len(self.texts)

    def _codes(self, column: str) -> None:
        """Join the names that share a code, and have no other."""
        code, codes = self.table.distinct(column)
        own = self.read_as[self.position]
        rows = first_rows(combine([own, code], len(own)))
        real = np.array([not is_missing(text) and text.strip("09") != "" for text in codes])
        rows = rows[real[code[rows]]]
        single = np.bincount(own[rows], minlength=len(self.texts)) == 1
        names: dict[int, list[int]] = {}
        for i, each in zip(own[rows].tolist(), code[rows].tolist(), strict=True):
            if single[i] and self.texts[i] and not label_words.is_total(self.texts[i]):
                names.setdefault(each, []).append(i)
        pairs = [(same[0], i) for same in names.values() for i in same[1:]]
        alike = {pair for pair in pairs if are_alike(*(self.texts[i] for i in pair))}
        # A code that most names share with unlike ones is that of something larger.
        if 2 * len(set(pairs) - alike) > len(names):
            pairs = [pair for pair in pairs if pair in alike and len(pairs) <= len(names)]
        if not pairs:
            return
        clashes = self._merge(pairs, self.period)
        self._keep_apart([pair for pair in clashes if pair in alike])
        if unlike := sorted(set(pairs) - alike - set(clashes)):
            named = [(self.texts[a], self.texts[b]) for a, b in unlike]
            self.spelt.renamed[self.name] = (column, named)


def _stem(heading: str) -> str:
    """A heading without the words that make it a name or a code."""
    words = [word for word in words_of(heading) if word not in ("de", "du", "la", "d", "of")]
    stem = fold(" ".join(words))
    for word in ("name", "nom", "pcode", "code", "uid", "id"):
        stem = stem.removesuffix(word).removeprefix(word)
    return stem.removesuffix("en").removesuffix("fr")
