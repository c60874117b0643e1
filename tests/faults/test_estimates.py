"""Field estimates: open intervals, headings and groups, and studies that take them to a cluster."""

import math
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from packaging.requirements import Requirement
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import binom

import endemica
from endemica.runtime import blocks
from endemica.runtime.job import using
from endemica.runtime.workers import _in_order
from endemica.study.load import load_study
from endemica.study.pipeline import run_study

AGES = pd.DataFrame({"age": [0.5, 2, 5, 10], "positive": [5, 20, 38, 60], "tested": 100})


def parameters(path):
    return run_study(load_study(path)).tables()["parameters"].set_index("name")


def ross_deviance(survey, recovery):
    def misfit(log_h):
        h = math.exp(log_h)
        share = h / (h + recovery) * -np.expm1(-(h + recovery) * survey["age"])
        return -2 * binom.logpmf(survey["positive"], survey["tested"], share).sum()

    middle = math.log(recovery)
    return minimize_scalar(misfit, bounds=(middle - 5, middle + 5), method="bounded").fun


def test_a_rate_with_no_upper_limit_leaves_r0_with_no_lower_one(faults):
    faults("studies")
    survey = pd.read_csv("fit-open-interval.csv")
    best = minimize_scalar(lambda r: ross_deviance(survey, r), bounds=(0.1, 2), method="bounded")
    assert ross_deviance(survey, 1e4) - best.fun < 3.84
    low = brentq(lambda r: ross_deviance(survey, r) - best.fun - 3.8415, 0.05, best.x)

    found = endemica.run("fit-open-interval.toml")
    table = found["parameters"].set_index("name")
    assert (365.25 * table.loc["recovery", ["low", "high"]]).tolist() == pytest.approx(
        [low, math.inf], rel=1e-3
    )
    assert table.loc["R0", ["low", "high"]].tolist() == pytest.approx([0, 2 / low], rel=0.05)
    assert "95% interval 0 to " in found.answer[0]
    assert sum("no upper limit on recovery" in x and "cut short" in x for x in found.warnings) == 1


@pytest.mark.parametrize("seed", range(4))
def test_an_open_end_follows_through_expressions_whatever_the_draws(faults, seed):
    study = faults("studies") / "fit-open-interval.toml"
    text = study.read_text(encoding="utf-8").replace('"sis"', f'"sis"\nseed = {seed}\ndraws = 100')
    derived = """[parameters]
twice = { value = "2 * recovery", label = "twice" }
lasts = { value = "1 / recovery", label = "lasts" }"""
    study.write_text(text.replace("[parameters]", derived), encoding="utf-8")
    table = parameters(study)
    assert (table.loc["twice", "high"], table.loc["lasts", "low"]) == (math.inf, 0)
    assert 0 < table.loc["twice", "low"] < table.loc["lasts", "high"] < math.inf


def test_a_recovery_that_may_be_0_leaves_r0_with_no_upper_limit(faults):
    folder = faults("studies")
    AGES.to_csv(folder / "fit-open-interval.csv", index=False)
    table = parameters("fit-open-interval.toml")
    assert (table.loc["recovery", "low"], table.loc["R0", "high"]) == (0, math.inf)


def test_a_threshold_is_open_where_its_parameter_is(faults):
    study = faults("studies") / "fit-open-interval.toml"
    study.write_text(study.read_text("utf-8") + "\n[threshold]\n", "utf-8")
    found = endemica.run(study)
    # R0 is 1 where transmissibility equals recovery.
    critical = found["thresholds"].set_index("parameter").loc["transmissibility"]
    recovery = found["parameters"].set_index("name").loc["recovery"]
    assert critical["low"] == pytest.approx(recovery["low"], rel=0.05)
    assert math.isnan(critical["high"])


def test_a_limited_rate_draws_no_warning(faults):
    faults("studies")
    found = endemica.run("cluster-estimate.toml")
    assert np.isfinite(found["parameters"]["high"]).all()
    assert not [each for each in found.warnings if "cut short" in each]


def test_djoumounas_pooled_rates_are_open_and_their_ratio_is_not():
    (pooled,) = run_study(load_study("djoumouna")).found["threshold"].alternatives
    assert pooled.parameters["incidence"].high == pooled.parameters["recovery"].high == math.inf
    assert 10 < pooled.transmission.r0.low < pooled.transmission.r0.high < 25


def incidence(frame, **options):
    found = endemica.estimate("age-prevalence", frame, curve="muench", **options)
    return found.set_index("group")["estimate"].to_dict()


@pytest.mark.parametrize(
    "ages", [["5E-01", "2", "5", "10"], ["5.0E-01", "2E+00", "5", "1e1 years"]]
)
def test_an_age_may_have_an_exponent(ages):
    assert incidence(AGES.assign(age=ages)) == pytest.approx(incidence(AGES))


@pytest.mark.parametrize(
    ("heading", "factor"),
    [("prevalence (%)", 1), ("prévalence (‰)", 10), ("rate per 100,000", 1e3)],
)
def test_a_prevalence_is_in_the_unit_of_its_heading(heading, factor):
    frame = AGES.drop(columns="positive").assign(**{heading: AGES["positive"] * factor})
    assert incidence(frame, prevalence=heading) == pytest.approx(incidence(AGES))


def test_counts_are_in_the_scale_of_their_heading():
    frame = AGES.drop(columns="tested").assign(**{"tested (thousands)": 0.1})
    assert incidence(frame, tested="tested (thousands)") == pytest.approx(incidence(AGES))
    catches = pd.DataFrame({"bites per 100 person-nights": [200, 400]})
    found = endemica.estimate("entomology", catches, biting_rate=catches.columns[0])
    assert found.set_index("name").loc["biting_rate", "estimate"] == pytest.approx(3)


def test_percentages_named_as_counts_are_doubted():
    frame = AGES.rename(columns={"positive": "positive (%)"})
    found = endemica.estimate("age-prevalence", frame, positive="positive (%)")
    assert any("headed as a share" in each for each in found.attrs["warnings"])


VILLAGES = pd.concat(
    [
        AGES.assign(village=["Ségou", "SEGOU", "segou ", "Ségou"]),
        AGES.assign(village="Kati", tested=200),
    ]
)


def test_near_twins_stay_apart_and_are_pointed_out():
    frame = pd.concat([AGES.assign(village="Bandiagara"), AGES.assign(village="Bandiagra")])
    found = endemica.estimate("age-prevalence", frame, curve="muench", by="village")
    assert found["group"].tolist() == ["Bandiagara", "Bandiagra"]
    assert any("may be one" in each for each in found.attrs["warnings"])


def test_groups_join_spellings_and_where_drops_rows():
    assert incidence(VILLAGES, by="village").keys() == {"Ségou", "Kati"}
    assert incidence(VILLAGES, by="village")["Ségou"] == pytest.approx(incidence(AGES)["all"])
    assert incidence(VILLAGES, where="village!=kati") == pytest.approx(incidence(AGES))


@pytest.mark.parametrize(
    "where", ['"village!=Kati"', '["village != Kati"]', '{ "village!" = "Kati" }']
)
def test_a_study_drops_rows_too(write, where):
    write("ages.csv", VILLAGES.to_csv(index=False))
    keys = f'kind = "age-prevalence"\nfile = "ages.csv"\ncurve = "muench"\nwhere = {where}'
    (survey,) = load_study(
        write("s.toml", f'format = 1\nmodel = "sis"\n[estimate.a]\n{keys}')
    ).surveys
    assert survey.fits[0]["incidence"].value == pytest.approx(incidence(AGES)["all"])


EVERY_ESTIMATOR = """
[estimate.monthly]
kind = "transitions"
file = "visits.csv"
method = "monthly"
[estimate.curves]
kind = "age-prevalence"
file = "ages.csv"
[estimate.line]
kind = "age-prevalence"
file = "ages.csv"
limit = 0.9
[estimate.failed]
kind = "age-prevalence"
file = "ages.csv"
max_age = 1
curve = "ross"
[estimate.catches]
kind = "entomology"
file = "catches.csv"
cycle = 2
sporogony = 12
[estimate.doctors]
kind = "pathway"
file = "doctors.csv"
failure = 0.7
"""
FITTED = """
[parameters]
transmissibility = { low = 0.02, high = 0.03 }
twice = "2 * transmissibility"
[measures.nets]
multiply = { transmissibility = 0.5 }
cost = { per_person_year = "twice" }
[calibrate]
fit = "transmissibility"
steps = 20
observe = { file = "past.csv", output = "prevalence", estimate = "share", sd = "sd" }
"""


def test_every_estimator_and_a_fit_go_to_a_cluster(faults, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    folder = faults("studies")
    for name, text in {
        "ages": AGES.to_csv(index=False),
        "catches": "caught,person_nights,parous,dissected\n90,10,60,80\n70,10,40,60",
        "doctors": "doctors,patients\n1,50\n2,90\n3,60\n4,20\n5,5",
        "past": "day,share,sd\n-100,0.01,0.01\n0,0.03,0.01",
    }.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    plain = (folder / "cluster-estimate.toml").read_text(encoding="utf-8")
    texts = [plain, plain + EVERY_ESTIMATOR + FITTED, plain.partition("[areas]")[0] + FITTED]

    def tables(number, scheduler):
        monkeypatch.setattr(blocks, "block_folder", lambda: tmp_path / f"{bool(scheduler)}")
        (folder / "study.toml").write_text(texts[number], encoding="utf-8")
        with using(None, scheduler):
            return run_study(load_study("study.toml")).tables()

    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(1, threads_per_worker=1, processes=False, **local) as cluster:
        for number in range(len(texts)):
            alone, sent = tables(number, None), tables(number, cluster.scheduler_address)
            for name, table in alone.items():
                pd.testing.assert_frame_equal(sent[name], table)


class Done:
    def __init__(self, item):
        self.result = lambda: item


@pytest.mark.parametrize(("threads", "under_way"), [(12, 48), (0, 4)])
def test_the_blocks_under_way_follow_the_threads_of_a_cluster(threads, under_way):
    started, results = [], []
    for result in _in_order(
        lambda item: started.append(item) or Done(item),
        range(200),
        lambda: threads if results else 1,
    ):
        results.append(result)
        if result == 10:
            assert len(started) - result == under_way
    assert results == list(range(200))


@pytest.mark.parametrize(
    ("name", "machine", "allowed", "refused"),
    [
        ("dask", "linux x86_64", "2025.4.0", "2025.3.0"),
        ("numba", "darwin x86_64", "0.62.1", "0.63.0"),
        ("numba", "darwin arm64", "0.68.1", "0.69.0"),
        ("typer", "linux x86_64", "0.29.0", "0.30.0"),
    ],
)
def test_libraries_are_held_to_releases_that_work(name, machine, allowed, refused):
    text = (Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    listed = map(Requirement, project["dependencies"] + project["optional-dependencies"]["cluster"])
    where = dict(zip(("sys_platform", "platform_machine"), machine.split(), strict=True))
    own = [x for x in listed if x.name == name and (not x.marker or x.marker.evaluate(where))]
    assert all(allowed in each.specifier for each in own)
    assert not all(refused in each.specifier for each in own)
