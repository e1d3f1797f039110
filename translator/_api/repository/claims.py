"""Which models claim each workbook: by the settings, by its name, or by the path it records."""

import os
from collections.abc import Collection, Iterator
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
    Kind,
    may_be_a_model,
)
from translator._base.diagnostics import Report, TranslationError
from translator._base.options import OptionError
from translator._base.paths import absolute, folded, in_any_case, real
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.ownership import recorded_model

_FEW_MODELS = 3  # looking for so many names in a workbook is quicker than reading its record


class Ground(IntEnum):
    """Why a workbook belongs to a model. A higher one says more clearly what the team wants."""

    RECORD = 1
    NAME = 2
    SETTINGS = 3
    CALLER = 4


class Claim(NamedTuple):
    model: ListedFile
    file: ListedFile  # the place of the workbook by which it belongs to the model
    ground: Ground


@dataclass(eq=False)
class ClaimedWorkbook:
    """One workbook, which links may show in several places, and all that is known of its owners."""

    files: list[ListedFile] = field(default_factory=list)
    claims: dict[ListedFile, Claim] = field(default_factory=dict)  # the strongest of each model
    namesakes: list[Claim] = field(default_factory=list)  # the models that it may be named after
    doubtful_owners: list[ListedFile] = field(default_factory=list)  # if it could be either's
    lost_model: Path | None = None  # which it records, and which is not there
    problem: TranslationError | OSError | None = None  # why its record cannot be read

    @property
    def is_named(self) -> bool:
        return any(file.is_named for file in self.files)

    @property
    def is_asked(self) -> bool:
        return any(file.is_asked for file in self.files)

    def add(self, claim: Claim) -> None:
        earlier = self.claims.get(claim.model)
        if earlier is None or earlier.ground < claim.ground:
            self.claims[claim.model] = claim


def is_named_after_a_model(workbook: Path) -> bool:
    """A file that cannot be read does not count: it may be a working copy beside the real one."""
    is_readable = workbook.suffix.lower() not in UNREAD_SUFFIXES
    return is_readable and workbook.stem.lower().endswith(WORKBOOK_ENDING)


class ClaimFinder:
    def __init__(self, catalogue: Catalogue, configuration: Configuration) -> None:
        self._catalogue, self._configuration = catalogue, configuration
        self._by_content: dict[Path, ClaimedWorkbook] = {}
        self._models = catalogue.of_kind(Kind.MODEL, Kind.RUN)
        # By the folder and the stem of the workbook that would be named after them.
        self._namesakes: dict[tuple[Path, str], list[ListedFile]] = {}
        for model in self._models:
            key = model.place.parent, folded(model.place.stem + WORKBOOK_ENDING)
            self._namesakes.setdefault(key, []).append(model)

    def find(self) -> list[ClaimedWorkbook]:
        """All workbooks of the catalogue. Those of a model that will be checked are complete."""
        for file in self._catalogue.of_kind(Kind.WORKBOOK):
            self._workbook_of(file)
        for model in self._models:
            self._claim_by_settings(model)
        workbooks = list(self._by_content.values())

        # Repositories hold many workbooks, so the others get only a quick look for a model's name.
        wanted = [each for each in workbooks if self._is_wanted(each)]
        for workbook in wanted:
            self._claim_by_record_and_name(workbook, among=None)
        involved = {model for model in self._models if model.is_asked}
        involved.update(model for workbook in wanted for model in workbook.claims)
        names = {model.place.name for model in involved} if len(involved) <= _FEW_MODELS else None
        for workbook in set(workbooks).difference(wanted):
            self._claim_by_record_and_name(workbook, among=names)
        return workbooks

    def _workbook_of(self, file: ListedFile) -> ClaimedWorkbook:
        content = real(file.place) if os.path.islink(file.place) else file.place
        workbook = self._by_content.setdefault(content, ClaimedWorkbook())
        if file not in workbook.files:
            workbook.files.append(file)
            workbook.namesakes += self._namesakes_of(file)
        return workbook

    def _namesakes_of(self, file: ListedFile) -> list[Claim]:
        """In any letter case, as on Windows, unless a model has the very name."""
        if not is_named_after_a_model(file.place):
            return []
        models = self._namesakes.get((file.place.parent, folded(file.place.stem)), [])
        exact = [each for each in models if each.place.stem + WORKBOOK_ENDING == file.place.stem]
        return [Claim(model, file, Ground.NAME) for model in exact or models]

    def _claim_by_settings(self, model: ListedFile) -> None:
        with suppress(OptionError):  # faulty settings stop only what they apply to
            if path := self._configuration.workbook_for(model.paths):
                file = self._catalogue.file_at(path, otherwise=Kind.WORKBOOK)
                self._workbook_of(file).add(Claim(model, file, Ground.SETTINGS))

    def _is_wanted(self, workbook: ClaimedWorkbook) -> bool:
        if workbook.is_asked or workbook.claims:
            return True
        return any(claim.model.is_asked for claim in workbook.namesakes)

    def _claim_by_record_and_name(
        self, workbook: ClaimedWorkbook, among: Collection[str] | None
    ) -> None:
        stored = self._stored_path(workbook, among)
        by_record = []
        for file in workbook.files if stored else []:
            if model := self._recorded_model(file, stored):
                by_record.append(Claim(model, file, Ground.RECORD))
        if stored and not by_record:
            workbook.lost_model = absolute(workbook.files[0].paths[0].parent / stored)

        stated_owners = {*workbook.claims, *(claim.model for claim in by_record)}
        by_name = _claims_by_name(workbook.namesakes, stated_owners, has_record=bool(by_record))
        if not workbook.claims and by_name.is_doubtful:  # a pairing in the settings would decide
            owners = [claim.model for claim in by_name.candidates + by_record]
            workbook.doubtful_owners = list(dict.fromkeys(owners))
        for claim in by_record + by_name.claims:
            workbook.add(claim)

    def _stored_path(self, workbook: ClaimedWorkbook, among: Collection[str] | None) -> str:
        file = workbook.files[0]
        path = self._catalogue.printed(file)
        try:
            is_unread = path.suffix.lower() in UNREAD_SUFFIXES
            if is_unread and (file.place.parent, folded(path.stem)) in self._namesakes:
                Book(path, Report())  # this fails, and says how to save the file
            return recorded_model(path, among)
        except (TranslationError, OSError) as problem:
            workbook.problem = problem
            return ""

    def _recorded_model(self, workbook: ListedFile, stored: str) -> ListedFile | None:
        for candidate in _places_meant(workbook, stored):
            path = in_any_case(candidate)
            if os.path.isfile(path):
                return self._catalogue.file_at(path, otherwise=Kind.MODEL)
        return None


def _places_meant(workbook: ListedFile, stored: str) -> Iterator[Path]:
    """Behind a link to a folder, ".." may mean the parent of the link or that of its target."""
    yield absolute(workbook.paths[0].parent / stored)
    for path in (*workbook.paths, workbook.place):
        yield Path(os.path.normpath(path.parent / stored))


class _ByName(NamedTuple):
    claims: list[Claim]
    candidates: list[Claim]
    is_doubtful: bool


def _claims_by_name(
    namesakes: list[Claim], stated_owners: set[ListedFile], has_record: bool
) -> _ByName:
    """`stated_owners` are the models that the settings or the record name."""
    if confirmed := [claim for claim in namesakes if claim.model in stated_owners]:
        confirmed_places = {claim.file for claim in confirmed}
        namesakes = confirmed + [each for each in namesakes if each.file not in confirmed_places]
        return _ByName(namesakes, namesakes, is_doubtful=False)

    candidates = namesakes
    if has_record or len(namesakes) > 1:
        candidates = [claim for claim in namesakes if _has_priors(claim.model)]
    if not (candidates or has_record):
        candidates = namesakes[-1:]  # comparing with it says what it lacks
    # Of nk.dyn and nk.mod, the second is taken. A copy still records the original's model.
    by_place = {claim.file: claim for claim in sorted(candidates, key=lambda c: c.model.place.name)}
    is_doubtful = len(by_place) < len(candidates) or (has_record and bool(candidates))
    return _ByName(list(by_place.values()), candidates, is_doubtful)


def _has_priors(model: ListedFile) -> bool:
    with suppress(OSError):
        return model.kind is Kind.RUN or may_be_a_model(model.place)
    return False
