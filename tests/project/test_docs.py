"""The manual's commands and code run, its links lead somewhere, and its keys and terms are real.

A page runs from top to bottom in an empty folder. A block opened as ```csv file=NAME is written
out. A `console` block runs its `$ endemica` and `$ cd` lines; a command may fail only with the
message shown under it. `python` blocks share their variables.
"""

import ast
import os
import re
import shlex
import shutil
import textwrap
from pathlib import Path
from urllib.parse import unquote

import keys
import messages
import pytest
from pydantic import Field, create_model

from endemica.model.validation import Entry

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^ *(`{3,})(\w*)([^\n]*)\n(.*?)^ *\1 *$", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda x: x.relative_to(ROOT).as_posix())


def run_console(block, cli):
    for entry in re.split(r"^\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        line, _newline, shown = entry.partition("\n")
        program, *arguments = shlex.split(line, comments=True)
        if program == "cd":
            os.chdir(*arguments)
            continue
        assert program == "endemica", f"`{line}` cannot be run: put it in a ```sh block"
        redirected = arguments[-2:-1] == [">"]
        code, out, err = cli(*(arguments[:-2] if redirected else arguments))
        if code:
            assert shown.strip(), f"{line}\n{err}"
            assert " ".join(shown.split()) in " ".join((out + err).split()), line
        if redirected:
            Path(arguments[-1]).write_text(out, encoding="utf-8", newline="")


def run_page(text, cli):
    variables = {"__name__": "__main__"}
    for _fence, kind, details, body in FENCE.findall(text):
        block = textwrap.dedent(body)
        if named := re.search(r"file=(\S+)", details):
            Path(named[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(named[1]).write_text(block, encoding="utf-8")
        elif kind == "console":
            run_console(block, cli)
        elif kind == "python":
            exec(block, variables)


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    titles = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@each_page
def test_the_page_runs(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(page.read_text(encoding="utf-8"), cli)


@each_page
def test_the_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _hash, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


@pytest.mark.parametrize(
    "text",
    [
        "```console\n$ endemica nonsense\n```",
        "```console\n$ endemica nonsense\nAnother message.\n```",
        "```csv file=a.csv\n1\n```\n```python\nimport os\nassert not os.path.exists('a.csv')\n```",
    ],
)
def test_a_wrong_page_fails(text, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(AssertionError):
        run_page(text, cli)


def test_the_tables_of_keys_are_up_to_date():
    written = {page: page.read_text(encoding="utf-8") for page in PAGES}
    stale = [page.name for page, text in keys.pages().items() if written.get(page) != text]
    assert stale == [], "run tools/keys.py"


def test_every_key_of_a_study_has_a_meaning():
    bare = [
        f"{path}.{key}"
        for entry, path in keys.entries().items()
        for key, field in keys.keys(entry).items()
        if not keys.meaning(field)
    ]
    assert bare == []


def test_a_new_section_gets_a_page_and_a_link(tmp_path, monkeypatch):
    class StockEntry(Entry):
        """What is in store."""

        months: int = Field(default=3, ge=1, description="How long it must last.")

    wider = create_model("Wider", __base__=keys.StudyFile, stock=(StockEntry | None, None))
    monkeypatch.setattr(keys, "StudyFile", wider)
    docs = shutil.copytree(keys.DOCS, tmp_path / "docs")
    pages = keys.pages(docs)
    row = "| `months` | whole number | `3` | ≥ 1 | How long it must last. |"
    assert row in pages[docs / "sections" / "stock.md"]
    assert "[`stock`](sections/stock.md)" in pages[docs / "studies.md"]


def glossary(column):
    rows = re.findall(r"^\| (.+) \|$", prose(ROOT / "docs" / "glossary.md"), re.MULTILINE)[1:]
    assert rows
    return {row.split(" | ")[column].strip("`") for row in rows} - {"–"}


def test_the_glossarys_names_are_in_the_code():
    names = set()
    for path in (ROOT / "src").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            # What is defined, a variable, an argument, or a whole text such as a row's name.
            found = (getattr(node, key, None) for key in ("name", "id", "arg", "value"))
            names.update(each for each in found if isinstance(each, str))
    assert glossary(-1) - names == set()


def test_the_glossarys_french_is_that_of_the_catalogues():
    french = " ".join(text for each in messages.translated().values() for text in each.values())
    terms = {term for cell in glossary(1) for term in cell.split(", ")}
    assert {term for term in terms if term.lower() not in french.lower()} == set()
