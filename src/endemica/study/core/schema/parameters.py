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
    low: Scalar | None = Field(default=None, description="The lower end of a range or a law.")
    high: Scalar | None = Field(default=None, description="The upper end.")
    mean: Scalar | None = Field(default=None, description="The mean of a normal law.")
    sd: Scalar | None = Field(default=None, description="Its standard deviation.")
    positive: int | None = Field(default=None, ge=0, description="The count behind a share.")
    tested: int | None = Field(default=None, ge=1, description="What it is a share of.")
    expert: Scalar | None = Field(default=None, description="A probability, worth 100 trials.")
    label: str = Field(default="", description="Its name in the report.")
    source: str = Field(default="", description="Where the value comes from.")
    unit: str | None = Field(default=None, description="The unit of the numbers in this entry.")
    min: Scalar | None = Field(
        default=None, description="The lower bound of a parameter of the study's own."
    )
    max: Scalar | None = Field(default=None, description="Its upper bound.")

    @property
    def numbers(self) -> dict[str, float | str]:
        """By key, the values that may be typed with a unit."""
        keys = ("value", "mean", "sd", "low", "high", "expert", "min", "max")
        return {key: typed for key in keys if (typed := getattr(self, key)) is not None}

    @property
    def given(self) -> set[str]:
        """The keys that say what its value is."""
        return self.model_fields_set - {"label", "source", "unit", "min", "max"}


class EstimateEntry(Entry):
    """Field data, and the parameters they give. Other keys are the options of `estimate`."""

    model_config = ConfigDict(extra="allow")

    kind: str = Field(description='"transitions", "age-prevalence", "entomology" or "pathway".')
    file: str = Field(description="The table's path, from the study's folder.")
    gives: dict[str, str] = Field(
        default={}, description="Each parameter, and the estimate that sets it."
    )
    alternative: bool = Field(
        default=False, description="Only show what these estimates would change."
    )
    label: str = Field(default="", description="Its name in the report.")
    source: str = Field(default="", description="Where the data come from.")

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        # The options depend on the kind, so they are checked with it.
        return data
