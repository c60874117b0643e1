"""The keys of `[elimination]`."""

from pydantic import Field

from endemica.model.validation import Entry, Texts


class EliminationEntry(Entry):
    """How long each programme takes to end transmission, and whether it can."""

    level: Texts = Field(default=[], description='Levels to fall to, such as "prevalence=0.01".')
    runs: int = Field(default=1000, ge=0, le=1_000_000, description="Runs with chance; 0 for none.")
