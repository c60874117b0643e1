"""One rule for names, and the rows that `where` keeps or drops. The tables are synthetic."""

import unicodedata
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import endemica
from endemica.common.message import EndemicaError, Not, Place, Quoted, Setting, as_keys
from endemica.tables.names import fold, name_key, near_twins
from endemica.tables.read import read_table

WEEKS = [f"2023-W{week:02}" for week in range(1, 7)]
EARLY, LATE, ALWAYS = [4, 1, 5] + [None] * 3, [None] * 3 + [9, 2, 6], [5, 3, 8, 1, 9, 7]


def table(columns, *rows):
    cells = [
        [week, *labels, counts[t]]
        for t, week in enumerate(WEEKS)
        for *labels, counts in rows
        if counts[t] is not None
    ]
    return pd.DataFrame(cells, columns=["week", *columns.split(), "cases"])


def read(source, **options):
    """Each area's sum, the notes, and the warnings."""
    frame = endemica.tidy(source, **options)
    sums = frame.groupby("area", sort=False)["observed"].sum().to_dict()
    return sums, " ".join(frame.attrs["notes"]), " ".join(frame.attrs["warnings"])


@pytest.mark.parametrize(
    ("file", "expected", "said"),
    [
        ("spelling-hyphen", {"Al-Tarsim": 210, "Wadi_Lum": 21}, '"Al-Tarsim" and "Al Tarsim"'),
        ("spelling-same-code", {"Ma'ireb": 210, "Belsa": 21}, '"Ma\'ireb" and "Mirib"'),
        ("total-prefix", {"TARSIM": 30, "BELSA": 60}, '"TARSIM" and "Total TARSIM"'),
        ("devanagari-merged", {"बरमपुर": 9, "बर्मपुर": 5}, "district"),
        ("thai-merged", {"บ้านนาค้า": 90, "บ้านนาค่า": 120}, "kept apart"),
    ],
)
def test_spellings_are_joined_and_different_names_are_not(faults, file, expected, said):
    faults("tables")
    sums, notes, _warnings = read(f"{file}.csv")
    assert sums == expected
    assert said in notes


@pytest.mark.parametrize(
    "spellings",
    [
        ["Ségou", "SEGOU", "Se\u0301gou", "Ségou*", "Ｓegou"],
        ["N'Djaména", "N’Djamena", "NDJAMENA", "N´Djamena", "N Djamena"],
        ["Al-Tarsim", "al_tarsim", "Al\u00a0Tarsim", "Al\u200bTarsim", "Al – Tarsim", "AlTarsim"],
        ["İzmir", "IZMIR", "ızmır"],
        ["Łódź", "Lodz"],
        ["Αθήνα", "ΑΘΗΝΑ"],
        ["Ward 1-2", "ward 1 – 2", "WARD_1_2"],
        ["St. Louis", "St Louis"],
    ],
)
def test_one_name(spellings):
    assert len(set(map(name_key, spellings))) == 1


@pytest.mark.parametrize(
    "names",
    [
        ["कमलपुर", "कमालपुर", "कोमलपुर"],
        ["ค้า", "ค่า", "คา"],
        ["أمل", "امل", "إمل"],
        ["Бийск", "Бииск"],
        ["かわ", "がわ"],
        ["ハン", "バン", "パン"],
        ["강남", "간남", "가남"],
        ["ሰላም", "ሱላም"],
        ["<5", "5", "5+", ">5"],
    ],
)
def test_different_names_stay_different_in_cells_and_in_headings(names):
    assert len(set(map(name_key, names))) == len(set(map(fold, names))) == len(names)


def test_what_stands_between_numbers_counts():
    names = ["Ward 1-2", "Ward 12", "Ward 1.2", "Zone I-II", "Zone III", "-5", "5", ".5", "-", ""]
    assert len(set(map(name_key, names))) == len(names)


# Letters of each script, and the signs that may follow one.
SCRIPTS = [
    ("कखगमलपर", "ािीुूेो्ं़"),
    ("কখগমলপর", "ািীুে্"),
    ("கசடதமல", "ாிீு்"),
    ("กขคนบม", "่้๊ัิีุ"),
    ("ကခဂမလ", "ာိုး်"),
    ("ابتحدمل", "\u0653\u0654\u0655"),
    ("иеабкм", "\u0306\u0308"),
    ("かきはひたて", "\u3099\u309a"),
    ("ᄀᄂᄃᄆ", "ᅡᅥᅩ"),
    ("ሀሁሂለሉሊ", ""),
]


@given(st.data())
def test_in_any_script_only_spacing_and_normal_form_are_ignored(data):
    letters, signs = data.draw(st.sampled_from(SCRIPTS))
    syllable = st.builds(str.__add__, st.sampled_from(letters), st.sampled_from(["", *signs]))
    words = data.draw(st.lists(st.lists(syllable, min_size=1, max_size=3), min_size=2, max_size=30))
    gap = data.draw(st.sampled_from([" ", "-", "_", "\u00a0", "\u200b"]))
    form = data.draw(st.sampled_from(["NFC", "NFD"]))
    names = {unicodedata.normalize("NFC", "".join(word)) for word in words}
    assert len(set(map(name_key, names))) == len(names)
    for word in words:
        respelt = unicodedata.normalize(form, gap.join(word))
        assert name_key(respelt) == name_key("".join(word))


def test_spellings_that_both_report_stay_apart_while_others_are_joined():
    rows = ("Pará", ALWAYS), ("Para", EARLY), ("SEGOU", EARLY), ("Ségou", LATE)
    sums, _notes, warnings = read(table("state", *rows))
    assert sums == {"Pará": 33, "Para": 10, "SEGOU": 27}
    assert 'both report for one period: "Pará" and "Para"' in warnings


def test_a_region_or_disease_may_be_spelt_differently_for_each_district():
    frame = table(
        "region district maladie",
        ("Ségou", "Bla", "Choléra", ALWAYS),
        ("SEGOU", "San", "cholera", ALWAYS),
    )
    assert read(frame, by=["region", "maladie"])[0] == {"Ségou / Choléra": 66}


def test_provinces_that_differ_by_a_tone_and_have_their_own_districts_stay_apart():
    frame = table("province district", ("Thanh Hóa", "A", ALWAYS), ("Thạnh Hóa", "B", EARLY))
    assert read(frame, by="province")[0] == {"Thanh Hóa": 33, "Thạnh Hóa": 10}


def test_two_spellings_across_the_columns_are_one_area():
    frame = pd.DataFrame({"week": WEEKS, "Al-Tarsim": EARLY, "Al Tarsim": LATE, "Belsa": ALWAYS})
    sums, _notes, warnings = read(frame)
    assert (sums, warnings) == ({"Al-Tarsim": 27, "Belsa": 33}, "")


def test_a_renamed_place_is_known_by_its_code_and_a_parents_code_joins_nothing():
    rows = ("Alpha", "C1", EARLY), ("Zulu", "C1", LATE), ("Belsa", "C2", ALWAYS)
    sums, _notes, warnings = read(table("admin2Name admin2Pcode", *rows))
    assert sums == {"Alpha": 27, "Belsa": 33}
    assert '--by "admin2Name" --by "admin2Pcode"' in warnings
    assert (
        len(read(table("admin2Name admin2Pcode", *rows), by=["admin2Name", "admin2Pcode"])[0]) == 3
    )
    assert len(read(table("district region_code", *rows))[0]) == 3


@pytest.mark.parametrize(
    ("first", "second", "twins"),
    [
        ("Bandiagara", "Bandiagra", True),
        ("Tombouctou", "Timbuktu", True),
        ("Kayes", "District de Kayes", True),
        ("Cite 1", "Cite 2", False),
        ("Kano North", "Kano South", False),
        ("Zona Este", "Zona Oeste", False),
        ("Hepatitis A", "Hepatitis E", False),
    ],
)
def test_near_twins_are_pointed_out_only_if_they_never_report_together(first, second, twins):
    sums, _notes, warnings = read(table("area", (first, EARLY), (second, LATE), ("Gao", ALWAYS)))
    assert len(sums) == 3
    assert (f'one name: "{first}" and "{second}"' in warnings) == twins
    assert "one name" not in read(table("area", (first, ALWAYS), (second, EARLY)))[2]


def test_a_rare_slip_in_a_line_list_is_pointed_out():
    frame = pd.DataFrame({"onset": "2023-03-15", "district": ["Koumra"] * 9 + ["Koumre", "Bouna"]})
    assert '"Koumra" and "Koumre"' in read(frame, count="rows")[2]


def test_a_slip_is_found_among_many_names():
    rng = np.random.default_rng(1)
    names = ["".join(row) for row in rng.choice(list("abcdefghiklmnoprstu"), (5_000, 10))]
    slip = names[77][:4] + names[77][5:]
    assert near_twins([*names, slip]) == [(names[77], slip)]


def test_real_lists_of_places_have_no_near_twins(public_data):
    assert near_twins(pd.read_csv(public_data / "nigeria/lgas.csv")["lga"]) == []
    assert near_twins(pd.read_csv(public_data / "planning/who_tb_burden.csv")["country"]) == []


def test_groups_follow_the_rule_but_keep_genotypes_apart():
    rows = read_table(pd.DataFrame({"site": ["Ségou", "Gao", "SEGOU"], "kdr": ["RR", "Rr", "rr"]}))
    assert {name: len(each) for name, each in rows.groups("site").items()} == {"Ségou": 2, "Gao": 1}
    assert list(rows.groups("kdr")) == ["RR", "Rr", "rr"]


def test_where_does_not_ignore_vowel_signs(faults):
    faults("tables")
    with pytest.raises(EndemicaError, match='No row has "कोमलपुर"'):
        endemica.tidy("devanagari-where.csv", where="district=कोमलपुर")


@pytest.mark.parametrize(
    "where",
    [
        "district!=Training site",
        "district <> training-site",
        "district≠Training site",
        "!=Training site",
        ["district==Oumari", "district=Belsa"],
        ["district=Oumari", "district=Belsa", "district=Training site", "district!=Training site"],
        ["cases!=100", "cases!=200"],
        {"district!": "Training site"},
        {"district !=": ["Training site"]},
    ],
)
def test_where_drops_rows(faults, where):
    faults("tables")
    frame = endemica.tidy("where-not.csv", where=where, count="cases")
    assert frame["area"].tolist() == ["Oumari", "Oumari", "Belsa", "Belsa"]
    assert frame["observed"].tolist() == [3, 6, 5, 10]


@pytest.mark.parametrize(
    "where",
    ["cases>=5", "cases<=5", "cases>5", "district~=Belsa", "!district=Belsa", "district=!Belsa"],
)
def test_another_comparison_is_refused(faults, where):
    faults("tables")
    with pytest.raises(EndemicaError, match=r"compares only with = and !=|No row has"):
        endemica.tidy("where-not.csv", where=where)


def test_a_value_to_drop_that_no_row_has_is_a_warning(faults):
    faults("tables")
    sums, _notes, warnings = read("where-not.csv", where="district!=Trainig site")
    assert len(sums) == 3
    assert 'Did you mean "Training site"?' in warnings


def test_where_drops_blanks_and_takes_signs_in_a_value():
    frame = table("district age", ("A", "<5", EARLY), ("A", "5", ALWAYS), ("", "<5", ALWAYS))
    assert read(frame, where=["district!=", "age=<5"])[0] == {"A": 10}


def test_dropping_one_disease_does_not_add_up_the_others():
    frame = table("disease", ("Cholera", EARLY), ("Measles", ALWAYS), ("Test", ALWAYS))
    assert read(frame, where="disease!=Test")[0] == {"Cholera": 10, "Measles": 33}


def test_where_names_the_spellings_that_it_does_not_cover(faults):
    faults("tables")
    assert 'does not cover "Total TARSIM"' in read("total-prefix.csv", where="region=TARSIM")[1]


def test_subtotals_among_days_can_be_dropped_as_the_refusal_says(faults):
    faults("tables")
    with pytest.raises(EndemicaError, match="JOUR!=MM"):
        endemica.tidy("subtotal-rows.csv")
    frame = endemica.tidy("subtotal-rows.csv", where="JOUR!=MM")
    assert (len(frame), frame["observed"].sum()) == (59, 649)


@pytest.mark.parametrize(
    ("context", "written"),
    [(nullcontext(), '--where "day!=MM"'), (as_keys(Place), 'where = { "day!" = "MM" }')],
)
def test_a_message_writes_the_condition_as_its_reader_would(context, written):
    with context:
        assert str(Setting("where", (Quoted("day"), Not("MM")))) == written
