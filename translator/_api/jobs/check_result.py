"""What `check` returns."""

from dataclasses import dataclass
from pathlib import Path

from translator._api.jobs.coverage import Compared
from translator._api.repository.inventory import Skipped
from translator._base.diagnostics import Diagnostic, counted, has_errors
from translator._views import notebook
from translator._yada.workbook.changes import Change


@dataclass(frozen=True)
class Fix:
    """What was done to one workbook."""

    model: Path
    workbook: Path
    changes: tuple[Change, ...]
    update_function: Path | None  # if it was written anew
    deleted: Path | None  # an update function that is no longer needed


@dataclass(frozen=True, repr=False)
class CheckResult:
    """What `check` has compared, and what it has found."""

    diagnostics: tuple[Diagnostic, ...]
    models: tuple[Path, ...]
    workbooks: tuple[Path, ...]  # all that the models were held against, `runs` and `reports` too
    passed_over: int  # the number of other .mod and .dyn files
    without_workbook: tuple[Path, ...] = ()  # the models that had nothing to be compared with
    fixed: tuple[Fix, ...] = ()
    notes: tuple[str, ...] = ()  # such as which sheet was read, and why a workbook was not fixed
    runs: tuple[Path, ...] = ()
    reports: tuple[Path, ...] = ()
    compared: tuple[Compared, ...] = ()  # each model with each of its workbooks
    skipped: tuple[Skipped, ...] = ()  # the files that `passed_over` counts, with the reasons
    unused_workbooks: tuple[Skipped, ...] = ()  # those that were compared with nothing

    @property
    def ok(self) -> bool:
        """Whether there is no error."""
        return not has_errors(self.diagnostics)

    @property
    def file_counts(self) -> dict[str, int]:
        """How many files were checked, by kind: "model", "workbook", "run" and "report".

        A kind without files is left out, except that models and one other kind are always there.
        """
        counts = {"model": len(self.models)}
        workbook_count = len(self.workbooks) - len(self.runs) - len(self.reports)
        if workbook_count or not self.workbooks:
            counts["workbook"] = workbook_count
        for kind, files in (("run", self.runs), ("report", self.reports)):
            if files:
                counts[kind] = len(files)
        return counts

    def __repr__(self) -> str:
        files = ", ".join(counted(count, kind) for kind, count in self.file_counts.items())
        return f"<CheckResult: {files}; {notebook.tally(self.diagnostics)}>"

    def _repr_html_(self) -> str:
        return notebook.as_html(repr(self), [], self.diagnostics)
