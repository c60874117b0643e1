"""Weeks, dates and spans in the shapes of real exports. All tables are synthetic."""

import datetime
import shlex
from pathlib import Path

import epiweeks
import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date
from hypothesis import given
from hypothesis import strategies as st

import endemica
from endemica.common import faults as fault_lists
from endemica.common.message import EndemicaError, muted
from endemica.tables.read import read_table
from endemica.tables.time.periods import Calendar
from endemica.tables.time.stamps import WEEK_STARTS, parse_stamp
from endemica.tables.time.time_columns import time_roles
from endemica.tables.time.times import read_times

DAY = datetime.timedelta(1)
SUNDAYS = ["2023-01-08", "2023-01-15", "2023-01-22"]
MONDAYS = ["2023-01-02", "2023-01-09", "2023-01-16"]


class Read:
    """What `tidy` makes of a table, and says."""

    def __init__(self, source, **options):
        with muted() as messages:
            self.frame = endemica.tidy(source, **options)
        self.values = self.frame["observed"].tolist()
        self.periods = self.frame["period"].tolist()
        self.starts = [str(each.date()) for each in self.frame["start"]]
        self.counts = dict(zip(self.periods, self.values, strict=True))
        self.said = "\n".join(map(str, messages))
        self.warned = "\n".join(str(each) for each in messages if each.level == "warning")


def refusal(source, **options):
    with pytest.raises(EndemicaError) as caught:
        Read(source, **options)
    return str(caught.value)


@pytest.fixture
def table(write):
    """A file from its lines, parted by bars."""
    return lambda text: write("table.csv", text.replace("|", "\n") + "\n")


def down(heading, cells):
    return f"{heading};cases|" + "|".join(f"{cell};{5 + i}" for i, cell in enumerate(cells))


@pytest.mark.parametrize("name", ["wide", "we", "joined"])
def test_sundays_that_end_their_week_are_iso_weeks(faults, name):
    faults("tables")
    read = Read(f"week-ending-{name}.csv", where="district=Oumari")
    assert read.counts == {"2023-W01": 5, "2023-W02": 8, "2023-W03": 13, "2023-W04": 21}
    assert (read.starts[0], read.warned) == ("2023-01-02", "")


ENDING = (
    "WE|w.e.|WeekEndDate|wk_end|EndOfWeek|Semaine se terminant le|findesemaine|Last day of week"
    "|Semana terminada el|Fecha fin|data_fim|Wochenende|Enddatum|Fine settimana|Reported to"
)


@pytest.mark.parametrize(
    "text",
    [
        *(down(heading, SUNDAYS) for heading in ENDING.split("|")),
        down("W/E", [44934, 44941, 44948]),
        down("period", [f"Week ending {day} Jan 2023" for day in (8, 15, 22)]),
        "Cas par semaine se terminant le dimanche||" + down("date", SUNDAYS),
        down("week;date", [f"{i + 1};{day}" for i, day in enumerate(SUNDAYS)]),
        "district,w/e 08/01/2023,w/e 15/01/2023,w/e 22/01/2023|A,5,6,7",
        ",Week ending,,|district,08/01/2023,15/01/2023,22/01/2023|A,5,6,7",
        "Week,1,2,3|Date,08/01/2023,15/01/2023,22/01/2023|A,5,6,7",
    ],
)
def test_any_hint_that_dates_end_their_week_is_taken(table, text):
    read = Read(table(text))
    assert (read.starts, read.values, read.warned) == (MONDAYS, [5, 6, 7], "")


def test_a_sheets_name_is_a_hint(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.title = "Week ending"
    for row in [("date", "cases"), *zip(SUNDAYS, (5, 6, 7), strict=True)]:
        book.active.append(row)
    book.create_sheet("Notes")
    book.save(tmp_path / "book.xlsx")
    assert Read(tmp_path / "book.xlsx").starts == MONDAYS


@pytest.mark.parametrize(
    "title", ["", "Report for week ending 28 January 2023||", "Cases by week of onset||"]
)
def test_sundays_with_no_hint_have_two_readings(table, title):
    path = table(title + down("date", SUNDAYS))
    assert Read(path).starts == SUNDAYS
    assert "--calendar iso" in Read(path).warned
    assert Read(path, calendar="iso").starts == MONDAYS
    assert Read(path, calendar="iso").warned == Read(path, calendar="mmwr").warned == ""


def test_saturdays_with_no_hint_have_two_readings(table):
    saturdays = ["2023-01-07", "2023-01-14"]
    read = Read(table(down("date", saturdays)))
    assert read.starts[0] == "2023-01-01"
    assert "week starting" in read.warned
    moved = Read(table(down("week starting", saturdays)))
    assert (moved.starts[0], moved.warned) == ("2023-01-09", "")
    assert "moved by 2 days" in moved.said


def test_a_title_that_dates_the_report_does_not_move_mondays(table):
    assert Read(table("Cases to the week ending||" + down("date", MONDAYS))).starts == MONDAYS


def test_a_year_among_weeks_is_refused_with_two_ways_on(faults):
    faults("tables")
    message = refusal("year-as-week.csv")
    assert "line 10" in message
    assert "--where T_res!=Year" in message
    weeks = Read("year-as-week.csv", where="T_res!=Year")
    assert (len(weeks.values), sum(weeks.values)) == (8, 210)
    assert Read("year-as-week.csv", per="year").counts == {"2022": 210, "2023": 1500}


def test_a_year_stands_for_the_few_of_its_weeks_beside_it(faults):
    faults("tables")
    read = Read("year-and-its-weeks.csv", per="year")
    assert read.counts == {"2021": 500, "2022": 800}
    assert read.frame["complete"].tolist() == [1, 1]


def test_a_year_that_exceeds_its_months_is_not_their_total(table):
    path = table("period,cases|2022,800|2022-01,20|2022-02,30|2023-01,7")
    assert "gives 800 for 2022" in Read(path).warned
    years = Read(path, per="year")
    assert years.counts == {"2022": 800, "2023": 7}
    assert years.frame["complete"].tolist() == pytest.approx([1, 1 / 12])
    assert Read(table("period,cases|2022,50|2022-01,20|2022-02,30")).warned == ""


def test_spans_that_are_not_their_periods(table):
    weeks = "start,end,cases|2021-01-04,2021-01-10,7|2021-01-11,2021-01-17,8|"
    assert "line 4" in refusal(table(weeks + "2021-01-18,2021-01-31,20"))
    assert "Line 4 covers" in Read(table(weeks + "2021-01-18,2021-01-20,3")).warned
    financial = table("start,end,cases|2020-07-01,2021-06-30,70|2021-07-01,2022-06-30,75")
    assert "covers 2020-07-01 to 2021-06-30" in Read(financial).warned
    to_next = table("start,end,cases|2021-01-04,2021-01-11,7|2021-01-11,2021-01-18,8")
    assert Read(to_next, time=["start", "end"]).counts == {"2021-W01": 7, "2021-W02": 8}


def test_a_ministrys_own_weeks_keep_their_dates(faults):
    faults("tables")
    read = Read("week-53-own-calendar.csv")
    assert read.values == [30, 34, 41, 28, 25]
    assert (read.starts[0], read.starts[-1]) == ("2016-12-10", "2017-01-07")
    assert "numbered by their dates" in read.warned


@pytest.mark.parametrize(
    ("folder", "name", "start", "values"),
    [
        ("tables", "week-dhis2-wednesday", "2023-01-04", [5, 8, 13, 21]),
        ("assumptions", "wednesday_ids", "2024-01-03", [12, 15, 11]),
        ("assumptions", "saturday_weeks", "2023-12-30", [12, 15, 11, 14]),
        ("assumptions", "week_names_2_44", "2024-01-01", [12, 15, 11, 14]),
    ],
)
def test_dhis2_weeks_keep_their_days_and_read_back(faults, folder, name, start, values):
    faults(folder)
    read = Read(f"{name}.csv")
    assert (read.starts[0], read.periods[0][4:], read.values) == (start, "-W01", values)
    assert Read(read.frame).starts == read.starts


def test_weeks_moved_to_another_calendar_say_how_far(faults):
    faults("assumptions")
    read = Read("wednesday_ids.csv", calendar="iso")
    assert read.starts[0] == "2024-01-01"
    assert "moved by 2 days" in read.said


@given(st.integers(1990, 2040), st.integers(0, 6))
def test_week_1_holds_4_january_whatever_day_weeks_start(year, weekday):
    calendar, fourth = Calendar("week", WEEK_STARTS[weekday]), datetime.date(year, 1, 4)
    start = calendar.starts(calendar.index_of(year, 1)).item()
    assert start == fourth - (fourth.weekday() - weekday) % 7 * DAY
    assert calendar.labels(calendar.index(fourth)) == [f"{year}-W01"]


def test_weeks_numbered_from_1_january_lose_no_case(faults):
    faults("tables")
    read = Read("week-53-from-january.csv")
    assert read.values == [3, 4, 5, 6]
    assert "1 January" in read.warned


@pytest.mark.parametrize(("name", "period"), [("0", "2020-W53"), ("53", "2020-W01")])
def test_a_week_split_at_the_turn_of_the_year_is_put_together(faults, name, period):
    faults("tables")
    read = Read(f"year-end-split-{name}.csv")
    assert read.values == [700] * 10
    assert (read.frame["complete"] == 1).all()
    assert period in read.said


def test_two_whole_weeks_are_never_added_up(table):
    path = table("year,week,cases|2019,52,700|2019,53,700|2020,1,700|2020,2,700")
    assert "--per year" in refusal(path)
    assert Read(path, per="year").counts == {"2019": 1400, "2020": 1400}


def test_pieces_of_a_week_are_refused_where_they_cannot_be_added(faults):
    faults("tables")
    rows = read_table("year-end-split-0.csv")
    with muted(), pytest.raises(EndemicaError, match="part of the week 2020-W53"):
        read_times(rows, time_roles(rows), [], rows.numbers("deaths"), None, None)


def _from_january(day, weekday):
    first = datetime.date(day.year, 1, 1)
    return ((day - first).days + (first.weekday() - weekday) % 7) // 7 + 1


def _split_iso(day):
    year, week, _ = day.isocalendar()
    return week if year == day.year else 0 if year < day.year else 53


NUMBERINGS = {
    "ISO, split": (_split_iso, 0),
    "strftime %W": (lambda day: int(f"{day:%W}"), 0),
    "strftime %U": (lambda day: int(f"{day:%U}"), 6),
    "WEEKNUM from Monday": (lambda day: _from_january(day, 0), 0),
    "WEEKNUM from Sunday": (lambda day: _from_january(day, 6), 6),
}


@pytest.mark.parametrize(("number", "weekday"), NUMBERINGS.values(), ids=NUMBERINGS)
@pytest.mark.parametrize("year", [2016, 2018, 2019, 2020, 2022])
@pytest.mark.parametrize("dated", [False, True])
def test_steady_days_numbered_by_any_office_give_steady_weeks(number, weekday, year, dated):
    first = datetime.date(year, 11, 20)
    days = [first + (i - (first.weekday() - weekday) % 7) * DAY for i in range(77)]
    rows = pd.DataFrame({"year": [day.year for day in days], "week": list(map(number, days))})
    frame = rows.assign(day=days).groupby(["year", "week"], as_index=False)["day"]
    frame = frame.agg(start="min", end="max", cases=lambda each: 100 * len(each))
    read = Read(frame if dated else frame.drop(columns=["start", "end"]))
    assert sum(read.values) == 7700
    assert read.values == [700] * 11 or (not dated and "two parts of the week" in read.warned)
    if dated:
        assert read.starts[0] == str(days[0])


@given(
    st.dates(datetime.date(2001, 1, 1), datetime.date(2024, 1, 1)),
    st.sampled_from(["iso", "cdc"]),
    st.sampled_from(["Week starting", "W/E", "start;end", "Semana;fecha", "year;week;date"]),
    st.integers(3, 60),
)
def test_weeks_written_by_epiweeks_read_back(day, system, heading, n):
    weeks = [epiweeks.Week.fromdate(day, system) + i for i in range(n)]
    cells = [
        {
            "Week starting": [week.startdate()],
            "W/E": [week.enddate()],
            "start;end": [week.startdate(), week.enddate()],
            "Semana;fecha": [week.week, week.enddate()],
            "year;week;date": [week.year, week.week, week.enddate()],
        }[heading]
        for week in weeks
    ]
    read = Read(pd.DataFrame(cells, columns=heading.split(";")).assign(cases=np.arange(n) % 5))
    exact = read.starts == [str(week.startdate()) for week in weeks]
    assert exact or "--calendar iso" in read.warned


def test_german_weeks_across_the_columns(faults):
    faults("tables")
    frame = Read("week-kw.csv").frame.dropna(subset="observed")
    assert frame[["area", "period", "observed"]].to_numpy().tolist() == [
        ["Masern", "2023-W01", 2],
        ["Masern", "2023-W03", 5],
        ["Mumps", "2023-W02", 1],
        ["Mumps", "2023-W03", 3],
    ]


def test_iso_week_dates_are_days(faults):
    faults("tables")
    counts = Read("week-with-day.csv", per="week").counts
    assert counts == {"2019-W08": 1, "2019-W09": 0, "2019-W10": 0, "2019-W11": 1}


WEEK_3 = (
    "KW 3 2023|3. KW 2023|KW 3/23|SE 03-2023|2023EW03|Semana epidemiológica 3 de 2023|23W03"
    "|Settimana 3 2023|Week 3 (2023)|Semaine du 16 au 22 janvier 2023|Jan 16-22, 2023"
    "|2023-W03 (16 Jan - 22 Jan)|2023-01-16/2023-01-22|16/01 - 22/01/2023"
)


@pytest.mark.parametrize("text", WEEK_3.split("|"))
def test_spellings_of_a_week(text):
    assert parse_stamp(text)[:3] == ("week", 2023, 3)


@pytest.mark.parametrize("text", ["W01-13", "5-14", "15 - 24", "2023-W53-1", "Mali", "12 s"])
def test_texts_that_are_no_period(text):
    assert parse_stamp(text) is None


@pytest.mark.parametrize("locale", ["en", "fr", "es", "pt", "de", "it"])
def test_dates_as_babel_writes_them(locale):
    for month in range(1, 13):
        day = datetime.date(2023, month, 14 + month)
        for form in ("full", "long", "d MMM y"):
            assert parse_stamp(format_date(day, form, locale))[:4] == ("date", 2023, month, day.day)


@pytest.mark.parametrize(
    ("heading", "period"),
    [
        ("Año;Semana epidemiológica", "2023-W02"),
        ("Meldejahr;Meldewoche", "2023-W02"),
        ("Jahr;KW", "2023-W02"),
        ("ano;mês", "2023-02"),
        ("anno;mese", "2023-02"),
    ],
)
def test_headings_in_other_languages(table, heading, period):
    assert Read(table(down(heading, ["2023;1", "2023;2"]))).counts[period] == 6


def test_codes_of_countries_are_not_weeks(table):
    path = table("date,WC,KW,SE|2023-01-02,45000,3,9|2023-01-03,45100,1,4")
    assert Read(path, by="all").values == [45012, 45105]


def test_years_of_two_digits(faults):
    faults("tables")
    read = Read("year-two-digits.csv", count="confirmed")
    assert read.frame.groupby("area")["observed"].sum().to_dict() == {"Tarsim": 22, "Belsa": 38}
    assert read.periods[:4] == [f"2023-W0{week}" for week in (1, 2, 3, 4)]


@pytest.mark.parametrize(
    ("rows", "periods"),
    [
        (["2019;12;52", "2019;12;1", "2020;1;2"], ["2019-W52", "2020-W01", "2020-W02"]),
        (["2019;12;52", "2020;12;1", "2020;1;2"], ["2019-W52", "2020-W01", "2020-W02"]),
        (["2021;12;51", "2022;1;52", "2022;1;1"], ["2021-W51", "2021-W52", "2022-W01"]),
    ],
)
def test_the_year_beside_a_week_may_be_that_of_its_month(table, rows, periods):
    read = Read(table(down("year;month;week", rows)))
    assert (read.periods, read.values) == (periods, [5, 6, 7])


def test_two_columns_of_years(table):
    rows = ["2019;2019;52", "2019;2020;1"]
    assert Read(table(down("year;epi_year;week", rows))).periods == ["2019-W52", "2020-W01"]
    other = Read(table(down("year;data_year;week", ["2024;2020;1", "2024;2020;2"])))
    assert '--time "data_year" --time "week"' in other.warned


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["2023BiW1", "2023BiW2"], "two weeks"),
        (["202301B", "202302B"], "two months"),
        (["2022AprilS1", "2022AprilS2"], "half-year"),
        (["2023NovQ1", "2023NovQ2"], "quarter of a financial year"),
        (["2020Oct", "2021Oct"], "financial year"),
        (["July 2020 - June 2021", "July 2021 - June 2022"], "financial year"),
        (["256601", "256602"], "Thai Buddhist"),
        (["1402-01-05", "1402-01-06"], "Persian"),
        (["1444/05", "1444/06"], "Hijri"),
        (["Meskerem 2016", "Tikimt 2016"], "Ethiopian"),
        (["2016-12", "2016-13", "2017-01"], "Ethiopian"),
        (["Shrawan 2080", "Bhadra 2080"], "Nepali"),
    ],
)
def test_what_is_not_read_is_named(table, cells, cause):
    assert cause in refusal(table(down("Period", cells)))


def test_the_manual_says_that_ethiopian_ids_pass_for_gregorian_ones(faults):
    faults("assumptions")
    assert Read("ethiopian_months.csv").periods[:3] == ["2016-11", "2016-12", "2017-01"]
    manual = Path(__file__).parents[2] / "docs" / "dates.md"
    assert "`201701` starts on 11 September 2024" in manual.read_text(encoding="utf-8")


def test_financial_years_and_nepali_months_of_dhis2(faults, table):
    faults("assumptions")
    assert '"2020July" looks like a financial year' in refusal("financial_years.csv")
    assert "Nepali" in Read("nepali_months.csv").warned
    assert Read(table(down("Period", ["2020 July"]))).periods == ["2020-07"]
    assert Read(table(down("Period", ["2020Oct", "2020Nov"]))).periods == ["2020-10", "2020-11"]
    assert "Ethiopian" in refusal(table("Woreda,Meskerem 2016,Tikimt 2016|A,3,4|B,1,2"))


def test_a_few_bad_dates_in_a_line_list_are_unknown(faults):
    faults("tables")
    read = Read("linelist-bad-dates.csv", per="week")
    assert read.values == [14, 14]
    assert "30, 31" in read.said
    assert "2 in all" in read.warned


def test_bad_periods_of_counts_are_all_listed_with_a_way_out(table, cli):
    path = table(
        down("date", ["13/03/2023", "31/02/2023", "14/03/2023", "soon after", "15/03/2023"])
    )
    token = fault_lists.wanted.set(10)
    with pytest.raises(EndemicaError) as caught:
        Read(path)
    fault_lists.wanted.reset(token)
    assert [each.place.line for each in (caught.value, *caught.value.others)] == [3, 5]
    way_out = shlex.split(caught.value.cure.rpartition(" with ")[2].removesuffix("."))
    code, out, _ = cli("tidy", path, *way_out, "--format", "csv")
    assert (code, len(out.splitlines())) == (0, 4)


def test_a_subtotal_among_days_offers_to_leave_it_out(faults):
    faults("tables")
    assert "--where JOUR!=MM" in refusal("subtotal-rows.csv")
    values = Read("subtotal-rows.csv", where="JOUR!=MM").values
    assert (len(values), sum(values)) == (59, 649)


def test_a_second_column_of_dates_is_no_area(faults, table):
    serials = table("date,date2,A,B|2023-03-13,44998,1,2|2023-03-14,44999,1,3")
    assert Read(serials, by="all").values == [3, 4]
    faults("tables")
    assert Read("count-date-as-area.csv", by="all").values == [3, 4, 9, 5]


@pytest.mark.parametrize("freq", ["Q-MAR", "Q-JUN", "Q", "M", "Y", "D", "W", "W-SAT", "W-WED"])
def test_pandas_periods_keep_their_start(freq):
    periods = pd.period_range("2022-04-01", periods=4, freq=freq)
    read = Read(pd.DataFrame({"date": periods, "cases": 5}))
    assert (read.starts, read.warned) == ([str(each.start_time.date()) for each in periods], "")


@pytest.mark.parametrize("freq", ["Q-JAN", "Y-JUN", "2M"])
def test_pandas_periods_off_the_calendar_are_refused(freq):
    frame = pd.DataFrame({"date": pd.period_range("2022-04-01", periods=4, freq=freq), "cases": 5})
    assert "such periods are not read" in refusal(frame)


def test_the_times_of_public_outbreaks_need_no_option(public_data):
    folder = public_data / "outbreaks"
    lassa = Read(folder / "nigeria_lassa.csv", count="confirmed").frame.query("not total")
    years = lassa.groupby(lassa["period"].str[:4])["observed"].sum()
    assert years.tolist() == [837, 482, 950, 1278, 1297, 1131, 833]
    path = folder / "cameroon_meningitis.csv"
    centre = Read(path, count="cases", where="region=CENTRE")
    assert (centre.periods[0], np.nansum(centre.values)) == ("2015-W01", 4146)
    assert "data_year" in Read(path, count="cases", time=["year", "week_number"]).warned
    path = folder / "moissala_measles_linelist_fr.csv"
    assert Read(path, count="rows", per="week", by="all").counts["2023-W33"] == 210
