"""The table that the model is estimated and solved on."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from steo.engine import Equation
from steo.forecast.definition import Definition
from steo.forecast.paths import own_paths
from steo.prepare import seasonal
from steo.prepare.assumptions import with_assumptions
from steo.prepare.history import History
from steo.prepare.revisions import Revisions, learn_revisions
from steo.schemas.months import overlaid

DERIVED = "derived"
DEEPEST_CHAIN = 12  # identities that build on one another


@dataclass(frozen=True, eq=False)
class Dataset:
    """History, assumed paths and seasonal series, through the horizon."""

    vintage: pd.Period
    values: pd.DataFrame
    sources: pd.DataFrame
    additive: frozenset[str]  # the series whose seasonal factor is added, not multiplied
    revisions: Revisions = field(default_factory=Revisions)

    def changed_past(self, other: pd.DataFrame) -> set[str]:
        """The series in which another table differs before the vintage."""
        ours, theirs = (one.loc[: self.vintage - 1] for one in self.values.align(other))
        same = (ours.to_numpy() == theirs.to_numpy()) | (ours.isna() & theirs.isna()).to_numpy()
        return set(ours.columns[~same.all(axis=0)])


def build_dataset(history: History, definition: Definition, like: Dataset | None = None) -> Dataset:
    """Add to history the assumptions, what identities imply, and the X-11 series.

    `like` is another outlook's dataset of the same vintage and inputs, whose work is used again.
    """
    vintage, catalog = history.vintage, definition.catalog
    revisions = like.revisions if like else _revisions(history, definition)

    def own(values: pd.DataFrame) -> pd.DataFrame:
        return own_paths(revisions.corrected(values), definition, vintage)

    inputs = with_assumptions(history, catalog, own if definition.paths else None)
    values = _with_identities(inputs.values, definition, vintage, new=set(inputs.values.columns))
    codes, rule = definition.seasonal_series(), definition.method.seasons
    known = _factors_of(like, values) if like else {}
    adjusted = seasonal.adjust(values, codes, catalog, vintage, rule.months, rule.filter, known)
    new = set(adjusted.values.columns)
    values = _with_identities(values.join(adjusted.values), definition, vintage, new)
    derived = values.notna() & inputs.values.reindex(columns=values.columns).isna()
    sources = inputs.sources.reindex(columns=values.columns)
    sources = overlaid(sources, derived.to_numpy(), DERIVED)
    sources = overlaid(sources, values.columns.isin(new), "X-11")
    return Dataset(vintage, values, sources, adjusted.additive, revisions)


def _revisions(history: History, definition: Definition) -> Revisions:
    rule = definition.method.revisions
    return learn_revisions(history, rule.corrected) if rule else Revisions()


def _factors_of(like: Dataset, values: pd.DataFrame) -> dict[str, pd.Series]:
    names = {
        code: code + seasonal.FACTOR for code in set(values.columns) - like.changed_past(values)
    }
    return {code: like.values[name] for code, name in names.items() if name in like.values}


def _with_identities(
    values: pd.DataFrame, definition: Definition, vintage: pd.Period, new: set[str]
) -> pd.DataFrame:
    """Fill the blank history of series that identities define, as far as `new` series allow."""
    identities = [
        equation
        for alternatives in definition.alternatives.values()
        for equation in alternatives
        if equation.is_identity and alternatives[0].is_identity
    ]
    columns = dict(zip(values.columns, values.to_numpy().T, strict=True))
    past = np.asarray(values.index < vintage)
    new = set(new)
    # First choices are exhausted before a fallback may fill anything.
    first_choices = [one for one in identities if not one.fallback_reason]
    fallbacks = [one for one in identities if one.fallback_reason]
    for starters, followers in ((first_choices, first_choices), (fallbacks, identities)):
        pending = [one for one in starters if not one.inputs or new & one.inputs.keys()]
        for _ in range(DEEPEST_CHAIN):
            gained = {one.variable for one in pending if _fill(one, columns, values.index, past)}
            pending = [one for one in followers if gained & one.inputs.keys()]
            new |= gained
    return pd.DataFrame(np.column_stack(list(columns.values())), values.index, list(columns))


def _fill(
    identity: Equation, columns: dict[str, np.ndarray], months: pd.Index, past: np.ndarray
) -> bool:
    """Fill one series' blanks where its identity has a value, and say whether it gained."""
    blank = np.full(len(months), np.nan)
    wanted = past & np.isnan(columns.get(identity.variable, blank))
    if not wanted.any():
        return False
    read = {name: columns.get(name, blank) for name in (identity.variable, *identity.inputs)}
    cells = np.array(list(read.values())).T
    table = pd.DataFrame(cells, months, pd.Index(read, dtype=object), copy=False)
    implied = identity.evaluate(table).to_numpy()
    gained = wanted & np.isfinite(implied)
    columns[identity.variable] = np.where(gained, implied, read[identity.variable])
    return bool(gained.any())
