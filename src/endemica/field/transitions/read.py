"""Tables of repeated visits: one row for each person and visit, or counts for each period."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import S_, Setting, note
from endemica.field import cells
from endemica.field.cells import Groups, count_names, names
from endemica.field.result import Fit
from endemica.field.transitions.monthly import fit_monthly
from endemica.field.transitions.pooled import Transitions, fit_pooled
from endemica.field.transitions.visits import read_visits
from endemica.options.declaration import choice
from endemica.options.estimate import EstimateOptions
from endemica.tables.table import Table

OPTIONS = names(
    "method, id, date, result, negative, turned_positive, positive, turned_negative, days"
)
_GAP = names("days, jours, interval, intervalle, gap, interval days, days between, durée, t")
_PERIOD = names("period, période, month, mois, date, survey, enquête, round, passage")
_FRACTION = re.compile(r"([0-9]{1,9}) ?/ ?([0-9]{1,9})")


class _State(NamedTuple):
    """The options and names of the columns of those who began in one state, changed, and stayed.

    `signs` are those three headings as Carnevale et al. write them.
    """

    began_option: str
    changed_option: str
    began: tuple[str, ...]
    changed: tuple[str, ...]
    stayed: tuple[str, ...]
    signs: tuple[str, str, str]


_NEGATIVE = _State(
    "negative",
    "turned_positive",
    count_names("negative, negatives, négatifs, négatif, neg, negative at start"),
    count_names(
        "turned positive, became positive, devenus positifs, neg pos, neg to pos,"
        "negative to positive, conversions, alpha, α"
    ),
    count_names("stayed negative, still negative, restés négatifs, neg neg, neg to neg"),
    ("n-", "n-+", "n--"),
)
_POSITIVE = _State(
    "positive",
    "turned_negative",
    count_names("positive, positives, positifs, positif, pos, positive at start"),
    count_names(
        "turned negative, became negative, devenus négatifs, pos neg, pos to neg,"
        "positive to negative, recoveries, beta, β"
    ),
    count_names("stayed positive, still positive, restés positifs, pos pos, pos to pos"),
    ("n+", "n+-", "n++"),
)


def fits(table: Table, groups: Groups, options: EstimateOptions) -> Iterator[Fit]:
    monthly = choice("method", options.method, ("pooled", "monthly")) == "monthly"
    named = options.negative or options.turned_positive or options.turned_negative
    guessed = cells.present(table, _NEGATIVE.changed) or _signed(table, _NEGATIVE.signs[1])
    if named or (guessed and not (options.id or options.result)):
        each = _periods(table, groups, options)
    else:
        each = read_visits(table, groups, options, monthly)
    return (fit_monthly(data) if monthly else fit_pooled(data) for data in each)


def _signed(table: Table, name: str) -> str | None:
    """The column headed as in the paper, such as N-+, whose signs ordinary matching drops."""
    for column in table.columns:
        if re.sub(r"[\s_{}]", "", column.lower().replace("−", "-").replace("–", "-")) == name:
            return column
    return None


def _state(table: Table, state: _State, options: EstimateOptions) -> tuple[Floats, Floats]:
    """How many began in one state, and how many of them changed."""
    began, changed = getattr(options, state.began_option), getattr(options, state.changed_option)
    signed_began, signed_changed, signed_stayed = (_signed(table, sign) for sign in state.signs)
    column = table.require(state.changed_option, changed or signed_changed, state.changed)
    if any(_FRACTION.fullmatch(text) for text in table.distinct(column)[1]):
        found = [_FRACTION.fullmatch(text) for text in table.texts(column)]
        part, whole = np.array([m.groups() if m else (np.nan, np.nan) for m in found], float).T
        wrong = (np.isnan(part) & ~table.missing(column)) | (part > whole)
        cure = _("Write those who changed out of those seen again, as in 8/23.")
        cells.refuse(table, wrong, column, cure)
        return whole, part
    part = cells.counts(table, column)
    stayed = signed_stayed or cells.first_named(table, state.stayed)
    if stayed and not (began or signed_began):
        note(_('The column "{name}" was taken for those who did not change.', name=stayed))
        return part + cells.counts(table, stayed), part
    total = table.require(state.began_option, began or signed_began, state.began)
    whole = cells.counts(table, total)
    cells.check_within(table, part, whole, column, total)
    return whole, part


def _periods(table: Table, groups: Groups, options: EstimateOptions) -> list[Transitions]:
    counts = *_state(table, _NEGATIVE, options), *_state(table, _POSITIVE, options)
    gaps = cells.number_or_column(table, "days", options.days, _GAP)
    if gaps is None or (gaps == 0).any():
        raise table.error(
            _("The days between two surveys are not known."),
            S_(
                "Add {days} with their number, such as {example}, or with their column.",
                example=Setting("days", 30),
            ),
            None if gaps is None else np.argmax(gaps == 0),
        )
    kept = cells.complete(table, gaps, *counts) & (counts[0] + counts[2] > 0)
    column = table.find("date", options.date, _PERIOD, required=False)
    labels = table.texts(column) if column else np.arange(1, len(table) + 1).astype(str)
    found = []
    for group in groups.values():
        rows = group[kept[group]]
        own = (count[rows] for count in counts)
        found.append(Transitions(gaps[rows], *own, periods=tuple(labels[rows].tolist())))
    return found
