"""`dynare2yada check`."""

import os
from itertools import groupby
from pathlib import Path
from typing import Any

from translator._api.checking import check
from translator._base.diagnostics import counted
from translator._base.version import __version__
from translator._cli.progress import progress_bar
from translator._cli.reporter import Reporter
from translator._views import reports


def run(
    paths: tuple[Path, ...], style: str, strict: bool, jobs: int | None, **arguments: Any
) -> None:
    with Reporter(style, strict) as reporter:
        with progress_bar() as progress:
            result = check(*paths, jobs=jobs or _cores(), progress=progress, **arguments)
        for _, of_one_file in groupby(result.diagnostics, key=lambda each: each.file):
            reporter.report(of_one_file)
        reporter.payload |= {
            "models": result.models,
            "workbooks": result.workbooks,
            "passed_over": result.passed_over,
        }
        errors = sum(each.severity == "error" for each in result.diagnostics)
        summary = (
            f"Checked {counted(len(result.models), 'model')} and "
            f"{counted(len(result.workbooks), 'workbook')}, skipped "
            f"{counted(result.passed_over, 'file')}: {counted(errors, 'error')}, "
            f"{counted(len(result.diagnostics) - errors, 'warning')}."
        )
        reporter.say(summary)
        if style == "github":
            reporter.write(reports.as_github(result.diagnostics))
            reporter.note(summary)
        elif style == "sarif":
            reporter.write(reports.as_sarif(result.diagnostics, __version__))
            reporter.note(summary)


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)  # a CI job may get fewer than there are
    return len(allowed(0)) if allowed else os.cpu_count() or 1
