"""Diagnostics for workbooks that belong to no model, or that could belong to two."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from translator._api.repository.catalogue import Catalogue, ListedFile
from translator._api.repository.configuration import Configuration
from translator._api.repository.kinds import FileKind
from translator._api.repository.matching import MatchedWorkbook, has_default_name
from translator._api.repository.settings import ModelTable
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    diagnose,
    diagnostics_of,
    listing,
    without,
)
from translator._base.options import OptionError
from translator._base.paths import folded, real
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.ownership import DamagedRecordError
from translator._yada.workbook.record import read_record


class OrphanWorkbook(NamedTuple):
    """A workbook that can be opened, and belongs to no model."""

    path: Path
    lost_model: Path | None  # the model that it records, if that file is missing
    # The table in dynare2yada.toml that names it or its missing model, and that file's folder.
    former_table: tuple[ModelTable, Path] | None = None


def is_checked_alone(workbook: MatchedWorkbook) -> bool:
    """Whether the workbook is checked without any model, for its own faults only."""
    if workbook.matches or workbook.lost_model:
        return False
    is_surely_ours = isinstance(workbook.problem, DamagedRecordError)
    return workbook.is_named or (workbook.is_requested and is_surely_ours)


class UnpairedWorkbooks:
    def __init__(
        self,
        workbooks: Sequence[MatchedWorkbook],
        catalogue: Catalogue,
        configuration: Configuration,
    ) -> None:
        self._workbooks, self._catalogue, self._configuration = workbooks, catalogue, configuration
        self._without_owner = [
            workbook
            for workbook in workbooks
            if not (workbook.matches or is_checked_alone(workbook))
            and not all(map(catalogue.is_excluded, workbook.files))
        ]

    def orphans(self) -> list[OrphanWorkbook]:
        return [
            OrphanWorkbook(
                self._catalogue.printed(workbook.files[0]),
                workbook.lost_model,
                self._former_table(workbook),
            )
            for workbook in self._without_owner
            if not workbook.problem
        ]

    def _former_table(self, workbook: MatchedWorkbook) -> tuple[ModelTable, Path] | None:
        by_workbook = self._tables_by_file.get(real(workbook.files[0].canonical_path))
        if by_workbook or workbook.lost_model is None:
            return by_workbook
        return self._tables_by_file.get(real(workbook.lost_model))

    @cached_property
    def _tables_by_file(self) -> dict[Path, tuple[ModelTable, Path]]:
        """All tables in the repository, by the real paths of the files that they name."""
        tables = {}
        for file in self._catalogue.of_kind(FileKind.SETTINGS):
            with suppress(OptionError, OSError):
                settings = self._configuration.read(file.paths[0])
                for table in settings.tables:
                    for named in filter(None, (table.pattern, table.workbook)):
                        tables[real(settings.path(named))] = table, settings.folder
        return tables

    def requested_diagnostics(self) -> Iterator[Diagnostic]:
        """Yield diagnostics for the requested workbooks whose model is missing or ambiguous.

        An ambiguous workbook is also reported if one of its possible models is requested.
        """
        for workbook in self._without_owner:
            if workbook.is_requested:
                yield from self._missing_model_diagnostics(workbook)
        for workbook in self._workbooks:
            owners = workbook.ambiguous_models
            is_requested = workbook.is_requested or any(owner.is_requested for owner in owners)
            if (
                owners
                and is_requested
                and not all(map(self._catalogue.is_excluded, workbook.files))
            ):
                yield from self._unless_ignored(
                    self._ambiguous_owner_diagnostic(workbook), workbook.files[0].paths
                )

    def lost_workbook_diagnostics(self, model: ListedFile) -> Iterator[Diagnostic]:
        """Yield diagnostics for the unpaired workbooks, anywhere, that this model may have lost.

        They matter only if the model has no workbook.
        """
        for workbook in self._without_owner:
            file, lost = workbook.files[0], workbook.lost_model
            records_model_name = lost and folded(lost.name) == folded(model.canonical_path.name)
            is_in_model_folder = file.canonical_path.parent == model.canonical_path.parent
            if workbook.problem:
                yield self._unreadable_diagnostic(workbook)
            elif records_model_name or (
                is_in_model_folder and has_default_name(file.canonical_path)
            ):
                yield from self._missing_model_diagnostics(workbook)

    def _missing_model_diagnostics(self, workbook: MatchedWorkbook) -> Iterator[Diagnostic]:
        file = workbook.files[0]
        if lost := workbook.lost_model:
            model = self._configuration.printed(lost)
            found = diagnose(
                "missing-model",
                self._where(workbook),
                f"this workbook was made from {model}, which is no longer there",
                self._lost_model_remedy(file),
            )
            yield from self._unless_ignored(found, [lost])
        elif has_default_name(file.canonical_path):
            found = diagnose(
                "unpaired-workbook",
                self._where(workbook),
                "this workbook is named after a model that is not there, so nothing is compared",
                "If the model was renamed or moved, do the same to the workbook. Otherwise pair "
                "it in dynare2yada.toml, or exclude it there.",
            )
            yield from self._unless_ignored(found, file.paths)

    def _lost_model_remedy(self, file: ListedFile) -> str:
        """Return the general remedy for a missing model, used when no likely model is found."""
        flags = "--into and --save"
        with suppress(TranslationError, OSError):
            book = Book(self._catalogue.printed(file), Report())
            record = read_record(book, Report(), with_notes=False)
            if record and record.options.stored():
                flags = f"--into, --save and the workbook's options: {record.options.as_typed()}"
        return (
            "If the model lies in a submodule, check that out. If it is gone, exclude the "
            f"workbook, or delete it with its update function. If it has moved, convert it "
            f"with {flags}"
        )

    def _ambiguous_owner_diagnostic(self, workbook: MatchedWorkbook) -> Diagnostic:
        owners = [str(self._catalogue.printed(model)) for model in workbook.ambiguous_models]
        compared = [str(self._catalogue.printed(model)) for model in workbook.matches]
        return diagnose(
            "ambiguous-workbook",
            self._where(workbook),
            f"this workbook could belong to {' or to '.join(owners)}. It is compared with "
            f"{listing(compared)}, and --fix leaves it alone",
            "Convert the model whose workbook it is, or rename one of the files.",
        )

    def _unreadable_diagnostic(self, workbook: MatchedWorkbook) -> Diagnostic:
        assert workbook.problem
        cause = diagnostics_of(workbook.problem)[-1]
        return diagnose(
            "unreadable-workbook",
            self._where(workbook),
            f"a model has no workbook, and whose this is cannot be seen: {cause.message}",
            f"{cause.remedy} If it only holds data, exclude it.".strip(),
        )

    def _where(self, workbook: MatchedWorkbook) -> Location:
        return Location(str(self._catalogue.printed(workbook.files[0])))

    def _unless_ignored(self, found: Diagnostic, paths: list[Path]) -> tuple[Diagnostic, ...]:
        return without([found], self._configuration.for_model(paths).ignore)
