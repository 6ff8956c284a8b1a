"""A store with a tiny model, and ways to run `steo` on it: in this process, or as its own."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, HTTPServer
from io import StringIO
from unittest import mock

import httpx
import psutil

from steo.cli.app import main
from steo.forecast.definition import load_definition
from steo.pipeline.ingest import ingest
from steo.pipeline.run import plan_run
from steo.pipeline.stages import refresh
from steo.storage.store import Store
from tests.support.workbooks import write_tiny_model, write_workbook

PATIENCE = 400  # seconds; reached only when something is wrong


@dataclass
class Ran:
    status: int
    out: str
    err: str


class Office:
    """A store whose settings name the tiny model, and a folder of inputs beside it."""

    def __init__(self, folder):
        self.folder, self.inputs = folder, folder / "inputs"
        self.store = Store(folder / "store")
        self.model = write_tiny_model(folder / "model")
        self.extra = folder / "extra"  # for --modules
        self.extra.mkdir()
        (self.extra / "extra.model").write_text("@IDENTITY TWICE = 2 * MGRARUS\n")
        self.configure("")

    def configure(self, text):
        self.store.root.mkdir(exist_ok=True)
        (self.store.root / "settings.toml").write_text(f'modules = ["../model"]\n{text}')

    def receive(self, vintage, series=None, **options):
        return write_workbook(self.inputs / f"{vintage}.xlsx", vintage, series, **options)

    def ingest(self):
        return ingest(self.store, [self.inputs], load_definition(self.model).catalog)

    def publish(self, vintage=None):
        """Ingest and refresh without Prefect."""
        self.ingest()
        return refresh(plan_run(self.store, vintage, modules=[self.model]))

    def published(self):
        return [f"{one.vintage} v{one.version}" for one in self.store.forecasts(scenario="base")]

    def steo(self, *arguments):
        """Run a command in this process."""
        out, err = StringIO(), StringIO()
        with (
            mock.patch.dict(os.environ),
            mock.patch.object(sys, "argv", ["steo", *self._on_store(arguments)]),
            redirect_stdout(out),
            redirect_stderr(err),
        ):
            try:
                main()
            except SystemExit as ending:
                return Ran(ending.code or 0, out.getvalue(), err.getvalue())

    @contextmanager
    def started(self, *arguments, environment=None, program=("-m", "steo")):
        """Start a command as a process, and on leaving end whatever is left of it."""
        log = self.folder / f"{time.monotonic_ns()}.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [sys.executable, *program, *self._on_store(arguments)],
                stdout=output,
                stderr=subprocess.STDOUT,
                env=os.environ | {"COLUMNS": "200"} | (environment or {}),
            )
        process.output = log.read_text
        try:
            yield process
        finally:
            if process.poll() is None:
                family = descendants(process)
                process.kill()
                process.wait()
                for child in psutil.wait_procs(family, timeout=15)[1]:
                    child.kill()

    def _on_store(self, arguments):
        return [*map(str, arguments), "--store", str(self.store.root)]


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def eventually(condition, process=None, pause=0.2):
    """The first true result of `condition`. Fails at once if the process ends without one."""
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert process is None or process.poll() is None, process.output()
        assert time.monotonic() < deadline, process and process.output()
        time.sleep(pause)
    return result


class Api:
    """What Prefect's UI would show, read from its API."""

    def __init__(self, url):
        self.url = url

    def post(self, path, **body):
        reply = httpx.post(f"{self.url}/{path}", json=body, timeout=60, trust_env=False)
        return reply.raise_for_status().json() if reply.content else None

    def runs(self, store):
        found = self.post("flow_runs/filter", sort="START_TIME_ASC")
        return [run for run in found if run["parameters"].get("store") == str(store.root)]

    def tasks(self, run, *last):
        """Each task's name and final state. They are recorded in batches, so await the `last`."""
        of_run = {"flow_run_id": {"any_": [run["id"]]}}

        def ended():
            found = self.post("task_runs/filter", task_runs=of_run, sort="EXPECTED_START_TIME_ASC")
            arrived = set(last) <= {task["name"] for task in found}
            return arrived and all(task["end_time"] for task in found) and found

        return {task["name"]: task["state_name"] for task in eventually(ended)}

    def artifacts(self, run):
        found = self.post("artifacts/filter", artifacts={"flow_run_id": {"any_": [run["id"]]}})
        return {artifact["key"]: artifact["data"] for artifact in found}


@contextmanager
def webhook(*statuses):
    """A loopback address, and the list of what is posted to it. It answers `statuses`, then 200."""
    received, answers = [], list(statuses)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(answers.pop(0) if answers else 200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/hook/SECRET-TOKEN", received
        finally:
            server.shutdown()
