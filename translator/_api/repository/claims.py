"""Which models claim each workbook: by the settings, by its name, or by the path it records."""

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
from translator._base.paths import absolute, folded, in_any_case, real
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.ownership import recorded_model

# Like the built-in `map`, which it may replace by one that uses several processes.
MapFiles = Callable[[Callable[[Path], str | None], Sequence[Path]], Iterable[str | None]]

_FEW_MODELS = 3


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


def has_default_name(workbook: Path) -> bool:
    """A file that cannot be read does not count: it may be a working copy beside the real one."""
    is_readable = workbook.suffix.lower() not in UNREAD_SUFFIXES
    return is_readable and workbook.stem.lower().endswith(WORKBOOK_ENDING)


class ClaimFinder:
    def __init__(self, catalogue: Catalogue, configuration: Configuration) -> None:
        self._catalogue, self._configuration = catalogue, configuration
        self._by_real_path: dict[Path, ClaimedWorkbook] = {}
        self._read_ahead: dict[ClaimedWorkbook, str | None] = {}  # the path that each records
        self._models = catalogue.of_kind(FileKind.MODEL, FileKind.RUN)
        # By the folder and the stem of the workbook that would be named after them.
        self._namesakes: dict[tuple[Path, str], list[ListedFile]] = {}
        for model in self._models:
            key = model.place.parent, folded(model.place.stem + WORKBOOK_ENDING)
            self._namesakes.setdefault(key, []).append(model)

    def find(self, map_files: MapFiles) -> list[ClaimedWorkbook]:
        """All workbooks of the catalogue, with every claim that bears on the caller's paths."""
        for file in self._catalogue.of_kind(FileKind.WORKBOOK):
            self._workbook_of(file)
        for model in self._models:
            self._claim_by_settings(model)
        workbooks = list(self._by_real_path.values())

        # First those that will be read in any case. They may bring in further models.
        certain = [each for each in workbooks if self._is_certain_to_matter(each)]
        self._read_records_ahead(certain, map_files)
        for workbook in certain:
            self._claim_by_record_and_name(workbook, model_names=None)
        models = {model for model in self._models if model.is_asked}
        models.update(model for workbook in certain for model in workbook.claims)

        # The others matter only if they record one of those models. For a few models, a search for
        # their names rules most workbooks out without reading the record.
        model_names = {model.place.name for model in models} if len(models) <= _FEW_MODELS else None
        for workbook in set(workbooks).difference(certain):
            self._claim_by_record_and_name(workbook, model_names)
        return workbooks

    def _workbook_of(self, file: ListedFile) -> ClaimedWorkbook:
        real_path = real(file.place) if os.path.islink(file.place) else file.place
        workbook = self._by_real_path.setdefault(real_path, ClaimedWorkbook())
        if file not in workbook.files:
            workbook.files.append(file)
            workbook.namesakes += self._namesakes_of(file)
        return workbook

    def _namesakes_of(self, file: ListedFile) -> list[Claim]:
        """In any letter case, as on Windows.

        If a model has the very name, another counts only if converting it would write this file.
        """
        if not has_default_name(file.place):
            return []
        models = self._namesakes.get((file.place.parent, folded(file.place.stem)), [])
        exact = [each for each in models if each.place.stem + WORKBOOK_ENDING == file.place.stem]
        if exact:
            models = [each for each in models if each in exact or self._is_written_to(each, file)]
        return [Claim(model, file, Ground.NAME) for model in models]

    def _is_written_to(self, model: ListedFile, workbook: ListedFile) -> bool:
        return self._catalogue.default_workbook(model).name == workbook.place.name

    def _claim_by_settings(self, model: ListedFile) -> None:
        with suppress(OptionError):  # faulty settings stop only what they apply to
            if path := self._configuration.workbook_for(model.paths):
                file = self._catalogue.add_file(path, otherwise=FileKind.WORKBOOK)
                self._workbook_of(file).add(Claim(model, file, Ground.SETTINGS))

    def _is_certain_to_matter(self, workbook: ClaimedWorkbook) -> bool:
        claims = (*workbook.claims.values(), *workbook.namesakes)
        return workbook.is_asked or any(claim.model.is_asked for claim in claims)

    def _read_records_ahead(self, workbooks: list[ClaimedWorkbook], map_files: MapFiles) -> None:
        """Read the records on all cores.

        Only workbooks with a model count, so that no process is started for a folder of data.
        """
        with_model = [workbook for workbook in workbooks if workbook.claims or workbook.namesakes]
        paths = [self._catalogue.printed(workbook.files[0]) for workbook in with_model]
        stored_paths = map_files(_recorded_model_or_none, paths)
        self._read_ahead = dict(zip(with_model, stored_paths, strict=True))

    def _claim_by_record_and_name(
        self, workbook: ClaimedWorkbook, model_names: Collection[str] | None
    ) -> None:
        """With `model_names`, a record that holds none of them may be left unread."""
        is_paired_by_settings = bool(workbook.claims)
        by_record = self._claims_by_record(workbook, model_names)
        stated_owners = {*workbook.claims, *(claim.model for claim in by_record)}
        namesakes = _likely_namesakes(workbook.namesakes, stated_owners, bool(by_record))
        by_name = _one_for_each_place(namesakes)
        for claim in by_record + by_name:
            workbook.add(claim)

        # A workbook that was copied along with its model still records the original.
        name_and_record_differ = bool(by_record and by_name) and stated_owners.isdisjoint(
            claim.model for claim in by_name
        )
        # A pairing in the settings ends that doubt, but not one between two namesakes.
        has_rival_namesakes = len(namesakes) > len(by_name)
        if has_rival_namesakes or (name_and_record_differ and not is_paired_by_settings):
            workbook.doubtful_owners = [claim.model for claim in namesakes + by_record]

    def _claims_by_record(
        self, workbook: ClaimedWorkbook, model_names: Collection[str] | None
    ) -> list[Claim]:
        stored = self._stored_path(workbook, model_names)
        if not stored:
            return []
        claims = []
        for file in workbook.files:
            if model := self._recorded_model(file, stored):
                claims.append(Claim(model, file, Ground.RECORD))
        if not claims:
            workbook.lost_model = absolute(workbook.files[0].paths[0].parent / stored)
        return claims

    def _stored_path(self, workbook: ClaimedWorkbook, model_names: Collection[str] | None) -> str:
        """The model's path as the workbook records it. Empty if it records none."""
        file = workbook.files[0]
        path = self._catalogue.printed(file)
        try:
            is_in_other_format = path.suffix.lower() in UNREAD_SUFFIXES
            if is_in_other_format and (file.place.parent, folded(path.stem)) in self._namesakes:
                Book(path, Report())  # raises the error that says how to save it as .xlsx
            stored = self._read_ahead.get(workbook)
            return recorded_model(path, model_names) if stored is None else stored
        except (TranslationError, OSError) as problem:
            workbook.problem = problem
            return ""

    def _recorded_model(self, workbook: ListedFile, stored: str) -> ListedFile | None:
        for candidate in _places_meant(workbook, stored):
            path = in_any_case(candidate)
            if os.path.isfile(path):
                return self._catalogue.add_file(path, otherwise=FileKind.MODEL)
        return None


def _recorded_model_or_none(workbook: Path) -> str | None:
    """None for a faulty workbook, which is read again to report the fault."""
    try:
        return recorded_model(workbook)
    except (TranslationError, OSError):
        return None


def _places_meant(workbook: ListedFile, stored: str) -> Iterator[Path]:
    """Behind a link to a folder, ".." may mean the parent of the link or that of its target."""
    yield absolute(workbook.paths[0].parent / stored)
    for path in (*workbook.paths, workbook.place):
        yield Path(os.path.normpath(path.parent / stored))


def _likely_namesakes(
    namesakes: list[Claim], stated_owners: set[ListedFile], recorded_model_exists: bool
) -> list[Claim]:
    """Those that a workbook may really be named after.

    `stated_owners` are the models that the settings or its record name.
    """
    if stated := [claim for claim in namesakes if claim.model in stated_owners]:
        settled_places = {claim.file for claim in stated}
        return stated + [claim for claim in namesakes if claim.file not in settled_places]
    if len(namesakes) <= 1 and not recorded_model_exists:
        return namesakes
    with_priors = [claim for claim in namesakes if _has_priors(claim.model)]
    if with_priors or recorded_model_exists:
        return with_priors
    return _one_for_each_place(namesakes)  # checking it will say that it has no priors


def _one_for_each_place(namesakes: list[Claim]) -> list[Claim]:
    """Of nk.dyn and nk.mod, the one with the usual ending is taken."""
    chosen: dict[ListedFile, Claim] = {}
    for claim in namesakes:
        if claim.file not in chosen or claim.model.place.suffix.lower() == ".mod":
            chosen[claim.file] = claim
    return list(chosen.values())


def _has_priors(model: ListedFile) -> bool:
    with suppress(OSError):
        return model.kind is FileKind.RUN or may_be_a_model(model.place)
    return False
