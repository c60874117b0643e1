"""The look of every chart, and the parts that charts share.

Matplotlib is loaded only when a chart is drawn, here and in each feature's `charts.py`. Charts use
its objects, never pyplot, and leave its settings as they found them.
"""

import math
import re
import textwrap
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from endemica.common.formats import ungrouped
from endemica.tables.time.periods import Calendar

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.axis
    import matplotlib.figure

Axes: TypeAlias = "matplotlib.axes.Axes"
Axis: TypeAlias = "matplotlib.axis.Axis"
Figure: TypeAlias = "matplotlib.figure.Figure"
_Lines = Literal["x", "y", "both", ""]

# Okabe and Ito's colours, told apart under each kind of colour blindness; their yellow is too pale.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = (
    "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9",
)  # fmt: skip
INK, GREY, PALE = "#1c2530", "#5d6874", "#e3e6ea"
PALETTE = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, INK)
DASHES = ("-", "--", "-.", ":")

WIDTH = 7.0
FONT_SIZE = 9.5
# A generous mean width of a letter, as a share of the font's size.
LETTER = 0.58

_STYLE: dict[str, Any] = {
    "font.size": FONT_SIZE,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,
    "text.color": INK,
    "svg.fonttype": "none",
    "axes.prop_cycle": f"cycler(color={PALETTE})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.axisbelow": True,
    "axes.titlesize": "medium",
    "axes.titleweight": "bold",
    "axes.titley": 1.0,
    "grid.color": PALE,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
}
_YEARS_APART = (1, 2, 5, 10, 20, 50, 100)
_UNNAMED = re.compile(r"|_nolegend_|_(child|container|line|collection)\d+")
# Matplotlib has one set of settings for the whole process.
_styling = threading.RLock()


@contextmanager
def style(extra: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Our settings inside the block, whatever the user's are."""
    import matplotlib as mpl

    with _styling, mpl.rc_context():
        settings: Any = mpl.rcParams
        for key, value in mpl.rcParamsDefault.items():
            if key != "backend":
                settings._set(key, value)
        settings.update({**_STYLE, **(extra or {})})
        yield


def one_panel(
    draw: Callable[[Axes], None], height: float = 3.4, *, grid: _Lines = "y"
) -> Callable[[], Figure]:
    """As `panels`, for one."""
    return panels(lambda _figure, each: draw(each[0]), 1, height=height, grid=grid)


def panels(
    draw: Callable[[Figure, list[Axes]], None],
    count: int,
    columns: int = 2,
    *,
    height: float = 2.5,
    grid: _Lines = "y",
    sharex: bool = False,
    sharey: bool = False,
) -> Callable[[], Figure]:
    """What makes a page-wide figure of `count` panels in reading order, for `draw` to fill.

    Each row is `height` inches high. Unless `draw` makes a legend, all that has a label gets one.
    """
    columns = min(columns, count)
    rows = math.ceil(count / columns)

    @style()
    def make() -> Figure:
        import matplotlib.figure

        figure = matplotlib.figure.Figure(figsize=(WIDTH, rows * height), layout="constrained")
        cells = figure.add_gridspec(rows, columns)
        for index in range(count):
            first = figure.axes[0] if index else None
            axes = figure.add_subplot(
                cells[index], sharex=first if sharex else None, sharey=first if sharey else None
            )
            axes.tick_params(which="both", labelsize=FONT_SIZE - 0.5)
            if grid:
                axes.grid(axis=grid)
        draw(figure, figure.axes)
        if not figure.legends and (entries := _labelled(figure)):
            legend(figure, entries)
        return figure

    return make


def series(index: int) -> dict[str, Any]:
    """The colour and dashes of the line `index`, which differ in black and white too."""
    return {"color": PALETTE[index % len(PALETTE)], "linestyle": DASHES[index % len(DASHES)]}


def band(
    axes: Axes, x: ArrayLike, low: ArrayLike, high: ArrayLike, color: str = BLUE, **look: Any
) -> None:
    """Shade an interval. Missing values leave a gap."""
    look.setdefault("alpha", 0.18)
    axes.fill_between(x, low, high, color=color, linewidth=0, **look)


def _labelled(figure: Figure) -> list[tuple[Any, str]]:
    found: dict[str, Any] = {}
    for axes in figure.axes:
        drawn: list[Any] = [*axes.lines, *axes.collections, *axes.patches, *axes.containers]
        for artist in drawn:
            # Matplotlib's own search would drop a user's label that starts with "_".
            if not _UNNAMED.fullmatch(label := str(artist.get_label() or "")):
                found.setdefault(label, artist)
    return [(artist, label) for label, artist in found.items()]


def legend(figure: Figure, entries: Sequence[tuple[Any, str]]) -> None:
    """One legend above the panels, of `entries` (artist, label)."""
    room = letters(figure.get_figwidth())
    labels = [wrap(label, room - 10) for _artist, label in entries]
    widest = max(len(line) for label in labels for line in label.split("\n"))
    columns = max(1, min(len(labels), room // (widest + 8)))
    handles = [artist for artist, _label in entries]
    figure.legend(handles, labels, loc="outside upper left", ncols=columns, columnspacing=1.5)
    extra_rows = math.ceil(len(labels) / columns) - 1
    figure.set_figheight(figure.get_figheight() + extra_rows * 1.5 * FONT_SIZE / 72)


def wrap(text: str, width: int) -> str:
    """Break a long label into lines of at most `width` letters."""
    return "\n".join(textwrap.fill(line, max(width, 8)) for line in text.split("\n"))


def shortened(name: str, most: int = 34) -> str:
    """A name on one line. A long one keeps its two ends, since either may tell it from others."""
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most - 11]}…{name[-10:]}"


def percent_axis(axis: Axis) -> None:
    """Write the shares on `axis` as percentages."""
    from endemica.report.ticks import Ticks

    axis.set_major_formatter(Ticks(percent=True))


def year_axis(axis: Axis) -> None:
    """Write the numbers on `axis` as years: whole if possible, with no thousands separator."""
    count_axis(axis)
    axis.set_major_formatter(lambda value, place: ungrouped(value))


def count_axis(axis: Axis) -> None:
    """Put the ticks of `axis` on whole numbers."""
    locator: Any = axis.get_major_locator()
    locator.set_params(integer=True, steps=[1, 2, 5, 10])


def period_axis(axes: Axes, calendar: Calendar, first: int, last: int, most: int) -> None:
    """Show the periods `first` to `last`, with at most `most` ticks, named as the tables do."""
    index = np.arange(first, last + 1)
    numbers, years = calendar.numbers(index), calendar.years(index)
    per_year = round(calendar.per_year)
    steps = [1, max(per_year // 4, 1), max(per_year // 2, 1)]
    candidates = [((numbers - 1) % step == 0) & (numbers <= per_year) for step in steps]
    candidates += [(numbers == 1) & (years % apart == 0) for apart in _YEARS_APART]
    chosen = next((each for each in candidates if each.sum() <= most), candidates[-1])
    yearly = chosen.sum() > 1 and (numbers[chosen] == 1).all()
    labels = [str(year) for year in years[chosen]] if yearly else calendar.labels(index[chosen])
    axes.set_xticks(index[chosen], labels)
    margin = 0.5 + len(index) / 100
    axes.set_xlim(first - margin, last + margin)


def letters(inches: float, size: float = FONT_SIZE) -> int:
    """How many letters fit in a line."""
    return int(inches * 72 / (size * LETTER))
