"""What an estimation sees: the priors, their starts, the calibration and the options."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from translator._dynare.interpreter.estimation_options import Setting
from translator._dynare.interpreter.memory import Known, Value
from translator._dynare.interpreter.outside_code import OutsideCode
from translator._dynare.interpreter.prior_table import Entry
from translator._dynare.interpreter.solver_inputs import SolverInputs
from translator._dynare.syntax.statements import Command, Target
from translator._dynare.text.positions import Span


class SteadyStateFile(NamedTuple):
    """MODEL_steadystate.m, which Dynare runs to compute the steady state."""

    function: str
    sets: frozenset[str]  # the parameters that its text assigns
    may_set: frozenset[str]  # `sets`, and any other parameter that it could reach

    @property
    def name(self) -> str:
        return f"{self.function}.m"


class Posterior(NamedTuple):
    """What determines the posterior of an estimation, in a form that can be compared.

    Each estimation overwrites the mode file, which does not say which estimation wrote it. That
    matters only if the estimations of a model differ in one of these parts. Neither part includes
    the starts.
    """

    prior_facts: object
    likelihood_facts: object


@dataclass(frozen=True)
class WholeFile:
    """The facts that are known only after the last statement of the file."""

    blocks_run: int = 0
    estimation_count: int = 0
    posteriors: tuple[Posterior, ...] = ()  # one for each estimation, if they were asked for
    last_calibration: dict[str, Value] = field(default_factory=dict)  # as `fixed_values` below
    last_further_priors: dict[str, bool | None] = field(default_factory=dict)
    # The state at the end, if a block or prior_trunc changes the priors after the last estimation.
    final_snapshot: "Snapshot | None" = None
    steady_state_file: SteadyStateFile | None = None


class Snapshot(NamedTuple):
    """The state of the model at the chosen estimation, or at the end of a file that has none."""

    entries: tuple[Entry, ...]
    starts: dict[str, Value]  # the starts that use_calibration gives
    calibration: dict[Target, tuple[Value, Span]]
    fixed_values: dict[str, Value]  # the calibration by target key, and the fixed covariances
    covariances_of_estimated: dict[str, Value]  # by the keys of estimated correlations, unless 0
    options: dict[str, Setting]
    further_priors: dict[str, bool | None]  # by Dynare's option; None where that is not known
    command: Command | None
    shock_levels: dict[str, Value]
    outside_code: OutsideCode
    folders_before_dynare: tuple[Path, ...]  # on MATLAB's path
    solver_inputs: SolverInputs | None  # under --call-external
    overridden: dict[str, float | None]  # the file's own value for each key of --set, if known
    whole_file: WholeFile = WholeFile()

    @property
    def estimated_keys(self) -> set[str]:
        """The keys of the targets that are estimated, such as "alpha" and "stderr e"."""
        return {entry.line.target.key for entry in self.entries}

    def number(self, option: str) -> float | None:
        """The value of an option, if it is set to a number that is known."""
        if option not in self.options:
            return None
        value = self.options[option].value
        if isinstance(value, Known) and isinstance(value.value, float):
            return value.value
        return None
