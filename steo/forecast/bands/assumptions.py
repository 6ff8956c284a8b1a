"""Draws of the assumptions, which no equation of the model would disturb."""

import numpy as np
import pandas as pd

from steo.forecast.bands.growth import can_grow, comparable
from steo.forecast.bands.resampling import Draws, Resampler, capped
from steo.forecast.outlook import Outlook

FEWEST_MONTHS = 24


def wandering_paths(outlook: Outlook, past: Resampler) -> dict[str, Draws]:
    """The weather, and the series that the method names with those that follow them."""
    values, given = outlook.values, set(outlook.model.exogenous)

    def path(code: str) -> Draws:
        return values.loc[outlook.months, code].to_numpy()[:, None]

    paths, wandering = {}, set(outlook.definition.method.bands.wandering)
    for code in given.intersection(outlook.catalog):
        if wandering & {code, outlook.catalog[code].follows}:
            known = values[code].loc[: outlook.vintage - 1]
            moves = known.where(known > 0).transform("log").diff()
            paths[code] = path(code) * np.exp(
                past.draw(capped(moves - moves.median())).cumsum(axis=0)
            )
    for normal, series in outlook.catalog.items():
        if series.normal and (code := series.normal.of) in given:
            paths[code] = np.maximum(path(code) + past.draw(values[code] - values[normal]), 0)
    return paths


def straying_paths(outlook: Outlook, codes: list[str], past: Resampler) -> dict[str, Draws]:
    """Each series off its path, as far and for as long as it has strayed from its own trend."""
    catalog, settings = outlook.catalog, outlook.definition.method.bands
    normal_of = {one.normal.of: code for code, one in catalog.items() if one.normal}
    known = outlook.values.loc[: outlook.vintage - 1]
    recent, ahead = known.tail(12 * settings.years + 1), outlook.values.loc[outlook.months]
    paths = {}
    for code in codes:
        series, path = catalog[code], ahead[code].to_numpy()[:, None]
        if code in normal_of and normal_of[code] in known:
            paths[code] = np.maximum(path + past.draw(known[code] - known[normal_of[code]]), 0)
            continue
        history = recent[code].to_numpy()
        history, footing = comparable(history) if can_grow(series) else (history, 0.0)
        history = history + footing
        seen = np.isfinite(history)
        if series.normal or seen.sum() < FEWEST_MONTHS or not np.ptp(history[seen]):
            continue
        in_logs = not series.signed and bool((history[seen] > 0).all())
        lasting = bool({code, series.follows} & set(settings.wandering))
        surprises, kept = _surprises(np.log(history) if in_logs else history, lasting=lasting)
        strays = past.draw(capped(pd.Series(surprises, recent.index[1:])))
        for month in range(1, len(strays)):
            strays[month] += kept * strays[month - 1]
        moved = (path + footing) * np.exp(strays) - footing if in_logs else path + strays
        paths[code] = moved if series.signed else np.maximum(moved, 0)
    return paths


def _surprises(history: np.ndarray, *, lasting: bool) -> tuple[np.ndarray, float]:
    """Each month's unforeseen move, and the share of a move that is still there a month later."""
    if lasting:
        moves = np.diff(history)
        return moves - np.nanmedian(moves), 1.0
    seen, age = np.isfinite(history), np.arange(len(history))
    terms = np.column_stack([age, age[:, None] % 12 == np.arange(12)])
    gaps = history - terms @ np.linalg.lstsq(terms[seen], history[seen])[0]
    found = np.nansum(gaps[1:] * gaps[:-1]) / max(np.nansum(gaps[:-1] ** 2), np.finfo(float).tiny)
    # Least squares finds too little persistence in a short sample, by about this much.
    kept = float(np.clip(found + (2 + 4 * found) / seen.sum(), 0, 1))
    return gaps[1:] - kept * gaps[:-1], kept
