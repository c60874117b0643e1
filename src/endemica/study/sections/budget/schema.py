"""The keys of `[budget]`."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from endemica.model.validation import Entry, Scalar, Texts
from endemica.study.core.schema.lists import as_list

Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class BudgetEntry(Entry):
    """The amounts to share out among the areas, each for the whole period."""

    amounts: Annotated[
        list[Amount], BeforeValidator(as_list, json_schema_input_type=float | list[float])
    ] = Field(min_length=1, max_length=50, description="Budgets, each for the whole period.")
    required: dict[str, Texts] = Field(
        {}, description="For an area or region: the programme it must have, or a choice of them."
    )
    barred: dict[str, Texts] = Field(
        {}, description="For an area or region: the programmes it cannot have."
    )
    regional_minimum: Scalar | None = Field(
        None, description='The least to spend in every region: an amount, or a share such as "5%".'
    )
