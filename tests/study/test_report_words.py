"""What a study's report says first, and how it words measures, costs and tiny figures."""

import pytest

from endemica.report.page import Chapter, Part, Text
from endemica.study.core.words import quantity
from endemica.study.load import load_study
from endemica.study.page import study_page
from endemica.study.sections.trajectories.part import measures_table

CHOICE = """draws = 20
period.length = "1 year"
threshold = {}
compare = { minimise = "prevalence", currency = "XOF", willingness_to_pay = 1e6 }
[parameters]
effect = { low = 0.2, high = 0.4, label = "effect of nets" }
price = { low = 1, high = 2 }
[measures.nets]
multiply = { transmissibility = "effect" }
cost = { once = { low = 10, high = 20 }, per_year = "price" }
"""


def test_a_recommendation_leaves_the_threshold_to_its_section(results_of):
    page = study_page(results_of(CHOICE), [])
    assert page.answer[0].startswith("Choose “nets”.")
    assert len(page.answer) == 3
    (chapter,) = (each for each in page.chapters if each.title == "How far from the threshold")
    assert "Transmission stops if" in chapter.blocks[0].text


def test_a_part_with_a_warning_keeps_its_place_in_the_answer():
    part = Part(["No fit."], warnings=["Poor."], chapters=[Chapter("Fit", [Text("Details.")])])
    assert part.in_support() == part


def test_only_sums_of_money_have_the_currency(results_of):
    (table,) = results_of(CHOICE).part("parameters").chapters[1].blocks
    priced = {row[0] for row in table.rows if row[2] == "XOF"}
    assert priced == {"price", "Cost of starting (nets) (cost_nets_once)"}


@pytest.mark.parametrize(
    ("effect", "words"),
    [
        ("set.survival = 0.8", "sets “mosquitoes' daily survival” to 0.8"),
        ("set.recovery = 0.1", "sets “recovery rate” to 0.1 per day"),
        ("set.survival = 'max(survival, 0.95)'", "daily survival” to at least 0.95"),
        ("multiply.recovery = 'infectivity'", "“recovery rate” by “infectivity of a bite”"),
        ("multiply.recovery = '1 + infectivity'", "by 1 + infectivity"),
        ("move = { from = 'I', to = 'S', share = 0.7 }", "moves 70% of “infected people” to “"),
    ],
)
def test_a_measure_is_told_in_words(study_file, effect, words):
    text = f"period.length = '1 year'\n[measures.one]\n{effect}"
    assert words in measures_table(load_study(study_file(text, "ross-macdonald"))).rows[0][1]


def test_a_vanishing_result_is_almost_zero_but_a_tiny_parameter_is_written_out(study_file):
    model = load_study(study_file()).plain
    assert quantity(model, "I").number(4.67e-126) == "almost 0"
    assert quantity(model, "I").number(5e-7) == "5e-07"
    assert quantity(model, "transmissibility").number(2e-12) == "2e-12"
