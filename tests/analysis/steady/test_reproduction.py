import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from endemica.analysis.steady.failures import Failure
from endemica.analysis.steady.formula import r0_formula
from endemica.analysis.steady.reproduction import reproduction_number
from endemica.common.message import EndemicaError
from endemica.model.expr import constant
from endemica.model.measures import Measure, at_full_strength, with_measures

STAGE = 0.3 / 0.31
TWO_GROUPS = np.array([[0.2 * 1.0 / 0.5, 0.2 * 0.1 / 0.25], [0.8 * 0.2 / 0.5, 0.8 * 0.15 / 0.25]])

KNOWN = [
    ("seir", {}, 1.5 * 0.125 / (0.12504 * 0.10004), ""),
    ("seir", {"mu": 0.0}, 15, ""),
    ("closed", {}, 3, ""),
    ("closed with a sink", {}, 3, ""),
    ("sirs", {}, 3, "start in R"),
    ("sirs", {"omega": 0.0}, 3, "start in R"),
    ("vaccination", {"coverage": 0.6, "waning": 0.0}, 0.4 * 0.5 / 0.101, ""),
    ("vaccination", {"nu": 0.003, "leak": 0.2}, (0.5 + 0.2 * 0.5) * 0.5 / 0.101, ""),
    ("two groups", {}, max(np.linalg.eigvals(TWO_GROUPS)), ""),
    ("vector", {}, 5 * 0.3**2 * 0.5 * 0.4 * (0.08 / 0.18) / (0.05 * 0.1), ""),
    ("proportions", {}, 2 * 0.3**2 * 0.5 / (0.05 * 0.1), ""),
    ("density", {}, 0.0001 * 5000 / 0.121, ""),
    ("density", {"mu": 0.0}, 0.0001 * 1000 / 0.12, "size at the start"),
    ("growing", {}, 0.5 / 0.1001, "+7.6% a year"),
    ("logistic", {}, 0.001 * 1000 / 0.13, ""),
    ("logistic", {"b": 0.0101}, 0.001 * 1000 / 0.1101, ""),
    ("erlang", {}, 0.3 / 0.31 * (1 + STAGE + STAGE**2), ""),
    ("saturation", {}, 0.3 / 0.5, ""),
    ("importation", {}, 0.5, "elimination is impossible"),
    ("importation", {"arrivals": 0.0}, 0.5, ""),
    ("water", {}, 0.1 / 10000 * 1000 * 10 / (0.3 * 0.201), ""),
    ("strains", {}, 3, ""),
    ("relapse", {}, 0.05 / (0.101 - 0.1 * 0.004 / 0.005), "no new contact: R"),
    ("chain", {}, 0.6 / 0.25, ""),
    ("seasonal", {}, 3, "seasons"),
    ("seasonal", {"swing": 0.0}, 3, ""),
    ("lockdown", {}, 3, "at time 0"),
    ("sis", {"recovery": 0.0}, math.inf, "infinite"),
    ("sis", {"transmissibility": 0.0}, 0, "nothing transmits"),
    ("sis", {"seeded": 1000.0}, 5, ""),
]


@pytest.mark.parametrize(("name", "values", "r0", "remark"), KNOWN)
def test_r0_is_the_textbook_one(textbook, name, values, r0, remark):
    found = reproduction_number(textbook(name), values)
    assert found.r0[0] == pytest.approx(r0, rel=1e-9)
    assert remark in " ".join(found.remarks()) if remark else list(found.remarks()) == []


def test_the_disease_free_state_returns_people_and_settles_vaccination(textbook):
    states = reproduction_number(textbook("vaccination"), {"nu": 0.003}).disease_free
    assert states[:, 0] == pytest.approx([500, 0, 0, 500])
    assert reproduction_number(textbook("two groups"), {}).disease_free[:, 0] == pytest.approx(
        [200, 0, 800, 0]
    )


def test_the_partly_immune_go_back_but_the_vaccinated_stay(textbook):
    model = textbook(
        "S=500; V=300; I*=10; R=190",
        "beta=0.3; gamma=0.1",
        "S>I*: beta * I / 1000; V>I*: beta * I / 4000; R>I*: beta * I / 2000; I>R: gamma",
    )
    assert reproduction_number(model, {}).disease_free[:, 0] == pytest.approx([700, 300, 0, 0])


def test_vaccination_that_never_wanes_leaves_nobody_susceptible(textbook):
    model = textbook("S=999; I*=1; R=0", "b=3", "S>I*: b * I / (S+I+R); I>R: 1; S>R: 0.001")
    assert reproduction_number(model, {}).disease_free[:, 0] == pytest.approx([0, 0, 1000])
    assert reproduction_number(model, {}).r0[0] == 0


def test_infection_from_outside_alone_has_no_cycle(textbook):
    model = textbook("S=999; I*=1", "b=0.01", "S>I*: b; I>S: 0.1")
    found = reproduction_number(model, {})
    assert (found.r0[0], found.imported[0], r0_formula(model)) == (0, True, None)


def test_unmarked_flows_count_every_infection_and_say_so(textbook):
    model = textbook(
        "S=999; I*=1; U=5000; V*=0",
        "a=0.1",
        "S>I: a * V / 1000; I>S: 0.05; U>V: a * I / 1000; V>U: 0.1",
    )
    found = reproduction_number(model, {})
    assert found.r0[0] == pytest.approx(math.sqrt(10))
    assert "flow0 and flow2" in next(found.remarks())


def test_an_unmarked_latent_stage_is_found(textbook):
    model = textbook("S=999; E=0; I*=1", "b=0.3", "S>E: b * I / 1000; E>I: 0.2; I>S: 0.1")
    assert reproduction_number(model, {}).r0[0] == pytest.approx(3)


def test_a_model_with_no_infected_compartment_is_refused(textbook):
    with pytest.raises(EndemicaError, match="infected = true"):
        reproduction_number(textbook("S=9; I=1", "b=1", "S>I: b * I; I>S: 1"), {})


def test_a_bad_draw_has_a_reason_and_spoils_no_other(textbook):
    found = reproduction_number(textbook("chain"), {"gamma": np.array([0.25, 1.5, -1, 0.5])})
    assert found.failure.tolist() == [0, Failure.PROBABILITY, Failure.NEGATIVE, 0]
    assert found.r0 == pytest.approx([2.4, np.nan, np.nan, 1.2], nan_ok=True)
    assert "1 of 4 draws" in next(found.remarks())


def test_a_waning_measure_is_taken_at_full_strength(textbook):
    nets = Measure("nets", multiply={"transmissibility": constant(0.1)}, half_life=constant(100))
    model = with_measures(textbook("sis"), [nets])
    found = reproduction_number(model, at_full_strength([nets]))
    assert (found.r0[0], list(found.remarks())) == (pytest.approx(0.5), [])
    assert reproduction_number(model, {}).r0[0] == pytest.approx(5)


def test_sleeping_sickness_r0_is_bites_times_the_steps_spent_infected(textbook):
    alive, move = 1 - 0.0011, 0.0144
    stage, carrier = (1 / (1 - alive * (1 - p)) for p in (move, 0.99 * move))
    ill = alive * (0.6 + 0.4 * carrier * alive * 0.99 * move)
    steps = 1 + alive * 0.4 * carrier + ill * stage * (1 + alive * move * stage)
    found = reproduction_number(textbook("sleeping-sickness"), {"reservoir": np.array([0.02, 0])})
    assert found.r0 == pytest.approx(alive * 3 / 45 * 0.95 * 0.4 * steps)
    assert found.imported.tolist() == [True, False]


@pytest.mark.parametrize("swing", [0.3, 0.9])
def test_dividing_by_the_seasonal_r0_leaves_the_infection_as_it_was_a_year_on(textbook, swing):
    r0 = reproduction_number(textbook("seasonal vector"), {"swing": swing}).r0[0]
    w = 2 * math.pi / 365

    def slope(t, x):
        season = (0.05 * math.cos(w * t) + w * math.sin(w * t)) / (0.05**2 + w**2)
        mosquitoes = 5000 + 250 * swing * season
        return (
            np.array([[-0.02, 0.05 / r0], [0.05 * mosquitoes / 1000, -0.05]]) @ x.reshape(2, 2)
        ).ravel()

    year = solve_ivp(slope, (0, 365), np.eye(2).ravel(), rtol=1e-10, atol=1e-13).y[:, -1]
    assert max(np.linalg.eigvals(year.reshape(2, 2))) == pytest.approx(1, abs=2e-4)
    assert r0 < 12.45  # The mean season gives 12.5.


def test_the_seasonal_r0_of_a_chain_balances_its_steps(textbook):
    r0 = reproduction_number(textbook("seasonal chain"), {}).r0[0]
    contacts = 0.3 * (1 + 0.5 * np.cos(2 * np.pi * np.arange(73) / 73))
    assert np.prod(0.9 + contacts / r0) == pytest.approx(1)


def test_seasons_that_never_repeat_give_no_number(textbook):
    model = textbook("S=9; I*=1", "b=1", "S>I*: b * (3 + cos(t) + cos(pi * t)) * I; I>S: 1")
    assert reproduction_number(model, {}).failure[0] == Failure.IRREGULAR


@given(st.lists(st.floats(0.01, 2), min_size=6, max_size=6))
def test_two_groups_give_the_dominant_eigenvalue(textbook, rates):
    values = dict(zip(["b11", "b12", "b21", "b22", "g1", "g2"], rates, strict=True))
    matrix = np.reshape(rates[:4], (2, 2)) * [[0.2], [0.8]] / rates[4:]
    found = reproduction_number(textbook("two groups"), values).r0[0]
    assert found == pytest.approx(max(np.linalg.eigvals(matrix).real))


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("seir", "beta * sigma / ((gamma + mu) * (mu + sigma))"),
        ("density", "beta * births / (mu * (alpha + gamma + mu))"),
        ("sis", "transmissibility / recovery"),
        (
            "ross-macdonald",
            "biting_rate * feeding_rate * infectivity * survival^sporogony"
            " / (recovery * (-ln(survival)))",
        ),
        ("strains", None),
        ("seasonal vector", None),
        ("sleeping-sickness", None),
    ],
)
def test_the_formula_is_given_only_where_it_is_short_and_true(textbook, name, formula):
    assert r0_formula(textbook(name)) == formula
