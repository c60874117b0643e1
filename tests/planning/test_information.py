import numpy as np
import pytest
from scipy.stats import norm, qmc

from endemica.planning.decision import partial_information, perfect_information


def loss(mean, sd):
    """E max(0, X) − max(0, E X) for a normal X."""
    z = abs(mean) / sd
    return sd * (norm.pdf(z) - z * norm.sf(z))


@pytest.fixture
def normals():
    return norm.ppf(qmc.Sobol(3, rng=1).random(4096)).T


def against_nothing(gain):
    return np.array([np.zeros_like(gain), gain])


def test_a_table_of_five_draws():
    # The second is best on average (13 against 12); knowing the draw gives 13.8.
    benefit = np.array([[9, 12, 14, 11, 14], [12, 10, 20, 10, 13]], dtype=float)
    assert perfect_information(benefit) == pytest.approx(0.8)


def test_normal_gains_match_the_loss_integral(normals):
    x, y, idle = normals
    benefit = against_nothing(1 + 3 * x + 4 * y)
    assert perfect_information(benefit) == pytest.approx(loss(1, 5), rel=0.005)
    assert partial_information(benefit, x) == pytest.approx(loss(1, 3), rel=0.01)
    assert partial_information(benefit, y) == pytest.approx(loss(1, 4), rel=0.01)
    assert partial_information(benefit, idle) == 0


def test_a_parameter_with_no_linear_effect(normals):
    x, y, _idle = normals
    # E max(0, x² − 1) = 2 φ(1).
    found = partial_information(against_nothing(x**2 - 1 + y), x)
    assert found == pytest.approx(2 * norm.pdf(1), rel=0.01)


def test_a_parameter_is_worth_what_it_tells_of_a_correlated_one(normals):
    x, y, _idle = normals
    found = partial_information(against_nothing(0.5 + 2 * x), 0.6 * x + 0.8 * y)
    assert found == pytest.approx(loss(0.5, 1.2), rel=0.01)


def test_nothing_is_worth_learning_if_the_choice_is_sure(normals):
    benefit = against_nothing(100 + normals[0])
    assert perfect_information(benefit) == 0
    assert partial_information(benefit, normals[0]) == 0


def test_a_parameter_with_two_values_or_one():
    coin = np.tile([0.0, 1.0], 50)
    assert partial_information(against_nothing(4 * coin - 1), coin) == pytest.approx(0.5)
    assert partial_information(against_nothing(4 * coin - 1), np.ones(100)) == 0
