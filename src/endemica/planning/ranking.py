"""Programmes ranked on several criteria, draw by draw. Scores are such that less is better."""

import numpy as np

from endemica.common.arrays import Bools, Floats


def chance_first(scores: Floats) -> Floats:
    """For scores[programme, draw], each programme's share of first places. Ties share theirs."""
    first = scores == scores.min(axis=0)
    chance: Floats = (first / first.sum(axis=0)).mean(axis=1)
    return chance


def chance_of_order(scores: Floats) -> float:
    """The share of draws in which no two programmes are in the reverse of their mean order."""
    ordered = scores[scores.mean(axis=1).argsort()]
    return float((np.diff(ordered, axis=0) >= 0).all(axis=0).mean())


def non_dominated(scores: Floats) -> Bools:
    """For scores[criterion, programme, ...], whether each programme is in the Pareto set.

    A programme is beaten by one that is as good on every criterion, and better on one.
    """
    beaten = np.zeros(scores.shape[1:], dtype=np.bool_)
    for position in range(scores.shape[1]):
        rival = scores[:, position : position + 1]
        beaten |= (rival <= scores).all(axis=0) & (rival < scores).any(axis=0)
    return ~beaten
