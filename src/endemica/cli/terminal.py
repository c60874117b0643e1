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
from dataclasses import replace
from typing import TYPE_CHECKING

from endemica.common.message import Message
from endemica.runtime.job import Progress, ctrl_c_deferred, current, running

if TYPE_CHECKING:
    import rich.progress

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
    # Matplotlib remarks on its font cache, in English, at first use or in a read-only home.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with running(replace(current(), emit=_Terminal().show)):
        yield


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


class _Terminal:
    """Says each message once, and draws one bar at a time: that of the outermost stage."""

    def __init__(self) -> None:
        self._said: set[str] = set()
        self._bar: _Bar | None = None
        self._turn = threading.Lock()

    def show(self, event: Progress | Message) -> None:
        if isinstance(event, Message):
            self._say(str(event))
        elif self._bar is None:
            if sys.stderr.isatty() and not event.ended:
                with ctrl_c_deferred():
                    self._bar = _Bar(event)
        elif event.stage == self._bar.reached.stage:
            self._bar.move(event)
            if event.ended:
                self._bar.close()
                self._bar = None

    def _say(self, text: str) -> None:
        with self._turn:
            if text not in self._said:
                self._said.add(text)
                sys.stderr.write(printable(text) + "\n")


class _Bar:
    """A stage's bar, which appears once the stage has lasted a second."""

    def __init__(self, reached: Progress) -> None:
        self.reached = reached
        self._drawn: rich.progress.Progress | None = None
        self._timer = threading.Timer(QUIET_SECONDS, self._appear)
        self._timer.daemon = True
        self._timer.start()

    def move(self, reached: Progress) -> None:
        self.reached = reached
        if self._drawn:
            self._drawn.update(self._drawn.task_ids[0], completed=reached.done)

    def close(self) -> None:
        self._timer.cancel()
        self._timer.join()
        if self._drawn:
            self._drawn.stop()

    def _appear(self) -> None:
        from rich import progress
        from rich.console import Console

        drawn = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeRemainingColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        reached = self.reached
        drawn.add_task(printable(reached.label), total=reached.total, completed=reached.done)
        self._drawn = drawn
        drawn.start()
