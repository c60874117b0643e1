"""The keys of `[goal]`."""

from pydantic import Field

from endemica.model.validation import Entry, Scalar
from endemica.study.core.schema.compare import Share


class GoalEntry(Entry):
    """The least effort that meets a target."""

    target: str = Field(description='Such as "prevalence < 1%".')
    by: Scalar | None = Field(
        default=None, description="A time since the start, or a calendar year."
    )
    probability: Share = Field(default=0.9, gt=0, le=1)
    measure: str | None = None
    programme: str | None = Field(default=None, description="Whose measures are in force too.")
    vary: str = Field(default="coverage", description='"coverage", "frequency" or a parameter.')
    low: Scalar | None = None
    high: Scalar | None = None
