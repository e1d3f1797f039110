"""Checking the elements of a version 5 MAT file, and writing them again with only what is needed.

scipy's reader trusts the sizes and types that a file states, and a damaged one can crash the
process. So it is given only what has passed through here.
"""

import math
import struct
from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

from translator._base import limits
from translator._base.files import TooLargeError

# The fields of a structure that are wanted, each with its own selection. None selects everything.
Selection: TypeAlias = Mapping[str, "Selection"] | None

# A MAT file is a series of elements. Each has a tag, which states its data type and its size, and
# then its content. These are the data types.
_INT8, _INT32, _UINT32, _DOUBLE = 1, 5, 6, 9
MATRIX, COMPRESSED = 14, 15
_BYTES_PER_NUMBER = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8}
_TEXT_TYPES = (1, 2, 4, 16, 17, 18)
TAG_BYTES = 8

# The content of a MATRIX is more elements: its flags, its dimensions, its name, and then its data.
# The lowest byte of the flags is its class, which need not be the type in which the data is stored.
_CELL_CLASS, _STRUCT_CLASS, _CHAR_CLASS, _DOUBLE_CLASS, _UINT8_CLASS = 1, 2, 4, 6, 9
_IS_COMPLEX, _IS_LOGICAL = 0x800, 0x200

_FIELD_NAME_BYTES = 64  # with the zero byte that ends it
_MAX_DEPTH = 30
_MAX_DIMENSIONS = 8


class MatElement(NamedTuple):
    data_type: int
    content: memoryview


class Elements:
    """Reads and writes the elements of one file or variable, and counts those that it reads.

    `order` is the byte order, < or >. An array with more than `most_items` is not kept.
    """

    def __init__(self, order: str, most_items: int = limits.MAT_ITEMS) -> None:
        self._order = order
        self._most_items = most_items
        self._elements_left = limits.MAT_ELEMENTS

    def split(self, data: memoryview) -> Iterator[MatElement]:
        """The elements that follow each other in `data`. Raises EOFError if one is cut short."""
        position = 0
        while position < len(data):
            self._elements_left -= 1
            if self._elements_left < 0:
                raise TooLargeError(f"it has more than {limits.MAT_ELEMENTS:,} elements")
            data_type, size = self.tag(data[position:])
            small_size = data_type >> 16
            if small_size:
                # A small element has its size and type in four bytes, and its content in four more.
                data_type &= 0xFFFF
                size = min(small_size, 4)
                start = position + 4
                position += TAG_BYTES
            else:
                start = position + TAG_BYTES
                position = start + size
                if data_type != COMPRESSED:
                    position += _padding(size)
            if start + size > len(data):
                raise EOFError
            yield MatElement(data_type, data[start : start + size])

    def tag(self, data: memoryview | bytes) -> tuple[int, int]:
        """The data type and the size of the element with which `data` begins."""
        if len(data) < TAG_BYTES:
            raise EOFError
        data_type, size = struct.unpack_from(f"{self._order}II", data)
        return data_type, size

    def name(self, matrix: memoryview) -> str:
        """Return the name of a matrix. The start of the matrix's content is enough for this."""
        # It is found by its type, since an object of a class has no dimensions before its name.
        name = next(part for part in self.split(matrix) if part.data_type == _INT8)
        return bytes(name.content).decode("latin-1")

    def checked(
        self, matrix: memoryview, wanted: Selection, name: str = "", depth: int = 0
    ) -> bytes:
        """Check a matrix, and return it encoded again under `name`, with only the wanted fields.

        The result is an empty matrix if the original is too large or is not plain data.
        """
        if len(matrix) == 0:
            return self._empty_matrix(name)
        parts = self.split(matrix)
        (flags,) = self._integers(next(parts).content[:4])
        if not _is_plain(flags) or depth >= _MAX_DEPTH:
            return self._empty_matrix(name)

        dimensions = self._integers(next(parts).content)
        next(parts)  # the old name
        if not 2 <= len(dimensions) <= _MAX_DIMENSIONS or min(dimensions) < 0:
            raise ValueError("an array has impossible dimensions")
        count = math.prod(dimensions)
        if not 0 < count <= self._most_items:
            return self._empty_matrix(name)

        array_class = flags & 0xFF
        if array_class == _CELL_CLASS:
            content = self._cells(count, parts, depth + 1)
        elif array_class == _STRUCT_CLASS:
            content = self._fields(count, parts, wanted, depth + 1)
        else:
            content = self._numbers_or_text(array_class, count, next(parts))
        if not content:
            return self._empty_matrix(name)
        return self._matrix(array_class, dimensions, name, content)

    def _cells(self, count: int, parts: Iterator[MatElement], depth: int) -> bytes:
        cells = [self.checked(next(parts).content, wanted=None, depth=depth) for _ in range(count)]
        return b"".join(cells)

    def _numbers_or_text(self, array_class: int, count: int, data: MatElement) -> bytes:
        if array_class == _CHAR_CLASS:
            is_sound = data.data_type in _TEXT_TYPES
        elif data.data_type in _BYTES_PER_NUMBER:
            is_sound = len(data.content) == count * _BYTES_PER_NUMBER[data.data_type]
        else:
            is_sound = False
        if not is_sound:
            raise ValueError("an array does not hold what it states")
        return self._element(data.data_type, bytes(data.content))

    def _fields(
        self, count: int, parts: Iterator[MatElement], wanted: Selection, depth: int
    ) -> bytes:
        """Encode the wanted fields of `count` structures. Returns no bytes if there are none."""
        fields = self._field_names(parts)
        if wanted is None:
            wanted = dict.fromkeys(fields)
        values = []
        for _ in range(count):
            for field in fields:
                value = next(parts).content
                if field in wanted:
                    values.append(self.checked(value, wanted[field], depth=depth))
        kept = [field for field in fields if field in wanted]
        if not kept:
            return b""
        width = self._element(_INT32, struct.pack(f"{self._order}i", _FIELD_NAME_BYTES))
        names = self._element(_INT8, b"".join(map(_padded_field_name, kept)))
        return width + names + b"".join(values)

    def _field_names(self, parts: Iterator[MatElement]) -> list[str]:
        """Read the field names of a structure.

        One element states a width, and the next has each name padded to that width.
        """
        (width,) = self._integers(next(parts).content)
        text = bytes(next(parts).content).decode("latin-1")
        starts = range(0, len(text), width or 1)
        return [text[start : start + width].partition("\0")[0] for start in starts]

    def _integers(self, data: memoryview) -> tuple[int, ...]:
        return struct.unpack(f"{self._order}{len(data) // 4}i", data)

    def _empty_matrix(self, name: str) -> bytes:
        return self._matrix(_DOUBLE_CLASS, (0, 0), name, self._element(_DOUBLE, b""))

    def _matrix(
        self, array_class: int, dimensions: tuple[int, ...], name: str, content: bytes
    ) -> bytes:
        head = self._element(_UINT32, struct.pack(f"{self._order}II", array_class, 0))
        head += self._element(_INT32, struct.pack(f"{self._order}{len(dimensions)}i", *dimensions))
        head += self._element(_INT8, name.encode("latin-1"))
        return self._element(MATRIX, head + content)

    def _element(self, data_type: int, content: bytes) -> bytes:
        tag = struct.pack(f"{self._order}II", data_type, len(content))
        return tag + content + bytes(_padding(len(content)))


def _padding(size: int) -> int:
    """How many bytes fill an element up to a multiple of eight."""
    return -size % 8


def _padded_field_name(field: str) -> bytes:
    return field[: _FIELD_NAME_BYTES - 1].encode("latin-1").ljust(_FIELD_NAME_BYTES, b"\0")


def _is_plain(flags: int) -> bool:
    """Whether an array holds real doubles, logicals, text, cells or structures."""
    if flags & _IS_COMPLEX:
        return False
    array_class = flags & 0xFF
    if array_class == _UINT8_CLASS:
        return bool(flags & _IS_LOGICAL)
    return array_class in (_CELL_CLASS, _STRUCT_CLASS, _CHAR_CLASS, _DOUBLE_CLASS)
