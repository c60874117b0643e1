"""Write the manual's tables of a study's keys, from the classes that read them.

    python tools/keys.py

A table stands between `<!-- keys: PATH -->` and `<!-- end -->`, in any page. One that has no place
yet is added to docs/sections/SECTION.md, so a new section gets its page with no other edit.
"""

import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from endemica.study.load import StudyFile

DOCS = Path(__file__).resolve().parent.parent / "docs"
TOP = "study"
BLOCK = re.compile(r"<!-- keys: (\S+) -->\n.*?<!-- end -->", re.DOTALL)

_KINDS = {
    "string": "text",
    "integer": "whole number",
    "boolean": "true or false",
    "array": "list",
    "object": "table",
}
_BOUNDS = {
    "ge": "≥ {:,}",
    "gt": "> {:,}",
    "le": "≤ {:,}",
    "lt": "< {:,}",
    "min_length": "length ≥ {}",
    "max_length": "length ≤ {}",
}

Entry = type[BaseModel]


def entries() -> dict[Entry, str]:
    """Each kind of table in a study, with the shortest path at which it is written.

    `StudyFile` has a key for each section of the registry.
    """
    found: dict[Entry, str] = {StudyFile: TOP}
    waiting = [(StudyFile, "")]
    for entry, start in waiting:
        for key, field in keys(entry).items():
            if (inner := _entry_in(field)) and inner not in found:
                named = ".NAME" if get_origin(field.annotation) is dict else ""
                found[inner] = start + key + named
                waiting.append((inner, found[inner] + "."))
    return found


def keys(entry: Entry) -> dict[str, FieldInfo]:
    return {field.alias or name: field for name, field in entry.model_fields.items()}


def meaning(field: FieldInfo) -> str:
    """A key that holds a table may leave its description to that table's docstring."""
    docstring = inner.__doc__ if (inner := _entry_in(field)) else None
    return field.description or (docstring or "").partition("\n")[0]


def pages(docs: Path = DOCS) -> dict[Path, str]:
    """The text that each page with a table of keys should have."""
    texts = {page: page.read_text(encoding="utf-8") for page in sorted(docs.rglob("*.md"))}
    places = {path: page for page, text in texts.items() for path in BLOCK.findall(text)}
    paths = entries()
    for entry, path in paths.items():
        if path not in places:
            page = places[path] = docs / "sections" / f"{path.partition('.')[0]}.md"
            start = f"{texts[page]}\n#" if page in texts else ""
            texts[page] = f"{start}# `[{path}]`\n\n{entry.__doc__}\n\n{_block(path, '')}\n"
    homes = {entry: places[path] for entry, path in paths.items()}
    blocks = {path: _block(path, _table(entry, homes)) for entry, path in paths.items()}
    return {
        page: BLOCK.sub(lambda found: blocks[found[1]], texts[page]) for page in places.values()
    }


def _block(path: str, table: str) -> str:
    return f"<!-- keys: {path} -->\n{table}<!-- end -->"


def _table(entry: Entry, homes: dict[Entry, Path]) -> str:
    schema = entry.model_json_schema()
    # An entry with a shorthand is its bare value, or else its table.
    properties = schema.get("anyOf", [schema])[-1]["properties"]
    rows = [("Key", "Value", "Default", "Bounds", "Meaning")]
    for key, field in keys(entry).items():
        name, inner = f"`{key}`", _entry_in(field)
        if inner and homes[inner] != homes[entry]:
            link = Path(os.path.relpath(homes[inner], homes[entry].parent)).as_posix()
            name = f"[{name}]({link})"
        kind = _kind(properties[key], schema.get("$defs", {}))
        rows.append((name, kind, _default(field), _bounds(field), meaning(field)))
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    head, *body = (f"| {' | '.join(row)} |\n" for row in zip(*columns, strict=True))
    return "".join(["\n", head, "|---" * len(columns) + "|\n", *body, "\n"])


def _kind(node: Any, definitions: Any) -> str:
    if "$ref" in node:
        name = node["$ref"].rpartition("/")[2]
        if name == "ParameterEntry":
            return "value or law"
        return _kind(definitions[name], definitions)
    if "anyOf" in node:
        kinds = (_kind(each, definitions) for each in node["anyOf"])
        return " or ".join(dict.fromkeys(kind for kind in kinds if kind != "null"))
    if choices := node.get("enum") or ("const" in node and [node["const"]]):
        return " or ".join(f"`{json.dumps(each)}`" for each in choices)
    return _KINDS.get(node["type"], node["type"])


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    return "" if field.default in (None, "", [], {}) else f"`{json.dumps(field.default)}`"


def _bounds(field: FieldInfo) -> str:
    """From the field itself: a JSON Schema loses those of a value that is converted first."""
    return ", ".join(
        words.format(getattr(rule, name))
        for rule in field.metadata
        for name, words in _BOUNDS.items()
        if hasattr(rule, name)
    )


def _entry_in(field: FieldInfo) -> Entry | None:
    return next(_entries_in(field.annotation), None)


def _entries_in(annotation: Any) -> Iterator[Entry]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _entries_in(argument)


if __name__ == "__main__":
    for each, text in pages().items():
        each.write_text(text, encoding="utf-8", newline="\n")
