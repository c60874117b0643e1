"""The opening of a comparison: which programme, and how sure that is."""

from collections.abc import Iterator

import numpy as np

from endemica.common.formats import listing, number, plural
from endemica.common.language import _
from endemica.planning.decision import chance_first
from endemica.report.page import Headline
from endemica.report.words import capital, chance, quoted, sentences
from endemica.study.core.answer_words import for_each, how_to_read
from endemica.study.core.cost_words import Effect, Money
from endemica.study.core.definition import Study
from endemica.study.core.words import end_words, quantity, time_words
from endemica.study.sections.compare.comparison import Comparison

# A choice that is best in fewer draws than this is said not to be certain.
_SURE = 0.8
# Information worth less than this share of the dearest programme is not worth a sentence.
_WORTH_A_SURVEY = 0.002
_OFTEN_TIED = 0.05


def recommendation(study: Study, found: Comparison) -> list[str]:
    decision, money = found.decision, Money.of(found.cost_model)
    if not found.appraisal.cost.any():
        said = [*_does_most(study, found, money), _without_costs(study)]
    elif decision.willingness is None:
        said = [*_does_most(study, found, money), *_without_willingness(found, money)]
    else:
        said = [*_at_willingness(study, found, money, decision.willingness)]
        said[-1] = " ".join([said[-1], *_next_survey(study, found, money)])
    said += [*_harms(found, money), *_other_criteria(study, found), *_ties(found)]
    if found.draws == 1 and study.priors:
        said.append(_("With only one draw, the study cannot say how sure this is."))
    elif found.draws == 1:
        said.append(_("The study treats every value as known, so it cannot say how sure this is."))
    return said


def headlines(found: Comparison) -> Iterator[Headline]:
    decision, money = found.decision, Money.of(found.cost_model)
    leader = decision.leader
    if not leader:
        return
    name = capital(found.captions[leader])
    yield Headline(money.effect.number(decision.averted[leader].mean()), money.effect.averted, name)
    if found.appraisal.cost.any():
        cost = decision.cost[leader].mean()
        yield Headline(money.amount(abs(cost)), _("Saving") if cost < 0 else _("Extra cost"), name)
    if found.draws > 1 and decision.willingness is not None:
        sure = decision.chance_best(decision.willingness)[leader]
        price = f"{money.price(decision.willingness)} {for_each(money)}"
        yield Headline(chance(sure), _("Chance of being the best choice"), price)
    elif found.draws > 1:
        sure = chance_first(-decision.averted)[leader]
        yield Headline(chance(sure), _("Chance of doing most"), name)


def cautions(found: Comparison) -> Iterator[str]:
    if found.lost:
        yield _(
            "The comparison leaves out {count} of {total} draws, in which a programme could not be"
            " run or costed. It may be biased.",
            count=number(found.lost),
            total=number(found.lost + found.draws),
        )
    added = {x.name for each in found.programmes for x in each.measures}
    added -= {x.name for x in found.programmes[0].measures}
    free = sorted(added - found.cost_model.costs.keys())
    if free and found.appraisal.cost.any():
        yield _(
            "These measures have no cost in the study, and are counted as free: {names}.",
            names=listing(free),
        )


def _does(study: Study, found: Comparison, money: Money) -> Iterator[str]:
    """What the leading programme averts, what it costs, and how to read the figures."""
    decision, effect = found.decision, money.effect
    averted = decision.averted[decision.leader]
    worse = averted.mean() < 0
    fields = {
        "amount": effect.amount(-averted if worse else averted),
        "name": effect.criterion.label,
        "time": time_words(study.period.length, study.period.clock),
        "when": end_words(study.period),
    }
    if worse:
        yield _("It does less than the baseline against {name}, by {amount}.", **fields)
    elif effect.is_count:
        yield _("Over {time}, it averts {amount}.", **fields)
    elif effect.criterion.summed:
        yield _("Over {time}, it lowers “{name}” by {amount}.", **fields)
    else:
        yield _("It lowers “{name}” {when} by {amount}.", **fields)
    cost = decision.cost[decision.leader]
    if cost.mean() < 0:
        yield _("It saves {amount}.", amount=money.spent(-cost))
    elif found.appraisal.cost.any():
        yield _("It costs {amount} more than the baseline.", amount=money.spent(cost))
    yield from how_to_read(found.cost_model, averted, found.appraisal.criteria[0, 0])


def _harms(found: Comparison, money: Money) -> Iterator[str]:
    """A programme that does harm is more often a slip in a measure than a finding."""
    harms = [
        _("“{programme}” by {amount}", programme=name, amount=money.effect.amount(-averted))
        for index, (name, averted) in enumerate(
            zip(found.captions, found.decision.averted, strict=True)
        )
        if averted.mean() < 0 and index != found.decision.leader
    ]
    if harms:
        yield plural(
            "On {name}, one programme does worse than the baseline: {harms}.",
            "On {name}, {n} programmes do worse than the baseline: {harms}.",
            len(harms),
            name=money.effect.criterion.label,
            harms=listing(harms),
        )


def _other_criteria(study: Study, found: Comparison) -> Iterator[str]:
    """The choice weighs the first criterion alone. Say where another points elsewhere."""
    leader, every = found.decision.leader, found.appraisal.averted
    first = every[0].mean(axis=1)
    for criterion, averted in zip(found.cost_model.criteria[1:], every[1:], strict=True):
        means, effect = averted.mean(axis=1), Effect.of(study.model, criterion)
        best, name = int(means.argmax()), criterion.label
        if means[leader] < 0:
            yield _(
                "The choice does not weigh {name}, on which “{programme}” does worse than the"
                " baseline, by {amount}.",
                name=name,
                programme=found.captions[leader],
                amount=effect.amount(-averted[leader]),
            )
        elif means[best] > max(means[leader], means[first.argmax()]):
            yield _(
                "The choice does not weigh {name}, on which “{programme}” does most.",
                name=name,
                programme=found.captions[best],
            )


def _does_most(study: Study, found: Comparison, money: Money) -> Iterator[str]:
    leader, name = found.decision.leader, money.effect.criterion.label
    if not leader:
        yield _("No programme does better than the baseline on {name}.", name=name)
        return
    best = _("The programme that does most is “{programme}”.", programme=found.captions[leader])
    first = chance(chance_first(-found.decision.averted)[leader])
    sure = _("Its chance of ranking first is {chance}.", chance=first)
    yield f"{best} {sure}" if found.draws > 1 else best
    yield sentences(*_does(study, found, money))


def _without_costs(study: Study) -> str:
    if any(each.cost for each in study.file.measures.values()):
        return _("Nothing is paid within the period, so no programme is best for the money.")
    return _("The study gives no costs, so it does not say which is best for the money.")


def _ties(found: Comparison) -> Iterator[str]:
    """Unexplained, a chance of 50% that comes from a tie would read as doubt."""
    averted, leader, names = found.decision.averted, found.decision.leader, found.captions
    tied = np.flatnonzero((averted == averted[leader]).all(axis=1))
    twins = listing(quoted(names[index]) for index in tied if index not in (0, leader))
    shared = _("Programmes that tie share the chance of coming first.")
    share = float(np.mean(averted[leader] == averted[0]))
    if leader and twins:
        said = _("“{name}” averts exactly as much as {others}.", name=names[leader], others=twins)
        yield f"{said} {shared}" if found.draws > 1 else said
    elif leader and found.decision.willingness is None and share >= _OFTEN_TIED:
        said = _(
            "“{name}” ties with the baseline in {share} of the draws.",
            name=names[leader],
            share=chance(share),
        )
        yield f"{said} {shared}"


def _without_willingness(found: Comparison, money: Money) -> Iterator[str]:
    decision, names = found.decision, found.captions
    cheapest, *dearer = decision.frontier.steps
    if not dearer:
        yield _(
            "On average no other costs less, so “{programme}” is the best choice at any"
            " willingness to pay.",
            programme=names[cheapest],
        )
        return
    steps = [
        _("“{programme}” from a price of {price}", programme=names[x], price=money.price(y))
        for x, y in zip(dearer, decision.switches, strict=True)
    ]
    yield _(
        "The best for the money depends on the price that you would pay {each}, which the study"
        " does not give. It is {steps}. Below {price}, it is “{programme}”.",
        each=for_each(money),
        steps=listing(steps),
        price=money.price(decision.switches[0]),
        programme=names[cheapest],
    )
    if cheapest == 0 and found.draws > 1 and len(names) > 2:
        helps = decision.averted > 0
        ratios = np.where(helps, decision.cost / np.where(helps, decision.averted, 1), np.inf)
        yield _(
            "The programme that costs least {each} is “{programme}”. The chance of that is"
            " {chance}.",
            programme=names[dearer[0]],
            each=for_each(money),
            chance=chance(chance_first(ratios)[dearer[0]]),
        )


def _at_willingness(study: Study, found: Comparison, money: Money, price: float) -> Iterator[str]:
    leader = found.decision.leader
    if leader:
        choice = _("Choose “{programme}”.", programme=found.captions[leader])
    else:
        choice = _(
            "Keep to the baseline: no programme does enough against {name} to be worth its cost.",
            name=money.effect.criterion.label,
        )
    yield f"{choice} {_how_sure(found, price)}" if found.draws > 1 else choice
    if leader:
        yield sentences(*_does(study, found, money))
    rests = _(
        "The choice rests on the study's willingness to pay, {price} {each}.",
        price=money.price(price),
        each=for_each(money),
    )
    yield f"{rests} {_holds(found, money)}"


def _how_sure(found: Comparison, price: float) -> str:
    leader, chances = found.decision.leader, found.decision.chance_best(price)
    sure = chance(chances[leader])
    if chances[leader] >= _SURE:
        return _("Its chance of being the best for the money is {chance}.", chance=sure)
    rival = max((x for x in range(len(chances)) if x != leader), key=lambda x: chances[x])
    return _(
        "That is not certain: its chance of being the best for the money is {chance}, against"
        " {other} for “{rival}”.",
        chance=sure,
        other=chance(chances[rival]),
        rival=found.captions[rival],
    )


def _holds(found: Comparison, money: Money) -> str:
    """The willingness to pay over which the same choice stands."""
    decision = found.decision
    step = decision.frontier.steps.index(decision.leader)
    low, high = ["", *map(money.price, decision.switches), ""][step : step + 2]
    if low and high:
        return _("It holds from {low} to {high}.", low=low, high=high)
    if low:
        return _("It holds from {low} upwards.", low=low)
    return _("It holds up to {high}.", high=high) if high else _("It holds at any other too.")


def _next_survey(study: Study, found: Comparison, money: Money) -> Iterator[str]:
    least = _WORTH_A_SURVEY * np.abs(found.decision.cost.mean(axis=1)).max()
    name, worth = next(iter(found.worth_learning.items()), ("", 0.0))
    if worth > least:
        yield _(
            "The most useful thing to measure next is {name}: knowing it is worth up to {amount}.",
            name=quoted(quantity(study.plain, name).caption),
            amount=money.amount(worth),
        )
    elif found.worth_learning:
        yield _("Knowing any one uncertain value better would hardly change the choice.")
