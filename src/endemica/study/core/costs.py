"""The measures' costs and the criteria of `[compare]`, as a cost model."""

from collections.abc import Mapping, Sequence

from endemica.common.language import _
from endemica.common.message import EndemicaError, Key, note, suggest, warn
from endemica.model.definition import Model
from endemica.model.expr import ONE, ZERO, Expr, base_name, state, total
from endemica.model.measures import Measure
from endemica.planning.cost_model import (
    Accrual,
    Cost,
    CostModel,
    Criterion,
    accrual_of,
    present_years,
)
from endemica.study.core.amounts import read_price
from endemica.study.core.cost_slips import check_price
from endemica.study.core.definition import Study
from endemica.study.core.faults import faulty, isolated
from endemica.study.core.schema.cost import (
    UNNAMED,
    Amount,
    CompareEntry,
    DalysEntry,
    RunningCostEntry,
)

COST, DALYS = "cost", "dalys"
# The formulas that models commonly have for their living people.
_EVERYONE = ("alive", "population", "N")


def read_compare(study: Study) -> CostModel | None:
    """The costs and the criteria of `[compare]`; None without it."""
    if study.file.compare is None:
        if not study.has("budget") and any(each.cost for each in study.file.measures.values()):
            warn(_("The measures have costs, but there is no [compare] section to weigh them."))
        return None
    cost_model = read_cost_model(study)
    if not cost_model.criteria:
        raise EndemicaError(
            _("The study does not say what the programmes should reduce."),
            _(
                'Add a line such as minimise = ["{name}"] under [compare].',
                name=[*study.model.totals, *study.model.columns[::-1]][0],
            ),
            study.document.place("compare", "minimise"),
        )
    if len(study.programmes) < 2 and not faulty("measures", "programmes"):
        raise EndemicaError(
            _("There is no programme to compare with the baseline."),
            _("Describe a measure under [measures.NAME], and list it under [programmes]."),
            study.document.place("compare"),
        )
    return cost_model


def read_cost_model(study: Study, names: Sequence[str] | None = None) -> CostModel:
    """The study's costs, with the criteria of these names or else those of `[compare]`."""
    entry = study.file.compare or CompareEntry()
    running = _running(study, ("compare", "cost"), entry.cost, None) if entry.cost else Accrual()
    costs = {}
    for name, measure in study.measures.items():
        if (cost := study.file.measures[name].cost) is not None:
            key = ("measures", name, "cost")
            once = _price(study, (*key, "once"), cost.once)
            costs[name] = Cost(once, _price(study, (*key, "per_round"), cost.per_round))
            running += _running(study, key, cost, measure)
    health = entry.discount if entry.health_discount is None else entry.health_discount
    criteria = [_criterion(study, name, health) for name in names or ()]
    for name in _criteria_names(study, entry) if names is None else ():
        criteria.append(Criterion(name, name, "", ZERO))
        with isolated(study.document, "compare", "minimise"):
            criteria[-1] = _criterion(study, name, health)
    return CostModel(
        study.model,
        criteria,
        costs,
        running,
        discount=entry.discount,
        health_discount=health,
        currency=entry.currency,
    )


def means_cost(study: Study, name: str) -> bool:
    return name == COST and name not in study.model.columns


def _means_dalys(study: Study, name: str) -> bool:
    return name.lower() in (DALYS, "daly") and name not in study.model.columns


def _criteria_names(study: Study, entry: CompareEntry) -> list[str]:
    names = [DALYS if _means_dalys(study, x) else x for x in entry.minimise]
    names = [name for name in dict.fromkeys(names) if not means_cost(study, name)]
    if entry.dalys is not None and DALYS in study.model.columns:
        raise EndemicaError(
            _('"{name}" already has a meaning in the model.', name=DALYS),
            _("Keep one of them."),
            study.document.place("compare", "dalys"),
        )
    return [*names, DALYS] if entry.dalys is not None and DALYS not in names else names


def _criterion(study: Study, name: str, discount: float) -> Criterion:
    model = study.model
    if _means_dalys(study, name):
        entry = study.file.compare.dalys if study.file.compare else None
        return Criterion(DALYS, _("DALYs"), "", _dalys(study, entry or DalysEntry(), discount))
    value = model.quantity(name)
    named = [x for x in (*model.outputs, *model.compartments, *model.flows) if x.name == name]
    unit = next((each.unit for each in model.outputs if each.name == name), "")
    return Criterion(name, named[0].caption if named else name, unit, _tally(model, name) or value)


def _dalys(study: Study, entry: DalysEntry, discount: float) -> Accrual:
    if not entry.years_lost and not entry.disability:
        raise EndemicaError(
            _("The study does not say how to count DALYs."),
            _(
                "Add [compare.dalys], with years_lost for each flow or output that counts deaths,"
                " and a disability weight for each compartment of sick people."
            ),
        )
    burden = Accrual()
    for name, amount in entry.years_lost.items():
        key = ("compare", "dalys", "years_lost", name)
        with isolated(study.document, *key):
            years = present_years(_price(study, key, amount), discount)
            burden += _passages(study.model, name) * years
    for name, amount in entry.disability.items():
        key = ("compare", "dalys", "disability", name)
        with isolated(study.document, *key):
            weight = _price(study, key, amount)
            if weight.number > 1:
                raise EndemicaError(
                    _("A disability weight cannot be above 1."),
                    _("Give one between 0, for full health, and 1, for death."),
                )
            burden += _person_years(study.model, name) * weight
    return burden


def _price(study: Study, key: Key, amount: Amount | None) -> Expr:
    if amount is None:
        return ZERO
    with isolated(study.document, *key):
        price = read_price(
            study.plain, key, amount, (study.file.compare or CompareEntry()).currency
        )
        check_price(study, key, amount, price)
        return price
    return ZERO


def _running(study: Study, key: Key, entry: RunningCostEntry, measure: Measure | None) -> Accrual:
    model = study.model
    yearly = _price(study, (*key, "per_year"), entry.per_year)
    accrual = Accrual(yearly / model.clock.length("year"))
    for name, amount in entry.per_person_year.items():
        where = (*key, "per_person_year", name)
        with isolated(study.document, *where):
            accrual += _person_years(model, name) * _price(study, where, amount)
    if entry.flow and UNNAMED not in entry.per_person:
        raise EndemicaError(
            _("flow is given, but no cost for each person through it."),
            _("Add a number for per_person, or leave out flow."),
            study.document.place(*key, "flow"),
        )
    for name, amount in entry.per_person.items():
        where = (*key, "per_person", name)
        with isolated(study.document, *where):
            counted = _counted(model, [name] if name else entry.flow, measure)
            accrual += counted * _price(study, where, amount)
    return accrual if measure is None else accrual * measure.in_force


def _counted(model: Model, names: Sequence[str], measure: Measure | None) -> Accrual:
    if names:
        return sum((_passages(model, name) for name in dict.fromkeys(names)), Accrual())
    if measure is None or not (measure.moves or faulty(("measures", measure.name))):
        raise EndemicaError(
            _("per_person does not say whom it counts."),
            _(
                "Name a flow, as in {example}. For everyone, use per_person_year, or multiply"
                " per_round by the population.",
                example=f"per_person = {{ {base_name(model.flows[0].name)} = 50 }}",
            ),
        )
    return Accrual(per_person={move.name: ONE for move in measure.moves})


def _tally(model: Model, name: str) -> Accrual | None:
    """The running total of this name: an output that is one, or the people through a flow."""
    flows = {each.name: ONE for each in model.flows if name in (each.name, base_name(each.name))}
    if flows and name not in model.columns:
        return Accrual(per_person=flows)
    named = name in model.columns or name in map(base_name, model.columns)
    return accrual_of(model, model.quantity(name)) if named else None


def _passages(model: Model, name: str) -> Accrual:
    if found := _tally(model, name):
        return found
    known = [each.name for each in model.outputs if each.cumulative]
    raise EndemicaError(
        _('"{name}" is not a flow, or an output that adds up over time.', name=name),
        suggest(name, dict.fromkeys([*known, *(base_name(each.name) for each in model.flows)])),
    )


def _person_years(model: Model, name: str) -> Accrual:
    if any(x.cumulative and name in (x.name, base_name(x.name)) for x in model.outputs):
        raise EndemicaError(
            _('"{name}" adds up over time, so it is not a number of people.', name=name),
            _("Name a compartment, or a formula that adds up compartments."),
        )
    people = model.quantity(name) if name else _everyone(model)
    return Accrual(people / model.clock.length("year"))


def _everyone(model: Model) -> Expr:
    formulas = [x for x in _EVERYONE if x in model.formulas and not model.scope.names[x].axes]
    if formulas:
        counted, people = formulas[0], model.quantity(formulas[0])
    elif _is_one_population(model):
        counted = " + ".join(dict.fromkeys(base_name(each.name) for each in model.compartments))
        people = total(state(each.name) for each in model.compartments)
    else:
        raise EndemicaError(
            _("per_person_year does not say which of several populations it counts."),
            _(
                "Name the compartments or a formula, as in {example}.",
                example=f"per_person_year = {{ {base_name(model.compartments[0].name)} = 2 }}",
            ),
        )
    note(_("A cost per person-year is paid for everyone in the model's {people}.", people=counted))
    return people


def _is_one_population(model: Model) -> bool:
    """Whether flows and moves link all the compartments, as they do not for hosts and vectors."""
    linked: Mapping[str, frozenset[str]] = {
        base_name(each.name): frozenset([base_name(each.name)]) for each in model.compartments
    }
    ends = [(x.source, x.target) for x in model.flows] + [(x.source, x.target) for x in model.moves]
    for source, target in ends:
        if source and target:
            joined = linked[base_name(source)] | linked[base_name(target)]
            linked = {**linked, **dict.fromkeys(joined, joined)}
    return len(set(linked.values())) == 1
