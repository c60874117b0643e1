"""Alarms, unknowns, marks, episodes and the choice of a method."""

import numpy as np
import pandas as pd
import pytest

import endemica
from endemica.surveillance.methods.registry import METHODS
from endemica.surveillance.watch import areas as watch_module


def ending(data, rises):
    """The series with its last weeks set this far above their true mean."""
    tail = data.index[-len(rises) :]
    level = 600 + 80 * np.cos(2 * np.pi * data["date"][tail].dt.day_of_year / 365.25)
    data.loc[tail, "deaths"] = level.round() + rises
    return data


def test_an_epidemic_is_two_weeks_running(series):
    frame = endemica.watch(ending(series(7.5), [0, 200, 0, 200, 200, 0, 200]))
    assert frame["alarm"][-6:].tolist() == [False, False, True, True, False, False]
    statuses = ["above", "quiet", "alarm", "alarm", "quiet", "unconfirmed"]
    assert frame["status"][-6:].tolist() == statuses
    assert "unconfirmed" in frame.attrs["answer"][0]


@pytest.mark.parametrize("method", METHODS)
def test_a_missing_week_is_unknown_and_blanks_no_other(series, method):
    data = series(9)
    data.loc[400, "deaths"] = np.nan
    frame = endemica.watch(data.drop(index=380), method=method)[370:]
    unknown = frame[frame["alarm"].isna()]
    assert unknown.index.tolist() == [380, 400]
    assert set(zip(unknown["status"], unknown["reason"], strict=True)) == {
        ("unknown", "not reported")
    }


def test_an_area_that_falls_silent_in_an_epidemic_stays_in_sight(series):
    data = ending(series(7.5, areas=2), [0, 200, 200, 200])[:-1]
    areas = endemica.watch(data, table="areas")
    assert areas["alarm"].tolist() == [False, pd.NA]
    assert areas.attrs["answer"][-1] == "In alarm when last judged: Area 1 (2017-W24)."
    assert endemica.watch(data, table="episodes")["ongoing"].iloc[-1] is pd.NA


def test_short_and_all_zero_areas_are_explained_while_the_others_go_on(series):
    good = series()
    data = pd.concat([good, good[-60:].assign(area="New"), good.assign(area="Nil", deaths=0)])
    areas = endemica.watch(data, method="serfling", table="areas").set_index("area")
    assert areas["reason"].to_dict() == {
        "Area 0": "",
        "New": "too little history",
        "Nil": "all zero",
    }
    assert "needs 4 earlier years" in areas.loc["New", "note"]
    assert areas.loc["Area 0", "threshold"] == endemica.watch(good)["threshold"].iloc[-1]


def test_the_holiday_dip_and_its_catch_up_are_marked(series):
    data = series()
    christmas = data["date"].searchsorted(pd.Timestamp("2015-12-21"))
    data.loc[christmas : christmas + 1, "deaths"] += [-150, 150]
    marks = endemica.watch(data)["marks"]
    assert marks[christmas : christmas + 2].tolist() == ["holiday", "catch-up"]


def test_incomplete_last_weeks_are_marked_and_can_be_declared(series):
    data = ending(series(7.5), [0, 0, 0, -150, -350])
    frame = endemica.watch(data)
    assert frame["marks"][-3:].tolist() == ["", "incomplete", "incomplete"]
    assert any("look incomplete" in text for text in frame.attrs["notes"])
    declared = endemica.watch(data, incomplete=2)
    assert declared["status"][-3:].tolist() == ["quiet", "unknown", "unknown"]


def test_the_end_of_an_epidemic_is_not_taken_for_late_reports(series):
    assert endemica.watch(ending(series(7.5), [400, 400, 400, 0]))["marks"].iloc[-1] == ""


def test_a_total_short_of_reports_is_unknown(series):
    data = series(7.5, areas=3)[:-1]
    total = endemica.watch(data, total=True).query("area == 'all'")
    assert total["observed"].tolist() == data.groupby("date")["deaths"].sum().tolist()
    assert total[["status", "reason"]].iloc[-1].tolist() == ["unknown", "partly reported"]


def test_episodes_cover_the_true_excess(series):
    data = series(7.5, areas=200, correlation=0.5)
    weeks = data.groupby("area").cumcount()
    data["deaths"] += weeks.map({330: 300, 331: 400, 332: 700, 333: 400, 334: 300}).fillna(0)
    episodes = endemica.watch(data, table="episodes").query("peak == '2016-W20'")
    assert len(episodes) == 200
    # Some take in a quiet neighbour that was high by chance, a bias that the manual states.
    episodes = episodes.query("start == '2016-W18' and end == '2016-W22'")
    assert len(episodes) > 160
    assert 0.9 <= ((episodes["low"] < 2100) & (episodes["high"] > 2100)).mean() <= 0.99


@pytest.mark.parametrize("method", ["serfling", "farrington"])
def test_last_gives_the_latest_rows_of_the_whole(series, method):
    data = series(9, areas=2)
    whole = endemica.watch(data, method=method).groupby("area").tail(3).reset_index(drop=True)
    pd.testing.assert_frame_equal(endemica.watch(data, method=method, last=3), whole)


def test_last_follows_a_long_episode_back_to_its_start(series):
    data = series(9)
    data.loc[350:, "deaths"] *= 3
    options = {"method": "farrington", "table": "episodes", "exclude": "2016-W30..2019"}
    assert endemica.watch(data, last=1, **options)["periods"].tolist() == [len(data) - 350]


@pytest.mark.parametrize(
    ("shape", "change", "method"),
    [
        ({}, lambda data: data, "serfling"),
        ({"monthly": True}, lambda data: data, "serfling"),
        ({}, lambda data: data.rename(columns={"deaths": "cases"}), "farrington"),
        ({}, lambda data: data.assign(deaths=data["deaths"] // 640), "farrington"),
        ({}, lambda data: data.assign(rate=data.pop("deaths") / 70), "serfling"),
        ({"years": 2}, lambda data: data, "ears-c2"),
        ({"monthly": True}, lambda data: data.rename(columns={"deaths": "cases"}), "mean-2sd"),
    ],
)
def test_a_method_is_chosen_and_the_reason_given(series, shape, change, method):
    areas = endemica.watch(change(series(**shape)), table="areas")
    assert areas["method"].tolist() == [method]
    assert areas["judged"][0] > 0
    assert any(
        text.startswith("The method is") and "since" in text for text in areas.attrs["notes"]
    )


@pytest.mark.parametrize(
    ("option", "said"),
    [
        ("--method serfing", 'Did you mean "serfling"?'),
        ("--method farrington", "needs weekly figures"),
        ("--false-alarms 5", "0.01 or 1%"),
        ("--last 0", "whole number from 1"),
        ("--exclude 2015..2012", "ends before it starts"),
        ("--exclude W60..W13", "not a part of the year"),
        ("--refit 37", "no month 37"),
    ],
)
def test_a_bad_option_gets_one_message(series, cli, tmp_path, option, said):
    series(monthly=True).to_csv(path := tmp_path / "deaths.csv", index=False)
    code, out, err = cli("watch", path, *option.split(), "--out", tmp_path / "results")
    assert (code, out) == (2, "")
    assert said in err
    assert not (tmp_path / "results").exists()


def test_tables_are_the_same_on_threads_and_on_a_cluster(series, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(watch_module, "PERIODS_A_BLOCK", 600)
    data = series(5, areas=7)
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, processes=False, **local) as cluster:
        for method in ("serfling", "farrington"):
            alone = endemica.watch(data, method=method, workers=1)
            for where in ({"workers": 2}, {"scheduler": cluster.scheduler_address}):
                found = endemica.watch(data, method=method, **where)
                pd.testing.assert_frame_equal(found, alone, check_exact=True)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) == 8
