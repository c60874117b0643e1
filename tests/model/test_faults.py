"""Every fault of a file is listed at once, each at its key, and none twice."""

import pytest

from endemica import EndemicaError
from endemica.model.document import parse_document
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
