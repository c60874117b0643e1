"""Encodings, containers and limits."""

import datetime
import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import endemica
from endemica.common.message import EndemicaError, collecting
from endemica.tables.files import extent
from endemica.tables.files.text import read_text
from endemica.tables.read import read_table

TEXT = 'title = "Dépistage à Ségou"\nseed = 1\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_text_as_notepad_saves_it(tmp_path, encoding):
    path = tmp_path / "study.toml"
    path.write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
    with collecting() as notes:
        assert read_text(path) == TEXT
    assert bool(notes) == (encoding == "cp1252")


def test_a_western_letter_pasted_into_utf8(tmp_path):
    (path := tmp_path / "a.txt").write_bytes("Ségou ".encode() + "Kéniéba".encode("cp1252"))
    assert read_text(path) == "Ségou Kéniéba"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Москва", "cp1251"), ("北京市", "gbk"), ("븅식뀐 씽끄", "cp949"), ("Ségou", "mac-roman")],
)
def test_other_code_pages_are_refused_rather_than_garbled(tmp_path, text, encoding):
    (path := tmp_path / "a.txt").write_bytes(f"area\n{text}\n".encode(encoding))
    with pytest.raises(EndemicaError, match=r"line 2: .*encoding"):
        read_text(path)


def test_files_that_cannot_be_opened(tmp_path, write):
    write("study.toml.txt", "x" * 20)
    with pytest.raises(EndemicaError, match=r"no such file.\n.*study\.toml\.txt"):
        read_text(tmp_path / "study.toml")
    with pytest.raises(EndemicaError, match="folder"):
        read_text(tmp_path)
    with pytest.raises(EndemicaError, match="too large"):
        read_text(tmp_path / "study.toml.txt", limit=10)


def text_form(separator, encoding, number=str, day=str, end="\n", pack=bytes):
    def save(rows, path):
        def cell(value):
            if isinstance(value, datetime.date):
                return f'"{day(value)}"'
            return "NA" if value is None else f'"{number(value) if value != str(value) else value}"'

        text = "".join(separator.join(map(cell, row)) + end for row in rows)
        path.write_bytes(pack(text.encode(encoding)))

    return save


def zipped(data):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.csv", data)
    return stream.getvalue()


def save_xls(rows, path):
    sheet = (book := xlwt.Workbook()).add_sheet("data")
    dated = xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            sheet.write(i + 2, j + 1, value, *[dated] * isinstance(value, datetime.date))
    book.save(path)


def save_sheet(rows, path):
    padded = [row + [None] * (max(map(len, rows)) - len(row)) for row in rows]
    pd.DataFrame(padded).to_excel(path, header=False, index=False)


def french(value):
    return f"{value:,}".replace(",", "\u00a0").replace(".", ",")


FORMS = {
    "plain.csv": text_form(",", "utf-8"),
    "marked.csv": text_form(",", "utf-8-sig", day=lambda day: f"{day:%b %d, %Y}", end="\r\n"),
    "french.csv": text_form(";", "cp1252", french, lambda day: f"{day:%d/%m/%Y}"),
    "unicode.txt": text_form("\t", "utf-16", day=lambda day: str(day.toordinal() - 693594)),
    "packed.csv.gz": text_form(",", "utf-8", pack=gzip.compress),
    "packed.zip": text_form("|", "utf-8", end="\r", pack=zipped),
    "book.xlsx": save_sheet,
    "book.ods": save_sheet,
    "book.xls": save_xls,
}
VALUES = st.none() | st.integers(0, 10**7) | st.integers(0, 10**6).map(lambda n: n / 4)


@settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(VALUES, VALUES, VALUES), min_size=3, max_size=6),
    st.sampled_from(["long", "periods across", "areas across"]),
    st.booleans(),
)
def test_saving_a_table_in_any_form_leaves_the_result_unchanged(
    tmp_path, counts, values, layout, decorated
):
    areas = ["Ségou", "N'Djaména, Est", "Kayes"]
    values = [(1, 20, 300), *values]
    days = [datetime.date(2020, 12, 21) + datetime.timedelta(7 * i) for i in range(len(values))]
    weeks = ["{}-W{:02}".format(*day.isocalendar()) for day in days]
    series = dict(zip(areas, zip(*values, strict=True), strict=True))
    expected = {area: dict(zip(weeks, series[area], strict=True)) for area in areas}
    if layout == "long":
        rows = [["Région", "Date", "Cas"]]
        rows += [[area, *pair] for area in areas for pair in zip(days, series[area], strict=True)]
    elif layout == "periods across":
        rows = [["Région", *days], *([area, *series[area]] for area in areas)]
    else:
        rows = [["Date", *areas], *([day, *row] for day, row in zip(days, values, strict=True))]
    if decorated:
        rows = [["Cas déclarés"], [], rows[0], *rows[:0:-1], [], ["Source : données fictives"]]
    for name, save in FORMS.items():
        save(rows, tmp_path / name)
        assert counts(tmp_path / name) == expected, name


def test_standard_input(monkeypatch, counts):
    data = gzip.compress(b"year,cases\n2020,4\n")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert counts("-") == {"all": {"2020": 4}}


@pytest.fixture
def workbook(tmp_path):
    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, cells in sheets.items():
            sheet = book.create_sheet(name)
            for address, value in cells.items():
                sheet[address] = value
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook


def test_the_sheet_is_the_only_table_or_is_asked_for(workbook, counts, refusal):
    cells = {"B3": "year", "C3": "cases", "B4": 2020, "C4": 1.234, "B5": 2021, "C5": 2}
    expected = {"all": {"2020": 1.234, "2021": 2}}
    assert counts(workbook(Notes={"A1": "Read me"}, Data=cells)) == expected
    path = workbook(First=cells, Données=cells | {"C5": "two", "B6": 2022, "C6": 3})
    assert '--sheet: "First", "Données"' in refusal(path)
    assert counts(path, sheet="1") == expected
    assert "book.xlsx [Données], line 5" in refusal(path, sheet="donnees")
    assert 'no sheet "Third"' in refusal(path, sheet="Third")


def test_a_far_away_cell_is_refused_before_the_sheet_is_loaded(workbook, tmp_path, refusal):
    assert "stray cell" in refusal(workbook(Data={"A1": "year", "XFD1048576": 1}))
    with zipfile.ZipFile(tmp_path / "far.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<table:table><table:table-row table:number-rows-repeated="1000000">'
            '<table:table-cell table:number-columns-repeated="900" office:value="1"/>',
        )
    assert "stray cell" in refusal(tmp_path / "far.ods")


@pytest.mark.parametrize("pack", [gzip.compress, zipped])
def test_unpacked_size_is_limited(tmp_path, monkeypatch, refusal, pack):
    monkeypatch.setattr(extent, "UNPACKED_BYTES", 1000)
    (path := tmp_path / "big").write_bytes(pack(b"year,cases\n" + b"2020,1\n" * 200))
    assert "once unpacked" in refusal(path)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        (
            {
                "xl/sharedStrings.xml": f"<si><t>{'y' * 30_000}</t></si>",
                "xl/sheet1.xml": '<c r="A1" t="s"><v>0</v></c>' * 7_000,
            },
            "once unpacked",
        ),
        (
            {"xl/sheet1.xml": "<row>" + "<c><v>1</v></c>" * 20 + '<row r="999999"><c><v>1</v></c>'},
            "stray cell",
        ),
        (
            {
                "content.xml": '<table:table><table:table-row table:number-rows-repeated="90000">'
                f'<table:table-cell office:value-type="string"><text:p>{"y" * 3000}</text:p>'
            },
            "once unpacked",
        ),
    ],
)
def test_a_small_workbook_that_would_fill_memory_is_refused(tmp_path, refusal, members, message):
    with zipfile.ZipFile(tmp_path / "book", "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    assert message in refusal(tmp_path / "book")


def test_a_mistyped_year_does_not_fill_memory(refusal):
    rows = [(f"D{i}", day, 1) for i in range(40) for day in ("1520-01-06", "2020-01-09")]
    assert "mistyped year" in refusal(pd.DataFrame(rows, columns=["district", "date", "cases"]))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b"year,cases\n", "no rows"),
        (b"2020-01-06,5\n2020-01-13,7\n2020-01-20,7\n", "no row of column names"),
        (b"year,cases\n2020,1\n2021,1,234\n", "line 3: This row has 3 cells"),
        (b'area,year,cases\n"A,2020,1\nB,2020,2\nC,2020,3\n', "line 2: A quotation mark"),
        (b'area,year,cases\n"A\nB",2020,1\nC,2020,x1\nD,2020,3\n', "line 4"),
        (b"<html><table>", "web page"),
        (bytes(range(256)), "does not hold text"),
        (gzip.compress(b"year,cases\n2020,1\n")[:-9], "cut short"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "workbook cannot be read"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_get_one_clear_message(tmp_path, refusal, data, message):
    (path := tmp_path / "bad.csv").write_bytes(data)
    assert message in refusal(path)


CELLS = [
    *[
        "year",
        "week",
        "date",
        "cases",
        "district",
        "Total",
        "2020",
        "2021",
        "1",
        "53",
        "0",
        "1,5",
        "1.234",
        "S01",
        "jan",
        "2020-W01",
    ],
    *["", "", "2020-01-06", "13/01/2020", "201903", "43831", "NA", "Kayes", "Source: x", "age"],
]


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=5), st.booleans())
def test_any_table_is_read_or_refused(write, rows, weekly):
    path = write("any.csv", "\n".join(";".join(row) for row in rows))
    try:
        frame = endemica.tidy(path, per="week" if weekly else None)
    except EndemicaError as error:
        assert error.cure or error.problem
    else:
        assert not frame.duplicated(["area", "period"]).any()


def test_columns_are_found_by_any_spelling_and_totals_are_left_out(file):
    with collecting() as notes:
        table = read_table(file("Village,Âge ,NB_TESTÉS\nA,1,10\nB,1,5\nA,2,20\nTotal,,35\n"))
        assert table.find("tested", None, ["examined", "nb testes"]) == "NB_TESTÉS"
    assert notes == [
        "Line 5 was left out as a total of other rows.",
        'The column "NB_TESTÉS" was taken for --tested.',
    ]
    assert table.numbers("age").tolist() == [1, 1, 2]
    assert {name: rows.lines.tolist() for name, rows in table.groups(["village"]).items()} == {
        "A": [2, 4],
        "B": [3],
    }
    assert table.find("id", None, ["id"], required=False) is None
    with pytest.raises(EndemicaError, match='Did you mean "Village"'):
        table.find("by", "vilage", [])
