"""A what-if that was solved in memory and is not published."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from steo.forecast.outlook import Outlook
from steo.forecast.table import forecast_table
from steo.forecast.whatif import solving
from steo.forecast.whatif.scenario import Scenario, scenario_from
from steo.forecast.whatif.scenario_files import Source, load_scenario
from steo.interface.forecast import Forecast
from steo.interface.scenario_text import as_toml
from steo.pipeline.spellings import frequency_from
from steo.pipeline.what_ifs import EIA_LABEL
from steo.report.pages.changes import changes
from steo.report.spreads import Spreads
from steo.schemas.catalog import Catalog

if TYPE_CHECKING:
    from steo.analysis.causes import Causes
    from steo.interface.published import Published

NO_MOVE = 1e-6  # of a series' size


@dataclass(eq=False, repr=False)
class WhatIf(Forecast):
    """Its rows and plots have its baseline beside it."""

    origin: "Published"
    definition: Scenario
    solved: solving.WhatIf

    def __post_init__(self) -> None:
        self.store, self.vintage = self.origin.store, self.origin.vintage
        self.scenario = self.definition.name

    def __str__(self) -> str:
        name = f"{self.vintage} {self.scenario}, not published"
        return f"{name} ({self.label})" if self.label else name

    @property
    def catalog(self) -> Catalog:
        return self.outlook.catalog

    @property
    def codes(self) -> Collection[str]:
        return self.origin.codes

    @property
    def label(self) -> str:
        synthetic = "SYNTHETIC" if self.origin.manifest.synthetic else ""
        on_eia = EIA_LABEL if self.definition.baseline == "eia" else ""
        return ", ".join(filter(None, [synthetic, on_eia]))

    @property
    def notes(self) -> list[str]:
        if unmatched := ", ".join(self.solved.unmatched):
            return [*self.solved.notes, f"These could not follow EIA's outlook: {unmatched}."]
        return list(self.solved.notes)

    @property
    def outlook(self) -> Outlook:
        return self.solved.outlook

    @property
    def spreads(self) -> Spreads:
        return self.origin.spreads

    @property
    def changes(self) -> list[str]:
        """What the scenario does, in words."""
        made = changes(self.definition.as_fields(), self.catalog)
        return [f"{one.label} ({one.code}): {one.what}, {one.when}." for one in made]

    @property
    def headlines(self) -> list[str]:
        named = [move.series for move in (*self.definition.change, *self.definition.target)]
        return list(dict.fromkeys([*named, *super().headlines]))

    def what_if(self, scenario: Source) -> "WhatIf":
        return solve_on(self.origin, scenario, self.definition)

    def effect(self, *codes: str, freq: str = "M") -> pd.DataFrame:
        """The what-if less its baseline over the horizon, with a column a series."""
        chosen = self.select(codes, freq, str(self.vintage))
        gaps = chosen.columns["value"] - chosen.columns["baseline"]
        return replace(chosen, columns={"value": gaps}).wide(eia=False, bands=False)

    @cached_property
    def moved(self) -> pd.Series:
        """Each series that moved, by its largest change as a share of its mean size."""
        months, before = len(self.outlook.months), self.solved.baseline.values
        old = before.to_numpy()[-months:]
        gaps = self.outlook.values.reindex(columns=before.columns).to_numpy()[-months:] - old
        largest = gaps[np.abs(np.nan_to_num(gaps)).argmax(axis=0), np.arange(gaps.shape[1])]
        shares = largest / np.maximum(np.abs(old).mean(axis=0), NO_MOVE)
        found = {
            code: share
            for code, share in zip(before.columns, shares.tolist(), strict=True)
            if abs(share) > NO_MOVE and code in self.codes
        }
        return pd.Series(found, dtype=float, name="share").sort_values(key=abs, ascending=False)

    def why(self, code: str, freq: str = "Q") -> "Causes":
        """Why a series differs from its baseline, input by input, and which change led to it."""
        from steo.analysis.causes import causes

        changed = {move.series for move in self.definition.change}
        changed |= {target.using for target in self.definition.target}
        with self.store.solving:
            pair = self.outlook, self.solved.baseline
            return causes(*pair, self.find([code])[0], changed, frequency_from(freq))

    def to_toml(self) -> str:
        """A scenario file that gives this what-if again."""
        return as_toml(self.definition, self.catalog)

    def publish(self, name: str | None = None) -> "Published":
        """Publish it on its vintage's newest run, with a report and a workbook."""
        fields = self.definition.as_fields() | ({"name": name} if name else {})
        return self.store.publish(fields, str(self.vintage))

    def _monthly(self, codes: Sequence[str]) -> pd.DataFrame:
        with self.store.solving:
            few = replace(self.outlook, values=self.outlook.values[list(codes)])
            return forecast_table(few, self.solved.bands)

    def _comparisons(self, codes: Sequence[str]) -> dict[str, pd.DataFrame]:
        with self.store.solving:
            baseline = self.solved.baseline.values[list(codes)]
        return {"eia": self.origin.eia(codes), "baseline": baseline}


def solve_on(origin: "Published", source: Source, earlier: Scenario | None) -> WhatIf:
    """A scenario on a published forecast's run, after the changes of any `earlier` one."""
    scenario = load_scenario(source, origin.catalog)
    if earlier is not None:
        scenario = _stacked(earlier, scenario)
    elif "baseline" not in scenario.model_fields_set:
        scenario = scenario.model_copy(update={"baseline": origin.own_baseline})
    origin = origin.holder_of(scenario)
    start = origin.start_of_what_ifs(scenario.baseline)
    with origin.store.solving:
        solved = solving.solve_what_if(start.baseline, start.bands, scenario)
    notes = [*origin.warnings(), *solved.notes]
    return WhatIf(origin, scenario, replace(solved, unmatched=start.unmatched, notes=notes))


def _stacked(earlier: Scenario, later: Scenario) -> Scenario:
    first, second = earlier.as_fields(), later.as_fields()
    moves = {key: [*first.get(key, ()), *second.get(key, ())] for key in ("change", "target")}
    description = f"{earlier.description} {later.description}".strip()
    name = f"{earlier.name}+{later.name}"[-64:].lstrip("._+-")
    fields = first | second | moves | {"name": name, "description": description}
    return scenario_from(fields, "the scenario")
