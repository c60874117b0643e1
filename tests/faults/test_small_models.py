"""Small changes to the SIS model: a rate from a yearly risk, and an output in percent."""

from pathlib import Path

import pytest

import endemica
from endemica.analysis.steady.formula import r0_formula
from endemica.engine.evaluate import evaluate
from endemica.model.extend import expression
from endemica.model.load import load_model

MODEL = """format = 1
time_unit = "day"
[compartments]
S = {{ initial = 990 }}
I = {{ initial = 10, infected = true }}
[parameters]
beta = 0.2
p = 0.1
[flows]
infection = {{ from = "S", to = "I", rate = "beta * I / (S + I)", infects = true }}
cure = {{ from = "I", to = "S", rate = "{rate}" }}
[outputs]
level = {{ value = "100 * I / (S + I)", unit = "%" }}
"""


@pytest.mark.parametrize(
    "rate",
    [
        "1 - (1 - p)^(1/12)",
        "1 - (1 - p)^(1/365)",
        "1 - (1 - p)^(7/365.25)",
        "1 - (p / 12)^0.0833",
        "1 - 0.5^(p / 365)",
        "1 - exp(-p / 365.25)",
        "1 - p^100000",
        "1 - (((p^12)^12)^12)^12",
    ],
)
def test_the_formula_of_r0_keeps_an_awkward_power_as_it_is(write, rate):
    model = load_model(write("model.toml", MODEL.format(rate=rate)))
    found, leaving = evaluate(model, [expression(model, x) for x in (r0_formula(model), rate)], {})
    assert found == pytest.approx(0.2 / leaving)


def test_a_fall_in_a_percentage_is_in_points(write):
    write("model.toml", MODEL.format(rate="p"))
    study = """format = 1
model = "model.toml"
period = { length = "3 years", from = "equilibrium" }
measures.nets = { multiply.beta = 0.625, cost.per_year = 100 }
compare = { minimise = ["level"], willingness_to_pay = 100 }
"""
    answer = " ".join(endemica.run(Path(write("study.toml", study))).answer)
    # From 1 - 0.1 / 0.2 to 1 - 0.1 / 0.125.
    assert "by 30 percentage points" in answer and "100 for each point less" in answer
