"""A page as one HTML file that opens offline, with a copy of each chart in `figures/`."""

import base64
import re
import unicodedata
from functools import cache, partial
from html import escape
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

import endemica
from endemica.common.formats import plural
from endemica.common.language import _
from endemica.report.page import LONG_TABLE, Chart, Page


def render(page: Page, path: Path) -> None:
    html = _template().render(
        page=page,
        picture=partial(_embed, folder=path.with_name("figures"), taken=set()),
        kind=lambda node: type(node).__name__,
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
    path.write_text(html, encoding="utf-8", errors="replace", newline="\n")


def _embed(chart: Chart, folder: Path, taken: set[str]) -> str:
    """Save the chart in `folder`, and return safe HTML that shows it."""
    # A page with no chart is spared the loading of Matplotlib.
    from endemica.report.pictures import png, svg

    folder.mkdir(exist_ok=True)
    stem, label = _file_stem(chart.name, taken), escape(chart.alt)
    if chart.raster:
        (folder / f"{stem}.png").write_bytes(data := png(chart))
        return f'<img alt="{label}" src="data:image/png;base64,{base64.b64encode(data).decode()}">'
    (folder / f"{stem}.svg").write_text(text := svg(chart, stem), encoding="utf-8", newline="\n")
    opening, body = text.split(">", 1)
    box = opening.split('viewBox="')[1].split('"')[0]
    return f'<svg role="img" aria-label="{label}" viewBox="{box}">{body}'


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
    return Environment(
        loader=PackageLoader("endemica.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    ).get_template("page.html")
