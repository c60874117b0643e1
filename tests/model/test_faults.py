"""Every fault of a file is listed at once, each at its key, and none twice."""

import pytest

from endemica import EndemicaError
from endemica.model.document import parse_document
from endemica.model.load import load_model, model_faults
from endemica.model.schema import ModelFile
from endemica.model.validation import Entry, Texts, faults, validate

SHAPELESS = """\
format = 1
time_unti = "day"
title = 3
colour = "red"
[compartments]
S = { initial = 1, infected = "yes", lable = "well", size = 2 }
I = true
[parameters]
beta = { unit = "1/day" }
[flows]
cure = { source = "I", to = "S", rate = 1 }
"""

MISTAKEN = """\
format = 1
time_unit = "day"
[compartments]
S = "size - I"
I = "seeds"
[parameters]
size = 100
beta = { value = 2, max = 1 }
gamma = 0.1
[formulas]
force = "beta * I / size"
[flows]
infection = { from = "S", to = "I", rate = "force" }
cure = { from = "I", to = "R", rate = "gamma" }
death = { from = "I", rate = "gama" }
[outputs]
cases = { cumulative = "infection" }
share = "I / (S + I"
percent = "100 * share"
"""


class Choices(Entry):
    where: Texts | dict[str, Texts] | None = None
    days: int | str = 0


def test_every_fault_of_shape_is_listed():
    found = faults(parse_document(SHAPELESS, "m.toml"), ModelFile)
    assert [(each.place.line, each.place.key, each.problem) for each in found] == [
        (2, ("time_unti",), 'The key "time_unti" is not known.'),
        (3, ("title",), "title cannot be 3."),
        (4, ("colour",), 'The key "colour" is not known.'),
        (6, ("compartments", "S", "infected"), 'infected cannot be "yes".'),
        (6, ("compartments", "S", "lable"), 'The key "lable" is not known.'),
        (6, ("compartments", "S", "size"), 'The key "size" is not known.'),
        (7, ("compartments", "I"), "true is not a number or a text."),
        (9, ("parameters", "beta", "value"), 'The key "value" is missing.'),
        (11, ("flows", "cure", "source"), 'The key "source" is not known.'),
    ]


def test_validation_stops_at_the_first():
    document = parse_document(SHAPELESS, "m.toml")
    with pytest.raises(EndemicaError, match='Did you mean "time_unit"') as raised:
        validate(document, ModelFile)
    assert str(raised.value) == str(faults(document, ModelFile)[0])


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("days = 3", []),
        ("days = 1.5\nwhere = 2", [("days",), ("where",)]),
        ('where = { a = 1, b = "x", c = 2 }', [("where", "a"), ("where", "c")]),
        ('where = ["a=b", 1]', [("where", 1)]),
        ("format = 2\ndays = 1.5", [("format",)]),
    ],
)
def test_a_value_has_one_fault(text, keys):
    assert [each.place.key for each in faults(parse_document(text, "s.toml"), Choices)] == keys


def test_a_model_lists_its_mistakes_but_not_what_follows_from_them(write):
    path = write("m.toml", MISTAKEN)
    found = model_faults("m.toml", path.parent)
    assert [(each.place.line, each.problem) for each in found] == [
        (5, 'The name "seeds" is not defined.'),
        (8, "beta = 2 is above its maximum of 1."),
        (14, 'There is no compartment "R".'),
        (15, 'The name "gama" is not defined.'),
        (18, 'The expression "I / (S + I" ends too soon.'),
    ]
    with pytest.raises(EndemicaError) as raised:
        load_model(path)
    assert str(raised.value) == str(found[1])


@pytest.mark.parametrize(("text", "count"), [(SHAPELESS, 9), ("format = ", 1)])
def test_a_model_is_built_only_once_its_shape_is_right(write, text, count):
    assert len(model_faults(write("m.toml", text))) == count


def test_a_model_that_is_sound_or_absent():
    assert model_faults("sis") == []
    assert [each.problem for each in model_faults("sirr")] == [
        'There is no bundled model or file "sirr".'
    ]
