import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from endemica.analysis.steady.equilibrium import endemic_equilibrium
from endemica.analysis.steady.failures import Failure
from endemica.analysis.steady.reproduction import reproduction_number
from endemica.analysis.thresholds.campaign import persists
from endemica.engine.evaluate import initial_states
from endemica.engine.ode.solve import solve

STEADY = [
    "seir", "sirs", "vaccination", "two groups", "vector", "proportions", "density", "regulated",
    "logistic", "erlang", "importation", "water", "strains", "relapse", "chain", "ross-macdonald",
]  # fmt: skip


@pytest.mark.parametrize("name", STEADY)
def test_the_equilibrium_is_where_a_long_run_ends(textbook, name):
    model = textbook(name)
    found = endemic_equilibrium(model, {})
    names = tuple(each.name for each in model.compartments)
    end = solve(model, np.array([1e5]), keep=names, tolerance=1e-9).data[:, 0]
    assert found.table(names) == pytest.approx(end, rel=1e-5, abs=1e-5)
    assert not found.oscillates[0]


@given(st.floats(1e-3, 1e2), st.floats(1e-3, 1), st.floats(1e-3, 1), st.floats(1e-6, 1e-2))
def test_seir_has_its_closed_form(textbook, beta, sigma, gamma, mu):
    values = {"beta": beta, "sigma": sigma, "gamma": gamma, "mu": mu}
    r0 = beta * sigma / ((sigma + mu) * (gamma + mu))
    found = endemic_equilibrium(textbook("seir"), values)
    assert found.value("prevalence")[0] == pytest.approx(max(0, mu * (r0 - 1) / beta), rel=1e-7)
    assert found.states.sum() == pytest.approx(100000, rel=1e-12)


@pytest.mark.parametrize("name", ["density", "vector", "saturation", "tuberculosis"])
def test_neither_a_warm_start_nor_other_draws_change_a_result(textbook, name):
    model = textbook(name)
    rng = np.random.default_rng(1)
    near = np.repeat(endemic_equilibrium(model, {}).states, 30, axis=1)
    for each in model.parameters:
        values = {each.name: np.minimum(each.value * rng.lognormal(0, 0.7, 30), each.max)}
        cold = endemic_equilibrium(model, values).states
        assert endemic_equilibrium(model, values, near).states == pytest.approx(cold, rel=1e-7)
        alone = endemic_equilibrium(model, {each.name: values[each.name][7]}).states
        assert alone[:, 0].tolist() == cold[:, 7].tolist()


def test_many_blocks_come_back_in_order(textbook):
    recovery = np.linspace(0.001, 0.05, 9000)
    found = endemic_equilibrium(textbook("sis"), {"recovery": recovery}).value("prevalence")
    assert found == pytest.approx(np.maximum(0, 1 - recovery / 0.025), abs=1e-9)


@pytest.mark.parametrize("name", ["closed", "closed with a sink"])
def test_a_closed_epidemic_ends_at_its_final_size(textbook, name):
    found = endemic_equilibrium(textbook(name), {})
    left = brentq(lambda s: s - 999 * np.exp(-3 * (1000 - s) / 1000), 1, 300)
    assert found.table(("S", "I", "R"))[:, 0] == pytest.approx([left, 0, 1000 - left], rel=1e-6)
    assert not found.endemic[0]
    assert "no endemic state" in next(found.remarks())


def test_a_growing_population_settles_in_its_shares(textbook):
    model, values = textbook("growing"), {"alpha": 0.01}
    found = endemic_equilibrium(model, values)
    end = solve(model, np.array([1e5, 1.1e5]), values, keep=["prevalence", "N"], tolerance=1e-9)
    assert found.value("prevalence") == pytest.approx(end["prevalence"][:, 1], rel=1e-5)
    assert found.growth[0] == pytest.approx(np.diff(np.log(end["N"][0]))[0] / 1e4, rel=1e-5)
    assert found.value("N")[0] == pytest.approx(1000)
    assert np.isnan(found.value("D")[0])
    assert found.states[3, 0] == 0


def test_sleeping_sickness_settles_where_the_chain_goes(textbook):
    model = textbook("sleeping-sickness")
    end = solve(model, np.array([21.0 * 20000]), keep=["prevalence"])["prevalence"]
    found = endemic_equilibrium(model, {})
    assert found.value("prevalence")[0] == pytest.approx(end[0, 0], rel=1e-8)
    assert np.isnan(found.value("deaths")[0])


def test_a_lasting_oscillation_is_reported(textbook):
    model = textbook("oscillating")
    found = endemic_equilibrium(model, {})
    late = solve(model, np.linspace(20000, 21000, 200), keep=["I"])["I"]
    assert late.max() > 3 * late.min()
    assert found.value("S")[0] == pytest.approx(1000 / 1.2)
    assert "unstable" in next(found.remarks())


def test_seasons_give_the_cycle_and_its_mean(textbook):
    def slope(t, x):
        return [
            0.03 * (1 + 0.5 * np.cos(2 * np.pi * t / 365)) * x[0] * (1 - x[0]) - 0.01 * x[0],
            x[0],
        ]

    run = solve_ivp(slope, (0, 3650), [0.5, 0], t_eval=[3285, 3650], rtol=1e-10, atol=1e-12).y
    found = endemic_equilibrium(textbook("seasonal"), {"swing": np.array([0.5, 0])})
    assert found.states[1] == pytest.approx([1000 * run[0, 1], 2000 / 3], rel=1e-6)
    assert found.value("prevalence") == pytest.approx([np.diff(run[1])[0] / 365, 2 / 3], rel=1e-6)


def test_many_groups_match_the_mixing_matrix(textbook):
    mixing = np.random.default_rng(2).uniform(0, 0.02, (45, 45))
    model = textbook(
        "S=99; I*=1",
        f'c={{ value = {mixing.tolist()}, by = ["group", "group"] }}; gamma=0.2',
        "S>I*: mix(c, I / (S + I)); I>S: gamma",
        top="[groups]\ngroup = 45",
    )
    shares = np.ones(45)
    for _turn in range(200):
        shares = mixing @ shares / (mixing @ shares + 0.2)
    assert reproduction_number(model, {}).r0[0] == pytest.approx(
        abs(np.linalg.eigvals(mixing)).max() / 0.2
    )
    assert endemic_equilibrium(model, {}).states[45:, 0] == pytest.approx(100 * shares)


def test_draws_with_no_equilibrium_say_why(textbook):
    values = {"alpha": np.array([0.1, 1e-4, -1.0]), "b": 0.0102}
    found = endemic_equilibrium(textbook("regulated"), values)
    assert found.failure.tolist() == [0, Failure.UNSETTLED, Failure.NEGATIVE]
    assert np.isnan(found.value("I")).tolist() == [False, True, True]


def test_dyes_equilibrium_is_the_models_start(textbook):
    model = textbook("tuberculosis")
    found = endemic_equilibrium(model, {})
    published = {
        "incidence": (220.2, 0.1),
        "infection_risk": (0.0152, 1e-4),
        "recent_share": (0.779, 1e-3),
        "R0_first_episode": (1.399, 1e-3),
    }
    for name, (value, unit) in published.items():
        assert found.value(name)[0] == pytest.approx(value, abs=unit)
    assert initial_states(model) == pytest.approx(found.states, rel=1e-9)


def test_r0_and_not_dyes_formula_is_the_threshold_of_his_equations(textbook):
    model, values = textbook("tuberculosis"), {"care_seeking": np.array([3.1, 3.4])}
    end = solve(model, np.array([2e4]), values, keep=["incidence", "R0_first_episode"])
    assert (end["R0_first_episode"] < 1).all()
    assert (end["incidence"][:, 0] > 1).tolist() == [True, False]
    assert (reproduction_number(model, values).r0 > 1).tolist() == [True, False]


def test_persistence_below_1_is_found(textbook):
    model = textbook("tuberculosis")
    values = {"care_seeking": 4.0, "reinfection": np.array([0.5 / 0.15, 0.5])}
    found = endemic_equilibrium(model, values)
    end = solve(model, np.array([2e4]), values, keep=["incidence"], tolerance=1e-9)["incidence"]
    assert found.value("R0_first_episode") == pytest.approx(0.79, abs=0.01)
    assert found.value("incidence") == pytest.approx(end[:, 0], rel=1e-6, abs=1e-4)
    assert persists(model, values).tolist() == [True, False]


def test_saturated_treatment_persists_exactly_while_its_quadratic_has_roots(textbook):
    beta = np.linspace(0.11, 0.49, 400)
    # (beta (1 - I / 1000) - gamma) (1 + I / beds) = care
    a, b, c = beta / 20000, beta / 1000 - (beta - 0.1) / 20, 0.5 - beta
    exists = (b * b > 4 * a * c) & (b < 0)
    upper = np.where(exists, (np.sqrt(abs(b * b - 4 * a * c)) - b) / (2 * a), 0)
    model = textbook("saturation")
    assert endemic_equilibrium(model, {"beta": beta}).value("I") == pytest.approx(upper)
    assert persists(model, {"beta": beta}).tolist() == exists.tolist()
