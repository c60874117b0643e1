"""The opening of a plan: what it buys, and what might make its reader choose otherwise."""

from collections.abc import Iterator

import numpy as np

from endemica.common.formats import listing, number, percent, plural
from endemica.common.language import _
from endemica.report.page import Headline
from endemica.report.words import chance, rounded, sentences
from endemica.study.core.answer_words import for_each, how_to_read
from endemica.study.core.cost_words import Money
from endemica.study.core.words import (
    end_words,
    interval_words,
    quantity,
    time_words,
    with_interval,
)
from endemica.study.sections.budget.plans import Plans, Spending

# A choice that holds in this share of the draws is called firm.
_FIRM = 0.8
_MOST_AMOUNTS = 3
# The worst-off areas are the upper half, or this many.
_WORST_OFF = 10


def answer(plans: Plans, money: Money) -> list[str]:
    told, country = _told(plans), plans.country
    main = told[len(told) // 2]
    reading = how_to_read(country.job.cost_model, main.draws, country.appraisal.criteria[0, 0])
    said = [
        sentences(*_buys(plans, main, money)),
        sentences(*_spends(main, money), *reading),
        sentences(*_overspending(plans, main, money)),
        sentences(*_against_rules(plans, main, money)),
        sentences(*_passed_over(plans, main, money)),
        sentences(*_how_firm(plans, main)),
        sentences(*_not_worth_it(plans, money)),
    ]
    return list(filter(None, said))


def headlines(plans: Plans, money: Money) -> list[Headline]:
    effect = money.effect
    return [
        Headline(
            effect.number(each.averted.estimate),
            _("{averted}, with {amount}", averted=effect.averted, amount=budget_words(each, money)),
            interval_words(each.averted, effect.number),
        )
        for each in _told(plans)
    ]


def cautions(plans: Plans, money: Money) -> Iterator[str]:
    yield from plans.refused
    for each in plans.each:
        if each.plan.gap > 0:
            yield _(
                "The plan for {amount} is not proven best: another may avert up to {gap} more.",
                amount=budget_words(each, money),
                gap=money.effect.phrase(each.plan.gap),
            )
        if each.holds.stopped and plans.replans > 1:
            yield _(
                "With {amount}, the search stopped before it found a plan in {count} of {total}"
                " draws. How often a choice holds is counted without them.",
                amount=budget_words(each, money),
                count=number(each.holds.stopped),
                total=number(plans.replans),
            )


def budget_words(spending: Spending, money: Money) -> str:
    """In full, as it was typed."""
    return f"{number(spending.plan.budget.amount, 12)} {money.currency}".strip()


def _told(plans: Plans) -> list[Spending]:
    steps = np.linspace(0, len(plans.each) - 1, _MOST_AMOUNTS).round().astype(int)
    return [plans.each[step] for step in np.unique(steps)]


def _buys(plans: Plans, main: Spending, money: Money) -> Iterator[str]:
    period, effect = plans.country.job.study.period, money.effect
    counts = np.bincount(main.plan.choice)
    mix = [
        plural("“{name}” in {n} area", "“{name}” in {n} areas", counts[x], name=plans.captions[x])
        for x in np.argsort(-counts, kind="stable")
        if counts[x] and x
    ]
    if counts[0]:
        mix.append(plural("nothing new in {n} area", "nothing new in {n} areas", counts[0]))
    yield _(
        "With {amount} over {time}, the best plan is {mix}.",
        amount=budget_words(main, money),
        time=time_words(period.length, period.clock),
        mix=listing(mix),
    )
    name = effect.criterion.label + ("" if effect.criterion.summed else f" {end_words(period)}")
    if not main.plan.choice.any():
        helping = plans.options.cost[plans.options.allowed & (plans.options.averted > 0)]
        if not len(helping):
            yield _("No programme does better than the baseline on {name}.", name=name)
        else:
            least = money.amount(helping.min())
            yield _("The least that cuts {name} in any area costs {cost}.", name=name, cost=least)
        return
    if main.averted.estimate < 0:
        amount = effect.amount(-main.draws)
        yield _(
            "It does less than the baseline against {name}, by {amount}.", name=name, amount=amount
        )
    else:
        averted = with_interval(main.averted, effect.number, effect.phrase)
        yield _("It cuts {name} by {averted}.", name=name, averted=averted)


def _spends(main: Spending, money: Money) -> Iterator[str]:
    if main.cost.estimate < 0:
        yield _("It saves {amount}.", amount=money.amount(-main.cost.estimate))
    elif main.plan.choice.any():
        # Unrounded, or a plan that keeps to its budget could seem not to.
        cost = with_interval(main.cost, rounded, lambda x: _in_full(x, money))
        yield _("It costs {amount} more than the baseline.", amount=cost)


def _against_rules(plans: Plans, main: Spending, money: Money) -> Iterator[str]:
    if not main.plan.choice.any() or len(main.plan.choice) == 1:
        return
    first, uniform = main.over_highest_first.estimate, main.over_one_for_all.estimate
    if first > 0:
        gain = _gain(main, first, money)
        yield _("It averts {gain} more than serving the highest prevalence first.", gain=gain)
    elif first == 0:
        yield _("Serving the highest prevalence first does as well.")
    if main.plan.one_for_all is None or not main.plan.one_for_all.programme:
        yield _("No programme that helps can be afforded in every area.")
    elif uniform > 0:
        yield _(
            "Against the best single programme for all, “{name}”, the gain is {gain}.",
            gain=_gain(main, uniform, money),
            name=plans.captions[main.plan.one_for_all.programme],
        )
    else:
        yield _("One programme for all does as well.")


def _gain(spending: Spending, gain: float, money: Money) -> str:
    """As a share of what the rule averts, if that is anything."""
    rule = spending.averted.estimate - gain
    return percent(gain / rule) if rule > 1e-3 * gain else money.effect.phrase(gain)


def _passed_over(plans: Plans, main: Spending, money: Money) -> Iterator[str]:
    """The worst-off areas that get nothing, where a better-off one is served."""
    job, levels = plans.country.job, plans.levels
    worst = np.argsort(-levels, kind="stable")[: min(_WORST_OFF, len(levels) // 2)]
    if job.match:
        measure = quantity(job.study.plain, job.match.output).caption
    else:
        measure = _("{name} for each head", name=money.effect.criterion.label)
    named = False
    for each in dict.fromkeys([main, *plans.each]):
        served = each.plan.choice > 0
        unserved = worst[~served[worst]]
        if not len(unserved) or not (levels[served] < levels[unserved[0]]).any():
            continue
        amount = budget_words(each, money)
        names = listing(plans.country.kept[area].name for area in unserved)
        if len(worst) == 1:
            yield _(
                "With {amount}, the area of highest {measure}, {names}, gets nothing new.",
                amount=amount,
                measure=measure,
                names=names,
            )
        elif named:
            yield plural(
                "With {amount}, {n} of those {count} gets nothing new.",
                "With {amount}, {n} of those {count} get nothing new.",
                len(unserved),
                amount=amount,
                count=number(len(worst)),
            )
        else:
            yield plural(
                "With {amount}, {n} of the {count} areas of highest {measure} gets nothing new:"
                " {names}.",
                "With {amount}, {n} of the {count} areas of highest {measure} get nothing new:"
                " {names}.",
                len(unserved),
                amount=amount,
                count=number(len(worst)),
                measure=measure,
                names=names,
            )
        named = True


def _how_firm(plans: Plans, main: Spending) -> Iterator[str]:
    holds = main.holds.share
    if plans.replans == 1 and plans.country.job.study.priors:
        yield _("With only one draw, the study cannot say how sure this is.")
    elif plans.replans == 1:
        yield _("The study treats every value as known, so it cannot say how sure this is.")
    elif not np.isnan(holds).any():
        yield _(
            "The choice is firm for {firm} of the {count} areas: it holds in at least {share} of"
            " the draws.",
            firm=number(int(np.sum(holds >= _FIRM))),
            count=number(len(holds)),
            share=percent(_FIRM),
        )


def _overspending(plans: Plans, main: Spending, money: Money) -> Iterator[str]:
    """Of every amount, since a reader may have come for any of them."""
    ordered = list(dict.fromkeys([main, *plans.each]))
    risks = [
        _("{risk} with {amount}", risk=chance(each.over), amount=budget_words(each, money))
        for each in ordered
        if each.over
    ]
    if risks:
        yield _("The chance of going over the budget is {risks}.", risks=listing(risks))
    costs = [
        _("{cash} for a budget of {amount}", cash=_cash(x, money), amount=budget_words(x, money))
        for x in ordered
        if x.cash > x.plan.budget.amount * (1 + 1e-6)
    ]
    if costs:
        yield _(
            "In cash, without discounting, the plan costs more than there is: about {costs}. To"
            " plan in cash, write health_discount in place of discount.",
            costs=listing(costs),
        )


def _cash(spending: Spending, money: Money) -> str:
    """Rounded, unless that would hide that it is over the budget."""
    near = spending.cash < 1.01 * spending.plan.budget.amount
    return _in_full(spending.cash, money) if near else money.amount(spending.cash)


def _in_full(amount: float, money: Money) -> str:
    return f"{number(amount)} {money.currency}".strip()


def _not_worth_it(plans: Plans, money: Money) -> Iterator[str]:
    """A plan spends what it is given, whatever the study says that health is worth."""
    compare, options = plans.country.job.study.file.compare, plans.options
    if compare is None or (price := compare.willingness_to_pay) is None:
        return
    worth = price * options.averted >= options.cost
    dear = [
        plural(
            "{n} area with {amount}", "{n} areas with {amount}", n, amount=budget_words(each, money)
        )
        for each in plans.each
        if (n := int((~worth[np.arange(len(worth)), each.plan.choice]).sum()))
    ]
    if dear:
        yield _(
            "At the study's willingness to pay, {price} {each}, what the plan buys is not worth"
            " its cost in {areas}.",
            price=money.price(price),
            each=for_each(money),
            areas=listing(dear),
        )
