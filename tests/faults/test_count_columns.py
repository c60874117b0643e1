"""Which column holds the counts, and which columns are areas."""

import numpy as np
import pandas as pd
import pytest

import endemica
from endemica.common.message import EndemicaError, muted

VARYING, OTHER, STEADY = [4, 9, 31, 58], [7, 2, 40, 11], [12, 12, 12, 12]
WEEKS = [f"2023-W{week:02}" for week in range(1, 5)]


def read(source, **options):
    """The counts, and the warnings about them."""
    with muted() as said:
        observed = endemica.tidy(source, **options)["observed"].tolist()
    return observed, " ".join(str(each) for each in said if each.level == "warning")


def long(columns):
    return pd.DataFrame({"district": "Oumari", "week": WEEKS} | columns)


def wide(columns):
    return pd.DataFrame({"week": WEEKS} | columns)


def test_a_disease_is_taken_before_the_number_of_sites(faults):
    faults("tables")
    assert read("count-wrong-column.csv") == (VARYING, "")


@pytest.mark.parametrize("by", [None, "district"])
@pytest.mark.parametrize(
    ("name", "other", "figures"),
    [
        ("rougeole", "nombre de formations sanitaires", OTHER),
        ("dengue", "number of reports", OTHER),
        ("measles", "n_xyz", STEADY),
        ("cholera", "population", [5000, 5010, 5020, 5030]),
        ("casos", "poblacion", STEADY),
        ("cases", "humidity", OTHER),
        ("cases", "anything", OTHER),
        ("Erkrankte", "Stichtag", [20230102, 20230109, 20230116, 20230123]),
        ("Erkrankte", "JW", [202301, 202302, 202303, 202304]),
        ("Erkrankte", "Tag", [44928, 44935, 44942, 44949]),
        ("Erkrankte", "AGS", ["01001"] * 4),
        ("malades", "cod_mun", [355030] * 4),
    ],
)
def test_what_is_plainly_no_count_is_passed_over_in_silence(name, other, figures, by):
    assert read(long({other: figures, name: VARYING}), by=by) == (VARYING, "")


@pytest.mark.parametrize(
    ("name", "other", "figures"),
    [
        ("cholera", "xyz", OTHER),
        ("casos", "obitos", OTHER),
        ("n", "malades", OTHER),
        ("cases", "cholera", OTHER),
        ("imported cases", "local", OTHER),
        ("kipindupindu", "nb_vituo", STEADY),
    ],
)
def test_the_likelier_column_is_taken_with_a_warning(name, other, figures):
    observed, warning = read(long({other: figures, name: VARYING}))
    assert observed == VARYING
    assert f'"{other}": --count' in warning


@pytest.mark.parametrize(
    "names",
    [
        ("cholera", "measles"),
        ("nb_xyz", "cholera"),
        ("abc", "xyz"),
        ("high risk cases", "xyz"),
        ("cases", "deaths"),
    ],
)
def test_a_toss_up_is_refused(names):
    table = long(dict(zip(names, (VARYING, OTHER), strict=True)))
    with pytest.raises(EndemicaError, match="--count"):
        read(table)
    assert read(table, count=names[0]) == (VARYING, "")


def test_a_rare_disease_keeps_its_column_though_it_does_not_vary():
    assert read(long({"cases": [0] * 4, "xyz": VARYING})) == ([0] * 4, "")


def test_a_second_column_of_dates_is_no_area(faults):
    faults("tables")
    assert read("count-date-as-area.csv", by="all") == ([3, 4, 9, 5], "")


@pytest.mark.parametrize(
    "extra",
    [
        {"stamp": [20230102, 20230109, 20230116, 20230123]},
        {"Jahr": [2023] * 4},
        {"#": [1, 2, 3, 4]},
        {"nb_sites": STEADY},
        {"Population": [9000] * 4},
    ],
)
def test_labels_among_areas_are_not_added(extra):
    areas = dict.fromkeys(["Kati", "Long An", "Tel Aviv", "High Peak", "Bla"], OTHER)
    areas |= {f"Clinic {i}": OTHER for i in range(5)}
    assert read(wide(extra | areas), by="all") == ([10 * n for n in OTHER], "")


def test_measures_are_not_added_up(faults):
    faults("tables")
    with pytest.raises(EndemicaError, match=r"(?s)different things.*--count"):
        read("count-measures-as-areas.csv", by="all")
    assert "--count" in read("count-measures-as-areas.csv")[1]
    assert read("count-measures-as-areas.csv", count="nuovi_positivi") == ([5, 9, 7, 14], "")


@pytest.mark.parametrize(
    "names",
    ["Casos Fallecidos Pruebas", "Erkrankte Verstorbene Tests", "Заболело Умерло Тесты"],
)
def test_measures_are_known_in_other_languages(names):
    with pytest.raises(EndemicaError, match="--count"):
        read(wide(dict.fromkeys(names.split(), VARYING)), by="all")


@pytest.mark.parametrize(
    "columns",
    [
        {"sairaat": VARYING, "kuolleet": OTHER},
        {"Sairaat": VARYING, "Kuolleet": [0, 1, 0, 2]},
        {"ผู้ป่วย": VARYING, "เสียชีวิต": OTHER},
        {"Cholera": VARYING, "Measles": OTHER},
    ],
)
def test_a_sum_of_what_may_not_be_areas_is_doubted(columns):
    observed, warning = read(wide(columns), by="all")
    assert observed == np.sum(list(columns.values()), axis=0).tolist()
    assert "--count" in warning


def test_naming_the_areas_does_not_add_up_the_measures_in_silence():
    assert "--count" in read(long({"Abc": VARYING, "Xyz": OTHER}), by="district")[1]


@pytest.mark.parametrize(
    "names",
    [
        ("Kati", "Kita"),
        ("SN", "ML"),
        ("Long An", "Hanoi"),
        ("Fever Hospital", "Kati"),
        ("male", "female"),
        ("0-4", "5+"),
        ("cases kati", "cases kita"),
    ],
)
def test_areas_and_groups_add_up_without_a_warning(names):
    table = wide(dict(zip(names, (VARYING, OTHER), strict=True)))
    assert read(table, by="all") == ([11, 11, 71, 69], "")


@pytest.mark.parametrize("seed", range(15))
def test_the_counts_are_found_among_any_columns_that_are_none(seed):
    random = np.random.default_rng(seed)
    days = pd.date_range("2022-11-07", periods=12, freq="7D").repeat(2)
    cases = random.poisson(20, 24)
    others = {
        "Lfd": np.arange(1, 25),
        "stamp": days.strftime("%Y%m%d"),
        "nb_sites": random.integers(10, 14, 24),
        "Einwohner": np.tile([52_000, 8_100], 12),
        "rate per 1,000": random.random(24).round(2),
        "key": np.tile(["0101", "0102"], 12),
    }
    columns = {name: others[name] for name in random.permutation(list(others))[: seed % 6 + 1]}
    columns[random.choice(["cholera", "casos", "nb_cas", "Fallzahl", "wagonjwa"])] = cases
    table = pd.DataFrame({"district": ["A", "B"] * 12, "date": days} | columns)
    assert read(table, by="all") == (cases.reshape(12, 2).sum(axis=1).tolist(), "")


@pytest.mark.parametrize(
    ("name", "options", "total"),
    [
        ("drc_measles_2020.csv", {"count": "rg_case"}, 4815),
        ("drc_measles_2020.csv", {"count": "rg_death"}, 47),
    ],
)
def test_outbreak_files(public_data, name, options, total):
    assert np.nansum(read(public_data / "outbreaks" / name, by="all", **options)[0]) == total


def test_columns_may_be_named_true_and_false():
    people = pd.DataFrame({"age": [2, 2, 10, 10, 20, 20], "result": [0, 0, 1, 0, 1, 1]})
    crossed = pd.crosstab(people["age"], people["result"] == 1)
    fits = [
        endemica.estimate("age-prevalence", table, curve="muench", **options)["estimate"].iloc[0]
        for table, options in ((people, {}), (crossed, {"positive": True, "negative": False}))
    ]
    assert fits[1] == pytest.approx(fits[0])


def test_thousands_of_columns_are_read_as_areas():
    counts = np.random.default_rng(1).poisson(6, (4, 5000))
    columns = {f"Clinic {i}": each for i, each in enumerate(counts.T)} | {"remark": list("abcd")}
    assert read(wide(columns), by="all") == (counts.sum(axis=1).tolist(), "")


@pytest.mark.parametrize("first", [1, 10])
def test_counts_that_rise_by_one_are_no_row_numbers(first):
    weeks, rising = [f"2023-W{n:02}" for n in range(1, 13)], list(range(first, first + 12))
    frame = pd.DataFrame({"week": weeks, "Kati": rising, "Gao": [n + 20 for n in rising]})
    assert endemica.tidy(frame)["observed"].tolist() == [*rising, *frame["Gao"]]
    numbered = pd.DataFrame({"Ordre": rising, "week": weeks, "Kati": [7, 3] * 6, "Gao": [2, 9] * 6})
    assert set(endemica.tidy(numbered)["area"]) == {"Kati", "Gao"}
