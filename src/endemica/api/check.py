"""`endemica.check`: every fault and doubt of a study, at once."""

from pathlib import Path

import pandas as pd

from endemica.api.public import public
from endemica.common import folder
from endemica.common.language import _
from endemica.common.message import EndemicaError, Place
from endemica.options.studies import CheckOptions
from endemica.report.results_folder import write_folder
from endemica.study.check import check_study
from endemica.study.check_page import check_page, to_frame, verdict
from endemica.study.core.record import RECORD
from endemica.study.examples import locate, study_name


@public(CheckOptions)
def check(options: CheckOptions) -> pd.DataFrame:
    """Read a study and its files, and list all their faults, without running the model.

    A fault of the study is a row of the result, not an exception.

    Returns:
        `level` (`error`, `warning` or `note`), `file`, `line`, `message`, and the study's `key`
        where there is one. `attrs["answer"]` says in sentences whether the study can be run.
    """
    path = locate(options.study)
    if options.out is not None:
        folder.check(options.out)
        if (Path(options.out).expanduser() / RECORD).exists():
            raise EndemicaError(
                _("This folder holds the results of a run, which the check would replace."),
                _("Name another folder."),
                Place(str(options.out)),
            )
    messages = check_study(path)
    frame = to_frame(messages)
    if options.out is not None:
        write_folder(check_page(study_name(path), messages), {"check": frame}, options.out)
    frame.attrs["answer"] = verdict(messages)
    return frame
