"""The chance of elimination, and that of a restart."""

import io
import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import endemica
from endemica import EndemicaError
from endemica.analysis.elimination.extinction import elimination
from endemica.analysis.elimination.reintroduction import outbreak_probability
from endemica.common.message import collecting
from endemica.common.stats import wilson
from endemica.engine.stochastic.run import run_stochastic
from endemica.model.expr import constant
from endemica.model.load import load_model, parse_model
from endemica.model.measures import Measure, at_full_strength, jumps_of, make_moves, with_measures

MOSHKOVSKY = {"population": 200, "seeded": 100, "transmissibility": 0.8, "recovery": 1}
TIMES = np.arange(5.0)


def text(infection, cure="rate = 1", seeded=1, people=1e6, head=""):
    return f"""format = 1
time_unit = "day"
{head}
[compartments]
S = {people}
I = {{ initial = {seeded}, infected = true }}
[parameters]
b = 2
[flows]
infection = {{ from = "S", to = "I", {infection}, infects = true }}
cure = {{ from = "I", to = "S", {cure} }}
"""


def test_the_master_equation_s_figures():
    frame = endemica.eliminate("sis", 100, 10, parameters=MOSHKOVSKY, runs=40_000, seed=1)
    assert list(frame) == ["time", "probability", "low", "high"]
    assert frame["probability"][[0, 1, 2, 10]].tolist() == pytest.approx(
        [0, 0.2567, 0.8961, 1], abs=0.007
    )
    assert frame.attrs["mean"] == pytest.approx(13.530, abs=0.08)


def test_the_times_of_elimination_follow_their_law():
    values = {"seeded": 5.0, "transmissibility": 0.0, "recovery": 1.0}
    found = elimination(load_model("sis"), np.array([40.0]), values, runs=4000, seed=1)
    assert stats.kstest(found.ends, lambda t: (1 - np.exp(-t)) ** 5).pvalue > 1e-3
    assert found.time_to(0.5) == pytest.approx(-math.log(1 - 0.5**0.2), rel=0.04)


def test_it_agrees_with_the_runs_of_simulate():
    options = {"parameters": MOSHKOVSKY, "runs": 300, "seed": 5}
    runs = endemica.simulate("sis", 20, 2, stochastic=True, **options)["I"]
    frame = endemica.eliminate("sis", 20, 2, **options)
    assert frame["probability"].tolist() == (runs == 0).mean(axis=0).tolist()
    assert math.isnan(frame.attrs["mean"])


@pytest.mark.parametrize("successes", [0, 1, 17, 50])
def test_the_interval_is_wilson_s(successes):
    expected = stats.binomtest(successes, 50).proportion_ci(method="wilson")
    assert np.ravel(wilson(np.array([successes]), 50)) == pytest.approx(tuple(expected))


def test_draws_are_used_in_turn():
    values = {"seeded": 1.0, "transmissibility": 0.0, "recovery": np.array([0.0, 50.0, 50.0])}
    found = elimination(load_model("sis"), TIMES, values, runs=300, seed=1)
    assert found.probability[-1] == 2 / 3
    assert found.time_to(0.95) == math.inf


def test_a_round_of_treatment_ends_infection_on_its_day():
    sis = load_model("sis")
    drug = Measure("drug", moves=make_moves(sis, "drug", "I", "S", constant(0.9)), start=2.5)
    values, jumps = {"transmissibility": 0.0, "recovery": 0.0}, jumps_of([drug], sis.clock, 4)
    found = elimination(with_measures(sis, [drug]), TIMES, values, runs=4000, seed=1, jumps=jumps)
    assert set(found.ends) == {2.5, math.inf}
    assert found.probability == pytest.approx([0, 0, 0, 0.9**10, 0.9**10], abs=0.025)


def test_a_waning_measure_follows_the_master_equation():
    sis, counts = load_model("sis"), np.arange(31.0)

    def master(time, law):
        up = 2 * (1 - 2 ** (-time / 3)) * counts * (1 - counts / 30) * law
        return np.roll(up, 1) + np.roll(counts * law, -1) - up - counts * law

    start = (counts == 6).astype(float)
    exact = integrate.solve_ivp(master, (0, 4), start, t_eval=TIMES, rtol=1e-7).y[0]
    spray = Measure("spray", multiply={"transmissibility": constant(0)}, half_life=constant(3))
    values = {"population": 30.0, "seeded": 6.0, "transmissibility": 2.0, "recovery": 1.0}
    jumps = jumps_of([spray], sis.clock, 4)
    found = elimination(
        with_measures(sis, [spray]), TIMES, values, runs=20_000, seed=1, jumps=jumps
    )
    assert found.probability == pytest.approx(exact, abs=0.011)


def test_a_chain_ends_on_a_step():
    chain = parse_model(text("probability = 0", "probability = 0.5", head="step = 2"))
    found = elimination(chain, 2 * TIMES, runs=4000, seed=1)
    assert found.probability == pytest.approx(1 - 0.5**TIMES, abs=0.025)
    assert set(found.ends) == {2, 4, 6, 8, math.inf}


def test_with_importation_freedom_is_only_for_the_moment():
    with collecting() as notes:
        found = elimination(parse_model(text('total = "b"', seeded=0)), TIMES, runs=4000, seed=1)
    assert found.probability == pytest.approx(np.exp(-2 * (1 - np.exp(-TIMES))), abs=0.025)
    assert not found.lasting
    assert "Lasting elimination is impossible" in notes[0]


@pytest.mark.parametrize(
    ("infection", "lasting"),
    [
        ('total = "min(S, I)"', True),
        ('total = "b * (t < 1)"', True),
        ('total = "b * (t > 100)"', False),
        ('rate = "1e-9 * (1 + I)"', False),
    ],
)
def test_whether_elimination_lasts(infection, lasting):
    assert elimination(parse_model(text(infection)), TIMES, runs=8, seed=1).lasting == lasting


def test_a_reservoir_and_a_measure_that_clears_it():
    sickness, times = load_model("sleeping-sickness"), np.array([210.0])
    assert not elimination(sickness, times, runs=8, seed=1).lasting
    with collecting() as notes:
        assert elimination(sickness, times, {"reservoir": 0.0}, runs=8, seed=1).lasting
    assert notes == ["No one is infected at the start, so there is nothing to eliminate."]
    cull = Measure("cull", set={"reservoir": constant(0)}, start=42)
    jumps = jumps_of([cull], sickness.clock, 210)
    found = elimination(with_measures(sickness, [cull]), times, runs=8, seed=1, jumps=jumps)
    assert found.lasting
    assert found.probability[0] == 0


def test_failed_runs_widen_the_interval_or_leave_no_answer():
    model = parse_model(text("rate = 0", 'rate = "b"'))
    rates = np.append(-1.0, np.full(199, 50.0))
    with collecting() as notes:
        found = elimination(model, TIMES, {"b": rates}, runs=200, seed=1)
    assert "1 of 200" in notes[0]
    assert found.low[-1] == wilson(np.array(199), 200)[0]
    with pytest.raises(EndemicaError, match='the flow "cure" is -1'):
        elimination(model, TIMES, {"b": rates[:10]}, seed=1)


def test_a_restart_without_immunity_is_one_less_one_over_r0():
    values = {"transmissibility": np.array([0.5, 1.0, 1.001, 2.0, 50.0]), "recovery": 1.0}
    chances = outbreak_probability(load_model("sis"), values)["I"]
    assert chances == pytest.approx([0, 0, 1 - 1 / 1.001, 0.5, 0.98], abs=1e-9)


def test_a_restart_dies_out_while_a_measure_holds():
    nets = Measure("nets", multiply={"transmissibility": constant(0.1)})
    model = with_measures(load_model("sis"), [nets])
    assert outbreak_probability(model)["I"] == pytest.approx([0.8])
    assert outbreak_probability(model, at_full_strength([nets]))["I"] == [0]


def test_a_restart_through_a_vector_is_bartlett_s():
    to_vectors = 0.38 * 84_000 / 1000 / 0.0323
    to_people = 32 * 0.0139 * 0.9155**13 * 1000 / 84_000 / -math.log(0.9155)
    excess = to_vectors * to_people - 1
    chances = outbreak_probability(load_model("ross-macdonald"))
    assert chances["I"] == pytest.approx(excess / (to_people * (to_vectors + 1)))
    assert chances["V"] == pytest.approx(excess / (to_vectors * (to_people + 1)))


def test_a_restart_in_a_chain_matches_its_equation_and_its_runs():
    chain = parse_model(
        text('probability = "0.7 * I / (S + I)"', "probability = 0.4", head="step = 1")
    )
    dies = optimize.brentq(lambda q: math.exp(0.7 * (q - 1)) * (0.4 + 0.6 * q) - q, 0, 0.99)
    assert outbreak_probability(chain)["I"] == pytest.approx([1 - dies])
    runs = run_stochastic(chain, np.array([40.0]), runs=4000, seed=1)["I"]
    assert (runs > 0).mean() == pytest.approx(1 - dies, abs=0.025)


def test_a_restart_with_seasons_is_kendall_s_averaged_over_the_cycle():
    def survives(start):
        def decay(t):
            return math.exp(start - t - 1.6 * (math.sin(t) - math.sin(start)))

        return 1 / (1 + integrate.quad(decay, start, start + 40, limit=200)[0])

    seasonal = parse_model(text('rate = "b * (1 + 0.8 * cos(t)) * I / (S + I)"'))
    expected = np.mean([survives(t) for t in np.arange(24) * math.pi / 12])
    assert outbreak_probability(seasonal)["I"] == pytest.approx([expected], abs=2e-4)


def test_the_command(cli):
    line = ["eliminate", "sis", "--until", "2 weeks", "--every", 7, "--seed", 1, "--restart"]
    code, out, err = cli(*line, "--format", "csv")
    assert code == 0
    assert pd.read_csv(io.StringIO(out))["time"].tolist() == [0, 7, 14]
    assert "restarts transmission is 80%" in err
    assert "Après 14 jours" in cli(*line, "--lang", "fr").out


def test_the_command_refuses_with_the_cure(cli, write):
    shares = write("shares.toml", text('rate = "b * I"', seeded=0.01, people=0.99))
    unmarked = text("rate = 1").replace(", infected = true", "").replace(", infects = true", "")
    for path, cure in (
        (shares, "number of people"),
        (write("u.toml", unmarked), "infected = true"),
    ):
        code, out, err = cli("eliminate", path, "--until", 5)
        assert (code, out) == (2, "")
        assert cure in err
