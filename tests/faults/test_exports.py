"""Workbooks and DHIS2's exports, and CSV that is written for a spreadsheet."""

import io
import os
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

import endemica
from endemica.cli.printing import show
from endemica.common.message import EndemicaError, muted
from endemica.tables.read import read_table

NOT_CALCULATED = "(?s)formulas were not calculated.*Open it in a spreadsheet and save it"


def read(source, **options):
    """The counts, and what was said with its level."""
    with muted() as said:
        observed = endemica.tidy(source, **options)["observed"].tolist()
    return observed, "\n".join(f"{each.level}: {each}" for each in said)


@pytest.fixture
def workbook(tmp_path):
    """A sheet of these rows from C3 on, after another. A pair is a formula and its result."""

    def workbook(rows, prepare=lambda sheet: None):
        with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
            book.add_worksheet("notes").write(0, 0, "=1+1")
            sheet = book.add_worksheet("counts")
            for i, row in enumerate(rows, start=2):
                for j, cell in enumerate(row, start=2):
                    if isinstance(cell, tuple):
                        sheet.write_formula(i, j, cell[0], None, cell[1])
                    else:
                        sheet.write(i, j, cell)
            prepare(sheet)
        return path

    return workbook


def weekly(first, second):
    return [["week", "cases", "share"], ["2024-W01", *first], ["2024-W02", *second]]


@pytest.mark.parametrize("name", ["formulas_zero.xlsx", "formulas_blank.xlsx"])
def test_formulas_with_no_result_are_never_zero_or_blank(faults, name):
    faults("assumptions")
    with pytest.raises(EndemicaError, match=f"(?s)line 2.*{NOT_CALCULATED[4:]}"):
        read(name)
    table = read_table(name)
    assert table.numbers(table.columns[2]).tolist() == [3, 4, 5, 6]
    with pytest.raises(EndemicaError, match=NOT_CALCULATED):
        table.numbers(table.columns[4])


@pytest.mark.parametrize(
    "rows",
    [
        weekly([4, 1], ["=D4+1", 1]),
        [["date", "cases"], ["2024-01-01", 4], ["=C4+7", 5], ["2024-01-15", 6]],
        [["district", 2020, "=D3+1", 2022], ["Kati", 4, 5, 6], ["Kita", 4, 5, 6]],
        [["year", "Kati", "Kita"], [2020, 4, "=D4*2"], [2021, 5, "=D5*2"]],
        [["year", "cases"], ["=notes!A1", "=notes!B1"], ["=notes!A2", "=notes!B2"]],
    ],
)
def test_any_formula_that_is_needed_is_refused(workbook, rows):
    with pytest.raises(EndemicaError, match=NOT_CALCULATED):
        read(workbook(rows), sheet="counts")


@pytest.mark.parametrize(
    "rows",
    [
        weekly([4, "=D4/9"], [5, "=D5/9"]),
        weekly([("=2+2", 4), ("=0", 0)], [("=2+3", 5), ("=1", 1)]),
        [*weekly([4, 1], [5, 1]), ["Total", "=SUM(D4:D5)", 2]],
        [*weekly([4, 1], [5, 1]), [None, "=SUM(D4:D5)"]],
        [["year", "Kati", "Kita", "Total"], [2020, 2, 2, "=D4+E4"], [2021, 2, 3, "=D5+E5"]],
        [["district", 2020, 2021], ["Kati", 4, 5], ["Total", "=D4", "=E4"]],
    ],
)
def test_stored_results_are_read_and_formulas_not_needed_do_no_harm(workbook, rows):
    observed, said = read(workbook(rows), by="all")
    assert observed == [4, 5]
    assert "warning" not in said


def test_zeros_that_a_spreadsheet_calculated_are_zeros(workbook, tmp_path):
    source = zipfile.ZipFile(workbook(weekly(["=1-1", 1], ["=2-2", 1])))
    with zipfile.ZipFile(saved := tmp_path / "saved.xlsx", "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert read(saved)[0] == [0, 0]


def test_a_column_of_zeros_beside_stored_results_is_doubted(workbook):
    said = read(workbook(weekly(["=2+2", ("=1", 1)], ["=2+3", ("=1", 1)])))[1]
    assert "warning: Every formula in column D gives 0" in said


def test_hidden_sheets_are_not_counted_and_are_pointed_out(faults):
    faults("assumptions")
    assert read("hidden_first_sheet.xlsx", sheet="1")[0] == [1, 2, 3]
    observed, said = read("hidden_first_sheet.xlsx", sheet="old")
    assert observed == [100, 200, 300]
    assert '"old" is hidden' in said


def test_filtered_rows_are_read_with_a_warning(workbook):
    def filtered(sheet):
        sheet.autofilter("C3:E5")
        sheet.filter_column("D", "x > 4")
        sheet.set_row(3, options={"hidden": True})

    observed, said = read(workbook(weekly([4, 1], [5, 1]), filtered))
    assert observed == [4, 5]
    assert "warning: Line 4 is hidden or filtered out" in said


def test_deleted_values_are_no_values_for_any_reader(faults):
    faults("assumptions")
    observed, said = read("deleted_values.csv")
    np.testing.assert_equal(observed, [12, np.nan, 14, 11])
    assert "Line 3 is marked as deleted" in said
    assert read_table("deleted_values.csv").numbers("value").sum() == 37
    assert read(pd.read_csv("deleted_values.csv"), per="year")[0] == [37]
    assert read("deleted_values.csv", where="deleted=true")[0] == [900]


def test_a_count_of_things_deleted_drops_no_row():
    table = pd.DataFrame({"year": [2020, 2021], "cases": [4, 5], "deleted": [1, 3]})
    assert read(table)[0] == [4, 5]


def test_an_indicator_with_a_denominator_is_not_added_up(faults):
    faults("assumptions")
    assert read("indicator.csv")[0] == [8, 9, 10]
    with pytest.raises(EndemicaError, match="is a rate or a share"):
        read("indicator.csv", per="quarter")
    assert read("indicator.csv", count="Numerator", per="quarter")[0] == [270]


@pytest.mark.parametrize("denominator", [1, "1.0", None, 0])
def test_an_indicator_that_divides_by_nothing_is_a_count(faults, denominator):
    faults("assumptions")
    table = pd.read_csv("indicator.csv").assign(Denominator=denominator)
    assert read(table, per="quarter")[0] == [27]


def test_csv_has_its_mark_at_the_start_of_a_file_only(faults, monkeypatch):
    path = faults("assumptions") / "out.csv"
    frame = endemica.tidy("accents.csv")[["area"]].head(1)
    plain = "area\nSégou\n".encode()
    source, pipe = os.pipe()
    for stream in (path.open("w"), path.open("a"), os.fdopen(pipe, "w")):
        with stream, monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", stream)
            show(frame, "csv")
    assert path.read_bytes() == b"\xef\xbb\xbf" + 2 * plain
    with io.FileIO(source) as stream:
        assert stream.read() == plain
