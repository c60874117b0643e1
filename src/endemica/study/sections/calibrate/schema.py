"""`[calibrate]`: the parameters to fit, and the series to fit them to."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from endemica.model.validation import Entry, Scalar, Texts
from endemica.study.core.schema.lists import tables_as_list


def _spelled(name: Any) -> Any:
    return name.lower().replace("-", " ").replace("_", " ") if isinstance(name, str) else name


LikelihoodName = Literal["binomial", "poisson", "negative binomial", "normal"]


class ObserveEntry(Entry):
    """A series in a file, and the model's `output` that it measures."""

    file: str
    sheet: str | None = None
    where: dict[str, Any] | Texts | None = None
    decimal: str | None = None
    dates: str | None = None
    calendar: Literal["iso", "mmwr"] | None = None

    time: Texts | None = None
    time_unit: str | None = None
    output: str
    reporting: Scalar | None = Field(None, description="The share of the output that is observed.")
    label: str = ""

    positive: str | None = None
    tested: str | None = None
    count: str | None = None
    population: str | None = None
    estimate: str | None = None
    low: str | None = None
    high: str | None = None
    sd: str | None = None
    per: float | None = Field(None, gt=0, allow_inf_nan=False, description="100 for percentages.")

    likelihood: Annotated[LikelihoodName | None, BeforeValidator(_spelled)] = None
    dispersion: float | None = Field(None, gt=0, allow_inf_nan=False)

    cumulative: bool = Field(False, description="Whether the file holds running totals.")
    interval: Scalar | None = Field(None, description="The length of time that a row counts.")
    time_marks: Literal["start", "end"] | None = None


class CalibrateEntry(Entry):
    """The parameters to `fit`, whose priors are under `[parameters]`, and what to fit them to."""

    fit: Texts = Field(min_length=1)
    observe: Annotated[list[ObserveEntry], BeforeValidator(tables_as_list)] = Field(min_length=1)
    start: Scalar | None = Field(None, description="When the model starts, if before the period.")
    origin: Literal["initial", "equilibrium"] | None = Field(None, alias="from")
    until: Scalar | None = Field(None, description="Later observations are predicted, not fitted.")
    steps: int = Field(2000, ge=20, le=20_000, description="The most steps that a walker takes.")
