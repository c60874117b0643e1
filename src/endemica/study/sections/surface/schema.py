"""The keys of `[surface]`."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from endemica.model.validation import Entry, Scalar
from endemica.study.core.schema.lists import as_list
from endemica.study.sections.compare.result import ResultEntry


def _ranges(value: Any) -> Any:
    names = as_list(value)
    return dict.fromkeys(names) if all(isinstance(name, str) for name in names) else value


class RangeEntry(Entry):
    """The ends between which a parameter is varied."""

    low: Scalar = Field(description="The lower end.")
    high: Scalar = Field(description="The upper end.")


class SurfaceEntry(ResultEntry):
    """A short formula for a result."""

    vary: Annotated[
        dict[str, RangeEntry | None],
        BeforeValidator(_ranges, json_schema_input_type=list[str] | dict[str, RangeEntry]),
    ] = Field(default={}, description="Uncertain parameters, or any parameters with their ranges.")
    terms: int = Field(default=8, ge=1, le=20, description="The most terms, besides the constant.")
    runs: int = Field(
        default=256,
        ge=64,
        le=2**14,
        description="Points of the design, rounded up to a power of 2.",
    )
