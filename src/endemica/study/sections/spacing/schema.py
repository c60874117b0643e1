"""The keys of `[spacing]`."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from endemica.model.validation import Entry, Scalar
from endemica.study.core.schema.lists import as_list

Count = Annotated[int, Field(ge=1)]


class SpacingEntry(Entry):
    """Other spacings and numbers of rounds to try for a measure."""

    measure: str = Field(description="The measure to repeat.")
    programme: str | None = Field(
        default=None, description="Whose other measures are in force. By default, the baseline."
    )
    every: Annotated[
        list[Scalar], BeforeValidator(as_list, json_schema_input_type=float | str | list[Any])
    ] = Field(
        default=[],
        description="Times between rounds. By default, from a quarter to twice the measure's own.",
    )
    rounds: Annotated[
        list[Count], BeforeValidator(as_list, json_schema_input_type=int | list[int])
    ] = Field(default=[], description="Numbers of rounds. By default, the measure's own.")
