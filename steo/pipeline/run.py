"""A run: one vintage, one set of inputs and one model, with a folder for its stages' work."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import pandas as pd
from pydantic import BaseModel, RootModel

from steo.errors import InputError, OutlookError, StoreError
from steo.forecast.definition import Definition, definition_from_json, load_definition
from steo.forecast.undated import refuse_undated_trends
from steo.forecast.whatif.scenario_files import read_scenario
from steo.pipeline.code_version import code_digest
from steo.pipeline.newer_readings import are_only_newer_readings
from steo.prepare.known import Known, known_at, newest_vintage, settled_by, worth_reading
from steo.schemas.manifest import INDEPENDENT, UPDATE, InputFile, UpdatePlan
from steo.schemas.months import parse_month
from steo.storage.files import damaged, hashes, read_json, unreadable, write_text
from steo.storage.forecasts import PublishedForecast
from steo.storage.precedence import in_precedence
from steo.storage.store import Store

Hashes = RootModel[dict[str, str]]


class Plan(BaseModel):
    """What a run was given. Nothing else can change its result."""

    vintage: str
    strict: bool
    model_hash: str
    inputs: list[InputFile]
    steo: str
    code: str = ""  # a hash of the code that computes; the first release kept none
    independent: bool = False  # whether it is kept from seeing any of EIA's forecast
    update: UpdatePlan | None = None  # the readings that are laid over it, if it is an update


@dataclass(frozen=True)
class Run:
    """Small enough to pass between tasks and machines: all else is read from its folder."""

    store: Store
    vintage: str
    fingerprint: str
    folder: Path

    @classmethod
    def of(cls, store: Store, forecast: PublishedForecast) -> "Run":
        """The run behind a published forecast."""
        manifest = forecast.manifest
        folder = store.run_folder(forecast.vintage, manifest.run)
        return cls(store, manifest.vintage, manifest.fingerprint, folder)

    @property
    def plan(self) -> Plan:
        """What it was given."""
        return read_json(Plan, self.folder / "plan.json")

    @property
    def scenario(self) -> str:
        """The name under which it is published."""
        plan = self.plan
        return UPDATE if plan.update else INDEPENDENT if plan.independent else "base"

    def other(self) -> "Run":
        """The vintage's other outlook on the same inputs and model, whether or not it was made."""
        plan = self.plan
        return _run_of(self.store, plan.model_copy(update={"independent": not plan.independent}))

    @property
    def definition(self) -> Definition:
        """The model as it was written when the run was planned."""
        path = self.folder / "definition.json"
        try:
            return definition_from_json(path.read_text(encoding="utf-8"))
        except (OSError, ValueError) as error:
            raise unreadable(path) from error

    @property
    def module_names(self) -> list[str]:
        """The modules to estimate."""
        return self.definition.modules

    def known(self) -> Known:
        """The planned inputs, whatever the store has taken in since."""
        plan = self.plan
        releases = self.store.archive.planned(plan.inputs)
        vintage = parse_month(self.vintage)
        return known_at(releases, self.definition.catalog, vintage, strict=plan.strict)

    def seal(self) -> None:
        """Record the hashes of the finished run's files."""
        files = {name: sha for name, sha in hashes(self.folder).items() if name != "hashes.json"}
        write_text(self.folder / "hashes.json", Hashes(files).model_dump_json(indent=1))

    def damage(self) -> list[Path]:
        """Its files that are not as they were when it finished."""
        try:
            return damaged(self.folder, read_json(Hashes, self.folder / "hashes.json").root)
        except StoreError:
            return [self.folder / "hashes.json"]

    def published(self) -> PublishedForecast | None:
        """Its forecast, if that is already the newest version and nothing of it is damaged."""
        current = self.store.current(self.vintage, self.scenario, self.fingerprint)
        return current if current and not self.damage() else None


def plan_run(
    store: Store,
    vintage: str | pd.Period | None = None,
    *,
    strict: bool = False,
    modules: Sequence[Path] = (),
    definition: Definition | None = None,
) -> Run:
    """Fix a run's inputs and model. `definition`, if already loaded, stands for `modules`."""
    definition = with_add_factors(definition or load_definition(*modules), store)
    refuse_undated_trends(definition)
    releases = in_precedence(store)
    newest = newest_vintage(releases)
    if newest is None:
        raise OutlookError(f"{store.root} holds no data. Give some with --inputs, or try --demo.")
    month = newest if vintage is None else parse_month(vintage)
    releases = worth_reading(releases, definition.catalog, settled_by(month))
    known = known_at(releases, definition.catalog, month, strict=strict)
    if not known.timely and not known.late:
        earliest = min(release.vintage for release in releases)
        raise OutlookError(
            f"No stored file was released by {month}. The earliest is of {earliest}."
        )
    plan = Plan(
        vintage=str(month),
        strict=strict,
        model_hash=definition.digest,
        steo=version("steo"),
        code=code_digest(),
        inputs=[
            InputFile(
                name=release.file.name,
                sha256=release.file.sha256,
                source=release.source,
                released=str(release.record.released),
                late=release.vintage > month,
                part=release.record.part,
            )
            for release in (*known.timely, *known.late)
        ],
    )
    plan = _without_newer_readings(plan, store, definition)
    run = _run_of(store, plan)
    write_plan(run, plan, definition)
    return run


def plan_independent(base: Run) -> Run:
    """Fix the run that has a base case's inputs and model, and nothing of EIA's forecast."""
    run = base.other()
    write_plan(run, base.plan.model_copy(update={"independent": True}), base.definition)
    return run


def plan_update(base: Run, update: UpdatePlan) -> Run:
    """Fix the run that lays readings over a base case."""
    plan = base.plan.model_copy(update={"update": update, "code": code_digest()})
    run = _run_of(base.store, plan)
    write_plan(run, plan, base.definition)
    return run


def _without_newer_readings(plan: Plan, store: Store, definition: Definition) -> Plan:
    """The plan of the published base case, if this one only adds readings to it."""
    newest = store.forecasts(plan.vintage, "base")[-1:]
    if not newest or newest[0].damage():
        return plan
    held = newest[0].manifest.inputs
    same = plan.model_copy(update={"inputs": held})
    added = [one for one in plan.inputs if one not in held]
    if not added or _run_of(store, same).fingerprint != newest[0].manifest.fingerprint:
        return plan
    if [one for one in plan.inputs if one in held] != held:
        return plan
    new, old = (store.archive.planned(inputs) for inputs in (added, held))
    return same if are_only_newer_readings(new, old, newest[0], definition.catalog) else plan


def _run_of(store: Store, plan: Plan) -> Run:
    fingerprint = hashlib.sha256(plan.model_dump_json().encode()).hexdigest()
    return Run(store, plan.vintage, fingerprint, store.run_folder(plan.vintage, fingerprint[:16]))


def with_add_factors(definition: Definition, store: Store) -> Definition:
    """The definition with the standing add factors of the store's settings, if it has any."""
    from steo.schemas.settings import load_settings  # late: a what-if has no use for it

    path = load_settings(store.root).add_factors
    if path is None:
        return definition
    standing = read_scenario(path, definition.catalog)
    if standing.baseline != "model":
        raise InputError(
            path, "standing add factors cannot start from EIA's outlook or any other", "baseline"
        )
    fields = {name: getattr(definition, name) for name in Definition.model_fields}
    return definition_from_json(Definition.model_validate(fields | {"standing": standing}).as_json)


def write_plan(run: Run, plan: Plan, definition: Definition) -> None:
    """Put a plan in a run's folder, unless it is there already."""
    texts = {"plan.json": plan.model_dump_json(indent=1), "definition.json": definition.as_json}
    for name, text in texts.items():
        path = run.folder / name
        if not path.is_file() or path.read_text(encoding="utf-8", errors="replace") != text:
            write_text(path, text)
