"""`[calibrate]` as a section of a study."""

from endemica.study.core.section import Section
from endemica.study.sections.calibrate.fit import fit_study
from endemica.study.sections.calibrate.part import calibration_part
from endemica.study.sections.calibrate.read import read_calibration
from endemica.study.sections.calibrate.schema import CalibrateEntry

SECTION = Section(
    schema=CalibrateEntry, check=read_calibration, run=fit_study, part=calibration_part
)
