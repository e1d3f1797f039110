"""Checking a repository: every model, and every workbook against its model."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Unpack

from translator._api.jobs.check_result import CheckResult, Fix
from translator._api.jobs.inspection import Inspection, inspect
from translator._api.jobs.likely_owners import with_likely_owners
from translator._api.jobs.loop import Progress, run_batch
from translator._api.jobs.workers import Workers
from translator._api.repository.configuration import Configuration
from translator._api.repository.inventory import WorkItem, inventory_of_pairs
from translator._api.repository.kinds import FileKind
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    diagnose,
    has_errors,
    without,
)
from translator._base.files import StrPath
from translator._base.options import OptionKeywords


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
        >>> check("fixtures/small_nk.mod").ok
        True
    """
    given = [Path(path) for path in paths] or [Path()]
    configuration = Configuration(
        options,
        config,
        ignore,
        sheet,
        rtol,
        require_workbook,
        prints_absolute_paths=given[0].is_absolute(),
    )
    other_file = Path(against) if against else None
    with Workers(jobs) as workers:
        inventory = inventory_of_pairs(given, configuration, other_file, workers.map)
        work = partial(inspect, books=inventory.books)
        batch = run_batch([*map(Inspection, inventory.items)], work, workers, progress)
    inspections = batch.outcomes
    fixes: list[Fix] = []
    if fix:
        from translator._api.jobs.fixing import fix_and_check_again  # noqa: PLC0415

        fixes, inspections = fix_and_check_again(inspections, strict, inventory.books)

    items = [inspection.item for inspection in inspections]
    lacking = [inspection for inspection in inspections if _lacks_a_workbook(inspection.item)]
    without_workbook = [inspection.item for inspection in lacking]
    found = list(inventory.diagnostics)
    for inspection in inspections:
        found += inspection.diagnostics
    for item in without_workbook:
        found += _missing_workbook_diagnostics(item)
    found = with_likely_owners(found, inventory.orphans, lacking)
    skipped = (*inventory.skipped, *batch.skipped())
    diagnostics = without(dict.fromkeys(found), configuration.ignore)
    if not items and not has_errors(diagnostics):
        message = "there is nothing to check: no model with priors was found"
        remedy = "Name the folder that holds the .mod files, and look at any exclusions."
        diagnostics += tuple(batch.no_model_warnings())
        diagnostics += (diagnose("nothing-to-check", Location(str(given[0])), message, remedy),)

    return CheckResult(
        diagnostics=diagnostics,
        models=tuple(item.path for item in items if item.is_model),
        workbooks=tuple(_non_model_files(items, *FileKind)),
        passed_over=len(skipped),
        without_workbook=tuple(item.path for item in without_workbook),
        fixed=tuple(fixes),
        notes=(
            *inventory.notes,
            *batch.notes(),
            *(note for inspection in inspections for note in inspection.notes),
        ),
        runs=tuple(_non_model_files(items, FileKind.RUN, FileKind.MODE)),
        reports=tuple(_non_model_files(items, FileKind.REPORT)),
        compared=tuple(pair for inspection in inspections for pair in inspection.compared),
        skipped=skipped,
        unused_workbooks=tuple(inventory.unused_workbooks),
    )


def _lacks_a_workbook(item: WorkItem) -> bool:
    return item.is_model and not item.comparison_targets


def _non_model_files(items: Sequence[WorkItem], *kinds: FileKind) -> Iterable[Path]:
    """Return the checked files of these kinds that were not read as models, each once."""
    files = []
    for item in items:
        if not item.is_model and item.kind in kinds:
            files.append(item.path)
        files += [compared.path for compared in item.comparison_targets if compared.kind in kinds]
    return dict.fromkeys(files)


def _missing_workbook_diagnostics(model: WorkItem) -> Iterator[Diagnostic]:
    yield from without(model.lost_workbooks, model.choices.ignore)
    if model.choices.require_workbook:
        message = "this model has no workbook, and one is required"
        remedy = "Convert it, or pair it with its workbook in dynare2yada.toml."
        yield diagnose("no-workbook", Location(str(model.path)), message, remedy)
