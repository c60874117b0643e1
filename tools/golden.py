"""Record what the command lines of tests/golden/cases.toml print and write.

python tools/golden.py [NAME ...]     renew the golden outputs whose names hold one of these
python tools/golden.py --exact DIR    write every digit and byte, to compare two checkouts by diff

A golden output has the exit status, the terminal's text, the report's text, and the tables to six
figures. A long table keeps its first rows and the sum of each column.
"""

import argparse
import contextlib
import csv
import hashlib
import io
import math
import os
import re
import shlex
import shutil
import tempfile
import tomllib
from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from typing import Any
from unittest import mock

import endemica
from endemica.cli.main import execute

TESTS = Path(__file__).resolve().parent.parent / "tests"
OUTPUTS = TESTS / "golden" / "outputs"
EXAMPLES = Path(endemica.__file__).parent / "bundled" / "examples"
FIRST_ROWS = 12
LONG_DECIMAL = re.compile(r"(?=[\d.]{11})\d+\.\d+(?:e[-+]?\d+)?")
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")


def cases() -> dict[str, dict[str, Any]]:
    groups = tomllib.loads((TESTS / "golden" / "cases.toml").read_text(encoding="utf-8"))
    return {
        f"{group}/{name}.{lang}": case | {"lang": lang}
        for group, members in groups.items()
        for name, case in members.items()
        for lang in (("en", "fr") if case.get("french") else ("en",))
    }


def transcript(case: dict[str, Any], *, exact: bool = False) -> str:
    with tempfile.TemporaryDirectory() as temporary, contextlib.chdir(temporary):
        _lay_out(case)
        before = set(Path().rglob("*"))
        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            mock.patch.dict(os.environ, COLUMNS="100"),
            # A run that resumes from an earlier one says so.
            tempfile.TemporaryDirectory() as cache,
            mock.patch("endemica.runtime.blocks.cache_folder", lambda: Path(cache)),
        ):
            status = execute(["--lang", case["lang"], *shlex.split(case["run"])])
        parts = {f"endemica {case['run']}: status {status}": out.getvalue()}
        parts["standard error"] = err.getvalue()
        for path in sorted(set(Path().rglob("*")) - before, key=Path.as_posix):
            if path.is_file():
                parts[path.as_posix()] = _whole(path) if exact else _summary(path, case["lang"])
    text = "".join(f"==== {title}\n{content}" for title, content in parts.items())
    text = text.replace(temporary, "").replace(endemica.__version__, "VERSION")
    return text if exact else LONG_DECIMAL.sub(lambda x: f"{float(x[0]):.6g}", text)


def agree(line: str, golden: str) -> bool:
    """The same words, and numbers that differ by no more than the rounding of six figures."""
    numbers = zip(NUMBER.findall(line), NUMBER.findall(golden), strict=False)
    return NUMBER.split(line) == NUMBER.split(golden) and all(
        math.isclose(float(a), float(b), rel_tol=2e-5, abs_tol=1e-9) for a, b in numbers
    )


def _lay_out(case: dict[str, Any]) -> None:
    shutil.copytree(EXAMPLES, ".", dirs_exist_ok=True)
    shutil.copytree(TESTS / "project" / "released" / "format-1", "released")
    files = dict(case.get("files", {}))
    if "edit" in case:
        name, old, new = case["edit"]
        text = Path(name).read_text(encoding="utf-8")
        assert old in text, f"{name} has no {old!r}"
        files[name] = text.replace(old, new, 1)
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")


def _whole(path: Path) -> str:
    if path.suffix in (".csv", ".html", ".toml") or path.name == "run.json":
        return path.read_text(encoding="utf-8")
    return hashlib.sha256(path.read_bytes()).hexdigest() + "\n" if path.suffix == ".svg" else ""


def _summary(path: Path, lang: str) -> str:
    if path.suffix == ".html":
        reader = _ReportText()
        reader.feed(path.read_text(encoding="utf-8"))
        lines = (" ".join(filter(None, x.split(" "))) for x in "".join(reader.text).split("\n"))
        return "".join(f"{line}\n" for line in lines if line)
    # The English case has the tables.
    return "".join(_table(path)) if path.suffix == ".csv" and lang == "en" else ""


def _table(path: Path) -> Iterator[str]:
    lines = path.read_text(encoding="utf-8-sig").splitlines(keepends=True)
    yield from lines[: FIRST_ROWS + 1]
    if len(lines) > FIRST_ROWS + 1:
        columns = zip(*csv.reader(lines[1:]), strict=True)
        sums = [sum(abs(float(x)) for x in each if NUMBER.fullmatch(x)) for each in columns]
        yield f"{len(lines) - 1} rows; sums {', '.join(f'{each:.6g}' for each in sums)}\n"


class _ReportText(HTMLParser):
    """A line for each paragraph or row. A picture gives only its description."""

    def __init__(self) -> None:
        super().__init__()
        self.text: list[str] = []
        self.hidden = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if not self.hidden:
            said = [f"[{value}]\n" for key, value in attrs if key in ("alt", "aria-label")]
            breaks = {"td": " | ", "th": " | ", "span": " ", "strong": " ", "b": " ", "a": " "}
            self.text += [breaks.get(tag, "\n"), *said]
        self.hidden += tag in ("svg", "style")

    def handle_endtag(self, tag: str) -> None:
        self.hidden -= tag in ("svg", "style")

    def handle_data(self, data: str) -> None:
        if not self.hidden:
            self.text.append(data.replace("\n", " "))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--exact", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    for name, case in cases().items():
        if any(word in name for word in arguments.names or [""]):
            path = (arguments.exact or OUTPUTS) / f"{name}.txt"
            path.parent.mkdir(parents=True, exist_ok=True)
            text = transcript(case, exact=arguments.exact is not None)
            path.write_text(text, encoding="utf-8", newline="\n")
