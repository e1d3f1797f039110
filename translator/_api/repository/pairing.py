"""What each model is compared with, and whether `--fix` may change it."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from translator._api.repository.catalogue import Catalogue, ListedFile
from translator._api.repository.claims import Claim, ClaimedWorkbook, Ground
from translator._api.repository.configuration import Configuration
from translator._api.repository.kinds import FileKind
from translator._base.diagnostics import Report, TranslationError
from translator._base.options import OptionError
from translator._yada.spreadsheet.book import Book
from translator._yada.workbook.reader import read_contents


@dataclass(frozen=True)
class Counterpart:
    """A workbook, a saved run or YADA's report that a model is compared with."""

    path: Path
    kind: FileKind
    sheet: str | None = None  # None leaves the choice to the workbook
    is_shared: bool = False  # another model claims the same sheet, so no fix suits both
    rival: Path | None = None  # such a model, whose claim is at least as good
    may_be_a_copy: bool = False  # one of several that belongs by its record alone
    is_named: bool = False  # by the caller


class Pairing:
    """Hands the workbooks out to their models."""

    def __init__(
        self,
        workbooks: Sequence[ClaimedWorkbook],
        catalogue: Catalogue,
        configuration: Configuration,
    ) -> None:
        self._catalogue, self._configuration = catalogue, configuration
        self._workbooks = workbooks
        self._workbook_counts = Counter(model for each in workbooks for model in each.claims)

    def counterparts(self) -> dict[ListedFile, list[Counterpart]]:
        """For each model, those of its workbooks that the caller's paths call for."""
        by_model: dict[ListedFile, list[Counterpart]] = {}
        for workbook in self._workbooks:
            for model, claim in workbook.claims.items():
                if self._is_called_for(workbook, claim):
                    by_model.setdefault(model, []).append(self._counterpart(workbook, claim))
        return by_model

    def _is_called_for(self, workbook: ClaimedWorkbook, claim: Claim) -> bool:
        if workbook.is_named:
            return True
        if not (workbook.is_asked or claim.model.is_asked):
            return False
        if self._catalogue.is_excluded(claim.model):
            return False
        return claim.ground is Ground.SETTINGS or not self._catalogue.is_excluded(claim.file)

    def _counterpart(self, workbook: ClaimedWorkbook, claim: Claim) -> Counterpart:
        sharing = self._others_on_the_sheet(workbook, claim)
        rivals = [other.model for other in sharing if other.ground >= claim.ground]
        is_one_of_several = self._workbook_counts[claim.model] > 1
        return Counterpart(
            path=self._catalogue.printed(claim.file),
            kind=claim.file.kind,
            sheet=self._sheet_asked_for(claim),
            is_shared=bool(sharing or workbook.doubtful_owners),
            rival=self._catalogue.printed(rivals[0]) if rivals else None,
            may_be_a_copy=claim.ground is Ground.RECORD and is_one_of_several,
            is_named=workbook.is_named,
        )

    def _others_on_the_sheet(self, workbook: ClaimedWorkbook, claim: Claim) -> list[Claim]:
        others = [other for other in workbook.claims.values() if other is not claim]
        if not others:
            return []
        own_sheet = self._sheet_that_is_read(claim)
        return [other for other in others if self._sheet_that_is_read(other) in (own_sheet, None)]

    def _sheet_asked_for(self, claim: Claim) -> str | None:
        return self._configuration.for_model(claim.model.paths).sheet_of(claim.file.place)

    def _sheet_that_is_read(self, claim: Claim) -> str | None:
        """One model may name the very sheet that another gets without asking."""
        with suppress(OptionError, TranslationError, OSError):
            book = Book(claim.file.place, Report())
            return read_contents(book, self._sheet_asked_for(claim), Report()).layout.sheet
        return None
