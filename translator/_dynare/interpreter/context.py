"""What every part of the interpreter works on."""

from pathlib import Path
from typing import NamedTuple, NoReturn

from translator._base import limits
from translator._base.budget import Budget
from translator._base.diagnostics import Diagnostic, Location, Report
from translator._dynare.interpreter.estimation_options import Setting
from translator._dynare.interpreter.evaluation import Evaluator
from translator._dynare.interpreter.matlab.search_path import SearchPath
from translator._dynare.interpreter.memory import Memory, Store, Unknown, Value
from translator._dynare.interpreter.shocks import Shocks
from translator._dynare.releases import Release
from translator._dynare.text.positions import File, Span


class Undecided(NamedTuple):
    """Control flow at `span` that cannot be decided. `needed` is the name it lacks, if any."""

    span: Span
    needed: str | None = None
    looping: bool = False  # the statements may also run more than once

    @property
    def value(self) -> Unknown:
        return Unknown(f"is set under control flow that cannot be decided ({self.span.cited})")


class _SilentReport(Report):
    def keep(self, diagnostic: Diagnostic) -> None:
        return


class Context:
    """The state of the run, which the parts of the interpreter share."""

    def __init__(self, memory: Memory, model: Path, release: Release, report: Report) -> None:
        self.memory = memory
        self.model = model
        self.release = release
        self.report = report
        self.shocks = Shocks(memory, release)
        self.options: dict[str, Setting] = {}
        # The options and commands so far that bear on the likelihood, by name.
        self.likelihood_settings: dict[str, object] = {}
        self.has_restriction_block = False  # irf_calibration or moment_calibration
        self.may_use_homotopy = False
        self.path = SearchPath(model.parent)
        self.budget = Budget(limits.RUN_STEPS, self._raise_step_limit_error)
        self.evaluator = Evaluator(memory, self.path, release, self.budget, report)
        self.span = Span(File(str(model), ""), 0, 0)  # the statement that is running
        self.undecided: Undecided | None = None  # set if that statement may not run at all
        self.report_on_priors = report  # it drops diagnostics after the chosen estimation

    def assign(self, store: Store, name: str, value: Value) -> None:
        store[name] = self.certain(value)

    def certain(self, value: Value) -> Value:
        """Return `value` if the current statement certainly runs, and otherwise an Unknown."""
        return self.undecided.value if self.undecided else value

    def note_likelihood_change(self, name: str) -> None:
        """Record a setting whose value is not followed, so that it equals no earlier value."""
        self.likelihood_settings[name] = object()

    def warn(self, code: str, where: Location, message: str, remedy: str) -> None:
        self.report_on_priors.add(code, where, message, remedy)

    def silence_prior_warnings(self) -> None:
        """Drop later warnings on priors: nothing after the chosen estimation affects its priors."""
        self.report_on_priors = _SilentReport()

    def _raise_step_limit_error(self) -> NoReturn:
        what = f"going through the statements takes more than {limits.RUN_STEPS:,} steps"
        self.report.exceed(self.span.at(), what, "Put the priors in a file of their own.")
