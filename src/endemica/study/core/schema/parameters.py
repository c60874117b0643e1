"""`[parameters]` and `[estimate.NAME]`."""

from typing import Any

from pydantic import ConfigDict, Field, model_validator

from endemica.model.validation import Entry, Scalar


class ParameterEntry(Entry):
    """A value, an expression, or what is known of an uncertain value."""

    shorthand = "value"

    value: Scalar | None = Field(
        default=None, description="A number, a text with a unit, or an expression."
    )
    low: Scalar | None = None
    high: Scalar | None = None
    mean: Scalar | None = None
    sd: Scalar | None = None
    positive: int | None = Field(default=None, ge=0)
    tested: int | None = Field(default=None, ge=1)
    expert: Scalar | None = Field(default=None, description="A probability, worth 100 trials.")
    label: str = ""
    source: str = ""
    unit: str | None = Field(default=None, description="The unit of the numbers in this entry.")
    min: Scalar | None = None
    max: Scalar | None = None

    @property
    def given(self) -> set[str]:
        """The keys that say what its value is."""
        return self.model_fields_set - {"label", "source", "unit", "min", "max"}


class EstimateEntry(Entry):
    """Field data, and the parameters they give. Other keys are the options of `estimate`."""

    model_config = ConfigDict(extra="allow")

    kind: str
    file: str
    gives: dict[str, str] = Field(
        default={}, description="Each parameter, and the estimate that sets it."
    )
    alternative: bool = Field(
        default=False, description="Only show what these estimates would change."
    )
    label: str = ""
    source: str = ""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        # The options depend on the kind, so they are checked with it.
        return data
