"""Tapes against NumPy: every instruction, interpreted and compiled."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from endemica.engine.compile.collect import collected
from endemica.engine.compile.frames import Filler, memory_for
from endemica.engine.compile.kernels import interpreter, own_kernel
from endemica.engine.compile.lanes import SLOT
from endemica.engine.compile.tape import Layout
from endemica.engine.evaluate import _evaluate
from endemica.model.algebra import derivative
from endemica.model.expr import OPERATIONS, apply, constant, parameter, state, walk

X, Y, Z = map(state, "xyz")
PARAMETERS = {"a": 0.7, "b": -1.3}
EDGES = [0.0, 1.0, -1.0, 2.0, -3.0, 0.5, 5e-324, 1e-300, 1e300, 709.7, -745.0, np.inf, np.nan]


def run(expressions, states, *, quick=False, own_code=False):
    layout = Layout("xyz")
    tape, out = layout.tape(expressions, quick=quick), layout.reserve(len(expressions)) * SLOT
    setup, runs = layout.setup(), states.shape[1]
    inputs = Filler(layout, PARAMETERS)({}, runs, states)
    results = np.empty((len(expressions), runs))
    memory = memory_for(layout.size, runs)
    _evaluate(interpreter(), setup.address, tape.address, out, memory, *inputs, results)
    if own_code:
        # The frame of the eight runs is still laid out: clear its results and run it again.
        frame = memory[(memory.view(np.int64)[0] - memory.ctypes.data + out) // 8 :]
        frame[: results.size] = 0
        kernel = own_kernel(tape, numbers=layout.numbers(tape))
        kernel.ctypes(tape.address, memory.ctypes.data, 1, out)
        return frame[: results.size].reshape(results.shape)
    return results


def by_numpy(expression, states):
    known = {X: states[0], Y: states[1], Z: states[2]}
    with np.errstate(all="ignore"):
        for node in walk([expression]):
            if node.args:
                known[node] = OPERATIONS[node.op](*(known[arg] for arg in node.args)) * 1.0
            elif node.op != "state":
                known[node] = np.float64(PARAMETERS.get(node.name, node.number))
    return known[expression] + np.zeros(states.shape[1])


def operation(op):
    arity = 3 if op == "if" else OPERATIONS[op].nin
    return apply(op, *(X, Y, Z)[:arity])


@pytest.mark.parametrize("op", OPERATIONS)
def test_an_operation_agrees_with_numpy_at_the_edges(op):
    states = np.array(np.meshgrid(EDGES, EDGES, [7.0])).reshape(3, -1)
    found = run([operation(op)], states)[0]
    np.testing.assert_allclose(found, by_numpy(operation(op), states), rtol=1e-15, atol=1e-320)


@pytest.mark.parametrize("op", ["exp", "log", "pow", "sin", "cos"])
def test_a_quick_function_agrees_with_numpy(op):
    rng = np.random.default_rng(0)
    spread = rng.normal(size=(3, 5001)) * 10 ** rng.uniform(-4, 2, (3, 5001))
    spread[1] = np.where(np.arange(5001) % 2, rng.integers(-9, 9, 5001), spread[1] / 20)
    edges = [x for x in EDGES if op in ("exp", "log") or not abs(x) > 100]
    states = np.hstack([spread, np.array(np.meshgrid(edges, edges, [0.0])).reshape(3, -1)])
    found, wanted = run([operation(op)], states, quick=True)[0], by_numpy(operation(op), states)
    slack = 1e-15 if op in ("sin", "cos") else 1e-320
    np.testing.assert_allclose(found, wanted, rtol=2e-13 if op == "pow" else 1e-15, atol=slack)


@pytest.mark.parametrize("more", [0, 150])
def test_compiled_code_gives_the_interpreters_bits(more):
    expressions = [operation(op) for op in OPERATIONS] + [X * Y + Z, X - Y * Z, X * Z - 0.1, X**3]
    plain = (0.1, 0.5, 2, 7.3, 10, -1.5)
    pairs = [pair for x in plain for pair in ((x, X), (X, x))]
    expressions += [apply(op, *pair) for op in ("pow", "div", "max") for pair in pairs]
    expressions += [X * Y + shift for shift in range(more)]
    states = np.random.default_rng(1).normal(size=(3, 8))
    found = [run(expressions, states, quick=True, own_code=own) for own in (False, True)]
    np.testing.assert_array_equal(*found)


leaves = st.sampled_from([X, Y, Z, parameter("a"), parameter("b"), constant(2), constant(0.3)])
trees = st.recursive(
    leaves,
    lambda inner: st.one_of(
        st.builds(apply, st.sampled_from(["add", "sub", "mul", "mul", "max"]), inner, inner),
        st.builds(apply, st.sampled_from(["neg", "sin"]), inner),
        st.builds(lambda a, b: a / (1 + b * b), inner, inner),
    ),
    max_leaves=12,
)
POINTS = np.random.default_rng(2).uniform(-2, 2, (3, 11))


@given(st.lists(trees, min_size=1, max_size=4))
def test_any_expressions_keep_their_values_when_collected_and_fused(roots):
    roots = [*roots, roots[0] * roots[-1], roots[0] - 3 * roots[-1]]
    wanted = [by_numpy(root, POINTS) for root in roots]
    np.testing.assert_allclose(run(roots, POINTS), wanted, rtol=1e-12, atol=1e-12)
    found = run(collected(roots), POINTS, quick=True)
    np.testing.assert_allclose(found, wanted, rtol=1e-9, atol=1e-9)


@settings(max_examples=4)
@given(st.lists(trees, min_size=4, max_size=8), st.integers(0, 99))
def test_values_that_are_read_far_down_a_compiled_tape_keep_the_interpreters_bits(roots, seed):
    rng, known = np.random.default_rng(seed), [X, Y, Z, *roots]
    for op in rng.choice(["add", "sub", "mul", "max"], 100):
        known.append(apply("sin", apply(op, known[-1], known[rng.integers(len(known))] + X)))
    found = [run(known[-5:], POINTS[:, :8], own_code=own) for own in (False, True)]
    np.testing.assert_array_equal(*found)


@given(trees)
def test_a_derivative_is_the_limit_of_differences(root):
    shift = np.array([[1e-6], [0], [0]])
    slope = (by_numpy(root, POINTS + shift) - by_numpy(root, POINTS - shift)) / 2e-6
    np.testing.assert_allclose(by_numpy(derivative(root, X), POINTS), slope, rtol=1e-4, atol=1e-5)


def test_collecting_leaves_a_comparison_exact():
    flips = apply("le", 1, X / 49)
    (new, *_rest) = collected([flips * 2 * Y / 49, X * Y / 49 * 3, X * Y / 49 * 5])
    assert run([new], np.array([[49.0], [49.0], [0.0]]), quick=True)[0, 0] == pytest.approx(2)
