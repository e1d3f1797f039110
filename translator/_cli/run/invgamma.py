"""`dynare2yada invgamma`."""

import click

from translator._cli.formats import OutputFormat
from translator._cli.reporter import Reporter
from translator._views import inverse_gamma


def run(kind: str, output_format: OutputFormat, **numbers: float | None) -> None:
    given = {name: number for name, number in numbers.items() if number is not None}
    with Reporter(output_format) as reporter:
        try:
            law = inverse_gamma.from_form(given, int(kind))
        except ValueError as problem:
            raise click.UsageError(str(problem)) from None
        reporter.payload = inverse_gamma.facts(law)
        if output_format.has_prose:
            reporter.write(inverse_gamma.as_text(law))
