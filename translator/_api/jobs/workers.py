"""Deciding when work is shared among processes. One set of them serves a whole command."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Self, TypeVar

if TYPE_CHECKING:
    from translator._api.jobs.processes import Pool

Item = TypeVar("Item")
Result = TypeVar("Result")

_ITEMS_PER_PROCESS = 24  # with fewer, the work ends before a new process has started
_MOST_PROCESSES = 60  # Windows allows 61


class Workers:
    """At most `jobs` processes. They start when first needed, and end with the `with` block."""

    def __init__(self, jobs: int = 1) -> None:
        self._jobs = min(jobs, _MOST_PROCESSES)
        self._pool: Pool | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.stop()

    def map(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """Like the built-in `map`, but all results must be taken before the next call.

        The function, the items and the results must be picklable.
        """
        processes = min(self._jobs, len(items) // _ITEMS_PER_PROCESS)
        if processes < 2:
            return map(work, items)
        from translator._api.jobs.processes import Pool  # noqa: PLC0415

        self._pool = self._pool or Pool()
        return self._pool.map(work, items, processes)
