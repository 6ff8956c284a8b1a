"""Forecast bands: the quantiles of many draws of the whole model, around the published path."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from steo.forecast.bands.calibration import Floats, calibrate, order_statistics, yardstick_of
from steo.forecast.bands.draws import simulated
from steo.forecast.bands.resampling import CAP, Draws, Resampler
from steo.forecast.outlook import Outlook
from steo.storage.forecasts import BANDS

__all__ = ["CAP", "Drawn", "Draws", "Resampler", "drawn", "forecast_bands", "offsets"]


@dataclass(frozen=True, eq=False)
class Drawn:
    """How far each draw lies from the published path, as months by `codes` by draws."""

    codes: list[str]
    deviations: Floats
    lost: int = 0  # the draws that were left out, because some equation failed in them

    def edges(self, outlook: Outlook) -> dict[str, pd.DataFrame]:
        """A table for each of p05, p25, p75 and p95, with a column for each series."""
        if not self.deviations.size:
            return {}
        # Centred on the published path, which a limit can set off from the draws' middle.
        point = outlook.values.loc[outlook.months, self.codes].to_numpy()
        lowest = [-np.inf if outlook.catalog[code].signed else 0.0 for code in self.codes]
        floor = np.minimum(point, lowest)
        return {
            band: pd.DataFrame(np.maximum(point + offset, floor), outlook.months, self.codes)
            for band, offset in offsets(self.deviations).items()
        }


def forecast_bands(outlook: Outlook) -> dict[str, pd.DataFrame]:
    """A table for each of p05, p25, p75 and p95, with a column for each uncertain series."""
    return drawn(outlook).edges(outlook)


def drawn(outlook: Outlook) -> Drawn:
    """The draws behind an outlook's bands, less any in which some equation failed."""
    settings = outlook.definition.method.bands
    found = simulated(outlook) if settings.draws else {}
    if not found:
        return Drawn([], np.empty((0, 0, 0)))
    codes, draws = list(found), np.stack(list(found.values()), axis=1)
    if not (whole := np.isfinite(draws).all(axis=(0, 1))).all():
        draws = np.ascontiguousarray(draws[:, :, whole])
    if draws.size:
        # Not from their mean, which one runaway draw would swamp.
        draws -= outlook.values.loc[outlook.months, codes].to_numpy()[:, :, None]
        if rule := settings.calibration:
            calibrate(draws, yardstick_of(outlook, codes), rule, settings.seed)
            draws *= np.where(np.isin(codes, list(outlook.given)), rule.assumed, 1)[:, None]
    draws *= settings.widen  # in place, like the rest: a copy is a hundred megabytes
    return Drawn(codes, draws, int((~whole).sum()))


def offsets(deviations: Floats) -> dict[str, Floats]:
    """Each band's quantile less the median, over the last axis."""
    shares = np.array([0.5, *BANDS.values()])
    below, between = np.divmod(shares * (deviations.shape[-1] - 1), 1)
    ranks = np.concatenate([below, below + (between > 0)]).astype(int).tolist()
    low, high = np.split(order_statistics(deviations, ranks), 2, axis=-1)
    median, *quantiles = np.moveaxis(low + between * (high - low), -1, 0)
    return {band: quantile - median for band, quantile in zip(BANDS, quantiles, strict=True)}
