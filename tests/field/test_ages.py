import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from endemica import EndemicaError
from endemica.field.age_prevalence.ages import close_bands, parse_band
from endemica.field.fit import fit_field
from endemica.options.estimate import EstimateOptions

KIND = "age-prevalence"
AGES = np.array([0.5, 1, 2, 3, 5, 8, 12, 20])
# Each curve as its authors state it: the change in prevalence x under incidence h and recovery r.
EQUATIONS = {
    "muench": lambda x, h, r: h * (1 - x),
    "ross": lambda x, h, r: h * (1 - x) - r * x,
    "macdonald": lambda x, h, r: h - r * x,
    "dietz": lambda x, h, r: (1 - x) * (h + r * np.log(1 - x)),
}
BASE = "age,tested,positive\n1,10,1\n2,10,2\n4,10,3\n"


def survey(curve, h=0.3, r=0.5, tested=10**6):
    solved = solve_ivp(
        lambda age, x: EQUATIONS[curve](x, h, r), (0, 20), [0], t_eval=AGES, rtol=1e-9, atol=1e-12
    )
    return pd.DataFrame({"age": AGES, "tested": tested, "positive": np.rint(tested * solved.y[0])})


@pytest.mark.parametrize("curve", EQUATIONS)
def test_each_curve_recovers_the_rates_of_its_equation(rates, curve):
    found = rates(KIND, survey(curve), curve=curve)
    assert list(found.estimate) == approx([0.3] if curve == "muench" else [0.3, 0.5], 1e-4)
    assert set(found.unit) == {"1/year"}


@pytest.mark.parametrize("curve", ["muench", "ross", "dietz"])
def test_the_comparison_keeps_the_true_curve_and_shows_the_others(rates, curve):
    found = rates(KIND, survey(curve, r=0.2))
    assert f"Curve: {curve.title()}" in found.note["incidence"]
    assert found.estimate["incidence"] == approx(0.3, 1e-4)
    assert found.estimate[f"aic_{curve}"] == 0
    assert found.estimate["aic_macdonald"] == approx(found.estimate["aic_ross"], abs=0.01)
    ross = found.estimate[["incidence_ross", "recovery_ross"]].sum()
    assert found.estimate["recovery_macdonald"] == approx(ross, 1e-4)


def test_a_recovery_too_faint_to_see_widens_the_interval(rates):
    data = survey("ross", h=0.1, r=0.01, tested=100)
    (fit,) = fit_field(EstimateOptions(KIND, data))
    assert fit.names == ("incidence",)
    muench, ross = (rates(KIND, data, curve=c).loc["incidence"] for c in ("muench", "ross"))
    assert (fit["incidence"].value, fit["incidence"].high) == (muench.estimate, ross.high)
    assert muench.high < ross.high
    drawn = fit.draws(20_000, np.random.default_rng(0))["incidence"]
    assert np.quantile(drawn, 0.975) == approx(fit["incidence"].high, 0.02)


def test_a_band_is_the_mean_of_the_curve_over_it(rates):
    edges = np.array([0, 1, 5, 15, 40])
    means = 1 + np.diff(np.exp(-0.1 * edges)) / (0.1 * np.diff(edges))
    bands = ["<1", "1-4", "5-14", "15+"]
    data = pd.DataFrame(
        {"Tranche d'âge": bands, "Examinés": 10**6, "Positifs": np.rint(1e6 * means)}
    )
    for oldest in (None, 40):
        assert rates(KIND, data, curve="muench", oldest=oldest).estimate.item() == approx(0.1, 1e-4)
        assert ("open age band" in rates.said) == (oldest is None)


@pytest.mark.parametrize(
    ("texts", "years"),
    [
        (["0-4", "5-9"], [(0, 5), (5, 10)]),
        (["0-5", "5-10"], [(0, 5), (5, 10)]),
        (["[0,5)", "[5,10)"], [(0, 5), (5, 10)]),
        (["moins de 5 ans", "5 à 9 ans", "10 ans et plus"], [(0, 5), (5, 10), (10, math.inf)]),
        (["0-5 months", "6-11 months", "1–4 years"], [(0, 0.5), (0.5, 1), (1, 5)]),
        (["≤4", "5 to <10", ">=10"], [(0, 5), (5, 10), (10, math.inf)]),
    ],
)
def test_bands_as_people_write_them(texts, years):
    assert np.array(close_bands([parse_band(text) for text in texts])) == approx(np.array(years))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Âge (mois);Nombre d'examinés;Nombre de positifs\n12;10;1\n24;10;2\n48;10;3\n", {}),
        ("age,n,pos\n12,10,1\n24,10,2\n48,10,3\n", {"age_unit": "months"}),
        ("age,age unit,n,pos\n12,months,10,1\n2,years,10,2\n4,ans,10,3\n", {}),
        ("age,n_negative,n_positive\n1,9,1\n2,8,2\n4,7,3\nTotal,24,6\n", {}),
        ("age,examined,% positive\n1,10,10\n2,10,20\n4,10,30\n", {}),
        ("age,examined,prevalence\n1,10,10%\n2,10,20%\n4,10,30%\n8,10,\n", {}),
        ("age,result,n\n1,+,1\n1,-,9\n2,+,2\n2,-,8\n4,+,3\n4,-,7\n", {"count": "n"}),
        (
            "age,TDR\n"
            + "".join(
                f"{a},pos\n" * x + f"{a},neg\n" * (10 - x) for a, x in {1: 1, 2: 2, 4: 3}.items()
            ),
            {},
        ),
        (BASE + "30,100,1\n", {"max_age": 5}),
    ],
    ids=lambda value: value.split("\n")[0] if isinstance(value, str) else "",
)
def test_the_same_survey_however_it_is_written(rates, text, options):
    found, base = rates(KIND, text, curve="muench", **options), rates(KIND, BASE, curve="muench")
    for column in ("estimate", "low", "high"):
        assert found[column].item() == approx(base[column].item(), 1e-6)


@pytest.mark.parametrize(
    ("reading", "bands"),
    [("upper", "0-1 1-2 2-4"), ("lower", "1-2 2-4 4+"), ("completed", "[1;2) [2;3) [4;5)")],
)
def test_bare_numbers_as_bands(rates, reading, bands):
    written = pd.DataFrame({"age": bands.split(), "tested": 10, "positive": [1, 2, 3]})
    found = rates(KIND, BASE, curve="muench", ages=reading).estimate.item()
    assert found == approx(rates(KIND, written, curve="muench").estimate.item())


@pytest.mark.parametrize(
    ("curve", "slope", "printed"),
    [
        ("ross", 0.00290, (0.0012, 0.0018)),
        ("macdonald", 0.00290, (0.0012, 0.0029)),
        ("dietz", 0.00275, (0.0014, 0.0028)),
    ],
)
def test_annex_2(rates, djoumouna, curve, slope, printed):
    h, r = rates(KIND, djoumouna / "prevalence.csv", curve=curve, limit=0.4).estimate / 365.25
    assert (h + r if curve == "ross" else r) == approx(slope, abs=1e-5)
    assert (h, r) == approx(printed, abs=1e-4)


def test_hepatitis_a(rates, public_data):
    found = rates(KIND, public_data / "surveys" / "hepatitis_a_bulgaria.csv", curve="muench")
    assert found.estimate["incidence"] == approx(0.05050, abs=5e-6)


@pytest.mark.parametrize("options", [{}, {"curve": "ross"}, {"by": "Village"}])
def test_garki_does_not_fit(rates, public_data, options):
    found = rates(KIND, public_data / "surveys" / "garki_age_prevalence.csv", **options)
    assert found.estimate.isna().all()
    assert found.note.str.contains("falls with age.*do not fit").all()


@pytest.mark.parametrize(
    ("positives", "reason"),
    [
        ([300, 600, 700, 500, 300], "falls with age"),
        ([5, 10, 15, 600, 620], "none of the curves fits"),
        ([400, 400, 400, 400, 400], "already level"),
    ],
)
def test_no_rate_is_given_where_no_curve_fits(rates, positives, reason):
    data = pd.DataFrame({"age": [1, 3, 6, 10, 20], "tested": 1000, "positive": positives})
    assert rates(KIND, data).estimate.isna().all()
    assert reason in rates.said


def test_villages_that_differ_widen_the_interval(rates):
    apart = pd.concat([survey("muench", h, tested=200).assign(village=h) for h in (0.05, 0.1)])
    added = apart.groupby("age", as_index=False)[["tested", "positive"]].sum()
    wide, narrow = (rates(KIND, data, curve="muench").iloc[0] for data in (apart, added))
    assert wide.estimate == approx(narrow.estimate)
    assert wide.high - wide.low > 2 * (narrow.high - narrow.low)
    each = rates(KIND, apart, curve="muench", by="village").estimate
    assert list(each) == approx([0.05, 0.1], 0.01)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (BASE + "5,10,11\n", {}, 'line 5: "11"'),
        (BASE + "adult,10,1\n", {}, "Write an age in years"),
        (BASE + "2020-05-09,10,1\n", {}, "turned a band into a date"),
        (BASE + "400,10,1\n", {}, "--age-unit"),
        ("age,prevalence\n1,0.1\n2,0.2\n", {}, "--limit"),
        ("age,positive\n1,4\n2,9\n", {}, "one person or several"),
        ("age,result,count\n1,pos,4\n1,neg,9\n", {}, "--count"),
        (BASE, {"curve": "muench", "limit": 0.4}, "does not go with"),
        (BASE, {"curve": "rosse"}, "Choose among"),
    ],
    ids=lambda value: value[-20:] if isinstance(value, str) else "",
)
def test_bad_input(rates, text, options, message):
    with pytest.raises(EndemicaError, match=message):
        rates(KIND, text, **options)
