import threading

import matplotlib as mpl
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from endemica.common.message import speaking
from endemica.report import charts
from endemica.report.page import Chart
from endemica.report.pictures import finish, svg
from endemica.report.ticks import Ticks


def ticks(values, lang="en", prepare=None, scale="linear"):
    """The labels within the limits of an axis that spans `values`."""
    figure = charts.one_panel(lambda axes: axes.plot(values, [0, 1]))()
    (axes,) = figure.axes
    if scale != "linear":
        axes.set_xscale(scale)
    axes.set_xlim(*values)
    if prepare:
        prepare(axes.xaxis)
    with speaking(lang):
        finish(figure)
        low, high = axes.get_xlim()
        labels = [each for each in axes.get_xticklabels() if low <= each.get_position()[0] <= high]
    return [each.get_text().replace("\u202f", " ").replace("\xa0", " ") for each in labels]


@pytest.mark.parametrize(
    ("values", "options", "first", "last"),
    [
        ((0, 2e6), {}, "0", "2,000,000"),
        ((0, 2e6), {"lang": "fr"}, "0", "2 000 000"),
        ((0, 0.5), {"lang": "fr"}, "0,0", "0,5"),
        ((0, 0.5), {"lang": "fr", "prepare": charts.percent_axis}, "0 %", "50 %"),
        ((1974, 1982), {"prepare": charts.year_axis}, "1974", "1982"),
        ((0.001, 1000), {"scale": "log", "lang": "fr"}, "0,001", "1 000"),
        ((2, 50), {"scale": "log"}, "2", "50"),
        (np.array(["2020-02", "2020-08"], "M8[D]"), {"lang": "fr"}, "févr.\n2020", "août\n2020"),
    ],
)
def test_ticks_are_written_in_full_in_the_readers_language(values, options, first, last):
    labels = ticks(values, **options)
    assert (labels[0], labels[-1]) == (first, last)


@given(st.integers(-1000, 1000), st.sampled_from([1, 2, 2.5, 5]), st.integers(-10, 10))
def test_a_tick_reads_as_its_value(start, step, power):
    values = [(start + index) * step * 10.0**power for index in range(5)]
    read = [float(text.replace(",", "")) for text in Ticks().format_ticks(values)]
    assert read == pytest.approx(values, rel=1e-9, abs=0)


def test_two_threads_leave_the_users_settings_as_they_were():
    before, inside, left = dict.copy(mpl.rcParams), threading.Event(), threading.Event()

    def second():
        with charts.style():
            inside.set()
            left.wait()

    thread = threading.Thread(target=second)
    with charts.style():
        thread.start()
        inside.wait(0.2)
    left.set()
    thread.join()
    assert dict.copy(mpl.rcParams) == before


def test_the_users_settings_neither_change_nor_matter():
    def draw(axes):
        axes.set_xlabel("Weeks")
        axes.plot([0, 1], [0, 1])

    chart = Chart("line", charts.one_panel(draw), "", "alt")
    plain = svg(chart, "line")
    theirs = {"axes.facecolor": "k", "font.size": 30, "svg.fonttype": "path", "lines.linewidth": 9}
    with mpl.rc_context(theirs):
        before = dict.copy(mpl.rcParams)
        assert svg(chart, "line") == plain
        assert dict.copy(mpl.rcParams) == before
