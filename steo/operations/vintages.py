"""One vintage of a backfill, from its plan to its forecast, in whichever process is free."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from steo.operations.sections import Section, forecast_sections
from steo.pipeline import stages
from steo.pipeline.run import plan_independent, plan_run
from steo.processes import collecting_afterwards
from steo.storage.forecasts import PublishedForecast
from steo.storage.store import Store


@dataclass(frozen=True)
class Outcome:
    """What became of a vintage."""

    vintage: str
    state: Literal["published", "unchanged", "failed"]
    forecast: PublishedForecast | None = None
    sections: Sequence[Section] = ()
    error: str = ""


@collecting_afterwards()
def refresh_vintage(
    store: Store, vintage: str, modules: Sequence[Path], strict: bool, independent: bool = False
) -> Outcome:
    """Publish a vintage by the same stages as a monthly refresh, unless that is done already."""
    run = plan_run(store, vintage, strict=strict, modules=modules)
    with store.lock(f"run-{vintage}"):
        finished = run.published()
        if finished and (not independent or plan_independent(run).published()):
            return Outcome(vintage, "unchanged", PublishedForecast(finished.folder))
        forecast = stages.refresh_both(run)[0] if independent else stages.refresh(run)
    sections = forecast_sections(store, forecast)
    return Outcome(vintage, "published", PublishedForecast(forecast.folder), sections)


def summary(outcomes: Sequence[Outcome]) -> Section:
    """A row a vintage, under a title that counts them."""
    states = [outcome.state for outcome in outcomes]
    counts = (f"{states.count(state)} {state}" for state in ("published", "unchanged", "failed"))
    rows = [
        [one.vintage, one.state, f"v{one.forecast.version}" if one.forecast else one.error]
        for one in outcomes
    ]
    return Section("backfill", f"Vintages: {', '.join(counts)}", ["Vintage", "State", ""], rows)
