"""A measure's `cost`, and `[compare]`, which weighs the costs for several sections."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.model.unit_text import read_words, respelt
from endemica.model.units import Clock, convert, typed_unit
from endemica.model.validation import Entry, Texts
from endemica.study.core.schema.parameters import ParameterEntry

# The key of an amount that does not say whom it counts.
UNNAMED = ""


def _by_name(value: Any) -> Any:
    named = isinstance(value, dict) and not value.keys() & {"value", "low", "mean", "expert"}
    return value if named else {UNNAMED: value}


# A number, an expression or a range, written as under [parameters].
Amount = ParameterEntry
# One amount, or one for each of several flows or compartments.
Amounts = Annotated[
    dict[str, Amount],
    BeforeValidator(_by_name, json_schema_input_type=Amount | dict[str, Amount]),
]


class RunningCostEntry(Entry):
    """Costs that accrue over time."""

    per_year: Amount | None = Field(default=None, description="For each year.")
    per_person_year: Amounts = Field(
        default={}, description="For everyone; or by compartment or formula: `{ I = 200 }`."
    )
    per_person: Amounts = Field(
        default={}, description="For each person moved; or by flow or cumulative output."
    )
    flow: Texts = Field(default=[], description="The flows that a lone `per_person` counts.")

    @model_validator(mode="before")
    @classmethod
    def _says_what_for(cls, data: Any) -> Any:
        if isinstance(data, int | float | str):
            raise EndemicaError(
                _("The cost does not say what it is paid for."),
                _(
                    "Write it in braces under one of these keys: {keys}.",
                    keys=", ".join(key for key in cls.model_fields if key != "flow"),
                ),
            )
        return data


class CostEntry(RunningCostEntry):
    """What a measure costs. Running costs accrue while it is in force."""

    once: Amount | None = Field(default=None, description="Paid when the first round starts.")
    per_round: Amount | None = Field(default=None, description="Paid when each round starts.")


def _share(value: Any) -> Any:
    if isinstance(value, str):
        # A discount is yearly, and may say so.
        words = read_words(typed_unit(value))
        yearly = words.times == ((("year", 1), -1),)
        if words.times and not yearly and not respelt(typed_unit(value)):
            raise EndemicaError(
                _('"{text}" is not a yearly rate.', text=value), _('Write it like 0.03 or "3%".')
            )
        value = convert(value, "1/year" if words.times else "", Clock("year"))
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
