"""A table of areas is read in any layout, with its units, or its doubt is named."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from endemica import EndemicaError
from endemica.common.message import muted
from endemica.study.examples import locate
from endemica.study.load import load_study
from endemica.study.page import study_page
from endemica.study.pipeline import check_sections, run_study

STUDY = """format = 1
model = "{model}"
[parameters]
{price}
[period]
length = "1 year"
[areas]
file = "{file}"
name = {name}
parameters = {{ population = "{people}"{more} }}
match = {{ output = "prevalence", column = "{level}", by = "{by}" }}
{keys}
"""
TRUE = {"Kati": (123456, 0.4), "Kita": (234567, 0.2), "Gao": (345671, 0.1)}


class Read(NamedTuple):
    areas: dict
    warnings: list
    notes: list

    @property
    def figures(self):
        kept = (x for x in self.areas.values() if not x.problem)
        return {x.name: (x.values["population"], x.observed) for x in kept}


def checked(path):
    with muted() as said:
        areas = check_sections(load_study(path))[1]["areas"].areas
    texts = ([str(x) for x in said if x.level == level] for level in ("warning", "note"))
    return Read({area.name: area for area in areas}, *texts)


@pytest.fixture
def read(write):
    def read(table, keys="", **given):
        if table is not None:
            write("areas.csv", table)
        usual = {"file": "areas.csv", "name": '"district"', "people": "people", "more": ""}
        usual |= {"level": "prevalence", "model": "sis", "by": "transmissibility"}
        usual["price"] = "price = 2" if "price" in keys + given.get("more", "") else ""
        return checked(write("study.toml", STUDY.format(keys=keys, **usual | given)))

    return read


def cured(read, found, which, **given):
    """The same table, with the first or the second line that each warning proposes."""
    lines = [re.findall(r"units = \{ (.*?) \}", each)[which] for each in found.warnings]
    return read(None, f"units = {{ {', '.join(lines)} }}", **given)


def settled(read, found, **given):
    """Whether the lines that confirm the reading end the warnings, and change no figure."""
    converted = any("If that is right" in each for each in found.warnings)
    again = cured(read, found, 0 if converted else 1, **given)
    return not again.warnings and again.areas == found.areas


@pytest.fixture
def sample(faults):
    faults("studies")

    def sample(name, more=""):
        path = Path(f"{name}.toml")
        path.write_text(path.read_text("utf-8").replace("[areas]\n", f"[areas]\n{more}\n"), "utf-8")
        with muted() as said:
            results = run_study(load_study(path))
        warnings = [str(x) for x in said if x.level == "warning"]
        return results.tables(), " ".join([*warnings, *study_page(results, []).warnings])

    return sample


def test_small_figures_under_a_percent_heading_are_questioned_and_can_be_settled(sample):
    assert 'add units = { "prevalence (%)" = "%" }' in sample("areas-percent-header")[1]
    tables, warned = sample("areas-percent-header", 'units = { "prevalence (%)" = "%" }')
    ends = tables["outcomes"].set_index("name")["estimate"]
    assert ends["prevalence"] == pytest.approx(0.007, rel=1e-4) and not warned


def test_a_population_that_is_not_read_is_pointed_out(sample):
    warned = sample("areas-no-population")[1]
    assert 'population = 1,000. Add parameters = { population = "population" }' in warned


def test_a_population_in_thousands_is_multiplied(sample):
    tables, warned = sample("areas-thousands")
    assert list(tables["allocation"]["cost"]) == [750_000, 0]
    assert 'as they stand, add units = { "population (thousands)" = "" }' in warned


def test_a_yearly_rate_is_converted(sample):
    tables, warned = sample("areas-rate-header")
    assert tables["areas"]["estimate"].item() == pytest.approx(2 / 365.25 / 0.6, rel=1e-4)
    assert 'If that is right, add units = { "recovery per year" = "per year" }' in warned


def test_an_area_spelt_two_ways_is_a_repeat(sample):
    with pytest.raises(EndemicaError, match='line 3: The area "Ségou" is already on line 2'):
        sample("areas-twice")


def test_a_missing_price_pays_for_nothing(sample):
    tables, warned = sample("cost-missing-price")
    assert "B is left out" in warned and "-99, which was read as a code for missing" in warned
    assert tables["allocation"][["area", "programme"]].to_numpy().tolist() == [["A", "baseline"]]


@pytest.mark.parametrize(
    ("heading", "cells", "expected", "doubted"),
    [
        ("prevalence (%)", "40 0.8", [0.4, 0.008], False),
        ("prevalence (%)", "40% 0.8%", [0.4, 0.008], False),
        ("prevalence (%)", "40% 20", [0.4, 0.2], False),
        ("prevalence (%)", "0.4 0.8", [0.4, 0.8], True),
        ("Prévalence en pourcentage", "35 100", [0.35, 1], False),
        ("pfpr_pct", "35 12", [0.35, 0.12], False),
        ("prevalence per 1,000", "0.4 12", [0.0004, 0.012], False),
        ("prévalence pour 100 000", "400 12", [0.004, 0.00012], False),
        ("e_prev_100k", "400 12", [0.004, 0.00012], False),
        ("PfPR 2-10 years", "0.4 0.8", [0.4, 0.8], False),
        ("annual prevalence (95% CI)", "0.4 0.8", [0.4, 0.8], False),
    ],
)
def test_a_shares_heading_is_applied_or_questioned(read, heading, cells, expected, doubted):
    found = read(
        'district,people,"{}"\nA,10,{}\nB,20,{}\n'.format(heading, *cells.split()), level=heading
    )
    assert [x.observed for x in found.areas.values()] == expected
    assert len(found.warnings) == doubted


@pytest.mark.parametrize(
    ("heading", "cell", "people", "doubted"),
    [
        ("Population (en milliers)", 250, 250_000, True),
        ("Pop. ('000)", 250, 250_000, True),
        ("population (millions)", 0.25, 250_000, True),
        ("población (miles)", 250, 250_000, True),
        ("miles de habitantes", 250, 250_000, True),
        ("population within 5 miles", 250, 250, False),
        ("people", "250.000", 250, True),
        ("people", "250.5", 250.5, False),
        ("population under 5 years", 250, 250, False),
        ("population (millions)", 250_000, 250_000, True),
        ("population (%)", 25, 25, True),
    ],
)
def test_a_populations_heading_is_applied_or_questioned(read, heading, cell, people, doubted):
    found = read(f"district,prevalence,{heading}\nA,0.3,{cell}\n", people=heading)
    assert (found.figures["A"][0], len(found.warnings)) == (people, doubted)
    assert settled(read, found, people=heading)


@pytest.mark.parametrize(
    ("heading", "unit", "daily", "doubted"),
    [
        ("guérison par semaine", None, 2 / 7, True),
        ("recovery (1/month)", None, 24 / 365.25, True),
        ("recovery_per_year", None, 2 / 365.25, True),
        ("recoveryPerYear", None, 2 / 365.25, True),
        ("recovery p.a.", None, 2 / 365.25, True),
        ("recovery_pa", None, 2, True),
        ("recovery per 1,000 per year", None, 0.002 / 365.25, True),
        ("recovery (% per year)", None, 0.02 / 365.25, True),
        ("recovery under 5 years per year", None, 2 / 365.25, True),
        ("recovery per day", None, 2, False),
        ("recovery_h", None, 2, False),
        ("recovery (weeks)", None, 2, True),
        ("annual recovery", None, 2, True),
        ("annual recovery", "per year", 2 / 365.25, False),
        ("recovery per year", "", 2, False),
    ],
)
def test_a_rates_heading_is_applied_or_questioned(read, heading, unit, daily, doubted):
    keys = "" if unit is None else f'units = {{ "{heading}" = "{unit}" }}'
    table = f'district,prevalence,people,"{heading}"\nA,0.3,10,2\n'
    found = read(table, keys, more=f', recovery = "{heading}"')
    assert found.areas["A"].values["recovery"] == pytest.approx(daily)
    assert len(found.warnings) == doubted
    assert unit is not None or settled(read, found, more=f', recovery = "{heading}"')


def test_durations_and_scaled_outputs_follow_their_own_units(read, write):
    model = (Path(__file__).parents[2] / "src/endemica/bundled/models/sis.toml").read_text("utf-8")
    model = model.replace('"I / N", unit = "proportion"', '"1000 * I / N", unit = "per 1000"')
    write("own.toml", model.replace("[formulas]", 'stay = { value = 9, unit = "day" }\n[formulas]'))
    for heading, level in (("per 1,000", 30), ("(%)", 300), ("per 100,000", 0.3), ("x", 30)):
        table = f'district,"prevalence {heading}",people,stay (weeks)\nA,30,10,3\n'
        more = ', stay = "stay (weeks)"'
        found = read(table, model="own.toml", level=f"prevalence {heading}", more=more)
        assert (found.areas["A"].observed, found.areas["A"].values["stay"]) == (level, 21)
        assert len(found.warnings) == 1 + (level != 30)
        assert settled(read, found, model="own.toml", level=f"prevalence {heading}", more=more)


@pytest.fixture
def covered(write):
    def covered(declared, factor):
        model = (Path(__file__).parents[2] / "src/endemica/bundled/models/sis.toml").read_text(
            "utf-8"
        )
        model = model.replace("[formulas]", f"cover = {declared}\n[formulas]")
        assert 'rate = "recovery"' in model
        write("own.toml", model.replace('rate = "recovery"', f'rate = "recovery * {factor}"'))
        return "own.toml"

    return covered


@pytest.mark.parametrize(
    ("declared", "factor", "heading", "half"),
    [
        ('{ value = 20, unit = "%" }', "(1 - cover)", "cover", 50),
        ('{ value = 20, unit = "percent" }', "(1 - cover)", "cover (%)", 50),
        ('{ value = 20, unit = "per 1000" }', "(1 - cover)", "cover", 500),
        ("20", "cover / 100", "cover", 50),
    ],
)
def test_shares_given_for_a_scaled_parameter_are_questioned(
    read, covered, declared, factor, heading, half
):
    given = {"model": covered(declared, factor), "more": f', cover = "{heading}"'}
    found = read(f"district,prevalence,people,{heading}\nA,0.3,10,0.5\n", **given)
    assert len(found.warnings) == 1 and "not as 50%" in found.warnings[0]
    assert settled(read, found, **given)
    shares = cured(read, found, 0, **given)
    assert (shares.areas["A"].values["cover"], shares.warnings) == (half, [])


@pytest.mark.parametrize("keys", ["", 'units = { "cover (%)" = "%" }'])
@pytest.mark.parametrize("factor", ["cover / 100", "(1 - 0.01 * cover)", "(100 - cover) / 100"])
def test_a_percentage_that_the_model_divides_itself_stands(read, covered, factor, keys):
    table = "district,prevalence,people,cover (%)\nA,0.3,10,50\n"
    found = read(table, keys, model=covered(0, factor), more=', cover = "cover (%)"')
    assert (found.areas["A"].values["cover"], found.warnings) == (50, [])


@pytest.mark.parametrize(
    ("cost", "heading", "price", "doubted"),
    [
        ('per_year = "price"', "cost per month", 1200, True),
        ('per_person_year = "price"', "coût par trimestre", 400, True),
        ('per_year = "price"', "monthly cost", 100, True),
        ('per_year = "12 * price"', "cost per month", 100, True),
        ('per_year = "2 * price"', "cost per year", 100, False),
        ('once = "price"', "cost", 100, False),
    ],
)
def test_a_price_in_a_yearly_cost_is_for_a_year(read, cost, heading, price, doubted):
    keys = f'[compare]\nminimise = ["cases"]\n[measures.a]\nmultiply.recovery = 2\ncost.{cost}'
    table = f"district,prevalence,people,{heading}\nA,0.3,10,100\n"
    found = read(table, keys, more=f', price = "{heading}"')
    assert (found.areas["A"].values["price"], len(found.warnings)) == (price, doubted)


def test_a_study_that_counts_its_money_in_thousands_may_count_its_people_so(read):
    keys = '[compare]\nminimise = ["cases"]\ncurrency = "thousand USD"'
    keys += "\n[measures.a]\nmultiply.recovery = 2"
    found = read("district,prevalence,pop (thousands)\nA,0.3,250\n", keys, people="pop (thousands)")
    assert found.figures["A"][0] == 250 and "it would be 250,000" in found.warnings[0]


def test_a_scale_in_the_title_is_questioned(read):
    found = read("Population en milliers\n\ndistrict,prevalence,people\nA,0.3,250\nB,0.4,900\n")
    assert 'units = { people = "x 1000" }' in found.warnings[0]
    found = read(None, 'units = { people = "x 1000" }')
    assert found.figures["A"] == (250_000, 0.3) and not found.warnings


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('units = { peeple = "%" }', 'Did you mean "people"'),
        ('units = { people = "dozens" }', "is not known"),
        ('units = { people = "weeks" }', "is a duration"),
        ("as_of = 2020", "No column of dates"),
        ('where = "region=North"', 'no column "region"'),
    ],
)
def test_a_key_that_cannot_apply_is_refused(read, keys, message):
    with pytest.raises(EndemicaError, match=message):
        read("district,prevalence,people\nA,0.3,250\n", keys)


@pytest.mark.parametrize("code", ["-99", "-999", "-9999", "9999", "99999", "-99.9", "9998", "-88"])
@pytest.mark.parametrize("column", range(3))
def test_a_code_for_missing_leaves_its_area_out(read, code, column):
    cells = ["0.2", "90", "3"]
    cells[column] = code
    table = f"district,prevalence,people,price\nA,0.3,110,2\nB,{','.join(cells)}\nC,0.4,70,2\n"
    found = read(table, more=', price = "price"')
    assert list(found.figures) == ["A", "C"] and "code for missing" in found.areas["B"].problem


@pytest.mark.parametrize("people", [(120, 150, 999), (1000, 1500, 9999), (90_000, 250_000, 9998)])
def test_nines_that_are_a_likely_population_are_kept(read, people):
    found = read("district,prevalence,people\nA,0.2,{}\nB,0.2,{}\nC,0.3,{}\n".format(*people))
    assert found.figures["C"][0] == people[2] and "may be a code" in found.warnings[0]


def test_a_code_for_a_missing_region_is_no_region(read):
    found = read(
        "district,region,prevalence,people\nA,N,0.3,10\nB,-99,0.2,20\n", 'region = "region"'
    )
    assert list(found.figures) == ["A"]


def test_a_code_that_could_be_a_figure_is_only_questioned(read):
    table = "district,prevalence,people,price\nA,0.3,9999,2\nB,0.2,12000,-1\nC,0.1,7000,3\n"
    found = read(table, more=', price = "price"')
    assert len(found.figures) == 3
    assert ["9999" in found.warnings[0], "-1" in found.warnings[1]] == [True, True]
    assert list(read(table, "missing = [9999, -1]", more=', price = "price"').figures) == ["C"]
    found = read(table.replace("-1", "-99"), "missing = []", more=', price = "price"')
    assert len(found.figures) == 3 and not found.warnings


LAYOUTS = {
    "title and total": (
        "Enquête 2022\n\ndistrict;people;prevalence\nKati;123 456;0,4\nKita;234 567;0,2\n"
        "Gao;345 671;0,1\nTotal;703 694;0,19\nSource : PNLP\n"
    ),
    "country first": (
        "district,people,prevalence\nMali,703694,0.186\nKati,123456,0.4\nKita,234567,0.2\n"
        "Gao,345671,0.1\n"
    ),
    "unnamed total and mean": (
        "district,people,prevalence\nKati,123456,0.4\nKita,234567,0.2\nGao,345671,0.1\n,703694,\n"
        "Moyenne,234565,0.23\n"
    ),
    "region's row": (
        "region,district,people,prevalence\nWest,Kati,123456,0.4\nWest,Kita,234567,0.2\n"
        "West,,358023,0.27\nEast,Gao,345671,0.1\n"
    ),
    "levels stated": (
        "level,district,people,prevalence\ndistrict,Kati,123456,0.4\nregion,West,469000,0.2\n"
        "district,Kita,234567,0.2\nnational,Mali,704000,0.2\nregion,East,235000,0.2\n"
        "district,Gao,345671,0.1\n"
    ),
    "row of units": (
        "district,people,prevalence\n,(thousands),(%)\nKati,123.456,40\nKita,234.567,20\n"
        "Gao,345.671,10\n"
    ),
    "years down": (
        "district,year,people,prevalence\nKati,2022,123456,0.4\nKati,2021,9,0.5\n"
        "Kita,2021,8,0.5\nKita,2022,234567,0.2\nGao,2021,7,0.5\nGao,2022,345671,0.1\n"
    ),
    "names once": (
        "district,année,people,prevalence\nKati,2021,9,0.5\n,2022,123456,0.4\nKita,2021,8,0.5\n"
        ",2022,234567,0.2\nGao,2021,7,0.5\n,2022,345671,0.1\n"
    ),
    "years in headings": (
        "district,prevalence_2021,prevalence_2022,people\nKati,0.5,0.4,123456\n"
        "Kita,0.5,0.2,234567\nGao,0.5,0.1,345671\n"
    ),
    "two rows of headings": (
        ",people,,prevalence,\ndistrict,2021,2022,2021,2022\nKati,9,123456,0.5,0.4\n"
        "Kita,8,234567,0.5,0.2\nGao,7,345671,0.5,0.1\n"
    ),
    "years under a title": (
        "Prevalence by district\n\ndistrict,people,2021,2022\nKati,123456,0.5,0.4\n"
        "Kita,234567,0.5,0.2\nGao,345671,0.5,0.1\n"
    ),
    "indicators by year": (
        "district,indicator,2021,2022\nKati,people,9,123456\nKati,prevalence,0.5,0.4\n"
        "Kita,people,8,234567\nKita,prevalence,0.5,0.2\nGao,people,7,345671\n"
        "Gao,prevalence,0.5,0.1\n"
    ),
    "indicators with units": (
        "district,people,indicator,unit,value\nKati,123456,prevalence,%,40\n"
        "Kati,123456,nets,%,3\nKita,234567,prevalence,%,20\nKita,234567,nets,%,3\n"
        "Gao,345671,prevalence,%,10\n"
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_areas(read, layout):
    found = read(LAYOUTS[layout])
    if "(thousands)" in LAYOUTS[layout]:
        found = cured(read, found, 0)
    assert (found.figures, len(found.areas), found.warnings) == (TRUE, 3, [])


def test_dhis2_rows_and_areas_across_the_columns(read):
    rows = [
        f"{data},2022,{name},{value},{value},1,1"
        for name, figures in TRUE.items()
        for data, value in zip(("Total population", "prevalence"), figures, strict=True)
    ]
    table = "\n".join(["Data,Period,Organisation unit,Value,Numerator,Denominator,Factor", *rows])
    found = read(table, name='"Organisation unit"', people="Total population")
    assert (found.figures, found.warnings) == (TRUE, [])
    with pytest.raises(EndemicaError, match='Did you mean "Total population"'):
        read(table, name='"Organisation unit"', people="Total populaton")
    table = "Data,Kati,Kita,Gao\npeople,123456,234567,345671\nprevalence,0.4,0.2,0.1\n"
    assert read(table, name='"area"').figures == TRUE


@pytest.mark.parametrize("layout", ["years down", "two rows of headings", "indicators by year"])
@pytest.mark.parametrize(
    "keys", ["as_of = 2021", "where = { year = 2021 }", 'where = "year!=2022"']
)
def test_an_earlier_year_can_be_chosen(read, layout, keys):
    found = read(LAYOUTS[layout], keys)
    assert found.figures == {"Kati": (9, 0.5), "Kita": (8, 0.5), "Gao": (7, 0.5)}


def test_an_older_figure_is_pointed_out_and_can_be_ruled_out(read):
    table = LAYOUTS["years down"].replace("345671,0.1", "345671,-99")
    found = read(table)
    assert found.figures["Gao"] == (345671, 0.5) and "for 2022, so an earlier" in found.warnings[0]
    assert list(read(table, "since = 2022").figures) == ["Kati", "Kita"]
    assert "after the start" in read(LAYOUTS["years down"].replace("2022", "2090")).warnings[0]
    monthly = LAYOUTS["years down"].replace("year", "month").replace("2021", "2022-03")
    assert "not a whole year" in read(monthly.replace("2022,", "2022-04,")).warnings[0]


def test_namesakes_are_not_taken_for_years_of_one_area(read):
    table = "state,district,year,people,prevalence\n"
    table += "Lagos,Surulere,2021,9,0.5\nOyo,Surulere,2022,8,0.4\n"
    with pytest.raises(EndemicaError, match=r'name = \["district", "state"\]'):
        read(table, 'region = "state"')
    with pytest.raises(EndemicaError, match="already on line 2"):
        read(table + "Oyo,Iseyin,2022,7,0.3\nOyo,Saki,2022,6,0.3\n")


def test_where_takes_lists_and_exclusions(read):
    for keys in (
        '{ district = ["Kati", "Gao"] }',
        '{ "district!" = "kita" }',
        '["district!=Mali", "district!=Kita"]',
    ):
        found = read(
            LAYOUTS["title and total"].replace("Total", "Mali" if "Mali" in keys else "Total"),
            f"where = {keys}",
        )
        assert list(found.figures) == ["Kati", "Gao"]


def test_a_sum_of_round_numbers_is_only_questioned(read):
    table = "district,people,prevalence\nA,1000,0.2\nB,3000,0.4\nMali,4000,0.35\n"
    found = read(table)
    assert len(found.figures) == 3 and 'where = { "district!" = "Mali" }' in found.warnings[0]
    # No total has a higher prevalence than all its parts.
    assert not read(table.replace("0.35", "0.5")).warnings


def test_regions_written_once_are_filled_down(read):
    table = "region,district,people,prevalence\nN,A,10,0.1\n,B,25,0.2\nS,C,70,0.3\nE,D,90,0.3\n"
    found = read(table, 'region = "region"')
    assert [area.region for area in found.areas.values()] == list("NNSE")
    assert "were given the label above them" in found.warnings[0]


def test_the_latest_year_of_who_estimates_is_read(read, public_data):
    path = public_data / "planning" / "who_tb_burden.csv"
    given = {"file": path.as_posix(), "name": '"country"', "people": "e_pop_num"}
    found = read(
        None, 'since = 2015\nas_of = 2015\nwhere = "g_whoregion=AFR"', level="e_tbhiv_prct", **given
    )
    rows = pd.read_csv(path).query("year == 2015 and g_whoregion == 'AFR'")
    assert [x.values["population"] for x in found.areas.values()] == list(rows["e_pop_num"])
    levels = [100 * x.observed for x in found.areas.values()]
    assert levels == pytest.approx(list(rows["e_tbhiv_prct"]), nan_ok=True)


def test_a_blank_part_of_a_name_is_not_filled(read):
    table = "district,town,people,prevalence\nA,Capital,10,0.1\nA,,25,0.2\nB,,70,0.3\n"
    assert list(read(table, name='["district", "town"]').areas) == ["A / Capital", "A", "B"]


def test_near_twins_are_pointed_out_and_kept_apart(read):
    rows = "A,North,10,0.1\nB,Nroth,25,0.2\nSikasso,South,70,0.3\nSikaso,South,70,0.3\n"
    found = read("district,region,people,prevalence\n" + rows, 'region = "region"')
    assert len({area.region for area in found.areas.values()}) == 3 and len(found.areas) == 4
    assert '"Sikasso", "Sikaso"' in found.warnings[0] and '"North", "Nroth"' in found.warnings[1]
    hindi = read("district,people,prevalence\nकोटा,10,0.1\nकटा,25,0.2\n")
    assert len(hindi.areas) == 2


@pytest.mark.parametrize("seed", range(25))
def test_a_known_country_in_a_random_shape_is_read_exactly(read, tmp_path, seed):
    rng = np.random.default_rng(seed)
    count = 3 * int(rng.integers(2, 8))
    true = pd.DataFrame(
        {
            "region": [f"R{i // 3}" for i in range(count)],
            "district": [f"D{i}" for i in range(count)],
            "people": rng.integers(20_000, 900_000, count),
            "prevalence": rng.uniform(0.02, 0.7, count).round(3),
        }
    )

    def total(rows, region, name):
        level = round(np.average(rows["prevalence"], weights=rows["people"]), 3)
        return pd.DataFrame([[region, name, rows["people"].sum(), level]], columns=true.columns)

    blocks = []
    label, step = rng.choice(["none", "{}", "Total {}"]), rng.choice([1, -1])
    for region, rows in true.groupby("region"):
        blocks += [rows, *[total(rows, region, label.format(region))] * (label != "none")][::step]
    table = pd.concat([*blocks, *[total(true, "Mali", "Mali")] * rng.integers(2)][::step])
    level = rng.choice(["prevalence", "prevalence (%)"])
    table = table.rename(columns={"prevalence": level})
    table[level] = (table[level] * (100 if "%" in level else 1)).round(3)
    if rng.integers(2):
        table = pd.concat([table.assign(year=2022), table.assign(year=2019, people=5)])
    if rng.integers(2):
        table = table.melt([x for x in table if x not in ("people", level)], var_name="indicator")
        if "year" in table and rng.integers(2):
            keys = ["region", "district", "indicator"]
            table = table.pivot_table("value", keys, "year", sort=False).reset_index()
    french = {"sep": ";", "decimal": ","} if rng.integers(2) else {}
    table.to_csv(tmp_path / "areas.csv", index=False, float_format="%.10g", **french)
    found = read(None, 'region = "region"', level=level)
    assert found.figures == {x.district: (x.people, x.prevalence) for x in true.itertuples()}
    assert not [each for each in found.warnings if "was read as" not in each]


def test_the_checks_are_silent_on_the_example():
    assert checked(locate("national-plan")).warnings == []


def test_the_checks_are_silent_on_nigeria(read, public_data):
    rates = ', net_use = "net_use", treatment_coverage = "treatment_coverage"'
    given = {"model": "malaria", "by": "biting_rate", "people": "population", "more": rates}
    for file, name, level, count in (
        ("nigeria/lgas.csv", "lga", "pfpr_u5", 774),
        ("planning/nigeria_malaria_2019.csv", "setting", "pfpr_2_10", 74),
    ):
        path = (public_data / file).as_posix()
        found = read(
            None, 'region = "state"', file=path, name=f'["state", "{name}"]', level=level, **given
        )
        assert (len(found.areas), found.warnings) == (count, [])
