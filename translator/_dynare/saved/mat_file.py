"""A MAT file's variables as plain Python: arrays of floats, strings, lists and dicts."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy

from translator._base import limits
from translator._base.files import LFS_REMEDY, TooLargeError, is_lfs_pointer, read_bytes
from translator._dynare.saved.mat_elements import COMPRESSED, MATRIX, TAG_BYTES, Elements, Selection

# The header is a description for people, and then four bytes with the version and the byte order.
_HEADER_BYTES = 128
_DESCRIPTION_BYTES = 124
_BYTE_ORDERS = {b"\0\1IM": "<", b"\1\0MI": ">"}  # of versions 5 to 7
_VERSION_7_3 = (b"\0\2IM", b"\2\0MI")
# So many bytes of a compressed variable are enough to find its name.
_PACKED_START, _UNPACKED_START = 4096, 512
# What our checks, zlib and scipy raise for a damaged file.
_DAMAGED_FILE_ERRORS = (
    ValueError,
    TypeError,
    StopIteration,
    RuntimeError,
    zlib.error,
    struct.error,
)
_SAVE_AGAIN_REMEDY = "Load it in MATLAB or Octave, and save it again with save -v7."


class MatError(Exception):
    """A MAT file cannot be read."""

    def __init__(self, cause: str, remedy: str, too_large: bool = False) -> None:
        self.cause, self.remedy, self.too_large = cause, remedy, too_large


class _StoredVariable(NamedTuple):
    content: memoryview
    is_compressed: bool
    unpacked_size: int


class MatFile:
    """A MAT file, whose variables are unpacked only when they are read.

    Raises MatError for what is wrong with the file, and OSError if it cannot be opened.
    """

    def __init__(self, path: Path) -> None:
        with _raising_mat_errors():
            data = read_bytes(path, limits.MAT_BYTES)
            self._order = _byte_order(data)
            self._variables = self._find_variables(memoryview(data)[_HEADER_BYTES:])
        description = b"MATLAB 5.0".ljust(_DESCRIPTION_BYTES)
        self._header = description + data[_DESCRIPTION_BYTES:_HEADER_BYTES]
        self.names = list(self._variables)

    def _find_variables(self, data: memoryview) -> dict[str, _StoredVariable]:
        elements = Elements(self._order)
        variables = {}
        total_size = 0
        for data_type, content in elements.split(data):
            if data_type == COMPRESSED:
                unpacker = zlib.decompressobj()
                unpacked = unpacker.decompress(content[:_PACKED_START], _UNPACKED_START)
                _, size = elements.tag(unpacked)
                matrix = memoryview(unpacked)[TAG_BYTES:]
            elif data_type == MATRIX:
                size = len(content)
                matrix = content
            else:
                raise ValueError("it holds something other than variables")
            total_size += size
            if total_size > limits.MAT_BYTES:
                raise TooLargeError(f"it unpacks to more than {limits.MAT_BYTES // 1_000_000} MB")
            name = elements.name(matrix)
            if name:
                variables[name] = _StoredVariable(content, data_type == COMPRESSED, size)
        return variables

    def read(self, name: str, wanted: Selection = None, most_items: int = limits.MAT_ITEMS) -> Any:
        """Return a variable, or None if it is absent, empty, too large or not plain data."""
        if name not in self._variables:
            return None
        with _raising_mat_errors(), warnings.catch_warnings(action="ignore"):
            matrix = _unpacked(self._variables[name])
            checked = Elements(self._order, most_items).checked(matrix, wanted, name="x")
            stream: Any = BytesIO(self._header + checked)
            return _as_python(scipy.io.loadmat(stream)["x"])


def _unpacked(variable: _StoredVariable) -> memoryview:
    if not variable.is_compressed:
        return variable.content
    end = TAG_BYTES + variable.unpacked_size
    unpacker = zlib.decompressobj()
    unpacked = unpacker.decompress(variable.content, end + 8)  # with room for padding
    if not unpacker.eof:  # zlib verifies the checksum only when it reaches the end
        raise ValueError("a variable is not as long as it states")
    return memoryview(unpacked)[TAG_BYTES:end]


def _byte_order(data: bytes) -> str:
    if is_lfs_pointer(data):
        raise MatError("it is a Git LFS pointer, not the file itself", LFS_REMEDY)
    version = data[_DESCRIPTION_BYTES:_HEADER_BYTES]
    if version in _BYTE_ORDERS:
        return _BYTE_ORDERS[version]
    if version in _VERSION_7_3:
        raise MatError("it is a MAT file of version 7.3, which is not read", _SAVE_AGAIN_REMEDY)
    if len(data) < _HEADER_BYTES and b"MATLAB".startswith(data[:6]):
        raise EOFError
    raise MatError("it is no MAT file of version 5 to 7", _SAVE_AGAIN_REMEDY)


@contextmanager
def _raising_mat_errors() -> Iterator[None]:
    """Turn whatever goes wrong in reading into a MatError."""
    damage_remedy = "Get the whole file, or run Dynare again."
    try:
        yield
    except TooLargeError as problem:
        remedy = "Save only what is needed in a file of its own: M_, bayestopt_ and estim_params_."
        raise MatError(str(problem), remedy, too_large=True) from None
    except EOFError:
        raise MatError("it is empty or truncated", damage_remedy) from None
    except _DAMAGED_FILE_ERRORS as problem:
        detail = str(problem)[:80] or "a part is missing"
        raise MatError(f"it is damaged ({detail})", damage_remedy) from None


def _as_python(array: Any) -> Any:
    """Convert what scipy has read to plain Python, without its arrays around single values."""
    if not array.size:
        return None
    fields = array.dtype.names
    if fields:  # structures
        records = [{field: _as_python(record[field]) for field in fields} for record in array.flat]
        return records[0] if len(records) == 1 else records
    if array.dtype.kind == "O":  # cells, which MATLAB counts column by column
        return [_as_python(cell) for cell in array.ravel("F")]
    if array.dtype.kind == "U":  # text
        lines = [str(line) for line in array.flat]
        if len(lines) == 1:
            return lines[0]
        return [line.rstrip(" \0") for line in lines]  # MATLAB pads them to one length
    return np.asarray(array, float)
