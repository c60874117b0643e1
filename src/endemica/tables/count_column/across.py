"""Whether the columns of a wide table are areas, which add up, or different measures."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import S_, note, warn
from endemica.tables.count_column.candidates import names_people, sample
from endemica.tables.names import quoted
from endemica.tables.table import Table
from endemica.tables.vocabulary import count_words, label_words
from endemica.tables.vocabulary.matching import has, word_set
from endemica.tables.wide import short_names

# Columns of these add up as areas do.
_GROUPS = label_words.STRATA | word_set(
    "male males female females men women m f h homme hommes femme femmes masculin feminin hombres"
    " mujeres boys girls children enfants adults adultes years yrs ans anos months mois < > +"
)
_AGE_BAND = re.compile(r"\d+ ?[-–_] ?\d+")
# Few tables have this many measures with no known word among them.
_MANY = 12


@dataclass(frozen=True)
class Across:
    """Columns read as areas, those among them named as measures, and whether they may be added."""

    names: list[str]
    measures: list[str]
    # Something shows that they are areas, or parts of one count.
    proven: bool
    # They are named as places are, and their figures are of one kind.
    alike: bool

    @property
    def differ(self) -> bool:
        return len(self.measures) >= max(2, len(self.names) / 4) and not self.proven

    def check_names(self) -> None:
        if self.differ:
            warn(
                _(
                    "These columns were read as areas, but are named as measures: {names}.",
                    names=quoted(self.measures),
                ),
                S_("If they count different things, choose one with {count}."),
            )

    def check_sum(self, table: Table) -> None:
        """Refuse the sum of different measures, and doubt that of what may not be areas."""
        names = quoted(self.names)
        # All notified diseases together are a count that somebody may want.
        if self.differ and not all(has(name, count_words.DISEASES) for name in self.measures):
            raise table.error(
                _(
                    "These columns count different things, and are not added up: {names}.",
                    names=names,
                ),
                S_("Choose one with {count}."),
            )
        if not self.proven and not self.differ:
            (note if self.alike and not self.measures else warn)(
                _("These columns were added up as if they were areas: {names}.", names=names),
                S_("If they count different things, choose one with {count}."),
            )


def judge_across(table: Table, columns: Sequence[str], labelled: bool, count: str = "") -> Across:
    """What the names and figures of columns show. `labelled` rows have their own places."""
    names, common = short_names(columns, count)
    is_part = np.array([not label_words.is_total(name) for name in names])
    parts, values = list(compress(names, is_part)), sample(table, columns)
    measures = list(filter(names_people, parts))
    added, few = np.nansum(values[:, is_part], axis=1), len(measures) < len(parts) / 20
    capitals = not labelled and all(not x[:1].islower() and x.lower() != x for x in parts)
    proven = (
        (few and (bool(common) or (capitals and len(parts) >= _MANY)))
        or (few and 2 * sum(map(_names_place, parts)) > len(parts))
        or (few and all(has(name, _GROUPS) or _AGE_BAND.search(name) for name in parts))
        or (added.any() and any(np.array_equal(added, each) for each in values[:, ~is_part].T))
    )
    return Across(parts, measures, bool(proven), capitals and _of_one_kind(values[:, is_part]))


def _names_place(name: str) -> bool:
    return label_words.place_level(name) is not None


def _of_one_kind(values: Floats) -> bool:
    """Whether the columns are of a size, all whole or none, and all running totals or none."""
    values = np.nan_to_num(values[:, ~np.isnan(values).all(axis=0)])
    if not values.size:
        return False
    sizes, whole = np.abs(values).sum(axis=0), (values % 1 == 0).all(axis=0)
    rising = (np.diff(values, axis=0) >= 0).all(axis=0) & (len(values) > 7)
    mixed = np.any(whole) != np.all(whole) or np.any(rising) != np.all(rising)
    return bool(sizes.max() <= 6 * sizes.min() and not mixed)
