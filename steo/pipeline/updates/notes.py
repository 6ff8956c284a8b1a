"""What an update says of itself: the readings that it used, and what each group of them moved."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from steo.forecast.outlook import Outlook
from steo.forecast.update.solving import Step, Update
from steo.pipeline.accounts.used import own_file_notes
from steo.pipeline.provenance import assumption_sources, floors, lost_draws
from steo.pipeline.run import Run
from steo.report.display import display_scale, display_unit, format_number
from steo.schemas.catalog import Catalog
from steo.schemas.layout import headline_series, select
from steo.schemas.manifest import UPDATE, Manifest, OwnFile, Reading, UpdatePlan
from steo.schemas.release import OWN_TABLES
from steo.storage.forecasts import as_rows

SERIES_NAMED = 4
NOTICEABLE = 1e-3  # of a series' usual size


def moves_of(update: Update, base: Outlook) -> pd.DataFrame:
    """The rows of `moves.parquet`. For each series and month they add up to the whole change."""
    codes = [code for code in base.values.columns if code in base.catalog]
    before, parts = base.values[codes], []
    for step in update.steps:
        after = step.values[codes]
        change = (after - before).mask(np.isclose(after, before, 1e-11, 1e-11))
        name, title = _names(step, base.catalog)
        parts.append(as_rows(change=change).assign(readings=name, title=title))
        before = after
    columns = ["readings", "title", "series", "period"]
    rows = pd.concat(parts) if parts else pd.DataFrame(columns=[*columns, "change"])
    return rows.groupby(columns, sort=False, as_index=False)[["change"]].sum()


def describe_update(
    base: Manifest, run: Run, before: Outlook, update: Update, moves: pd.DataFrame
) -> Manifest:
    """The base case's manifest, as it applies to the update. Raises if a balance does not close."""
    outlook, plan = update.outlook, run.plan.update
    assert plan is not None
    own = list(_own_files(plan, update))
    used = {file.sha256 for file in own}
    outdated = set(own_file_notes([file for file in base.own_files if file.sha256 in used]))
    outdated.update(lost_draws(before))
    opening = (
        f"This is version {plan.base_version} of the base case, updated with what had been "
        f"published by {plan.as_of}."
    )
    return base.model_copy(
        update={
            "scenario": UPDATE,
            "run": run.folder.name,
            "fingerprint": run.fingerprint,
            "update": plan,
            "readings": list(_readings(update, before)),
            "assumptions": assumption_sources(outlook),
            "fallbacks": [
                *(one for one in base.fallbacks if one.kind != "floor"),
                *floors(outlook),
            ],
            "own_files": [*own, *(file for file in base.own_files if file.sha256 not in used)],
            "notes": [
                opening,
                *_what_moved(update, moves, before),
                *own_file_notes(own),
                *lost_draws(outlook),
                *(note for note in base.notes if note not in outdated),
            ],
            "solver": outlook.status(),
            "files": {},
        }
    )


def _names(step: Step, catalog: Catalog) -> tuple[str, str]:
    """A short name for a group of readings, and its title. Each commodity's prices are a group."""
    label, series = catalog.publishers[step.source].label, catalog[step.codes[0]]
    if step.source == OWN_TABLES or not (series.assumption and series.unit_facts.price):
        return step.source, label
    leader = catalog[series.follows or series.code]
    return f"{step.source} {leader.code}", f"{label}: {leader.label}"


def _readings(update: Update, before: Outlook) -> Iterator[Reading]:
    for each in update.estimated:
        for one in each.months:
            yield Reading(
                series=one.code,
                source=one.source,
                last_day=each.readings.last_day,
                month=str(one.month),
                seen=round(one.seen, 2),
                estimate=one.value,
                base=before.values[one.code][str(one.month)],
                value=update.outlook.values[one.code][str(one.month)],
            )


def _own_files(plan: UpdatePlan, update: Update) -> Iterator[OwnFile]:
    codes = [code for step in update.steps if step.source == OWN_TABLES for code in step.codes]
    said = (
        f"Your tables dated in the vintage's month or later give the path of {', '.join(codes)}"
        if codes
        else "It gives no assumption's path for a month that is still to come"
    )
    for file in {one.sha256: one for one in plan.inputs if one.source == OWN_TABLES}.values():
        note = f"{file.name} is dated {file.released}. {said}."
        yield OwnFile(
            name=file.name, sha256=file.sha256, dated=file.released, used=bool(codes), note=note
        )


def _what_moved(update: Update, moves: pd.DataFrame, before: Outlook) -> Iterator[str]:
    """A sentence for each group: its largest moves among the headlines, then among its series."""
    catalog, sizes = before.catalog, before.values.loc[before.months].abs().mean()
    last_days = {one.readings.code: one.readings.last_day for one in update.estimated}
    main = [*headline_series(), *select(catalog.layout.updated, catalog)]
    codes_of: dict[str, list[str]] = {}
    for step in update.steps:
        codes_of.setdefault(_names(step, catalog)[1], []).extend(step.codes)
    for title, codes in codes_of.items():
        # A flow that passes through zero would always seem to move the most.
        shown = [code for code in (*codes, *main) if code in catalog and not catalog[code].signed]
        rows = moves[(moves["title"] == title) & moves["series"].isin(shown)]
        share = rows["change"].abs() / sizes.reindex(rows["series"]).to_numpy()
        rows = rows.assign(main=rows["series"].isin(main), share=share)[share > NOTICEABLE]
        rows = rows.sort_values(["main", "share"], ascending=False)
        said = [
            f"{row['series']} by {_amount(row['change'], catalog[row['series']].unit)} in "
            f"{row['period']:%Y-%m}"
            for row in rows.drop_duplicates("series").head(SERIES_NAMED).to_dict("records")
        ]
        days = [last_days[code] for code in codes if code in last_days]
        own = title == catalog.publishers[OWN_TABLES].label
        read = "" if own or not days else f", to {max(days)},"
        yield f"{title}{read} moved {'; '.join(said) or 'no headline by as much as 0.1%'}."


def _amount(change: float, unit: str) -> str:
    return f"{format_number(change * display_scale(unit), sign=True)} {display_unit(unit)}"
