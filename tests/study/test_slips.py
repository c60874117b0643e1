"""Honest slips in a study, which must not end in a wrong number that looks right."""

import numpy as np
import pytest

import endemica
from endemica.common.message import collecting
from endemica.engine.evaluate import evaluate
from endemica.study.core.sample import draw
from endemica.study.core.trajectories import shown
from endemica.study.load import load_study
from endemica.study.sections.areas.table import _cost_model
from endemica.study.sections.calibrate.observable import _named
from endemica.study.sections.compare.recommendation import recommendation

# No bounds, and rates typed in years in a model that runs in days.
SIR = """format = 1
time_unit = "day"
compartments = { S = "1000 - seeded", I = { initial = "seeded", infected = true }, R = 0 }
[parameters]
beta = 0.5
gamma = 0.2
spared = 0.1
seeded = 10
trend = 0.1
mu = { value = 0.02, unit = "1/year" }
cure = "2 / year"
[flows]
infection = { from = "S", to = "I", rate = "beta * (1 - spared) * I / 1000", infects = true }
recovery = { from = "I", to = "R", rate = "gamma * exp(trend) + cure" }
death = { from = "I", rate = "mu" }
[outputs]
cases = { cumulative = "infection" }
"""
AGES = """format = 1
time_unit = "year"
groups = { age = ["child", "adult"] }
compartments = { I = { by = "age", initial = [100, 300] } }
parameters = { fatality = 1 }
flows = { dying = { from = "I", rate = "fatality" } }
outputs = { deaths = { cumulative = "dying" }, share = "I / sum(I)" }
"""
CARE = "[period]\nlength = 1\n[measures.care]\nmultiply = { fatality = 0 }\n"


@pytest.fixture(autouse=True)
def models(write):
    write("sir.toml", SIR)
    write("ages.toml", AGES)


@pytest.fixture
def notes_on(study_file):
    def notes_on(text, model="sir.toml"):
        with collecting() as notes:
            load_study(study_file(text, model))
        return " ".join(notes)

    return notes_on


def test_a_running_total_by_group_is_compared_over_all_its_levels(results_of):
    results = results_of(CARE + '[compare]\nminimise = ["deaths"]', "ages.toml")
    averted = results.tables()["cost_effectiveness"]["averted"]
    assert averted[1] == pytest.approx(400 * (1 - np.exp(-1)), rel=1e-5)


def test_a_budget_and_a_fit_count_every_level_of_a_total(study_file):
    study = load_study(study_file(CARE + "[budget]\namounts = [1]", "ages.toml"))
    assert [each.name for each in _cost_model(study).criteria] == ["deaths"]
    assert _named(study.plain, "deaths", "count").value is study.plain.quantity("deaths")


def test_shares_by_group_are_not_added_up(refusal):
    assert "share[child]" in refusal(CARE + '[compare]\nminimise = ["share"]', "ages.toml").cure


@pytest.mark.parametrize(
    ("typed", "yearly"),
    [("10 * 2", 20), ("x", 20), ("mu * x", 0.4), ("gamma", 0.2 * 365.25), ("1 / 3 months", 4)],
)
def test_an_expression_with_no_unit_of_time_is_in_the_parameters_own(study_file, typed, yearly):
    text = f'[parameters]\nx = {{ value = 20, label = "x" }}\n[measures.a]\nset.mu = "{typed}"'
    study = load_study(study_file(text, "sir.toml"))
    found = evaluate(study.plain, [study.measures["a"].set["mu"]], study.values())
    assert found[0, 0] == pytest.approx(yearly)


def test_a_normal_law_stops_where_a_flow_would_run_backwards(study_file):
    laws = "".join(f"{x} = {{ mean = 0.5, sd = 1 }}\n" for x in ("beta", "spared", "trend"))
    drawn = draw(load_study(study_file("[parameters]\n" + laws, "sir.toml"))).inputs
    assert drawn["beta"].min() >= 0 and drawn["beta"].max() > 1
    assert drawn["spared"].min() < 0 and drawn["spared"].max() <= 1
    assert drawn["trend"].min() < 0 and drawn["trend"].max() > 1


def test_a_negative_rate_is_pointed_out(tmp_path):
    with collecting() as notes:
        endemica.simulate(tmp_path / "sir.toml", 1, parameters={"beta": -0.1})
    assert any("beta is below 0" in each for each in notes)


@pytest.mark.parametrize(
    ("slip", "meant", "said"),
    [
        ("parameters.cure = 3", 'parameters.cure = "3 / year"', "read in 1/day"),
        ("measures.a.set.cure = 3", 'measures.a.set.cure = "3 / year"', "read in 1/day"),
        ("measures.a.set.seeded = 0", "measures.a.set.beta = 0", "No flow uses seeded"),
        (
            'measures.a = { move = { from = "I", share = 1 }, half_life = 9 }',
            "measures.a = { set = { beta = 0 }, half_life = 9 }",
            "does not wane",
        ),
        (
            "period = { start = 1974, length = 8 }",
            'period = { start = 1974, length = "8 days" }',
            "length of 8",
        ),
        (
            "measures.a = { set = { beta = 0 }, start = 2020 }",
            "period.start = 2018\nmeasures.a = { set = { beta = 0 }, start = 2020 }",
            "not read as a calendar year",
        ),
    ],
)
def test_a_likely_slip_gets_a_note(notes_on, slip, meant, said):
    assert said in notes_on(slip)
    assert said not in notes_on(meant)


def test_a_time_that_may_be_meant_in_steps_gets_a_note(notes_on):
    measure = "[measures.a]\nmultiply = { bites = 0.5 }\nduration = "
    assert "0.381 of the model's steps" in notes_on(measure + "8", "sleeping-sickness")
    assert "model's steps" not in notes_on(measure + '"18 months"', "sleeping-sickness")


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("period.start = 2024-07-02", "start = 2024.501"),
        ("measures.a = { set = { beta = 0 }, start = 2024-01-01 }", "start = 2024."),
        ("measures.a.schedule.beta = [0.1, 0.2]", '["6 months", 2]'),
        ('compare.maximise = ["S"]', "what should fall"),
        ("draws = 1\N{NARROW NO-BREAK SPACE}000", "thousands"),
    ],
)
def test_a_guessed_form_is_shown_the_right_one(refusal, text, cure):
    error = refusal(text, "sir.toml")
    assert cure in error.cure and error.place.line == 3


def test_no_break_spaces_count_as_spaces_outside_texts(study_file):
    text = 'title\u00a0=\u202f"a\u00a0b"\n[parameters]\nβ\u00a0= 1\nrecovery = "β"'
    study = load_study(study_file(text))
    assert study.title == "a\u00a0b" and study.values()["β"] == 1


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ('period = { length = 9, from = "equilibrium" }', 'write from = "initial"'),
        ("period.length = 9\nparameters.seeded = 0", "starts with no infection"),
        ("period.length = 9", None),
    ],
)
def test_a_period_with_no_infection_is_said_to_have_none(results_of, text, warning):
    warnings = results_of(text, "sir.toml").part("trajectories").warnings
    assert warning in warnings[0] if warning else not warnings


def test_one_draw_is_not_taken_for_certainty(results_of):
    text = "draws = 1\nparameters.fatality = { low = 1, high = 2 }\n" + CARE
    results = results_of(text + '[compare]\nminimise = ["deaths"]', "ages.toml")
    assert "only one draw" in recommendation(results.context.study, results.found["compare"])[-1]


def test_a_tie_and_a_cost_before_the_period_are_explained(results_of):
    rest = "start = -1\ncost.per_round = 5\n[programmes]\na = ['care']\nb = ['care']\n"
    results = results_of(CARE + rest + '[compare]\nminimise = ["deaths"]', "ages.toml")
    said = " ".join(recommendation(results.context.study, results.found["compare"]))
    assert "“a” averts exactly as much as “b”" in said and "Nothing is paid within" in said


def test_multiplying_a_zero_gets_a_note(notes_on):
    measure = "measures.a.multiply.treated_stage1 = 2\n"
    assert "is 0" in notes_on(measure, "sleeping-sickness")
    assert "is 0" not in notes_on(measure + "parameters.treated_stage1 = 0.1", "sleeping-sickness")


def test_showing_a_divided_output_shows_each_level(study_file):
    study = load_study(study_file('period.show = ["share"]', "ages.toml"))
    assert shown(study) == ["share[child]", "share[adult]"]
