"""The mistakes in a command that can be found before Prefect is started."""

from collections.abc import Sequence
from pathlib import Path

from steo.errors import InputError, SteoError
from steo.forecast.definition import Definition, load_definition
from steo.forecast.undated import refuse_undated_trends
from steo.pipeline.run import with_add_factors
from steo.schemas.months import parse_month
from steo.schemas.settings import load_settings
from steo.storage.store import Store


def module_folders(store: Store, modules: Sequence[Path]) -> list[Path]:
    """The folders in the store's settings, then those given for this run."""
    return list(dict.fromkeys([*load_settings(store.root).modules, *modules]))


def definition_for(store: Store, modules: Sequence[Path]) -> Definition:
    """The model that a run on this store would use."""
    return with_add_factors(load_definition(*module_folders(store, modules)), store)


def scenario_names(store: Store, scenarios: Sequence[str]) -> list[str]:
    """The scenarios in the store's settings, then those given for this run."""
    return list(dict.fromkeys([*load_settings(store.root).scenarios, *scenarios]))


def check_store(store: Store, inputs: Sequence[Path], *, offline: bool, demo: bool) -> None:
    """Refuse to start with no data, or to mix made-up data with real."""
    if demo and inputs:
        raise SteoError("--demo makes its own inputs, so it cannot be given --inputs.")
    if demo or (store.synthetic and not inputs):
        store.admit(synthetic=demo)
    elif offline and not inputs and not store.releases():
        raise SteoError(f"{store.root} holds no data. Give some with --inputs, or try --demo.")


def check_range(first: str, last: str) -> None:
    """Refuse a range of vintages that is misspelt or runs backwards."""
    if parse_month(first) > parse_month(last):
        raise SteoError(f"The range runs backwards: {first} is after {last}.")


def check_files(
    store: Store, inputs: Sequence[Path], modules: Sequence[Path], scenarios: Sequence[str]
) -> None:
    """Refuse absent inputs, and model files, catalog entries and scenarios that cannot be read."""
    for path in inputs:
        if not path.exists():
            raise InputError(path, "does not exist")
    definition = definition_for(store, modules)
    refuse_undated_trends(definition)
    for name in scenario_names(store, scenarios):
        from steo.forecast.whatif.scenario_files import load_scenario

        load_scenario(name, definition.catalog)
