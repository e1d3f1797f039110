"""Diagnostics as text and as JSON."""

import json
import math
import textwrap
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from translator._base.diagnostics import Diagnostic
from translator._base.shell import PROGRAM, advice_lines
from translator._views.error_groups import ErrorGroup, grouped
from translator._views.escaping import printable

_SOURCE_WIDTH = 100
_LONGEST_LINE = 300
_LONGEST_WHOLE_TEXT = 3 * _LONGEST_LINE  # up to here a message has a few names, and all are shown
_MOST_IN_GROUP = 15
_MOST_LOCATIONS = 5
# Warnings with these codes differ only in their targets, so the others are listed on one line.
_CODES_LISTED_BY_TARGET = ("helper-parameter", "manual-wiring")


def as_text(diagnostics: Iterable[Diagnostic]) -> str:
    """Format diagnostics for a terminal.

    Warnings are grouped by code and errors by cause, and a group states each remedy once.
    """
    errors = []
    warnings_by_code: dict[str, list[Diagnostic]] = {}
    for diagnostic in diagnostics:
        if diagnostic.severity == "error":
            errors.append(diagnostic)
        else:
            warnings_by_code.setdefault(diagnostic.code, []).append(diagnostic)
    lines = []
    for warnings in warnings_by_code.values():
        lines += _warnings(worst_first(warnings))
    for group in grouped(errors):  # they come last, where they stay in sight
        lines += _errors(group)
    return "".join(f"{piece}\n" for line in lines for piece in _fitted(line))


def errors_first(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return sorted(diagnostics, key=lambda diagnostic: diagnostic.severity != "error")


def worst_first(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return sorted(diagnostics, key=lambda diagnostic: -(diagnostic.size or 0))


def shortened(text: str) -> str:
    """Shorten a long message by leaving out its middle, which is a list of names."""
    if len(text) <= _LONGEST_WHOLE_TEXT:
        return text
    gap = " ... (--format json has all) ... "
    end_length = _LONGEST_LINE // 4
    start = text[: _LONGEST_LINE - len(gap) - end_length]
    end = text[-end_length:]
    # Drop the two words that have been cut through.
    whole_words_of_start, _, _ = start.rpartition(" ")
    _, _, whole_words_of_end = end.partition(" ")
    return f"{whole_words_of_start or start}{gap}{whole_words_of_end}"


def _fitted(line: str) -> list[str]:
    """Wrap a line into pieces that are not too long. An indented remedy loses no words."""
    is_indented = line.startswith("  ")
    if is_indented and f": {PROGRAM} " in line:
        return [line]  # a command can be pasted only if it is one line
    if not is_indented:
        line = shortened(line)
    if len(line) <= _LONGEST_LINE:
        return [line]
    pieces = textwrap.wrap(line, _LONGEST_LINE, subsequent_indent="    ", break_on_hyphens=False)
    return [printable(piece) for piece in pieces]


def _errors(group: ErrorGroup) -> list[str]:
    """The lines for the errors of one cause."""
    lines = []
    for error in group.shown:
        lines += [printable(str(error)), *_source(error)]
    if group.counted:
        usual_file = group.shown[0].file
        locations = [
            _short_location(error, usual_file) for error in group.counted[:_MOST_LOCATIONS]
        ]
        if len(group.counted) > _MOST_LOCATIONS:
            locations.append("--format json lists them all")
        total = len(group.shown) + len(group.counted)
        count = f"and {len(group.counted)} more like this, {total} in all"
        lines.append(printable(f"  {count}: {'; '.join(locations)}"))
    remedies = dict.fromkeys(error.remedy for error in group.shown if error.remedy)
    return lines + _remedy_lines(remedies)


def _remedy_lines(remedies: Iterable[str]) -> list[str]:
    return [printable(f"  {line}") for remedy in remedies for line in advice_lines(remedy)]


def _short_location(diagnostic: Diagnostic, usual_file: str) -> str:
    """Format a place, such as 'alpha (line 3)'. The file is named unless it is `usual_file`."""
    location = f"{diagnostic.file}:{diagnostic.line}"
    if diagnostic.file == usual_file:
        location = f"line {diagnostic.line}"
    if diagnostic.target:
        return f"{diagnostic.target} ({location})"
    return location


def _warnings(warnings: list[Diagnostic]) -> list[str]:
    """The lines for the warnings of one code: the first in full, and the others in short."""
    first, *others = warnings
    shown, counted = others[:_MOST_IN_GROUP], others[_MOST_IN_GROUP:]
    lines = [printable(str(first))]
    if not others:
        lines += _source(first)
    elif first.code in _CODES_LISTED_BY_TARGET and all(
        warning.file == first.file for warning in shown
    ):
        targets = "; ".join(f"{warning.target} (line {warning.line})" for warning in shown)
        lines.append(printable(f"  also: {targets}"))
    else:
        for warning in shown:
            lines.append(
                printable(
                    f"{warning.file}:{warning.line}:{warning.column}: also: {warning.message}"
                )
            )
    if counted:
        lines.append(f"  and {len(counted)} more; --format json lists them all")
    remedies = list(dict.fromkeys(warning.remedy for warning in warnings))
    return lines + _remedy_lines(remedies[: 1 + len(shown)])


def _source(diagnostic: Diagnostic) -> list[str]:
    """The line of the file, with a caret under the column unless that is the line's first word."""
    if not diagnostic.source.strip():
        return []
    column = diagnostic.column - 1
    start = 0
    if column > _SOURCE_WIDTH - 10:  # in a long line, show the part around the column
        start = column - _SOURCE_WIDTH // 2
    gutter = f"{diagnostic.line:>6} | "
    excerpt = diagnostic.source[start : start + _SOURCE_WIDTH]
    lines = [printable(gutter + excerpt).rstrip()]
    if diagnostic.source[:column].strip():
        empty_gutter = "| ".rjust(len(gutter))
        lines.append(empty_gutter + " " * (column - start) + "^")
    return lines


def as_json(payload: dict[str, Any]) -> str:
    """Strict JSON, in ASCII: what is not finite becomes null."""
    return json.dumps(_plain(payload), indent=1, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    """The value in the types that JSON has."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Path):
        return str(value)
    if is_dataclass(value):
        public = (field.name for field in fields(value) if "internal" not in field.metadata)
        value = {name: getattr(value, name) for name in public}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value
