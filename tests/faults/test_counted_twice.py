"""Totals among their own parts. The tables are synthetic, but for the public outbreak files."""

import numpy as np
import pandas as pd
import pytest

import endemica
from endemica.tables.areas.equal_sums import sums_of_others

DISTRICTS, REGIONS = ["Kati", "Kita", "Bla", "San", "Yorosso"], ["Kayes"] * 2 + ["Segou"] * 3
_RNG = np.random.default_rng(3)
SMALL = _RNG.poisson([[2], [1], [2], [1], [1]], (5, 6))
LARGE = _RNG.poisson([[200], [90], [30], [150], [60]], (5, 6))
LONG = _RNG.poisson([[20], [9], [3], [15], [60]], (5, 30))


def table(columns, rows):
    cells = [
        [f"2023-W{t + 1:02}", *labels, counts[t]]
        for t in range(len(rows[0][-1]))
        for *labels, counts in rows
        if counts[t] is not None
    ]
    return pd.DataFrame(cells, columns=["week", *columns.split(), "cases"])


def nested(counts, names=("Kayes", "Segou"), country=None):
    """Each region, then its districts."""
    rows = list(zip(DISTRICTS, counts, strict=True))
    rows = [(names[0], counts[:2].sum(0)), *rows[:2], (names[1], counts[2:].sum(0)), *rows[2:]]
    return [(country, counts.sum(0))] * bool(country) + rows


def two_columns(counts, blank, extra=0):
    return [
        (blank, blank, counts.sum(0) + 2 * extra),
        ("Kayes", blank, counts[:2].sum(0) + extra),
        ("Segou", blank, counts[2:].sum(0) + extra),
        *zip(REGIONS, DISTRICTS, counts, strict=True),
    ]


def shuffled(rows):
    return sorted(rows, key=lambda row: row[-2][::-1])


def with_level(rows, levels):
    return [(levels[(name != "Mali") + (name in DISTRICTS)], name, n) for name, n in rows]


def observed(source, **options):
    return endemica.tidy(source, **options)["observed"].tolist()


def warnings(source, **options):
    return " ".join(endemica.tidy(source, **options).attrs["warnings"])


def test_a_country_is_not_added_to_some_of_its_provinces(faults):
    faults("tables")
    frame = endemica.tidy("levels-mixed.csv", by="adm_0_name")
    assert frame["observed"].tolist() == [900, 1200, 700]
    assert frame["complete"].tolist() == [1, 1, 1]
    assert set(endemica.tidy("levels-mixed.csv").query("total")["area"]) == {"Total VELAND"}


def test_divisions_are_not_added_to_their_districts(faults):
    faults("tables")
    assert observed("levels-one-column.csv", by="all") == [3, 5, 4, 6]
    areas = endemica.tidy("levels-one-column.csv").query("not total")["area"]
    assert set(areas) == {"TARSIM", "BELSA", "OUMARI"}


def test_nor_are_they_where_the_total_has_the_countrys_name(faults):
    path = faults("tables") / "levels-one-column.csv"
    path.write_text(path.read_text().replace("TOTAL", "Veland"))
    assert observed(path, by="all") == [3, 5, 4, 6]


def test_a_code_for_all_ages_is_not_added_to_the_bands(faults):
    faults("tables")
    assert observed("all-ages-code.csv", count="Fallzahl", by="Region")[:4] == [33, 37, 39, 42]
    totals = endemica.tidy("all-ages-code.csv", count="Fallzahl").query("total")["area"]
    assert set(totals) == {"Nordtal / 00+", "Seeland / 00+"}


def test_attribute_combos_are_parts_of_a_value(faults):
    faults("assumptions")
    assert observed("attribute_combos.csv") == [17, 15, 17, 57, 55, 57]


LAYOUTS = {
    "small counts under a total": ("area", nested(SMALL, country="Total"), SMALL),
    "small counts with no label": ("area", nested(SMALL, country="Mali"), SMALL),
    "a total in Russian": ("area", [("Итого", SMALL[:2].sum(0)), *nested(SMALL)[1:3]], SMALL[:2]),
    "in any order, over many weeks": ("area", shuffled(nested(LONG)), LONG),
    "in any order, with a word for the level": (
        "area",
        shuffled(nested(SMALL, ("Région de Kayes", "Région de Ségou"))),
        SMALL,
    ),
    "a column of levels": (
        "geo_level location",
        shuffled(with_level(nested(SMALL, country="Mali"), ["National", "Region", "District"])),
        SMALL,
    ),
    "numbered levels": (
        "level orgunit",
        shuffled(with_level(nested(SMALL, country="Mali"), [1, 2, 3])),
        SMALL,
    ),
    "NA in the finer column": ("region district", two_columns(SMALL, "NA"), SMALL),
    "blanks under unknown headings": ("provincia distrito", two_columns(SMALL, ""), SMALL),
    "subtotals with no parts": (
        "region",
        [("Total Kayes", SMALL[0]), ("Total Segou", SMALL[1]), ("TOTAL", SMALL[:2].sum(0))],
        SMALL[:2],
    ),
}


@pytest.mark.parametrize(("columns", "rows", "truth"), LAYOUTS.values(), ids=LAYOUTS)
def test_every_case_is_counted_once(columns, rows, truth):
    frame = table(columns, rows)
    assert observed(frame, count="cases", by="all") == truth.sum(0).tolist()
    areas = endemica.tidy(frame, count="cases").query("not total")
    assert areas.groupby("period")["observed"].sum().tolist() == truth.sum(0).tolist()


def test_stated_levels_use_the_largest_place_that_has_a_row():
    rows = [
        ("Veland", first, second, f"Admin{(first != 'NA') + (second != 'NA')}", counts)
        for first, second, counts in two_columns(LARGE, "NA", extra=40)[:-3]
    ]
    frame = table("adm_0_name adm_1_name adm_2_name S_res", rows)
    assert observed(frame, by="all") == (LARGE.sum(0) + 80).tolist()
    areas = endemica.tidy(frame).groupby("area")["total"].all().to_dict()
    totals = {"Total Veland": True, "Total Kayes": True}
    assert areas == totals | {"Segou": False, "Kati": False, "Kita": False}


def test_a_total_stands_in_where_its_parts_have_no_row():
    first_weeks = [(name, [*n[:4], None, None]) for name, n in nested(SMALL)[1:3]]
    frame = endemica.tidy(table("district", [("Total", SMALL[:2].sum(0)), *first_weeks]), by="all")
    assert frame["observed"].tolist() == SMALL[:2].sum(0).tolist()
    assert (frame["complete"] == 1).all()


def test_hidden_levels_are_shown_by_the_files_own_total():
    frame = table("area", shuffled(nested(SMALL, ("Zz", "Aa"), "Total")))
    assert observed(frame, by="all") == SMALL.sum(0).tolist()
    assert 'add up to 2 times "Total"' in warnings(frame)


def test_a_total_that_differs_from_its_parts_is_a_warning():
    frame = table("district", [("Total", LARGE[:2].sum(0) + 7), *nested(LARGE)[1:3]])
    assert observed(frame, by="all") == LARGE[:2].sum(0).tolist()
    assert '--where "district=Total" takes the total' in warnings(frame, by="all")


@pytest.mark.parametrize(
    ("counts", "extra"),
    [(LARGE, [3, 14, 0, 9, 5, 11]), (SMALL, [0, 1, 0, 0, 0, 0]), (LARGE[:, :1], [0])],
    ids=["a few more", "small counts", "one period"],
)
def test_a_place_near_the_sum_of_the_others_is_doubted(counts, extra):
    frame = table("area", [("Mali", counts.sum(0) + extra), *zip(DISTRICTS, counts, strict=True)])
    assert 'nearly so: "Mali"' in warnings(frame)
    assert '--where "area!=Mali"' in warnings(frame, by="all")
    assert warnings(frame, by="all", where="area!=Mali") == ""


def test_rows_with_no_name_are_doubted_only_if_they_are_large():
    assert '--where "district!="' in warnings(
        table("region district", two_columns(LARGE, "", extra=40)), by="all"
    )
    unknown = [("Kayes", "", [0, 1, 0, 0, 1, 0]), *two_columns(SMALL, "")[3:]]
    frame = endemica.tidy(table("region district", unknown), by="all")
    assert (frame["observed"].sum(), frame.attrs["warnings"]) == (SMALL.sum() + 2, [])


def test_one_case_of_no_known_district_beside_one_other_is_no_total():
    rows = [
        ("Kayes", "", [None, 1, None]),
        ("Kayes", "Kati", [4, 1, 2]),
        ("Segou", "San", [0, 3, 1]),
    ]
    assert observed(table("region district", rows), by="all") == [4, 5, 3]


@pytest.mark.parametrize("code", ["0+", "0-99", "00-120", "Todas las edades", "Gesamt", "ALL"])
def test_all_ages_under_any_heading(code):
    everyone = SMALL[:3].sum(0) + np.arange(6) % 2
    rows = [("A", code, everyone), *zip("AAA", ["0-14", "15-59", "60+"], SMALL, strict=False)]
    assert observed(table("region grupo", rows), by="region") == everyone.tolist()


def test_bands_within_a_band():
    tiled = [("<5 ans", SMALL[:2].sum(0)), ("0-11 mois", SMALL[0]), ("12-59 mois", SMALL[1])]
    assert observed(table("age", [*tiled, ("5 ans et plus", SMALL[2])])) == list(SMALL[:3].sum(0))
    oldest = [("0-59", LARGE[0]), ("60+", LARGE[1]), ("80+", LARGE[2])]
    assert '"60+" may include "80+"' in warnings(table("age", oldest))


def test_the_level_of_a_hospital_is_not_a_level_of_place():
    rows = [
        ("Regional", "H1", LARGE[0]),
        ("District", "H2", LARGE[1]),
        ("District", "H3", LARGE[2]),
    ]
    frame = endemica.tidy(table("level facility", rows), by="all")
    assert (frame["observed"].sum(), frame.attrs["warnings"]) == (LARGE[:3].sum(), [])


@pytest.mark.parametrize("headings", ["level2_name level3_name", "admin1Name admin2Name"])
def test_numbered_levels_keep_places_of_one_name_apart(headings):
    frame = table(
        headings,
        [("Kayes", "Bla", SMALL[0]), ("Segou", "Bla", SMALL[1]), ("Segou", "San", SMALL[2])],
    )
    areas = endemica.tidy(frame, by=headings.split()[1])["area"]
    assert set(areas) == {"Bla (Kayes)", "Bla (Segou)", "San"}


def test_independent_series_are_neither_totals_nor_doubted():
    rng = np.random.default_rng(0)
    for _ in range(600):
        shape = rng.choice([3, 5, 12, 40]), rng.choice([4, 12, 52])
        means = rng.lognormal(rng.choice([-3, 0, 3, 7]), 1, (shape[0], 1))
        counts = rng.poisson(means * rng.lognormal(0, 0.5, shape[1]))
        assert not np.any(sums_of_others(counts.astype(float)))


def test_made_up_multiples_of_one_series_are_no_totals():
    rows = [(name, LARGE[0] * (i + 1)) for i, name in enumerate(DISTRICTS)]
    frame = endemica.tidy(table("area", rows), by="all")
    assert (frame["observed"].tolist(), frame.attrs["warnings"]) == (list(15 * LARGE[0]), [])


def test_random_hierarchies_are_counted_once_or_doubted():
    rng = np.random.default_rng(1)
    for _ in range(40):
        rows, truth = [], 0
        for region in range(rng.integers(2, 5)):
            counts = rng.poisson(rng.choice([1, 5, 80]), (rng.integers(2, 5), 10))
            rows += [(f"R{region}", counts.sum(0))]
            rows += [(f"D{region}-{i}", each) for i, each in enumerate(counts)]
            truth += counts.sum(0)
        rows += [(rng.choice(["Total", "Mali"]), truth)]
        order = rng.choice(
            [np.arange(len(rows)), np.arange(len(rows))[::-1], rng.permutation(len(rows))]
        )
        frame = endemica.tidy(table("area", [rows[i] for i in order]), by="all")
        assert frame["observed"].tolist() == truth.tolist() or "!=" in str(frame.attrs["warnings"])


def test_cameroons_regions_under_two_names(public_data):
    path = public_data / "outbreaks/cameroon_meningitis.csv"
    options = {"time": ["data_year", "week_number"], "count": "cases"}
    frame = endemica.tidy(path, **options)
    assert frame.query("total").groupby("area")["observed"].sum().to_dict() == {
        "TOTAL GENERAL": 19_137
    }
    regions = frame.query("not total and area != '(blank)'")
    assert regions["area"].nunique() == 10
    assert regions.groupby(regions["period"] >= "2015")["observed"].sum().tolist() == [
        3_302,
        13_119,
    ]
    country = endemica.tidy(path, by="all", **options)
    assert country.groupby(country["period"] >= "2015")["observed"].sum()[True] == 13_119
    # Only the country's own row covers 2011.
    assert country.query("period < '2012'")["observed"].sum() == 2_731


def test_the_other_outbreak_files(public_data):
    def sums(name, **options):
        frame = endemica.tidy(public_data / "outbreaks" / name, **options)
        return frame.groupby("area")["observed"].sum().to_dict()

    lassa = {"time": ["year", "week"], "count": "confirmed"}
    assert sums("nigeria_lassa.csv", by="all", **lassa) == {"all": 6_808}
    zones = sums("drc_measles_2020.csv", count="rg_case", by="level2_name")
    assert zones == {"Boso Manzi": 2_751, "Businga": 2_064}
    listed = sums("moissala_measles_linelist_fr.csv", time="date_debut", count="rows")
    assert (len(listed), listed["MOISSALA"], sum(listed.values())) == (8, 1_826, 5_140)
