"""`simulate` and `models` as users call them."""

import io
import json
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

import endemica
from endemica.common.message import collecting


def test_results_and_errors_come_back_from_a_spawned_process():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        there = pool.submit(endemica.simulate, "sis", until=40).result()
        with pytest.raises(endemica.EndemicaError, match="ni modèle"):
            pool.submit(endemica.simulate, "absent", until=40, lang="fr").result()
    np.testing.assert_array_equal(there["I"], endemica.simulate("sis", until=40)["I"])


def test_a_run_of_too_many_cycles_is_refused(write):
    text = """format = 1
    time_unit = "day"
    compartments = { X = 1 }
    flows = { births = { to = "X", total = "1 + sin(t)" } }"""
    with pytest.raises(endemica.EndemicaError, match="more than 10,000,000 steps"):
        endemica.simulate(write("waves.toml", text), until=1e12)


def test_arrays_of_parameters_give_runs_by_times():
    result = endemica.simulate("sis", until=40, every=1, parameters={"recovery": [0.1, 0.2, 0.3]})
    assert result["I"].shape == (3, 41)
    frame = result.to_frame()
    assert list(frame) == ["time", "run", "S", "I", "prevalence", "cases"]
    np.testing.assert_array_equal(frame[frame.run == 2]["I"], result["I"][1])


@pytest.mark.parametrize(
    ("model", "until", "every", "times"),
    [
        ("sis", 3, None, [0, 1, 2, 3]),
        ("sis", 0.35, 0.1, [0, 0.1, 0.2, 0.3, 0.35]),
        ("sis", 2.1, 0.7, [0, 0.7, 1.4, 2.1]),
        ("sis", "2 weeks", "1 semaine", [0, 7, 14]),
        ("sis", 5, 50, [0, 5]),
        ("tuberculosis", "18 months", "6 months", [0, 0.5, 1, 1.5]),
        ("sleeping-sickness", 63, None, [0, 21, 42, 63]),
        ("sleeping-sickness", "16 steps", "8 steps", [0, 168, 336]),
    ],
)
def test_the_times(model, until, every, times):
    assert endemica.simulate(model, until, every).times.tolist() == times


def test_a_chain_says_when_it_rounds_to_whole_steps():
    with collecting() as notes:
        assert endemica.simulate("sleeping-sickness", "1 year").times[-1] == 17 * 21
    assert "nearest number of them: 17" in notes[0]


def test_a_large_ensemble_gives_the_same_outputs_as_a_small_one():
    contacts = np.linspace(5, 20, 1200)
    given = {"contact_rate": contacts, "population": np.where(np.arange(1200) == 1, 0, 1e5)}
    small = {name: values[:3].copy() for name, values in given.items()}
    large = endemica.simulate("tuberculosis", 5, parameters=given)
    contacts[:] = 0
    few = endemica.simulate("tuberculosis", 5, parameters=small)
    np.testing.assert_array_equal(large["incidence"][:3], few["incidence"])
    pd.testing.assert_frame_equal(large.to_frame()[:18], few.to_frame(), check_exact=True)
    assert np.isnan(large["duration"][1]).all()


def test_what_is_kept_changes_no_value_and_cases_add_up():
    alone = endemica.simulate("sis", 1000, 250, outputs="I")
    whole = endemica.simulate("sis", 1000, 250)
    np.testing.assert_array_equal(alone["I"], whole["I"])
    # Cases are the rise in I plus the cures, and the integral of a logistic curve is a logarithm.
    cures = 0.005 * 1000 / 0.025 * np.log1p(0.01 / 0.8 * np.expm1(0.02 * whole.times))
    np.testing.assert_allclose(whole["cases"][0], whole["I"][0] - 10 + cures, rtol=1e-6)


def test_a_value_with_a_unit_is_converted():
    typed = endemica.simulate("sis", 100, parameters={"recovery": "0.7 / week"})
    plain = endemica.simulate("sis", 100, parameters={"recovery": 0.1})
    np.testing.assert_allclose(typed.data, plain.data, rtol=1e-12)


def test_some_failed_runs_are_noted_and_all_are_an_error():
    with collecting() as notes:
        result = endemica.simulate("sis", 10, parameters={"seeded": [1, 2000, 3]})
    assert result.failed.tolist() == [False, True, False]
    assert "1 of 3. The first is run 2" in notes[0]
    with pytest.raises(endemica.EndemicaError, match="S starts at -1,000"):
        endemica.simulate("sis", 10, parameters={"seeded": 2000})


def test_the_command_prints_full_precision_for_programs(cli):
    code, out, err = cli("simulate", "sis", "--until", 50, "--every", 25, "--format", "csv")
    frame = pd.read_csv(io.StringIO(out))
    assert (code, err, list(frame)) == (0, "", ["time", "S", "I", "prevalence", "cases"])
    assert float(out.split()[-1].split(",")[2]) == endemica.simulate("sis", 50, 25)["I"][0, -1]


def test_one_stochastic_run_has_its_number(cli):
    line = "simulate sis --until 2 --stochastic --seed 1 --output I --format json"
    assert json.loads(cli(*line.split()).out)[0] == {"time": 0, "run": 1, "I": 10}


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("siss --until 1", 'Did you mean "sis"'),
        ("sis --until 0", "not a length of time above zero"),
        ("sis --until nan", "is not a number"),
        ("sis --until 1 --every 2/day", "is a rate, but a duration is needed"),
        ("sis --until 1e9 --every 1", "more than 1,000,000 times"),
        ("sis --until 1 --set recover=1", 'Did you mean "recovery"'),
        ("sis --until 1 --set recovery=-1", "below its minimum"),
        ("sis --until 1 --set N=5", "It is a formula"),
        ("sis --until 1 --runs 5", "Add --stochastic"),
        ("sis --until 1 --tolerance 0", "The tolerance is 0"),
        ("sis --until 1 --output prevalance", 'Did you mean "prevalence"'),
        ("ross-macdonald --until 1 --set survival=91.55", "write 0.9155"),
        ("sleeping-sickness --until 1e300", "more than 10,000,000 steps"),
    ],
)
def test_bad_input_gets_one_message(line, said, cli):
    code, out, err = cli("simulate", *line.split())
    assert (code, out) == (2, "")
    assert said in err


def test_too_large_a_result_is_refused():
    with pytest.raises(endemica.EndemicaError, match="more than 100,000,000 values"):
        endemica.simulate("sis", 9000, parameters={"recovery": np.ones(10_000)})


def test_models_lists_and_explains(cli):
    assert {"sis", "malaria", "tuberculosis"} <= set(endemica.models()["name"])
    parts = endemica.models("sis").set_index(["kind", "name"])
    assert parts.loc[("parameter", "recovery"), ["value", "unit"]].tolist() == [0.005, "1/day"]
    assert parts.loc[("equation", "I"), "definition"] == "dI/dt = infection - cure"
    assert "infection = (transmissibility * I / N) * S" in cli("models", "sis").out
    assert "S(t + step) = S + births - infection" in cli("models", "sleeping-sickness").out
