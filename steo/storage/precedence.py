"""Which of two stored files wins where both give the same series and month."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, datetime

from steo.schemas.release import OWN_TABLES
from steo.storage.archive import FileRecord, StoredRelease
from steo.storage.store import Store


def in_precedence(store: Store) -> list[StoredRelease]:
    """The releases in use. Of two from one source, the one that wins comes later.

    That is the later one released, except among users' tables and the workbooks of one month.
    """
    releases = store.releases()
    own = [one for one in releases if one.source == OWN_TABLES]
    own.sort(key=lambda one: (as_of(one) or ingested_on(one.file), one.file.last_ingested))
    turns = {
        _rank_of(group[0]): iter(group) for group in (own, *rival_workbooks(releases)) if group
    }
    return [next(turns[_rank_of(one)]) if _rank_of(one) in turns else one for one in releases]


def rival_workbooks(releases: Sequence[StoredRelease]) -> list[list[StoredRelease]]:
    """The workbooks of each month that has several, from the oldest file to the newest."""
    by_month = defaultdict(list)
    for release in releases:
        if release.source == "steo":
            by_month[release.vintage].append(release)
    return [sorted(group, key=_age) for group in by_month.values() if len(group) > 1]


def without_old_copies(
    releases: Sequence[StoredRelease], sources: Collection[str], through: date
) -> list[StoredRelease]:
    """Less each file of these sources that a later copy, released by a day, holds in full.

    A store that is kept running gains a copy of each daily file every day, with all of its past.
    """
    kept: list[StoredRelease] = []
    later: dict[tuple[object, ...], list[tuple[date, date]]] = defaultdict(list)
    for one in reversed(releases):
        record = one.record
        first, last = record.first_period, record.last_period
        keys = one.file.files.get(f"{record.folder}/keys.parquet")
        if one.source in sources and record.released <= through and first and last and keys:
            spans = later[one.source, one.file.name, record.part, keys]
            if any(start <= first and last <= end for start, end in spans):
                continue
            spans.append((first, last))
        kept.append(one)
    return kept[::-1]


def as_of(release: StoredRelease) -> date | None:
    """The date that a user's table gives itself, if it gives one."""
    record = release.record
    if record.basis is not None:
        return record.released if record.basis == "as_of" else None
    # The first release of steo did not record this.
    from steo.sources.files.document import Document
    from steo.sources.user.user_releases import states_its_date

    copy = release.raw_file
    return record.released if copy.exists() and states_its_date(Document(copy)) else None


def ingested_on(file: FileRecord) -> date:
    """The day on which a file was last ingested."""
    return day_of(file.last_ingested)


def day_of(nanoseconds: int) -> date:
    """The local day of a moment in a file's record."""
    return datetime.fromtimestamp(nanoseconds / 1e9).date()


def _rank_of(release: StoredRelease) -> tuple[str, str]:
    """What a release shares with those against which it is ranked."""
    return release.source, "" if release.source == OWN_TABLES else str(release.vintage)


def _age(workbook: StoredRelease) -> tuple[int, int]:
    file = workbook.file
    if file.modified_at is not None:
        return file.modified_at, file.last_ingested
    copy = workbook.raw_file  # which was kept with its time
    modified = copy.stat().st_mtime_ns if copy.exists() else file.stored_at
    return min(modified, file.stored_at), file.last_ingested
