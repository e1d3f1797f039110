"""Spreading many files over the cores."""

import concurrent.futures
import signal
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Progress = Callable[[int, int], None]
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
_TASKS_PER_WORKER = 24  # fewer are done before a new process has started
_MOST_WORKERS = 60  # Windows allows 61


def in_order(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], jobs: int, progress: Progress | None
) -> list[Outcome]:
    outcomes = []
    for outcome in _run(work, tasks, min(jobs, len(tasks) // _TASKS_PER_WORKER, _MOST_WORKERS)):
        outcomes.append(outcome)
        if progress:
            progress(len(outcomes), len(tasks))
    return outcomes


def _run(work: Callable[[Task], Outcome], tasks: Sequence[Task], workers: int) -> Iterator[Outcome]:
    if workers < 2:
        yield from map(work, tasks)
        return
    # Ctrl-C is for the parent alone, which then stops the workers.
    ignore_sigint = (signal.SIGINT, signal.SIG_IGN)
    pool = concurrent.futures.ProcessPoolExecutor(workers, None, signal.signal, ignore_sigint)
    try:
        yield from pool.map(work, tasks, chunksize=8)
    finally:
        pool.shutdown(cancel_futures=True)
