"""What must hold during a run, as expressions to compile and as the errors that explain them."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from endemica.common.arrays import Floats
from endemica.common.formats import number, ungrouped
from endemica.common.language import N_, _
from endemica.common.message import EndemicaError, Place
from endemica.engine.evaluate import evaluate
from endemica.model.definition import Model
from endemica.model.expr import ONE, STATES, TIME, Expr, apply, combine, state, total
from endemica.model.measures import moves_of
from endemica.model.values import Values

# Rounding may take a value this far past its limit.
SLACK = 1e-9
_FINITE = sys.float_info.max

_START = N_("{name} starts at {value}."), N_("Check the values that its initial size is made from.")
_BOUNDS = (
    N_("At time {time}, the measures take {name} to {value}, outside its bounds."),
    N_("Weaken the measures that change it, or narrow their ranges."),
)
_SHARE = (
    N_('At time {time}, "{name}" moves a share of {value}.'),
    N_("Give a share between 0 and 1."),
)
_NEGATIVE = (
    N_('At step {step}, the probability of "{name}" is {value}.'),
    N_("A probability is between 0 and 1: check the values that it is made from."),
)
_TOO_LIKELY = (
    N_("At step {step}, the probabilities out of {name} add up to {value}, which is more than 1."),
    N_("Lower them, shorten the step, or make each a share of those whom the others leave."),
)
_OVERDRAWN = (
    N_("At step {step}, {name} falls to {value}."),
    N_("A flow given as a total takes more people than there are: limit it with min(…)."),
)


@dataclass(frozen=True, eq=False)
class Check:
    """`value` must lie between `low` and `high`. NaN never does."""

    name: str
    value: Expr
    low: float
    high: float
    words: tuple[str, str]
    place: Place | None = None


def at_start(model: Model) -> list[Check]:
    return [
        Check(c.name, state(c.name), -SLACK, _FINITE, _START, c.place) for c in model.compartments
    ]


def of_measures(model: Model) -> list[Check]:
    """Each parameter that a measure changes stays within its bounds."""
    return [
        Check(p.name, model.changed[p.name], _past(p.min, -1), _past(p.max, 1), _BOUNDS)
        for p in model.parameters
        if p.name in model.changed
    ]


def of_moves(model: Model, measure: str) -> list[Check]:
    shares = _grouped((m.source, m.share) for m in moves_of(model, measure))
    return [
        Check(measure, share, 0, 1 + SLACK, _SHARE)
        for each in shares.values()
        for share in dict.fromkeys([*each, total(each)])
    ]


def of_step(model: Model) -> list[Check]:
    """A chain's probabilities are valid, and no compartment is overdrawn."""
    leaving = [(f, f.per_head) for f in model.flows if f.per_head is not None]
    sums = _grouped((f.source, p) for f, p in leaving)
    by_total = {end for f in model.flows if f.per_head is None for end in (f.source, f.target)}
    checks = [Check(f.name, p, -SLACK, math.inf, _NEGATIVE, f.place) for f, p in leaving]
    for each, change in zip(model.compartments, model.changes, strict=False):
        if each.name in sums:
            summed = total(sums[each.name])
            checks.append(Check(each.name, summed, -math.inf, 1 + SLACK, _TOO_LIKELY, each.place))
        if each.name in by_total:
            after = state(each.name) + change
            checks.append(Check(each.name, after, -SLACK, _FINITE, _OVERDRAWN, each.place))
    return checks


def all_hold(checks: Sequence[Check]) -> Expr:
    """1 or 0. The tests on parameters alone are grouped, so that they are made only once."""
    tests = _grouped(
        (bool(check.value.uses & (STATES | TIME)), test)
        for check in checks
        for test in _tests(check)
    )
    return combine("mul", [combine("mul", each) for each in tests.values()] or [ONE])


def enforce(
    model: Model, checks: Sequence[Check], values: Values, states: Floats, time: float
) -> None:
    """Raise the error of the first check that one run fails."""
    found = evaluate(model, [check.value for check in checks], values, states, time)[:, 0]
    for check, value in zip(checks, found, strict=True):
        if not check.low <= value <= check.high:
            problem, cure = check.words
            fields = {
                "name": check.name,
                "value": _("no number") if math.isnan(value) else number(value, 6),
                "time": ungrouped(float(f"{time:.6g}")),
                "step": round(time / (model.clock.step or 1)) + 1,
            }
            raise EndemicaError(_(problem, **fields), _(cure), check.place)


def _tests(check: Check) -> Iterator[Expr]:
    if check.low > -math.inf:
        yield apply("le", check.low, check.value)
    if check.high < math.inf:
        yield apply("le", check.value, check.high)


def _past(bound: float, side: int) -> float:
    return bound + side * SLACK * abs(bound) if math.isfinite(bound) else side * _FINITE


def _grouped(pairs: Iterator[tuple[object, Expr]]) -> dict[object, list[Expr]]:
    groups: dict[object, list[Expr]] = {}
    for key, each in pairs:
        groups.setdefault(key, []).append(each)
    return groups
