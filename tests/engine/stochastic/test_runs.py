"""Seeds, starts, refusals and failures."""

import _thread
import threading
import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from endemica import EndemicaError
from endemica.common import limits
from endemica.common.message import collecting
from endemica.engine.evaluate import evaluate
from endemica.engine.stochastic import block
from endemica.engine.stochastic.bounds import over_window
from endemica.engine.stochastic.run import run_stochastic
from endemica.model.expr import NOW, OPERATIONS, apply, constant
from endemica.model.load import load_model, parse_model
from endemica.model.measures import Measure, jumps_of, make_moves, with_measures
from endemica.runtime.job import using

TIMES = np.arange(6.0)
SWAP = 'a = { from = "A", to = "B", rate = 1 }\nb = { from = "B", to = "A", rate = 1 }'


@pytest.mark.parametrize("method", ["auto", "exact", "leap"])
@pytest.mark.parametrize("season", ["1", "(1 + cos(t))"])
def test_a_run_depends_on_its_seed_and_position_alone(method, season, model, monkeypatch):
    seasonal = model(
        'S = "n"\nI = 20.5',
        f'infection = {{ from = "S", to = "I", rate = "2 * {season} * I / n" }}\n'
        'cure = { from = "I", rate = 1 }',
        '[parameters]\nn = 1\n[outputs]\nill = { cumulative = "I" }',
    )
    sizes = np.resize([50.0, 30_000.0, 900.0], 150)

    def first(count, seed=3, workers=1, sizes=sizes):
        with using(workers):
            return run_stochastic(
                seasonal, TIMES, {"n": sizes[:count]}, seed=seed, method=method
            ).data

    all_runs = first(150)
    assert (first(150, workers=3) == all_runs).all()
    assert (first(2) == all_runs[:, :, :2]).all()
    assert (first(9, sizes=np.append(np.full(7, 5.0), sizes[7:])) == all_runs[:, :, :9])[
        :, :, 7:
    ].all()
    assert (first(2, seed=4) != all_runs[:, :, :2]).any()
    monkeypatch.setattr(block, "_SCOUT_STEPS", 100)
    monkeypatch.setattr(block, "_WORTH_COMPILING", 0)
    assert (first(40) == all_runs[:, :, :40]).all()


def test_the_seed_that_is_drawn_is_stated():
    with collecting() as notes:
        found = run_stochastic(load_model("sis"), 100 * TIMES, runs=3)
    seed = int(notes[0].split()[-1].rstrip("."))
    assert (
        run_stochastic(load_model("sis"), 100 * TIMES, runs=3, seed=seed).data == found.data
    ).all()


@settings(max_examples=15)
@given(
    people=st.integers(0, 30_000),
    drain=st.floats(0, 1e5),
    rate=st.floats(0, 1),
    kind=st.sampled_from(["exact", "leap", "chain"]),
)
def test_people_stay_whole_and_never_negative(people, drain, rate, kind):
    per_head = "probability" if kind == "chain" else "rate"
    draining = parse_model(
        f'format = 1\ntime_unit = "day"\n{"step = 1" * (kind == "chain")}\n'
        '[compartments]\nA = "n"\nB = 0\nC = 0\n[parameters]\nn = 2\ndrain = 0\nr = 0\n[flows]\n'
        'b = { from = "A", to = "B", total = "drain" }\n'
        f'c = {{ from = "A", to = "C", {per_head} = "r * A / (A + B)" }}\n'
        f'd = {{ from = "B", to = "C", {per_head} = "r" }}'
    )
    values, method = {"n": people, "drain": drain, "r": rate}, kind.replace("chain", "auto")
    found = run_stochastic(draining, TIMES, values, runs=5, seed=1, method=method).data
    assert (found >= 0).all()
    assert (found == np.rint(found)).all()
    assert (found.sum(axis=0) == people).all()


def test_fractions_are_rounded_at_random_and_openly(model):
    with collecting() as notes:
        found = run_stochastic(model("A = 99.7\nB = 0.3", SWAP), np.zeros(1), runs=4000, seed=1)
    assert "A starts at 99.7" in notes[0]
    assert (found["A"] + found["B"] == 100).all()
    assert found["B"].mean() == pytest.approx(0.3, abs=0.025)


def test_a_start_for_each_run_and_one_that_is_missing():
    start = np.array([[5, np.nan, 7], [0, np.nan, 0], [2, 0, 3]])
    found = run_stochastic(load_model("sis"), TIMES, start=start, seed=1)
    assert found.failed.tolist() == [False, True, False]
    assert found.data[[0, 3], -1][:, ::2].tolist() == [[5, 7], [2, 3]]
    assert "S starts at no number" in str(found.problem)


@pytest.mark.parametrize(
    "compartments",
    [
        "A = 0.99\nB = 0.01",
        "A = 1\nB = 1e-7",
        "A = 1\nB = { initial = 0, infected = true }",
        "A = 0.9\nB = 0.1\nmosquitoes = 20",
    ],
)
def test_proportions_are_refused(compartments, model):
    with pytest.raises(EndemicaError, match=r"line [45]: .*proportions.*\n.*number of people"):
        run_stochastic(model(compartments, SWAP), TIMES, seed=1)


def test_a_single_case_is_no_proportion(model):
    found = run_stochastic(
        model("A = { initial = 1, infected = true }\nB = 0", SWAP), TIMES, seed=1
    )
    assert (found["A"] + found["B"] == 1).all()


@pytest.mark.parametrize(
    ("flow", "step", "message"),
    [
        (
            'from = "A", probability = "0.25 * t"',
            1,
            "At step 6, the probabilities out of A .* 1.25",
        ),
        ('from = "A", probability = "-0.1"', 1, 'At step 1, the probability of "f" is -0.1'),
        ('to = "A", total = "A * 1e3"', 1, "A has grown to"),
        ('to = "A", total = "A * 10"', None, "A has grown to"),
        ('from = "A", rate = "-1"', None, 'line 7: At time 0, the size of the flow "f" is -100'),
        ('from = "A", rate = "(2 - t) / 100"', None, 'the size of the flow "f" is -'),
        ('from = "A", rate = "1 / B"', None, 'the size of the flow "f" is ∞'),
        ('from = "A", rate = "sin(t) * B / B"', None, 'the size of the flow "f" is no number'),
    ],
)
def test_a_run_that_cannot_go_on_is_blank_and_says_why(flow, step, message, model):
    found = run_stochastic(
        model("A = 100\nB = 0", f"f = {{ {flow} }}", step=step), 2 * TIMES, runs=3, seed=1
    )
    assert np.isnan(found.data).all()
    with pytest.raises(EndemicaError, match=message):
        found.checked()


def test_measures_are_held_to_their_bounds():
    sis = load_model("sis")
    for measure, message in (
        (
            Measure("m", multiply={"recovery": constant(-1)}, start=2),
            "At time 2, the measures take",
        ),
        (Measure("m", moves=make_moves(sis, "m", "I", "S", constant(1.5))), "a share of 1.5"),
    ):
        jumps = jumps_of([measure], sis.clock, 5)
        with pytest.raises(EndemicaError, match=message):
            run_stochastic(with_measures(sis, [measure]), TIMES, jumps=jumps, seed=1).checked()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "exakt"}, 'Did you mean "exact"'),
        ({"runs": 0}, "1 or more"),
        ({"runs": 2.5}, "whole number"),
        ({"runs": 10**9}, "more than 10,000,000 runs"),
        ({"seed": -1}, "0 or more"),
        ({"runs": 3, "values": {"recovery": np.ones(2)}}, "3 runs, but 2 values"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(EndemicaError, match=message):
        run_stochastic(load_model("sis"), TIMES, **({"seed": 1} | options))


def test_a_hopeless_pace_is_seen_long_before_the_limit(model):
    # Ten events a day reach the limit after about ten million days.
    with pytest.raises(EndemicaError, match=r"100,000,000 by time (9,9|10,0)\d\d,\d{3}\."):
        run_stochastic(model("A = 5\nB = 5", SWAP), np.array([1e12]), seed=1)


def test_a_runaway_ends_with_a_message(model, monkeypatch):
    monkeypatch.setattr(limits, "EVENTS", 100_000)
    with pytest.raises(EndemicaError, match="too many events"), using(2):
        run_stochastic(model("A = 5\nB = 5", SWAP), np.array([1e12]), runs=300, seed=1)


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_ends_every_thread(workers, model, monkeypatch):
    spell, spells = block._Block._spell, []

    def interrupted(*arguments):
        spells.append(None)
        if len(spells) == 5:
            _thread.interrupt_main()
        assert len(spells) < 3000
        time.sleep(0.001)
        spell(*arguments)

    monkeypatch.setattr(block._Block, "_spell", interrupted)
    monkeypatch.setattr(block, "_SCOUT_STEPS", np.inf)
    with pytest.raises(KeyboardInterrupt), using(workers):
        run_stochastic(model("A = 5\nB = 5", SWAP), np.array([1e12]), runs=16, seed=1)
    assert len(spells) < 3000
    assert not any(each.name.startswith("endemica") for each in threading.enumerate())


def _applied(parts):
    arity = {name: getattr(function, "nin", 3) for name, function in OPERATIONS.items()}
    return st.builds(
        lambda op, args: apply(op, *args[: arity[op]]),
        st.sampled_from(sorted(OPERATIONS)),
        st.tuples(parts, parts, parts),
    )


LEAVES = st.sampled_from([NOW, NOW - 1, 2 - NOW * 3, *map(constant, (-2, -1, 0.5, 2, 3))])


@settings(max_examples=300)
@given(st.recursive(LEAVES, _applied, max_leaves=9), st.floats(0, 2), st.floats(0, 2))
def test_bounds_hold_every_value_in_their_window(expression, start, width):
    sis, end = load_model("sis"), constant(start + width)
    low, high = evaluate(sis, over_window([expression], end)[0], time=start)[:, 0]
    values = evaluate(sis, [expression], time=np.linspace(start, start + width, 41))[0]
    if np.isfinite(values).all():
        slack = 1e-9 * (1 + abs(values))
        assert not ((values < low - slack) | (values > high + slack)).any()
