"""How areas add up to a country: counts are summed, and shares weighted by population."""

from collections.abc import Iterable, Sequence

import numpy as np

from endemica.common.arrays import Bools
from endemica.engine.evaluate import evaluate, initial_states
from endemica.model.expr import Expr
from endemica.study.core.definition import Study

_POPULATION = "population"


def size_parameter(study: Study, columns: Iterable[str]) -> str | None:
    """Of the parameters that each area has, the one that counts its people.

    It is the one that doubles the initial state, or else the one named `population`.
    """
    people = initial_states(study.plain, study.values()).sum()
    ratios = {
        name: initial_states(study.plain, study.values({name: 2 * _central(study, name)})).sum()
        / (people or np.inf)
        for name in columns
    }
    doubling = [name for name, ratio in ratios.items() if 1.9 < ratio < 2.1]
    if doubling:
        return min(doubling, key=lambda name: abs(ratios[name] - 2))
    return _POPULATION if _POPULATION in ratios else None


def are_counts(study: Study, size: str | None, quantities: Sequence[Expr]) -> Bools:
    """Which quantities double when the population does."""
    model, values = study.model, study.values()
    if size is None and _POPULATION in model.defaults:
        size = _POPULATION
    doubled = study.values({size: 2 * _central(study, size)}) if size else values
    in_shares = initial_states(model, values).max() <= 1
    states = np.linspace(1, 2, len(model.states))
    one = evaluate(model, quantities, values, states)[:, 0]
    two = evaluate(model, quantities, doubled, states * (1 if in_shares else 2))[:, 0]
    return np.isclose(two, 2 * one, rtol=0.05, atol=0)


def _central(study: Study, name: str) -> float:
    first = study.plain.parameters_named(name)[0]
    return float(np.mean(study.values().get(first.name, first.value)))
