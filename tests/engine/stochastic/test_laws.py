"""Runs against laws that are known exactly."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from endemica.engine.ode.solve import solve
from endemica.engine.stochastic.run import run_stochastic
from endemica.model.expr import constant, flow
from endemica.model.extend import with_totals
from endemica.model.load import load_model
from endemica.model.measures import Measure, jumps_of, make_moves, with_measures


def last(model, until, name, values=None, runs=4000, **options):
    found = run_stochastic(model, np.array([until]), values, runs=runs, seed=1, **options)
    return found.checked()[name][:, -1]


def binomial(trials, chance):
    return stats.binom.pmf(np.arange(trials + 1), trials, chance)


def poisson(mean):
    return stats.poisson.pmf(np.arange(int(mean + 10 * mean**0.5 + 10)), mean)


@pytest.mark.parametrize(
    ("method", "population", "seeded", "transmissibility", "until"),
    [
        ("exact", 200, 100, 0.8, 10.0),
        ("exact", 30, 1, 3.0, 2.0),
        ("leap", 1500, 750, 2.0, 2.0),
        ("leap", 1500, 2, 2.0, 6.0),
        ("leap", 1500, 1000, 0.5, 10.0),
    ],
)
def test_sis_follows_the_master_equation(
    method, population, seeded, transmissibility, until, follows, sis_law
):
    values = {"population": population, "seeded": seeded, "transmissibility": transmissibility}
    sample = last(load_model("sis"), until, "I", values | {"recovery": 1.0}, method=method)
    follows(sample, sis_law(until, **values, recovery=1.0))


@pytest.fixture
def survive(follows):
    """Survivors are binomial: exactly, or with leaps to within a bias of 0.1%."""

    def survive(sample, people, hazard, method):
        law = stats.binom(people, math.exp(-hazard))
        if method == "exact":
            follows(sample, binomial(people, math.exp(-hazard)))
        noise = 4 * law.std() / math.sqrt(len(sample))
        assert sample.mean() == pytest.approx(law.mean(), abs=noise + 1e-3 * law.mean())
        assert sample.std() == pytest.approx(law.std(), abs=noise)

    return survive


HAZARDS = {
    "0.1 * (1 + cos(2 * pi * t / 3))": 0.1 * (10 + 3 / (2 * math.pi) * math.sin(20 * math.pi / 3)),
    "0.4 * exp(-t / 2)": 0.8 * (1 - math.exp(-5)),
    "0.5 * (t > 8)": 1.0,
    "1000 * (t > 4) * (t < 4.001)": 1.0,
    "0.1 * max(0, t - 6)": 0.8,
    "100 * exp(-((t - 7) / 0.005)^2)": 0.5 * math.sqrt(math.pi),
    "0.3 / (1 + t)": 0.3 * math.log(11),
    "0.1 * sqrt(abs(t - 5))": 0.4 / 3 * 5**1.5,
}


@pytest.mark.parametrize("rate", HAZARDS)
@pytest.mark.parametrize(("method", "people"), [("exact", 20), ("leap", 50_000)])
def test_rates_that_depend_on_time(rate, method, people, model, survive):
    dying = model(f"A = {people}", f'death = {{ from = "A", rate = "{rate}" }}')
    survive(last(dying, 10.0, "A", method=method, runs=2000), people, HAZARDS[rate], method)


def test_rare_events_follow_a_large_count_that_leaps(model, follows):
    spilling = model(
        "A = 1e6\nB = 0",
        'death = { from = "A", rate = 1 }\nspill = { to = "B", total = "5e-6 * A" }\n'
        'loss = { from = "B", rate = 0.5 }',
    )
    follows(last(spilling, 2.0, "B", runs=20_000), poisson(10 * (math.exp(-1) - math.exp(-2))))


def test_leaps_keep_up_with_a_stiff_carrying_capacity(model, follows):
    filling = model(
        "A = 99000",
        'birth = { to = "A", total = "max(0, 1e5 - A)" }\ndeath = { from = "A", rate = 0.01 }',
    )
    # The free places are independent, each filled at rate 1 and freed at rate 0.01.
    follows(1e5 - last(filling, 8.0, "A", runs=1000), binomial(100_000, 0.01 / 1.01))


@pytest.mark.parametrize(
    ("name", "until", "population"),
    [
        ("tuberculosis", 20.0, 1e8),
        ("ross-macdonald", 60.0, 1e6),
        ("sleeping-sickness", 2100.0, 1e7),
    ],
)
def test_the_mean_of_large_runs_follows_the_equations(name, until, population):
    loaded, times = load_model(name), np.linspace(0, until, 5)
    values = {"population": population}
    if name == "ross-macdonald":
        values |= {"mosquitoes": 8e7, "seeded": 1e4}
    runs = run_stochastic(loaded, times, values, runs=64, seed=1).data
    equations = solve(loaded, times, values).data[:, :, 0]
    allowed = 4 * runs.std(axis=2) / 8 + 2e-3 * abs(equations)
    assert (abs(runs.mean(axis=2) - equations) <= allowed).all()


@pytest.mark.parametrize(
    ("people", "chance"), [(5, 0.3), (1000, 0.004), (40, 0.3), (1000, 0.9), (10**6, 0.2)]
)
def test_a_chain_draws_a_multinomial(people, chance, model, follows):
    chain = model(
        f"A = {people}\nB = 0\nC = 0\nD = 0",
        f'b = {{ from = "A", to = "B", probability = {chance} }}\n'
        f'd = {{ to = "D", total = {people * chance} }}\n'
        f'c = {{ from = "A", to = "C", probability = {(1 - chance) / 2} }}',
        step=1,
    )
    found = run_stochastic(chain, np.array([1.0]), runs=20_000, seed=1)
    follows(found["B"][:, 0], binomial(people, chance))
    follows(found["C"][:, 0], binomial(people, (1 - chance) / 2))
    follows(found["D"][:, 0], poisson(people * chance))
    assert (found["A"] + found["B"] + found["C"] == people).all()


def test_a_chain_moves_people_once_a_step_at_the_step_s_own_time(model):
    chain = model(
        "A = 7\nB = 0\nC = 0",
        'b = { from = "A", to = "B", probability = "t > 0.15" }\n'
        'c = { from = "B", to = "C", probability = 1 }',
        '[outputs]\nwaited = { cumulative = "A" }',
        step=0.1,
    )
    times = np.arange(6) * 0.1
    found = run_stochastic(chain, times, seed=1)
    assert found["B"].tolist() == [[0, 0, 0, 7, 0, 0]]
    assert found.data == pytest.approx(solve(chain, times).data)


@pytest.mark.parametrize(
    ("method", "people", "half_life"),
    [("exact", 30, None), ("exact", 30, 0.004), ("leap", 10**5, 0.004)],
)
def test_a_brief_measure_in_a_long_run(method, people, half_life, model, survive):
    plain = model(f"A = {people}", 'death = { from = "A", rate = "r" }', "[parameters]\nr = 0")
    brief = Measure(
        "brief",
        set={"r": constant(100)},
        start=500,
        duration=0.01,
        half_life=half_life and constant(half_life),
    )
    jumps = jumps_of([brief], plain.clock, 1000)
    sample = last(with_measures(plain, [brief]), 1000.0, "A", runs=2000, jumps=jumps, method=method)
    hazard = 100 * half_life / math.log(2) * (1 - 2**-2.5) if half_life else 1
    survive(sample, people, hazard, method)


def test_rounds_move_a_binomial_share_and_are_counted(model, follows):
    plain = model("A = 60\nB = 0", 'none = { from = "B", to = "A", rate = 0 }')
    moves = make_moves(plain, "drug", "A", "B", constant(0.3))
    drug = Measure("drug", moves=moves, start=0, every=1, rounds=2)
    counted = with_totals(with_measures(plain, [drug]), {"doses": 2 * flow(moves[0].name)})
    jumps = jumps_of([drug], plain.clock, 3)
    found = run_stochastic(counted, np.arange(3.0), runs=4000, seed=1, jumps=jumps)
    assert (found["B"][:, 0] == 0).all()
    follows(found["B"][:, 1], binomial(60, 0.3))
    follows(found["B"][:, 2], binomial(60, 0.51))
    assert (found["doses"] == 2 * found["B"]).all()


@pytest.mark.parametrize(("method", "people"), [("exact", 50), ("leap", 10**6)])
def test_counters_count_events_and_integrate_time(method, people, model):
    counting = model(
        f"A = {people}\nK = 3",
        'death = { from = "A", rate = 0.2 }',
        '[outputs]\ndead = { cumulative = "death" }\nlived = { cumulative = "A" }\n'
        'late = { cumulative = "death * (t > 3)" }\n'
        'cost = { cumulative = "K * (t > 1) * exp(-t / 4) * (1 + sin(t))" }',
    )
    found = run_stochastic(counting, np.array([10.0]), runs=400, seed=1, method=method)
    assert (found["dead"] == people - found["A"]).all()
    cost = integrate.quad(lambda t: 3 * math.exp(-t / 4) * (1 + math.sin(t)), 1, 10)[0]
    assert found["cost"] == pytest.approx(cost, rel=1e-4)
    for name, mean in (("lived", 5 - 5 / math.e**2), ("late", math.e**-0.6 - math.e**-2)):
        each = found[name] / people
        assert each.mean() == pytest.approx(mean, abs=4 * each.std() / 20 + 1e-3 * mean)


def test_a_thousand_states(model, follows):
    ladder = model(
        'A = { by = "rung", initial = 1 }',
        'climb = { from = "A", to = "A", next = "rung", rate = 1 }',
        "[groups]\nrung = 1000",
    )
    found = run_stochastic(ladder, np.array([0.5]), runs=8, seed=1).data[:, 0]
    assert (found.sum(axis=0) == 1000).all()
    climbed = np.arange(1000) @ (found - 1)
    assert climbed.mean() == pytest.approx(500, abs=4 * math.sqrt(500 / 8))
