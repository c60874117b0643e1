"""Fitting plain functions, whose posteriors are known in closed form or by quadrature."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from endemica.analysis.calibration.coordinates import Coordinates, fit_transport
from endemica.analysis.calibration.fit import calibrate
from endemica.analysis.calibration.identifiability import ConfoundedSet, Identifiability, Limit
from endemica.analysis.calibration.likelihoods import (
    Binomial,
    NegativeBinomial,
    Normal,
    Poisson,
    with_intervals,
    with_unknown_error,
)
from endemica.analysis.calibration.prior import combined, independent, sampled
from endemica.analysis.calibration.problem import Observations, Problem
from endemica.analysis.calibration.sampler import assess
from endemica.common.message import EndemicaError

T = np.arange(1.0, 21.0)
ONES = np.ones(20)
SIX = Poisson(np.random.default_rng(0).poisson(600 * T).astype(float), ONES)
NO_DOUBTS = Identifiability((), (), (), ())


def between(low, high):
    return lambda u: low + (high - low) * u


def fit(prior, function, likelihood, fitted=None, steps=600, seed=1, used=None):
    prior = independent(prior) if isinstance(prior, dict) else prior
    series = Observations(
        likelihood, np.ones(len(likelihood.observed), bool) if used is None else used
    )

    def predict(values):
        return [function(**{name: x[:, None] for name, x in values.items()})]

    problem = Problem(prior, fitted or prior.names, (series,), predict)
    return calibrate(problem, 4000, steps, np.random.default_rng(seed))


def distance(draws, law):
    return stats.kstest(draws, law.cdf).statistic


def test_a_share_has_its_beta_posterior_and_its_plain_best_fit():
    found = fit({"p": between(0, 1)}, lambda p: p, Binomial(np.array([3.0]), np.array([40.0])))
    assert distance(found.draws["p"], stats.beta(4, 38)) < 0.035
    assert found.best["p"] == pytest.approx(3 / 40, rel=1e-3)
    assert found.convergence.reached
    assert found.identifiability == NO_DOUBTS


def test_a_rate_has_its_gamma_posterior():
    counts = Poisson(np.array([4.0, 9.0]), np.array([1.0, 3.0]))
    found = fit({"r": stats.gamma(2).ppf}, lambda r: r * np.ones(2), counts)
    assert distance(found.draws["r"], stats.gamma(2 + 13, scale=1 / (1 + 4))) < 0.035


def test_a_parameter_carried_along_widens_the_fitted_one():
    prior = {"a": between(-50, 50), "b": stats.norm(1, 2).ppf}
    found = fit(prior, lambda a, b: a + b, Normal(np.array([5.0]), np.array([1.0])), fitted=("a",))
    assert distance(found.draws["a"], stats.norm(4, np.sqrt(5))) < 0.035
    assert distance(found.draws["b"], stats.norm(1, 2)) < 0.035
    assert np.std(found.draws["a"] + found.draws["b"]) == pytest.approx(1, rel=0.06)
    assert found.identifiability == NO_DOUBTS


def test_a_prior_from_joint_draws_keeps_their_correlation():
    a, b = np.random.default_rng(3).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], 40_000).T
    prior = combined([independent({}), sampled({"a": a, "b": b})])
    found = fit(prior, lambda a, b: a, Normal(np.array([1.0]), np.array([1.0])), fitted=("a",))
    assert distance(found.draws["b"], stats.norm(0.4, np.sqrt(1 - 0.64 / 2))) < 0.035


def test_a_product_is_unidentifiable_and_its_whole_ridge_is_drawn():
    found = fit({"a": between(1, 5), "b": between(1, 5)}, lambda a, b: 100 * a * b * T, SIX)
    assert found.identifiability == Identifiability(
        (ConfoundedSet(("a", "b"), (1, 1)),), (), (), ()
    )
    # Along a b = 6, the density of a is 1/a between 6/5 and 5.
    assert distance(found.draws["a"], stats.loguniform(1.2, 5)) < 0.04


@pytest.mark.parametrize(
    ("function", "confounded", "uninformed"),
    [
        (lambda a, b, c: 300 * a / b * T**c, ConfoundedSet(("a", "b"), (1, -1)), ()),
        (lambda a, b, c: 100 * (a + b) * T, ConfoundedSet(("a", "b"), None), ("c",)),
        (lambda a, b, c: 100 * a * b * c * T, ConfoundedSet(("a", "b", "c"), (1, 1, 1)), ()),
    ],
)
def test_other_tangles(function, confounded, uninformed):
    prior = {"a": between(1, 5), "b": between(1, 5), "c": between(0.5, 2)}
    identifiability = fit(prior, function, SIX, steps=40).identifiability
    assert (identifiability.confounded_sets, identifiability.uninformed) == (
        (confounded,),
        uninformed,
    )


def test_correlated_parameters_that_are_both_well_known_raise_no_doubt():
    found = fit({"a": between(1, 10), "b": between(0, 2)}, lambda a, b: 100 * a * T**b, SIX)
    assert np.corrcoef(found.draws["a"], found.draws["b"])[0, 1] < -0.95
    assert found.identifiability == NO_DOUBTS
    assert found.optimum.agreeing == found.optimum.starts


@pytest.mark.parametrize(
    ("prior", "limits"),
    [
        (between(1, 5), (Limit("a", "high", 5.0),)),
        (between(6.02, 9), (Limit("a", "low", 6.02),)),
        (stats.norm(3, 0.5).ppf, (Limit("a", "high", None),)),
        (between(0, 10_000), ()),
    ],
)
def test_limits(prior, limits):
    assert fit({"a": prior}, lambda a: 100 * a * T, SIX).identifiability.limits == limits


def test_two_peaks_are_both_drawn_in_proportion():
    found = fit({"a": stats.norm(0.5, 2).ppf}, lambda a: 100 * a**2 * T, SIX)
    assert found.identifiability.split == ("a",)
    odds = stats.norm(0.5, 2).pdf(6**0.5) / stats.norm(0.5, 2).pdf(-(6**0.5))
    assert np.mean(found.draws["a"] > 0) == pytest.approx(odds / (1 + odds), abs=0.04)


def test_a_wrong_model_is_too_far_or_of_the_wrong_shape():
    flat = fit({"a": between(1, 10_000)}, lambda a: a * ONES, SIX).predictive_checks[0]
    assert flat.too_far
    assert flat.inside.sum() < 3
    # A fitted dispersion hides the distance, but not the long runs on one side.
    loose = fit({"a": between(1, 10_000)}, lambda a: a * ONES, NegativeBinomial(SIX.count, ONES))
    assert not loose.predictive_checks[0].too_far
    assert loose.predictive_checks[0].wrong_shape
    right = fit({"a": between(1, 1000)}, lambda a: a * T, SIX).predictive_checks[0]
    assert not (right.too_far or right.wrong_shape or right.too_close)


def test_the_dispersion_is_recovered():
    counts = np.random.default_rng(5).negative_binomial(4, 4 / 54, 200).astype(float)
    found = fit(
        {"a": between(1, 99)}, lambda a: a + 0 * counts, NegativeBinomial(counts, counts**0)
    )
    _median, low, high = found.predictive_checks[0].scatter
    assert 0.4 < low < 0.5 < high < 0.6


def test_observations_held_out_do_not_move_the_fit():
    wild = Poisson(np.where(T > 10, 0, SIX.count), ONES)
    found = fit({"a": between(1, 1000)}, lambda a: a * T, wild, used=T <= 10)
    assert found.best["a"] == pytest.approx(SIX.count[:10].sum() / 55, rel=1e-4)
    assert not found.predictive_checks[0].inside[10:].any()


def test_runs_that_fail_are_left_out_and_a_model_that_never_runs_is_refused():
    share = Binomial(np.array([5.0]), np.array([10.0]))
    found = fit({"p": between(0, 1)}, lambda p: np.where(p < 0.5, np.nan, p), share)
    assert found.draws["p"].min() >= 0.5
    with pytest.raises(EndemicaError, match="1024 of 1024 runs"):
        fit({"p": between(0, 1)}, lambda p: p * np.nan, share)


def test_too_few_steps_do_not_converge():
    prior = {"a": between(1, 5), "b": between(1, 5)}
    found = fit(prior, lambda a, b: 33 * (a**2 + np.exp(b)) * T, SIX, steps=20)
    assert (found.convergence.steps, found.convergence.reached) == (20, False)


def test_the_effective_size_of_an_autoregression_and_a_stuck_walker():
    paths = np.random.default_rng(2).standard_normal((1000, 32, 1))
    for step in range(1, 1000):
        paths[step] = 0.6 * paths[step - 1] + 0.8 * paths[step]
    assert assess(paths, 1000).effective[0] == pytest.approx(32_000 * 0.4 / 1.6, rel=0.12)
    assert assess(paths, 1000).reached
    paths[:, 0] = 9
    assert not assess(paths, 1000).reached


@given(st.integers(0, 500), st.integers(1, 500), st.floats(0.001, 0.999), st.floats(0.1, 50))
def test_the_densities_are_scipys(count, others, share, k):
    y, n, expected = np.array([count * 1.0]), np.array([count + others * 1.0]), np.array([[share]])
    scatter, mean = np.array([[k**-0.5]]), share * n[0]
    for likelihood, right in (
        (Binomial(y, n), stats.binom.logpmf(count, n[0], share)),
        (Poisson(y, n), stats.poisson.logpmf(count, mean)),
        (NegativeBinomial(y, n, k), stats.nbinom.logpmf(count, k, k / (k + mean))),
        (NegativeBinomial(y, n), stats.nbinom.logpmf(count, k, k / (k + mean))),
        (Normal(y, n), stats.norm.logpdf(count, share, n[0])),
        (with_unknown_error(n), stats.norm.logpdf(np.log(n[0]), np.log(share), k**-0.5)),
    ):
        assert likelihood.log_density(expected, scatter)[0, 0] == pytest.approx(right, abs=1e-7)


@pytest.mark.parametrize(
    ("low", "estimate", "high", "scale"),
    [(8, 10, 12, "linear"), (5, 10, 20, "log"), (4, 16, 36, "root"), (0.5, 0.9, 81 / 82, "logit")],
)
def test_an_interval_is_met_on_the_scale_that_makes_it_symmetric(low, estimate, high, scale):
    likelihood = with_intervals(*np.array([[estimate], [low], [high]], dtype=float))
    assert likelihood.scale == scale
    ends = likelihood.residuals(likelihood.observed, np.array([[low], [high]]), None)
    assert ends.ravel() == pytest.approx([1.96, -1.96], abs=1e-3)


@given(st.sampled_from(["score", "log", "value"]), st.floats(-4, 4))
def test_coordinates_go_there_and_back_with_the_right_stretch(kind, score):
    coordinates = Coordinates(independent({"a": stats.gamma(3).ppf}), (kind,))
    scores = np.array([[score - 0.01], [score], [score + 0.01]])
    places = coordinates.of(scores)
    assert coordinates.scores(places) == pytest.approx(scores, abs=1e-9)
    slope = (places[2, 0] - places[0, 0]) / 0.02
    assert np.exp(coordinates.log_jacobian(scores)[1]) == pytest.approx(slope, rel=0.01)


def test_a_thin_bent_ridge_converges_to_its_posterior_by_quadrature():
    prior = {"a": between(1, 5), "b": between(1, 5)}
    found = fit(prior, lambda a, b: 100 / 3 * (a**2 + np.exp(b)) * T, SIX)
    assert found.convergence.reached
    # On a² + exp(b) = c, the density of a is 1/(c - a²), up to where b = 1.
    c = 0.03 * SIX.count.sum() / T.sum()
    ends = np.arctanh(np.array([1, np.sqrt(c - np.e)]) / np.sqrt(c))
    assert (
        distance(np.arctanh(found.draws["a"] / np.sqrt(c)), stats.uniform(ends[0], np.ptp(ends)))
        < 0.04
    )
    assert found.central["a"] ** 2 + np.exp(found.central["b"]) == pytest.approx(c, rel=0.01)


@given(st.integers(0, 1000))
def test_a_bend_is_undone_and_stretches_volumes_evenly(seed):
    x, y, z = np.random.default_rng(seed).standard_normal((3, 200))
    places = np.c_[x, x + 0.2 * x**2 + 0.01 * y, x + 0.1 * x**3 + 0.01 * z]
    bend = fit_transport(places)
    assert bend.curves
    assert bend.inverse(bend.forward(places)) == pytest.approx(places, abs=1e-9)
    steps = 1e-6 * np.eye(3)
    volumes = [np.linalg.det(bend.forward(p + steps) - bend.forward(p - steps)) for p in places[:5]]
    assert np.array(volumes) / volumes[0] == pytest.approx(1, rel=1e-4)
