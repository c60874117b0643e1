"""The sections of a study. Each is a folder here, whose `section.py` defines `SECTION`."""

from importlib import import_module
from typing import Any

from endemica.study.core.section import Section

# In the order in which they are checked and run. A section may use only those above it.
NAMES = (
    "calibrate",
    "parameters",
    "threshold",
    "areas",
    "budget",
    "trajectories",
    "elimination",
    "compare",
    "sensitivity",
    "surface",
    "spacing",
    "goal",
)

# The report opens with the decisions and ends with the basis. The others come between.
DECISIONS = ("budget", "areas", "compare", "spacing", "goal")
BASIS = ("calibrate", "parameters")
# The workbook opens with these sections' tables.
FIRST_SHEETS = (
    "parameters", "threshold", "budget", "areas", "trajectories", "elimination", "calibrate",
    "compare", "spacing", "goal",
)  # fmt: skip

SECTIONS: dict[str, Section[Any, Any, Any]] = {
    name: import_module(f"endemica.study.sections.{name}.section").SECTION for name in NAMES
}
