import errno

import pytest

from steo.operations.verify import differences
from steo.pipeline import stages
from tests.support.operations import webhook
from tests.support.publishers import CURRENT_WORKBOOK, Publishers, status
from tests.support.workbooks import tiny_series

pytestmark = pytest.mark.usefixtures("api")

SCENARIO = 'name = "{name}"\n[[change]]\nseries = "BREPUUS"\nadd = {add}\n'
ONLY_STEO = '[download]\nsources = ["steo"]\nretries = 0\nfirst_workbook_year = 2030\n'


def slipped(vintage):
    series = tiny_series(vintage)
    series.loc["2024-03", "MGRARUS"] *= 100
    return series


@pytest.fixture
def site(monkeypatch):
    with Publishers() as publishers:
        for name, value in publishers.environment().items():
            monkeypatch.setenv(name, value)
        yield publishers


def test_a_run_has_readable_names_and_every_artifact(office, api, site):
    for month in range(1, 13):  # enough history for a helper process to take part
        office.receive(f"2025-{month:02}")
    office.publish()
    office.receive("2026-01")
    ran = office.steo("run", "--inputs", office.inputs)

    assert ran.status == 0, ran.err
    assert differences(office.store, office.store.forecast("2026-01")) == []
    assert "Retail gasoline" in ran.out
    assert ran.out.endswith(f"Report: {office.store.forecast('2026-01').report}\n")
    assert "Estimating prices" in ran.err
    assert site.seen == []
    (run,) = api.runs(office.store)
    assert (run["name"], run["state_name"]) == ("refresh 2026-01", "Completed")
    assert api.tasks(run, "publish") == dict.fromkeys(
        ["ingest", "validate", "adjust", "estimate prices", "solve", "publish"], "Completed"
    )
    expected = {
        "validation": "13 in use, 0 quarantined",
        "freshness": "| 2025-12 | fresh |",
        "fallbacks": "stand-in",
        "fit": "| prices | 2 |",
        "solver": "converged",
        "headlines": "| Retail gasoline | dollars per gallon |",
        "revisions": "since 2025-12 base v1",
        "report": "/forecasts/2026-01/base/v1/report.html)",
    }
    artifacts = api.artifacts(run)
    assert artifacts.keys() == expected.keys()
    for key, text in expected.items():
        assert text in artifacts[key]


def test_unchanged_inputs_cost_no_stage_and_changed_ones_make_the_next_version(office, api):
    office.receive("2026-01")
    office.publish()
    assert "Nothing has changed" in office.steo("run", "--offline").out
    assert list(api.tasks(api.runs(office.store)[0], "validate")) == ["ingest", "validate"]
    office.receive("2026-01", tiny_series("2026-01") * 1.01)
    office.steo("run", "--inputs", office.inputs)
    assert office.published() == ["2026-01 v1", "2026-01 v2"]


def test_a_named_file_that_fails_validation_fails_the_run_with_one_message(office, api):
    ran = office.steo("run", "--inputs", office.receive("2026-01", slipped("2026-01")))
    assert ran.status == 1
    assert "MGRARUS is" in ran.err
    assert ran.err.count("2026-01.xlsx: ") == 1
    assert "Traceback" not in ran.err
    (run,) = api.runs(office.store)
    assert run["state_name"] == "Failed"
    assert "in 2024-03" in api.artifacts(run)["validation"]
    assert office.steo("status").status == 2


def test_a_bad_file_in_a_folder_is_set_aside_and_the_run_goes_on(office):
    office.receive("2025-12")
    office.receive("2026-01", slipped("2026-01"))
    ran = office.steo("run", "--inputs", office.inputs)
    assert (ran.status, office.published()) == (0, ["2025-12 v1"])
    assert "Quarantined" in ran.err
    assert "Quarantined" in office.steo("status", "--brief").out


def test_an_empty_folder_is_no_error_but_one_with_no_data_does_not_pass_for_a_refresh(office):
    office.receive("2026-01")
    office.publish()
    (empty := office.folder / "empty").mkdir()
    assert "Nothing has changed" in office.steo("run", "--inputs", empty).out
    (empty / "notes.txt").write_text("Remember the milk")
    assert "None of the files" in office.steo("run", "--inputs", empty).err


def test_with_no_inputs_it_downloads(office, site):
    office.configure(ONLY_STEO)
    site.serve(CURRENT_WORKBOOK, office.receive("2026-01").read_bytes())
    site.serve("/outlooks/steo/archives/jun24_base.xlsx", office.receive("2024-06").read_bytes())
    assert office.steo("run").status == 0
    assert office.steo("run", "--vintage", "2024-06").status == 0
    assert office.published() == ["2024-06 v1", "2026-01 v1"]


def test_a_real_run_with_nothing_to_download_fails_and_makes_up_nothing(office, site):
    office.configure(ONLY_STEO)
    ran = office.steo("run")
    assert ran.status == 1
    assert "Nothing could be downloaded" in ran.err
    assert (office.store.releases(), office.store.synthetic) == ([], False)


def test_a_failed_download_is_tried_again_by_the_client_alone(office, site):
    settings = ONLY_STEO.replace("retries = 0", "retries = 1")
    office.configure(f"{settings}[operations]\nretries = 3\nretry_seconds = 0")
    office.receive("2026-01")
    office.publish()
    site.misbehave(CURRENT_WORKBOOK, *[status(503)] * 9)
    assert office.steo("run", "--unattended").status == 0
    assert [seen.status for seen in site.asked(CURRENT_WORKBOOK)] == [503, 503]


@pytest.mark.parametrize(
    ("fault", "tries", "published"),
    [(OSError(errno.ENOSPC, "No space left"), 2, ["2026-01 v1"]), (ZeroDivisionError(), 1, [])],
)
def test_only_a_fault_that_may_pass_is_retried(office, monkeypatch, fault, tries, published):
    office.configure("[operations]\nretry_seconds = 0")
    calls, solve = [], stages.solve

    def fail_once(run):
        calls.append(run)
        if len(calls) == 1:
            raise fault
        return solve(run)

    monkeypatch.setattr(stages, "solve", fail_once)
    arguments = ("run", "--unattended", "--inputs", office.receive("2026-01"))
    if published:
        office.steo(*arguments)
    else:
        with pytest.raises(ZeroDivisionError):
            office.steo(*arguments)
    assert (len(calls), office.published()) == (tries, published)


def test_an_unattended_run_catches_up_and_reports_stale_data(office, api):
    office.receive("2019-10")
    office.publish()
    for vintage in ("2019-09", "2019-11", "2019-12"):
        office.receive(vintage)
    with webhook() as (address, received):
        office.configure(f'[operations]\nwebhook = "{address}"')
        assert office.steo("run", "--unattended", "--inputs", office.inputs).status == 0
    assert office.published() == ["2019-10 v1", "2019-11 v1", "2019-12 v1"]
    assert [run["name"] for run in api.runs(office.store)] == ["refresh 2019-12", "refresh 2019-11"]
    (alert,) = received
    assert alert["event"] == "stale"
    assert "The newest vintage, 2019-12, is stale" in alert["text"]


def test_an_unattended_run_raises_the_alarm_for_a_broken_model_too(office):
    (office.model / "prices.model").write_text("MGRARUS = (")
    with webhook() as (address, received):
        office.configure(f'[operations]\nwebhook = "{address}"')
        assert office.steo("run", "--inputs", office.receive("2026-01"), "--unattended").status == 1
    assert "prices.model" in received[0]["problems"][0]


def test_modules_and_scenarios_come_from_both_the_settings_and_the_command(office, api):
    office.configure('scenarios = ["up.toml"]')
    (office.store.root / "up.toml").write_text(SCENARIO.format(name="up", add=42))
    (down := office.folder / "down.toml").write_text(SCENARIO.format(name="down", add=-21))
    workbook = office.receive("2026-01")
    ran = office.steo("run", "--inputs", workbook, "--modules", office.extra, "--scenario", down)

    assert ran.status == 0, ran.err
    base, up, down = (
        office.store.forecast(scenario=name).values().loc["2026-01"]
        for name in ("base", "up", "down")
    )
    assert base["TWICE"] == pytest.approx(2 * base["MGRARUS"])
    # A barrel is 42 gallons, so $42 a barrel is 100 cents a gallon.
    assert up["MGRARUS"] - base["MGRARUS"] == pytest.approx(100)
    assert down["MGRARUS"] - base["MGRARUS"] == pytest.approx(-50)
    assert {"estimate extra", "scenario up", "scenario down"} <= set(
        api.tasks(api.runs(office.store)[0], "scenario up", "scenario down")
    )
    assert "2026-01 up v1 derives again" in office.steo("verify", "--scenario", "up").out


def test_the_demo_labels_every_output_and_then_refuses_real_data(office, api):
    ran = office.steo("run", "--demo")
    assert ran.status == 0, ran.err
    assert "(SYNTHETIC)" in ran.out
    assert "SYNTHETIC report: " in ran.out
    (run,) = api.runs(office.store)
    assert run["name"] == "refresh 2026-01 SYNTHETIC"
    assert all("SYNTHETIC" in text for text in api.artifacts(run).values())
    for inputs in ([], ["--inputs", office.receive("2025-06")]):
        assert "cannot be mixed with real data" in office.steo("run", *inputs).err


def test_with_no_inputs_it_takes_in_real_files_of_every_publisher(office, site, shared):
    office.configure("[download]\nretries = 0\nfirst_workbook_year = 2030")
    site.serve_real_files(shared)
    for path in [path for path in site.bodies if "/dnav/" in path and "_GND_DCUS_" not in path]:
        del site.bodies[path]  # large, and of the same kind
    ran = office.steo("run")
    assert ran.status == 0, ran.err
    assert "more downloads failed" in ran.err
    sources = {file.source for file in office.store.forecast("2026-01").manifest.inputs}
    assert {"steo", "retail_survey", "nclimdiv", "fred"} <= sources
    assert "Download failed" in office.steo("status", "--brief").out


def test_only_an_unattended_failure_calls_the_webhook(office):
    bad = office.receive("2026-01", slipped("2026-01"))
    with webhook() as (address, received):
        office.configure(f'[operations]\nwebhook = "{address}"')
        office.steo("run", "--inputs", bad)
        assert received == []
        office.steo("run", "--inputs", bad, "--unattended")
    (alert,) = received
    assert alert["event"] == "failure"
    assert "MGRARUS" in alert["problems"][0]
