"""Sharing work among processes, of which none outlives the work or its parent.

The pools of the standard library can wait for ever once a worker is killed, and cannot stop the
work that has begun. With one pipe for each worker, neither can happen.
"""

import errno
import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from translator._base.budget import call_with_large_frame
from translator._base.garbage import collect_garbage_rarely, without_garbage_collection

Item = TypeVar("Item")
Result = TypeVar("Result")

_LARGEST_BATCH = 8


class WorkerDiedError(ChildProcessError):
    """A worker has ended before its work was done."""

    def __init__(self) -> None:
        super().__init__(errno.ECHILD, "a worker process has died, perhaps for want of memory")


class Pool:
    """Worker processes, which serve one `map` after another until they are stopped."""

    def __init__(self) -> None:
        self._workers: list[_Worker] = []

    def map(
        self, work: Callable[[Item], Result], items: Sequence[Item], processes: int
    ) -> Iterator[Result]:
        """Yield the results in the order of the items. An exception in `work` is raised here."""
        with _stop_signals_blocked():
            while len(self._workers) < processes:
                self._workers.append(_Worker())
        for worker in self._workers:
            worker.send(work)
        yield from _distribute(items, self._workers)

    def stop(self) -> None:
        """Kill all workers. That is safe at any point, since a worker only reads files."""
        for worker in self._workers:
            worker.process.kill()
        for worker in self._workers:
            worker.process.join()
            worker.pipe.close()


def _distribute(items: Sequence[Item], workers: Sequence["_Worker"]) -> Iterator[Any]:
    idle = list(workers)
    busy: dict[Any, tuple[_Worker, int]] = {}  # by its pipe, with where its batch begins
    results: dict[int, Any] = {}
    handed_out = yielded = 0
    while yielded < len(items):
        while idle and handed_out < len(items):
            # A quarter of a worker's share of what is left, so that all finish together.
            size = min(_LARGEST_BATCH, (len(items) - handed_out) // (4 * len(workers)) + 1)
            worker = idle.pop()
            worker.send(items[handed_out : handed_out + size])
            busy[worker.pipe] = worker, handed_out
            handed_out += size
        for pipe in wait(list(busy)):
            worker, start = busy.pop(pipe)
            results.update(enumerate(worker.results(), start))
            idle.append(worker)
        while yielded in results:
            yield results.pop(yielded)
            yielded += 1


class _Worker:
    """The parent's side of one process."""

    def __init__(self) -> None:
        self.pipe, child_end = multiprocessing.Pipe()
        self.process = multiprocessing.Process(target=_serve, args=(child_end,), daemon=True)
        self.process.start()
        child_end.close()  # so that the pipe ends when the process does

    def send(self, message: Callable[[Item], object] | Sequence[Item]) -> None:
        """Send the function to apply from now on, or a batch of items to apply it to."""
        try:
            self.pipe.send(message)
        except OSError:
            raise WorkerDiedError from None

    def results(self) -> list[Any]:
        try:
            answer: list[Any] | Exception = self.pipe.recv()
        except (EOFError, OSError):
            raise WorkerDiedError from None
        if isinstance(answer, Exception):
            raise answer
        return answer


@contextmanager
def _stop_signals_blocked() -> Iterator[None]:
    """Block the stop signals, so that a new worker gets no Ctrl-C before it can ignore that.

    On Windows this does nothing, since signals cannot be blocked there.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(
        signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
    )
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection) -> None:
    """Run a worker. It ignores stop signals: the parent handles them and kills it."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    threading.Thread(target=_exit_when_parent_exits, daemon=True).start()
    # On Windows a worker starts afresh, without the command's settings for speed.
    collect_garbage_rarely()
    with suppress(EOFError, OSError):  # the parent is gone
        call_with_large_frame(lambda: _answer_messages(pipe))


def _answer_messages(pipe: Connection) -> None:
    """Apply the function that was received last to each batch of items, until the pipe ends."""
    with without_garbage_collection():
        work = pipe.recv()  # unpickling it imports its modules
    while True:
        message = pipe.recv()
        if callable(message):
            work = message
        else:
            pipe.send(_results_or_exception(work, message))


def _results_or_exception(
    work: Callable[[Item], Result], batch: Sequence[Item]
) -> list[Result] | Exception:
    try:
        return [work(item) for item in batch]
    except Exception as problem:
        # Pickling drops the traceback, and keeps the notes.
        problem.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return problem


def _exit_when_parent_exits() -> None:
    """Wait for the parent process to end, and then end this worker.

    A parent that is killed cannot stop its workers, which would hold its output open.
    """
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)
