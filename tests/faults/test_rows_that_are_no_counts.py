"""Totals, thresholds and names that look like what they are not, and headings that change year."""

import numpy as np
import pytest

import endemica
from endemica.tables.areas.equal_sums import sums_of_others
from endemica.tables.names import near_twins
from endemica.tables.vocabulary.label_words import is_aside

AREAS = {
    "Kati": [41, 45, 27, 37, 51, 40],
    "Kita": [28, 61, 52, 44, 58, 47],
    "Gao": [92, 70, 66, 81, 59, 75],
    "Bourem": [98, 84, 103, 90, 77, 95],
}
SUMS = np.sum(list(AREAS.values()), axis=0)


@pytest.fixture
def tidy(tmp_path):
    def read(heading, rows, **options):
        path = tmp_path / "table.csv"
        lines = [heading, *(",".join(map(str, row)) for row in rows)]
        path.write_text("\n".join(lines), encoding="utf-8")
        return endemica.tidy(path, **options)

    return read


@pytest.fixture
def districts(tidy):
    def read(more, weeks=6, **options):
        every = (AREAS | more).items()
        rows = [(name, f"2023-W0{i + 1}", own[i]) for name, own in every for i in range(weeks)]
        return tidy("district,week,cases", rows, **options)

    return read


def counted(frame):
    return frame[~frame["total"]]["observed"].sum()


def warned(frame):
    return " ".join(frame.attrs["warnings"])


@pytest.mark.parametrize("by", [None, "all"])
@pytest.mark.parametrize("above", [1.05, 1.12, 1.22])
def test_a_series_that_stays_above_the_sum_of_the_others_is_doubted(districts, above, by):
    frame = districts({"Nigeria": (SUMS * above).round()}, by=by)
    assert '--where "district!=Nigeria"' in warned(frame)


@pytest.mark.parametrize("periods", [6, 20, 100])
def test_a_capital_with_over_half_the_cases_is_seldom_doubted(periods):
    rng = np.random.default_rng(periods)
    means = np.outer([110, 40, 30, 20, 10], 2 + np.sin(np.arange(periods)))
    doubts = sum(sums_of_others(rng.poisson(means) * 1.0)[1].any() for _ in range(200))
    assert doubts <= 2


@pytest.mark.parametrize("name", ["Jumlah", "Nasional", "Toàn quốc", "Összesen", "ΣΥΝΟΛΟ", "総数"])
def test_totals_are_known_in_many_languages(districts, name):
    assert counted(districts({name: SUMS + 12}, by="all")) == SUMS.sum()


@pytest.mark.parametrize(("zero", "expected"), [(3, 3), (0.2, 3.2)])
def test_age_zero_is_everyone_only_if_it_counts_as_much_as_the_bands(tidy, zero, expected):
    bands = [("0-14", 1), ("15+", 2), ("0", zero)]
    rows = [(f"2023-W0{i + 1}", age, 5 * n * k) for i, n in enumerate(SUMS) for age, k in bands]
    assert counted(tidy("week,age,cases", rows)) == pytest.approx(5 * expected * SUMS.sum())


@pytest.mark.parametrize("by", [None, "all"])
@pytest.mark.parametrize(
    "name",
    ["Seuil épidémique", "Alert threshold", "Target 2023", "Taux d'attaque", "Année précédente"],
)
def test_a_figure_to_compare_with_is_set_aside_and_named(districts, name, by):
    frame = districts({name: [500] * 6}, by=by)
    assert counted(frame) == SUMS.sum()
    assert not warned(frame)
    assert sum(name in note for note in frame.attrs["notes"]) == 1


def test_places_and_groups_are_not_taken_for_such_figures():
    assert not any(map(is_aside, ["Mean Chey", "Meta", "Target Hill", "Population carcérale"]))
    assert all(map(is_aside, ["Population", "5-year average", "Moyenne 2018-2022", "CFR (%)"]))


@pytest.mark.parametrize("by", [None, "all"])
@pytest.mark.parametrize("name", ["Summe", "Tous"])
def test_a_place_named_as_a_total_stays_a_place(districts, name, by):
    frame = districts({name: [20, 31, 25, 22, 19, 28]}, by=by)
    assert counted(frame) == SUMS.sum() + 145
    assert f'"{name}" was read as a place' in warned(frame)


def test_a_total_that_counts_less_than_the_others_is_doubted(districts):
    assert '"Tous" was read as a total' in warned(districts({"Tous": [120, 131, 125] * 2}))


@pytest.mark.parametrize("by", [None, "all"])
def test_a_doubt_from_arithmetic_names_the_rows_to_drop(districts, by):
    assert '--where "district!=Mali"' in warned(districts({"Mali": SUMS}, weeks=1, by=by))


@pytest.mark.parametrize("by", [None, "all"])
def test_a_total_is_not_blamed_for_the_rows_that_were_dropped(districts, by):
    frame = districts({"Total": SUMS}, where={"district!": "Kati"}, by=by)
    assert counted(frame) == SUMS.sum() - sum(AREAS["Kati"])
    assert not warned(frame)


def test_a_total_that_stands_in_for_dropped_rows_is_doubted(tidy):
    rows = [("Kati", 1, 5), ("Gao", 1, 7), ("Total", 1, 12), ("Kati", 2, 4), ("Total", 2, 10)]
    rows = [(name, f"2023-W0{week}", n) for name, week, n in rows]
    frame = tidy("district,week,cases", rows, where={"district!": "Kati"}, by="all")
    assert 'On line 6, "Total" was counted' in warned(frame)


def test_a_mainland_beside_its_territories_is_no_total(tidy):
    rows = [("France", "", *SUMS), ("France", "Reunion", 1, 0, 2, 0, 1, 0)]
    heading = "country,province," + ",".join(f"2023-W0{i}" for i in range(1, 7))
    frame = tidy(heading, rows, by="country")
    assert counted(frame) == SUMS.sum() + 4
    assert not warned(frame)


@pytest.mark.parametrize("week", [0, 54])
def test_a_week_that_holds_the_sum_of_its_year_is_a_total(tidy, week):
    rows = [(2023, i + 1, n) for i, n in enumerate(SUMS)]
    frame = tidy("year,week,cases", [*rows, (2023, week, SUMS.sum())])
    assert frame["observed"].tolist() == SUMS.tolist()
    assert not warned(frame)


def test_a_week_zero_near_the_sum_of_its_year_is_doubted(tidy):
    rows = [(2023, i + 1, n) for i, n in enumerate(SUMS)]
    assert "year's total" in warned(tidy("year,week,cases", [*rows, (2023, 0, SUMS.sum() + 9)]))


@pytest.mark.parametrize(
    ("periods", "ends"),
    [
        ("S50,S51,S52,S1,S2,S3", ["2022-W50", "2023-W03"]),
        ("Oct,Nov,Dec,Jan,Feb,Mar", ["2022-10", "2023-03"]),
    ],
)
def test_periods_across_run_into_the_year_after_the_one_given(tidy, periods, ends):
    rows = [("Kati", *AREAS["Kati"])]
    with pytest.raises(endemica.EndemicaError, match="year of the first period: --time"):
        tidy(f"District,{periods}", rows)
    frame = tidy(f"District,{periods}", rows, time="2022")
    assert frame["period"].iloc[[0, -1]].tolist() == ends
    assert frame["observed"].tolist() == AREAS["Kati"]


def test_years_across_in_another_calendar_are_named(tidy):
    with pytest.raises(endemica.EndemicaError, match="Thai Buddhist"):
        tidy("Province,2564,2565,2566", [("Nan", 5, 8, 9), ("Tak", 10, 30, 22)])


def test_a_coded_age_is_not_taken_for_a_count(tidy):
    rows = [(f"2023-01-{i + 1:02}", 4020 + i, "MF"[i % 2], 10, 1 + i % 2) for i in range(28)]
    heading = "DT_NOTIFIC,NU_IDADE_N,CS_SEXO,CLASSI_FIN,EVOLUCAO"
    with pytest.raises(endemica.EndemicaError, match="--count rows"):
        tidy(heading, rows)
    assert counted(tidy(heading, rows, count="rows")) == 28


def test_a_hamza_or_two_swapped_letters_make_near_twins():
    for pair in [("إب", "اب"), ("الحديدة", "الحديده"), ("North", "Nroth"), ("South", "Sotuh")]:
        assert near_twins(pair) == [pair]
    assert not near_twins(["Kati", "Kita", "Zone IV", "Zone VI"])
