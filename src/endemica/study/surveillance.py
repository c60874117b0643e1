"""The part of `endemica.run` for a study that has a `[watch]` or a `[bulletin]`, and no model."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from endemica.common.errors import EndemicaError
from endemica.common.language import file_text
from endemica.common.notes import note
from endemica.model.document import Document
from endemica.model.validation import validate
from endemica.report.page import Page
from endemica.study.surveillance_schema import BulletinFile, WatchFile
from endemica.surveillance.bulletin.notifications import Columns
from endemica.surveillance.bulletin.options import read_bulletin
from endemica.surveillance.bulletin.page import bulletin_page
from endemica.surveillance.reading import Reading, read_periods
from endemica.surveillance.watch.areas import watch_areas
from endemica.surveillance.watch.options import read_request
from endemica.surveillance.watch.page import watch_page
from endemica.surveillance.watch.tables import TABLES
from endemica.surveillance.watch.words import remarks
from endemica.tables.read import read_table

Made = tuple[Page, dict[str, pd.DataFrame]]


def run_surveillance(document: Document, beside: Path, notes: list[str]) -> Made:
    """The report and the tables. The study's file of figures is in the folder `beside`."""
    if "watch" in document.data:
        with _options_in(document, "watch"):
            return _watch(validate(document, WatchFile), beside, notes)
    with _options_in(document, "bulletin"):
        return _bulletin(validate(document, BulletinFile), beside, notes)


def _watch(study: WatchFile, beside: Path, notes: list[str]) -> Made:
    keys = dict(study.watch)
    request = read_request(**_taken_by(read_request, keys))
    counts = read_periods(beside / study.watch.file, Reading(**_taken_by(Reading, keys)))
    judged = watch_areas(counts, request)
    for sentence in remarks(judged):
        note(sentence)
    tables = {name: make(judged) for name, make in TABLES.items()}
    return watch_page(judged, tables["episodes"], notes, file_text(study.title)), tables


def _bulletin(study: BulletinFile, beside: Path, notes: list[str]) -> Made:
    entry, keys = study.bulletin, dict(study.bulletin)
    table = read_table(beside / entry.file, **_taken_by(read_table, keys))
    columns = Columns(**_taken_by(Columns, keys))
    made = read_bulletin(table, columns, entry.calendar, entry.on, entry.remove_after)
    return bulletin_page(made, notes, file_text(study.title)), made.tables


def _taken_by(function: Callable[..., Any], keys: dict[str, Any]) -> dict[str, Any]:
    return {name: keys[name] for name in inspect.signature(function).parameters if name in keys}


@contextmanager
def _options_in(document: Document, section: str) -> Iterator[None]:
    """Place an error about an option at the line of its key."""
    try:
        yield
    except EndemicaError as error:
        if error.place and not error.place.file.startswith("--"):
            raise
        key = error.place.file[2:].replace("-", "_") if error.place else ""
        raise EndemicaError(error.problem, error.cure, document.place(section, key)) from None
