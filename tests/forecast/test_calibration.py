"""Scaling the draws to the errors that were known, on series whose errors follow from theory."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from steo.forecast.bands import offsets
from steo.forecast.bands.calibration import Yardstick, calibrate, yardstick_of
from steo.forecast.bands.growth import can_grow, comparable
from steo.forecast.method import Calibration
from steo.prepare.revisions import Revisions
from steo.schemas.catalog import Series, load_catalog

RULE = Calibration(weight=0.5, least=0.7, most=1.2, revision=1, longest_drift=36, assumed=1)
MONTHS = pd.period_range("2010-01", "2027-12", freq="M")


def yardstick(table):
    values = pd.DataFrame(table, MONTHS).rename(columns=str)
    outlook = SimpleNamespace(
        vintage=MONTHS[-24],
        months=MONTHS[-24:],
        values=values,
        sources=pd.DataFrame("observed", MONTHS, values.columns),
        catalog=dict.fromkeys(
            values.columns, Series(code="X", label="", unit="", module="", signed=True)
        ),
        definition=SimpleNamespace(method=SimpleNamespace(bands=SimpleNamespace(years=10))),
        revisions=Revisions(),
    )
    return yardstick_of(outlook, list(values.columns))


def test_the_bands_are_numpys_quantiles_less_the_median():
    draws = np.random.default_rng(0).exponential(size=(3, 2, 50))
    found = offsets(draws)
    for band, share in {"p05": 0.05, "p25": 0.25, "p75": 0.75, "p95": 0.95}.items():
        assert found[band] == pytest.approx(np.quantile(draws, share, -1) - np.median(draws, -1))


@pytest.mark.parametrize(
    ("known", "revision", "expected"),
    [
        (1.21, 0, 1.1),  # halfway in logarithms from 1
        (10, 0, 7),  # but at least 0.7 of the known error
        (0.1, 0, 0.12),  # and at most 1.2 of it
        (1, 0.75, 1.25),  # with the revision added in quadrature
        (np.nan, 0, 1),  # and as drawn if history is too short
    ],
)
def test_draws_of_size_one_are_scaled_toward_the_known_error(known, revision, expected):
    draws = np.random.default_rng(1).standard_normal((24, 1, 20_000))
    errors = np.array([known], float)
    calibrate(draws, Yardstick(errors, errors, np.array([revision]), np.array([0])), RULE, seed=2)
    assert draws.std(axis=2) == pytest.approx(expected, rel=0.03)


def test_the_known_error_of_pure_noise_is_its_size():
    noise = 2 * np.random.default_rng(3).standard_normal((len(MONTHS), 200))
    assert yardstick(noise).first_year.mean() == pytest.approx(2, rel=0.1)


def test_a_slump_of_three_years_does_not_set_the_size_of_every_error():
    noise = np.random.default_rng(4).standard_normal((len(MONTHS), 200))
    slump = 6 * ((MONTHS >= "2020-01") & (MONTHS < "2023-01"))[:, None]
    # Three months in ten lie six off, so the eighth decile of the errors alone would give over 4.
    assert 1 < yardstick(noise - slump).second_year.mean() < 3


def test_draws_that_hardly_differ_are_not_blown_up_to_the_known_error():
    draws = 0.001 * np.random.default_rng(1).standard_normal((24, 1, 2000))
    calibrate(draws, Yardstick(np.ones(1), np.ones(1), np.zeros(1), np.array([0])), RULE, seed=2)
    assert draws.std() == pytest.approx(0.01, rel=0.05)


def test_a_grown_series_loses_its_infancy_and_a_steady_one_nothing():
    months = np.arange(120)
    steady, grown, young = np.full(120, 5.0), 12.0 * (months >= 48), 12.0 * (months >= 108)
    history, footing = comparable(np.column_stack([steady, grown, young]))
    # The last year to average under 4 has three months of 12, and month 45 at its middle.
    assert np.isnan(history).sum(axis=0).tolist() == [0, 46, 120 - 36]
    assert footing.tolist() == [0, 12, 12]


def test_only_a_quantity_is_taken_to_have_grown():
    codes = ["NGEXPUS_LNG", "NGHHUUS", "BALIT"]
    assert [can_grow(load_catalog()[code]) for code in codes] == [True, False, False]
