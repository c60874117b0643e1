import inspect
import io

import pandas as pd
import pytest

import endemica
from endemica.cli import estimate, flags
from endemica.common.message import speaking
from endemica.field.charts import fit_charts
from endemica.field.fit import KINDS, fit_field, option_names
from endemica.options.estimate import EstimateOptions
from endemica.report.page import Chapter, Page
from endemica.report.results_folder import write_page


def test_the_command_the_function_and_the_estimators_have_the_same_options():
    options = {name for kind in KINDS for name in option_names(kind)} | {"kind", "file"}
    assert set(inspect.signature(endemica.estimate).parameters) == options | {"lang"}
    assert {each.name for each in flags.command("estimate", estimate).params} == options | {
        "format"
    }


def test_csv_on_standard_output_and_guesses_on_standard_error(cli, djoumouna):
    code, out, err = cli(
        "estimate", "transitions", djoumouna / "transitions.csv", "--format", "csv"
    )
    frame = pd.read_csv(io.StringIO(out))
    assert code == 0
    assert list(frame)[:5] == ["group", "name", "estimate", "low", "high"]
    assert frame.estimate[0] == pytest.approx(0.0253, abs=5e-5)
    assert "was taken for --date" in err
    assert "--days" not in err


def test_french(cli, djoumouna):
    file = djoumouna / "transitions.csv"
    out = cli("estimate", "transitions", file, "--lang", "fr").out
    assert "0,02529" in out
    assert out.count("borne supérieure") == 1
    assert "borne supérieure" in endemica.estimate("transitions", file, lang="fr").note[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["transition"], 'Did you mean "transitions"'), (["pathway", "--cycle", "3"], "no option")],
)
def test_a_wrong_kind_or_option(cli, doctors, arguments, message):
    code, out, err = cli("estimate", arguments[0], doctors, *arguments[1:])
    assert (code, out) == (2, "")
    assert message in err


def test_every_kind_of_fit_has_its_chart(djoumouna, doctors, tmp_path, browse):
    ages = pd.DataFrame({"age": [1, 3, 9], "tested": 200, "positive": [20, 50, 90]})
    gaps = pd.DataFrame({"days": [10, 60], "alpha": ["5/90", "20/90"], "beta": ["9/70", "30/70"]})
    catches = pd.DataFrame({"caught": [30, 9, 0, 22, 14]})
    surveys = [
        EstimateOptions("transitions", djoumouna / "transitions.csv"),
        EstimateOptions("transitions", djoumouna / "transitions.csv", method="monthly"),
        EstimateOptions("transitions", gaps),
        EstimateOptions("age-prevalence", djoumouna / "prevalence.csv", limit=0.4),
        EstimateOptions("age-prevalence", ages),
        EstimateOptions("age-prevalence", ages.assign(positive=[150, 100, 20])),
        EstimateOptions("entomology", catches, person_nights=2),
        EstimateOptions("pathway", doctors, failure=0.7, better_failure=0.35),
    ]
    with speaking("fr"):
        fits = [fit for options in surveys for fit in fit_field(options)]
        charts = [chart for fit in fits for chart in fit_charts(fit, "fit")]
        report = write_page(Page("Ajustements", ["Essai."], [Chapter("Figures", charts)]), tmp_path)
    assert len(charts) == 9
    assert "Aucun ajustement" in charts[6].alt
    browse(report)
