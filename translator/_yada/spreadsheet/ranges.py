"""Rectangles of cells, and the references to them in formulas."""

import re
from collections.abc import Iterator
from typing import NamedTuple, Self

from openpyxl.utils import get_column_letter, range_boundaries

Place = tuple[int, int]  # row, column
LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
_CELL = r"\$?[A-Za-z]{1,3}\$?\d{1,7}"
_REFERENCE = re.compile(
    rf"""(?<![\w.$'])(?:(?P<sheet>'(?:[^']|'')++'|[\w.\[\]]++(?::[\w.]++)?)!)?
    (?P<cells>{_CELL}(?::{_CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?\d{{1,7}}:\$?\d{{1,7}})
    (?![\w(!])""",
    re.VERBOSE,
)


class Area(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def from_text(cls, text: str) -> Self:
        """Such as B2, A1:H6, C:C or 3:5."""
        left, top, right, bottom = range_boundaries(text)
        top, bottom = sorted((top or 1, bottom or LAST_ROW))
        left, right = sorted((left or 1, right or LAST_COLUMN))
        return cls(top, left, bottom, right)

    def text(self, fixed: str = "") -> str:
        return (
            f"{address((self.top, self.left), fixed)}:{address((self.bottom, self.right), fixed)}"
        )

    def holds(self, place: Place) -> bool:
        return self.top <= place[0] <= self.bottom and self.left <= place[1] <= self.right

    def with_place(self, place: Place) -> "Area":
        row, column = place
        top, left, bottom, right = self
        return Area(min(top, row), min(left, column), max(bottom, row), max(right, column))


def address(place: Place, fixed: str = "") -> str:
    return f"{fixed}{get_column_letter(place[1])}{fixed}{place[0]}"


def references(formula: str) -> Iterator[tuple[str | None, str]]:
    """Each reference's sheet, if it names one, and its cells."""
    for found in _REFERENCE.finditer(formula):
        sheet = found["sheet"]
        yield sheet and sheet.removeprefix("'").removesuffix("'").replace("''", "'"), found["cells"]
