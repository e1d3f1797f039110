"""Diagnostics as text and as JSON."""

import json
import math
import textwrap
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from translator._base.diagnostics import Diagnostic
from translator._base.shell import PROGRAM
from translator._views.error_groups import ErrorGroup, grouped
from translator._views.escaping import printable

_SOURCE_WIDTH = 100
_LONGEST_LINE = 300
_LONGEST_WHOLE_TEXT = 3 * _LONGEST_LINE  # up to here a message has a few names, and all are shown
_MOST_IN_GROUP = 15
_MOST_PLACES = 5
_SAME_BUT_FOR_TARGET = ("helper-parameter", "manual-wiring")


def as_text(diagnostics: Iterable[Diagnostic]) -> str:
    """The warnings of one code together, and the errors of one cause, with their remedy once."""
    errors = []
    warnings_by_code: dict[str, list[Diagnostic]] = {}
    for each in diagnostics:
        if each.severity == "error":
            errors.append(each)
        else:
            warnings_by_code.setdefault(each.code, []).append(each)
    lines = []
    for warnings in warnings_by_code.values():
        lines += _warnings(*worst_first(warnings))
    for group in grouped(errors):  # they come last, where they stay in sight
        lines += _errors(group)
    return "".join(f"{piece}\n" for line in lines for piece in _fitted(line))


def worst_first(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return sorted(diagnostics, key=lambda each: -(each.size or 0))


def shortened(text: str) -> str:
    """Without its middle, which in a long message is a list of names."""
    if len(text) <= _LONGEST_WHOLE_TEXT:
        return text
    gap, tail = " ... (--format json has all) ... ", _LONGEST_LINE // 4
    start = text[: _LONGEST_LINE - len(gap) - tail]
    return f"{start.rpartition(' ')[0] or start}{gap}{text[-tail:].partition(' ')[2]}"


def _fitted(line: str) -> list[str]:
    """A remedy, which is indented, must stay whole."""
    if line.startswith("  ") and f": {PROGRAM} " in line:
        return [line]  # a command can be pasted only if it is one line
    if not line.startswith("  "):
        line = shortened(line)
    if len(line) <= _LONGEST_LINE:
        return [line]
    pieces = textwrap.wrap(line, _LONGEST_LINE, subsequent_indent="    ", break_on_hyphens=False)
    return [*map(printable, pieces)]


def _errors(group: ErrorGroup) -> list[str]:
    lines = []
    for each in group.shown:
        lines += [printable(str(each)), *_source(each)]
    if group.counted:
        places = [_place(each, group.shown[0].file) for each in group.counted[:_MOST_PLACES]]
        if len(group.counted) > _MOST_PLACES:
            places.append("--format json lists them all")
        total = len(group.shown) + len(group.counted)
        count = f"and {len(group.counted)} more like this, {total} in all"
        lines.append(printable(f"  {count}: {'; '.join(places)}"))
    remedies = dict.fromkeys(each.remedy for each in group.shown if each.remedy)
    return lines + [printable(f"  {remedy}") for remedy in remedies]


def _place(diagnostic: Diagnostic, usual_file: str) -> str:
    place = f"{diagnostic.file}:{diagnostic.line}"
    if diagnostic.file == usual_file:
        place = f"line {diagnostic.line}"
    return f"{diagnostic.target} ({place})" if diagnostic.target else place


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
    remedies = list(dict.fromkeys(each.remedy for each in (first, *others)))[: len(shown) + 1]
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
    if is_dataclass(value):
        public = (each.name for each in fields(value) if "internal" not in each.metadata)
        value = {name: getattr(value, name) for name in public}
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return [*map(_plain, value)] if isinstance(value, list | tuple) else value
