"""The plan for each budget: what it averts, what it gains, and how firm each choice is."""

from collections.abc import Iterator

import numpy as np

from endemica.common.formats import UNKNOWN, listing, number, percent
from endemica.common.language import _
from endemica.planning.plans import Rule
from endemica.report.page import Block, Chapter, Grid, Heading, Numbers, Part, Text
from endemica.report.words import capital, chance, quoted, rounded
from endemica.study.core.context import Context
from endemica.study.core.cost_words import Money
from endemica.study.core.sample import Interval
from endemica.study.core.words import cell
from endemica.study.sections.budget.charts import curve_chart, mix_chart
from endemica.study.sections.budget.plans import Plans, Spending
from endemica.study.sections.budget.recommendation import answer, budget_words, cautions, headlines


def budget_part(context: Context, plans: Plans) -> Part:
    money = Money.of(plans.country.job.cost_model)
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
        mix_chart(plans, [budget_words(each, money) for each in plans.each]),
        _choices(plans, money),
        Text(" ".join(_method(plans)), small=True),
    ]
    return Part(
        answer(plans, money),
        headlines(plans, money),
        list(cautions(plans, money)),
        [Chapter(_("The plan"), blocks)],
    )


def _totals(plans: Plans, money: Money) -> Grid:
    rows = [
        (
            number(each.plan.budget.amount),
            cell(each.cost, rounded, number),
            cell(each.averted, money.effect.number),
            f"{number(int(np.count_nonzero(each.plan.choice)))} / {number(len(each.plan.choice))}",
            rounded(each.cash) if plans.country.job.cost_model.discount else "",
            chance(each.over) if each.cost.low < each.cost.high or each.over else "",
        )
        for each in plans.each
    ]
    figures = money.heading(_("Cost")), money.effect.averted, _("Areas served")
    risks = money.heading(_("Cost in cash")), _("Chance of going over")
    header = (money.heading(_("Budget")), *map(Numbers, (*figures, *risks)))
    return Grid(header, rows, _("The best plan for each budget")).without_blanks(1 + len(figures))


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
        return f"{name} ({percent(spending.holds.share[area])})" if plans.replans > 1 else name

    rows = [
        (area.name, *(choice(each, row) for each in plans.each))
        for row, area in enumerate(plans.country.kept)
    ]
    header = (_("Area"), *(budget_words(each, money) for each in plans.each))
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
    for each in plans.each:
        if each.holds.impossible:
            yield _(
                "With {amount}, {count} of those draws allow no plan and are not counted.",
                amount=number(each.plan.budget.amount),
                count=number(each.holds.impossible),
            )
    if len(plans.levels) > 1:
        yield _("A plan averts the most in all. To serve an area anyway, list it under required.")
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
