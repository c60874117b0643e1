import numpy as np
import pytest

from endemica.study.sections.trajectories import simulate as trajectories

DECAY = """format = 1
time_unit = "day"
compartments = { A = 1000, B = 0 }
parameters = { speed = { value = 0.001, unit = "1/day", min = 0, max = 500 } }
flows = { leaving = { from = "A", to = "B", rate = "speed" } }
"""
PERIOD = "[period]\nlength = 1000\n"


@pytest.fixture(autouse=True)
def decay(write):
    write("decay.toml", DECAY)


def ends(results, name="A"):
    table = results.tables()["outcomes"]
    return table[table["name"] == name].set_index("programme")


@pytest.mark.parametrize(
    ("measure", "exposure"),
    [
        ("set = { speed = 100 }\nstart = 500.5\nduration = 0.01", 2 - 1e-5),
        ('multiply = { speed = 3 }\nstart = "10 weeks"', 0.07 + 2.79),
        ("multiply = { speed = 0 }\nduration = 10\nevery = 100\nrounds = 3", 0.97),
        ("multiply = { speed = 0 }\nhalf_life = 50", 1 - 0.05 / np.log(2) * (1 - 2**-20)),
        ("multiply = { speed = 0 }\nstart = -50\nhalf_life = 50", 1 - 0.025 / np.log(2)),
        ("schedule = { speed = [[100, 0.002], [300, 0]] }", 0.1 + 0.4),
        ("schedule = { speed = [[0, 0], [1000, 0.004]] }\nlinear = true", 2),
        ('move = { from = "A", to = "B", share = 0.5 }\nevery = 400', 1 + np.log(8)),
        ('move = { from = "A", share = 0.5 }\nstart = -100\nevery = 400', 1 + np.log(4)),
    ],
)
def test_a_measure_gives_its_closed_form(results_of, measure, exposure):
    found = ends(results_of(f"{PERIOD}[measures.m]\n{measure}", "decay.toml")).estimate
    assert found.tolist() == pytest.approx(1000 * np.exp([-1, -exposure]), rel=1e-5)


def test_multipliers_multiply_and_history_is_in_every_programme(results_of):
    text = """[measures]
    old = { multiply = { speed = 0.5 }, always = true }
    one = { multiply = { speed = 2 } }
    two = { multiply = { speed = 3 } }
    [programmes]
    both = ["one", "two"]
    """
    found = ends(results_of(PERIOD + text, "decay.toml")).estimate
    assert found.to_dict() == pytest.approx(
        {"baseline": 1000 * np.exp(-0.5), "both": 1000 * np.exp(-3)}, rel=1e-5
    )


def test_a_dated_period_reads_and_writes_years(results_of):
    text = '[period]\nstart = 1974\nlength = "2 years"\nevery = "1 year"\n'
    text += "[measures.m]\nstart = 1974.5\nschedule = { speed = [[1975, 0]] }"
    results = results_of(text, "decay.toml")
    assert results.tables()["trajectories"].time.unique().tolist() == [1974, 1975, 1976]
    assert ends(results).estimate["m"] == pytest.approx(1000 * np.exp(-0.36525), rel=1e-5)


def test_programmes_share_their_draws_however_they_are_batched(results_of, monkeypatch):
    text = "[parameters]\nspeed = { low = 0.001, high = 0.002 }\nboost = { low = 1, high = 2 }\n"
    text += f'{PERIOD}[measures.m]\nmultiply = {{ speed = "boost" }}'
    results = results_of(text, "decay.toml")
    baseline, boosted = (
        np.log(each.ends["A"] / 1000) for each in results.found["trajectories"].each
    )
    assert boosted / baseline == pytest.approx(results.context.sample.inputs["boost"], rel=1e-4)
    expected = 1000 * np.exp([-1.5, -1.975, -1.025])
    assert ends(results).loc["baseline"].tolist()[1:] == pytest.approx(expected, rel=2e-3)
    monkeypatch.setattr(trajectories, "_VALUES_AT_ONCE", 1)
    batched = results_of(text, "decay.toml").tables()["trajectories"]
    assert batched.equals(results.tables()["trajectories"])


def test_each_draw_starts_from_its_own_equilibrium(results_of):
    text = '[parameters]\nrecovery = { low = 0.005, high = 0.015 }\n[period]\nfrom = "equilibrium"'
    results = results_of(text)
    expected = 1 - results.context.sample.inputs["recovery"] / 0.025
    assert results.found["trajectories"].each[0].ends["prevalence"] == pytest.approx(
        expected, rel=1e-5
    )
    assert np.ptp(results.found["trajectories"].each[0].bands["prevalence"], axis=1).max() < 1e-5


def test_failed_draws_are_counted_in_a_warning(results_of):
    text = 'draws = 40\n[parameters]\nx = { low = -1, high = 3 }\nspeed = "x / 1000"\n'
    results = results_of(text + PERIOD, "decay.toml")
    assert "10 of 40 draws" in results.part("trajectories").warnings[0]
    assert np.isfinite(ends(results).estimate).all()


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("multiply = { sped = 2 }", 4, 'Did you mean "speed"'),
        ("multiply = { speed = -1 }", 4, "minimum of 0"),
        ("multiply = { speed = 1e6 }", 3, "speed reaches 1,000"),
        ("multiply = { speed = { low = 1, high = 2 } }", 4, "[parameters]"),
        ('set = { speed = "3 weeks" }', 4, "a rate is needed"),
        ('move = { from = "A", to = "C", share = 1 }', 4, '"C"'),
        ('move = { from = "A", share = 80 }', 4, "write 0.8"),
        ("schedule = { speed = [[5, 1], [2, 1]] }", 4, "must rise"),
        ("set = { speed = 1 }\nrounds = 3", 5, "no time between"),
        ("set = { speed = 1 }\nduration = 0", 5, "above 0"),
        ("set = { speed = 1 }\nhalflife = 3", 5, 'Did you mean "half_life"'),
        ("start = 3", 3, "changes nothing"),
        ('set = { speed = 1 }\n[programmes]\np = ["n"]', 6, 'no measure "n"'),
        (
            'move = { from = "A", share = "x" }\n[parameters]\nx = { low = 0, high = 1.1 }',
            3,
            "draws",
        ),
    ],
)
def test_a_bad_measure_is_named_with_its_line(refusal, text, line, words):
    error = refusal(f"[measures.m]\n{text}", "decay.toml")
    assert error.place.line == line
    assert words in str(error)


def test_a_measure_that_starts_too_late_is_stated(results_of, caplog):
    results_of(f"{PERIOD}[measures.m]\nset = {{ speed = 0 }}\nstart = 2015", "decay.toml")
    assert "starts after the period ends" in caplog.text
