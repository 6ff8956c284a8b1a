"""Putting a second core to work during a refresh.

Validating files and fitting regressions each take a library that is slow to import, and that no
other stage uses. So a helper process loads them and does that work, while the main one starts
Prefect and prepares the history.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path

from steo.operations.workers import Workers, available_cores

FEWEST_FILES = 12  # in the store; with less history to prepare, the main process would only wait

_helper: ContextVar[Workers | None] = ContextVar("helper", default=None)


@contextmanager
def head_start(store: Path, modules: Sequence[Path]) -> Iterator[None]:
    """Start the helper, if it would help. This imports nothing heavy, so that it starts at once."""
    if available_cores() < 2 or len(list(store.glob("raw/*"))) < FEWEST_FILES:
        yield
        return
    with Workers(1) as worker:
        worker.begin(_load_for_validation, modules)
        token = _helper.set(worker)
        try:
            yield
        finally:
            _helper.reset(token)


def helper() -> Workers | None:
    """The process that was given a head start, if one was."""
    return _helper.get()


def prepare_to_estimate() -> None:
    """Have the helper load what estimation needs, without waiting for it."""
    if worker := helper():
        worker.begin(_load, "steo.pipeline.stages", "statsmodels.regression.linear_model")


def _load_for_validation(modules: Sequence[Path]) -> None:
    from steo.forecast.definition import load_definition
    from steo.schemas.expectations import suites

    _load("steo.operations.inputs", "steo.pipeline.validation", "steo.sources.registry")
    suites.preload()
    with suppress(Exception):  # the run meets any fault in the model again, and reports it
        load_definition(*modules)


def _load(*names: str) -> None:
    for name in names:
        import_module(name)
