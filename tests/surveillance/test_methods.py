"""Each threshold against its definition, worked out another way."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import endemica
from endemica.surveillance.methods.farrington import negative_binomial_quantile
from endemica.surveillance.methods.registry import METHODS

LIMITS = ["expected", "threshold"]


def waves(t):
    angle = 2 * np.pi * t / 52
    return np.column_stack([t**0, t, *(f(k * angle) for k in (1, 2) for f in (np.cos, np.sin))])


@pytest.mark.parametrize(
    ("period", "years"), [("2016-W36", (2010, 2014)), ("2016-W37", (2011, 2015))]
)
def test_serfling_is_the_notes_formula_refitted_from_week_37(series, period, years):
    frame = endemica.watch(series(), cycle=52, epidemics="listed", exclude="2013-W01..2013-W09")
    t, year = np.arange(len(frame), dtype=float), frame["period"].str[:4].astype(int)
    used = year.between(*years) & ~frame["period"].between("2013-W01", "2013-W09")
    fit, squares = np.linalg.lstsq(waves(t[used]), frame["observed"][used])[:2]
    row = frame.query("period == @period")
    expected = (waves(t[row.index]) @ fit)[0]
    threshold = expected + 1.65 * np.sqrt(squares[0] / (used.sum() - 6))
    assert row[LIMITS].iloc[0].tolist() == pytest.approx([expected, threshold])


def test_serfling_finds_the_epidemics_to_leave_out(series):
    quiet, ill = series(), series()
    for start in (105, 209, 262):
        ill.loc[start : start + 7, "deaths"] += 400
    truth, found = (endemica.watch(each)["threshold"][-52:] for each in (quiet, ill))
    blind = endemica.watch(ill, epidemics="listed")["threshold"][-52:]
    assert abs(found - truth).max() < 10 < 50 < (blind - truth).min()


def test_who_gives_the_low_years_curve_and_that_of_all_years(series):
    data = series(12)
    bad_winter = (data["date"].dt.month == 2) & (data["date"].dt.year % 2 == 0)
    data.loc[bad_winter, "deaths"] += 400
    frame = endemica.watch(data, method="who").query("'2021-W05' <= period <= '2021-W08'")
    truth = 600 + 80 * np.cos(2 * np.pi * frame["start"].dt.day_of_year / 365.25)
    assert frame["expected"].to_numpy() == pytest.approx(truth, abs=20)
    assert (frame["expected_all_years"] - frame["expected"]).min() > 50


def test_farrington_is_a_quasi_poisson_regression(series):
    """For a week whose four anniversaries are 52, 104, 157 and 209 weeks back."""
    data = series(5, seed=3)
    data.loc[100:102, "deaths"] += 300
    now = len(data) - 1
    levels = []
    for gap in (45, 46, 45, 45):
        sizes = [len(part) for part in np.array_split(np.arange(gap), 9)]
        levels += [0] * 7 + np.repeat(np.arange(1, 10), sizes).tolist()
    t = np.arange(-212, -26)
    x = np.column_stack([np.eye(10)[levels[: len(t)]], t])
    y, prior = data["deaths"].to_numpy()[now + t], np.ones(len(t))
    for _fit in range(2):
        mean = y.copy()
        for _step in range(10):
            inverse = np.linalg.inv(x.T * (prior * mean) @ x)
            beta = inverse @ (x.T * (prior * mean)) @ (np.log(mean) + y / mean - 1)
            mean = np.exp(x @ beta)
        phi = (prior * (y - mean) ** 2 / mean).sum() / (len(y) - 11)
        leverage = np.diag(x @ inverse @ x.T) * prior * mean
        s = 1.5 * (y ** (2 / 3) * mean ** (-1 / 6) - mean**0.5) / np.sqrt(phi * (1 - leverage))
        prior = np.where(s > 2.58, s**-2.0, 1)
        prior *= len(y) / prior.sum()
    expected = np.exp(beta[0])
    threshold = stats.nbinom.ppf(0.95, expected / (phi - 1), 1 / phi)
    found = endemica.watch(data, method="farrington")[LIMITS].iloc[-1]
    assert found.tolist() == pytest.approx([expected, threshold])


def test_farrington_needs_five_cases_in_four_weeks(series):
    data = series(5).assign(deaths=lambda frame: (frame.index % 9 == 0) * 1.0)
    data.loc[len(data) - 4 :, "deaths"] = [0, 0, 0, 4]
    few = endemica.watch(data, method="farrington").iloc[-1]
    assert (few["alarm"], few["reason"]) == (False, "too few cases")
    data.loc[len(data) - 1, "deaths"] = 5
    assert endemica.watch(data, method="farrington")["alarm"].iloc[-1]


def test_a_wild_figure_never_puts_farringtons_threshold_below_its_mean(series):
    data = series(9).assign(deaths=lambda frame: frame["deaths"] // 200)
    data.loc[240, "deaths"] = 1e7
    frame = endemica.watch(data, method="farrington").dropna(subset="threshold")
    assert (frame["threshold"] > frame["expected"] - 1).all()


@given(st.floats(0.001, 1e6), st.floats(1.001, 300))
def test_the_negative_binomial_quantile_is_scipys(mean, dispersion):
    found = negative_binomial_quantile(0.95, np.array([mean, mean]), np.array([dispersion, 1]))
    theirs = stats.nbinom.ppf(0.95, mean / (dispersion - 1), 1 / dispersion)
    assert found.tolist() == [theirs, stats.poisson.ppf(0.95, mean)]


@pytest.mark.parametrize(("method", "skipped"), [("ears-c1", 1), ("ears-c2", 3)])
def test_ears(series, method, skipped):
    frame = endemica.watch(series(1), method=method)
    before = frame["observed"].shift(skipped).rolling(7)
    threshold = before.mean() + stats.norm.isf(0.001) * before.std()
    assert frame["threshold"].to_numpy() == pytest.approx(threshold, nan_ok=True)


def test_the_malaria_thresholds(series):
    data = series(6, monthly=True)
    years = data["deaths"].to_numpy().reshape(6, 12)[:5]
    june = years[:, 5]
    for method, threshold in {
        "mean-2sd": june.mean() + 2 * june.std(ddof=1),
        "quartile": np.sort(june)[-2],
        "c-sum": years[:, 4:7].mean(),
    }.items():
        frame = endemica.watch(data, method=method).set_index("period")
        assert frame.loc["2015-06", "threshold"] == pytest.approx(threshold), method
        assert frame.loc[:"2014-12", "alarm"].isna().all()


@pytest.mark.parametrize("false_alarms", [None, 0.02])
@pytest.mark.parametrize("method", METHODS)
def test_no_threshold_uses_its_own_period_or_a_later_one(series, method, false_alarms):
    """Cutting the file, or changing it from a week on, leaves every threshold up to that week."""
    options = {"method": method, "false_alarms": false_alarms, "exclude": "2012-W10..2012-W30"}
    data = series(10, correlation=0.5)
    data.loc[[50, 300, 301, 400], "deaths"] = np.nan
    whole = endemica.watch(data, **options)
    # Mid-year, the first week of a year, and each side of the refit.
    for period in ("2017-W20", "2018-W01", "2018-W36", "2018-W37"):
        week = whole["period"].tolist().index(period)
        changed = data.assign(deaths=data["deaths"].mask(data.index >= week, 5000))
        for other in (changed, changed[: week + 1]):
            found = endemica.watch(other, **options)[LIMITS][: week + 1]
            assert found["threshold"].notna().iloc[-1]
            pd.testing.assert_frame_equal(found, whole[LIMITS][: week + 1], rtol=1e-9)


@pytest.mark.parametrize("method", ["serfling", "farrington", "mean-2sd"])
def test_a_pandemic_can_be_left_out_and_is_still_judged(series, method):
    data = series(10)
    truth = endemica.watch(data, method=method)["expected"][-52:]
    data.loc[data["date"].between("2017-01-09", "2017-12-20"), "deaths"] *= 2
    frame = endemica.watch(data, method=method, exclude="2017")
    assert abs(frame["expected"][-52:] - truth).mean() < 15
    assert frame.query("'2017-W02' <= period <= '2017-W50'")["alarm"].all()
