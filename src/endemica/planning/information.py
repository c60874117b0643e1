"""What it would be worth to know more before choosing a programme.

`benefit[programme, draw]` is the net benefit: what is averted, times the willingness to pay for
each unit, less the cost.
"""

from endemica.analysis.sensitivity.regression import expected_given
from endemica.common.arrays import Floats


def perfect_information(benefit: Floats) -> float:
    """The expected gain from choosing after each draw is known, not before (EVPI)."""
    return float(_gains(benefit).max(axis=0).mean())


def partial_information(benefit: Floats, known: Floats) -> float:
    """The same gain if only one parameter, whose draws are `known`, is learnt (EVPPI).

    Each programme's expected benefit given the parameter is a regression on it, so no more runs
    are needed and the parameters need not be independent.
    """
    expected = expected_given(known, _gains(benefit))
    return min(perfect_information(expected), perfect_information(benefit))


def _gains(benefit: Floats) -> Floats:
    """Against the programme that is best on average."""
    gains: Floats = benefit - benefit[benefit.mean(axis=1).argmax()]
    return gains
