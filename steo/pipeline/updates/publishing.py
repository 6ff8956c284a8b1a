"""Solving and publishing an update. It has a run of its own, from which what-ifs can start."""

import os
import shutil
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import pandas as pd

from steo.errors import OutlookError, StoreError
from steo.forecast.bands import drawn
from steo.forecast.outlook import Outlook
from steo.forecast.update.narrowing import narrowed
from steo.forecast.update.solving import Update, solve_update
from steo.pipeline import run_files
from steo.pipeline.publishing import publish_outlook
from steo.pipeline.run import Run, plan_update
from steo.pipeline.updates.inputs import News, base_on, files_for, news_in
from steo.pipeline.updates.notes import describe_update, moves_of
from steo.schemas.manifest import UPDATE, UpdatePlan
from steo.storage.files import read_table, write_table
from steo.storage.forecasts import PublishedForecast
from steo.storage.store import Store

MOVES = "moves.parquet"
_SHARED = ("inputs.parquet", "seasonal.parquet", "dataset.json", "estimates/*")


@dataclass(frozen=True)
class Updated:
    """What came of looking for news."""

    base: PublishedForecast
    as_of: date
    forecast: PublishedForecast | None  # none if nothing has been published since the base case
    changed: bool


def publish_update(store: Store, vintage: str | None = None, as_of: date | None = None) -> Updated:
    """Publish the next version of `update`, unless the newest has the same base and readings."""
    as_of = as_of or date.today()
    if as_of > date.today():
        raise OutlookError(f"{as_of} is after today, so what it will have published is not known.")
    base = base_on(store, vintage, as_of)
    base_run = Run.of(store, base)
    if not (files := files_for(base_run, as_of)):
        return Updated(base, as_of, None, False)
    if damage := base_run.damage():
        raise StoreError(f"{damage[0]} is damaged. `steo run --vintage {base.vintage}` mends it.")
    outlook = run_files.load_outlook(base_run)[0]
    if not (news := news_in(files, base_run, outlook, as_of)):
        return Updated(base, as_of, None, False)
    digest = news.digest(base_run)
    with store.lock(f"update-{base.vintage}"):
        for newest in store.forecasts(base.vintage, UPDATE)[-1:]:
            plan = None if newest.damage() else newest.manifest.update
            if plan and plan.digest == digest and not Run.of(store, newest).damage():
                return Updated(base, as_of, newest, False)
        plan = UpdatePlan(as_of=as_of, base_version=base.version, digest=digest, inputs=files)
        run = plan_update(base_run, plan)
        _share_fitted_model(base_run.folder, run.folder)
        update = _solve(run, outlook, news)
        solved, bands = run_files.load_outlook(run)
        manifest = describe_update(base.manifest, run, outlook, update, load_moves(run))
        run.seal()
        forecast = publish_outlook(run, solved, bands, manifest, outlook.values)
    return Updated(base, as_of, forecast, True)


def solve_run(run: Run, plan: UpdatePlan) -> None:
    """Turn the base case that has just been solved in a run's folder into the planned update."""
    base = run_files.load_outlook(run)[0]
    _solve(run, base, news_in(plan.inputs, run, base, plan.as_of))


def load_moves(run: Run) -> pd.DataFrame:
    """`readings, title, series, period, change`: what each group of readings moved."""
    return read_table(run.folder / MOVES)


def _solve(run: Run, base: Outlook, news: News) -> Update:
    update = solve_update(base, news.estimated, news.own_paths)
    outlook = update.outlook
    draws = narrowed(drawn(outlook), update.estimates, outlook)
    run_files.save_drawn(run, outlook, draws)
    write_table(run.folder / MOVES, moves_of(update, base))
    return replace(update, outlook=replace(outlook, lost_draws=draws.lost))


def _share_fitted_model(base: Path, folder: Path) -> None:
    """The data and the estimates are the base case's. Links save storing them again each day."""
    for path in (path for pattern in _SHARED for path in base.glob(pattern)):
        target = folder / path.relative_to(base)
        target.parent.mkdir(exist_ok=True)
        target.unlink(missing_ok=True)
        try:
            os.link(path, target)
        except OSError:
            shutil.copy2(path, target)
