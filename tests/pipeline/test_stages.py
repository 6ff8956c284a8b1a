from datetime import date

import numpy as np
import pandas as pd
import pytest

import steo
from steo.errors import InputError, OutlookError
from steo.forecast.bands import drawn
from steo.pipeline import stages
from steo.pipeline.run_files import load_outlook
from steo.pipeline.stages import rederive
from tests.support.workbooks import tiny_series

FILES = {"forecast.parquet", "coefficients.parquet", "manifest.json", "outlook.xlsx", "report.html"}
EXTRA = '[EXTRA]\nlabel = "An extra"\nunit = "things"\n'


def fallbacks(forecast, series):
    return {one.kind: one.reason for one in forecast.manifest.fallbacks if one.series == series}


def test_a_refresh_publishes_five_files_through_next_december(desk):
    desk.receive("2020-04")
    forecast = desk.refresh()
    assert forecast.folder == desk.store.root / "forecasts/2020-04/base/v1"
    assert {path.name for path in forecast.folder.iterdir()} == FILES
    table = steo.load_forecast("2020-04", store=desk.store.root)
    ahead = table[table["kind"] == "forecast"]
    assert set(ahead["series"]) == {"MGWHUUS", "MGRARUS"}
    assert (ahead["period"].min(), ahead["period"].max()) == (date(2020, 4, 1), date(2021, 12, 1))
    assert (np.diff(ahead[["p05", "p25", "value", "p75", "p95"]]) > 0).all()
    assert set(table[table["series"] == "BREPUUS"]["kind"]) == {"history", "assumption"}


def test_the_forecast_recovers_the_margins_that_the_data_was_made_with(desk):
    desk.receive("2020-04")
    last = desk.refresh().values().iloc[-1]
    assert last["MGWHUUS"] - 100 * last["BREPUUS"] / 42 == pytest.approx(30, abs=1.5)
    assert last["MGRARUS"] - last["MGWHUUS"] == pytest.approx(75, abs=1.5)


def test_the_same_inputs_publish_nothing_and_changed_ones_the_next_version(desk):
    desk.receive("2020-04")
    first = desk.refresh()
    published = first.table()
    assert desk.refresh() == first
    desk.receive("2020-04", tiny_series("2020-04") * 1.01)
    second = desk.refresh()
    assert second.version == 2
    assert second.values()["BREPUUS"].iloc[-1] == pytest.approx(
        1.01 * first.values()["BREPUUS"].iloc[-1]
    )
    pd.testing.assert_frame_equal(first.table(), published)


def test_neither_eias_forecast_nor_a_later_vintage_changes_ours(desk, other_desk):
    desk.receive("2020-04")
    scaled = tiny_series("2020-04")
    scaled.loc["2020-04":, ["MGWHUUS", "MGRARUS"]] *= 1.2
    other_desk.receive("2020-04", scaled)
    other_desk.receive("2020-05", tiny_series("2020-05") * 1.1)
    pd.testing.assert_frame_equal(desk.refresh().table(), other_desk.refresh("2020-04").table())


def test_a_month_without_a_workbook_is_solved_from_the_last_observation(desk):
    desk.receive("2020-11")
    forecast = desk.refresh("2021-02")
    assert fallbacks(forecast, "MGRARUS") == {
        "modelled": "not observed in 3 months from 2020-11 to 2021-01"
    }
    assert forecast.manifest.assumptions["BREPUUS"].startswith("steo 2020-11, then rule of thumb")
    assert forecast.values()["MGRARUS"].notna().all()
    assert any("stale" in note and "2020-10" in note for note in forecast.manifest.notes)


def test_a_vintage_before_all_data_is_refused(desk):
    desk.receive("2020-04")
    with pytest.raises(OutlookError, match="No stored file was released by 2019-01"):
        desk.plan("2019-01")


def test_an_equation_without_data_gives_way_to_its_fallback(desk):
    desk.use('DSWHUUS ~ C, MGWHUUS\n@ELSE "No diesel price"\nDSWHUUS = MGWHUUS + 20\n')
    desk.receive("2020-04")
    forecast = desk.refresh()
    assert fallbacks(forecast, "DSWHUUS")["equation"] == "No diesel price (no history of DSWHUUS)"
    assert forecast.values().eval("DSWHUUS - MGWHUUS").iloc[-1] == pytest.approx(20)


def test_a_minor_series_with_no_fallback_does_not_cost_the_run(desk):
    desk.use("DSWHUUS ~ C, MGWHUUS\n@IDENTITY DSRTUUS = DSWHUUS + 100\n")
    desk.receive("2020-04")
    forecast = desk.refresh()
    assert fallbacks(forecast, "DSRTUUS") == {"left out": "no recent data for DSWHUUS"}
    assert "DSRTUUS" not in forecast.values()


def test_an_equation_that_looks_back_too_far_gives_way(desk):
    desk.use('EXTRA = MGWHUUS(-60)\n@ELSE "Short history"\nEXTRA = 7\n', EXTRA)
    desk.receive("2020-04")
    assert desk.refresh().values()["EXTRA"].iloc[-1] == 7


def test_a_quantity_is_stopped_at_zero_and_says_so(desk):
    desk.use("EXTRA = EXTRA(-1) - 2\n@IDENTITY TWICE = 2 * EXTRA\n", EXTRA)
    desk.receive("2020-04", tiny_series("2020-04").assign(EXTRA=5.0))
    forecast = desk.refresh()
    assert forecast.values()["TWICE"].loc["2020-04":].tolist()[:4] == [6, 2, 0, 0]
    assert "floor" in fallbacks(forecast, "EXTRA")


def test_an_adjusted_series_gets_its_seasons_back(desk):
    desk.use("EXTRA_SA ~ C\n", EXTRA)
    series = tiny_series("2020-04")
    series["EXTRA"] = np.where(series.index.month == 7, 20, 10) + series["BREPUUS"] / 1000
    desk.receive("2020-04", series)
    run = desk.plan()
    extra = desk.refresh().values()["EXTRA"]
    assert extra[["2021-06", "2021-07"]].tolist() == pytest.approx([10, 20], rel=0.02)
    assert set(pd.read_parquet(run.folder / "seasonal.parquet")["series"]) == {
        "EXTRA_SA",
        "EXTRA_SF",
    }


def test_a_tuned_assumption_follows_its_path_and_still_responds(desk):
    desk.use("EXTRA = BREPUUS / 10\n", EXTRA + "assumption = true\n")
    desk.receive("2020-04", tiny_series("2020-04").assign(EXTRA=3.0))
    desk.refresh()
    outlook, _ = load_outlook(desk.plan())
    dearer = outlook.values.assign(BREPUUS=outlook.values["BREPUUS"] + 10)
    assert outlook.solve().values["EXTRA"].iloc[-1] == pytest.approx(3)
    assert outlook.solve(dearer).values["EXTRA"].iloc[-1] == pytest.approx(4)


def test_arithmetic_on_assumptions_is_not_called_a_forecast(desk):
    identities = ["CENTS = 100 * BREPUUS", "GALLON = CENTS / 42", "MARGIN = MGWHUUS - GALLON"]
    desk.use("".join(f"@IDENTITY {text}\n" for text in identities))
    desk.receive("2020-04")
    last = desk.refresh().table().groupby("series").last()
    assert last.loc[["GALLON", "MARGIN"], "kind"].tolist() == ["assumption", "forecast"]
    assert last.loc["GALLON", "source"] == "derived"


def test_a_balance_that_does_not_close_is_refused(desk):
    desk.use('@NOTE balance "test"\n@IDENTITY EXTRA = MGRARUS - MGWHUUS\n', EXTRA)
    desk.receive("2020-04")
    assert desk.refresh().manifest.solver.balances["test"] < 1e-9
    outlook, _ = load_outlook(desk.plan())
    outlook.values.loc["2021-03", "EXTRA"] += 1e-5
    with pytest.raises(OutlookError, match="test balance is out by 1e-05 in 2021-03"):
        outlook.status()


def test_a_run_can_be_derived_again_after_the_store_and_the_model_move_on(desk):
    desk.receive("2020-04")
    run, forecast = desk.plan(), desk.refresh()
    desk.receive("2020-04", tiny_series("2020-04") * 1.01)
    desk.use("EXTRA = 1\n", EXTRA)
    columns = ["value", "p05", "p95"]
    pd.testing.assert_frame_equal(rederive(run)[columns], forecast.table()[columns])


def test_a_damaged_run_is_made_again_without_a_new_version(desk):
    desk.receive("2020-04")
    run = desk.plan()
    desk.refresh()
    (run.folder / "solution.parquet").write_bytes(b"")
    assert run.published() is None
    assert desk.refresh().version == 1
    assert run.damage() == []


@pytest.mark.parametrize(
    ("text", "catalog", "message"),
    [
        ("EXTRA = MGWHUSS\n", "", r"prices\.model, line 6: MGWHUSS .* Did you mean MGWHUUS"),
        ("", EXTRA + "asumption = true", r"extra\.toml, EXTRA\.asumption: .* mean assumption"),
        ("", "[EXTRA", r"extra\.toml: is not valid TOML"),
        ("", "[EXTRA]\neach = 3", r"extra\.toml, EXTRA\.each"),
        ("", EXTRA + "sources = 3", r"extra\.toml, EXTRA\.sources"),
    ],
)
def test_a_mistake_in_a_users_module_is_named(desk, text, catalog, message):
    desk.use(text, catalog)
    with pytest.raises(InputError, match=message):
        desk.plan()


@pytest.mark.parametrize(("last_seen", "gives_way"), [("2019-01", False), ("2018-12", True)])
def test_no_regression_prefers_an_input_unobserved_for_a_year(desk, last_seen, gives_way):
    entries = '[EXTRA]\nlabel = "An extra"\nunit = "u"\n[CAUSE]\nlabel = "Its cause"\nunit = "u"\n'
    desk.use('CAUSE = CAUSE(-1)\nEXTRA ~ C, CAUSE\n@ELSE "No cause"\nEXTRA = 7\n', entries)
    series = tiny_series("2020-01")
    series["EXTRA"], series["CAUSE"] = series["BREPUUS"], series["BREPUUS"][:last_seen]
    desk.receive("2020-01", series)
    assert (desk.refresh().values()["EXTRA"].iloc[-1] == 7) == gives_way


def test_draws_with_no_solution_are_counted_in_a_note(desk):
    desk.receive("2020-01")
    assert not [note for note in stages.refresh(desk.plan()).manifest.notes if "draws" in note]
    # Crude is assumed to stay above 57, but some draws take it lower.
    (desk.model / "edge.model").write_text("@IDENTITY EDGE = LOG(BREPUUS - 50)\n")
    run = desk.plan()
    (note,) = (note for note in stages.refresh(run).manifest.notes if "draws" in note)
    left = drawn(load_outlook(run)[0]).deviations.shape[2]
    assert 0 < left < 200
    assert note.startswith(f"The model had no solution in {200 - left} of the 200 draws")
