"""`[measures.NAME]` and `[programmes]`."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainValidator

from endemica.common.language import _
from endemica.common.message import EndemicaError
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

    source: str = Field(alias="from", description="The compartment that they leave.")
    to: str | None = Field(
        default=None, description="Where they go. Without it, they leave the model."
    )
    share: Effect = Field(description="The share of `from` that moves.")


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

    label: str = Field(default="", description="Its name in the report.")
    multiply: dict[str, Effect] = Field(
        default={}, description="For each parameter, its multiplier."
    )
    set: dict[str, Effect] = Field(default={}, description="For each parameter, its new value.")
    move: Moves = []
    schedule: Plans = Field(
        default={}, description="For each parameter, [time into the round, value] points."
    )
    linear: bool = Field(
        default=False, description="Whether a schedule moves steadily between its points."
    )
    start: Scalar | None = Field(
        default=None, description="When the first round starts; 0 by default."
    )
    duration: Scalar | None = Field(
        default=None, description="How long a round lasts; for ever by default."
    )
    half_life: Effect | None = Field(
        default=None, description="The time in which its effect on parameters wanes by half."
    )
    every: Scalar | None = Field(
        default=None, description="The time between rounds. Without it, there is one."
    )
    rounds: int | None = Field(
        default=None, ge=1, description="How many rounds. Without it, they never stop."
    )
    always: bool = Field(default=False, description="In every programme, the baseline included.")
    cost: CostEntry | None = None


class ProgrammeEntry(Entry):
    """Measures applied together."""

    shorthand = "measures"

    measures: Texts = Field(default=[], description="The names of its measures.")
    label: str = Field(default="", description="Its name in the report.")
