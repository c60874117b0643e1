"""The cost-effectiveness frontier: the programmes that some willingness to pay would choose."""

from dataclasses import dataclass

import numpy as np

from endemica.common.arrays import Bools, Floats
from endemica.common.language import N_

FRONTIER = N_("frontier")
DOMINATED = N_("dominated")
EXTENDEDLY_DOMINATED = N_("extendedly dominated")


@dataclass(frozen=True, eq=False)
class Frontier:
    """`status` and `icer` for each programme, and the positions of the frontier's, cheapest first.

    An ICER is the extra cost of each further unit averted, from the step before. It is NaN for
    the first step and off the frontier. Identical programmes share a status and an ICER, and only
    the first of them is a step.
    """

    status: tuple[str, ...]
    icer: Floats
    steps: tuple[int, ...]

    def choice(self, willingness: float) -> int:
        """The programme of greatest net benefit. At a tie, the cheaper."""
        worth = [step for step in self.steps[1:] if self.icer[step] < willingness]
        return worth[-1] if worth else self.steps[0]


def frontier(cost: Floats, averted: Floats) -> Frontier:
    """Sort programmes by their mean cost and effect.

    One is dominated if another costs no more and averts no less, and is better on one of the two.
    It is extendedly dominated if a mix of two others does that.
    """
    undominated: list[int] = []
    for each in np.lexsort((-averted, cost)).tolist():
        if not undominated or averted[each] > averted[undominated[-1]]:
            undominated.append(each)

    def ratio(cheaper: int, dearer: int) -> float:
        return float((cost[dearer] - cost[cheaper]) / (averted[dearer] - averted[cheaper]))

    steps: list[int] = []
    for each in undominated:
        # The margin keeps a programme that is in line with its neighbours but for rounding.
        while len(steps) > 1 and ratio(*steps[-2:]) > ratio(steps[-1], each) * (1 + 1e-12):
            steps.pop()
        steps.append(each)

    status = np.full(len(cost), DOMINATED, dtype=object)
    icer = np.full(len(cost), np.nan)
    for each in undominated:
        same = (cost == cost[each]) & (averted == averted[each])
        status[same] = FRONTIER if each in steps else EXTENDEDLY_DOMINATED
        if each in steps[1:]:
            icer[same] = ratio(steps[steps.index(each) - 1], each)
    return Frontier(tuple(status), icer, tuple(steps))


def non_dominated(scores: Floats) -> Bools:
    """For scores[criterion, programme, ...], whether each programme is in the Pareto set.

    A programme is beaten by one that scores no more on any criterion, and less on one.
    """
    beaten = np.zeros(scores.shape[1:], dtype=np.bool_)
    for position in range(scores.shape[1]):
        rival = scores[:, position : position + 1]
        beaten |= (rival <= scores).all(axis=0) & (rival < scores).any(axis=0)
    return ~beaten
