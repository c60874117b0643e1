"""The columns of one `observe` entry, checked, and the likelihood that they make."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from endemica.analysis.calibration import likelihoods
from endemica.common.arrays import Bools, Floats, Ints
from endemica.common.faults import raise_all, read_each
from endemica.common.formats import listing
from endemica.common.language import _
from endemica.common.message import EndemicaError, Place
from endemica.field.cells import doubt_as_counts
from endemica.study.sections.calibrate.schema import LikelihoodName, ObserveEntry
from endemica.tables.count_column.scale import count_scale
from endemica.tables.table import Table

Kind = Literal["share", "count", "estimate"]

_KEYS = ("positive", "tested", "count", "population", "estimate", "low", "high", "sd")
_PEOPLE = _KEYS[:4]
_KINDS: dict[tuple[str, ...], Kind] = {
    ("positive", "tested"): "share",
    (): "count",
    ("count",): "count",
    ("count", "population"): "count",
    ("estimate",): "estimate",
    ("estimate", "low", "high"): "estimate",
    ("estimate", "sd"): "estimate",
}
# The first is the default.
_LIKELIHOODS: dict[Kind, tuple[LikelihoodName, ...]] = {
    "share": ("binomial", "poisson", "negative binomial"),
    "count": ("negative binomial", "poisson"),
    "estimate": ("normal",),
}
_OWN_KEYS = {"per": "estimate", "dispersion": "negative binomial"}


@dataclass(frozen=True, eq=False)
class Columns:
    """The numbers under each key, NaN where missing. `people` are those tested, or at risk.

    `name` heads the values. With `percent`, their cells had that sign, so they are shares of 1.
    """

    kind: Kind
    likelihood: LikelihoodName
    values: Floats
    people: Floats | None
    errors: Mapping[str, Floats]
    name: str
    percent: bool

    @property
    def known(self) -> Bools:
        """The rows that hold a whole observation."""
        parts = [self.values, *self.errors.values()]
        return np.asarray(np.isfinite(parts).all(axis=0) & (self.people is None or self.people > 0))


def named_columns(entry: ObserveEntry) -> dict[str, str]:
    """The name of the column, or of the row, that each key gives."""
    return {key: name for key in _KEYS if (name := getattr(entry, key)) is not None}


def unclear_keys() -> EndemicaError:
    return EndemicaError(
        _("The keys do not say which columns hold the observations."),
        _(
            "Give positive and tested; or count, with or without population; or estimate, "
            "with low and high, with sd, or alone."
        ),
    )


def kind_of(entry: ObserveEntry) -> tuple[Kind, LikelihoodName]:
    """What the entry's keys describe, and its likelihood."""
    if (kind := _KINDS.get(tuple(named_columns(entry)))) is None:
        raise unclear_keys()
    likelihood = entry.likelihood or _LIKELIHOODS[kind][0]
    if likelihood not in _LIKELIHOODS[kind]:
        raise EndemicaError(
            _('The likelihood "{name}" does not suit these columns.', name=likelihood),
            _("Choose among: {names}.", names=", ".join(_LIKELIHOODS[kind])),
        )
    for key, owner in _OWN_KEYS.items():
        if isinstance(getattr(entry, key), float) and owner not in (kind, likelihood):
            raise EndemicaError(
                _("{key} goes only with {other}.", key=key, other=owner), _("Leave it out.")
            )
    return kind, likelihood


def read_columns(table: Table, entry: ObserveEntry) -> Columns:
    keys = list(named_columns(entry))
    names = dict(read_each(lambda key: (key, table.column(getattr(entry, key), key)), keys))
    numbers = dict(read_each(lambda key: (key, table.numbers(names[key])), keys))
    for key in filter(_PEOPLE.__contains__, keys):
        numbers[key] = numbers[key] * count_scale(table, names[key], names[key])
        if table.has_percent(names[key]):
            raise EndemicaError(
                _('The column "{column}" holds percentages, not counts.', column=names[key]),
                _("Name it with estimate, or give the numbers of people."),
                table.place(),
            )
    percent = table.has_percent(names[keys[0]])
    return make_columns(entry, names, numbers, table.place, percent=percent)


def make_columns(
    entry: ObserveEntry,
    names: Mapping[str, str],
    read: Mapping[str, Floats],
    place: Callable[[int], Place],
    *,
    percent: bool,
) -> Columns:
    """The numbers under each key, checked. `place` finds a row."""
    kind, likelihood = kind_of(entry)
    numbers = dict(read)
    for name in names.values() if kind != "estimate" else ():
        doubt_as_counts(name)
    raise_all(_faults(place, names, numbers))
    values = numbers.pop(first := next(iter(numbers)))
    people = None if kind == "estimate" else next(iter(numbers.values()), None)
    errors = numbers if kind == "estimate" else {}
    return Columns(kind, likelihood, values, people, errors, names[first], percent)


def _faults(
    place: Callable[[int], Place], names: Mapping[str, str], numbers: Mapping[str, Floats]
) -> Iterator[EndemicaError]:
    def refuse(wrong: Bools, problem: str, cure: str) -> Iterator[EndemicaError]:
        return (EndemicaError(problem, cure, place(int(row))) for row in np.flatnonzero(wrong))

    correct = _("Correct it, or leave the cell blank if the value is not known.")
    for key, name in names.items():
        if key not in ("estimate", "low", "high"):
            yield from refuse(numbers[key] < 0, _('"{column}" is below 0.', column=name), correct)
    for small, large in (("positive", "tested"), ("low", "estimate"), ("estimate", "high")):
        if small in names and large in names:
            problem = _('"{one}" is above "{other}".', one=names[small], other=names[large])
            yield from refuse(numbers[small] > numbers[large], problem, correct)
    if "population" in names:
        problem = _('There are cases, but "{column}" is 0.', column=names["population"])
        yield from refuse((numbers["population"] == 0) & (numbers["count"] > 0), problem, correct)
    if spread := [names[key] for key in ("low", "high", "sd") if key in names]:
        yield from refuse(
            numbers["sd"] == 0 if "sd" in names else numbers["low"] == numbers["high"],
            _("This estimate has no uncertainty in {columns}.", columns=listing(spread)),
            _("Give it some, leave the row out, or name only estimate to have the error fitted."),
        )


def make_likelihood(
    columns: Columns, rows: Ints, entry: ObserveEntry, base: float
) -> likelihoods.Likelihood:
    """The likelihood of these rows. The model's value is per `base` people."""
    values = columns.values[rows]
    if columns.kind == "estimate":
        errors = {key: each[rows] for key, each in columns.errors.items()}
        if "sd" in errors:
            return likelihoods.Normal(values, errors["sd"])
        if errors:
            return likelihoods.with_intervals(values, errors["low"], errors["high"])
        return likelihoods.with_unknown_error(values)
    exposure = np.ones_like(values) if columns.people is None else columns.people[rows] / base
    if columns.likelihood == "binomial":
        return likelihoods.Binomial(values, exposure)
    if columns.likelihood == "poisson":
        return likelihoods.Poisson(values, exposure)
    return likelihoods.NegativeBinomial(values, exposure, entry.dispersion)
