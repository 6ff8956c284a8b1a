"""EIA's own petroleum files, with no outlook workbook, against figures from elsewhere."""

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from steo.engine import Formula
from steo.errors import NotDataError
from steo.pipeline.ingest import ingest
from steo.pipeline.queries import history_rows
from steo.pipeline.run import plan_run
from steo.pipeline.stages import refresh
from steo.schemas.catalog import load_catalog
from steo.sources.registry import read_file
from steo.storage.files import sha256
from steo.storage.store import Store

PRICES = [*(f"MGRARP{padd}" for padd in range(1, 6)), "MGWHUUS", "DSRTUUS", "BREPUUS"]

# The first year of each sample, and the mean of its dependent variable as EIA's report prints it.
HGL_MEANS = {
    "C4FPPUS": ("2010", 0.424795),
    "C4ROPUS": ("2010", 0.058839),
    "C4RIPUS": ("2006", 0.325492),
    "C4TCPUS": ("2009", 0.132167),
    "ETROPUS": ("2007", 0.015970),
    "ETTCPUS": ("2011", 0.986353),
    "ETNIPUS": ("2005", -0.003396),
    "PPFPPUS": ("2010", 0.325169),
    "PPRIPUS - PPPRPUS": ("2008", 0.177469),
    "PRROPUS": ("2009", 0.558720),
    "PRTCPUS": ("2008", 1.178523),
}
MARGIN_MEANS = {1: 61.76475, 2: 58.70014, 3: 49.20591, 4: 58.38866, 5: 85.72986}


@pytest.fixture(scope="module")
def ingested(shared, tmp_path_factory):
    store = Store(tmp_path_factory.mktemp("petroleum"))
    return store, ingest(store, [shared / "data/petroleum"], load_catalog())


@pytest.fixture(scope="module")
def history(ingested):
    codes = [*PRICES, *(code for text in HGL_MEANS for code in Formula.parse(text).series)]
    rows = history_rows(ingested[0], codes, load_catalog())
    return rows.pivot(index="period", columns="series", values="value")


def workbook_rows(path):
    """The first 48 months of each code, read without our own reader."""
    book = CalamineWorkbook.from_path(path)
    sheets = (book.get_sheet_by_name(name).to_python(False) for name in ("2tab", "4ctab"))
    return {str(row[0]).upper(): row[2:50] for sheet in sheets for row in sheet}


def test_every_file_is_taken(shared, ingested):
    files = [path for path in (shared / "data/petroleum").rglob("*") if path.is_file()]
    report = ingested[1]
    assert (report.skipped, report.quarantined) == ([], [])
    assert len(report.stored) == len(files)


def test_of_all_the_real_files_only_the_census_legends_are_not_stored(shared, full_store):
    files = [path for path in (shared / "data").rglob("*") if path.is_file()]
    stored = {release.file.sha256 for release in full_store.releases()}
    left = {path for path in files if sha256(path) not in stored}
    assert left == {path for path in files if "LEGEND" in path.name}
    for path in left:
        with pytest.raises(NotDataError, match="labels of a Census table"):
            read_file(path)


@pytest.mark.parametrize(
    ("name", "vintage", "series"),
    [
        ("all_series_2022-10_resaved.csv", "2022-10", 967),
        ("table2_2021-03.csv", "2021-03", 25),
        ("api_v2_hdd_2024-03.csv", "2024-03", 9),
        ("api_v2_all_series_2025_pulled_2026-04-01.csv", "2026-03", 1466),
    ],
)
def test_exports_are_dated_to_the_outlook_they_came_from(shared, name, vintage, series):
    (release,) = read_file(shared / "data/steo_exports" / name)
    assert (str(release.vintage), release.history["key"].nunique()) == (vintage, series)
    assert release.history["period"].max() < release.vintage.start_time


def test_prices_agree_with_the_january_2015_workbook(shared, history):
    printed = workbook_rows(next((shared / "data/steo").glob("jan15*")))
    gaps = {code: (history[code]["2011":"2014"] - printed[code]).abs().mean() for code in PRICES}
    assert max(gaps.values()) < 0.15, gaps


@pytest.mark.parametrize("formula", HGL_MEANS)
def test_gas_liquids_have_the_printed_means(history, formula):
    first, printed = HGL_MEANS[formula]
    values = Formula.parse(formula).evaluate(history)[first:"2014"]
    assert values.mean(skipna=False) == pytest.approx(printed, abs=0.0005)


@pytest.mark.parametrize("padd", MARGIN_MEANS)
def test_means_of_mondays_give_the_printed_retail_margins(history, padd):
    margin = (history[f"MGRARP{padd}"] - history["MGWHUUS"])["2003-01":"2014-06"]
    assert margin.mean(skipna=False) == pytest.approx(MARGIN_MEANS[padd], abs=0.00001)


def test_brents_close_in_march_2020_is_its_last_quote_and_not_its_mean(ingested):
    rows = history_rows(ingested[0], ["BREPEND", "BREPUUS"], load_catalog())
    march = rows[pd.to_datetime(rows["period"].astype(str)) == "2020-03-01"].set_index("series")
    assert march["value"].to_dict() == pytest.approx({"BREPEND": 14.85, "BREPUUS": 32.01})


def test_prices_are_forecast_with_no_workbook(ingested):
    table = refresh(plan_run(ingested[0], "2020-09")).table()
    future = table[pd.to_datetime(table["period"]) >= "2020-09-01"]
    values = future.pivot(index="period", columns="series", values="value")
    products = ["MGRARUS", "MGEIAUS", "DSWHUUS", "D2WHUUS", "D2RCAUS", "JKTCUUS", *PRICES[:-1]]

    assert values[products].notna().sum().tolist() == [16] * len(products)
    # No one gives a path for Brent, so our own equation forecasts it.
    assert set(future.loc[future["series"] == "BREPUUS", "kind"]) == {"forecast"}
    crude = values["BREPUUS"] * 100 / 42
    assert (values["MGWHUUS"] - crude).between(0, 80).all()
    assert (values["MGRARUS"] - values["MGWHUUS"]).between(50, 130).all()
