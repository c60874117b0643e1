"""Public outbreak files give the totals that pandas gives, in `tidy` and in `bulletin` alike."""

import pandas as pd
import pytest

import endemica


@pytest.fixture
def outbreaks(public_data):
    return public_data / "outbreaks"


def totals(path, **options):
    """Each area's cases, on which both commands must agree, and its deaths."""
    tidy, bulletin = endemica.tidy(path, **options), endemica.bulletin(path, **options)
    cases = tidy[~tidy["total"]].groupby("area")["observed"].sum().drop("(blank)", errors="ignore")
    bulletin = bulletin.set_index("area").loc[cases.index]
    assert bulletin["total_cases"].fillna(0).tolist() == cases.tolist()
    return cases, bulletin["total_deaths"]


def test_measles_in_two_health_zones(outbreaks):
    cases, deaths = totals(outbreaks / "drc_measles_2020.csv", count="rg_case", by="level2_name")
    assert cases.to_dict() == {"Boso Manzi": 2751, "Businga": 2064}
    assert deaths.tolist() == [30, 17]
    unaided = endemica.bulletin(outbreaks / "drc_measles_2020.csv")
    assert (len(unaided), unaided["total_cases"].sum(), unaided["reported"].sum()) == (30, 4815, 13)


@pytest.mark.parametrize(
    ("window", "right"),
    [((2015, 2025), 13119), ((2012, 2014), 3302), ((2019, 2019), 2034), (("2025-W36",) * 2, 11)],
)
def test_meningitis_by_region(outbreaks, window, right):
    path, (since, as_of) = outbreaks / "cameroon_meningitis.csv", window
    cases, deaths = totals(path, count="cases", by="region", since=since, as_of=as_of)
    assert (len(cases), cases.sum()) == (10, right)
    if since == 2015:
        assert cases[["CENTRE", "LITTORAL", "EXTREME NORD"]].tolist() == [4146, 1661, 1178]
        assert deaths.sum() == 556


def test_meningitis_in_the_whole_country_and_its_weeks_not_yet_reported(outbreaks):
    path = outbreaks / "cameroon_meningitis.csv"
    cases = totals(path, count="cases", by="region", where="region=TOTAL GENERAL")[0]
    assert cases.tolist() == [19137]
    assert any("--as-of 2025-W36" in x for x in endemica.bulletin(path).attrs["warnings"])


@pytest.mark.parametrize("absent", [None, "zero"])
def test_lassa_fever_by_state(outbreaks, absent):
    cases, deaths = totals(outbreaks / "nigeria_lassa.csv", count="confirmed", absent=absent)
    assert (cases.sum(), deaths.sum()) == (6808, 1100)
    assert cases[["Ondo", "Edo", "Bauchi"]].tolist() == [2258, 1596, 1162]


def test_lassa_fever_by_year_and_its_weeks_with_no_report(outbreaks):
    options = {"count": "confirmed", "by": "all", "absent": "zero"}
    years = endemica.tidy(outbreaks / "nigeria_lassa.csv", per="year", **options)
    assert years["observed"].tolist() == [837, 482, 950, 1278, 1297, 1131, 833]
    weeks = endemica.tidy(outbreaks / "nigeria_lassa.csv", **options)["observed"]
    assert (len(weeks), weeks.isna().sum(), weeks.max(), weeks.iloc[-1]) == (331, 12, 137, 13)


def test_a_measles_line_list(outbreaks):
    path = outbreaks / "moissala_measles_linelist_fr.csv"
    cases, deaths = totals(path, per="week")
    assert cases.sort_values().tolist() == [178, 258, 442, 504, 538, 1384, 1826]
    weeks = endemica.tidy(path, per="week", by="all").set_index("period")["observed"]
    assert (weeks.sum(), weeks.idxmax(), weeks.max()) == (5140, "2023-W33", 210)
    rows = pd.read_csv(path)
    died = rows[rows["issue"].isin(["died", "mort", "death"])]
    dated = died[died["date_debut"] < "2024"]
    assert (len(died), deaths.sum()) == (463, dated["sous_prefecture"].notna().sum())
