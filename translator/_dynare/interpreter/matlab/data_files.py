"""What `load` brings from a file."""

import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from translator._base import limits
from translator._base.files import TooLargeError, read_bytes
from translator._dynare.expressions.trees import read_number
from translator._dynare.interpreter.matlab.search_path import SearchPath
from translator._dynare.interpreter.matlab.writes import has_gap
from translator._dynare.interpreter.memory import Data, Matrix
from translator._dynare.saved.mat_file import MatError, MatFile
from translator._dynare.text.decoding import decode

_TEXT_SUFFIXES = (".txt", ".dat", ".csv", ".asc", ".prn")


class Load(NamedTuple):
    """What one call of `load` does."""

    names: set[str] | None = None  # the variables that it may set; None if they cannot be known
    mat_file: MatFile | None = None
    table: Matrix | None = None  # the numbers of a text file
    absent_file: str | None = None  # its name, if the file is not there and nothing writes it

    def content(self, name: str) -> Any:
        """What the file holds for a variable. None if that cannot be read."""
        if self.mat_file is None:
            return self.table
        try:
            return self.mat_file.read(name)
        except MatError:
            return None


def read_load(arguments: Sequence[str], path: SearchPath) -> Load:
    """Find what `load [OPTIONS] FILE [PATTERNS]` sets. The `arguments` may have gaps."""
    options = {argument for argument in arguments if argument.startswith("-")}
    others = [argument for argument in arguments if argument not in options]
    file_name, *patterns = others or ["matlab"]  # `load` alone reads matlab.mat
    if "-regexp" in options or any(map(has_gap, patterns)):
        return Load()
    file = None if has_gap(file_name) else path.data_file(file_name)
    if file and (mat_file := _open_mat_file(file)):
        return Load(_matching(mat_file, patterns or ["*"]), mat_file=mat_file)
    if patterns and all(map(str.isidentifier, patterns)):
        return Load(set(patterns))
    if patterns or has_gap(file_name):
        return Load()
    if file is None:
        return _load_without_file(file_name, options, path)
    if table := _table(file):
        return Load({_table_name(file_name)}, table=table)
    return Load()


def _load_without_file(file_name: str, options: set[str], path: SearchPath) -> Load:
    """Find what `load` sets if its file is not on the disk, or the run may read another one."""
    if "-ascii" in options or Path(file_name).suffix.lower() in _TEXT_SUFFIXES:
        return Load({_table_name(file_name)})
    if saved := path.saved_variables(file_name):
        return _load_of_saved_file(file_name, saved, path)
    # Dynare saves M_ in its _results file. Any other absent file counts like an absent script.
    if "_results" in file_name or path.may_exist(file_name):
        return Load()
    return Load(absent_file=file_name)


def _load_of_saved_file(file_name: str, saved: set[str], path: SearchPath) -> Load:
    """Find what `load` sets from a file that the model itself saves.

    The model's `save` may not have run, so a file of that name on the disk counts too.
    """
    names = set(saved)
    for file in path.files(file_name, ".mat"):
        mat_file = _open_mat_file(file)
        if mat_file is None:
            return Load()
        names.update(mat_file.names)
    return Load(names)


def _open_mat_file(file: Path) -> MatFile | None:
    try:
        return MatFile(file)
    except (MatError, OSError):
        return None


def _matching(mat_file: MatFile, patterns: list[str]) -> set[str]:
    return {
        name for name in mat_file.names if any(fnmatchcase(name, pattern) for pattern in patterns)
    }


def _table_name(file_name: str) -> str:
    """Return the name of the variable into which MATLAB loads a text file.

    That is the file's stem, with an X in front if it does not start with a letter.
    """
    stem = Path(file_name.replace("\\", "/")).stem
    name = re.sub(r"\W", "_", stem)
    return name if name[:1].isalpha() else f"X{name}"


def flattened(name: str, content: Any) -> Iterator[tuple[str, Data]]:
    """Yield numbers, matrices and texts by their dotted names. Cells and the like are skipped."""
    if isinstance(content, dict):
        for field, value in content.items():
            yield from flattened(f"{name}.{field}", value)
    elif isinstance(content, str | tuple):
        yield name, content
    elif getattr(content, "ndim", 0) == 2:
        if content.size == 1:
            yield name, content.item()
        else:
            yield name, tuple(map(tuple, content.tolist()))


def _table(file: Path) -> Matrix | None:
    """The numbers of a text file. None unless its rows are all of one length."""
    try:
        text = decode(read_bytes(file, limits.PARSED_CHARACTERS))
        text = re.sub("%.*", "", text)
        lines = (line.replace(",", " ").split() for line in re.split(r"[;\r\n]", text))
        rows = tuple(tuple(map(read_number, line)) for line in lines if line)
    except (OSError, TooLargeError, ValueError):
        return None
    return rows if len({*map(len, rows)}) == 1 else None
