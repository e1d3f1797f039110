"""A progress bar, on a terminal only."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None] | None]:
    """Show a progress bar, and yield a function that takes the count done and the total.

    Yields None if standard error is not a terminal.
    """
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    from rich import console, progress  # noqa: PLC0415

    # No thread refreshes it: a process with threads cannot safely fork its workers.
    bar = progress.Progress(
        console=console.Console(stderr=True), transient=True, auto_refresh=False
    )
    task = bar.add_task(title, total=None)
    with bar:

        def advance(done: int, total: int) -> None:
            stride = total // 100 + 1  # so the bar is drawn at most a hundred times
            bar.update(task, completed=done, total=total, refresh=done % stride == 0)

        yield advance
