import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from endemica.analysis.steady.equilibrium import endemic_equilibrium
from endemica.analysis.thresholds.campaign import safety_margin, time_to_level
from endemica.analysis.thresholds.critical import Verdict, critical_values, trade_off
from endemica.analysis.thresholds.targets import Target, measure
from endemica.engine.ode.solve import solve
from endemica.model.expr import constant
from endemica.model.measures import Measure, jumps_of, with_measures

ONE = Target("R0", 1.0)
NAN = np.nan
H1, H2 = 0.00118, 0.00143


def criticals(model, target=ONE, **values):
    return {each.name: each for each in critical_values(model, values, target)}


def critical_value(model, values, target, name):
    return critical_values(model, values, target, [name])[0]


def inoculation(textbook, name, rates, **values):
    """The critical values for Carnevale's inoculation rates."""
    values = {key: np.array(each, dtype=float) for key, each in values.items()}
    target = Target("inoculation", np.array(rates))
    return critical_value(textbook("ross-macdonald"), values, target, name).critical


def test_seir_thresholds_invert_its_formula(textbook):
    found = criticals(textbook("seir"))
    assert found["beta"].critical[0] == pytest.approx(0.12504 * 0.10004 / 0.125, rel=1e-9)
    assert found["gamma"].critical[0] == pytest.approx(1.5 * 0.125 / 0.12504 - 0.00004, rel=1e-9)
    assert found["sigma"].critical[0] == pytest.approx(0.00004 / (1.5 / 0.10004 - 1), rel=1e-9)
    assert found["beta"].change[0] == pytest.approx(1 / 14.989206 - 1)


def test_parameters_at_zero_with_no_bounds(textbook):
    model = textbook("vaccination")
    found = criticals(model, waning=0.0)
    assert found["coverage"].critical[0] == pytest.approx(1 - 0.101 / 0.5)
    assert np.isnan(found["coverage"].change[0])
    assert found["nu"].critical[0] == pytest.approx(0.001 * (0.5 / 0.101 - 1))
    assert found["leak"].verdict[0] == Verdict.NO_EFFECT
    # With waning, even every newborn is not enough, and more than all of them is no answer.
    short = criticals(model)["coverage"]
    assert np.isnan(short.critical[0])
    assert short.note() == "No value within its bounds reaches the target: at best, R0 = 3.3."


def test_a_root_beside_invalid_values_is_found_and_a_leap_at_zero_is_not_one(textbook):
    assert criticals(textbook("chain"), beta=0.95, gamma=0.3)["gamma"].critical[0] == pytest.approx(
        0.95
    )
    mu = criticals(textbook("density"))["mu"].critical[0]
    assert 0.0005 / (mu * (0.12 + mu)) == pytest.approx(1)


def test_a_rate_that_cancels_out_has_no_threshold_at_zero(textbook):
    found = criticals(textbook("S=99; I*=1", "R0=3; g=0.1", "S>I*: R0 * g * I / 100; I>S: g"))
    assert found["R0"].critical[0] == pytest.approx(1)
    assert found["g"].verdict[0] == Verdict.NO_EFFECT


def test_a_divided_parameter_is_scaled_whole_and_by_level(textbook):
    model = textbook(
        "S=99; I*=1",
        'b={ value = [0.1, 0.5], by = "group" }; gamma=0.1',
        "S>I*: b * sum(I) / 200; I>S: gamma",
        top='[groups]\ngroup = ["low", "high"]',
    )
    found = criticals(model)
    assert list(found) == ["b", "b[low]", "b[high]", "gamma"]
    assert found["b"].change[0] == pytest.approx(1 / 3 - 1)
    assert found["b[high]"].critical[0] == pytest.approx(0.1)
    assert found["b[low]"].nearest[0] == pytest.approx(2.5)


@settings(max_examples=10)
@given(st.floats(0.01, 0.9999), st.floats(0, 0.99))
def test_moshkovskys_change_needed(textbook, level, aim):
    values = {"recovery": 0.025 * (1 - level)}
    stop = critical_value(textbook("sis"), values, ONE, "recovery")
    assert 1 + stop.change[0] == pytest.approx(1 / (1 - level), rel=1e-9)
    lower = critical_value(textbook("sis"), values, Target("prevalence", aim + 1e-3), "recovery")
    assert lower.critical[0] == pytest.approx(0.025 * (0.999 - aim), rel=1e-7)


def test_carnevales_table_iv(textbook):
    found = inoculation(
        textbook,
        "biting_rate",
        [H1, H2] * 6,
        gametocyte_rate=np.repeat([7 / 269, 11 / 295, 18 / 564], 4),
        infectivity=[0.0162, 0.0162, 0.0139, 0.0139] * 3,
    )
    printed = [2.28, 2.76, 2.66, 3.22, 1.66, 2.01, 1.93, 2.34, 1.90, 2.31, 2.22, 2.69]
    assert found == pytest.approx(printed, abs=0.01)


def test_carnevales_table_v(textbook):
    found = inoculation(
        textbook,
        "infectivity",
        [H1, H2] * 8,
        gametocyte_rate=np.repeat([7 / 269, 11 / 295, *[18 / 564] * 6], 2),
        biting_rate=np.repeat([27.4, 32, 27.4, 32, 1.90, 2.31, 2.22, 2.69], 2),
    )
    printed = [13, 16, 8, 10, 11, 14, 10, 12, 162, 197, 133, 162, 139, 168, 115, 139]
    assert found * 1e4 == pytest.approx(printed, abs=1)


def test_carnevales_table_vi(textbook):
    model, bites = textbook("ross-macdonald"), np.array([96, 32, 2.69, 2.22])
    stop = critical_value(model, {"biting_rate": bites}, ONE, "survival").critical
    assert stop == pytest.approx([0.738, 0.788, 0.897, 0.905], abs=0.001)
    assert measure(model, "R0", {"biting_rate": bites[:2]}) == pytest.approx([56.4, 18.8], abs=0.1)
    held = inoculation(textbook, "survival", [H2, H1] * 4, biting_rate=np.repeat(bites, 2))
    printed = [0.755, 0.746, 0.806, 0.797, 0.915, 0.907, 0.923, 0.915]
    assert held == pytest.approx(printed, abs=0.001)


def test_carnevales_table_vii_with_its_impossible_cells(textbook):
    found = inoculation(
        textbook,
        "gametocyte_rate",
        np.tile(np.repeat([0.015, H1, H2], 3), 3),
        infectivity=[0.0139, 0.0010, 0.0012] * 9,
        biting_rate=np.repeat([32, 2.22, 2.69], 9),
    )
    printed = [
        [277, NAN, NAN, 20, 306, 249, 24, 381, 309],
        [NAN, NAN, NAN, 319, NAN, NAN, 398, NAN, NAN],
        [NAN, NAN, NAN, 257, NAN, NAN, 319, NAN, NAN],
    ]
    assert found * 1e4 == pytest.approx(np.ravel(printed), abs=1, nan_ok=True)


def test_dyes_threshold_duration(textbook):
    target = Target("R0_first_episode", 1.0)
    seeking = critical_value(textbook("tuberculosis"), {}, target, "care_seeking").critical[0]
    assert 1 / (seeking * 0.35 + 0.215) == pytest.approx(0.78, abs=0.005)


def test_where_infection_persists_a_target_of_zero_finds_the_true_threshold(textbook):
    model = textbook("saturation")
    assert critical_value(model, {}, ONE, "care").verdict[0] == Verdict.PERSISTS
    # The greatest (beta (1 - I / 1000) - gamma) (1 + I / beds).
    fold = (0.2 + 0.0003 * 20) ** 2 / (4 * 0.0003 * 20)
    assert critical_value(model, {}, Target("I", 0.0), "care").critical[0] == pytest.approx(fold)
    assert critical_value(model, {}, Target("I", 100.0), "care").verdict[0] == Verdict.JUMPS


def test_a_failed_draw_spoils_no_other_threshold(textbook):
    found = critical_value(textbook("closed"), {"gamma": np.array([0.1, -1, 0.6])}, ONE, "beta")
    assert found.critical == pytest.approx([0.1, NAN, 0.6], nan_ok=True)
    assert found.verdict[1] == Verdict.FAILED


def test_the_trade_off_keeps_macdonalds_formula_at_1(textbook):
    recovery = np.array([0.0323, 0.06])
    curve = trade_off(
        textbook("ross-macdonald"), {"recovery": recovery}, ONE, "biting_rate", "survival", 9
    )
    p = curve.second
    z = curve.first[:, None] * 0.38 * 0.0139 * p**13 / (recovery * -np.log(p))
    assert z == pytest.approx(np.ones((9, 2)))
    assert (curve.first[0], curve.first_change[0]) == (32, 0)


@pytest.mark.parametrize("level", [0.6, 0.1, 1e-3, 1e-6])
def test_moshkovskys_time_to_a_level(textbook, level):
    limit = np.array([0.4, 0, -0.5, -7])
    values = {"recovery": 0.025 * (1 - limit), "seeded": 800.0}
    found = time_to_level(textbook("sis"), values, Target("prevalence", level))
    with np.errstate(all="ignore"):
        exact = np.log(level * (0.8 - limit) / (0.8 * (level - limit))) / (0.025 * limit)
    exact[1] = (1 / level - 1 / 0.8) / 0.025
    exact[(level <= limit) | (exact > 365250)] = np.inf
    assert found == pytest.approx(exact, rel=1e-6)
    assert safety_margin(measure(textbook("sis"), "R0", values)) == pytest.approx(-limit)


def test_a_level_is_met_on_the_way_up_and_after_a_late_start(textbook):
    model = textbook("sis")
    rise = time_to_level(model, {}, Target("prevalence", 0.4))
    assert rise[0] == pytest.approx(np.log(79) / 0.02, rel=1e-6)
    stop = Measure("stop", multiply={"transmissibility": constant(0)}, start=100)
    found = time_to_level(
        with_measures(model, [stop]),
        {"seeded": 800.0},
        Target("prevalence", 0.4),
        jumps=jumps_of([stop], model.clock, 1e4),
        until=1e4,
    )
    assert found[0] == pytest.approx(100 + np.log(2) / 0.005, rel=1e-6)


def test_a_chain_meets_a_level_at_a_whole_step(textbook):
    # 0.75 ** 8 is just above 0.1.
    assert time_to_level(textbook("chain"), {"beta": 0.0}, Target("I", 0.1))[0] == 9 * 7


def test_the_end_of_dyes_persistence_is_where_long_runs_part(textbook):
    model, values = textbook("tuberculosis"), {"reinfection": 0.5 / 0.15}
    edge = critical_value(model, values, Target("I", 0.0), "care_seeking").critical[0]
    start = endemic_equilibrium(model, values).states
    either_side = values | {"care_seeking": edge * np.array([0.999, 1.001])}
    end = solve(model, np.array([1e5]), either_side, start=start, keep=["I"], tolerance=1e-9)
    assert (end["I"][:, 0] > 1).tolist() == [True, False]


@pytest.mark.parametrize("target", [Target("A", 0.0), Target("A", 100.0)])
@pytest.mark.parametrize("start", [0.3, 0.4, 0.8])
def test_a_strain_is_displaced_where_the_two_tie(textbook, target, start):
    found = criticals(textbook("strains"), target, a=start, b=0.2)
    assert found["a"].critical[0] == pytest.approx(0.2, rel=1e-5)
    assert found["b"].critical[0] == pytest.approx(start, rel=1e-5)
