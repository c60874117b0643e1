import numpy as np
import pytest

CAMPAIGNS = """[period]
length = "20 years"
from = "equilibrium"
[measures]
weak = { multiply = { recovery = 3 } }
strong = { multiply = { recovery = 10 } }
brief = { multiply = { recovery = 10 }, duration = 30 }
rounds = { multiply = { recovery = 10 }, duration = 30, every = "1 year" }
[elimination]
level = "prevalence=0.1"
runs = 0
"""


def test_the_long_run_is_moshkovskys(results_of):
    found = results_of(CAMPAIGNS).tables()["long_run"]
    found = found.pivot(index="name", columns="programme", values="estimate")
    assert found.loc["plateau of prevalence", ["weak", "strong", "brief"]].tolist() == (
        pytest.approx([0.4, 0, 0.8], abs=1e-6)
    )
    assert found.loc["safety_margin", "strong"] == pytest.approx(1)
    assert found.loc["restart", ["weak", "strong"]].tolist() == pytest.approx([0.4, 0], abs=1e-6)
    assert np.isnan(found.loc["R0", "rounds"])
    # Equation IV, with M = −1.
    time = np.log((-1 / 0.8 - 1) / (-1 / 0.1 - 1)) / -0.025
    assert found.loc["time to prevalence=0.1", "strong"] == pytest.approx(time, rel=1e-4)
    assert found.loc["time to prevalence=0.1", "weak"] == np.inf


def test_the_chance_of_elimination_is_the_master_equations(results_of):
    text = """[parameters]
    transmissibility = 0.8
    recovery = 1
    population = 200
    seeded = 100
    [period]
    length = 20
    every = 10
    [elimination]
    runs = 3000
    """
    found = results_of(text).tables()["elimination"]
    assert found.probability.tolist() == pytest.approx([0, 0.2567, 0.8961], abs=0.025)


def test_a_programme_that_leaves_the_infection_persisting_is_a_warning(results_of):
    text = '[parameters]\nreinfection = "0.5/0.15"\n[measures.early]\nset = { care_seeking = 4 }'
    results = results_of(text, "tuberculosis")
    assert results.found["elimination"].each[1].transmission.r0.estimate < 1
    assert "persists" in results.part("elimination").warnings[0]


def test_no_campaign_is_said_to_end_what_a_reservoir_feeds(results_of):
    text = "[measures.traps]\nmultiply = { bites = 0.01 }\n[elimination]\nruns = 0"
    results = results_of(text, "sleeping-sickness")
    assert results.found["elimination"].each[1].transmission.r0.estimate < 1
    assert "enough to end transmission" in results.part("elimination").answer[0]


def test_a_model_in_proportions_keeps_its_answers_without_chance(results_of):
    text = "[parameters]\npopulation = 1\nseeded = 0.1\n[elimination]"
    part = results_of(text).part("elimination")
    assert "proportions" in part.warnings[0]


def test_a_level_must_be_below_the_start(refusal):
    error = refusal('[elimination]\nlevel = "prevalence=0.1"')
    assert (error.place.line, error.problem) == (
        4,
        "prevalence starts at 0.01, so it cannot fall to 0.1.",
    )
