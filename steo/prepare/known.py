"""Which stored releases a vintage may draw on, and how much of each.

This is the first guard against look-ahead. A timely release may still hold months from the vintage
on: `history` cuts those off, and only `assumptions` reads paths from them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from steo.schemas.catalog import Catalog
from steo.schemas.release import Release, no_observations
from steo.storage.archive import StoredRelease
from steo.storage.precedence import without_old_copies


@dataclass(frozen=True)
class Known:
    """The releases that a vintage may draw on, oldest first."""

    vintage: pd.Period
    timely: list[StoredRelease]
    late: list[StoredRelease]  # released afterwards, but with months that were out by then

    def load_timely(self) -> list[Release]:
        """The timely releases, whole."""
        return [release.load() for release in self.timely]

    def load_late(self, catalog: Catalog) -> list[Release]:
        """The late releases, cut to what their sources had published by the vintage."""
        cut = []
        for stored in self.late:
            release = stored.load()
            published = _published_through(stored, catalog, self.vintage).end_time
            history = release.history[release.history["period"] <= published]
            cut.append(replace(release, history=history, outlook=no_observations()))
        return cut

    def workbook(self) -> Release | None:
        """EIA's own outlook of the same month, if it is held."""
        return stored.load() if (stored := self.stored_workbook()) else None

    def stored_workbook(self) -> StoredRelease | None:
        """The same, unopened."""
        same = [one for one in self.timely if one.source == "steo" and one.vintage == self.vintage]
        return same[-1] if same else None


def known_at(
    releases: Sequence[StoredRelease], catalog: Catalog, vintage: pd.Period, *, strict: bool = False
) -> Known:
    """Sort a store's releases by what they may tell a vintage."""
    timely = [release for release in releases if release.vintage <= vintage]
    # A later workbook is another vintage, so backfilling one never changes those before it.
    late = [
        release
        for release in releases
        if not strict
        and release.vintage > vintage
        and release.source != "steo"
        and release.record.first_period is not None
        and pd.Period(release.record.first_period, "M")
        <= _published_through(release, catalog, vintage)
    ]
    return Known(vintage, timely, late)


def worth_reading(
    releases: Sequence[StoredRelease], catalog: Catalog, through: date
) -> list[StoredRelease]:
    """Less the weekly and daily files that a later copy, released by a day, holds in full."""
    frequent = {name for name, source in catalog.publishers.items() if source.readings}
    return without_old_copies(releases, frequent, through)


def settled_by(vintage: pd.Period) -> date:
    """A day before any on which a vintage is run, so that its old copies are always the same."""
    return (vintage - 2).end_time.date()


def newest_vintage(releases: Sequence[StoredRelease]) -> pd.Period | None:
    """The vintage of the newest workbook; with none, the month after the newest data."""
    if workbooks := [release.vintage for release in releases if release.source == "steo"]:
        return max(workbooks)
    ends = [release.record.last_period for release in releases if release.record.last_period]
    return pd.Period(max(ends), "M") + 1 if ends else None


def _published_through(release: StoredRelease, catalog: Catalog, vintage: pd.Period) -> pd.Period:
    return vintage - catalog.publishers[release.source].lag
