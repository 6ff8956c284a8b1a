"""Settings for a process that exists to run steo: the command line, and each of its workers."""

import atexit
import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

OBJECTS_BETWEEN_COLLECTIONS = 100_000


def tune_process() -> None:
    """Call this before numpy is imported."""
    # The matrices are small, so threads only get in the way of a backfill's processes.
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(threads, "1")
    # Huge pages, and Arrow's own allocator, ask the system for far more memory than a run touches.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # A run keeps nearly all that it makes, so Python's frequent searches for garbage find none.
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS, 5, 5)
    atexit.register(gc.freeze)  # nor does the last search, which takes a second


@contextmanager
def collecting_afterwards() -> Iterator[None]:
    """For one vintage of many: look for garbage once, when all of its tables are done with."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
        gc.collect()
        if not gc.get_freeze_count():
            gc.freeze()  # the first leaves the model and the libraries, which last
