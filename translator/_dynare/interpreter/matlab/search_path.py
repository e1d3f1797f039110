"""Finding files as MATLAB does. Where that depends on the run, every candidate counts."""

import os
from collections.abc import Container, Iterator
from itertools import islice
from pathlib import Path

from translator._base import limits
from translator._base.diagnostics import Location
from translator._base.files import TooLargeError, read_bytes
from translator._base.paths import folded_names_in, real
from translator._dynare.syntax.m_file import Line, MFile, read_m_file
from translator._dynare.text.decoding import decode
from translator._dynare.text.positions import File


class SearchPath:
    """The folders in which MATLAB looks for code and data, and the files read from them."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder  # the model's, in which Dynare runs
        self.folders = {folder: None}  # a set that keeps its order
        self.may_have_changed_folder = False  # by cd
        # The stems of the files that the model may itself have written so far. What the disk holds
        # under those names is from another run.
        self.written: set[str] = set()
        self._saved_variables: dict[str, set[str]] = {}  # for files only written by plain `save`
        self.may_have_written_any = False
        self._found: dict[tuple[str, Path], list[Path]] = {}
        self._listings: dict[Path, dict[Path, Container[str] | None]] = {}  # by the caller
        self._files: dict[Path, MFile | None] = {}
        self._texts: dict[Path, File] = {}
        self._behind_dynare: set[Path] = set()  # folders whose files hide none of Dynare's own
        self._bytes_left = limits.MODEL_BYTES

    def add(self, name: str, with_subfolders: bool = False, at_end: bool = False) -> bool:
        """Add a folder to the path. Return False if the path would have too many folders."""
        starts = [base / name.replace("\\", "/") for base in self._working_folders()]
        for start in filter(os.path.isdir, starts):
            is_installed_dynare = os.path.isabs(name) and _is_dynare(start)
            below = _subfolders(start) if with_subfolders else iter([start])
            for folder in islice(below, limits.PATH_FOLDERS + 1):
                if len(self.folders) >= limits.PATH_FOLDERS:
                    return False
                folder = _without_dots(folder)
                if not (at_end or is_installed_dynare):
                    self._behind_dynare.discard(folder)
                elif folder not in self.folders:
                    self._behind_dynare.add(folder)
                if folder not in self.folders:
                    self.folders[folder] = None
                    self._found.clear()
                    self._listings.clear()
        return True

    @property
    def folders_before_dynare(self) -> list[Path]:
        """The folders in which a file takes the place of Dynare's own file of that name."""
        return [folder for folder in self.folders if folder not in self._behind_dynare]

    def _working_folders(self) -> list[Path]:
        return list(self.folders) if self.may_have_changed_folder else [self.folder]

    def code_files(self, name: str, caller: Path) -> list[Path]:
        """Return the files that a call of f or package.f may run, from the folder `caller`."""
        files = self._found.get((name, caller))
        if files is None:
            files = self._found[name, caller] = self._search_for_code(name, caller)
        return files

    def _search_for_code(self, name: str, caller: Path) -> list[Path]:
        *packages, function = name.split(".")
        package_folders = [f"+{package}" for package in packages]
        as_function = [*package_folders, f"{function}.m"]
        as_class = [*package_folders, f"@{function}", f"{function}.m"]
        found = []
        for folder, listing in self._listings_for_caller(caller).items():
            for steps in (as_function, as_class):
                if _may_contain(listing, steps[0]) and os.path.isfile(os.path.join(folder, *steps)):
                    found.append(folder.joinpath(*steps))
        return found

    def _listings_for_caller(self, caller: Path) -> dict[Path, Container[str] | None]:
        """Return the cached listing of each folder that a call from `caller` searches.

        Most names are variables, so listing each folder once saves a disk access for each name.
        """
        if caller not in self._listings:
            folders = [caller / "private", caller, *self.folders]
            self._listings[caller] = {folder: folded_names_in(folder) for folder in folders}
        return self._listings[caller]

    def has_code(self, name: str) -> bool:
        """Whether the user has a file of that name. It then hides MATLAB's own function."""
        return bool(self.code_files(name, self.folder))

    def files(self, name: str, suffix: str, caller: Path | None = None) -> list[Path]:
        """Return the files that a name given to run or load may mean.

        The name may include a folder, and may lack its `suffix`.
        """
        name = name.replace("\\", "/")
        names = [name] if os.path.splitext(name)[1] else [name + suffix, name]
        folders = [caller] if caller else []
        folders += [folder for folder in self.folders if folder != caller]
        candidates = (folder / file_name for folder in folders for file_name in names)
        found = filter(os.path.isfile, candidates)
        return list({os.path.realpath(path): path for path in found}.values())

    def data_file(self, name: str) -> Path | None:
        """The one file that `load` certainly reads, as it now lies on the disk."""
        found = self.files(name, ".mat")
        if self.may_have_changed_folder or self._may_have_written(name):
            return None
        return found[0] if len(found) == 1 else None

    def may_exist(self, name: str) -> bool:
        return bool(self.files(name, ".mat")) or self._may_have_written(name)

    def _may_have_written(self, name: str) -> bool:
        return self.may_have_written_any or stem_of(name) in self.written

    def note_written(self, name: str, variables: set[str] | None) -> None:
        """Note that the model writes a file. `variables` are what it holds, if that is known."""
        stem = stem_of(name)
        is_known_so_far = stem not in self.written or stem in self._saved_variables
        if variables is not None and is_known_so_far:
            self._saved_variables.setdefault(stem, set()).update(variables)
        else:
            self._saved_variables.pop(stem, None)
        self.written.add(stem)

    def saved_variables(self, name: str) -> set[str] | None:
        """The variables that the model may have saved in a file. None if they are not known."""
        if self.may_have_written_any:
            return None
        return self._saved_variables.get(stem_of(name))

    @property
    def files_read(self) -> list[Path]:
        return list(self._files)

    def read(self, path: Path) -> MFile | None:
        """Read and cache an .m file. Return None if it cannot be read."""
        if path not in self._files:
            self._files[path] = None
            try:
                data = read_bytes(path, self._bytes_left)
            except (OSError, TooLargeError):
                return None
            self._bytes_left -= len(data)
            self._texts[path] = File(str(path), decode(data))
            self._files[path] = read_m_file(self._texts[path].text)
        return self._files[path]

    def locate(self, path: Path, line: Line) -> Location:
        """Where a line stands in a file that has been read."""
        return self._texts[path].locate(line.offset)


def stem_of(name: str) -> str:
    """A file's name without folder and suffix, in lower case since Windows ignores the case."""
    return os.path.splitext(name.replace("\\", "/").rpartition("/")[2])[0].lower()


def _may_contain(listing: Container[str] | None, name: str) -> bool:
    """False only if a folder with this listing certainly lacks the file, on every system."""
    is_plain_name = name.isascii() and "/" not in name and "\\" not in name
    return listing is None or not is_plain_name or name.lower() in listing


def _without_dots(folder: Path) -> Path:
    """Return a folder's path without "..", unless that would lead elsewhere, as after a link."""
    plain = Path(os.path.normpath(folder))
    if plain == folder or real(plain) == real(folder):
        return plain
    return real(folder)


def _is_dynare(folder: Path) -> bool:
    return any(os.path.isfile(folder / name) for name in ("dynare.m", "matlab/dynare.m"))


def _subfolders(start: Path) -> Iterator[Path]:
    """Yield a folder and those below it, like genpath, but without hidden ones such as .git."""
    for parent, folders, _ in os.walk(start):
        folders[:] = sorted(name for name in folders if name != "private" and name[0] not in ".+@")
        yield Path(parent)
