"""What a command does before its flow begins: check the arguments, and start Prefect."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from steo.cli.common import without_collecting
from steo.cli.terminal import showing_progress
from steo.operations.head_start import helper

if TYPE_CHECKING:
    from steo.storage.store import Store


def checked_parameters(
    folder: Path,
    inputs: Sequence[Path] | None,
    modules: Sequence[Path] | None,
    scenarios: Sequence[str] | None = None,
    *,
    offline: bool,
    demo: bool,
    unattended: bool = False,
) -> tuple["Store", dict[str, Any]]:
    """The store, and the parameters that both flows take, once no mistake is found in them."""
    from steo.operations import preflight
    from steo.storage.store import Store

    store = Store(folder)
    if not unattended:  # else the flow finds the same faults, and raises the alarm
        preflight.check_files(store, inputs or (), modules or (), scenarios or ())
    preflight.check_store(store, inputs or (), offline=offline, demo=demo)
    return store, {
        "store": str(store.root),
        "inputs": [str(path.absolute()) for path in inputs or ()],
        "modules": [str(path.absolute()) for path in modules or ()],
        "offline": offline or demo,
    }


@contextmanager
def prefect_started(
    store: "Store", parameters: dict[str, Any], *, demo: bool, read_ahead: bool = False
) -> Iterator[None]:
    """Show progress and have a server to report to, using the time that it takes to start."""
    from steo.flows.launcher import prefect_server
    from steo.operations.progress import step
    from steo.schemas.settings import load_settings

    with (
        showing_progress(),
        prefect_server(store, load_settings(store.root).operations) as server,
        ExitStack() as stack,
    ):
        step("Starting Prefect")
        with without_collecting():
            from steo.flows.session import connected
            from steo.operations.inputs import reading_ahead
            from steo.schemas.expectations import suites

            if demo:
                from steo.demo import write_inputs

                step("Writing SYNTHETIC inputs")
                parameters["inputs"] = list(map(str, write_inputs(store.root / "demo-inputs")))
            will_read = parameters["inputs"] or not parameters["offline"]
            if server.process is not None and will_read and not helper():
                suites.preload()
        if read_ahead:
            stack.enter_context(reading_ahead(store, list(map(Path, parameters["modules"]))))
        with connected(server):
            yield
