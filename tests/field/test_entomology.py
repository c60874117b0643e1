import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import endemica
from endemica import EndemicaError
from endemica.field.fit import fit_field
from endemica.options.estimate import EstimateOptions

KIND = "entomology"
HEADER = "person_nights,caught,dissected,parous,tested,positive,meals,human_meals\n"
CATCHES = HEADER + "4,100,80,60,100,3,20,18\n4,0,,,,,,\n2,100,20,15,100,1,20,18\n"


def test_table_ii(rates, djoumouna):
    found = rates(KIND, djoumouna / "catches.csv", cycle=2.5).estimate
    assert found["biting_rate"] == approx(96, abs=0.05)
    assert found["inoculation_rate"] == approx(3.24, abs=0.005)
    assert found["feeding_rate"] == approx(0.38)
    child = rates(KIND, djoumouna / "catches.csv", cycle=2.5, sporogony=13, exposure="1/3").estimate
    assert child["inoculation_rate"] == approx(1.08, abs=0.005)
    # The paper's z is the capacity times b/r.
    assert child["vectorial_capacity"] * 0.0139 / 0.0323 == approx(18.8, abs=0.05)


def test_every_rate_and_an_empty_night_counts(rates):
    survival = 0.75 ** (1 / 3)
    assert rates(KIND, CATCHES, cycle=3, sporogony=12).estimate.to_dict() == approx(
        {
            "biting_rate": 20,
            "parous_rate": 0.75,
            "survival": survival,
            "sporozoite_rate": 0.02,
            "human_blood_index": 0.9,
            "feeding_rate": 0.3,
            "inoculation_rate": 0.4,
            "annual_inoculation_rate": 146.1,
            "vectorial_capacity": 20 * 0.3 * 0.75**4 / -math.log(survival),
        }
    )


def test_even_rows_have_jeffreys_intervals(rates):
    found = rates(KIND, HEADER + "4,50,40,30,50,0,9,9\n" * 2)[["low", "high"]]
    ends = [0.025, 0.975]
    assert list(found.loc["parous_rate"]) == approx(stats.beta.ppf(ends, 60.5, 20.5))
    assert list(found.loc["biting_rate"]) == approx(stats.gamma.ppf(ends, 100.5) / 8)
    assert list(found.loc["sporozoite_rate"]) == approx([0, stats.beta.ppf(0.975, 0.5, 100.5)])


def test_clumped_catches_have_students_interval(rates):
    caught = np.random.default_rng(0).negative_binomial(2, 0.01, 200)
    found = rates(KIND, pd.DataFrame({"caught": caught}), person_nights=1).loc["biting_rate"]
    expected = stats.ttest_1samp(caught, 0).confidence_interval()
    assert [found.low, found.high] == approx(expected, 0.01)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(0, 500), st.floats(0, 1)), min_size=1, max_size=6))
def test_every_estimate_lies_within_its_interval(rows):
    frame = pd.DataFrame([(n, n, round(n * share)) for n, share in rows])
    frame.columns = ["caught", "tested", "positive"]
    found = endemica.estimate(KIND, frame, person_nights=2).dropna(subset="estimate")
    assert found.estimate[0] == approx(frame.caught.mean() / 2)
    assert ((found.low >= 0) & (found.low <= found.estimate) & (found.estimate <= found.high)).all()


def test_draws_keep_the_formulas(write):
    (fit,) = fit_field(EstimateOptions(KIND, write("a.csv", CATCHES), cycle=3, sporogony=12))
    drawn = fit.draws(4000, np.random.default_rng(3))
    assert drawn["inoculation_rate"] == approx(drawn["biting_rate"] * drawn["sporozoite_rate"])
    limits = fit["survival"].low, fit["survival"].high
    assert np.quantile(drawn["survival"], [0.025, 0.975]) == approx(limits, 1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "Hommes-nuits;Anophèles capturés;Disséquées;Pares;Glandes positives\n10;200;100;75;2\n",
        "collectors,nights,n_mosquitoes,nulliparous,parous,n_tested,n_sporozoite\n2,5,200,5,15,50,1\n",
        "site,HBR,parous rate (%),sporozoite rate (%)\nA,20,75,2\n",
        "site,hbr,hbr_unit,parity,sporozoite rate\nA,140,per week,75%,2%\nB,20,night,75%,2%\n",
    ],
)
def test_the_same_catches_however_they_are_written(rates, text):
    found = rates(KIND, text, cycle="2,5").estimate
    assert found["inoculation_rate"] == approx(0.4)
    assert found["survival"] == approx(0.75**0.4)


def test_species_of_one_catch_share_its_nights(rates):
    text = "month,species,person_nights,caught\n1,a,4,100\n1,b,4,20\n2,a,4,120\n2,b,4,0\n3,a,4,0\n"
    assert rates(KIND, text).estimate.item() == approx(240 / 12)
    assert "added up" in rates.said
    assert list(rates(KIND, text, by="species").estimate) == approx([220 / 12, 20 / 8])
    rates(KIND, text + "1,a,4,7\n")
    assert "their mean, not their sum" in rates.said


def test_what_is_lacking_is_named(rates):
    text = "person_nights,caught,dissected,parous\n10,200,100,75\n"
    assert "--cycle" in rates(KIND, text).note["survival"]
    assert "--human-blood-index" in rates.said
    found = rates(KIND, text, cycle=3, sporogony=12, human_blood_index="90%")
    capacity = found.loc["vectorial_capacity"]
    assert capacity.low < capacity.estimate == approx(6 * 0.75**4 * 3 / -math.log(0.75))


def test_no_catch_has_an_upper_limit_and_no_death_has_no_capacity(rates):
    text = "site," + HEADER + "A,8,0,0,0,0,0,0,0\nB,8,9,9,9,9,0,9,9\n"
    found = rates(KIND, text, by="site", cycle=3, sporogony=12)
    assert found.estimate["A", "biting_rate"] == 0 < found.high["A", "biting_rate"]
    assert math.isnan(found.estimate["A", "sporozoite_rate"])
    assert "never die" in found.note["B", "vectorial_capacity"]


def test_the_bionomics_database(rates, public_data):
    file = public_data / "surveys" / "anopheles_bionomics_africa.csv"
    raw = pd.read_csv(file, encoding="latin-1", low_memory=False)
    parous = raw.parity_n.fillna(raw.parity_percent / 100 * raw.parity_total)
    counted = parous.notna() & (raw.parity_total > 0)
    found = rates(KIND, file, biting_rate="indoor_hbr", positive="sr_csp_n", tested="sr_csp_total")
    assert found.estimate["parous_rate"] == approx(
        parous[counted].sum() / raw.parity_total[counted].sum()
    )
    assert "disagrees with the counts" in rates.said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("site,caught\nA,20\n", "--person-nights"),
        ("caught,person_nights\n20,0\n", "no person-nights"),
        ("caught,person_nights\n-1,2\n", "Write a count"),
        ("parous,dissected\n21,20\n", 'more than "dissected"'),
        ("site,parous rate\nA,120%\n", "between 0 and 1"),
        ("site,sporozoite rate\nA,0.8\n", "share or a percentage"),
        ("parous rate,sporozoite rate\n75,0.2\n", "share or a percentage"),
        ("annual_EIR,prevalence\n4.6,0.5\n", "No column of catches"),
    ],
)
def test_bad_input(rates, text, message):
    with pytest.raises(EndemicaError, match=message):
        rates(KIND, text)
