"""The keys of `[areas]`."""

from pydantic import Field

from endemica.model.validation import Entry, Texts


class MatchEntry(Entry):
    """In each area, the parameter `by` is set so that `output` settles at the area's `column`."""

    output: str = Field(description="The output to match.")
    column: str = Field(description="The column of its observed level.")
    by: str = Field(description="The parameter to set.")


class AreasEntry(Entry):
    """A table of areas and their figures."""

    file: str = Field(description="The table's path, from the study's folder.")
    name: Texts = Field(min_length=1, description="The column, or columns, that name an area.")
    region: str | None = Field(
        None, description="The column of regions, for the rules of `[budget]`."
    )
    parameters: dict[str, str] = Field({}, description="For each parameter, its column.")
    match: MatchEntry | None = None
    units: dict[str, str] = Field(
        {}, description='For a column, its unit in place of its heading\'s. "" converts nothing.'
    )
    missing: list[float] | None = Field(
        None, description="The numbers that mean missing. By default, such as -99 are guessed."
    )
    sheet: str | int | None = Field(None, description="The sheet of a workbook.")
    where: dict[str, str | int | list[str | int]] | Texts = Field(
        {}, description='The rows to keep: a table, or texts such as "setting!=urban".'
    )
    decimal: str | None = Field(None, description='The decimal mark: "." or ",".')
    dates: str | None = Field(None, description='The order of day and month: "dmy" or "mdy".')
    time: Texts = Field([], description="The column of periods, if an area has several rows.")
    since: str | int | None = Field(None, description="The earliest period to take a figure from.")
    as_of: str | int | None = Field(None, description="The latest. By default, the table's last.")
    value: str | None = Field(None, description="The column of figures, if rows are indicators.")

    @property
    def figures(self) -> list[str]:
        """The columns, or indicators, whose figures are read."""
        return [*self.parameters.values(), *([self.match.column] if self.match else [])]
