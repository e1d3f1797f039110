"""`dynare2yada show`."""

from collections.abc import Sequence
from typing import Any

from translator._api.library.viewing import view
from translator._base.diagnostics import counted
from translator._cli.reporter import Reporter
from translator._cli.terminal import for_terminal
from translator._views import tables
from translator._views.summaries import Summary

_FORMATS = {"csv": tables.as_csv, "markdown": tables.as_markdown, "latex": tables.as_latex}


def run(style: str, strict: bool, **arguments: Any) -> None:
    with Reporter(style, strict, rows=[], log_prior=None) as reporter:
        result = view(**arguments)
        reporter.report(result.diagnostics)
        reporter.remark(result.note)
        if style == "json":
            reporter.payload |= {
                "rows": tables.records(result.priors),
                "log_prior": result.log_prior,
            }
        elif style in _FORMATS:
            reporter.write(_FORMATS[style](result.priors))
        else:
            _show_as_text(reporter, result.priors, result.log_prior)


def _show_as_text(reporter: Reporter, priors: Sequence[Summary], log_prior: float | None) -> None:
    reporter.write(for_terminal(tables.cells(priors), tables.TEXT_COLUMNS, tables.LEAST_NEEDED))
    reporter.say("Dynare's numbers are a mean and an sd; YADA's are the cells of its row.")
    calibrated = [each for each in priors if each.row.prior_type is None]
    if calibrated:
        left_out = counted(len(calibrated), "calibrated row")
        reporter.say(f"{left_out} not shown; --format csv lists all.")
    if log_prior is not None:
        reporter.say(f"Log prior at the initial values: {log_prior:.6f}")
