"""Lists with a row for each person."""

import numpy as np
import pandas as pd
import pytest

import endemica
from endemica.common.message import EndemicaError, muted
from endemica.tables.count_column.line_list import outcome_column
from endemica.tables.read import read_table

PEOPLE = {
    "id": [11, 12, 15, 17, 18, 19],
    "onset": pd.to_datetime(["2023-01-02"] * 3 + ["2023-01-03"] * 3),
    "sex": list("MFMFFM"),
    "age": [3, 40, 7, 1, 22, 9],
}


def read(columns, **options):
    """The counts of the two days, and all that was said, by level."""
    with muted() as said:
        observed = endemica.tidy(pd.DataFrame(columns), **options)["observed"].tolist()
    levels = ("note", "warning")
    return observed, *(" ".join(str(m) for m in said if m.level == level) for level in levels)


@pytest.mark.parametrize(
    "measured",
    [
        {"pb": [244, 232, 123, 110, 150, 180]},
        {"Temperature": [38.5, 39, 37, 40, 38, 38], "weight_kg": [12, 60, 20, 9, 55, 25]},
        {"xyz": [244, 232, 123, 110, 150, 180]},
        {"fever": [1, 0, 1, 1, 0, 1], "cough": [0, 0, 1, 1, 0, 1]},
    ],
)
def test_measurements_are_not_counts(measured):
    observed, notes, warnings = read(PEOPLE | measured)
    assert (observed, warnings) == ([3, 3], "")
    assert f'"{next(iter(measured))}"' in notes


def test_a_list_needs_no_identifier_and_no_english():
    columns = {"date": PEOPLE["onset"], "sexo": PEOPLE["sex"], "edad": PEOPLE["age"]}
    assert read(columns | {"peso": [12, 60, 20, 9, 55, 25]})[0] == [3, 3]


@pytest.mark.parametrize(
    "columns",
    [
        {"sexe": PEOPLE["sex"], "pb": [110, 120, 131, 140, 99, 150]},
        {"district": "Kati", "MUAC (mm)": [110, 120, 131, 140, 99, 150]},
        {"district": "Kati", "Lfd": [1, 2, 3, 4, 5, 6]},
        {"case_number": [101, 105, 133, 144, 90, 7], "sex": PEOPLE["sex"]},
    ],
)
def test_a_short_list_is_known_by_its_one_figure(columns):
    assert read({"date": PEOPLE["onset"]} | columns)[0] == [3, 3]


def test_yearly_figures_by_sex_with_a_row_number_are_no_list():
    columns = {"id": [1, 2, 3], "year": [2020, 2021, 2022], "sex": "F"}
    assert read(columns | {"xyz": [1.5, 2.5, 4]})[0] == [1.5, 2.5, 4]
    assert read(columns | {"deaths": [0, 1, 0]})[0] == [0, 1, 0]


@pytest.mark.parametrize("name", ["Anzahl", "cases", "Fallzahl"])
def test_rows_that_may_each_be_several_people_are_not_counted_as_one(name):
    with pytest.raises(EndemicaError, match="--count rows"):
        read(PEOPLE | {name: [1, 1, 3, 1, 2, 1]})


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        (True, False),
        (1, 0),
        ("Yes", "no"),
        ("oui", "NON"),
        ("Y", "N"),
        ("VRAI", "FAUX"),
        ("Sí", "No"),
    ],
)
def test_the_yeses_are_counted(yes, no):
    observed, notes, warnings = read(PEOPLE | {"x": [yes, no, yes, no, None, yes]}, count="x")
    assert observed == [2, 1]
    assert "For 1 person" in notes
    assert "understood" not in warnings


def test_true_and_false_need_no_other_sign_of_a_list():
    columns = {"onset": pd.date_range("2023-01-02", periods=4), "died": [True, False, True, False]}
    assert read(columns, count="died")[0] == [1, 0, 1, 0]


@pytest.mark.parametrize(
    "outcomes",
    [
        ["died", "mort", "recovered", "Death", "guéri", "Guérie"],
        ["DCD", "Décédé à domicile", "vivant", "décédée", "non décédé", "Transféré"],
        ["Óbito", "Fallecido", "Cura", "dead", "not dead", "lost to follow-up"],
        list("DDADAA"),
    ],
)
def test_deaths_are_read_from_the_outcome(outcomes):
    columns = PEOPLE | {"outcome": outcomes}
    observed, _notes, warnings = read(columns, count="outcome")
    assert observed == [2, 1]
    assert "understood" not in warnings
    assert outcome_column(read_table(pd.DataFrame(columns))) == "outcome"


def test_an_unknown_outcome_is_stated():
    outcomes = ["died", "xyz", "alive", "alive", "alive", "alive"]
    observed, _notes, warnings = read(PEOPLE | {"status": outcomes}, count="status")
    assert observed == [1, 0]
    assert 'not known: "xyz"' in warnings


def test_only_a_column_about_death_is_the_outcome():
    answers = ["oui", "non"] * 3
    assert outcome_column(read_table(pd.DataFrame(PEOPLE | {"survived": answers}))) is None
    assert outcome_column(read_table(pd.DataFrame(PEOPLE | {"Décès": answers}))) == "Décès"


def test_a_sex_is_no_answer():
    with pytest.raises(EndemicaError, match="is not a number"):
        read(PEOPLE | {"sex": list("FFFFFM")}, count="sex")


def test_counts_by_outcome_are_not_read_as_people():
    columns = {"date": ["2023-01-02"] * 2, "outcome": ["died", "recovered"], "cases": [4, 90]}
    with pytest.raises(EndemicaError, match='--count "cases"'):
        read(columns, count="outcome")


@pytest.mark.parametrize("count", [None, "rows"])
def test_repeated_rows_are_stated_and_counted(count):
    table = pd.DataFrame(PEOPLE).iloc[[0, 1, 2, 3, 4, 5, 0, 1, 5]].reset_index(drop=True)
    table.loc[8, "age"] = 10
    observed, _notes, warnings = read(table, count=count)
    assert observed == [5, 4]
    assert '3 rows repeat a value of "id", from line 8 on (exact copies: 2)' in warnings


def test_moissala(public_data):
    path = public_data / "outbreaks/moissala_measles_linelist_fr.csv"
    raw = pd.read_csv(path).query("date_debut < '2024'")
    assert outcome_column(read_table(path)) == "issue"
    assert np.nansum(read(raw)[0]) == 5140
    deaths = raw["issue"].isin(["died", "mort", "death"]).sum()
    assert np.nansum(read(raw, count="issue")[0]) == deaths
