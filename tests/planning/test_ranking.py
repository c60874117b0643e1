import numpy as np

from endemica.planning.decision import chance_first, chance_of_order
from endemica.planning.frontier import non_dominated


def test_ties_share_first_place():
    scores = np.array([[1, 2, 3, 1], [2, 1, 3, 2], [3, 3, 4, 3]], dtype=float)
    assert list(chance_first(scores)) == [0.625, 0.375, 0]


def test_an_order_survives_unless_two_programmes_change_places():
    scores = np.array([[5, 5, 5, 5], [1, 1, 4, 1], [3, 1, 3, 6]], dtype=float)
    assert chance_of_order(scores) == 0.5


def test_a_compromise_is_unbeaten_though_first_on_nothing():
    scores = np.array([[1, 5, 3, 3, 3], [5, 1, 3, 4, 3]], dtype=float)
    assert list(non_dominated(scores)) == [True, True, True, False, True]


def test_each_draw_has_its_own_unbeaten_programmes():
    scores = np.array([[[1, 1], [2, 2]], [[1, 2], [2, 1]]], dtype=float)
    assert non_dominated(scores).tolist() == [[True, True], [False, True]]
