"""The options that several commands share."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import click

from translator._base.option_kinds import Choice, NamedValues, Repeated, Switch, Valued
from translator._base.options import OPTIONS
from translator._cli.formats import TEXT, formats_of

CommandFunction = TypeVar("CommandFunction", bound=Callable[..., Any])
PATH = click.Path(path_type=Path, readable=False)  # a missing file gets our own message


def _combine_options(
    *options: Callable[[Any], Any],
) -> Callable[[CommandFunction], CommandFunction]:
    def decorate(command: CommandFunction) -> CommandFunction:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _click_option_for(name: str) -> Callable[[CommandFunction], CommandFunction]:
    """Build the click option for one of the options for reading a model, from its declaration.

    A flag that is not typed gives None, () or {}, so that it overrides no stored choice.
    """
    option = OPTIONS[name]
    flag = option.flag
    details: dict[str, Any]
    match option:
        case Switch():
            details = {"is_flag": True, "default": None}
            if option.opposite:
                flag += f"/{option.opposite}"
        case Choice():
            details = {"type": click.Choice(option.choices)}
        case NamedValues():
            read = partial(_parse_named_values, option)
            details = {"metavar": option.metavar, "multiple": True, "callback": read}
        case Repeated():
            details = {"metavar": option.metavar, "multiple": True}
        case Valued() if option.typed_as is Path:
            details = {"metavar": option.metavar, "type": PATH}
        case Valued():
            details = {"metavar": option.metavar, "type": option.typed_as}
        case _:
            raise TypeError(f"the command line has no form for {option}")
    return click.option(flag, name, help=option.help, **details)


def _parse_named_values(
    option: NamedValues, _context: click.Context, _parameter: click.Parameter, given: Iterable[str]
) -> dict[str, str | None]:
    table: dict[str, str | None] = {}
    for text in given:
        name, equals, value = text.partition("=")
        if not name.strip() or not (equals or option.allows_bare_names):
            raise click.BadParameter(f"expected {option.metavar}, not {text!r}")
        table[name] = value if equals else None
    return table


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)  # a CI job may get fewer than there are
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def format_option(command: str) -> Callable[[CommandFunction], CommandFunction]:
    """The flag --format, which gives the command an `OutputFormat`."""
    formats = formats_of(command)
    return click.option(
        "--format",
        "output_format",
        type=click.Choice(list(formats), case_sensitive=False),
        default=TEXT.name,
        callback=lambda _context, _parameter, name: formats[name],
        help="Form of the output.",
    )


jobs_option = click.option(
    "-j", "--jobs", type=click.IntRange(1), default=_cores, metavar="N", help="Default: all cores."
)
sheet_option = click.option("--sheet", metavar="NAME", help="The workbook's sheet of priors.")
rtol_option = click.option(
    "--rtol", type=float, help="Tolerance; 1e-3 suits numbers typed with four digits."
)
rename_option = _click_option_for("rename")
verdict_options = _combine_options(
    click.option("--strict", is_flag=True, help="Fail on warnings too."),
    click.option(
        "--ignore", multiple=True, metavar="CODE", help="Leave out warnings of this code."
    ),
)
_config_option = click.option(
    "--config", type=PATH, metavar="FILE", help="Use FILE for dynare2yada.toml."
)
model_options = _combine_options(*map(_click_option_for, OPTIONS), _config_option)
# Dynare itself reads the model for `verify`, so no other option bears on that.
verify_options = _combine_options(
    *map(_click_option_for, ("defines", "include_dirs", "estimation", "rename")), _config_option
)


def library_arguments(arguments: dict[str, Any]) -> dict[str, Any]:
    """Turn click's arguments into the library's, leaving out model options that were not typed.

    The codes after --ignore may be separated by commas.
    """
    if "ignore" in arguments:
        arguments["ignore"] = [
            code.strip() for text in arguments["ignore"] for code in text.split(",")
        ]
    return {
        name: value
        for name, value in arguments.items()
        if name not in OPTIONS or value not in (None, (), {})
    }
