"""The keys of a study file that are no one section's. `load.py` adds those of the sections."""

from typing import Literal

from pydantic import Field

from endemica.model.validation import Entry, Texts
from endemica.study.core.schema.compare import CompareEntry
from endemica.study.core.schema.measures import MeasureEntry, ProgrammeEntry
from endemica.study.core.schema.parameters import EstimateEntry, ParameterEntry
from endemica.study.core.schema.period import PeriodEntry


class BaseStudyFile(Entry):
    format: Literal[1] = Field(description="The version of the file's format.")
    title: str = Field(default="", description="The report's title.")
    description: str = Field(default="", description="The text under the title.")
    source: str = Field(default="", description="Where the study comes from, for its report.")
    assumptions: Texts = Field(
        default=[], description="What the study takes for granted, for its report."
    )
    model: str = Field(description="A bundled model's name, or a path from the study's folder.")
    seed: int = Field(default=1, ge=0, description="Fixes every random draw.")
    draws: int = Field(
        default=1000,
        ge=1,
        le=1_000_000,
        description="Sets of values drawn for the uncertain parameters.",
    )
    parameters: dict[str, ParameterEntry] = Field(
        default={}, description="Each parameter's value, expression or law."
    )
    estimate: dict[str, EstimateEntry] = Field(
        default={}, description="Field data, and the parameters they give."
    )
    period: PeriodEntry | None = None
    measures: dict[str, MeasureEntry] = Field(
        default={}, description="What each measure changes, when, and at what cost."
    )
    programmes: dict[str, ProgrammeEntry] = Field(
        default={}, description="The measures of each programme."
    )
    compare: CompareEntry | None = None
