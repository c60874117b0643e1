"""`endemica check`: every fault at once, each at its line, and none that only follows from one."""

import csv
import io
import re
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

import endemica
from endemica.study.examples import EXAMPLES, bundled_examples
from endemica.study.load import load_study
from endemica.study.pipeline import check_sections

# Slips in the national plan that have nothing to do with each other, and a word of each message.
SLIPS = [
    ("seed = 1", "sed = 1", '"seed"'),
    ("episode_rate =", "episod_rate =", '"episode_rate"'),
    ("low = 0.55, high = 0.8", "low = 0.9, high = 0.8", "above its high"),
    ('every = "3 months"', 'every = "3 monts"', "monts"),
    ('"prevalence", "cases"', '"prevalent", "cases"', "prevalent"),
    ('half_life = "2 years"', 'halflife = "2 years"', '"half_life"'),
    ("spray_coverage = 0.8", "spray_coverage = 80", "write 0.8"),
    ("larvicide_coverage = 0.6", "larvicide = 0.6", '"larvicide"'),
    ('from = "I"', 'from = "J"', '"J"'),
    ('"3 * population"', '"3 * people"', '"people"'),
    ('["nets", "spraying"]', '["nets", "spray"]', '"spraying"'),
    ('"cases", "deaths"', '"cases", "death"', '"deaths"'),
    ("discount = 0.03", "discount = 3", '"3%"'),
    ('column = "pfpr"', 'column = "pr"', '"pr"'),
    ('= "treated"', '= "treatd"', '"treated"'),
    ('"Capital" =', '"Capitol" =', '"Capital"'),
]


def edited(folder, example, *edits, file="study.toml"):
    """A copy of an example with these edits, and the line of each."""
    shutil.copytree(EXAMPLES / example, folder, dirs_exist_ok=True)
    text, lines = (folder / file).read_text(encoding="utf-8"), []
    for old, new, *_rest in edits:
        lines.append(text[: text.index(old)].count("\n") + 1)
        text = text.replace(old, new, 1)
    (folder / file).write_text(text, encoding="utf-8")
    return folder / "study.toml", lines


def errors(path):
    found = endemica.check(path)
    return found[found["level"] == "error"]


@pytest.mark.parametrize("example", bundled_examples())
def test_the_examples_have_no_error(example):
    found = endemica.check(example)
    assert list(found)[:4] == ["level", "file", "line", "message"]
    assert "error" not in set(found["level"])
    assert "can be started" in found.attrs["answer"][-1]


@given(slips=st.lists(st.sampled_from(SLIPS), min_size=1, unique=True).map(sorted))
def test_each_slip_is_one_error_at_its_line_whatever_the_others(tmp_path_factory, slips):
    path, lines = edited(tmp_path_factory.mktemp("plan"), "national-plan", *slips)
    found = errors(path)
    assert found["line"].tolist() == sorted(lines)
    for line, (_old, _new, word) in zip(lines, slips, strict=True):
        assert word in found.set_index("line")["message"][line]
    with pytest.raises(endemica.EndemicaError) as first:
        check_sections(load_study(path))
    assert f"{first.value.problem} {first.value.cure}" in found["message"].tolist()


@pytest.mark.parametrize(
    ("example", "old", "new"),
    [
        ("india-tb", "[parameters]", "[parameter]"),
        ("india-tb", "[compare]\n", "[compare]\nmaximise = 1\n"),
        ("india-tb", "minimise =", "minimize ="),
        ("india-tb", "gives =", "give ="),
        ("india-tb", '"doctors.csv"', '"docteurs.csv"'),
        ("india-tb", "low = 1.5, high = 2.5", "low = 3.5, high = 2.5"),
        ("india-tb", "format = 1", ""),
        ("djoumouna", "cycle = 2.5", 'cycle = "long"'),
        ("djoumouna", '["survival", "biting_rate"]', '["survival", "survival"]'),
        ("djoumouna", '["survival", "biting_rate"]', '["survival", "bitting_rate"]'),
        ("vavoua", "low = 1.5, high = 4.5", "low = 1.5"),
        ("vavoua", 'length = "144 steps"', 'length = "144 stops"'),
        ("vavoua", 'every = "16 steps"', 'evry = "16 steps"'),
        ("national-plan", 'file = "synthetic_districts.csv"', ""),
        ("national-plan", 'name = "district"', 'name = "zone"'),
    ],
)
def test_what_only_follows_from_a_fault_is_not_listed(tmp_path, example, old, new):
    assert len(errors(edited(tmp_path, example, (old, new))[0])) == 1


def test_a_misspelt_section_is_still_checked(tmp_path):
    path, lines = edited(
        tmp_path, "eradication", ("[elimination]", "[eliminaton]"), ('"prevalence=0.5"', '"p=0.5"')
    )
    assert errors(path)["line"].tolist() == lines


def test_each_bad_row_of_a_data_file_is_named(tmp_path):
    rows = [("1974,6450,0", "1974,6450,-1"), ("1975,6405,36", "1975,6405,9936")]
    path, lines = edited(tmp_path, "vavoua", *rows, file="surveys.csv")
    assert errors(path)[["file", "line"]].to_numpy().tolist() == [["surveys.csv", x] for x in lines]


def test_an_area_that_would_be_left_out_is_a_warning_beside_the_errors(tmp_path):
    rows = [("0.17,0.30", "0.17,30"), ("Delta,", "Lagoon,"), ("Mines,", "Falls,")]
    path, lines = edited(tmp_path, "national-plan", *rows, file="synthetic_districts.csv")
    found = endemica.check(path).query("file == 'synthetic_districts.csv'")
    assert found["level"].tolist() == ["error", "error", "warning"]
    assert found["line"].tolist() == [lines[1], lines[2] + 1, lines[0]]
    assert found["message"].iloc[2].startswith("Harbour would be left out")


def test_a_faulty_model_gives_its_own_faults_and_the_missing_files(study_file, write):
    flows = 'a = { from = "S", to = "X", rate = 1 }\nb = { from = "S", rate = "mu" }'
    write("m.toml", f'format = 1\ntime_unit = "day"\n[compartments]\nS = 1\n[flows]\n{flows}')
    found = errors(study_file('[areas]\nfile = "absent.csv"\nname = "a"', "m.toml"))
    places = [(re.split(r"[/\\]", x.file)[-1], x.line) for x in found.itertuples()]
    assert places == [("study.toml", 4), ("m.toml", 6), ("m.toml", 7)]


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("format = 1\nmodel =", "cannot be read"),
        ('format = 2\nmodel = "sis"', "newer"),
        ("format = 1", '"model" is missing'),
        ('format = 1\ntime_unit = "day"\n[compartments]\nS = 1', "a model, not a study"),
        ('format = 1\nmodel = "sir"', 'no bundled model or file "sir"'),
    ],
)
def test_a_study_that_cannot_be_opened_is_one_row(write, text, word):
    (message,) = errors(write("study.toml", text))["message"]
    assert word in message


def test_a_doubt_is_a_warning_at_its_key(study_file):
    text = "period.length = 7\n[measures.late]\nstart = 20\nmultiply.recovery = 2"
    (row,) = endemica.check(study_file(text)).query("level == 'warning'").itertuples()
    assert (row.line, row.key) == (4, "measures.late")
    assert "starts after the period ends" in row.message


def test_the_model_is_not_run(monkeypatch):
    def run(*given, **named):
        raise AssertionError("The model was run.")

    monkeypatch.setattr("endemica.engine.ensemble.Ensemble.__init__", run)
    for example in ("vavoua", "national-plan", "india-tb"):
        assert errors(example).empty
    with pytest.raises(AssertionError, match="was run"):
        endemica.simulate("sis", 3)


def test_a_study_with_no_model_is_checked_with_its_file(tmp_path):
    options = "years = 1\nrefit = 60\ntotal = 3"
    edits = [("[watch]", "[wacth]"), ('method = "serfling"', options), ('"deaths"', '"daeths"')]
    path, (section, option, _column) = edited(tmp_path, "weekly-deaths", *edits)
    found = errors(path)
    assert found["line"].tolist() == [section, section, option, option + 1, option + 2]
    assert 'deaths.csv: There is no column "daeths" for "count".' in found["message"].iloc[1]


@pytest.mark.parametrize(
    ("example", "file", "rows"),
    [
        ("djoumouna", "transitions.csv", [("30,23,8,", "30,23,80,"), ("30,10,3,", "30,10,30,")]),
        ("weekly-deaths", "synthetic-deaths.csv", [("W01,144", "W01,l44"), ("W02,145", "W02,x1x")]),
        ("bulletin-1973", "notifications.csv", [(",1,0,new", ",-1,0,new"), (",8,0,", ",8,0.5,")]),
    ],
)
def test_every_reader_lists_its_bad_cells(tmp_path, example, file, rows):
    path, lines = edited(tmp_path, example, *rows, file=file)
    assert errors(path)[["file", "line"]].to_numpy().tolist() == [[file, x] for x in lines]


def test_a_check_does_not_replace_the_results_of_a_run(tmp_path):
    report = endemica.run("bulletin-1973", out=tmp_path / "out").report
    before = report.read_bytes()
    with pytest.raises(endemica.EndemicaError, match="results of a run"):
        endemica.check("bulletin-1973", out=tmp_path / "out")
    assert report.read_bytes() == before


def test_the_command_fails_only_on_an_error_and_writes_a_report(cli, browse, tmp_path):
    assert cli("check", "djoumouna").code == 0
    path, lines = edited(tmp_path / "plan", "national-plan", ("seed = 1", '"<b>=x" = 1'), SLIPS[6])
    code, out, err = cli(
        "check", path, "--format", "csv", "--lang", "fr", "--out", tmp_path / "out"
    )
    rows = [row for row in csv.DictReader(io.StringIO(out)) if row["level"] == "error"]
    assert (code, [int(row["line"]) for row in rows]) == (2, lines)
    assert "2 erreurs" in err
    assert "<b>=x" in browse(tmp_path / "out" / "report.html").text
    assert (tmp_path / "out" / "tables" / "check.csv").is_file()
