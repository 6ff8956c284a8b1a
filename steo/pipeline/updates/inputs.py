"""What an update may use on a day: its base case, the files of readings, and users' later paths."""

import hashlib
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from steo.errors import OutlookError
from steo.forecast.outlook import Outlook
from steo.forecast.update import readings
from steo.forecast.update.estimates import Estimated
from steo.forecast.update.solving import estimates_for
from steo.pipeline.code_version import code_digest
from steo.pipeline.run import Run
from steo.prepare.known import worth_reading
from steo.prepare.providers import user_tables
from steo.schemas.manifest import InputFile
from steo.schemas.release import OWN_TABLES
from steo.storage.archive import StoredRelease
from steo.storage.forecasts import PublishedForecast
from steo.storage.precedence import in_precedence
from steo.storage.store import Store


@dataclass(frozen=True, eq=False)
class News:
    """What has become known since a base case."""

    estimated: list[Estimated]
    own_paths: pd.DataFrame

    def __bool__(self) -> bool:
        return bool(self.estimated) or not self.own_paths.empty

    def digest(self, base: Run) -> str:
        """A hash that is the same for the same news, whatever the day and whichever the files."""
        figures = readings.digest([one.readings for one in self.estimated])
        parts = [base.fingerprint, code_digest(), figures, self.own_paths.to_csv()]
        return hashlib.sha256(" ".join(parts).encode()).hexdigest()


def base_on(store: Store, vintage: str | None, as_of: date) -> PublishedForecast:
    """The base case to update: the one named, or else the newest that could exist on the day."""
    month = pd.Period(as_of, "M")
    if vintage is not None:
        candidates = [store.forecast(vintage)]
    else:
        store.forecast()  # says so if there is none
        candidates = list({one.vintage: one for one in store.forecasts(None, "base")}.values())
    for base in reversed(candidates):
        # With no workbook, a vintage is the month after the newest data, and so may lie ahead.
        ahead = base.vintage == month + 1 and Run.of(store, base).known().stored_workbook() is None
        if base.vintage <= month or ahead:
            return base
    raise OutlookError(
        f"{as_of} is before the outlook of {candidates[0].vintage}, so nothing had been published "
        "since. Give a later day with --as-of."
    )


def files_for(base: Run, as_of: date) -> list[InputFile]:
    """The stored files that may hold news. A later one still gives the readings of the time."""
    catalog, strict = base.definition.catalog, base.plan.strict
    vintage = pd.Period(base.vintage, "M")

    def may_hold_news(release: StoredRelease) -> bool:
        timely, source = release.record.released <= as_of, catalog.publishers.get(release.source)
        if release.source == OWN_TABLES:
            # A curve of the vintage's own month is newer than the workbook, whether or not the
            # base case has it. It already holds the move in spot prices, so must not be shifted.
            is_curve = release.vintage == vintage and not release.load().outlook.empty
            return timely and (release.vintage > vintage or is_curve)
        return bool(source and source.readings) and (timely or not strict)

    return [
        InputFile(
            name=release.file.name,
            sha256=release.file.sha256,
            source=release.source,
            released=str(release.record.released),
            late=release.record.released > as_of,
            part=release.record.part,
        )
        for release in worth_reading(in_precedence(base.store), catalog, as_of)
        if may_hold_news(release)
    ]


def news_in(files: list[InputFile], run: Run, base: Outlook, as_of: date) -> News:
    """The estimates and the paths that these files give on a day."""
    catalog = base.catalog
    releases = [stored.load() for stored in run.store.archive.planned(files)]
    if any(release.source in catalog.sources_of("degree_days") for release in releases):
        weights = catalog.sources_of("homes", "weights")
        releases += [one.load() for one in run.known().timely if one.source in weights]
    estimated = estimates_for(base, readings.readings_as_of(releases, catalog, base.vintage, as_of))
    paths = pd.DataFrame()
    for layer in user_tables.layers(releases, catalog, base.vintage):
        forecast = base.values.loc[base.months].dropna(axis="columns").columns
        # A curve may skip months, which lie on a line between those that it gives.
        paths = layer.outlook.interpolate(limit_area="inside").reindex(base.months)
        paths = paths[paths.columns.intersection(forecast)].dropna(axis="columns", how="all")
    is_new = any(
        not np.allclose(path.dropna(), base.values[code].reindex(path.dropna().index))
        for code, path in paths.items()
    )
    return News(estimated, paths if estimated or is_new else pd.DataFrame())
