"""Commands that run the flows: `run`, `backfill` and `serve`."""

from contextlib import nullcontext
from typing import TYPE_CHECKING, Annotated

import typer

from steo.cli.common import (
    DEFAULT_STORE,
    InputsOption,
    ModulesOption,
    StoreOption,
    VintageOption,
    WithOption,
    with_optional,
    without_collecting,
)
from steo.cli.flow_start import checked_parameters, prefect_started
from steo.cli.health import DIFFERENCES_SHOWN as DIFFERENCES_SHOWN
from steo.cli.health import status, verify
from steo.cli.terminal import print_section, say, showing_progress
from steo.operations.head_start import head_start

if TYPE_CHECKING:
    from steo.storage.store import Store

commands = typer.Typer()

DemoOption = Annotated[bool, typer.Option("--demo", help="Run offline on SYNTHETIC inputs.")]
OfflineOption = Annotated[bool, typer.Option("--offline", help="Use only what the store holds.")]
StrictOption = Annotated[
    bool, typer.Option("--strict", help="Use no file released after the vintage.")
]
IndependentOption = Annotated[
    bool,
    typer.Option("--independent", help="Also publish the outlook that takes no forecast from EIA."),
]


@commands.command()
def run(
    inputs: InputsOption = None,
    vintage: VintageOption = None,
    demo: DemoOption = False,
    offline: OfflineOption = False,
    strict: StrictOption = False,
    modules: ModulesOption = None,
    scenario: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME|FILE", help="A what-if to publish too. May be repeated."),
    ] = None,
    unattended: Annotated[
        bool, typer.Option("--unattended", help="For cron: catch up, retry and call the webhook.")
    ] = False,
    store: StoreOption = DEFAULT_STORE,
    independent: IndependentOption = False,
    optional: WithOption = None,
) -> None:
    """The monthly refresh: take in new data and publish a forecast."""
    will_read = inputs or not (offline or demo)
    with head_start(store, modules or ()) if will_read else nullcontext():
        from steo.schemas.months import parse_month

        if vintage is not None:
            parse_month(vintage)
        modules = with_optional(optional, modules)
        opened, parameters = checked_parameters(
            store, inputs, modules, scenario, offline=offline, demo=demo, unattended=unattended
        )
        with (
            prefect_started(opened, parameters, demo=demo, read_ahead=vintage is None),
            nullcontext() if unattended else without_collecting(),  # for one vintage alone
        ):
            from steo.flows.refresh import refresh
            from steo.pipeline.provenance import current_notes

            done = refresh(
                **parameters,
                vintage=vintage,
                strict=strict,
                scenarios=scenario,
                unattended=unattended,
                independent=independent,
            )
    print_section(done.sections[0])
    say("")
    for note in current_notes(opened, done.forecast):
        say(f"Note: {note}")
    if not done.changed:
        say("Nothing has changed since this version was published.")
    for what_if in done.scenarios:
        say(f"Scenario {what_if.scenario}: {what_if.report}")
    if done.independent:
        say(f"{_labelled(opened, 'Independent outlook')}: {done.independent.report}")
    say(f"{_labelled(opened, 'Report')}: {done.forecast.report}")


@commands.command()
def backfill(
    first: Annotated[str, typer.Option("--from", metavar="YYYY-MM", help="The first vintage.")],
    last: Annotated[str, typer.Option("--to", metavar="YYYY-MM", help="The last vintage.")],
    inputs: InputsOption = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, metavar="N", help="Default: one for each core.")
    ] = None,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    demo: DemoOption = False,
    offline: OfflineOption = False,
    strict: StrictOption = False,
    modules: ModulesOption = None,
    store: StoreOption = DEFAULT_STORE,
    independent: IndependentOption = False,
    optional: WithOption = None,
) -> None:
    """Make the forecast of every vintage in a range, as it could have been made then."""
    from steo.operations.preflight import check_range
    from steo.operations.vintages import summary

    check_range(first, last)
    modules = with_optional(optional, modules)
    opened, parameters = checked_parameters(store, inputs, modules, offline=offline, demo=demo)
    with prefect_started(opened, parameters, demo=demo):
        from steo.flows.backfill import backfill as flow

        outcomes = flow(
            **parameters,
            first=first,
            last=last,
            strict=strict,
            workers=workers,
            dask=dask,
            independent=independent,
        )
    say(f"{summary(outcomes).title}.")
    say(f"{_labelled(opened, 'Forecasts')}: {opened.root / 'forecasts'}")


@commands.command()
def serve(
    inputs: InputsOption = None,
    offline: OfflineOption = False,
    modules: ModulesOption = None,
    ui_port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="PORT", help="Default: 4200.")
    ] = None,
    reports_port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="PORT", help="Default: 4201.")
    ] = None,
    store: StoreOption = DEFAULT_STORE,
    independent: IndependentOption = False,
    optional: WithOption = None,
) -> None:
    """Run Prefect's server and UI, the schedule and the reports, on loopback."""
    from steo.flows.service import run_service
    from steo.operations.serving import Addresses
    from steo.schemas.settings import load_settings
    from steo.storage.store import Store

    demo = Store(store).synthetic and not inputs
    modules = with_optional(optional, modules)
    opened, parameters = checked_parameters(store, inputs, modules, offline=offline, demo=demo)
    ports = {"ui_port": ui_port, "reports_port": reports_port}
    settings = load_settings(opened.root).operations.model_copy(
        update={name: port for name, port in ports.items() if port is not None}
    )

    def on_ready(addresses: Addresses) -> None:
        say(f"Prefect UI: {addresses.ui_url or 'on the server at PREFECT_API_URL'}")
        say(f"{_labelled(opened, 'Reports')}: {addresses.reports_url}")
        say(f"Looking for new data now, then at '{settings.cron}', {settings.timezone} time.")

    with showing_progress():
        run_service(opened, settings, parameters | {"independent": independent}, on_ready)
    say("Stopped.")


commands.command()(status)
commands.command()(verify)


def _labelled(store: "Store", heading: str) -> str:
    return f"SYNTHETIC {heading.lower()}" if store.synthetic else heading
