"""The stages that follow ingest. Each reads the run's folder and adds to it."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from steo.errors import OutlookError
from steo.forecast.bands import drawn
from steo.forecast.dataset import Dataset, build_dataset
from steo.forecast.estimation import estimate_module, estimates_again
from steo.forecast.outlook import solve_outlook
from steo.forecast.table import forecast_table
from steo.forecast.whatif.changes import with_standing
from steo.forecast.whatif.own_paths import held_back, with_own_paths
from steo.pipeline import run_files, updates
from steo.pipeline.provenance import describe_run
from steo.pipeline.publishing import publish_outlook
from steo.pipeline.run import Run, plan_independent, write_plan
from steo.prepare.freshness import freshness
from steo.prepare.history import known_history
from steo.schemas.months import parse_month
from steo.storage.forecasts import PublishedForecast


def adjust(run: Run, like: Dataset | None = None) -> Path:
    """Splice history, set the assumptions beside it, and adjust for the seasons."""
    definition, known = run.definition, run.known()
    history = known_history(known, definition.catalog, independent=run.plan.independent)
    if history.values.isna().all(axis=None):
        raise OutlookError(f"The stored files give no history before {run.vintage}.")
    history, own_paths = held_back(history, definition)
    run_files.save_own_paths(run, own_paths)
    dataset = build_dataset(history, definition, like)
    preparation = run_files.Preparation(
        additive=sorted(dataset.additive),
        revised=history.revised,
        freshness=list(freshness(known, history, definition.catalog)),
        revisions=dataset.revisions,
    )
    return run_files.save_dataset(run, dataset, preparation)


def estimate(run: Run, module: str) -> Path:
    """Fit one module's regressions."""
    values, vintage = run_files.load_values(run), parse_month(run.vintage)
    candidates = estimate_module(run.definition, module, values, vintage)
    return run_files.save_estimates(run, module, candidates)


def solve(run: Run) -> Path:
    """Solve all modules together, and draw the bands."""
    dataset, candidates = run_files.load_dataset(run), run_files.load_estimates(run)
    outlook = solve_outlook(run.definition, dataset, candidates)
    own = run_files.load_own_paths(run)
    outlook = with_standing(with_own_paths(outlook, own), own.values if own else None)
    return run_files.save_drawn(run, outlook, drawn(outlook))


def publish(run: Run) -> PublishedForecast:
    """Check the balances, then publish the outlook, unless it is published already."""
    outlook, bands = run_files.load_outlook(run)
    manifest = describe_run(run, outlook)
    run.seal()
    return publish_outlook(run, outlook, bands, manifest)


def refresh(run: Run) -> PublishedForecast:
    """All four stages in this process, or none if their result is published already."""
    if published := run.published():
        return published
    _compute(run)
    return publish(run)


def solve_independent(base: Run) -> Run:
    """The independent outlook of a base case that is estimated, using its work where it can."""
    run = plan_independent(base)
    if not run.published():
        like = run_files.load_dataset(base)
        adjust(run, like)
        values, fitted = run_files.load_values(run), run_files.load_estimates(base)
        changed = like.changed_past(values)
        for module in run.module_names:
            candidates = estimates_again(
                run.definition, module, values, like.vintage, fitted, changed
            )
            run_files.save_estimates(run, module, candidates)
        solve(run)
    return run


def refresh_both(base: Run) -> tuple[PublishedForecast, PublishedForecast]:
    """The base case and the independent outlook, each with the other in its report."""
    published = base.published()
    if not published:
        _fit(base)
    run = solve_independent(base)
    try:
        if not published:
            solve(base)
            published = publish(base)
    finally:  # EIA's paths can leave the base case with no solution, but never this one
        independent = run.published() or publish(run)
    return published, independent


def rederive(run: Run) -> pd.DataFrame:
    """A run's `forecast.parquet`, worked out afresh from its inputs, leaving the store as it is."""
    with rerun(run) as again:
        return forecast_table(*run_files.load_outlook(again))


@contextmanager
def rerun(run: Run) -> Iterator[Run]:
    """The same run, solved afresh in a folder that lasts as long as the context."""
    with tempfile.TemporaryDirectory(prefix="steo-") as scratch:
        again = replace(run, folder=Path(scratch))
        write_plan(again, run.plan, run.definition)
        _compute(again)
        yield again


def _compute(run: Run) -> None:
    _fit(run)
    solve(run)
    if plan := run.plan.update:
        updates.solve_run(run, plan)


def _fit(run: Run) -> None:
    adjust(run)
    for module in run.module_names:
        estimate(run, module)
