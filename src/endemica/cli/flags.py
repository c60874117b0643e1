"""A command's options as the arguments and flags that Typer parses."""

from collections.abc import Iterable, Mapping, Sequence
from inspect import Parameter, Signature, signature
from types import ModuleType
from typing import Annotated, Any, Literal, get_origin

import typer

import endemica
from endemica.common.language import N_, _
from endemica.common.message import EndemicaError, Setting
from endemica.options.declaration import Argument, Declared, Option, declared

_FORMAT = Option(N_("A table for people, or CSV or JSON in full precision."))


def command(name: str, module: ModuleType) -> Any:
    """The command that calls the public function `name`, and hands its result to `module`."""
    fields = dict(declared(module.OPTIONS))
    # The language is taken out of the line before it is parsed.
    del fields["lang"]
    if "format" in signature(module.present).parameters:
        formats = Literal["table", "csv", "json"]
        fields["format"] = Declared("format", formats, "table", False, _FORMAT)
    order = list(fields)
    for moved, before in getattr(module, "AFTER", {}).items():
        order.remove(moved)
        order.insert(order.index(before) + 1, moved)

    def call(**given: Any) -> Any:
        shown = {"format": given.pop("format")} if "format" in given else {}
        for each in fields.values():
            if [get_origin(kind) for kind in each.types] == [Mapping]:
                given[each.name] = _pairs(given[each.name], _flag(each))
        return module.present(getattr(endemica, name)(**given), module.OPTIONS(**given), **shown)

    vars(call)["__signature__"] = Signature([_parameter(fields[each]) for each in order])
    call.__annotations__ = {}
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(name, context_settings={"allow_extra_args": True, "help_option_names": []})(call)
    return typer.main.get_command(app)


def _flag(field: Declared) -> Setting:
    return Setting(field.option.flag or field.name)


def _parameter(field: Declared) -> Parameter:
    option, kind = field.option, _parsed(field)
    if isinstance(option, Argument):
        about = typer.Argument(metavar=option.metavar, help=option.shown())
    else:
        flag = str(_flag(field))
        about = typer.Option(flag, metavar=option.metavar, help=option.shown(), min=option.least)
    annotation: Any = Annotated[kind | None if field.default is None else kind, about]
    return Parameter(
        field.name, Parameter.KEYWORD_ONLY, default=field.default, annotation=annotation
    )


def _parsed(field: Declared) -> Any:
    """The one type that the command line reads, of all those that the function takes."""
    if field.option.parsed:
        return field.option.parsed
    if field.choices:
        return Literal[field.choices]
    if {Iterable, Mapping, Sequence} & {get_origin(each) for each in field.types}:
        return list[str]
    return field.types[0] if field.types in ([bool], [int], [float]) else str


def _pairs(given: Iterable[str] | None, option: Setting) -> dict[str, str]:
    """`["a=1", "b=2"]` as a dictionary. A name given two different values is refused."""
    found: dict[str, str] = {}
    for item in given or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not name or not equals:
            raise EndemicaError(
                _('"{text}" is not a name and a value.', text=item),
                _("Write {option} NAME=VALUE, in quotes if it has spaces.", option=option),
                option.place,
            )
        if found.setdefault(name, value) != value:
            raise EndemicaError(
                _('"{name}" is given two different values.', name=name),
                _("Keep one of them."),
                option.place,
            )
    return found
