import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.linalg import expm
from scipy.optimize import minimize, minimize_scalar

import endemica
from endemica import EndemicaError
from endemica.field.fit import fit_field
from endemica.options.estimate import EstimateOptions

KIND = "transitions"
COUNTS = "negative,turned_positive,positive,turned_negative\n"
# Carnevale et al., table III, by period: h, its error, r, its error.
TABLE_III = {
    "2": (0.035, 0.094, 0.078, 0.216),
    "4": (0.009, 0.006, 0.027, 0.016),
    "6": (0.011, 0.006, 0.011, 0.012),
    "7": (0.010, 0.006, 0.022, 0.014),
    "8": (0.020, 0.017, 0.046, 0.044),
    "10": (0.012, 0.007, 0.012, 0.013),
    "11": (0.009, 0.008, 0.045, 0.030),
    "16": (0.012, 0.010, 0.017, 0.018),
}
# Ten people at two visits: 1 of 6 negatives and 1 of 4 positives change.
HISTORIES = ["01", "00", "00", "00", "00", "00", "10", "11", "11", "11"]


def bekessy(alpha, beta, days):
    return [
        -share * math.log(1 - alpha - beta) / ((alpha + beta) * days) for share in (alpha, beta)
    ]


def visits(header="id,date,result", when=("2020-04-15", "2020-05-15"), words=("0", "1")):
    rows = (
        f"{person},{time},{words[int(state)]}"
        for person, history in enumerate(HISTORIES, 1)
        for time, state in zip(when, history, strict=True)
    )
    return "\n".join([header, *rows, ""])


def test_table_iii_month_by_month(djoumouna):
    frame = endemica.estimate(KIND, djoumouna / "transitions.csv", method="monthly")
    found = {
        period: rows[["estimate", "standard_error"]].to_numpy().ravel()
        for period, rows in frame.groupby("period")
    }
    for period, printed in TABLE_III.items():
        assert found[period] == approx(printed, abs=1e-3)
    assert found["17"][:3] == approx([0.016, 0.009, 0], abs=1e-3)
    assert found[""] == approx([0.015, 0.011, 0.032, 0.028], abs=5e-4)
    assert sum(np.isnan(row[0]) for row in found.values()) == 8
    assert "0.0253" in frame.attrs["notes"][-1]


def test_table_iii_as_one_likelihood(rates, djoumouna):
    found = rates(KIND, djoumouna / "transitions.csv")
    assert list(found.estimate) == approx([0.0253, 0.0654], abs=5e-5)
    assert list(found.high) == [math.inf, math.inf]
    assert "no upper limit" in rates.said


def test_navrongo(public_data):
    (fit,) = fit_field(EstimateOptions(KIND, public_data / "surveys" / "navrongo_cohort.csv"))
    assert [each.value for each in fit.estimates] == approx([0.00820, 0.01054], abs=5e-6)
    assert "1,945 pairs" in fit.method


@settings(max_examples=15)
@given(st.integers(1, 45), st.integers(1, 45), st.floats(1, 400))
def test_one_period_gives_the_closed_form(gained, lost, days):
    frame = pd.DataFrame([[100, gained, 100, lost]], columns=COUNTS.strip().split(","))
    for method in ("pooled", "monthly"):
        found = endemica.estimate(KIND, frame, days=days, method=method).estimate[:2]
        assert list(found) == approx(bekessy(gained / 100, lost / 100, days), rel=1e-5)


def test_uneven_gaps_agree_with_the_matrix_exponential(rates):
    rows = [(10, 80, 7, 60, 9), (35, 90, 20, 50, 15), (90, 70, 24, 40, 22)]

    def cost(log_h, log_r):
        h, r, total = math.exp(log_h), math.exp(log_r), 0
        for days, negative, gained, positive, lost in rows:
            moves = [[negative - gained, gained], [lost, positive - lost]]
            total -= (moves * np.log(expm(days * np.array([[-h, h], [r, -r]])))).sum()
        return total

    best = minimize(lambda x: cost(*x), [-4, -4], method="Nelder-Mead", tol=1e-9)
    found = rates(KIND, pd.DataFrame(rows, columns=["days", *COUNTS.strip().split(",")]))
    assert list(found.estimate) == approx(np.exp(best.x), rel=1e-5)
    for limit in found.loc["incidence", ["low", "high"]]:
        profile = minimize_scalar(lambda r, h=limit: cost(math.log(h), r), bounds=(-9, 0))
        assert 2 * (profile.fun - best.fun) == approx(3.8415, abs=1e-3)


@pytest.mark.parametrize("method", ["pooled", "monthly"])
def test_draws_are_joint_and_match_the_intervals(write, method):
    file = write("a.csv", COUNTS + "400,100,300,150\n")
    (fit,) = fit_field(EstimateOptions(KIND, file, days=30, method=method))
    drawn = fit.draws(40_000, np.random.default_rng(1))
    for name, values in drawn.items():
        assert np.quantile(values, [0.025, 0.975]) == approx([fit[name].low, fit[name].high], 0.02)
    assert np.corrcoef(drawn["incidence"], drawn["recovery"])[0, 1] > 0.5


def test_draws_on_an_endless_ridge_keep_the_prevalence(djoumouna):
    (fit,) = fit_field(EstimateOptions(KIND, djoumouna / "transitions.csv"))
    h, r = fit.draws(5000, np.random.default_rng(1)).values()
    assert np.isfinite(h + r).all()
    assert np.quantile(h / (h + r), [0.025, 0.975]) == approx([0.23, 0.33], abs=0.015)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (visits(), {}),
        (visits("Enfant,Date de visite,GE", ("15/04/2020", "15/05/2020"), ("Négatif", "POS")), {}),
        (visits(words=("-", "++")), {}),
        (visits(words=("N", "O")), {}),
        (visits(words=("FALSE", "TRUE")), {}),
        (visits(words=("neg", "P. falciparum")), {}),
        (visits("id,date,density", words=("0", "4400")), {}),
        (visits(when=("43936", "43966")), {}),
        (visits(when=("2020-04", "2020-05")), {}),
        (visits("id,day,result", ("0", "30")), {}),
        (visits("id,visit,result", ("1", "2")), {"days": "30"}),
        (visits("id,year,month,day,result", ("2020,4,1", "2020,5,1")), {}),
        (visits("a,b,c"), {"id": "a", "date": "b", "result": "c"}),
        (visits() + "1,2020-04-15,0\n1,2020-04-30,NA\n2,,1\n,2020-04-15,1\n", {}),
        ("mois;alpha;beta\nMai;1/6;1/4\n", {"days": 30}),
        ("N-+,N--,N+-,N++,jours\n1,5,1,3,30\n", {}),
        ("n_neg,neg_to_pos,n_pos,pos_to_neg,days\n6,1,4,1,30\n", {}),
    ],
    ids=lambda value: " ".join(value.split("\n")[:2]) if isinstance(value, str) else "",
)
def test_the_same_survey_however_it_is_written(rates, text, options):
    assert list(rates(KIND, text, **options).estimate) == approx(bekessy(1 / 6, 1 / 4, 30), 1e-5)


def test_order_is_free_and_groups_stand_apart(rates, write):
    near = pd.read_csv(write("a.csv", visits())).assign(village="near")
    far = near.replace({"2020-05-15": "2020-06-14", "near": "far"})
    both = pd.concat([near, far, far[:1].assign(village="lone")]).sample(frac=1, random_state=1)
    found = rates(KIND, both, by="village").estimate
    assert list(found["near"]) == approx(bekessy(1 / 6, 1 / 4, 30), 1e-5)
    assert list(found["far"]) == approx(bekessy(1 / 6, 1 / 4, 60), 1e-5)
    assert found["lone"].isna().all()


def test_visits_month_by_month(rates):
    found = rates(KIND, visits(), method="monthly")
    assert found.period["period_incidence"] == "2020-05"
    assert found.estimate["recovery"] == approx(bekessy(1 / 6, 1 / 4, 30)[1])


@pytest.mark.parametrize("row", ["50,30,50,30", "50,0,50,50", "50,50,50,0", "50,5,0,0"])
@pytest.mark.parametrize("days", [7, 30, 31])
def test_rates_the_visits_cannot_show_are_not_a_result(rates, row, days):
    assert rates(KIND, COUNTS + row, days=days).estimate.isna().all()
    assert "No estimate" in rates.said


def test_no_change_is_a_rate_of_zero_with_an_upper_limit(rates):
    found = rates(KIND, COUNTS + "50,0,50,0", days=30).loc["incidence"]
    assert (found.estimate, found.low) == (0, 0)
    assert found.high == approx(3.8415 / 2 / (50 * 30), 1e-3)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            visits() + "1,2020-04-15,1\n",
            {},
            "line 22: This person has the opposite result.* line 2",
        ),
        (visits() + "1,2020-06-15,maybe\n", {}, 'line 22: "maybe"'),
        (visits() + "1,1820-06-15,1\n", {}, "too far from the other visits"),
        (visits(words=("1", "2")), {}, "look like codes"),
        (visits("id,visit,result", ("1", "2")), {}, "Add --days"),
        (visits("id,year,month,result", ("2020,4", "2020,13")), {}, "no such date"),
        (visits(when=("01/04/2020", "01/05/2020")), {}, "--dates dmy"),
        (visits(), {"days": 30}, "these visits have dates"),
        ("id,date,result\n1,2020-01-01,1\n2,2020-02-01,0\n", {}, "Nobody has results on two"),
        (COUNTS + "5,6,5,1\n", {"days": 30}, 'more than "negative"'),
        (COUNTS + "5,1.5,5,1\n", {"days": 30}, "Write a count"),
        (COUNTS + "5,1,5,1\n", {}, "--days 30"),
        (COUNTS + "5,1,5,1\n", {"days": -3}, "above 0"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_bad_input(rates, text, options, message):
    with pytest.raises(EndemicaError, match=message):
        rates(KIND, text, **options)
