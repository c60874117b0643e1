"""The keys of a study file that are no one section's. `load.py` adds those of the sections."""

from typing import Literal

from pydantic import Field

from endemica.model.validation import Entry, Texts
from endemica.study.core.schema.compare import CompareEntry
from endemica.study.core.schema.measures import MeasureEntry, ProgrammeEntry
from endemica.study.core.schema.parameters import EstimateEntry, ParameterEntry
from endemica.study.core.schema.period import PeriodEntry


class BaseStudyFile(Entry):
    format: Literal[1]
    title: str = ""
    description: str = ""
    source: str = ""
    assumptions: Texts = Field(
        default=[], description="What the study takes for granted, for its report."
    )
    model: str = Field(description="A bundled model's name, or a path from the study's folder.")
    seed: int = Field(default=1, ge=0)
    draws: int = Field(default=1000, ge=1, le=1_000_000)
    parameters: dict[str, ParameterEntry] = {}
    estimate: dict[str, EstimateEntry] = {}
    period: PeriodEntry | None = None
    measures: dict[str, MeasureEntry] = {}
    programmes: dict[str, ProgrammeEntry] = {}
    compare: CompareEntry | None = None
