"""A published forecast, read once and then kept in memory."""

from collections.abc import Collection, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from steo.forecast.outlook import Outlook
from steo.forecast.whatif.scenario import BASELINES, Scenario, scenario_from
from steo.forecast.whatif.scenario_files import Source
from steo.interface.forecast import Forecast
from steo.interface.what_if import WhatIf, solve_on
from steo.pipeline import what_ifs
from steo.pipeline.run import Run
from steo.pipeline.run_files import load_spreads
from steo.prepare.providers.workbooks import forecast_of
from steo.report.spreads import Spreads
from steo.schemas.catalog import Catalog
from steo.schemas.manifest import Manifest
from steo.storage.forecasts import PublishedForecast

if TYPE_CHECKING:
    from steo.forecast.whatif import solving
    from steo.interface.store import OpenStore


class Published(Forecast):
    """One version of one scenario of one vintage."""

    def __init__(self, store: "OpenStore", stored: PublishedForecast) -> None:
        self.store, self.stored = store, stored
        self.vintage, self.scenario, self.version = stored.vintage, stored.scenario, stored.version
        self._outlook: Outlook | None = None
        self._starts: dict[str, solving.WhatIf] = {}

    def __str__(self) -> str:
        name = f"{self.vintage} {self.scenario} v{self.version}"
        return f"{name} ({self.label})" if self.label else name

    @property
    def manifest(self) -> Manifest:
        """How it was made."""
        return self.stored.manifest

    @property
    def report(self) -> Path:
        """The path of its HTML report."""
        return self.stored.report

    @cached_property
    def catalog(self) -> Catalog:
        return self._run.definition.catalog

    @property
    def codes(self) -> Collection[str]:
        return self._rows_of.keys()

    @property
    def label(self) -> str:
        return self.manifest.label

    @property
    def notes(self) -> list[str]:
        return list(self.manifest.notes)

    @property
    def outlook(self) -> Outlook:
        with self.store.solving:
            if self._outlook is None:
                self._outlook = what_ifs.outlook_of(self.store.files, self.stored)
            return self._outlook

    @property
    def baselines(self) -> list[str]:
        """What a scenario of its vintage can start from."""
        published = [name for name in BASELINES if self.store.files.outlooks(self.vintage, name)]
        at_hand = {"model", *(["eia"] if self._eia[1] else []), *published}
        return [name for name in BASELINES if name in at_hand]

    @cached_property
    def spreads(self) -> Spreads:
        return load_spreads(self._run)

    def what_if(self, scenario: Source) -> WhatIf:
        return solve_on(self, scenario, what_ifs.scenario_of(self.manifest))

    @cached_property
    def own_baseline(self) -> str:
        """The baseline that its run is: `model`, `independent` or `update`."""
        name = self._run.scenario
        return name if name in BASELINES else "model"

    def holder_of(self, scenario: Scenario) -> "Published":
        """The forecast whose run a scenario starts from, which is this one if it can be."""
        if self.own_baseline == ("model" if scenario.baseline == "eia" else scenario.baseline):
            return self
        start = what_ifs.start_of(self.store.files, str(self.vintage), scenario)
        return self.store.forecast(start.vintage, start.scenario, start.version)

    def warnings(self) -> list[str]:
        """What anyone who starts a what-if from its run should know."""
        return list(what_ifs.behind_the_base_case(self._run))

    def start_of_what_ifs(self, baseline: str) -> "solving.WhatIf":
        """A baseline of its run with no change made to it. It is solved once, for all what-ifs."""
        with self.store.solving:
            if baseline not in self._starts:
                unchanged = scenario_from({"name": baseline, "baseline": baseline}, "")
                self._starts[baseline] = what_ifs.solve_scenario(self._run, unchanged)
            return self._starts[baseline]

    def eia(self, codes: Sequence[str]) -> pd.DataFrame:
        """EIA's forecast of the same month, for those of these series that it has."""
        months, paths = self._eia
        return pd.DataFrame({code: paths[code] for code in codes if code in paths}, months.copy())

    def _monthly(self, codes: Sequence[str]) -> pd.DataFrame:
        return self._table.take(np.concatenate([self._rows_of[code] for code in codes]))

    def _comparisons(self, codes: Sequence[str]) -> dict[str, pd.DataFrame]:
        return {"eia": self.eia(codes)}

    @cached_property
    def _run(self) -> Run:
        return Run.of(self.store.files, self.stored)

    @cached_property
    def _table(self) -> pd.DataFrame:
        table = self.stored.table()
        return table.assign(period=pd.to_datetime(table["period"]))

    @cached_property
    def _rows_of(self) -> dict[str, np.ndarray]:
        found = self._table.groupby("series").indices
        return {code: np.asarray(found[code]) for code in self.catalog if code in found}

    @cached_property
    def _eia(self) -> tuple[pd.Index, dict[str, np.ndarray]]:
        """Plain arrays, because several threads may read them at once."""
        if (workbook := self._run.known().workbook()) is None:
            return pd.PeriodIndex([], freq="M"), {}
        paths = forecast_of(workbook, self.catalog)
        return paths.index, dict(zip(paths.columns, paths.to_numpy().T, strict=True))
