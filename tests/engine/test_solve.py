"""The solver against closed forms and against SciPy."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.stats import gamma

from endemica.engine.ode import program
from endemica.engine.ode.dopri import dormand_prince
from endemica.engine.ode.lsoda import LsodaSolver
from endemica.engine.ode.rosenbrock import rodas
from endemica.engine.ode.solve import _solve_batch, solve
from endemica.model.expr import state
from endemica.model.load import load_model
from endemica.runtime.job import using

DAYS = np.arange(0, 1001, 100.0)
LEAVING = "X = 1000\nY = 0"


def logistic(alpha, tau, start, times):
    """Moshkovsky's equation III, in a form that holds at and below the threshold too."""
    growth = alpha - tau
    spent = np.expm1(growth * times) / growth if growth else times
    return start * np.exp(growth * times) / (1 + alpha * start * spent)


def decay(make_model, rate, parameters=""):
    flow = f'out = {{ from = "X", to = "Y", rate = "{rate}" }}'
    return make_model(compartments=LEAVING, parameters=parameters, flows=flow)


@pytest.mark.parametrize(("alpha", "tau"), [(0.025, 0.005), (0.02, 0.02), (0.02, 0.024)])
@pytest.mark.parametrize("seeded", [10, 800])
def test_sis_follows_its_closed_form(alpha, tau, seeded):
    values = {"transmissibility": alpha, "recovery": tau, "seeded": seeded}
    found = solve(load_model("sis"), DAYS, values)["prevalence"][0]
    np.testing.assert_allclose(found, logistic(alpha, tau, seeded / 1000, DAYS), rtol=1e-6)


@given(st.floats(0.001, 0.3), st.floats(0.001, 0.1), st.floats(1e-9, 1), st.floats(-3, 9))
def test_accuracy_does_not_depend_on_the_size_of_the_population(alpha, tau, share, power):
    values = {"transmissibility": alpha, "recovery": tau, "population": 10**power}
    found = solve(load_model("sis"), DAYS, values | {"seeded": share * 10**power})
    np.testing.assert_allclose(found["prevalence"][0], logistic(alpha, tau, share, DAYS), rtol=1e-4)
    np.testing.assert_allclose(found["S"] + found["I"], 10**power, rtol=1e-12)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8, 1e-12])
def test_the_error_follows_the_tolerance(tolerance):
    found = solve(load_model("sis"), DAYS, tolerance=tolerance)["prevalence"][0]
    np.testing.assert_allclose(found, logistic(0.025, 0.005, 0.01, DAYS), rtol=tolerance)


@pytest.mark.parametrize(("method", "order"), [(dormand_prince, 5), (rodas, 4)])
def test_the_order_of_convergence(method, order, make_model):
    # With a loose tolerance every step is kept, so the output times set the step.
    model = decay(make_model, "X / 1000 * (1 + t + t^2)")
    errors = []
    for steps in (40, 80):
        ivp = program.Integration(model, np.linspace(0, 1, steps + 1), [], (state("X"),), 0.1)
        data, failed = _solve_batch(ivp, method, (100, 100), {}, None, 1)
        assert not failed.any()
        errors.append(abs(data[0, -1, 0] - 1000 / (2 + 1 / 2 + 1 / 3)))
    assert math.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.4)


def test_tuberculosis_agrees_with_scipy_on_dyes_equations():
    def slopes(_t, y):
        u, latent, n, i = y
        late, cure = (0.001 + 14 * 0.5 * 0.15 * i) * latent, 4 * 0.5 * 0.7
        return [
            -14 * u * i + 0.015 + 0.15 * n + 0.2 * i - 0.015 * u,
            14 * 0.85 * u * i + cure * (n + i) - 0.015 * latent - late,
            0.55 * (14 * 0.15 * u * i + late) - (cure + 0.165) * n,
            0.45 * (14 * 0.15 * u * i + late) - (cure + 0.215) * i,
        ]

    years = np.arange(41.0)
    found = solve(load_model("tuberculosis"), years, {"care_seeking": 4}, keep=list("ULNI"))
    ours = found.data[:, :, 0] / 1e5
    wanted = solve_ivp(slopes, (0, 40), ours[:, 0], "DOP853", years, rtol=1e-12, atol=1e-15).y
    np.testing.assert_allclose(ours, wanted, rtol=1e-6)


def test_a_run_depends_neither_on_its_neighbours_nor_on_threads_nor_on_compiling(monkeypatch):
    model, draws = load_model("ross-macdonald"), np.random.default_rng(0).uniform(0.1, 99, 2003)
    monkeypatch.setattr(program, "_WORTH_COMPILING", math.inf)
    alone = [solve(model, DAYS, {"biting_rate": draws[i]}).data[:, :, 0] for i in (0, 77, 2002)]
    monkeypatch.setattr(program, "_WORTH_COMPILING", 0)
    with using(1):
        one = solve(model, DAYS, {"biting_rate": draws}).data
    with using(2):
        two = solve(model, DAYS, {"biting_rate": draws}).data
    np.testing.assert_array_equal(one, two)
    np.testing.assert_array_equal(np.moveaxis(one[:, :, [0, 77, 2002]], 2, 0), alone)


def test_a_long_chain_of_stages_starts_from_zero_without_trouble(make_model):
    model = make_model(
        groups="stage = 30",
        compartments='X = 1\nE = { by = "stage", infected = true }',
        flows='a = { from = "X", to = "E[1]", rate = 1 }\n'
        'b = { from = "E", to = "E", next = "stage", rate = 1 }',
    )
    times = np.arange(0, 61, 10.0)
    np.testing.assert_allclose(solve(model, times)["E[30]"][0], gamma.cdf(times, 30), atol=1e-7)


def test_a_trace_of_infection_is_followed_down_and_back_up(make_model):
    model = make_model(
        compartments="S = 1e6\nI = { initial = 100, infected = true }",
        flows='a = { to = "I", total = "if(t > 500, 0.2, 0) * I" }\nb = { from = "I", rate = 0.1 }',
    )
    found = solve(model, np.array([0, 500.0, 1000]))["I"][0]
    np.testing.assert_allclose(found, [100, 100 * math.exp(-50), 100], rtol=1e-4)


@pytest.mark.parametrize(
    ("rate", "area"),
    [
        ("if((t > 500.3) * (t < 500.31), 50, 0)", 0.5),
        ("50 * (abs(t - 733) < 0.005)", 0.5),
        ("max(0, 1 - abs(t - 321.5) * 2)", 0.5),
        ("exp(-((t - 617) / 0.1)^2)", 0.1 * math.sqrt(math.pi)),
        ("0.001 * (1 + cos(2 * pi * t / 10))", 1.0),
        ("0.02 * (cos(2 * pi * t / 100) > 0.99)", 20 * math.acos(0.99) / math.pi),
        ("if(t / 365.25 + 2010 >= 2012, 0.001, 0)", 0.2695),
    ],
)
def test_a_pulse_in_time_is_never_stepped_over(rate, area, make_model):
    model, times = decay(make_model, rate), np.array([0, 1000.0])
    assert solve(model, times)["X"][0, -1] == pytest.approx(1000 * math.exp(-area), rel=2e-4)
    if "> 0.99" not in rate:
        by_scipy = LsodaSolver(program.Integration(model, times, [], (state("X"),), 1e-6))({}, None)
        assert by_scipy[0, -1] == pytest.approx(1000 * math.exp(-area), rel=2e-5)


def test_each_run_has_its_own_pulse(make_model):
    model = decay(make_model, "10 * (t > start) * (t < start + length)", "start = 1\nlength = 1")
    rng = np.random.default_rng(0)
    values = {"start": rng.uniform(0, 990, 50), "length": rng.uniform(0, 0.1, 50)}
    found = solve(model, np.array([0, 1000.0]), values)["X"][:, -1]
    np.testing.assert_allclose(found, 1000 * np.exp(-10 * values["length"]), rtol=1e-6)


def test_a_condition_on_a_compartment_is_crossed(make_model):
    model = decay(make_model, "if(X > 500, 0.01, 0.002)")
    halved = math.log(2) / 0.01
    wanted = 500 * math.exp(-0.002 * (1000 - halved))
    assert solve(model, DAYS)["X"][0, -1] == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize("stages", [3, 45])
def test_a_stiff_model_is_solved_without_being_asked(stages, make_model):
    model = make_model(
        groups=f"stage = {stages}",
        compartments='X = 1000\nE = { by = "stage" }',
        parameters="fast = 1",
        flows='a = { from = "X", to = "E[1]", rate = "fast" }\n'
        'b = { from = "E[1]", to = "X", rate = "2 * fast" }\n'
        'c = { from = "E", to = "E", next = "stage", rate = 0.01 }',
    )
    speeds = np.array([0.1, 1e3, 1e6])
    found = solve(model, DAYS, {"fast": speeds})
    assert not found.failed.any()
    for run, fast in enumerate(speeds):
        matrix = np.diag([fast, *[0.01] * (stages - 1)], -1)
        matrix[0, 1] = 2 * fast
        matrix -= np.diag(matrix.sum(axis=0))
        wanted = np.array([1000 * expm(matrix * time)[:, 0] for time in DAYS]).T
        np.testing.assert_allclose(found.data[:, :, run], wanted, rtol=1e-5, atol=1e-6)


def test_robertsons_reactions_give_the_published_values(make_model):
    model = make_model(
        compartments="A = 1\nB = 0\nC = 0",
        flows='a = { from = "A", to = "B", rate = 0.04 }\n'
        'b = { from = "B", to = "A", rate = "1e4 * C" }\n'
        'c = { from = "B", to = "C", rate = "3e7 * B" }',
    )
    found = solve(model, np.array([0, 40.0])).data[:, -1, 0]
    np.testing.assert_allclose(found, [0.71582707, 9.1855348e-6, 0.28416375], rtol=1e-5)


def test_a_failed_run_is_reported_and_spoils_no_other(make_model):
    model = decay(make_model, "0.001 * sqrt(k)", "k = 1")
    found = solve(model, DAYS, {"k": np.array([1, -1, 4.0])})
    assert found.failed.tolist() == [False, True, False]
    assert np.isnan(found.data[:, :, 1]).all()
    np.testing.assert_allclose(found["X"][[0, 2], -1], 1000 * np.exp([-1, -2]), rtol=1e-6)
    assert 'model.toml, line 9: At time 0, "out" is not a finite number' in str(found.problem)


@pytest.mark.parametrize(
    ("compartments", "flow", "said"),
    [
        (LEAVING, 'from = "X", to = "Y", total = 3', "By time 400, X is below zero"),
        (LEAVING, 'to = "X", total = "X^2 / 150000"', "no solution between times 100 and 200"),
        (LEAVING, 'from = "X", rate = "0.001 * sqrt(250 - t)"', "between times 200 and 300"),
        ('X = "5 - Y"\nY = 6', 'from = "X", rate = 1', "line 4: X starts at -1"),
    ],
)
def test_a_failure_says_where_and_why(compartments, flow, said, make_model):
    found = solve(make_model(compartments=compartments, flows=f"a = {{ {flow} }}"), DAYS)
    assert found.failed.all()
    assert said in str(found.problem)


def test_a_model_with_nothing_moving_stays_still(make_model):
    model = make_model(compartments="X = 0\nY = 3", flows='a = { from = "X", rate = 0 }')
    assert solve(model, DAYS).data[:, -1, 0].tolist() == [0, 3]


def test_a_given_start_replaces_the_initial_state():
    starts = np.array([[900.0, 500.0], [100.0, 500.0]])
    found = solve(load_model("sis"), DAYS, start=starts)["prevalence"]
    wanted = [logistic(0.025, 0.005, share, DAYS) for share in (0.1, 0.5)]
    np.testing.assert_allclose(found, wanted, rtol=1e-6)
