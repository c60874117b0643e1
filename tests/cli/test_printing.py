import json
import sys

import numpy as np
import pandas as pd
import pytest

from endemica.cli.printing import show
from endemica.common.message import speaking

FRAME = pd.DataFrame(
    {
        "area": ["[bold]Ségou", "a\nb\x1b"],
        "year": [2020, 2021],
        "time": [1974.25, 1975.0],
        "start": pd.to_datetime(["2020-03-02", None]),
        "observed": [12345, 7],
        "expected": [0.123456789, np.nan],
        "alarm": pd.array([True, None], dtype="boolean"),
    }
)


def test_a_table_for_people(capsys):
    show(FRAME)
    assert capsys.readouterr().out.splitlines() == [
        "area         year     time  start       observed  expected  alarm",
        "───────────  ────  ───────  ──────────  ────────  ────────  ─────",
        "[bold]Ségou  2020  1974.25  2020-03-02    12,345    0.1235  yes",
        "a b\\x1b      2021     1975  –                  7         –  –",
    ]


def test_french_changes_numbers_and_not_column_names(capsys):
    with speaking("fr"):
        show(FRAME)
    header, _rule, first, _second = capsys.readouterr().out.splitlines()
    assert header.split() == list(FRAME)
    assert first.split()[1:] == ["2020", "1974,25", "2020-03-02", "12", "345", "0,1235", "oui"]


def test_formats_for_programs_ignore_the_language(capsys):
    with speaking("fr"):
        show(FRAME, "json")
        assert json.loads(capsys.readouterr().out)[0]["expected"] == 0.123456789
        show(FRAME, "csv")
        assert "12345,0.123456789,true" in capsys.readouterr().out


def test_a_long_table_shows_its_ends_and_says_so(capsys):
    show(pd.DataFrame({"run": np.arange(300_000)}))
    lines = [line.strip() for line in capsys.readouterr().out.splitlines()]
    assert lines[2:-1] == [*map(str, range(20)), "…", *map(str, range(299_980, 300_000))]
    assert "300,000 rows" in lines[-1]
    assert "--format csv" in lines[-1]


def test_an_empty_table_says_so(capsys):
    show(FRAME.iloc[:0])
    assert capsys.readouterr().out.endswith("The table has no rows.\n")


@pytest.mark.parametrize("columns", [50, 72])
def test_text_folds_to_the_terminal_and_loses_nothing(capsys, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    show(pd.DataFrame({"value": [123456789.0], "note": ["word " * 40]}))
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) < columns
    assert out.count("word") == 40
    assert "123,456,789" in out
