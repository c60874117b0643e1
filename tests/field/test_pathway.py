import numpy as np
import pandas as pd
import pytest
from pytest import approx

from endemica import EndemicaError
from endemica.field.fit import fit_field
from endemica.options.estimate import EstimateOptions

KIND = "pathway"


def expected(cohort, first, rise, failure):
    counts = []
    while cohort > 0.01:
        counts.append(cohort * min(max(first + rise * len(counts), 0), 1))
        cohort = (cohort - counts[-1]) * failure
    return pd.DataFrame({"doctors": range(1, len(counts) + 1), "patients": np.rint(counts)})


def test_the_example_is_the_pathway_at_dyes_values(doctors):
    assert list(pd.read_csv(doctors).patients) == list(expected(2556, 0.01, 0.16, 0.7).patients[:7])


def test_dyes_figures(rates, doctors):
    found = rates(KIND, doctors, failure=0.7, better_failure=0.35, days=11.5).estimate
    assert found["cohort"] == approx(2550, abs=10)
    for name, (figure, last_digit) in {
        "first_choice": (0.01, 0.01),
        "choice_rise": (0.16, 0.01),
        "share_reached": (0.41, 0.01),
        "better_share_reached": (0.12, 0.01),
        "contacts": (2.37, 0.01),
        "better_contacts": (1.48, 0.01),
        "contacts_geometric": (2.7, 0.1),
        "better_contacts_geometric": (1.5, 0.1),
        "delay_geometric": (31.1, 0.1),
        "better_delay_geometric": (17.6, 0.1),
        "delay_cut_geometric": (0.43, 0.01),
    }.items():
        assert found[name] == approx(figure, abs=last_digit / 2), name


@pytest.mark.parametrize("truth", [(0.05, 0.1, 0.6), (0.3, 0, 0.7), (0.4, -0.03, 0.8)])
def test_a_known_pathway_is_recovered(rates, truth):
    found = rates(KIND, expected(1e7, *truth), failure=truth[2]).estimate
    assert list(found[["first_choice", "choice_rise"]]) == approx(truth[:2], abs=1e-3)
    assert found["cohort"] == approx(1e7, 3e-3)


def test_an_open_last_class(rates):
    data = expected(1e7, 0.05, 0.1, 0.6).astype({"doctors": str})
    data.loc[3:, "doctors"] = "4 or more"
    assert rates(KIND, data, failure=0.6).estimate["cohort"] == approx(1e7, 1e-3)


def test_patients_listed_or_in_several_columns(rates, doctors):
    counts = pd.read_csv(doctors)
    listed = pd.DataFrame({"Médecins consultés": np.repeat(counts.doctors, counts.patients)})
    by_sex = counts.assign(men=counts.patients - 3, women=3).drop(columns="patients")
    cohort = rates(KIND, doctors, failure=0.7).estimate["cohort"]
    assert rates(KIND, listed, failure="70%").estimate["cohort"] == approx(cohort)
    assert rates(KIND, by_sex, failure=0.7, count=["men", "women"]).estimate["cohort"] == cohort


def test_draws_are_joint(doctors):
    (fit,) = fit_field(EstimateOptions(KIND, doctors, failure=0.7, better_failure=0.35))
    drawn = fit.draws(2000, np.random.default_rng(1))
    assert drawn["delay_cut"] == approx(1 - drawn["better_contacts"] / drawn["contacts"])
    assert np.corrcoef(drawn["cohort"], drawn["share_reached"])[0, 1] < -0.3
    assert "delay" not in drawn


def test_counts_that_do_not_bound_the_cohort_give_none(rates):
    assert rates(KIND, "doctors,n\n1,2\n2,3\n3,2\n4,2\n5,1\n", failure=0.5).estimate.isna().all()
    assert "no limit on the unseen cohort" in rates.said


def test_a_class_without_a_row_is_stated(rates):
    rates(KIND, "doctors,n\n2,30\n3,34\n5,11\n", failure=0.7)
    assert "numbers of doctors: 1 and 4." in rates.said


def test_a_poor_fit_is_stated(rates):
    rates(KIND, "doctors,n\n1,100\n2,500\n3,100\n4,400\n5,50\n", failure=0.9)
    assert "does not fit" in rates.said


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("1,5\n2,9\n", {}, "--failure 0.7"),
        ("1,5\n2,9\n", {"failure": 70}, "no more than 0.95"),
        ("1,5\n2,9\n", {"failure": 0.5, "better_failure": 0.6}, "no more than 0.5"),
        ("0,5\n1,9\n", {"failure": 0.7}, "from 1 to"),
        ("1,5\n2,\n3,4\n", {"failure": 0.7}, "or 0 if there were none"),
        ("1,5\n2+,9\n3,4\n", {"failure": 0.7}, "last class"),
    ],
)
def test_bad_input(rates, rows, options, message):
    with pytest.raises(EndemicaError, match=message):
        rates(KIND, "doctors,patients\n" + rows, **options)
