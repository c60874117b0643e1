"""The terminal: any encoding, notes and progress bars on standard error."""

import codecs
import io
import logging
import re
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from endemica.common.notes import LOGGER
from endemica.runtime.job import Advance, display

if TYPE_CHECKING:
    from rich.progress import Progress

QUIET_SECONDS = 1.0

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SPELLINGS = {
    "–": "-", "—": "-", "−": "-", "─": "-", "’": "'", "«": '"', "»": '"', "“": '"', "”": '"',
    "×": "x", "·": "*", "→": "->", "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "∞": "inf",
    "œ": "oe", "Œ": "OE", "²": "^2", "³": "^3", "½": "1/2",
}  # fmt: skip


def printable(text: str) -> str:
    """`text` with its control characters spelt out, so that a file cannot drive the terminal."""
    return _CONTROLS.sub(lambda found: f"\\x{ord(found[0]):02x}", text)


def write_utf8(text: str) -> None:
    """Write to standard output in UTF-8 with the line ends of `text`, whatever the console."""
    if not isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.write(text)
        return
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode("utf-8", "replace"))


@contextmanager
def attached() -> Iterator[None]:
    """Show the library's notes and progress inside the block."""
    codecs.register_error("endemica", _respell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="endemica")
    handler = _Notes()
    LOGGER.addHandler(handler)
    propagate, LOGGER.propagate = LOGGER.propagate, False
    # Matplotlib remarks on its font cache, in English, at first use or in a read-only home.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    token = display.set(_Bars().bar if sys.stderr.isatty() else None)
    try:
        yield
    finally:
        display.reset(token)
        LOGGER.propagate = propagate
        LOGGER.removeHandler(handler)


def _respell(error: UnicodeError) -> tuple[str, int]:
    """The nearest ASCII for characters that the console's encoding lacks."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_ascii, error.object[error.start : error.end])), error.end


def _ascii(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if bare := unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode():
        return bare
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[-1].lower().replace("lamda", "lambda")
    return character.encode("ascii", "backslashreplace").decode()


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if text not in self._said:
            self._said.add(text)
            sys.stderr.write(printable(text) + "\n")


class _Bars:
    """One bar at a time, for the outermost piece of work that has lasted a second."""

    def __init__(self) -> None:
        self._busy = threading.Lock()

    @contextmanager
    def bar(self, label: str, total: int) -> Iterator[Advance]:
        if not self._busy.acquire(blocking=False):
            yield lambda done: None
            return
        guard = threading.Lock()
        shown: list[Progress] = []
        finished = 0

        def appear() -> None:
            drawn = _new_bar()
            with guard:
                drawn.add_task(printable(label), total=total, completed=finished)
                drawn.start()
                shown.append(drawn)

        def advance(done: int) -> None:
            nonlocal finished
            with guard:
                finished += done
                for drawn in shown:
                    drawn.update(drawn.task_ids[0], completed=finished)

        timer = threading.Timer(QUIET_SECONDS, appear)
        timer.daemon = True
        timer.start()
        try:
            yield advance
        finally:
            timer.cancel()
            timer.join()
            for drawn in shown:
                drawn.stop()
            self._busy.release()


def _new_bar() -> "Progress":
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
