"""A chart, drawn and laid out, as the content of an SVG or a PNG file."""

import io
import re
import warnings
from typing import Any

from matplotlib.text import Text

from endemica.report.charts import Figure, letters, style, wrap
from endemica.report.page import Chart
from endemica.report.ticks import localise

RASTER_DPI = 170


def png(chart: Chart) -> bytes:
    return _saved(chart, "png", ("Software",))


def svg(chart: Chart, salt: str) -> str:
    """The `salt` makes its identifiers the same at each run, and distinct within a page."""
    return _compact(_saved(chart, "svg", ("Creator", "Date", "Format", "Type"), salt).decode())


def _saved(chart: Chart, kind: str, unsigned: tuple[str, ...], salt: str | None = None) -> bytes:
    buffer = io.BytesIO()
    with style({"svg.hashsalt": salt}), warnings.catch_warnings():
        # The browser draws an SVG's text, with its own fonts for the scripts that ours lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        finish(figure := chart.draw())
        figure.savefig(buffer, format=kind, dpi=RASTER_DPI, metadata=dict.fromkeys(unsigned))
    return buffer.getvalue()


def finish(figure: Figure) -> None:
    """Localise the ticks left to Matplotlib, fold long titles, and lay out."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            localise(axis)
        if spec := axes.get_subplotspec():
            rows, columns = spec.get_gridspec().get_geometry()
            texts = (x for x in axes.get_children() if isinstance(x, Text))
            titles = (text for text in texts if text not in axes.texts)
            for text in (axes.xaxis.label, *titles):
                _fold(text, figure.get_figwidth() / columns - 0.8)
            _fold(axes.yaxis.label, figure.get_figheight() / rows - 0.6)
    # Laying out here, once, spares the trial drawing that saving would otherwise make.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)


def _fold(text: Any, inches: float) -> None:
    bold = 1.12 if text.get_fontweight() == "bold" else 1
    text.set_text(wrap(text.get_text(), letters(inches, text.get_fontsize() * bold)))


def _compact(svg: str) -> str:
    """Drop the prologue, what XML forbids, identifiers that repeat, and digits no eye can see."""
    svg = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "", svg[svg.index("<svg") :])
    svg = re.sub(r'<g id="[a-zA-Z0-9_.]+_\d+"', "<g", svg)
    return re.sub(r'(<path (?:id="\w+" )?d=")([^"]*)', _shorten_path, svg)


def _shorten_path(found: re.Match[str]) -> str:
    return found[1] + " ".join(re.sub(r"(\.\d\d)\d+", r"\1", found[2]).split())
