"""What plans cost in cash, where a study discounts its costs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.message import muted
from endemica.planning.allocation import Options, chosen
from endemica.planning.plans import Plan
from endemica.runtime.workers import map_blocks
from endemica.study.core.costs import read_cost_model
from endemica.study.sections.areas.country import Country
from endemica.study.sections.areas.runs import AreaRunner

_AREAS_AT_ONCE = 64


def cash_costs(country: Country, options: Options, plans: Sequence[Plan]) -> list[float]:
    """Each plan's mean cost, raised by as much as discounting lowers it at the best guesses.

    To run every draw again would double the work, for a figure that is given to three digits.
    """
    job, study = country.job, country.job.study
    spent = [options.spent(plan.choice) for plan in plans]
    if study.file.compare is None or not job.cost_model.discount or not any(spent):
        return spent
    undiscounted = study.file.compare.model_copy(update={"discount": 0.0})
    file = study.file.model_copy(update={"compare": undiscounted})
    with muted():
        in_cash = read_cost_model(replace(study, file=file))
        cash = _at_best_guesses(replace(job, cost_model=in_cash), country)
        present = options.cost if job.sample.count == 1 else _at_best_guesses(job, country)
    sums = ([float(chosen(x, plan.choice).sum()) for x in (cash, present)] for plan in plans)
    return [
        mean * paid / worth if worth > 0 else mean + paid - worth
        for mean, (paid, worth) in zip(spent, sums, strict=True)
    ]


def _at_best_guesses(job: AreaRunner, country: Country) -> Floats:
    """Areas × programmes: the cost beyond the baseline's."""
    sample, areas = job.sample, country.kept
    levels = (x.name for name in sample.inputs for x in job.study.plain.parameters_named(name))
    inputs = {name: np.full(1, sample.central[name]) for name in levels}
    once = replace(job, sample=replace(sample, count=1, inputs=inputs))
    groups = [areas[at : at + _AREAS_AT_ONCE] for at in range(0, len(areas), _AREAS_AT_ONCE)]
    cost = np.concatenate([block["own"][:, 0, :, 0] for block in map_blocks(once, groups)])
    return np.asarray(cost - cost[:, :1])
