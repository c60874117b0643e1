"""The cells and options that surveys share: results, counts, shares and durations."""

import math
import re
from collections.abc import Iterable, Mapping

import numpy as np

from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.faults import raise_all
from endemica.common.formats import number
from endemica.common.language import N_, _
from endemica.common.message import EndemicaError, Setting, note, warn
from endemica.tables.heading import header_scale
from endemica.tables.names import plain
from endemica.tables.numbers import parse_number
from endemica.tables.table import Table

# The positions of each group's rows in the table.
Groups = Mapping[str, Ints]

LARGEST_COUNT = 1e10
_POSITIVE = re.compile(
    r"\+{1,4}|[1-4]\+|\+ve|(sero)?(pos|positi(f|ve))|p|y|t|yes|oui|true|vrai|infecte[de]?"
    r"|present|reacti(f|ve)|detecte[de]?|p\.? ?[fvmo]"
    r"|(p\.? ?|plasmodium )?(falciparum|vivax|malariae|ovale)"
)
_NEGATIVE = re.compile(
    r"(sero)?(neg|negati(f|ve))|-ve|n|f|no|non|false|faux|uninfected|absent"
    r"|no[nt][ -]?(infecte[de]?|reacti(f|ve)|detecte[de]?)"
)
_INVALID = re.compile(r"invalide?|indetermin(ate|ee?)|equivo(cal|que)|douteux|not done|non faite?")
_DAYS = re.compile(r"\s*(days?|jours?|d|j)$")


def names(text: str) -> tuple[str, ...]:
    """Column names to guess from, written between commas."""
    return tuple(name.strip() for name in text.split(","))


def count_names(text: str) -> tuple[str, ...]:
    """Names of a column of counts: bare, then as in `n_tested` or `Nombre de positifs`."""
    before = names(
        "n, nb, nb de, nb d, no, no of, num, number, number of, nombre, nombre de,nombre d, total"
    )
    bare = names(text)
    return (
        *bare,
        *(f"{word} {name}" for name in bare for word in before),
        *(f"{name} {word}" for name in bare for word in ("n", "count", "total")),
    )


def share_names(text: str) -> tuple[str, ...]:
    """Names of a column of shares, with or without a mark that they are percentages."""
    return tuple(f"{name} {mark}" for name in names(text) for mark in ("", "%", "percent", "pct"))


RESULT = names(
    "result, résultat, test result, résultat test, status, statut, infected, infecté, infection,"
    "igg, igg result, résultat igg,"
    "slide, lame, goutte épaisse, GE, rdt, tdr, microscopy, pcr, serology, sérologie, serostatus,"
    "density, densité, parasite density, densité parasitaire, parasitaemia, parasitemia,"
    "parasitémie, parasites, outcome, state, état, rdt result, slide result, pcr result,"
    "résultat tdr, résultat GE, résultat du test"
)
POSITIVE = count_names(
    "positive, positives, positif, positifs, pos, seropositive, séropositifs, seropositives,"
    "infected, infectés, cases, cas"
)


def first_named(table: Table, synonyms: Iterable[str]) -> str | None:
    return next((column for synonym in synonyms for column in table.named(synonym)), None)


def present(table: Table, synonyms: Iterable[str]) -> bool:
    return first_named(table, synonyms) is not None


def refuse(table: Table, rows: Bools, column: str, cure: str) -> None:
    """Stop at the first of `rows`, if there is one, naming its cell in `column`."""

    def fault(row: int) -> EndemicaError:
        text = table.texts(column)[row]
        problem = _('"{text}" in the column "{column}" cannot be used.', text=text, column=column)
        return table.error(problem, cure, row)

    raise_all(map(fault, np.flatnonzero(rows).tolist()))


def doubt_as_counts(column: str) -> None:
    """Point out a heading such as "positive (%)" above what should be numbers of people."""
    if header_scale(column) < 1:
        warn(
            _('"{column}" is headed as a share or a rate, but was read as counts.', column=column),
            _("Name a column of counts, or name this one as a share or an estimate."),
        )


def _note_scale(column: str, scale: float) -> None:
    if scale != 1:
        note(
            _(
                'Going by its heading, "{column}" was multiplied by {factor}.',
                column=column,
                factor=number(scale),
            )
        )


def counts(table: Table, column: str, *, whole: bool = True) -> Floats:
    """A column of counts, NaN where missing."""
    scale = header_scale(column)
    if whole:
        doubt_as_counts(column)
        scale = max(scale, 1)
    _note_scale(column, scale)
    values = table.numbers(column) * scale
    wrong = (values < 0) | (values > LARGEST_COUNT) | table.has_percent(column)
    if whole:
        wrong |= np.abs(values - np.round(values)) > 1e-6
    cure = _("Write a count, or leave the cell blank if it is not known.")
    refuse(table, wrong & ~np.isnan(values), column, cure)
    return values


def added_counts(table: Table, columns: Iterable[str]) -> Floats:
    """The sum of the columns given for `count`."""
    return np.asarray(sum(counts(table, table.column(name, "count")) for name in columns))


def totals(classes: Ints, *columns: Floats) -> list[Floats]:
    """Each column added up within each of the numbered classes."""
    return [np.bincount(classes, column).astype(float) for column in columns]


def check_within(table: Table, part: Floats, whole: Floats, column: str, other: str) -> None:
    cure = _('It is more than "{column}", of which it is a part: correct one.', column=other)
    refuse(table, part > whole, column, cure)


def marked_percent(table: Table, column: str) -> bool:
    """Whether the cells or the heading say what a share is out of."""
    return table.has_percent(column) or header_scale(column) < 1


def shares(table: Table, column: str) -> Floats:
    """A column of shares or of percentages, as shares."""
    values = table.numbers(column)
    if table.has_percent(column):
        bare = table.matching(column, lambda text: "%" not in text)
        refuse(table, bare & (values > 0), column, _("Write every cell with %, or none."))
    elif (scale := header_scale(column)) < 1:
        if scale != 0.01:
            _note_scale(column, scale)
        values = values / round(1 / scale)
    elif (values > 1).any():
        note(_('The column "{column}" was read as percentages.', column=column))
        values = values / 100
    else:
        note(_('The column "{column}" was read as shares of 1, not percentages.', column=column))
    cure = _("A share is between 0 and 1, or 0% and 100%.")
    refuse(table, (values < 0) | (values > 1), column, cure)
    return values


def results(table: Table, column: str) -> Floats:
    """1 for a positive result, 0 for a negative one, NaN for none."""
    positions, texts = table.distinct(column)
    words = [plain(text).rstrip(".") for text in texts]
    signs = any(word.endswith("+") for word in words)
    if "n" in words:  # O is then "oui", and not a mistyped zero
        words = ["oui" if word == "o" else word for word in words]
    values = np.full(len(texts), np.nan)
    figures = set()
    for i, word in enumerate(words):
        if _POSITIVE.fullmatch(word):
            values[i] = 1
        elif _NEGATIVE.fullmatch(word) or (signs and word in ("-", "–", "−")):
            values[i] = 0
        elif _INVALID.fullmatch(word):
            continue
        elif (figure := parse_number(texts[i])) is None or figure.point < 0 or figure.comma < 0:
            cure = _("Write a result as positive or negative, 1 or 0, or a parasite density.")
            refuse(table, positions == i, column, cure)
        elif not figure.missing:
            figures.add(size := float(np.fmax(figure.point, figure.comma)))
            values[i] = size > 0
    beyond = figures - {0, 1}
    if figures == {1, 2} or (1 in figures and beyond and beyond <= {8, 9, 88, 98, 99, 999}):
        raise table.error(
            _('The results in the column "{column}" look like codes.', column=column),
            _("Write 1 for positive and 0 for negative, and leave unknown results blank."),
        )
    if beyond:
        note(_('In the column "{column}", a number above 0 was read as positive.', column=column))
    return values[positions]


def complete(table: Table, *columns: Floats) -> Bools:
    """The rows where nothing is missing. The others are reported."""
    lacking: Bools = np.asarray(np.isnan(columns).any(axis=0))
    if lacking.all():
        raise table.error(
            _("No row has all the values that are needed."),
            _("Check the columns that were chosen."),
        )
    table.warn(
        lacking,
        N_("Line {line} lacks a value and was left out."),
        N_("{n} lines lack a value and were left out, the first being line {line}."),
    )
    return ~lacking


def as_number(given: object) -> float:
    """An option's value as a number, or NaN. It may end in "days", or be a fraction."""
    top, slash, bottom = _DAYS.sub("", str(given).strip().lower()).partition("/")
    if slash:
        divisor = as_number(bottom)
        return as_number(top) / divisor if divisor else math.nan
    figure = parse_number(top.strip().replace(",", "."))
    return figure.point if figure else math.nan


def amount(option: str, given: object, most: float, *, least: float = 0) -> float | None:
    """An option's value: a number above `least` and at most `most`."""
    if given is None:
        return None
    if not least < (value := as_number(given)) <= most:
        raise EndemicaError(
            _('{option} cannot be "{value}".', option=Setting(option), value=given),
            _(
                "Write a number above {least} and no more than {most}.",
                least=number(max(least, 0)),
                most=number(most),
            ),
        )
    return value


def number_or_column(
    table: Table, option: str, given: object, synonyms: Iterable[str]
) -> Floats | None:
    """For each row, the one number that an option gives, or the values of the column it names."""
    if given is not None and not math.isnan(as_number(given)):
        return np.full(len(table), amount(option, given, LARGEST_COUNT))
    column = table.find(option, None if given is None else str(given), synonyms, required=False)
    return None if column is None else counts(table, column, whole=False)
