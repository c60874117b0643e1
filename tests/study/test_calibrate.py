"""`[calibrate]` from a study file to its results, against closed forms of the `sis` model."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

import endemica
from endemica.runtime.job import using
from endemica.study.load import load_study
from endemica.study.pipeline import check_sections, run_study
from endemica.study.sections.calibrate.fit import fit_study

ALPHA, TAU = 0.025, 0.005
RANGE = "transmissibility = { low = 0.01, high = 0.05 }"
SHARES = 'file = "data.csv", time = "day", output = "prevalence", positive = "sick", tested = "n"'


def prevalence(t, start=0.01, alpha=ALPHA, tau=TAU):
    """Moshkovsky's equation III."""
    level = 1 - tau / alpha
    return level / (1 + (level / start - 1) * np.exp(-(alpha - tau) * t))


@pytest.fixture
def study(write):
    def study(
        data, observe=SHARES, parameters=RANGE, fit='"transmissibility"', more="", model="sis"
    ):
        write("data.csv", pd.DataFrame(data).to_csv(index=False))
        return write(
            "study.toml",
            f'format = 1\nmodel = "{model}"\n[parameters]\n{parameters}\n'
            f"[calibrate]\nfit = [{fit}]\nobserve = [{{ {observe} }}]\n{more}",
        )

    return study


def surveys(days, shares, n=2000):
    return {"day": days, "sick": np.round(n * shares), "n": n}


DAYS = np.arange(50, 501, 50)
SURVEYS = surveys(DAYS, prevalence(DAYS))


def results(path):
    return run_study(load_study(path))


def row(tables, table, name):
    return tables[table].set_index("name").loc[name]


def test_the_posterior_replaces_the_prior_everywhere(study, tmp_path, browse):
    path = study(SURVEYS, more='[period]\nlength = "200 days"')
    found = endemica.run(path, out=tmp_path / "out")
    fitted = row(found, "parameters", "transmissibility")
    assert fitted.low < ALPHA < fitted.high < 1.03 * fitted.low
    assert row(found, "parameters", "R0").estimate == pytest.approx(5, rel=0.01)
    assert row(found, "outcomes", "prevalence").estimate == pytest.approx(prevalence(200), rel=0.01)
    assert found["fit"]["estimate"].to_numpy() == pytest.approx(prevalence(DAYS), rel=0.01)
    assert found.warnings == ()
    assert "Fit to the observations" in browse(found.report).text


def test_the_posterior_is_the_same_on_any_number_of_workers(study):
    path, draws = study(SURVEYS, more="steps = 20"), []
    for workers in (1, 3):
        with using(workers):
            draws.append(results(path).context.sample.inputs["transmissibility"])
    assert np.array_equal(*draws)


def test_a_product_is_unidentifiable_at_the_top_of_the_report(study, tmp_path, browse):
    parameters = (
        "contacts = { low = 0.1, high = 1 }\nrisk = { low = 0.02, high = 0.2 }\n"
        'transmissibility = "contacts * risk"'
    )
    path = study(SURVEYS, parameters=parameters, fit='"contacts", "risk"')
    found = endemica.run(path, out=tmp_path / "out", lang="en")
    (warning,) = found.warnings
    assert warning.startswith("contacts and risk are unidentifiable")
    assert "only contacts × risk, which is 0.025" in warning
    assert list(found["calibration"]["note"]) == ["unidentifiable"] * 2
    text = browse(found.report).text
    assert text.index("unidentifiable") < text.index("The model is fitted")


def test_a_bound_a_poor_fit_and_too_few_steps_are_all_stated(study):
    narrow = "transmissibility = { low = 0.01, high = 0.02 }"
    poor, unconverged, bound = (
        results(study(SURVEYS, parameters=narrow, more="steps = 20")).found["calibrate"].warnings
    )
    assert poor.startswith("The fit to prevalence in data.csv is poor")
    assert unconverged.startswith("The fit has not converged after 20 steps")
    assert bound.startswith("transmissibility sits on the upper bound of its range, 0.02.")


def test_uncertainty_that_is_not_fitted_is_carried_through_the_fit(study):
    """At equilibrium the data fix τ/α, so α must follow each draw of τ."""
    parameters = (
        f"{RANGE}\nrecovery = {{ low = 0.004, high = 0.006 }}\ncut = {{ low = 0, high = 1 }}"
    )
    more = 'from = "equilibrium"\n[measures.nets]\nmultiply = { transmissibility = "cut" }'
    found = results(study(surveys([0], np.array([0.8]), 100_000), parameters=parameters, more=more))
    inputs = found.context.sample.inputs
    assert found.context.sample.fitted == ("transmissibility", "recovery")
    assert 1 - inputs["recovery"] / inputs["transmissibility"] == pytest.approx(0.8, abs=0.006)
    assert np.ptp(inputs["recovery"]) > 0.0019
    assert np.quantile(inputs["cut"], [0.1, 0.9]) == pytest.approx([0.1, 0.9], abs=0.002)
    start = found.tables()["trajectories"].query("time == 0 and name == 'prevalence'")
    assert start["estimate"].to_numpy() == pytest.approx(0.8, abs=0.001)


def test_a_field_estimate_keeps_its_ties_through_the_fit(study, write):
    rows = ["id,date,result"]
    for person, pair in enumerate(["00"] * 60 + ["01"] * 30 + ["10"] * 25 + ["11"] * 45):
        rows += [f"{person},2020-01-01,{pair[0]}", f"{person},2020-03-31,{pair[1]}"]
    write("cohort.csv", "\n".join(rows))
    more = (
        '[estimate.cohort]\nkind = "transitions"\nfile = "cohort.csv"\n'
        'gives = { recovery = "recovery", force = "incidence" }\n'
        '[measures.x]\nset = { transmissibility = "force" }'
    )
    loaded = load_study(study(SURVEYS, more=more))
    prior = check_sections(loaded)[1]["calibrate"].problem.prior
    assert prior.names == ("transmissibility", "recovery", "force")
    joint = loaded.surveys[0].draws(5000, np.random.default_rng(1))
    drawn = prior.values(prior.draw(5000, np.random.default_rng(2)))[:, 1:]
    assert spearmanr(drawn)[0] == pytest.approx(spearmanr(*joint.values())[0], abs=0.05)
    assert spearmanr(drawn)[0] > 0.4


def test_a_past_measure_is_fitted_and_the_programmes_go_on_from_the_past(study):
    """Nets from 2012 cut transmission, from equilibrium. The period begins in 2015."""

    def truth(year):
        return prevalence(np.maximum(year - 2012, 0) * 365.25, 0.8, alpha=ALPHA * 0.22)

    years = np.array([2010, 2011, 2012.5, 2013, 2014, 2016, 2019])
    data = {"year": years, "sick": np.round(20_000 * truth(years)), "n": 20_000}
    more = (
        '[period]\nstart = 2015\nlength = "2 years"\nevery = "1 year"\nfrom = "equilibrium"\n'
        '[measures.nets]\nmultiply = { transmissibility = "effect" }\nstart = 2012\nalways = true'
    )
    parameters = f"{RANGE}\neffect = {{ low = 0.1, high = 1 }}"
    path = study(
        data, SHARES.replace("day", "year"), parameters, '"transmissibility", "effect"', more
    )
    tables = results(path).tables()
    assert row(tables, "calibration", "effect").best == pytest.approx(0.22, rel=0.005)
    trajectory = tables["trajectories"].set_index(["name", "time"])["estimate"]
    assert trajectory["prevalence"].to_numpy() == pytest.approx(
        truth(np.arange(2015, 2018)), rel=0.01
    )
    assert trajectory["cases", 2015] == 0


def test_two_series_settle_what_one_cannot(study, write):
    """At equilibrium prevalence gives τ/α, and τ I new cases a day give τ."""
    write("cases.csv", "week,new\n" + "".join(f"{week},28\n" for week in range(1, 41)))
    cases = (
        'file = "cases.csv", time = "week", output = "cases", count = "new", likelihood = "Poisson"'
    )
    one = {
        "data": surveys([0], np.array([0.8])),
        "parameters": f"{RANGE}\nrecovery = {{ low = 0.002, high = 0.01 }}",
        "fit": '"transmissibility", "recovery"',
        "more": 'from = "equilibrium"\nsteps = 20',
    }
    assert (
        "only transmissibility / recovery" in results(study(**one)).found["calibrate"].warnings[-1]
    )
    found = results(study(observe=f"{SHARES} }}, {{ {cases}", **one)).found["calibrate"].found
    assert found.best == pytest.approx({"transmissibility": ALPHA, "recovery": TAU}, rel=1e-3)
    assert found.identifiability.confounded_sets == ()


def test_later_observations_are_predicted_beside_the_last_value(study, tmp_path):
    found = endemica.run(study(SURVEYS, more="until = 250"), out=tmp_path / "out")
    assert list(found["fit"]["fitted"]) == [True] * 5 + [False] * 5
    naive = 1 - 5 * SURVEYS["sick"][4] / SURVEYS["sick"][5:].sum()
    assert f"against {naive:.0%} for carrying" in found.report.read_text(encoding="utf-8")


def test_vavoua_meets_the_papers_series_and_its_three_bites():
    vavoua = load_study("vavoua")
    context, plans = check_sections(vavoua)
    fitted = fit_study(context, plans["calibrate"])
    (met,) = fitted.found.predictive_checks
    assert np.round(100 * met.observed, 1).tolist() == [0, 0.6, 1.1, 4.7, 8.1]
    assert met.inside.all()
    bites = row(fitted.tables(), "calibration", "bites")
    assert bites.low < 3 < bites.high
    assert fitted.warnings == ()


def test_india_is_met_by_the_manuals_study(public_data, write):
    manual = (Path(__file__).parents[2] / "docs" / "calibration.md").read_text(encoding="utf-8")
    path = public_data / "planning" / "who_tb_burden.csv"
    text = re.search(r"```toml file=india.toml\n(.*?)```", manual, re.DOTALL)[1]
    tables = results(write("india.toml", text.replace(path.name, path.as_posix()))).tables()
    who = pd.read_csv(path).query("iso3 == 'IND'").reset_index()
    trajectory = tables["trajectories"].query("name == 'incidence'").reset_index()["estimate"]
    assert (trajectory / who["e_inc_100k"] - 1).abs().mean() < 0.03
    assert trajectory.between(who["e_inc_100k_lo"], who["e_inc_100k_hi"]).all()
