"""The one step that finds the files, says what each is, and pairs them. All jobs start here."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from translator._api.repository.catalogue import Catalogue, ListedFile
from translator._api.repository.configuration import Choices, Configuration
from translator._api.repository.hidden_settings import hidden_settings
from translator._api.repository.kinds import FileKind, is_leftover, kind_of
from translator._api.repository.matching import (
    MapFiles,
    MatchedWorkbook,
    MatchReason,
    WorkbookMatch,
    WorkbookMatcher,
)
from translator._api.repository.pairing import ComparisonTarget, Pairing
from translator._api.repository.settings_audit import SettingsAudit
from translator._api.repository.shared_books import SharedBooks
from translator._api.repository.submodules import missing_submodules
from translator._api.repository.unpaired_workbooks import (
    OrphanWorkbook,
    UnpairedWorkbooks,
    is_checked_alone,
)
from translator._base.diagnostics import Diagnostic
from translator._base.options import OptionError
from translator._base.paths import as_on_disk

# A mode file is included, since reading it as a model gives the error that says what it lacks.
_MODEL_KINDS = (FileKind.MODEL, FileKind.RUN, FileKind.MODE)
_EXCLUDED = "the settings exclude it"
_LEFTOVER = "it is a working copy that Dynare or an editor has left"


class WorkItem(NamedTuple):
    """One piece of work: a model with all that belongs to it, or a file that has no model."""

    path: Path  # as it is printed and opened
    paths: tuple[Path, ...]  # its absolute paths, which the settings are matched with
    kind: FileKind
    is_named: bool
    choices: Choices
    default_workbook: Path  # STEM_prior.xlsx, spelt as on the disk if it is there
    comparison_targets: tuple[ComparisonTarget, ...] = ()
    # If it has just one. A comparison with a report uses the options that this workbook records.
    only_workbook: Path | None = None
    lost_workbooks: tuple[Diagnostic, ...] = ()  # about workbooks that it may have lost

    @property
    def is_model(self) -> bool:
        return self.kind in _MODEL_KINDS

    @property
    def main_workbook(self) -> Path:
        """The workbook that the settings pair with the model, or else the default one."""
        return self.choices.workbook or self.default_workbook


@dataclass(frozen=True)
class Skipped:
    """A file among the caller's paths that is not checked."""

    path: Path
    reason: str


class Inventory(NamedTuple):
    items: list[WorkItem]
    diagnostics: list[Diagnostic]  # about folders, settings, and workbooks without a model
    skipped: list[Skipped]  # the .mod and .dyn files that are excluded, or are Dynare's copies
    notes: tuple[str, ...] = ()
    orphans: Sequence[OrphanWorkbook] = ()  # anywhere in the repository, if a model has no workbook
    unused_workbooks: Sequence[Skipped] = ()  # those among the paths that are compared with nothing
    books: SharedBooks = SharedBooks()  # without paths it keeps nothing, and so may be shared


def single_work_item(path: Path, configuration: Configuration) -> WorkItem:
    """Build the work item for a command that takes one file.

    A file of no recognised kind is treated as a model.
    """
    catalogue = Catalogue([], configuration, search_repository=False)
    file = catalogue.add_named(path)
    return _unpaired_work_item(file, catalogue, configuration)


def inventory_of_models(paths: Sequence[Path], configuration: Configuration) -> Inventory:
    """List the models among the paths, and any other file that is named. Nothing is paired."""
    catalogue = Catalogue(paths, configuration, search_repository=False)
    items = []
    for file in catalogue.of_kind(*FileKind):
        is_wanted = file.is_requested if file.kind is FileKind.MODEL else file.is_named
        if is_wanted and file.kind is not FileKind.SETTINGS:
            items.append(_unpaired_work_item(file, catalogue, configuration))
    return Inventory(items, catalogue.failures, _skipped_models(catalogue, checked=()))


def inventory_of_pairs(
    paths: Sequence[Path],
    configuration: Configuration,
    against: Path | None,
    map_files: MapFiles = map,
) -> Inventory:
    """List the models and workbooks among the paths, and what each model is compared with.

    A comparison target may lie outside the paths.
    """
    if against is None:
        return _PairedFiles(paths, configuration, map_files, search_repository=True).inventory()
    kind = kind_of(against, otherwise=FileKind.WORKBOOK)
    # For a report, the model's workbook is looked for too, since its options count.
    files = _PairedFiles(paths, configuration, map_files, search_repository=kind is FileKind.REPORT)
    return files.inventory_against(as_on_disk(against), kind)


class _PairedFiles:
    """A catalogue whose workbooks are assigned to models. It builds the inventory of pairs."""

    def __init__(
        self,
        paths: Sequence[Path],
        configuration: Configuration,
        map_files: MapFiles,
        search_repository: bool,
    ) -> None:
        self._paths, self._configuration = paths, configuration
        self._catalogue = Catalogue(paths, configuration, search_repository)
        self._models = [f for f in self._catalogue.of_kind(*_MODEL_KINDS) if f.is_requested]
        named_models = [model for model in self._models if model.is_named]
        self._only_named_model = named_models[0] if len(named_models) == 1 else None

        self._workbooks: list[MatchedWorkbook] = []
        if search_repository:
            self._workbooks = WorkbookMatcher(self._catalogue, configuration).find(map_files)
        for workbook in self._workbooks:
            self._match_to_named_model(workbook)
        self._comparison_targets = {model: list[ComparisonTarget]() for model in self._models}
        self._pairing = Pairing(self._workbooks, self._catalogue, configuration)
        self._comparison_targets |= self._pairing.comparison_targets()

    def _match_to_named_model(self, workbook: MatchedWorkbook) -> None:
        """Match a named workbook to the only named model, as in `check model.mod team.xlsx`.

        This applies only if nothing else says which model the workbook belongs to.
        """
        is_free = not (workbook.matches or workbook.lost_model or workbook.problem)
        if self._only_named_model and workbook.is_named and is_free:
            workbook.add(
                WorkbookMatch(self._only_named_model, workbook.files[0], MatchReason.CALLER)
            )

    def inventory_against(self, path: Path, kind: FileKind) -> Inventory:
        if len(self._models) != 1:
            raise OptionError("--against needs exactly one model")
        (model,) = self._models
        sheet = self._configuration.for_model(model.paths).sheet_of(path)
        item = self._work_item(model, [ComparisonTarget(path, kind, sheet)])
        return Inventory(
            [item], self._catalogue.failures, _skipped_models(self._catalogue, [model])
        )

    def inventory(self) -> Inventory:
        catalogue, configuration = self._catalogue, self._configuration
        without_model = [
            workbook.files[0] for workbook in self._workbooks if is_checked_alone(workbook)
        ]
        reports = [file for file in catalogue.of_kind(FileKind.REPORT) if file.is_named]
        if not self._only_named_model:
            without_model += reports

        unpaired = UnpairedWorkbooks(self._workbooks, catalogue, configuration)
        items = []
        for model, workbooks in self._comparison_targets.items():
            comparison_targets = list(workbooks)
            if model is self._only_named_model:
                comparison_targets += [
                    ComparisonTarget(catalogue.printed(file), file.kind) for file in reports
                ]
            lost = () if workbooks else tuple(unpaired.lost_workbook_diagnostics(model))
            items.append(self._work_item(model, comparison_targets, lost))
        items += [self._work_item(file, []) for file in without_model]

        audit = SettingsAudit(self._comparison_targets, catalogue, configuration)
        diagnostics = [*catalogue.failures, *unpaired.requested_diagnostics(), *audit.diagnostics()]
        diagnostics += missing_submodules(self._paths, configuration)
        diagnostics += hidden_settings(self._comparison_targets, configuration)
        some_item_is_unpaired = any(not item.comparison_targets for item in items)
        return Inventory(
            items=items,
            diagnostics=diagnostics,
            skipped=_skipped_models(catalogue, self._comparison_targets),
            notes=tuple(self._notes()),
            orphans=unpaired.orphans() if some_item_is_unpaired else (),
            unused_workbooks=list(self._unused_workbooks()),
            books=self._pairing.books,
        )

    def _unused_workbooks(self) -> Iterator[Skipped]:
        compared = {other.path for others in self._comparison_targets.values() for other in others}
        for workbook in self._workbooks:
            paths = [self._catalogue.printed(file) for file in workbook.files]
            is_among_the_paths = any(file.typed_path for file in workbook.files)
            if not is_among_the_paths or not compared.isdisjoint(paths):
                continue
            reason = "it belongs to no model"
            if not workbook.is_requested:
                reason = _EXCLUDED
            elif workbook.matches:
                reason = "the settings exclude its model"
            elif workbook.problem:
                reason = "it cannot be read"
            yield Skipped(paths[0], reason)

    def _notes(self) -> Iterator[str]:
        """Yield a note if the named model has no workbook, and a named one belongs to another.

        The user may expect `check model.mod team.xlsx` to compare the two, and it does not.
        """
        model = self._only_named_model
        if model is None or self._comparison_targets[model]:
            return
        for workbook in self._workbooks:
            if workbook.is_named and workbook.matches:
                path = self._catalogue.printed(workbook.files[0])
                yield (
                    f"{path} belongs to another model, and is not compared with "
                    f"{self._catalogue.printed(model)}. --against would do that."
                )

    def _work_item(
        self,
        file: ListedFile,
        comparison_targets: list[ComparisonTarget],
        lost: tuple[Diagnostic, ...] = (),
    ) -> WorkItem:
        workbooks = self._comparison_targets.get(file, [])
        return _unpaired_work_item(file, self._catalogue, self._configuration)._replace(
            comparison_targets=tuple(comparison_targets),
            only_workbook=workbooks[0].path if len(workbooks) == 1 else None,
            lost_workbooks=lost,
        )


def _unpaired_work_item(
    file: ListedFile, catalogue: Catalogue, configuration: Configuration
) -> WorkItem:
    """Build a file's work item without comparison targets. The pairing adds those later."""
    return WorkItem(
        path=catalogue.printed(file),
        paths=tuple(file.paths),
        kind=file.kind,
        is_named=file.is_named,
        choices=configuration.for_model(file.paths),
        default_workbook=catalogue.default_workbook(file),
    )


def _skipped_models(catalogue: Catalogue, checked: Container[ListedFile]) -> list[Skipped]:
    """List the models that are excluded or are leftovers, each with the reason.

    A model in `checked` is left out: one of its workbooks has caused it to be checked after all.
    """
    skipped = []
    for file in catalogue.of_kind(FileKind.MODEL):
        if file.is_skipped and file not in checked:
            reason = _LEFTOVER if is_leftover(file.canonical_path.name) else _EXCLUDED
            skipped.append(Skipped(catalogue.printed(file), reason))
    return skipped
