"""Python's own values as arguments: each is read, or refused with `EndemicaError`."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import endemica
from endemica import EndemicaError

COUNTS = pd.DataFrame({"date": pd.date_range("2023-01-02", periods=4, freq="7D"), "cases": 5})


def infected(sporogony):
    runs = endemica.simulate("ross-macdonald", until=100, parameters={"sporogony": sporogony})
    return runs["I"][:, -1].tolist()


@pytest.mark.parametrize(
    ("given", "days"),
    [
        (np.timedelta64(2, "W"), 14),
        (np.timedelta64(1, "M"), 365.25 / 12),
        (timedelta(days=12, hours=12), 12.5),
        (pd.Timedelta(days=12), 12),
        (pd.Series(pd.to_timedelta([12, 14], unit="D")), [12, 14]),
        (pd.to_timedelta([288, 336], unit="h"), [12, 14]),
        ([timedelta(weeks=2), 12], [14, 12]),
        (["2 weeks", "12 days"], [14, 12]),
    ],
)
def test_a_length_of_time_keeps_its_unit(given, days):
    assert infected(given) == pytest.approx(infected(days))


def test_a_run_may_last_a_length_of_time():
    runs = endemica.simulate("tuberculosis", pd.Timedelta(days=730.5), np.timedelta64(1, "Y"))
    assert runs.times.tolist() == pytest.approx([0, 1, 2])


@pytest.mark.parametrize(
    "parameters",
    [
        {"recovery": timedelta(days=3)},
        {"sporogony": np.datetime64("2020-01-01")},
        {"sporogony": pd.Series(pd.to_timedelta([12, None], unit="D"))},
        {"sporogony": pd.Timestamp("2020-01-01")},
        {3: 1},
        [1, 2],
    ],
)
def test_what_is_no_value_of_the_parameter_is_refused(parameters):
    with pytest.raises(EndemicaError):
        endemica.simulate("ross-macdonald", until=10, parameters=parameters)


@pytest.mark.parametrize(
    "call",
    [
        lambda: endemica.estimate("transitions", COUNTS, date=3),
        lambda: endemica.models(lang=3),
        lambda: endemica.simulate(3, until=1),
        lambda: endemica.simulate("sis", until=None),
        lambda: endemica.simulate("sis", until=1, workers="2"),
        lambda: endemica.simulate("sis", until=1, stochastic="no"),
        lambda: endemica.simulate("sis", until=1, outputs=3),
        lambda: endemica.tidy(3),
        lambda: endemica.tidy(COUNTS, count=["cases"]),
        lambda: endemica.tidy(COUNTS, where=3),
        lambda: endemica.run(None),
    ],
)
def test_an_argument_of_the_wrong_type_is_refused(call):
    with pytest.raises(EndemicaError):
        call()


def test_parameters_may_be_pairs_or_a_row_of_a_table():
    for given in ([("recovery", 0.0125)], pd.Series({"recovery": 0.0125})):
        assert endemica.equilibrium("sis", parameters=given)["value"][0] == pytest.approx(2)


def test_a_column_may_be_named_by_a_number():
    frame = COUNTS.rename(columns={"cases": 7})
    assert endemica.tidy(frame, count=7)["observed"].sum() == 20
