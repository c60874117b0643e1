"""A study with no model: the options of `watch` or `bulletin`, kept in a file to run each week."""

from pathlib import Path
from typing import Literal

import pandas as pd
from pydantic import BaseModel, create_model

from endemica.common.language import file_text
from endemica.model.document import Document
from endemica.model.validation import Entry, validate
from endemica.options.declaration import checked
from endemica.options.surveillance import BulletinOptions, WatchOptions
from endemica.report.page import Page
from endemica.study.keys import entry
from endemica.surveillance.bulletin.page import bulletin_page
from endemica.surveillance.bulletin.read import read_bulletin
from endemica.surveillance.reading import read_periods
from endemica.surveillance.watch.areas import prepare_areas, watch_areas
from endemica.surveillance.watch.doubts import state_remarks
from endemica.surveillance.watch.page import watch_page
from endemica.surveillance.watch.tables import TABLES


class _File(Entry):
    format: Literal[1]
    title: str = ""


WatchFile = create_model(
    "WatchFile",
    __base__=_File,
    __doc__="A study that asks whether this week is an epidemic.",
    watch=(entry(WatchOptions, file=str, per=Literal["week", "month"] | None), ...),
)
BulletinFile = create_model(
    "BulletinFile",
    __base__=_File,
    __doc__="A study that makes the weekly bulletin.",
    bulletin=(entry(BulletinOptions, file=str), ...),
)
FILES: dict[str, type[BaseModel]] = {"watch": WatchFile, "bulletin": BulletinFile}


def check_surveillance(document: Document, beside: Path) -> None:
    """Read the study and its figures, which are in the folder `beside`, and judge nothing."""
    section = _section(document)
    with document.at(section), document.options(section):
        options = _options(document, beside)
        if isinstance(options, WatchOptions):
            prepare_areas(read_periods(options), options)
        else:
            read_bulletin(options)


def run_surveillance(
    document: Document, beside: Path, notes: list[str]
) -> tuple[Page, dict[str, pd.DataFrame]]:
    """The command's own report and tables, whose messages name the study's keys."""
    section = _section(document)
    with document.at(section), document.options(section):
        options = _options(document, beside)
        if isinstance(options, BulletinOptions):
            made = read_bulletin(options)
            return bulletin_page(made, notes, options.title), made.tables
        judged = watch_areas(read_periods(options), options)
        state_remarks(judged)
        tables = {name: make(judged) for name, make in TABLES.items()}
        return watch_page(judged, tables["episodes"], notes, options.title), tables


def _section(document: Document) -> str:
    return "watch" if "watch" in document.data else "bulletin"


def _options(document: Document, beside: Path) -> WatchOptions | BulletinOptions:
    study = dict(validate(document, FILES[_section(document)]))
    keys = dict(study[_section(document)])
    keys |= {"file": beside / keys["file"], "title": file_text(study["title"])}
    return checked(WatchOptions(**keys)) if "watch" in study else checked(BulletinOptions(**keys))
