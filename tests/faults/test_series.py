"""Running totals, mistyped years, zeros and gaps: each is read rightly, or pointed out."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import endemica
from endemica import EndemicaError
from endemica.tables.counts import window


@pytest.fixture(autouse=True)
def _samples(faults, monkeypatch):
    faults("tables")
    monkeypatch.setattr(window, "date", type("Date", (), {"today": lambda: "2026-06-01"}))


def observed(source, **options):
    frame = endemica.tidy(source, **options)
    return {
        area: [None if np.isnan(x) else x for x in own["observed"]]
        for area, own in frame.groupby("area", sort=False)
    }


def doubts(source, **options):
    return "\n".join(endemica.tidy(source, **options).attrs["warnings"])


def weekly(*areas, start="2022-01-03", column="cases"):
    """A frame with a row for each value of each area, but for None."""
    days = pd.date_range(start, periods=max(map(len, areas)), freq="7D")
    rows = [
        (f"Area {'ABCDEFGH'[i]}", "{}-W{:02}".format(*day.isocalendar()), value)
        for i, values in enumerate(areas)
        for day, value in zip(days, values, strict=False)
        if value is not None
    ]
    return pd.DataFrame(rows, columns=["district", "week", column])


def test_totals_that_never_fall_are_pointed_out_and_can_be_differenced():
    assert "--cumulative" in doubts("running-unnamed.csv", per="month")
    found = observed("running-unnamed.csv", per="month", cumulative=True)
    assert found == {"Tarsim": [260, 350, 70], "Wadi Lum": [66, 124, 35]}
    assert doubts("running-unnamed.csv", per="month", cumulative=True) == ""


@pytest.mark.parametrize(
    ("name", "per", "right"),
    [("running-named.csv", "month", [260, 350, 70]), ("running-restarts.csv", "year", [431, 20])],
)
def test_totals_named_as_such_are_not_added_up(name, per, right):
    with pytest.raises(EndemicaError, match=r"(?s)running total.*--cumulative"):
        endemica.tidy(name, per=per)
    assert "--cumulative" in doubts(name)
    assert list(observed(name, per=per, cumulative=True).values()) == [right]


def test_a_column_named_as_a_total_that_rises_and_falls_is_no_running_total():
    frame = weekly([9, 4, 8, 3, 7, 2, 6], column="cumul")
    assert observed(frame, per="year") == {"Area A": [39]}


def test_totals_start_again_each_year_even_where_they_do_not_fall():
    assert observed("running-restarts.csv", cumulative=True)["Oumari"][-3:] == [7, 9, 4]
    frame = weekly([90, 95, 3, 5], [70, 80, 1, 1], [1, 2, 4, 6], start="2022-12-19")
    assert observed(frame, cumulative=True)["Area C"] == [1, 1, 4, 2]


def test_a_total_that_starts_again_within_the_year_is_told_from_a_slip():
    again, slip = weekly([50, 80, 2, 6]), weekly([50, 80, 8, 90])
    assert observed(again, cumulative=True) == {"Area A": [50, 30, 2, 4]}
    assert "start again" in doubts(again, cumulative=True)
    assert sum(observed(slip, cumulative=True)["Area A"]) == 90


def test_a_total_that_falls_or_lacks_loses_no_case():
    assert observed("running-falls.csv", cumulative=True)["Oumari"] == [4, 6, 15, -2, 7, None, 14]
    assert "from 25 to 23 on line 5" in doubts("running-falls.csv", cumulative=True)


def test_the_first_count_of_a_window_is_its_own_rise():
    found = observed("running-falls.csv", cumulative=True, since="2023-W03", as_of="2023-W03")
    assert found == {"Oumari": [15]}


@given(st.lists(st.lists(st.integers(0, 500), min_size=2, max_size=40), min_size=1, max_size=4))
def test_differences_undo_running_totals(areas):
    frame = weekly(*(np.cumsum(values).tolist() for values in areas))
    assert list(observed(frame, cumulative=True, count="cases").values()) == areas


def test_new_counts_are_seldom_taken_for_running_totals():
    random = np.random.default_rng(1)
    wave = 5 + 80 * np.exp(-(((np.arange(20) - 12) / 4) ** 2))
    frames = (weekly(*random.poisson(wave, (3, 20)).tolist()) for _ in range(30))
    assert not any("running" in doubts(frame) for frame in frames)


@pytest.mark.parametrize(
    ("values", "column"),
    [
        ([10, 40, 90, 88, 130, 170, 220, 217, 260, 300, 350, 390, 440, 470, 530, 560], "cases"),
        ([3, 3, 3, 5, 5, 5, 10, 10, 10, 11, 11, 15, 15], "cases"),
        ([4, 9, 20, 31], "total_cases"),
        ([4, 9, 20], "Cases since the outbreak began"),
    ],
)
def test_short_sparse_and_corrected_totals_are_pointed_out(values, column):
    assert "--cumulative" in doubts(weekly(values, column=column))


def test_a_rise_in_new_cases_or_over_the_years_is_no_running_total():
    rising = [2, 3, 5, 8, 13, 21, 34, 55, 89, 144]
    assert doubts(weekly(rising, column="new_cases")) == ""
    assert doubts(pd.DataFrame({"year": range(2010, 2020), "cases": rising})) == ""


def test_a_first_total_that_holds_earlier_cases_is_pointed_out():
    frame = weekly([1500, 1540, 1570, 1610])
    assert "earlier periods" in doubts(frame, cumulative=True)
    assert doubts(frame, cumulative=True, since="2022-W02") == ""


def test_active_cases_are_not_added_up_in_silence():
    assert "several periods" in doubts(weekly([9, 4, 8], column="active_cases"), per="year")


def test_dropping_a_place_does_not_hide_the_total_of_all():
    parts = np.array([[41, 45, 27, 33], [12, 30, 18, 9], [7, 5, 22, 40]])
    frame = weekly(*parts.tolist(), parts.sum(axis=0).tolist())
    found = observed(frame, where="district!=Area A", by="all")
    assert found == {"all": parts[1:].sum(axis=0).tolist()}


def test_choosing_an_area_does_not_shorten_the_file():
    frame = weekly([4, 2, 5, 3], [None, 1])
    assert observed(frame, where="district=Area B", absent="zero") == {"Area B": [0, 1, 0, 0]}
    assert "Area B" in doubts(frame, since="2022-W03")
    assert observed(frame, since="2022-W03", absent="zero")["Area B"] == [0, 0]


def test_a_lone_date_in_the_future_is_named_and_left_out():
    assert "Line 22" in doubts("stray-year-late.csv", per="week")
    assert "--as-of" in doubts("stray-year-late.csv", per="week")
    right = {"Belsa": [4, 3, 3, 4], "Oumari": [6, 7, 7, 6]}
    assert observed("stray-year-late.csv", per="week") == right
    frame = endemica.tidy("stray-year-late.csv", per="week", as_of="2023-W13")
    assert frame["observed"].tolist() == [4, 3, 3, 4, 6, 7, 7, 6]
    assert any("1 row was left out" in note for note in frame.attrs["notes"])
    assert frame.attrs["warnings"] == []


def test_a_lone_date_in_the_past_is_named_and_can_be_left_out():
    assert "Line 7" in doubts("stray-year-early.csv")
    assert "--since 2023-W01" in doubts("stray-year-early.csv")
    values = observed("stray-year-early.csv", since="2023-W01")["Oumari"]
    assert (len(values), values[5], sum(filter(None, values))) == (12, None, 126)


def test_last_years_number_on_a_date_in_january_is_named():
    days = ["2023-01-05", *pd.date_range("2024-01-02", periods=12, freq="2D").astype(str)]
    assert "Line 2 " in doubts(pd.DataFrame({"id": range(13), "onset": days}), count="rows")


def test_two_outbreaks_years_apart_are_no_slip():
    frame = pd.concat([weekly([3, 1, 4, 1, 5], start=day) for day in ("2015-03-02", "2022-03-07")])
    assert "far from" not in doubts(frame)


def test_counts_dated_in_the_future_suggest_another_calendar(faults):
    faults("assumptions")
    assert "Gregorian" in doubts("nepali_months.csv")


def test_zeros_for_weeks_that_have_not_come_are_no_counts():
    assert observed(weekly([4, 1, 0, 0, 0], start="2026-05-18")) == {"Area A": [4, 1, 0]}


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"since": "2024"}, "leaves no row"),
        ({"since": "2023-W09", "as_of": "2023-W02"}, "later than"),
        ({"as_of": "last week"}, "not a period"),
        ({"absent": "none"}, "zero"),
    ],
)
def test_a_window_that_cannot_be_used_is_refused(options, said):
    with pytest.raises(EndemicaError, match=said):
        endemica.tidy("absent-zero.csv", **options)


def test_a_source_that_drops_its_zeros_is_pointed_out(faults):
    assert "--absent zero" in doubts("absent-zero.csv")
    assert doubts("absent-zero.csv", absent="missing") == ""
    found = observed("absent-zero.csv", absent="zero")["Tarsim"]
    assert (len(found), found.count(0), found[-1]) == (14, 10, 25)
    faults("assumptions")
    assert "--absent zero" in doubts("zeros_left_out.csv")


def test_a_blank_is_zero_where_the_total_leaves_no_room(write):
    assert observed("blank-is-zero.csv", count="confirmed", absent="zero")["Belsa"] == [0, 0, 2]
    text = "state,week,cases\nA,2023-W01,2\nB,2023-W01,\nTotal,2023-W01,5\nB,2023-W02,ND\n"
    assert observed(write("room.csv", text), absent="zero")["B"] == [None, None]


def test_an_empty_cell_of_a_wide_table_is_a_period_with_no_row(write):
    path = write("wide.csv", "district,2023-W01,2023-W02,2023-W03\nA,,3,ND\nB,1,,0\n")
    assert observed(path, absent="zero") == {"A": [0, 3, None], "B": [1, 0, 0]}


def test_a_week_lost_from_a_busy_file_is_not_zero():
    frame = weekly(*([i + 1, None, 9 - i] for i in range(6)))
    assert observed(frame, absent="zero")["Area A"] == [1, None, 9]
    assert "2022-W02 has no row at all" in doubts(frame, absent="zero")


def test_zeros_in_every_area_at_the_end_are_pointed_out():
    assert "--as-of 2023-W30" in doubts("future-zeros.csv")
    assert doubts("future-zeros.csv", as_of="2023-W30") == ""
    assert doubts("future-zeros.csv", as_of="2023-W52") == ""
    assert doubts(weekly([4, 30, 55, 30, 12, 5, 2, 0, 0, 0, 0, 0, 0])) == ""


def test_as_of_carries_a_line_list_on_with_zeros_and_a_table_with_gaps():
    listed = observed("linelist-ends-early.csv", per="week", as_of="2023-W16")
    assert listed["Oumari"][-4:] == [12, 0, 0, 0]
    assert observed(weekly([3, 4]), as_of="2022-W04") == {"Area A": [3, 4, None, None]}
    gappy = observed("linelist-ends-early.csv", per="week", absent="missing")
    assert gappy["Oumari"][:3] == [1, None, 1]


def test_a_doubt_heads_the_report_and_reaches_the_caller(write, tmp_path):
    study = write("tables/study.toml", 'format = 1\n[watch]\nfile = "future-zeros.csv"\n')
    found = endemica.run(study, out=tmp_path / "out")
    assert any('as_of = "2023-W30"' in warning for warning in found.warnings)
    page = found.report.read_text(encoding="utf-8")
    assert page.count("Every count after 2023-W30") == 1
    assert page.index("Every count after") < page.index('class="answer"')


def test_a_simulation_hands_over_its_warnings(faults):
    faults("studies")
    assert "rate" in endemica.simulate("total-for-rate.toml", until=10).warnings[0]
    assert endemica.simulate("sis", until=10).warnings == ()


def test_the_printed_answer_carries_its_warnings(faults, cli):
    faults("studies")
    assert "converted twice" in cli("run", "unit-twice.toml").out
    assert "could change" not in cli("run", "unit-wks-study.toml").out


def test_one_total_that_drops_beside_the_others_is_a_correction():
    frame = weekly([10, 30, 90, 120], [5, 9, 30, 41], [20, 77, 11, 12])
    assert sum(observed(frame, cumulative=True, by="all")["all"]) == 120 + 41 + 12


def test_a_dash_is_zero_only_on_request():
    frame = weekly([3, "-", 5])
    assert observed(frame) == {"Area A": [3, None, 5]}
    assert (observed(frame, absent="zero"), doubts(frame, absent="zero")) == (
        {"Area A": [3, 0, 5]},
        "",
    )


def test_types_of_place_that_count_as_much_as_their_parts_are_pointed_out():
    places = [("A-1", "municipality", 7), ("A-2", "municipality", 9), ("A", "district", 16)]
    places += [("B-1", "municipality", 4), ("B-2", "municipality", 2), ("B", "district", 9)]
    frame = pd.DataFrame(places, columns=["location", "location_type", "cases"])
    assert "location_type!=district" in doubts(frame.assign(week="2023-W01"), by="all")


def test_a_place_written_na_does_not_name_a_file():
    frame = weekly([3, 1]).rename(columns={"district": "adm_0_name"}).assign(adm_1_name="NA")
    assert list(observed(frame)) == ["Area A"]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("surveillance/cdc_pneumonia_influenza.csv", {"count": "All Deaths"}),
        ("surveillance/world_mortality.csv", {}),
        ("planning/who_sleeping_sickness_cases.csv", {}),
        ("planning/who_tb_burden.csv", {"count": "e_inc_num"}),
        ("reference/peoria_pi_input.csv", {}),
        ("intensity/castilla_leon_ili.csv", {}),
        ("intensity/uk_covid_deaths_daily.csv", {}),
        ("intensity/uk_covid_deaths_weekly.csv", {}),
    ],
)
def test_clean_public_files_raise_no_doubt(public_data, name, options):
    assert doubts(public_data / name, **options) == ""
