"""Finding models and workbooks under folders, and telling models from other .mod files."""

import os
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from translator._api.configuration import Configuration
from translator._base import limits
from translator._base.diagnostics import Diagnostic, Report, TranslationError, file_error
from translator._dynare.model import load

MODEL_SUFFIXES = (".mod", ".dyn")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")

_UNUSED_PRIORS = {"dotted-prior", "stray-prior"}
_INCLUDES = re.compile(r"@#[ \t]*include")
_PRIORS = re.compile(r"estimated_params|priors\s*[;(]|\.prior\s*\(")
_DECLARES = re.compile(r"(?:^|;)[ \t]*+(?:varexo\b|parameters\b|model\s*+[;(])", re.MULTILINE)


@dataclass
class Found:
    """`named` are the models that were given themselves, rather than through a folder."""

    models: list[Path] = field(default_factory=list)
    workbooks: list[Path] = field(default_factory=list)
    named: set[Path] = field(default_factory=set)
    excluded: int = 0
    failures: list[Diagnostic] = field(default_factory=list)


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOK_SUFFIXES


def is_hidden(name: str) -> bool:
    return name.startswith((".", "~$"))  # macOS and Excel leave such files


def discover(paths: Iterable[Path], configuration: Configuration) -> Found:
    found, seen = Found(), set()
    for given in paths:
        is_folder = os.path.isdir(given)
        for path in _walk(given, found) if is_folder else [given]:
            if (identity := os.path.abspath(path)) in seen:
                continue
            seen.add(identity)
            if configuration.excludes(path):
                found.excluded += not is_workbook(path)
                continue
            (found.workbooks if is_workbook(path) else found.models).append(path)
            if not is_folder:
                found.named.add(path)
    return found


def _walk(folder: Path, found: Found) -> Iterator[Path]:
    def failed(problem: OSError) -> None:
        found.failures.append(file_error(problem, folder))

    for place, folders, names in os.walk(folder, onerror=failed):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(names):
            wanted = name.lower().endswith((*MODEL_SUFFIXES, *WORKBOOK_SUFFIXES))
            if wanted and not is_hidden(name):
                yield Path(place, name)


def may_be_a_model(path: Path, named: bool) -> bool:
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
    return bool(_PRIORS.search(text) and (named or _DECLARES.search(text)))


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


def may_have_record(path: Path) -> bool:
    """A quick look, since repositories hold many large workbooks of data."""
    name = "dynare2yada"
    with suppress(Exception):  # a damaged file of data is none of our business
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as part:
                return f'"{name}"'.encode() in part.read(1_000_000)
        with path.open("rb") as stream:
            data = stream.read(limits.WORKBOOK_BYTES)
        return name.encode() in data or name.encode("utf-16-le") in data
    return False
