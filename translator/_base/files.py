"""Reading files with a limit, and replacing them all or not at all."""

import errno
import os
import stat
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

StrPath = str | os.PathLike[str]
LFS_REMEDY = "Fetch it with git lfs pull; in GitHub Actions, give the checkout lfs: true."
CHANGED_MEANWHILE = "someone has changed it since it was read, so nothing is written. Try again"
_ACCESS_LIST = "system.posix_acl_access"


class TooLargeError(Exception):
    """A file is larger than its reader accepts."""


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a regular file. A pipe or device is refused, since it may never end."""
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        what = "it is a folder" if stat.S_ISDIR(status.st_mode) else "it is not a regular file"
        raise OSError(errno.EINVAL, what, str(path))
    if status.st_size > limit:
        raise TooLargeError(f"the file is larger than {limit // 1_000_000} MB")
    with path.open("rb") as stream:
        return stream.read(status.st_size)


def is_lfs_pointer(data: bytes) -> bool:
    return data.startswith(b"version https://git-lfs")


def read_packaged_file(name: str) -> str:
    """The text of a file that comes with the program, such as a grammar.

    A wheel holds these files inside the package, and a checkout holds them beside it.
    """
    package = Path(__file__).parents[1]
    home = package if (package / name).exists() else package.parent
    return (home / name).read_text(encoding="utf-8")


class _Step(NamedTuple):
    """The change of one file. `new` replaces it, and `backup` undoes that; None deletes it."""

    target: Path
    old_content: bytes | None
    new: Path | None
    backup: Path | None


def replace_files(
    changes: Mapping[Path, bytes | None], read_before: Mapping[Path, bytes | None] | None = None
) -> None:
    """Give each path its content, or delete it for None.

    `read_before` has what some of the files held when their new content was made from that. If one
    has changed since, nothing is written.

    Everything is written to the disk before the first file is touched, and each file then changes
    in one step, so none is ever half written. A failure or Ctrl-C between the steps is undone.
    """
    staged: list[Path] = []
    try:
        steps = []
        for path, content in changes.items():
            with _errors_with_path(path):
                # A link is written through, but deleted itself: its target may serve others.
                target = path if content is None else Path(os.path.realpath(path))
                old_content = _old_content(target)
                if old_content == content:
                    continue
                old_content = (read_before or {}).get(path, old_content)
                # A single file needs no copy: its one step either happens or does not.
                backup = _stage(target, old_content, staged) if len(changes) > 1 else target
                steps.append(_Step(target, old_content, _stage(target, content, staged), backup))
        _apply_steps_or_roll_back(steps)
    finally:
        for path in staged:
            with suppress(OSError):
                path.unlink()


def _apply_steps_or_roll_back(steps: list[_Step]) -> None:
    # This is the last moment to notice someone's save. Excel does not know of our lock.
    for step in steps:
        with _errors_with_path(step.target):
            if _old_content(step.target) != step.old_content:
                raise OSError(errno.EBUSY, CHANGED_MEANWHILE)
    begun = []
    try:
        for step in steps:
            begun.append(step)
            with _errors_with_path(step.target):
                _replace_or_delete(step.new, step.target)
    except BaseException:
        for step in begun:
            with suppress(OSError):
                _replace_or_delete(step.backup, step.target)
        raise


@contextmanager
def _errors_with_path(path: Path) -> Iterator[None]:
    """Make any OSError name `path`, the user's file, and not a temporary file."""
    try:
        yield
    except OSError as problem:
        raise OSError(problem.errno, problem.strerror, str(path)) from problem


def _old_content(target: Path) -> bytes | None:
    if not target.exists():
        return None
    if not target.is_file():
        raise OSError(errno.EINVAL, "it is not a regular file")
    if not target.stat().st_mode & stat.S_IWUSR:  # renaming over it would succeed
        raise OSError(errno.EACCES, "it is read-only")
    if not os.access(target, os.W_OK, effective_ids=os.access in os.supports_effective_ids):
        raise OSError(errno.EACCES, "Permission denied: you may not write to it")
    return target.read_bytes()


def _stage(target: Path, content: bytes | None, staged: list[Path]) -> Path | None:
    """Write the content to a temporary file beside the target, and add that to `staged`."""
    if content is None:
        return None
    path = target.with_name(f".dynare2yada-{os.urandom(6).hex()}.tmp")
    staged.append(path)
    with path.open("xb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())
    with suppress(OSError):  # no old file, or a disk without permissions
        _copy_permissions(target, path)
    return path


def _copy_permissions(old: Path, new: Path) -> None:
    """Copy a file's group, owner, access list and mode, as far as the system allows.

    Only root may change the owner, and only a member of a group may give a file to that group.
    """
    status = old.stat()
    if sys.platform != "win32":
        with suppress(OSError):
            os.chown(new, -1, status.st_gid)
        with suppress(OSError):
            os.chown(new, status.st_uid, -1)
    if sys.platform == "linux":
        with suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
    new.chmod(stat.S_IMODE(status.st_mode))


def count_other_hard_links(path: Path) -> int:
    """How many further hard links a file has. Replacing it leaves them with the old content."""
    with suppress(OSError):
        return path.stat().st_nlink - 1 if path.is_file() else 0
    return 0


def _replace_or_delete(staged: Path | None, target: Path) -> None:
    if staged is None:
        target.unlink(missing_ok=True)
    else:
        os.replace(staged, target)
