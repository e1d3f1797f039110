"""Each model's comparison targets, with the facts that `--fix` needs about them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from translator._api.repository.catalogue import Catalogue, ListedFile
from translator._api.repository.configuration import Configuration
from translator._api.repository.kinds import FileKind
from translator._api.repository.matching import MatchedWorkbook, MatchReason, WorkbookMatch
from translator._api.repository.shared_books import SharedBooks
from translator._base.diagnostics import Report, TranslationError
from translator._base.options import OptionError
from translator._yada.workbook.reader import read_contents


class ComparisonTarget(NamedTuple):
    """A workbook, a saved run or YADA's report that a model is compared with."""

    path: Path
    kind: FileKind
    sheet: str | None = None  # None leaves the choice to the workbook
    is_shared: bool = False  # another model matches the same sheet, or its owner is ambiguous
    rival: Path | None = None  # another model on that sheet, if its match is at least as strong
    may_be_a_copy: bool = False  # one of several workbooks, matched only by its recorded path
    is_named: bool = False  # the caller has named this file


class Pairing:
    """Assigns the matched workbooks to their models, as comparison targets."""

    def __init__(
        self,
        workbooks: Sequence[MatchedWorkbook],
        catalogue: Catalogue,
        configuration: Configuration,
    ) -> None:
        self._catalogue, self._configuration = catalogue, configuration
        self._workbooks = workbooks
        self._workbook_counts = Counter(
            model for workbook in workbooks for model in workbook.matches
        )
        shared = (workbook for workbook in workbooks if len(workbook.matches) > 1)
        matches = (match for workbook in shared for match in workbook.matches.values())
        self.books = SharedBooks(frozenset(catalogue.printed(match.file) for match in matches))

    def comparison_targets(self) -> dict[ListedFile, list[ComparisonTarget]]:
        """Return the workbooks to check for each model, given the caller's paths and exclusions."""
        by_model: dict[ListedFile, list[ComparisonTarget]] = {}
        for workbook in self._workbooks:
            matches = [
                match for match in workbook.matches.values() if self._should_check(workbook, match)
            ]
            sheets = self._sheets_by_model(workbook) if matches else {}
            for match in matches:
                comparison_target = self._comparison_target(workbook, match, sheets)
                by_model.setdefault(match.model, []).append(comparison_target)
        return by_model

    def _should_check(self, workbook: MatchedWorkbook, match: WorkbookMatch) -> bool:
        if workbook.is_named:
            return True
        if not (workbook.is_requested or match.model.is_requested):
            return False
        if self._catalogue.is_excluded(match.model):
            return False
        return match.reason is MatchReason.SETTINGS or not self._catalogue.is_excluded(match.file)

    def _comparison_target(
        self,
        workbook: MatchedWorkbook,
        match: WorkbookMatch,
        sheets: Mapping[ListedFile, str | None],
    ) -> ComparisonTarget:
        others = (other for other in workbook.matches.values() if other is not match)
        sharing = [other for other in others if sheets[other.model] in (sheets[match.model], None)]
        rivals = [other.model for other in sharing if other.reason >= match.reason]
        is_one_of_several = self._workbook_counts[match.model] > 1
        return ComparisonTarget(
            path=self._catalogue.printed(match.file),
            kind=match.file.kind,
            sheet=self._requested_sheet(match),
            is_shared=bool(sharing or workbook.ambiguous_models),
            rival=self._catalogue.printed(rivals[0]) if rivals else None,
            may_be_a_copy=match.reason is MatchReason.RECORD and is_one_of_several,
            is_named=workbook.is_named,
        )

    def _sheets_by_model(self, workbook: MatchedWorkbook) -> dict[ListedFile, str | None]:
        """Return the sheet that each matching model reads in a shared workbook.

        The result is empty if only one model matches the workbook, which then need not be opened.
        """
        if len(workbook.matches) == 1:
            return {}
        return {model: self._resolved_sheet(match) for model, match in workbook.matches.items()}

    def _requested_sheet(self, match: WorkbookMatch) -> str | None:
        return self._configuration.for_model(match.model.paths).sheet_of(match.file.canonical_path)

    def _resolved_sheet(self, match: WorkbookMatch) -> str | None:
        """Return the name of the sheet that is really read for a match, or None after a fault.

        One model may name the same sheet that another gets by default.
        """
        with suppress(OptionError, TranslationError, OSError):
            book = self.books.open(self._catalogue.printed(match.file))
            return read_contents(book, self._requested_sheet(match), Report()).layout.sheet
        return None
