"""An option is named as its reader would type it: as a flag, or as a key of their file."""

import pytest

from endemica.common.message import EndemicaError, Place, Quoted, Setting, muted
from endemica.model.document import parse_document
from endemica.options.tables import CountOptions
from endemica.tables.counts.read import read_counts

STUDY = parse_document('format = 1\n[watch]\ntime_unit = "week"\n', "study.toml")


@pytest.mark.parametrize(
    ("setting", "flag", "key"),
    [
        (Setting("max_age"), "--max-age", '"max_age"'),
        (Setting("from_", "2020-03"), "--from 2020-03", 'from = "2020-03"'),
        (Setting("per", "week"), "--per week", 'time_unit = "week"'),
        (Setting("limit", 0.4), "--limit 0.4", "limit = 0.4"),
        (Setting("incomplete", "N"), "--incomplete N", "incomplete = N"),
        (Setting("by", Quoted("DS")), '--by "DS"', 'by = "DS"'),
        (Setting("by", Quoted("a=b --per")), '--by "a=b --per"', 'by = "a=b --per"'),
        (Setting("where", ("a", "b")), "--where a=b", 'where = { a = "b" }'),
        (
            Setting("time", "2024", Quoted("N° de semaine")),
            '--time 2024 --time "N° de semaine"',
            'time = ["2024", "N° de semaine"]',
        ),
    ],
)
def test_a_setting_is_a_flag_or_a_key(setting, flag, key):
    assert str(setting) == flag
    with STUDY.options("watch", per="time_unit"):
        assert str(setting) == key


@pytest.mark.parametrize("text", ["Données", "âge = 5", 'le "cas"', "a\\b", "12", "a.b"])
def test_a_key_can_be_pasted_into_the_file(text):
    with STUDY.options("watch"):
        written = f"{Setting('by', Quoted(text))}\n{Setting('where', (Quoted(text), text))}"
    assert parse_document(written, "").data == {"by": text, "where": {text: text}}


def test_a_setting_is_placed_at_its_flag_or_its_line():
    assert Setting("per").place == Place("--per")
    with STUDY.options("watch", per="time_unit"):
        place = Setting("per").place
    assert (place, place.key) == (Place("study.toml", 3), ("watch", "time_unit"))


def said(path, **options):
    with muted() as messages:
        read_counts(CountOptions(path, **options))
    return messages


def test_a_table_names_its_options_as_the_keys_of_a_study(write):
    path = write("cases.csv", "date,cases\n01/02/2024,3\n02/02/2024,4\n")
    with STUDY.options("watch"), pytest.raises(EndemicaError) as raised:
        said(path)
    cure = 'Add dates = "dmy" if the day is first, or dates = "mdy" if the month is.'
    assert raised.value.cure == cure


def test_a_guess_is_a_note_and_a_likely_slip_a_warning_at_its_line(write):
    path = write("cases.csv", "month,cases\n2024-01,3\n2024-02,-9\n2024-03,4\n2024-03,4\n")
    messages = said(path)
    assert [each.level for each in messages if "changes that" in each.problem] == ["note"]
    assert [(each.source, each.cure) for each in messages if each.level == "warning"] == [
        (Place("cases.csv", 3), "If that is a code for missing, blank it."),
        (Place("cases.csv", 5), ""),
    ]
