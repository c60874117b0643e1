"""Areas and regions whose names are nearly the same. They are pointed out, and never joined."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from endemica.common.formats import abridged
from endemica.common.language import N_, _
from endemica.common.message import note, warn
from endemica.tables.names import near_twins, quoted

_MOST_SHOWN = 5


def twin_areas(people: Mapping[str, float]) -> None:
    """Real neighbours often have close names, so only twins of the same size are in doubt."""
    twins = near_twins(people)
    alike = [(a, b) for a, b in twins if math.isclose(people[a], people[b], rel_tol=0.02)]
    problem = N_("These areas have nearly the same name, but were kept apart: {names}.")
    for say, pairs in ((warn, alike), (note, [pair for pair in twins if pair not in alike])):
        _tell(say, problem, pairs)


def twin_regions(regions: Sequence[str]) -> None:
    """`regions` has that of each area. A misspelt one would be owed a minimum of its own."""
    counts = Counter(regions)
    pairs = near_twins(counts)
    # Even a short name is in doubt if only one area has it.
    pairs += [(a, b) for a, b in near_twins(counts, 4) if (counts[a] == 1) != (counts[b] == 1)]
    problem = N_("These regions have nearly the same name, but were kept apart: {names}.")
    _tell(warn, problem, list(dict.fromkeys(pairs)))


def _tell(say: Callable[[str, str], None], problem: str, pairs: Sequence[tuple[str, str]]) -> None:
    if pairs:
        shown = abridged(map(quoted, pairs), _MOST_SHOWN, "; ")
        say(_(problem, names=shown), _("If one is misspelt, correct it."))
