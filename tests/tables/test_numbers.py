import math

import numpy as np
import pytest
from babel.numbers import format_decimal
from hypothesis import given, settings
from hypothesis import strategies as st

from endemica.common.message import EndemicaError, collecting
from endemica.tables.numbers import parse_number
from endemica.tables.read import read_table


@pytest.fixture
def table(file):
    def table(*texts, separator=";", **options):
        rows = "".join(f'A{separator}"{text}"\n' for text in texts)
        return read_table(file(f"site{separator}x\n{rows}"), **options)

    return table


@pytest.mark.parametrize(
    ("text", "value", "flag"),
    [
        ("12,5", 12.5, ""),
        ("1 234,5", 1234.5, ""),
        ("1\u202f234\u00a0567", 1234567, ""),
        ("1'234", 1234, ""),
        ("1,234.5", 1234.5, ""),
        ("1.234.567", 1234567, ""),
        ("12,34,567", 1234567, ""),
        ("0,125", 0.125, ""),
        ("−3", -3, ""),
        ("1,5E-3", 0.0015, ""),
        ("57 %", 0.57, ""),
        ("１２", 12, ""),
        ("153 p", 153, "p"),
        ("2s", 2, "s"),
        ("12 (e)", 12, "e"),
        ("7*", 7, "*"),
        ("153²", 153, "²"),
        ("1 200 [900-1 500]", 1200, "[900-1 500]"),
    ],
)
def test_numbers_as_typed(table, text, value, flag):
    read = table(text, "1")
    assert (read.numbers("x")[0], read.flags("x")[0]) == (value, flag)


@pytest.mark.parametrize(
    "text", ["", "NA", "n/a", "No data", ":", ": c", "...", "…", "-", "ND", "#DIV/0!", "<5", "NaN"]
)
def test_missing_is_never_zero(table, text):
    np.testing.assert_array_equal(table("0", text, "1").numbers("x"), [0, np.nan, 1])


@pytest.mark.parametrize(
    "text",
    ["5k", "1.2M", "about 12", "12 34", "1,23,4", "3-5", "inf", "1e999", "1½", "1_000", "1O"],
)
def test_what_is_not_a_number_is_refused_with_its_line(table, text):
    with pytest.raises(EndemicaError, match=r"line 3: .* is not a number"):
        table("1", text, "2").numbers("x")


def test_three_figures_after_a_mark_need_evidence(table):
    with pytest.raises(EndemicaError, match="--decimal"):
        table("987", "1.234").numbers("x")
    assert table("987", "1.234", decimal=",").numbers("x")[1] == 1234
    assert table("987", "1.234", decimal=".").numbers("x")[1] == 1.234
    assert table("2,5", "1.234").numbers("x")[1] == 1234
    assert table("2,5", "1,234").numbers("x")[1] == 1.234
    with pytest.raises(EndemicaError, match="--decimal"):
        table("2.5", decimal=",").numbers("x")


def test_between_commas_the_decimal_mark_is_a_point_and_this_is_said(table):
    with collecting() as notes:
        assert table("987", "1,234", separator=",").numbers("x")[1] == 1234
    assert '"1,234" was read as 1234' in notes[0]
    with pytest.raises(EndemicaError, match="--decimal"):
        table("5678", "1,234", separator=",").numbers("x")


@settings(max_examples=150)
@given(
    st.decimals(-(10**10), 10**10, places=3),
    st.sampled_from([("en", "point"), ("fr", "comma"), ("de", "comma")]),
)
def test_numbers_written_by_babel_read_back(value, locale):
    figure = parse_number(format_decimal(value, locale=locale[0]))
    assert getattr(figure, locale[1]) == float(value)


@settings(max_examples=400)
@given(st.text("0123456789.,' -+eE%p*[]()²½\u00a0１", max_size=10) | st.text(max_size=8))
def test_any_text_is_a_finite_number_or_is_not_one(text):
    figure = parse_number(text)
    assert figure is None or not (math.isinf(figure.point) or math.isinf(figure.comma))
    if figure and not figure.missing and text.isascii():
        try:
            assert figure.point == float(text)
        except ValueError:
            assert set(text) & set(",' %*[(pe") or figure.flag or text.count(".") > 1
