"""The keys of `[spacing]`."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from endemica.model.validation import Entry, Scalar
from endemica.study.core.schema.lists import as_list

Count = Annotated[int, Field(ge=1)]


class SpacingEntry(Entry):
    """Other spacings and numbers of rounds to try for a measure."""

    measure: str
    programme: str | None = Field(
        default=None, description="Whose other measures are in force too."
    )
    every: Annotated[
        list[Scalar], BeforeValidator(as_list, json_schema_input_type=float | str | list[Any])
    ] = []
    rounds: Annotated[
        list[Count], BeforeValidator(as_list, json_schema_input_type=int | list[int])
    ] = []
