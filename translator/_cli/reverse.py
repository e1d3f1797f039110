"""`dynare2yada reverse`."""

from pathlib import Path
from typing import Any

import click

from translator._cli import options


@click.command(short_help="Print a workbook's priors as an estimated_params block.")
@click.argument("workbook", type=options.PATH)
@options.sheet_option
@options.rename_option
@click.option(
    "--dynare",
    metavar="VERSION",
    help="Write for this release. Default: the one recorded in the workbook, else 6 and later.",
)
@options.verdict_options
@options.format_option("json")
def reverse(workbook: Path, style: str, strict: bool, **arguments: Any) -> None:
    """Print the calibrations and the estimated_params block that give Dynare WORKBOOK's priors."""
    from translator._api.settings import known_codes
    from translator._api.workbook import reverse_what_can_be
    from translator._base.diagnostics import without
    from translator._base.options import Options
    from translator._cli.reporter import Reporter

    with Reporter(style, strict, text="") as reporter:
        ignored = known_codes(options.ignored_codes(arguments["ignore"]))
        given = Options.of(options.given_options(arguments))
        result = reverse_what_can_be(workbook, arguments["sheet"], given)
        reporter.payload["text"] = result.text
        if style == "text":
            reporter.write(result.text)
        reporter.tell(without(result.diagnostics, ignored))
