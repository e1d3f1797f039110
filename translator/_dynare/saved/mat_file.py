"""A MAT file's variables as plain Python: arrays of floats, strings, lists and dicts."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from translator._base import limits
from translator._base.files import LFS_REMEDY, TooLargeError, is_lfs_pointer, read_bytes
from translator._dynare.saved.mat_elements import COMPRESSED, MATRIX, Elements, Selection

_HEADER = 128
_ROOM_FOR_A_NAME = 512
_SAVE_AGAIN = "Load it in MATLAB or Octave, and save it again with save -v7."


class MatError(Exception):
    def __init__(self, cause: str, remedy: str, too_large: bool = False) -> None:
        self.cause, self.remedy, self.too_large = cause, remedy, too_large


class MatFile:
    """Raises MatError for what is wrong with the file, and OSError if it cannot be opened."""

    def __init__(self, path: Path) -> None:
        with _guarded():
            data = read_bytes(path, limits.MAT_BYTES)
            self._header, self._order = data[:_HEADER], _byte_order(data)
            self._variables: dict[str, tuple[int, memoryview, int]] = {}
            self._index(memoryview(data)[_HEADER:])
        self.names = list(self._variables)

    def _index(self, data: memoryview) -> None:
        elements, total = Elements(self._order), 0
        for kind, content in elements.split(data):
            start, size = content, len(content)
            if kind == COMPRESSED:
                unpacked = zlib.decompressobj().decompress(content[:4096], _ROOM_FOR_A_NAME)
                start, size = memoryview(unpacked)[8:], elements.tag(unpacked)[1]
            elif kind != MATRIX:
                raise ValueError("it holds something other than variables")
            if (total := total + size) > limits.MAT_BYTES:
                raise TooLargeError(f"it unpacks to more than {limits.MAT_BYTES // 1_000_000} MB")
            if name := elements.name(start):
                self._variables[name] = kind, content, size

    def read(self, name: str, wanted: Selection = None, most_items: int = limits.MAT_ITEMS) -> Any:
        """None if there is no such variable, and for what is empty, too large or no plain data."""
        if name not in self._variables:
            return None
        kind, content, size = self._variables[name]
        with _guarded(), warnings.catch_warnings(action="ignore"):
            if kind == COMPRESSED:
                unpacker = zlib.decompressobj()
                content = memoryview(unpacker.decompress(content, size + 16))[8 : 8 + size]
                if not unpacker.eof:  # else its checksum has held
                    raise ValueError("a variable is not as long as it states")
            checked = Elements(self._order, most_items).checked(content, wanted, "x")
            header = b"MATLAB 5.0".ljust(124) + self._header[124:]
            stream: Any = BytesIO(header + checked)
            return _plain(scipy.io.loadmat(stream)["x"])


def _byte_order(data: bytes) -> str:
    if is_lfs_pointer(data):
        raise MatError("it is a Git LFS pointer, not the file itself", LFS_REMEDY)
    if data[124:128] in (b"\0\2IM", b"\2\0MI"):
        raise MatError("it is a MAT file of version 7.3, which is not read", _SAVE_AGAIN)
    if data[124:128] in (b"\0\1IM", b"\1\0MI"):
        return "<" if data[126:128] == b"IM" else ">"
    if len(data) < _HEADER and b"MATLAB".startswith(data[:6]):
        raise EOFError
    raise MatError("it is no MAT file of version 5 to 7", _SAVE_AGAIN)


@contextmanager
def _guarded() -> Iterator[None]:
    again = "Get the whole file, or run Dynare again."
    try:
        yield
    except TooLargeError as problem:
        remedy = "Save only what is needed in a file of its own: M_, bayestopt_ and estim_params_."
        raise MatError(str(problem), remedy, too_large=True) from None
    except EOFError:
        raise MatError("it is empty or truncated", again) from None
    except (
        ValueError,
        TypeError,
        StopIteration,
        RuntimeError,
        zlib.error,
        struct.error,
    ) as problem:
        raise MatError(
            f"it is damaged ({str(problem)[:80] or 'a part is missing'})", again
        ) from None


def _plain(array: Any) -> Any:
    if not array.size:
        return None
    if array.dtype.names:
        records = [{key: _plain(each[key]) for key in array.dtype.names} for each in array.flat]
        return records[0] if len(records) == 1 else records
    if array.dtype.kind == "O":
        return [*map(_plain, array.ravel("F"))]
    if array.dtype.kind == "U":  # the rows of a matrix of characters are padded
        lines = [str(line) for line in array.flat]
        return lines[0] if len(lines) == 1 else [line.rstrip(" \0") for line in lines]
    return np.asarray(array, float)
