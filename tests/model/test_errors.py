"""A faulty model file gets one message, with its line and the cure."""

import pytest

from endemica import EndemicaError
from endemica.model.load import load_model

GOOD = """\
format = 1
time_unit = "day"
[compartments]
S = { initial = "size - 1" }
I = { initial = 1, infected = true }
[parameters]
beta = { value = 0.5, unit = "1/day", min = 0 }
illness = { value = 5, unit = "day" }
size = 100
[formulas]
lambda = "beta * I / N"
N = "S + I"
[flows]
infection = { from = "S", to = "I", rate = "lambda", infects = true }
cure = { from = "I", to = "S", rate = "1 / illness" }
[outputs]
prevalence = "I / N"
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "said"),
    [
        ("beta * I", "betta * I", 11, 'Did you mean "beta"'),
        ('"S + I"', '"S + I + N"', 12, '"N" refers to itself'),
        ('"S + I"', '"S + lambda"', 11, "lambda → N → lambda"),
        ("infected =", "infectd =", 5, 'Did you mean "infected"'),
        ("[formulas]", "[formula]", 10, 'Did you mean "formulas"'),
        ("value = 0.5", "value = -0.5", 7, "below its minimum of 0"),
        ("value = 0.5", 'value = "3 weeks"', 7, "is a duration, but a rate is needed"),
        ("value = 0.5", 'value = "3 / season"', 7, "Use hours, days"),
        ("value = 0.5", "value = 0,5", 7, "Write decimals with a point"),
        ("value = 0.5", "value = nan", 7, "not a finite number"),
        ("1 / illness", "illness", 15, "is 1 / duration"),
        ("1 / illness", "beta + illness", 15, "adds a rate to a duration"),
        ("1 / illness", "__import__('os').getcwd()", 15, "not a function that expressions may"),
        ("1 / illness", "I.real", 15, "arithmetic, not code"),
        ("1 / illness", "1 if I else 2", 15, "if(condition, then, otherwise)"),
        ("1 / illness", "[x for x in I]", 15, "arithmetic, not code"),
        ("1 / illness", "2 illness", 15, "2 * x, not 2 x"),
        ("1 / illness", "(1 / illness", 15, "Close each bracket"),
        ("1 / illness", "9^9^9^9", 15, "too large"),
        ("1 / illness", "1 / 0", 15, "division by 0"),
        ("1 / illness", "min(0,5, beta)", 15, "A comma between digits"),
        ("1 / illness", "(" * 5000 + "1" + ")" * 5000, 15, "nested more than 60"),
        ("1 / illness", "1+" * 20_000 + "1", 15, "longer than 20"),
        ("size = 100", "size = " + "[" * 5000 + "]" * 5000, 9, "nested more than 50"),
        ("size = 100", "a." * 50_000 + "size = 100", 9, "nested more than 50"),
        ("size = 100", "a " * 50_000 + "size = 100", 9, "cannot be read"),
        ("size = 100", 'size = "' + '\\"' * 100_000, 9, "cannot be read"),
        ("size = 100", "size = " + "9" * 5000, 9, "too large"),
        ("size = 100", "m = { by = ['g', 'g'], value = 1 }\n[groups]\ng = 700", 9, "terms"),
        ('to = "S"', 'to = "R"', 15, 'no compartment "R"'),
        ('to = "S"', 'to = "I"', 15, "to itself"),
        ('rate = "1 /', 'probability = "1 /', 15, "the model has no step"),
        ('"day"\n[comp', '"day"\nstep = 7\n[comp', 15, "Give a probability per step"),
        ('from = "I", ', "", 15, "For births or arrivals"),
        (", infected = true", "", 14, "infected = true"),
        ("infects = true", 'infects = "yes"', 14, "true or false"),
        ("size = 100", "size = 100\nS = 3", 10, "already under [compartments]"),
        ("size = 100", "size = 100\nsize = 3", 10, "already given above"),
        ("size = 100", 'size = 100\nloss = "1 / 3 weeks"', 10, 'unit = "1/day" or unit = "day"'),
        ("size = 100", "t = 100", 9, '"t" is the time'),
        ('"size - 1"', '"size - S"', 4, "refers to itself"),
        ("prevalence =", "time =", 17, "a column in the results"),
        ('time_unit = "day"', 'time_unit = "dayz"', 2, 'Did you mean "day"'),
        ("format = 1", "format = 2", 1, "Install a later version"),
        ("[compartments]", "[groups]\nage = 9999\n[compartments]", 4, "more than 5000 states"),
        ("[compartments]", "[groups]\nage = 0\n[compartments]", 4, "give their number"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_the_message_gives_the_line_and_the_cure(old, new, line, said, write):
    assert old in GOOD
    path = write("model.toml", GOOD.replace(old, new, 1))
    with pytest.raises(EndemicaError) as raised:
        load_model(path)
    assert str(raised.value).startswith(f"{path}, line {line}: ")
    assert said in str(raised.value)
    assert raised.value.cure


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad_loads(encoding, tmp_path):
    path = tmp_path / "modèle.toml"
    text = GOOD.replace("illness", "durée").replace("\n", "\r\n")
    path.write_bytes(text.encode(encoding))
    assert load_model(path).defaults["durée"] == 5


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(EndemicaError, match=r"absent\.toml"):
        load_model(tmp_path / "absent.toml")
