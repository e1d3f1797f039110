"""`dynare2yada convert`."""

from pathlib import Path
from typing import Any

import click

from translator._cli import options


@click.command(short_help="Write a model's priors as a YADA workbook.")
@click.argument("models", nargs=-1, required=True, type=options.PATH, metavar="MODEL...")
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    metavar="FILE",
    help="The workbook, or a folder for it. Default: STEM_prior.xlsx beside the model.",
)
@click.option("--into", type=options.PATH, metavar="FILE", help="Update this existing workbook.")
@options.sheet_option
@click.option("--force", is_flag=True, help="Overwrite files that someone else wrote or edited.")
@options.model_options
@options.verdict_options
@options.format_option("json")
def convert(models: tuple[Path, ...], style: str, strict: bool, **arguments: Any) -> None:
    """Write the priors of a Dynare MODEL as a YADA workbook.

    Several models, or folders of them, get a workbook each.
    """
    from translator._api.settings import SettingsFinder, known_codes
    from translator._cli.conversion_run import ConversionRun
    from translator._cli.reporter import Reporter

    with Reporter(style, strict, rows=[], log_prior=None) as reporter:
        ConversionRun(
            reporter,
            SettingsFinder(arguments["config"]),
            known_codes(options.ignored_codes(arguments["ignore"])),
            **{name: arguments[name] for name in ("output", "into", "sheet", "force")},
        ).convert(models, options.given_options(arguments))
