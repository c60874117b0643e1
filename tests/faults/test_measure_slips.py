"""Times far from the period's scale, and measures that do harm or nothing."""

from pathlib import Path

import pytest

from endemica import EndemicaError
from endemica.common.message import listening
from endemica.study.load import load_study
from endemica.study.pipeline import check_sections, run_study

UNDATED = 'period = { length = "10 years", from = "equilibrium" }\n'
DATED = UNDATED.replace("{", "{ start = 2025,")
NETS = "[measures.nets]\nmultiply = { transmissibility = 0.5 }\n"
CASES = '[compare]\nminimise = ["cases"]\n'
AREAS = """[areas]
file = "one-area.csv"
name = "district"
parameters = { population = "people" }
match = { output = "prevalence", column = "prevalence", by = "transmissibility" }
"""


def warnings_of(source, work=run_study):
    said = []
    with listening(said.append, None):
        work(load_study(source))
    return list(dict.fromkeys(str(each) for each in said if each.level == "warning"))


@pytest.fixture
def doubts(faults):
    folder = faults("studies")

    def doubts(text, work=run_study, model="sis"):
        (folder / "study.toml").write_text(f'format = 1\nmodel = "{model}"\n{text}', "utf-8")
        return warnings_of("study.toml", work)

    return doubts


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ("time-year-for-length", ["calendar years", "duration = 2027"]),
        ("time-bare-half-life", ["read in days", "half_life = 2"]),
        ("multiply-percent", ["does harm", '"50%"']),
        ("move-before-period", ["before the period", "no effect"]),
        ("cost-last-round", ["last round", "never ends", "duration"]),
        ("nets-wrong-sign", ['"campaign" has no effect']),
    ],
)
def test_a_sample_slip_gets_one_warning_that_names_its_cause(faults, file, words):
    faults("studies")
    (said,) = warnings_of(f"{file}.toml")
    assert all(each in said for each in words)


def test_a_year_in_quotes_is_that_year(faults):
    faults("studies")
    assert not warnings_of("time-quoted-year.toml")
    ends = run_study(load_study("time-quoted-year.toml")).tables()["outcomes"]
    before, after = ends.query("name == 'cases'")["estimate"]
    assert before - after == pytest.approx(3006.9, abs=0.06)


@pytest.mark.parametrize(
    ("typed", "years"),
    [
        ("2026-07-01", 1 + 181 / 365),
        ("2026-07", 1 + 181 / 365),
        ("1 juillet 2026", 1 + 181 / 365),
        ("2026-Q2", 1 + 90 / 365),
        ("730/2", 365 / 365.25),
    ],
)
def test_a_date_in_a_dated_period_is_its_first_day(doubts, typed, years):
    plan = f'start = "{typed}"\nschedule.recovery = [["2028-01-01", 0.01]]'
    assert not doubts(DATED + NETS + plan, check_sections)
    nets = load_study("study.toml").measures["nets"]
    assert nets.start == pytest.approx(365.25 * years)
    assert nets.start + nets.schedule["recovery"].times[0] == pytest.approx(3 * 365.25)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (DATED + NETS + 'start = "2026/27"', "spans two years"),
        (DATED + NETS + 'start = "2026-2027"', "spans two years"),
        (DATED + NETS + 'start = "01/07/2026"', "a date as 2020-03-02"),
        (DATED + NETS + 'start = "2026-02-30"', "2026-02-30"),
        (DATED + NETS + 'duration = "2026/27"', "a length of time is needed"),
        (UNDATED + NETS + 'start = "2026-07-01"', "the period has none"),
    ],
)
def test_a_date_that_cannot_be_placed_is_refused(doubts, text, words):
    with pytest.raises(EndemicaError, match=words):
        doubts(text, check_sections)


@pytest.mark.parametrize(("hl", "typed"), [('"2 days"', "hl"), (2, "365 * hl"), (700, "hl")])
def test_a_half_life_with_a_unit_or_of_the_periods_scale_is_not_doubted(doubts, hl, typed):
    text = f'{UNDATED}parameters.hl = {hl}\n{NETS}half_life = "{typed}"'
    assert not doubts(text, check_sections)


@pytest.mark.parametrize(
    ("interval", "gap", "doubted"), [(1, 365, True), ('"1 day"', 365, False), (1, 1, False)]
)
def test_a_bare_interval_far_under_the_gap_between_rows_is_doubted(doubts, interval, gap, doubted):
    Path("seen.csv").write_text(f"day,cases\n{gap},5\n{2 * gap},6\n{3 * gap},4\n", "utf-8")
    text = f"""{UNDATED}parameters.transmissibility = {{ low = 0.01, high = 0.1 }}
[calibrate]
fit = ["transmissibility"]
observe = [{{ file = "seen.csv", output = "cases", count = "cases", interval = {interval} }}]
"""
    assert any("interval = 1" in each for each in doubts(text, check_sections)) == doubted


def test_elimination_with_areas_says_how_to_go_on(faults):
    faults("studies")
    with pytest.raises(EndemicaError, match="copy the study without"):
        run_study(load_study("elimination-areas.toml"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (UNDATED + NETS + "start = 2", "nets.start = 2"),
        (UNDATED + "parameters.hl = 2\n" + NETS + 'half_life = "hl"', "nets.half_life = 2"),
        (
            UNDATED + "parameters.hl = { low = 1, high = 2 }\n" + NETS + 'half_life = "2 * hl"',
            "nets.half_life = 3",
        ),
        (UNDATED + NETS + 'half_life = "2 * 6"', "nets.half_life = 12"),
        ("period.length = 5", "length of 5"),
        (UNDATED + NETS + 'duration = "6"', "nets.duration = 6"),
        (UNDATED + NETS + "half_life = 18\nevery = 3", "every = 3 and measures.nets.half_life"),
        (UNDATED + "measures.a.schedule.recovery = [[1, 0.01], [2, 0.02]]", "recovery = 1 / 2"),
        (UNDATED + 'goal = { target = "I < 1", vary = "recovery", high = 1, by = 5 }', "by = 5"),
        (
            DATED
            + 'spacing = { measure = "nets", every = [1, 2] }\n'
            + NETS
            + "half_life = 400\n"
            + CASES,
            "spacing.every = 1 / 2",
        ),
        (DATED + NETS + 'duration = "2030"', "calendar years"),
        (DATED + NETS + "start = 1825", "over a century"),
        ("period = { start = 2025, length = 2030 }", "period.length = 2030"),
        ("period.length = 2030", "period.length = 2030"),
        ('period = { length = 10, from = "equilibrium" }', "length of 10"),
        (UNDATED + NETS + 'start = "2027"', "not read as a calendar year"),
        (UNDATED + NETS + 'start = "-3 years"\nduration = "1 year"', "ends before the period"),
        (UNDATED + NETS + 'start = "-3 years"\nalways = true', "equilibrium with no measure"),
        (UNDATED + NETS + 'every = "4 years"\nrounds = 5\nhalf_life = 400', "2 would start after"),
        (
            UNDATED + 'spacing = { measure = "nets", every = "1 year" }\n' + NETS + CASES,
            "never ends",
        ),
        (
            UNDATED + '[measures.a]\nmove = { from = "I", share = 0.1 }\nstart = -100\nevery = 400',
            "move nobody",
        ),
        (
            UNDATED + "[measures.a]\nschedule.recovery = [[0, 0.01], [400, 0.02]]\nduration = 300",
            "over before",
        ),
        (UNDATED + "measures.a.multiply.recovery = 1", '"a" has no effect'),
        (UNDATED + "measures.a.set.recovery = 0.005", '"a" has no effect'),
        (UNDATED + "measures.a.multiply.recovery = 1\n" + AREAS, '"a" has no effect'),
        (
            UNDATED
            + """measures.a = { set.recovery = 0.01, every = "5 years", duration = 100 }
            measures.b = { set.recovery = 0.02, start = "5 years" }
            programmes = { a = ["a"], both = ["a", "b"] }""",
            "Their numbers: 2. This is so in “both”",
        ),
    ],
)
def test_a_slip_that_needs_no_run_is_seen_by_a_check(doubts, text, words):
    (said,) = doubts(text, check_sections)
    assert words in said


def test_days_typed_in_a_yearly_model_are_pointed_out(doubts):
    text = "period.length = 3\nmeasures.a = { set.net_use = 0.8, duration = 180 }"
    (said,) = doubts(text, check_sections, "model-nets.toml")
    assert "read in years" in said


BUDGET = "[budget]\namounts = [1e6]\n"
WRONG = "[measures.wrong]\nmultiply = { transmissibility = 1.3 }\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (WRONG, '"wrong" does harm'),
        (WRONG + CASES, '"wrong" does harm'),
        (WRONG + AREAS, '"wrong" does harm'),
        (WRONG + "cost.once = 5\n" + AREAS + BUDGET, '"wrong" does harm'),
        ('programmes.both = ["nets", "wrong"]\n' + NETS + WRONG, '"wrong" does harm'),
        (
            'programmes.both = ["nets", "wrong"]\n' + NETS + WRONG.replace("1.3", "30") + AREAS,
            "does harm",
        ),
        ("measures.a.set.transmissibility = 0.5", "write multiply in place of set"),
        ("measures.a.set.recovery = 2", "write multiply in place of set"),
        ("measures.a.multiply.recovery = 50", "multiplies recovery by 50"),
        ("measures.a.multiply.recovery = 0.5\n" + CASES, '"a" does harm'),
        ('measures.a.move = { from = "I", to = "S", share = 0 }', "results are the same"),
        (
            'measures.a = { multiply.recovery = 2, duration = "0.001 hours" }',
            "results are the same",
        ),
    ],
)
def test_harm_and_no_effect_are_said_once(doubts, text, words):
    (said,) = doubts(UNDATED + text)
    assert words in said


@pytest.mark.parametrize(
    "text",
    [
        NETS + "start = 365\nduration = 1825",
        NETS + "duration = 14\nevery = 90",
        NETS + 'half_life = "2 days"',
        NETS + 'every = "1 year"',
        NETS + 'every = "5 years"\nrounds = 2',
        'measures.nets.multiply.transmissibility = "50%"',
        "measures.treatment.multiply.recovery = 2\n" + CASES,
        "measures.drift = { multiply.transmissibility = 1.5, always = true }\n" + NETS,
        "measures.outbreak.multiply.transmissibility = 20",
        'measures.a = { multiply.recovery = 0.5, label = "Arrêt du traitement" }',
        "measures.a.set.recovery = 0",
        'measures.a.move = { from = "S", to = "I", share = 0.5 }',
        'programmes.a = ["nets", "b"]\n'
        "measures.b = { multiply.transmissibility = 2, start = 2028 }\n" + NETS,
        "parameters.reach = 0.1\nmeasures.wider = { set.reach = 0.5, always = true }\n"
        'measures.nets.multiply.transmissibility = "1 - reach"',
    ],
)
def test_a_sound_measure_or_a_meant_harm_gets_no_warning(doubts, text):
    assert doubts(DATED + text) == []


def test_care_that_keeps_the_infected_alive_is_no_harm(doubts, write):
    model = """format = 1
        time_unit = "year"
        compartments = { S = 900, I = { initial = 100, infected = true } }
        parameters = { death = 0.2, force = 0.01 }
        flows.infection = { from = "S", to = "I", rate = "force" }
        flows.dying = { from = "I", rate = "death" }"""
    assert doubts("measures.care.multiply.death = 0.3", model=write("m.toml", model)) == []


@pytest.mark.parametrize("example", ["eradication", "vavoua", "india-tb", "national-plan"])
def test_the_examples_measures_get_no_warning_from_a_check(example):
    assert warnings_of(example, check_sections) == []
