"""A table with named columns, read as text, numbers or dates on request."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from endemica.common.arrays import Bools, Codes, Dates, Floats, Ints, Texts
from endemica.common.faults import raise_all
from endemica.common.formats import number, plural
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, Quoted, Setting, note, suggest, warn
from endemica.tables.names import as_list, fold, name_key, paired, quoted, words_of
from endemica.tables.numbers import (
    ParsedNumber,
    decimal_marks,
    is_bare,
    is_missing,
    numeric_vote,
    parse_number,
)
from endemica.tables.time.dates import parse_dates

Row = int | np.integer | Bools | None


@dataclass(frozen=True, eq=False)
class Table:
    """Rows under a header. Each cell is the number of one of `words`; word 0 is the blank."""

    name: str
    columns: tuple[str, ...]
    cells: Codes
    words: Texts
    lines: Ints
    # The rows that make up the header, as written, and the titles above them.
    heading: tuple[tuple[str, ...], ...] = ()
    title: str = ""
    separator: str = ""
    decimal: str | None = None
    date_order: str | None = None
    # The table before rows were selected, whose other rows may show how dates are written.
    whole: "Table | None" = None

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: Row = None) -> Place:
        """The file, and the line of the row at this position, or of the first row of a mask."""
        row = row.argmax() if isinstance(row, np.ndarray) else row
        return Place(self.name, None if row is None else int(self.lines[row]))

    def first_place(self, column: str, text: str) -> Place:
        return self.place(self.texts(column) == text)

    def error(self, problem: str, cure: str, row: Row = None) -> EndemicaError:
        return EndemicaError(problem, cure, self.place(row))

    def warn(
        self, rows: Bools, one: str, many: str = "", /, cure: str = "", **fields: object
    ) -> None:
        """Warn of these rows, if any. The templates may name their number {n} and first {line}."""
        if rows.any():
            first = self.place(rows)
            problem = plural(one, many or one, int(rows.sum()), line=first.line, **fields)
            warn(problem, cure, source=first)

    def named(self, name: str) -> list[str]:
        """The columns with this name: exactly, or else whatever its case and punctuation."""
        if name in self._positions:
            return [name]
        return list(self._folded.get(fold(name), ())) if fold(name) else []

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: j for j, name in reversed(list(enumerate(self.columns)))}

    @cached_property
    def _folded(self) -> dict[str, list[str]]:
        folded: dict[str, list[str]] = {}
        for name in self.columns:
            folded.setdefault(fold(name), []).append(name)
        return folded

    def column(self, name: str, option: str = "") -> str:
        """The one column that the user means by `name`, given to the option with this keyword."""
        if len(found := self.named(name)) == 1:
            return found[0]
        problem = (
            _('There is no column "{name}" for {option}.', name=name, option=Setting(option))
            if option
            else _('There is no column "{name}".', name=name)
        )
        raise self.error(problem, suggest(name, self.columns))

    def find(
        self, option: str, given: str | None, synonyms: Iterable[str], required: bool = True
    ) -> str | None:
        """The column given for an option, or else the one named by the earliest synonym."""
        if given is not None:
            return self.column(given, option)
        found = next(filter(None, map(self.named, synonyms)), [])
        if len(found) == 1 and not self.is_repeated(found[0]):
            if fold(found[0]) != fold(option):
                note(taken_for(found[0], option))
            return found[0]
        if found or required:
            raise self.unclear(option, quoted(self.columns, 20))
        return None

    def require(self, option: str, given: str | None, synonyms: Iterable[str]) -> str:
        return str(self.find(option, given, synonyms))

    def unclear(self, option: str, names: str) -> EndemicaError:
        """The error for an option whose column could be any of `names`."""
        return self.error(
            _("It is not clear which column to take for {option}.", option=Setting(option)),
            _("Add {option} with one of: {names}.", option=Setting(option), names=names),
        )

    def is_repeated(self, column: str) -> bool:
        """Whether a later column has the same name in the file."""
        return f"{column} (2)" in self._positions

    def codes(self, column: str) -> Codes:
        return self.cells[:, self._positions[self.column(column)]]

    def distinct(self, column: str) -> tuple[Ints, list[str]]:
        """A column's different texts in the order met, after each row's position among them."""
        if column not in self._distinct:
            met, codes = pd.factorize(self.codes(column))
            self._distinct[column] = met.astype(np.int32), self.words[codes]
        positions, texts = self._distinct[column]
        return positions.astype(np.int64), texts.tolist()

    @cached_property
    def _distinct(self) -> dict[str, tuple[Codes, Texts]]:
        return {}

    def texts(self, column: str) -> Texts:
        """The cells as written. `NA` and `004` stay as they are."""
        return self.words[self.codes(column)]

    def matching(self, column: str, test: Callable[[str], bool]) -> Bools:
        """Where a cell's text passes the test, which sees each different text once."""
        positions, texts = self.distinct(column)
        return np.array([test(text) for text in texts], dtype=bool)[positions]

    def missing(self, column: str) -> Bools:
        """Where a cell is blank or says that its value is not known."""
        return self.matching(column, is_missing)

    def is_numeric(self, column: str) -> bool:
        """Whether most of the cells that hold anything hold numbers."""
        codes = self.codes(column)
        codes = codes[codes > 0]
        sample, counts = np.unique(codes[:: 1 + len(codes) // 1000], return_counts=True)
        return bool(np.dot(list(map(numeric_vote, self.words[sample])), counts) > 0)

    def has_percent(self, column: str) -> bool:
        """Whether any cell has a percent sign, which `numbers` has divided by 100."""
        return "%" in "".join(self.distinct(column)[1])

    def flags(self, column: str) -> Texts:
        """The mark beside each number, such as the `p` of `153 p`."""
        positions, texts = self.distinct(column)
        figures = (None if is_bare(text) else parse_number(text) for text in texts)
        marks = [figure.flag if figure else "" for figure in figures]
        return np.array(marks, dtype=object)[positions]

    def numbers(self, column: str) -> Floats:
        """The cells as numbers, NaN where missing."""
        positions, texts = self.distinct(column)
        values, decimal = np.full(len(texts), np.nan), self.decimal
        marked = None
        for i, text in enumerate(texts):
            if is_bare(text) and (self.decimal != "," or "." not in text):
                values[i] = float(text)
                continue
            figure = parse_number(text)
            if figure is None or not self._suits(figure):
                raise_all(self._not_numbers(column))
                continue
            if figure.ambiguous and not decimal:
                decimal = self._decimal(column, text, figure, positions == i)
            values[i] = figure.comma if (figure.decimal or decimal) == "," else figure.point
            marked = marked or (text if figure.flag and not figure.missing else None)
            if figure.missing and text.startswith(("-", "–", "—", "<", "≤")):
                warn(
                    _('"{text}" was read as missing, not as zero.', text=text),
                    source=self.place(positions == i),
                )
        if marked:
            note(
                _(
                    'In the column "{column}", a mark beside a number, as in "{text}", '
                    "was read as a flag.",
                    column=column,
                    text=marked,
                ),
                source=self.first_place(column, marked),
            )
        return values[positions]

    def _suits(self, figure: ParsedNumber) -> bool:
        return not self.decimal or figure.decimal in ("", self.decimal)

    def _not_numbers(self, column: str) -> Iterator[EndemicaError]:
        positions, texts = self.distinct(column)
        for i, text in enumerate(texts):
            if (figure := parse_number(text)) is None or not self._suits(figure):
                yield self.error(
                    _(
                        '"{text}" in the column "{column}" is not a number.',
                        text=text,
                        column=column,
                    ),
                    S_("Correct it, or check {decimal}.")
                    if figure
                    else _("Correct it, or leave the cell blank if the value is not known."),
                    positions == i,
                )

    def dates(self, column: str) -> Dates:
        """The cells as days, NaT where missing."""
        positions, texts = self.distinct(column)
        try:
            days = parse_dates(texts, column, self.date_order, lambda i: self.place(positions == i))
            return days[positions]
        except EndemicaError as error:
            if self.whole is None:
                raise
            try:
                known = dict(zip(self.whole.texts(column), self.whole.dates(column), strict=True))
                return np.array([known[text] for text in texts], "datetime64[D]")[positions]
            except (EndemicaError, KeyError):
                raise error from None

    def select(self, rows: ArrayLike) -> "Table":
        """The rows at these positions, or where this mask is true."""
        kept = np.asarray(rows)
        kept = kept if kept.dtype == bool else kept.astype(np.int64)
        whole = self if self.whole is None else self.whole
        return replace(self, cells=self.cells[kept], lines=self.lines[kept], whole=whole)

    def with_texts(self, column: str, rows: Bools, texts: Sequence[str] | Texts) -> "Table":
        """The table with these texts in those rows of a column."""
        known = {word: code for code, word in enumerate(self.words.tolist())}
        positions, new = pd.factorize(np.asarray(texts, dtype=object))
        codes = np.array([known.setdefault(text, len(known)) for text in new], dtype=np.int32)
        cells = self.cells.copy()
        cells[rows, self._positions[column]] = codes[positions]
        return replace(self, cells=cells, words=np.array(list(known), dtype=object))

    def groups(self, by: str | Sequence[str] | None) -> dict[str, "Table"]:
        """The rows of each name in the `by` columns, in the order met."""
        columns = [self.column(name, "by") for name in as_list(by)]
        if not columns:
            return {"": self}
        names = [self._names(column) for column in columns]
        key = combine(names, len(self))
        order = np.argsort(key, kind="stable")
        groups = {}
        for rows in np.split(order, np.flatnonzero(np.diff(key[order])) + 1) if len(self) else []:
            texts = (each[rows[0]] for each in names)
            groups[" / ".join(text or BLANK for text in texts)] = self.select(rows)
        return groups

    def _names(self, column: str) -> Texts:
        """The cells, with each name in its first spelling."""
        positions, texts = self.distinct(column)
        first: dict[str, str] = {}
        # Case is all that tells the genotypes Rr and rr apart.
        names = [first.setdefault(t if len(t) == 2 else name_key(t), t) for t in texts]
        if pairs := [(a, b) for a, b in zip(names, texts, strict=True) if a != b]:
            note(read_as_one(column, pairs))
        return np.array(names, dtype=object)[positions]

    def _decimal(self, column: str, text: str, figure: ParsedNumber, row: Row) -> str:
        """The decimal mark of a column in which `text`, such as 1.234, can be read two ways."""
        texts = (self if self.whole is None else self.whole).distinct(column)[1]
        marks = decimal_marks(map(parse_number, texts))
        if len(marks) == 1:
            return marks.pop()
        others = (word for word in self.words[:20_000] if "," in word or "." in word)
        marks = marks or decimal_marks(map(parse_number, others))
        # Commas between cells go with a decimal point, unless 1,234 stands beside 5678.
        if not marks and self.separator in (",", ""):
            ungrouped = any(each.isdigit() and len(each) > 3 for each in texts)
            # A workbook's true numbers are never written 1.234 here, so this one is text.
            retyped = not self.separator and any(map(str.isdigit, texts))
            marks = set() if (ungrouped if "," in text else retyped) else {"."}
        if len(marks) != 1:
            raise self.error(
                _(
                    'In "{text}" in the column "{column}", '
                    "the mark could set off decimals or thousands.",
                    text=text,
                    column=column,
                ),
                _(
                    "Name the decimal mark: add {point} or {comma}.",
                    point=Setting("decimal", Quoted(".")),
                    comma=Setting("decimal", Quoted(",")),
                ),
                row,
            )
        mark = marks.pop()
        value = figure.comma if mark == "," else figure.point
        if "," in text or mark == "," or self.separator != "," or any(map(str.isdigit, texts)):
            warn(
                S_(
                    'In the column "{column}", "{text}" was read as {value}; {decimal} changes '
                    "that.",
                    column=column,
                    text=text,
                    value=int(value) if value.is_integer() else number(value, 6),
                ),
                source=self.place(row),
            )
        return mark

    def holding(self, column: str, value: str) -> Bools:
        """The rows whose cell is the name `value`; or else the same number or words."""
        wanted, figure = name_key(value), parse_number(value)
        rows = self.matching(column, lambda text: name_key(text) == wanted)
        if not rows.any() and figure and not figure.missing:
            rows = self.matching(column, lambda text: parse_number(text) == figure)
        if not rows.any() and value[:1].isalpha():
            rows = self.matching(column, lambda text: words_of(text) == words_of(value))
        return rows


BLANK = "(blank)"


def taken_for(column: str, option: str) -> str:
    return _('The column "{name}" was taken for {option}.', name=column, option=Setting(option))


def read_as_one(column: str, pairs: Sequence[tuple[str, str]]) -> str:
    return _(
        'In "{column}", these were read as one name: {pairs}.', column=column, pairs=paired(pairs)
    )


def combine(keys: Iterable[ArrayLike], length: int) -> Ints:
    """Number the different combinations of whole-number keys, in the order met."""
    combined, size = np.zeros(length, dtype=np.int64), 1
    for key in map(np.asarray, keys if length else ()):
        if key.dtype.kind not in "bi" or int(key.max()) - int(key.min()) >= 2**31:
            key = pd.factorize(key, use_na_sentinel=False)[0]
        low = int(key.min())
        span = int(key.max()) - low + 1
        if size * span > 4 * length and size > length:
            combined = _in_order_met(combined, size)
            size = int(combined.max()) + 1
        combined *= span
        combined += key
        combined -= low
        size *= span
    return _in_order_met(combined, size)


def _in_order_met(key: Ints, size: int) -> Ints:
    """Renumber keys that are below `size`. If they are dense, an array is quicker than a hash."""
    if (key[1:] > key[:-1]).all():
        return np.arange(len(key))
    if size > 4 * len(key) + 1000:
        return pd.factorize(key)[0].astype(np.int64, copy=False)
    first, number = np.full(size, len(key)), np.empty(size, dtype=np.int64)
    np.minimum.at(first, key, np.arange(len(key)))
    met = key[np.sort(first[first < len(key)])]
    number[met] = np.arange(len(met))
    return number[key]


def first_rows(key: Ints) -> Ints:
    """The position at which each number of a `combine`d key is first met."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(key), prepend=-1))
