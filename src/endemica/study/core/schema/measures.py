"""`[measures.NAME]` and `[programmes]`."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainValidator

from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.model.validation import Entry, Scalar, Texts, number_or_text
from endemica.study.core.schema.cost import CostEntry
from endemica.study.core.schema.lists import tables_as_list


def _no_range(value: Any) -> float | str:
    if isinstance(value, dict):
        raise EndemicaError(
            _("A measure takes a number or an expression here, not a range."),
            _("Give the range a name under [parameters], and write that name here in quotes."),
        )
    return number_or_text(value)


Effect = Annotated[float | str, PlainValidator(_no_range, json_schema_input_type=float | str)]


class MoveEntry(Entry):
    """A share of a compartment, moved at the start of each round."""

    source: str = Field(alias="from")
    to: str | None = None
    share: Effect


Moves = Annotated[
    list[MoveEntry],
    BeforeValidator(tables_as_list, json_schema_input_type=MoveEntry | list[MoveEntry]),
]
Point = Annotated[list[Scalar], Field(min_length=2, max_length=2)]


def _in_points(value: Any) -> Any:
    plans = value.values() if isinstance(value, dict) else [None]
    if not all(isinstance(x, list) and all(isinstance(y, list) for y in x) for x in plans):
        raise EndemicaError(
            _("A schedule gives each parameter a list of [time, value] points."),
            _("Write it like {example}.", example='{ bites = [[0, 1.2], ["6 months", 2]] }'),
        )
    return value


Plans = Annotated[
    dict[str, Annotated[list[Point], Field(min_length=1)]], BeforeValidator(_in_points)
]


class MeasureEntry(Entry):
    """What a measure changes, and when. A value may be an expression in the parameters."""

    label: str = ""
    multiply: dict[str, Effect] = {}
    set: dict[str, Effect] = {}
    move: Moves = []
    schedule: Plans = Field(
        default={}, description="For each parameter, pairs of a time and the value from then on."
    )
    linear: bool = Field(
        default=False, description="Whether a schedule moves steadily between its points."
    )
    start: Scalar | None = None
    duration: Scalar | None = None
    half_life: Effect | None = None
    every: Scalar | None = None
    rounds: int | None = Field(default=None, ge=1)
    always: bool = Field(default=False, description="In every programme, the baseline included.")
    cost: CostEntry | None = None


class ProgrammeEntry(Entry):
    """Measures applied together."""

    shorthand = "measures"

    measures: Texts = []
    label: str = ""
