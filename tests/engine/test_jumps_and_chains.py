"""Measures and chains in the solver, against closed forms and the 1981 paper."""

import math

import numpy as np
import pytest

from endemica.engine.ode.lsoda import LsodaSolver
from endemica.engine.ode.program import Integration
from endemica.engine.ode.solve import solve
from endemica.model.expr import constant, flow, parameter, state
from endemica.model.extend import with_totals
from endemica.model.load import load_model
from endemica.model.measures import Measure, Schedule, jumps_of, make_moves, with_measures

ENDS = np.array([0, 1000.0])
CHAIN = 'time_unit = "day"\nstep = 10'


@pytest.fixture(scope="module")
def leaving(make_model):
    return make_model(
        compartments="X = 1000\nY = 0",
        parameters="k = { value = 0.001, min = 0, max = 1000 }\nshare = 0.25",
        flows='out = { from = "X", to = "Y", rate = "k" }',
    )


def under(model, measures, times=ENDS, values=None):
    jumps = jumps_of(measures, model.clock, times[-1])
    return solve(with_measures(model, measures), times, values, jumps=jumps)


def times_k(factor, name="m", **timing):
    return Measure(name, multiply={"k": constant(factor)}, **timing)


@pytest.mark.parametrize(
    ("measures", "area"),
    [
        ([times_k(50_001, start=512.345, duration=0.01)], 1.5),
        ([times_k(0, start=100, duration=50, every=200, rounds=3)], 0.85),
        ([times_k(2, start=100), times_k(3, "other", start=600, duration=100)], 2.3),
        ([times_k(3, start=200, half_life=constant(100))], 1 + 0.2 * (1 - 2**-8) / math.log(2)),
        ([Measure("m", set={"k": constant(0.004)}, start=500)], 2.5),
        (
            [Measure("m", schedule={"k": Schedule((100, 300), (constant(0), constant(0.002)))})],
            1.5,
        ),
        (
            [
                Measure(
                    "m", schedule={"k": Schedule((100, 300), (constant(0), constant(0.002)), True)}
                )
            ],
            1.7,
        ),
    ],
)
def test_measures_give_the_closed_form(measures, area, leaving):
    wanted = pytest.approx(1000 * math.exp(-area), rel=1e-6)
    assert under(leaving, measures)["X"][0, -1] == wanted
    jumps = jumps_of(measures, leaving.clock, 1000)
    ivp = Integration(with_measures(leaving, measures), ENDS, jumps, (state("X"),), 1e-6)
    one_run = LsodaSolver(ivp)
    assert one_run({}, None)[0, -1] == wanted


def moving(model, **timing):
    return Measure("m", moves=make_moves(model, "m", "X", "Y", parameter("share")), **timing)


def test_a_move_follows_the_record_made_at_its_time_and_is_counted(leaving):
    measure = moving(leaving, start=0.3, every=0.3, rounds=2)
    model = with_totals(with_measures(leaving, [measure]), {"moved": flow("m:X>Y")})
    times = np.array([0, 0.1 + 0.2, 0.6, 0.9])
    found = solve(model, times, {"k": 0.0}, jumps=jumps_of([measure], model.clock, 0.9))
    assert found["X"][0].tolist() == [1000, 1000, 750, 562.5]
    assert found["moved"][0].tolist() == [0, 0, 250, 437.5]


def test_a_counter_may_add_up_another(leaving):
    model = with_totals(with_totals(leaving, {"gone": flow("out")}), {"area": state("gone")})
    found = solve(model, ENDS, keep=["area"])["area"][0, -1]
    assert found == pytest.approx(1e6 * math.exp(-1), rel=1e-6)


def test_a_stiff_run_keeps_its_measures(make_model):
    model = make_model(
        compartments="X = 500\nY = 500",
        parameters="k = 0.001",
        flows='a = { from = "X", to = "Y", rate = 1e7 }\nb = { from = "Y", to = "X", rate = 1e7 }\n'
        'out = { from = "X", rate = "2 * k" }',
    )
    found = under(model, [times_k(3, start=500, duration=100)])
    assert found["X"][0, -1] == pytest.approx(500 * math.exp(-1.2), rel=1e-5)


def test_a_share_above_one_fails_its_run(leaving):
    found = under(leaving, [moving(leaving, start=7)], values={"share": np.array([1, 1.5])})
    assert found.failed.tolist() == [False, True]
    assert 'At time 7, "m" moves a share of 1.5' in str(found.problem)


def test_a_measure_cannot_take_a_parameter_out_of_its_bounds(leaving):
    found = under(leaving, [times_k(2e6, start=3)])
    assert "At time 3, the measures take k to 2,000, outside its bounds" in str(found.problem)


def test_a_chain_is_the_power_of_its_matrix(make_model):
    model = make_model(
        CHAIN,
        compartments="X = 1000\nY = 0",
        parameters="p = 0.2",
        flows='a = { from = "X", to = "Y", probability = "p" }\n'
        'b = { from = "Y", to = "X", probability = 0.1 }\nc = { from = "Y", probability = 0.9 }',
    )
    found = solve(model, np.array([0, 10, 70.0]), {"p": np.array([0.2, 1.0])})
    for run, p in enumerate((0.2, 1.0)):
        power = np.linalg.matrix_power([[1 - p, 0.1], [p, 0]], 7)
        np.testing.assert_allclose(found.data[:, -1, run], 1000 * power[:, 0], rtol=1e-12)


def test_a_chain_sees_the_time_at_the_start_of_each_step(make_model):
    flows = 'a = { to = "X", total = "if(t / 49 >= 10, 1, 0)" }'
    model = make_model(CHAIN, compartments="X = 0", flows=flows)
    assert solve(model, np.array([490.0, 500, 600]))["X"][0].tolist() == [0, 1, 11]


@pytest.mark.parametrize(
    ("size", "said"),
    [
        ('probability = "t / 100"', "At step 7, the probabilities out of X add up to 1.1"),
        ('probability = "0.25 - t / 100"', 'At step 4, the probability of "b" is -0.05'),
        ("total = 200", "At step 2, X falls to -50"),
    ],
)
def test_a_chain_names_the_step_that_goes_wrong(size, said, make_model):
    flows = f'a = {{ from = "X", probability = 0.5 }}\nb = {{ from = "X", {size} }}'
    found = solve(make_model(CHAIN, compartments="X = 1000", flows=flows), ENDS)
    assert found.failed.all()
    assert said in str(found.problem)


def test_sleeping_sickness_gives_figure_6_at_step_72():
    found = solve(load_model("sleeping-sickness"), np.array([72 * 21.0]))
    printed = {"MT": 37, "MN": 844, "SQ": 24, "P": 36, "PH1": 670, "PH2": 200, "PS": 372}
    assert {name: round(found[name][0, 0]) for name in printed} == printed
    assert round(found["S"][0, 0]) == 10_043
