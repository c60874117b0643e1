"""`[calibrate]`: the parameters to fit, and the series to fit them to."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from endemica.model.validation import Entry, Scalar, Texts
from endemica.study.core.schema.lists import tables_as_list


def _spelled(name: Any) -> Any:
    return name.lower().replace("-", " ").replace("_", " ") if isinstance(name, str) else name


def _as_text(moment: Any) -> Any:
    return str(moment) if type(moment) in (int, date) else moment


_Moment = Annotated[str | None, BeforeValidator(_as_text, json_schema_input_type=str | int | None)]
LikelihoodName = Literal["binomial", "poisson", "negative binomial", "normal"]


class ObserveEntry(Entry):
    """A series in a file, and the model's `output` that it measures."""

    file: str = Field(description="The table's path, from the study's folder.")
    sheet: str | None = Field(None, description="The sheet of a workbook.")
    where: dict[str, Any] | Texts | None = Field(
        None, description='Keep the rows with these values, or drop them: `"area!=Kati"`.'
    )
    decimal: str | None = Field(None, description='The decimal mark: "." or ",".')
    dates: str | None = Field(None, description='The order of day and month: "dmy" or "mdy".')
    calendar: Literal["iso", "mmwr"] | None = Field(
        None, description="Weeks from Monday, or from Sunday."
    )
    by: Texts | None = Field(None, description="The column of areas. Other parts are added up.")
    repeats: Literal["add", "first", "last"] | None = Field(
        None, description="What to do with rows that repeat an area and a period."
    )
    absent: Literal["zero", "missing"] | None = Field(
        None, description="What a period with no row stands for."
    )
    since: _Moment = Field(None, description="Leave out the periods before this one.")
    as_of: _Moment = Field(None, description="Leave out the periods after this one.")

    time: Texts | None = Field(
        None, description='The column of times, or several: `["year", "week"]`.'
    )
    time_unit: str | None = Field(None, description='The unit of plain times, such as "week".')
    output: str = Field(description='An output, compartment, flow or expression: "cases / N".')
    reporting: Scalar | None = Field(
        None, description="The share observed: a number, or a parameter that can be fitted."
    )
    label: str = Field("", description="Its name in the report.")

    positive: str | None = Field(None, description="The column of those found positive.")
    tested: str | None = Field(None, description="The column of those tested.")
    count: str | None = Field(None, description="The column of counts.")
    population: str | None = Field(None, description="The column of the people at risk.")
    estimate: str | None = Field(None, description="The column of estimates.")
    low: str | None = Field(None, description="The column of their 95% intervals' lower ends.")
    high: str | None = Field(None, description="The column of the upper ends.")
    sd: str | None = Field(None, description="The column of their standard deviations.")
    per: Scalar | None = Field(
        None,
        description="What an estimate is out of: 100 for percentages. Or the periods into which "
        'counts are added up: "week", "month", "quarter" or "year".',
    )

    likelihood: Annotated[LikelihoodName | None, BeforeValidator(_spelled)] = Field(
        None, description="By default, the columns decide."
    )
    dispersion: float | None = Field(
        None,
        gt=0,
        allow_inf_nan=False,
        description="The negative binomial's k. By default, it is fitted.",
    )

    cumulative: bool = Field(False, description="Whether the file holds running totals.")
    interval: Scalar | None = Field(None, description="The length of time that every row counts.")
    time_marks: Literal["start", "end"] | None = Field(
        None, description="Which end of its interval a row's time is, or of its period a survey is."
    )

    @property
    def reshapes(self) -> bool:
        """Whether a key asks for what only the reader of counts does."""
        keys = (self.by, self.repeats, self.absent, self.since, self.as_of)
        return any(keys) or isinstance(self.per, str)


class CalibrateEntry(Entry):
    """The parameters to `fit`, whose priors are under `[parameters]`, and what to fit them to."""

    fit: Texts = Field(
        min_length=1,
        description="The parameters to fit. Each needs a range, a law or a field estimate.",
    )
    observe: Annotated[list[ObserveEntry], BeforeValidator(tables_as_list)] = Field(min_length=1)
    start: Scalar | None = Field(None, description="When the model starts, if before the period.")
    origin: Literal["initial", "equilibrium"] | None = Field(
        None, alias="from", description="The state at that start. By default, that of `[period]`."
    )
    until: Scalar | None = Field(None, description="Later observations are predicted, not fitted.")
    steps: int = Field(2000, ge=20, le=20_000, description="The most steps that a walker takes.")
