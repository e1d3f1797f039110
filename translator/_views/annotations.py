"""Diagnostics as GitHub annotations and as SARIF: on a line that a reviewer can see."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from translator._base import codes
from translator._base.diagnostics import Diagnostic, Location
from translator._base.paths import absolute, as_on_disk, real, relative, repository_root
from translator._base.shell import advice_lines
from translator._base.version import __version__
from translator._views.escaping import github, printable
from translator._views.reports import as_json, errors_first, shortened

_MOST_SHOWN = 10  # GitHub shows this many errors of one step, and as many warnings


class _Annotation(NamedTuple):
    """A message, and the line that it is shown on."""

    where: Location
    message: str


def _annotation(diagnostic: Diagnostic) -> _Annotation:
    """Place a diagnostic. A workbook has no lines, so its differences go on the model's line."""
    file = _from_root(diagnostic.file)
    in_model = diagnostic.in_model
    if in_model is None:
        return _Annotation(Location(file, diagnostic.line, diagnostic.column), diagnostic.message)
    where = Location(_from_root(in_model.file), in_model.line, in_model.column)
    return _Annotation(where, f"{file}: {diagnostic.message}")


def _from_root(file: str) -> str:
    """Return a file's path relative to the root of the repository that is being checked.

    For a file outside it, the root of its own repository is used, or else the working directory.
    """
    path = as_on_disk(absolute(file))
    for folder in (Path(), path.parent):
        root = None
        with suppress(FileNotFoundError):  # the working directory may have been deleted
            root = repository_root(as_on_disk(absolute(folder)))
        if root is None:
            continue
        if path.is_relative_to(root):
            return relative(path, root)
        if real(path).is_relative_to(real(root)):  # one of the two is spelt through a link
            return relative(real(path), real(root))
    with suppress(FileNotFoundError):
        return relative(path, as_on_disk(absolute(Path())))
    return path.as_posix()


def as_github(diagnostics: Iterable[Diagnostic]) -> str:
    """The commands with which a step of GitHub Actions marks lines of a file."""
    lines = []
    for diagnostic in errors_first(diagnostics):
        where, message = _annotation(diagnostic)
        file = github(where.file, is_property=True)
        properties = f"file={file},line={where.line},col={where.column},title={diagnostic.code}"
        text = github(
            "\n".join(map(printable, [shortened(message), *advice_lines(diagnostic.remedy)]))
        )
        lines.append(f"::{diagnostic.severity} {properties}::{text}\n")
    return "".join(lines)


def as_log(diagnostics: Sequence[Diagnostic]) -> str:
    """List every diagnostic with its place if GitHub would not show them all. Else return "".

    The log has the message of each annotation, but not its file and line.
    """
    counts = Counter(diagnostic.severity for diagnostic in diagnostics)
    if max(counts.values(), default=0) <= _MOST_SHOWN:
        return ""
    lines = [f"GitHub shows only {_MOST_SHOWN} annotations of a kind. These are all of them:"]
    for diagnostic in errors_first(diagnostics):
        lines += [str(diagnostic), *(f"  {line}" for line in advice_lines(diagnostic.remedy))]
    return "".join(f"{printable(line)}\n" for line in lines)


def as_sarif(diagnostics: Sequence[Diagnostic]) -> str:
    rules = [_rule(code) for code in sorted({diagnostic.code for diagnostic in diagnostics})]
    run = {
        "tool": {"driver": {"name": "dynare2yada", "version": __version__, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": [_result(diagnostic) for diagnostic in diagnostics],
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return as_json({"$schema": schema, "version": "2.1.0", "runs": [run]})


def _rule(code: str) -> dict[str, Any]:
    cause, remedy = codes.DESCRIPTIONS[code]
    return {
        "id": code,
        "shortDescription": {"text": code.replace("-", " ").capitalize()},
        "fullDescription": {"text": f"Cause: {cause}."},
        "help": {"text": f"Cause: {cause}. Remedy: {remedy}."},
        "defaultConfiguration": {"level": "error" if code in codes.ERRORS else "warning"},
    }


def _result(diagnostic: Diagnostic) -> dict[str, Any]:
    where, message = _annotation(diagnostic)
    # In a SARIF message, [text](target) is a link and {0} a placeholder.
    text = f"{message}. {diagnostic.remedy}".replace("](", "] (")
    text = text.replace("{", "{{").replace("}", "}}")
    location = {
        "artifactLocation": {"uri": quote(os.fsencode(where.file))},
        "region": {"startLine": where.line, "startColumn": where.column},
    }
    return {
        "ruleId": diagnostic.code,
        "level": diagnostic.severity,
        "message": {"text": text},
        "locations": [{"physicalLocation": location}],
    }
