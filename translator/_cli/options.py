"""The options that several commands share."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import click

from translator._base.options import BOUNDS, SHIFTS, OptionKeywords

Command = TypeVar("Command", bound=Callable[..., Any])
PATH = click.Path(path_type=Path, readable=False)  # a missing file gets our own message


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _table(_: click.Context, option: click.Parameter, given: Iterable[str]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for text in given:
        name, equals, value = text.partition("=")
        if not name.strip() or not (equals or option.name == "defines"):
            raise click.BadParameter(f"expected {option.metavar}, not {text!r}")
        table[name] = value if equals else None
    return table


def _table_option(flag: str, name: str, metavar: str, text: str) -> Callable[[Command], Command]:
    return click.option(flag, name, multiple=True, callback=_table, metavar=metavar, help=text)


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)  # a CI job may get fewer than there are
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def format_option(*formats: str) -> Callable[[Command], Command]:
    choice = click.Choice(["text", *formats], case_sensitive=False)
    return click.option(
        "--format", "style", type=choice, default="text", help="Form of the output."
    )


jobs_option = click.option(
    "-j", "--jobs", type=click.IntRange(1), default=_cores, metavar="N", help="Default: all cores."
)
sheet_option = click.option("--sheet", metavar="NAME", help="The workbook's sheet of priors.")
rename_option = _table_option(
    "--rename", "rename", "TARGET=NAME", 'The name of a row in YADA, as in "stderr e=sigma_e".'
)
dynare_option = click.option(
    "--dynare",
    metavar="VERSION",
    help="Read the model as this Dynare version does (4.4, 5, 6.1). Default: as 6 documents.",
)
verdict_options = _together(
    click.option("--strict", is_flag=True, help="Fail on warnings too."),
    click.option(
        "--ignore", multiple=True, metavar="CODE", help="Leave out warnings of this code."
    ),
)
# An option that is not given is None, so that it does not override a stored one.
model_options = _together(
    _table_option("-D", "defines", "NAME=VALUE", "Define a macro variable, as in Dynare."),
    click.option(
        "-I", "include_dirs", multiple=True, metavar="DIR", help="Search DIR for includes."
    ),
    dynare_option,
    _table_option("--set", "set_values", "NAME=VALUE", "Hold a name at this value in the model."),
    click.option("--estimation", type=int, metavar="N", help="Use the Nth estimation command."),
    rename_option,
    click.option(
        "--calibrated/--no-calibrated", default=None, help="Write calibrated rows (the default)."
    ),
    click.option(
        "--bounds",
        type=click.Choice(BOUNDS),
        help="Report the mass that lb/ub cut off (the default), or cut the priors in YADA too.",
    ),
    click.option(
        "--cut-above",
        type=float,
        metavar="FRACTION",
        help="Enforce only bounds that cut off more than this. Default: 1e-6.",
    ),
    click.option(
        "--shifts",
        type=click.Choice(SHIFTS),
        help="Shifted and stretched priors through helper parameters, or as native rows.",
    ),
    click.option(
        "--integer-dof",
        is_flag=True,
        default=None,
        help="Round q~ to a whole number; keep the mean.",
    ),
    click.option(
        "--flat-priors",
        is_flag=True,
        default=None,
        help="Make bounded lines with no prior uniform.",
    ),
    click.option(
        "--derived/--no-derived",
        default=None,
        help="Compute the parameters that are functions of others in the update function.",
    ),
    click.option(
        "--start-from",
        type=PATH,
        metavar="FILE",
        help="Start at the mode in Dynare's _mode.mat or _results.mat, or in YADA's report.",
    ),
    click.option("--config", type=PATH, metavar="FILE", help="Use FILE for dynare2yada.toml."),
)


def tidied(arguments: dict[str, Any]) -> dict[str, Any]:
    """The library's keyword arguments: of the model's options, only those that were typed."""
    if "ignore" in arguments:
        arguments["ignore"] = [c.strip() for text in arguments["ignore"] for c in text.split(",")]
    return {
        name: value
        for name, value in arguments.items()
        if name not in OptionKeywords.__annotations__ or value not in (None, (), {})
    }
