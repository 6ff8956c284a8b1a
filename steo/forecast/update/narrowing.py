"""An update's draws: the model's, narrowed by as much as the readings have already shown."""

from collections.abc import Sequence

import numpy as np

from steo.forecast.bands import Drawn
from steo.forecast.bands.calibration import Floats
from steo.forecast.outlook import Outlook
from steo.forecast.update.estimates import Estimate
from steo.forecast.whatif.holds import is_given

# The draws of a season replay only some thirty stretches of the past. Among dozens of readings, one
# will explain about this share of any series by chance.
CHANCE = 0.3


def narrowed(draws: Drawn, estimates: Sequence[Estimate], outlook: Outlook) -> Drawn:
    """Each month of each series loses the share of its variance that one reading best explains."""
    months, column = outlook.months, {code: place for place, code in enumerate(draws.codes)}
    known = [one for one in estimates if one.code in column and one.month in months]
    if not draws.deviations.size or not known:
        return draws
    rows = months.get_indexer([one.month for one in known])  # type: ignore[arg-type]
    seen = draws.deviations[rows, [column[one.code] for one in known]]
    # An estimate's past errors flatter it as much as an equation's do.
    spreads = seen.std(axis=1) / outlook.definition.method.bands.widen
    told = _told(spreads, known) * _can_move(draws.codes, known, outlook)
    deviations, signals = draws.deviations.copy(), _standardised(seen)
    for month in deviations:
        shared = (_standardised(month) @ signals.T) ** 2
        explained = (told * np.clip((shared - CHANCE) / (1 - CHANCE), 0, 1)).max(axis=1)
        month *= np.sqrt(1 - explained)[:, None]
    return Drawn(draws.codes, deviations, draws.lost)


def _told(spreads: Floats, estimates: Sequence[Estimate]) -> Floats:
    """The share of its own month's variance that each estimate takes away."""
    errors, seen = np.array([(one.error, one.seen) for one in estimates]).T
    left = (errors / np.where(spreads > 0, spreads, np.inf)) ** 2
    told: Floats = np.where(np.isfinite(errors), np.maximum(1 - left, 0), seen)
    return told


def _can_move(codes: Sequence[str], estimates: Sequence[Estimate], outlook: Outlook) -> Floats:
    """Series by estimates. An assumption moves only with its own readings, and those of its kin."""
    leaders = np.array([outlook.catalog[code].follows or code for code in codes])
    given = np.array([is_given(outlook, code) for code in codes])
    read = [codes.index(one.code) for one in estimates]
    kin = (leaders[:, None] == leaders[read]) & given[read]
    return np.where(given[:, None], kin, 1.0)


def _standardised(table: Floats) -> Floats:
    """Rows whose products with one another are their correlations."""
    centred = table - table.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(centred, axis=1, keepdims=True)
    scaled: Floats = centred / np.where(lengths > 0, lengths, np.inf)
    return scaled
