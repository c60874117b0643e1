"""`[period]` and `[elimination]`."""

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


class EliminationEntry(Entry):
    """How long each programme takes to end transmission, and whether it can."""

    level: Texts = Field(default=[], description='Levels to fall to, such as "prevalence=0.01".')
    runs: int = Field(default=1000, ge=0, le=1_000_000, description="Runs with chance; 0 for none.")
