"""Letting runs that change the same file take turns."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from translator._base.paths import real

_LOCK_NAME = ".dynare2yada.lock"
_LONGEST_WAIT = 120  # seconds
_ANYONE_MAY_WRITE = 0o666  # after a crash, a colleague's run must be able to use the file


@contextmanager
def write_lock(files: Iterable[Path]) -> Iterator[None]:
    """Lock the folders of these files, waiting until no other run changes a file in them.

    The system holds the lock, and drops it when the process ends in any way. So a lock file that is
    left after a crash blocks nothing.
    """
    with ExitStack() as locks:
        # Always in the same order, so that no two runs wait for each other.
        for folder in sorted({real(file).parent for file in files}):
            locks.enter_context(_locked(folder))
        yield


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    import filelock  # noqa: PLC0415 - most runs change no file in place

    path = folder / _LOCK_NAME
    lock = filelock.FileLock(path, timeout=_LONGEST_WAIT, mode=_ANYONE_MAY_WRITE)
    try:
        if folder.is_dir():  # else filelock would make it
            lock.acquire()
    except filelock.Timeout:
        cause = f"another run has been writing here for {_LONGEST_WAIT} seconds"
        raise OSError(errno.EBUSY, cause, str(folder)) from None
    except (OSError, NotImplementedError):
        pass  # no lock can be made here. A file that changes meanwhile is still not replaced
    try:
        yield
    finally:
        if lock.is_locked and os.name == "posix":  # on Windows, filelock removes it
            with suppress(OSError):
                path.unlink()  # from filelock 4.0 on, a run that waits for it makes a new one
        lock.release()
