from xml.etree import ElementTree

import numpy as np
import pytest

from endemica.common.errors import speaking
from endemica.report import charts
from endemica.report.page import (
    Bullets,
    Chapter,
    Chart,
    Formula,
    Grid,
    Heading,
    Headline,
    Page,
    Text,
    write_page,
)  # fmt: skip

TYPED = "_<script>alert(1)</script> $x_1$ {{ 7 * 7 }} β é &amp;"
LONG = "Zone de santé de la rive gauche du fleuve et de ses îles, toutes formations confondues"


def chart(name="cases", **options):
    figure, axes = charts.new_figure()
    weeks = np.arange(1, 53)
    axes.plot(weeks, weeks**3, label=TYPED, **charts.series(0))
    charts.band(axes, weeks, weeks**3 / 2, weeks**3 * 2, label=LONG * 2)
    axes.set(title=LONG * 2, xlabel=TYPED, ylabel=LONG, yscale="log")
    axes.annotate(r"$\broken{$", (10, 10))
    charts.legend(figure)
    return Chart(name, figure, TYPED, f'"{TYPED}', **options)


def sample():
    wide = Grid(
        [TYPED, *["Cases a year"] * 8], [[f"Area {n}", *["1,234.5"] * 8] for n in range(60)]
    )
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
    blocks = [Chart(name, charts.Figure(), "", "alt") for name in names]
    write_page(Page("Title", [], [Chapter("Charts", blocks)]), tmp_path)
    stems = {path.stem for path in (tmp_path / "figures").iterdir()}
    assert stems == {"segou", "segou-2", "figure", "nul-figure"}
