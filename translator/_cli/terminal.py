"""Tables for a terminal."""

import sys
from typing import Literal

from rich.console import Console
from rich.table import Table
from rich.text import Text

from translator._views.escaping import printable


def for_terminal(cells: list[list[str]], text_columns: int) -> str:
    """A table with its header that fits the terminal's width."""
    console = Console(file=sys.stdout)
    columns = [[*map(printable, column)] for column in zip(*cells, strict=True)]
    narrow = sum(max(map(len, column)) + 2 for column in columns) > console.width
    columns = [column for column in columns if not (narrow and column[0] == "start")]
    # The widest columns give way first, and a word is broken only if nothing else helps.
    widths = [max(map(len, column)) for column in columns]
    words = [max(len(word) for cell in column for word in cell.split()) for column in columns]
    gaps = (len(columns) - 1) * (1 if narrow else 2)
    for _ in range(sum(widths) + gaps - console.width):
        widths[max(range(len(widths)), key=lambda i: (widths[i] > words[i], widths[i]))] -= 1
    table = Table(box=None, pad_edge=False, padding=(0, 1 if narrow else 2, 0, 0))
    for index, (title, *_) in enumerate(columns):
        is_text = index < text_columns
        side: Literal["left", "right"] = "left" if is_text else "right"
        table.add_column(title, justify=side, overflow="fold", max_width=max(widths[index], 1))
    for line in list(zip(*columns, strict=True))[1:]:
        table.add_row(*map(Text, line))  # as Text, a name cannot be taken for markup
    with console.capture() as capture:
        console.print(table)
    return "".join(f"{line.rstrip()}\n" for line in capture.get().splitlines())
