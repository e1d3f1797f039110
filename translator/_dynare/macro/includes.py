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
    """Finds the files that @#include names, and reads them up to a limit for all together.

    Dynare searches its working directory, which is the model's folder, and then the added paths.
    """

    def __init__(self, folder: Path, report: Report) -> None:
        self._report = report
        self.folders = [folder]
        self._listings: dict[Path, dict[str, str]] = {}
        self._bytes_left = limits.MODEL_BYTES

    def add_folder(self, name: str) -> None:
        # A missing folder matters only when a file is not found, and that error names it.
        model_folder = self.folders[0]
        with suppress(ValueError):
            folder = self._find(model_folder, name)
            if folder is None:
                folder = model_folder / name
            if folder not in self.folders:
                self.folders.append(folder)

    def locate(self, name: str, where: Location) -> Path:
        matches = (self._find(folder, name) for folder in self.folders)
        path = next((match for match in matches if match is not None), None)
        if path is None:
            message = f'cannot find "{name[:200]}" in: {", ".join(map(str, self.folders))}'
            remedy = "Name its folder with -I. Dynare does not look beside the including file."
            self._report.stop("include-error", where, message, remedy)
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

    def _find(self, folder: Path, name: str) -> Path | None:
        """Find `name` as Windows would: backslashes separate, and letter case does not count."""
        path = folder
        try:
            for part in Path(name.replace("\\", "/")).parts:
                if os.path.exists(os.path.join(path, part)):
                    path /= part
                else:
                    path /= self._listing(path)[part.lower()]
        except (OSError, ValueError, KeyError):
            return None
        return path

    def _listing(self, folder: Path) -> dict[str, str]:
        """Map the names in a folder from lower case to their real spelling.

        If two names differ only in case, the first in sorted order is used.
        """
        if folder not in self._listings:
            names = sorted(os.listdir(folder), reverse=True)
            self._listings[folder] = {name.lower(): name for name in names}
        return self._listings[folder]
