"""Finding models and workbooks under folders, and telling models from other .mod files."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from translator._api.repository.configuration import Configuration
from translator._api.repository.settings import FILE_NAME
from translator._base.diagnostics import Diagnostic, Report, TranslationError, file_error
from translator._base.files import relative, repository_root
from translator._dynare.model import load

MODEL_SUFFIXES = (".mod", ".dyn")
UNREAD_SUFFIXES = (".xlsb", ".ods")  # opening one says how to save it
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", *UNREAD_SUFFIXES)

_UNUSED_PRIORS = {"dotted-prior", "stray-prior"}
_INCLUDES = re.compile(r"@#[ \t]*include")
_PRIORS = re.compile(r"estimated_params|priors\s*[;(]|\.prior\s*\(")
_DECLARES = re.compile(r"(?:^|;)[ \t]*+(?:varexo\b|parameters\b|model\s*+[;(])", re.MULTILINE)


@dataclass
class Found:
    """`named` are the files that were given themselves, rather than through a folder."""

    models: list[Path] = field(default_factory=list)
    workbooks: list[Path] = field(default_factory=list)
    settings_files: list[Path] = field(default_factory=list)
    named: set[Path] = field(default_factory=set)
    excluded: int = 0
    failures: list[Diagnostic] = field(default_factory=list)

    def add(self, path: Path) -> None:
        others = self.settings_files if path.name == FILE_NAME else self.models
        (self.workbooks if is_workbook(path) else others).append(path)


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def default_workbook(model: Path) -> Path:
    return model.with_name(f"{model.stem}_prior.xlsx")


def discover(paths: Sequence[Path], configuration: Configuration) -> Found:
    """A file that is named is never excluded."""
    found, seen = Found(), set()
    folders = set(filter(os.path.isdir, paths))
    named = {os.path.abspath(path) for path in paths if path not in folders}
    for given in paths:
        for path in _walk(given, found) if given in folders else [given]:
            if (identity := os.path.abspath(path)) in seen:
                continue
            seen.add(identity)
            if identity in named:
                found.named.add(path)
            elif configuration.excludes(path):
                found.excluded += path.suffix.lower() in MODEL_SUFFIXES
                continue
            found.add(path)
    return found


def search_root(path: Path, configuration: Configuration) -> Path:
    """The folder within which a model and its workbooks find each other.

    Outside git, that is the highest of its own, its settings file's and the working directory.
    """
    folder = Path(os.path.abspath(path if os.path.isdir(path) else path.parent))
    if root := repository_root(folder):
        return root
    too_wide = (Path(os.path.expanduser("~")), Path(folder.anchor))
    above = (Path.cwd(), Path(os.path.abspath(configuration.settings_at(folder).folder)))
    return min(
        [folder, *(each for each in above if folder.is_relative_to(each) and each not in too_wide)],
        key=lambda each: len(each.parts),
    )


def survey(paths: Sequence[Path], configuration: Configuration) -> Found:
    """All the files around the paths, also those that are excluded."""
    found = Found()
    by_folder = {path if os.path.isdir(path) else path.parent: path for path in paths}
    roots = {search_root(path, configuration): path for path in by_folder.values()}
    for root, given in roots.items():
        if not any(other in root.parents for other in roots):
            for path in _walk(
                root if given.is_absolute() else Path(relative(root, os.curdir)), found
            ):
                found.add(path)
    return found


def is_searched(path: Path, root: Path) -> bool:
    """Whether a search from `root` comes upon the file."""
    return not any(map(_is_hidden, relative(path, root).split("/")))


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$"))  # macOS and Excel leave such files


def _walk(folder: Path, found: Found) -> Iterator[Path]:
    def failed(problem: OSError) -> None:
        found.failures.append(file_error(problem, folder))

    for place, folders, names in os.walk(folder, onerror=failed):
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        for name in sorted(names):
            wanted = name == FILE_NAME or name.lower().endswith(
                (*MODEL_SUFFIXES, *WORKBOOK_SUFFIXES)
            )
            if wanted and not _is_hidden(name):
                yield Path(place, name)


def may_be_a_model(path: Path) -> bool:
    """False for another language's file, one without priors, and an include file in a folder."""
    try:
        text = load(path, Report()).text.lower()
    except TranslationError as error:
        if error.diagnostics[-1].code == "not-text":
            return False
        with path.open("rb") as stream:  # too large: a camcorder's .MOD film, or a real fault
            return b"\0" not in stream.read(4096)
    if _INCLUDES.search(text):
        return True
    return bool(_PRIORS.search(text) and _DECLARES.search(text))


def has_no_priors(diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether a failed translation says no more than that."""
    codes = {each.code for each in diagnostics}
    return bool(codes & {"no-block", "maximum-likelihood"}) and not codes & _UNUSED_PRIORS


class Fragments:
    """A file that cannot stand alone is dealt with through the model that includes it."""

    def __init__(self) -> None:
        self._included: set[str] = set()
        self._in_cycles: set[str] = set()  # there, neither file may hide the fault

    def add(self, model: Path, included: set[str]) -> None:
        if included:
            self._included |= included
            self._in_cycles |= included & {os.path.realpath(model)}

    def holds(self, model: Path, diagnostics: Iterable[Diagnostic]) -> bool:
        if not any(d.severity == "error" or d.code == "unchecked-names" for d in diagnostics):
            return False
        identity = os.path.realpath(model)
        return identity in self._included and identity not in self._in_cycles
