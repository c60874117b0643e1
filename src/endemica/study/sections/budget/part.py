"""The plan for each budget: what it averts, what it gains, and how firm each choice is."""

from collections.abc import Iterator
from dataclasses import dataclass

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


@dataclass(frozen=True)
class _Words:
    """How this study writes its money, its criterion and its programmes."""

    money: Money
    programmes: tuple[str, ...]

    def budget(self, spending: Spending) -> str:
        """In full, as it was typed."""
        return f"{number(spending.plan.budget.amount, 12)} {self.money.currency}".strip()

    def averted(self, value: float) -> str:
        effect = self.money.effect
        return f"{effect.number(value)} {'' if effect.criterion.summed else effect.unit}".strip()


def budget_part(context: Context, plans: Plans) -> Part:
    job = plans.country.job
    money = Money.of(job.cost_model)
    words = _Words(money, tuple(each.caption for each in job.study.programmes.values()))
    steps = np.linspace(0, len(plans.each) - 1, _MOST_AMOUNTS).round().astype(int)
    told = [plans.each[step] for step in np.unique(steps)]
    blocks: list[Block] = [
        _totals(plans, words),
        curve_chart(plans, money),
        _gains(plans, words),
        Text(
            _(
                "One programme for all is the best that can be afforded in every area. Highest"
                " prevalence first hands its best programme down the list of areas while the money"
                " lasts. Both keep to the plan's own rules."
            ),
            small=True,
        ),
        Heading(_("Each area's programme")),
        mix_chart(plans, [words.budget(each) for each in plans.each]),
        _choices(plans, words),
        Text(" ".join(_method(plans)), small=True),
    ]
    return Part(
        list(_answer(plans, told[len(told) // 2], words)),
        [_headline(each, words) for each in told],
        [*plans.refused, *_unproven(plans, words)],
        [Chapter(_("The plan"), blocks)],
    )


def _headline(spending: Spending, words: _Words) -> Headline:
    effect, averted = words.money.effect, spending.averted
    label = _("{averted}, with {amount}", averted=effect.averted, amount=words.budget(spending))
    return Headline(effect.number(averted.estimate), label, interval_words(averted, effect.number))


def _answer(plans: Plans, main: Spending, words: _Words) -> Iterator[str]:
    period, effect = plans.country.job.study.period, words.money.effect
    counts = np.bincount(main.plan.choice)
    mix = [
        plural("“{name}” in {n} area", "“{name}” in {n} areas", counts[x], name=words.programmes[x])
        for x in np.argsort(-counts, kind="stable")
        if counts[x] and x
    ]
    if counts[0]:
        mix.append(plural("nothing new in {n} area", "nothing new in {n} areas", counts[0]))
    yield _(
        "With {amount} over {time}, the best plan is {mix}. It cuts {name} by {averted}.",
        amount=words.budget(main),
        time=time_words(period.length, period.clock),
        name=effect.criterion.label,
        averted=with_interval(main.averted, effect.number, words.averted),
        mix=listing(mix),
    )
    if main.plan.choice.any():
        yield " ".join(_against_rules(main, words))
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


def _against_rules(main: Spending, words: _Words) -> Iterator[str]:
    first, uniform = main.over_highest_first.estimate, main.over_one_for_all.estimate
    if first > 0:
        yield _(
            "It averts {gain} more than serving the highest prevalence first.",
            gain=_gain(main, first, words),
        )
    elif first == 0:
        yield _("Serving the highest prevalence first does as well.")
    if main.plan.one_for_all is None or not main.plan.one_for_all.programme:
        yield _("No programme that helps can be afforded in every area.")
    elif uniform > 0:
        yield _(
            "Against the best single programme for all, “{name}”, the gain is {gain}.",
            gain=_gain(main, uniform, words),
            name=words.programmes[main.plan.one_for_all.programme],
        )
    else:
        yield _("One programme for all does as well.")


def _gain(spending: Spending, gain: float, words: _Words) -> str:
    """As a share of what the rule averts, if that is anything."""
    rule = spending.averted.estimate - gain
    return percent(gain / rule) if rule > 1e-3 * gain else words.averted(gain)


def _unproven(plans: Plans, words: _Words) -> Iterator[str]:
    for each in plans.each:
        if each.plan.gap > 0:
            yield _(
                "The plan for {amount} is not proven best: another may avert up to {gap} more.",
                amount=words.budget(each),
                gap=words.averted(each.plan.gap),
            )


def _totals(plans: Plans, words: _Words) -> Grid:
    rows = [
        (
            number(each.plan.budget.amount),
            with_interval(each.cost, rounded, number),
            cell(each.averted, words.money.effect.number),
            f"{number(int(np.count_nonzero(each.plan.choice)))} / {number(len(each.plan.choice))}",
        )
        for each in plans.each
    ]
    header = (
        words.money.heading(_("Budget")),
        Numbers(words.money.heading(_("Cost"))),
        Numbers(words.money.effect.averted),
        Numbers(_("Areas served")),
    )
    return Grid(header, rows, _("The best plan for each budget"))


def _gains(plans: Plans, words: _Words) -> Grid:
    def cells(rule: Rule | None, gain: Interval) -> tuple[str, str]:
        if rule is None:
            return _("not possible"), UNKNOWN
        return words.programmes[rule.programme], cell(gain, words.money.effect.number)

    rows = [
        (
            number(each.plan.budget.amount),
            *cells(each.plan.one_for_all, each.over_one_for_all),
            *cells(each.plan.highest_first, each.over_highest_first),
        )
        for each in plans.each
    ]
    header = (
        words.money.heading(_("Budget")),
        _("One programme for all"),
        Numbers(_("The plan averts more by")),
        _("Highest prevalence first"),
        Numbers(_("The plan averts more by")),
    )
    caption = _("The gain over two simple rules. {averted}", averted=words.money.effect.averted)
    return Grid(header, rows, caption)


def _choices(plans: Plans, words: _Words) -> Grid:
    def choice(spending: Spending, area: int) -> str:
        name = capital(words.programmes[spending.plan.choice[area]])
        return f"{name} ({percent(spending.holds[area])})" if plans.replans > 1 else name

    rows = [
        (area.name, *(choice(each, row) for each in plans.each))
        for row, area in enumerate(plans.country.kept)
    ]
    header = (_("Area"), *(words.budget(each) for each in plans.each))
    caption = (
        _("The programme at each budget, and how often it holds")
        if plans.replans > 1
        else _("The programme at each budget")
    )
    return Grid(header, rows, caption)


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
