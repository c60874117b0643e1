"""The plan for each budget: what it averts, what it gains, and how firm each choice is."""

from collections.abc import Iterator

import numpy as np

from endemica.common.formats import UNKNOWN, listing, number, percent, plural
from endemica.common.language import _
from endemica.planning.plans import Rule
from endemica.report.page import Block, Chapter, Grid, Heading, Headline, Numbers, Part, Text
from endemica.report.words import capital, chance, quoted, rounded
from endemica.study.core.context import Context
from endemica.study.core.cost_words import Money
from endemica.study.core.sample import Interval
from endemica.study.core.words import cell, interval_words, time_words, with_interval
from endemica.study.sections.budget.charts import curve_chart, mix_chart
from endemica.study.sections.budget.plans import Plans, Spending

# A choice that holds in this share of the draws is called firm.
_FIRM = 0.8
_MOST_AMOUNTS = 3


def budget_part(context: Context, plans: Plans) -> Part:
    money = Money.of(plans.country.job.cost_model)
    steps = np.linspace(0, len(plans.each) - 1, _MOST_AMOUNTS).round().astype(int)
    told = [plans.each[step] for step in np.unique(steps)]
    blocks: list[Block] = [
        _totals(plans, money),
        curve_chart(plans, money),
        _gains(plans, money),
        Text(
            _(
                "One programme for all is the best that can be afforded in every area. Highest"
                " prevalence first hands its best programme down the list of areas while the money"
                " lasts. Both keep to the plan's own rules."
            ),
            small=True,
        ),
        Heading(_("Each area's programme")),
        mix_chart(plans, [_budget(each, money) for each in plans.each]),
        _choices(plans, money),
        Text(" ".join(_method(plans)), small=True),
    ]
    return Part(
        list(_answer(plans, told[len(told) // 2], money)),
        [_headline(each, money) for each in told],
        [*plans.refused, *_unproven(plans, money)],
        [Chapter(_("The plan"), blocks)],
    )


def _budget(spending: Spending, money: Money) -> str:
    """In full, as it was typed."""
    return f"{number(spending.plan.budget.amount, 12)} {money.currency}".strip()


def _headline(spending: Spending, money: Money) -> Headline:
    effect, averted = money.effect, spending.averted
    label = _("{averted}, with {amount}", averted=effect.averted, amount=_budget(spending, money))
    return Headline(effect.number(averted.estimate), label, interval_words(averted, effect.number))


def _answer(plans: Plans, main: Spending, money: Money) -> Iterator[str]:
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
        "With {amount} over {time}, the best plan is {mix}. It cuts {name} by {averted}.",
        amount=_budget(main, money),
        time=time_words(period.length, period.clock),
        name=effect.criterion.label,
        averted=with_interval(main.averted, effect.number, effect.phrase),
        mix=listing(mix),
    )
    if main.plan.choice.any():
        yield " ".join(_against_rules(plans, main, money))
    if plans.replans > 1 and not np.isnan(main.holds).any():
        yield " ".join(_how_sure(main))


def _how_sure(main: Spending) -> Iterator[str]:
    yield _(
        "The choice is firm for {firm} of the {count} areas: it holds in at least {share} of the"
        " draws.",
        firm=number(int(np.sum(main.holds >= _FIRM))),
        count=number(len(main.holds)),
        share=percent(_FIRM),
    )
    if main.over:
        yield _("The chance that it costs more than the budget is {risk}.", risk=chance(main.over))


def _against_rules(plans: Plans, main: Spending, money: Money) -> Iterator[str]:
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


def _unproven(plans: Plans, money: Money) -> Iterator[str]:
    for each in plans.each:
        if each.plan.gap > 0:
            yield _(
                "The plan for {amount} is not proven best: another may avert up to {gap} more.",
                amount=_budget(each, money),
                gap=money.effect.phrase(each.plan.gap),
            )


def _totals(plans: Plans, money: Money) -> Grid:
    rows = [
        (
            number(each.plan.budget.amount),
            with_interval(each.cost, rounded, number),
            cell(each.averted, money.effect.number),
            f"{number(int(np.count_nonzero(each.plan.choice)))} / {number(len(each.plan.choice))}",
        )
        for each in plans.each
    ]
    figures = money.heading(_("Cost")), money.effect.averted, _("Areas served")
    header = (money.heading(_("Budget")), *map(Numbers, figures))
    return Grid(header, rows, _("The best plan for each budget"))


def _gains(plans: Plans, money: Money) -> Grid:
    def cells(rule: Rule | None, gain: Interval) -> tuple[str, str]:
        if rule is None:
            return _("not possible"), UNKNOWN
        return plans.captions[rule.programme], cell(gain, money.effect.number)

    rows = [
        (
            number(each.plan.budget.amount),
            *cells(each.plan.one_for_all, each.over_one_for_all),
            *cells(each.plan.highest_first, each.over_highest_first),
        )
        for each in plans.each
    ]
    header = (
        money.heading(_("Budget")),
        _("One programme for all"),
        Numbers(_("The plan averts more by")),
        _("Highest prevalence first"),
        Numbers(_("The plan averts more by")),
    )
    caption = _("The gain over two simple rules. {averted}", averted=money.effect.averted)
    return Grid(header, rows, caption)


def _choices(plans: Plans, money: Money) -> Grid:
    def choice(spending: Spending, area: int) -> str:
        name = capital(plans.captions[spending.plan.choice[area]])
        return f"{name} ({percent(spending.holds[area])})" if plans.replans > 1 else name

    rows = [
        (area.name, *(choice(each, row) for each in plans.each))
        for row, area in enumerate(plans.country.kept)
    ]
    header = (_("Area"), *(_budget(each, money) for each in plans.each))
    if plans.replans > 1:
        return Grid(header, rows, _("The programme at each budget, and how often it holds"))
    return Grid(header, rows, _("The programme at each budget"))


def _method(plans: Plans) -> Iterator[str]:
    job = plans.country.job
    yield _("Costs are those beyond the baseline's, for the whole period.")
    if job.cost_model.discount:
        yield _("They are discounted at {rate} a year.", rate=percent(job.cost_model.discount))
    if plans.replans > 1:
        yield _(
            "A plan averts the most on average, and its average cost is within the budget. A choice"
            " holds in a draw if that draw's own best plan makes it too; {count} draws were planned"
            " so. Brackets after a total hold its 95% interval.",
            count=number(plans.replans),
        )
    entry = plans.rules.entry
    captions = {name: quoted(each.caption) for name, each in job.study.programmes.items()}
    for where, names in entry.required.items():
        choices = " / ".join(captions[name] for name in names)
        yield _("Required in {where}: {names}.", where=where, names=choices)
    for where, names in entry.barred.items():
        barred = listing(captions[name] for name in names)
        yield _("Barred in {where}: {names}.", where=where, names=barred)
    if (least := entry.regional_minimum) is not None:
        amount = least if isinstance(least, str) else number(least)
        yield _("Every region gets at least {amount}.", amount=amount)
