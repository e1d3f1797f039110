"""Which workbooks belong to which model: by the recorded path, the default name or the settings."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from translator._api.repository.configuration import Configuration
from translator._api.repository.discovery import (
    UNREAD_SUFFIXES,
    Found,
    default_workbook,
    may_be_a_model,
    survey,
)
from translator._api.repository.settings_audit import audit_settings
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    diagnose,
    diagnostics_of,
    without,
)
from translator._base.options import OptionError
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.ownership import DamagedRecordError, recorded_model

_FEW_MODELS = 3  # looking for so many names in a workbook is quicker than reading its record


@dataclass
class Pairing:
    """`alone` have no model. `shared` have more than one for a sheet, so that no fix suits all.

    `unreadable` and `orphans` lie outside what was asked for: they matter only if a model has no
    workbook. An orphan goes by the file name of the model that it has lost.
    """

    workbooks: dict[Path, list[Path]] = field(default_factory=dict)
    alone: list[Path] = field(default_factory=list)
    shared: set[Path] = field(default_factory=set)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    unreadable: list[Diagnostic] = field(default_factory=list)
    orphans: list[tuple[str, Diagnostic]] = field(default_factory=list)


def pair(
    given: Sequence[Path], found: Found, configuration: Configuration, against: Path | None
) -> Pairing:
    if against:
        if len(found.models) != 1:
            raise OptionError("--against needs exactly one model")
        return Pairing({found.models[0]: [against]})
    return _Matcher(found, survey(given, configuration), configuration).run()


class _Matcher:
    """Files go by their real paths, and are shown as the caller spelt them."""

    def __init__(self, found: Found, around: Found, configuration: Configuration) -> None:
        self._found, self._around, self._configuration = found, around, configuration
        self._real = cache(os.path.realpath)
        self._models = self._by_identity(found.models, around.models)
        self._books = self._by_identity(found.workbooks, around.workbooks)
        self._asked = {*map(self._real, found.models + found.workbooks)}
        self._named = {*map(self._real, found.named)}
        self._namesakes = {
            os.path.abspath(default_workbook(model).with_suffix("")): model
            for model in around.models + found.models
        }
        self._names = None
        if len(found.models) <= _FEW_MODELS:
            self._names = {os.path.basename(p) for m in found.models for p in (m, self._real(m))}
        self._owners: dict[str, dict[str, None]] = {}  # workbook -> its models, in order
        self._result = Pairing({self._models[self._real(model)]: [] for model in found.models})

    def _by_identity(self, preferred: list[Path], others: list[Path]) -> dict[str, Path]:
        paths: dict[str, Path] = {}
        for path in preferred + others:
            paths.setdefault(self._real(path), path)
        return paths

    def run(self) -> Pairing:
        for model in list(self._models.values()):
            with suppress(OptionError):  # faulty settings stop only what they apply to
                if listed := self._configuration.for_model(model).workbook:
                    self._join(model, listed)
        for identity, workbook in list(self._books.items()):
            self._find_owners(identity, workbook)
        for identity, workbook in self._books.items():
            self._hand_out(identity, workbook)
        everything = [*self._models.values()], self._around.settings_files
        self._result.diagnostics += audit_settings(
            self._found, *everything, self._result.workbooks, self._configuration
        )
        return self._result

    def _join(self, model: Path, workbook: Path) -> None:
        self._models.setdefault(self._real(model), model)
        self._books.setdefault(self._real(workbook), workbook)
        self._owners.setdefault(self._real(workbook), {})[self._real(model)] = None

    def _find_owners(self, identity: str, workbook: Path) -> None:
        is_listed, is_asked = identity in self._owners, identity in self._asked
        namesake = self._namesakes.get(os.path.abspath(workbook.with_suffix("")))
        try:
            if namesake and workbook.suffix.lower() in UNREAD_SUFFIXES:
                namesake = None  # it may be a working copy beside the real one
                Book(workbook, Report())
            matters = is_asked or is_listed or (namesake and self._real(namesake) in self._asked)
            stored = recorded_model(workbook, None if matters else self._names)
        except (TranslationError, OSError) as problem:
            if namesake:
                self._join(namesake, workbook)
            elif not is_listed:
                self._cannot_read(identity, workbook, problem)
            return
        recorded = Path(os.path.normpath(workbook.parent / stored)) if stored else None
        if recorded and not os.path.isfile(recorded):  # the workbook's folder may be a link
            behind = Path(os.path.normpath(Path(identity).parent / stored))
            recorded = behind if os.path.isfile(behind) else recorded
        is_there = recorded is not None and os.path.isfile(recorded)
        if recorded and is_there:
            self._join(recorded, workbook)
        # A workbook that was copied along with its model still records the original.
        if namesake and not (recorded and self._real(recorded) == self._real(namesake)):
            with suppress(OSError):
                if not is_there or may_be_a_model(namesake):
                    self._join(namesake, workbook)
        if identity in self._owners:
            return
        if recorded:
            self._orphan(identity, workbook, recorded)
        elif identity in self._named:
            self._named_without_model(workbook)

    def _hand_out(self, identity: str, workbook: Path) -> None:
        owners = [self._models[each] for each in self._owners.get(identity, ())]
        for model in owners:
            if identity in self._named or (
                not self._asked.isdisjoint((identity, self._real(model)))
                and not any(map(self._is_excluded, (model, *self._unless_listed(model, workbook))))
            ):
                self._result.workbooks.setdefault(model, []).append(workbook)
        if len(owners) > 1:
            with suppress(OptionError):
                sheets = {self._configuration.for_model(m).sheet_of(workbook) for m in owners}
                if len(sheets) == len(owners):
                    return
            self._result.shared.add(workbook)

    def _unless_listed(self, model: Path, workbook: Path) -> list[Path]:
        listed = self._configuration.for_model(model).workbook
        return [] if listed and self._real(listed) == self._real(workbook) else [workbook]

    def _is_excluded(self, path: Path) -> bool:
        with suppress(OptionError):
            return self._real(path) not in self._asked and self._configuration.excludes(path)
        return False

    def _cannot_read(
        self, identity: str, workbook: Path, problem: TranslationError | OSError
    ) -> None:
        if identity in self._named or (
            identity in self._asked and isinstance(problem, DamagedRecordError)
        ):
            self._result.alone.append(workbook)
        elif not self._is_excluded(workbook):
            cause = diagnostics_of(problem, workbook)[-1]
            message = f"a model has no workbook, and whose this is cannot be seen: {cause.message}"
            remedy = f"{cause.remedy} If it only holds data, exclude it.".strip()
            found = diagnose("unreadable-workbook", Location(str(workbook)), message, remedy)
            self._result.unreadable.append(found)

    def _orphan(self, identity: str, workbook: Path, model: Path) -> None:
        message = f"this workbook was made from {model}, which is no longer there"
        remedy = "Convert the model again from its new place, or delete or exclude the workbook."
        found = diagnose("missing-model", Location(str(workbook)), message, remedy)
        if identity in self._asked:
            self._result.diagnostics += without(
                [found], self._configuration.for_model(model).ignore
            )
        elif not self._is_excluded(workbook):
            self._result.orphans.append((model.name, found))

    def _named_without_model(self, workbook: Path) -> None:
        models = [model for model in self._found.models if model in self._found.named]
        if len(models) == 1:  # as in `check model.mod team.xlsx`
            self._join(models[0], workbook)
        else:
            self._result.alone.append(workbook)
