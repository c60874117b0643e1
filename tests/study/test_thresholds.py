import numpy as np
import pytest

SEIR = """format = 1
time_unit = "day"
[compartments]
S = 999
E = { infected = true }
I = { initial = 1, infected = true }
R = 0
[parameters]
beta = 0.6
sigma = 0.2
gamma = 0.1
mu = { value = 0.001, lever = false }
coverage = { value = 0, min = 0, max = 1 }
[formulas]
N = "S + E + I + R"
lambda = "beta * I / N"
[flows]
born = { to = "S", total = "mu * N * (1 - coverage)" }
vaccinated = { to = "R", total = "mu * N * coverage" }
infection = { from = "S", to = "E", rate = "lambda", infects = true }
onset = { from = "E", to = "I", rate = "sigma" }
cure = { from = "I", to = "R", rate = "gamma" }
""" + "".join(f'death_{each} = {{ from = "{each}", rate = "mu" }}\n' for each in "SEIR")


def table(results):
    return results.tables()["thresholds"].set_index("parameter")


def test_a_users_model_gives_the_textbook_thresholds(write, results_of):
    write("models/seir.toml", SEIR)
    results = results_of("[threshold]", "models/seir.toml")
    r0 = 0.6 * 0.2 / (0.201 * 0.101)
    assert results.found["parameters"].transmission.r0.estimate == pytest.approx(r0)
    assert table(results).critical[["beta", "coverage"]].tolist() == pytest.approx(
        [0.6 / r0, 1 - 1 / r0]
    )
    assert "coverage” reaches 0.831" in results.part("threshold").answer[1]
    cut, (coverage, _low, _high) = (
        results.found["threshold"].thresholds.trade_off_curve.first,
        results.found["threshold"].thresholds.trade_off_curve.second,
    )
    assert coverage[:-1] == pytest.approx(1 - 1 / (r0 * (1 + cut[:-1])))


def test_intervals_and_the_trade_off_follow_the_closed_form(results_of):
    results = results_of("[parameters]\nrecovery = { low = 0.004, high = 0.006 }\n[threshold]")
    assert list(results.tables()["thresholds"]) == [
        "parameter", "value", "critical", "change", "note", "low", "high",
    ]  # fmt: skip
    found = table(results).loc["transmissibility", ["critical", "change", "low", "high"]]
    assert found.tolist() == pytest.approx([0.005, -0.8, 0.00405, 0.00595], rel=1e-3)
    trade_off_curve = results.found["threshold"].thresholds.trade_off_curve
    needed = 0.025 * (1 + trade_off_curve.first) / np.array([[0.005], [0.00595], [0.00405]]) - 1
    assert trade_off_curve.second == pytest.approx(needed, abs=0.06)
    r0, prevalence = results.found["threshold"].nomograms
    assert r0.y == pytest.approx(r0.x / r0.levels[:, None])
    assert prevalence.y == pytest.approx(np.maximum(1 - 1 / r0.y, 0), abs=1e-6)


def test_a_level_at_equilibrium_is_a_target(results_of):
    results = results_of('[threshold]\ntarget = "prevalence=5%"')
    assert table(results).critical["transmissibility"] == pytest.approx(0.005 / 0.95)
    assert "It reaches 5% if “transmissibility” falls by 79%" in results.part("threshold").answer[1]


def test_draws_that_no_value_satisfies_open_the_interval(write, results_of):
    write("capped.toml", SEIR.replace("gamma = 0.1", "gamma = { value = 0.1, max = 0.7 }"))
    text = "[parameters]\nmu = 1e-9\nbeta = { low = 0.4, high = 0.8 }\n[threshold]"
    gamma = table(results_of(text, "capped.toml")).loc["gamma"]
    assert (gamma.critical, gamma.low) == pytest.approx((0.6, 0.41), abs=0.001)
    assert np.isnan(gamma.high)
    assert "25% of the draws" in gamma.note


@pytest.mark.parametrize(
    ("model", "parameters", "words"),
    [
        ("sis", "recovery = 0.05", "Transmission would take hold if"),
        ("sis", "recovery = { low = 0.02, high = 0.04 }", "R0 is below 1 is 75%"),
        ("sleeping-sickness", "", "cannot be eliminated"),
        ("tuberculosis", 'reinfection = "0.5/0.15"\ncare_seeking = 4', "infection persists"),
        ("tuberculosis", 'reinfection = "0.5/0.15"', "That is not enough"),
    ],
)
def test_the_answer_promises_no_more_than_r0_gives(results_of, model, parameters, words):
    text = f"draws = 100\n[parameters]\n{parameters}\n[threshold]\nnomograms = []"
    answer = " ".join(results_of(text, model).part("threshold").answer)
    assert words in answer
    assert "Transmission stops" not in answer


def test_the_answer_says_that_it_leaves_out_the_measures_in_force(results_of):
    results = results_of("[measures.nets]\nmultiply = { transmissibility = 0.3 }\nalways = true")
    assert results.part("threshold").answer[0].endswith("even the baseline's: nets.")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('target = "R0"', "name and a value"),
        ('target = "cases=1"', "running total"),
        ('levers = ["recovry"]', 'Did you mean "recovery"'),
        ('trade_off = ["recovery", "recovery"]', "two different"),
        ('nomograms = [{ against = "recovery", curves = { recovery = [1] } }]', "one other"),
        ('nomograms = [{ against = "recovery", low = -1 }]', "minimum"),
    ],
)
def test_a_bad_question_is_named_with_its_line(refusal, line, words):
    error = refusal(f"[threshold]\n{line}")
    assert error.place.line == 4
    assert words in str(error)
