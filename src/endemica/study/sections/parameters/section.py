"""The parameters and R0 as a section of a study."""

from endemica.study.core.context import Context
from endemica.study.core.section import Section
from endemica.study.sections.parameters.estimates import Estimates, estimate_all
from endemica.study.sections.parameters.part import basis_part


def _check(context: Context, entry: None) -> bool:
    """Every study has parameters, which `load.py` has read."""
    return True


def _run(context: Context, plan: bool) -> Estimates:
    return estimate_all(context.study, context.sample)


SECTION = Section(schema=None, check=_check, run=_run, part=basis_part)
