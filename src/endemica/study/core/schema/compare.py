"""`[compare]`: the criteria and the shared costs, which several sections weigh."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from endemica.common.errors import EndemicaError
from endemica.common.language import _
from endemica.model.units import read_quantity
from endemica.model.validation import Entry, Texts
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


Share = Annotated[float, BeforeValidator(_share, json_schema_input_type=float | str)]


class DalysEntry(Entry):
    """Disability-adjusted life years, which `minimise` may name as "dalys"."""

    years_lost: dict[str, Amount] = Field(
        default={}, description="Years, for each person through a flow or cumulative output."
    )
    disability: dict[str, Amount] = Field(
        default={}, description="A weight from 0 to 1 for each compartment."
    )


class CompareEntry(Entry):
    """The criteria on which programmes are compared."""

    minimise: Texts = Field(
        default=[], description='Outputs, compartments, flows, "dalys" or "cost".'
    )
    discount: Share = Field(
        default=0.0, ge=0, lt=1, description="A yearly rate, for costs and health."
    )
    health_discount: Share | None = Field(
        default=None, ge=0, lt=1, description="Health's own rate, if not `discount`."
    )
    willingness_to_pay: float | None = Field(
        default=None, ge=0, allow_inf_nan=False, description="For each unit of the first criterion."
    )
    currency: str = Field(default="", description="A label for amounts.")
    cost: RunningCostEntry | None = Field(default=None, description="Borne under every programme.")
    dalys: DalysEntry | None = None
