import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from endemica.common.message import speaking
from endemica.report import charts
from endemica.report.page import (
    Bullets,
    Chapter,
    Chart,
    Date,
    Formula,
    Grid,
    Heading,
    Headline,
    Numbers,
    Page,
    Text,
    pruned,
)
from endemica.report.results_folder import RENDERERS, write_page

TYPED = "_<script>alert(1)</script> $x_1$ {{ 7 * 7 }} β é &amp;"
LONG = "Zone de santé de la rive gauche du fleuve et de ses îles, toutes formations confondues"


def draw(axes):
    weeks = np.arange(1, 53)
    axes.plot(weeks, weeks**3, label=TYPED, **charts.series(0))
    charts.band(axes, weeks, weeks**3 / 2, weeks**3 * 2, label=LONG * 2)
    axes.set(title=LONG * 2, xlabel=TYPED, ylabel=LONG, yscale="log")
    axes.annotate(r"$\broken{$", (10, 10))


def chart(name="cases", **options):
    return Chart(name, charts.one_panel(draw), TYPED, f'"{TYPED}', **options)


def sample():
    header = [TYPED, *[Numbers("Cases a year")] * 8]
    wide = Grid(header, [[f"Area {n}", *["1,234.5"] * 8] for n in range(60)])
    return Page(
        TYPED,
        [f"Answer {TYPED}"],
        [
            Chapter(TYPED, [Text("x" * 300), chart(), Bullets([TYPED]), Formula(TYPED * 4)]),
            Chapter("Nothing here", [Heading("Nor here"), Text(" "), Bullets([]), Grid(["a"], [])]),
            Chapter("Tables", [Heading(TYPED), wide, chart(raster=True)]),
        ],
        warnings=[f"Warning {TYPED}"],
        headlines=[Headline("19", TYPED, TYPED)],
        notes=["A guess.", f"Warning {TYPED}"],
    )


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    with speaking("fr"):
        return write_page(sample(), tmp_path_factory.mktemp("mes résultats"))


def test_a_browser_shows_the_users_text_as_typed_and_finds_no_fault(report, browse):
    seen = browse(report)
    assert seen.lang == "fr"
    assert seen.text.count(f"Warning {TYPED}") == 1
    assert seen.text.index(f"Warning {TYPED}") < seen.text.index(f"Answer {TYPED}")
    assert seen.labels.count(TYPED) == 2
    assert {r"$\broken{$", "10\N{NARROW NO-BREAK SPACE}000"} <= set(seen.labels)


def test_a_long_table_is_folded_on_screen_and_prints(report, browse, browser):
    assert "Area 59" in browse(report).text
    browser.resize(1000, "screen")
    assert "Area 59" not in browser.evaluate("document.body.innerText")
    browser.evaluate("document.querySelector('.fold label').click() ?? 0")
    assert "Area 59" in browser.evaluate("document.body.innerText")


def test_the_browser_check_finds_faults(browser, write):
    page = write(
        "bad.html",
        '<script></script><img src="beside.png"><p style="width: 3000px">wide</p>'
        '<section><h2>Bare</h2></section><svg aria-label="a"><text x="-50" y="20">cut</text></svg>',
    )
    assert set(browser.inspect(page).faults) == {
        "has a <script> element",
        "has no language",
        "a figure has no text",
        "empty section: Bare",
        "clipped label: cut",
        "is too wide for a phone",
        "is too wide for A4",
        f"asks for {(page.parent / 'beside.png').as_uri()}",
    }


def test_the_file_stands_alone_and_drops_what_is_empty(report):
    html = report.read_text(encoding="utf-8")
    for absent in ("<script", "http:", "https:", "Nothing here", "Nor here"):
        assert absent not in html


def test_figures_are_saved_as_files_that_open(report):
    figures = report.parent / "figures"
    assert sorted(path.name for path in figures.iterdir()) == ["cases-2.png", "cases.svg"]
    assert TYPED in ElementTree.parse(figures / "cases.svg").getroot().itertext()


def test_the_same_page_gives_the_same_bytes(report, tmp_path):
    with speaking("fr"):
        assert write_page(sample(), tmp_path).read_bytes() == report.read_bytes()


def test_any_name_makes_a_file_name_of_its_own(tmp_path):
    names = ["../Ségou", "SEGOU", "東", "nul"]
    blocks = [Chart(name, charts.one_panel(lambda axes: None), "", "alt") for name in names]
    write_page(Page("Title", [], [Chapter("Charts", blocks)]), tmp_path)
    stems = {path.stem for path in (tmp_path / "figures").iterdir()}
    assert stems == {"segou", "segou-2", "figure", "nul-figure"}


def test_a_page_is_drawn_again_alike_and_in_its_own_language(report, tmp_path):
    with speaking("fr"):
        page = sample()
    with speaking("en"):
        for _time in range(2):
            assert write_page(page, tmp_path).read_bytes() == report.read_bytes()


def test_another_renderer_gets_the_pruned_page(tmp_path, monkeypatch):
    def titles(page, path):
        path.write_text("/".join(chapter.title for chapter in page.chapters))

    monkeypatch.setitem(RENDERERS, "report.txt", titles)
    chapters = [Chapter("Full", [Text("Words.")]), Chapter("Empty", [Heading("Bare")])]
    write_page(Page("Title", [], chapters, notes=["A guess."]), tmp_path)
    assert (tmp_path / "report.txt").read_text() == "Full/Notes"


def test_pruning_says_each_thing_once():
    notes = ["cases.csv: Listed.", "Doubt.", "A guess.", "A guess."]
    chapter = Chapter("One", [Bullets(["Listed."])])
    page = pruned(Page("Title", [], [chapter], warnings=["Doubt."] * 2, notes=notes))
    assert page.warnings == ["Doubt."]
    assert page.chapters == [chapter, Chapter("Notes", [Bullets(["A guess."])])]
    assert pruned(page) == page


def test_a_cell_is_aligned_by_its_kind_and_not_by_its_text(tmp_path):
    header = ["Area", "Place", Numbers("Cases"), Numbers("Deaths"), "Since", "Code"]
    row = ["North", "1st district", "almost 0", "–", Date("2020-W01"), "2020-12"]
    page = Page("Title", [], [Chapter("Table", [Grid(header, [row])])])
    html = write_page(page, tmp_path).read_text(encoding="utf-8")
    assert re.findall(r'<td(?: class="(\w+)")?>', html) == ["", "n", "", "date", ""]


def test_a_table_drops_its_blank_columns():
    grid = Grid(["Name", "Unit", "Value", "Note"], [["a", "", "–", ""], ["b", "", "2", "–"]])
    assert grid.without_blanks(2).header == ["Name", "Unit", "Value"]
    assert grid.without_blanks(1).rows == [["a", "–"], ["b", "2"]]
    assert Grid(grid.header, grid.rows[:1]).without_blanks(1).rows == []


def test_a_page_is_built_with_neither_matplotlib_nor_jinja(tmp_path):
    code = """
import sys
import endemica.surveillance.excess.page, endemica.surveillance.watch.page
from endemica.report.page import Chart, pruned
from endemica.study.examples import locate
from endemica.study.load import load_study
from endemica.study.page import study_page
from endemica.study.pipeline import run_study

page = pruned(study_page(run_study(load_study(locate("djoumouna"))), []))
assert any(isinstance(block, Chart) for chapter in page.chapters for block in chapter.blocks)
print(sorted({"matplotlib", "jinja2"} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout == "[]\n"
