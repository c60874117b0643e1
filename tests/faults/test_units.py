"""A unit is applied, refused or pointed out, and never dropped."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import endemica
from endemica import EndemicaError
from endemica.common.message import muted
from endemica.engine.evaluate import evaluate
from endemica.model.load import BUNDLED, parse_model
from endemica.model.units import Clock, convert
from endemica.study.load import load_study
from endemica.study.pipeline import check_sections, run_study

YEAR, MONTH = 365.25, 365.25 / 12
DAILY = Clock("day")
PERIOD = '[period]\nlength = "3 years"\nfrom = "equilibrium"\n'


def heard(work):
    """The work's result, and the text of its warnings."""
    with muted() as messages:
        found = work()
    return found, " ".join(str(each) for each in messages if each.level == "warning")


def r0_of(source, **given):
    return endemica.equilibrium(source, **given)["value"][0]


def tables_of(path):
    return run_study(load_study(path)).tables()


def model_text(x="1", cure='rate = "recovery"', infection=None, more="", top=""):
    infection = infection or 'rate = "beta * I / N", infects = true'
    return f"""format = 1
time_unit = "day"
{top}
compartments = {{ S = 990, I = {{ initial = 10, infected = true }} }}
[parameters]
beta = {{ value = 0.2, unit = "1/day" }}
recovery = {{ value = 0.1, unit = "1/day" }}
population = {{ value = 1000, unit = "people" }}
x = {x}
[formulas]
N = "S + I"
twice = "{"2 * x" if "twice" in cure else 0}"
[flows]
infection = {{ from = "S", to = "I", {infection} }}
cure = {{ from = "I", to = "S", {cure} }}
{more}
"""


def read_model(**parts):
    return heard(lambda: parse_model(model_text(**parts)))


def cure_rate(x, rate):
    model, warned = read_model(x=x, cure=f'rate = "{rate}"')
    return evaluate(model, [model.flows[1].per_head])[0, 0], warned


@pytest.fixture
def study(write):
    """A study of `sis`, loaded and checked, with its warnings."""

    def study(text, model="sis"):
        path = write("study.toml", f'format = 1\nmodel = "{model}"\n{text}')
        return heard(lambda: check_sections(load_study(path))[0].study)

    return study


@pytest.fixture
def cost(write):
    """What a measure costs over three years, with the study's warnings."""

    def cost(amount, parameters="", compare=""):
        path = write(
            "study.toml",
            f'format = 1\nmodel = "sis"\n[parameters]\n{parameters}\n{PERIOD}[measures.nets]\n'
            f"multiply = {{ transmissibility = 0.5 }}\ncost = {{ {amount} }}\n"
            f'[compare]\nminimise = ["cases"]\n{compare}',
        )
        tables, warned = heard(lambda: tables_of(path))
        return tables["costs"]["total"].iloc[-1], warned

    return cost


@pytest.mark.parametrize(("name", "r0"), [("unit-wks", 0.2 * 21), ("unit-annual", 0.2 * YEAR / 20)])
def test_a_model_reads_other_spellings_of_time(faults, name, r0):
    faults("studies")
    assert heard(lambda: r0_of(f"{name}.toml")) == (pytest.approx(r0), "")


def test_a_study_reads_them_too(faults):
    faults("studies")
    assert load_study("unit-wks-study.toml").values()["recovery"] == pytest.approx(1 / 84)
    assert load_study("unit-per-1000.toml").values()["importation"] == pytest.approx(0.005)


def test_a_gain_in_percent_is_a_share(faults):
    faults("studies")
    plain = Path("unit-percent.toml").read_text().replace(', unit = "%"', "")
    Path("plain.toml").write_text(plain)
    found, wanted = (
        tables_of(x)["cost_effectiveness"] for x in ("unit-percent.toml", "plain.toml")
    )
    assert found["averted"].tolist() == pytest.approx(wanted["averted"].tolist())
    assert found["averted"].max() == pytest.approx(0.8 - 0.76, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("unit-twice", "yearly seems to be converted twice"),
        ("unit-bare-sd", 'sd = 1 has no unit, beside "6 months"'),
        ("misspelt-with-label", 'Did you mean "transmissibility"'),
        ("cost-population-twice", "counts people twice"),
    ],
)
def test_a_slip_in_a_study_shows_without_running_it(faults, name, said):
    faults("studies")
    assert said in heard(lambda: check_sections(load_study(f"{name}.toml")))[1]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("output-unit", "Multiply its expression by 365.25"),
        ("rate-times-source", "Write total in place of rate"),
        ("total-for-rate", "Write rate in place of total"),
    ],
)
def test_a_slip_in_a_model_is_pointed_out(faults, name, said):
    faults("studies")
    assert said in heard(lambda: r0_of(f"{name}.toml"))[1]


@pytest.mark.parametrize("path", sorted((BUNDLED / "models").glob("*.toml")), ids=lambda x: x.stem)
def test_the_bundled_models_raise_no_doubt(path):
    assert heard(lambda: parse_model(path.read_text(encoding="utf-8")))[1] == ""


DURATIONS = {
    "mo": MONTH,
    "mths": MONTH,
    "hrs": 1 / 24,
    "minutes": 1 / 1440,
    "quarters": YEAR / 4,
    "fortnights": 14,
    "half-years": YEAR / 2,
    "sem": 7,
    "semanas": 7,
    "Jrs": 1,
    "trimestres": YEAR / 4,
    "années": YEAR,
}
RATES = {
    **dict.fromkeys(["yearly", "p.a.", "taux annuel", "per_year", "yr⁻¹", "por año"], 1 / YEAR),
    **dict.fromkeys(["% per year", "per 100 person-years", "pour cent par an"], 0.01 / YEAR),
    **dict.fromkeys(["per 1,000 a year", "‰ par an", "per thousand per year"], 0.001 / YEAR),
    **dict.fromkeys(["pour 100 000 habitants par an", "per 100k/yr", "per 10^5/year"], 1e-5 / YEAR),
    "weekly": 1 / 7,
    "per 10 days": 0.1,
    "per two years": 0.5 / YEAR,
    "per 250 people per day": 1 / 250,
    "pour 100 personnes-mois": 0.01 / MONTH,
}


@pytest.mark.parametrize(("unit", "size"), [*DURATIONS.items(), *RATES.items()])
def test_a_unit_means_the_same_declared_or_typed(unit, size):
    rate, wanted = ("x", "1/day") if unit in RATES else ("1 / x", "day")
    found, warned = cure_rate(f'{{ value = 3, unit = "{unit}" }}', rate)
    assert (found, warned) == (pytest.approx((3 * size) ** (1 if unit in RATES else -1)), "")
    assert convert(f"3 {unit}", wanted, DAILY) == pytest.approx(3 * size)


@given(st.sampled_from(list(RATES)), st.sampled_from(list(RATES)), st.floats(0.01, 1000))
def test_any_rate_converts_to_any_other(one, other, value):
    found, warned = heard(lambda: convert(f"{value!r} {one}", other, DAILY))
    assert "does not give its scale" in warned or math.isclose(
        found * RATES[other], value * RATES[one]
    )


@pytest.mark.parametrize(
    ("unit", "meant"),
    [("yeras", "years"), ("1/yaer", "1/year"), ("semianes", "semaines"), ("pr year", "per year")],
)
def test_a_misspelt_unit_is_refused_with_the_nearest(unit, meant, study):
    for work in (
        lambda: read_model(x=f'{{ value = 3, unit = "{unit}" }}'),
        lambda: study(f'[parameters]\nx = {{ value = 3, unit = "{unit}" }}\nrecovery = "x"'),
        lambda: r0_of("sis", parameters={"recovery": f"3 {unit}"}),
    ):
        with pytest.raises(EndemicaError, match=f'Did you mean "(3 )?{meant}"'):
            work()


def test_a_unit_that_is_not_known_is_doubted_where_it_must_be_a_time():
    assert '"Wochen" of x is not known' in cure_rate('{ value = 3, unit = "Wochen" }', "1 / x")[1]
    assert '"per season" of x' in cure_rate('{ value = 0.3, unit = "per season" }', "x")[1]


@pytest.mark.parametrize(
    "label",
    [
        *("people", "bites", "USD", "mosquitoes per person", "share", "2020 USD", "second dose"),
        *("parasites per 100 ml", "pays", "daily survival", "stage 2 cases", "km2", "moths"),
    ],
)
def test_a_label_changes_nothing(label):
    found = cure_rate(f'{{ value = 0.5, unit = "{label}" }}', "recovery * x")
    assert found == (pytest.approx(0.05), "")


@pytest.mark.parametrize(
    ("value", "unit", "rate", "right"),
    [
        (20, "%", "recovery * (1 + x)", 0.12),
        ('"20%"', "percent", "recovery * (1 + twice)", 0.14),
        ('"1/5"', "%", "recovery * x", 0.02),
        (20, "%", "recovery * x / 100", 0.02),
        (20, "%", "recovery * (1 - 0.01 * x)", 0.08),
        (20, "%", "recovery * (100 - x) / 100", 0.08),
        (20, "%", "recovery * twice / 100", 0.04),
        (20, "%", "recovery * x * x / 10000", 0.004),
        (0.5, "%", "recovery * x / 100", 0.0005),
        (30, "per 1000 per year", "x / 1000", 0.03 / YEAR),
        (20, "annual", "x / 365", 20 / 365),
        (3, "wks", "1 / (7 * x)", 1 / 21),
    ],
)
def test_a_scale_is_applied_once_whoever_applies_it(value, unit, rate, right):
    assert cure_rate(f'{{ value = {value}, unit = "{unit}" }}', rate) == (pytest.approx(right), "")


@pytest.mark.parametrize(
    ("x", "rate", "said"),
    [
        ('{ value = 0.8, unit = "%" }', "recovery * (1 - x)", "0.8 means 0.8%, not 80%"),
        ('{ value = 2, unit = "thousands" }', "recovery * I / x", "as written, not x * 1000"),
        ('{ value = 2, unit = "1/year" }', "twice / 365", "converted twice"),
        ('{ value = 2, unit = "1/year" }', "x * (1 / 365)", "converted twice"),
        ('"2 / year"\nyear = 365', "x / year", "converted twice"),
        ('"5 per 1000 per day"', "x / 1000", "converted twice"),
        ('{ value = 3, unit = "Monate" }', "recovery + 1 / x", '"Monate" of x is not known'),
        ('"3 weeks"', "1 / (x * 7)", "converted twice"),
        ('"6 months"', "1 / x / 30", "converted twice"),
        ('{ value = "3 weeks", max = 52 }', "1 / x", "max = 52 has no unit"),
    ],
)
def test_a_doubtful_unit_is_pointed_out(x, rate, said):
    assert said in cure_rate(x, rate)[1]


def test_a_weekly_share_in_a_weekly_chain_is_for_each_step():
    model, warned = read_model(
        x='{ value = 0.3, unit = "weekly" }',
        top='step = "1 week"',
        cure='probability = "x"',
        infection='probability = "0.5 * I / N"',
    )
    assert (evaluate(model, [model.flows[1].per_head])[0, 0], warned) == (0.3, "")


@pytest.mark.parametrize(
    ("typed", "right"),
    [
        ('"old * 1.1"', 55),
        ('"old * (1 + gain)"', 60),
        ('"old + 10"', 60),
        ('"min(old + gain, 65)"', 65),
        ('"part"', 30),
        ('"100 * part"', 30),
        ('"1 - part"', 70),
        ('"plain"', 40),
    ],
)
def test_an_expression_gives_a_parameter_in_percent(study, typed, right):
    loaded, warned = study(
        f"""[parameters]
all = {{ value = "0 * (old / 100 + gain / 100 + part + plain)", label = "e" }}
old = {{ value = 50, unit = "%", label = "a" }}
gain = {{ value = 20, unit = "%", label = "b" }}
part = {{ value = 0.3, unit = "proportion", label = "c" }}
plain = {{ value = 40, label = "d" }}
new = {{ value = {typed}, unit = "%" }}
recovery = "(1 + new) / 50"
"""
    )
    assert loaded.values()["new"] == pytest.approx(right)
    assert warned == ""
    assert loaded.values()["recovery"] == pytest.approx((1 + right / 100) / 50)


def test_annual_doses_are_a_count_where_nothing_else_has_a_time(study):
    doses = 'doses = { value = 400, unit = "annual doses" }'
    loaded, _warned = study(f'[parameters]\n{doses}\nnet_use = "doses / population"', "malaria")
    assert loaded.values()["net_use"] == pytest.approx(0.4)


def test_a_counted_share_may_be_in_percent(study):
    loaded, _warned = study(
        '[parameters]\nx = { positive = 6, tested = 20, unit = "%", label = "x" }'
    )
    levels = np.array([0.1, 0.5, 0.9])
    assert loaded.priors["x"].central == pytest.approx(30)
    assert loaded.priors["x"].quantile(levels) == pytest.approx(
        100 * stats.beta(6.5, 14.5).ppf(levels)
    )


@pytest.mark.parametrize(
    ("entry", "right"),
    [
        ('{ value = "2", unit = "1/week" }', 2 / 7),
        ('{ value = "1/3", unit = "weekly" }', 1 / 21),
        ('{ value = "20%", unit = "% per month" }', 0.2 / MONTH),
        ('{ value = "2 * 3", unit = "per year" }', 6 / YEAR),
        ('{ low = 10, high = 30, unit = "per 100 person-years" }', 0.2 / YEAR),
    ],
)
def test_an_entrys_unit_applies_to_all_its_values(study, entry, right):
    loaded, warned = study(f"[parameters]\nrecovery = {entry}")
    assert (loaded.values()["recovery"], warned) == (pytest.approx(right), "")


@pytest.mark.parametrize(
    ("entry", "doubted"),
    [
        ('{ low = 2, high = "3 weeks" }', True),
        ('{ mean = "2 / year", sd = 0.001 }', True),
        ('{ mean = "20%", sd = 2 }', True),
        ('{ mean = "20%", sd = 0.02, max = 1 }', False),
        ('{ mean = "20 days", sd = 2 }', False),
        ('{ low = 0, high = "3 weeks" }', False),
        ('{ mean = "6 months", sd = 1, unit = "month" }', False),
    ],
)
def test_a_bare_number_beside_a_unit(study, entry, doubted):
    warned = study(f'[parameters]\nx = {entry[:-1]}, label = "x" }}')[1]
    assert ("has no unit, beside" in warned) == doubted


@pytest.mark.parametrize(
    ("output", "said"),
    [
        ('value = "1000 * infection / N", unit = "per 1000 per year"', "by 365.25"),
        ('value = "365 * infection / population", unit = "per 100,000 a year"', "by 100068"),
        ('value = "x * infection", unit = "cas par semaine"', "by 7"),
        ('value = "I / N", unit = "%"', "by 100"),
        ('value = "100 * I / N", unit = "per 1000"', "by 10,"),
        ('value = "100 * I / N", unit = "proportion"', "by 0.01,"),
        ('value = "12 * infection", unit = "per year"', "by 30.4375"),
        ('value = "1 / recovery", unit = "weeks"', "by 0.142857"),
        ('cumulative = "I", unit = "person-years"', "by 0.0027378"),
        ('cumulative = "infection", unit = "cases per year"', "is a plain number"),
        ('value = "infection / N", unit = "proportion"', "is a rate"),
        ('value = "365.25 * infection", unit = "per year"', ""),
        ('value = "0.3 * 7 * infection", unit = "per week"', ""),
        ('value = "365000 * infection / N", unit = "per 1000 per year"', ""),
        ('value = "100 * (1 - S / N)", unit = "%"', ""),
        ('value = "I / 10", unit = "%"', ""),
        ('value = "infection", unit = "people"', ""),
        ('value = "x * I", unit = "per year"', ""),
    ],
)
def test_an_outputs_unit_is_held_against_its_expression(output, said):
    warned = read_model(x="0.3", more=f"[outputs]\ny = {{ {output} }}")[1]
    assert said in warned if said else warned == ""


def test_an_output_in_percent_shows_a_parameter_in_percent():
    more = '[outputs]\ny = { value = "x", unit = "%" }\nz = { value = "x" }'
    model, warned = read_model(x='{ value = 20, unit = "%" }', more=more)
    found = evaluate(model, [each.value for each in model.outputs])[:, 0]
    assert (found.tolist(), warned) == (pytest.approx([20, 20]), "")


@pytest.mark.parametrize(
    ("parts", "said"),
    [
        ({"cure": 'rate = "recovery * I"'}, "I counts twice"),
        ({"infection": 'rate = "beta * S * I / population"'}, "S counts twice"),
        ({"more": 'death = { from = "S", rate = "recovery * S" }'}, "S counts twice"),
        ({"infection": 'total = "beta * I / N", infects = true'}, "Write rate"),
        ({"infection": 'total = "beta * I / N"'}, "Write rate"),
        ({"cure": 'total = "1 / x"', "x": '"2 weeks"'}, "Write rate"),
        ({"more": 'death = { from = "S", total = "x" }', "x": '"0.02 / year"'}, "Write rate"),
        ({"more": 'death = { from = "S", rate = "recovery * S / population" }'}, ""),
        ({"more": 'death = { from = "S", rate = "recovery * N / x" }', "x": "5000"}, ""),
        ({"more": 'death = { from = "S", rate = "x * S" }', "x": "1e-5"}, ""),
        ({"more": 'pairing = { from = "I", to = "S", rate = "recovery * I" }'}, ""),
        ({"cure": 'rate = "recovery * I / (I + x)"'}, ""),
        ({"cure": 'total = "recovery * I"'}, ""),
        ({"cure": 'total = "min(x, I)"'}, ""),
        ({"cure": 'total = "x"', "x": "5"}, ""),
        ({"cure": 'total = "x"', "x": '{ value = 0.5, unit = "people/day" }'}, ""),
        ({"more": 'imported = { from = "S", to = "I", total = 0.1 }'}, ""),
    ],
)
def test_a_rate_is_told_from_a_total(parts, said):
    warned = read_model(**parts)[1]
    assert said in warned if said else warned == ""


@pytest.mark.parametrize(
    "text",
    [
        "4000-8000",
        "4000 – 8000",
        "4 000 à 8 000",
        "4,000-8,000 USD",
        "10-20%",
        "2 to 3 weeks",
        "5 ± 1",
    ],
)
def test_a_range_in_a_text_is_refused_wherever_a_value_is_read(text, study, cost):
    for work in (
        lambda: cost(f'per_year = "{text}"'),
        lambda: study(f'[parameters]\nrecovery = "{text}"'),
        lambda: study(f'[measures.m]\nmultiply = {{ recovery = "{text}" }}'),
        lambda: read_model(cure=f'rate = "{text}"'),
        lambda: endemica.simulate("sis", until=text),
    ):
        with pytest.raises(EndemicaError, match="looks like a range"):
            work()


def test_the_samples_of_costs(faults):
    faults("studies")
    with pytest.raises(EndemicaError, match="low = 4000, high = 8000"):
        tables_of("cost-range-text.toml")
    assert tables_of("cost-unit.toml")["costs"]["total"].iloc[-1] == pytest.approx(3600, rel=1e-3)


@pytest.mark.parametrize(
    ("amount", "parameters", "right"),
    [
        ('per_year = "100 / month"', "", 3600),
        ('per_year = "100 USD par semaine"', "", 300 * YEAR / 7),
        ('per_year = { value = "2 * p", unit = "USD/month" }', "p = 50", 3600),
        ('per_year = { value = 100, unit = "USD/year" }', "", 300),
        ('once = { value = 2, unit = "thousand USD" }', "", 2000),
        ('per_person_year = { value = 500, unit = "USD per 1000 people" }', "", 1500),
        ('per_year = "12 * p"', 'p = { value = 100, unit = "USD/month" }', 3600),
        ('per_year = "100 * (1 + p)"', 'p = { value = 10, unit = "%" }', 330),
        ('per_year = "2 * population"', "", 6000),
        ('per_year = "900 - 50"', "", 2550),
        ('per_year = "4k"', "", 12000),
        ('once = "1.5k USD"', "", 1500),
        ('once = { value = 2, unit = "USD m" }', "", 2e6),
        ('per_year = { value = 100, unit = "USD monthly" }', "", 3600),
        ('per_person_year = "2000 / population"', "", 6000),
    ],
)
def test_a_cost_takes_its_unit(cost, amount, parameters, right):
    assert cost(amount, parameters, 'currency = "USD"') == (pytest.approx(right), "")


@pytest.mark.parametrize(
    ("amount", "parameters", "said"),
    [
        (
            'per_year = "p"',
            'p = { value = 100, unit = "USD/month" }',
            'takes p as a number in "USD/month"',
        ),
        ('per_year = "p"', 'p = "100 / month"', 'takes p as a number in "1/day"'),
        ('once = "100 * p"', 'p = "3 years"', 'takes p as a number in "day"'),
        ('per_year = { value = 2, unit = "USD/person/year" }', "", "does not fit per_year"),
        ('per_year = { value = 2, unit = "USD per season" }', "", "does not fit per_year"),
        ('per_person_year = "2 * p"', 'p = { value = 900, unit = "people" }', "people twice"),
        ('per_person_year = "p"', 'q = "2 * population"\np = "q + 1"', "people twice"),
        ('per_year = "100 EUR"', "", "no rate of exchange"),
        ('per_year = "8000-4000"', "", "read as a subtraction"),
        ('per_year = "5 * cases"', "", "running total"),
        ('per_person = { cure = "2 * N" }', "", "counts people twice"),
        ('per_person_year = { I = "2 * I" }', "", "counts people twice"),
        ('once = "p"', "p = -99", "is below 0, so"),
        ('once = "p"', "p = { mean = 2, sd = 2 }", "in some draws of p"),
    ],
)
def test_a_doubtful_cost_is_pointed_out(cost, amount, parameters, said):
    assert said in cost(amount, parameters, 'currency = "USD"')[1]


def test_a_cost_that_falls_due_once_has_no_time(cost):
    for key, unit in (("per_round", "USD/year"), ("once", "USD for 3 years")):
        paid, warned = cost(f'{key} = {{ value = 100, unit = "{unit}" }}')
        assert paid == pytest.approx(100)
        assert f'"{unit}" does not fit {key}' in warned


def test_a_discount_is_a_yearly_share(cost):
    right = cost("per_year = 100", compare="discount = 0.03")[0]
    for typed in ("3 percent", "3% per year", "3 % par an"):
        assert cost("per_year = 100", compare=f'discount = "{typed}"')[0] == right
    for typed, said in (("3 pc", 'mean "3 %"'), ("3% per month", "not a yearly rate")):
        with pytest.raises(EndemicaError, match=said):
            cost("per_year = 100", compare=f'discount = "{typed}"')


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ('transmissibilité = { value = 0.01, label = "a" }', "transmissibility"),
        ('gamma = { value = 0.01, label = "Recovery rate" }', "recovery"),
        ('recovery_time = { value = "1 / recovery", label = "a" }', ""),
    ],
)
def test_a_label_does_not_hide_a_misspelling(study, line, meant):
    warned = study(f"[parameters]\n{line}")[1]
    assert f'Did you mean "{meant}"' in warned if meant else warned == ""
