import pandas as pd
import pytest

from tests.support.operations import Office, descendants, eventually, is_alive
from tests.support.publishers import Publishers
from tests.support.workbooks import tiny_series

VINTAGES = ["2025-09", "2025-10", "2025-12", "2026-01"]
RANGE = ("--from", "2025-01", "--to", "2026-01")


@pytest.fixture
def alone(tmp_path):
    """Another store, in which each vintage was run by itself as it came out."""
    office = Office(tmp_path / "alone")

    def table(vintage, *options):
        for earlier in VINTAGES[: VINTAGES.index(vintage) + 1]:
            if not (office.inputs / f"{earlier}.xlsx").exists():
                office.receive(earlier)
        assert office.steo("run", "--inputs", office.inputs, *options).status == 0
        return office.store.forecast(vintage).table()

    return table


def test_a_bad_vintage_is_named_and_the_rest_equal_single_runs(office, api, alone):
    for vintage in VINTAGES:
        office.receive(vintage)
    office.receive("2026-02")
    office.receive(
        "2025-02", tiny_series("2025-02").loc["2025-02":].reindex(tiny_series("2025-02").index)
    )
    office.publish("2025-09")
    ran = office.steo("backfill", "--inputs", office.inputs, *RANGE, "--workers", "2")

    assert ran.status == 1
    assert "3 published, 1 unchanged, 1 failed" in ran.err
    assert "2025-02 failed: " in ran.err.partition("Error:")[2]
    assert "(5 of 5)" in ran.err
    assert office.published() == [f"{vintage} v1" for vintage in VINTAGES]
    (run,) = api.runs(office.store)
    assert (run["name"], run["state_name"]) == ("backfill 2025-01 to 2026-01", "Failed")
    tasks = api.tasks(run, "refresh 2025-02", "refresh 2025-12")
    assert (tasks["refresh 2025-02"], tasks["refresh 2025-12"]) == ("Failed", "Completed")
    assert "| 2025-10 | published | v1 |" in api.artifacts(run)["backfill"]
    assert "Headline forecasts, 2025-10" in api.artifacts(run)["forecast-2025-10"]
    backfilled = office.store.forecast("2025-10").table()
    pd.testing.assert_frame_equal(backfilled, alone("2025-10"), check_exact=True)


def test_workbooks_come_from_the_archive_and_a_quarantined_one_fails_it(office, api, monkeypatch):
    office.configure('[download]\nsources = ["steo"]\nfirst_workbook_year = 2030')
    with Publishers() as site:
        for name, value in site.environment().items():
            monkeypatch.setenv(name, value)
        for name, vintage, scale in (("mar25", "2025-03", 1), ("apr25", "2025-04", 100)):
            workbook = office.receive(vintage, tiny_series(vintage) * scale)
            site.serve(f"/outlooks/steo/archives/{name}_base.xlsx", workbook.read_bytes())
        ran = office.steo("backfill", "--from", "2025-03", "--to", "2025-04", "--workers", "1")
    assert (ran.status, office.published()) == (1, ["2025-03 v1"])
    assert "2025-04.xlsx" in ran.err.partition("Error:")[2]


def test_a_quarantined_file_that_costs_no_vintage_is_named_and_does_not_fail_it(office, api):
    office.receive("2025-03")
    office.receive("2024-01", tiny_series("2024-01") * 100)
    office.publish()
    ran = office.steo("backfill", "--inputs", office.inputs, *RANGE, "--workers", "1")
    assert ran.status == 0, ran.err
    assert "Quarantined" in ran.err


def test_a_range_with_no_workbook_is_refused(office, api):
    workbook = office.receive("2024-06")
    ran = office.steo("backfill", "--inputs", workbook, *RANGE)
    assert ran.status == 1
    assert "There is no STEO workbook from 2025-01 to 2026-01." in ran.err


def test_it_runs_on_a_dask_cluster(office, api, alone, monkeypatch):
    from distributed import Client, LocalCluster

    monkeypatch.setenv("PREFECT_HOME", str(office.folder / "workers-home"))
    for vintage in VINTAGES:
        office.receive(vintage)
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        options = ("--dask", cluster.scheduler_address, "--modules", office.extra)
        ran = office.steo("backfill", "--inputs", office.inputs, *RANGE, *options)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert ran.status == 0, ran.err
    assert sum(executed.values()) == len(VINTAGES)
    assert min(executed.values()) > 0
    assert api.tasks(api.runs(office.store)[0], "refresh 2026-01")["refresh 2026-01"] == "Completed"
    backfilled = office.store.forecast("2025-09").table()
    assert "TWICE" in set(backfilled["series"])
    expected = alone("2025-09", "--modules", office.extra)
    pd.testing.assert_frame_equal(backfilled, expected, check_exact=True)


def test_a_dask_address_that_is_wrong_gives_one_message(office, api):
    ran = office.steo("backfill", "--inputs", office.receive("2025-06"), *RANGE, "--dask", "x://y")
    assert ran.status == 1
    assert "No Dask scheduler answers at x://y" in ran.err


def test_killed_half_way_it_leaves_no_process_and_the_next_one_completes_it(office, request):
    vintages = pd.period_range("2025-01", "2025-08", freq="M").astype(str)
    for vintage in vintages:
        office.receive(vintage)
    office.ingest()
    command = ("backfill", "--offline", *RANGE, "--workers", "1")
    with office.started(*command) as process:
        eventually(lambda: len(office.published()) >= 2, process, pause=0.02)
        family = descendants(process)
        process.kill()
        process.wait()
        assert any("steo.flows.server" in child.cmdline() for child in family)
        eventually(lambda: not any(map(is_alive, family)))
    finished = len(office.published())
    assert finished < len(vintages)
    assert "interrupted" in office.steo("status", "--brief").out

    request.getfixturevalue("api")  # only now, so that the first had a server of its own
    ran = office.steo(*command)
    assert ran.status == 0, ran.err
    assert f"{len(vintages) - finished} published, {finished} unchanged" in ran.out
    assert office.published() == [f"{vintage} v1" for vintage in vintages]
    assert office.steo("verify").status == 0
