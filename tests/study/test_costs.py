"""Discounted costs and DALYs against closed forms."""

import math

import numpy as np
import pytest

from endemica import EndemicaError
from endemica.planning.cost_model import appraise
from endemica.study.core.costs import read_cost_model
from endemica.study.core.sample import draw
from endemica.study.load import load_study

# 1,000 sick people who die at 0.2 a year, in a model that counts days.
MODEL = """format = 1
time_unit = "day"
{step}
[compartments]
I = 1000
R = 0
D = 0
[parameters]
fatality = {{ value = 0.2, unit = "{unit}" }}
[formulas]
alive = "I + R"
[flows]
dying = {{ from = "I", to = "D", {kind} = "fatality" }}
[outputs]
deaths = {{ cumulative = "dying" }}
"""
RATES = MODEL.format(step="", unit="1/year", kind="rate")
CHAIN = MODEL.format(step='step = "1 year"', unit="probability", kind="probability")
FORCE = math.log(1.05)


def annuity(rate, start=0.0, end=10.0):
    """∫ exp(−rate t) dt, discounted at 5% a year."""
    return (math.exp(-(rate + FORCE) * start) - math.exp(-(rate + FORCE) * end)) / (rate + FORCE)


@pytest.fixture
def totals(write):
    def totals(measure, compare='minimise = "deaths"', model=RATES, more=""):
        write("model.toml", model)
        text = f"""format = 1
model = "model.toml"
period = {{ length = "10 years" }}
[measures.aid]
{measure}
[compare]
discount = 0.05
{compare}
{more}"""
        study = load_study(write("study.toml", text))
        programmes = [each.measures for each in study.programmes.values()]
        return appraise(read_cost_model(study), programmes, study.period.length, draw(study).values)

    return totals


ROUNDS = 'start = "1 year"\nevery = "2 years"\nrounds = 3\n'
WINDOW = 'start = "2 years"\nduration = "3 years"\n'


@pytest.mark.parametrize(
    ("measure", "expected"),
    [
        (ROUNDS + "cost = { per_round = 100 }", 100 * sum(1.05**-t for t in (1, 3, 5))),
        (ROUNDS + "cost = { once = 100 }", 100 / 1.05),
        ('every = "5 years"\ncost = { per_round = 100 }', 100 + 100 / 1.05**5),
        ('start = "-1 year"\nevery = "6 years"\ncost = { once = 7, per_round = 1 }', 1.05**-5),
        (
            ROUNDS + 'cost = { per_round = "2 * alive" }',
            sum(2000 * math.exp(-0.2 * t) * 1.05**-t for t in (1, 3, 5)),
        ),
        (WINDOW + "cost = { per_year = 100 }", 100 * annuity(0, 2, 5)),
        (WINDOW + 'cost = { per_year = "500 * fatality" }', 100 * annuity(0, 2, 5)),
        (WINDOW + "cost = { per_person_year = 3 }", 3000 * annuity(0.2, 2, 5)),
        ("cost = { per_person_year = { D = 1 } }", 1000 * (annuity(0) - annuity(0.2))),
        (WINDOW + "cost = { per_person = { dying = 4 } }", 800 * annuity(0.2, 2, 5)),
        ('cost = { per_person = 4, flow = "deaths" }', 800 * annuity(0.2)),
        (
            'start = "2 years"\nmove = { from = "I", to = "R", share = 0.3 }\ncost.per_person = 5',
            1500 * math.exp(-0.4) / 1.05**2,
        ),
    ],
)
def test_each_kind_of_cost(totals, measure, expected):
    assert totals(measure).cost[:, 0] == pytest.approx([0, expected], rel=1e-6)


def test_a_chain_is_discounted_from_the_start_of_each_step(totals):
    found = totals("cost = { per_person_year = 1, per_person = { dying = 10 } }", model=CHAIN)
    series = sum((0.8 / 1.05) ** step for step in range(10))
    assert found.cost[1, 0] == pytest.approx(3000 * series)
    assert found.criteria[0, 0, 0] == pytest.approx(200 * series)


def test_totals_are_discounted_and_levels_are_not(totals):
    found = totals("multiply.fatality = 0.5", 'minimise = ["deaths", "dying", "D", "I"]')
    averted = 200 * annuity(0.2) - 100 * annuity(0.1)
    more_sick = 1000 * (math.exp(-1) - math.exp(-2))
    assert found.averted[:, 1, 0] == pytest.approx([averted] * 3 + [-more_sick], rel=1e-6)


def test_health_may_have_its_own_rate(totals):
    found = totals("cost.per_year = 1", 'minimise = "deaths"\nhealth_discount = 0')
    assert found.criteria[0, 0, 0] == pytest.approx(1000 * (1 - math.exp(-2)))
    assert found.cost[1, 0] == pytest.approx(annuity(0))


def test_dalys(totals):
    dalys = "[compare.dalys]\nyears_lost = { deaths = 30 }\ndisability = { I = 0.4 }"
    expected = (200 * annuity(0, 0, 30) + 400) * annuity(0.2)
    assert totals("cost.once = 1", "", more=dalys).criteria[0, 0, 0] == pytest.approx(expected)


def test_costs_borne_under_every_programme_give_savings(totals):
    found = totals("multiply.fatality = 0", 'minimise = "deaths"\ncost.per_person.dying = 1')
    assert found.extra_cost[1, 0] == pytest.approx(-200 * annuity(0.2))


def test_a_measure_that_does_nothing_averts_exactly_nothing(totals):
    assert totals(ROUNDS + "multiply.fatality = 1").averted[0, 1, 0] == 0


def test_a_cost_given_as_a_range_is_drawn(totals):
    cost = totals("cost = { per_round = { low = 100, high = 300 } }").cost[1]
    assert np.quantile(cost, [0.25, 0.5, 0.75]) == pytest.approx([150, 200, 250], abs=0.5)


@pytest.mark.parametrize(
    ("measure", "compare", "message"),
    [
        ("cost.per_round = -5", "", "line 5: per_round cannot be -5"),
        ("cost.per_rounds = 5", "", 'line 5: .*\nDid you mean "per_round"'),
        ('cost.per_round = "20,000"', "", "line 5: The comma"),
        ("cost.per_round = { low = 5 }", "", "line 5: The keys of"),
        ("cost.per_round = { low = -5, high = 5 }", "", "line 5: .* below its minimum"),
        ("cost = 5", "", "line 5: The cost does not say what it is paid for"),
        ('cost.per_year = "5 * dying"', "", 'line 5: "dying" is a flow'),
        ("cost.per_person = 5", "", "line 5: per_person does not say whom"),
        ("cost.per_person.dyng = 5", "", 'line 5: .*\nDid you mean "dying"'),
        ('cost.flow = "dying"', "", "line 5: flow is given"),
        ("cost.per_person_year.deaths = 5", "", "line 5: .* not a number of people"),
        ("cost.once = 1", 'minimise = "death"', 'line 8: .*\nDid you mean "deaths"'),
        ("cost.once = 1", 'minimise = "DALYs"', "line 8: .* how to count DALYs"),
        ("cost.once = 1", "dalys.disability.I = 40", "line 8: A disability weight"),
        ("cost.once = 1", "health_discount = 3", 'line 8: .*\nWrite 0.03 or "3%"'),
    ],
)
def test_mistakes_name_their_line(totals, measure, compare, message):
    with pytest.raises(EndemicaError, match=message):
        totals(measure, compare)


def test_person_years_are_not_guessed_among_several_populations(totals):
    with pytest.raises(EndemicaError, match="several populations"):
        totals("cost.per_person_year = 1", model=RATES.replace("alive", "left"))
