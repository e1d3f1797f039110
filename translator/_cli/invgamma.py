"""`dynare2yada invgamma`."""

import click

from translator._cli import options


@click.command(short_help="Give one inverse gamma in all its parameterisations.")
@click.option("--mean", type=float, help="Dynare's mean, with --sd.")
@click.option("--sd", type=float, help="Dynare's standard deviation; may be inf.")
@click.option("--s", type=float, help="The standard s, with --nu.")
@click.option("--nu", type=float, help="The degrees of freedom.")
@click.option("--yada-s", type=float, help="YADA's location s~, with --yada-q.")
@click.option("--yada-q", type=float, help="YADA's degrees of freedom q~.")
@click.option("--shape", type=float, help="The variance's shape as in scipy, with --scale.")
@click.option("--scale", type=float, help="The variance's scale.")
@click.option("--mode", type=float, help="The mode, with --nu.")
@click.option(
    "--type",
    "kind",
    type=click.Choice(["1", "2"]),
    default="1",
    help="1 (the default) is a prior on a standard deviation, 2 on a variance.",
)
@options.format_option("json")
def invgamma(kind: str, style: str, **numbers: float | None) -> None:
    """From one pair of numbers for an inverse gamma to all the others.

    For example: dynare2yada invgamma --mean 0.15 --sd inf
    """
    from translator._cli.reporter import Reporter
    from translator._views import inverse_gamma

    given = {name: number for name, number in numbers.items() if number is not None}
    with Reporter(style) as reporter:
        try:
            law = inverse_gamma.from_form(given, int(kind))
        except ValueError as problem:
            raise click.UsageError(str(problem)) from None
        reporter.payload = inverse_gamma.facts(law)
        if style == "text":
            reporter.write(inverse_gamma.as_text(law))
