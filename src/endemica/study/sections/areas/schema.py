"""The keys of `[areas]`."""

from pydantic import Field

from endemica.model.validation import Entry, Texts


class MatchEntry(Entry):
    """In each area, the parameter `by` is set so that `output` settles at the area's `column`."""

    output: str = Field(description="The output to match.")
    column: str = Field(description="The column of its observed level.")
    by: str = Field(description="The parameter to set.")


class AreasEntry(Entry):
    """A table with one row for each area."""

    file: str = Field(description="The table's path, from the study's folder.")
    name: Texts = Field(min_length=1, description="The column, or columns, that name an area.")
    region: str | None = Field(
        None, description="The column of regions, for the rules of `[budget]`."
    )
    parameters: dict[str, str] = Field({}, description="For each parameter, its column.")
    match: MatchEntry | None = None
    sheet: str | None = Field(None, description="The sheet of a workbook.")
    where: dict[str, str | int] = Field({}, description="Keep the rows with these values.")
    decimal: str | None = Field(None, description='The decimal mark: "." or ",".')
