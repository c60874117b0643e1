"""A command's options as the keys of a study's table, and so of the JSON Schema."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from functools import reduce
from inspect import Parameter
from operator import or_
from types import GenericAlias
from typing import Any, Literal, get_args, get_origin

from pydantic import Field, create_model

from endemica.model.validation import Entry, Scalar, Texts
from endemica.options.declaration import Declared, declared

# A message that lists the keys starts with those that say how to read the file.
_FIRST = ("file", "time", "by", "where", "sheet", "calendar", "decimal", "dates")


def entry(options: type, **narrower: Any) -> type[Entry]:
    """The table that holds `options`. `narrower` gives the types of keys that take less.

    Bounds are only described here: `checked` enforces them, in the same words as for a flag.
    """
    every = declared(options)
    keys: dict[str, Any] = {}
    for name in dict.fromkeys([*_FIRST, *(each.name for each in fields(options))]):
        if (field := every.get(name)) and field.option.key:
            bounds = dict(zip(("minimum", "maximum"), field.option.within or (), strict=False))
            default = ... if field.default is Parameter.empty else field.default
            about = Field(
                default, description=field.option.description, json_schema_extra={**bounds}
            )
            keys[name] = narrower.get(name) or _written(field), about
    command = options.__name__.removesuffix("Options")
    about = f"The options of `endemica {command.lower()}`."
    return create_model(f"{command}Entry", __base__=Entry, __doc__=about, **keys)


def _written(field: Declared) -> Any:
    """A field's type, in the values that TOML has."""
    kinds: list[Any] = [x for x in field.types if get_origin(x) is None]
    if field.choices:
        kinds = [Literal[field.choices]]
    elif kinds == [float, str]:
        kinds = [Scalar]
    elif Iterable[str] in field.types:
        kinds[kinds.index(str)] = Texts
    for values in (get_args(x)[1] for x in field.types if get_origin(x) is Mapping):
        kinds.append(GenericAlias(dict, (str, Texts if values is object else values)))
    return reduce(or_, kinds + [None] * (field.default is None))
