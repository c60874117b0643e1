"""Notes on a measure that is valid, but is unlikely to do what its author meant."""

from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import warn
from endemica.model.definition import Model
from endemica.model.expr import names_in
from endemica.model.scope import base_name
from endemica.model.units import duration
from endemica.study.core.period import Period
from endemica.study.core.schema.file import BaseStudyFile
from endemica.study.core.schema.measures import MeasureEntry


def note_slips(model: Model, name: str, file: BaseStudyFile, period: Period) -> None:
    entry = file.measures[name]
    _note_idle(model, name, entry)
    _note_zeros(model, name, entry, file)
    _note_steps(model, name, entry, period)


def _note_idle(model: Model, name: str, entry: MeasureEntry) -> None:
    """Say which keys of a measure can have no effect."""
    changed = [*entry.multiply, *entry.set, *entry.schedule]
    if entry.half_life is not None and not changed:
        warn(_('The half_life of "{name}" has no effect: a move does not wane.', name=name))
    acting = [*model.changes, *(each.value for each in model.outputs)]
    used = set(names_in(acting, "parameter"))
    for key in changed:
        if used.isdisjoint(each.name for each in model.parameters_named(key)):
            warn(
                _(
                    'No flow uses {key}, so "{name}" has no effect through it. To change who is'
                    " in a compartment, use move.",
                    key=key,
                    name=name,
                )
            )


def _note_zeros(model: Model, name: str, entry: MeasureEntry, file: BaseStudyFile) -> None:
    """Say which multipliers act on a 0 that nothing in the study replaces."""
    given = [*file.parameters, *(x for each in file.estimate.values() for x in each.gives)]
    given += [x for each in file.measures.values() for x in (*each.set, *each.schedule)]
    for key in entry.multiply:
        is_zero = not any(each.value for each in model.parameters_named(key))
        if (
            is_zero
            and "areas" not in file.model_fields_set
            and base_name(key) not in map(base_name, given)
        ):
            warn(_('{key} is 0, so "{name}" cannot multiply it. Use set.', key=key, name=name))


def _note_steps(model: Model, name: str, entry: MeasureEntry, period: Period) -> None:
    """In a chain, a time that may have been meant in steps, or that is shorter than one."""
    if (step := model.clock.step) is None:
        return
    for key in ("start", "duration", "every"):
        typed = getattr(entry, key)
        if typed is None or (key == "start" and period.is_date(typed)):
            continue
        steps = duration(typed, model.clock) / step
        if abs(steps - round(steps)) > 1e-9 and (abs(steps) < 1 or not isinstance(typed, str)):
            warn(
                _(
                    'The {key} of "{name}" is {steps} of the model\'s steps, and goes to a whole'
                    ' one. To count in steps, write it like "8 steps".',
                    key=key,
                    name=name,
                    steps=number(steps),
                )
            )
