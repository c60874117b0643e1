"""Users' files to series: their times, intervals and units, and what is refused."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from endemica.common.message import EndemicaError, collecting
from endemica.study.load import load_study
from endemica.study.pipeline import check_sections, run_study
from endemica.study.sections.calibrate.observation_times import day_of, year_of
from endemica.study.sections.calibrate.read import check_per_head

# People arrive at `inflow` a day, so every count is a length of time.
MODEL = """format = 1
time_unit = "day"
{step}
[compartments]
S = 1000
I = 0
[parameters]
inflow = {{ value = 1, min = 0 }}
[flows]
arrival = {{ to = "I", total = "inflow" }}
[outputs]
cases = {{ cumulative = "arrival" }}
share = {{ value = "I / 1000", unit = "proportion" }}
percent = {{ value = "I / 10", unit = "%" }}
yearly = {{ value = "arrival * 365.25 * 100000 / S", unit = "per 100,000 a year" }}
daily = "arrival"
weekly = "7 * arrival"
clock = "t"
"""
COUNT = 'output = "cases", count = "n"'
LEVEL = 'output = "clock", estimate = "n"'
SHARE = 'output = "share", positive = "n", tested = "of"'
DATED = "[period]\nstart = 2020"


@pytest.fixture
def read(write):
    def read(rows, keys=COUNT, more="", step="", fit="inflow"):
        write("model.toml", MODEL.format(step=step))
        write("data.csv", rows.replace("|", "\n"))
        text = (
            'format = 1\nmodel = "model.toml"\n[parameters]\ninflow = { low = 0.5, high = 2 }\n'
            f'[calibrate]\nfit = "{fit}"\nobserve = {{ file = "data.csv", {keys} }}\n{more}'
        )
        context, plans = check_sections(load_study(write("study.toml", text)))
        check_per_head(context.study, plans["calibrate"])
        return plans["calibrate"]

    return read


def expected(task):
    return task.problem.predict({"inflow": np.ones(1)})[0][0]


def observed(task):
    return task.series[0].likelihood.observed.tolist()


@pytest.mark.parametrize(
    ("rows", "keys", "more", "days"),
    [
        ("time,n|30,1|10,1", "", "", [10, 30]),
        ("year,n|0,1|2,1", "", "", [0, 730.5]),
        ("semaine,n|1,1|3,1", 'time = "semaine"', "", [7, 21]),
        ("time,n|1,1|3,1", 'time_unit = "weeks"', "", [7, 21]),
        ("day,n|2019,1|2021,1", "", DATED, [2019, 2021]),
        ("time,n|2019,1|2021,1", "", DATED, [-365.25, 365.25]),
        ("year,n|1974,1|1976,1", "", "", [0, 730.5]),
        ("year,n|1974,1|1976,1", "", "start = 1973", [365.25, 1095.75]),
        ("year,n|2020.5,1", "", DATED, [182.625]),
        ("date,n|2020-03-01,1|2021-01-02,1", "", DATED, [60, 367]),
        ("date,n|2020-03-01,1|2020-03-11,1", "", "", [0, 10]),
        ("date;n|01/03/2020;1|02/03/2020;1", 'dates = "dmy"', DATED, [60, 61]),
        ("date,n|43891,1|43892,1", "", DATED, [60, 61]),
        ("period,n|2020-W02,1|2020-W04,1", "", DATED, [5, 19]),
        ("y,week,n|2020,2,1|2020,4,1", 'time = ["y", "week"], calendar = "mmwr"', DATED, [4, 18]),
        ("month,n|202002,1|202003,1", 'time = "month"', DATED, [31, 60]),
        ("time,area,n|1,a,1|1,b,1|2,b,1|3,b,", 'where = { area = "b" }', "", [1, 2]),
    ],
)
def test_times(read, rows, keys, more, days):
    keys = f'{LEVEL}, time_marks = "start", {keys}'.strip(", ")
    assert expected(read(rows, keys, more)) == pytest.approx(days)


@pytest.mark.parametrize(
    ("rows", "keys", "more", "intervals"),
    [
        ("day,n|7,1|14,1|21,1", "", "", [(0, 7), (7, 14), (14, 21)]),
        ("day,n|0,0|7,1|14,1", "", "", [(0, 7), (7, 14)]),
        ("day,n|0,1|7,1", "", "", [(0, 7), (7, 14)]),
        ("day,n|0,0|7,1", 'time_marks = "start"', "", [(0, 7), (7, 14)]),
        ("day,n|70,1|77,|84,1", "", "", [(63, 70), (77, 84)]),
        ("day,n|1,1|2,1|3,1|6,1", "", "", [(0, 1), (1, 2), (2, 3), (5, 6)]),
        ("day,n|10,1|15,1|40,1", "", "", [(0, 10), (10, 15), (15, 40)]),
        ("day,n|31,1|59,1|90,1", "", "", [(0, 31), (31, 59), (59, 90)]),
        ("day,n|10,1|40,1", 'interval = "1 week"', "", [(3, 10), (33, 40)]),
        ("day,n|100,1", "", "", [(0, 100)]),
        ("year,n|2020,1|2022,1", "", DATED, [(0, 365.25), (730.5, 1095.75)]),
        ("year,n|2020,0|2021,1", 'time_marks = "end"', DATED, [(0, 365.25)]),
        ("period,n|2019-12,1|2020-02,1", "", DATED, [(-31, 0), (31, 60)]),
        ("date,n|2020-01-01,1|2020-01-02,1", "", DATED, [(0, 1), (1, 2)]),
        ("date,n|2020-01-06,1|2020-01-13,1", "", DATED, [(5, 12), (12, 19)]),
        ("date,n|2020-01-11,1|2020-01-18,1", "", DATED, [(4, 11), (11, 18)]),
    ],
)
def test_intervals(read, rows, keys, more, intervals):
    task = read(rows, f"{COUNT}, {keys}".strip(", "), more)
    assert np.c_[task.series[0].starts, task.series[0].ends] == pytest.approx(np.array(intervals))
    assert expected(task) == pytest.approx([end - start for start, end in intervals])


def test_running_totals_become_what_is_new(read):
    task = read("day,n|0,0|10,4|20,|30,9", f"{COUNT}, cumulative = true")
    assert (observed(task), expected(task)) == ([4, 5], pytest.approx([10, 20]))


def test_a_chain_is_read_between_its_steps_and_before_the_period(read):
    task = read("day,n|-15,1|0,1|25,1", 'output = "I", estimate = "n"', step='step = "10 days"')
    assert task.past.lead == 20
    assert expected(task) == pytest.approx([0.5, 2, 4.5])
    assert task.past({"inflow": 1.0})[:, 0].tolist() == [1000, 2, 0]


@pytest.mark.parametrize(
    ("keys", "seen", "model"),
    [
        (SHARE, 0.1, 0.02),
        (SHARE.replace("share", "percent"), 0.1, 0.02),
        (SHARE.replace("share", "cases / S"), 0.1, 0.02),
        ('output = "percent", count = "n", population = "of"', 10, 2),
        ('output = "share", estimate = "n", per = 100', 0.05, 0.02),
        ('output = "percent", estimate = "part"', 12, 2),
        ('output = "share", estimate = "part"', 0.12, 0.02),
        ('output = "yearly", estimate = "n"', 5, 36_525),
        ('output = "yearly", count = "n", population = "of"', 10_000, 2000),
        ('output = "daily", count = "n"', 5, 20),
        ('output = "arrival", count = "n", reporting = 0.25', 5, 5),
        ('output = "I", count = "n", reporting = "inflow / 2"', 5, 10),
    ],
)
def test_units(read, keys, seen, model):
    task = read("day,n,of,part|20,5,50,12%", keys)
    assert (observed(task), expected(task)) == (pytest.approx([seen]), pytest.approx([model]))


def test_each_guess_is_stated(read):
    with collecting() as notes:
        read("year,n|1974,3|1975,NA|1976,0", f'{COUNT}, time = "year"')
        read("week,n|1,3|2,NA|3,4", f'{COUNT}, time = "week"')
    said = " ".join(notes)
    assert "the first observation, 1974, was taken as time 0" in said
    assert 'missing for "all" in 1975' in said
    assert "Line 3 of data.csv lacks a value" in said
    assert '"week" was read as the time since the start, in weeks' in said
    assert "the interval that ends at its time" in said


@pytest.mark.parametrize(
    ("rows", "keys", "more", "message"),
    [
        ("day,n,of|1,5,9|2,9,5", SHARE, "", r'data.csv, line 3: "n" is above "of"'),
        ("day,n|1,-5", COUNT, "", r'line 2: "n" is below 0'),
        ("day,n|1,5%", COUNT, "", "holds percentages"),
        ("day,n|1,|2,", COUNT, "", "No row holds"),
        ("day,m|1,1", COUNT, "", 'no column "n" for "count"'),
        ("day,n|1,1", 'output = "cases"', "", r"study.toml, line 7: The keys do not say"),
        ("day,n|1,1", COUNT.replace("cases", "case"), "", 'Did you mean "cases"'),
        ("day,n|1,1", f'{COUNT}, likelihood = "binomial"', "", "does not suit"),
        ("day,n|1,1", f'{COUNT}, likelihood = "poison"', "", 'Did you mean "poisson"'),
        ("day,n|1,1", f"{LEVEL}, dispersion = 2", "", "goes only with negative binomial"),
        ("day,n|1,1", f"{LEVEL}, cumulative = true", "", "compared at each time"),
        ("day,n|1,1", COUNT.replace("cases", "share"), "", "Add population"),
        ("day,n|1,1", COUNT.replace("cases", "weekly"), "", "unit of time is not given"),
        ("day,n|1,12", 'output = "share", estimate = "n"', "", "per = 100"),
        ("day,n,of|9,1,5", SHARE.replace("share", "I"), "", "not per head"),
        ("day,n,of|90,1,500", f'{COUNT}, population = "of"', "", "not per head"),
        ("day,n,a,b|1,5,5,5", f'{LEVEL}, low = "a", high = "b"', "", "no uncertainty"),
        ("day,n,a,b|1,5,6,9", f'{LEVEL}, low = "a", high = "b"', "", '"a" is above "n"'),
        ("day,n|1,5|2,4", f"{COUNT}, cumulative = true", "", "line 3: The running total falls"),
        ("day,area,n|1,a,1|1,b,2", COUNT, "", r'where = \{ "area" = "a" \}'),
        ("year,n|2001,1|202,1|2003,1", COUNT, "", "line 3: The time 202 is centuries away"),
        ("date,n|01/03/2020,1|02/04/2020,1", LEVEL, "", 'Add dates = "dmy"'),
        ("day,n|1,1", COUNT, "until = 0", "no observation up to"),
        ("year,n|2015,1", COUNT, f"start = 2016\n{DATED}", "line 8: The model cannot start after"),
        (
            "day,n|1,1",
            COUNT,
            'from = "equilibrium"\n[period]\nfrom = "initial"',
            "different states",
        ),
    ],
)
def test_bad_input_is_refused(read, rows, keys, more, message):
    with pytest.raises(EndemicaError, match=message):
        read(rows, keys, more)


def test_only_a_parameter_with_a_range_can_be_fitted(read, write):
    with pytest.raises(EndemicaError, match='Did you mean "inflow"'):
        read("day,n|1,1", fit="inflo")
    text = 'format=1\nmodel="sis"\n[calibrate]\nfit="recovery"\nobserve={file="a", output="I"}'
    with pytest.raises(EndemicaError, match="line 4: recovery is to be fitted, but has no range"):
        run_study(load_study(write("study.toml", text)))


@given(st.integers(-80_000, 80_000))
def test_days_and_years_are_inverse(day):
    assert day_of(year_of(day)) == pytest.approx(day, abs=1e-5)
    assert int(year_of(day)) == np.datetime64(day, "D").astype(object).year
