import numpy as np
import pytest

from endemica.analysis.sensitivity.indices import sobol, tornado


def evenly(low, high, count=4000):
    return low + (high - low) * (np.random.default_rng(0).permutation(count) + 0.5) / count


def ishigami(x):
    return np.sin(x["a"]) * (1 + 0.1 * x["c"] ** 4) + 7 * np.sin(x["b"]) ** 2


@pytest.fixture
def ridge():
    """Two inputs whose sum is nearly known, as after a fit, and a third."""
    rng = np.random.default_rng(2)
    a, noise, c = rng.normal(size=(3, 20_000))
    return [{"a": 10 * a, "b": noise - 10 * a}, {"c": 2 * c}]


def test_sobol_indices_of_the_ishigami_function():
    v1, v2, v13 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    variance = v1 + v2 + v13
    exact = {"a": (v1, v1 + v13), "b": (v2, v2), "c": (0, v13)}
    groups = [{name: evenly(-np.pi, np.pi)} for name in "abc"]
    shares = sobol(ishigami, groups, 2**16, np.random.default_rng(1))
    assert [share.names for share in shares] == [("a",), ("b",), ("c",)]
    for share in shares:
        first, total = np.array(exact[share.names[0]]) / variance
        assert (share.first, share.total) == pytest.approx((first, total), abs=0.002)
        assert abs(share.first - first) < share.first_margin < 0.02


def test_inputs_drawn_together_stay_together(ridge):
    shares = sobol(lambda x: x["a"] + x["b"] + x["c"], ridge, 4096, np.random.default_rng(1))
    assert {share.names: share.total for share in shares} == pytest.approx(
        {("a", "b"): 0.2, ("c",): 0.8}, abs=0.02
    )


def test_shares_within_a_group_overlap():
    a, noise = np.random.default_rng(5).normal(size=(2, 20_000))
    group = {"a": a, "b": 0.6 * a + 0.8 * noise}
    (share,) = sobol(lambda x: x["a"], [group], 4096, np.random.default_rng(1))
    assert share.within == pytest.approx({"a": 1, "b": 0.36}, abs=0.02)


def test_a_lone_input_explains_everything():
    (share,) = sobol(lambda x: x["a"] ** 2, [{"a": evenly(0, 1)}], 500, np.random.default_rng(1))
    assert (share.first, share.total) == pytest.approx((1, 1), abs=0.02)


@pytest.mark.parametrize("result", [lambda a: 0 * a + 3, lambda a: np.where(a > 0.9, np.nan, a)])
def test_no_indices_for_a_constant_or_failed_result(result):
    assert (
        sobol(lambda x: result(x["a"]), [{"a": evenly(0, 1)}], 64, np.random.default_rng(1)) == []
    )


def test_a_tornado_moves_one_input_at_a_time():
    groups = [{"a": evenly(0, 1)}, {"b": evenly(0, 1)}]
    central, (b, a) = tornado(lambda x: x["a"] - 3 * x["b"], groups)
    assert central == pytest.approx(-1)
    assert (b.name, b.low, b.high) == ("b", *[pytest.approx(x, abs=1e-3) for x in (0.025, 0.975)])
    assert (b.at_low, b.at_high) == pytest.approx((0.425, -2.425), abs=1e-3)
    assert a.width == pytest.approx(0.95, abs=1e-3)


def test_a_tornado_keeps_to_the_ridge_of_a_posterior(ridge):
    swings = tornado(lambda x: x["a"] + x["b"] + x["c"], ridge)[1]
    assert swings[0].name == "c"
    assert max(swing.width for swing in swings[1:]) < 1
