import os
import shutil
import subprocess
import sys
import threading
from unittest import mock

import pandas as pd
import pytest

from steo.errors import SteoError
from steo.operations import head_start, inputs
from steo.operations.workers import Workers
from steo.pipeline.ingest import find_inputs
from tests.support.workbooks import tiny_series


def test_a_worker_stays_warm_and_one_that_dies_fails_only_its_call():
    with Workers(1) as workers:
        first = workers.call(os.getpid)
        assert workers.call(os.getpid) == first != os.getpid()
        with pytest.raises(SteoError, match="died"):
            workers.call(os._exit, 1)
        assert workers.call(abs, -2) == 2


def test_files_shared_among_processes_are_stored_and_reported_in_order(office, monkeypatch):
    monkeypatch.setattr(inputs, "BYTES_A_WORKER", 1)
    good = [office.receive(f"2025-0{month}") for month in range(1, 5)]
    bad = office.receive("2025-05", tiny_series("2025-05") * 100)
    copies = [shutil.copy(one, one.with_stem(f"copy-{one.stem}")) for one in (good[0], bad)]
    candidates, _ = find_inputs(office.store, [office.inputs])
    with Workers(2) as workers:
        report = inputs.store_files(office.store, candidates, [office.model], workers)
    assert (report.stored, report.unchanged) == (list(map(str, good)), [str(copies[0])])
    assert [reason.partition(": ")[0] for reason in report.quarantined] == [
        str(bad),
        str(copies[1]),
    ]
    assert [record.name for record in office.store.archive.records()] == [one.name for one in good]


def test_a_helper_with_a_head_start_reads_the_new_file(office, monkeypatch):
    office.receive("2025-12")
    office.ingest()
    with head_start.head_start(office.store.root, []):
        assert head_start.helper() is None  # a small store gives it no time to get ready
    monkeypatch.setattr(head_start, "FEWEST_FILES", 1)
    monkeypatch.setattr(head_start, "available_cores", lambda: 2)
    monkeypatch.setattr("steo.sources.registry.read_file", None)  # in this process alone
    new = office.receive("2026-01")
    candidates, _ = find_inputs(office.store, [office.inputs])
    with head_start.head_start(office.store.root, [office.model]):
        report = inputs.store_files(office.store, candidates, [office.model], mock.Mock(count=1))
    assert report.stored == [str(new)]
    assert head_start.helper() is None


def test_many_small_files_start_no_worker(office):
    """Files that hold no data are looked at again by every run on their folder."""
    office.inputs.mkdir()
    for number in range(30):
        (office.inputs / f"{number}.txt").write_text(f"Note {number}")
    candidates, _ = find_inputs(office.store, [office.inputs])
    workers = mock.Mock(count=8)
    assert len(inputs.store_files(office.store, candidates, [], workers).skipped) == 30
    workers.call.assert_not_called()


def test_a_worker_that_has_validated_leaves_no_warning_behind(office):
    script = (
        "import sys; from pathlib import Path\n"
        "from steo.operations.inputs import Store, Workers, _store_file\n"
        "from steo.pipeline.ingest import find_inputs\n"
        "store = Store(sys.argv[1])\n"
        "with Workers(1) as workers:\n"
        "    (file,), _ = find_inputs(store, [Path(sys.argv[2])])\n"
        "    print(workers.call(_store_file, store, file, []).summary())\n"
    )
    command = [sys.executable, "-c", script, office.store.root, office.receive("2026-01")]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (ran.stdout[:8], ran.stderr) == ("1 stored", "")


def test_reading_ahead_keeps_nothing_of_a_release_that_is_about_to_be_mended(office):
    office.receive("2026-01")
    office.ingest()
    (path,) = office.store.root.glob("releases/*/*/history.parquet")
    sound = pd.read_parquet(path)
    sound.assign(value=0.0).to_parquet(path)
    before = set(threading.enumerate())
    with inputs.reading_ahead(office.store):
        for reader in set(threading.enumerate()) - before:
            reader.join()
    office.ingest()
    assert office.store.releases()[0].load().history["value"].equals(sound["value"])
