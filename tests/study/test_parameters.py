import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from endemica.common.message import collecting
from endemica.study.core import priors
from endemica.study.core.sample import draw
from endemica.study.load import load_study

LEVELS = np.array([0.001, 0.025, 0.5, 0.975, 0.999])


def rows(results):
    return results.tables()["parameters"].set_index("name")


@pytest.mark.parametrize(
    ("prior", "law"),
    [
        (priors.Uniform(2, 5), stats.uniform(2, 3)),
        (priors.Normal(1, 2, 0, 4), stats.truncnorm(-0.5, 1.5, 1, 2)),
        (priors.counted(18, 564), stats.beta(18.5, 546.5)),
    ],
)
def test_a_prior_is_scipys_law(prior, law):
    assert prior.quantile(LEVELS) == pytest.approx(law.ppf(LEVELS))


def test_a_field_estimates_law_follows_its_draws():
    prior = priors.Empirical(stats.gamma(5).ppf((np.arange(20_000) + 0.5) / 20_000), 4.0)
    assert prior.quantile(LEVELS[1:4]) == pytest.approx(stats.gamma(5).ppf(LEVELS[1:4]), rel=0.01)


@given(st.floats(0.01, 0.99))
def test_an_expert_is_worth_a_hundred_trials(p):
    prior = priors.expert(p)
    law = stats.beta(prior.a, prior.b)
    assert (law.mean(), law.std()) == pytest.approx((p, np.sqrt(p * (1 - p)) / 10))


def test_values_are_converted_and_expressions_worked_out_in_any_order(results_of):
    found = rows(
        results_of(
            """[parameters]
            transmissibility = "ratio * recovery"
            recovery = "1 / illness"
            illness = "2 weeks"
            ratio = 3
            """
        )
    )
    assert found.loc["recovery"].tolist() == pytest.approx([1 / 14] * 3)
    assert found.loc["R0"].tolist() == pytest.approx([3] * 3)


def test_an_expression_is_converted_from_the_models_time(results_of):
    found = rows(
        results_of(
            """[parameters]
            weeks = { value = 2, unit = "week" }
            recovery = "1 / weeks"
            yearly = { value = "recovery", unit = "1/year", label = "recoveries a year" }
            """
        )
    )
    assert found.estimate["yearly"] == pytest.approx(365.25 / 14)


def test_an_entrys_unit_applies_to_its_numbers(study_file):
    study = load_study(
        study_file('[parameters]\nrecovery = { low = 7, high = 14, unit = "1/week" }')
    )
    assert (study.priors["recovery"].low, study.priors["recovery"].high) == pytest.approx((1, 2))


def test_uncertainty_reaches_r0(results_of):
    found = rows(results_of("[parameters]\ntransmissibility = { low = 0.01, high = 0.03 }"))
    assert found.loc["R0"].tolist() == pytest.approx([4, 2.1, 5.9], abs=0.01)


def test_draws_depend_on_the_seed_and_the_name_alone(study_file):
    def drawn(text):
        return draw(load_study(study_file(text))).inputs["recovery"]

    alone = "[parameters]\nrecovery = { mean = 0.005, sd = 0.001 }\n"
    assert (drawn(alone) == drawn(alone.replace("]", "]\nseeded = { low = 1, high = 9 }"))).all()
    assert (drawn(alone) != drawn(f"seed = 2\n{alone}")).all()


def test_a_law_that_its_bounds_cut_is_stated(study_file):
    with collecting() as notes:
        study = load_study(study_file("[parameters]\nrecovery = { mean = 0.005, sd = 0.005 }"))
    assert "cut off 16%" in notes[0]
    assert draw(study).inputs["recovery"].min() >= 0


def test_levels_share_a_draw_unless_one_is_named(write, study_file):
    write(
        "ages.toml",
        """format = 1
        time_unit = "day"
        groups = { age = ["child", "adult", "old"] }
        compartments = { S = { initial = 9, by = "age" } }
        parameters = { leaving = { value = 1, by = "age" } }
        flows = { out = { from = "S", rate = "leaving" } }
        """,
    )
    text = '[parameters]\n"leaving[old]" = 7\nleaving = { low = 1, high = 2 }'
    values = draw(load_study(study_file(text, "ages.toml"))).values
    assert (values["leaving[child]"] == values["leaving[adult]"]).all()
    assert values["leaving[old]"] == 7


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("survival = 91.55", "write 0.9155"),
        ("survivl = 0.9", 'Did you mean "survival"'),
        ("survival = { low = 0.9, high = 1.2 }", "above its maximum"),
        ("survival = { low = 0.9, high = 0.8 }", "Swap them"),
        ("survival = { low = 0.9 }", "low and high"),
        ("survival = { mean = 0.9, sd = -1 }", "below 0"),
        ("survival = { mean = 0.9, sd = 0.1, expert = 0.9 }", "one value or one range"),
        ("survival = { lo = 0.9, high = 1 }", 'Did you mean "low"'),
        ("survival = { positive = 9, tested = 5 }", "More are positive"),
        ("survival = { expert = 60 }", "write 0.6"),
        ("recovery = { positive = 2, tested = 5 }", "not a share"),
        ('recovery = "3 weeks"', "a rate is needed"),
        ('recovery = "1 / ilness"', '"ilness" is not defined'),
        ('recovery = "2 * recovery"', "refers back to itself"),
        ('recovery = "I / 100"', "changes as the model runs"),
        ('recovery = "sporogony"', "a rate is needed"),
        ("recovery = \"__import__('os')\"", "expression"),
        ('survival = "2 * infectivity * 50"', "above its maximum"),
        ('recovery = { value = 1, unit = "year" }', "a rate is needed"),
        ("recovery = { min = 1, max = 2 }", "write low and high"),
        ("mortality = 0.1", "It is a formula"),
    ],
)
def test_a_bad_parameter_is_named_with_its_line(refusal, line, words):
    error = refusal(f"[parameters]\n{line}", "ross-macdonald")
    assert error.place.line == 4
    assert words in str(error)
