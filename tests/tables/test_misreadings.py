"""Synthetic files on which a plausible reading gives a wrong number."""

import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

import endemica
from endemica.tables.time.periods import Calendar
from endemica.tables.time.stamps import parse_stamp

SUBTOTALS = """
    Région;District;2021;2022
    Agadez;Arlit;3;4
    ;Bilma;1;0
    Total Agadez;;4;4
    Diffa;Diffa;7;8
    ;Maïné;2;2
    Total Diffa;;9;10
    Total pays;;13;14
"""
PEOPLE = """
    date,age,died
    2023-01-02,4,1
    2023-01-02,4,1
    2023-02-04,24,
    2023-04-11,34,0
"""

READ = {
    "subtotals under merged cells, by district": (
        SUBTOTALS,
        {"by": "District", "where": "District=Bilma"},
        {"Bilma": {"2021": 1, "2022": 0}},
    ),
    "subtotals under merged cells, by region": (
        SUBTOTALS,
        {"by": "Région"},
        {"Agadez": {"2021": 4, "2022": 4}, "Diffa": {"2021": 9, "2022": 10}},
    ),
    "persons beside the sexes": (
        "year,sex,deaths\n2020,Males,5\n2020,Females,7\n2020,Persons,12\n",
        {},
        {"all": {"2020": 12}},
    ),
    "all ages at the end of a long label": (
        'year,Age at death,value\n2020,"Age, all ages",9\n2020,"Age, 0-44",2\n2020,"Age, 45+",7\n',
        {},
        {"all": {"2020": 9}},
    ),
    "a total of two columns, with the totals of only one": (
        "Âge;Sexe;Année;Décès\n0-4;H;2020;1\n0-4;F;2020;2\n0-4;Ensemble;2020;3\n"
        "5+;H;2020;4\n5+;F;2020;5\nEnsemble;Ensemble;2020;12\n",
        {},
        {"all": {"2020": 12}},
    ),
    "b for both sexes": (
        "Year,Sex,Deaths\n2020,m,1\n2020,f,2\n2020,b,3\n",
        {},
        {"all": {"2020": 3}},
    ),
    "footnotes on years": (
        "Region,2019,2020 [note 1],2021¹,2022 (p)\nA,1,2,3,4\n",
        {},
        {"A": {"2019": 1, "2020": 2, "2021": 3, "2022": 4}},
    ),
    "footnotes on weeks": (
        "Cases in 2023\nRegion,W1¹,W2*,W3\nA,1,2,3\n",
        {},
        {"A": {"2023-W01": 1, "2023-W02": 2, "2023-W03": 3}},
    ),
    "a part, a mean and the world among areas": (
        "Pays;2020\nMali;50\ndont Kita;10\nNiger;30\nMoyenne;40\nMonde;900\n",
        {"by": "all"},
        {"all": {"2020": 80}},
    ),
    "the year of the date beside an ISO week": (
        "date,year,week,cases\n2019-12-23,2019,52,1\n2019-12-30,2019,1,2\n2020-01-06,2020,2,3\n",
        {},
        {"all": {"2019-W52": 1, "2020-W01": 2, "2020-W02": 3}},
    ),
    "a line list with serial numbers": (
        "N°;Date;Sexe\n12;13/01/2023;M\n13;14/01/2023;F\n15;14/01/2023;F\n",
        {"per": "month"},
        {"all": {"2023-01": 3}},
    ),
    "a line list with the date of onset in French": (
        "Sexe;Date de consultation;Date de début\nM;02/02/2023;30/01/2023\n",
        {"per": "month"},
        {"all": {"2023-01": 1}},
    ),
    "a line list with a column of 0 and 1": (
        PEOPLE,
        {"count": "died", "per": "month"},
        {"all": {"2023-01": 2, "2023-02": 0, "2023-03": 0, "2023-04": 0}},
    ),
    "quarters as DHIS2 names them": (
        "Period,Cases\nJanuary - March 2023,4\nApril - June 2023,Suppressed\n",
        {},
        {"all": {"2023-Q1": 4, "2023-Q2": None}},
    ),
    "weeks as their first and last days": (
        "Période;Cas\ndu 02/01/2023 au 08/01/2023;4\ndu 09/01/2023 au 15/01/2023;5\n",
        {},
        {"all": {"2023-W01": 4, "2023-W02": 5}},
    ),
}

REFUSED = {
    "financial years": ("year,cases\n2008/09,4\n2009/10,5\n", {}, "financial year"),
    "seasons across": ("Region,2016-17,2017-18\nNorth,4,5\n", {}, "season"),
    "days with no year": ("date,cases\nJan 13,4\nJan 14,5\n", {}, "a day with no year"),
    "a short year first": ("date,cases\n23-01-13,4\n23-01-14,5\n", {}, "year first or last"),
    "a second table": (
        "District,2019,2020\nKati,1,2\nKita,3,4\n\nDistrict,2021,2022\nBla,1,2\n",
        {},
        "line 5: A second table",
    ),
    "a second year under a sub-heading": (
        "Année 2021\nDistrict;Janv;Févr\nKati;1;2\n\nAnnée 2022\nDistrict;Janv;Févr\nBla;3;4\n",
        {},
        "have no year",
    ),
    "a rate named in another column": (
        "Data,Period,District,Value\nReporting rate,2023,Bo,90\nReporting rate,2023,Kono,80\n",
        {"by": "all"},
        '"Reporting rate" is a rate',
    ),
    "incidence": ("district,year,incidence\nA,2023,9.5\nB,2023,8\n", {"by": "all"}, "is a rate"),
    "running totals": (
        "date,cumulative cases\n2020-03-25,2\n2020-03-26,4\n",
        {"per": "week"},
        "running total",
    ),
    "deaths or cases of a line list": (PEOPLE, {}, '"died". If each row is one case'),
}


@pytest.mark.parametrize(("text", "options", "expected"), READ.values(), ids=READ)
def test_read(file, counts, text, options, expected):
    assert counts(file(text), **options) == expected


@pytest.mark.parametrize(("text", "options", "message"), REFUSED.values(), ids=REFUSED)
def test_refused(file, refusal, text, options, message):
    assert message in refusal(file(text), **options)


def test_a_person_whose_outcome_is_blank_is_not_a_zero(file, counts):
    assert counts(file(PEOPLE), count="died")["all"]["2023-02-04"] is None


def test_doubts_are_stated(file, notes):
    assert "line 3 is 9999" in notes(file("year,cases\n2020,4\n2021,9999\n"))
    assert 'left out: "Janvir"' in notes(file("Cas 2023\nDistrict;Janvir;Févr;Mars\nA;1;2;3\n"))
    assert "UTC" in notes(file("date,cases\n2022-12-31T23:00:00Z,4\n2023-01-31T23:00:00Z,3\n"))


def test_notes_follow_the_language(file):
    frame = endemica.tidy(file("année;cas\n2020;4\n"), lang="fr")
    assert "a été retenue pour --count" in frame.attrs["notes"][0]


@given(
    st.integers(-3000, 4000),
    st.sampled_from(["iso", "mmwr"]),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d"]),
)
def test_seven_days_are_their_week_in_either_order(index, weeks, form):
    calendar = Calendar("week", weeks)
    first = calendar.starts(index).item()
    stamp = parse_stamp(f"{first:{form}} - {first + datetime.timedelta(6):{form}}")
    assert (calendar.index_of(stamp.year, stamp.number), stamp.weeks) == (index, weeks)


def test_districts_are_the_areas_beside_regions_and_facilities(file, counts):
    path = file("""
        Région;District;FOSA;Mois;Cas
        N;A;f1;2020-01;1
        N;A;f2;2020-01;2
        N;B;f3;2020-01;4
        S;C;f4;2020-01;8
    """)
    assert counts(path) == {"A": {"2020-01": 3}, "B": {"2020-01": 4}, "C": {"2020-01": 8}}
    assert counts(path, by="all") == {"all": {"2020-01": 15}}


def test_deaths_are_not_preferred_to_a_column_named_for_a_disease(file, refusal):
    assert '"Paludisme", "Décès"' in refusal(file("Mois;Paludisme;Décès\n2020-01;100;2\n"))


def test_cases_and_deaths_are_not_added_up_whatever_their_column(file, refusal):
    path = file("district,month,type,value\nA,2020-01,cases,10\nA,2020-01,deaths,4\n")
    assert '--where "type=cases"' in refusal(path, by="district")


WEEKS = "2023,1,A,3,100\n2023,2,A,5,90\n2023,3,A,2,120\n2023,1,B,4,70\n2023,2,B,1,66\n"
CHOLERA = {"A": {"2023-W01": 3, "2023-W02": 5, "2023-W03": 2}, "B": {"2023-W01": 4, "2023-W02": 1}}


@pytest.mark.parametrize("name", ["Cholera this week", "Current week", "Rougeole semaine"])
def test_the_figures_of_a_week_are_not_its_number(file, counts, refusal, name):
    assert counts(file(f"year,week,district,{name},population\n{WEEKS}")) == CHOLERA
    assert f'"{name}"' in refusal(file(f"year,week,district,{name},deaths\n{WEEKS}"))
    first = file(f"district,{name},year,week\nA,3,2023,1\nA,5,2023,2\nA,2,2023,3\n")
    assert counts(first) == {"A": CHOLERA["A"]}
    assert '"1E+00"' in refusal(file(f"year,week,{name}\n2023,1E+00,3\n2023,2E+00,5\n"))
    dated = file(f"date,{name}\n2023-01-02,3\n2023-01-09,5\n2023-01-16,2\n")
    assert counts(dated) == {"all": CHOLERA["A"]}


@pytest.mark.parametrize("name", ["Flu week", "Semaine en cours"])
def test_a_weeks_number_stays_one_under_any_name(file, counts, name):
    assert counts(file(f"year,{name},district,cases,population\n{WEEKS}")) == CHOLERA
    dated = file(f"date,{name},xyz\n2023-01-02,1,3\n2023-01-09,2,5\n2023-01-16,3,2\n")
    assert counts(dated) == {"all": CHOLERA["A"]}


def test_last_weeks_figures_are_a_rival_and_no_obstacle(file, counts, notes):
    path = file("year,Last week,week,deaths\n2023,9,1,3\n2023,3,2,5\n2023,5,3,2\n")
    assert counts(path) == {"all": CHOLERA["A"]}
    assert 'could also be in "Last week"' in notes(path)


def test_columns_that_repeat_some_of_the_places_are_no_levels(file, counts):
    path = file(
        "Reporting Area,year,cases,Location 1,Location 2\nBo,2023,4,Bo,\nKono,2023,7,,Kono\n"
    )
    assert counts(path) == {"Bo": {"2023": 4}, "Kono": {"2023": 7}}


@pytest.mark.parametrize(
    ("name", "time", "doubted"),
    [
        ("totale_casi", "2020-04-01", True),
        ("Total cases", "2020-04-01", True),
        ("Total new cases", "2020-04-01", False),
        ("cases", "2020-04-01", False),
        ("Total cases", "2020-W14", False),
    ],
)
def test_one_days_totals_are_doubted(file, name, time, doubted):
    frame = endemica.tidy(file(f"date,district,{name}\n{time},Bo,114\n{time},Kono,23\n"))
    assert frame["observed"].tolist() == [114, 23]
    assert ["running total" in each for each in frame.attrs["warnings"]] == [True] * doubted


def test_one_week_among_uneven_spans_is_not_the_whole_file(file, refusal):
    spans = "5 Aug 2018 - 12 Aug 2018,12 Aug 2018 - 20 Aug 2018,20 Aug 2018 - 26 Aug 2018"
    message = refusal(file(f"district,{spans}\nBeni,3,9,4\nOicha,0,2,1\n"))
    assert '"5 Aug 2018 - 12 Aug 2018" looks like a span other than a week' in message
