"""`[threshold]` as a section of a study."""

from endemica.study.core.section import Section
from endemica.study.sections.threshold.distance import ThresholdPlan, find_distance, read_threshold
from endemica.study.sections.threshold.part import threshold_part
from endemica.study.sections.threshold.schema import ThresholdEntry

SECTION = Section(
    schema=ThresholdEntry,
    check=read_threshold,
    implied=lambda context: ThresholdPlan(ThresholdEntry(), ()),
    run=find_distance,
    part=threshold_part,
)
