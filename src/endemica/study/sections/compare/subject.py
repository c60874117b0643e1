"""One result of a study in words, for a sentence and for an axis."""

from dataclasses import dataclass

from endemica.common.language import _, file_text
from endemica.report.words import with_unit
from endemica.study.core.cost_words import Effect
from endemica.study.core.definition import Study
from endemica.study.core.words import end_words
from endemica.study.sections.compare.result import Result


@dataclass(frozen=True)
class Subject:
    """A result in a sentence and on an axis, and the factor that puts it in the axis's unit."""

    name: str
    heading: str
    scale: float = 1.0


def subject_of(study: Study, result: Result, *, scaled: bool = True) -> Subject:
    if result.cost_model is None:
        return Subject(result.output, result.output)
    programme = result.programme.caption if result.programme else ""
    if result.criterion is None:
        currency = file_text(result.cost_model.currency)
        if result.is_difference:
            name = _("the extra cost of “{programme}”", programme=programme)
            return Subject(name, with_unit(_("Extra cost"), currency))
        return Subject(_("the baseline's cost"), with_unit(_("Cost"), currency))
    effect = Effect.of(study.model, result.criterion)
    if effect.scale != 1 and not scaled:
        effect = Effect(result.criterion, 1.0, _("proportion"))
    name = result.criterion.label + (
        "" if effect.criterion.summed else f" {end_words(study.period)}"
    )
    if result.is_difference:
        name = _("the effect of “{programme}” on {name}", programme=programme, name=name)
        return Subject(name, effect.averted, effect.scale)
    if len(study.programmes) > 1:
        name = _("{name} under the baseline", name=name)
    return Subject(name, effect.level, effect.scale)
