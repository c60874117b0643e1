import csv
import datetime
import errno
import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import endemica
from endemica.tables.files import write as writing
from endemica.tables.files.write import to_csv_text, to_json_text, write_csv, write_workbook

FRAME = pd.DataFrame(
    {
        "area": ["=1+1", "Ségou, Est", "@home"],
        "start": pd.to_datetime(["2020-03-02", None, "1850-01-01"]),
        "value": [-0.1 - 0.2, np.nan, np.inf],
        "count": [-3.0, 4.0, 5.0],
        "alarm": pd.array([True, None, False], dtype="boolean"),
    }
)


def test_csv_for_programs():
    assert to_csv_text(FRAME).splitlines() == [
        "area,start,value,count,alarm",
        "'=1+1,2020-03-02,-0.30000000000000004,-3,true",
        '"Ségou, Est",,,4,',
        "'@home,1850-01-01,inf,5,false",
    ]


def test_a_band_with_a_plus_sign_is_not_turned_into_a_number():
    assert to_csv_text(pd.DataFrame({"age": ["+5", "-5 ans"]})) == "age\n'+5\n'-5 ans\n"


def test_json_is_strict():
    rows = json.loads(to_json_text(FRAME), parse_constant=pytest.fail)
    assert list(rows[0].values()) == ["=1+1", "2020-03-02", -0.1 - 0.2, -3, True]
    assert [row["value"] for row in rows[1:]] == [None, None]
    assert json.loads(to_json_text(FRAME[:0])) == []


@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_csv_keeps_full_precision(values):
    rows = csv.DictReader(io.StringIO(to_csv_text(pd.DataFrame({"x": values}))))
    assert [float(row["x"]) for row in rows] == values


def test_excel_is_told_of_accents(tmp_path):
    write_csv(FRAME, tmp_path / "a.csv")
    write_csv(FRAME[:1], tmp_path / "b.csv")
    assert (tmp_path / "a.csv").read_bytes().startswith(b"\xef\xbb\xbfarea")
    assert (tmp_path / "b.csv").read_bytes().startswith(b"area")


def test_guarded_text_reads_back_as_typed(tmp_path):
    names = ["=cmd()", "+A", "-B", "@C", "<script>"]
    first = endemica.tidy(pd.DataFrame({"area": names, "year": 2020, "cases": 1.234}))
    write_csv(first, tmp_path / "a.csv")
    write_workbook({"counts": first}, tmp_path / "a.xlsx")
    for name in ("a.csv", "a.xlsx"):
        pd.testing.assert_frame_equal(endemica.tidy(tmp_path / name), first)


def test_workbook_cells_have_their_types(tmp_path):
    write_workbook({"a/b": FRAME, "A:B": FRAME[:0]}, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["a b", "A B (2)"]
    sheet = book["a b"]
    assert [cell.data_type for cell in sheet[2]] == ["s", "d", "n", "n", "b"]
    assert [cell.value for cell in sheet[2]][:2] == ["=1+1", datetime.datetime(2020, 3, 2)]
    assert [cell.value for cell in sheet[3]] == ["Ségou, Est", None, None, 4, None]
    assert sheet["B4"].value == "1850-01-01"
    assert sheet.freeze_panes == "A2"
    assert sheet.column_dimensions["A"].width > len("Ségou, Est")


def test_rows_past_a_sheets_end_go_on_in_another(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(writing, "SHEET_ROWS", 3)
    write_workbook({"runs": pd.DataFrame({"x": range(5)})}, tmp_path / "a.xlsx")
    sheets = pd.read_excel(tmp_path / "a.xlsx", sheet_name=None, engine="openpyxl")
    assert [sheet["x"].tolist() for sheet in sheets.values()] == [[0, 1], [2, 3], [4]]
    assert "3 sheets" in caplog.text


def test_a_disk_that_fills_as_the_workbook_closes_is_the_systems_error(tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("xlsxwriter.packager.Packager._create_package", full)
    with pytest.raises(OSError, match="No space"):
        write_workbook({"cases": pd.DataFrame({"n": [1, 2]})}, tmp_path / "results.xlsx")
    assert list(tmp_path.iterdir()) == []
