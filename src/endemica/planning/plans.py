"""A budget's plan, what it gains over simple rules, and how well it holds across draws.

Each rule keeps to the plan's own budget, floors and bars, and is given its best programme.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from endemica.common.arrays import Floats, Ints
from endemica.planning.allocation import (
    QUICK,
    THOROUGH,
    Budget,
    Options,
    SearchStoppedError,
    allocate,
    chosen,
)

_CURVE_POINTS = 21


@dataclass(frozen=True)
class Minimum:
    """The least to spend in each of so many regions: an amount, or a share of the budget."""

    regions: int
    amount: float = 0.0
    share: float = 0.0

    def budget(self, amount: float) -> Budget:
        floor = self.amount + self.share * amount
        return Budget(amount, np.full(self.regions, floor or -np.inf))


@dataclass(frozen=True, eq=False)
class Rule:
    """The programme that a rule hands out, and what each area ends with."""

    programme: int
    choice: Ints


@dataclass(frozen=True, eq=False)
class Plan:
    """`choice` is each area's programme. A rule is None where it cannot keep to the budget."""

    budget: Budget
    choice: Ints
    gap: float
    one_for_all: Rule | None
    highest_first: Rule | None


@dataclass(frozen=True, eq=False)
class Curve:
    """What the best plan and each rule avert at each amount; NaN where none was found."""

    amounts: Floats
    best: Floats
    one_for_all: Floats
    highest_first: Floats


class Holding(NamedTuple):
    """By area, the share of draws whose own best plan gives it the same programme.

    It leaves out the draws that allow no plan, and those whose search stopped before finding one.
    """

    share: Floats
    impossible: int
    stopped: int


def plan_for(
    options: Options, budget: Budget, prevalence: Floats, nodes: int = THOROUGH
) -> Plan | None:
    found = allocate(options, budget, nodes)
    if found is None:
        return None
    rules = one_for_all(options, budget), highest_first(options, budget, prevalence)
    return Plan(budget, found.choice, found.gap, *rules)


def benefit_curve(
    options: Options, minimum: Minimum, prevalence: Floats, plans: list[Plan]
) -> Curve:
    """From the least that can be spent to where money stops helping, through the plans' amounts.

    It stops at four times the largest amount, which would otherwise be lost near the origin.
    """
    known = {plan.budget.amount: plan for plan in plans}
    least, most = max(0.0, options.spent(options.cheapest)), options.spent(options.strongest)
    end = max(min(most, 4 * max(known) or most), max(known))
    # Where one programme for all takes a step. The margin is for the rounding of the sum.
    steps = [options.spent(each.choice) * (1 + 1e-12) for each in for_all(options)]
    spread = np.linspace(least, end, _CURVE_POINTS)
    amounts = np.unique([*spread, *known, *(x for x in steps if least * (1 + 1e-9) < x < end)])
    gains = []
    for amount in amounts.tolist():
        plan = known.get(amount)
        with suppress(SearchStoppedError):
            plan = plan or plan_for(options, minimum.budget(amount), prevalence, QUICK)
        ways = (plan, plan.one_for_all, plan.highest_first) if plan else (None,) * 3
        gains.append([options.gained(each.choice) if each else np.nan for each in ways])
    return Curve(amounts, *np.transpose(gains))


def holding(
    options: Options, plan: Plan, cost: Floats, averted: Floats, advance: Callable[[int], None]
) -> Holding:
    """`cost` and `averted` are areas × programmes × draws."""
    same, stopped = [], 0
    for draw in range(cost.shape[2]):
        drawn = replace(options, cost=cost[:, :, draw], averted=averted[:, :, draw])
        try:
            found = allocate(drawn, plan.budget, QUICK)
        except SearchStoppedError:
            found, stopped = None, stopped + 1
        if found:
            best = drawn.gained(found.choice)
            # Of two plans that are as good, the solver may return either.
            tied = drawn.gained(plan.choice) >= best - 1e-9 * abs(best)
            kept = tied and not plan.budget.overrun(drawn, plan.choice)
            same.append((found.choice == plan.choice) | kept)
        advance(1)
    share = np.mean(same, axis=0) if same else np.full(len(plan.choice), np.nan)
    return Holding(share, cost.shape[2] - len(same) - stopped, stopped)


def for_all(options: Options) -> list[Rule]:
    """Each programme in every area that allows it, and elsewhere the cheapest."""
    return [
        Rule(programme, np.where(allowed, programme, options.cheapest))
        for programme, allowed in enumerate(options.allowed.T)
    ]


def one_for_all(options: Options, budget: Budget) -> Rule | None:
    """The best programme that can be afforded in every area."""
    return _best(for_all(options), options, budget)


def highest_first(options: Options, budget: Budget, prevalence: Floats) -> Rule | None:
    """One programme, given to the areas in order of prevalence wherever the money left allows."""
    order = np.argsort(-prevalence, kind="stable")
    programmes = range(options.cost.shape[1])
    rules = (Rule(each, _down_the_list(options, budget, order, each)) for each in programmes)
    return _best(rules, options, budget)


def _down_the_list(options: Options, budget: Budget, order: Ints, programme: int) -> Ints:
    choice = options.cheapest
    costs = chosen(options.cost, choice)
    left = budget.amount - costs.sum()
    short = budget.floors - np.bincount(options.region, costs, len(budget.floors))
    for floors_only in (True, False):
        for area in order[options.allowed[order, programme]]:
            extra = options.cost[area, programme] - options.cost[area, choice[area]]
            if extra <= left and (short[options.region[area]] > 0 or not floors_only):
                choice[area] = programme
                left -= extra
                short[options.region[area]] -= extra
    return choice


def _best(rules: Iterable[Rule], options: Options, budget: Budget) -> Rule | None:
    possible = [rule for rule in rules if not budget.overrun(options, rule.choice)]
    return max(possible, key=lambda rule: options.gained(rule.choice), default=None)
