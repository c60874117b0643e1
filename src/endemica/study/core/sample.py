"""Draws of a study's uncertain parameters. Every question is put to the same draws."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from endemica.common.arrays import Floats
from endemica.model.values import Values, select_runs
from endemica.study.core.definition import Study
from endemica.study.core.priors import Empirical
from endemica.study.core.surveys import Survey

# The share of the draws beyond each end of a 95% interval.
TAIL = 0.025
# Draws that are taken far out move by much more than this factor.
_ENDLESS = 10


class Interval(NamedTuple):
    """A best guess and its 95% interval. What is unknown is NaN."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Sample:
    """`inputs` holds the draws of each uncertain parameter, and `values` all that follows.

    `central` holds the best guesses. `fitted` names the parameters drawn from a posterior, and
    `joint` each set that is drawn together. With nothing uncertain, `count` is 1.
    """

    count: int
    inputs: Mapping[str, Floats]
    values: Values
    central: Mapping[str, float]
    fitted: tuple[str, ...] = ()
    joint: tuple[tuple[str, ...], ...] = ()

    @property
    def varied(self) -> dict[str, Floats]:
        """The inputs that differ between draws."""
        return {name: draws for name, draws in self.inputs.items() if np.ptp(draws)}

    def summary(self, best: float, draws: Floats) -> Interval:
        """A result at the best guesses, with the interval of its draws.

        Fitted parameters move together, so their medians may not: the result's own is given.
        """
        median, low, high = spread(draws).tolist()
        return Interval(median if self.fitted else best, low, high)

    def first(self, count: int) -> "Sample":
        """At most `count` draws, for a costly question."""
        inputs = {name: each[:count] for name, each in self.inputs.items()}
        values = select_runs(self.values, slice(count))
        return replace(self, count=min(count, self.count), inputs=inputs, values=values)


def draw(study: Study, count: int | None = None) -> Sample:
    """The prior draws. Each parameter has its own stream, so adding one leaves the others alone."""
    count = count or study.file.draws
    inputs: dict[str, Floats] = {}
    for survey in study.surveys:
        if survey.feeds:
            inputs |= survey.draws(count, study.rng(f"estimate {survey.name}"))
    for name, prior in study.priors.items():
        if not isinstance(prior, Empirical):
            inputs[name] = prior.quantile(latin_hypercube(count, study.rng(f"parameter {name}")))
    return sample_of(study, {name: inputs[name] for name in study.priors})


def uncut(study: Study, sample: Sample) -> tuple[Sample, list[Survey]]:
    """The sample with the draws that field data do not limit taken far out, and those data."""
    moved: dict[str, Floats] = {}
    surveys = []
    for survey in (each for each in study.surveys if each.open_ended):
        cut, far = (
            survey.draws(sample.count, study.rng(f"estimate {survey.name}"), uncut=further)
            for further in (False, True)
        )
        # A fit, or another survey, may have replaced its draws.
        if all(np.array_equal(sample.inputs.get(name, ()), cut[name]) for name in cut):
            moved |= far
            surveys.append(survey)
    if not surveys:
        return sample, []

    def towards(share: Floats) -> dict[str, Floats]:
        way = {x: sample.inputs[x] ** (1 - share) * far**share for x, far in moved.items()}
        return {**sample.inputs, **way}

    # Each draw goes only as far as the study's expressions keep within their bounds.
    gone, step = np.zeros(sample.count), 1.0
    for _halving in range(16):
        tried = np.minimum(gone + step, 1)
        values = study.values(towards(tried))
        lost = np.any([np.isnan(values[name]) for name in study.inputs.derived], axis=0)
        gone, step = np.where(lost, gone, tried), step / 2
    inputs = towards(gone)
    return replace(sample, inputs=inputs, values=study.values(inputs)), surveys


def opened(cut: Interval, far: Interval) -> Interval:
    """A result's interval, from the usual draws and from the `uncut` ones.

    An end that follows the draws out has no limit: it is infinite, or 0.
    """

    def end(near: float, further: float, side: int) -> float:
        if not side * further > side * near:
            return near
        if side * further > _ENDLESS * max(abs(near), abs(cut.estimate)):
            return side * math.inf
        return 0.0 if _ENDLESS * abs(further) < abs(near) else further

    return Interval(cut.estimate, end(cut.low, far.low, -1), end(cut.high, far.high, 1))


def sample_of(study: Study, inputs: Mapping[str, Floats], fitted: tuple[str, ...] = ()) -> Sample:
    """The sample made of these draws. A fitted parameter's best guess is its median."""
    count = max((len(each) for each in inputs.values()), default=1)
    central = study.values({name: float(np.median(inputs[name])) for name in fitted})
    central_values = {name: float(value) for name, value in central.items()}
    measured = [
        tuple(name for name in survey.gives if name in inputs and name not in fitted)
        for survey in study.surveys
        if survey.feeds
    ]
    joint = tuple(names for names in (fitted, *measured) if len(names) > 1)
    return Sample(count, inputs, study.values(inputs), central_values, fitted, joint)


def latin_hypercube(count: int, rng: np.random.Generator) -> Floats:
    """One number from each of `count` equal slices of (0, 1), shuffled: a Latin hypercube."""
    return (rng.permutation(count) + rng.uniform(1e-9, 1 - 1e-9, count)) / count


def spread(draws: Floats) -> Floats:
    """The median and the central 95% along the last axis, stacked on the first, without NaNs."""
    levels = [0.5, TAIL, 1 - TAIL]
    if np.isfinite(draws).all():
        return np.quantile(draws, levels, axis=-1)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN")
        # No interpolation, since a draw may be infinite.
        return np.nanquantile(draws, levels, axis=-1, method="nearest")


def mean_interval(draws: Floats) -> Interval:
    """The mean and the central 95%. Choices rest on means, which add up as medians do not."""
    low, high = np.quantile(draws, [TAIL, 1 - TAIL])
    return Interval(float(draws.mean()), float(low), float(high))
