"""The commands, their flags and their help. What each does is in the module of its name in run/."""

from importlib import import_module
from typing import Any

import click

from translator._base.garbage import without_garbage_collection
from translator._base.version import __version__
from translator._cli import options


def _run(command: str, arguments: dict[str, Any]) -> None:
    """Import a command's module and run it. It is imported late, so that --help starts quickly."""
    with without_garbage_collection():
        module = import_module(f"translator._cli.run.{command}")
    module.run(**options.library_arguments(arguments))


@click.command(short_help="Write a model's priors as a YADA workbook.")
@click.argument("models", nargs=-1, required=True, type=options.PATH, metavar="MODEL...")
@click.option(
    "-o",
    "--output",
    metavar="FILE",  # no Path, which would drop the slash that ends the name of a new folder
    help="The workbook, or a folder/ for it. Default: STEM_prior.xlsx beside the model.",
)
@click.option("--into", type=options.PATH, metavar="FILE", help="Update this existing workbook.")
@options.sheet_option
@click.option("--force", is_flag=True, help="Overwrite files that someone else wrote or edited.")
@click.option("--save", is_flag=True, help="Keep these options for the model in dynare2yada.toml.")
@options.jobs_option
@options.model_options
@options.verdict_options
@options.format_option("convert")
def convert(**arguments: Any) -> None:
    """Write the priors of a Dynare MODEL as a YADA workbook.

    Several models, or folders of them, get a workbook each. MODEL may be a _results.mat file.
    """
    _run("convert", arguments)


@click.command(short_help="Write a MATLAB function with which your Dynare confirms a workbook.")
@click.argument("model", type=options.PATH)
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    metavar="FILE.m",
    help="The function. Default: MODEL_verify.m beside the model.",
)
@click.option(
    "--against", type=options.PATH, metavar="FILE", help="The workbook. Default: as for check."
)
@options.sheet_option
@options.rtol_option
@click.option("--force", is_flag=True, help="Overwrite a file that someone else wrote or edited.")
@options.verify_options
@options.verdict_options
@options.format_option("verify")
def verify(**arguments: Any) -> None:
    """Write a function that compares the workbook of MODEL with your own Dynare.

    Run that function in MATLAB or Octave, where you would type `dynare MODEL`. It compares the
    priors and the values, needs no data, and never estimates.
    """
    _run("verify", arguments)


@click.command(short_help="Find faulty priors and outdated workbooks, as in CI.")
@click.argument("paths", nargs=-1, type=options.PATH, metavar="[PATH]...")
@click.option(
    "--against",
    type=options.PATH,
    metavar="FILE",
    help="The one model's workbook, Dynare's _results.mat file, or YADA's report.",
)
@options.sheet_option
@options.rtol_option
@click.option("--require-workbook", is_flag=True, help="A model without a workbook is an error.")
@click.option("--fix", is_flag=True, help="Bring outdated workbooks up to date.")
@click.option("--verbose", is_flag=True, help="List what is compared and what is skipped.")
@options.jobs_option
@options.model_options
@options.verdict_options
@options.format_option("check")
def check(**arguments: Any) -> None:
    """Find faults in priors, and workbooks that no longer match their model.

    Each PATH is a model, a workbook or a folder to search; by default the current folder.
    """
    _run("check", arguments)


@click.command(short_help="Print a model's or a workbook's priors as a table.")
@click.argument("file", type=options.PATH)
@options.sheet_option
@options.model_options
@options.verdict_options
@options.format_option("show")
def show(**arguments: Any) -> None:
    """Print the priors of FILE as Dynare has them and as YADA gets them.

    FILE is a model, a _results.mat file, a workbook or YADA's report.
    """
    _run("show", arguments)


@click.command(short_help="Draw a model's or a workbook's priors.")
@click.argument("file", type=options.PATH)
@click.option(
    "-o",
    "--output",
    type=options.PATH,
    metavar="FILE",
    help="A .png, .svg or .pdf file. Default: STEM_prior.png beside FILE.",
)
@options.sheet_option
@options.model_options
@options.verdict_options
def plot(**arguments: Any) -> None:
    """Draw the priors of FILE: Dynare's density, and YADA's over it. FILE is as for show."""
    _run("plot", arguments)


@click.command(short_help="Give one inverse gamma in all its parameterisations.")
@click.option("--mean", type=float, help="Dynare's mean, with --sd.")
@click.option("--sd", type=float, help="Dynare's standard deviation; may be inf.")
@click.option("--s", type=float, help="Dynare's s, which is twice Wikipedia's beta, with --nu.")
@click.option("--nu", type=float, help="The degrees of freedom, with --s or --mode.")
@click.option("--yada-s", type=float, help="YADA's location s~, with --yada-q.")
@click.option("--yada-q", type=float, help="YADA's degrees of freedom q~, which equal nu.")
@click.option("--shape", type=float, help="Wikipedia's alpha, which is nu/2, with --scale.")
@click.option("--scale", type=float, help="Wikipedia's beta, which is s/2.")
@click.option("--mode", type=float, help="The mode, with --nu.")
@click.option(
    "--type",
    "kind",
    type=click.Choice(["1", "2"]),
    default="1",
    help="1 (the default) is a prior on a standard deviation, 2 on a variance.",
)
@options.format_option("invgamma")
def invgamma(**arguments: Any) -> None:
    """From one pair of numbers for an inverse gamma to all the others.

    --shape and --scale are Wikipedia's alpha and beta, and scipy's a and scale. They always
    describe the variance, also for type 1. --nu and --yada-q are both the degrees of freedom.

    For example: dynare2yada invgamma --mean 0.15 --sd inf
    """
    _run("invgamma", arguments)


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
@options.format_option("reverse")
def reverse(**arguments: Any) -> None:
    """Print the calibrations and the estimated_params block that give Dynare WORKBOOK's priors.

    YADA's posterior-mode report will do for a workbook.
    """
    _run("reverse", arguments)


@click.group(
    commands=[convert, verify, check, show, plot, invgamma, reverse],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="dynare2yada")
def command() -> None:
    """Translate the priors of a Dynare model into a YADA prior workbook.

    Every prior arrives with the same distribution, or a warning says what differs and where. Start
    with: dynare2yada convert MODEL.mod

    Exit status: 0 done, perhaps with warnings; 1 a fault in the model or workbook; 2 misuse, or a
    file that could not be opened or written.
    """
