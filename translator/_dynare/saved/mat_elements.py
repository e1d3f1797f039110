"""Checking the elements of a version 5 MAT file, and writing them again with only what is needed.

scipy's reader trusts the sizes and types that a file states, and a damaged one can crash the
process. So it is given only what has passed through here.
"""

import math
import struct
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from translator._base import limits
from translator._base.files import TooLargeError

Selection: TypeAlias = Mapping[str, "Selection"] | None  # fields of a structure; None is all
MATRIX, COMPRESSED = 14, 15
_CELL, _STRUCT, _CHAR, _DOUBLE, _UINT8 = 1, 2, 4, 6, 9
_IS_COMPLEX, _IS_LOGICAL = 0x800, 0x200
_NUMBER_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8}
_TEXT_TYPES = (1, 2, 4, 16, 17, 18)
_DEEPEST, _MOST_DIMENSIONS = 30, 8


class Elements:
    """`order` is < or >. Whatever is not plain data, or has over `most_items`, becomes empty."""

    def __init__(self, order: str, most_items: int = limits.MAT_ITEMS) -> None:
        self._order, self._most_items = order, most_items
        self._left = limits.MAT_ELEMENTS

    def split(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        """Each element's type and content."""
        at = 0
        while at < len(data):
            self._left -= 1
            if self._left < 0:
                raise TooLargeError(f"it has more than {limits.MAT_ELEMENTS:,} elements")
            kind, size = self.tag(data[at:])
            start, length = at + 8, size if kind == COMPRESSED else size + -size % 8
            if kind >> 16:  # up to four bytes share the tag's eight
                kind, size, start, length = kind & 0xFFFF, min(kind >> 16, 4), at + 4, 4
            if start + size > len(data):
                raise EOFError
            yield kind, data[start : start + size]
            at = start + length

    def tag(self, data: memoryview | bytes) -> tuple[int, int]:
        if len(data) < 8:
            raise EOFError
        kind, size = struct.unpack_from(f"{self._order}II", data)
        return kind, size

    def name(self, matrix: memoryview) -> str:
        """The start of the content is enough. An object of a class has no dimensions."""
        return bytes(next(text for kind, text in self.split(matrix) if kind == 1)).decode("latin-1")

    def checked(
        self, matrix: memoryview, wanted: Selection, name: str = "", depth: int = 0
    ) -> bytes:
        parts = self.split(matrix)
        (flags,) = self._integers(next(parts)[1][:4]) if len(matrix) else (0,)
        kind = flags & 0xFF
        is_plain = kind in (_CELL, _STRUCT, _CHAR, _DOUBLE) or (
            kind == _UINT8 and flags & _IS_LOGICAL
        )
        if is_plain and not flags & _IS_COMPLEX and depth < _DEEPEST:
            sizes = self._integers(next(parts)[1])
            next(parts)
            if not 2 <= len(sizes) <= _MOST_DIMENSIONS or min(sizes) < 0:
                raise ValueError("an array has impossible dimensions")
            count = math.prod(sizes)
            if 0 < count <= self._most_items:
                content = self._content(kind, count, parts, wanted, depth + 1)
                if content:
                    return self._matrix(kind, sizes, name, content)
        return self._matrix(_DOUBLE, (0, 0), name, self._element(9, b""))

    def _content(
        self,
        kind: int,
        count: int,
        parts: Iterator[tuple[int, memoryview]],
        wanted: Selection,
        depth: int,
    ) -> bytes:
        if kind == _CELL:
            return b"".join([self.checked(next(parts)[1], None, "", depth) for _ in range(count)])
        if kind == _STRUCT:
            return self._fields(count, parts, wanted, depth)
        stored, data = next(parts)
        fits = len(data) == count * _NUMBER_BYTES.get(stored, -1)
        if not (stored in _TEXT_TYPES if kind == _CHAR else fits):
            raise ValueError("an array does not hold what it states")
        return self._element(stored, bytes(data))

    def _fields(
        self, count: int, parts: Iterator[tuple[int, memoryview]], wanted: Selection, depth: int
    ) -> bytes:
        (width,), names = self._integers(next(parts)[1]), bytes(next(parts)[1])
        fields = [
            names[at : at + width].partition(b"\0")[0] for at in range(0, len(names), width or 1)
        ]
        kept = [field for field in fields if wanted is None or field.decode("latin-1") in wanted]
        values = []
        for field in (field for _ in range(count) for field in fields):
            value, key = next(parts)[1], field.decode("latin-1")
            if wanted is None or key in wanted:
                values.append(self.checked(value, wanted and wanted[key], "", depth))
        listed = b"".join(field[:63].ljust(64, b"\0") for field in kept)
        head = self._element(5, struct.pack(f"{self._order}i", 64)) + self._element(1, listed)
        return head + b"".join(values) if kept else b""

    def _integers(self, data: memoryview) -> tuple[int, ...]:
        return struct.unpack(f"{self._order}{len(data) // 4}i", data)

    def _matrix(self, kind: int, sizes: tuple[int, ...], name: str, content: bytes) -> bytes:
        head = self._element(6, struct.pack(f"{self._order}II", kind, 0))
        head += self._element(5, struct.pack(f"{self._order}{len(sizes)}i", *sizes))
        return self._element(MATRIX, head + self._element(1, name.encode("latin-1")) + content)

    def _element(self, kind: int, content: bytes) -> bytes:
        return (
            struct.pack(f"{self._order}II", kind, len(content)) + content + bytes(-len(content) % 8)
        )
