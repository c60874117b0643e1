"""The stated false-alarm rate against simulated series that have no epidemic."""

import numpy as np
import pytest
from scipy import stats

import endemica
from endemica.surveillance.methods.false_alarms import chance_in_run
from endemica.surveillance.methods.registry import METHODS


@pytest.fixture(scope="module")
def quiet(series):
    return series(11, areas=60, correlation=0.5)


def rates(data, **options):
    areas = endemica.watch(data, table="areas", **options)
    return areas["false_alarms"].mean(), areas["alarms"].sum() / areas["judged"].sum()


@pytest.mark.parametrize("method", METHODS)
def test_one_percent_asked_is_between_a_half_and_two(quiet, method):
    assert 0.005 <= rates(quiet, method=method, false_alarms=0.01)[1] <= 0.02


@pytest.mark.parametrize("method", ["serfling", "who", "farrington", "mean-2sd", "c-sum"])
def test_the_stated_rate_is_the_one_found(quiet, method):
    stated, found = rates(quiet, method=method)
    assert stated == pytest.approx(found, rel=0.2)
    assert found > 10 * 0.05**2


def test_the_rate_holds_for_small_skewed_counts(quiet):
    counts = np.random.default_rng(2).negative_binomial(3, 0.5, len(quiet))
    found = rates(quiet.assign(deaths=counts), method="serfling", false_alarms="1%")[1]
    assert 0.005 <= found <= 0.02


def test_the_rate_holds_for_percentages(quiet):
    shares = quiet.assign(percent=quiet["deaths"] / 97).drop(columns="deaths")
    assert 0.005 <= rates(shares, false_alarms=0.01)[1] <= 0.02


@pytest.mark.parametrize("rho", [0, 0.5, 0.82])
def test_the_chance_of_a_run_is_that_of_three_normal_weeks(rho):
    def all_above(weeks):
        covariance = rho ** np.abs(np.subtract.outer(range(weeks), range(weeks)))
        return stats.multivariate_normal(cov=covariance, seed=1).cdf([-1.65] * weeks)

    found = chance_in_run(np.array([1.65]), np.array([rho]))[0]
    assert found == pytest.approx(2 * all_above(2) - all_above(3), rel=0.01)
