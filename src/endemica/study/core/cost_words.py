"""Costs and effects in words, rounded as far as a model's figures deserve."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from endemica.common.arrays import Floats
from endemica.common.language import _, file_text
from endemica.model.definition import Model
from endemica.model.unit_text import read_words
from endemica.model.units import read_unit
from endemica.planning.cost_model import CostModel, Criterion
from endemica.report.words import capital, rounded, with_unit
from endemica.study.core.sample import mean_interval
from endemica.study.core.words import cell, unit_words, with_interval


def mean_cell(draws: Floats, write: Callable[[float], str] = rounded) -> str:
    return cell(mean_interval(draws), write)


@dataclass(frozen=True)
class Effect:
    """How to write a criterion. A share is in percent, and its differences in points."""

    criterion: Criterion
    scale: float
    unit: str

    @classmethod
    def of(cls, model: Model, criterion: Criterion) -> "Effect":
        unit = read_unit(criterion.unit, model.clock)
        if unit.share or (
            unit.scale == 0.01 and read_words(criterion.unit).percent and not unit.power
        ):
            return cls(criterion, 100 * unit.scale, _("percentage points"))
        counts_people = criterion.unit in ("", "people") or (
            file_text(criterion.unit) in criterion.label.split()
        )
        return cls(criterion, 1.0, "" if counts_people else unit_words(criterion.unit))

    @property
    def in_points(self) -> bool:
        return self.unit == _("percentage points")

    @property
    def is_count(self) -> bool:
        return self.criterion.summed and not self.unit

    @property
    def averted(self) -> str:
        """A heading for what is averted."""
        name = self.criterion.label
        if self.is_count:
            return capital(_("{name} averted", name=name))
        return with_unit(_("Fall in {name}", name=name), self.unit)

    @property
    def level(self) -> str:
        """A heading for the criterion itself."""
        return with_unit(capital(self.criterion.label), "%" if self.in_points else self.unit)

    def number(self, value: float) -> str:
        return rounded(value * self.scale)

    def phrase(self, value: float) -> str:
        """With its unit, unless it is a total."""
        return f"{self.number(value)} {'' if self.criterion.summed else self.unit}".strip()

    def amount(self, draws: Floats) -> str:
        """`215 deaths (180 to 250)`, or `3.1 percentage points (2 to 4)`."""
        noun = self.criterion.label if self.is_count else self.unit
        return with_interval(
            mean_interval(draws), self.number, lambda x: f"{self.number(x)} {noun}".strip()
        )


@dataclass(frozen=True)
class Money:
    """How to write costs, and prices for a unit of `effect`."""

    currency: str
    effect: Effect

    @classmethod
    def of(cls, cost_model: CostModel) -> "Money":
        return cls(
            file_text(cost_model.currency), Effect.of(cost_model.model, cost_model.criteria[0])
        )

    def heading(self, text: str) -> str:
        return with_unit(text, self.currency)

    def amount(self, value: float) -> str:
        return f"{rounded(value)} {self.currency}".strip()

    def spent(self, draws: Floats) -> str:
        return with_interval(mean_interval(draws), rounded, self.amount)

    def ratio(self, price: float) -> str:
        return "" if math.isnan(price) else rounded(price / self.effect.scale)

    def price(self, price: float) -> str:
        return self.amount(price / self.effect.scale)

    @property
    def each(self) -> str:
        """What a price buys."""
        if self.effect.is_count:
            return _("for each one averted")
        if self.effect.in_points:
            return _("for each point less")
        return _("for each unit less")
