import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

from endemica.analysis.steady.equilibrium import endemic_equilibrium
from endemica.analysis.steady.reproduction import reproduction_number
from endemica.engine.ode.solve import solve
from endemica.model.load import load_model
from endemica.planning.matching import match

BITING = np.geomspace(0.002, 300, 300)


@pytest.fixture(scope="module")
def malaria():
    return load_model("malaria")


def curve(model, **values):
    settled = endemic_equilibrium(model, {"biting_rate": BITING, **values})
    return settled.value("eir"), settled.value("prevalence")


def test_prevalence_follows_the_closed_form_for_gamma_biting_with_superinfection(malaria):
    eir, prevalence = curve(malaria, recovery=0.005)
    closed = 1 - (1 + 4.2 * 0.55 * 200 * eir / 365.25) ** (-1 / 4.2)
    assert prevalence[eir < 1000] == pytest.approx(closed[eir < 1000], abs=0.02)


def test_r0_is_macdonalds_times_the_mean_square_of_biting(malaria):
    shares = np.array([0.2, 0.15, 0.15, 0.2, 0.2, 0.1])
    biting = np.array([0.00063, 0.0146, 0.0843, 0.38, 1.564, 5.963])
    uneven = shares @ biting**2 / (shares @ biting) ** 2
    surviving = (0.3 / (0.3 + 0.132)) ** 3
    macdonald = 2 * (0.92 / 3) * 0.55 * 0.068 * surviving / (0.132 * 0.005)
    found = reproduction_number(malaria, {"biting_rate": 2.0, "recovery": 0.005}).r0
    assert found == pytest.approx(macdonald * uneven)


def test_the_curve_against_hays_sites(malaria, public_data):
    sites = pd.read_csv(public_data / "surveys" / "eir_prevalence_hay2005.csv")
    sites = sites[sites["annual_EIR"] > 0]

    def error(**values):
        found = np.interp(sites["annual_EIR"], *curve(malaria, **values))
        return np.sqrt(np.mean((found - sites["prevalence"]) ** 2))

    fit = minimize_scalar(lambda days: error(recovery=1 / days), bounds=(50, 2000))
    assert len(sites) == 121
    # The figures on the model's page: with the published value, and by least squares.
    assert error(recovery=1 / 200) == pytest.approx(0.159, abs=0.001)
    assert fit.x == pytest.approx(470, abs=10)
    assert fit.fun <= 0.14


@pytest.mark.parametrize(
    "measure",
    ["net_use", "spray_coverage", "larvicide_coverage", "treatment_coverage", "chemoprevention"],
)
@pytest.mark.parametrize("others", [0.0, 0.3])
def test_more_coverage_means_fewer_cases(malaria, measure, others):
    values = {"biting_rate": 5.0, "net_use": others, "spray_coverage": others}
    settled = endemic_equilibrium(malaria, values | {measure: np.linspace(0, 0.95, 8)})
    assert (np.diff(settled.value("incidence")) < 0).all()


def test_resistance_weakens_nets_and_does_nothing_without_them(malaria):
    values = {"net_use": np.array([0, 0, 0.6, 0.6]), "pyrethroid_resistance": np.tile([0, 0.8], 2)}
    none, resistant, nets, both = endemic_equilibrium(malaria, values).value("prevalence")
    assert none == pytest.approx(resistant)
    assert nets < both < none


def test_importation_keeps_infection_where_no_mosquito_bites(malaria):
    settled = endemic_equilibrium(
        malaria, {"biting_rate": 1e-9, "importation": 0.02, "recovery": 0.005}
    )
    assert settled.value("prevalence") == pytest.approx(0.02 / (0.02 + 0.005 * 365.25))


def test_seasons_peak_after_the_mosquitoes_do(malaria):
    days = 3652.5 + np.arange(365.0)
    eir = solve(malaria, days, {"seasonality": 0.8, "season_peak": 100.0})["eir"][0]
    assert 110 < eir.argmax() < 135
    assert eir.max() > 5 * eir.min()


def test_matching_finds_the_closed_form_and_gives_up_beyond_reach():
    observed = np.array([1e-4, 0.3, 0.9, 0.9995])
    found = match(lambda x, runs: np.maximum(1 - 0.005 / x, 0), observed, np.ones(4) / 1e3, (0, 5))
    assert found[:3] == pytest.approx(0.005 / (1 - observed[:3]), rel=1e-4)
    assert np.isnan(found[3])


def test_matching_refuses_a_level_that_the_model_jumps_over():
    found = match(lambda x, runs: (x > 2) * x / 4, np.array([0.2, 0.8]), np.ones(2), (0, np.inf))
    assert np.isnan(found[0])
    assert found[1] == pytest.approx(3.2, rel=1e-4)


def test_matching_a_parameter_of_either_sign():
    found = match(lambda x, runs: np.exp(-x), np.array([20.0]), np.zeros(1), (-np.inf, np.inf))
    assert found == pytest.approx(-np.log(20), rel=1e-4)
