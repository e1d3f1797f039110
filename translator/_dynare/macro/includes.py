"""Finding and reading included files."""

import os
from contextlib import suppress
from pathlib import Path

from translator._base import limits
from translator._base.diagnostics import Location, Report
from translator._base.files import TooLargeError, read_bytes
from translator._dynare.text.decoding import decode
from translator._dynare.text.positions import File


class Includes:
    """Dynare searches its working directory, which is the model's folder, then the added paths."""

    def __init__(self, folder: Path, report: Report) -> None:
        self._report = report
        self.folders = [folder]
        self._listings: dict[Path, dict[str, str]] = {}
        self._bytes_left = limits.MODEL_BYTES

    def _find(self, folder: Path, name: str) -> Path | None:
        """`name` under `folder`, also with backslashes and letter case as Windows takes them."""
        path = folder
        try:
            for part in Path(name.replace("\\", "/")).parts:
                path /= (
                    part
                    if os.path.exists(os.path.join(path, part))
                    else self._listing(path)[part.lower()]
                )
        except (OSError, ValueError, KeyError):
            return None
        return path

    def _listing(self, folder: Path) -> dict[str, str]:
        if folder not in self._listings:
            self._listings[folder] = {
                n.lower(): n for n in sorted(os.listdir(folder), reverse=True)
            }
        return self._listings[folder]

    def add_folder(self, name: str) -> None:
        # One that is missing matters only when a file is not found, and is named then.
        with suppress(ValueError):
            folder = self._find(self.folders[0], name) or self.folders[0] / name
            if folder not in self.folders:
                self.folders.append(folder)

    def locate(self, name: str, where: Location) -> Path:
        path = next(filter(None, (self._find(folder, name) for folder in self.folders)), None)
        if path is None:
            self._report.stop(
                "include-error",
                where,
                f'cannot find "{name[:200]}" in: {", ".join(map(str, self.folders))}',
                "Name its folder with -I. Dynare does not look beside the including file.",
            )
        return path

    def read(self, path: Path, where: Location) -> File:
        try:
            data = read_bytes(path, self._bytes_left)
        except TooLargeError:
            what = f"the included files hold more than {limits.MODEL_BYTES // 1_000_000} MB"
            self._report.exceed(where, what, "Check that the right file is included.")
        except OSError as problem:
            message = f"cannot include {path}: {problem.strerror}"
            self._report.stop("include-error", where, message, "Include a plain text file.")
        self._bytes_left -= len(data)
        return File.checked(str(path), decode(data), self._report)
