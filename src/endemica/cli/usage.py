"""Help and usage errors. Typer parses the line; the wording is ours, so that it is translated."""

import shutil
import textwrap
from collections.abc import Iterable
from enum import Enum
from typing import Any

from endemica.common.errors import EndemicaError, suggest
from endemica.common.language import N_, _

WIDEST = 100
WIDEST_TERM = 26

_METAVARS = {
    "ADDRESS": N_("ADDRESS"),
    "DIR": N_("DIR"),
    "EXAMPLE": N_("EXAMPLE"),
    "FILE": N_("FILE"),
    "KIND": N_("KIND"),
    "MODEL": N_("MODEL"),
    "NAME": N_("NAME"),
    "STUDY": N_("STUDY"),
    "VALUE": N_("VALUE"),
}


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
    return "\n\n".join(filter(None, parts))


def explain(command: Any, summary: str, examples: Iterable[str]) -> str:
    """The help of one command."""
    shown = [each for each in command.params if not each.hidden]
    arguments = [each for each in shown if each.param_type_name == "argument"]
    options = [each for each in shown if each.param_type_name == "option"]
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
    options = {
        name: each
        for each in command.params
        for name in (*each.opts, *each.secondary_opts)
        if name.startswith("-")
    }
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
        ("--lang en|fr", _("The language of messages and reports. By default, the system's.")),
        ("--help", _("Show this help.")),
    ]


def _choices(parameter: Any) -> list[str]:
    return [_plain(each) for each in parameter.type_descriptor.choices or ()]


def _plain(value: object) -> str:
    return str(value.value if isinstance(value, Enum) else value)


def _metavar(parameter: Any) -> str:
    if choices := _choices(parameter):
        return "|".join(choices)
    unnamed = parameter.name.upper() if parameter.param_type_name == "argument" else "VALUE"
    words = (parameter.metavar or unnamed).strip("[]").split("=")
    return "=".join(_(_METAVARS[word]) if word in _METAVARS else word for word in words)


def _name(parameter: Any) -> str:
    if parameter.param_type_name == "option":
        return str(parameter.opts[0])
    word = (parameter.metavar or parameter.name.upper()).strip("[]")
    return _(_METAVARS[word]) if word in _METAVARS else str(word)


def _term(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return _metavar(parameter)
    names = ", ".join([*parameter.opts, *parameter.secondary_opts])
    return names if parameter.is_flag else f"{names} {_metavar(parameter)}"


def _meaning(parameter: Any) -> str:
    text = parameter.help or ""
    default = parameter.default
    if isinstance(default, str | int | float | Enum) and not isinstance(default, bool):
        return f"{text} {_('By default: {value}.', value=_plain(default))}".strip()
    return text


def _expected(parameter: Any) -> str:
    if choices := _choices(parameter):
        return _("Choose among: {names}.", names=", ".join(choices))
    kind, least, most = parameter.type_descriptor.annotation, parameter.min, parameter.max
    if kind not in (int, float):
        return ""
    sentences = [
        _("Write a whole number, without spaces.")
        if kind is int
        else _("Write a number with a decimal point, such as 0.5.")
    ]
    if least is not None:
        sentences.append(_("The smallest allowed is {value}.", value=least))
    if most is not None:
        sentences.append(_("The largest allowed is {value}.", value=most))
    return " ".join(sentences)


def _width() -> int:
    return max(60, min(WIDEST, shutil.get_terminal_size().columns - 1))


def _wrapped(text: str, indent: int = 0) -> str:
    margin = " " * indent
    return "\n".join(
        textwrap.fill(
            line, _width(), initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
        )
        for line in text.splitlines()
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
