"""The one table of output formats: which commands offer each, and what prints it."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import NamedTuple


class OutputFormat(NamedTuple):
    """A value of --format.

    A writer is the name of a function in `_views` that returns the text to print. It is imported
    only when it is used, so that --help does not wait for scipy.
    """

    name: str
    commands: tuple[str, ...]  # those that offer it
    has_prose: bool = False  # sentences for people go to standard output
    is_json: bool = False  # all output is collected, and printed as JSON at the end
    table_writer: str | None = None  # for the priors that `show` prints
    annotation_writer: str | None = None  # for all diagnostics at once, in place of their text
    log_writer: str | None = None  # for what the annotations leave out, on standard error
    needs_utf8: bool = False  # whatever the console's own encoding is


_ALL_COMMANDS = ("convert", "verify", "check", "show", "invgamma", "reverse")

TEXT = OutputFormat("text", _ALL_COMMANDS, has_prose=True)
FORMATS = (
    TEXT,
    OutputFormat("json", _ALL_COMMANDS, is_json=True),
    OutputFormat(
        "github",
        ("check",),
        annotation_writer="annotations:as_github",
        log_writer="annotations:as_log",
        needs_utf8=True,
    ),
    OutputFormat("sarif", ("check",), annotation_writer="annotations:as_sarif"),
    OutputFormat("csv", ("show",), table_writer="tables:as_csv"),
    OutputFormat("markdown", ("show",), table_writer="tables:as_markdown"),
    OutputFormat("latex", ("show",), table_writer="tables:as_latex"),
)


def formats_of(command: str) -> dict[str, OutputFormat]:
    """The formats that a command offers, by name."""
    return {entry.name: entry for entry in FORMATS if command in entry.commands}


def load_writer(writer: str) -> Callable[..., str]:
    function: Callable[..., str] = resolve_name(f"translator._views.{writer}")
    return function
