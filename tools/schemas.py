"""Write the JSON Schemas of model and study files, from the classes that read them.

python tools/schemas.py
"""

import json
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from endemica.model.schema import ModelFile
from endemica.options.declaration import declared
from endemica.options.estimate import EstimateOptions
from endemica.study.load import StudyFile
from endemica.study.surveillance import BulletinFile, WatchFile

FOLDER = Path(__file__).resolve().parent.parent / "schemas"
FORMATS = {"model": ModelFile, "study": StudyFile | WatchFile | BulletinFile}


class _ForToml(GenerateJsonSchema):
    """TOML has no null, and a title made from a key's name tells an editor nothing."""

    def nullable_schema(self, schema: Any) -> Any:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> Any:
        if schema.get("default") is None:
            return self.generate_inner(schema["schema"])
        return super().default_schema(schema)

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema(name: str) -> dict[str, Any]:
    found = TypeAdapter(FORMATS[name]).json_schema(schema_generator=_ForToml)
    if name == "study":
        found["$defs"]["EstimateEntry"]["properties"] |= estimator_keys()
    return {"$schema": _ForToml.schema_dialect, **found, "title": f"Endemica {name}, format 1"}


def estimator_keys() -> dict[str, Any]:
    """The options of `estimate`, which `[estimate.NAME]` takes with the function's own types."""
    return {
        name: TypeAdapter(each.type).json_schema(schema_generator=_ForToml)
        | {"description": each.option.description}
        for name, each in declared(EstimateOptions).items()
        if each.option.key and not each.positional
    }


def keys(node: Any, whole: Any = None, path: str = "") -> set[str]:
    """Every key that a schema allows, as a dotted path. `*` stands for a name of the user's."""
    whole = whole or node
    if not isinstance(node, dict):
        return set()
    if "$ref" in node:
        return keys(whole["$defs"][node["$ref"].rpartition("/")[2]], whole, path)
    named = [(f"{path}{name}.", part) for name, part in node.get("properties", {}).items()]
    parts = [(path, part) for part in (*node.get("anyOf", ()), node.get("items"))]
    parts += [(f"{path}*.", node.get("additionalProperties")), *named]
    found = {start.rstrip(".") for start, _part in named}
    return found.union(*(keys(part, whole, start) for start, part in parts))


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for each in FORMATS:
        text = json.dumps(schema(each), indent=1, ensure_ascii=False)
        (FOLDER / f"{each}.schema.json").write_text(text + "\n", encoding="utf-8", newline="\n")
