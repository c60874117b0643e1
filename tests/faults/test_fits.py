"""`[calibrate]`: what an observation is compared with, and the files that it can come from."""

from dataclasses import fields
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.integrate import quad

import endemica
from endemica.common.message import EndemicaError, muted
from endemica.options.tables import CountOptions
from endemica.study.load import load_study
from endemica.study.pipeline import check_sections
from endemica.study.sections.calibrate.schema import ObserveEntry

# `L` falls exponentially, and one person a day arrives, so a count is a length of time.
MODEL = """format = 1
time_unit = "day"
{step}
[compartments]
L = 1000
I = 0
[parameters]
k = {{ value = 0.002, min = 0 }}
share_seen = 30
[flows]
onset = {{ from = "L", {rate} = "k" }}
arrival = {{ to = "I", total = 1 }}
[outputs]
cases = {{ cumulative = "arrival" }}
share = {{ value = "L / 1000", unit = "proportion" }}
percent = {{ value = "L / 10", unit = "%" }}
incidence = {{ value = "365.25 * k * L", unit = "per 100,000 a year" }}
clock = "t"
"""
CASES = 'output = "cases"'
COUNT = f'{CASES}, count = "n"'
LEVEL = 'output = "L", estimate = "n"'
SHARE = 'output = "share", positive = "n", tested = "of"'
DATED = "[period]\nstart = 2020"


class Read:
    """The one series of a study, and the warnings on reading it."""

    def __init__(self, path):
        with muted() as said:
            task = check_sections(load_study(path))[1]["calibrate"]
        self.series = task.series[0]
        self.observed = self.series.likelihood.observed.tolist()
        self.warnings = " ".join(str(each) for each in said if each.level == "warning")
        self._predict = task.problem.predict

    @property
    def expected(self):
        return self._predict({"k": np.full(1, 0.002)})[0][0]

    @property
    def spans(self):
        return np.c_[self.series.starts, self.series.ends].round(6).tolist()


@pytest.fixture
def read(write):
    def read(rows, keys, more=DATED, step=""):
        write("model.toml", MODEL.format(step=step, rate="probability" if step else "rate"))
        write("data.csv", rows.replace("|", "\n"))
        text = (
            'format = 1\nmodel = "model.toml"\n[parameters]\nk = { low = 0.001, high = 0.01 }\n'
            f'[calibrate]\nfit = "k"\nobserve = {{ file = "data.csv", {keys} }}\n{more}'
        )
        return Read(write("study.toml", text))

    return read


def left(t):
    return 1000 * np.exp(-0.002 * t)


def mean_left(start, end):
    return quad(left, start, end)[0] / (end - start)


def test_yearly_rates_give_back_the_value_that_made_them(faults):
    faults("studies")
    found = endemica.run("fit-yearly-rate.toml")
    (latent,) = found["calibration"].itertuples()
    assert latent.best == pytest.approx(1000, rel=1e-3)
    assert latent.low < 1000 < latent.high
    assert found.warnings == ()


@pytest.mark.parametrize(
    ("rows", "spans"),
    [
        ("year,n|2020,1|2022,1", [(0, 365.25), (730.5, 1095.75)]),
        ("trimestre,n|2020-T1,1|2020-T3,1", [(0, 91), (182, 274)]),
        ("period,n|2020-02,1|2020-03,1", [(31, 60), (60, 91)]),
        ("année,mois,n|2020,février,1|2020,mars,1", [(31, 60), (60, 91)]),
        ("year,week,n|2020,2,1|2020,30,1", [(5, 12), (201, 208)]),
        ("indicator,2020,2021,2022|n,1,1,1", [(0, 365.25), (365.25, 730.5), (730.5, 1095.75)]),
    ],
)
def test_a_period_is_compared_with_its_mean(read, rows, spans):
    means = [mean_left(*each) for each in spans]
    assert read(rows, LEVEL).expected == pytest.approx(means, rel=1e-5)


@pytest.mark.parametrize(
    ("rows", "keys", "days"),
    [
        ("date,n|2020-01-01,1|2020-02-01,1|2020-03-01,1", "", [0, 31, 60]),
        ("item,2020-01-01,2020-02-01,2020-03-01|n,1,1,1", "", [0, 31, 60]),
        ("date,n|2020-01-05,1|2020-01-06,1", "", [4, 5]),
        ("year,n|2020.5,1|2021,1", "", [182.625, 365.25]),
        ("day,n|10,1|400,1", "", [10, 400]),
        ("year,n|2020,1|2021,1", ', time_marks = "start"', [0, 365.25]),
        ("year,n|2020,1|2021,1", ', time_marks = "end"', [365.25, 730.5]),
    ],
)
def test_a_survey_dated_by_a_moment_stays_there(read, rows, keys, days):
    assert read(rows, LEVEL + keys).expected == pytest.approx(left(np.array(days)), rel=1e-5)


def test_a_rate_dated_by_the_first_of_each_month_is_that_months(read):
    found = read("date,n|2020-01-01,1|2020-02-01,1|2020-03-01,1", LEVEL.replace("L", "incidence"))
    means = [0.7305 * mean_left(*each) for each in [(0, 31), (31, 60), (60, 91)]]
    assert found.expected == pytest.approx(means, rel=1e-5)


@pytest.mark.parametrize("output", ["cases / 1000", "I / 1000", "I * I / (1000 * I)"])
def test_any_share_has_a_mean(read, output):
    found = read("period,n,of|2020-01,1,9|2020-02,1,9", SHARE.replace("share", output))
    assert found.expected == pytest.approx([0.0155, 0.0455], rel=1e-4)


def test_a_chain_holds_its_value_through_each_step(read):
    found = read("period,n|2020-01,1", LEVEL, step='step = "1 day"')
    assert found.expected == pytest.approx([np.mean(1000 * 0.998 ** np.arange(31))])


def test_a_measure_that_starts_within_a_year_counts_for_its_part_of_it(read):
    halt = '\n[measures.halt]\nset = { k = 0 }\nstart = "100 days"\nalways = true'
    found = read("year,n|2020,1", LEVEL.replace("L", "incidence"), DATED + halt)
    assert found.expected == pytest.approx([1000 - left(100)], rel=1e-5)


def test_pooled_places_and_one_fit_for_all_areas_are_said(faults):
    faults("studies")
    said = Read("fit-areas.toml").warnings
    assert 'several places, which the fit takes as one population: "A", "B"' in said
    assert "One fit serves all the areas" in said


def test_two_spellings_are_one_place(read):
    assert not read("district,year,n,of|Ségou,2020,1,9|SEGOU,2021,2,9", SHARE).warnings


def test_a_percentage_typed_for_the_share_reported_is_refused(faults):
    faults("studies")
    with pytest.raises(EndemicaError, match=r"(?s)line 15: reporting is 30.*write 0\.3"):
        endemica.run("fit-reporting.toml")


@pytest.mark.parametrize(
    ("reporting", "said"),
    [("0.3", ""), ('"30%"', ""), ("1", ""), ("1.2", "at most 1"), ('"share_seen"', "write 0.3")],
)
def test_the_share_reported_is_doubted_above_1(read, reporting, said):
    warnings = read("year,n|2020,5", f"{COUNT}, reporting = {reporting}").warnings
    assert said in warnings if said else not warnings


def test_every_option_of_tidy_is_a_key():
    assert {each.name for each in fields(CountOptions)} <= set(ObserveEntry.model_fields)


MONTHS = [[0, 31], [31, 60], [60, 91]]
LONG = "district,month,n|" + "|".join(
    f"{name},2020-0{month},{n}"
    for name, counts in {"Kati": (5, 3, 4), "Kita": (20, 10, 30)}.items()
    for month, n in enumerate(counts, start=1)
)
WIDE = "district,Jan 2020,Feb 2020,Mar 2020|Kati,5,3,4|Kita,20,10,30"
DHIS2 = "dataelement,period,orgunit,value|" + "|".join(
    f"{item},20200{month},DiszpKrYNg8,{n}"
    for item, counts in {"sick": (5, 3, 4), "seen": (50, 30, 20)}.items()
    for month, n in enumerate(counts, start=1)
)


@pytest.mark.parametrize(
    ("rows", "keys"),
    [
        (LONG, 'where = { district = "KATI" }'),
        (LONG, 'count = "n", where = "district!=Kita"'),
        (LONG, 'count = "n", where = { "district!" = ["Kita"] }'),
        (WIDE, 'count = "Kati"'),
        (WIDE + "|Total,25,13,34", 'where = "district=Kati"'),
        ("mois;Kati;Kita|janv. 2020;5;20|févr. 2020;3;10|mars 2020;4;30", 'count = "Kati"'),
        ("mois;Kati;Kita|janv. 2020;5;20|févr. 2020;3;10|mars 2020;4;30", 'where = "area=Kati"'),
        ("district,Jan 2020,Feb 2020,Mar 2020|A,1,1,1|B,4,2,3|Total,5,3,4", 'by = "all"'),
        (DHIS2, 'where = { dataelement = "sick" }'),
        (DHIS2, 'count = "sick"'),
        ("month,n|2020-01,5|2020-02,1|2020-02,2|2020-03,4", 'count = "n", repeats = "add"'),
        ("month,n|2019-12,9|2020-01,5|2020-02,3|2020-03,4|2020-04,9",
         'count = "n", since = 2020, as_of = 2020-03-31'),
        ("month,n|2020-01,5|2020-02,8|2020-03,12", 'count = "n", cumulative = true'),
        ("district,Jan 2020,Feb 2020,Mar 2020|Kati,5,8,12", "cumulative = true"),
        ("month,n|2019-11,1|2019-12,2|2020-01,7|2020-02,10|2020-03,14",
         'count = "n", cumulative = true, since = "2019-12"'),
        ("month,n,source|2020-01,5,form|2020-02,3,phone|2020-03,4,form", 'count = "n"'),
    ],
)  # fmt: skip
def test_each_layout_gives_the_same_series(read, rows, keys):
    found = read(rows, f"{CASES}, {keys}")
    assert (found.observed, found.spans, found.warnings) == ([5, 3, 4], MONTHS, "")


def test_a_line_list_is_counted_by_period_without_its_broken_ends(read):
    days = np.random.default_rng(1).integers(-9, 100, 400)
    rows = "|".join(f"{i},{date(2020, 1, 1) + timedelta(int(x))},F" for i, x in enumerate(days))
    found = read(f"id,onset date,sex|{rows}", f'{CASES}, per = "month"')
    assert found.observed == np.histogram(days + 0.5, [0, 31, 60, 91])[0].tolist()
    assert found.expected == pytest.approx([31, 29, 31])


@pytest.mark.parametrize("rows", [LONG, WIDE, WIDE + "|Total,25,13,34", WIDE + "|Mali,25,13,34"])
def test_places_are_added_up_once_and_that_is_said(read, rows):
    found = read(rows, CASES)
    assert found.observed == [25, 13, 34]
    assert 'one population: "Kati", "Kita"' in found.warnings


def test_a_period_that_a_place_lacks_is_not_fitted_unless_it_is_a_zero(read):
    rows = LONG.replace("|Kati,2020-02,3", "")
    found = read(rows, COUNT)
    assert (found.observed, found.spans) == ([25, 34], MONTHS[::2])
    assert "1 period of data.csv was not fitted" in found.warnings
    assert read(rows, f'{COUNT}, absent = "zero"').observed == [25, 10, 34]
    blank = LONG.replace("Kati,2020-02,3", "Kati,2020-02,NA")
    assert read(blank, f'{COUNT}, by = "all"').observed == [25, 34]
    assert read(blank, f'{COUNT}, by = "all", absent = "zero"').observed == [25, 10, 34]


@pytest.mark.parametrize(
    "rows",
    [
        "district,Jan 2020,Feb 2020,Mar 2020|A,1,,3|B,4,5,9",
        "month,n|2020-01,5|2020-02,13|2020-03,12",
    ],
)
def test_running_totals_bridge_a_report_that_is_partial_or_corrected(read, rows):
    found = read(rows, f"{CASES}, cumulative = true")
    assert (found.observed, found.spans) == ([5, 7], [[0, 31], [31, 91]])


def test_the_first_running_total_counts_from_the_start(read):
    found = read("month,n|2020-02,5|2020-03,12", f"{COUNT}, cumulative = true")
    assert found.spans == [[0, 60], [60, 91]]


def test_positive_and_tested_may_be_rows(read):
    found = read(DHIS2, 'output = "share", positive = "sick", tested = "seen"')
    assert (found.observed, found.warnings) == (pytest.approx([0.1, 0.1, 0.2]), "")


def weekly(counts):
    return "week,n|" + "|".join(f"2020-W{week:02},{n}" for week, n in enumerate(counts, start=2))


@pytest.mark.parametrize(
    ("rows", "keys", "said"),
    [
        (weekly(np.cumsum([5, 9, 4, 7] * 5)), COUNT, 'running totals, add "cumulative"'),
        (weekly([5, 9, 4, 7] * 5) + "|2002-W22,4", COUNT, "far from the rest"),
        (weekly([5, 9, 4, 7] * 5) + "|2002-W22,4", LEVEL, "far from the rest"),
        (weekly([5, -99, 4, 7]), COUNT, "negative"),
    ],
)
def test_the_doubts_of_tidy_are_raised(read, rows, keys, said):
    assert said in read(rows, keys).warnings


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        (LONG.replace("district", "disease"), COUNT, r'where = \{ disease = "Kati" \}.*by = "all"'),
        (LONG, f'{COUNT}, per = "weeks"', '"per" cannot be "weeks"'),
        (LONG, f"{LEVEL}, per = 0", "per cannot be 0"),
        (WIDE, 'output = "L", estimate = "value"', "several series"),
        (LONG, f'{LEVEL}, per = "year"', "can be added up"),
        (DHIS2, 'output = "share", positive = "sick", tested = "sen"', '"sen" for "tested"'),
        (DHIS2, 'output = "share", positive = "seen", tested = "sick"', '2020-01: "seen" is above'),
        (LONG, f'{COUNT}, where = "district=Kayes"', 'No row has "Kayes"'),
    ],
)
def test_what_makes_no_one_series_is_refused(read, rows, keys, message):
    with pytest.raises(EndemicaError, match=message):
        read(rows, keys)


@pytest.mark.parametrize(
    ("heading", "cell", "keys", "value", "said"),
    [
        ("prevalence (%)", 40, 'output = "share", estimate', 0.4, ""),
        ("prevalence (%)", 40, 'output = "percent", estimate', 40, ""),
        ("prevalence (%)", "40%", 'output = "percent", estimate', 40, ""),
        ("prevalence (%)", 0.4, 'output = "share", estimate', 0.004, "per = 1 if these are shares"),
        ("prevalence (%)", 0.4, 'per = 1, output = "share", estimate', 0.4, ""),
        ("prévalence (‰)", 40, 'output = "percent", estimate', 4, ""),
        ("incidence pour 1000", 4, 'output = "incidence", estimate', 400, ""),
        ("incidence per 100 000", 4, 'output = "incidence", estimate', 4, ""),
        ("monthly incidence", 4, 'output = "incidence", estimate', 4, "another unit of time"),
        ("rate per 1000", 4, 'output = "L", estimate', 4, "per = 1000"),
        ("cases (thousands)", 1.5, f"{CASES}, count", 1500, ""),
        ("malades (milliers)", 1.5, 'output = "L", count', 1500, ""),
        ("sick (thousands)", 4, 'per = 0.001, output = "L", estimate', 4000, ""),
        ("cases per 1000", 4, f"{CASES}, count", 4, "headed as a share or a rate"),
    ],
)
@pytest.mark.parametrize(
    "layout", ["year,{0}|2020,{1}|2021,{1}", "item,2020,2021,2022|{0},{1},{1},{1}"]
)
def test_a_headings_scale_is_applied_or_doubted(read, layout, heading, cell, keys, value, said):
    found = read(layout.format(heading, cell), f'{keys} = "{heading}"')
    assert found.observed[0] == pytest.approx(value)
    assert said in found.warnings if said else not found.warnings
