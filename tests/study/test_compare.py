"""Whole comparisons, on a model simple enough for every answer to have a closed form."""

import math

import numpy as np
import pytest

import endemica
from endemica import EndemicaError
from endemica.study.core.costs import read_compare
from endemica.study.core.sample import draw
from endemica.study.load import load_study
from endemica.study.pipeline import run_study
from endemica.study.sections.compare.comparison import compare_programmes
from endemica.study.sections.compare.recommendation import recommendation
from endemica.study.sections.registry import DECISIONS

# Each year a share of the sick die.
MODEL = """format = 1
time_unit = "year"
step = "1 year"
[compartments]
I = 1000
R = 0
[parameters]
fatality = { value = 0.2, unit = "probability" }
[flows]
dying = { from = "I", probability = "fatality" }
[outputs]
deaths = { cumulative = "dying" }
sick = { value = "I / 1000", unit = "proportion" }
"""
HEAD = 'format = 1\nmodel = "model.toml"\nperiod = { length = "%s years" }\n'
UNCERTAIN = "parameters.fatality = { low = 0.1, high = 0.3 }\n"
CURE = 'measures.cure = { move = { from = "I", to = "R", share = 0.5 } }\n'
# Of the 200 deaths in a year, these avert 100, 20, 110 and, with drug and net together, 110.
MEASURES = """
measures.drug = { multiply.fatality = 0.5, cost.once = 1000 }
measures.net = { multiply.fatality = 0.9, cost.once = 500 }
measures.ward = { multiply.fatality = 0.45, cost.once = 4000 }
programmes = { drug = ["drug"], net = ["net"], ward = ["ward"], both = ["drug", "net"] }
"""


@pytest.fixture
def path(write):
    write("model.toml", MODEL)
    return lambda text, years=1: write("study.toml", HEAD % years + text)


def decision_parts(results):
    return (results.part(name) for name in DECISIONS if name in results.found)


@pytest.fixture
def run(path):
    def run(text, years=1):
        results = run_study(load_study(path(text, years)))
        said = " ".join(x for part in decision_parts(results) for x in part.answer)
        return results.tables(), said

    return run


def test_the_cost_effectiveness_table(run):
    tables, said = run(MEASURES + 'compare.minimise = ["deaths"]')
    table = tables["cost_effectiveness"]
    assert list(table.columns) == ["programme", "cost", "averted", "icer", "status"]
    assert list(table.programme) == ["baseline", "drug", "net", "ward", "both"]
    assert list(table.cost) == [0, 1000, 500, 4000, 1500]
    assert list(table.averted) == pytest.approx([0, 100, 20, 110, 110])
    np.testing.assert_allclose(table.icer, [np.nan, 10, np.nan, np.nan, 50])
    assert list(table.status[2:]) == ["extendedly dominated", "dominated", "frontier"]
    assert tables["synergy"].iloc[0, 1:4].tolist() == pytest.approx([110, 120, -10])
    assert "“drug” from a price of 10 and “both” from a price of 50. Below 10, it is “base" in said
    assert "which the study does not give" in said
    assert "Choose" not in said
    assert "cannot say how sure" in said


@pytest.mark.parametrize(
    ("price", "words"),
    [(5, "Keep to the baseline"), (20, "Choose “drug”."), (20, "from 10 to 50"), (99, "“both”.")],
)
def test_the_recommendation_follows_the_willingness_to_pay(run, price, words):
    said = run(MEASURES + f'compare = {{ minimise = "deaths", willingness_to_pay = {price} }}')[1]
    assert words in said
    assert f"willingness to pay, {price} for each of the deaths averted" in said


def test_stopping_a_dear_measure_is_not_called_a_gain_in_health(run):
    text = MEASURES.split("programmes")[0] + "programmes = { baseline = ['ward'], stop = [] }\n"
    said = run(text + "compare = { minimise = 'deaths', willingness_to_pay = 1 }")[1]
    assert "less than the baseline against deaths, by 110 deaths. It saves 4,000." in said


def test_differences_are_taken_draw_by_draw(run):
    tables = run(UNCERTAIN + MEASURES + 'compare.minimise = ["deaths", "cost"]')[0]
    averted = tables["averted"].set_index(["programme", "against"])
    expected = 50 * np.array([0.2, 0.105, 0.295])
    assert averted.loc["both", "drug"].tolist()[1:] == pytest.approx(expected, rel=0.002)
    first = tables["rankings"].pivot(index="programme", columns="name", values="probability")
    assert first.deaths.to_dict() == {"baseline": 0, "drug": 0, "net": 0, "ward": 0.5, "both": 0.5}
    assert list(tables["unbeaten"].query("not unbeaten").programme) == ["ward"]


def test_acceptability_and_the_value_of_information(run):
    # The net benefit is 10 × 500 × fatality − cost: 100, plus U(−500, 500), plus U(−200, 200).
    tables, said = run(
        UNCERTAIN + "draws = 8000\ncompare = { minimise = 'deaths', willingness_to_pay = 10 }\n"
        "measures.drug = { multiply.fatality = 0.5, cost.once = { low = 700, high = 1100 } }"
    )
    chances = tables["acceptability"].query("willingness_to_pay == 10")
    assert list(chances.probability) == pytest.approx([0.4, 0.6], abs=0.01)
    worth = tables["value_of_information"].query("willingness_to_pay == 10")
    assert dict(zip(worth.parameter.fillna("all"), worth.value, strict=True)) == pytest.approx(
        {"fatality": 400**2 / 2000, "cost_drug_once": 100**2 / 800, "all": 80 + 200**2 / 6000},
        abs=2.5,
    )
    assert "That is not certain" in said
    assert "measure next is “fatality”" in said


def test_a_measure_in_no_programme_of_its_own_is_still_run_alone(run):
    text = MEASURES.replace('drug = ["drug"], net = ["net"], ', "") + 'compare.minimise = "deaths"'
    tables = run(text)[0]
    assert tables["synergy"].apart[0] == pytest.approx(120)
    assert len(tables["cost_effectiveness"]) == 3


def test_a_share_is_priced_by_the_point_and_no_cost_means_no_price(run):
    said = run(CURE + 'compare.minimise = "sick"')[1]
    assert "by 40 percentage points" in said
    assert "gives no costs" in said
    priced = CURE.replace("} }", "}, cost.once = 800 }") + 'compare.minimise = "sick"'
    assert (
        "less of “sick”, which the study does not give. It is “cure” from a price of 20."
        in run(priced)[1]
    )


def test_draws_that_fail_are_left_out_of_every_programme_and_reported(path):
    text = "measures.drug = { multiply.fatality = 0.5, cost.once = 'sqrt(fatality - 0.15)' }\n"
    results = run_study(load_study(path(UNCERTAIN + text + "compare.minimise = 'deaths'")))
    assert results.tables()["cost_effectiveness"].averted[1] == pytest.approx(112.5, rel=0.001)
    assert "leaves out 250 of 1,000 draws" in next(decision_parts(results)).warnings[0]


def test_a_measure_without_a_cost_is_not_silently_free(path):
    results = run_study(
        load_study(path(CURE + MEASURES.split("programmes")[0] + "compare.minimise = 'I'"))
    )
    assert "counted as free: cure" in next(decision_parts(results)).warnings[0]


def test_sensitivity_and_the_surface_of_a_product(run):
    # Averted deaths are 1000 × fatality × effect, with variances in the ratio 3 : 12 : 1.
    tables = run(
        UNCERTAIN + "parameters.effect = { low = 0, high = 1 }\ncompare.minimise = 'deaths'\n"
        "measures.drug.multiply.fatality = '1 - effect'\n"
        "surface.vary = { fatality = { low = 0.1, high = 0.3 }, effect = { low = 0, high = 1 } }"
    )[0]
    sobol = tables["sobol"].set_index("parameter")
    assert sobol["first"].to_dict() == pytest.approx(
        {"effect": 3 / 4, "fatality": 3 / 16}, abs=0.01
    )
    assert sobol.total.to_dict() == pytest.approx({"effect": 13 / 16, "fatality": 1 / 4}, abs=0.01)
    assert tables["tornado"].iloc[0, 3:].tolist() == pytest.approx([5, 195, 100], abs=0.5)
    assert list(tables["surface"].estimate) == [100, 50, 100, 50]
    assert tables["surface"].term[1] == "(fatality - 0.2) / 0.1"


def test_an_experts_probability_swings_over_the_papers_interval(run):
    tables = run("parameters.fatality = { expert = 0.6 }\nsensitivity.output = 'deaths'")[0]
    margin = 1.96 * math.sqrt(0.6 * 0.4) / 10
    ends = tables["tornado"][["at_low", "at_high"]].iloc[0] / 1000
    assert list(ends) == pytest.approx([0.6 - margin, 0.6 + margin], abs=0.003)


def test_spacings(run):
    table = run(
        "measures.cure = { move = { from = 'I', to = 'R', share = 0.5 }, cost.per_round = 10 }\n"
        "compare.minimise = 'deaths'\n"
        "spacing = { measure = 'cure', every = [1, 2], rounds = [1, 3] }",
        years=3,
    )[0]["spacing"]
    assert list(table.rounds) == [0, 1, 2, 3]
    assert list(table.cost) == [0, 10, 20, 30]
    deaths = np.array([488, 244, 100 + 80 + 32, 100 + 40 + 16])
    assert list(table.averted) == pytest.approx(488 - deaths)


@pytest.mark.parametrize(
    ("goal", "least"),
    [
        # Nine draws in ten have a fatality above 0.12, and nine in ten below 0.28.
        ("measure = 'cure', target = 'sick < 20%', by = 1", 1 - 0.2 / 0.88),
        ("measure = 'cure', target = 'R >= 300', by = 1", 0.3),
        ("measure = 'drug', target = 'deaths = 100', by = 1", (1 - 0.1 / 0.28) / 0.75),
        (
            "measure = 'drug', target = 'deaths < 50', by = 1, vary = 'left', high = 1, low = 0",
            5 / 28,
        ),
        # 0.88¹² is 0.22, so four halvings are needed, and they fit only 3 years apart.
        ("measure = 'cure', target = 'I < 20', vary = 'frequency'", 3),
    ],
)
def test_the_least_effort(run, goal, least):
    text = "parameters.left = 0.25\nmeasures.drug.multiply.fatality = 'left'\n"
    table = run(UNCERTAIN + CURE + text + f"goal = {{ {goal} }}", years=12)[0]["goal"]
    assert table.value[table.least].item() == pytest.approx(least, abs=0.001)


def test_a_goal_out_of_reach_says_how_near_it_comes(run):
    text = "measures.drug.multiply.fatality = 0.5\n"
    text += "goal = { measure = 'drug', target = 'deaths < 100' }"
    tables, said = run(UNCERTAIN + text)
    assert not tables["goal"].least.any()
    assert "even with “drug” at a coverage of 100%, the chance is only 50%" in said


def test_a_lever_that_does_nothing_is_pointed_out(run, caplog):
    run(CURE + "goal = { target = 'R > 5', vary = 'fatality' }")
    assert "varying fatality does not change R" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("compare.discount = 0.03", r'should reduce.\nAdd a line such as minimise = \["deaths"\]'),
        ("spacing.measure = 'cure'", "should reduce"),
        ("spacing.measure = 'cures'\ncompare.minimise = 'I'", 'Did you mean "cure"'),
        ("spacing.measure = 'cure'\ncompare.minimise = 'I'", "no spacing to try"),
        ("sensitivity.output = 'deaths'", "No parameter is uncertain"),
        ("surface = { output = 'deaths', vary = ['fatality'] }", "has no range"),
        ("surface = { output = 'deaths' }", "needs from 1 to 12"),
        ("surface.vary.fatality = { low = 0.1, high = 0.2 }", '"output" is missing'),
        ("goal = { measure = 'cure', target = 'sick' }", "cannot be read"),
        ("goal = { measure = 'cure', target = 'sick < 5' }", "not a percentage: write 0.05"),
        ("goal = { measure = 'cure', target = 'I < 5', probability = 90 }", "Write 0.9"),
        ("goal = { measure = 'cure', target = 'I < 5', programme = 'x' }", "no programme"),
        ("goal = { target = 'I < 5' }", '"measure" is missing'),
    ],
)
def test_mistakes_name_their_line(run, text, message):
    with pytest.raises(EndemicaError, match=f"(?s)line 5: .*{message}"):
        run(CURE + text)


def test_every_section_in_a_french_report(path, tmp_path, browse):
    text = MEASURES + (
        "compare = { minimise = ['deaths', 'sick'], willingness_to_pay = 45, currency = '<u>F' }\n"
        "spacing = { measure = 'drug', every = [1, 2], rounds = [1, 2] }\n"
        "goal = { measure = 'drug', target = 'deaths < 400' }\nsurface = {}\ndraws = 200"
    )
    found = endemica.run(path(UNCERTAIN + text, 3), out=tmp_path / "out", lang="fr")
    assert found.answer[0].startswith("Choisissez")
    assert "<u>F" not in found.report.read_text(encoding="utf-8")
    browse(found.report)


@pytest.mark.parametrize("example", ["vavoua", "india-tb"])
def test_an_example_opens_with_a_choice_and_how_sure_it_is(example):
    study = load_study(example)
    comparison = compare_programmes(study, draw(study, 15), read_compare(study))
    opening = recommendation(study, comparison)[0]
    assert opening.startswith("Choose")
    assert "chance of being the best for the money" in opening
    assert "costs are assumptions" in study.file.description
