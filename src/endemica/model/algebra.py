"""Substitution and exact derivatives on the expression graph.

SymPy expands a graph into a tree, which a model of a thousand states cannot afford.
"""

from collections.abc import Iterable, Mapping, Sequence

from endemica.model.expr import ONE, ZERO, Expr, apply, total, uses_of, walk


def substitute(roots: Iterable[Expr], replacements: Mapping[Expr, Expr]) -> list[Expr]:
    """The expressions with leaves replaced, all at once."""
    roots = list(roots)
    new: dict[Expr, Expr] = {}
    for node in walk(roots, uses_of(replacements)):
        if node.args:
            new[node] = apply(node.op, *(new.get(arg, arg) for arg in node.args))
        else:
            new[node] = replacements.get(node, node)
    return [new.get(root, root) for root in roots]


def derivative(expression: Expr, leaf: Expr) -> Expr:
    return gradients([expression], [leaf])[0].get(0, ZERO)


def gradients(roots: Sequence[Expr], leaves: Sequence[Expr]) -> list[dict[int, Expr]]:
    """A sparse Jacobian: for each root, its non-zero derivatives by position in `leaves`."""
    derivatives: dict[Expr, dict[int, Expr]] = {leaf: {i: ONE} for i, leaf in enumerate(leaves)}
    for node in walk(roots, uses_of(leaves)):
        inner = [derivatives.get(arg, {}) for arg in node.args]
        if node.op == "add" and inner[0].keys().isdisjoint(inner[1]):
            # Most of a sum over groups, which would otherwise take most of the time.
            derivatives[node] = inner[0] | inner[1]
        elif any(inner):
            found = {
                i: _chain_rule(node, *(each.get(i, ZERO) for each in inner))
                for i in sorted(set().union(*inner))
            }
            derivatives[node] = {i: slope for i, slope in found.items() if slope is not ZERO}
    return [dict(sorted(derivatives.get(root, {}).items())) for root in roots]


def _chain_rule(node: Expr, da: Expr, db: Expr = ZERO, dc: Expr = ZERO) -> Expr:
    a, b = node.args[0], node.args[-1]
    match node.op:
        case "add" | "sub":
            return apply(node.op, da, db)
        case "mul":
            return da * b + a * db
        case "div":
            return (da - node * db) / b
        case "pow":
            return total([b * a ** (b - 1) * da, node * apply("log", a) * db])
        case "neg":
            return -da
        case "exp":
            return node * da
        case "log":
            return da / a
        case "sqrt":
            return da / (2 * node)
        case "sin":
            return apply("cos", a) * da
        case "cos":
            return -apply("sin", a) * da
        case "abs":
            return apply("if", apply("lt", a, 0), -da, da)
        # At a tie, take the slope on the side where the variable grows: max(0, I) has slope 1 at
        # I = 0, which is the side R0 needs.
        case "min" | "max":
            first = apply("lt", a, b) if node.op == "min" else apply("lt", b, a)
            second = apply("lt", b, a) if node.op == "min" else apply("lt", a, b)
            return apply("if", first, da, apply("if", second, db, apply(node.op, da, db)))
        case "if":
            return apply("if", a, db, dc)
        case _:
            return ZERO
