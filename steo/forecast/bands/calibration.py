"""Setting each series' draws against the errors that were known at the vintage.

Residuals flatter some equations, and others pile them up without end. A plain forecast of the same
series does neither, so its past errors are the yardstick. To the draws is then added what no
equation sees: the revision of the latest figures, and the drift of a series that is not observed.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from steo.forecast.bands.growth import Floats as Floats
from steo.forecast.bands.growth import can_grow, comparable
from steo.forecast.method import Calibration
from steo.forecast.outlook import Outlook
from steo.forecast.selection import MODELLED

FIRST_YEAR, SECOND_YEAR = (1, 4, 7, 11), (18,)  # the months ahead that stand for each
SHARE = 0.8  # of the errors, whose size is measured; the pandemic spoiled more than a tenth
FATTEST_TAIL = 1.5  # times what their median implies; beyond it lies a slump that lasted years
FEWEST_ERRORS = 12
# A normal error's 90% range, and the sizes that eight in ten and half of them stay within.
RANGE_90, SIZE_80, SIZE_50 = 3.29, 1.28, 0.674
MOST_SCALE = 10  # draws that are narrower still differ only in a few cases, which would explode
SIZE_OF_A_SLIP = 1e-9  # of a series' level; draws that differ by less differ by rounding


@dataclass(frozen=True)
class Yardstick:
    """Standard errors for each series, in its own unit. Blank where history is too short."""

    first_year: Floats
    second_year: Floats
    revision: Floats
    unobserved: NDArray[np.int64]  # months since its last observation


def calibrate(deviations: Floats, yardstick: Yardstick, rule: Calibration, seed: int) -> None:
    """Scale months by series by draws in place, and add each series' starting error."""
    draws = deviations.shape[2]
    edges = order_statistics(deviations, [int(0.05 * draws), int(0.95 * draws)])
    scales, start = factors((edges[..., 1] - edges[..., 0]) / RANGE_90, yardstick, rule)
    noise = np.random.default_rng(seed).standard_normal(deviations.shape[1:])
    for month, table in enumerate(deviations):
        table *= scales[month, :, None]
        table += start[month, :, None] * noise


def order_statistics(deviations: Floats, ranks: list[int]) -> Floats:
    """The draws of these ranks along the last axis, sorting one month at a time to save memory."""
    if deviations.ndim < 3:
        return np.sort(deviations, axis=-1)[..., ranks]
    found = np.empty((*deviations.shape[:-1], len(ranks)))
    for month, table in enumerate(deviations):
        found[month] = order_statistics(table, ranks)
    return found


def factors(spread: Floats, yardstick: Yardstick, rule: Calibration) -> tuple[Floats, Floats]:
    """By month and series: what multiplies its draws, and the standard error that is added."""
    ahead = np.arange(len(spread))[:, None]
    later = np.clip((ahead - 6) / 12, 0, 1)
    with np.errstate(all="ignore"):
        first = _scale(spread[:12].mean(axis=0), yardstick.first_year, rule)
        second = _scale(spread[-12:].mean(axis=0), yardstick.second_year, rule)
    # An error grows as the root of time, from the size that it had reached a year and a half on.
    years = np.minimum(yardstick.unobserved, rule.longest_drift) / SECOND_YEAR[0]
    drift = np.nan_to_num(yardstick.second_year) * np.sqrt(years)
    start = np.hypot(rule.revision * yardstick.revision, drift)
    return first + later * (second - first), np.broadcast_to(start, spread.shape)


def _scale(drawn: Floats, known: Floats, rule: Calibration) -> Floats:
    ratio = known / drawn
    scale = np.clip(ratio**rule.weight, rule.least * ratio, rule.most * ratio)
    return np.where((ratio > 0) & (ratio < 1 / SIZE_OF_A_SLIP), np.minimum(scale, MOST_SCALE), 1.0)


def yardstick_of(outlook: Outlook, codes: list[str]) -> Yardstick:
    """The errors of a plain forecast of each series, over its last years of observed history."""
    before = outlook.vintage - 1
    values = outlook.values.loc[:before, codes].to_numpy()
    modelled = outlook.sources.loc[:before].reindex(columns=codes).to_numpy() == MODELLED
    values = np.where(modelled, np.nan, values)
    unobserved = np.isfinite(values)[::-1].argmax(axis=0)
    length = 12 * outlook.definition.method.bands.years + 12
    rows = len(values) - unobserved - np.arange(length, 0, -1)[:, None]
    history = np.where(rows >= 0, np.take_along_axis(values, rows.clip(0), axis=0), np.nan)

    signed = np.array([outlook.catalog[code].signed for code in codes], dtype=bool)
    grows = np.array([can_grow(outlook.catalog[code]) for code in codes], dtype=bool)
    grown, footing = comparable(np.where(grows, history, np.nan))
    history = np.where(grows, grown + footing, history)
    in_logs = ~signed & ~(history <= 0).any(axis=0)
    path = outlook.values.loc[outlook.months, codes].to_numpy()
    level = np.where(in_logs, path.mean(axis=0) + footing, 1)
    adjusted, mean = _without_seasons(np.log(history, where=in_logs, out=history.copy()))
    # A series that keeps coming back to one level is never harder to forecast than by that level.
    errors = {
        ahead: level * np.fmin(_plain_error(adjusted, mean, ahead), _size(adjusted))
        for ahead in (*FIRST_YEAR, *SECOND_YEAR)
    }
    first, second = (np.mean([errors[h] for h in one], axis=0) for one in (FIRST_YEAR, SECOND_YEAR))
    # A revision matters only as far as the series' moves last.
    with np.errstate(all="ignore"):
        lasting = np.nan_to_num(1 - (errors[1] / second) ** 2, nan=1, neginf=0).clip(0, 1) ** 0.5
    revision = np.array([outlook.revisions.sizes.get(code, 0.0) for code in codes]) / SIZE_50
    return Yardstick(first, second, lasting * revision, unobserved)


def _without_seasons(history: Floats) -> tuple[Floats, Floats]:
    """Each series less its usual season, and its mean over the last twelve months."""
    mean = np.full(history.shape, np.nan)
    mean[11:] = np.lib.stride_tricks.sliding_window_view(history, 12, axis=0).mean(axis=2)
    by_year = (history - np.roll(mean, -6, axis=0)).reshape(-1, 12, history.shape[1])
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        seasons = np.nan_to_num(np.nanmedian(by_year, axis=0))
    return history - np.tile(seasons, (len(by_year), 1)), mean


def _plain_error(adjusted: Floats, mean: Floats, ahead: int) -> Floats:
    """The standard error of last month's level, or of last year's, whichever did better."""
    smaller: Floats = np.fmin(*(_size(adjusted[ahead:] - one[:-ahead]) for one in (adjusted, mean)))
    return smaller


def _size(errors: Floats) -> Floats:
    """Each column's standard error about its median, judged without its largest errors."""
    sizes = np.abs(errors - _quantile(errors, 0.5))
    wide, usual = _quantile(sizes, SHARE) / SIZE_80, _quantile(sizes, 0.5) / SIZE_50
    return np.clip(FATTEST_TAIL * usual, wide / 2, wide)


def _quantile(table: Floats, share: float) -> Floats:
    """Of each column, skipping blanks. numpy's own takes them one at a time."""
    counts = np.isfinite(table).sum(axis=0)
    found = np.sort(table, axis=0)[(share * counts).astype(int), np.arange(table.shape[1])]
    return np.where(counts >= FEWEST_ERRORS, found, np.nan)
