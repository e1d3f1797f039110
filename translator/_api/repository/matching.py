"""Matching each workbook to its models: by the settings, by its name, or by the path it records."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from translator._api.repository.catalogue import Catalogue, ListedFile
from translator._api.repository.configuration import Configuration
from translator._api.repository.kinds import (
    UNREAD_SUFFIXES,
    WORKBOOK_ENDING,
    FileKind,
    may_be_a_model,
)
from translator._base.diagnostics import Report, TranslationError
from translator._base.options import OptionError
from translator._base.paths import absolute, folded, real
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.ownership import recorded_model

# The built-in `map`, or a parallel version of it.
MapFiles = Callable[[Callable[[Path], str | None], Sequence[Path]], Iterable[str | None]]

_FEW_MODELS = 3


class MatchReason(IntEnum):
    """Why a workbook belongs to a model. A higher value is stronger evidence of the intent."""

    RECORD = 1
    NAME = 2
    SETTINGS = 3
    CALLER = 4


class WorkbookMatch(NamedTuple):
    model: ListedFile
    file: ListedFile  # the workbook, or the link to it through which it matches the model
    reason: MatchReason


@dataclass(eq=False)
class MatchedWorkbook:
    """One workbook with all links to it, and everything that is known about its models."""

    files: list[ListedFile] = field(default_factory=list)
    # The strongest match of each model.
    matches: dict[ListedFile, WorkbookMatch] = field(default_factory=dict)
    name_matches: list[WorkbookMatch] = field(default_factory=list)  # models it may be named after
    ambiguous_models: list[ListedFile] = field(default_factory=list)  # if its model is ambiguous
    lost_model: Path | None = None  # the model that it records, if that file is missing
    problem: TranslationError | OSError | None = None  # why its record cannot be read

    @property
    def is_named(self) -> bool:
        return any(file.is_named for file in self.files)

    @property
    def is_requested(self) -> bool:
        return any(file.is_requested for file in self.files)

    def add(self, match: WorkbookMatch) -> None:
        earlier = self.matches.get(match.model)
        if earlier is None or earlier.reason < match.reason:
            self.matches[match.model] = match


def has_default_name(workbook: Path) -> bool:
    """Whether the workbook's name ends in _prior, and its format can be read.

    A file in another format does not count, since it may be a working copy beside the real one.
    """
    is_readable = workbook.suffix.lower() not in UNREAD_SUFFIXES
    return is_readable and workbook.stem.lower().endswith(WORKBOOK_ENDING)


class WorkbookMatcher:
    def __init__(self, catalogue: Catalogue, configuration: Configuration) -> None:
        self._catalogue, self._configuration = catalogue, configuration
        self._by_real_path: dict[Path, MatchedWorkbook] = {}
        self._prefetched_model_paths: dict[MatchedWorkbook, str | None] = {}
        self._models = catalogue.of_kind(FileKind.MODEL, FileKind.RUN)
        # By the folder and the stem of the workbook that would be named after them.
        self._models_by_workbook_name: dict[tuple[Path, str], list[ListedFile]] = {}
        for model in self._models:
            key = model.canonical_path.parent, folded(model.canonical_path.stem + WORKBOOK_ENDING)
            self._models_by_workbook_name.setdefault(key, []).append(model)

    def find(self, map_files: MapFiles) -> list[MatchedWorkbook]:
        """Return all workbooks of the catalogue, with their matches.

        The matches are complete only where they affect a file that the caller has requested.
        """
        for file in self._catalogue.of_kind(FileKind.WORKBOOK):
            self._workbook_of(file)
        for model in self._models:
            self._match_by_settings(model)
        workbooks = list(self._by_real_path.values())

        # Start with the workbooks that must be read in any case. They may add further models.
        must_read = [workbook for workbook in workbooks if self._must_read_record(workbook)]
        self._read_records_ahead(must_read, map_files)
        for workbook in must_read:
            self._match_by_record_and_name(workbook, model_names=None)
        models = {model for model in self._models if model.is_requested}
        models.update(model for workbook in must_read for model in workbook.matches)

        # The others matter only if they record one of those models. For a few models, a search for
        # their names rules most workbooks out without reading the record.
        model_names = (
            {model.canonical_path.name for model in models} if len(models) <= _FEW_MODELS else None
        )
        already_read = set(must_read)
        for workbook in workbooks:
            if workbook not in already_read:
                self._match_by_record_and_name(workbook, model_names)
        return workbooks

    def _workbook_of(self, file: ListedFile) -> MatchedWorkbook:
        real_path = (
            real(file.canonical_path)
            if os.path.islink(file.canonical_path)
            else file.canonical_path
        )
        workbook = self._by_real_path.setdefault(real_path, MatchedWorkbook())
        if file not in workbook.files:
            workbook.files.append(file)
            workbook.name_matches += self._name_matches_of(file)
        return workbook

    def _name_matches_of(self, file: ListedFile) -> list[WorkbookMatch]:
        """Return a match for each model that the workbook is named after, in any letter case.

        Case is ignored as on Windows. If one model has the exact name, another counts only if
        converting it would write this file.
        """
        if not has_default_name(file.canonical_path):
            return []
        models = self._models_by_workbook_name.get(
            (file.canonical_path.parent, folded(file.canonical_path.stem)), []
        )
        exact = [
            model
            for model in models
            if model.canonical_path.stem + WORKBOOK_ENDING == file.canonical_path.stem
        ]
        if exact:
            models = [
                model
                for model in models
                if model in exact or self._is_default_workbook_of(model, file)
            ]
        return [WorkbookMatch(model, file, MatchReason.NAME) for model in models]

    def _is_default_workbook_of(self, model: ListedFile, workbook: ListedFile) -> bool:
        return self._catalogue.default_workbook(model).name == workbook.canonical_path.name

    def _match_by_settings(self, model: ListedFile) -> None:
        with suppress(OptionError):  # faulty settings stop only what they apply to
            if path := self._configuration.workbook_for(model.paths):
                file = self._catalogue.add_file(path, otherwise=FileKind.WORKBOOK)
                self._workbook_of(file).add(WorkbookMatch(model, file, MatchReason.SETTINGS))

    def _must_read_record(self, workbook: MatchedWorkbook) -> bool:
        matches = (*workbook.matches.values(), *workbook.name_matches)
        return workbook.is_requested or any(match.model.is_requested for match in matches)

    def _read_records_ahead(self, workbooks: list[MatchedWorkbook], map_files: MapFiles) -> None:
        """Read the records on all cores.

        Workbooks without a model are skipped, so that a folder of data starts no process.
        """
        with_model = [
            workbook for workbook in workbooks if workbook.matches or workbook.name_matches
        ]
        paths = [self._catalogue.printed(workbook.files[0]) for workbook in with_model]
        stored_paths = map_files(_recorded_model_or_none, paths)
        self._prefetched_model_paths = dict(zip(with_model, stored_paths, strict=True))

    def _match_by_record_and_name(
        self, workbook: MatchedWorkbook, model_names: Collection[str] | None
    ) -> None:
        """Add the matches by the workbook's record and by its name, and note any ambiguity.

        If `model_names` is given, a record that holds none of those names may be left unread.
        """
        is_paired_by_settings = bool(workbook.matches)
        by_record = self._matches_by_record(workbook, model_names)
        stated_owners = {*workbook.matches, *(match.model for match in by_record)}
        name_matches = _likely_name_matches(workbook.name_matches, stated_owners, bool(by_record))
        by_name = _one_match_per_file(name_matches)
        for match in by_record + by_name:
            workbook.add(match)

        # A workbook that was copied along with its model still records the original.
        name_and_record_differ = bool(by_record and by_name) and stated_owners.isdisjoint(
            match.model for match in by_name
        )
        # The settings resolve a conflict of name and record, but not one of nk.mod and nk.dyn.
        has_rival_name_matches = len(name_matches) > len(by_name)
        if has_rival_name_matches or (name_and_record_differ and not is_paired_by_settings):
            workbook.ambiguous_models = [match.model for match in name_matches + by_record]

    def _matches_by_record(
        self, workbook: MatchedWorkbook, model_names: Collection[str] | None
    ) -> list[WorkbookMatch]:
        stored = self._stored_path(workbook, model_names)
        if not stored:
            return []
        matches = []
        for file in workbook.files:
            if model := self._recorded_model(file, stored):
                matches.append(WorkbookMatch(model, file, MatchReason.RECORD))
        if not matches:
            workbook.lost_model = absolute(workbook.files[0].paths[0].parent / stored)
        return matches

    def _stored_path(self, workbook: MatchedWorkbook, model_names: Collection[str] | None) -> str:
        """Return the model's path as the workbook records it, or "" if it records none."""
        file = workbook.files[0]
        path = self._catalogue.printed(file)
        try:
            is_in_other_format = path.suffix.lower() in UNREAD_SUFFIXES
            folder_and_stem = file.canonical_path.parent, folded(path.stem)
            if is_in_other_format and folder_and_stem in self._models_by_workbook_name:
                Book(path, Report())  # raises the error that says how to save it as .xlsx
            stored = self._prefetched_model_paths.get(workbook)
            return recorded_model(path, model_names) if stored is None else stored
        except (TranslationError, OSError) as problem:
            workbook.problem = problem
            return ""

    def _recorded_model(self, workbook: ListedFile, stored: str) -> ListedFile | None:
        for candidate in _candidate_model_paths(workbook, stored):
            path = self._catalogue.speller.in_any_case(candidate)
            if os.path.isfile(path):
                return self._catalogue.add_file(path, otherwise=FileKind.MODEL)
        return None


def _recorded_model_or_none(workbook: Path) -> str | None:
    """Return the recorded model's path, or None for a faulty workbook.

    The caller reads a faulty workbook again, to report the fault.
    """
    try:
        return recorded_model(workbook)
    except (TranslationError, OSError):
        return None


def _candidate_model_paths(workbook: ListedFile, stored: str) -> Iterator[Path]:
    """Yield the paths that the model's path `stored` in a workbook may refer to.

    Behind a link to a folder, ".." may mean the parent of the link or the parent of its target.
    """
    yield absolute(workbook.paths[0].parent / stored)
    for path in (*workbook.paths, workbook.canonical_path):
        yield Path(os.path.normpath(path.parent / stored))


def _likely_name_matches(
    name_matches: list[WorkbookMatch], stated_owners: set[ListedFile], recorded_model_exists: bool
) -> list[WorkbookMatch]:
    """Keep the matches by name whose model the workbook may really be named after.

    The `stated_owners`, which the settings or the workbook's record name, are preferred. Next come
    the models that may have priors.
    """
    if stated := [match for match in name_matches if match.model in stated_owners]:
        settled_files = {match.file for match in stated}
        return stated + [match for match in name_matches if match.file not in settled_files]
    if len(name_matches) <= 1 and not recorded_model_exists:
        return name_matches
    with_priors = [match for match in name_matches if _may_have_priors(match.model)]
    if with_priors or recorded_model_exists:
        return with_priors
    return _one_match_per_file(name_matches)  # checking it will say that it has no priors


def _one_match_per_file(name_matches: list[WorkbookMatch]) -> list[WorkbookMatch]:
    """Keep one match by name for each workbook file, preferring nk.mod to nk.dyn."""
    chosen: dict[ListedFile, WorkbookMatch] = {}
    for match in name_matches:
        if match.file not in chosen or match.model.canonical_path.suffix.lower() == ".mod":
            chosen[match.file] = match
    return list(chosen.values())


def _may_have_priors(model: ListedFile) -> bool:
    with suppress(OSError):
        return model.kind is FileKind.RUN or may_be_a_model(model.canonical_path)
    return False
