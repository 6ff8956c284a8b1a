"""Vintages, horizons and monthly tables."""

import re

import numpy as np
import pandas as pd

from steo.errors import SteoError


def parse_month(text: str | pd.Period) -> pd.Period:
    """The month that a user wrote as YYYY-MM."""
    if not re.fullmatch(r"(19|20|21)\d\d-(0[1-9]|1[0-2])", str(text)):
        raise SteoError(f"{str(text)!r} is not a month. Write it as YYYY-MM, such as 2026-01.")
    return pd.Period(str(text), "M")


def ordinals(months: pd.Index) -> np.ndarray:
    """Months as whole numbers, for arithmetic that is quicker than pandas' own."""
    numbers: np.ndarray = months.asi8  # type: ignore[attr-defined]
    return numbers


def horizon(vintage: pd.Period) -> pd.PeriodIndex:
    """The months that a vintage forecasts: its own, through December of the next year."""
    return pd.period_range(vintage, f"{vintage.year + 1}-12", freq="M")


def spread_by_month(names: pd.Series, days: pd.Series, values: pd.Series) -> pd.DataFrame:
    """A column for each name and a row for each month, with no month skipped."""
    # `pivot` takes several times as long, and a run does this for a hundred workbooks.
    columns, distinct = pd.factorize(names)
    places, dates = pd.factorize(days)
    months = pd.DatetimeIndex(dates).to_numpy().astype("datetime64[M]").astype(int)[places]
    first, last = (months.min(), months.max()) if len(months) else (0, -1)
    dtype = float if values.dtype.kind in "fiu" else object
    cells = np.full((last - first + 1, len(distinct)), np.nan, dtype=dtype)
    cells[months - first, columns] = values.to_numpy(float) if dtype is float else _labels(values)
    index = pd.PeriodIndex.from_ordinals(np.arange(first, last + 1), freq="M")
    return pd.DataFrame(cells, index, pd.Index(distinct.tolist(), dtype=object), dtype=dtype)


def _labels(values: pd.Series) -> np.ndarray:
    """One Python object for each distinct value, and not one for each row."""
    positions, distinct = pd.factorize(values)
    return np.append(distinct.to_numpy(object), np.nan)[positions]


def overlaid(table: pd.DataFrame, where: np.ndarray, other: pd.DataFrame | str) -> pd.DataFrame:
    """`table.mask(where, other)` for tables of one shape, without pandas' pass for each column."""
    own = table.to_numpy()
    cells = np.where(where, np.asarray(other, dtype=own.dtype), own)
    return pd.DataFrame(cells, table.index, table.columns, dtype=cells.dtype)
