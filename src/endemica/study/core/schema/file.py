"""A study file as a whole."""

from typing import Literal

from pydantic import Field

from endemica.model.validation import Entry, Texts
from endemica.study.core.schema.compare import CompareEntry
from endemica.study.core.schema.measures import MeasureEntry, ProgrammeEntry
from endemica.study.core.schema.parameters import EstimateEntry, ParameterEntry
from endemica.study.core.schema.period import PeriodEntry
from endemica.study.sections.areas.schema import AreasEntry
from endemica.study.sections.budget.schema import BudgetEntry
from endemica.study.sections.calibrate.schema import CalibrateEntry
from endemica.study.sections.elimination.schema import EliminationEntry
from endemica.study.sections.goal.schema import GoalEntry
from endemica.study.sections.sensitivity.schema import SensitivityEntry
from endemica.study.sections.spacing.schema import SpacingEntry
from endemica.study.sections.surface.schema import SurfaceEntry
from endemica.study.sections.threshold.schema import ThresholdEntry


class StudyFile(Entry):
    """An Endemica study: what is known, and what is asked."""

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
    threshold: ThresholdEntry | None = None
    period: PeriodEntry | None = None
    calibrate: CalibrateEntry | None = None
    measures: dict[str, MeasureEntry] = {}
    programmes: dict[str, ProgrammeEntry] = {}
    elimination: EliminationEntry | None = None
    compare: CompareEntry | None = None
    sensitivity: SensitivityEntry | None = None
    surface: SurfaceEntry | None = None
    spacing: SpacingEntry | None = None
    goal: GoalEntry | None = None
    areas: AreasEntry | None = None
    budget: BudgetEntry | None = None
