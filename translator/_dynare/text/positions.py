"""Text that remembers where the user wrote it, through includes and macros."""

import os
from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Protocol, Self

from translator._base.diagnostics import Location, Report
from translator._dynare.text.decoding import normalise


class Source(Protocol):
    """A text that knows where each of its characters was written: a File or an Expansion."""

    text: str

    def locate(self, offset: int) -> Location: ...


class File:
    """The text of one file."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = normalise(text)

    @classmethod
    def checked(cls, name: str, text: str, report: Report) -> Self:
        """Make a File, or stop if the text is that of a binary file."""
        file = cls(name, text)
        if "\0" in file.text or text.startswith("\0"):
            remedy = "Name a Dynare model file, saved as plain text."
            report.stop("not-text", Location(name), "this is not a text file", remedy)
        return file

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self._lines[:-1])]

    def locate(self, offset: int) -> Location:
        index = bisect_right(self._line_starts, offset) - 1
        column = offset - self._line_starts[index] + 1
        return Location(self.name, index + 1, column, self._lines[index])


class Span(NamedTuple):
    """A range of characters in a source."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def at(self, offset: int = 0) -> Location:
        return self.source.locate(self.start + offset)

    @property
    def cited(self) -> str:
        return cite(self.at())


class Expansion:
    """Text put together by the macro processor: each piece, and the span that gave it."""

    def __init__(self, pieces: list[str], origins: list[Span]) -> None:
        self.text = "".join(pieces)
        self._starts = [0, *accumulate(map(len, pieces[:-1]))]
        self._origins = origins

    def locate(self, offset: int) -> Location:
        index = bisect_right(self._starts, offset) - 1
        origin = self._origins[index]
        if origin.source.text.startswith("@{", origin.start):
            return origin.at()  # pasted text is not in the file, so point at its @{
        return origin.at(offset - self._starts[index])


def cite(where: Location) -> str:
    """Return "file:line" for a message, without the folder, so it is the same in any directory."""
    return f"{os.path.basename(where.file)}:{where.line}"
