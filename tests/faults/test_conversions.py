"""A declared scale or time is applied where its use is plain. Other uses keep their number."""

import math

import pytest

from endemica import EndemicaError
from endemica.common.message import muted
from endemica.engine.evaluate import evaluate
from endemica.model.load import parse_model
from endemica.study.load import load_study
from endemica.study.pipeline import check_sections, run_study

YEAR = 365.25
MODEL = """format = 1
time_unit = "day"
compartments = {{ S = 750, I = {{ initial = 250, infected = true }} }}
[parameters]
population = 1000
hundred = 100
slope = 0.005
base = {{ value = 100000, unit = "people" }}
half = {{ value = 0.5, unit = "proportion" }}
full = {{ value = 100, unit = "%" }}
p = {{ value = {value}, unit = "{unit}" }}
[formulas]
N = "S + I"
covered = "p * N"
{more}
[flows]
cure = {{ from = "I", to = "S", rate = "{rate}" }}
"""


def rate_of(value, unit, rate, more=""):
    """The rate at the start, and the warnings about `p`."""
    with muted() as heard:
        model = parse_model(MODEL.format(value=value, unit=unit, rate=rate, more=more))
    found = evaluate(model, [model.flows[0].per_head], {}, [750.0, 250.0])[0, 0]
    return found, [str(x) for x in heard if x.level == "warning" and "of p" in f"of {x.problem}"]


def loaded(write, text, model="sis"):
    path = write("study.toml", f'format = 1\nmodel = "{model}"\n{text}')
    with muted() as heard:
        study = check_sections(load_study(path))[0].study
    return study, [str(x) for x in heard if x.level == "warning"]


@pytest.mark.parametrize(
    ("unit", "rate", "right"),
    [
        ("%", "1 - p", 0.8),
        ("Prozent", "1 + p", 1.2),
        ("porcentaje", "1 - p * half", 0.9),
        ("%", "1 - p * full", 0.8),
        ("%", "covered / population", 0.2),
        ("per 1000 per year", "p * S / population", 0.015 / YEAR),
        ("% annual", "p / 100", 0.2 / YEAR),
        ("a-1", "p", 20 / YEAR),
        ("annual death rate", "p * (1 - half)", 10 / YEAR),
        ("wks", "half / p", 0.5 / 140),
    ],
)
def test_a_plain_use_is_converted(unit, rate, right):
    assert rate_of(20, unit, rate) == (pytest.approx(right), [])


@pytest.mark.parametrize(
    ("unit", "rate"),
    [
        ("%", "1 - p / hundred"),
        ("%", "1 - p / 10^2"),
        ("%", "1 - p / full"),
        ("%", "(100 - p) * (200 - full) / 10000"),
        ("%", "1 - min(p, 100) / 100"),
        ("%", "covered / 100 / N"),
        ("per 100,000", "p * population / base"),
        ("% annual", "p / 36500"),
        ("thousands", "S / (1000 * p)"),
        ("annual risk", "p / 12"),
        ("annual mean", "p"),
        ("weekly adherence", "p"),
        ("mm annual rainfall", "p / 800"),
        ("daily survival", "log(p)"),
    ],
)
def test_a_label_or_a_conversion_by_hand_keeps_its_number_silently(unit, rate):
    assert rate_of(20, unit, rate) == (pytest.approx(rate_of(20, "", rate)[0]), [])


@pytest.mark.parametrize(
    ("unit", "rate"),
    [
        ("%", "1 - p / 200"),
        ("%", "1 - 0.005 * p"),
        ("%", "1 - slope * p"),
        ("%", "exp(-0.011 * p)"),
        ("%", "if(p > 10, 0.8, 1)"),
        ("%", "p / 100 + p"),
        ("%", "log(1 + p)"),
        ("% RH", "0.4 + 0.01 * sqrt(p)"),
        ("% of GDP", "p / 5"),
        ("per 100 houses", "slope / (1 + p)"),
        ("per 1000 per day", "slope * p"),
        ("per 1000 per day", "if(p > 10, 0.8, 1)"),
        ("per 1000", "1 - p / N"),
        ("hrs", "p / 6"),
        ("minutes", "p * I / N"),
        ("sec", "p"),
        ("wks", "1 / (p + 2)"),
        ("annual", "log(p) / 12"),
    ],
)
def test_any_other_use_keeps_its_number_with_one_warning(unit, rate):
    found, (warning,) = rate_of(20, unit, rate)
    assert found == pytest.approx(rate_of(20, "", rate)[0])
    assert "as written, not p " in warning


def test_only_the_time_that_is_named_is_converted_beside_another():
    assert rate_of(20, "minutes per week", "slope * p") == (pytest.approx(0.1 / 7), [])


def test_a_rate_with_a_scale_is_converted_in_an_unclear_use():
    found, (warning,) = rate_of(20, "% per day", "p * exp(-half)")
    assert found == pytest.approx(0.2 * math.exp(-0.5))
    assert "It receives p / 100." in warning


@pytest.mark.parametrize(("start", "right", "doubts"), [("p * population", 40, 0), ("p", 20, 1)])
def test_a_number_per_thousand_is_a_count_only_when_times_people(start, right, doubts):
    text = MODEL.format(value=20, unit="per 1000", rate="0.1", more="")
    text = text.replace("initial = 250", f'initial = "{start}"').replace("n = 1000", "n = 2000")
    with muted() as heard:
        model = parse_model(text)
    assert evaluate(model, [model.compartments[1].initial])[0, 0] == pytest.approx(right)
    assert sum(x.level == "warning" for x in heard) == doubts


def test_a_value_typed_as_a_share_stays_one():
    assert rate_of('"20%"', "percent", "slope * p") == (pytest.approx(0.001), [])


def test_formulas_with_countless_paths_are_not_all_followed():
    more = "\n".join(f'f{i + 1} = "f{i} * half + f{i} * (1 - half)"' for i in range(60))
    found, warned = rate_of(20, "%", "f60", f'f0 = "p"\n{more}')
    assert (found, len(warned)) == (pytest.approx(20), 1)


@pytest.mark.parametrize(
    ("lines", "right", "doubts"),
    [
        ('p = { value = 50, unit = "%" }\nslope = 0.0001\nrecovery = "slope * p"', 0.005, 1),
        ('p = { value = 2, unit = "per 10,000 people" }\nrecovery = "0.003 + 0.001 * p"', 0.005, 1),
        ('p = { value = 8, unit = "annual risk" }\nrecovery = "p / 365"', 8 / 365, 0),
        ('d = "14 days"\np = { value = "d / 7", unit = "wks" }\nrecovery = "1 / p"', 1 / 14, 0),
        ('d = "14 days"\np = { value = "d", unit = "wks" }\nrecovery = "1 / p"', 1 / 14, 0),
        ('p = { positive = 1, tested = 4, unit = "%" }\nrecovery = "0.1 * p"', 0.025, 0),
        ('p = { expert = "25%", unit = "%" }\nrecovery = "1 - p"', 0.75, 0),
        ('beta = { value = 0.01, label = "Contacts" }\nrecovery = 0.1', 0.1, 1),
    ],
)
def test_a_study_follows_the_same_rule(write, lines, right, doubts):
    study, warned = loaded(write, f"[parameters]\n{lines}")
    assert (study.values()["recovery"], len(warned)) == (pytest.approx(right), doubts)


def test_a_measure_takes_a_share_and_a_time(write):
    study, warned = loaded(
        write,
        '[parameters]\np = { value = 20, unit = "%" }\nlife = { value = 6, unit = "wks" }\n'
        '[period]\nlength = "1 year"\n[measures.m]\nmultiply = { recovery = "1 + p" }\n'
        'move = { from = "I", to = "S", share = "p" }\nhalf_life = "life"',
    )
    measure = study.measures["m"]
    amounts = [measure.multiply["recovery"], measure.moves[0].share, measure.half_life]
    found = evaluate(study.plain, amounts, study.values())[:, 0]
    assert (found.tolist(), warned) == (pytest.approx([1.2, 0.2, 42]), [])


def test_a_cost_for_each_point_of_coverage_keeps_its_number(write):
    from_points = '[measures.m]\nmultiply = { recovery = 2 }\ncost = { once = "50 * p" }\n'
    path = write(
        "study.toml",
        f'format = 1\nmodel = "sis"\n[parameters]\np = {{ value = 80, unit = "%" }}\n{from_points}'
        '[compare]\nminimise = ["cases"]',
    )
    with muted() as heard:
        costs = run_study(load_study(path)).tables()["costs"]
    assert costs["total"].iloc[-1] == pytest.approx(4000)
    assert sum("not p / 100" in x.problem for x in heard) == 1


def test_an_experts_bare_probability_is_refused_in_percent(write):
    with pytest.raises(EndemicaError, match='as in "25%"'):
        loaded(write, '[parameters]\np = { expert = 0.25, unit = "%" }\nrecovery = "p / 100"')
