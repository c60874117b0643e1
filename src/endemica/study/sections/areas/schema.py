"""The keys of `[areas]`."""

from pydantic import Field

from endemica.model.validation import Entry, Texts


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
