"""Help and usage errors. Typer parses the line; the wording is ours, so that it is translated."""

import shutil
import textwrap
from collections.abc import Iterable
from typing import Any

from endemica.common.language import N_, _
from endemica.common.message import EndemicaError, suggest
from endemica.options.declaration import Options, declared

WIDEST = 100
WIDEST_TERM = 26

_METAVARS = (
    N_("ADDRESS"), N_("DIR"), N_("EXAMPLE"), N_("FILE"), N_("KIND"), N_("MODEL"), N_("NAME"),
    N_("STUDY"), N_("VALUE"),
)  # fmt: skip


def overview(commands: dict[str, str]) -> str:
    """The help of `endemica` itself. `commands` gives each command's untranslated summary."""
    version = ("--version", _("Show the version."))
    parts = [
        _("Usage: {line}", line=_("endemica COMMAND [OPTIONS]")),
        _wrapped(_("From a disease programme's field data to a decision.")),
        _listed(_("Commands:"), [(name, _(text)) for name, text in commands.items()]),
        _listed(_("Options:"), [*_everywhere(), version]),
        _wrapped(
            _('Start with "endemica run djoumouna". "endemica COMMAND --help" explains a command.')
        ),
    ]
    return "\n\n".join(parts)


def explain(command: Any, summary: str, examples: Iterable[str]) -> str:
    """The help of one command."""
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each.param_type_name == "option"]
    line = [
        f"endemica {command.name}",
        *(_term(each) if each.required else f"[{_term(each)}]" for each in arguments),
        *(_term(each) for each in options if each.required),
        "[OPTIONS]",
    ]
    parts = [
        _("Usage: {line}", line=" ".join(line)),
        _wrapped(_(summary)),
        _listed(_("Arguments:"), [(_term(each), _meaning(each)) for each in arguments]),
        _listed(_("Options:"), [(_term(each), _meaning(each)) for each in options] + _everywhere()),
        _listed(_("Examples:"), [(example, "") for example in examples]),
    ]
    return "\n\n".join(filter(None, parts))


def reworded(error: Any, command: Any) -> EndemicaError:
    """One of Typer's usage errors as one of ours."""
    cure = _('See "endemica {command} --help".', command=command.name)
    kind, parameter = type(error).__name__, getattr(error, "param", None)
    options = {_name(each): each for each in command.params if each.param_type_name == "option"}
    if kind == "NoSuchOption":
        problem = _("There is no option {option}.", option=error.option_name)
        cure = suggest(error.option_name, [*options, "--lang", "--help"])
    elif kind == "BadOptionUsage" and options[error.option_name].is_flag:
        problem = _("{option} takes no value.", option=error.option_name)
    elif kind == "BadOptionUsage":
        problem = _("{option} needs a value.", option=error.option_name)
    elif kind == "MissingParameter" and parameter:
        problem = _("{term} is missing.", term=_term(parameter))
        cure = f"{_meaning(parameter)}\n{cure}".strip()
    elif kind == "BadParameter" and parameter:
        problem = _("{option} cannot take that value.", option=_name(parameter))
        cure = _expected(parameter) or f"{error.message}\n{cure}"
    else:
        problem = error.format_message()
    return EndemicaError(problem, cure)


def _everywhere() -> list[tuple[str, str]]:
    return [
        ("--lang en|fr", declared(Options)["lang"].option.shown()),
        ("--help", _("Show this help.")),
    ]


def _metavar(parameter: Any) -> str:
    if choices := parameter.type_descriptor.choices:
        return "|".join(choices)
    words = (parameter.metavar or "VALUE").split("=")
    return "=".join(_(word) if word in _METAVARS else word for word in words)


def _name(parameter: Any) -> str:
    return parameter.opts[0] if parameter.param_type_name == "option" else _metavar(parameter)


def _term(parameter: Any) -> str:
    if parameter.param_type_name == "argument" or parameter.is_flag:
        return _name(parameter)
    return f"{_name(parameter)} {_metavar(parameter)}"


def _meaning(parameter: Any) -> str:
    text, default = parameter.help or "", parameter.default
    if type(default) in (str, int, float):
        return f"{text} {_('By default: {value}.', value=default)}".strip()
    return text


def _expected(parameter: Any) -> str:
    if choices := parameter.type_descriptor.choices:
        return _("Choose among: {names}.", names=", ".join(choices))
    text = {
        int: _("Write a whole number, without spaces."),
        float: _("Write a number with a decimal point, such as 0.5."),
    }.get(parameter.type_descriptor.annotation, "")
    if parameter.min is not None:
        return f"{text} {_('The smallest allowed is {value}.', value=parameter.min)}"
    return text


def _wrapped(text: str, indent: int = 0) -> str:
    width = max(60, min(WIDEST, shutil.get_terminal_size().columns - 1))
    margin = " " * indent
    return textwrap.fill(
        text, width, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )


def _listed(title: str, rows: list[tuple[str, str]]) -> str:
    if not rows:
        return ""
    indent = 4 + max((len(row[0]) for row in rows if len(row[0]) <= WIDEST_TERM), default=0)
    lines = [title]
    for term, meaning in rows:
        text = _wrapped(meaning, indent)
        if len(term) > WIDEST_TERM:
            lines.append(f"  {term}\n{text}".rstrip())
        else:
            lines.append((f"  {term}".ljust(indent) + text[indent:]).rstrip())
    return "\n".join(lines)
