"""The loop that `convert`, `check` and `--fix` share, which runs a job on each work item.

A fault in one file must not hide the others, so it becomes a diagnostic of its work item.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Generic, TypeVar

from translator._api.jobs.workers import Workers
from translator._api.repository.inventory import Skipped, WorkItem
from translator._api.repository.kinds import may_be_a_model
from translator._base.debugging import DEBUG_VARIABLE, print_traceback_if_debugging
from translator._base.diagnostics import (
    Diagnostic,
    Location,
    TranslationError,
    diagnose,
    diagnostics_of,
    has_errors,
    is_accepted,
    without,
)
from translator._base.options import OptionError
from translator._base.paths import real
from translator._dynare.priors.checks import SWITCHED_OFF

Progress = Callable[[int, int], None]


@dataclass
class Outcome:
    """The results of the work on one item. Each job adds fields of its own."""

    item: WorkItem
    found: list[Diagnostic] = field(default_factory=list)  # including ignored and accepted ones
    included: set[str] = field(default_factory=set)  # the real paths of the model's includes
    has_no_priors: bool = False  # or none that are switched on

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        unaccepted = (
            diagnostic for diagnostic in dict.fromkeys(self.found) if not is_accepted(diagnostic)
        )
        return without(unaccepted, self.item.choices.ignore)

    @property
    def is_always_reported(self) -> bool:
        """Whether this item is reported even if another model includes its file."""
        return bool(self.item.comparison_targets)

    @contextmanager
    def catching_errors(self, path: Path) -> Iterator[None]:
        """Turn any exception from the work on a file into diagnostics, except an OptionError."""
        try:
            yield
        except (TranslationError, OSError) as problem:
            self.found += diagnostics_of(problem, path)
        except OptionError:
            raise
        except Exception as problem:
            print_traceback_if_debugging(problem)
            message = f"dynare2yada failed on this file: {problem!r}"
            remedy = (
                "Please report it, with the traceback that is printed when the environment has "
                f"{DEBUG_VARIABLE}=1."
            )
            self.found.append(diagnose("internal-error", Location(str(path)), message, remedy))


JobOutcome = TypeVar("JobOutcome", bound=Outcome)


@dataclass
class BatchResult(Generic[JobOutcome]):
    """The outcomes of one pass through the work items."""

    outcomes: list[JobOutcome]  # in order, without the files that are skipped
    without_priors: list[JobOutcome]
    parts: list[JobOutcome]  # the files that other models include, and that cannot stand alone

    def skipped(self) -> Iterator[Skipped]:
        for outcome in self.without_priors:
            reason = "it is no Dynare model with priors"
            if any(diagnostic.code == "maximum-likelihood" for diagnostic in outcome.found):
                reason = "it is estimated by maximum likelihood"
            elif error := _switched_off_error(outcome):
                reason = f"its priors are switched off. {error.remedy.removesuffix('.')}"
            yield Skipped(outcome.item.path, reason)
        for outcome in self.parts:
            yield Skipped(outcome.item.path, "it is read as part of a model that includes it")

    def notes(self) -> Iterator[str]:
        """Yield a note for each model that is skipped because its priors are switched off.

        Such a model is named, since someone may expect it to be checked or converted.
        """
        for outcome in self.without_priors:
            if error := _switched_off_error(outcome):
                path = outcome.item.path
                yield f"{path} is skipped, since its priors are switched off. {error.remedy}"

    def no_model_warnings(self) -> list[Diagnostic]:
        """Return the warnings of files without priors, which may explain why no model was found.

        An example is the warning that a file overrides the caller's -D.
        """
        found = (
            diagnostic for outcome in self.without_priors for diagnostic in outcome.diagnostics
        )
        return [diagnostic for diagnostic in found if diagnostic.severity == "warning"]


def run_batch(
    outcomes: Sequence[JobOutcome],
    work: Callable[[JobOutcome], None],
    workers: Workers,
    progress: Progress | None = None,
) -> BatchResult[JobOutcome]:
    """Let `work` fill in each outcome."""
    done = []
    for outcome in workers.map(_Step(work), outcomes):
        done.append(outcome)
        if progress:
            progress(len(done), len(outcomes))
    models = [outcome for outcome in done if not outcome.has_no_priors]
    included = _included_files(models)
    return BatchResult(
        outcomes=[outcome for outcome in models if not _is_include_only(outcome, included)],
        without_priors=[outcome for outcome in done if outcome.has_no_priors],
        parts=[outcome for outcome in models if _is_include_only(outcome, included)],
    )


@dataclass
class _Step(Generic[JobOutcome]):
    work: Callable[[JobOutcome], None]

    def __call__(self, outcome: JobOutcome) -> JobOutcome:
        item = outcome.item
        # A .mod file found in a folder may have no priors. Any other item is never skipped.
        may_be_skipped = item.is_model and not (item.is_named or item.comparison_targets)
        with outcome.catching_errors(item.path):
            if may_be_skipped and not may_be_a_model(item.path):
                outcome.has_no_priors = True
            else:
                self.work(outcome)
        if may_be_skipped and _reports_no_priors(outcome.found):
            outcome.has_no_priors = True
        return outcome


def _switched_off_error(outcome: Outcome) -> Diagnostic | None:
    return next((error for error in outcome.found if error.cause == SWITCHED_OFF), None)


def _reports_no_priors(diagnostics: Iterable[Diagnostic]) -> bool:
    """Whether the diagnostics say that the file has no prior block, or uses maximum likelihood.

    The caller then skips the file and does not report its errors. The answer is False if the file
    has priors that are not used, since the user should hear of those.
    """
    codes = {diagnostic.code for diagnostic in diagnostics}
    has_unused_priors = bool(codes & {"dotted-prior", "stray-prior"})
    return bool(codes & {"no-block", "maximum-likelihood"}) and not has_unused_priors


def _included_files(outcomes: Iterable[Outcome]) -> set[Path]:
    """Return the real paths of the files that the models include.

    A file that includes itself is left out, so that neither file of a cycle hides the fault.
    """
    included, in_cycles = set[Path](), set[Path]()
    for outcome in outcomes:
        files = {Path(file) for file in outcome.included}
        included |= files
        if files and real(outcome.item.path) in files:
            in_cycles.add(real(outcome.item.path))
    return included - in_cycles


def _is_include_only(outcome: Outcome, included: set[Path]) -> bool:
    """Whether the file is included by another model, and cannot stand alone.

    Such a file is handled through the model that includes it.
    """
    if outcome.is_always_reported:
        return False
    lacks_declarations = any(diagnostic.code == "unchecked-names" for diagnostic in outcome.found)
    cannot_stand_alone = lacks_declarations or has_errors(outcome.found)
    return cannot_stand_alone and real(outcome.item.path) in included
