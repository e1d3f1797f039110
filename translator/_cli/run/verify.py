"""`dynare2yada verify`."""

from pathlib import Path
from typing import Any

from translator._api.jobs.verifying import verify
from translator._base.diagnostics import listing
from translator._cli.formats import OutputFormat
from translator._cli.reporter import Reporter

_JSON_FIELDS = ("function", "workbook", "sheet", "update_function")


def run(model: Path, output_format: OutputFormat, strict: bool, **arguments: Any) -> None:
    with Reporter(output_format, strict, function=None) as reporter:
        result = verify(model, **arguments)
        reporter.report(result.diagnostics)
        reporter.payload |= {name: getattr(result, name) for name in _JSON_FIELDS}
        files = listing(str(file) for file in (result.workbook, result.update_function) if file)
        reporter.print_prose(f"Wrote {result.function}, which compares {files} with your Dynare.")
        reporter.print_prose(
            "Nothing is compared yet. In MATLAB or Octave, go to its folder and type: "
            f"{result.function.stem}"
        )
