"""A bundled example's name, or a path, to its study."""

from pathlib import Path
from typing import Any

from pydantic import create_model

from endemica.common.language import _
from endemica.common.message import note
from endemica.model.document import Document
from endemica.model.load import load_model
from endemica.model.measures import with_measures
from endemica.model.validation import validate
from endemica.study.core.amounts import with_uncertain_amounts
from endemica.study.core.definition import Study
from endemica.study.core.faults import isolated
from endemica.study.core.own_parameters import with_own_parameters
from endemica.study.core.period import read_period
from endemica.study.core.read_measures import read_measures, read_programmes
from endemica.study.core.read_parameters import read_inputs
from endemica.study.core.schema.file import BaseStudyFile
from endemica.study.core.surveys import fit_surveys, given_units, tie_surveys
from endemica.study.examples import StudySource, locate, read_study, study_name
from endemica.study.sections.registry import SECTIONS

_SECTION_KEYS: dict[str, Any] = {
    name: (each.schema | None, None) for name, each in SECTIONS.items() if each.schema
}
StudyFile = create_model(
    "StudyFile",
    __base__=BaseStudyFile,
    __doc__="An Endemica study: what is known, and what is asked.",
    __module__=__name__,
    **_SECTION_KEYS,
)


def load_study(source: StudySource) -> Study:
    """Read a study, its model and its field data."""
    path = locate(source)
    document = read_study(path)
    return build_study(validate(document, StudyFile), document, path)


def build_study(file: BaseStudyFile, document: Document, path: Path) -> Study:
    file, document = with_uncertain_amounts(file, document)
    with document.at("model"):
        model = load_model(file.model, beside=path.parent)
    fitted = fit_surveys(model, file, document, path.parent)
    plain = with_own_parameters(model, file, document, given_units(fitted, document))
    surveys = tie_surveys(fitted, plain, file, document)
    inputs = read_inputs(plain, file, document, [x for x in surveys if x.feeds])
    period = read_period(file.period, plain.clock, document)
    measures = read_measures(inputs, file, period, document)
    model = plain
    with isolated(document, "measures"):
        model = with_measures(plain, list(measures.values())) if measures else plain
    study = Study(
        name=study_name(path),
        file=file,
        document=document,
        source=path,
        plain=plain,
        model=model,
        inputs=inputs,
        surveys=surveys,
        period=period,
        measures=measures,
        programmes=read_programmes(file, measures, period, document),
    )
    if study.follows_programmes and (file.period is None or file.period.length is None):
        note(
            _("The study gives its [period] no length, so it runs for 10 years."),
            source=document.place("period", "length"),
        )
    return study
