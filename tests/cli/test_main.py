import errno
import io
import os
import subprocess
import sys
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Annotated

import pytest

import endemica
from endemica.api.public import public
from endemica.cli import main, terminal
from endemica.cli.printing import say
from endemica.common.language import language
from endemica.common.message import note
from endemica.options.declaration import Argument, Option, Options
from endemica.options.models import Runs
from endemica.runtime.job import progress


@pytest.fixture
def trial(monkeypatch):
    """Make `endemica tidy` a command with one option of each kind, which calls `trial.action`."""

    @dataclass(frozen=True)
    class Trial(Options):
        file: Annotated[str, Argument("", "FILE")]
        parameters: Annotated[Mapping[str, str] | None, Option("", flag="set")] = None
        runs: Runs = None
        quick: Annotated[bool, Option("")] = False

    @public(Trial)
    def tidy(options) -> None:
        module.action(options.file, options.parameters)

    module = SimpleNamespace(
        OPTIONS=Trial,
        HELP="Show this help.",
        present=lambda result, options, format: None,
        action=lambda *given: None,
    )
    monkeypatch.setitem(vars(endemica), "tidy", tidy)
    monkeypatch.setattr(main, "_load", lambda name: module)
    return module


def raising(error):
    def action(*given):
        raise error

    return action


def test_the_version(cli):
    assert cli("--version") == (0, f"endemica {endemica.__version__}\n", "")


@pytest.mark.parametrize("name", main.COMMANDS)
def test_each_command_is_listed_and_explained_in_both_languages(cli, name):
    assert f"\n  {name} " in cli("--help").out
    french, english = cli(name, "--help", "--lang", "fr").out, cli(name, "--help").out
    assert english.startswith(f"Usage: endemica {name}")
    assert french.startswith("Utilisation")
    assert french.split("\n\n")[1] != english.split("\n\n")[1]


def test_help_imports_nothing_heavy():
    script = "import sys; from endemica.cli.main import execute; execute([]); print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    heavy = {"numpy", "pandas", "scipy", "sympy", "numba", "matplotlib", "jinja2", "pydantic"}
    assert heavy.isdisjoint(run.stdout.decode(errors="replace").split())


@pytest.mark.parametrize("line", ["--lang fr tidy a", "tidy --lang=fr a", "tidy a --lang FR"])
def test_the_language_may_be_anywhere_on_the_line(cli, trial, line):
    trial.action = lambda *given: say(language())
    assert cli(*line.split()) == (0, "fr\n", "")
    assert language() == "en"


def test_arguments_reach_the_command(cli, trial):
    trial.action = lambda *given: say(repr(given))
    assert cli("tidy", "-", "--set", "a = 1", "--set", "b=x=2").out == (
        "('-', {'a': '1', 'b': 'x=2'})\n"
    )


@pytest.mark.parametrize(
    ("line", "english", "french"),
    [
        ("tdy a", 'Did you mean "tidy"?', "Vouliez-vous dire"),
        ("tidy", "FILE is missing.", "Il manque FICHIER"),
        ("tidy a --rnus 2", 'Did you mean "--runs"?', "n’existe pas"),
        ("tidy a --runs", "--runs needs a value.", "demande une valeur"),
        ("tidy a --runs 0", "The smallest allowed is 1.", "Le minimum est 1"),
        ("tidy a --runs many", "Write a whole number", "un nombre entier"),
        ("tidy a --format xml", "table, csv, json", "Choisissez parmi"),
        ("tidy a --quick=1", "--quick takes no value.", "ne prend pas de valeur"),
        ("tidy a years", '"years" was not expected', "pas attendu"),
        ("tidy a --set beta", "Write --set NAME=VALUE", "NOM=VALEUR"),
        ("tidy a --set b=1 --set b=2", "two different values", "deux valeurs"),
    ],
)
def test_a_usage_error_is_one_message_in_the_users_language(cli, trial, line, english, french):
    for lang, expected in (("en", english), ("fr", french)):
        code, out, err = cli("--lang", lang, *line.split())
        assert (code, out) == (2, "")
        assert expected in err


def test_an_unknown_language_is_refused(cli):
    assert cli("--lang", "de") == (
        2,
        "",
        'There is no language "de".\nWrite --lang en or --lang fr.\n',
    )


@pytest.mark.parametrize(
    ("error", "code", "start"),
    [
        (endemica.EndemicaError("[red]Wrong\x1b[2J", "Mend."), 2, "[red]Wrong\\x1b[2J\nMend.\n"),
        (FileNotFoundError(errno.ENOENT, "gone", "a.csv"), 2, "a.csv: There is no such file"),
        (OSError(errno.EIO, "Input/output error"), 2, "The system reports: Input/output error."),
        (MemoryError(), 2, "There is not enough memory"),
        (KeyboardInterrupt(), 130, "Interrupted.\n"),
    ],
)
def test_a_failure_is_a_message_and_a_status(cli, trial, error, code, start):
    trial.action = raising(error)
    outcome = cli("tidy", "a")
    assert (outcome.code, outcome.out) == (code, "")
    assert outcome.err.startswith(start)


@pytest.mark.skipif(os.name != "posix", reason="closes a POSIX pipe")
def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as closed:
        command = [sys.executable, "-m", "endemica", "--version"]
        run = subprocess.run(command, stdout=closed, stderr=subprocess.PIPE)
    assert (run.returncode, run.stderr) == (141, b"")


def test_notes_go_once_to_standard_error_and_progress_stays_off_a_file(cli, trial, monkeypatch):
    def action(*given):
        with progress("Working", 2) as advance:
            for _step in range(2):
                note("A guess of 100%s.")
                advance(1)

    monkeypatch.setattr(terminal, "QUIET_SECONDS", 0)
    trial.action = action
    assert cli("tidy", "a") == (0, "", "A guess of 100%s.\n")


@pytest.mark.parametrize("slow", [True, False])
def test_a_terminal_shows_progress_of_slow_work_alone(trial, monkeypatch, slow):
    drawn = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "[b]Working" in text:
                drawn.set()
            return super().write(text)

    def action(*given):
        with progress("[b]Working", 2) as advance:
            advance(1)
            drawn.wait(30 if slow else 0)
            advance(1)

    trial.action = action
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(terminal, "QUIET_SECONDS", 0 if slow else 600)
    monkeypatch.setattr(sys, "stderr", Terminal())
    assert main.execute(["tidy", "a"]) == 0
    assert drawn.is_set() == slow


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [("ascii", "Segou beta 1 200 - \\u6771"), ("cp1252", "Ségou beta 1 200 – \\u6771")],
)
def test_a_console_that_is_not_utf8_gets_the_nearest_letters(
    trial, monkeypatch, encoding, expected
):
    def action(*given):
        say("Ségou β 1\N{NARROW NO-BREAK SPACE}200 – 東")
        terminal.write_utf8("Ségou β")

    trial.action = action
    console = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n")
    monkeypatch.setattr(sys, "stdout", console)
    assert main.execute(["tidy", "a"]) == 0
    assert console.buffer.getvalue() == f"{expected}\n".encode(encoding) + "Ségou β".encode()
