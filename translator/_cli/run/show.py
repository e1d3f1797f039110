"""`dynare2yada show`."""

from typing import Any

from translator._api.library.viewing import view
from translator._base.diagnostics import counted
from translator._cli.reporter import Reporter
from translator._cli.terminal import for_terminal
from translator._views import tables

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
            reporter.write(for_terminal(tables.cells(result.priors), tables.TEXT_COLUMNS))
            fixed = sum(each.row.prior_type is None for each in result.priors)
            reporter.say("Dynare's numbers are a mean and an sd; YADA's are the cells of its row.")
            if fixed:
                left_out = counted(fixed, "calibrated row")
                reporter.say(f"{left_out} not shown; --format csv lists all.")
            if result.log_prior is not None:
                reporter.say(f"Log prior at the initial values: {result.log_prior:.6f}")
