"""How an option is declared, and its value checked.

A command's options are one frozen dataclass, each field annotated with an `Option`. From it come
the function's signature (api/public.py), the flags (cli/flags.py) and a study's keys.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache, cached_property
from inspect import Parameter, get_annotations
from numbers import Real
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    ForwardRef,
    Literal,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
)

from endemica.common.faults import read_each
from endemica.common.language import N_, _
from endemica.common.message import S_, EndemicaError, Setting
from endemica.options.values import of_type


@dataclass(frozen=True)
class Option:
    """What a field's name, type and default leave unsaid.

    Attributes:
        help: One line, marked with `N_`. It names another option, or one of `words`, in braces.
        metavar: What stands for the value in the help.
        choices: The words offered for a `str` whose reader also takes other spellings, and so
            checks it. A `Literal` needs none, and is checked here.
        within: The smallest and the largest number allowed.
        cure: What to say of a number outside them, unless it is a whole one.
        read: Turns what was given into the value that is checked and used.
        least: The smallest number that the command line takes, where its reader checks the rest.
        flag: The flag's name, if it is not the field's.
        parsed: What the command line reads, if the field's type does not tell.
        key: Whether a study file may set it.
    """

    help: str
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    within: tuple[float, float] | None = None
    cure: str = N_("Give a whole number from {least} to {most}.")
    read: Callable[[Any], Any] | None = None
    least: int | None = None
    flag: str | None = None
    parsed: Any = None
    key: bool = True
    words: Mapping[str, str] = field(default_factory=dict, hash=False)

    def shown(self) -> str:
        """The help in the language in force."""
        return S_(self.help, **self.words)

    @property
    def description(self) -> str:
        """The help in English, for a docstring or a schema."""
        return re.sub(r"{(\w+)}", lambda name: self.words.get(name[1], f"`{name[1]}`"), self.help)


class Argument(Option):
    """An option that the command line takes by its position, with no flag."""


@dataclass(frozen=True)
class Options:
    """What every command takes."""

    # Of several faulty options, these are named before the others.
    checked_first: ClassVar[tuple[str, ...]] = ()

    lang: Annotated[
        str | None,
        Option(N_("The language of messages and reports. By default, the system's."), key=False),
    ] = field(default=None, kw_only=True)


Given = TypeVar("Given", bound=Options)
Word = TypeVar("Word", bound=str)


@dataclass(frozen=True)
class Declared:
    """One field of a command's options. With no default, it has `Parameter.empty`."""

    name: str
    type: Any
    default: Any
    positional: bool
    option: Option

    @cached_property
    def types(self) -> list[Any]:
        """The members of its type, less None."""
        union = get_origin(self.type) in (Union, UnionType)
        return [x for x in get_args(self.type) if x is not NoneType] if union else [self.type]

    @cached_property
    def choices(self) -> tuple[str, ...]:
        literal = get_origin(self.types[0]) is Literal
        return get_args(self.types[0]) if literal else self.option.choices

    def typed(self, given: Any) -> Any:
        """The value as one of its types. Limits are checked later, and name the numbers allowed."""
        absent = given is None and self.default is not Parameter.empty
        if absent or self.option.within or isinstance(self.type, str | ForwardRef):
            return self.default if absent else given
        return of_type(self.name, given, self.types)

    def checked(self, given: Any) -> Any:
        """The value to use, once it is known to be among the choices or within the bounds."""
        option = self.option
        if self.choices and not option.choices:
            return choice(self.name, given, self.choices) or self.default
        if given is None and (option.read or option.within):
            return self.default
        value = option.read(given) if option.read else self.typed(given)
        if option.within is None:
            return value
        (least, most), whole = option.within, self.types == [int]
        is_number = isinstance(value, Real)
        if not (is_number and least <= value <= most) or (whole and value % 1):
            raise EndemicaError(
                _('"{text}" cannot be used here.', text=given),
                _(option.cure, least=least, most=most),
                Setting(self.name).place,
            )
        return int(value) if whole else value


@cache
def declared(options: type[Any]) -> Mapping[str, Declared]:
    """A class's options: the positional ones, then its own, then those of each base in turn."""
    order = [name for each in options.__mro__ for name in get_annotations(each)]
    found = {}
    for each in sorted(fields(options), key=lambda x: order.index(x.name) if x.kw_only else -1):
        kind, option = get_args(each.type)
        default = Parameter.empty if each.default is MISSING else each.default
        found[each.name] = Declared(each.name, kind, default, not each.kw_only, option)
    return found


def checked(options: Given) -> Given:
    """The same options, each with its value checked."""
    every = declared(cast(type, type(options)))
    names = dict.fromkeys([*options.checked_first, *every])
    return replace(
        options, **dict(read_each(lambda x: (x, every[x].checked(getattr(options, x))), names))
    )


def keywords(options: object, group: type[Any]) -> dict[str, Any]:
    """The values of the keywords that `group` declares, for the function that uses them."""
    return {each.name: getattr(options, each.name) for each in fields(group) if each.kw_only}


def choice(option: str, given: object, choices: Sequence[Word]) -> Word | None:
    """The value of the option with this keyword, checked against those it may take."""
    word = next((each for each in choices if each == str(given).strip().lower()), None)
    if word is None and given is not None:
        raise EndemicaError(
            _('{option} cannot be "{value}".', option=Setting(option), value=given),
            _("Choose among: {names}.", names=", ".join(f'"{each}"' for each in choices)),
        )
    return word
