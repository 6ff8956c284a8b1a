"""Users' own tables as monthly history and as paths for assumptions."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from steo.prepare.frequency import Readings, to_monthly
from steo.prepare.layers import Layer, no_months
from steo.schemas.catalog import Catalog, Series
from steo.schemas.release import Release, Status
from steo.sources.files.document import Document
from steo.sources.user.user_releases import SOURCE, read_observations


def layers(releases: Sequence[Release], catalog: Catalog, vintage: pd.Period) -> list[Layer]:
    """One layer from all the user's tables. Where they overlap, the last given stands."""
    own = [release for release in releases if release.source == SOURCE]
    if not own:
        return []
    history, paths, withheld = no_months(), no_months(), no_months()
    for release in own:
        history = by_month(release.history, catalog).combine_first(history)
        paths = by_month(_path_rows(release, catalog, vintage), catalog).combine_first(paths)
        hidden = release.history[release.history["status"] == Status.WITHHELD]
        withheld = by_month(hidden.assign(value=1.0), catalog).combine_first(withheld)
    return [
        Layer(
            SOURCE,
            catalog.publishers[SOURCE].label,
            history=_every_month(history[history.index < vintage]),
            outlook=_every_month(paths[paths.index >= vintage]),
            withheld=withheld.notna(),
        )
    ]


def read_monthly_table(path: Path, catalog: Catalog, series: str | None = None) -> pd.DataFrame:
    """Every value in a user's table, past or future: a row a month and a column a series.

    `series` is taken as the series of a table that names none.
    """
    return _every_month(by_month(read_observations(Document(path), catalog, series), catalog))


def _path_rows(release: Release, catalog: Catalog, vintage: pd.Period) -> pd.DataFrame:
    rows = release.outlook
    rows = rows[rows["key"].isin([code for code, series in catalog.items() if series.assumption])]
    # An unmarked run of past values that began before the vintage is what happened next.
    begins = rows.groupby("key")["period"].transform("min")
    return rows[(rows["status"] == Status.ESTIMATED) | (begins >= vintage.start_time)]


def by_month(observations: pd.DataFrame, catalog: Catalog) -> pd.DataFrame:
    """A user's observations with a column a series, and a row for each month that has any."""
    columns = {
        code: _series_by_month(rows, catalog[str(code)])
        for code, rows in observations.groupby("key")
        if code in catalog
    }
    return pd.DataFrame(columns) if columns else no_months()


def _series_by_month(rows: pd.DataFrame, series: Series) -> pd.Series:
    # A total, such as degree days, is shared among months or gathered from days.
    if series.average == "sum":
        days = rows["period"].dt.days_in_month
        per_month = rows["frequency"].map({"W": 1 / 7, "D": 1.0}) * days
        shares = rows["frequency"].map({"M": 1.0, "Q": 1 / 3, "A": 1 / 12})
        rows = rows.assign(value=rows["value"] * per_month.fillna(shares))
    rule = series.monthly or ("month_end" if series.average == "last" else None)
    if rule == "closing" and rows["frequency"].ne("D").any():
        rule = "month_end"  # a user who names a closing price by month means what it says
    months = pd.period_range(rows["period"].min(), f"{rows['period'].max().year}-12", freq="M")
    return pd.Series(to_monthly(Readings.of(rows), rule, months), months).dropna()


def _every_month(table: pd.DataFrame) -> pd.DataFrame:
    if table.empty:
        return no_months()
    return table.reindex(pd.period_range(table.index.min(), table.index.max(), freq="M"))
