"""`bulletin` reads what `tidy` reads, and never takes silence for no case."""

import pytest

import endemica
from endemica import EndemicaError


@pytest.fixture(autouse=True)
def _samples(faults):
    faults("tables")


def figures(source, index="area", columns=("cases", "total_cases"), /, **options):
    frame = endemica.bulletin(source, **options).set_index(index)
    return {name: row.tolist() for name, row in frame[list(columns)].iterrows()}


@pytest.mark.parametrize(
    ("name", "options", "period", "right"),
    [
        ("bulletin-wide.csv", {}, "2023-W03", {"Oumari": [31, 44], "Belsa": [2, 2]}),
        ("bulletin-linelist.csv", {}, "2023-W11", {"Oumari": [5, 9], "Belsa": [2, 5]}),
        (
            "bulletin-linelist.csv",
            {"count": "rows"},
            "2023-W11",
            {"Oumari": [5, 9], "Belsa": [2, 5]},
        ),
        ("bulletin-levels.csv", {"by": "level2_name"}, "2023-W02", {"Oumari": [16, 24]}),
        (
            "year-two-digits.csv",
            {"cases": "confirmed", "by": "states", "time": ["year", "week"]},
            "2023-W04",
            {"Tarsim": [7, 22], "Belsa": [11, 38]},
        ),
        (
            "running-bulletin.csv",
            {"cumulative": True},
            "2023-W12",
            {"Oumari": [0, 84], "Belsa": [7, 170]},
        ),
        (
            "bulletin-facility-rows.csv",
            {"repeats": "add", "per": "week"},
            "2023-W10",
            {"Oumari": [70, 70]},
        ),
    ],
)
def test_every_layout_gives_the_weeks_cases_and_the_total(name, options, period, right):
    assert figures(name, **options) == right
    assert set(endemica.bulletin(name, **options)["period"]) == {period}


def test_a_first_case_in_a_wide_table_is_a_new_infection():
    assert figures("bulletin-wide.csv", "area", ["status"])["Belsa"] == ["newly infected"]


def test_a_national_file_needs_no_area():
    assert figures("bulletin-no-area.csv", "disease") == {"Cholera": [6, 9], "Measles": [10, 15]}


def test_running_totals_are_pointed_out(write):
    assert "--cumulative" in endemica.bulletin("running-bulletin.csv").attrs["warnings"][0]
    found = figures("running-bulletin.csv", "area", ["status", "last_case"], cumulative=True)
    assert found["Oumari"] == ["clear", "2023-W06"]
    rows = "".join(f"A,2023-01-{day:02},{day * day}\n" for day in range(1, 15))
    log = endemica.bulletin(write("log.csv", "district,report_date,cases\n" + rows))
    assert "--cumulative" in log.attrs["warnings"][0]
    assert figures("../log.csv", cumulative=True) == {"A": [196 - 49, 196]}


def test_unnamed_clinics_are_not_revisions():
    with pytest.raises(EndemicaError, match="--repeats add"):
        endemica.bulletin("bulletin-facility-rows.csv")
    assert figures("bulletin-facility-rows.csv", repeats="add") == {"Oumari": [70, 70]}


def test_a_lone_repeat_is_a_revision(write):
    path = write("r.csv", "district,week,cases\nA,2024-W01,3\nA,2024-W02,5\nA,2024-W01,4\n")
    found = endemica.bulletin(path, table="notifications")
    assert found.iloc[0][["cases", "marks", "replaced_cases"]].tolist() == [4, "r", 3]
    assert "revision" in found.attrs["warnings"][0]


def test_an_area_that_stopped_reporting_is_silent_not_clear(tmp_path):
    found = endemica.bulletin("stopped-reporting.csv", out=tmp_path / "out")
    row = found.set_index("area").loc["Oumari"]
    assert row[["status", "last_report", "reported"]].tolist() == ["silent", "2023-W03", False]
    assert "Oumari (silent since 2023-W03)" in found.attrs["answer"][-1]
    assert "Areas that sent no figure" in (tmp_path / "out/report.html").read_text("utf-8")
    cleared = figures("stopped-reporting.csv", "area", ["status"], absent="zero")
    assert cleared["Oumari"] == ["clear"]


@pytest.mark.parametrize("week", range(4, 11))
def test_a_silent_area_is_named_and_never_removed(week):
    found = endemica.bulletin("stopped-reporting.csv", on=f"2023-W{week:02}")
    assert found["status"][0] in ("infected", "silent")
    assert "Oumari" in found.attrs["answer"][-1]


def test_as_of_a_later_week_every_area_is_silent():
    assert not endemica.bulletin("stopped-reporting.csv", as_of="2023-W12")["reported"].any()


def test_a_monthly_figure_is_not_overdue_after_a_week(write):
    text = "disease,district,period,cases\nLeprosy,A,2024-01,0\nCholera,A,2024-W07,1\n"
    assert figures(write("m.csv", text), "disease", ["status"])["Leprosy"] == ["clear"]


def test_dhis2s_items_are_diseases(faults):
    faults("assumptions")
    assert figures("two_diseases.csv", "disease") == {"Cholera": [3, 4], "Malaria": [450, 860]}


@pytest.mark.parametrize(
    "text",
    [
        "Data,Period,Organisation unit,Value\nCas de choléra,2024W1,Kati,10\n"
        "Cas de choléra,2024W2,Kati,20\nDécès de choléra,2024W1,Kati,1\n"
        "Décès de choléra,2024W2,Kati,4\nPopulation,2024W2,Kati,90000\n",
        "District;2024-W01;;2024-W02;\n;Cas;Décès;Cas;Décès\nKati;10;1;20;4\n",
        "district,week,cases,deaths\nKati,2024-W01,10,1\nKati,2024-W02,20,4\n"
        "Total,2024-W01,10,1\nTotal,2024-W02,20,4\n",
    ],
)
def test_deaths_go_with_their_cases_in_every_layout(write, text):
    columns = ["cases", "deaths", "total_cases", "total_deaths"]
    assert figures(write("d.csv", text), "area", columns) == {"Kati": [20, 4, 30, 5]}


def test_a_file_of_deaths_alone_is_not_taken_for_cases(write):
    with pytest.raises(EndemicaError, match="--cases"):
        endemica.bulletin(write("d.csv", "district,week,deaths\nA,2024-W01,3\n"))


def test_a_log_reads_the_periods_that_tidy_reads_and_takes_a_window(write):
    text = "district,year,week,cases\nA,23,1,4p\nA,23,1,5r\nA,23,2,6\nA,23,3,7\n"
    assert figures(write("log.csv", text), as_of="2023-W02") == {"A": [6, 11]}
    assert figures("../log.csv", since="2023-W02") == {"A": [7, 13]}


def test_a_span_that_holds_others_is_pointed_out(write):
    text = "district,from,to,cases\nA,2023-01-02,2023-01-08,4\nA,2023-01-01,2023-12-31,90\n"
    assert "overlap" in endemica.bulletin(write("s.csv", text)).attrs["warnings"][0]


@pytest.mark.parametrize(
    "heading",
    ["casos,obitos", "Fälle,Todesfälle", "TOTALCAS,TOTALDECES", "cases,died", "cas,décès"],
)
def test_deaths_are_known_in_other_languages_and_beside_a_column_called_data(write, heading):
    path = write("d.csv", f"district,data,{heading}\nA,2024-01-01,10,1\nA,2024-01-08,20,4\n")
    found = figures(path, "area", ["total_cases", "total_deaths"], cases=heading.split(",")[0])
    assert found == {"A": [30, 5]}


def test_running_cases_go_with_their_own_deaths(write):
    text = (
        "district,week,new_cases,cumulative_cases,new_deaths\nA,2024-W01,5,5,2\nA,2024-W02,3,8,1\n"
    )
    columns = ["cases", "total_cases", "total_deaths"]
    assert figures(write("r.csv", text), "area", columns, cumulative=True) == {"A": [3, 8, 3]}


def test_preliminary_figures_do_not_keep_a_total_among_its_parts(write):
    text = "geo,sex,2024-W01,2024-W02\nA,F,4,5 p\nA,M,3,2 p\nA,T,7,7 p\n"
    assert figures(write("p.csv", text), "area", ["total_cases", "marks"]) == {"A": [14, "p"]}


def test_zeros_that_may_be_no_reports_clear_no_area(write):
    assert set(endemica.bulletin("future-zeros.csv")["status"]) == {"silent"}
    rows = ["A,Hospital,2024-W01,30", *(f"A,Post,2024-W{week:02},0" for week in range(1, 9))]
    path = write("f.csv", "\n".join(["district,facility,week,cases", *rows]))
    assert figures(path, "area", ["status"], by="district") == {"A": ["silent"]}


def test_a_column_of_totals_alone_does_not_hide_the_countrys_row(write):
    rows = [f"{x},TOTAL,2024-W01,{n}" for x, n in (("North", 4), ("South", 2), ("TOTAL", 6))]
    path = write("t.csv", "\n".join(["state,city,week,cases", *rows]))
    assert figures(path) == {"North": [4, 4], "South": [2, 2]}


def test_a_list_of_people_has_no_column_of_cases(write):
    rows = [f"{n},{n + 40},F,{n + 20},A,2024-01-0{n},recovered" for n in range(1, 6)]
    path = write("l.csv", "\n".join(["id,national_case,sex,age,district,onset,outcome", *rows]))
    with pytest.raises(EndemicaError, match="--count rows"):
        endemica.bulletin(path)


@pytest.mark.parametrize(
    ("labels", "diseases"), [(["Albay", "Bicol"], [""] * 2), (["Cholera", "Mpox"],) * 2]
)
def test_an_unknown_column_holds_diseases_only_if_its_labels_are(write, labels, diseases):
    rows = [f"North,{x},2024-W0{week},{week}" for x in labels for week in (1, 2)]
    path = write("u.csv", "\n".join(["region,loc,week,cases", *rows]))
    assert endemica.bulletin(path)["disease"].tolist() == diseases
