"""Tables for a terminal. A row is never wrapped, and a number never split."""

import shutil
import sys
from collections.abc import Sequence

from rich.cells import cell_len

from translator._base.diagnostics import listing
from translator._views.escaping import printable

_GAP = "  "


def for_terminal(cells: list[list[str]], text_columns: int, least_needed: Sequence[str]) -> str:
    """Lay out `cells`, which begin with their titles.

    The first `text_columns` are aligned left, and the others right. Only on a terminal are columns
    left out to make the table fit: those whose titles are in `least_needed`, in that order.
    """
    columns = {}
    for index, column in enumerate(zip(*cells, strict=True)):
        title = column[0]
        columns[title] = _padded(column, align_left=index < text_columns)
    available_width = _available_width()
    dropped = []
    for title in least_needed:
        header = _GAP.join(column[0] for column in columns.values())
        if title in columns and cell_len(header) > available_width:
            dropped.append(title)
            del columns[title]
    lines = [_GAP.join(row).rstrip() for row in zip(*columns.values(), strict=True)]
    if dropped:
        lines.append(f"Left out to fit the terminal: {listing(dropped)}. Piped output has all.")
    return "".join(f"{line}\n" for line in lines)


def _padded(column: Sequence[str], align_left: bool) -> list[str]:
    """Give all cells one width on the screen, where an East Asian character counts double."""
    texts = [printable(cell) for cell in column]
    width = max(map(cell_len, texts))
    padded = []
    for text in texts:
        padding = " " * (width - cell_len(text))
        padded.append(text + padding if align_left else padding + text)
    return padded


def _available_width() -> int:
    if sys.stdout and sys.stdout.isatty():
        return shutil.get_terminal_size().columns
    return sys.maxsize
