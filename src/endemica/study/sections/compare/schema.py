"""`[compare]`, and the sections that ask more of a programme."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.model.units import read_quantity
from endemica.model.validation import Entry, Scalar, Texts
from endemica.study.core.schema.cost import Amount, RunningCostEntry


def _share(value: Any) -> Any:
    if isinstance(value, str) and value.strip().endswith("%"):
        return read_quantity(value)[0] / 100
    if type(value) in (int, float) and 1 < value <= 100:
        raise EndemicaError(
            _("{value} is above 1, and a share is needed.", value=f"{value:g}"),
            _('Write {share} or "{value}%".', share=f"{value / 100:g}", value=f"{value:g}"),
        )
    return value


def _several(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _ranges(value: Any) -> Any:
    names = _several(value)
    return dict.fromkeys(names) if all(isinstance(name, str) for name in names) else value


Share = Annotated[float, BeforeValidator(_share, json_schema_input_type=float | str)]
Count = Annotated[int, Field(ge=1)]


class DalysEntry(Entry):
    """Disability-adjusted life years, which `minimise` may name as "dalys"."""

    years_lost: dict[str, Amount] = Field(default={}, description="For each person through a flow.")
    disability: dict[str, Amount] = Field(default={}, description="A weight for each compartment.")


class CompareEntry(Entry):
    """The criteria on which programmes are compared."""

    minimise: Texts = Field(default=[], description="Outputs. The first is weighed against cost.")
    discount: Share = Field(default=0.0, ge=0, lt=1, description="A yearly rate.")
    health_discount: Share | None = Field(
        default=None, ge=0, lt=1, description="If not that of costs."
    )
    willingness_to_pay: float | None = Field(
        default=None, ge=0, allow_inf_nan=False, description="For each unit of the first criterion."
    )
    currency: str = ""
    cost: RunningCostEntry | None = Field(default=None, description="Borne under every programme.")
    dalys: DalysEntry | None = None


class ResultEntry(Entry):
    """What a programme averts of an output; for the baseline, the output itself."""

    output: str | None = None
    programme: str | None = None


class SensitivityEntry(ResultEntry):
    """The tornado and the Sobol indices of a result."""

    runs: int | None = Field(default=None, ge=16, le=2**17, description="Of the Sobol design.")


class RangeEntry(Entry):
    """The ends between which a parameter is varied."""

    low: Scalar
    high: Scalar


class SurfaceEntry(ResultEntry):
    """A short formula for a result."""

    vary: Annotated[
        dict[str, RangeEntry | None],
        BeforeValidator(_ranges, json_schema_input_type=list[str] | dict[str, RangeEntry]),
    ] = Field(default={}, description="Uncertain parameters, or any parameters with their ranges.")
    terms: int = Field(default=8, ge=1, le=20, description="The most terms, besides the constant.")
    runs: int = Field(default=256, ge=64, le=2**14)


class SpacingEntry(Entry):
    """Other spacings and numbers of rounds to try for a measure."""

    measure: str
    programme: str | None = Field(
        default=None, description="Whose other measures are in force too."
    )
    every: Annotated[
        list[Scalar], BeforeValidator(_several, json_schema_input_type=float | str | list[Any])
    ] = []
    rounds: Annotated[
        list[Count], BeforeValidator(_several, json_schema_input_type=int | list[int])
    ] = []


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
