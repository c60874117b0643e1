import datetime

import epiweeks
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from endemica.common.message import EndemicaError
from endemica.tables.read import read_table
from endemica.tables.time.periods import FREQUENCIES, Calendar
from endemica.tables.time.stamps import parse_stamp

DAYS = st.dates(datetime.date(1600, 1, 1), datetime.date(2190, 1, 1))


def column(file, *texts, name="period"):
    return file(f"{name};cases\n" + "".join(f"{text};1\n" for text in texts))


@pytest.mark.parametrize(("weeks", "system"), [("iso", "iso"), ("mmwr", "cdc")])
def test_weeks_agree_with_epiweeks_on_every_day_of_a_cycle(weeks, system):
    days = np.arange("1995-01-01", "2024-01-01", dtype="datetime64[D]")
    calendar, theirs = (
        Calendar("week", weeks),
        [epiweeks.Week.fromdate(day, system) for day in days.tolist()],
    )
    index = calendar.index(days)
    assert calendar.labels(index) == [f"{week.year}-W{week.week:02}" for week in theirs]
    assert calendar.starts(index).tolist() == [week.startdate() for week in theirs]


@given(DAYS, st.sampled_from(FREQUENCIES), st.sampled_from(["iso", "mmwr"]))
def test_a_period_holds_its_days_and_its_label_reads_back(day, frequency, weeks):
    calendar = Calendar(frequency, weeks)
    i = int(calendar.index(day))
    assert calendar.starts(i) <= np.datetime64(day) < calendar.starts(i + 1)
    assert calendar.index_of(calendar.years(i), calendar.numbers(i)) == i
    assert calendar.span(calendar.labels(i)[0]) == (i, i)


def test_a_longer_period_spans_those_it_covers():
    weekly = Calendar("week")
    assert weekly.labels(weekly.span("2020")) == ["2020-W01", "2020-W53"]
    assert weekly.labels(weekly.span("2020-03")) == ["2020-W10", "2020-W13"]
    for text in ("2019-W53", "soon", "W03"):
        with pytest.raises(EndemicaError, match=r"^--from: "):
            weekly.span(text, "from")


SPELLINGS = {
    "2019-W03": "2019W3|2019-W03|2019w03|S03 2019|2019-S03|Week 3 2019|Semaine 3, 2019|W03-2019"
    "|2019 SE 3|Semaine n°3 2019|Week 3 2019-01-14 - 2019-01-20",
    "2019-W01": "Week 1 2018-12-31 - 2019-01-06",
    "2019-08": "2019-08|2019/8|08/2019|2019M08|Aug-19|août 2019|AOUT 2019|August 2019|2019 Aug",
    "2019-Q3": "2019Q3|2019-Q3|T3 2019|3e trimestre 2019",
    "2019-02-21": "2019-02-21|2019/2/21|20190221|21/02/2019|2/21/2019|21.02.2019|21-Feb-19"
    "|21 février 2019|Feb 21, 2019|21FEB2019|Thursday, 21st February 2019|jeudi 21 févr. 2019"
    "|2019-02-21T23:30:00-05:00|21/02/2019 08:15|43517|43517.75",
}


@pytest.mark.parametrize(
    ("period", "text"),
    [(period, text) for period, texts in SPELLINGS.items() for text in texts.split("|")],
)
def test_spellings(file, counts, period, text):
    assert counts(column(file, text)) == {"all": {period: 1}}


def test_day_and_month_are_never_swapped_by_guess(file, counts, refusal):
    path = column(file, "01/02/2024", "01/03/2024", name="date")
    assert "line 2: 01/02/2024 could have the day first" in refusal(path)
    assert list(counts(path, dates="dmy")["all"]) == ["2024-02", "2024-03"]
    assert list(counts(path, dates="mdy")["all"]) == ["2024-01-02", "2024-01-03"]
    assert "one order" in refusal(column(file, "13/02/2024", "02/14/2024"))
    assert "--dates" in refusal(column(file, "13/02/2024"), dates="mdy")


def test_rows_left_out_still_show_the_order_of_dates(file):
    table = read_table(file("site,date\nA,01/02/2024\nB,13/02/2024\n"), where="site=A")
    assert table.dates("date").tolist() == [datetime.date(2024, 2, 1)]


def test_dates_half_converted_by_a_spreadsheet_are_refused(file, refusal):
    assert "swapped" in refusal(column(file, "2024-11-01", "2024-12-01", "13/01/2024"))


def test_six_figures_are_weeks_or_months(file, counts, refusal):
    def periods(*texts, name="period", **options):
        return list(counts(column(file, *texts, name=name), **options)["all"])

    assert "--per week or --per month" in refusal(column(file, 201902, 201903))
    assert periods(201903, per="week") == periods(201903, name="semaine") == ["2019-W03"]
    assert periods(201903, per="month") == periods(201903, name="periodid") == ["2019-03"]
    assert periods(201912, 202001) == ["2019-12", "2020-01"]
    assert periods(201913, 201912) == ["2019-W12", "2019-W13"]
    assert "2019-13" in refusal(column(file, "2019-11", "2019-12", "2019-13"))


def test_week_53_tells_the_calendar(file, notes, refusal, counts):
    mmwr = file("year,week,cases\n2014,52,1\n2014,53,0\n2015,1,3\n")
    assert "MMWR calendar, since 2014" in notes(mmwr)
    assert "ISO calendar, since 2015" in notes(file("year,week,cases\n2015,53,1\n"))
    path = file("year,week,cases\n2014,52,1\n2014,53,2\n")
    assert "line 3: 2014 has no week 53" in refusal(path, calendar="iso")
    assert "--calendar mmwr" in refusal(path, calendar="iso")
    assert "no week 53" in refusal(file("year,week,cases\n2019,53,2\n"))
    form = file("year,week,cases\n2019,52,1\n2019,53,\n2020,1,3\n")
    assert counts(form) == {"all": {"2019-W52": 1, "2020-W01": 3}}


@pytest.mark.parametrize(
    ("name", "first", "start"),
    [
        ("date", "2020-01-06", "2020-01-06"),
        ("week_start", "2020-01-05", "2020-01-05"),
        ("Week ending", "2020-01-11", "2020-01-05"),
        ("Week ending", "2020-01-12", "2020-01-06"),
        ("Week ended", "2020-01-10", "2020-01-06"),
    ],
)
def test_dates_a_week_apart_are_weeks(file, name, first, start):
    import endemica

    frame = endemica.tidy(
        column(file, np.datetime64(first) + np.timedelta64(7, "D"), first, name=name)
    )
    assert frame["period"].tolist() == ["2020-W02", "2020-W03"]
    assert str(frame["start"][0].date()) == start


def test_year_month_and_day(file, counts, refusal):
    path = file("jour,mois,année,cas\n29,février,2020,1\n1,mars,2020,2\n")
    expected = {"all": {"2020-02-29": 1, "2020-03-01": 2}}
    assert counts(path) == counts(path, time=["année", "mois", "jour"]) == expected
    assert "2021-02-29" in refusal(file("year,month,day,cases\n2021,2,29,1\n"))


def test_each_row_may_give_its_unit(file, counts):
    path = file(
        "country,year,time,time_unit,deaths\n"
        "A,2020,2,weekly,1\nB,2020,2,monthly,2\nC,2020,2,quarterly,3\n"
    )
    assert counts(path) == {"A": {"2020-W02": 1}, "B": {"2020-02": 2}, "C": {"2020-Q2": 3}}


def test_weeks_need_their_year(file, counts, refusal):
    path = column(file, "S01", "S02", name="semaine")
    assert "--time 2024" in refusal(path)
    assert list(counts(path, time=["2021", "semaine"])["all"]) == ["2021-W01", "2021-W02"]
    season = column(file, 51, 52, 1, 2, name="week")
    assert "no year" in refusal(season, time=["2021", "week"])


def test_half_years_are_not_weeks(file, refusal):
    assert "half-year" in refusal(column(file, "2019S1", "2019S2", "2020S1"))


PIECES = [*"0123456789-/. :,WSQTM²٣", "2019", "53", "00", "jan", "sem", "1er", "T10:00", "\x00"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=7).map("".join) | st.text(max_size=12))
def test_any_text_is_a_period_or_is_refused(text):
    stamp = parse_stamp(text)
    assert stamp is None or stamp.year == 0 or 1500 <= stamp.year <= 2199
    try:
        first, last = Calendar("week").span(text)
    except EndemicaError:
        return
    assert 0 <= last - first <= 52
