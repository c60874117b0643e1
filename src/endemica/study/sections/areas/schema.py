"""`[areas]` and `[budget]`."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from endemica.model.validation import Entry, Scalar, Texts


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Amount = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class MatchEntry(Entry):
    """In each area, the parameter `by` is set so that `output` settles at the area's `column`."""

    output: str
    column: str
    by: str


class AreasEntry(Entry):
    """A table with one row for each area."""

    file: str
    name: Texts = Field(min_length=1, description="The column, or columns, that name an area.")
    region: str | None = Field(None, description="The column of each area's region.")
    parameters: dict[str, str] = Field({}, description="For each parameter, its column.")
    match: MatchEntry | None = None
    sheet: str | None = None
    where: dict[str, str | int] = Field({}, description="Keep the rows with these values.")
    decimal: str | None = None


class BudgetEntry(Entry):
    """The amounts to share out among the areas, each for the whole period."""

    amounts: Annotated[
        list[Amount], BeforeValidator(_listed, json_schema_input_type=float | list[float])
    ] = Field(min_length=1, max_length=50)
    required: dict[str, Texts] = Field(
        {}, description="For an area or region: the programme it must have, or a choice of them."
    )
    barred: dict[str, Texts] = Field(
        {}, description="For an area or region: the programmes it cannot have."
    )
    regional_minimum: Scalar | None = Field(
        None, description='The least to spend in every region: an amount, or a share such as "5%".'
    )
