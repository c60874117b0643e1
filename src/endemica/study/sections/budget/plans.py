"""`[budget]`: a plan for each amount, and what the draws say of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from endemica.common.arrays import Bools, Floats
from endemica.common.formats import number
from endemica.common.language import _
from endemica.common.message import EndemicaError
from endemica.planning.allocation import Options, SearchStoppedError, chosen
from endemica.planning.plans import Curve, Holding, Minimum, Plan, benefit_curve, holding, plan_for
from endemica.runtime.job import progress
from endemica.study.core.context import Context
from endemica.study.core.sample import Interval, spread
from endemica.study.sections.areas.country import Country
from endemica.study.sections.budget.cash import cash_costs
from endemica.study.sections.budget.rules import Rules

# Each of these draws gets a best plan of its own for each amount, which takes about 0.1 s.
_REPLANS = 100
# Drops the solver's last digits, by which a cost of 1,000 could exceed a budget of 1,000.
_COST_DIGITS = 12
_NOISE = 1e-9


@dataclass(frozen=True, eq=False)
class Spending:
    """A plan, with the mean and interval of its totals and of its gains over the two rules.

    `over` is the share of draws in which it costs more than the budget. `cash` is its mean cost
    without discounting, and `draws` what it averts in each draw.
    """

    plan: Plan
    cost: Interval
    averted: Interval
    over_one_for_all: Interval
    over_highest_first: Interval
    over: float
    holds: Holding
    cash: float
    draws: Floats


@dataclass(frozen=True, eq=False)
class Plans:
    """`refused` says why some amounts have no plan. `replans` draws lie behind each `holds`.

    `levels` ranks the areas: by their observed level, or else their burden for each head.
    """

    rules: Rules
    country: Country
    options: Options
    each: tuple[Spending, ...]
    curve: Curve
    refused: tuple[str, ...]
    replans: int
    levels: Floats

    @property
    def captions(self) -> list[str]:
        return [each.caption for each in self.country.job.study.programmes.values()]

    def tables(self) -> dict[str, pd.DataFrame]:
        areas = [area.name for area in self.country.kept]
        programmes = np.array(list(self.country.job.study.programmes), dtype=object)
        allocation = [
            pd.DataFrame(
                {
                    "budget": each.plan.budget.amount,
                    "area": areas,
                    "programme": programmes[each.plan.choice],
                    "cost": chosen(self.options.cost, each.plan.choice),
                    "averted": chosen(self.options.averted, each.plan.choice),
                    "holds": each.holds.share,
                }
            )
            for each in self.each
        ]
        plans = pd.concat(allocation, ignore_index=True)
        totals = [
            (each.plan.budget.amount, name, *found)
            for each in self.each
            for name, found in (
                ("cost", each.cost),
                ("averted", each.averted),
                ("gain_over_one_for_all", each.over_one_for_all),
                ("gain_over_highest_first", each.over_highest_first),
            )
        ]
        curve = self.curve
        index = pd.MultiIndex.from_product([areas, programmes], names=["area", "programme"])
        options = {
            name: getattr(self.options, name).ravel() for name in ("cost", "averted", "allowed")
        }
        return {
            "allocation": plans.drop(columns="holds"),
            "allocation_stability": plans.drop(columns=["cost", "averted"]),
            "budgets": pd.DataFrame(totals, columns=["budget", "name", *Interval._fields]),
            "budget_curve": pd.DataFrame(
                {
                    "budget": curve.amounts,
                    "averted": curve.best,
                    "one_for_all": curve.one_for_all,
                    "highest_first": curve.highest_first,
                }
            ),
            "area_options": pd.DataFrame(options, index).reset_index(),
        }


def plan_budgets(context: Context, rules: Rules) -> Plans:
    study, country = context.study, context.found(Country)
    assert country is not None
    means, drawn, burden = _read_back(country)
    regions = pd.factorize(np.array([area.region for area in country.kept]))[0].astype(np.int64)
    allowed: Bools = np.array([rules.allowed[area.name] for area in country.kept])
    options = Options(_rounded(means[:, 0]), means[:, 1], allowed, regions)
    minimum = Minimum(int(regions.max()) + 1, rules.minimum, rules.minimum_share)
    prevalence = np.array([area.observed for area in country.kept]) if country.job.match else burden
    plans, refused = [], []
    for amount in rules.amounts:
        try:
            if plan := plan_for(options, minimum.budget(amount), prevalence):
                plans.append(plan)
            else:
                refused.append(_refusal(country, options, minimum, amount))
        except SearchStoppedError:
            refused.append(_stopped(amount))
    if not plans:
        raise refused[-1].at(study.document.place("budget", "amounts"))
    cost, averted = _rounded(drawn[:, 0]), drawn[:, 1]
    with progress(_("Planning each draw"), len(plans) * cost.shape[2]) as advance:
        holds = [holding(options, plan, cost, averted, advance) for plan in plans]
    cash = cash_costs(country, options, plans)
    each = map(_spending, [options] * len(plans), plans, _totals(country, plans), holds, cash)
    curve = benefit_curve(options, minimum, prevalence, plans)
    why = tuple(error.problem for error in refused)
    return Plans(rules, country, options, tuple(each), curve, why, cost.shape[2], prevalence)


def _differences(own: Floats) -> Floats:
    """The cost beyond the baseline's, and what is averted."""
    return np.array([own[0] - own[0, :1], own[1, :1] - own[1]])


def _read_back(country: Country) -> tuple[Floats, Floats, Floats]:
    """By area: the mean differences, those of the first draws, and the burden for each head."""
    means, drawn, burden = [], [], []
    for area, own in zip(country.kept, country.draws(), strict=True):
        differences = _differences(own)
        means.append(differences.mean(axis=-1))
        drawn.append(differences[..., :_REPLANS].copy())
        burden.append(own[1, 0].mean() / (country.job.weight(area) or np.inf))
    return np.array(means), np.array(drawn), np.array(burden)


def _rounded(costs: Floats) -> Floats:
    return np.reshape([float(f"{x:.{_COST_DIGITS}g}") for x in costs.ravel().tolist()], costs.shape)


def _totals(country: Country, plans: Sequence[Plan]) -> Floats:
    """Plans × (the plan, then each rule) × (cost, averted) × draws. A missing rule has NaN."""
    rules = [(plan, plan.one_for_all, plan.highest_first) for plan in plans]
    choices = np.array([[(rule or each[0]).choice for rule in each] for each in rules])
    totals = np.zeros((*choices.shape[:2], 2, country.job.sample.count))
    for area, own in enumerate(country.draws()):
        totals += np.moveaxis(_differences(own)[:, choices[..., area]], 0, 2)
    totals[np.array([[rule is None for rule in each] for each in rules])] = np.nan
    return totals


def _spending(
    options: Options, plan: Plan, totals: Floats, holds: Holding, cash: float
) -> Spending:
    def interval(mean: float, draws: Floats) -> Interval:
        low, high = spread(draws)[1:].tolist()
        exact = high - low <= _NOISE * abs(mean)
        return Interval(mean, mean, mean) if exact else Interval(mean, low, high)

    cost, averted = totals[0]
    gains = averted - totals[1:, 1]
    gains[abs(gains) <= _NOISE * abs(averted)] = 0.0
    return Spending(
        plan,
        interval(options.spent(plan.choice), cost),
        interval(options.gained(plan.choice), averted),
        interval(float(gains[0].mean()), gains[0]),
        interval(float(gains[1].mean()), gains[1]),
        float(np.mean(cost > plan.budget.amount * (1 + _NOISE))),
        holds,
        cash,
        averted,
    )


def _stopped(amount: float) -> EndemicaError:
    problem = _(
        "For a budget of {amount}, the search stopped before it found a plan. One may exist: the"
        " regional minimums leave very little room.",
        amount=number(amount),
    )
    return EndemicaError(problem, _("Lower regional_minimum."))


def _refusal(country: Country, options: Options, minimum: Minimum, amount: float) -> EndemicaError:
    least = options.spent(options.cheapest)
    if least > amount:
        problem = _(
            "A budget of {amount} has no plan: the cheapest programmes allowed cost {least}.",
            amount=number(amount),
            least=number(least),
        )
        return EndemicaError(problem, _("Raise the amount, or require less."))
    floors = minimum.budget(amount).floors
    most = np.bincount(options.region, np.where(options.allowed, options.cost, -np.inf).max(axis=1))
    if (most < floors).any():
        short = int(np.argmax(most < floors))
        problem = _(
            "A budget of {amount} has no plan: {region} can use only {most}, which is under the"
            " regional minimum.",
            amount=number(amount),
            region=country.kept[int(np.argmax(options.region == short))].region,
            most=number(most[short]),
        )
        return EndemicaError(problem, _("Lower regional_minimum."))
    problem = _(
        "A budget of {amount} has no plan: none gives every region its minimum.",
        amount=number(amount),
    )
    return EndemicaError(problem, _("Raise the amount, or lower regional_minimum."))
