"""`dynare2yada plot`."""

from pathlib import Path
from typing import Any

from translator._api.library.viewing import view
from translator._base.diagnostics import counted
from translator._cli.reporter import Reporter


def run(output: Path | None, strict: bool, **arguments: Any) -> None:
    with Reporter(strict=strict) as reporter:
        result = view(**arguments)
        reporter.print_in_any_format(result.note)
        if reporter.report(result.diagnostics):
            picture, panels = result.plot(output)
            reporter.print_prose(f"Drew {counted(panels, 'prior')} in {picture}.")
