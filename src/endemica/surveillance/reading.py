"""A file's figures for `watch` and `excess`, and what their name and first values tell of them."""

import numpy as np

from endemica.common.language import _
from endemica.common.message import EndemicaError, Place, Setting
from endemica.options.tables import CountOptions
from endemica.tables.counts.read import read_counts
from endemica.tables.counts.series import Counts
from endemica.tables.names import words_of
from endemica.tables.vocabulary.count_words import RATE_WORDS

_DEATH_STEMS = ("death", "deces", "mort", "died", "dead", "fatal")


def read_periods(options: CountOptions) -> Counts:
    """The file's series, none of them daily."""
    counts = read_counts(options)
    if any(series.frequency == "day" for series in counts.series):
        raise EndemicaError(
            _("These figures are daily, and the methods work on weeks or months."),
            _("Add {week} or {month}.", week=Setting("per", "week"), month=Setting("per", "month")),
            Place(counts.name),
        )
    return counts


def are_deaths(counts: Counts) -> bool:
    """Whether the column is named for deaths; or the file is, and the column's name is neutral."""
    words = words_of(counts.measure)
    if set(words) <= {"count", "counts", "observed", "value", "valeur", "n", "nombre", "total"}:
        words += words_of(counts.name.replace("\\", "/").rpartition("/")[2])
    return any(word.startswith(_DEATH_STEMS) for word in words)


def are_counts(counts: Counts) -> bool:
    """Whether the figures count people, unlike rates and percentages.

    Some offices share out deaths of unknown date, so a large count may have a fraction.
    """
    first = np.concatenate([s.observed[~np.isnan(s.observed)][:52] for s in counts.series])
    first = first[first != 0]
    if (first == np.round(first)).all():
        return not {"%", "percent", "percentage", "pourcentage", "rate", "taux"} & set(
            words_of(counts.measure)
        )
    if RATE_WORDS & set(words_of(counts.measure)):
        return False
    return bool((first == np.round(first)).mean() > 0.5 or np.median(first) > 100)
