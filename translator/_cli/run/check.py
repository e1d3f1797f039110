"""`dynare2yada check`."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from translator._api.jobs.check_result import CheckResult, Fix
from translator._api.jobs.checking import check
from translator._base.diagnostics import counted, listing
from translator._cli.formats import OutputFormat
from translator._cli.progress import progress_bar
from translator._cli.reporter import Reporter
from translator._views.change_list import change_lines

_JSON_FIELDS = (
    "models",
    "workbooks",
    "passed_over",
    "without_workbook",
    "fixed",
    "runs",
    "reports",
    "compared",
    "skipped",
    "unused_workbooks",
)


def run(
    paths: tuple[Path, ...],
    output_format: OutputFormat,
    strict: bool,
    verbose: bool,
    **arguments: Any,
) -> None:
    with Reporter(output_format, strict) as reporter:
        with progress_bar("Checking") as progress:
            result = check(*paths, strict=strict, progress=progress, **arguments)
        for _, file_diagnostics in groupby(
            result.diagnostics, key=lambda diagnostic: diagnostic.file
        ):
            reporter.report(file_diagnostics)
        reporter.payload |= {name: getattr(result, name) for name in _JSON_FIELDS}
        reporter.print_annotations()
        for note in result.notes:
            reporter.print_in_any_format(note)
        if not output_format.is_json:
            for line in (
                *(_coverage_lines(result) if verbose else ()),
                *(line for fix in result.fixed for line in _fix_lines(fix)),
                _summary(result),
            ):
                reporter.print_in_any_format(line)


def _coverage_lines(result: CheckResult) -> Iterator[str]:
    for pair in result.compared:
        verb = "Compared" if pair.is_complete else "Could not compare"
        sheet = f", sheet {pair.sheet}" if pair.sheet else ""
        yield f"{verb} {pair.model} with {pair.workbook}{sheet}."
        sources = {"command line": "the command line", "record": "the workbook's record"}
        for option in pair.options:
            yield f"  {option.typed}, from {sources.get(option.source, pair.settings)}"
        if not pair.options:
            yield "  no options"
    for model in result.without_workbook:
        yield f"No workbook for {model}."
    for workbook in result.unused_workbooks:
        yield f"Did not compare {workbook.path}: {workbook.reason}."
    for file in result.skipped:
        yield f"Skipped {file.path}: {file.reason}."


def _fix_lines(fix: Fix) -> list[str]:
    lines = [f"Fixed {fix.workbook} from {fix.model}:"]
    lines += [f"  {line}" for line in change_lines(fix.changes)]
    if fix.update_function:
        lines.append(f"  wrote the update function {fix.update_function}")
    if fix.deleted:
        lines.append(f"  deleted {fix.deleted}, which is no longer needed")
    return lines


def _summary(result: CheckResult) -> str:
    errors = sum(diagnostic.severity == "error" for diagnostic in result.diagnostics)
    files = listing(counted(count, kind) for kind, count in result.file_counts.items())
    summary = (
        f"Checked {files}, skipped "
        f"{counted(result.passed_over, 'file')}: {counted(errors, 'error')}, "
        f"{counted(len(result.diagnostics) - errors, 'warning')}."
    )
    if result.without_workbook:
        summary += f" {counted(len(result.without_workbook), 'model')} had no workbook."
    return summary
