"""Finding the submodules that are not checked out, and whose models no check can see."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from translator._api.repository.configuration import Configuration
from translator._base.diagnostics import Diagnostic, Location, diagnose, without
from translator._base.paths import absolute, as_on_disk, repository_root, submodules_of


def missing_submodules(given: Sequence[Path], configuration: Configuration) -> Iterator[Diagnostic]:
    """Yield a warning for each submodule in the caller's folders that is not checked out.

    A submodule that the settings exclude gets no warning.
    """
    folders = [as_on_disk(absolute(path)) for path in given if os.path.isdir(path)]
    roots = dict.fromkeys(repository_root(folder) or folder for folder in folders)
    for root in roots:
        for parent, submodule in _empty_submodules(root):
            is_requested = any(map(submodule.is_relative_to, folders))
            if not is_requested or configuration.excludes(submodule):
                continue
            warning = diagnose(
                "missing-submodule",
                Location(str(configuration.printed(parent / ".gitmodules"))),
                f"the submodule {configuration.printed(submodule)} is not checked out, so no "
                "model in it is checked",
                "Fetch it with git submodule update --init --recursive; in GitHub Actions, give "
                "the checkout submodules: recursive. If it has no models, exclude it.",
            )
            yield from without([warning], configuration.settings_for([submodule]).ignore)


def _empty_submodules(repository: Path) -> Iterator[tuple[Path, Path]]:
    """Yield (parent, submodule) for each empty submodule. The parent may be a submodule too."""
    for listed in submodules_of(repository):
        submodule = Path(os.path.normpath(repository / listed))
        if repository not in submodule.parents or os.path.islink(submodule):
            continue  # git refuses such an entry too
        if _has_content(submodule):
            yield from _empty_submodules(submodule)
        else:
            yield repository, submodule


def _has_content(folder: Path) -> bool:
    with suppress(OSError):
        return any(name != ".git" for name in os.listdir(folder))
    return False
