"""Notes on a measure that is valid, but is unlikely to do what its author meant."""

from collections.abc import Iterator, Mapping

from endemica.common.formats import listing, number
from endemica.common.language import _
from endemica.common.message import note, warn
from endemica.model.definition import Model
from endemica.model.expr import base_name, names_in, parameter
from endemica.model.rounds import Measure, round_starts
from endemica.model.units import duration
from endemica.study.core.period import Period
from endemica.study.core.schema.file import BaseStudyFile
from endemica.study.core.schema.measures import MeasureEntry

# A round this small a share of the period before it is only dated so as to come first.
_JUST_BEFORE = 0.01


def note_slips(
    model: Model,
    measure: Measure,
    measures: Mapping[str, Measure],
    file: BaseStudyFile,
    period: Period,
) -> None:
    name, entry = measure.name, file.measures[measure.name]
    reasons = list(idle_reasons(model, measure, measures, file, period))
    for reason in reasons:
        warn(reason)
    if entry.half_life is not None and not (measure.sets or measure.multiply):
        warn(_('The half_life of "{name}" has no effect: a move does not wane.', name=name))
    if not reasons:
        _note_lost_parts(measure, file, period)
        _note_last_round(model, measure, file, period)
    _note_steps(model, name, entry, period)


def is_history(file: BaseStudyFile, measure: Measure) -> bool:
    """Whether a fit may run the model through this measure, before the period."""
    return "calibrate" in file.model_fields_set and file.measures[measure.name].always


def idle_reasons(
    model: Model,
    measure: Measure,
    measures: Mapping[str, Measure],
    file: BaseStudyFile,
    period: Period,
) -> Iterator[str]:
    """Why a measure, or one of its keys, can have no effect in any programme."""
    name, changed = measure.name, [*measure.multiply, *measure.sets]
    starts = round_starts(measure, period.clock, period.length)
    if measure.start >= period.length:
        yield _(
            'The measure "{name}" starts after the period ends, so it has no effect on it.'
            " To write dates, give [period] a start.",
            name=name,
        )
    elif starts and starts[-1] < 0 and not is_history(file, measure):
        if measure.moves:
            yield _(
                'The move of "{name}" is dated before the period, so it moves nobody and has no'
                " effect. Start it within the period, or start the period earlier.",
                name=name,
            )
        elif measure.duration is not None and starts[-1] + measure.duration <= 0:
            yield _('The measure "{name}" ends before the period, so it has no effect.', name=name)
    read = [x for each in measures.values() if each is not measure for x in each.values]
    used = set(names_in([*model.changes, *(x.value for x in model.outputs), *read], "parameter"))
    given = [*file.parameters, *(x for each in file.estimate.values() for x in each.gives)]
    given += [key for each in measures.values() for key in each.sets]
    for key in changed:
        levels = model.parameters_named(key)
        if used.isdisjoint(each.name for each in levels):
            yield _(
                'No flow uses {key}, so "{name}" has no effect through it. To change who is'
                " in a compartment, use move.",
                key=key,
                name=name,
            )
        elif (
            not any(each.value for each in levels)
            and "areas" not in file.model_fields_set
            and base_name(key) not in map(base_name, given)
        ):
            yield _('{key} is 0, so "{name}" cannot multiply it. Use set.', key=key, name=name)


def _note_lost_parts(measure: Measure, file: BaseStudyFile, period: Period) -> None:
    """Say which rounds, or points of a schedule, never act."""
    name, starts = measure.name, round_starts(measure, period.clock, period.length)
    if measure.moves and measure.start < 0 and not is_history(file, measure):
        tell = note if file.measures[name].always else warn
        tell(_('The rounds of "{name}" before the period move nobody.', name=name))
    if (measure.rounds or 0) > len(starts) and not is_history(file, measure):
        warn(
            _(
                'Of the {rounds} rounds of "{name}", {lost} would start after the period: they have'
                " no effect and no cost.",
                name=name,
                rounds=number(measure.rounds or 0),
                lost=number((measure.rounds or 0) - len(starts)),
            )
        )
    ends = [measure.duration, None if measure.rounds else measure.every]
    end = min((each for each in ends if each is not None), default=None)
    late = [
        key
        for key, plan in measure.schedule.items()
        # A steady change is drawn towards a point that it does not reach.
        if end is not None and plan.times[0 if plan.linear else -1] > end
    ]
    if late:
        warn(
            _(
                'Each round of "{name}" is over before its schedule for {keys} is, so the last'
                " points have no effect. Their times count from the start of the round.",
                name=name,
                keys=listing(late),
            )
        )


def _note_last_round(model: Model, measure: Measure, file: BaseStudyFile, period: Period) -> None:
    """Rounds that stop are paid for no more, but nothing may say that their effect stops."""
    spacing = getattr(file, "spacing", None)
    stop = measure.start + (measure.rounds or 0) * (measure.every or 0)
    stops = measure.rounds and measure.every and stop < period.length * (1 - _JUST_BEFORE)
    left = {key: plan.values[-1] for key, plan in measure.schedule.items()}
    restored = all(
        x is parameter(key)
        or (x.op == "constant" and x.number == model.parameters_named(key)[0].value)
        for key, x in left.items()
    )
    lasts = measure.set or measure.multiply or not restored
    unending = lasts and measure.duration is None and measure.half_life is None
    if unending and (stops or (spacing and spacing.measure == measure.name)):
        warn(
            _(
                'The last round of "{name}" never ends: it acts at full strength to the end of the'
                " period, with no further round to pay for.",
                name=measure.name,
            ),
            _("Say how long a round lasts, with duration or half_life."),
        )


def note_equilibrium(measures: Mapping[str, Measure], file: BaseStudyFile, period: Period) -> None:
    """Say when the starting equilibrium leaves out measures that were already in force."""
    fitted = "calibrate" in file.model_fields_set
    matched = getattr(getattr(file, "areas", None), "match", None)
    earlier = [
        name
        for name, each in measures.items()
        if file.measures[name].always
        and (each.sets or each.multiply)
        and each.start < -_JUST_BEFORE * period.length
        and (each.every or each.duration is None or each.start + each.duration > 0)
    ]
    if period.from_equilibrium and earlier and not (fitted or matched):
        warn(
            _(
                "The period starts from the equilibrium with no measure, though these began"
                " before it: {names}. They act only from time 0.",
                names=listing(earlier),
            ),
            _("Put their effect in [parameters], or start the period when they began."),
            source=measures[earlier[0]].place,
        )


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
