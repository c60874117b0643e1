"""A report as data, and its writing as one HTML file that opens offline.

Every string is plain text, already translated and formatted. None is ever read as markup.
"""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

import endemica
from endemica.common.folder import REPORT
from endemica.common.formats import plural
from endemica.common.language import _, language

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LONG_TABLE = 25

_NUMERIC = re.compile(r"[\s(<>≤≥≈~+−$€£-]*[\d∞]")
_DATE = re.compile(r"\d{4}-")
_DATES = re.compile(r"\d{4}-[\dW –-]{2,20}")


@dataclass(frozen=True)
class Text:
    """A paragraph. A `small` one is an aside, such as a source."""

    text: str
    small: bool = False


@dataclass(frozen=True)
class Heading:
    """A title within a section."""

    text: str


@dataclass(frozen=True)
class Bullets:
    """A list."""

    items: Sequence[str]


@dataclass(frozen=True)
class Formula:
    """One or more lines of plain-text mathematics."""

    text: str
    caption: str = ""


@dataclass(frozen=True)
class Grid:
    """A table of formatted cells. Columns of numbers are set to the right.

    `marked` holds the positions of the rows to stand out. A `folded` table opens with a click,
    and always prints; by default long ones are folded.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    marked: Collection[int] = ()
    folded: bool | None = None


@dataclass(frozen=True)
class Chart:
    """A figure, also saved as `figures/<name>`. `alt` says what it shows to one who cannot see it.

    A `raster` chart is a PNG, which is lighter when there are many thousands of marks.
    """

    name: str
    figure: "Figure"
    caption: str
    alt: str
    raster: bool = False


Block = Text | Heading | Bullets | Formula | Grid | Chart


@dataclass(frozen=True)
class Chapter:
    """A titled part of the report. One with nothing to show is left out."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Headline:
    """A number set large under the answer, with what it is and, in `detail`, its interval."""

    value: str
    label: str
    detail: str = ""


@dataclass(frozen=True)
class Page:
    """A report. `warnings` come first of all; `notes`, on how the inputs were read, come last."""

    title: str
    answer: Sequence[str]
    sections: Sequence[Chapter]
    warnings: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    subtitle: str = ""
    notes: Sequence[str] = ()


def write_page(page: Page, folder: Path) -> Path:
    """Write `report.html` and `figures/` in `folder`, and return the report's path."""
    warnings = list(dict.fromkeys(page.warnings))
    lists = (x for each in page.sections for x in each.blocks if isinstance(x, Bullets))
    said = {*warnings, *(item for each in lists for item in each.items)}
    # A note may be a sentence that the page already has, after the name of its file.
    notes = Bullets(
        [x for x in dict.fromkeys(page.notes) if said.isdisjoint((x, x.partition(": ")[2]))]
    )
    sections = [
        Chapter(section.title, blocks)
        for section in (*page.sections, Chapter(_("Notes"), [notes]))
        if (blocks := _filled(section.blocks))
    ]
    charts = [block for each in sections for block in each.blocks if isinstance(block, Chart)]
    html = _template().render(
        page=page,
        answer=[page.answer] if isinstance(page.answer, str) else page.answer,
        warnings=warnings,
        sections=sections,
        lang=language(),
        pictures=iter(_save_charts(charts, folder / "figures")),
        kind=lambda block: type(block).__name__,
        numeric=_numeric_columns,
        is_date=lambda cell: _DATES.fullmatch(str(cell)),
        is_folded=lambda grid: len(grid.rows) > LONG_TABLE if grid.folded is None else grid.folded,
        rows=lambda grid: plural("{n} row", "{n} rows", len(grid.rows)),
        figure=lambda number: _("Figure {number}.", number=number),
        words={
            "warnings": _("Read this first"),
            "answer": _("In brief"),
            "contents": _("Contents"),
            "table": _("Table"),
            "made": _("Made with Endemica {version}.", version=endemica.__version__),
        },
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / REPORT).write_text(html, encoding="utf-8", errors="replace", newline="\n")
    return folder / REPORT


def _filled(blocks: Sequence[Block]) -> list[Block]:
    """The blocks that have something to show, and the headings that have something under them."""
    kept: list[Block] = []
    for block in reversed(blocks):
        match block:
            case Heading():
                shows = bool(kept) and not isinstance(kept[-1], Heading)
            case Text() | Formula():
                shows = bool(block.text.strip())
            case Bullets():
                shows = len(block.items) > 0
            case Grid():
                shows = len(block.rows) > 0
            case Chart():
                shows = True
        if shows:
            kept.append(block)
    return kept[::-1]


def _numeric_columns(grid: Grid) -> list[bool]:
    numeric = []
    for column in zip(*grid.rows, strict=True):
        cells = [cell for cell in map(str, column) if cell.strip(" –")]
        count = sum(bool(_NUMERIC.match(cell)) and not _DATE.match(cell) for cell in cells)
        numeric.append(2 * count >= len(cells) > 0)
    return [False, *numeric[1:]]


def _save_charts(charts: list[Chart], folder: Path) -> list[str]:
    """Save each chart, and return the markup that embeds it."""
    if not charts:
        return []
    from endemica.report.pictures import save

    folder.mkdir(parents=True, exist_ok=True)
    taken: set[str] = set()
    return [
        save(chart.figure, folder, _file_stem(chart.name, taken), chart.alt, raster=chart.raster)
        for chart in charts
    ]


def _file_stem(name: str, taken: set[str]) -> str:
    """A name that every system allows, and that no other chart has, even ignoring case."""
    bare = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    base = re.sub(r"[^a-z0-9_]+", "-", bare)[:60].strip("-") or "figure"
    if re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", base):
        base += "-figure"
    stem, copy = base, 1
    while stem in taken:
        copy += 1
        stem = f"{base}-{copy}"
    taken.add(stem)
    return stem


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("endemica.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["next"] = next
    return environment.get_template("page.html")
