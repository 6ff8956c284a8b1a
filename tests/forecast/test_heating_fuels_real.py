"""The regional prices of three real vintages, from all files and from workbooks and homes."""

import re

import pandas as pd
import pytest

from steo.forecast.definition import load_definition
from tests.conftest import published

REGIONS = ("NE", "SO", "MW", "WE")
PRICES = [f"{fuel}RCA{region}" for fuel in ("PR", "D2") for region in REGIONS]
RUNS = [(s, v) for s in ("real_store", "full_store") for v in ("2010-01", "2016-01", "2026-01")]
SURVEYED = {
    ("real_store", "2010-01"): set(PRICES),
    ("full_store", "2010-01"): set(PRICES),
    ("full_store", "2016-01"): set(PRICES) - {"PRRCAWE", "D2RCAWE"},
    ("full_store", "2026-01"): {"PRRCANE", "PRRCASO", "PRRCAMW"},
}
DISTRICTS = {
    "PRRCANE": ("EPLLPA", ["R1X", "R1Y"]),
    "PRRCASO": ("EPLLPA", ["R1Z", "R30"]),
    "PRRCAMW": ("EPLLPA", ["R20"]),
    "D2RCANE": ("EPD2F", ["R1X", "R1Y"]),
    "D2RCASO": ("EPD2F", ["R1Z", "SMD"]),
    "D2RCAMW": ("EPD2F", ["R20"]),
}


@pytest.fixture(scope="module", params=RUNS, ids=" ".join)
def run(request):
    return request.param


@pytest.fixture(scope="module")
def forecast(request, run):
    return published(request.getfixturevalue(run[0]), run[1])


@pytest.fixture(scope="module")
def ahead(forecast):
    return forecast.values().loc[forecast.vintage :]


def test_all_four_modules_are_published_with_no_negative_stock_or_share(forecast, ahead):
    assert {"hgl", "prices", "propane", "heating_oil"} <= set(forecast.manifest.modules)
    table = forecast.table()
    solved = table[table["kind"] == "forecast"]["series"].value_counts()
    assert solved[PRICES].tolist() == [24] * 8
    assert ahead.filter(regex=r"PSP(US|P\d)$").min(axis=None) >= 0
    assert not [note for note in forecast.manifest.notes if "no solution" in note]  # nor in a draw
    assert (ahead.filter(regex="^(PR|D2)RC[XW]") > 0).sum().tolist() == [24] * 18


@pytest.mark.parametrize(("fuel", "tolerance"), [("D2", 1e-6), ("PR", 0.06)])
def test_the_regions_agree_with_the_us_price(ahead, fuel, tolerance):
    weights = ahead[[f"{fuel}RCW{region}" for region in REGIONS]].to_numpy()
    prices = ahead[[f"{fuel}RCA{region}" for region in REGIONS]].to_numpy()
    assert weights.sum(axis=1) == pytest.approx(1)
    assert (weights * prices).sum(axis=1) == pytest.approx(ahead[f"{fuel}RCAUS"], rel=tolerance)


def fallbacks(forecast):
    return [*forecast.manifest.fallbacks, *forecast.manifest.minor_fallbacks]


def test_a_region_is_marked_modelled_just_when_it_was_not_surveyed(run, forecast):
    table = forecast.table()
    last = table[pd.to_datetime(table["period"]) == (forecast.vintage - 1).start_time]
    sources = last.set_index("series")["source"][PRICES]
    unobserved = set(PRICES) - SURVEYED.get(run, set())
    assert set(sources.index[sources == "modelled"]) == unobserved
    assert unobserved <= {one.series for one in fallbacks(forecast) if one.kind == "modelled"}


def test_no_region_steps_away_from_the_us_price_where_the_forecast_begins(forecast):
    changes = forecast.values().pct_change().loc[forecast.vintage]
    steps = {code: changes[code] - changes[code[:5] + "US"] for code in PRICES}
    assert steps == pytest.approx(dict.fromkeys(PRICES, 0), abs=0.05)


def test_no_series_of_these_modules_is_left_out_or_given_to_a_rule_of_thumb(forecast):
    lost = [
        one
        for one in fallbacks(forecast)
        if one.series.startswith(("PRRC", "D2RC", "PRPC", "PRTX", "D2TX"))
        and one.kind in ("left out", "rule of thumb", "floor")
    ]
    assert lost == []


def test_no_equation_fell_back_for_want_of_a_name_that_is_no_series(forecast):
    reasons = " ".join(one.reason for one in fallbacks(forecast))
    lists = re.findall(r"(?:history of|data for) ((?:[A-Z]\w+(?:, )?)+)", reasons)
    wanted = {re.sub("_S[AF]$", "", name) for names in lists for name in names.split(", ")}
    assert "PRRCXNE" in wanted
    assert wanted <= load_definition().catalog.keys()


@pytest.mark.parametrize(("store", "tolerance"), [("full_store", 0.1), ("real_store", 0.25)])
def test_january_2016_comes_near_the_survey_that_followed(request, shared, store, tolerance):
    """With workbooks alone, no region had been observed for five years."""
    january = published(request.getfixturevalue(store), "2016-01").values().loc["2016-01"]
    for code, (product, districts) in DISTRICTS.items():
        path = shared / f"data/petroleum/edited/PET_PRI_WFR_A_{product}_PRS_DPGAL_W.csv"
        survey = pd.read_csv(path, header=1, index_col=0).filter(regex=r"Jan \d\d, 2016", axis=0)
        dollars = survey[[f"W_{product}_PRS_{district}_DPG" for district in districts]]
        surveyed = 100 * dollars.astype(float).mean(axis=None)
        assert january[code] == pytest.approx(surveyed, rel=tolerance), code
