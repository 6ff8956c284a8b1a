"""What the stages of a run leave in its folder for one another, and for later what-ifs."""

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import pandas as pd
from pydantic import BaseModel

from steo.engine import Adjustments, Equation, Fit, Model
from steo.forecast.bands import Drawn, offsets
from steo.forecast.dataset import Dataset
from steo.forecast.estimation import Candidates
from steo.forecast.outlook import Outlook
from steo.forecast.reach import Settled
from steo.forecast.selection import with_seasons
from steo.pipeline.run import Run
from steo.prepare.assumptions import Inputs
from steo.prepare.revisions import Revisions
from steo.prepare.seasonal import unadjusted_name
from steo.report.spreads import Spreads
from steo.schemas.manifest import Fallback, Freshness
from steo.schemas.months import horizon, parse_month
from steo.storage.files import read_json, read_table, unreadable, write_table, write_text
from steo.storage.forecasts import BANDS, as_rows, by_month, read_values

LABELS = ["series", "source"]  # columns of text that repeats
DATASET_FILES = ("inputs", "seasonal")


class Preparation(BaseModel):
    """`dataset.json`: what was learnt about the data while preparing it."""

    additive: list[str]
    revised: list[str]
    freshness: list[Freshness]
    revisions: Revisions = Revisions()


class _Solved(BaseModel):
    choices: dict[str, int]
    fallbacks: list[Fallback]
    floored: list[str]
    iterations: int
    lost_draws: int = 0


def save_dataset(run: Run, dataset: Dataset, preparation: Preparation) -> Path:
    """Write `inputs.parquet`, and the `_SA` and `_SF` series to `seasonal.parquet`."""
    seasonal = [name for name in dataset.values.columns if unadjusted_name(name)]
    for name, values in {
        "inputs": dataset.values.drop(columns=seasonal),
        "seasonal": dataset.values[seasonal],
    }.items():
        write_table(run.folder / f"{name}.parquet", as_rows(value=values, source=dataset.sources))
    write_text(run.folder / "dataset.json", preparation.model_dump_json(indent=1))
    return run.folder / "seasonal.parquet"


def load_preparation(run: Run) -> Preparation:
    """`dataset.json`."""
    return read_json(Preparation, run.folder / "dataset.json")


def load_values(run: Run) -> pd.DataFrame:
    """The dataset's values alone, which is all that estimation needs."""
    try:
        files = [(run.folder / f"{name}.parquet").stat() for name in DATASET_FILES]
    except OSError as error:
        raise unreadable(Path(error.filename)) from error
    return _values(run, tuple((one.st_ino, one.st_mtime_ns) for one in files)).copy(deep=False)


@lru_cache(maxsize=1)
def _values(run: Run, written: object) -> pd.DataFrame:
    """Read once for all the modules, and again if the files are `written` anew."""
    return _through_horizon(run, by_month(_dataset_rows(run)))


def load_dataset(run: Run) -> Dataset:
    """The dataset, as `save_dataset` left it."""
    rows = _dataset_rows(run)
    values, sources = (_through_horizon(run, by_month(rows, name)) for name in ("value", "source"))
    learnt, vintage = load_preparation(run), parse_month(run.vintage)
    return Dataset(vintage, values, sources, frozenset(learnt.additive), learnt.revisions)


def save_own_paths(run: Run, own: Inputs | None) -> None:
    """Write the paths from users' tables that are set once the model is solved, if any are."""
    if own is not None:
        write_table(run.folder / "own_paths.parquet", as_rows(value=own.values, source=own.sources))


def load_own_paths(run: Run) -> Inputs | None:
    """The paths, as `save_own_paths` left them."""
    if not (path := run.folder / "own_paths.parquet").exists():
        return None
    rows = read_table(path)
    return Inputs(by_month(rows), by_month(rows, "source"))


def save_estimates(run: Run, module: str, candidates: Candidates) -> Path:
    """For each alternative: its fit, null if it needs none, or the reason why it has none."""
    estimates = {
        variable: [
            option if isinstance(option, str) else option.fit and option.fit.to_dict()
            for option in options
        ]
        for variable, options in candidates.items()
    }
    path = _estimates_path(run, module)
    write_text(path, json.dumps(estimates))
    return path


def load_estimates(run: Run) -> Candidates:
    """The fitted alternatives of every module."""
    written, candidates = run.definition.alternatives, {}
    for module in run.module_names:
        path = _estimates_path(run, module)
        try:
            estimates = json.loads(path.read_bytes())
        except (OSError, ValueError) as error:
            raise unreadable(path) from error
        for variable, options in estimates.items():
            candidates[variable] = list(_with_fits(written[variable], options))
    return candidates


def save_outlook(run: Run, outlook: Outlook, bands: dict[str, pd.DataFrame]) -> Path:
    """Write the solution with its bands, and the adjustments that give it."""
    rows = as_rows(value=outlook.values, source=outlook.sources, **bands)
    write_table(run.folder / "solution.parquet", rows)
    adjustments = [
        as_rows(value=table).assign(kind=kind)
        for kind in ("shocks", "add", "multiply", "hold")
        if (table := getattr(outlook.adjustments, kind)) is not None
    ]
    write_table(run.folder / "adjustments.parquet", pd.concat(adjustments))
    solved = _Solved(
        choices=dict(outlook.choices),
        fallbacks=list(outlook.fallbacks),
        floored=list(outlook.floored),
        iterations=outlook.iterations,
        lost_draws=outlook.lost_draws,
    )
    write_text(run.folder / "solution.json", solved.model_dump_json(indent=1))
    return run.folder / "solution.parquet"


def load_outlook(run: Run) -> tuple[Outlook, dict[str, pd.DataFrame]]:
    """A solved run, ready to be solved again, and its bands."""
    solved = read_json(_Solved, run.folder / "solution.json")
    learnt = load_preparation(run)
    additive = frozenset(learnt.additive)
    candidates = with_seasons(load_estimates(run), additive)
    chosen = [candidates[variable][choice] for variable, choice in solved.choices.items()]
    rows = read_table(run.folder / "solution.parquet", LABELS)
    adjustments = read_table(run.folder / "adjustments.parquet").groupby("kind")
    outlook = Outlook(
        parse_month(run.vintage),
        run.definition,
        Model([equation for equation in chosen if isinstance(equation, Equation)]),
        by_month(rows),
        by_month(rows, "source"),
        Adjustments(**{str(kind): by_month(table) for kind, table in adjustments}),
        solved.choices,
        additive,
        tuple(solved.fallbacks),
        tuple(solved.floored),
        solved.iterations,
        revisions=learnt.revisions,
        lost_draws=solved.lost_draws,
    )
    settled = Settled.of(outlook.model, outlook.values, outlook.adjustments)
    drawn = rows[rows.filter(list(BANDS)).notna().any(axis="columns")]
    bands = {band: by_month(drawn[drawn[band].notna()], band) for band in BANDS if band in rows}
    return replace(outlook, settled=settled), bands


def save_spreads(run: Run, outlook: Outlook, draws: Drawn) -> None:
    """Write the bands of quarters, years and winters."""
    spreads = Spreads.of(outlook.values, outlook.catalog, draws.codes, draws.deviations, offsets)
    if not spreads.rows.empty:
        write_table(run.folder / "spreads.parquet", spreads.rows)


def save_drawn(run: Run, outlook: Outlook, draws: Drawn) -> Path:
    """Write a solution with all that its draws give: both kinds of band, and the count lost."""
    save_spreads(run, outlook, draws)
    return save_outlook(run, replace(outlook, lost_draws=draws.lost), draws.edges(outlook))


def load_spreads(run: Run) -> Spreads:
    """Those bands. A run of the first release has none."""
    path = run.folder / "spreads.parquet"
    return Spreads(read_table(path)) if path.is_file() else Spreads()


def load_solution(run: Run) -> pd.DataFrame | None:
    """A run's solved values alone, if it has got that far."""
    path = run.folder / "solution.parquet"
    return read_values(path) if path.is_file() else None


def _dataset_rows(run: Run) -> pd.DataFrame:
    tables = [read_table(run.folder / f"{name}.parquet") for name in DATASET_FILES]
    return pd.concat([table for table in tables if len(table)] or tables)


def _through_horizon(run: Run, table: pd.DataFrame) -> pd.DataFrame:
    vintage = parse_month(run.vintage)
    first = min([vintage - 1, *table.index[:1]])
    return table.reindex(pd.period_range(first, horizon(vintage)[-1], freq="M"))


def _estimates_path(run: Run, module: str) -> Path:
    return run.folder / "estimates" / f"{module}.json"


def _with_fits(
    written: Iterable[Equation], estimates: Iterable[dict[str, object] | str | None]
) -> Iterable[Equation | str]:
    for equation, estimate in zip(written, estimates, strict=True):
        if isinstance(estimate, dict):
            yield equation.with_fit(Fit.from_dict(estimate))
        else:
            yield estimate or equation
