"""A measure's `cost`, and the amounts that `[compare]` shares with it."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from endemica.common.errors import EndemicaError
from endemica.common.language import _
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
