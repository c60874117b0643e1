"""What a file's figures are, as far as their name and their first values tell."""

import numpy as np

from endemica.tables.counts.series import Counts
from endemica.tables.names import words_of
from endemica.tables.vocabulary import RATE_WORDS

_DEATH_STEMS = ("death", "deces", "mort", "died", "dead", "fatal")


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
