"""One declaration gives a command its flag, its keyword, its study key and its check."""

import inspect
import re
import subprocess
import sys
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, get_type_hints

import pandas as pd
import pytest

import endemica
from endemica.api.public import public
from endemica.cli import main
from endemica.common.message import speaking
from endemica.field.fit import KINDS
from endemica.options.declaration import Option, declared
from endemica.options.estimate import EstimateOptions
from endemica.options.surveillance import METHODS, WatchOptions
from endemica.study.keys import entry
from endemica.surveillance.methods import registry


@dataclass(frozen=True, kw_only=True)
class LongerOptions(WatchOptions):
    wait: Annotated[int, Option("Wait, unless {total}.", "N", within=(0, 8))] = 2


@public(LongerOptions)
def watch(options) -> int:
    return options.wait


def test_a_field_is_a_keyword():
    wait = inspect.signature(watch).parameters["wait"]
    assert (wait.kind, wait.default, wait.annotation) == (wait.KEYWORD_ONLY, 2, int)
    assert "wait: Wait, unless `total`." in watch.__doc__
    assert (watch("a.csv"), watch("a.csv", wait=None), watch("a.csv", wait=5.0)) == (2, 2, 5)
    with pytest.raises(TypeError, match=r"^watch\(\) got an unexpected keyword argument 'wiat'"):
        watch("a.csv", wiat=1)


def test_a_field_is_a_flag(cli, monkeypatch):
    module = SimpleNamespace(
        OPTIONS=LongerOptions, HELP="", EXAMPLES=(), present=lambda result, options: result
    )
    monkeypatch.setattr(main, "_load", lambda name: module)
    monkeypatch.setitem(vars(endemica), "watch", watch)
    words = " ".join(cli("watch", "--help").out.split())
    assert "--wait N Wait, unless --total. By default: 2." in words
    assert cli("watch", "a.csv", "--wait", 7).code == 7
    assert cli("watch", "a.csv", "--wait", 9).err == (
        '--wait: "9" cannot be used here.\nGive a whole number from 0 to 8.\n'
    )


def test_a_field_is_a_key():
    keys = entry(LongerOptions, file=str).model_json_schema()["properties"]
    assert keys["wait"].items() >= {"type": "integer", "minimum": 0, "maximum": 8}.items()
    assert (keys["wait"]["default"], keys["wait"]["description"]) == (2, "Wait, unless `total`.")
    assert keys.keys().isdisjoint({"out", "table", "lang", "workers"})


def test_type_checkers_see_the_keywords(write):
    script = write(
        "script.py",
        """import endemica
endemica.watch("a.csv", last=4, by="area", lang="fr").head()
endemica.watch("a.csv", last="4")
endemica.simulate("sis", 10, 1, sed=1)
""",
    )
    line = [sys.executable, "-m", "mypy", "--follow-imports=silent", str(script)]
    faults = subprocess.run(line, capture_output=True, text=True).stdout.splitlines()
    assert [x.rpartition(" ")[2] for x in faults if ": error: " in x] == [
        "[arg-type]",
        "[call-arg]",
    ]


def test_a_signature_names_the_types_that_options_cannot_import():
    assert pd.DataFrame in get_type_hints(endemica.tidy)["file"].__args__


def test_a_reserved_word_is_taken_once():
    with pytest.raises(TypeError, match="unexpected keyword argument 'from'"):
        endemica.excess("a.csv", from_=2020, **{"from": 2021})


@pytest.mark.parametrize("name", main.COMMANDS)
def test_every_option_is_explained_in_french(name):
    for each in declared(import_module(f"endemica.cli.{name}").OPTIONS).values():
        english = each.option.shown()
        with speaking("fr"):
            assert each.option.shown() != english


def test_a_commands_help_imports_nothing_heavy():
    script = (
        "import sys; from endemica.cli.main import COMMANDS, execute;"
        "[execute([name, '--help']) for name in COMMANDS]; print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert {b"numpy", b"pandas", b"pydantic"}.isdisjoint(run.stdout.splitlines()[-1].split())


def test_the_methods_offered_are_those_registered():
    assert tuple(registry.METHODS) == METHODS


@pytest.mark.parametrize("kind", KINDS)
def test_an_estimator_takes_its_options_as_declared(kind):
    files = Path(KINDS[kind].__file__).parent.glob("*.py")
    read = {name for file in files for name in re.findall(r"\boptions\.(\w+)", file.read_text())}
    read -= {"declaration", "estimate"}  # the modules imported
    assert read <= set(KINDS[kind].OPTIONS) <= set(declared(EstimateOptions))
