"""A report as data, which a renderer turns into a file.

Every string is plain text, already translated and formatted. None is ever read as markup.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

from endemica.common.formats import UNKNOWN
from endemica.common.language import _, language
from endemica.common.message import doubts
from endemica.report.charts import Figure

LONG_TABLE = 25


@dataclass(frozen=True)
class Text:
    """A paragraph. A `small` one is an aside, such as a source."""

    text: str
    small: bool = False


@dataclass(frozen=True)
class Heading:
    """A title within a chapter."""

    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Formula:
    """One or more lines of plain-text mathematics."""

    text: str
    caption: str = ""


class Numbers(str):
    """The heading of a column of numbers, which is set to the right."""


class Date(str):
    """A cell that holds a date, a period or a span of them, and is kept on one line."""


@dataclass(frozen=True)
class Grid:
    """A table of formatted cells. The first column names the rows.

    `marked` holds the positions of the rows to stand out. A `folded` table opens with a click,
    and always prints; by default long ones are folded.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    marked: Collection[int] = ()
    folded: bool | None = None

    def is_blank(self, column: int) -> bool:
        return all(row[column] in ("", UNKNOWN) for row in self.rows)

    @property
    def numeric(self) -> list[bool]:
        """Whether each column has numbers to align."""
        return [isinstance(x, Numbers) and not self.is_blank(j) for j, x in enumerate(self.header)]

    def without_blanks(self, start: int) -> "Grid":
        """Without its blank columns from `start` on, and with no rows if only names are left."""
        kept = [j for j in range(len(self.header)) if j < start or not self.is_blank(j)]
        rows = [[row[j] for j in kept] for row in self.rows] if len(kept) > 1 else []
        return replace(self, header=[self.header[j] for j in kept], rows=rows)


@dataclass(frozen=True)
class Chart:
    """A figure, also saved as `figures/<name>`. `alt` says what it shows to one who cannot see it.

    `draw` makes a new figure at each call. A `raster` chart is a PNG, which is lighter when there
    are many thousands of marks.
    """

    name: str
    draw: Callable[[], Figure]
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
class Part:
    """What a section of a study adds to its page. `answer` is a few plain sentences."""

    answer: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    warnings: Sequence[str] = ()
    chapters: Sequence[Chapter] = ()

    def in_support(self) -> "Part":
        """With its answer at the head of its own chapter, unless it has something to warn of."""
        if self.warnings or not self.answer:
            return self
        first, *others = self.chapters
        lead = " ".join(self.answer)
        rest = [x for x in first.blocks if not (isinstance(x, Text) and x.text in lead)]
        return Part(chapters=[Chapter(first.title, [Text(lead), *rest]), *others])


@dataclass(frozen=True)
class Page:
    """A report. `warnings` come first of all; `notes`, on how the inputs were read, come last.

    A note that is a `Doubt` joins the warnings.
    `lang` is the language of its texts, in which it is also drawn and rendered.
    """

    title: str
    answer: Sequence[str]
    chapters: Sequence[Chapter]
    warnings: Sequence[str] = ()
    headlines: Sequence[Headline] = ()
    subtitle: str = ""
    notes: Sequence[str] = ()
    lang: str = field(default_factory=language)

    @property
    def all_warnings(self) -> list[str]:
        own = dict.fromkeys(self.warnings)
        return [*own, *_unsaid(doubts(self.notes), own)]


def _unsaid(notes: Iterable[str], said: Collection[str]) -> list[str]:
    """A note may be a sentence that the page already has, after the name of its file."""
    return [x for x in dict.fromkeys(notes) if x not in said and x.partition(": ")[2] not in said]


def pruned(page: Page) -> Page:
    """The page as it is shown: nothing empty, nothing said twice, and its notes as a chapter."""
    warnings = page.all_warnings
    lists = (x for each in page.chapters for x in each.blocks if isinstance(x, Bullets))
    said = {*warnings, *(item for each in lists for item in each.items)}
    notes = Bullets(_unsaid(page.notes, said))
    chapters = [
        Chapter(chapter.title, blocks)
        for chapter in (*page.chapters, Chapter(_("Notes"), [notes]))
        if (blocks := _filled(chapter.blocks))
    ]
    return replace(page, chapters=chapters, warnings=warnings, notes=())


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
