"""Keep the French catalogues in step with the source.

  missing [PATH ...]  print, as JSON, the messages of these files or folders that lack French
  fill FILE.json      merge {"English": "French"} into the catalogues; it also corrects entries
  update              drop the entries that no source uses, and move the others to their package

Write plain spaces and apostrophes: `fill` makes the no-break spaces before : ; ? ! % and inside
« », and the curly apostrophes. Keep every {field} as it is.
"""

import argparse
import ast
import io
import json
import re
import sys
import tempfile
import tomllib
from collections.abc import Iterator
from pathlib import Path
from string import Formatter

import locket
from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

SOURCE = Path(__file__).resolve().parent.parent / "src" / "endemica"
FRENCH = SOURCE / "locale" / "fr"

# The functions that mark messages, and how many of their first arguments are templates.
MARKERS = {"_": 1, "N_": 1, "S_": 1, "plural": 2}
TEXT_KEYS = {"title", "description", "label", "unit", "source", "limits", "assumptions"}
HEADER = """\
# French messages of Endemica. Model-translated: not yet reviewed by a French speaker.
# Maintained with tools/messages.py; see docs/translating.md.
msgid ""
msgstr ""
"Language: fr\\n"
"MIME-Version: 1.0\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Content-Transfer-Encoding: 8bit\\n"

"""


def used(paths: list[Path] | None = None) -> dict[str, set[str]]:
    """The English messages under `paths`, by the name of the catalogue they belong in."""
    found: dict[str, set[str]] = {}
    for root in paths or [SOURCE]:
        for path in sorted(root.resolve().rglob("*")) if root.is_dir() else [root.resolve()]:
            if path.suffix in (".py", ".toml") and path.is_relative_to(SOURCE):
                found.setdefault(_catalogue_of(path), set()).update(_messages_in(path))
    return found


def translated() -> dict[str, dict[str, str]]:
    """The entries of each catalogue. A fuzzy one is not a translation."""
    catalogues = {}
    for path in sorted(FRENCH.glob("*.po")):
        with path.open("rb") as file:
            entries = [each for each in read_po(file) if each.id and each.string and not each.fuzzy]
        catalogues[path.stem] = {each.id: each.string for each in entries}
    return catalogues


def missing(paths: list[Path] | None = None) -> list[str]:
    """The messages under `paths` that have no French."""
    known = _merged(translated())
    lacking = {
        message
        for name, messages in used(paths).items()
        for message in messages
        if (_is_bundled(name), message) not in known
    }
    return sorted(lacking)


def marked(tree: ast.AST) -> Iterator[tuple[ast.Call, list[ast.expr]]]:
    """Each call that marks a message, with its templates."""
    # Babel's own extractor would miss the calls inside f-strings under Python 3.11.
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) in MARKERS:
            yield node, node.args[: MARKERS[node.func.id]]


def literals(template: ast.expr) -> list[str]:
    """The texts that a template may be, where they are written in place."""
    if isinstance(template, ast.IfExp):
        return literals(template.body) + literals(template.orelse)
    return [template.value] if isinstance(template, ast.Constant) and template.value else []


def fields(template: str) -> set[tuple[str, str, str | None]]:
    """The `{fields}` of a template, each with its format."""
    return {tuple(part[1:]) for part in Formatter().parse(template) if part[1] is not None}


def typeset(french: str) -> str:
    """French punctuation, from what a keyboard gives."""
    french = re.sub(r" (?=[:;?!%»])|(?<=«) ", "\N{NO-BREAK SPACE}", french)
    return re.sub(r"(?<=\w)'(?=[\w{])", "’", french)


def fill(given: dict[str, str]) -> list[str]:
    """Merge translations into the catalogues. Return a line about each one that was refused."""
    homes, catalogues = _homes(), translated()
    refused = []
    for english, french in given.items():
        places = [name for (_kind, message), name in homes.items() if message == english]
        if not places:
            refused.append(f"not in the source: {english}")
        elif not french.strip():
            refused.append(f"left blank: {english}")
        elif not all(map(_is_bundled, places)) and not _same_fields(english, french):
            refused.append(f"its fields differ: {english}")
        else:
            for entries in catalogues.values():
                entries.pop(english, None)
            for name in places:
                catalogues.setdefault(name, {})[english] = typeset(french)
    _write(catalogues)
    return refused


def update() -> None:
    """Keep each message that is in use, once, in the first package that uses it."""
    before = translated()
    known = _merged(before)
    catalogues: dict[str, dict[str, str]] = {name: {} for name in before}
    for key, name in _homes().items():
        if key in known:
            catalogues.setdefault(name, {})[key[1]] = known[key]
    _write(catalogues)


def _same_fields(english: str, french: str) -> bool:
    try:
        return fields(english) == fields(french)
    except ValueError:
        return False


def _is_bundled(name: str) -> bool:
    return name.startswith("bundled")


def _catalogue_of(path: Path) -> str:
    folders = path.relative_to(SOURCE).parts[:-1]
    if path.suffix == ".toml":
        return "-".join(("bundled", *folders[1:2]))
    return folders[0] if folders and not _is_bundled(folders[0]) else "common"


def _messages_in(path: Path) -> Iterator[str]:
    source = path.read_text(encoding="utf-8")
    try:
        if path.suffix == ".toml":
            yield from _texts(tomllib.loads(source))
        else:
            for _call, templates in marked(ast.parse(source)):
                for template in templates:
                    yield from literals(template)
    except (SyntaxError, tomllib.TOMLDecodeError) as error:
        print(f"skipped {path}: {error}", file=sys.stderr)


def _texts(value: object, wanted: bool = False) -> Iterator[str]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _texts(inner, key in TEXT_KEYS)
    elif isinstance(value, list):
        for inner in value:
            yield from _texts(inner, wanted)
    elif wanted and isinstance(value, str) and any(map(str.isalpha, value)):
        yield value


def _homes() -> dict[tuple[bool, str], str]:
    """The one catalogue of each message. Bundled texts are looked up apart from the code's."""
    homes: dict[tuple[bool, str], str] = {}
    for name, messages in sorted(used().items(), key=lambda item: (item[0] != "common", item[0])):
        for message in messages:
            homes.setdefault((_is_bundled(name), message), name)
    return homes


def _merged(catalogues: dict[str, dict[str, str]]) -> dict[tuple[bool, str], str]:
    return {
        (_is_bundled(name), english): french
        for name, entries in catalogues.items()
        for english, french in entries.items()
    }


def _write(catalogues: dict[str, dict[str, str]]) -> None:
    for name, entries in catalogues.items():
        path = FRENCH / f"{name}.po"
        if not entries:
            path.unlink(missing_ok=True)
            continue
        catalogue = Catalog(locale="fr")
        for english in sorted(entries):
            catalogue.add(english, entries[english]).flags.clear()
        buffer = io.BytesIO()
        write_po(buffer, catalogue, width=0, omit_header=True, no_location=True)
        content = HEADER.encode() + buffer.getvalue().rstrip() + b"\n"
        if not path.exists() or path.read_bytes() != content:
            draft = path.with_suffix(".draft")
            draft.write_bytes(content)
            draft.replace(path)
            print(f"wrote {path.relative_to(SOURCE.parent.parent)}", file=sys.stderr)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("action", choices=["missing", "fill", "update"])
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH")
    arguments = parser.parse_args()
    for path in arguments.paths:
        if not path.exists():
            parser.error(f"{path} does not exist")
    if arguments.action == "missing":
        blanks = dict.fromkeys(missing(arguments.paths), "")
        sys.stdout.buffer.write(json.dumps(blanks, ensure_ascii=False, indent=0).encode() + b"\n")
        return 0
    refused = []
    with locket.lock_file(str(Path(tempfile.gettempdir()) / "endemica-messages.lock")):
        if arguments.action == "update":
            update()
        else:
            for path in arguments.paths:
                refused += fill(json.loads(path.read_text(encoding="utf-8-sig")))
    for line in refused:
        print(line, file=sys.stderr)
    return 1 if refused else 0


if __name__ == "__main__":
    sys.exit(main())
