"""`steo update` on a tiny model, from the stored files to the published forecast."""

import io
import shutil
from datetime import date

import pandas as pd
import pytest

import steo
from steo.errors import OutlookError
from steo.evaluation.evaluate import evaluate
from steo.forecast.update.paths import persistence
from steo.operations.updates import moved_headlines
from steo.operations.verify import check_hashes, differences
from steo.pipeline.accounts.stored import file_rows
from steo.pipeline.run import plan_run
from steo.pipeline.stages import refresh
from steo.pipeline.updates import publish_update
from steo.pipeline.updates.inputs import files_for
from steo.pipeline.what_ifs import outlook_of, publish_scenario
from steo.storage.files import sha256
from steo.storage.forecasts import by_month
from steo.storage.store import Store
from tests.support.readings import BRENT, RETAIL, STORAGE, Desk, workbook_series

DAY, JANUARY, MARCH = date(2026, 1, 22), date(2026, 1, 1), date(2026, 3, 1)


@pytest.fixture(scope="module")
def _published(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("desk"))
    desk.base()
    return desk


@pytest.fixture
def desk(_published, tmp_path):
    """A store that holds the base case of 2026-01."""
    desk = Desk(tmp_path)
    for part in ("store", "inputs"):
        shutil.copytree(_published.folder / part, tmp_path / part, dirs_exist_ok=True)
    return desk


def updated(desk, day=DAY):
    return publish_update(desk.store, None, day).forecast


def moves(desk, day=DAY):
    return (updated(desk, day).values() - desk.store.forecast().values()).loc["2026-01":]


def jump(desk, by=21, last="2026-01-21"):
    """Brent stands on its assumed path until the 8th, and then higher."""
    assumed = desk.store.forecast().values().loc["2026-01", "BREPUUS"]
    desk.read(BRENT, "2026-01-01", last, lambda day: assumed + by * (day.day > 8 or day.month > 1))


def test_a_jump_in_crude_shifts_its_path_fades_and_reaches_the_pump(desk):
    jump(desk)
    moved = moves(desk)
    assert moved.loc["2026-01", "BREPUUS"] == pytest.approx(21 * 16 / 22)  # weekdays from the 9th
    kept = persistence(desk.store.forecast().values().loc[:"2025-12", "BREPUUS"], is_price=True)
    assert 0.5 < kept < 0.95
    assert moved["BREPUUS"].iloc[1:4].tolist() == pytest.approx([21 * kept**n for n in (1, 2, 3)])
    assert moved["MGRARUS"].to_numpy() == pytest.approx(moved["BREPUUS"] * 100 / 42)
    assert moved["NGWGPUS"].abs().max() < 1e-9


def test_retail_prices_are_met_and_name_their_source(desk):
    desk.read(RETAIL, "2026-01-05", "2026-01-19", [3.00, 3.10, 3.20])
    rows = updated(desk).table().set_index(["series", "period"]).loc["MGRARUS"]
    assert rows.loc[JANUARY, "value"] == pytest.approx((300 + 310 + 2 * 320) / 4, abs=0.01)
    assert rows.loc[JANUARY, "source"] == "readings: EIA weekly gasoline and diesel survey"
    assert rows.loc[MARCH, "source"] == "model"


def test_storage_is_met_through_withdrawals_so_that_its_balance_closes(desk):
    base = desk.store.forecast().values()["NGWGPUS"]
    desk.read(STORAGE, "2026-01-02", "2026-02-06", base["2026-01"] - 62)
    moved = moves(desk, date(2026, 2, 12))
    assert moved.loc["2026-01", "NGWGPUS"] == pytest.approx(-62, abs=0.01)
    assert moved.loc["2026-01", "NGNWPUS"] == pytest.approx(2, abs=0.001)
    assert desk.store.forecast(None, "update").manifest.solver.balances["storage"] < 1e-6


def test_observed_weather_replaces_assumed_weather(desk):
    desk.weather([30] * 31)
    moved = moves(desk, date(2026, 2, 2))
    assert moved["ZWHDPUS"].iloc[:2].tolist() == [pytest.approx(310), 0]
    assert moved.loc["2026-01", "NGWGPUS"] == pytest.approx(-310, rel=0.05)
    # On the 22nd, 20 days are known, and the other 11 keep about their assumed 20 a day.
    assert moves(desk).loc["2026-01", "ZWHDPUS"] == pytest.approx(200, abs=4)


def test_the_bands_narrow_by_what_is_known(desk):
    desk.read(RETAIL, "2026-01-05", "2026-01-19", 3.0)
    jump(desk, by=0)
    base, update = (
        one.table().set_index(["series", "period"]).pipe(lambda rows: rows["p95"] - rows["p05"])
        for one in (desk.store.forecast(), updated(desk))
    )
    ratio = update / base
    assert ratio["MGRARUS", JANUARY] < 0.65
    assert ratio["MGWHUUS", JANUARY] < 0.9  # which has no reading of its own
    assert ratio["MGRARUS", JANUARY] < ratio["MGRARUS", MARCH] < 1.05
    assert ratio["NGWGPUS", JANUARY] == pytest.approx(1, abs=0.05)


def test_a_pump_price_does_not_narrow_the_band_of_crude_which_it_leaves_as_assumed(desk):
    desk.read(RETAIL, "2026-01-05", "2026-01-19", 3.0)
    base, update = (
        one.table().set_index(["series", "period"]).loc[("BREPUUS", JANUARY), ["p05", "p95"]]
        for one in (desk.store.forecast(), updated(desk))
    )
    assert update.tolist() == pytest.approx(base.tolist())


def test_a_lasting_surprise_is_absorbed_by_the_balances_gap_after_the_observed_month(tmp_path):
    """Withdrawals never forget a shock here, and the gap takes back all but their usual value."""
    desk = Desk(tmp_path)
    (desk.model / "prices.model").write_text(
        "NGRCPUS = NGRCPUS(-1)\n"
        '@NOTE what_if "hold"\n@IDENTITY NGRECON = NGRCPUS - 10\n'
        "@IDENTITY NGWGPUS = NGWGPUS(-1) - (NGRCPUS - 10 - NGRECON) * @DAYS\n"
    )
    series = workbook_series("2026-01").assign(NGWGPUS=3000.0)
    desk.receive("2026-01", series.assign(NGRCPUS=10 + series["NGNWPUS"] / 10))
    desk.publish()
    desk.read(STORAGE, "2026-01-02", "2026-02-06", 2938)
    moved = moves(desk, date(2026, 2, 12))["NGWGPUS"]
    assert moved["2026-01"] == pytest.approx(-62, abs=0.1)
    assert moved["2027-12"] == pytest.approx(moved["2026-02"])


def test_a_fridays_storage_counts_from_the_next_thursday(desk):
    desk.read(STORAGE, "2026-01-09", "2026-01-16", [2500, 2300])
    assert updated(desk, date(2026, 1, 14)) is None
    last_days = [
        updated(desk, date(2026, 1, day)).manifest.readings[0].last_day for day in (21, 22)
    ]
    assert last_days == [date(2026, 1, 9), date(2026, 1, 16)]


def test_spoiling_every_later_reading_changes_nothing(desk, tmp_path):
    (tmp_path / "other").mkdir()
    other = Desk(tmp_path / "other")
    for part in ("store", "inputs"):
        shutil.copytree(desk.folder / part, other.folder / part, dirs_exist_ok=True)
    last_known = {BRENT: "2026-01-13", RETAIL: "2026-01-12", STORAGE: "2026-01-02"}
    for one, spoilt in ((desk, 1), (other, 1.7)):
        for key, level in {BRENT: 70, RETAIL: 3, STORAGE: 2800}.items():
            known = pd.Timestamp(last_known[key])

            def reading(day, level=level, known=known, spoilt=spoilt):
                return level * (1 + day.day / 300) * (spoilt if day > known else 1)

            one.read(key, "2024-01-01", "2026-03-31", reading)
        one.weather([25] * 12 + [round(25 * spoilt)] * 40)
        one.table(f"month,WTIPUUS,BREPUUS,as_of\n2026-06,{60 * spoilt},{60 * spoilt},2026-02-02\n")
    ours, theirs = (updated(one, date(2026, 1, 14)).table() for one in (desk, other))
    pd.testing.assert_frame_equal(ours, theirs)
    assert not ours.equals(updated(other, date(2026, 1, 15)).table())


def test_the_same_readings_publish_nothing_new(desk):
    jump(desk, last="2026-01-15")
    first = publish_update(desk.store, None, DAY)
    jump(desk, last="2026-01-14")  # another file with the same figures
    again = publish_update(desk.store, None, date(2026, 3, 1))
    assert (first.changed, again.changed, again.forecast.version) == (True, False, 1)
    jump(desk, last="2026-01-16")
    assert updated(desk).version == 2


def test_newer_readings_make_no_other_base_case_but_missing_history_does(desk):
    jump(desk)
    desk.read(RETAIL, "2025-06-02", "2026-02-09", 3.0)
    assert desk.publish().version == 1
    desk.read(RETAIL, "2019-01-07", "2026-02-16", 3.0)  # the workbook begins in 2022
    assert desk.publish().version == 2


def test_a_later_curve_applies_here_and_wins_over_the_shifted_path(desk):
    jump(desk, last="2026-03-10")
    months = "".join(f"2026-{month:02},100,2026-02-11,assumption\n" for month in (2, 3, 5))
    desk.table(f"month,BREPUUS,as_of,kind\n{months}")
    assert desk.publish().version == 1
    assert updated(desk, date(2026, 2, 10)).values().loc["2026-03", "BREPUUS"] != 100
    update = updated(desk, date(2026, 2, 11))
    brent = update.values()["BREPUUS"]
    assert brent["2026-02":"2026-05"].tolist() == [100] * 4
    later = updated(desk, date(2026, 3, 11)).values()["BREPUUS"]
    assert later["2026-02"] != later["2026-03"] == 100  # February is over, and was observed
    assert [file.used for file in update.manifest.own_files] == [True]


@pytest.mark.parametrize("in_base", [False, True], ids=["after the base case", "in the base case"])
def test_a_curve_of_the_vintages_own_month_applies_and_is_not_shifted(desk, in_base):
    months = "".join(f"2026-{month:02},100,2026-01-21,assumption\n" for month in (2, 3))
    desk.table(f"month,BREPUUS,as_of,kind\n{months}")
    if in_base:
        assert desk.publish().version == 2
    assert (updated(desk) is None) == in_base  # it is news only to a base case that lacks it
    jump(desk)
    assert updated(desk).values()["BREPUUS"]["2026-02":"2026-03"].tolist() == [100, 100]


def test_diff_and_the_report_say_which_readings_moved_what(desk):
    jump(desk)
    desk.read(RETAIL, "2026-01-05", "2026-01-19", 3.5)
    desk.weather([30] * 20)
    said = desk.steo("update", "--as-of", DAY)
    assert "Published 2026-01 update v1" in said.out
    rows = pd.read_csv(io.StringIO(desk.steo("diff", "base", "update", "--csv").out))
    rows = rows.set_index(["series", "period"])
    parts = rows.filter(like="readings: ")
    assert parts.sum(axis=1).to_numpy() == pytest.approx(rows["change"], abs=1e-6)
    gasoline = parts.loc["MGRARUS", "2026-01"]
    assert gasoline["readings: spot BREPUUS"] == pytest.approx(21 * 16 / 22 * 100 / 42)
    assert gasoline["readings: cpc"] == 0 != gasoline["readings: retail_survey"]
    assert "EIA weekly gasoline and diesel survey" in desk.steo("diff", "base", "update").out
    report = desk.store.forecast(None, "update").report.read_text(encoding="utf-8")
    assert "Brent crude oil spot price, to 2026-01-21, moved BREPUUS by +" in report


def test_it_is_derived_again_and_what_ifs_start_from_it(desk):
    jump(desk)
    desk.read(STORAGE, "2026-01-02", "2026-01-16", 2700)
    update = updated(desk)
    change = {"series": "BREPUUS", "add": 4.2}
    what_if = publish_scenario(desk.store, {"baseline": "update", "change": [change]})
    assert (what_if.values() - update.values()).loc["2026", "MGRARUS"].tolist() == pytest.approx(
        [10] * 12
    )
    jump(desk, by=40, last="2026-01-20")  # which must not reach a forecast that is published
    assert differences(desk.store, update) == differences(desk.store, what_if) == []
    assert check_hashes(desk.store).damaged == []


def test_a_notebook_starts_from_it_and_says_when_the_base_case_has_moved_on(desk):
    jump(desk)
    update = updated(desk).values().loc["2026-03", "MGRARUS"]
    scenario = {"baseline": "update", "change": [{"series": "BREPUUS", "add": 4.2}]}

    def asked():
        return steo.open(desk.store.root).forecast().what_if(scenario)

    assert asked().table("MGRARUS").loc["2026-03", "MGRARUS"] == pytest.approx(update + 10)
    assert "older than the base case" not in " ".join(asked().notes)
    desk.read(RETAIL, "2019-01-07", "2026-01-19", 3.0)  # history that the base case lacked
    assert desk.publish().version == 2
    for notes in (asked().notes, publish_scenario(desk.store, scenario).manifest.notes):
        assert "an update that is older than the base case, whose v2" in " ".join(notes)


def test_a_daily_file_is_read_in_its_latest_copy_alone(desk):
    def download(name, first, last, key=BRENT):
        before = set(desk.inputs.iterdir())
        desk.read(key, first, last, 70 if key == BRENT else 3)
        (path,) = set(desk.inputs.iterdir()) - before
        digest = sha256(path)
        desk.store.archive.amend(desk.store.archive.record(digest), name=name)
        shutil.move(*(desk.store.root / "raw" / digest / "file" / n for n in (path.name, name)))
        return digest

    old = download("spot.csv", "2025-06-02", "2025-10-15")
    longer = download("spot.csv", "2025-01-02", "2025-10-16")
    other_series = download("spot.csv", "2025-06-02", "2025-10-13", RETAIL)
    other_name = download("mine.csv", "2025-06-02", "2025-10-14")
    settled = download("spot.csv", "2025-06-02", "2025-11-14")
    recent = [download("spot.csv", "2025-06-02", day) for day in ("2026-01-14", "2026-01-15")]
    run, copies = plan_run(desk.store, modules=[desk.model]), {old, settled, *recent}
    distinct = {longer, other_series, other_name}
    planned = {one.sha256 for one in run.plan.inputs}
    assert (planned & copies, planned >= distinct) == ({settled, *recent}, True)
    assert {one.sha256 for one in files_for(run, DAY)} == {recent[1], *distinct}
    rows = file_rows(desk.store, run.definition.catalog).set_index("hash")
    assert rows.loc[[old, settled], "in_use"].tolist() == ["no", "yes"]


def test_a_headline_is_reported_once_for_each_multiple_of_the_size(desk):
    assumed = desk.store.forecast().values().loc["2026-02", "BREPUUS"]
    said = []
    for last, percent in (("2026-01-15", 4), ("2026-01-16", 13), ("2026-01-19", 14)):
        jump(desk, by=assumed * percent / 100, last=last)
        said.append(
            [line for line in moved_headlines(desk.store, updated(desk), 10) if "BREP" in line]
        )
    assert [len(lines) for lines in said] == [0, 1, 0]
    assert "above the base case" in said[1][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--as-of", "22/1/2026"], "is not a day"),
        (["--as-of", "2026-02-30"], "is not a day"),
        (["--as-of", "2025-12-31"], "is before the outlook of 2026-01"),
        (["--as-of", "2999-01-01"], "is after today"),
        (["--vintage", "2020-01"], "no forecast for 2020-01"),
        (["--day", "22", "--as-of", "2026-01-22"], "not both"),
    ],
)
def test_a_day_or_a_vintage_that_cannot_be_is_refused(desk, arguments, message):
    ran = desk.steo("update", *arguments)
    assert ran.status == 1
    assert message in ran.err


def test_with_no_readings_it_says_so_and_publishes_nothing(desk):
    ran = desk.steo("update")
    assert (ran.status, desk.store.forecasts(None, "update")) == (0, [])
    assert "Nothing to update" in ran.out
    with pytest.raises(OutlookError, match="`steo update --vintage 2026-01` publishes it"):
        publish_scenario(desk.store, {"baseline": "update"})


def test_with_no_workbook_the_month_under_way_lies_before_the_vintage(tmp_path):
    desk = Desk(tmp_path)
    desk.inputs.mkdir()
    prices = workbook_series("2026-01").loc[:"2025-12", ["MGWHUUS", "MGRARUS", "BREPUUS"]]
    desk.table(prices.rename_axis("month").to_csv())
    desk.read(BRENT, "2026-01-01", "2026-01-15", 100)
    assert str(desk.publish().vintage) == "2026-02"
    brent = updated(desk).values()["BREPUUS"]
    assert brent["2026-01"] == 100
    assert brent["2026-02"] > 95


def test_evaluate_sets_the_update_against_its_base_case(tmp_path):
    desk = Desk(tmp_path)
    truth = workbook_series("2026-01")
    stale = truth.copy()
    stale.loc["2025-06":, "BREPUUS"] -= 8
    desk.receive("2025-06", stale.loc[:"2026-12"].combine_first(workbook_series("2025-06")))
    desk.receive("2026-01", truth)
    desk.publish("2025-06")
    desk.read(BRENT, "2025-06-02", "2025-06-20", truth.loc["2025-06", "BREPUUS"] - 2)
    assert "Published 2025-06 update v1" in desk.steo("update", "--day", 22).out
    rows = evaluate(desk.store, scenario="update").against_base.set_index(["series", "month"])
    assert rows.loc["BREPUUS", "that month"][["rmse", "base_rmse"]].tolist() == pytest.approx(
        [2, 8]
    )
    assert set(rows.index.get_level_values("series")) == {"BREPUUS"}  # no other had a reading
    out = desk.steo("evaluate", "--scenario", "update").out
    assert "0.250  The update's RMSE over the base case's, that month" in out
    assert "no win over EIA" in out


def test_the_whole_model_follows_the_real_readings_of_june_2022(full_store):
    """Pump prices passed five dollars that month, and an export plant's fire cut Henry Hub."""
    store = Store(full_store.root)
    published = refresh(plan_run(store, "2022-06"))
    base = published.values().loc["2022-06"]
    update = publish_update(store, "2022-06", date(2022, 6, 22)).forecast
    month = update.values().loc["2022-06"]
    for code, outcome in {
        "MGRARUS": 492.9,
        "DSRTUUS": 575.4,
        "BREPUUS": 122.71,
        "NGHHUUS": 7.70,
    }.items():
        assert abs(month[code] - outcome) < abs(base[code] - outcome) / 4
    regions = month[[f"NGWG_{area}" for area in ("EAST", "MW", "SC", "MTN", "PAC", "AK")]]
    assert regions.sum() == pytest.approx(month["NGWGPUS"])
    was, now = (
        (by_month(one.table(), "p95") - by_month(one.table(), "p05")).loc["2022-06":"2022-11"]
        for one in (published, update)
    )
    assert (now / was).loc["2022-06", ["MGRARUS", "BREPUUS"]].max() < 0.3
    # Dozens of readings explain nearly anything in the draws by chance, but say little of these.
    assert (now / was)[["ELLOAD_TX", "ESRCU_NEC", "NGINX", "CLKCPUS_TON"]].min(axis=None) > 0.75
    again = outlook_of(store, update)
    solved = again.model.solve(again.values, *again.months[[0, -1]], adjustments=again.adjustments)
    codes = ["BREPUUS", "NGHHUUS", "MGRARUS", "NGWGPUS", "COPRPUS"]
    assert solved.loc["2022-06":, codes].to_numpy() == pytest.approx(
        update.values().loc["2022-06":, codes].to_numpy(), rel=1e-5
    )
