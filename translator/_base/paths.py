"""The one place that decides how a path is spelt, and when two paths are the same.

Windows and macOS open a file under any letter case, and Linux does not. So a path is spelt as on
the disk before anything is decided by it, and then all three systems decide alike.
"""

import errno
import os
import re
import time
import unicodedata
from collections.abc import Callable, Container, Iterable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

from translator._base import limits
from translator._base.files import StrPath, TooLargeError, read_bytes

_MTIME_RESOLUTION = 2.0  # seconds between the times that a disk can record
_SUBMODULE_PATH = re.compile(r'^\s*path\s*=\s*"?(.*?)"?\s*$', re.MULTILINE)
_SUBMODULE_GITDIR = re.compile(r"gitdir:.*\.git[/\\](worktrees[/\\][^/\\]+[/\\])?modules[/\\]")


def as_on_disk(path: StrPath) -> Path:
    """Return the path with each name spelt as its folder lists it. No link is resolved."""
    return _respelt(path, _join_as_on_disk)


def in_any_case(path: StrPath) -> Path:
    """Return the path as spelt on the disk, ignoring letter case on every system.

    Use it for a path that is stored in a file, and so may come from another system.
    """
    return _respelt(path, _join_in_any_case)


class Speller:
    """Corrects the letter case of many paths, and asks the disk only once about each folder.

    It does not notice later changes, so it must not outlive one search for files.
    """

    def __init__(self) -> None:
        self._join_as_on_disk = cache(_join_as_on_disk)
        self._join_in_any_case = cache(_join_in_any_case)

    def as_on_disk(self, path: StrPath) -> Path:
        return _respelt(path, self._join_as_on_disk)

    def in_any_case(self, path: StrPath) -> Path:
        return _respelt(path, self._join_in_any_case)


def name_in_any_case(file: Path) -> Path:
    """Return the path with only its last name spelt as on the disk, ignoring letter case.

    The folder must be spelt correctly already.
    """
    folder, name = os.path.split(file)
    spelt = _name_in_any_case(folder, name)
    return file if spelt == name else file.with_name(spelt)


def _respelt(given: StrPath, join: Callable[[str, str], str]) -> Path:
    """Put a path together again, name by name, with a `join` that corrects the spelling.

    It works on strings, since making a Path for each step costs more than asking the disk.
    """
    path = given if isinstance(given, Path) else Path(given)
    result = path.anchor.upper() if path.drive.endswith(":") else path.anchor
    for name in path.parts[1:] if result else path.parts:
        result = join(result, name)
    return path if result == str(path) else Path(result)


def _join_as_on_disk(folder: str, name: str) -> str:
    path = os.path.join(folder, name)
    if _may_have_another_spelling(folder, name) and os.path.lexists(path):
        return os.path.join(folder, _listed_name(folder, name))
    return path


def _join_in_any_case(folder: str, name: str) -> str:
    return os.path.join(folder, _name_in_any_case(folder, name))


def _name_in_any_case(folder: str, name: str) -> str:
    exists = os.path.lexists(os.path.join(folder, name))
    if exists and not _may_have_another_spelling(folder, name):
        return name
    return _listed_name(folder, name)


def _may_have_another_spelling(folder: str, name: str) -> bool:
    """Whether the folder may list an existing name in another spelling.

    This quick test avoids listing the folder on Linux.
    """
    if name == os.pardir:
        return False
    if not name.isascii() or "~" in name or name.endswith((".", " ")):
        return True
    return name != name.swapcase() and os.path.lexists(os.path.join(folder, name.swapcase()))


def _listed_name(folder: str, name: str) -> str:
    with suppress(OSError, ValueError):
        listed = _names_by_folded(folder or os.curdir)
        alike = listed.get(folded(name), [])
        if alike:
            return alike[0] if len(alike) == 1 else name
        if os.name == "nt":  # a short name such as MODELS~1, or one with a trailing dot
            long_name = real(os.path.join(folder, name)).name
            return long_name if folded(long_name) in listed else name
    return name


def names_present(folder: Path, names: Iterable[str]) -> list[str]:
    """Return those of `names` that the folder has in exactly that spelling. They must be ASCII."""
    with suppress(OSError):
        listed = _names_by_folded(folder)
        return [name for name in names if name in listed.get(name.lower(), ())]
    return []


def folded_names_in(folder: Path) -> Container[str] | None:
    """The names in a folder, as `folded` gives them. None if it exists but cannot be listed."""
    try:
        return _names_by_folded(folder)
    except (FileNotFoundError, NotADirectoryError):
        return ()
    except OSError:
        return None


def _names_by_folded(folder: StrPath) -> dict[str, list[str]]:
    """Return the names in a folder, grouped by their `folded` form.

    The listing is cached until the folder changes, since a large folder is asked for once for each
    model in it.
    """
    changed = os.stat(folder).st_mtime
    # A second change within the resolution would leave the modification time as it is.
    is_safe_to_cache = time.time() - changed > _MTIME_RESOLUTION
    if is_safe_to_cache:
        # Not abspath, which would take the ".." after a link for the parent of the link itself.
        return _cached_listing(str(Path(folder).absolute()), changed)
    return _listing(folder)


@lru_cache(maxsize=16)
def _cached_listing(folder: str, _changed: float) -> dict[str, list[str]]:
    return _listing(folder)


def _listing(folder: StrPath) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name in os.listdir(folder):
        names.setdefault(folded(name), []).append(name)
    return names


def folded(name: str) -> str:
    """Normalise a name, so that names that Windows or macOS treat as the same become equal."""
    return unicodedata.normalize("NFC", name).lower()


def working_folder() -> Path:
    """Return the working directory by the path that the user took to it, with its links.

    Python resolves those links, but a POSIX shell remembers them in PWD.
    """
    by_shell = _plain_absolute_path(os.environ.get("PWD", ""))
    with suppress(OSError):
        if by_shell and os.path.samefile(by_shell, os.curdir):
            return by_shell
    try:
        return Path.cwd()
    except FileNotFoundError:
        raise FileNotFoundError(
            errno.ENOENT, "the working directory no longer exists", "."
        ) from None


@lru_cache(maxsize=1)
def _plain_absolute_path(text: str) -> Path | None:
    """Return the text as a path, or None if it is relative or has a ".."."""
    path = Path(text)
    return path if path.is_absolute() and os.pardir not in path.parts else None


def from_here(path: Path) -> Path:
    """Return the path relative to the working directory, or unchanged if that no longer exists."""
    with suppress(FileNotFoundError):
        return Path(path_from(Path(), path))
    return path


def absolute(path: StrPath) -> Path:
    """Return the absolute path without any "..". Links are kept, and not resolved."""
    if os.name == "nt":  # Windows takes ".." away before it looks at the disk
        return Path(os.path.abspath(path))
    whole = Path(path) if os.path.isabs(path) else working_folder() / path
    if os.pardir not in whole.parts:
        return whole
    result = Path(whole.anchor)
    for name in whole.parts[1:]:
        if name != os.pardir:
            result /= name
        elif os.path.islink(result):  # ".." leads to the parent of the link's target
            result = real(result).parent
        else:
            result = result.parent
    return result


def real(path: StrPath) -> Path:
    """Resolve every link in a path. The result is equal for all paths to the same content."""
    return Path(os.path.realpath(path))


def canonical_path(file: Path) -> Path:
    """Return the file's name in its real folder, which identifies the file.

    Two links to one file have two canonical paths, since each has its own neighbours, such as
    include files.
    """
    return real(file.parent) / file.name


def relative(path: StrPath, folder: StrPath) -> str:
    """Return `path` relative to `folder`, by their text alone, and spelt alike on every system."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return Path(path).absolute().as_posix()


def path_from(folder: StrPath, file: StrPath) -> str:
    """Return a relative path that leads from `folder` to the file, even where there are links."""
    start, end = absolute(folder), absolute(file)
    by_text = relative(end, start)
    if not by_text.startswith(os.pardir) or canonical_path(start / by_text) == canonical_path(end):
        return by_text
    return relative(canonical_path(end), real(start))


def repository_root(folder: StrPath) -> Path | None:
    """The top of the git repository that holds a folder. A submodule is a part of its parent."""
    start = absolute(folder)
    root = _root_above(start)
    if root is None and (real_start := real(start)) != start:
        return _root_above(real_start)
    return root


def _root_above(folder: Path) -> Path | None:
    for candidate in (folder, *folder.parents):
        if is_repository_root(candidate):
            return candidate
    return None


def is_repository_root(folder: Path) -> bool:
    """Whether the absolute path `folder` is the top of a git repository that is no submodule."""
    return os.path.exists(os.path.join(folder, ".git")) and not _is_submodule(folder)


def _is_submodule(folder: Path) -> bool:
    parent = next(
        (ancestor for ancestor in folder.parents if os.path.exists(ancestor / ".git")), None
    )
    if parent is None:
        return False
    if relative(folder, parent) in submodules_of(parent):
        return True
    return bool(_SUBMODULE_GITDIR.match(_read_text_or_empty(folder / ".git")))


def submodules_of(repository: Path) -> list[str]:
    """Return the paths that the repository's .gitmodules lists."""
    return _SUBMODULE_PATH.findall(_read_text_or_empty(repository / ".gitmodules"))


def _read_text_or_empty(path: Path) -> str:
    try:
        return read_bytes(path, limits.MODEL_BYTES).decode(errors="replace")
    except (OSError, TooLargeError):
        return ""
