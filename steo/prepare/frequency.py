"""Days, weeks, quarters and years as months, by the rules that EIA applies."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from steo.errors import SteoError, did_you_mean

Days = NDArray[np.datetime64]
Values = NDArray[np.float64]

WEEK = 7
LONGEST_INTERVAL = 3 * WEEK  # between two readings of a stock, for a month's end between them
_PREFERENCE = "MDWQA"
_MONTHS_IN = {"M": 1, "Q": 3, "A": 12}


class Readings(NamedTuple):
    """Observations as arrays, which are many times quicker to slice than a table."""

    days: Days
    values: Values
    frequencies: NDArray[np.str_]

    @classmethod
    def of(cls, observations: pd.DataFrame) -> "Readings":
        """From the columns of a release's table."""
        codes, names = pd.factorize(observations["frequency"])
        return cls(
            observations["period"].to_numpy().astype("datetime64[D]"),
            observations["value"].to_numpy(dtype=float),
            np.array(names.tolist(), dtype="U1")[codes],
        )

    def take(self, positions: NDArray[np.intp]) -> "Readings":
        """Some of the readings."""
        return Readings(self.days[positions], self.values[positions], self.frequencies[positions])


def to_monthly(readings: Readings, rule: str | None, months: pd.PeriodIndex) -> Values:
    """One series' value in each of a run of months, NaN where it has none.

    A published monthly figure beats one made from days, which beats one made from weeks.
    A quarter or a year gives its value to each of its months.
    """
    if rule is not None and rule not in RULES:
        raise SteoError(f"There is no monthly rule {rule}.{did_you_mean(rule, RULES)}")
    monthly = np.full(len(months), np.nan)
    # A price's figure for a week or a month is its mean, and says nothing of its close.
    for frequency in "D" if rule == "closing" else reversed(_PREFERENCE):
        chosen = np.flatnonzero((readings.frequencies == frequency) & ~np.isnan(readings.values))
        if len(chosen):
            days, values, _ = readings.take(chosen[np.argsort(readings.days[chosen])])
            convert = _repeated if frequency in _MONTHS_IN else RULES[rule or "mean"]
            found, figures = convert(days, values, frequency)
            rows = found.astype(int) - months[0].ordinal
            inside = (rows >= 0) & (rows < len(months))
            monthly[rows[inside]] = figures[inside]
    return monthly


def _repeated(days: Days, values: Values, frequency: str) -> tuple[Days, Values]:
    length = _MONTHS_IN[frequency]
    months = days.astype("datetime64[M]")[:, None] + np.arange(length)
    return months.ravel(), np.repeat(values, length)


def _mean(days: Days, values: Values, frequency: str) -> tuple[Days, Values]:
    """The mean of the readings dated in a month: of its Mondays, for retail prices."""
    months, position = np.unique(days.astype("datetime64[M]"), return_inverse=True)
    means = np.bincount(position, values) / np.bincount(position)
    if frequency == "W":
        before, after = days[0] - WEEK, days[-1] + WEEK
    else:
        before = np.busday_offset(days[0], -2, "forward")  # New Year's Day is no gap
        after = np.busday_offset(days[-1], 1, "backward")
    # The series may begin or end part of the way through a month.
    whole = (months > before.astype("datetime64[M]")) & (months < after.astype("datetime64[M]"))
    return months[whole], means[whole]


def _week_ending(days: Days, values: Values, frequency: str) -> tuple[Days, Values]:
    """Each figure is the average of the seven days to its date, and counts for each of them."""
    if frequency != "W":
        return _mean(days, values, frequency)
    covered = (days[:, None] - np.arange(WEEK)).ravel()
    months, position = np.unique(covered.astype("datetime64[M]"), return_inverse=True)
    counts = np.bincount(position)
    whole = counts >= (_last_days(months) - _last_days(months - 1)).astype(int)
    return months[whole], (np.bincount(position, np.repeat(values, WEEK)) / counts)[whole]


def _month_end(days: Days, values: Values, frequency: str) -> tuple[Days, Values]:
    """A straight line between the readings on either side of a month's last day.

    Until the next one is out, a reading in the month's last week stands for its end.
    """
    months = np.unique(days.astype("datetime64[M]"))
    ends, taken = _last_days(months).astype(int), days.astype(int)
    before = taken[np.searchsorted(taken, ends, side="right") - 1]
    after = taken[np.minimum(np.searchsorted(taken, ends), len(taken) - 1)]
    is_close = np.where(after >= ends, after - before <= LONGEST_INTERVAL, ends - before < WEEK)
    return months[is_close], np.interp(ends, taken, values)[is_close]


def _closing(days: Days, values: Values, frequency: str) -> tuple[Days, Values]:
    """Each month's last quote, if that is from its last week."""
    months = np.unique(days.astype("datetime64[M]"))
    ends = _last_days(months)
    last = np.searchsorted(days, ends, side="right") - 1
    is_close = (ends - days[last]).astype(int) < WEEK
    return months[is_close], values[last][is_close]


def _last_days(months: Days) -> Days:
    first_days: Days = (months + 1).astype("datetime64[D]")
    return first_days - np.timedelta64(1, "D")


RULES: dict[str, Callable[[Days, Values, str], tuple[Days, Values]]] = {
    "mean": _mean,
    "week_ending": _week_ending,
    "month_end": _month_end,
    "closing": _closing,
}
