"""One programme for each area, averting the most within a budget.

This is the multiple-choice knapsack problem, with a floor on each region's spending. HiGHS solves
it. The prices of its linear relaxation first set aside the options that cannot be in a best plan,
which leaves a few dozen areas to decide however many there are. A small problem with no
floor needs no solver.
"""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, linprog, milp

from endemica.common.arrays import Bools, Floats, Ints
from endemica.runtime.job import stop_if_cancelled

# The search stops on a count and never on a clock, so that a plan is the same on any computer.
THOROUGH, QUICK = 100_000, 300
# Money and benefit are scaled to this size, far above HiGHS's absolute tolerances of 1e-6.
_SCALE = 1e4
_FIRST_OPTIONS = 24
_FEW_AREAS, _MOST_PLANS, _PLANS_A_NODE = 40, 20_000, 10
_EXCLUSIONS = 12
_INFEASIBLE = 2
_SOLVING = threading.Lock()


class SearchStoppedError(Exception):
    """The search ran out of steps before it found a plan, which does not prove that none exists."""


@dataclass(frozen=True, eq=False)
class Options:
    """What each programme (column) costs and averts in each area (row), and where it is allowed.

    `region` is the position of each area's region among a budget's floors.
    """

    cost: Floats
    averted: Floats
    allowed: Bools
    region: Ints

    def spent(self, choice: Ints) -> float:
        return math.fsum(chosen(self.cost, choice))

    def gained(self, choice: Ints) -> float:
        return math.fsum(chosen(self.averted, choice))

    @property
    def cheapest(self) -> Ints:
        return np.asarray(np.where(self.allowed, self.cost, np.inf).argmin(axis=1))

    @property
    def strongest(self) -> Ints:
        return np.asarray(np.where(self.allowed, self.averted, -np.inf).argmax(axis=1))


@dataclass(frozen=True, eq=False)
class Budget:
    """The most to spend in all, and the least to spend in each region (-inf for no floor)."""

    amount: float
    floors: Floats

    def overrun(self, options: Options, choice: Ints) -> float:
        """How far a plan is outside the budget or a floor; 0 if it keeps to them all."""
        costs = chosen(options.cost, choice)
        # A reader may add the column up in any of these ways, which can differ in the last digit.
        total = max(math.fsum(costs), costs.sum(), costs.cumsum()[-1])
        regions = np.bincount(options.region, costs, len(self.floors))
        return float(max(0.0, total - self.amount, *(self.floors - regions)))


@dataclass(frozen=True, eq=False)
class Allocation:
    """Each area's programme. `gap` is the most that another plan could avert besides."""

    choice: Ints
    gap: float = 0.0


def chosen(table: Floats, choice: Ints) -> Floats:
    """Each area's entry for its programme."""
    return table[np.arange(len(choice)), choice]


def allocate(options: Options, budget: Budget, nodes: int = THOROUGH) -> Allocation | None:
    """The best plan, or None if none keeps to the budget and the floors.

    If `nodes` steps of branch and bound do not prove it the best, its `gap` is above 0. If they
    find no plan and do not rule one out, `SearchStoppedError` is raised.
    """
    stop_if_cancelled()
    useful = _undominated(options, budget)
    if len(useful) <= _FEW_AREAS and not np.isfinite(budget.floors).any():
        most = min(_MOST_PLANS, _PLANS_A_NODE * nodes)
        for choice in _efficient_plans(options, useful, budget.amount, most):
            if not budget.overrun(options, choice):
                return Allocation(choice)
    priced = _dual_bound(options, budget, useful)
    if priced is None:
        return None
    ceiling, reduced_cost = priced
    noise = 1e-9 * np.abs(options.averted[useful]).sum()
    ladder = np.sort(reduced_cost[useful])
    extra = _FIRST_OPTIONS + 4 * int(np.isfinite(budget.floors).sum())
    reach = ladder[min(len(reduced_cost) + extra, len(ladder) - 1)]
    found = None
    while True:
        kept = useful & (reduced_cost <= reach + noise)
        try:
            found = _solve_milp(options, budget, kept, nodes)
        except SearchStoppedError:
            # The plan of a narrower search still stands, unproven.
            if found is not None:
                return Allocation(found.choice, ceiling - options.gained(found.choice))
            if np.array_equal(kept, useful):
                raise
        if np.array_equal(kept, useful):
            return found
        if found is None:
            extra *= 4
            reach = ladder[min(len(reduced_cost) + extra, len(ladder) - 1)]
            continue
        # No plan with an option averts more than the ceiling less that option's reduced cost.
        needed = ceiling - options.gained(found.choice)
        if needed <= reach or np.array_equal(kept, useful & (reduced_cost <= needed + noise)):
            return found
        reach = needed


def _undominated(options: Options, budget: Budget) -> Bools:
    """Leave out what costs no less and averts no more than another option, unless a floor may
    call for it. So nothing is bought for no gain, and of equals the first is taken.
    """
    cost = np.where(options.allowed, options.cost, np.inf)
    averted = np.where(options.allowed, options.averted, -np.inf)
    order = np.lexsort((-averted, cost))
    ranked = np.take_along_axis(averted, order, axis=1)
    best = np.maximum.accumulate(ranked, axis=1)
    better = np.column_stack([np.ones(len(cost), dtype=bool), ranked[:, 1:] > best[:, :-1]])
    useful = np.empty_like(better)
    np.put_along_axis(useful, order, better, axis=1)
    least = np.bincount(options.region, cost.min(axis=1), len(budget.floors))
    return np.asarray(options.allowed & (useful | (least < budget.floors)[options.region, None]))


def _efficient_plans(options: Options, allowed: Bools, amount: float, most: int) -> Iterator[Ints]:
    """The plans that no other beats and that cost `amount` or less, but for rounding, best first.

    For a few dozen areas the list, built up one area at a time, is made far sooner than a solver
    starts. There are none if it would grow past `most` plans.
    """
    cost, averted = options.cost, options.averted
    least = np.where(allowed, cost, np.inf).min(axis=1)
    room = amount - least.sum() + 1e-12 * (abs(amount) + np.abs(least).sum())
    spent, gained, steps = np.zeros(1), np.zeros(1), []
    for area, programmes in enumerate(map(np.flatnonzero, allowed)):
        costs = ((cost[area, programmes] - least[area])[:, None] + spent).ravel()
        gains = (averted[area, programmes][:, None] + gained).ravel()
        order = np.lexsort((-gains, costs))
        order = order[costs[order] <= room]
        order = order[np.diff(np.maximum.accumulate(gains[order]), prepend=-np.inf) > 0]
        if not 0 < len(order) <= most:
            return
        added, before = np.divmod(order, len(spent))
        steps.append((programmes[added], before))
        spent, gained = costs[order], gains[order]
    for last in reversed(range(len(spent))):
        choice, plan = np.zeros(len(steps), dtype=np.int64), last
        for area in reversed(range(len(steps))):
            choice[area], plan = (each[plan] for each in steps[area])
        yield choice


class _Problem:
    """The kept options as the columns of a linear programme, each relative to its area's first.

    Areas with one option left drop out. `rows @ x <= limits` holds the budget, then the floors.
    """

    def __init__(self, options: Options, budget: Budget, kept: Bools) -> None:
        self.first = kept.argmax(axis=1)
        self.area, self.programme = np.nonzero(kept & (kept.sum(axis=1) > 1)[:, None])
        cost, averted = (
            (table - chosen(table, self.first)[:, None])[self.area, self.programme]
            for table in (options.cost, options.averted)
        )
        self.money = np.abs(cost).max(initial=0) / _SCALE or 1.0
        self.benefit = np.abs(averted).max(initial=0) / _SCALE or 1.0
        self.objective = -averted / self.benefit
        columns = np.arange(len(cost))
        open_areas, position = np.unique(self.area, return_inverse=True)
        self.one_each = sparse.csr_array(
            (np.ones(len(cost)), (position, columns)), (len(open_areas), len(cost))
        )
        self.floored = np.flatnonzero(np.isfinite(budget.floors))
        by_region = sparse.csr_array(
            (cost, (options.region[self.area], columns)), (len(budget.floors), len(cost))
        )
        self.rows = sparse.vstack([cost[None], -by_region[self.floored]]) / self.money
        fixed = np.bincount(options.region, chosen(options.cost, self.first), len(budget.floors))
        room = [budget.amount - options.spent(self.first), *(fixed - budget.floors)[self.floored]]
        self.limits = np.array(room) / self.money


def _dual_bound(options: Options, budget: Budget, useful: Bools) -> tuple[float, Floats] | None:
    """A ceiling on any plan's benefit, and what taking each option loses from it.

    This is Lagrange's bound. It holds at any prices, so the solver's rounding cannot spoil it.
    """
    problem = _Problem(options, budget, useful)
    prices = np.zeros(len(problem.limits))
    if len(problem.area):
        ones = np.ones(problem.one_each.shape[0])
        relaxed = linprog(problem.objective, problem.rows, problem.limits, problem.one_each, ones)
        if relaxed.status == _INFEASIBLE:
            return None
        if relaxed.success:
            prices = np.maximum(-relaxed.ineqlin.marginals, 0) * problem.benefit / problem.money
    rebate = np.zeros(len(budget.floors))
    rebate[problem.floored] = prices[1:]
    price = (prices[0] - rebate)[options.region, None]
    net = np.where(useful, options.averted - price * options.cost, -np.inf)
    best = net.max(axis=1)
    ceiling = best.sum() + prices[0] * budget.amount - prices[1:] @ budget.floors[problem.floored]
    return float(ceiling), best[:, None] - net


def _solve_milp(options: Options, budget: Budget, kept: Bools, nodes: int) -> Allocation | None:
    problem = _Problem(options, budget, kept)
    if not len(problem.area):
        return None if budget.overrun(options, problem.first) else Allocation(problem.first)
    excluded: list[LinearConstraint] = []
    margin = 0.0
    while True:
        stop_if_cancelled()
        with _hushed():
            result = milp(
                problem.objective,
                integrality=1,
                bounds=(0, 1),
                constraints=[
                    LinearConstraint(problem.one_each, 1, 1),
                    LinearConstraint(problem.rows, ub=problem.limits - margin),
                    *excluded,
                ],
                options={"mip_rel_gap": 0, "node_limit": nodes},
            )
        if result.status == _INFEASIBLE:
            return None
        if result.x is None:
            raise SearchStoppedError
        taken = result.x > 0.5
        choice = problem.first.copy()
        choice[problem.area[taken]] = problem.programme[taken]
        overrun = budget.overrun(options, choice)
        if not overrun:
            gap = 0.0 if result.success else (result.fun - result.mip_dual_bound) * problem.benefit
            return Allocation(choice, gap)
        # The solver lets a plan pass that is over by a hair. Shut that plan out; and if there
        # are many like it, as with identical areas, take the hair off the budget.
        excluded.append(LinearConstraint(taken[None].astype(float), ub=taken.sum() - 1))
        if len(excluded) >= _EXCLUSIONS:
            margin = max(4 * margin, 2 * overrun / problem.money, 1e-5)


@contextmanager
def _hushed() -> Iterator[None]:
    """HiGHS prints a line of its own debugging on standard output, whatever its options say."""
    with _SOLVING, ExitStack() as stack:
        # A program with no console has nothing to silence.
        with suppress(OSError):
            console = os.dup(1)
            stack.callback(os.close, console)
            stack.callback(os.dup2, console, 1)
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), 1)
        yield
