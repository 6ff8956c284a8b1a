"""Worker processes for the work that one core would make slow."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.connection import Connection, wait
from queue import LifoQueue
from typing import ParamSpec, Self, TypeVar

from steo.errors import SteoError
from steo.processes import tune_process

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

SPAWN = multiprocessing.get_context("spawn")  # a fork would copy Prefect's threads and locks


def available_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """Processes that threads hand calls to. Each starts on first use and then stays warm.

    They are pools of one, since a death in a shared pool would fail every call waiting in it.
    """

    def __init__(self, count: int) -> None:
        self.count = count
        self._closed = False
        self._watched, self._lifeline = SPAWN.Pipe(duplex=False)
        self._pools = [self._pool() for _ in range(count)]
        self._idle: LifoQueue[int] = LifoQueue()
        for place in range(count):
            self._idle.put(place)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        # A worker holds nothing that a sudden end could lose, and a gentle one takes seconds.
        self._closed = True
        self._lifeline.close()
        for pool in self._pools:
            pool.shutdown(cancel_futures=True)
        self._watched.close()

    def call(
        self,
        function: Callable[Arguments, Result],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        """Call a function in the next free process, and wait for it."""
        place = self._idle.get()
        try:
            return self._pools[place].submit(function, *args, **kwargs).result()
        except BrokenProcessPool as error:
            if not self._closed:
                self._pools[place] = self._pool()
            raise SteoError("The worker process died, perhaps for lack of memory.") from error
        finally:
            self._idle.put(place)

    def begin(self, function: Callable[..., object], *args: object) -> None:
        """Start every process on a function, without waiting. Later calls queue behind it."""
        for pool in self._pools:
            pool.submit(function, *args)

    def _pool(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, SPAWN, initializer=_start, initargs=(self._watched,))


def _start(lifeline: Connection) -> None:
    tune_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    threading.Thread(target=_end_when_closed, args=(lifeline,), daemon=True).start()


def _end_when_closed(lifeline: Connection) -> None:
    """The system closes the pipe if the parent dies, so no worker is ever left behind."""
    wait([lifeline])
    os._exit(0)
