"""What every opening answer says of its figures, so that they square with the tables."""

from collections.abc import Iterator

import numpy as np

from endemica.common.arrays import Floats
from endemica.common.language import _
from endemica.planning.cost_model import CostModel
from endemica.report.words import chance
from endemica.study.core.cost_words import Money

# A mean is far from its median if one is under this share of the other.
_NEAR = 0.75
_NOISE = 1e-6
# The share of the draws from which a harm, or having nothing to avert, is worth a sentence.
_OFTEN = 0.05


def for_each(money: Money) -> str:
    """What a price buys, by name."""
    name = money.effect.criterion.label
    if money.effect.is_count:
        return _("for each of the {name} averted", name=name)
    if money.effect.in_points:
        return _("for each point less of “{name}”", name=name)
    return _("for each unit less of “{name}”", name=name)


def how_to_read(cost_model: CostModel, averted: Floats, baseline: Floats) -> Iterator[str]:
    """For the draws of what is `averted`, and of the first criterion under the `baseline`."""
    effect = Money.of(cost_model).effect
    if not averted.any():
        return
    if cost_model.health_discount and effect.criterion.summed:
        yield (
            _("Totals are discounted.") if cost_model.discount else _("Only health is discounted.")
        )
    elif cost_model.discount and cost_model.costs:
        yield _("Costs are discounted.")
    if len(averted) == 1:
        return
    yield _("Figures are means, and brackets hold 95% intervals.")
    noise = _NOISE * np.abs(baseline).max()
    mean, median = float(averted.mean()), float(np.median(averted))
    if mean > 0 and not _NEAR * mean < median < mean / _NEAR:
        yield _(
            "The mean is far from the median, {median}, and the table of outcomes gives medians.",
            median=effect.phrase(median if abs(median) > noise else 0),
        )
    if (idle := float(np.mean(np.abs(baseline) <= noise))) >= _OFTEN:
        yield _(
            "In {share} of the draws the baseline has no {name} to avert, as when there is no"
            " infection.",
            share=chance(idle),
            name=effect.criterion.label,
        )
    if mean > 0 and (harm := float(np.mean(averted < -noise))) >= _OFTEN:
        yield _("The chance that it does worse than the baseline is {risk}.", risk=chance(harm))
