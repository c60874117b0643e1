"""Several rows for one area and period."""

from typing import Literal

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.formats import plural
from endemica.common.language import _
from endemica.common.message import S_, EndemicaError, Place, Setting, note, warn
from endemica.tables.table import Table, combine, first_rows

Repeats = Literal["add", "first", "last"]
REPEATS: tuple[Repeats, ...] = ("add", "first", "last")

# More differing repeats than this share of the rows are a column not understood, not slips.
_SLIPS = 0.02


def settle_repeats(
    table: Table, key: Ints, values: Floats, rule: Repeats | None, revision: Repeats | None = None
) -> tuple[Bools, Floats]:
    """The one row to keep for each key, and the values with that row's settled.

    With no `rule`, rows that disagree are missing, unless a `revision` says which one holds.
    """
    first = first_rows(key)
    kept = np.zeros(len(key), dtype=bool)
    kept[first] = True
    if kept.all():
        return kept, values
    grouped = pd.Series(values).groupby(key)
    settled = values.copy()
    extra = np.flatnonzero(~kept)
    if rule:
        chosen = grouped.sum(min_count=1) if rule == "add" else grouped.agg(rule)
        settled[first] = chosen.to_numpy()
        note(
            plural(
                "{n} repeated row was settled by {repeats}.",
                "{n} repeated rows were settled by {repeats}.",
                len(extra),
                repeats=Setting("repeats", rule),
            )
        )
        return kept, settled
    low, high = grouped.min().to_numpy(), grouped.max().to_numpy()
    clashing = low < high
    settled[first] = grouped.agg(revision) if revision else np.where(clashing, np.nan, low)

    def lines(rows: Ints) -> dict[str, int]:
        return {"first": table.lines[first[key[rows[0]]]], "second": table.lines[rows[0]]}

    differing = extra[(table.cells[extra] != table.cells[first[key[extra]]]).any(axis=1)]
    if too_many(len(differing), len(key), bool(revision)):
        raise many_repeats(table.name, **lines(differing))
    if len(same := extra[~clashing[key[extra]]]):
        warn(
            plural(
                "Line {second} is a duplicate of line {first}: the repeated row was counted once.",
                "{n} repeated rows were counted once, such as line {second}, "
                "a duplicate of line {first}.",
                len(same),
                **lines(same),
            ),
            source=table.place(same[0]),
        )
    clashes = extra[clashing[key[extra]]]
    if len(clashes) and revision:
        state_revisions(len(clashes), table.name, **lines(clashes))
    elif len(clashes):
        warn(
            plural(
                "Lines {first} and {second} repeat an area and a period with different counts: "
                "that count was read as missing.",
                "{n} counts were read as missing because repeated rows disagree, "
                "such as lines {first} and {second}.",
                int(clashing.sum()),
                **lines(clashes),
            ),
            source=table.place(clashes[0]),
        )
    return kept, settled


def too_many(repeats: int, rows: int, revisions: bool) -> bool:
    """Whether so many repeated rows are different people, rather than slips or `revisions`."""
    return repeats > (max(2, rows / 3) if revisions else max(1, _SLIPS * rows))


def many_repeats(name: str, first: int, second: int) -> EndemicaError:
    return EndemicaError(
        _(
            "Many rows repeat an area and a period, such as lines {first} and {second}.",
            first=first,
            second=second,
        ),
        S_(
            "Name the column that tells them apart with {by} or {where}. If they are to be "
            "added up, add {add}; if the later replaces the earlier, {last}.",
            add=Setting("repeats", "add"),
            last=Setting("repeats", "last"),
        ),
        Place(name, int(second)),
    )


def state_revisions(n: int, name: str, first: int, second: int) -> None:
    warn(
        plural(
            "Line {second} has the same disease, area and period as line {first}. "
            "It was taken as a revision, and not added.",
            "{n} rows repeat a disease, area and period, as line {second} does line {first}. "
            "Each was taken as a revision, and not added.",
            n,
            first=first,
            second=second,
        ),
        _("For different people, add {add}.", add=Setting("repeats", "add")),
        source=Place(name, int(second)),
    )


def occurrences(*keys: Ints) -> Ints:
    """How many earlier rows have the same keys as each row."""
    key = combine(keys, len(keys[0]))
    return np.asarray(pd.Series(key).groupby(key).cumcount(), dtype=np.int64)
