"""Checking a repository: pairing models with workbooks, and spreading the work over the cores."""

import os
import signal
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Unpack

from translator._api.discovery import Found, Fragments, discover, is_workbook, may_have_record
from translator._api.inspection import Outcome, Task, inspect
from translator._api.settings import SettingsFinder, checked_rtol, known_codes
from translator._api.translation import default_workbook
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    diagnose,
    has_errors,
    without,
)
from translator._base.files import StrPath
from translator._base.options import OptionError, OptionKeywords, Options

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
    Options.of(options)
    ignored = known_codes(ignore)
    given = [Path(path) for path in paths] or [Path()]
    finder = SettingsFinder(Path(config) if config else None)
    found = discover(given, finder)
    pairs = _pair(found, finder, Path(against) if against else None)
    overrides = {"sheet": sheet, "rtol": None if rtol is None else checked_rtol(rtol)}
    tasks = _tasks(pairs, found, finder, options, overrides)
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
        without(dict.fromkeys(diagnostics), ignored),
        tuple(task.model for task, _ in checked if task.model),
        tuple(workbook for task, _ in checked for workbook in task.workbooks),
        len(tasks) - len(checked) + found.excluded,
    )


def _pair(
    found: Found, finder: SettingsFinder, against: Path | None
) -> list[tuple[Path | None, list[Path]]]:
    """Each model with its workbooks; then the named workbooks that have no model."""
    if against:
        if len(found.models) != 1:
            raise OptionError("--against needs exactly one model")
        return [(found.models[0], [against])]
    pairs = {os.path.realpath(model): (model, list[Path]()) for model in found.models}
    folders = dict.fromkeys(model.parent for model in found.models if model in found.named)
    neighbours = [path for folder in folders for path in _workbooks_in(folder, finder)]
    by_name = {os.path.abspath(default_workbook(m).with_suffix("")): m for m in found.models}
    alone: list[tuple[Path | None, list[Path]]] = []
    given = set(found.workbooks)
    for workbook in dict.fromkeys([*found.workbooks, *neighbours]):
        recorded = _recorded_model(workbook)
        namesake = by_name.get(os.path.abspath(workbook.with_suffix("")))
        model = recorded if recorded and os.path.isfile(recorded) else namesake
        if model and (workbook in given or os.path.realpath(model) in pairs):
            if not finder.at(model.parent).excludes(model):
                pairs.setdefault(os.path.realpath(model), (model, []))[1].append(workbook)
        elif workbook in given and recorded:
            orphan = _orphan(workbook, recorded)
            found.failures += without([orphan], finder.for_model(recorded).ignore)
        elif workbook in found.named:
            alone.append((None, [workbook]))
    for model, workbooks in pairs.values():
        listed = finder.for_model(model).workbook
        if listed and os.path.abspath(listed) not in map(os.path.abspath, workbooks):
            workbooks.append(listed)
    return [*pairs.values(), *alone]


def _workbooks_in(folder: Path, finder: SettingsFinder) -> Iterator[Path]:
    with suppress(OSError):
        for path in sorted(folder.iterdir()):
            hidden = path.name.startswith((".", "~$"))
            if is_workbook(path) and not hidden and not finder.at(folder).excludes(path):
                yield path


def _recorded_model(workbook: Path) -> Path | None:
    if not may_have_record(workbook):
        return None
    from translator._yada.notes import read_record
    from translator._yada.sheets import Book

    with suppress(TranslationError, OSError):
        record = read_record(Book(workbook, Report()), Report())
        if record and record.model:
            return Path(os.path.normpath(workbook.parent / record.model))
    return None


def _orphan(workbook: Path, model: Path) -> Diagnostic:
    message = f"this workbook was made from {model}, which is no longer there"
    remedy = "Convert the model again from its new place, or delete or exclude the workbook."
    return diagnose("missing-model", Location(str(workbook)), message, remedy)


def _tasks(
    pairs: Iterable[tuple[Path | None, list[Path]]],
    found: Found,
    finder: SettingsFinder,
    options: Mapping[str, object],
    overrides: Mapping[str, Any],
) -> list[Task]:
    given = {name: value for name, value in overrides.items() if value is not None}
    return [
        Task(
            model,
            tuple(workbooks),
            model in found.named,
            replace(finder.for_model(model or workbooks[0]), **given),
            options,
        )
        for model, workbooks in pairs
    ]


def _run(tasks: Sequence[Task], jobs: int) -> Iterator[Outcome]:
    """In the order of the tasks."""
    workers = min(jobs, len(tasks) // _TASKS_PER_WORKER, 60)  # Windows allows 61
    if workers < 2:
        yield from map(inspect, tasks)
        return
    from concurrent.futures import ProcessPoolExecutor

    # Ctrl-C is for the parent alone, which then stops the workers.
    deaf = (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=deaf)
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
