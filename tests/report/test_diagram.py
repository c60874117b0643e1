import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from endemica.model.load import bundled_models, load_model
from endemica.study.sections.parameters import layers
from endemica.study.sections.parameters.diagram import diagram, ways

NAMES = list("ABCDEFGHIJKL")


@settings(max_examples=25)
@given(st.lists(st.tuples(st.sampled_from(NAMES), st.sampled_from(NAMES)), max_size=20))
def test_every_box_has_its_own_place_on_the_page(links):
    centres = layers.positions(layers.families(NAMES, links), 7)
    assert sorted(centres) == NAMES
    places = np.array(list(centres.values()))
    overlaps = (np.abs(places[:, None] - places) < layers.BOX).all(axis=2)
    assert overlaps.sum() == len(NAMES)
    assert np.abs(places[:, 0]).max() + layers.BOX[0] / 2 < 3.5


def test_an_arrow_goes_round_the_boxes_in_its_way():
    links = [("A", "B"), ("B", "C"), ("C", "D"), ("D", "A")]
    centres = layers.positions(layers.families(list("ABCD"), links), 7)
    back = layers.route(centres, links, 7)[-1].path
    for name in "BC":
        assert not (np.abs(back - centres[name]) < layers.BOX / 2).all(axis=1).any()


@pytest.mark.parametrize("name", bundled_models())
def test_each_way_between_compartments_is_numbered(name):
    model = load_model(name)
    (chart,) = diagram(model)
    texts = [text.get_text() for text in chart.draw().axes[0].texts]
    between = [number for number, (a, b) in enumerate(ways(model), start=1) if a != b]
    assert [int(text) for text in texts if text.isdigit()] == between
    assert ("are not drawn" in chart.caption) == (len(between) < len(ways(model)))
