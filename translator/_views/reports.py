"""Diagnostics as text and as JSON."""

import json
import math
import textwrap
from collections.abc import Iterable
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Any

from translator._base.diagnostics import Diagnostic
from translator._base.shell import PROGRAM
from translator._views.escaping import printable

_SOURCE_WIDTH = 100
_LONGEST_LINE = 300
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
        blocks += _warnings(*worst_first(group))
    # Errors come last, where they stay in sight.
    for remedy, alike in groupby(errors, key=lambda each: each.remedy):
        for each in alike:
            blocks += [printable(str(each)), *_source(each)]
        blocks += [printable(f"  {remedy}")] if remedy else []
    return "".join(f"{piece}\n" for line in blocks for piece in _fitted(line))


def worst_first(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return sorted(diagnostics, key=lambda each: -(each.size or 0))


def shortened(text: str) -> str:
    """Without its middle, which in a long message is a list of names."""
    if len(text) <= _LONGEST_LINE:
        return text
    gap, tail = " ... (--format json has all) ... ", _LONGEST_LINE // 4
    start = text[: _LONGEST_LINE - len(gap) - tail]
    return f"{start.rpartition(' ')[0] or start}{gap}{text[-tail:].partition(' ')[2]}"


def _fitted(line: str) -> list[str]:
    """A remedy, which is indented, must stay whole."""
    if line.startswith("  ") and f": {PROGRAM} " in line:
        return [line]  # a command can be pasted only if it is one line
    if len(line) > _LONGEST_LINE and line.startswith("  "):
        pieces = textwrap.wrap(
            line, _LONGEST_LINE, subsequent_indent="    ", break_on_hyphens=False
        )
        return [*map(printable, pieces)]
    return [shortened(line)]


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
    if hasattr(value, "__dataclass_fields__"):
        value = asdict(value)
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return [*map(_plain, value)] if isinstance(value, list | tuple) else value
