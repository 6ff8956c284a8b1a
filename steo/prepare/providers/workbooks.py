"""Catalog series from STEO workbooks and exports, whose codes and units change over the years."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from steo.engine import Formula
from steo.prepare.layers import Layer, monthly_table
from steo.schemas.catalog import Catalog, Series
from steo.schemas.release import Release

ESTIMATED_MONTHS = 2  # EIA's last months of history are its own estimates


def layers(releases: Sequence[Release], catalog: Catalog, vintage: pd.Period) -> list[Layer]:
    """A layer for each release, newest first. Only the newest of a source offers its outlook."""
    found = []
    for source in catalog.sources_of("workbooks"):
        newest_first = [release for release in reversed(releases) if release.source == source]
        for release in newest_first:
            label = f"{source} {release.vintage}"
            history = history_of(release, catalog)
            if release.vintage < vintage:
                history, estimates = settled_and_estimated(release, catalog)
                found.append(Layer(source, f"{label} (estimate)", estimates, provisional=True))
            if release.vintage == newest_first[0].vintage:
                found.append(Layer(source, label, history, assumed_paths(release, catalog)))
            else:
                found.append(Layer(source, label, history))
    return found


@lru_cache(maxsize=400)
def history_of(release: Release, catalog: Catalog) -> pd.DataFrame:
    """A release's history as catalog series. Shared between callers, so never to be changed."""
    return in_catalog_terms(monthly_table(release.history), catalog, release.vintage)


@lru_cache(maxsize=400)
def settled_and_estimated(release: Release, catalog: Catalog) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A release's history, parted where EIA's own estimates begin."""
    history = history_of(release, catalog)
    settled = history.index < release.vintage - ESTIMATED_MONTHS
    return history[settled], history[~settled]


@lru_cache(maxsize=4)
def forecast_of(release: Release, catalog: Catalog) -> pd.DataFrame:
    """EIA's own forecast as catalog series: the benchmark, and no input to the model."""
    return history_and_forecast(release, catalog)[1]


def history_and_forecast(release: Release, catalog: Catalog) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A workbook's months as catalog series: those before its vintage, and the rest."""
    # They are worked out together, since a formula may look back a month.
    table = monthly_table(pd.concat([release.history, release.outlook]))
    series = in_catalog_terms(table, catalog, release.vintage)
    ahead = series.index >= release.vintage
    return series[~ahead], series[ahead].dropna(axis="columns", how="all")


def assumed_paths(release: Release, catalog: Catalog) -> pd.DataFrame:
    """The only part of EIA's forecast that the model may see: the declared assumptions."""
    forecast = forecast_of(release, catalog)
    return forecast[[code for code in forecast.columns if catalog[code].assumption]]


def in_catalog_terms(table: pd.DataFrame, catalog: Catalog, vintage: pd.Period) -> pd.DataFrame:
    """Catalog series from a monthly table of one vintage's own codes."""
    cells = table.to_numpy()
    column_of = {key: column for column, key in enumerate(table.columns)}
    month, chosen = str(vintage), dict[str, int | Formula]()
    for code, series in catalog.items():
        for text in formulas_at(series, month):
            if text in column_of:
                chosen[code] = column_of[text]
                break
            if text != code and (formula := Formula.parse(text)).series <= column_of.keys():
                chosen[code] = formula
                break
    formulas = [one for one in chosen.values() if isinstance(one, Formula)]
    worked_out = iter(Formula.evaluate_all(formulas, table) if formulas else ())
    found = [cells[:, one] if isinstance(one, int) else next(worked_out) for one in chosen.values()]
    values = np.array(found).T if found else np.empty((len(table), 0))
    values = np.where(np.isfinite(values), values, np.nan)
    return pd.DataFrame(values, table.index, pd.Index(list(chosen), dtype=object))


def formulas_at(series: Series, vintage: pd.Period | str) -> list[str]:
    """The workbook formulas of a series that apply to a vintage."""
    dated = map(_dated, series.workbook_formulas)
    return [text for text, first, last in dated if first <= str(vintage) <= last]


@cache
def _dated(entry: str) -> tuple[str, str, str]:
    """`FORMULA @ FIRST..LAST` as its three parts; either end, or the whole range, may be absent."""
    text, marker, span = entry.rpartition(" @ ")
    if not marker:
        return entry, "0000", "9999"
    first, dots, last = (part.strip() for part in span.partition(".."))
    return text.strip(), first or "0000", (last or "9999") if dots else first
