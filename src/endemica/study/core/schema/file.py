"""The keys of a study file that are no one section's. `load.py` adds those of the sections."""

from typing import Literal

from pydantic import Field

from endemica.model.validation import Entry, Scalar, Texts
from endemica.study.core.schema.cost import CompareEntry
from endemica.study.core.schema.measures import MeasureEntry, ProgrammeEntry
from endemica.study.core.schema.parameters import EstimateEntry, ParameterEntry


class PeriodEntry(Entry):
    """The time over which the programmes are followed."""

    length: Scalar | None = Field(
        default=None, description="How long it lasts; 10 years by default."
    )
    every: Scalar | None = Field(
        default=None, description="The time between rows. By default, there are at most 400."
    )
    origin: Literal["initial", "equilibrium"] = Field(
        default="initial",
        alias="from",
        description="The model's initial state, or each draw's equilibrium.",
    )
    start: float | None = Field(
        default=None, ge=1, le=9999, description="The year in which it starts."
    )
    show: Texts = Field(
        default=[],
        description="Outputs or compartments to draw. By default, the first five outputs.",
    )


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
