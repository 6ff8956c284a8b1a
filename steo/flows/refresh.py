"""The monthly refresh."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from prefect import flow

from steo.errors import SteoError
from steo.flows import artifacts
from steo.flows.gather import downloaded, take_in, tell_of_unused
from steo.flows.update import update
from steo.flows.watching import Watch, watched
from steo.operations.head_start import prepare_to_estimate
from steo.operations.inputs import missed_vintages
from steo.operations.preflight import module_folders, scenario_names
from steo.operations.sections import Section, forecast_sections, validation
from steo.operations.status import staleness
from steo.operations.webhook import alert
from steo.operations.workers import Workers, available_cores
from steo.pipeline.run import Run, plan_run
from steo.pipeline.updates.inputs import files_for
from steo.schemas.settings import load_settings
from steo.storage.forecasts import PublishedForecast
from steo.storage.store import Store
from steo.tasks.adjust import adjust
from steo.tasks.estimate import estimate
from steo.tasks.publish import publish, scenario
from steo.tasks.solve import solve, solve_independent


@dataclass(frozen=True)
class Refreshed:
    """What a refresh leaves in the store."""

    forecast: PublishedForecast
    changed: bool
    sections: list[Section]
    scenarios: list[PublishedForecast]
    independent: PublishedForecast | None = None


@flow(name="refresh", flow_run_name="refresh", persist_result=False)
def refresh(
    store: str,
    inputs: list[str] | None = None,
    vintage: str | None = None,
    offline: bool = False,
    strict: bool = False,
    modules: list[str] | None = None,
    scenarios: list[str] | None = None,
    unattended: bool = False,
    independent: bool = False,
) -> Refreshed:
    """Take in new data and, if anything has changed, publish the next forecast.

    Args:
        store: The store's folder.
        inputs: Files or folders to read. With none, the data is downloaded.
        vintage: The month to forecast from, as YYYY-MM. By default, the newest.
        offline: Download nothing.
        strict: Use no file released after the vintage.
        modules: Folders of your own model and catalog files.
        scenarios: Standard cases or scenario files to publish too.
        unattended: Catch up on missed vintages, retry passing faults, call the webhook, and
            follow with an update.
        independent: Also publish the outlook that takes nothing from EIA's forecast.
    """
    opened = Store(store)
    with watched(opened, f"refresh {vintage or ''}".strip(), unattended=unattended) as watch:
        folders = module_folders(opened, [Path(folder) for folder in modules or ()])
        _gather(watch, [Path(path) for path in inputs or ()], folders, vintage, offline=offline)
        run = plan_run(opened, vintage, strict=strict, modules=folders)
        watch.rename(f"refresh {run.vintage}")
        independent = independent or load_settings(opened.root).independent
        if unattended and vintage is None:
            _catch_up(watch, run.vintage, strict, modules, scenarios, independent)
        with watch.in_turn(f"run-{run.vintage}"):
            unchanged = run.published()
            forecast, own = _make_forecasts(watch, run, unchanged, independent=independent)
        sections = forecast_sections(opened, forecast)
        artifacts.show_forecast(opened, forecast, sections)
        what_ifs = [
            watch.patiently(scenario)(opened, name, run.vintage)
            for name in scenario_names(opened, scenarios or ())
        ]
        if unattended and vintage is None:
            stale = staleness(forecast, watch.settings, date.today())
            alert(opened, watch.settings, "stale", stale)
            _follow_with_update(watch, run)
        return Refreshed(forecast, unchanged is None, sections, what_ifs, own)


def _gather(
    watch: Watch, paths: list[Path], modules: list[Path], vintage: str | None, *, offline: bool
) -> None:
    named = bool(paths)
    if not named and not offline:
        paths = downloaded(watch, vintage, vintage)
    with Workers(available_cores()) as workers:
        report = take_in(watch, paths, modules, workers)
    if named and report.refused:
        artifacts.show(watch.store, validation([], watch.store.quarantined()))
        report.raise_if_refused()
    tell_of_unused(watch, report)
    if named and report.is_fruitless(watch.store) and not watch.unattended:
        raise SteoError("None of the files given holds data that steo can use.")
    if not named and not offline and not watch.store.releases():
        raise SteoError("Nothing could be downloaded. Give files with --inputs, or try --demo.")


def _make_forecasts(
    watch: Watch, run: Run, published: PublishedForecast | None, *, independent: bool
) -> tuple[PublishedForecast, PublishedForecast | None]:
    """Both outlooks are solved before either is published, so that each report shows the other."""
    patiently = watch.patiently
    if not published:
        artifacts.warm_up()
        prepare_to_estimate()
        patiently(adjust)(run)
        for module in run.module_names:
            patiently(estimate)(run, module)
    own = patiently(solve_independent)(run) if independent else None
    try:
        if not published:
            patiently(solve)(run)
            published = patiently(publish)(run)
    finally:  # EIA's paths can leave the base case with no solution, but never this one
        beside = (own.published() or patiently(publish)(own)) if own else None
    return published, beside


def _follow_with_update(watch: Watch, base: Run) -> None:
    """It reports its own failure, which takes nothing from the base case."""
    if files_for(base, date.today()):
        update(str(watch.store.root), unattended=True, return_state=True)


def _catch_up(
    watch: Watch,
    newest: str,
    strict: bool,
    modules: list[str] | None,
    scenarios: list[str] | None,
    independent: bool,
) -> None:
    for missed in missed_vintages(watch.store, newest):
        try:
            refresh(
                str(watch.store.root),
                None,
                missed,
                True,
                strict,
                modules,
                scenarios,
                independent=independent,
            )
        except Exception as error:  # an old vintage must not hold up the newest
            watch.problem(f"The missed vintage {missed} failed: {error}")
