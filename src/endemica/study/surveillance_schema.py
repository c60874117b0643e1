"""A study with no model: the options of `watch` or `bulletin`, kept in a file to run each week."""

from typing import Literal

from endemica.model.validation import Entry, Scalar, Texts


class _TableEntry(Entry):
    file: str
    time: Texts | None = None
    by: Texts | None = None
    where: Texts | dict[str, Texts] | None = None
    sheet: str | None = None
    calendar: Literal["iso", "mmwr"] | None = None
    decimal: Literal[".", ","] | None = None
    dates: Literal["dmy", "mdy"] | None = None


class WatchEntry(_TableEntry):
    """The options of `endemica watch`."""

    count: str | None = None
    per: Literal["week", "month"] | None = None
    repeats: Literal["add", "first", "last"] | None = None
    method: str | None = None
    last: int | None = None
    false_alarms: Scalar | None = None
    exclude: Texts | None = None
    epidemics: Literal["auto", "listed"] = "auto"
    incomplete: int = 0
    total: bool = False
    years: int | None = None
    refit: int | None = None
    cycle: float | None = None


class BulletinEntry(_TableEntry):
    """The options of `endemica bulletin`."""

    on: str | None = None
    remove_after: int | Texts | dict[str, int | str] | None = None
    disease: str | None = None
    cases: str | None = None
    deaths: str | None = None
    mark: str | None = None
    received: str | None = None


class _File(Entry):
    format: Literal[1]
    title: str = ""


class WatchFile(_File):
    """A study that asks whether this week is an epidemic."""

    watch: WatchEntry


class BulletinFile(_File):
    """A study that makes the weekly bulletin."""

    bulletin: BulletinEntry
