"""`[measures.NAME]` and `[programmes]`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from endemica.common.faults import raise_all
from endemica.common.language import _
from endemica.common.message import EndemicaError, note, suggest, warn
from endemica.model.definition import Model, Move, Parameter
from endemica.model.document import Document
from endemica.model.expr import Expr
from endemica.model.measures import Measure, Schedule, make_moves
from endemica.model.values import check_bounds, note_unit
from endemica.planning.programmes import BASELINE, Programme
from endemica.study.core.faults import faulty, isolated
from endemica.study.core.inputs import Inputs, read_amount
from endemica.study.core.measure_slips import note_equilibrium, note_slips
from endemica.study.core.period import Period, span
from endemica.study.core.schema.file import BaseStudyFile
from endemica.study.core.schema.measures import MeasureEntry, ProgrammeEntry
from endemica.study.core.time_slips import note_times


def read_measures(
    inputs: Inputs, file: BaseStudyFile, period: Period, document: Document
) -> dict[str, Measure]:
    model, measures = inputs.model, {}
    for name, entry in file.measures.items():
        measures[name] = Measure(name)
        with isolated(document, "measures", name):
            timed = _timing(model, name, entry, period, document)
            measures[name] = _effects(model, timed, entry, period, document)
    if faulty("period"):
        return measures
    note_times(period, document, {} if faulty("parameters") else measures, inputs)
    note_equilibrium(measures, file, period)
    for name, measure in measures.items():
        with isolated(document, "measures", name):
            if not faulty(("measures", name)):
                note_slips(model, measure, measures, file, period)
    return measures


def read_programmes(
    file: BaseStudyFile, measures: Mapping[str, Measure], period: Period, document: Document
) -> dict[str, Programme]:
    """The baseline, then the others."""
    past = [measures[name] for name, entry in file.measures.items() if entry.always]
    entries = dict(file.programmes)
    if not entries:
        entries = {x: ProgrammeEntry(measures=[x]) for x in measures if measures[x] not in past}
        if entries:
            note(_("The study lists no programmes, so each measure is run alone."))
    programmes = {}
    for name, entry in ({BASELINE: ProgrammeEntry()} | entries).items():
        programmes[name] = Programme(name, ())
        with isolated(document, "programmes", name):
            raise_all(_misnamed(entry.measures, measures))
            chosen = dict.fromkeys([*past, *(measures[each] for each in entry.measures)])
            programmes[name] = Programme(name, tuple(chosen), entry.label)
            programmes[name].jumps(period.clock, period.length)
    used = {measure.name for each in programmes.values() for measure in each.measures}
    for name, measure in measures.items():
        if name not in used and not faulty("programmes"):
            warn(_('The measure "{name}" is in no programme.', name=name), source=measure.place)
    return programmes


def _misnamed(names: Sequence[str], measures: Mapping[str, Measure]) -> Iterator[EndemicaError]:
    for name in names:
        if name not in measures:
            yield EndemicaError(
                _('There is no measure "{name}".', name=name),
                suggest(name, measures) or _("Describe it under [measures.{name}].", name=name),
            )
        elif names.count(name) > 1:
            yield EndemicaError(
                _('The measure "{name}" is listed twice.', name=name),
                _("List it once. To repeat it, give it every and rounds."),
            )


def _timing(
    model: Model, name: str, entry: MeasureEntry, period: Period, document: Document
) -> Measure:
    if not name.strip() or ":" in name:
        raise EndemicaError(_('"{name}" cannot be a name.', name=name), _("Choose another name."))
    lengths: dict[str, float | None] = {}
    for key, typed in (("duration", entry.duration), ("every", entry.every)):
        with isolated(document, "measures", name, key):
            lengths[key] = None if typed is None else span(typed, model.clock)
    if (entry.rounds or 1) > 1 and entry.every is None:
        raise EndemicaError(
            _("There are several rounds, but no time between them."),
            _('Add a line such as every = "1 year".'),
            document.place("measures", name, "rounds"),
        )
    half_life, start = None, 0.0
    if entry.half_life is not None:
        with isolated(document, "measures", name, "half_life"):
            half_life = read_amount(model, entry.half_life, model.clock.unit)
            if half_life.op == "constant":
                span(half_life.number, model.clock)
    with isolated(document, "measures", name, "start"):
        start = 0.0 if entry.start is None else period.moment(entry.start)
    return Measure(
        name,
        start=start,
        duration=lengths.get("duration"),
        half_life=half_life,
        every=lengths.get("every"),
        rounds=entry.rounds,
        place=document.place("measures", name),
    )


def _effects(
    model: Model, measure: Measure, entry: MeasureEntry, period: Period, document: Document
) -> Measure:
    name = measure.name
    if not (entry.multiply or entry.set or entry.move or entry.schedule or entry.cost):
        raise EndemicaError(
            _('The measure "{name}" changes nothing.', name=name),
            _("Add multiply, set, move or schedule."),
        )
    multiply, settings, schedules = {}, {}, {}
    moves: tuple[Move, ...] = ()
    for key, typed in entry.multiply.items():
        with isolated(document, "measures", name, "multiply", key):
            model.parameters_named(key)
            multiply[key] = _bounded(model, Parameter("multiply", 1, min=0), typed)
    for key, typed in entry.set.items():
        with isolated(document, "measures", name, "set", key):
            settings[key] = _bounded(model, model.parameters_named(key)[0], typed)
    for key, points in entry.schedule.items():
        with isolated(document, "measures", name, "schedule", key):
            if key in settings:
                raise EndemicaError(
                    _("{name} is both set and scheduled.", name=key), _("Keep one of them.")
                )
            schedules[key] = _schedule(model, measure, key, points, entry.linear, period)
    with isolated(document, "measures", name, "move"):
        moves = _moves(model, name, entry)
    return replace(measure, multiply=multiply, set=settings, schedule=schedules, moves=moves)


def _moves(model: Model, name: str, entry: MeasureEntry) -> tuple[Move, ...]:
    moves: list[Move] = []
    for each in entry.move:
        share = _bounded(model, Parameter("share", 0, min=0, max=1), each.share)
        moves += make_moves(model, name, each.source, each.to, share)
    if len({move.name for move in moves}) < len(moves) or any(x.source == x.target for x in moves):
        raise EndemicaError(
            _("A move is given twice, or ends where it starts."), _("Check its from and its to.")
        )
    return tuple(moves)


def _schedule(
    model: Model,
    measure: Measure,
    name: str,
    points: Sequence[Sequence[float | str]],
    linear: bool,
    period: Period,
) -> Schedule:
    """A length of time counts from the start of the round; a calendar year is that year."""
    times = [period.moment(t) - measure.start * period.is_date(t) for t, _value in points]
    if times[0] < 0 or times != sorted(set(times)):
        raise EndemicaError(
            _("The times of the schedule must rise, from the measure's start onwards."),
            _("Write each point as [time, value], in order of time."),
        )
    parameter = model.parameters_named(name)[0]
    values = tuple(_bounded(model, parameter, typed) for _time, typed in points)
    return Schedule(tuple(times), values, linear)


def _bounded(model: Model, parameter: Parameter, typed: float | str) -> Expr:
    note_unit(parameter, typed)
    value = read_amount(model, typed, parameter.unit if parameter in model.parameters else None)
    if value.op == "constant":
        check_bounds(parameter, value.number)
    return value
