"""The text of an expression to its syntax tree. The text is data: Python never evaluates it."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from endemica.common import limits
from endemica.common.language import _
from endemica.common.message import EndemicaError, suggest

# Each function's least and greatest number of arguments.
FUNCTIONS = {
    **dict.fromkeys(("exp", "log", "ln", "log10", "sqrt", "abs", "sin", "cos", "tanh"), (1, 1)),
    "min": (2, 100),
    "max": (2, 100),
    "if": (3, 3),
    "sum": (1, 10),
    "mix": (2, 2),
}

NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME})(?:\[(?P<levels>[^\[\]]*)\])?"
    r"|(?P<sign>\*\*|<=|>=|[-+*/^(),<>])|(?P<other>\S))"
)
_TYPOGRAPHY = str.maketrans(
    {"×": "*", "·": "*", "−": "-", "–": "-", "÷": "/", "≤": "<=", "≥": ">="}
)


@dataclass(frozen=True, eq=False)
class Number:
    value: float


@dataclass(frozen=True, eq=False)
class Name:
    """A name, with the levels of groups in brackets after it: `I[child]`."""

    name: str
    levels: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Call:
    """A function, a power, a comparison or a minus sign, with its arguments."""

    function: str
    args: tuple["Syntax", ...]


@dataclass(frozen=True, eq=False)
class Terms:
    """Terms joined from left to right, by `+` and `-` or by `*` and `/`."""

    signs: tuple[str, ...]
    args: tuple["Syntax", ...]


Syntax = Number | Name | Call | Terms


def parse(text: str) -> Syntax:
    if len(text) > limits.EXPRESSION_LENGTH:
        raise EndemicaError(
            _("The expression is longer than {limit} characters.", limit=limits.EXPRESSION_LENGTH),
            _("Split it into formulas."),
        )
    return _Parser(unicodedata.normalize("NFC", text)).whole()


def names_used(tree: Syntax) -> Iterator[str]:
    if isinstance(tree, Name):
        yield tree.name
    elif not isinstance(tree, Number):
        summing = isinstance(tree, Call) and tree.function == "sum"
        for arg in tree.args[:1] if summing else tree.args:
            yield from names_used(arg)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = " ".join(text.split())
        self.tokens = list(_TOKEN.finditer(self.text.translate(_TYPOGRAPHY)))
        self.at = 0
        self.depth = 0

    def whole(self) -> Syntax:
        tree = self.comparison()
        if self.at < len(self.tokens):
            raise self.unexpected()
        return tree

    def take(self, *signs: str) -> str | None:
        if self.at < len(self.tokens) and self.tokens[self.at]["sign"] in signs:
            self.at += 1
            return self.tokens[self.at - 1]["sign"]
        return None

    def comparison(self) -> Syntax:
        left = self.series(("+", "-"))
        sign = self.take("<", "<=", ">", ">=")
        return Call(sign, (left, self.series(("+", "-")))) if sign else left

    def series(self, joiners: tuple[str, str]) -> Syntax:
        signs: list[str] = []
        args: list[Syntax] = []
        while True:
            args.append(self.series(("*", "/")) if "+" in joiners else self.signed())
            if not (sign := self.take(*joiners)):
                return Terms(tuple(signs), tuple(args)) if signs else args[0]
            signs.append(sign)

    def signed(self) -> Syntax:
        self.depth += 1
        if self.depth > limits.EXPRESSION_DEPTH:
            raise EndemicaError(
                _(
                    "The expression is nested more than {limit} deep.",
                    limit=limits.EXPRESSION_DEPTH,
                ),
                _("Split it into formulas."),
            )
        if sign := self.take("-", "+"):
            tree = Call("neg", (self.signed(),)) if sign == "-" else self.signed()
        else:
            tree = self.atom()
            if self.take("^", "**"):
                tree = Call("pow", (tree, self.signed()))
        self.depth -= 1
        return tree

    def atom(self) -> Syntax:
        if self.take("("):
            return self.closed(self.comparison())
        if self.at == len(self.tokens) or self.tokens[self.at].lastgroup in ("sign", "other"):
            raise self.unexpected()
        token = self.tokens[self.at]
        self.at += 1
        if token["number"]:
            return Number(float(token["number"]))
        if token["levels"] is not None:
            return Name(token["name"], tuple(x.strip() for x in token["levels"].split(",")))
        return self.call(token["name"]) if self.take("(") else Name(token["name"])

    def call(self, function: str) -> Syntax:
        if function not in FUNCTIONS:
            raise EndemicaError(
                _('"{name}" is not a function that expressions may use.', name=function),
                _(
                    'To multiply, write "{name} * (…)". {functions}',
                    name=function,
                    functions=suggest(function, FUNCTIONS),
                ),
            )
        args = [self.comparison()]
        while self.take(","):
            args.append(self.comparison())
        tree = self.closed(Call(function, tuple(args)))
        least, most = FUNCTIONS[function]
        if not least <= len(args) <= most:
            raise EndemicaError(
                _("{name}(…) has the wrong number of arguments.", name=function),
                _("Give it {count}, and write decimals with a point: 0.5.", count=least),
            )
        # min(0,5, x) is far more likely a decimal comma than three arguments.
        if len(args) > least and re.search(r"\b[0-9]+,[0-9]", self.text):
            raise EndemicaError(
                _('A comma between digits is ambiguous in "{text}".', text=self.shown()),
                _("Write decimals with a point, and put a space after a comma between arguments."),
            )
        return tree

    def closed(self, tree: Syntax) -> Syntax:
        if not self.take(")"):
            raise self.unexpected()
        return tree

    def shown(self) -> str:
        return self.text if len(self.text) <= 80 else self.text[:79] + "…"

    def unexpected(self) -> EndemicaError:
        if self.at == len(self.tokens):
            return EndemicaError(
                _('The expression "{text}" ends too soon.', text=self.shown()),
                _("Close each bracket, and put a number or a name after each sign."),
            )
        token = self.tokens[self.at]
        found = token[0].strip()
        if found == ",":
            cure = _("Write decimals with a point: 0.5.")
        elif found in ("if", "else"):
            cure = _("Write a choice as if(condition, then, otherwise).")
        elif found in ("<", "<=", ">", ">="):
            cure = _("To join two conditions, multiply them: (t > 1) * (t < 2).")
        elif (token["name"] or token["number"] or found == "(") and "lambda" not in self.text:
            cure = _("Put a sign between two terms: 2 * x, not 2 x.")
        else:
            cure = _(
                "An expression is arithmetic, not code: numbers, names, + - * / ^, < >, brackets"
                " and the functions {functions}.",
                functions=", ".join(FUNCTIONS),
            )
        return EndemicaError(
            _('"{found}" cannot stand here in "{text}".', found=found[:40], text=self.shown()), cure
        )
