"""What `load` brings from a file."""

import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from translator._base import limits
from translator._base.files import TooLargeError, read_bytes
from translator._dynare.expressions.trees import read_number
from translator._dynare.interpreter.matlab.search_path import SearchPath
from translator._dynare.interpreter.matlab.texts import has_gap
from translator._dynare.interpreter.memory import Matrix
from translator._dynare.saved.mat_file import MatError, MatFile
from translator._dynare.text.decoding import decode

Data = float | str | Matrix
_TEXT_SUFFIXES = (".txt", ".dat", ".csv", ".asc", ".prn")


class Load:
    """`names` are the variables that a load may set; None if they cannot be known."""

    def __init__(self, arguments: Sequence[str], path: SearchPath) -> None:
        options = {each for each in arguments if each.startswith("-")}
        name, *patterns = [each for each in arguments if each not in options] or ["matlab"]
        self._mat: MatFile | None = None
        self.absent: str | None = None
        self.table: Matrix | None = None
        self.names: set[str] | None = None
        if "-regexp" in options or any(map(has_gap, patterns)):
            return
        if patterns and all(map(str.isidentifier, patterns)):
            self.names = set(patterns)
        file = None if has_gap(name) else path.data_file(name)
        # Dynare saves M_ in its _results file. Another that is absent is like a script that is.
        if not (file or patterns or has_gap(name) or "_results" in name or path.may_exist(name)):
            self.absent = name
        if file and self._open(file):
            assert self._mat
            wanted = patterns or ["*"]
            self.names = {n for n in self._mat.names if any(fnmatchcase(n, p) for p in wanted)}
        elif not patterns and not has_gap(name):
            self.table = _table(file) if file else None
            is_text = "-ascii" in options or Path(name).suffix.lower() in _TEXT_SUFFIXES
            if self.table or (is_text and not file):
                stem = re.sub(r"\W", "_", Path(name.replace("\\", "/")).stem)
                self.absent = None
                self.names = {stem if stem[:1].isalpha() else f"X{stem}"}

    def _open(self, file: Path) -> bool:
        try:
            self._mat = MatFile(file)
        except (MatError, OSError):
            return False
        return True

    def content(self, name: str) -> Any:
        """None if it cannot be read."""
        try:
            return self._mat.read(name) if self._mat else self.table
        except MatError:
            return None


def flattened(name: str, content: Any) -> Iterator[tuple[str, Data]]:
    """Numbers, matrices and texts by their dotted names. Cells and the like have no value here."""
    if isinstance(content, dict):
        for field, each in content.items():
            yield from flattened(f"{name}.{field}", each)
    elif isinstance(content, str | tuple):
        yield name, content
    elif getattr(content, "ndim", 0) == 2:
        yield name, content.item() if content.size == 1 else tuple(map(tuple, content.tolist()))


def _table(file: Path) -> Matrix | None:
    try:
        text = re.sub("%.*", "", decode(read_bytes(file, limits.PARSED_CHARACTERS)))
        lines = (line.replace(",", " ").split() for line in re.split(r"[;\r\n]", text))
        rows = tuple(tuple(map(read_number, line)) for line in lines if line)
    except (OSError, TooLargeError, ValueError):
        return None
    return rows if len({*map(len, rows)}) == 1 else None
