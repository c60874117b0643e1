"""`[watch]` and `[bulletin]`: a study's messages name its keys."""

import pandas as pd
import pytest

import endemica
from endemica.study.examples import EXAMPLES, read_study
from endemica.study.surveillance import check_surveillance
from endemica.surveillance.watch import areas


@pytest.fixture
def daily(write):
    days = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=140), "cases": 3})
    write("days.csv", days.to_csv(index=False))
    return lambda keys="": write("study.toml", f'format = 1\n[watch]\nfile = "days.csv"\n{keys}')


def test_daily_counts_are_told_the_key_in_a_study_and_the_flag_elsewhere(daily, tmp_path):
    with pytest.raises(endemica.EndemicaError) as in_study:
        endemica.run(daily(), out=tmp_path / "out")
    with pytest.raises(endemica.EndemicaError) as outside:
        endemica.watch(tmp_path / "days.csv")
    assert in_study.value.cure == 'Add per = "week" or per = "month".'
    assert outside.value.cure == "Add --per week or --per month."


@pytest.mark.parametrize("key", ["years = 1", 'method = "serflin"', 'exclude = "2024..2023"'])
def test_checking_places_a_faulty_option_at_its_key(daily, key):
    path = daily(f'per = "week"\n{key}')
    with pytest.raises(endemica.EndemicaError) as raised:
        check_surveillance(read_study(path), path.parent)
    assert (raised.value.place.line, raised.value.place.key) == (5, ("watch", key.split()[0]))


@pytest.mark.parametrize("example", ["weekly-deaths", "bulletin-1973"])
def test_checking_reads_the_figures_and_judges_nothing(example, monkeypatch, tmp_path):
    monkeypatch.delattr(areas, "detect_all")
    document = read_study(EXAMPLES / example / "study.toml")
    check_surveillance(document, EXAMPLES / example)
    with pytest.raises(endemica.EndemicaError, match=r"\.csv"):
        check_surveillance(document, tmp_path)
