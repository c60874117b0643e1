"""From catches and dissections to the rates of transmission (Macdonald; Garrett-Jones)."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.common.message import S_
from endemica.field.entomology.pooling import PooledRate, Tally, pooled_rate
from endemica.field.result import (
    DAYS_A_YEAR,
    PER_DAY,
    PER_YEAR,
    Estimate,
    Fit,
    Panel,
    PlotSeries,
    central,
    failed,
)

_DRAWS = 10_000
_DURATIONS = {"cycle", "sporogony"}


def _capacity(biting: Floats, feeding: Floats, survival: Floats, sporogony: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return biting * feeding * survival**sporogony / np.abs(np.log(survival))


# What each quantity is worked out from, unless the table gives it.
_FORMULAS: dict[str, tuple[tuple[str, ...], Callable[..., Floats]]] = {
    "survival": (("parous_rate", "cycle"), lambda parous, cycle: parous ** (1 / cycle)),
    "feeding_rate": (("human_blood_index", "cycle"), np.divide),
    "inoculation_rate": (("biting_rate", "sporozoite_rate"), np.multiply),
    "annual_inoculation_rate": (("inoculation_rate",), lambda daily: DAYS_A_YEAR * daily),
    "vectorial_capacity": (("biting_rate", "feeding_rate", "survival", "sporogony"), _capacity),
}

# What catches do not tell, and is taken as exact: the days of the gonotrophic `cycle` and of
# `sporogony` (n), a `human_blood_index`, and the bites that the people studied get for each bite
# on a collector (`exposure`).
Assumed = Mapping[str, float]


def fit_entomology(tallies: Mapping[str, Tally], assumed: Assumed) -> Fit:
    """Every rate that the tallies allow. Their keys are the names of the rates they measure."""
    method = _(
        "Totals over the rows of catches, with intervals widened where the rows differ by more "
        "than chance."
    )
    measured = {
        name: found
        for name, tally in tallies.items()
        if (found := pooled_rate(tally, share=name != "biting_rate"))
    }
    if "parous_rate" in measured and "cycle" in assumed:
        measured.pop("survival", None)
    columns = {*tallies, *assumed}
    blanks = [blank for blank in _blanks() if _sources(blank.name, columns) <= columns | _DURATIONS]
    if not measured:
        return failed(method, blanks, _("No estimate: the rows hold no usable count."))
    estimates = tuple(_estimates(blanks, measured, assumed))
    warnings = tuple(
        _("{quantity}: {remark}", quantity=e.label[0].upper() + e.label[1:], remark=e.note)
        for e in estimates
        if e.note and e.name in measured
    )
    sampler = partial(_draws, measured, assumed)
    return Fit(method, estimates, sampler, warnings, partial(_panels, tallies, measured))


def _derived(values: dict[str, Floats], assumed: Assumed) -> dict[str, Floats]:
    """The measured `values`, and all that follows from them."""
    shape = next(iter(values.values())).shape
    values = values | {name: np.full(shape, value) for name, value in assumed.items()}
    if "biting_rate" in values:
        values["biting_rate"] = values["biting_rate"] * assumed.get("exposure", 1.0)
    for name, (parts, formula) in _FORMULAS.items():
        if name not in values and all(part in values for part in parts):
            values[name] = formula(*(values[part] for part in parts))
    return values


def _draws(
    measured: Mapping[str, PooledRate], assumed: Assumed, n: int, rng: np.random.Generator
) -> dict[str, Floats]:
    def draw(found: PooledRate) -> Floats:
        if found.quantile is None:
            return np.full(n, found.value)
        # One draw in each of n equal slices: steadier limits for the same work.
        return found.quantile((rng.permutation(n) + rng.uniform(1e-9, 1, n)) / n)

    return _derived({name: draw(found) for name, found in measured.items()}, assumed)


def _estimates(
    blanks: list[Estimate], measured: Mapping[str, PooledRate], assumed: Assumed
) -> Iterator[Estimate]:
    best = _derived({n: np.array([m.value, *m.interval]) for n, m in measured.items()}, assumed)
    # Only the products of the biting rate have several sources of error.
    rng = np.random.default_rng(0)
    drawn = _draws(measured, assumed, _DRAWS, rng) if "biting_rate" in measured else {}
    for blank in blanks:
        name, sources = blank.name, _sources(blank.name, {*measured})
        if name not in best:
            yield replace(blank, note=_lacking(sources - {*best}))
            continue
        value, low, high = best[name].tolist()
        parts = [measured[source] for source in sources & {*measured}]
        if not math.isfinite(value):
            remark = _("No estimate: a survival of 1 would mean that mosquitoes never die.")
            yield replace(blank, note=remark)
        elif not parts:
            yield replace(blank, value=value, note=_("Assumed, and taken as exact."))
        elif len(parts) == 1:
            yield replace(blank, value=value, low=low, high=high, note=parts[0].note)
        elif all(part.quantile for part in parts):
            low, high = central(drawn[name], value)
            yield replace(blank, value=value, low=low, high=high)
        else:
            remark = _("It rests on a figure given without counts: its interval is unknown.")
            yield replace(blank, value=value, note=remark)


def _blanks() -> list[Estimate]:
    return [
        Estimate("biting_rate", _("bites per person"), PER_DAY),
        Estimate("parous_rate", _("share of mosquitoes that are parous")),
        Estimate("survival", _("daily survival of mosquitoes")),
        Estimate("sporozoite_rate", _("share of mosquitoes with sporozoites")),
        Estimate("human_blood_index", _("share of blood meals taken on people")),
        Estimate("feeding_rate", _("meals on people per mosquito"), PER_DAY),
        Estimate("inoculation_rate", _("infective bites per person"), PER_DAY),
        Estimate("annual_inoculation_rate", _("infective bites per person in a year"), PER_YEAR),
        Estimate("vectorial_capacity", _("vectorial capacity"), PER_DAY),
    ]


def _sources(name: str, given: set[str]) -> set[str]:
    """The measurements and durations on which `name` rests."""
    if name in given or name not in _FORMULAS:
        return {name}
    return {source for part in _FORMULAS[name][0] for source in _sources(part, given)}


def _lacking(sources: set[str]) -> str:
    if sources - _DURATIONS:
        return _("No estimate: the rows hold no usable count.")
    if "cycle" in sources:
        return S_("Give the days between two blood meals with {cycle}.")
    return S_("Give the days that the parasite takes to mature in the mosquito with {sporogony}.")


def _panels(tallies: Mapping[str, Tally], measured: Mapping[str, PooledRate]) -> tuple[Panel, ...]:
    labels = {blank.name: blank.label for blank in _blanks()}
    panels = []
    for name, found in measured.items():
        ratios = tallies[name].ratio[~np.isnan(tallies[name].ratio)]
        if len(ratios) > 1:
            x = np.arange(1.0, len(ratios) + 1)
            level = (np.full(len(x), value) for value in (found.value, *found.interval))
            share = name != "biting_rate"
            panels.append(
                Panel(
                    name,
                    _("Each catch: {quantity}", quantity=labels[name]),
                    _("Catch, in the order of the table"),
                    _("Share") if share else _("Bites per collector per night"),
                    (PlotSeries(_("observed"), x, ratios),),
                    (PlotSeries(_("mean"), x, *level),),
                    shares=share,
                )
            )
    return tuple(panels)
