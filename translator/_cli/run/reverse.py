"""`dynare2yada reverse`."""

from pathlib import Path
from typing import Any

from translator._api.library.workbook import reverse_with_errors
from translator._cli.formats import OutputFormat
from translator._cli.reporter import Reporter


def run(workbook: Path, output_format: OutputFormat, strict: bool, **arguments: Any) -> None:
    with Reporter(output_format, strict, text="") as reporter:
        result = reverse_with_errors(workbook, **arguments)
        reporter.payload["text"] = result.text
        if output_format.has_prose:
            reporter.write(result.text)
        reporter.report(result.diagnostics)
