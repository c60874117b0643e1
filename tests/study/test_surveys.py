import numpy as np
import pytest

from endemica.study.core.sample import draw
from endemica.study.load import load_study

COUNTS = "days,negative,turned_positive,positive,turned_negative\n30,400,80,300,120\n"
COHORT = '[estimate.cohort]\nkind = "transitions"\nfile = "counts.csv"\n'
# Bekessy's formulas, which one interval's likelihood also gives.
SPEED = -np.log(1 - 0.2 - 0.4) / (0.6 * 30)
INCIDENCE, RECOVERY = 0.2 * SPEED, 0.4 * SPEED


@pytest.fixture(autouse=True)
def counts(write):
    write("counts.csv", COUNTS)


def test_an_estimate_is_converted_to_its_parameters_unit(results_of):
    results = results_of(COHORT + 'gives = { care_seeking = "recovery" }', "tuberculosis")
    estimate, low, high = results.found["parameters"].parameters["care_seeking"]
    fitted = results.context.study.surveys[0].fits[0]["recovery"]
    assert estimate == pytest.approx(365.25 * RECOVERY, rel=1e-5)
    assert (low, high) == pytest.approx((365.25 * fitted.low, 365.25 * fitted.high), rel=0.05)


def test_estimates_of_one_fit_are_drawn_together(study_file):
    text = COHORT + 'gives = { transmissibility = "incidence", recovery = "recovery" }'
    sample = draw(load_study(study_file(text)))
    assert sample.joint == (("transmissibility", "recovery"),)
    assert np.corrcoef(*sample.inputs.values())[0, 1] > 0.2


def test_an_alternative_changes_nothing_but_its_own_table(results_of):
    text = COHORT + 'gives = { recovery = "recovery" }\nalternative = true\n[threshold]'
    tables = results_of(text).tables()
    assert tables["parameters"].set_index("name").estimate["R0"] == pytest.approx(5)
    other = tables["alternatives"].set_index("name")
    assert other.estimate["R0"] == pytest.approx(0.025 / RECOVERY, rel=1e-5)
    assert other.estimate["critical transmissibility"] == pytest.approx(RECOVERY, rel=1e-5)
    assert other.low["R0"] < other.estimate["R0"] < other.high["R0"]


def test_gives_is_read_the_other_way_round_where_that_is_plain(study_file):
    study = load_study(study_file(COHORT + 'gives = { incidence = "transmissibility" }'))
    assert study.values()["transmissibility"] == pytest.approx(INCIDENCE, rel=1e-5)


def test_a_measure_can_use_an_estimate(results_of):
    text = COHORT + 'gives = { found = "incidence" }\n[measures.m]\nset = { recovery = "found" }'
    r0 = results_of(text).found["elimination"].each[1].transmission.r0
    assert r0.estimate == pytest.approx(0.025 / INCIDENCE, rel=1e-5)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('gives = { recovery = "recovry" }', 'Did you mean "recovery"'),
        ('gives = { recovry = "recovery" }', 'Did you mean "recovery"'),
        ('gives = { population = "recovery" }', "is a rate"),
        ('gives = { recovery = "recovery" }\n[parameters]\nrecovery = 1', "already has a value"),
        ('metod = "monthly"', 'Did you mean "method"'),
        ('method = "weekly"', "monthly"),
        ("positive = 3", "positive"),
        ("days = [1]", "days"),
    ],
)
def test_a_bad_estimate_is_named_with_its_line(refusal, line, words):
    error = refusal(COHORT + line)
    assert error.place.line in (3, 6)
    assert words in str(error)
    assert "--" not in error.problem + error.cure


def test_a_failed_fit_gives_no_parameter(write, refusal):
    write("counts.csv", COUNTS.replace("80,300,120", "390,300,290"))
    error = refusal(COHORT + 'method = "monthly"\ngives = { recovery = "recovery" }')
    assert "could not be estimated" in error.problem
