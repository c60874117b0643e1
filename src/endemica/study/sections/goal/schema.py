"""The keys of `[goal]`."""

from pydantic import Field

from endemica.model.validation import Entry, Scalar
from endemica.study.core.schema.cost import Share


class GoalEntry(Entry):
    """The least effort that meets a target."""

    target: str = Field(description='Such as "prevalence < 1%". The sign = means at most.')
    by: Scalar | None = Field(
        default=None, description="A time or a calendar year. By default, the period's end."
    )
    probability: Share = Field(
        default=0.9, gt=0, le=1, description="The share of draws that must meet the target."
    )
    measure: str | None = Field(
        default=None, description="The measure whose coverage or frequency is varied."
    )
    programme: str | None = Field(
        default=None, description="Whose measures are in force too. By default, the baseline."
    )
    vary: str = Field(default="coverage", description='"coverage", "frequency" or a parameter.')
    low: Scalar | None = Field(default=None, description="The lower end of the search.")
    high: Scalar | None = Field(default=None, description="Its upper end.")
