"""`dynare2yada check`."""

import os
from itertools import groupby
from pathlib import Path
from typing import Any

import click

from translator import __version__
from translator._cli import options


@click.command(short_help="Find faulty priors and outdated workbooks, as in CI.")
@click.argument("paths", nargs=-1, type=options.PATH, metavar="[PATH]...")
@click.option("--against", type=options.PATH, metavar="FILE", help="The one model's workbook.")
@options.sheet_option
@click.option("--rtol", type=float, help="Tolerance; 1e-3 suits numbers typed with four digits.")
@click.option("-j", "--jobs", type=click.IntRange(1), metavar="N", help="Default: all cores.")
@options.model_options
@options.verdict_options
@options.format_option("json", "github", "sarif")
def check(paths: tuple[Path, ...], style: str, strict: bool, **arguments: Any) -> None:
    """Find faults in priors, and workbooks that no longer match their model. Writes nothing.

    Each PATH is a model, a workbook or a folder to search; by default the current folder.
    """
    from translator._api import checking
    from translator._base.diagnostics import counted
    from translator._cli.reporter import Reporter
    from translator._cli.terminal import progress_bar
    from translator._views import reports

    with Reporter(style, strict) as reporter:
        with progress_bar() as progress:
            result = checking.check(
                *paths,
                **{name: arguments[name] for name in ("against", "sheet", "rtol", "config")},
                ignore=options.ignored_codes(arguments["ignore"]),
                jobs=arguments["jobs"] or _cores(),
                progress=progress,
                **options.given_options(arguments),
            )
        for _, of_one_file in groupby(result.diagnostics, key=lambda each: each.file):
            reporter.tell(of_one_file)
        reporter.payload |= {
            "models": result.models,
            "workbooks": result.workbooks,
            "passed_over": result.passed_over,
        }
        errors = sum(each.severity == "error" for each in result.diagnostics)
        summary = (
            f"Checked {counted(len(result.models), 'model')} and "
            f"{counted(len(result.workbooks), 'workbook')}, passed over "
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
