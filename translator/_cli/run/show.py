"""`dynare2yada show`."""

from collections.abc import Sequence
from typing import Any

from translator._api.library.viewing import view
from translator._base.diagnostics import counted
from translator._cli.formats import OutputFormat, load_writer
from translator._cli.reporter import Reporter
from translator._cli.terminal import for_terminal
from translator._views import tables
from translator._views.summaries import Summary


def run(output_format: OutputFormat, strict: bool, **arguments: Any) -> None:
    with Reporter(output_format, strict, rows=[], log_prior=None) as reporter:
        result = view(**arguments)
        reporter.report(result.diagnostics)
        reporter.print_in_any_format(result.note)
        if output_format.is_json:
            reporter.payload |= {
                "rows": tables.records(result.priors),
                "log_prior": result.log_prior,
            }
        elif output_format.table_writer:
            reporter.write(load_writer(output_format.table_writer)(result.priors))
        else:
            _show_as_text(reporter, result.priors, result.log_prior)


def _show_as_text(reporter: Reporter, priors: Sequence[Summary], log_prior: float | None) -> None:
    reporter.write(
        for_terminal(tables.cells(priors), tables.TEXT_COLUMNS, tables.COLUMN_DROP_ORDER)
    )
    reporter.print_prose("Dynare's numbers are a mean and an sd; YADA's are the cells of its row.")
    calibrated = [prior for prior in priors if prior.row.prior_type is None]
    if calibrated:
        left_out = counted(len(calibrated), "calibrated row")
        reporter.print_prose(f"{left_out} not shown; --format csv lists all.")
    if log_prior is not None:
        reporter.print_prose(f"Log prior at the initial values: {log_prior:.6f}")
