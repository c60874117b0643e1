"""What expressions, units and groups mean."""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from endemica import EndemicaError
from endemica.engine.evaluate import evaluate
from endemica.engine.ode.solve import solve
from endemica.model.document import parse_document
from endemica.model.extend import expression
from endemica.model.load import BUNDLED, load_model, parse_model
from endemica.model.units import Clock, convert


def value_of(text):
    model = load_model("sis")
    return evaluate(model, model.inline([expression(model, text)]))[0, 0]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("2 ^ 3 ** 2", 512),
        ("-I ^ 2", -100),
        ("I ^ -1", 0.1),
        ("100 / I / 5", 2),
        ("I − 3 × 2", 4),
        ("min(I, 3, 7) + max(S, 0)", 993),
        ("if(I >= 10, 1, 2) + (I < 10)", 1),
        ("log(exp(I)) + log10(N) + ln(1)", 13),
        ("tanh(I / 20) + sqrt(abs(-I))", math.tanh(0.5) + math.sqrt(10)),
        ("cos(pi * I) + .5e1", 6),
        ("cure", 0.05),
    ],
)
def test_arithmetic(text, value):
    assert value_of(text) == pytest.approx(value, rel=1e-14)


numbers = st.sampled_from(["I", "2", "0.5", "S", "recovery"])
sums = st.recursive(
    numbers,
    lambda inner: st.one_of(
        st.builds("{} {} {}".format, inner, st.sampled_from("+-*"), inner),
        st.builds("{} / {}".format, inner, numbers),
        st.builds("({})".format, inner),
        st.builds("-{}".format, inner),
        st.builds("{} ** 2".format, numbers),
    ),
)


@given(sums)
def test_precedence_is_pythons(text):
    wanted = eval(text, {"I": 10.0, "S": 990.0, "recovery": 0.005})
    assert value_of(text) == pytest.approx(wanted, rel=1e-12, abs=1e-12)


WORDS = [*"+-*/^(),<>[]. '", "**", "1e999", "0", "9", "I", "t", "if", "sum", "mix", "min", "é", "²"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(WORDS), max_size=12).map("".join) | st.text(max_size=12))
def test_any_text_is_a_value_or_a_clear_error(text):
    try:
        assert isinstance(value_of(text), float)
    except EndemicaError as error:
        assert error.cure
    with suppress(EndemicaError):
        assert not math.isnan(convert(text, "1/day", Clock("day")))


SIS = (BUNDLED / "models" / "sis.toml").read_text(encoding="utf-8")


@settings(max_examples=300)
@given(st.integers(0, len(SIS)), st.integers(0, 9), st.sampled_from([*WORDS, *'"{}=\n#', "true"]))
def test_a_damaged_file_is_a_model_or_an_error_that_names_it(at, lost, word):
    try:
        assert parse_model(SIS[:at] + word + SIS[at + lost :]).compartments
    except EndemicaError as error:
        assert str(error).startswith("model.toml")


def test_any_name_may_be_used(make_model):
    names = ["lambda", "gamma", "E", "N", "β", "import", "pi", "exp", "kernel", "__class__"]
    model = make_model(
        compartments="I = 1",
        parameters="\n".join(f"{name} = 0.1" for name in names),
        flows=f'out = {{ from = "I", rate = "{" + ".join(names)}" }}',
    )
    assert solve(model, np.array([1.0]))["I"][0, 0] == pytest.approx(math.exp(-1), rel=1e-6)


@pytest.mark.parametrize(
    ("typed", "unit", "value"),
    [
        ("3 weeks", "day", 21),
        ("2 / year", "1/day", 2 / 365.25),
        ("2 per week", "1/year", 2 * 365.25 / 7),
        ("1,5 mois", "year", 0.125),
        ("18/564", "proportion", 18 / 564),
        ("40%", "proportion", 0.4),
        ("7 / semaine", "bites/person/night", 1),
    ],
)
def test_units_are_converted(typed, unit, value):
    assert convert(typed, unit, Clock("day")) == pytest.approx(value)


def test_a_parameter_in_another_unit_reaches_expressions_in_the_models(make_model):
    model = make_model(
        compartments="X = 1",
        parameters='k = { value = 2, unit = "1/year" }',
        flows='out = { from = "X", rate = "k" }',
    )
    assert solve(model, np.array([365.25]))["X"][0, 0] == pytest.approx(math.exp(-2), rel=1e-6)


def test_each_key_knows_its_line():
    text = 'a = """\nb = 1\n"""\n[t]\nx = [\n{ y = 1 },\n{ y = 2 }, # z = 3\n]\n[[u]]\n[[u]]\nv = 1'
    document = parse_document(text, "f")
    keys = [("a",), ("t", "x", 1, "y"), ("u", 1, "v"), ("t", "absent")]
    assert [document.place(*key).line for key in keys] == [1, 7, 11, 4]


def test_groups_are_the_same_as_copied_compartments(make_model):
    grouped = make_model(
        groups='age = ["child", "adult"]',
        compartments='S = { by = "age", initial = [300, 700] }\nI = { by = "age", initial = 1 }',
        parameters='contacts = { by = ["age", "age"], value = [[0.4, 0.1], [0.2, 0.3]] }\n'
        'recovery = { by = "age", value = { adult = 0.2, child = 0.1 } }',
        flows='a = { from = "S", to = "I", rate = "mix(contacts, I / (S + I))" }\n'
        'b = { from = "I", to = "S", rate = "recovery" }',
        outputs='share = "I[child] / sum(I)"',
    )
    copied = make_model(
        compartments="S1 = 300\nS2 = 700\nI1 = 1\nI2 = 1",
        formulas='p1 = "I1 / (S1 + I1)"\np2 = "I2 / (S2 + I2)"',
        flows='a1 = { from = "S1", to = "I1", rate = "0.4 * p1 + 0.1 * p2" }\n'
        'a2 = { from = "S2", to = "I2", rate = "0.2 * p1 + 0.3 * p2" }\n'
        'b1 = { from = "I1", to = "S1", rate = 0.1 }\nb2 = { from = "I2", to = "S2", rate = 0.2 }',
        outputs='share = "I1 / (I1 + I2)"',
    )
    times = np.arange(0, 50, 10.0)
    assert grouped.columns == ("S[child]", "S[adult]", "I[child]", "I[adult]", "share")
    np.testing.assert_allclose(solve(grouped, times).data, solve(copied, times).data, rtol=1e-9)


def test_people_move_between_places_from_row_to_column(make_model):
    travel = np.array([[0, 0.1, 0.2], [0.3, 0, 0], [0, 0.05, 0]])
    model = make_model(
        groups="place = 3",
        compartments='X = { by = "place", initial = [100, 0, 50] }',
        parameters=f'travel = {{ by = ["place", "place"], value = {travel.tolist()} }}',
        flows='a = { from = "X", to = "X", between = "place", rate = "travel" }',
    )
    wanted = [100, 0, 50] @ expm(5 * (travel - np.diag(travel.sum(axis=1))))
    np.testing.assert_allclose(solve(model, np.array([5.0])).data[:, 0, 0], wanted, rtol=1e-6)


def test_a_thousand_states_follow_the_model_without_groups(make_model):
    model = make_model(
        groups="age = 20\nplace = 25",
        compartments='S = { by = ["age", "place"], initial = 1.98 }\n'
        'I = { by = ["age", "place"], initial = 0.02, infected = true }',
        flows='a = { from = "S", to = "I", rate = "0.025 * sum(I) / sum(S + I)" }\n'
        'b = { from = "I", to = "S", rate = 0.005 }',
    )
    times = np.array([0, 300.0])
    wanted = solve(load_model("sis"), times)["I"]
    np.testing.assert_allclose(solve(model, times, keep=["I"])["I"], wanted, rtol=2e-6)
