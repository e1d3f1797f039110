"""Saving the time of Python's garbage collector, in the command and in its workers.

The library leaves the collector of its caller's process alone.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


def collect_garbage_rarely() -> None:
    """Make the collector wait longer, since a run creates few reference cycles."""
    gc.set_threshold(100_000)


@contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Pause the garbage collector during an import, and freeze the objects afterwards.

    What an import creates lives until the exit, so scanning it would only waste time.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_enabled:
            gc.enable()
