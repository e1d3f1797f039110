"""What each model is compared with, and whether `--fix` may change it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from translator._api.repository.catalogue import Catalogue, ListedFile
from translator._api.repository.claims import Claim, ClaimedWorkbook, Ground
from translator._api.repository.configuration import Configuration
from translator._api.repository.kinds import FileKind
from translator._api.repository.shared_books import SharedBooks
from translator._base.diagnostics import Report, TranslationError
from translator._base.options import OptionError
from translator._yada.workbook.reader import read_contents


class Counterpart(NamedTuple):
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
        shared = (each for each in workbooks if len(each.claims) > 1)
        claims = (claim for workbook in shared for claim in workbook.claims.values())
        self.books = SharedBooks(frozenset(catalogue.printed(claim.file) for claim in claims))

    def counterparts(self) -> dict[ListedFile, list[Counterpart]]:
        """For each model, those of its workbooks that the caller's paths call for."""
        by_model: dict[ListedFile, list[Counterpart]] = {}
        for workbook in self._workbooks:
            claims = [c for c in workbook.claims.values() if self._is_called_for(workbook, c)]
            sheets = self._sheets_by_model(workbook) if claims else {}
            for claim in claims:
                counterpart = self._counterpart(workbook, claim, sheets)
                by_model.setdefault(claim.model, []).append(counterpart)
        return by_model

    def _is_called_for(self, workbook: ClaimedWorkbook, claim: Claim) -> bool:
        if workbook.is_named:
            return True
        if not (workbook.is_asked or claim.model.is_asked):
            return False
        if self._catalogue.is_excluded(claim.model):
            return False
        return claim.ground is Ground.SETTINGS or not self._catalogue.is_excluded(claim.file)

    def _counterpart(
        self, workbook: ClaimedWorkbook, claim: Claim, sheets: Mapping[ListedFile, str | None]
    ) -> Counterpart:
        others = (other for other in workbook.claims.values() if other is not claim)
        sharing = [each for each in others if sheets[each.model] in (sheets[claim.model], None)]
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

    def _sheets_by_model(self, workbook: ClaimedWorkbook) -> dict[ListedFile, str | None]:
        """Empty if only one model claims the workbook, which then need not be opened."""
        if len(workbook.claims) == 1:
            return {}
        return {model: self._sheet_that_is_read(claim) for model, claim in workbook.claims.items()}

    def _sheet_asked_for(self, claim: Claim) -> str | None:
        return self._configuration.for_model(claim.model.paths).sheet_of(claim.file.place)

    def _sheet_that_is_read(self, claim: Claim) -> str | None:
        """One model may name the very sheet that another gets without asking."""
        with suppress(OptionError, TranslationError, OSError):
            book = self.books.open(self._catalogue.printed(claim.file))
            return read_contents(book, self._sheet_asked_for(claim), Report()).layout.sheet
        return None
