"""The one error that bad input raises."""

import errno
from collections.abc import Iterable
from contextlib import AbstractContextManager
from difflib import get_close_matches

from endemica.common.language import LANGUAGES, _, in_language
from endemica.common.message import Message, Place, Setting


class EndemicaError(ValueError):
    """Input that cannot be used. The message gives the place, what is wrong and the cure."""

    def __init__(self, problem: str, cure: str = "", place: Place | None = None) -> None:
        super().__init__(problem, cure, place)
        self.problem, self.cure, self.place = problem, cure, place
        self.message = Message("error", problem, cure, place)
        self._text = str(self.message)

    def __str__(self) -> str:
        return self._text

    def at(self, place: Place | None) -> "EndemicaError":
        """This error, placed at `place` unless it already knows where it is."""
        return self if self.place else EndemicaError(self.problem, self.cure, place)


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` most likely misspells, if any."""
    folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word.casefold(), folded, n=1, cutoff=0.7)
    return folded[close[0]] if close else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """The cure for an unknown word: the nearest choice, or else a list of them."""
    known = list(choices)
    if (name := nearest(word, known)) is not None:
        return _('Did you mean "{name}"?', name=name)
    if not known:
        return ""
    shown = ", ".join(known[:20]) + (", …" if len(known) > 20 else "")
    return _("Choose among: {names}.", names=shown)


def from_system(error: OSError, file: object = None) -> EndemicaError:
    """What the operating system refused, in our words. `file` replaces the name it gave."""
    name = file or error.filename
    place = Place(str(name)) if name else None
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        problem, cure = _("The disk is full."), _("Free some space, or write to another disk.")
    elif isinstance(error, FileNotFoundError | NotADirectoryError):
        problem, cure = _("There is no such file or folder."), _("Check the spelling of the path.")
    elif isinstance(error, IsADirectoryError):
        problem, cure = _("This is a folder, not a file."), _("Name a file inside it.")
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        problem = _("The system refuses access.")
        cure = _("Close the file if it is open in Excel or another program, or use another folder.")
    else:
        problem, cure = _("The system reports: {reason}.", reason=error.strerror or error), ""
    return EndemicaError(problem, cure, place)


def speaking(lang: str | None) -> AbstractContextManager[None]:
    """`in_language` for a language that a user typed."""
    if lang is not None and lang.lower() not in LANGUAGES:
        raise EndemicaError(
            _('There is no language "{lang}".', lang=lang),
            _(
                "Write {english} or {french}.",
                english=Setting("lang", "en"),
                french=Setting("lang", "fr"),
            ),
        )
    return in_language(lang)
