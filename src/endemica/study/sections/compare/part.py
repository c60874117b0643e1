"""Which programme is best for the money, and how sure that is."""

from collections.abc import Iterator
from itertools import pairwise

from endemica.common.formats import listing, number, percent
from endemica.common.language import _
from endemica.planning.decision import chance_first, chance_of_order, perfect_information
from endemica.planning.frontier import DOMINATED, EXTENDEDLY_DOMINATED
from endemica.report.page import Block, Chapter, Grid, Heading, Numbers, Part, Text
from endemica.report.words import capital, chance, quoted, rounded
from endemica.study.core.answer_words import for_each
from endemica.study.core.context import Context
from endemica.study.core.cost_words import Effect, Money, mean_cell
from endemica.study.core.definition import Study
from endemica.study.core.words import quantity
from endemica.study.sections.compare.charts import plane, price_curves
from endemica.study.sections.compare.comparison import Comparison, Synergy
from endemica.study.sections.compare.recommendation import cautions, headlines, recommendation


def compare_part(context: Context, found: Comparison) -> Part:
    study, money = context.study, Money.of(found.cost_model)
    effects = [*_effects(study, found), *_rankings(found), *_synergies(found, money.effect)]
    chapters = [Chapter(_("What each programme averts"), effects)]
    if found.appraisal.cost.any():
        chapters[:0] = [
            Chapter(_("Value for money"), list(_value(found, money))),
            Chapter(_("How sure is the choice?"), list(_doubt(study, found, money))),
        ]
    warnings = list(cautions(found))
    # With a budget, the answer is how to share it out.
    if study.has("budget"):
        return Part(warnings=warnings, chapters=chapters)
    return Part(recommendation(study, found), list(headlines(found)), warnings, chapters)


def _value(found: Comparison, money: Money) -> Iterator[Block]:
    decision, front = found.decision, found.decision.frontier
    order = sorted(range(len(found.programmes)), key=lambda index: decision.cost[index].mean())
    rows = [
        [
            capital(found.captions[index]),
            mean_cell(decision.cost[index]),
            mean_cell(decision.averted[index], money.effect.number),
            money.ratio(front.icer[index]),
            _(front.status[index]),
        ]
        for index in order
    ]
    figures = money.heading(_("Extra cost")), money.effect.averted, money.heading(_("ICER"))
    header = [_("Programme"), *map(Numbers, figures), _("Status")]
    marked = [] if decision.willingness is None else [order.index(decision.leader)]
    yield Grid(header, rows, _("Against the baseline, the cheapest first"), marked)
    key = [
        _(
            "The frontier holds the programmes that could be the best choice. Each one's ICER, or"
            " incremental cost-effectiveness ratio, is what it costs {each}, beyond the one before"
            " it on the frontier.",
            each=for_each(money),
        )
    ]
    if DOMINATED in front.status:
        key.append(_("A dominated programme does no more than another that costs no more."))
    if EXTENDEDLY_DOMINATED in front.status:
        key.append(_("An extendedly dominated one is beaten by a mix of two others."))
    yield Text(" ".join(key))
    yield Text(" ".join(_method(found)), small=True)
    yield plane(found, money)


def _method(found: Comparison) -> Iterator[str]:
    if found.draws > 1:
        yield _(
            "Figures are means over {draws} draws, the same for every programme, with 95%"
            " intervals in brackets.",
            draws=number(found.draws),
        )
    costs, health = found.cost_model.discount, found.cost_model.health_discount
    if costs or health:
        yield _(
            "Discounting to the start of the period is at {costs} a year for costs, and"
            " {health} for health.",
            costs=percent(costs, 3),
            health=percent(health, 3),
        )
    else:
        yield _("Nothing is discounted.")
    if found.appraisal.cost.any() and not found.cost_model.currency:
        yield _("Costs are in the unit of money that the study uses.")
    if levels := listing(each.label for each in found.cost_model.criteria if not each.summed):
        yield _("Read at the end of the period, and not discounted: {names}.", names=levels)


def _doubt(study: Study, found: Comparison, money: Money) -> Iterator[Block]:
    decision, names = found.decision, found.captions
    if found.draws == 1:
        return
    yield price_curves(found, money)
    rows = [
        [
            _(
                "{dearer}, against {cheaper}",
                dearer=capital(names[dearer]),
                cheaper=quoted(names[cheaper]),
            ),
            mean_cell(decision.cost[dearer] - decision.cost[cheaper]),
            mean_cell(decision.averted[dearer] - decision.averted[cheaper], money.effect.number),
        ]
        for cheaper, dearer in pairwise(decision.frontier.steps)
    ]
    header = [_("Step"), Numbers(money.heading(_("Extra cost"))), Numbers(money.effect.averted)]
    yield Grid(header, rows if len(rows) > 1 else [], _("Each step along the frontier"))
    if (price := decision.price_of_information) is not None:
        yield Heading(_("Which survey is worth doing next?"))
        yield from _information(study, found, money, price)


def _information(study: Study, found: Comparison, money: Money, price: float) -> Iterator[Block]:
    worth = perfect_information(found.decision.benefit(price))
    fields = {"price": money.price(price), "each": for_each(money), "amount": money.amount(worth)}
    said = [
        _(
            "At {price} {each}, knowing every uncertain value before choosing is worth {amount}."
            " No survey is worth more than that for this choice.",
            **fields,
        )
    ]
    if found.decision.willingness is None:
        said.append(
            _("The study gives no willingness to pay: this is where the choice is hardest.")
        )
    useful = {name: x for name, x in found.worth_learning.items() if x > 0.001 * worth}
    if worth and len(useful) < len(found.worth_learning):
        said.append(
            _("Alone, the values that are not listed are worth almost nothing to learn.")
            if useful
            else _("Learning any one of them alone would hardly change the choice.")
        )
    yield Text(" ".join(said))
    rows = [[capital(quantity(study.plain, x).caption), rounded(y)] for x, y in useful.items()]
    yield Grid([_("If this were known"), Numbers(money.heading(_("It would be worth")))], rows)


def _effects(study: Study, found: Comparison) -> Iterator[Block]:
    effects = [Effect.of(study.model, each) for each in found.cost_model.criteria]
    averted = found.appraisal.averted
    rows = [
        [name, *(mean_cell(x[index], y.number) for x, y in zip(averted, effects, strict=True))]
        for index, name in enumerate(map(capital, found.captions))
    ]
    header = [_("Programme"), *(Numbers(each.averted) for each in effects)]
    yield Grid(header, rows[1:], _("Against the baseline"))
    if not found.appraisal.cost.any():
        yield Text(" ".join(_method(found)), small=True)


def _rankings(found: Comparison) -> Iterator[Block]:
    labels = {each.name: each.label for each in found.cost_model.criteria}
    columns = {
        capital(labels.get(name, _("cost"))): chance_first(scores)
        for name, scores in found.scores.items()
    }
    yield Heading(_("Does the ranking survive what is not known?"))
    if found.draws > 1:
        first = found.appraisal.criteria[0]
        order = [found.captions[index] for index in first.mean(axis=1).argsort()]
        yield Text(
            _(
                "On {name}, the order from best to worst is {order}. The chance that this whole"
                " order holds is {chance}.",
                name=found.cost_model.criteria[0].label,
                order=", ".join(map(quoted, order)),
                chance=chance(chance_of_order(first)),
            )
        )
    if len(found.scores) > 1:
        kept = [x for x, y in zip(found.captions, found.non_dominated, strict=True) if y[0]]
        names = listing(map(quoted, kept))
        yield Text(
            _("On average, {names} beats every other programme on all the criteria.", names=names)
            if len(kept) == 1
            else _(
                "On average, no other programme beats these on all criteria: {names}.", names=names
            )
        )
    if found.draws > 1:
        header = [_("Programme"), *map(Numbers, columns)]
        rows = [
            [name, *(chance(column[index]) for column in columns.values())]
            for index, name in enumerate(map(capital, found.captions))
        ]
        caption = _("Chance of ranking first on each criterion")
        if len(found.scores) > 1:
            header.append(Numbers(_("Unbeaten")))
            rows = [[*x, chance(y[1])] for x, y in zip(rows, found.non_dominated, strict=True)]
            caption = _("Chance of ranking first on each criterion, and that none is better on all")
        yield Grid(header, rows, caption)


def _synergies(found: Comparison, effect: Effect) -> Iterator[Block]:
    yield Heading(_("Do measures together beat their sum?"))
    yield Text(" ".join(_verdict(each, found.draws) for each in found.synergies))
    rows = [
        [
            capital(each.programme.caption),
            *(mean_cell(x, effect.number) for x in (each.together, each.apart, each.gain)),
        ]
        for each in found.synergies
    ]
    figures = _("Together"), _("Sum of each alone"), _("Difference")
    yield Grid([_("Programme"), *map(Numbers, figures)], rows, effect.averted)


def _verdict(synergy: Synergy, draws: int) -> str:
    name, gain = synergy.programme.caption, synergy.gain
    if not gain.any():
        return _("In “{programme}”, the measures' effects just add up.", programme=name)
    if gain.mean() > 0:
        said = _("In “{programme}”, the measures do more together than their sum.", programme=name)
    else:
        said = _("In “{programme}”, the measures do less together than their sum.", programme=name)
    sure = _("The chance of that is {chance}.", chance=chance((gain * gain.mean() > 0).mean()))
    return f"{said} {sure}" if draws > 1 else said
