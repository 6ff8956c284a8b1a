"""Listing the stored files, and leaving one out of later runs."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

import pandas as pd

from steo.engine import Formula
from steo.errors import StoreError, did_you_mean
from steo.pipeline.accounts.cells import own_figures
from steo.pipeline.accounts.ingested import contents
from steo.pipeline.accounts.used import own_files
from steo.prepare.known import known_at, newest_vintage, settled_by, worth_reading
from steo.schemas.catalog import Catalog
from steo.schemas.release import OWN_TABLES, Release
from steo.storage.archive import FileRecord, StoredRelease
from steo.storage.precedence import in_precedence, ingested_on, rival_workbooks
from steo.storage.store import Store

COLUMNS = ("name", "hash", "publisher", "date", "series", "in_use", "note")
SHORTEST_HASH = 6


def file_rows(store: Store, catalog: Catalog) -> pd.DataFrame:
    """A row for each stored or quarantined file. Use is judged by the newest vintage."""
    rows = list(_stored_rows(store, catalog))
    rows += [
        (file.name, file.sha256, "", "", "", "no", f"It is quarantined: {file.reason}")
        for file in store.quarantined()
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def withdraw(store: Store, name_or_hash: str) -> FileRecord:
    """Leave a file out of later runs. Nothing is deleted, and earlier runs keep it."""
    with store.lock("ingest"):
        return store.archive.amend(_find(store, name_or_hash), withdrawn=True)


def _stored_rows(store: Store, catalog: Catalog) -> Iterator[tuple[str, ...]]:
    ranked = in_precedence(store)
    vintage = newest_vintage(ranked)
    own = own_files(store, known_at(ranked, catalog, vintage), catalog) if vintage else []
    accounts = {file.sha256: file for file in own}
    newer = {old.file.sha256: group[-1] for group in rival_workbooks(ranked) for old in group[:-1]}
    read = worth_reading(ranked, catalog, settled_by(vintage)) if vintage else ranked
    copies = {one.file.sha256 for one in ranked} - {one.file.sha256 for one in read}
    for file in store.archive.records():
        releases = [StoredRelease(store.root, file, record).load() for record in file.releases]
        if OWN_TABLES in file.sources:
            series = sorted({cell.code for one in releases for cell in own_figures(one, catalog)})
            account = accounts.get(file.sha256)
            day = account.dated if account else str(ingested_on(file))
            used, note = (
                (account.used, account.note) if account else (False, "There is no vintage.")
            )
        else:
            given = contents(releases, catalog)
            series, day = given.series, str(max(release.released for release in releases))
            used = bool(series) or any(
                _serves_with_others(one, ranked, catalog) for one in releases
            )
            note = "" if series else f"It {given.clause}."
            if rival := newer.get(file.sha256):
                used, note = (
                    False,
                    f"It only fills any blanks in {rival.file.name}, which is newer.",
                )
        if file.sha256 in copies:
            used, note = False, "A later copy holds all that it does."
        if file.withdrawn:
            used, note = False, "It is withdrawn. Ingest it again to bring it back."
        labels = (getattr(catalog.publishers.get(one), "label", one) for one in file.sources)
        in_use = "yes" if used else "no"
        yield file.name, file.sha256, "; ".join(labels), day, " ".join(series), in_use, note


def _serves_with_others(
    release: Release, ranked: Sequence[StoredRelease], catalog: Catalog
) -> bool:
    """Whether a release that gives no series by itself is used beside other stored files."""
    providers = {one.source: catalog.publishers[one.source].provider for one in ranked}
    partner = {"weights": "degree_days", "degree_days": "weights"}.get(
        providers.get(release.source) or ""
    )
    if partner is not None:
        return partner in providers.values()
    own = _keys(release)
    held = {key for one in ranked if one.source == release.source for key in _keys(one.load())}
    formulas = (
        text for series in catalog.values() for text in series.sources.get(release.source, ())
    )
    needs = (Formula.parse(text).series for text in formulas)
    return any(keys & own and keys - own and keys <= held for keys in needs)


def _keys(release: Release) -> set[str]:
    return {key.replace("-", "_") for key in release.history["key"].unique()}


def _find(store: Store, wanted: str) -> FileRecord:
    files = store.archive.records()
    found = [file for file in files if file.name == PurePath(wanted).name]
    if not found and len(wanted) >= SHORTEST_HASH:
        found = [file for file in files if file.sha256.startswith(wanted.lower())]
    if not found:
        hint = did_you_mean(wanted, [file.name for file in files]) or " `steo files` lists them."
        raise StoreError(f"No stored file has the name or the hash {wanted}.{hint}")
    found = [file for file in found if not file.withdrawn] or found[-1:]
    if len(found) > 1:
        choices = ", ".join(f"{one.sha256[:12]} (ingested on {ingested_on(one)})" for one in found)
        raise StoreError(
            f"{wanted} fits {len(found)} files. Give one hash, oldest first: {choices}."
        )
    return found[0]
