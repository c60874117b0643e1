"""The choice among programmes at each willingness to pay, and how sure it is.

`benefit[programme, draw]` is the net benefit: what is averted, times the willingness to pay for
each unit, less the cost. Scores are such that less is better.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from endemica.analysis.sensitivity.regression import expected_given
from endemica.common.arrays import Floats
from endemica.planning.frontier import Frontier, frontier

_PRICES = 80


@dataclass(frozen=True, eq=False)
class Decision:
    """`cost` and `averted` are by programme and draw. A price is a willingness to pay."""

    cost: Floats
    averted: Floats
    willingness: float | None = None

    @cached_property
    def frontier(self) -> Frontier:
        return frontier(self.cost.mean(axis=1), self.averted.mean(axis=1))

    @property
    def leader(self) -> int:
        """The best programme at the given willingness; without one, that which averts most."""
        return self.frontier.choice(np.inf if self.willingness is None else self.willingness)

    @property
    def switches(self) -> list[float]:
        """The prices at which the choice changes."""
        return [float(self.frontier.icer[step]) for step in self.frontier.steps[1:]]

    def benefit(self, price: float) -> Floats:
        return price * self.averted - self.cost

    def chance_best(self, price: float) -> Floats:
        return chance_first(-self.benefit(price))

    @cached_property
    def prices(self) -> Floats:
        """The prices that matter, and a geometric range around them."""
        marks = [*self.switches, *([self.willingness] if self.willingness else [])]
        spans = np.ptp(self.cost.mean(axis=1)), np.ptp(self.averted.mean(axis=1))
        around = marks or [spans[0] / spans[1] if all(spans) else 1.0]
        grid = np.geomspace(min(around) / 4, max(around) * 4, _PRICES)
        return np.unique([0, *(float(f"{price:.3g}") for price in grid), *marks])

    @cached_property
    def acceptability(self) -> Floats:
        """By programme and price, the share of draws in which its net benefit is the greatest."""
        return np.column_stack([self.chance_best(price) for price in self.prices])

    @cached_property
    def information(self) -> Floats:
        """By price, the value of perfect information."""
        return np.array([perfect_information(self.benefit(price)) for price in self.prices])

    @property
    def price_of_information(self) -> float | None:
        """The given willingness; without one, the switch at which information is worth most."""
        if self.willingness is not None:
            return self.willingness
        return max(self.switches, key=lambda x: perfect_information(self.benefit(x)), default=None)


def chance_first(scores: Floats) -> Floats:
    """For scores[programme, draw], each programme's share of first places. Ties share theirs."""
    first = scores == scores.min(axis=0)
    chance: Floats = (first / first.sum(axis=0)).mean(axis=1)
    return chance


def chance_of_order(scores: Floats) -> float:
    """The share of draws in which no two programmes are in the reverse of their mean order."""
    ordered = scores[scores.mean(axis=1).argsort()]
    return float((np.diff(ordered, axis=0) >= 0).all(axis=0).mean())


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
