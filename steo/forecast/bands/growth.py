"""Series that have grown from almost nothing, such as exports of liquefied gas.

An infant industry doubles and halves from month to month, and a grown one does not. So its early
years are left out of its errors, and the rest count only partly in proportion to its size.
"""

import numpy as np
from numpy.typing import NDArray

from steo.schemas.catalog import Series

Floats = NDArray[np.float64]

GROWN = 3  # times over, on some earlier year
FEWEST_MONTHS = 36  # that are kept however much it has grown


def can_grow(series: Series) -> bool:
    """Whether it is a quantity. A price that has tripled may well fall back."""
    return not series.signed and not series.unit_facts.price


def comparable(history: Floats) -> tuple[Floats, Floats]:
    """Months by series with their infancy blanked, and what to add to each before a logarithm."""
    if len(history) <= FEWEST_MONTHS:
        return history, np.zeros(history.shape[1:])
    years = np.lib.stride_tricks.sliding_window_view(history, 12, axis=0).mean(axis=-1)
    small = (years >= 0) & (years < years[-1] / GROWN)
    until_then = np.logical_or.accumulate(small[::-1], axis=0)[::-1]
    infant = np.zeros(history.shape, dtype=bool)
    infant[6 : 6 + len(years)], infant[:6] = until_then, until_then[0]  # by each year's middle
    infant[-FEWEST_MONTHS:] = False
    return np.where(infant, np.nan, history), np.where(until_then[0], years[-1], 0.0)
