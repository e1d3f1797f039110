"""Breaking a long MATLAB statement into lines, at its outermost operators."""

import re
from collections.abc import Iterator
from typing import NamedTuple

WIDTH = 96  # without the dots that continue a line
_INDENT = "    "
_MOST_LEVELS = 8  # deeper than this, lines are simply filled
# A sign has no spaces around it, and so is no place to break.
_MARK = re.compile(r"'[^']*+'|[(\[{]|[)\]}]|[;,] | (?:[-+<>]|[<>=~]=) |[*/^]")
_LOOSEST_FIRST = (
    (";",),
    (",",),
    ("<", ">", "<=", ">=", "==", "~="),
    ("+", "-"),
    ("*", "/"),
    ("^",),
)
_TIGHTNESS = {mark: rank for rank, marks in enumerate(_LOOSEST_FIRST) for mark in marks}


class _Break(NamedTuple):
    """A place where a line may begin. The lower its `rank`, the further out it lies."""

    offset: int
    rank: tuple[int, int]  # the depth in brackets, and how tightly its operator binds


def with_line_breaks(statement: str, indent: str = "") -> list[str]:
    """The lines of a statement that this tool has printed. A new line begins with its operator."""
    lines = _lines(statement, 0, len(statement), list(_breaks(statement)), indent, level=0)
    return [f"{line} ..." for line in lines[:-1]] + lines[-1:]


def _breaks(statement: str) -> Iterator[_Break]:
    depth = 0
    for found in _MARK.finditer(statement, statement.find(" = ") + 1):
        mark = found[0].strip()
        if mark in ("(", "[", "{"):
            depth += 1
        elif mark in (")", "]", "}"):
            depth -= 1
        elif mark in (";", ","):
            yield _Break(found.end(), (depth, _TIGHTNESS[mark]))
        elif mark in _TIGHTNESS:
            yield _Break(found.start(), (depth, _TIGHTNESS[mark]))


def _lines(
    text: str, start: int, end: int, breaks: list[_Break], indent: str, level: int
) -> list[str]:
    """Break `text[start:end]` into lines. All the `breaks` lie within that slice."""
    whole = indent + text[start:end].strip()
    if len(whole) <= WIDTH or not breaks:
        return [whole]
    lines: list[str] = []
    has_room = False  # whether the last line may take a further part
    for part in _parts(start, end, breaks, at_every_break=level >= _MOST_LEVELS):
        code = text[part.start : part.end]
        gap = " " if text[part.start - 1] == " " else ""
        if has_room and len(lines[-1] + gap + code.rstrip()) <= WIDTH:
            lines[-1] += gap + code.rstrip()
            continue
        own_indent = indent + _INDENT if lines else indent
        own_lines = _lines(text, part.start, part.end, part.breaks, own_indent, level + 1)
        lines += own_lines
        has_room = len(own_lines) == 1
    return lines


class _Part(NamedTuple):
    start: int
    end: int
    breaks: list[_Break]


def _parts(start: int, end: int, breaks: list[_Break], at_every_break: bool) -> Iterator[_Part]:
    """Split the range from `start` to `end` at its outermost breaks, or at every break."""
    outermost = min(line_break.rank for line_break in breaks)
    inner: list[_Break] = []
    for line_break in breaks:
        if at_every_break or line_break.rank == outermost:
            yield _Part(start, line_break.offset, inner)
            start, inner = line_break.offset, []
        else:
            inner.append(line_break)
    yield _Part(start, end, inner)
