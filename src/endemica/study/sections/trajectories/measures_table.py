"""What each measure does, and when, in words."""

import re
from collections.abc import Iterable, Iterator

from endemica.common.formats import number, percent, plural
from endemica.common.language import _, file_text
from endemica.model.definition import Model
from endemica.model.measures import Measure
from endemica.report.page import Grid
from endemica.report.words import capital, quoted
from endemica.study.core.definition import Study
from endemica.study.core.period import Period
from endemica.study.core.words import quantity, time_words


def measures_table(study: Study) -> Grid:
    rows = [
        (
            capital(file_text(study.file.measures[name].label) or name),
            _clauses(_effects(study, name)),
            _timing(measure, study.period),
            _clauses(x.caption for x in study.programmes.values() if measure in x.measures),
        )
        for name, measure in study.measures.items()
    ]
    header = (_("Measure"), _("What it does"), _("When"), _("Programmes"))
    return Grid(header, rows, _("The measures"))


def _clauses(texts: Iterable[str]) -> str:
    *first, last = list(texts) or [""]
    return " ".join([*(_("{clause};", clause=each) for each in first), last])


def _effects(study: Study, name: str) -> Iterator[str]:
    entry, model = study.file.measures[name], study.plain
    for key, value in entry.multiply.items():
        yield _("multiplies {name} by {value}", name=_named(model, key), value=_typed(model, value))
    for key, value in entry.set.items():
        yield _setting(model, key, value)
    for key in entry.schedule:
        yield _("varies {name} on a schedule", name=_named(model, key))
    for move in entry.move:
        share = _named(model, move.share) if isinstance(move.share, str) else percent(move.share, 3)
        fields = {"share": share, "source": _named(model, move.source)}
        if move.to is None:
            yield _("removes {share} of {source}", **fields)
        else:
            yield _("moves {share} of {source} to {to}", to=_named(model, move.to), **fields)


def _setting(model: Model, key: str, value: float | str) -> str:
    name, unit = _named(model, key), quantity(model, key).unit
    floor = re.fullmatch(rf"max\({re.escape(key)}, *(\d+\.?\d*)\)", str(value))
    # In an expression, a number with a unit of time is not in the parameter's own unit.
    if floor and not unit:
        return _("raises {name} to at least {value}", name=name, value=number(float(floor[1]), 4))
    amount = _typed(model, value) if isinstance(value, str) else f"{_typed(model, value)} {unit}"
    return _("sets {name} to {value}", name=name, value=amount.strip())


def _typed(model: Model, value: float | str) -> str:
    return _named(model, value) if isinstance(value, str) else number(value, 4)


def _named(model: Model, text: str) -> str:
    """A name's label, in quotes. An expression, or a name with no label, stays as typed."""
    caption = quantity(model, text).caption
    return text if caption == text else quoted(caption)


def _timing(measure: Measure, period: Period) -> str:
    clock, start = period.clock, time_words(abs(measure.start), period.clock)
    if measure.start < 0:
        said = [_("{time} before the start", time=start)]
    else:
        said = [_("after {time}", time=start) if measure.start else _("from the start")]
    if measure.duration is not None:
        said.append(_("for {time}", time=time_words(measure.duration, clock)))
    if measure.half_life is not None and measure.half_life.op == "constant":
        said.append(_("waning by half in {time}", time=time_words(measure.half_life.number, clock)))
    elif measure.half_life is not None:
        said.append(_("waning"))
    if measure.every is not None:
        said.append(_("repeated at intervals of {time}", time=time_words(measure.every, clock)))
    if measure.every is not None and measure.rounds:
        said.append(plural("{n} round", "{n} rounds", measure.rounds))
    return ", ".join(said)
