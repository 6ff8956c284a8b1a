"""Solving a what-if on a stored run, and publishing it."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from steo.errors import OutlookError, SteoError
from steo.forecast.outlook import Outlook
from steo.forecast.whatif.scenario import Scenario, scenario_from
from steo.forecast.whatif.scenario_files import Source, load_scenario
from steo.forecast.whatif.solving import WhatIf, solve_what_if
from steo.pipeline.code_version import code_digest
from steo.pipeline.provenance import assumption_sources, floors
from steo.pipeline.publishing import publish_outlook
from steo.pipeline.run import Run
from steo.pipeline.run_files import load_outlook
from steo.prepare.providers.workbooks import forecast_of
from steo.schemas.manifest import INDEPENDENT, UPDATE, Manifest
from steo.storage.forecasts import PublishedForecast
from steo.storage.store import Store

EIA_LABEL = "EIA BASELINE"
# The baselines that are published by themselves, each with the command that does it.
_OTHER_OUTLOOKS = {
    INDEPENDENT: ("the independent outlook", "steo run --independent"),
    UPDATE: ("an update", "steo update"),
}


def solve_scenario(run: Run, scenario: Scenario) -> WhatIf:
    """A scenario on a solved run, or on the outlook of the same vintage that it names."""
    if scenario.baseline in _OTHER_OUTLOOKS and run.scenario != scenario.baseline:
        run = Run.of(run.store, start_of(run.store, run.vintage, scenario))
    base, bands = load_outlook(run)
    eia = _eia_outlook(run) if scenario.baseline == "eia" else None
    solved = solve_what_if(base, bands, scenario, eia)
    return replace(solved, notes=[*behind_the_base_case(run), *solved.notes])


def behind_the_base_case(run: Run) -> Iterator[str]:
    """A sentence, if a run is an update or independent outlook that a newer base case has left."""
    if run.scenario not in _OTHER_OUTLOOKS:
        return
    plan = run.plan
    try:
        newest = run.store.forecast(run.vintage)
        made_from = newest.manifest.inputs, newest.manifest.model_hash
    except SteoError:
        return  # with no base case to read, there is nothing to be behind
    # Looking for damage hashes every file, so it comes last.
    if made_from != (plan.inputs, plan.model_hash) and not newest.damage():
        title, command = _OTHER_OUTLOOKS[run.scenario]
        yield (
            f"This starts from {title} that is older than the base case, whose v"
            f"{newest.version} has other data or another model. `{command}` renews it."
        )


def publish_scenario(store: Store, source: Source, vintage: str | None = None) -> PublishedForecast:
    """Publish a what-if on a vintage's newest run, unless it is published already."""
    return publish_what_if(store, source, vintage)[0]


def publish_what_if(
    store: Store, source: Source, vintage: str | None = None
) -> tuple[PublishedForecast, WhatIf | None]:
    """As `publish_scenario`, with the solution if one had to be worked out."""
    base = store.forecast(vintage)
    scenario = load_scenario(source, Run.of(store, base).definition.catalog)
    base = start_of(store, str(base.vintage), scenario)
    run = Run.of(store, base)
    definition = scenario.as_fields()
    made_from = json.dumps([run.fingerprint, definition, code_digest()])
    fingerprint = hashlib.sha256(made_from.encode()).hexdigest()
    if published := store.current(run.vintage, scenario.name, fingerprint):
        return published, None
    solved = solve_scenario(run, scenario)
    manifest = describe(base.manifest, scenario, solved).model_copy(
        update={"fingerprint": fingerprint, "definition": definition}
    )
    baseline = solved.baseline.values
    return publish_outlook(run, solved.outlook, solved.bands, manifest, baseline), solved


def start_of(store: Store, vintage: str, scenario: Scenario) -> PublishedForecast:
    """The published outlook that a scenario starts from."""
    name = scenario.baseline
    if name not in _OTHER_OUTLOOKS:
        return store.forecast(vintage)
    if not (found := store.outlooks(vintage, name)):
        title, command = _OTHER_OUTLOOKS[name]
        raise OutlookError(
            f'baseline = "{name}" needs {title} of {vintage}. '
            f"`{command} --vintage {vintage}` publishes it."
        )
    return found[-1]


def scenario_of(manifest: Manifest) -> Scenario | None:
    """The scenario that a published forecast was made from; None for a base case."""
    if manifest.definition is None:
        return None
    return scenario_from(manifest.definition, f"the manifest of {manifest.scenario}")


def outlook_of(store: Store, forecast: PublishedForecast) -> Outlook:
    """A published base case or what-if, ready to be solved again."""
    run, scenario = Run.of(store, forecast), scenario_of(forecast.manifest)
    return solve_scenario(run, scenario).outlook if scenario else load_outlook(run)[0]


def rederive(store: Store, forecast: PublishedForecast) -> pd.DataFrame:
    """The `forecast.parquet` of a base case or a what-if, worked out afresh from its inputs."""
    from steo.pipeline import stages  # late: a what-if has no use for the earlier stages

    run, scenario = Run.of(store, forecast), scenario_of(forecast.manifest)
    if scenario is None:
        return stages.rederive(run)
    with stages.rerun(run) as again:
        return solve_scenario(again, scenario).table()


def _eia_outlook(run: Run) -> pd.DataFrame:
    workbook = run.known().workbook()
    if workbook is None:
        raise OutlookError(
            f'baseline = "eia" needs EIA\'s workbook of {run.vintage}, which the run did not have.'
        )
    return forecast_of(workbook, run.definition.catalog)


def describe(base: Manifest, scenario: Scenario, solved: WhatIf) -> Manifest:
    """The base case's manifest, as it applies to a what-if. Raises if a balance does not close."""
    outlook = solved.outlook
    labels = [base.label, EIA_LABEL if scenario.baseline == "eia" else ""]
    fallbacks = [fallback for fallback in base.fallbacks if fallback.kind != "floor"]
    return base.model_copy(
        update={
            "scenario": scenario.name,
            "label": ", ".join(filter(None, labels)),
            "baseline": scenario.baseline,
            "unmatched": solved.unmatched,
            "assumptions": assumption_sources(outlook),
            "fallbacks": [*fallbacks, *floors(outlook)],
            "notes": [*solved.notes, *base.notes],
            "solver": outlook.status(),
            "files": {},
        }
    )
