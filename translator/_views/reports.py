"""Diagnostics as text, JSON, GitHub annotations and SARIF."""

import json
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Any
from urllib.parse import quote

from translator._base.diagnostics import Diagnostic
from translator._base.files import relative
from translator._views.escaping import github, printable

_SOURCE_WIDTH = 100
_MOST_IN_GROUP = 15
_SAME_BUT_FOR_TARGET = ("helper-parameter", "manual-wiring")


def as_text(diagnostics: Iterable[Diagnostic]) -> str:
    """Each error in full; the warnings of one kind together, with their remedy once."""
    blocks = []
    errors, groups = [], dict[str, list[Diagnostic]]()
    for each in diagnostics:
        if each.severity == "error":
            errors.append(each)
        else:
            groups.setdefault(each.code, []).append(each)
    for group in groups.values():
        blocks += _warnings(*group)
    # Errors come last, where they stay in sight.
    for remedy, alike in groupby(errors, key=lambda each: each.remedy):
        for each in alike:
            blocks += [printable(str(each)), *_source(each)]
        blocks += [printable(f"  {remedy}")] if remedy else []
    return "".join(f"{line}\n" for line in blocks)


def _warnings(first: Diagnostic, *others: Diagnostic) -> list[str]:
    lines = [printable(str(first)), *([] if others else _source(first))]
    shown = others[:_MOST_IN_GROUP]
    if shown and first.code in _SAME_BUT_FOR_TARGET and all(d.file == first.file for d in shown):
        lines.append(
            printable(f"  also: {'; '.join(f'{d.target} (line {d.line})' for d in shown)}")
        )
    else:
        lines += (printable(f"{d.file}:{d.line}:{d.column}: also: {d.message}") for d in shown)
    if others[len(shown) :]:
        lines.append(f"  and {len(others) - len(shown)} more; --format json lists them all")
    remedies = dict.fromkeys(each.remedy for each in (first, *shown))
    return [*lines, *(printable(f"  {remedy}") for remedy in remedies)]


def _source(diagnostic: Diagnostic) -> list[str]:
    if not diagnostic.source.strip():
        return []
    column = diagnostic.column - 1
    start = column - _SOURCE_WIDTH // 2 if column > _SOURCE_WIDTH - 10 else 0
    gutter = f"{diagnostic.line:>6} | "
    lines = [printable(gutter + diagnostic.source[start : start + _SOURCE_WIDTH]).rstrip()]
    if diagnostic.source[:column].strip():
        lines.append(f"{'| ':>{len(gutter)}}{' ' * (column - start)}^")
    return lines


def as_json(payload: dict[str, Any]) -> str:
    """Strict JSON, in ASCII: what is not finite becomes null."""
    return json.dumps(_plain(payload), indent=1, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Path):
        return str(value)
    if hasattr(value, "__dataclass_fields__"):
        value = asdict(value)
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return [*map(_plain, value)] if isinstance(value, list | tuple) else value


def as_github(diagnostics: Iterable[Diagnostic]) -> str:
    lines = []
    for each in diagnostics:
        file = github(relative(each.file, os.curdir), is_property=True)
        place = f"file={file},line={each.line},col={each.column},title={each.code}"
        text = github("\n".join(map(printable, (each.message, each.remedy))))
        lines.append(f"::{each.severity} {place}::{text}\n")
    return "".join(lines)


def as_sarif(diagnostics: Sequence[Diagnostic], version: str) -> str:
    rules = [{"id": code} for code in sorted({each.code for each in diagnostics})]
    run = {
        "tool": {"driver": {"name": "dynare2yada", "version": version, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": [*map(_sarif_result, diagnostics)],
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return as_json({"$schema": schema, "version": "2.1.0", "runs": [run]})


def _sarif_result(each: Diagnostic) -> dict[str, Any]:
    # In a SARIF message, [text](target) is a link and {0} a placeholder.
    text = f"{each.message}. {each.remedy}".replace("](", "] (")
    place = {
        "artifactLocation": {"uri": quote(os.fsencode(relative(each.file, os.curdir)))},
        "region": {"startLine": each.line, "startColumn": each.column},
    }
    return {
        "ruleId": each.code,
        "level": each.severity,
        "message": {"text": text.replace("{", "{{").replace("}", "}}")},
        "locations": [{"physicalLocation": place}],
    }
