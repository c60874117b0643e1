import json

import numpy as np
import pytest

import endemica
from endemica.options.surveillance import WatchOptions
from endemica.surveillance.watch.areas import watch_areas
from endemica.surveillance.watch.charts import regional_chart
from endemica.tables.counts.read import read_counts

NAMES = {"Area 0": "<script>", "Area 1": "$x_1$"}


def test_the_weekly_example_finds_the_epidemic_put_in_it(tmp_path, browse):
    found = endemica.run("weekly-deaths", out=tmp_path)
    assert found.answer[0] == "In 2025-W06, 2 areas of 6 are in alarm: North and Coast."
    assert set(found) == {"periods", "episodes", "areas"}
    assert "synthetic-deaths.csv" in json.loads((tmp_path / "run.json").read_text())["inputs"]
    text = browse(found.report).text
    assert "(synthetic data)" in text
    assert text.index("Excess so far") < text.index("Figure 1.")


def test_the_1973_example_makes_its_bulletin_in_french(tmp_path, browse):
    found = endemica.run("bulletin-1973", out=tmp_path, lang="fr")
    text = browse(found.report).text
    assert "15 février 1973" in text
    assert "Madagascar / Ampefy" in text


def test_a_study_names_the_line_of_a_bad_option(cli, write, weekly_deaths, tmp_path):
    text = f"format = 1\n[watch]\nfile = '{weekly_deaths}'\nfalse_alarms = 5\n"
    code, _out, err = cli("run", write("study.toml", text), "--out", tmp_path / "results")
    assert code == 2
    assert "study.toml, line 4" in err


@pytest.mark.parametrize(
    ("function", "options"), [("watch", {"total": True}), ("excess", {"from_": "2017"})]
)
def test_names_appear_as_typed(series, tmp_path, browse, function, options):
    data = series(areas=2).replace({"area": NAMES})
    getattr(endemica, function)(data, out=tmp_path, lang="fr", **options)
    seen = browse(tmp_path / "report.html")
    assert set(NAMES.values()) <= set(seen.labels)
    assert all(name in seen.text for name in NAMES.values())


def test_names_appear_as_typed_in_the_bulletin(write, tmp_path, browse):
    path = write("cases.csv", "disease,area,cases\n$x_1$,<script>,3\n")
    endemica.bulletin(path, out=tmp_path / "results")
    text = browse(tmp_path / "results" / "report.html").text
    assert all(name in text for name in NAMES.values())


def test_regions_share_one_distance_from_expected_to_threshold(series):
    data = series(areas=3)
    data["deaths"] *= data["area"].map({"Area 0": 1, "Area 1": 7, "Area 2": 40})
    areas = watch_areas(read_counts(WatchOptions(data)), WatchOptions(data)).areas
    shares = []
    for axes in regional_chart(areas, "deaths").draw().axes:
        _reported, expected, threshold = (line.get_ydata() for line in axes.lines[:3])
        shares.append(np.mean(threshold - expected) / np.ptp(axes.get_ylim()))
    assert shares == pytest.approx([shares[0]] * 3)


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ({"years": 0.1}, {}),
        ({"areas": 2, "years": 2}, {"method": "who"}),
        ({"areas": 2}, {"method": "c-sum"}),
    ],
)
def test_a_report_is_made_with_no_threshold_or_no_gap_to_draw(series, tmp_path, shape, options):
    frame = endemica.watch(series(**shape), out=tmp_path, **options)
    assert frame.attrs["answer"][0] in (tmp_path / "report.html").read_text(encoding="utf-8")
