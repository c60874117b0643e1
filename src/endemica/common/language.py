"""The message catalogue. Every sentence a user reads passes through `_`.

Messages are English templates with `{named}` fields. Their translations are the gettext files in
`endemica/locale/<language>/`, one for each package.
"""

import locale
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

LANGUAGES = ("en", "fr")
CATALOGUES = Path(__file__).parent.parent / "locale"

_chosen: ContextVar[str | None] = ContextVar("language", default=None)


def language() -> str:
    """The language in force: the one chosen with `in_language`, or else the system's."""
    return _chosen.get() or _system_language()


@contextmanager
def in_language(lang: str | None) -> Iterator[None]:
    """Word messages in `lang`, one of `LANGUAGES`, inside the block. None changes nothing."""
    token = _chosen.set(lang.lower() if lang else _chosen.get())
    try:
        yield
    finally:
        _chosen.reset(token)


def _(message: str, /, **fields: object) -> str:
    """Translate a literal template and fill its fields. A field's own text is never parsed."""
    return _catalogue(language(), bundled=False).get(message, message).format(**fields)


def N_(message: str, /) -> str:
    """Mark a template for the catalogue where it is stored; `_` translates it where it is used."""
    return message


def file_text(text: str) -> str:
    """A title, label or unit from a model or study file, translated if it is a bundled one."""
    return _catalogue(language(), bundled=True).get(text, text)


@cache
def _system_language() -> str:
    variables = ("ENDEMICA_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
    setting = next(filter(None, map(os.environ.get, variables)), "")
    if not setting and sys.platform == "win32":
        import ctypes

        code = ctypes.windll.kernel32.GetUserDefaultUILanguage()
        setting = locale.windows_locale.get(code, "")
    return setting[:2].lower() if setting[:2].lower() in LANGUAGES else "en"


@cache
def _catalogue(lang: str, *, bundled: bool) -> dict[str, str]:
    if lang == "en":
        return {}
    from babel.messages.pofile import read_po

    translations: dict[str, str] = {}
    for path in sorted((CATALOGUES / lang).glob("*.po")):
        if path.stem.startswith("bundled") == bundled:
            with path.open("rb") as file:
                for entry in read_po(file):
                    if entry.id and entry.string and not entry.fuzzy:
                        translations[str(entry.id)] = str(entry.string)
    return translations
