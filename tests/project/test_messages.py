"""Everything a user reads is in the catalogue, and in French."""

import ast
import inspect
import re
from collections import Counter

import messages
import pytest

import endemica

PACKAGES = sorted({path.parent.name for path in messages.SOURCE.glob("*/*.py")})
PUBLIC = [getattr(endemica, name) for name in endemica.__all__]
OPTIONS = {
    name.rstrip("_")
    for function in filter(inspect.isfunction, PUBLIC)
    for name in inspect.signature(function).parameters
}

# Calls that show text to a user, with the positions and keywords that hold it.
SHOWN = {
    "EndemicaError": (0, 1, "problem", "cure"),
    "note": (0, 1, "problem", "cure"),
    "warn": (0, 1, "problem", "cure"),
    "error": (0, 1),
    "say": (0,),
    "progress": (0,),
    "option": (2,),
    "argument": (1,),
    "Option": ("help",),
    "Argument": ("help",),
    "Page": (0, 1, "title", "answer", "subtitle"),
    "Chapter": (0, "title"),
    "Heading": (0,),
    "Text": (0,),
    "Bullets": (0,),
    "Headline": (1, 2, "label", "detail"),
    "Grid": (0, 2, "header", "caption"),
    "Chart": (2, 3, "caption", "alt"),
    "set_title": (0,),
    "set_xlabel": (0,),
    "set_ylabel": (0,),
}

# The packages whose messages a study file may show, where an option is a key and not a flag.
NAMING_SETTINGS = sorted(set(PACKAGES) - {"cli", "options"})
# A flag, unless it is part of a whole command to type.
FLAG = re.compile(r"endemica [a-z]+ --|(?<![\w-])(--[a-z])")


def has_words(node):
    """Whether English is written in this expression, outside any call that could translate it."""
    match node:
        case ast.Constant(value=str(text)):
            return (
                bool(re.search(r"(?<![-\w])[A-Za-z][a-z]{2,}\b", text)) and "endemica " not in text
            )
        case ast.JoinedStr(values=parts) | ast.BoolOp(values=parts) | ast.List(elts=parts):
            return any(map(has_words, parts))
        case ast.BinOp(left=one, right=other) | ast.IfExp(body=one, orelse=other):
            return has_words(one) or has_words(other)
        case ast.Call(func=ast.Attribute(value=owner, attr="format" | "join")):
            return has_words(owner)
    return False


def bypasses(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            given = dict(enumerate(node.args)) | {each.arg: each.value for each in node.keywords}
            places = SHOWN.get(getattr(node.func, "id", getattr(node.func, "attr", "")), ())
            if any(has_words(given.get(place)) for place in places):
                yield node.lineno
        elif isinstance(node, ast.Assign):
            shown = getattr(node.targets[0], "id", "") in ("problem", "cure", "HELP")
            if shown and has_words(node.value):
                yield node.lineno


def misuses(tree):
    """Templates built at run time, fields that no keyword fills, and `_` used as a variable."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and node.id == "_" and isinstance(node.ctx, ast.Store):
            yield node.lineno
    for call, templates in messages.marked(tree):
        keywords = {each.arg for each in call.keywords} | {"n" if call.func.id == "plural" else ""}
        keywords |= OPTIONS if call.func.id == "S_" else set()
        for template in templates:
            needed = {
                field[0] for text in messages.literals(template) for field in messages.fields(text)
            }
            unfilled = call.func.id != "N_" and None not in keywords and needed - keywords
            formatted = getattr(getattr(template, "func", None), "attr", "") == "format"
            if isinstance(template, ast.JoinedStr | ast.BinOp) or formatted or unfilled:
                yield call.lineno


def flags(tree):
    """Texts that spell a flag, which `Setting` alone may do. Docstrings are not shown."""
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if text and node not in docstrings and any(FLAG.findall(node.value)):
            yield node.lineno


def found(check, package):
    return [
        f"{path.name}:{line}"
        for path in sorted((messages.SOURCE / package).rglob("*.py"))
        for line in check(ast.parse(path.read_text(encoding="utf-8")))
    ]


@pytest.fixture(scope="module")
def catalogues():
    return messages.translated()


@pytest.mark.parametrize("package", [*PACKAGES, "bundled"])
def test_every_message_is_translated(package, catalogues, monkeypatch):
    monkeypatch.setattr(messages, "translated", lambda: catalogues)
    assert messages.missing([messages.SOURCE / package]) == []


@pytest.mark.parametrize("package", PACKAGES)
def test_no_text_bypasses_the_catalogue(package):
    assert found(bypasses, package) == []


@pytest.mark.parametrize("package", PACKAGES)
def test_templates_are_literal_and_filled(package):
    assert found(misuses, package) == []


@pytest.mark.parametrize("package", NAMING_SETTINGS)
def test_options_are_named_as_settings(package):
    assert found(flags, package) == []


def test_translations_name_no_flag_of_their_own(catalogues):
    added = [
        english
        for entries in catalogues.values()
        for english, french in entries.items()
        if any(FLAG.findall(french)) and not any(FLAG.findall(english))
    ]
    assert added == []


def test_translations_keep_their_fields(catalogues):
    differing = [
        english
        for name, entries in catalogues.items()
        for english, french in entries.items()
        if not name.startswith("bundled") and messages.fields(english) != messages.fields(french)
    ]
    assert differing == []


def test_a_message_has_one_translation(catalogues):
    pairs = {pair for entries in catalogues.values() for pair in entries.items()}
    counts = Counter(english for english, _french in pairs)
    assert [english for english, count in counts.items() if count > 1] == []


@pytest.mark.parametrize(
    ("check", "source", "caught"),
    [
        (bypasses, 'raise EndemicaError("No rows.")', True),
        (bypasses, 'raise EndemicaError(_("No rows."), cure=f"Add {n}.")', True),
        (bypasses, 'note(_("Guessed.") + " Check it.")', True),
        (bypasses, 'axes.set_xlabel("Weeks")', True),
        (bypasses, 'raise EndemicaError(f"{one} {other}", suggest("word", known))', False),
        (bypasses, 'warn(_("A gap."), "Fill it.")', True),
        (flags, '_("Add --per week.")', True),
        (flags, 'Place("--on")', True),
        (flags, '_("Use endemica tidy --repeats add.")', False),
        (misuses, '_(f"No {name}.")', True),
        (misuses, '_("No {name}.".format(name=name))', True),
        (misuses, '_("No {name}.", nom=name)', True),
        (misuses, 'S_("Check {count} for {name}.", name=name)', False),
        (misuses, 'S_("Check {cuont}.")', True),
        (misuses, "first, _ = pair", True),
        (misuses, 'plural("{n} {thing}", "{n} {thing}s", 2, thing=thing)', False),
    ],
)
def test_the_checks_catch_what_they_should(check, source, caught):
    assert bool(list(check(ast.parse(source)))) == caught


def test_the_tool_finds_fills_and_drops_messages(tmp_path, write, monkeypatch):
    monkeypatch.setattr(messages, "SOURCE", tmp_path)
    monkeypatch.setattr(messages, "FRENCH", tmp_path)
    code = write("field/a.py", """f"{_('Area: {name}')}"; plural("{n} day", "{n} days", 2)""")
    write("bundled/models/b.toml", '[compartments]\nS = { label = "well", initial = "N" }')
    assert messages.missing() == ["Area: {name}", "well", "{n} day", "{n} days"]

    french = {"Area: {name}": "L'aire : {name}", "well": "sains", "{n} day": "un jour"}
    assert messages.fill(french) == ["its fields differ: {n} day"]
    assert messages.translated() == {
        "bundled-models": {"well": "sains"},
        "field": {"Area: {name}": "L’aire\N{NO-BREAK SPACE}: {name}"},
    }

    code.unlink()
    messages.update()
    assert messages.translated() == {"bundled-models": {"well": "sains"}}
