import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from endemica.planning.allocation import Budget, Options, allocate, chosen
from endemica.planning.plans import highest_first, one_for_all

NO_FLOOR = np.array([-np.inf])


def options_of(cost, averted, allowed=None, region=None):
    cost, averted = np.array(cost, dtype=float), np.array(averted, dtype=float)
    allowed = np.ones(cost.shape, dtype=bool) if allowed is None else np.array(allowed)
    region = np.zeros(len(cost), dtype=int) if region is None else np.array(region)
    return Options(cost, averted, allowed, region)


def random_case(seed):
    """Costs and benefits of any size and sign, with ties, bars and floors."""
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 9), rng.integers(2, 6)
    cost, averted = rng.uniform(-0.1, 1, (2, *shape))
    if rng.random() < 0.3:
        cost, averted = np.round(8 * cost), np.round(8 * averted)
    elif rng.random() < 0.4:
        averted = cost + rng.normal(0, 0.001, shape)
    cost[:, 0] = averted[:, 0] = 0
    size = 2.0 ** rng.integers(-5, 6, (shape[0], 1))
    cost *= size * 2.0 ** rng.integers(-20, 40)
    averted *= size * 2.0 ** rng.integers(-30, 30)
    allowed = rng.random(shape) < 0.85
    allowed[np.arange(shape[0]), rng.integers(shape[1], size=shape[0])] = True
    amount = rng.uniform(0, 1) * cost.max(axis=1).sum()
    floors = np.where(rng.random(2) < 0.4, rng.uniform(0, 0.5) * amount, -np.inf)
    return Options(cost, averted, allowed, rng.integers(2, size=shape[0])), Budget(amount, floors)


def exhaustive(options, budget):
    plans = np.array(list(product(*map(np.flatnonzero, options.allowed))))
    areas = np.arange(plans.shape[1])
    cost = options.cost[areas, plans]
    possible = cost.sum(axis=1) <= budget.amount
    for region, floor in enumerate(budget.floors):
        possible &= cost[:, options.region == region].sum(axis=1) >= floor
    return max(options.averted[areas, plans].sum(axis=1)[possible], default=None)


@settings(max_examples=120)
@given(st.integers(0, 2**32))
def test_the_plan_equals_exhaustive_search_and_no_rule_beats_it(seed):
    options, budget = random_case(seed)
    best, plan = exhaustive(options, budget), allocate(options, budget)
    rules = one_for_all(options, budget), highest_first(options, budget, options.averted[:, 1])
    if best is None:
        assert (plan, *rules) == (None, None, None)
        return
    assert options.gained(plan.choice) == pytest.approx(best, rel=1e-9, abs=0)
    assert plan.gap == 0
    assert sum(chosen(options.cost, plan.choice)) <= budget.amount
    assert chosen(options.allowed, plan.choice).all()
    for rule in filter(None, rules):
        assert options.gained(rule.choice) <= options.gained(plan.choice) + 1e-9 * abs(best)
        assert chosen(options.allowed, rule.choice).all()


@pytest.mark.parametrize("seed", range(3))
def test_many_areas_agree_with_dynamic_programming(seed):
    rng = np.random.default_rng(seed)
    cost = rng.integers(1, 200, (150, 6))
    averted = np.sqrt(cost) * rng.uniform(1, 3, (150, 1)) * rng.uniform(0.8, 1.2, cost.shape)
    cost[:, 0] = averted[:, 0] = 0
    best = np.zeros(4001)
    for costs, gains in zip(cost, averted, strict=True):
        shifted = [np.r_[np.full(each, -np.inf), best[: len(best) - each]] for each in costs]
        best = np.max(shifted + gains[:, None], axis=0)
    options = options_of(cost, averted)
    plan = allocate(options, Budget(4000, NO_FLOOR))
    assert options.gained(plan.choice) == pytest.approx(best[-1], rel=1e-12)


@pytest.mark.parametrize("areas", [3, 30])
@pytest.mark.parametrize("price", [0.1, 1e6 / 3 + 1e-7, 1e9 + 0.01])
def test_a_plan_over_by_a_hair_is_refused(areas, price):
    options = options_of([[0, price]] * areas, [[0, 1]] * areas)
    amount = math.nextafter(math.fsum([price] * 3), 0)
    assert allocate(options, Budget(amount, NO_FLOOR)).choice.sum() == 2


def test_a_budget_can_be_spent_to_the_last_unit():
    options = options_of([[0, 400], [0, 600], [0, 999]], [[0, 4], [0, 6], [0, 9.99]])
    assert allocate(options, Budget(1000, NO_FLOOR)).choice.tolist() == [1, 1, 0]


def test_nothing_is_bought_for_no_gain():
    options = options_of([[0, 5, 9], [0, 1, 2]], [[0, 3, 3], [0, 0, -1]])
    assert allocate(options, Budget(100, NO_FLOOR)).choice.tolist() == [1, 0]


def test_a_floor_moves_money_to_the_region_that_would_get_none():
    options = options_of([[0, 5]] * 3, [[0, 9], [0, 8], [0, 1]], region=[0, 0, 1])
    assert allocate(options, Budget(10, np.array([-np.inf, -np.inf]))).choice.tolist() == [1, 1, 0]
    assert allocate(options, Budget(10, np.array([1.0, 1.0]))).choice.tolist() == [1, 0, 1]
    assert allocate(options, Budget(9, np.array([1.0, 1.0]))) is None


def test_a_search_cut_short_says_how_far_off_it_may_be(capfd):
    rng = np.random.default_rng(0)
    cost = np.c_[np.zeros(40), rng.uniform(1, 2, 40)]
    options, budget = options_of(cost, cost + (cost > 0) * 0.1), Budget(30, NO_FLOOR)
    assert allocate(options, budget, nodes=1).gap > 0
    assert capfd.readouterr().out == ""


def test_the_rules_of_thumb():
    options = options_of([[0, 2, 6], [0, 3, 9], [0, 1, 3]], [[0, 2, 7], [0, 1, 2], [0, 4, 5]])
    budget = Budget(9, NO_FLOOR)
    assert one_for_all(options, budget).choice.tolist() == [1, 1, 1]
    assert highest_first(options, budget, np.array([0.5, 0.4, 0.1])).choice.tolist() == [2, 0, 2]
    assert highest_first(options, budget, np.array([0.4, 0.5, 0.1])).choice.tolist() == [1, 1, 1]
