import numpy as np
import pytest

from endemica import EndemicaError
from endemica.analysis.sensitivity.surface import fit_surface, jackknife

RANGES = {"a": (1.0, 3.0), "b": (-2.0, 2.0), "idle": (0.0, 1.0)}


def fit(response, terms=6, seed=1):
    return fit_surface(response, RANGES, 128, terms, np.random.default_rng(seed))


def test_a_quadratic_is_recovered_with_no_spare_term():
    # With a = 2 + x and b = 2 y, 3 a + a b − b² is 6 + 3 x + 4 y + 2 x y − 4 y².
    surface = fit(lambda x: 3 * x["a"] + x["a"] * x["b"] - x["b"] ** 2)
    assert dict(zip(surface.terms, surface.coefficients, strict=True)) == pytest.approx(
        {(): 6, (0,): 3, (1,): 4, (0, 1): 2, (1, 1): -4}
    )
    assert surface.worst_error < 1e-9


def test_an_exponential_is_fitted_by_its_logarithm():
    surface = fit(lambda x: np.exp(x["a"] + x["b"]))
    assert surface.logarithmic
    assert surface.coefficients == pytest.approx([2, 1, 2])


def test_the_held_out_error_is_what_the_formula_leaves_out():
    # The best line through y³ on (−1, 1) is 3y/5, and leaves a variance of 4/175.
    surface = fit(lambda x: (x["b"] / 2) ** 3, terms=1)
    assert surface.coefficients[1] == pytest.approx(0.6, abs=0.005)
    assert surface.error == pytest.approx((4 / 175) ** 0.5, rel=0.15)


def test_the_jackknife_equals_refitting_without_each_run():
    rng = np.random.default_rng(3)
    columns, results = rng.normal(size=(20, 3)), rng.normal(size=20)
    refits = np.array(
        [np.linalg.lstsq(np.delete(columns, i, 0), np.delete(results, i))[0] for i in range(20)]
    )
    assert jackknife(columns, results)[1] == pytest.approx(np.sqrt(19 * refits.var(axis=0)))


def test_jackknife_intervals_cover_a_noisy_slope():
    noise = np.random.default_rng(4)
    fits = [fit(lambda x: x["b"] + noise.normal(size=128), 1, seed) for seed in range(200)]
    assert 0.9 <= np.mean([abs(x.coefficients[1] - 2) < x.margins[1] for x in fits]) <= 0.99


@pytest.mark.parametrize(("factor", "words"), [(0, "the same everywhere"), (np.nan, "be solved")])
def test_a_flat_or_failed_response_is_refused(factor, words):
    with pytest.raises(EndemicaError, match=words):
        fit(lambda x: factor * x["a"])
