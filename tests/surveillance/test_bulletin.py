import numpy as np
import pytest

import endemica

WEEKS = """disease,district,week,cases,deaths,mark
Cholera,Kati,2024-W01,10,1,p
Cholera,Kati,2024-W01,14,2,r
Cholera,Kati,2024-W02,0,0,
Cholera,Kati,2024-W05,0,0,
Cholera,Mopti,2024-W04,8,0,
Cholera,Mopti,2024-W05,20,5,
Cholera,Gao,2024-W05,3s,0,
Cholera,Kayes,2024-W05,1,0,i
Measles,Kati,2024-W01,6,0,
Measles,Kati,2024-W04,...,...,
"""


@pytest.fixture
def weeks(write):
    return write("weeks.csv", WEEKS)


def by_area(path, **options):
    return endemica.bulletin(path, **options).set_index(["disease", "area"])


def test_cases_deaths_fatality_and_marks(weeks):
    cholera = by_area(weeks).loc["Cholera"]
    figures = cholera.loc["Mopti", ["cases", "deaths", "fatality", "total_cases"]]
    assert figures.tolist() == [20, 5, 0.25, 28]
    assert cholera.loc[["Gao", "Kayes"], "marks"].tolist() == ["s", "i"]


def test_a_revised_figure_replaces_the_earlier_one(weeks):
    first = endemica.bulletin(weeks, table="notifications").iloc[0]
    assert first[["cases", "deaths", "marks", "replaced_cases"]].tolist() == [14, 2, "r", 10]
    assert by_area(weeks).loc[("Cholera", "Kati"), "total_cases"] == 14


def test_one_area_may_be_spelt_two_ways(write):
    path = write("two.csv", WEEKS.replace("Kati,2024-W01,14", "KATI.,2024-W01,14"))
    assert by_area(path).loc[("Cholera", "Kati"), "total_cases"] == 14


def test_a_bulletin_knows_only_what_had_been_received(write):
    path = write(
        "late.csv",
        "disease,area,week,cases,received\n"
        "Plague,Exu,2024-W01,3,2024-01-09\nPlague,Exu,2024-W01,5r,2024-01-23\n",
    )
    then, now = (endemica.bulletin(path, on=day).iloc[0] for day in ("2024-01-10", None))
    assert (then["total_cases"], now["total_cases"], now["marks"]) == (3, 5, "r")
    assert np.isnan(now["cases"])


def test_areas_join_and_leave_the_list(weeks):
    assert by_area(weeks)["status"].to_dict() == {
        ("Cholera", "Kati"): "removed",
        ("Cholera", "Mopti"): "infected",
        ("Cholera", "Gao"): "newly infected",
        ("Cholera", "Kayes"): "clear",
        # Figures still awaited are not a time without a case.
        ("Measles", "Kati"): "infected",
    }


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"on": "2024-W04"}, "infected"),
        ({"remove_after": "5 weeks"}, "infected"),
        ({"remove_after": {"cholera": 10}, "on": "2024-W03"}, "silent"),
        ({"remove_after": {"cholera": 10}, "on": "2024-W03", "absent": "zero"}, "removed"),
        ({"remove_after": ["cholera=10"]}, "clear"),
    ],
)
def test_the_time_to_removal_can_be_set(weeks, options, status):
    assert by_area(weeks, **options).loc[("Cholera", "Kati"), "status"] == status


def test_the_record_of_1973(record_1973):
    areas = by_area(record_1973)
    plague = areas.loc["Plague"]
    assert plague.filter(like="Brazil", axis=0)["cases"].sum() == 23
    assert set(plague.filter(like="Viet-Nam", axis=0)["marks"]) == {"s"}
    assert areas.loc[("Smallpox", "Bangladesh / Dacca"), "fatality"] == 27 / 129
    ethiopia = areas.loc["Smallpox"].filter(like="Ethiopia", axis=0)
    assert ethiopia["cases"].sum() == 251
    assert ethiopia[["deaths", "fatality"]].isna().all(axis=None)
    assert set(ethiopia["marks"]) == {"..."}
    assert areas["status"].value_counts()[["newly infected", "removed"]].tolist() == [28, 9]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("Cholera,Kati,2024-W03,-2,0,", "not a number of people"),
        ("Cholera,Kati,2024-W03,2,0,revized", 'Did you mean "revised"?'),
        ("Cholera,Kati,,2,0,", '"week" is blank'),
        ("Cholera,Kati,2024-W60,2,0,", "no week 60"),
    ],
)
def test_a_bad_row_is_named(cli, write, row, said):
    code, out, err = cli("bulletin", write("bad.csv", f"{WEEKS}{row}\n"))
    assert (code, out) == (2, "")
    assert "line 12" in err
    assert said in err


def test_a_revision_in_one_district_leaves_the_rest_of_its_region(write):
    path = write(
        "districts.csv",
        "region,district,week,cases\nN,A,2024-W02,20p\nN,B,2024-W02,5\nN,A,2024-W02,25r\n",
    )
    assert endemica.bulletin(path, by="region")["cases"].tolist() == [30]


def test_ages_add_up_but_not_with_their_total(write):
    text = "district,week,age_group,cases\nA,2024-W02,<5,10\nA,2024-W02,5+,20p\n"
    assert endemica.bulletin(write("ages.csv", text))["cases"].tolist() == [30]
    with_total = write("all.csv", text + "A,2024-W02,All ages,30\n")
    assert endemica.bulletin(with_total)["cases"].tolist() == [30]


def test_longer_headings_are_recognised_and_deaths_go_with_their_cases(write):
    path = write(
        "wide.csv",
        "District sanitaire;Année épi;Semaine épi;Choléra cas;Choléra décès;TNN cas;TNN décès\n"
        "A;2024;1;10;1;3;0\nA;2024;2;12;2;4;1\n",
    )
    row = endemica.bulletin(path, count="TNN cas").iloc[0]
    assert row[["period", "cases", "deaths", "total_cases"]].tolist() == ["2024-W02", 4, 1, 7]


def test_running_totals_are_not_taken_for_the_weeks_deaths(write):
    path = write("running.csv", "district,week,cases,cumulative deaths\nA,2024-W02,5,40\n")
    assert endemica.bulletin(path)["deaths"].isna().all()
