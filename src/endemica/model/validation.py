"""A document against a pydantic schema, with each fault as one message."""

from collections.abc import Callable
from datetime import date
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from endemica.common.language import _
from endemica.common.message import EndemicaError, Key, Place, nearest, suggest
from endemica.model.document import Document
from endemica.model.units import not_finite

FORMAT = 1
_EVERY_FAULT = object()


class UnknownKey(EndemicaError):
    """`meant` is the known key that it is likely to be a misspelling of."""

    def __init__(self, key: str, keys: list[str], place: Place | None = None) -> None:
        self.key, self.keys, self.meant = key, keys, nearest(key, keys)
        cure = suggest(key, keys)
        if key.startswith("maximi") and "minimise" in keys:
            # The nearest spelling means the opposite.
            self.meant = None
            cure = _("Under minimise, name what should fall instead, such as deaths or cases.")
        super().__init__(_('The key "{key}" is not known.', key=key), cure, place)


class Entry(BaseModel):
    """A table of a model or study file. An unknown key is refused with the nearest known one."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)

    # The key that a bare value stands for, so that `x = 1` may replace `x = { value = 1 }`.
    shorthand: ClassVar[str | None] = None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, dict):
            return {cls.shorthand: data} if cls.shorthand and not isinstance(data, cls) else data
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        unknown = [key for key in data if key not in keys]
        if unknown and info.context is not _EVERY_FAULT:
            raise UnknownKey(unknown[0], keys)
        # Pydantic checks the known keys, then refuses each of these with its error as the input.
        return data | {key: UnknownKey(key, keys) for key in unknown}

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Callable[[Any], Any]) -> Any:
        schema = handler(core)
        if cls.shorthand is None:
            return schema
        bare = schema["properties"][cls.shorthand] | {"not": {"type": "object"}}
        return {"anyOf": [bare, schema]}


def number_or_text(value: Any) -> float | str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise EndemicaError(
            _("{value} is not a number or a text.", value=_shown(value)),
            _("Give a number, or a text in quotes."),
        )
    if not abs(value) < 1e308:
        raise not_finite(_shown(value))
    return float(value)


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


# A number, or a text such as "3 weeks" or an expression.
Scalar = Annotated[float | str, PlainValidator(number_or_text, json_schema_input_type=float | str)]
# One text, or a list of them.
Texts = Annotated[list[str], BeforeValidator(_listed, json_schema_input_type=str | list[str])]

Schema = TypeVar("Schema", bound=BaseModel)


def validate(document: Document, schema: type[Schema]) -> Schema:
    """The whole document as `schema`, once its `format` is one that this release reads."""
    _check_format(document)
    try:
        return schema.model_validate(document.data)
    except ValidationError as error:
        first = error.errors()[0]
        raise _explained(first, first["loc"], document) from None


def faults(document: Document, schema: type[BaseModel]) -> list[EndemicaError]:
    """Every fault of shape in the document, in the order of its lines."""
    try:
        _check_format(document)
        schema.model_validate(document.data, context=_EVERY_FAULT)
    except EndemicaError as error:
        return [error]
    except ValidationError as error:
        # Each branch of a union refuses its value: the first of those that go deepest is kept.
        found: dict[Key, Any] = {}
        for fault in error.errors():
            found.setdefault(_written_key(fault, document.data), fault)
        tables = {key[:length] for key in found for length in range(len(key))}
        unknown = {k: x["input"] for k, x in found.items() if isinstance(x["input"], UnknownKey)}
        misspelt = {(*key[:-1], each.meant) for key, each in unknown.items()}
        return [
            UnknownKey(unknown[key].key, unknown[key].keys, document.place(*key))
            if key in unknown
            else _explained(found[key], key, document)
            for key in sorted(found, key=lambda key: document.place(*key).line or 0)
            if key not in tables and not (key in misspelt and found[key]["type"] == "missing")
        ]
    return []


def _check_format(document: Document) -> None:
    version = document.data.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise EndemicaError(
            _("Format {format} is newer than this Endemica reads.", format=version),
            _("Install a later version of Endemica."),
            document.place("format"),
        )


def _written_key(fault: Any, data: Any) -> Key:
    """A fault's path in the file. Pydantic's also names branches of unions, and shorthands."""
    missing = fault["type"] == "missing"
    key: Key = ()
    for part in fault["loc"][:-1] if missing else fault["loc"]:
        inner = dict(enumerate(data)) if isinstance(data, list) else data
        if isinstance(inner, dict) and part in inner:
            key, data = (*key, part), inner[part]
    return (*key, fault["loc"][-1]) if missing else key


def _explained(fault: Any, where: Key, document: Document) -> EndemicaError:
    kind, context = fault["type"], fault.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, UnknownKey):
        where = (*where, cause.key)
    place = document.place(*where)
    if isinstance(day := fault["input"], date) and "start" in where:
        year = day.year + (day.timetuple().tm_yday - 1) / 365.25
        return EndemicaError(
            _("A date is written as a year, with decimals for a part of one."),
            _("Write it like {example}.", example=f"start = {year:.7g}"),
            place,
        )
    if isinstance(cause, EndemicaError):
        return cause.at(place)
    key = next((part for part in reversed(where) if isinstance(part, str)), "")
    if where == ("format",):
        return EndemicaError(
            _("The file does not say that its format is 1."),
            _("Write format = 1 on its first line."),
            place,
        )
    if kind == "missing":
        return EndemicaError(
            _('The key "{key}" is missing.', key=key),
            _("Add {key} to {table}.", key=key, table=".".join(map(str, where[:-1])))
            if where[:-1]
            else _("Add {key} to the file. A key outside any [table] goes at the top.", key=key),
            place,
        )
    if kind == "literal_error":
        choices = context["expected"].replace("' or '", "', '").strip("'").split("', '")
        cure = suggest(str(fault["input"]), choices)
    elif kind.startswith(("greater", "less")):
        sign, bound = next(iter(context.items()))
        signs = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
        cure = _("Give a number {sign} {bound}.", sign=signs[sign], bound=f"{bound:g}")
    else:
        cure = {
            "bool": _("Write true or false, without quotes."),
            "int": _("Give a whole number, without quotes."),
            "float": _("Give a number, without quotes."),
            "finite": _("Give a finite number."),
            "string": _("Give a text in quotes."),
            "list": _("Give a list in square brackets."),
            "too": _("Check the number of entries."),
        }.get(kind.split("_")[0], _("Give a table of keys and values, in braces."))
    return EndemicaError(
        _("{key} cannot be {value}.", key=key, value=_shown(fault["input"])), cure, place
    )


def _shown(value: Any) -> str:
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text.lower() if isinstance(value, bool) else text[:60]
