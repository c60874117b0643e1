"""`[period]`."""

from typing import Literal

from pydantic import Field

from endemica.model.validation import Entry, Scalar, Texts


class PeriodEntry(Entry):
    """The time over which the programmes are followed."""

    length: Scalar | None = None
    every: Scalar | None = Field(
        default=None, description="The time between two rows of the tables."
    )
    origin: Literal["initial", "equilibrium"] = Field(default="initial", alias="from")
    start: float | None = Field(
        default=None, ge=1, le=9999, description="The year in which it starts."
    )
    show: Texts = Field(
        default=[], description="What the report draws. By default, the model's outputs."
    )
