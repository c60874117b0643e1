"""Every fault and doubt of a study and of its files, found without running the model."""

import re
from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import replace
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from endemica.common.faults import raise_all
from endemica.common.language import _
from endemica.common.message import EndemicaError, Key, Message, Place, nearest, tell
from endemica.model.document import Document
from endemica.model.load import model_faults
from endemica.model.syntax import NAME
from endemica.model.validation import FORMAT, UnknownKey, faults, validate
from endemica.study.core.faults import checking, isolated, no_file
from endemica.study.core.record import named_files
from endemica.study.core.schema.file import BaseStudyFile
from endemica.study.examples import read_study
from endemica.study.load import StudyFile, build_study
from endemica.study.pipeline import check_sections
from endemica.study.surveillance import FILES, check_surveillance

_LEVELS = ("error", "warning", "note")


def check_study(path: Path) -> list[Message]:
    """Errors, then warnings, then notes; each kind by file and line, the study's own first."""
    try:
        document = read_study(path)
    except EndemicaError as error:
        return [error.message]
    if "compartments" in document.data and "model" not in document.data:
        cure = _('Check a study that names it: model = "{name}".', name=path.name)
        return [Message("error", _("This is a model, not a study."), cure, document.place())]
    schema = _kind(document)
    with checking() as found:
        document = _respelt(document, schema)
        sound, dropped = _well_formed(document, schema)
        of_shape = len(found)
        with isolated(document, *FILES.keys() & document.data):
            if sound and schema is StudyFile:
                _check_model_study(validate(sound, StudyFile), document, path)
            elif sound:
                _check_options_study(sound, path)
    messages = [*found[:of_shape], *_causes(found[of_shape:], dropped, document)]
    messages += _missing_files(document, path.parent, messages)

    def rank(message: Message) -> tuple[int, bool, str, int]:
        file, line = (place := place_of(message)).file, place.line or 0
        return _LEVELS.index(message.level), file != document.name, file, line

    return sorted(dict.fromkeys(map(_at_its_key, messages)), key=rank)


def place_of(message: Message) -> Place:
    """The most exact place that a message of `check_study` has."""
    place, source = message.place, message.source
    if place is None or (place.line is None and source and source.file == place.file):
        return source or Place("")
    return place


def _at_its_key(message: Message) -> Message:
    """An error about a whole file, such as a missing column, goes to the key that names it."""
    place, source = message.place, message.source
    if message.level != "error" or not (place and source and source.key) or place.line:
        return message
    if place.file == source.file:
        return message
    problem = _("{place}: {problem}", place=place, problem=message.problem)
    return replace(message, problem=problem, place=source)


def _kind(document: Document) -> type[BaseModel]:
    """The schema of a study with a model, or else of the command that it names, however spelt."""
    keys = list(document.data)
    if "model" not in keys:
        keys += [nearest(key, FILES) or key for key in keys]
    return next((FILES[name] for name in FILES if name in keys), StudyFile)


def _check_options_study(document: Document, path: Path) -> None:
    """Its figures are read even so, without the options that are at fault."""
    try:
        check_surveillance(document, path.parent)
    except EndemicaError as error:
        errors = (error, *error.others)
        keys = [each.place.key for each in errors if each.place and len(each.place.key) == 2]
        if len(keys) < len(errors) or any(_value(document.data, key) is None for key in keys):
            raise
        for each, (section, key) in zip(errors, keys, strict=True):
            tell(each.message)
            del _value(document.data, (section,))[key]
        _check_options_study(document, path)


def _check_model_study(file: BaseStudyFile, document: Document, path: Path) -> None:
    errors = model_faults(file.model, beside=path.parent)
    with isolated(document, "model"):
        raise_all(errors)
    if not errors:
        check_sections(build_study(file, document, path))


def _respelt(document: Document, schema: type[BaseModel]) -> Document:
    """With each misspelt key told, and then read as the key that was meant."""
    data, lines, meant = deepcopy(document.data), dict(document.lines), {}
    for error in faults(document, schema):
        if isinstance(error, UnknownKey) and error.place and error.meant:
            holder = _value(data, error.place.key[:-1])
            if isinstance(holder, dict) and error.key in holder and error.meant not in holder:
                tell(error.message)
                holder[error.meant] = holder.pop(error.key)
                meant[error.place.key] = error.meant
    for key, line in document.lines.items():
        lines[tuple(meant.get(key[: at + 1], part) for at, part in enumerate(key))] = line
    return _respelt(replace(document, data=data, lines=lines), schema) if meant else document


def _well_formed(document: Document, schema: type[BaseModel]) -> tuple[Document | None, list[Key]]:
    """Without its faults of shape, which are told; and the keys that were left out for that."""
    rest = replace(document, data=deepcopy(document.data))
    dropped: list[Key] = []
    errors = faults(rest, schema)
    for error in errors:
        tell(replace(error.message, source=error.place))
    while errors:
        keys = {error.place.key if error.place else () for error in errors}
        if ("format",) in keys and not isinstance(rest.data.get("format"), int):
            rest.data["format"] = FORMAT
            keys.remove(("format",))
        # A table that lacks a key goes whole.
        keys = {key if _value(rest.data, key) is not None else key[:-1] for key in keys}
        if () in keys or any(_value(rest.data, key) is None for key in keys):
            return None, dropped
        for key in keys:
            holder = _value(rest.data, key[:-1])
            if isinstance(holder, list):
                # The items after it go too, or they would move up to the lines of others.
                del holder[int(key[-1]) :]
            elif holder is not None:
                holder.pop(key[-1], None)
        dropped += keys
        errors = faults(rest, schema)
    return rest, dropped


def _causes(found: Iterable[Message], dropped: list[Key], document: Document) -> Iterator[Message]:
    """Without the messages that only follow from an earlier error."""
    broken = {name for key in dropped for name in _defined(document, key)}
    for message in found:
        keys = [each.key for each in (message.place, message.source) if each and each.key]
        key = keys[0] if keys else ()
        said = message.problem
        if key[:1] == ("parameters",):
            said += f" {key[1:2]} {_value(document.data, key[:2])}"
        follows = not broken.isdisjoint(re.findall(NAME, said))
        if key and place_of(message).file == document.name:
            follows |= any(each[: len(key)] == key for each in dropped)
        if not follows:
            yield message
        if message.level == "error" and key[:1] in (("parameters",), ("estimate",)):
            broken.update(_defined(document, key))


def _defined(document: Document, key: Key) -> Iterable[str]:
    """The names that have no meaning if this key cannot be read."""
    value = _value(document.data, key)
    match key:
        case ("parameters", str(name), *_) | ("measures" | "programmes", str(name)):
            return [name]
        case ("estimate", name, *_):
            # Those of its `gives`, however that is spelt.
            entry = _value(document.data, ("estimate", name))
            tables = entry.values() if isinstance(entry, dict) else ()
            return [each for table in tables if isinstance(table, dict) for each in table]
        case (_table, _inner, *_):
            return []
    return value if key and isinstance(value, dict) else []


def _missing_files(document: Document, folder: Path, said: list[Message]) -> Iterator[Message]:
    """Those of entries that a fault kept from being read."""
    for key, name in named_files(document.data):
        if not (folder / name).exists() and not any(name in str(each) for each in said):
            yield no_file(name, document.place(*key)).message


def _value(data: Any, key: Key) -> Any:
    try:
        return reduce(getitem, key, data)
    except (LookupError, TypeError):
        return None
