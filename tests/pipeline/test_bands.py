import numpy as np
import pandas as pd
import pytest

from steo.forecast.bands import Resampler, simulated
from steo.forecast.method import Bands
from steo.pipeline.queries import forecast_rows
from steo.pipeline.run import Run
from steo.pipeline.run_files import load_spreads
from steo.pipeline.what_ifs import publish_scenario
from tests.support.workbooks import tiny_series

VINTAGE = pd.Period("2020-01", "M")
PAST = pd.period_range("2010-01", "2019-12", freq="M")
SETTINGS = Bands(draws=500, seed=0, years=10, block=6, widen=1, wandering=())
NOISE = pd.Series(np.random.default_rng(0).normal(size=len(PAST)), PAST)


def draw(errors):
    return Resampler(VINTAGE, 24, SETTINGS).draw(errors)


UNCALIBRATED = "[bands.calibration]\nweight = 0\nleast = 0\nmost = 1000\n"


def published(desk, series, method="", text=""):
    desk.use(text, '[EXTRA]\nlabel = "An extra"\nunit = "things"\n')
    (desk.model / "method.toml").write_text(f"modules = []\n[bands]\ndraws = 2000\n{method}")
    desk.receive("2020-01", series)
    return desk.refresh()


def widths(desk, series, method="", text=""):
    forecast = published(desk, series, f"{method}\n{UNCALIBRATED}", text)
    table = forecast.table().query("kind != 'history'").set_index("series")
    return table["p95"] - table["p05"]


def test_errors_that_went_together_are_drawn_together():
    assert draw(NOISE).std() == pytest.approx(NOISE.std(), rel=0.1)
    np.testing.assert_array_equal(draw(-2 * NOISE), -2 * draw(NOISE))


def test_no_error_from_the_vintage_on_is_drawn():
    later = pd.Series(1e6, pd.period_range(VINTAGE, periods=24))
    np.testing.assert_array_equal(draw(pd.concat([NOISE, later])), draw(NOISE))


def test_a_month_draws_on_its_own_season():
    drawn = draw(pd.Series((PAST.month == 1) * 1.0, PAST))
    assert drawn[[0, 12]].any(axis=1).all()
    assert not drawn[2:11].any()


def test_a_band_is_as_wide_as_the_noise_that_the_data_was_made_with(desk):
    # Wholesale noise of 3 and retail noise of 2 add up to the root of 13.
    series = tiny_series("2020-01")
    cost = 100 * (series["BREPUUS"] - 70) / 42
    steady = series.sub(cost, axis="index").assign(BREPUUS=70.0)
    found = widths(desk, steady, "widen = 1")
    assert found["MGRARUS"].mean() == pytest.approx(2 * 1.645 * 13**0.5, rel=0.2)


def test_uncertain_crude_prices_widen_the_band_with_the_horizon(desk):
    found = widths(desk, None)["MGWHUUS"]
    assert found.iloc[-1] > 2 * found.iloc[0]


def test_an_equation_with_stated_coefficients_has_errors_too(desk):
    series = tiny_series("2020-01").assign(EXTRA=100 + np.resize([1.0, -1.0], 72))
    found = widths(desk, series, "widen = 1", "EXTRA = 100")
    assert found["EXTRA"].to_numpy() == pytest.approx(2)


def test_one_slump_in_the_past_does_not_blow_up_the_band(desk):
    series = tiny_series("2020-01").assign(EXTRA=100 + np.resize([1.0, -1.0], 72))
    series.loc["2018-04", "EXTRA"] = 50
    assert widths(desk, series, "widen = 1", "EXTRA = 100")["EXTRA"].max() == pytest.approx(5)


def noisy_extra(size=1.0):
    noise = np.random.default_rng(1).normal(scale=size, size=72)
    return tiny_series("2020-01").assign(EXTRA=100 + noise)


def band(forecast, code):
    return forecast.table().query("series == @code and kind != 'history'")


def test_one_runaway_draw_does_not_erase_the_band(desk, monkeypatch):
    def with_a_runaway(outlook):
        draws = simulated(outlook)
        draws["MGWHUUS"] = np.where(np.arange(2000) == 0, 1e30, draws["MGWHUUS"])
        return draws

    monkeypatch.setattr("steo.forecast.bands.simulated", with_a_runaway)
    assert widths(desk, tiny_series("2020-01"))["MGWHUUS"].min() > 2 * 1.645 * 3  # its own noise


def test_an_assumption_has_a_band_that_widens_as_it_wanders(desk):
    found = widths(desk, None)["BREPUUS"]
    assert 0 < found.iloc[0] < found.iloc[-1] / 2


def test_an_equation_that_piles_up_its_errors_is_held_to_what_the_series_has_done(desk):
    # The series is noise of size 1, and the equation takes it for a random walk.
    ahead = band(
        published(desk, noisy_extra(), "widen = 1", "EXTRA = 1.2 * EXTRA(-1) - 20"), "EXTRA"
    )
    assert (ahead["p95"] - ahead["p05"]).iloc[:12].mean() < 3 * 2 * 1.645


def test_a_band_takes_in_the_usual_revision_of_the_latest_months(desk):
    desk.use("", '[EXTRA]\nlabel = "An extra"\nunit = "things"\n')
    earlier = tiny_series("2019-01").assign(EXTRA=100.0)
    earlier.loc["2018-11":"2018-12", "EXTRA"] = 100 - 0.674  # the median size of an error of 1
    desk.receive("2019-01", earlier)
    exact = tiny_series("2020-01").assign(EXTRA=100.0)
    ahead = band(published(desk, exact, "widen = 1", "EXTRA = EXTRA(-1)"), "EXTRA")
    assert (ahead["p95"] - ahead["p05"]).to_numpy() == pytest.approx(2 * 1.645, rel=0.1)


def test_a_change_of_definition_is_not_taken_for_a_usual_revision(desk):
    desk.use("", '[EXTRA]\nlabel = "An extra"\nunit = "things"\n')
    desk.receive("2019-01", tiny_series("2019-01").assign(EXTRA=250.0))
    redefined = tiny_series("2020-01").assign(EXTRA=100.0)
    ahead = band(published(desk, redefined, "", "EXTRA = EXTRA(-1)"), "EXTRA")
    assert (ahead["p95"] - ahead["p05"]).max() < 1e-6


def test_a_series_that_is_no_longer_observed_starts_with_the_drift_since(desk, other_desk):
    walk = tiny_series("2020-01").assign(
        EXTRA=100 + np.random.default_rng(1).normal(size=72).cumsum()
    )
    ended = walk.assign(EXTRA=walk["EXTRA"].where(walk.index < "2018-09"))
    fresh, stale = (
        band(published(one, series, "", "EXTRA = EXTRA(-1)"), "EXTRA").iloc[0]
        for one, series in ((desk, walk), (other_desk, ended))
    )
    assert stale["p95"] - stale["p05"] > 1.5 * (fresh["p95"] - fresh["p05"])


def test_errors_partly_cancel_over_a_quarter_a_year_and_a_winter(desk):
    method = f"widen = 1\nblock = 1\n{UNCALIBRATED}"
    forecast = published(desk, noisy_extra(), method, "EXTRA = 100")
    monthly = band(forecast, "EXTRA").eval("p95 - p05").mean()
    for freq, months in (("Q", 3), ("Y", 12)):
        rows = forecast_rows(desk.store, forecast, ["EXTRA"], freq)
        assert rows.query("kind == 'history'")["p05"].isna().all()
        assert rows.eval("p95 - p05").mean() == pytest.approx(monthly / months**0.5, rel=0.2)
    spreads = load_spreads(Run.of(desk.store, forecast)).rows.query(
        "series == 'EXTRA' and span == 'W'"
    )
    # Half of the first winter is history.
    expected = [monthly * 3**0.5 / 6, monthly / 6**0.5]
    assert spreads.eval("p95 - p05").tolist() == pytest.approx(expected, rel=0.25)
    assert "90%: " in forecast.report.read_text(encoding="utf-8")


def test_a_what_if_moves_a_years_band_with_its_figure(desk):
    base = published(desk, None)
    dear = publish_scenario(desk.store, {"change": [{"series": "BREPUUS", "add": 42}]})
    old, new = (forecast_rows(desk.store, one, ["MGWHUUS"], "Y").iloc[-1] for one in (base, dear))
    assert new["p95"] - old["p95"] == pytest.approx(100)
