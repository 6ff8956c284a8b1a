"""Published forecasts: numbered folders that never change."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from steo.errors import StoreError
from steo.schemas.manifest import Manifest
from steo.schemas.months import spread_by_month
from steo.storage.files import damaged, read_json, read_table

BANDS = {"p05": 0.05, "p25": 0.25, "p75": 0.75, "p95": 0.95}

FORECAST = pa.schema(
    [
        ("series", pa.string()),
        ("period", pa.date32()),
        ("value", pa.float64()),
        ("unit", pa.string()),
        ("kind", pa.string()),
        *[(band, pa.float64()) for band in BANDS],
        ("source", pa.string()),
    ]
)
COEFFICIENTS = pa.schema(
    [
        ("module", pa.string()),
        ("equation", pa.string()),
        ("term", pa.string()),
        ("coefficient", pa.float64()),
        ("std_error", pa.float64()),
    ]
)

MODELLED = "modelled"
"""The source of a past month that nobody observed, and that the model's equations filled in."""
NOT_OBSERVED = (MODELLED, "interpolated", "rule of thumb")
FROM_READINGS = "readings:"
"""How the source of a month begins if an update estimated it from weekly or daily figures."""


def is_modelled(table: pd.DataFrame) -> pd.Series:
    """Which rows of a forecast's table are past months that were worked out, and not observed."""
    if "source" not in table:
        return pd.Series(False, table.index)
    positions, sources = pd.factorize(table["source"].fillna(""))
    worked_out = np.array([str(source).startswith(NOT_OBSERVED) for source in sources], bool)
    return (table["kind"] == "history") & worked_out[positions]


def shown_kinds(table: pd.DataFrame) -> pd.Series:
    """The table's `kind` as people are shown it, with `modelled` told apart from `history`."""
    return table["kind"].mask(is_modelled(table), MODELLED)


def checked_scenario_name(name: str) -> str:
    """`name`, provided that it can be nothing but one folder inside the store."""
    if not re.fullmatch(r"[A-Za-z0-9]([A-Za-z0-9._+-]{0,62}[A-Za-z0-9])?", name):
        raise StoreError(
            f"{name!r} cannot name a scenario. Use up to 64 letters, digits, dots, dashes and "
            "underscores, with a letter or a digit at each end."
        )
    return name


@dataclass(frozen=True)
class PublishedForecast:
    """The folder `forecasts/<vintage>/<scenario>/v<N>/`."""

    folder: Path

    @property
    def vintage(self) -> pd.Period:
        """The month for which it was made."""
        return pd.Period(self.folder.parents[1].name, "M")

    @property
    def scenario(self) -> str:
        """Its scenario's name."""
        return self.folder.parent.name

    @property
    def version(self) -> int:
        """Its number among the forecasts of its vintage and scenario, from 1."""
        return int(self.folder.name[1:])

    @property
    def report(self) -> Path:
        """The path of its HTML report."""
        return self.folder / "report.html"

    @cached_property
    def manifest(self) -> Manifest:
        """How it was made."""
        return read_json(Manifest, self.folder / "manifest.json")

    def table(self) -> pd.DataFrame:
        """`forecast.parquet`, just as `pandas.read_parquet` gives it."""
        return read_table(self.folder / "forecast.parquet")

    def values(self) -> pd.DataFrame:
        """History and forecast with a column a series, on a monthly `PeriodIndex`."""
        return read_values(self.folder / "forecast.parquet")

    def damage(self) -> list[Path]:
        """Its files that are not as they were published."""
        try:
            return damaged(self.folder, self.manifest.files)
        except StoreError:
            return [self.folder / "manifest.json"]


def read_values(path: Path) -> pd.DataFrame:
    """The `value` of a stored table of series and periods, with a column a series."""
    return by_month(read_table(path, ["series"], ["series", "period", "value"]))


def by_month(table: pd.DataFrame, column: str = "value") -> pd.DataFrame:
    """One column of a table of `series` and `period`, with a column a series and a row a month."""
    return spread_by_month(table["series"], table["period"], table[column])


def as_rows(**tables: pd.DataFrame) -> pd.DataFrame:
    """The reverse of `by_month`: a row wherever the first table has a value."""
    first = next(iter(tables.values()))
    series, months = first.notna().to_numpy().T.nonzero()
    rows = {
        "series": first.columns.astype("str")[series],
        "period": pd.PeriodIndex(first.index, freq="M").to_timestamp()[months],
    }
    cells = {
        name: table.reindex(index=first.index, columns=first.columns).to_numpy()[months, series]
        for name, table in tables.items()
    }
    columns = {name: _as_text(one) if one.dtype == object else one for name, one in cells.items()}
    return pd.DataFrame(rows | columns, copy=False)


def _as_text(cells: np.ndarray) -> pd.api.extensions.ExtensionArray:
    """A few labels repeat many times, so each is converted once."""
    positions, labels = pd.factorize(cells)
    return pd.array(labels, dtype="str").take(positions, allow_fill=True)
