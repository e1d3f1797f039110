"""Diagnostics as GitHub annotations and as SARIF: on a line that a reviewer can see."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from translator._base import codes
from translator._base.diagnostics import Diagnostic, Location
from translator._base.files import packaged
from translator._base.paths import absolute, as_on_disk, real, relative, repository_root
from translator._views.escaping import github, printable
from translator._views.reports import as_json, shortened


def _placed(each: Diagnostic) -> tuple[Location, str]:
    """The place and the message. A workbook has no lines, so a difference goes to the model's."""
    if each.in_model is None:
        return Location(_from_root(each.file), each.line, each.column), each.message
    where = Location(_from_root(each.in_model.file), each.in_model.line, each.in_model.column)
    return where, f"{_from_root(each.file)}: {each.message}"


def _from_root(file: str) -> str:
    """The path from the root of the repository that is being checked, else from that of its own."""
    path = as_on_disk(absolute(file))
    for folder in (Path(), path.parent):
        root = repository_root(as_on_disk(absolute(folder)))
        if root and path.is_relative_to(root):
            return relative(path, root)
        if root and real(path).is_relative_to(real(root)):
            return relative(real(path), real(root))
    return relative(path, as_on_disk(absolute(Path())))


def as_github(diagnostics: Iterable[Diagnostic]) -> str:
    lines = []
    for each in diagnostics:
        where, message = _placed(each)
        file = github(where.file, is_property=True)
        place = f"file={file},line={where.line},col={where.column},title={each.code}"
        text = github("\n".join(map(printable, (shortened(message), each.remedy))))
        lines.append(f"::{each.severity} {place}::{text}\n")
    return "".join(lines)


def as_sarif(diagnostics: Sequence[Diagnostic], version: str) -> str:
    rules = [_rule(code) for code in sorted({each.code for each in diagnostics})]
    run = {
        "tool": {"driver": {"name": "dynare2yada", "version": version, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": [*map(_result, diagnostics)],
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return as_json({"$schema": schema, "version": "2.1.0", "runs": [run]})


def _rule(code: str) -> dict[str, Any]:
    """In the words of the manual, which is installed for this."""
    (row,) = re.findall(rf"(?m)^\| `{code}` \| (.*) \| (.*) \|$", packaged("docs/diagnostics.md"))
    cause, remedy = (re.sub(r"\[(.*?)\]\(.*?\)", r"\1", text) for text in row)
    return {
        "id": code,
        "shortDescription": {"text": code.replace("-", " ").capitalize()},
        "fullDescription": {"text": f"Cause: {cause}."},
        "help": {"text": f"Cause: {cause}. Remedy: {remedy}."},
        "defaultConfiguration": {"level": "error" if code in codes.ERRORS else "warning"},
    }


def _result(each: Diagnostic) -> dict[str, Any]:
    where, message = _placed(each)
    # In a SARIF message, [text](target) is a link and {0} a placeholder.
    text = f"{message}. {each.remedy}".replace("](", "] (")
    place = {
        "artifactLocation": {"uri": quote(os.fsencode(where.file))},
        "region": {"startLine": where.line, "startColumn": where.column},
    }
    return {
        "ruleId": each.code,
        "level": each.severity,
        "message": {"text": text.replace("{", "{{").replace("}", "}}")},
        "locations": [{"physicalLocation": place}],
    }
