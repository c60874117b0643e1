"""Quiet means judged: outbreaks, silent areas and past epidemics in `watch` and `excess`."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import endemica
from endemica.study.examples import EXAMPLES
from endemica.surveillance.methods.registry import METHODS

SHAPES = {
    "step": lambda weeks, base: np.full(len(weeks), 8 * base + 40),
    "slow": lambda weeks, base: np.minimum(1.05**weeks, 60) * max(base, 1),
    "fast": lambda weeks, base: np.minimum(1.3**weeks, 60) * max(base, 1),
    "straight": lambda weeks, base: base + (0.1 * base + 0.5) * weeks,
    "waves": lambda weeks, base: np.where(weeks // 12 % 2, base, 8 * base + 40),
}


def table(areas, *, monthly=False, count="cases"):
    """A long table from each area's figures, from January 2010."""
    first, step = ("2010-01-01", "MS") if monthly else ("2010-01-04", "7D")
    return pd.concat(
        pd.DataFrame(
            {"area": name, "date": pd.date_range(first, periods=len(y), freq=step), count: y}
        )
        for name, y in areas.items()
    )


def poisson(means, seed=1):
    return np.random.default_rng(seed).poisson(means).astype(float)


def said(frame, *words, among="warnings"):
    return any(all(word in text for word in words) for text in frame.attrs[among])


def test_an_outbreak_does_not_raise_its_own_threshold(faults):
    faults("tables")
    frame = endemica.watch("outbreak-quiet.csv", last=6)
    assert frame["status"].tolist() == ["alarm"] * 6
    episode = endemica.watch("outbreak-quiet.csv", table="episodes").iloc[-1]
    assert episode["excess"] == pytest.approx(775 - 6 * 5 / 12, abs=2)


def test_a_named_method_stays_as_published_with_a_warning(faults):
    faults("tables")
    frame = endemica.watch("outbreak-quiet.csv", last=6, method="ears-c2")
    seven = np.array([0, 1, 0, 0, 60, 110, 140])
    assert frame["threshold"].iloc[-1] == pytest.approx(
        seven.mean() + stats.norm.isf(0.001) * seven.std(ddof=1)
    )
    assert frame["marks"].tolist()[-2:] == ["lifted", "lifted"]
    assert said(frame, "raised its own threshold", "--method")


def test_a_short_series_gives_the_true_need_and_its_rise(faults):
    faults("tables")
    frame = endemica.watch("outbreak-short.csv")
    assert said(frame, "nine earlier weeks")
    assert said(frame, "from about 1 to 155 in 2023-W07", among="answer")
    for method, weeks in ("ears-c1", 7), ("ears-c2", 9):
        frame = endemica.watch(table({"A": poisson([20] * 12)}), method=method)
        assert frame["alarm"].isna().sum() == weeks


@pytest.mark.parametrize(
    ("monthly", "history", "count"),
    [
        *((False, weeks, "cases") for weeks in (4, 12, 60, 110, 200, 300)),
        (False, 300, "deaths"),
        *((True, months, "cases") for months in (30, 40, 72)),
        (True, 72, "deaths"),
    ],
)
def test_a_planted_outbreak_is_in_alarm_while_far_above_the_earlier_level(monthly, history, count):
    weeks = 4.3 * np.arange(1, 22) if monthly else np.arange(1.0, 96)
    for base in (0, 3, 40, 600):
        means = {name: np.r_[[base] * history, x(weeks, base)] for name, x in SHAPES.items()}
        data = table({name: poisson(x) for name, x in means.items()}, monthly=monthly, count=count)
        frame = endemica.watch(data)
        far = frame[(frame["observed"] > 5 * base + 30) & frame["threshold"].notna()]
        assert frame.query("area == 'step'")["status"].iloc[-1] == "alarm"
        # Under Serfling's rule, a first week above the threshold may be all there is yet.
        assert set(far["status"]) <= {"alarm", "unconfirmed"}


def test_gaps_and_a_week_of_zero_do_not_end_an_outbreak():
    counts = poisson([2] * 20 + [150] * 40)
    counts[21:34:2], counts[40] = np.nan, 0
    frame = endemica.watch(table({"A": counts}))
    assert frame["alarm"][counts > 100].all()


def test_a_rise_of_two_thirds_in_large_counts_is_held_too():
    frame = endemica.watch(table({"A": poisson([600] * 30 + [1000] * 40)}))
    assert frame["alarm"][30:].all()


def test_an_outbreak_in_rates_after_zeros_is_held():
    rates = np.r_[[0] * 12, poisson([150] * 20) / 70]
    assert endemica.watch(table({"A": rates}, count="rate"))["alarm"][12:].all()


@pytest.mark.parametrize("false_alarms", [None, 0.01])
@pytest.mark.parametrize("method", METHODS)
def test_an_outbreak_after_zeros_raises_an_alarm_under_every_method(method, false_alarms):
    data = table({"A": [0] * 400 + [40, 60]})
    frame = endemica.watch(data, method=method, false_alarms=false_alarms, last=2)
    assert frame["status"].iloc[0] == "alarm"
    assert frame["status"].iloc[1] == "alarm" or said(frame, "raised its own threshold")


def test_a_new_level_is_explained_after_a_year_and_is_usual_after_three():
    counts = poisson([20] * 300 + [100] * 300)
    early = endemica.watch(table({"A": counts[:370]}))
    assert said(early, "over a year", early["period"][300], "--since", among="answer")
    for first, stop in (0, 600), (288, 500):
        alarm = endemica.watch(table({"A": counts[first:stop]}))["alarm"][300 - first :]
        assert alarm[:156].all()
        assert alarm[160:].mean() < 0.1


def test_a_return_to_the_usual_level_is_an_outbreak_for_half_a_year_at_most():
    frame = endemica.watch(table({"A": poisson([100] * 40 + [0] * 12 + [100] * 60)}))
    assert frame["alarm"][52 + 26 :].mean() < 0.1


@pytest.mark.parametrize(("mean", "wave"), [(500, 0.15), (500, 0.5), (20, 0.15), (2, 0.15)])
@pytest.mark.parametrize(("years", "method"), [(3, "ears-c2"), (7, "farrington")])
def test_holding_adds_hardly_any_false_alarms(mean, wave, years, method):
    weeks = np.arange(52 * years)
    shocks = np.random.default_rng(7).standard_normal((30, len(weeks)))
    scores = signal.lfilter([np.sqrt(0.75)], [1, -0.5], shocks)
    level = mean * (1 - wave * np.cos(2 * np.pi * weeks / 52.18))
    counts = stats.nbinom.ppf(stats.norm.cdf(scores), level, 0.5)
    data = table({f"Area {i}": row for i, row in enumerate(counts)})
    ours, published = endemica.watch(data), endemica.watch(data, method=method)
    assert 0 <= ours["alarm"].mean() - published["alarm"].mean() < 0.006
    assert not said(ours, "--exclude")


def test_a_held_threshold_uses_no_later_period_and_last_changes_none():
    counts = poisson([5] * 230 + [80] * 40 + [5] * 5 + [90] * 10)
    for method, start in ("farrington", 0), ("ears-c2", 200):
        whole = endemica.watch(table({"A": counts[start:]}))
        assert whole["marks"].str.contains("held").any(), method
        for cut in (3, 10, 14, 20):
            changed = table({"A": np.r_[counts[start : -cut - 1], 5000]})
            found = endemica.watch(changed, last=4)["threshold"]
            assert found.tolist() == pytest.approx(whole["threshold"][-cut - 4 : -cut].tolist())


@pytest.mark.parametrize("method", [None, *METHODS])
def test_no_period_without_a_count_or_a_threshold_is_quiet(method):
    random = np.random.default_rng(3)
    areas = {}
    for i in range(12):
        counts = poisson([random.choice([0, 1, 30])] * random.integers(3, 420), i)
        counts[random.random(len(counts)) < random.choice([0, 0.1, 0.6])] = np.nan
        counts[random.random(len(counts)) < 0.02] = -40
        areas[f"Area {i}"] = counts
    areas["Whole"] = poisson([30] * 420)
    areas["Whole"][::50] = -500
    frame = endemica.watch(table(areas), method=method, total=True)
    lacking = ~(frame["observed"] >= 0) | frame["threshold"].isna()
    assert set(frame["status"][lacking]) == {"unknown"}
    assert frame["reason"][lacking].ne("").all()
    assert frame.query("area == 'Whole'")["threshold"].iloc[-1] == pytest.approx(38, abs=15)


def test_silent_areas_are_named_with_their_last_report(tmp_path):
    data = table({"A": [20] * 30, "B": poisson([20] * 24), "C": [20] * 30})
    for options in ({}, {"last": 1}, {"table": "episodes"}, {"out": tmp_path}):
        assert endemica.watch(data, **options).attrs["answer"] == [
            "In 2010-W30, none of the areas that can be judged is in alarm.",
            "1 area cannot be judged now, so its state is unknown.",
            "No report: B (none since 2010-W24).",
        ]
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "B (not judged)" in report


def test_a_total_without_one_of_its_areas_is_never_quiet():
    areas = {f"Area {i}": [20] * (28 if i == 0 else 30) for i in range(12)}
    total = endemica.watch(table(areas), total=True).query("area == 'all'")
    assert total["reason"].tolist()[-3:] == ["", "partly reported", "partly reported"]


def test_a_monthly_area_that_stopped_is_not_quiet_beside_weekly_ones():
    months = [("M", f"{2010 + i // 12}-{i % 12 + 1:02}", 20 + i % 3) for i in range(72)]
    weeks = [("W", f"2017-W{i:02}", 20) for i in range(1, 30)]
    frame = endemica.watch(
        pd.DataFrame(months + weeks, columns=["area", "period", "cases"]), last=1
    )
    assert frame["status"].tolist() == ["unknown", "quiet"]
    assert said(frame, "M (none since 2015-12)", among="answer")


def test_periods_after_the_end_read_as_no_report():
    frame = endemica.watch(table({"A": [20] * 30}), as_of="2010-W33", table="areas")
    assert frame[["period", "reason"]].to_numpy().tolist() == [["2010-W33", "not reported"]]
    assert frame.attrs["answer"] == [
        "2010-W33 cannot be judged.",
        "Nothing has been reported since 2010-W30.",
    ]


@pytest.mark.parametrize(
    ("folder", "file", "method", "area"),
    [
        ("tables", "absent-zero.csv", None, "Tarsim"),
        ("assumptions", "zeros_left_out.csv", "ears-c1", "Kati"),
    ],
)
def test_zeros_left_out_can_be_put_back(faults, folder, file, method, area):
    faults(folder)
    plain, filled = (
        endemica.watch(file, method=method, last=1, absent=absent).set_index("area")
        for absent in (None, "zero")
    )
    assert (plain["status"][area], filled["status"][area]) == ("unknown", "alarm")
    assert said(plain, "--absent zero")


def test_zeros_for_weeks_to_come_are_not_quiet(faults):
    faults("tables")
    frame = endemica.watch("future-zeros.csv", last=1)
    assert frame["reason"].tolist() == ["doubtful zero"] * 2
    assert said(frame, "--as-of 2023-W30", among="answer")
    cut = endemica.watch("future-zeros.csv", last=1, as_of="2023-W30")
    assert cut[["observed", "status"]].to_numpy().tolist() == [[90, "alarm"], [22, "quiet"]]
    true_zeros = endemica.watch("future-zeros.csv", last=1, as_of="2023-W52")
    assert true_zeros["status"].tolist() == ["quiet"] * 2


def test_a_line_list_is_carried_on_to_the_week_asked_for(faults):
    faults("tables")
    frame = endemica.watch("linelist-ends-early.csv", per="week", last=3, as_of="2023-W16")
    assert frame[["observed", "status"]].to_numpy().tolist() == [[0, "quiet"]] * 3


def test_an_option_that_leaves_no_history_is_named():
    data = table({"A": poisson([50] * 300)})
    assert said(endemica.watch(data, exclude="2010..2015"), "--exclude leaves too little")
    assert said(endemica.watch(data, since="2014", method="farrington"), "--since cuts")
    assert not said(endemica.watch(data[:200], exclude="2011", method="who"), "--exclude")
    assert said(endemica.excess(data, from_="2015", exclude="2010..2012"), "--exclude leaves")
    assert said(endemica.excess(data, from_="2015", since="2013"), "--since cuts")


def test_a_pandemic_in_the_baseline_is_named(faults):
    faults("tables")
    file, years = "pandemic-baseline.csv", "2020..2021"
    for options in ({}, {"last": 1}, {"method": "mean-2sd"}, {"method": "serfling"}):
        assert said(endemica.watch(file, **options), "2020 and 2021", f"--exclude {years}")
    without = endemica.watch(file, exclude=years, last=3)
    assert without["alarm"].all()
    assert without.attrs["warnings"] == []
    assert said(endemica.excess(file, from_="2023"), f"--exclude {years}")
    assert endemica.excess(file, from_="2023", exclude=years).attrs["warnings"] == []


@pytest.mark.parametrize(
    ("base", "months", "times", "years"),
    [
        (50, slice(0, 12), 6, "2010"),
        (50, slice(48, 60), 3, "2014"),
        (4000, slice(24, 48), 1.4, "2012..2013"),
        (3, slice(35, 36), 40, "2012"),
    ],
)
def test_past_epidemics_of_other_sizes_and_dates_are_named(base, months, times, years):
    means = np.full(72, float(base))
    means[months] *= times
    data = table({"A": poisson(means), "B": poisson([base] * 72, 2)}, monthly=True)
    assert said(endemica.watch(data), ": A.", f"--exclude {years}.")
    assert said(endemica.excess(data, from_="2015"), ": A.", f"--exclude {years}.")


@pytest.mark.parametrize("growth", [0.75, 1, 1.25])
def test_a_trend_is_no_past_epidemic(growth):
    data = table({"A": poisson(900 * growth ** (np.arange(84) / 12))}, monthly=True)
    assert not said(endemica.watch(data), "--exclude")
    assert not said(endemica.excess(data, from_="2016"), "--exclude")


def test_the_example_has_no_doubt():
    file = EXAMPLES / "weekly-deaths" / "synthetic-deaths.csv"
    assert endemica.watch(file, total=True).attrs["warnings"] == []
    assert endemica.excess(file, from_="2022-W01", to="2022-W12").attrs["warnings"] == []


@pytest.mark.parametrize(
    ("file", "count"),
    [
        ("reference/us122_pi_input.csv", None),
        ("reference/peoria_pi_input.csv", None),
        ("surveillance/cdc_pneumonia_influenza.csv", "All Deaths"),
        ("surveillance/malawi_dhis2_rdt.csv", None),
    ],
)
def test_ordinary_seasons_are_no_past_epidemics(public_data, file, count):
    assert not said(endemica.watch(public_data / file, count=count), "--exclude", among="notes")


def test_measles_near_its_peak_is_in_alarm_and_a_silent_zone_is_named(public_data):
    file = public_data / "outbreaks/drc_measles_2020.csv"
    frame = endemica.watch(file, count="rg_case", by="level2_name", last=1).set_index("area")
    assert frame["status"].to_dict() == {"Businga": "alarm", "Boso Manzi": "unknown"}
    assert frame["observed"]["Businga"] == 441
    assert said(frame, "Boso Manzi (none since 2020-W12)", among="answer")


def test_meningitis_weeks_not_yet_reported_are_not_quiet(public_data):
    file = public_data / "outbreaks/cameroon_meningitis.csv"
    columns = {"count": "cases", "by": "region", "time": ["data_year", "week_number"]}
    frame = endemica.watch(file, since="2015", **columns)
    assert set(frame.query("period > '2025-W36'")["status"]) == {"unknown"}
    assert said(frame, "--as-of 2025-W36", among="answer")
