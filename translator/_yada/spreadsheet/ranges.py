"""Where cells are: one position, or a rectangle of them. Rows and columns count from 1."""

from functools import lru_cache
from typing import NamedTuple, Self

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384


@lru_cache(maxsize=1024)
def column_letters(number: int) -> str:
    """Return the letters of a column: A for 1, and AA for 27."""
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before > 0 else "") + chr(ord("A") + last)


@lru_cache(maxsize=1024)
def column_number(letters: str) -> int:
    """Return the number of a column from its letters, in any case, or raise ValueError."""
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError(f"{letters[:20]!r} is no column")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


class Position(NamedTuple):
    """One cell of a sheet."""

    row: int
    column: int

    @property
    def address(self) -> str:
        """The cell's address, such as B2."""
        return f"{column_letters(self.column)}{self.row}"

    def on(self, sheet: str) -> str:
        """The address as messages give it, such as Priors!B2."""
        return f"{sheet}!{self.address}"


class Area(NamedTuple):
    """A rectangle of cells, with its edges."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def from_text(cls, text: str) -> Self:
        """Read an area such as B2, A1:H6, C:C or 3:5."""
        from openpyxl.utils import range_boundaries  # noqa: PLC0415

        left, top, right, bottom = range_boundaries(text)
        top, bottom = sorted((top or 1, bottom or LAST_ROW))
        left, right = sorted((left or 1, right or LAST_COLUMN))
        return cls(top, left, bottom, right)

    @classmethod
    def of(cls, position: Position) -> Self:
        """The area of one cell."""
        return cls(position.row, position.column, position.row, position.column)

    @property
    def bottom_right(self) -> Position:
        return Position(self.bottom, self.right)

    @property
    def top_left(self) -> Position:
        return Position(self.top, self.left)

    @property
    def text(self) -> str:
        """The area's address, such as A1:H6."""
        return f"{self.top_left.address}:{self.bottom_right.address}"

    @property
    def absolute_text(self) -> str:
        """The area's absolute address, such as $A$1:$H$6."""
        left, right = column_letters(self.left), column_letters(self.right)
        return f"${left}${self.top}:${right}${self.bottom}"

    def holds(self, position: Position) -> bool:
        in_rows = self.top <= position.row <= self.bottom
        return in_rows and self.left <= position.column <= self.right

    def overlaps(self, other: "Area") -> bool:
        shares_rows = self.top <= other.bottom and other.top <= self.bottom
        return shares_rows and self.left <= other.right and other.left <= self.right

    def including(self, position: Position) -> "Area":
        """The smallest area that holds this one and the position."""
        return Area(
            top=min(self.top, position.row),
            left=min(self.left, position.column),
            bottom=max(self.bottom, position.row),
            right=max(self.right, position.column),
        )


class SheetArea(NamedTuple):
    """An area, and the sheet that it is on."""

    sheet: str
    area: Area


WHOLE_SHEET = Area(1, 1, LAST_ROW, LAST_COLUMN)
