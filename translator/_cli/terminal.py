"""Tables for a terminal. A row is never wrapped, and a number never split."""

import shutil
import sys

from rich.cells import cell_len

from translator._base.diagnostics import listing
from translator._views.escaping import printable

_LEAST_NEEDED = ("mode", "start", "90% interval", "YADA", "cut")
_GAP = "  "


def for_terminal(cells: list[list[str]], text_columns: int) -> str:
    """`cells` begin with their header. Only on a terminal are columns left out to make it fit."""
    columns = {}
    for index, column in enumerate(zip(*cells, strict=True)):
        texts = [*map(printable, column)]
        width = max(map(cell_len, texts))
        gaps = ((text, " " * (width - cell_len(text))) for text in texts)
        columns[column[0]] = [
            text + gap if index < text_columns else gap + text for text, gap in gaps
        ]
    room = shutil.get_terminal_size().columns if sys.stdout and sys.stdout.isatty() else sys.maxsize
    dropped = []
    for title in _LEAST_NEEDED:
        if title in columns and cell_len(_GAP.join(each[0] for each in columns.values())) > room:
            dropped.append(title)
            del columns[title]
    lines = [_GAP.join(row).rstrip() for row in zip(*columns.values(), strict=True)]
    if dropped:
        lines.append(f"Left out to fit the terminal: {listing(dropped)}. Piped output has all.")
    return "".join(f"{line}\n" for line in lines)
