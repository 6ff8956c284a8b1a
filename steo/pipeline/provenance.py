"""The manifest of a run: where its data came from, and each fallback that it took."""

import math
import platform
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version

from steo.forecast.instrument_notes import instrument_notes
from steo.forecast.outlook import Outlook
from steo.forecast.whatif.changes import standing_notes
from steo.pipeline.accounts.fallbacks import run_fallbacks
from steo.pipeline.accounts.ingested import workbook_warnings
from steo.pipeline.accounts.used import own_file_notes, own_files
from steo.pipeline.newer_readings import readings_left_out
from steo.pipeline.run import Run
from steo.pipeline.run_files import load_preparation
from steo.prepare.assumptions import OWN_EQUATION
from steo.prepare.revisions import Revisions
from steo.prepare.seasonal import ADJUSTED, unadjusted_name
from steo.schemas.manifest import EquationFit, Fallback, Freshness, Manifest
from steo.storage.forecasts import PublishedForecast
from steo.storage.store import Store

PACKAGES = ("steo", "numpy", "pandas", "pyarrow", "statsmodels", "prefect", "great-expectations")
SYNTHETIC = "SYNTHETIC"


def describe_run(run: Run, outlook: Outlook) -> Manifest:
    """The base case's manifest. Raises if a balance does not close."""
    plan, preparation, known = run.plan, load_preparation(run), run.known()
    files = {release.file.sha256: release.file for release in (*known.timely, *known.late)}
    assumptions = assumption_sources(outlook)
    fallbacks = run_fallbacks(outlook, assumptions, floors(outlook))
    own = own_files(run.store, known, outlook.catalog)
    return Manifest(
        vintage=run.vintage,
        scenario=run.scenario,
        horizon_end=str(outlook.months[-1]),
        synthetic=run.store.synthetic,
        label=SYNTHETIC if run.store.synthetic else "",
        run=run.folder.name,
        fingerprint=run.fingerprint,
        model_hash=plan.model_hash,
        strict=plan.strict,
        modules=list(outlook.equations_by_module()),
        packages=_packages(),
        inputs=plan.inputs,
        validation=[file.validation for file in files.values()],
        revised=preparation.revised,
        freshness=preparation.freshness,
        assumptions=assumptions,
        fallbacks=fallbacks.listed,
        minor_fallbacks=fallbacks.minor,
        own_files=own,
        notes=[
            *own_file_notes(own),
            *workbook_warnings([one for one in known.timely if one.vintage == known.vintage]),
            *_own_forecasts(assumptions, independent=plan.independent),
            *_corrections(preparation.revisions),
            *_notes(outlook, {file.source for file in plan.inputs}, list(outlook.fallbacks)),
            *_modelled_headlines(fallbacks.listed, outlook),
            *_stale(preparation.freshness),
        ],
        fits=list(_fits(outlook)),
        solver=outlook.status(),
    )


def current_notes(store: Store, forecast: PublishedForecast) -> list[str]:
    """A forecast's notes, with those on users' tables as they stand now.

    A table that a vintage passes over changes no forecast, and so brings no new version.
    """
    run, manifest = Run.of(store, forecast), forecast.manifest
    dated = set(own_file_notes(manifest.own_files))
    now = own_files(store, run.known(), run.definition.catalog)
    notes = [*own_file_notes(now), *(note for note in manifest.notes if note not in dated)]
    return [*notes, *readings_left_out(store, manifest, run.definition.catalog)]


def assumption_sources(outlook: Outlook) -> dict[str, str]:
    """Where the path of each assumption came from, in order of month."""
    ahead = outlook.sources.loc[outlook.vintage :]
    return {
        code: ", then ".join(sources)
        for code, labels in zip(ahead.columns, ahead.to_numpy().T, strict=True)
        if code in outlook.catalog
        and outlook.catalog[code].assumption
        and not outlook.catalog[code].departure
        and (sources := [label for label in dict.fromkeys(labels) if isinstance(label, str)])
    }


def floors(outlook: Outlook) -> Iterator[Fallback]:
    """The series that were stopped at zero."""
    for code in outlook.floored:
        reason = "held at zero in months where its equation falls below"
        yield Fallback(series=code, kind="floor", reason=reason)


def lost_draws(outlook: Outlook) -> Iterator[str]:
    """A sentence on the draws that the bands do without, if there are any."""
    if outlook.lost_draws:
        yield (
            f"The model had no solution in {outlook.lost_draws} of the "
            f"{outlook.definition.method.bands.draws} draws, so the bands leave those out."
        )


def _notes(outlook: Outlook, sources: set[str], fallbacks: list[Fallback]) -> Iterator[str]:
    yield from standing_notes(outlook)
    yield from instrument_notes(outlook)
    yield from lost_draws(outlook)
    window = outlook.definition.method.estimation.window
    samples = [one.fit.n for one in outlook.model.equations if one.fit is not None]
    if samples and max(samples) < window:
        others = sum(fallback.kind == "equation" for fallback in fallbacks)
        yield (
            f"The longest sample is {max(samples)} months, of the {window} that the model would "
            f"use, and {others} equations gave way to fallbacks. More history (one older workbook "
            "for every four years) would steady the coefficients, seasonal factors and bands."
        )
    if "steo" not in sources:
        yield "With no STEO workbook, assumptions that you gave no path for are our own forecasts."
    if "acs" not in sources:
        yield "With no ACS file, degree days are not weighted by the homes that use each fuel."
    solved = {unadjusted_name(name) or name for name in outlook.definition.alternatives}
    if left_out := len(solved - set(outlook.values.iloc[-1].dropna().index)):
        yield f"{left_out} series lack the data for a forecast. manifest.json lists them."


def _own_forecasts(assumptions: dict[str, str], *, independent: bool) -> Iterator[str]:
    own = sum(OWN_EQUATION in source for source in assumptions.values())
    if independent:
        yield f"Nothing here comes from EIA's forecast. Our own equations give {own} assumptions."
    elif own:
        yield f"Our own equations give {own} of the assumptions, in months that no source covers."


def _corrections(revisions: Revisions) -> Iterator[str]:
    last = {code: ratios[max(ratios)] - 1 for code, ratios in revisions.corrections.items()}
    if moves := ", ".join(f"{c} {move:+.1%}" for c, move in last.items() if round(move, 3)):
        yield f"The forecast allows for the usual revision of EIA's last estimates: {moves}."


def _modelled_headlines(fallbacks: list[Fallback], outlook: Outlook) -> Iterator[str]:
    modelled = (one.series for one in fallbacks if one.kind == "modelled")
    if codes := [code for code in modelled if code in outlook.catalog.layout.headlines]:
        yield f"Recent months of {', '.join(codes)} are modelled, and not observed."


def _stale(freshness: list[Freshness]) -> Iterator[str]:
    if ends := [f"{one.label} ({one.last_period})" for one in freshness if one.stale]:
        yield f"These sources are stale, and end in the month given: {'; '.join(ends)}."


def _fits(outlook: Outlook) -> Iterator[EquationFit]:
    for equation in outlook.model.equations:
        if (fit := equation.fit) is not None:
            # An adjusted series has no seasons left for the naive model to explain.
            adjusted = equation.variable.endswith(ADJUSTED)
            alternative = fit.alt_r_squared_drift if adjusted else fit.alt_r_squared
            yield EquationFit(
                module=outlook.module_of(equation.variable),
                equation=equation.variable,
                observations=fit.n,
                sample=f"{fit.start} to {fit.end}",
                r_squared=_finite(fit.r_squared),
                alternative_r_squared=_finite(alternative),
                standard_error=_finite(fit.se_regression),
                durbin_watson=_finite(fit.durbin_watson),
            )


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


@cache
def _packages() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}
