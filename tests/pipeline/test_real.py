"""The whole model on EIA's real workbooks."""

from datetime import date

import openpyxl
import pandas as pd
import pytest

from steo.engine import Formula
from steo.evaluation.scores import HEADLINE
from steo.pipeline.ingest import ingest
from steo.prepare.providers.workbooks import formulas_at
from steo.schemas.catalog import load_catalog
from steo.storage.store import Store
from tests.conftest import published


def store_of(folder, *files):
    store = Store(folder)
    ingest(store, files, load_catalog()).raise_if_refused()
    return store


def forecast_series(forecast):
    return set(forecast.table().query("kind == 'forecast'")["series"])


def test_every_workbook_passes_validation_real_shocks_included(shared, real_store):
    workbooks = [one for one in real_store.releases() if one.source == "steo"]
    assert len(workbooks) == len(list((shared / "data/steo").glob("*.xls*"))) == 94


@pytest.mark.parametrize(
    ("vintage", "last"),
    [
        ("2015-01", "2016-12"),
        ("2020-04", "2021-12"),
        ("2024-02", "2025-12"),  # its draws take gas storage to its floor, and propane to zero
        ("2026-01", "2027-12"),
    ],
)
def test_a_vintage_is_published_through_its_own_horizon(real_store, vintage, last):
    forecast = published(real_store, vintage)
    assert forecast.folder == real_store.root / "forecasts" / vintage / "base/v1"
    assert set(HEADLINE) <= forecast_series(forecast)
    ahead = forecast.table().query("kind == 'forecast'")
    assert set(ahead.groupby("series").size()) == {len(pd.period_range(vintage, last, freq="M"))}
    assert ahead[["value", "p05", "p25", "p75", "p95"]].notna().all(axis=None)
    assert not [note for note in forecast.manifest.notes if "no solution" in note]
    assert all(file.released[:7] <= vintage for file in forecast.manifest.inputs if not file.late)


def test_no_band_reaches_far_beyond_what_a_series_has_done_or_is_expected_to(real_forecast):
    table, catalog = real_forecast.table(), load_catalog()
    recent = table[table["period"] >= date(2016, 1, 1)].groupby("series")
    reach = (recent["p95"].max() / recent["value"].max())[recent["value"].max() > 0].dropna()
    reach = reach[[code in catalog and not catalog[code].signed for code in reach.index]]
    assert len(reach) > 900
    assert reach[reach > 2.5].to_dict() == {}
    assert (reach[["JFTCPUS", "NGEXPUS_LNG", "HVTCBUS", "RFTCPUS"]] < [1.2, 1.4, 1.4, 1.5]).all()


def test_one_workbook_is_enough_and_says_what_more_would_do(shared, tmp_path):
    forecast = published(store_of(tmp_path / "s", shared / "data/steo/jan26_base.xlsx"), "2026-01")
    assert set(HEADLINE) <= forecast_series(forecast)
    assert any("More history" in note for note in forecast.manifest.notes)


def test_eias_forecast_and_later_vintages_leave_ours_as_it_was(shared, tmp_path):
    data, scaled = shared / "data/steo", tmp_path / "jan25_base.xlsx"
    scale_forecast(data / scaled.name, scaled, 1)  # saving again rounds off a seventeenth digit
    plain = store_of(tmp_path / "plain", data / "jan21_base.xlsx", scaled)
    assert scale_forecast(data / scaled.name, scaled, 1.5) > 10_000
    later = [data / "feb25_base.xlsx", data / "jan26_base.xlsx"]
    altered = store_of(tmp_path / "altered", data / "jan21_base.xlsx", scaled, *later)
    ours, again = (published(store, "2025-01").table() for store in (plain, altered))
    pd.testing.assert_frame_equal(ours, again, check_exact=True)


def scale_forecast(source, target, factor):
    """Scale the forecast months of a January workbook, apart from assumptions. Count the cells."""
    assumed = {
        name
        for series in load_catalog().values()
        if series.assumption
        for text in formulas_at(series, "2025-01")[:1]
        for name in Formula.parse(text).series
    }
    assert not assumed & set(HEADLINE)
    book, changed = openpyxl.load_workbook(source, data_only=True), 0
    for sheet in book:
        for code, _, *months in sheet.iter_rows(min_row=5, max_col=74):
            if code.value and str(code.value).strip().upper() not in assumed:
                for cell in months[48:]:
                    if isinstance(cell.value, int | float):
                        cell.value *= factor
                        changed += 1
    book.save(target)
    return changed
