"""R0 as a formula, where one is short.

SymPy proposes; a formula is given only if, read back by the model's own parser, it equals the
computed R0 at several parameter sets. Sizes are checked before each step, which bounds the time.
"""

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from endemica.analysis.steady.disease_free import without_infection
from endemica.analysis.steady.infection import infection_of, without
from endemica.analysis.steady.reproduction import linearised, reproduction_number
from endemica.common.message import EndemicaError
from endemica.engine.evaluate import evaluate
from endemica.model.algebra import substitute
from endemica.model.definition import Model
from endemica.model.expr import NOW, PARAMETERS, STATES, TIME, ZERO, Expr, state, total, walk
from endemica.model.extend import expression
from endemica.model.scope import cell_name
from endemica.model.values import Values

LONGEST = 200
_MOST_STATES, _MOST_NODES, _MOST_TERMS = 16, 400, 3000
_MOST_UNKNOWNS = 5
_TRIALS = 6
# Factoring takes x^(a/b) for a polynomial of degree a, so larger numbers are kept from it.
_HIGHEST_POWER = 12


class _TooLongError(Exception):
    pass


def r0_formula(model: Model, values: Values | None = None) -> str | None:
    """In the model's own syntax and names, true around `values` (one set). None if it is long."""
    if len(model.compartments) > _MOST_STATES or not any(linearised(model)[0]):
        return None
    trials = _trials(model, values or {})
    reproduction = reproduction_number(model, trials)
    known = np.isfinite(reproduction.r0) & ~reproduction.seasonal
    if not known[0] or known.sum() < 3:
        return None
    for formulas in (False, True):
        try:
            for text in _Algebra(model, trials, formulas).candidates():
                if len(text) <= LONGEST:
                    found = evaluate(model, [expression(model, text)], trials)[0]
                    if np.allclose(found[known], reproduction.r0[known], rtol=1e-8, atol=1e-12):
                        return text
        except (_TooLongError, EndemicaError):
            continue
    return None


def _trials(model: Model, values: Values) -> dict[str, Any]:
    """The values, then sets near them in which no two are equal by accident."""
    shakes = np.random.default_rng(0).uniform(0.8, 1.0, (len(model.parameters), _TRIALS))
    trials: dict[str, Any] = dict(values)
    for each, shake in zip(model.parameters, shakes, strict=True):
        value = float(np.ravel(values.get(each.name, each.value))[0])
        # Half the trials keep a 0, which may be all that holds the seasons off.
        near = shake * np.repeat([value, value or 1e-4], _TRIALS // 2)
        trials[each.name] = np.clip([value, *near], each.min, each.max)
    return trials


class _Algebra:
    """With `formulas`, those that hold only parameters keep their names."""

    def __init__(self, model: Model, trials: Values, formulas: bool) -> None:
        import sympy

        self.sympy, self.model = sympy, model
        names = {
            cell: cell_name(name, levels)
            for name, meaning in reversed(list(model.scope.names.items()))
            if formulas or name not in model.formulas
            for levels, cell in meaning.cells.items()
            if cell.uses == PARAMETERS
        }
        self.symbols = {cell: sympy.Symbol(name, positive=True) for cell, name in names.items()}
        # The last trial has no parameter at 0, so it gives each factor's usual sign.
        usual = evaluate(model, self.symbols, trials)[:, -1]
        self.numbers = dict(zip(self.symbols.values(), map(sympy.Float, usual), strict=True))

    def candidates(self) -> Iterator[str]:
        sympy, infected = self.sympy, infection_of(self.model).infected
        births, losses = linearised(self.model)
        size = len(infected)
        slopes = [row.get(j, ZERO) for row in births + losses for j in range(size)]
        both = sympy.Matrix(2 * size, size, self.converted(without(infected, slopes)))
        entries = [i for i, row in enumerate(births) if row]
        for free in self.free_states():
            at_rest = both.xreplace(free).applyfunc(self.tidied)
            try:
                stays = at_rest[size:, :].LUsolve(sympy.eye(size)[:, entries])
            except ValueError:
                continue
            matrix = at_rest[entries, :] * stays
            trace = self.tidied(matrix.trace())
            yield self.written(trace)
            if len(entries) == 2:
                (a, b), (c, d) = matrix.applyfunc(self.tidied).tolist()
                if a == d == 0:
                    yield f"sqrt({self.written(self.tidied(b * c))})"
                else:
                    yield self.written((a + d + sympy.sqrt((a - d) ** 2 + 4 * b * c)) / 2)

    def free_states(self) -> Iterator[dict[Any, Any]]:
        """The disease-free state: the initial one, or else the solution of its linear equations."""
        sympy, model, home = self.sympy, self.model, infection_of(self.model).home
        starts = {
            name: total(x.initial for x in model.compartments if home.get(x.name, x.name) == name)
            for name in model.states
        }
        unknowns = self.converted([state(name) for name in starts])
        returned = dict(zip(unknowns, self.converted(list(starts.values())), strict=True))
        yield returned
        dynamics = without_infection(model).dynamics
        changes = self.converted([dynamics.model.changes[row] for row in dynamics.rows])
        moving = [unknowns[row] for row in dynamics.rows]
        for population in range(dynamics.populations.count):
            rows = np.flatnonzero(dynamics.populations.of_state == population).tolist()
            if self.tidied(sum(changes[row] for row in rows)) == 0:
                changes[rows[0]] = sum(moving[row] - returned[moving[row]] for row in rows)
        try:
            matrix, sides = sympy.linear_eq_to_matrix([self.tidied(x) for x in changes], moving)
        except ValueError:
            return
        if 0 < len(moving) <= _MOST_UNKNOWNS and len(matrix.free_symbols) <= 2 * _MOST_UNKNOWNS:
            for solution in sympy.linsolve((matrix, sides), moving):
                yield returned | dict(zip(moving, map(self.tidied, solution), strict=True))

    def converted(self, expressions: list[Expr]) -> list[Any]:
        sympy = self.sympy
        functions: Mapping[str, Callable[..., Any]] = {
            **{name: getattr(operator, name) for name in ("add", "sub", "mul", "pow", "neg")},
            **{name: getattr(sympy, name) for name in ("exp", "log", "sqrt")},
            **{name: sympy.Function(name) for name in ("min", "max", "abs", "sin", "cos")},
            "div": operator.truediv,
        }
        expressions = substitute(expressions, {NOW: ZERO})
        nodes = walk(expressions)
        if len(nodes) > _MOST_NODES:
            raise _TooLongError
        new: dict[Expr, Any] = {}
        sizes: dict[Expr, int] = {}
        for node in nodes:
            sizes[node] = 1 if node in self.symbols else 1 + sum(sizes[x] for x in node.args)
            if node in self.symbols:
                new[node] = self.symbols[node]
            elif node.op == "constant" and math.isfinite(node.number):
                new[node] = sympy.Rational(f"{node.number:.15g}")
            elif node.op in functions and sizes[node] < _MOST_NODES:
                args = [new[arg] for arg in node.args]
                if node.op in ("pow", "exp"):
                    args[-1] = self.exponent(args[-1])
                new[node] = functions[node.op](*args)
            elif node.uses & (STATES | TIME) and node.args:
                raise _TooLongError
            else:
                new[node] = sympy.Symbol(f"?{node.name or len(new)}")
        return [new[each] for each in expressions]

    def exponent(self, value: Any) -> Any:
        """With each number of many digits as a symbol that is written like it."""
        sympy, hidden = self.sympy, {}
        for each in value.atoms(sympy.Rational):
            if max(abs(each.p), each.q) > _HIGHEST_POWER:
                size = abs(float(each))
                power = -1 if len(f"{1 / size:.12g}") < len(f"{size:.12g}") else 1
                symbol = sympy.Symbol(f"{size**power:.12g}", positive=True)
                self.numbers[symbol] = sympy.Float(size**power)
                hidden[each] = sympy.sign(each) * symbol**power
        return value.xreplace(hidden)

    def tidied(self, value: Any) -> Any:
        if self.sympy.count_ops(value) > _MOST_NODES or sum(_terms(value)) > _MOST_TERMS:
            raise _TooLongError
        powers = (x.as_base_exp()[1] for x in value.atoms(self.sympy.Pow, self.sympy.exp))
        if any(abs(x.p) > _HIGHEST_POWER for y in powers for x in y.atoms(self.sympy.Rational)):
            return value
        return min(self.sympy.factor(value), self.sympy.factor_terms(value), key=self.length)

    def length(self, value: Any) -> tuple[int, int]:
        return len(value.free_symbols), len(str(value))

    def written(self, value: Any) -> str:
        """With each factor turned so that it is positive: (1 - c), not -(c - 1)."""
        if value.is_Add:
            terms = sorted(value.as_ordered_terms(), key=lambda x: x.could_extract_minus_sign())
            return " + ".join(map(self.written, terms)).replace("+ -", "- ")
        sign, above, below = 1, [], []
        for factor in value.as_ordered_factors():
            base, power = factor.as_base_exp()
            if factor.is_Rational:
                sign *= -1 if factor < 0 else 1
                above.append(f"{float(abs(factor)):.15g}" if factor.q > 99 else str(abs(factor.p)))
                below.append("1" if factor.q > 99 else str(factor.q))
                continue
            number = base.xreplace(self.numbers)
            if power.is_Integer and number.is_number and number.is_negative:
                sign, base = sign * (-1) ** int(power % 2), -base
            if power.could_extract_minus_sign() and not factor.is_Function:
                below.append(self.raised(base, -power))
            elif factor.is_Function and power != 1:
                above.append(self.raised(factor, 1))
            else:
                above.append(self.raised(base, power))
        top, bottom = ([x for x in side if x != "1"] for side in (above, below))
        text = ("-" if sign < 0 else "") + (" * ".join(top) or "1")
        if len(bottom) > 1:
            return f"{text} / ({' * '.join(bottom)})"
        return f"{text} / {bottom[0]}" if bottom else text

    def raised(self, base: Any, power: Any) -> str:
        if power * 2 == 1:
            return f"sqrt({self.written(base)})"
        return self.enclosed(base) + ("" if power == 1 else f"^{self.enclosed(power)}")

    def enclosed(self, value: Any) -> str:
        if value.is_Function:
            name = value.func.__name__.replace("log", "ln")
            return f"{name}({', '.join(map(self.written, value.args))})"
        if value.is_Atom and not (value.is_Rational and not value.is_Integer):
            return str(value)
        if value.is_Mul and (-value).is_Function:
            return f"(-{self.enclosed(-value)})"
        return f"({self.written(value)})"


def _terms(value: Any) -> tuple[float, float]:
    """Bounds on the number of terms above and below the line, once multiplied out."""
    if value.is_Pow and value.exp.is_Rational:
        power = min(math.ceil(abs(value.exp)), 50)
        above, below = (min(each, 1e4) ** power for each in _terms(value.base))
        return (above, below) if value.exp > 0 else (below, above)
    if not (value.is_Add or value.is_Mul):
        return 1.0, 1.0
    parts = [_terms(each) for each in value.args]
    below = math.prod(each[1] for each in parts)
    if value.is_Mul:
        return math.prod(each[0] for each in parts), below
    return sum(top * below / bottom for top, bottom in parts), below
