"""How a workbook's last two months, which are EIA's estimates, were revised in the known past."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
from pydantic import BaseModel

from steo.prepare.history import History
from steo.prepare.layers import Layer
from steo.prepare.providers.workbooks import ESTIMATED_MONTHS
from steo.prepare.rules import Values
from steo.prepare.seasonal import ADJUSTED

HALF_LIFE = 36  # months after which a past revision counts half as much
DOUBT = 4  # imagined estimates that were never revised, which shrink what a few real ones teach
CAP = 3  # times the median size; beyond it lie changes of definition, and 2020
REDEFINED = 0.2  # a figure that was a year old, and has since moved by this share, was redefined
SETTLED_MONTHS = 6  # that give the growth which an estimate is set against


class Revisions(BaseModel):
    """What earlier workbooks teach about this one's estimates."""

    corrections: dict[str, dict[str, float]] = {}
    """By series and month: the figure that is expected in the end, over the estimate."""
    sizes: dict[str, float] = {}
    """The median size of a series' revisions, in its own unit."""

    def corrected(self, values: pd.DataFrame) -> pd.DataFrame:
        """`values`, with each estimate moved by its expected revision."""
        values = values.copy()
        for code, ratios in self.corrections.items():
            months = pd.PeriodIndex(list(ratios), freq="M")
            for name in values.columns.intersection([code, code + ADJUSTED]):
                values.loc[months, name] *= list(ratios.values())
        return values


def learn_revisions(history: History, codes: Collection[str]) -> Revisions:
    """The size of every series' revisions, and a correction for each of `codes`."""
    earlier = list(_earlier_workbooks(history))
    if not earlier:
        return Revisions()
    settled = history.values.loc[: history.vintage - ESTIMATED_MONTHS - 1]
    sizes = _sizes(settled, earlier)
    newest = next(
        (layer for layer in history.layers if _gives_estimates(layer, history, earlier)), None
    )
    corrections = dict(_corrections(newest, codes, history, earlier)) if newest else {}
    return Revisions(corrections=corrections, sizes={str(c): float(s) for c, s in sizes.items()})


def _sizes(settled: pd.DataFrame, earlier: list[tuple[Layer, Layer]]) -> pd.Series:
    """The median revision of each series, leaving out those that were changes of definition."""
    estimates = pd.concat([estimated.history for _, estimated in earlier])
    year_before = pd.concat([old.history.reindex(new.history.index - 12) for old, new in earlier])
    was = year_before.reindex(columns=estimates.columns)
    now = settled.reindex_like(was).to_numpy()
    redefined = np.abs(now - was.to_numpy()) > REDEFINED * np.abs(now)
    return (settled.reindex_like(estimates) - estimates).abs().mask(redefined).median().dropna()


def _earlier_workbooks(history: History) -> Iterator[tuple[Layer, Layer]]:
    """Each one's settled months and its estimates."""
    by_label = {layer.label: layer for layer in history.layers}
    for layer in history.layers:
        settled = by_label.get(layer.label.rpartition(" ")[0])
        if layer.provisional and settled and len(layer.history) == ESTIMATED_MONTHS:
            yield settled, layer


def _gives_estimates(layer: Layer, history: History, earlier: list[tuple[Layer, Layer]]) -> bool:
    """Whether it is the workbook of the vintage itself."""
    reaches = len(layer.history) > 0 and layer.history.index[-1] == history.vintage - 1
    return reaches and any(layer.source == settled.source for settled, _ in earlier)


def _corrections(
    newest: Layer, codes: Collection[str], history: History, earlier: list[tuple[Layer, Layer]]
) -> Iterator[tuple[str, dict[str, float]]]:
    """For the months in which the history still rests on the newest workbook's estimates."""
    settled = history.values.loc[: history.vintage - ESTIMATED_MONTHS - 1]
    for code in sorted(set(codes) & set(newest.history.columns)):
        ratios = _correction(newest.history[code], settled[code], earlier, history.vintage)
        in_use = history.sources[code].reindex(ratios.index) == newest.label
        if len(ratios := ratios[in_use].dropna()):
            yield code, {str(month): float(ratio) for month, ratio in ratios.items()}


def _correction(
    newest: pd.Series, settled: pd.Series, earlier: list[tuple[Layer, Layer]], vintage: pd.Period
) -> pd.Series:
    """A regression of past revisions on a constant, and on how far each estimate stood out."""
    code, rows = newest.name, []
    outcomes = dict(zip(settled.index, settled.to_numpy(), strict=True))
    with np.errstate(all="ignore"):
        for before, estimated in earlier:
            # Two exports of one month share a label, and may hold different tables.
            if code in estimated.history and code in before.history:
                figures = estimated.history[code]
                whole = np.concatenate([before.history[code], figures])
                for month, figure, jump in zip(figures.index, figures, _jumps(whole), strict=True):
                    revision = np.log(outcomes.get(month, np.nan) / figure)
                    rows.append((revision, jump, vintage.ordinal - month.ordinal))
        now = _jumps(newest.to_numpy())
    table = np.reshape(rows, (-1, 3))
    revisions, jumps, ages = table[np.isfinite(table).all(axis=1)].T
    months = newest.index[-ESTIMATED_MONTHS:]
    if not len(revisions) or not (usual := np.median(np.abs(jumps))):
        return pd.Series(np.nan, months)
    limit = CAP * np.median(np.abs(revisions))

    def terms(jump: Values) -> Values:
        return np.column_stack([np.ones(len(jump)), 2 * np.clip(jump / usual / CAP, -1, 1)])

    weighted = terms(jumps).T * 0.5 ** (ages / HALF_LIFE)
    slopes = np.linalg.solve(
        weighted @ terms(jumps) + DOUBT * np.eye(2), weighted @ revisions.clip(-limit, limit)
    )
    return pd.Series(np.exp(terms(now) @ slopes), months)


def _jumps(values: Values) -> Values:
    """The estimates' growth on the year, less that of the settled months before them."""
    needed = ESTIMATED_MONTHS + SETTLED_MONTHS
    if len(values) < needed + 12:
        return np.full(ESTIMATED_MONTHS, np.nan)
    growth = np.log(values[-needed:] / values[-needed - 12 : -12])
    jumps: Values = growth[SETTLED_MONTHS:] - np.median(growth[:SETTLED_MONTHS])
    return jumps
