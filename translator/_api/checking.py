"""Checking a repository: pairing models with workbooks, and spreading the work over the cores."""

import concurrent.futures
import signal
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from translator._api.configuration import Configuration
from translator._api.discovery import Fragments, discover
from translator._api.inspection import Outcome, Task, inspect
from translator._api.pairing import pair
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    diagnose,
    has_errors,
    without,
)
from translator._base.files import StrPath
from translator._base.options import OptionKeywords

_TASKS_PER_WORKER = 24  # fewer are done before a new process has started


@dataclass(frozen=True)
class CheckResult:
    """`models` and `workbooks` were checked; `passed_over` counts the other .mod and .dyn files."""

    diagnostics: tuple[Diagnostic, ...]
    models: tuple[Path, ...]
    workbooks: tuple[Path, ...]
    passed_over: int

    @property
    def ok(self) -> bool:
        """Whether there is no error."""
        return not has_errors(self.diagnostics)


def check(
    *paths: StrPath,
    against: StrPath | None = None,
    sheet: str | None = None,
    rtol: float | None = None,
    ignore: Collection[str] = (),
    config: StrPath | None = None,
    jobs: int = 1,
    progress: Callable[[int, int], None] | None = None,
    **options: Unpack[OptionKeywords],
) -> CheckResult:
    """Find faults in models, and workbooks that no longer match them. Writes nothing.

    `paths` are models, workbooks or folders; by default the working directory. dynare2yada.toml is
    obeyed, or the file `config`. `options` override it and those recorded in a workbook. With
    `jobs` above 1 many files are shared among that many processes. `progress` is called with the
    number of files done and their total. Raises ValueError for a faulty option or setting.
    """
    configuration = Configuration(options, config, ignore, sheet, rtol)
    given = [Path(path) for path in paths] or [Path()]
    found = discover(given, configuration)
    tasks = [
        Task(model, tuple(books), model in found.named, configuration.for_model(model or books[0]))
        for model, books in pair(found, configuration, Path(against) if against else None)
    ]
    outcomes = []
    for outcome in _run(tasks, jobs):
        outcomes.append(outcome)
        if progress:
            progress(len(outcomes), len(tasks))
    checked = _without_fragments(tasks, outcomes)
    diagnostics = [*found.failures, *(each for _, o in checked for each in o.diagnostics)]
    if not checked and not diagnostics:
        message = "there is nothing to check: no model with priors was found"
        remedy = "Name the folder that holds the .mod files, and look at any exclusions."
        diagnostics.append(diagnose("nothing-to-check", Location(str(given[0])), message, remedy))
    return CheckResult(
        without(dict.fromkeys(diagnostics), configuration.ignore),
        tuple(task.model for task, _ in checked if task.model),
        tuple(workbook for task, _ in checked for workbook in task.workbooks),
        len(tasks) - len(checked) + found.excluded,
    )


def _run(tasks: Sequence[Task], jobs: int) -> Iterator[Outcome]:
    """In the order of the tasks."""
    workers = min(jobs, len(tasks) // _TASKS_PER_WORKER, 60)  # Windows allows 61
    if workers < 2:
        yield from map(inspect, tasks)
        return
    # Ctrl-C is for the parent alone, which then stops the workers.
    ignore_sigint = (signal.SIGINT, signal.SIG_IGN)
    pool = concurrent.futures.ProcessPoolExecutor(
        workers, initializer=signal.signal, initargs=ignore_sigint
    )
    try:
        yield from pool.map(inspect, tasks, chunksize=8)
    finally:
        pool.shutdown(cancel_futures=True)


def _without_fragments(
    tasks: Sequence[Task], outcomes: Sequence[Outcome]
) -> list[tuple[Task, Outcome]]:
    checked = [(t, o) for t, o in zip(tasks, outcomes, strict=True) if not o.passed_over]
    fragments = Fragments()
    for task, outcome in checked:
        if task.model:
            fragments.add(task.model, outcome.included)
    return [
        (task, outcome)
        for task, outcome in checked
        if task.workbooks or not (task.model and fragments.holds(task.model, outcome.diagnostics))
    ]
