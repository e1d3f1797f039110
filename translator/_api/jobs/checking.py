"""Checking a repository: every model, and every workbook against its model."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from translator._api.jobs import fixing
from translator._api.jobs.inspection import Outcome, Task, inspect
from translator._api.jobs.parallel import Progress, in_order
from translator._api.library.report_file import is_report
from translator._api.repository.configuration import Configuration
from translator._api.repository.discovery import Fragments, discover
from translator._api.repository.pairing import Pairing, pair
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    counted,
    diagnose,
    has_errors,
    without,
)
from translator._base.files import StrPath
from translator._base.options import OptionKeywords
from translator._views import notebook


@dataclass(frozen=True, repr=False)
class CheckResult:
    """`models` and `workbooks` were checked; `passed_over` counts the other .mod and .dyn files.

    `without_workbook` are the models that had nothing to be compared with. `notes` say which sheet
    was read where there was a choice, and why a workbook was not fixed.
    """

    diagnostics: tuple[Diagnostic, ...]
    models: tuple[Path, ...]
    workbooks: tuple[Path, ...]
    passed_over: int
    without_workbook: tuple[Path, ...] = ()
    fixed: tuple[fixing.Fix, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether there is no error."""
        return not has_errors(self.diagnostics)

    def __repr__(self) -> str:
        files = f"{counted(len(self.models), 'model')}, {counted(len(self.workbooks), 'workbook')}"
        return f"<CheckResult: {files}; {notebook.tally(self.diagnostics)}>"

    def _repr_html_(self) -> str:
        return notebook.as_html(repr(self), [], self.diagnostics)


def check(
    *paths: StrPath,
    against: StrPath | None = None,
    sheet: str | None = None,
    rtol: float | None = None,
    ignore: Collection[str] = (),
    config: StrPath | None = None,
    jobs: int = 1,
    progress: Progress | None = None,
    require_workbook: bool = False,
    fix: bool = False,
    strict: bool = False,
    **options: Unpack[OptionKeywords],
) -> CheckResult:
    """Find faults in models, and workbooks that no longer match them.

    Args:
        paths: models, workbooks or folders; by default the working directory.
        against: a workbook, Dynare's _results.mat file or YADA's report, for the one model.
        sheet: the sheet of priors, where a workbook has several.
        rtol: the relative tolerance; by default 1e-11.
        ignore: codes of warnings and differences to leave out.
        config: a file to obey instead of the nearest dynare2yada.toml.
        jobs: above 1, many files are shared among that many processes.
        progress: is called with the number of files done and their total.
        require_workbook: a model without a workbook is an error.
        fix: bring outdated workbooks up to date. Nothing is written otherwise.
        strict: a warning keeps a workbook from being fixed.
        options: as for `translate`; they override the settings and the recorded options.

    Raises:
        ValueError: for a faulty option or setting. Faults in files are returned.

    Example:
        >>> check("fixtures/format_1").ok
        True
    """
    configuration = Configuration(options, config, ignore, sheet, rtol, require_workbook)
    given = [Path(path) for path in paths] or [Path()]
    found = discover(given, configuration)
    pairing = pair(given, found, configuration, Path(against) if against else None)
    tasks = [
        Task(model, tuple(books), model in found.named, configuration.for_model(model))
        for model, books in pairing.workbooks.items()
    ]
    if against and is_report(Path(against)):
        own = pair(given, found, configuration, None).workbooks
        tasks = [
            replace(task, own_workbooks=tuple(own[task.model])) for task in tasks if task.model
        ]
    tasks += [Task(None, (book,), True, configuration.for_model(book)) for book in pairing.alone]
    checked = _without_fragments(tasks, in_order(inspect, tasks, jobs, progress))
    fixed: list[fixing.Fix] = []
    for index, (task, outcome) in enumerate(checked) if fix else ():
        fixes, after = fixing.fix(task, outcome, pairing.shared, strict)  # one writer at a time
        checked[index] = task, after
        fixed += fixes
    uncompared = [task for task, _ in checked if not task.workbooks]
    diagnostics = [
        *found.failures,
        *pairing.diagnostics,
        *(each for _, outcome in checked for each in outcome.diagnostics),
        *_about_missing_workbooks(uncompared, pairing),
    ]
    diagnostics = [*without(dict.fromkeys(diagnostics), configuration.ignore)]
    if not checked and not has_errors(diagnostics):
        message = "there is nothing to check: no model with priors was found"
        remedy = "Name the folder that holds the .mod files, and look at any exclusions."
        diagnostics.append(diagnose("nothing-to-check", Location(str(given[0])), message, remedy))
    return CheckResult(
        tuple(diagnostics),
        tuple(task.model for task, _ in checked if task.model),
        tuple(workbook for task, _ in checked for workbook in task.workbooks),
        len(tasks) - len(checked) + found.excluded,
        tuple(task.model for task in uncompared if task.model),
        tuple(fixed),
        tuple(note for _, outcome in checked for note in outcome.notes),
    )


def _without_fragments(
    tasks: Sequence[Task], outcomes: Sequence[Outcome]
) -> list[tuple[Task, Outcome]]:
    checked = [(t, o) for t, o in zip(tasks, outcomes, strict=True) if not o.skipped]
    fragments = Fragments()
    for task, outcome in checked:
        if task.model:
            fragments.add(task.model, outcome.included)
    return [
        (task, outcome)
        for task, outcome in checked
        if task.workbooks or not (task.model and fragments.holds(task.model, outcome.diagnostics))
    ]


def _about_missing_workbooks(tasks: Sequence[Task], pairing: Pairing) -> Iterator[Diagnostic]:
    for ignored in {task.choices.ignore for task in tasks}:
        yield from without(pairing.unreadable, ignored)
    for task in tasks:
        assert task.model
        lost = (found for name, found in pairing.orphans if name == task.model.name)
        yield from without(lost, task.choices.ignore)
        if task.choices.require_workbook:
            remedy = "Convert it, or pair it with its workbook in dynare2yada.toml."
            message = "this model has no workbook, and one is required"
            yield diagnose("no-workbook", Location(str(task.model)), message, remedy)
