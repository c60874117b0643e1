"""`[period]`."""

from typing import Literal

from pydantic import Field

from endemica.model.validation import Entry, Scalar, Texts


class PeriodEntry(Entry):
    """The time over which the programmes are followed."""

    length: Scalar | None = Field(
        default=None, description="How long it lasts; 10 years by default."
    )
    every: Scalar | None = Field(
        default=None, description="The time between rows. By default, there are at most 400."
    )
    origin: Literal["initial", "equilibrium"] = Field(
        default="initial",
        alias="from",
        description="The model's initial state, or each draw's equilibrium.",
    )
    start: float | None = Field(
        default=None, ge=1, le=9999, description="The year in which it starts."
    )
    show: Texts = Field(
        default=[],
        description="Outputs or compartments to draw. By default, the first five outputs.",
    )
