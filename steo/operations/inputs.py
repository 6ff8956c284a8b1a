"""Bringing a run's inputs into the store, and choosing the vintages that they call for."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue

import pandas as pd

from steo.engine import EngineError
from steo.errors import SteoError
from steo.forecast.definition import load_definition
from steo.operations.head_start import helper
from steo.operations.preflight import definition_for
from steo.operations.progress import step
from steo.operations.workers import Workers
from steo.pipeline.ingest import (
    Candidate,
    IngestReport,
    store_publishers_files,
    validate_and_store,
    with_own_tables,
)
from steo.prepare.providers.workbooks import history_of
from steo.schemas.months import parse_month
from steo.schemas.settings import load_settings
from steo.sources.download import DownloadReport, download_inputs, download_workbooks
from steo.storage.archive import Quarantined
from steo.storage.store import Store

# A worker spends on its imports about what it takes to read this much: a dozen workbooks.
BYTES_A_WORKER = 12_000_000

Reader = Callable[[Candidate], IngestReport]


def download(store: Store, first: str | None, last: str | None) -> DownloadReport:
    """Every source's newest files, and the archived workbooks of a range of vintages."""
    store.admit(synthetic=False)
    folder, settings = store.root / "downloads", load_settings(store.root).download
    reports = [download_inputs(folder, settings, date.today(), step)]
    if first and last:
        months = parse_month(first), parse_month(last)
        reports.append(download_workbooks(folder, settings, *months, step))
    return DownloadReport(
        tuple(dict.fromkeys(file for report in reports for file in report.files)),
        tuple(dict.fromkeys(problem for report in reports for problem in report.problems)),
    )


def store_files(
    store: Store, candidates: Sequence[Candidate], modules: Sequence[Path], workers: Workers
) -> IngestReport:
    """Read, validate and store files: here, on a worker that stands ready, or on several."""
    size = sum(candidate.path.stat().st_size for candidate in candidates)
    helpers = min(workers.count - 1, len(candidates) - 1, size // BYTES_A_WORKER)
    here = partial(_store_file, store, modules=modules)
    readers: list[Reader]
    if helpers >= 1:
        readers = [here, *[partial(workers.call, here)] * helpers]
    elif ready := helper():
        readers = [partial(ready.call, here)]
    else:
        catalog = load_definition(*modules).catalog
        return validate_and_store(store, list(candidates), catalog, step)
    first_copies: dict[str, Candidate] = {}
    for candidate in candidates:
        first_copies.setdefault(candidate.sha256, candidate)
    outcomes = _shared_out(list(first_copies.values()), readers)

    report = IngestReport()
    for one in candidates:
        if one is first_copies[one.sha256]:
            report.extend(outcomes[one.sha256])
        elif outcomes[one.sha256].stored:
            report.unchanged.append(str(one.path))
        else:
            report.extend(here(one))  # for a reason that names this copy
    return with_own_tables(store, report, list(candidates), load_definition(*modules).catalog)


def _shared_out(files: list[Candidate], readers: list[Reader]) -> dict[str, IngestReport]:
    """What became of each file, by its hash. Each reader takes the next file when it is free."""
    # Files released on one day rank by when they were stored, which must not depend on a race.
    now, waiting = time.time_ns(), SimpleQueue[Candidate]()
    for place, candidate in enumerate(files):
        waiting.put(replace(candidate, stored_at=candidate.stored_at or now + place))
    outcomes: dict[str, IngestReport] = {}

    def work_through(read: Reader, tell: bool = False) -> None:
        with suppress(Empty):
            while one := waiting.get_nowait():
                if tell:
                    started = len(files) - waiting.qsize()
                    step(f"Reading {one.path.name} ({started} of {len(files)})")
                outcomes[one.sha256] = read(one)

    threads = ThreadPoolExecutor(len(readers))
    try:
        shares = [threads.submit(work_through, read) for read in readers[1:]]
        work_through(readers[0], tell=True)
        for share in shares:
            share.result()
    finally:
        work_through(lambda _: IngestReport())  # after a fault, leave the helpers nothing
        threads.shutdown(wait=False)
    return outcomes


def _store_file(store: Store, candidate: Candidate, modules: Sequence[Path]) -> IngestReport:
    return store_publishers_files(store, [candidate], load_definition(*modules).catalog)


@contextmanager
def reading_ahead(store: Store, modules: Sequence[Path] = ()) -> Iterator[None]:
    """Load what a refresh will need from a thread, in time that it spends waiting on Prefect."""
    stop = threading.Event()

    def read() -> None:
        with suppress(SteoError, EngineError, OSError):  # the run itself mends or reports a fault
            catalog = definition_for(store, modules).catalog
            for release in reversed(store.releases()):  # the run starts from the other end
                if not stop.is_set() and not store.archive.damage(release.file):
                    loaded = release.load()
                    if release.source == "steo":
                        history_of(loaded, catalog)

    thread = threading.Thread(target=read)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def workbook_vintages(store: Store, first: pd.Period, last: pd.Period) -> list[str]:
    """The months from `first` to `last` for which the store holds EIA's workbook."""
    held = {release.vintage for release in store.releases() if release.source == "steo"}
    return [str(vintage) for vintage in sorted(held) if first <= vintage <= last]


def lost_workbooks(
    store: Store, reasons: Sequence[str], first: pd.Period, last: pd.Period
) -> list[str]:
    """Those of the reasons for quarantine that may have cost a range one of its vintages."""
    lacking = set(map(str, pd.period_range(first, last))) - set(
        workbook_vintages(store, first, last)
    )
    return [
        entry.reason
        for entry in store.quarantined()
        if lacking and entry.reason in reasons and _may_hold(store, entry, lacking)
    ]


def _may_hold(store: Store, entry: Quarantined, vintages: set[str]) -> bool:
    from steo.sources.registry import read_file

    try:
        releases = read_file(store.root / "quarantine" / entry.sha256 / "file" / entry.name)
    except (SteoError, OSError):
        return Path(entry.name).suffix.lower().startswith(".xls")
    return any(one.source == "steo" and str(one.vintage) in vintages for one in releases)


def missed_vintages(store: Store, newest: str) -> list[str]:
    """The workbooks that came out between the last forecast published and the newest vintage."""
    published = store.forecasts(scenario="base")
    if not published:
        return []
    return workbook_vintages(store, published[-1].vintage + 1, parse_month(newest) - 1)
