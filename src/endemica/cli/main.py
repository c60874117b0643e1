"""The `endemica` command: finds the command's module, runs it, and words what goes wrong.

A command is `cli/NAME.py`. It has the class of its `OPTIONS`, a one-line `HELP`, `EXAMPLES`, and
`present(result, options)`, which prints what `endemica.NAME` returns and may give an exit status.
If that also takes `format`, the command has `--format`. `AFTER` moves flags within the help.
"""

import errno
import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import NoReturn

import endemica
from endemica.cli import usage
from endemica.cli.printing import say
from endemica.cli.terminal import attached
from endemica.common.language import _
from endemica.common.message import EndemicaError, from_system, speaking, suggest

COMMANDS = (
    "run", "check", "new", "models", "simulate", "equilibrium", "threshold", "eliminate",
    "estimate", "tidy", "watch", "excess", "bulletin", "reproduce",
)  # fmt: skip

BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


def main() -> NoReturn:
    """Run the process's command line and exit."""
    # A polite kill unwinds as Ctrl-C does, so that unfinished results are cleared away.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    # The libraries make half a million lasting objects, which the collector would search again and
    # again, and once more at exit, for a sixth of a command's time.
    gc.set_threshold(100_000)
    status = execute(sys.argv[1:])
    gc.freeze()
    try:
        sys.stdout.flush()
    except OSError:
        # Python would try again on its way out, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)


def execute(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    with attached():
        try:
            lang, rest = _take_language(list(arguments))
            with speaking(lang):
                return _guarded(rest)
        except EndemicaError as error:
            say(str(error), err=True)
            return BAD_INPUT


def _guarded(arguments: list[str]) -> int:
    try:
        status = _dispatch(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        say(_("Interrupted."), err=True)
        return INTERRUPTED
    except MemoryError:
        raise EndemicaError(
            _("There is not enough memory for this."),
            _("Ask for fewer runs or times, use a smaller file, or close other programs."),
        ) from None
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        windows_pipe = sys.platform == "win32" and error.errno == errno.EINVAL
        if isinstance(error, BrokenPipeError) or (windows_pipe and error.filename is None):
            return PIPE_CLOSED
        raise from_system(error) from error
    return status


def _take_language(arguments: list[str]) -> tuple[str | None, list[str]]:
    """Take `--lang` out of the line, wherever it is: help and usage errors need it first."""
    lang, rest, words = None, [], iter(arguments)
    for word in words:
        if word == "--":
            rest += [word, *words]
        elif word == "--lang":
            lang = next(words, "")
        elif word.startswith("--lang="):
            lang = word.removeprefix("--lang=")
        else:
            rest.append(word)
    return lang, rest


def _dispatch(arguments: list[str]) -> int:
    name, *rest = arguments or ["--help"]
    if name == "help":
        name, rest = (rest[0], ["--help"]) if rest else ("--help", [])
    if name in ("--help", "-h"):
        say(usage.overview({each: _load(each).HELP for each in COMMANDS}))
    elif name == "--version":
        say(f"endemica {endemica.__version__}")
    elif name in COMMANDS:
        return _invoke(name, rest)
    else:
        raise EndemicaError(_('There is no command "{name}".', name=name), suggest(name, COMMANDS))
    return 0


def _load(name: str) -> ModuleType:
    return import_module(f"endemica.cli.{name}")


def _invoke(name: str, arguments: list[str]) -> int:
    import typer

    from endemica.cli import flags

    module = _load(name)
    command = flags.command(name, module)
    if {"--help", "-h"} & set(arguments):
        say(usage.explain(command, module.HELP, module.EXAMPLES))
        return 0
    try:
        with command.make_context(f"endemica {name}", arguments) as context:
            if context.args:
                raise EndemicaError(
                    _('"{text}" was not expected here.', text=" ".join(context.args)),
                    _('Put quotes round a name or a value that has spaces, as in "8 years".'),
                )
            return command.invoke(context) or 0
    except typer.TyperException as error:
        raise usage.reworded(error, command) from error
