"""The opening answer agrees with the tables, names its outcome and says what could change it."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from endemica import EndemicaError
from endemica.common.message import muted
from endemica.planning import allocation, plans
from endemica.planning.allocation import Budget, Options, SearchStoppedError, allocate
from endemica.study.load import load_study
from endemica.study.page import study_page
from endemica.study.pipeline import run_study


@pytest.fixture
def opening(faults):
    """A sample's answer, page and tables, after replacing some of its text."""
    faults("studies")

    def opening(name, *changes):
        text = Path(f"{name}.toml").read_text(encoding="utf-8")
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        Path("study.toml").write_text(text, encoding="utf-8")
        results = run_study(load_study(Path("study.toml")))
        page = study_page(results, [])
        return " ".join(page.answer), page, results.tables()

    return opening


def figure(pattern, said):
    return float(re.search(pattern.replace("#", r"([\d,.]*\d)"), said)[1].replace(",", ""))


def test_every_budget_has_its_chance_of_going_over(opening):
    said, page, _ = opening("plan-overspend")
    assert "The chance of going over the budget is 50% with 150,100 USD." in said
    totals = page.chapters[0].blocks[0]
    assert totals.header[-1] == "Chance of going over"
    assert [row[-1] for row in totals.rows] == ["50%", "0%"]


def test_the_worst_off_areas_that_get_nothing_are_named(opening):
    said, *_ = opening("plan-worst-get-nothing")
    assert "9 of the 10 areas of highest prevalence get nothing new: D20, D19" in said
    assert "D11" not in said
    assert "highest prevalence get" not in opening("plan-worst-get-nothing", ("220000", "1e6"))[0]


def test_a_goal_beside_areas_says_that_it_describes_none(opening):
    assert "The goal describes no area" in opening("answer-goal")[0]


def test_a_plan_over_its_budget_in_cash_says_so(opening):
    assert "about 3,000 USD for a budget of 2,900 USD" in opening("plan-discounted")[0]
    assert "In cash" not in opening("plan-discounted", ("2900", "3000"))[0]
    said, *_ = opening("plan-discounted", ("discount =", "health_discount ="))
    assert "The least that cuts cases in any area costs 3,000 USD." in said


def test_rounds_and_uncertain_prices_are_counted_in_cash(opening):
    rounds = 'every = "1 year"\ncost = { per_round = { low = 900, high = 1100 } }'
    changes = (
        ("cost = { per_person_year = 1 }", rounds),
        ("0.03", "0.1"),
        ("[period]", "draws = 50\n[period]"),
    )
    assert "about 3,000 USD for a budget of 2,900 USD" in opening("plan-discounted", *changes)[0]


def test_a_plan_that_is_not_worth_the_studys_own_price_says_so(opening):
    # About 3 USD for each case.
    for price, doubted in ((1, True), (10, False)):
        said, *_ = opening(
            "plan-discounted",
            ("discount = 0.03", f"willingness_to_pay = {price}"),
            ("2900", "3000"),
        )
        assert ("not worth its cost in 1 area with 3,000 USD" in said) == doubted


def test_a_plan_with_no_comparison_still_warns_of_a_free_measure(opening):
    free = "[measures.spray]\nmultiply = { transmissibility = 0.5 }\n"
    compare = '[compare]\nminimise = ["cases"]\ncurrency = "USD"\n'
    with muted() as said:
        opening("plan-worst-get-nothing", (compare, free))
    assert any(x.level == "warning" and "counted as free: spray" in x.problem for x in said)


def test_a_mean_far_from_its_median_is_explained(opening):
    said, *_ = opening("answer-mean-median")
    assert "391 cases" in said and "Figures are means" in said and "the median, 0," in said
    # R0 is under 1 in 4/7 of the draws.
    assert "In 57% of the draws the baseline has no cases to avert" in said
    assert "no infection" in said and "ties with the baseline in 57%" in said
    said, *_ = opening("answer-mean-median", ("0.001, high = 0.008", "0.01, high = 0.012"))
    assert "Figures are means" in said and "median" not in said and "no infection" not in said


def test_a_price_names_what_it_buys(opening):
    assert "5 USD for each of the clinical cases averted" in opening("answer-each-one")[0]


def test_a_programme_that_does_harm_is_named(opening):
    said, _, tables = opening("answer-mean-median", ("= 0.5", "= 2"))
    harm = figure("does worse than the baseline: “nets” by # cases", said)
    assert harm == pytest.approx(-tables["averted"]["estimate"].item(), rel=0.005)


def test_a_criterion_that_points_elsewhere_is_named(opening):
    # Those who stay ill cannot be infected again.
    changes = (
        ("multiply = { transmissibility", "multiply = { recovery"),
        ('["cases"]', '["cases", "prevalence"]'),
        ("0.001, high = 0.008", "0.02, high = 0.03"),
    )
    said, *_ = opening("answer-mean-median", *changes)
    assert "does not weigh prevalence, on which “nets” does worse than the baseline" in said


@pytest.mark.parametrize("seed", range(6))
def test_the_answer_agrees_with_the_tables_of_a_random_study(opening, seed):
    rng = np.random.default_rng(seed)
    people, levels = rng.integers(500, 9000, 8), rng.uniform(0.05, 0.8, 8).round(3)
    areas = pd.DataFrame({"district": list("ABCDEFGH"), "people": people, "prevalence": levels})
    areas.to_csv("twenty-areas.csv", index=False)
    amount, rate = round(3 * people.sum() * rng.uniform(0.3, 0.7)), rng.choice([0, 0.03, 0.1])
    changes = [
        (
            "draws = 200",
            f"draws = 20\nseed = {seed}\n[parameters]\nrecovery = {{ low = 0.003, high = 0.007 }}",
        ),
        ('currency = "USD"', f"discount = {rate}\nwillingness_to_pay = {rng.uniform(1, 8)}"),
    ]
    said, _, tables = opening("plan-overspend", *changes, ("150100, 2e6", str(amount)))
    plan = tables["allocation"]
    served = (plan["programme"] == "nets").to_numpy()
    assert figure("“nets” in # area", said) == served.sum()
    assert figure("cuts cases by #", said) == pytest.approx(plan["averted"].sum(), rel=0.005)
    assert figure("It costs #", said) == pytest.approx(plan["cost"].sum(), abs=0.5)
    cash = 3 * people[served].sum()
    if cash > 1.002 * amount:
        assert figure("about # for a budget", said) == pytest.approx(cash, rel=0.01)
    elif cash < 0.99 * amount:
        assert "In cash" not in said
    unserved = [x for x in np.argsort(-levels)[:4] if not served[x]]
    if unserved and levels[served].min() < levels[unserved[0]]:
        names = re.search(r"nothing new: ([^.]*)", said)[1]
        assert re.findall("[A-H]", names) == list(areas["district"][unserved])
    else:
        assert "nothing new:" not in said

    said, _, tables = opening("plan-overspend", *changes, ("[budget]\namounts = [150100, 2e6]", ""))
    nets = tables["cost_effectiveness"].set_index("programme").loc["nets"]
    price = float(changes[1][1].rpartition(" ")[2])
    assert ("Choose “nets”" in said) == (price * nets["averted"] > nets["cost"])
    assert figure("It holds (?:from|up to) #", said) == pytest.approx(nets["icer"], rel=0.005)
    if "Choose" in said:
        assert figure("averts # cases", said) == pytest.approx(nets["averted"], rel=0.005)
        assert figure("It costs #", said) == pytest.approx(nets["cost"], rel=0.005)


@pytest.fixture
def tight(faults):
    """Floors that take all the money, with a plan that meets them."""
    table = pd.read_csv(faults("assumptions") / "node_limit.csv")
    nothing, south = np.zeros(len(table)), (table["region"] == "S").to_numpy(dtype=np.int64)
    cost, averted = (np.column_stack([nothing, table[name]]) for name in ("cost", "averted"))
    options = Options(cost, averted, np.ones(cost.shape, dtype=bool), south)
    budget = Budget(1_147_512, np.array([575_224.0, 572_288.0]))
    choice = table["in_a_valid_plan"].to_numpy()
    assert not budget.overrun(options, choice)
    return options, plans.Plan(budget, choice, 0, None, None)


def test_a_search_that_stops_is_no_proof_and_such_draws_are_counted(tight, monkeypatch):
    options, plan = tight
    with pytest.raises(SearchStoppedError):
        allocate(options, plan.budget, nodes=1)
    monkeypatch.setattr(plans, "QUICK", 1)
    # In the second draw, nothing costs enough to meet a floor.
    cost, averted = options.cost[..., None] * [1, 0.1], options.averted[..., None] * [1, 1]
    held = plans.holding(options, plan, cost, averted, lambda done: None)
    assert (held.stopped, held.impossible) == (1, 1)


def test_the_report_says_that_a_search_stopped(opening, monkeypatch):
    def stopping(when):
        def search(options, budget, nodes):
            if when(budget, nodes):
                raise SearchStoppedError
            return allocate(options, budget, nodes)

        monkeypatch.setattr(plans, "allocate", search)

    few = ("draws = 200", "draws = 10")
    stopping(lambda budget, nodes: budget.amount < 2e6 or nodes == allocation.QUICK)
    refused, draws = opening("plan-overspend", few)[1].warnings
    assert "150,100, the search stopped before it found a plan. One may exist" in refused
    assert "in 10 of 10 draws" in draws
    stopping(lambda budget, nodes: True)
    with pytest.raises(EndemicaError, match="the search stopped") as caught:
        opening("plan-overspend", few)
    assert "Raise" not in caught.value.cure


def test_the_manual_does_not_promise_elimination_by_area(opening):
    with pytest.raises(EndemicaError, match="Elimination is followed in one place"):
        opening("elimination-areas")
    manual = Path(__file__).parents[2] / "docs" / "national-plan.md"
    assert "`[elimination]` is refused" in manual.read_text(encoding="utf-8")
