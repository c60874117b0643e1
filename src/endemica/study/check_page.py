"""What `check` found: as a table, in a sentence and as a page."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from endemica.common.formats import listing, plural
from endemica.common.language import _
from endemica.common.message import Key, Message
from endemica.report.page import Chapter, Grid, Page
from endemica.study.check import place_of


def to_frame(messages: Sequence[Message]) -> pd.DataFrame:
    rows = [
        (each.level, place.file, place.line, _text(each), _path(place.key))
        for each in messages
        for place in [place_of(each)]
    ]
    frame = pd.DataFrame(rows, columns=["level", "file", "line", "message", "key"], dtype=object)
    return frame.astype(dict.fromkeys(frame, "str") | {"line": "Int64"})


def verdict(messages: Sequence[Message]) -> list[str]:
    counts = Counter(each.level for each in messages)
    found = [
        plural("{n} error", "{n} errors", counts["error"]),
        plural("{n} warning", "{n} warnings", counts["warning"]),
        plural("{n} note", "{n} notes", counts["note"]),
    ]
    return [
        _("The check found {counts}.", counts=listing(found)),
        _("The study cannot be run as it is. Mend it and check again: one error can hide another.")
        if counts["error"]
        else _("The study can be started. Some faults show only in the run itself."),
    ]


def check_page(name: str, messages: Sequence[Message]) -> Page:
    titles = {"error": _("Errors"), "warning": _("Warnings"), "note": _("Notes")}
    chapters = []
    for level, title in titles.items():
        rows = [(str(place_of(each)), _text(each)) for each in messages if each.level == level]
        chapters.append(Chapter(title, [Grid((_("Where"), _("What")), rows, folded=False)]))
    return Page(_("Check of {name}", name=name), verdict(messages), chapters)


def _path(key: Key) -> str:
    return ".".join(str(part) for part in key if part != "")


def _text(message: Message) -> str:
    return f"{message.problem} {message.cure}".strip()
