"""The values that called code gets in M_, options_, oo_ and the model's own globals."""

import math
import re

from translator._base.diagnostics import Report
from translator._base.matlab_names import dotted_name_problem
from translator._dynare.interpreter.matlab.writes import DYNARE_GLOBALS
from translator._dynare.interpreter.memory import ZERO, Known, Matrix, Solver, Unknown, Value
from translator._dynare.interpreter.outside_code import CodeText
from translator._dynare.interpreter.shocks import ANY_PAIR
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.interpreter.solver_inputs import (
    DEFAULT_OPTIONS,
    SolverInputs,
    options_of_other_releases,
)
from translator._dynare.priors.derived.input_warnings import (
    DYNARE_ACCESSORS,
    READS_SIZES,
    CalledCode,
    InputWarner,
    MissingInput,
)
from translator._dynare.priors.derived.steps import DynareState, Input
from translator._dynare.releases import Release
from translator._dynare.syntax.keywords import words
from translator._dynare.syntax.statements import Target
from translator._dynare.syntax.symbols import Symbols

# The update function makes these from the names and values of a DynareState.
STRUCTURAL_FIELDS = words("""
    M_.params M_.param_names M_.param_nbr M_.endo_names M_.endo_nbr M_.orig_endo_nbr M_.aux_vars
    M_.exo_names M_.exo_nbr M_.exo_det_names M_.exo_det_nbr M_.Sigma_e M_.Correlation_matrix M_.H
    M_.Correlation_matrix_ME options_.varobs options_.instruments oo_.steady_state
    oo_.exo_steady_state oo_.exo_det_steady_state
""")
_VAROBS_AS_CELLS = re.compile(r"varobs\s*\{")
SuppliedValues = dict[str, float | str | Matrix]


class StateBuilder:
    """Builds the DynareState that the update function gives to called code.

    A value that cannot be known is given as NaN or left out, with a warning.
    """

    def __init__(
        self,
        symbols: Symbols,
        snapshot: Snapshot,
        inputs: SolverInputs,
        release: Release,
        report: Report,
    ) -> None:
        self._release = release
        self._symbols, self._snapshot = symbols, snapshot
        self._inputs, self._report = inputs, report
        self._estimated = {entry.line.target.key: entry.line.target for entry in snapshot.entries}
        self._calibration = {
            target.key: value for target, (value, _) in snapshot.calibration.items()
        }
        self._unknown: list[MissingInput] = []
        self._set_by_block: list[str] = []

    def before_solving(self, parameter: str) -> Value | None:
        """Return a parameter's value before the steady-state file runs; None if it is estimated."""
        value = self._calibration.get(parameter)
        if isinstance(value, Unknown) and value.set_by is Solver.FILE:
            return self._inputs.before_solving.get(parameter, value)
        return value

    def build(self, code: CalledCode, names_are_cells: bool) -> DynareState:
        symbols, initial = self._symbols, self._inputs.initial_values
        shocks = symbols.named("varexo")
        levels = {name: self._snapshot.shock_levels.get(name, ZERO) for name in shocks}
        state = DynareState(
            names_are_cells=names_are_cells,
            parameters={name: self._parameter(name) for name in symbols.named("parameters")},
            initial_values=self._levels({name: initial[name] for name in symbols.named("var")}),
            shock_levels=self._levels(levels),
            deterministic_levels=self._levels(
                {name: initial[name] for name in symbols.named("varexo_det")}
            ),
            shock_sizes={name: self._input_for(Target("stderr", (name,))) for name in shocks},
            error_sizes={
                name: self._input_for(Target("stderr", (name,))) for name in symbols.observed
            },
            correlations={target.names: self._input_for(target) for target in self._correlations()},
            settings=self._settings(code.text),
            only_varobs_is_cell=self._only_varobs_is_cell(code, names_are_cells),
        )
        if re.search(READS_SIZES, code.text.text):
            self._note_unknown_sizes()
        return state

    def warn(self, state: DynareState, code: CalledCode, warner: InputWarner) -> None:
        """Warn of all that the code may read, and that `build` could not put into the state."""
        uses_structures = not code.text.words.isdisjoint(DYNARE_GLOBALS | DYNARE_ACCESSORS)
        if code.steady_state_file or uses_structures:  # else it only has globals of its own
            warner.warn_of_unknown_values(self._unknown)
        warner.warn_of_reading_results_of_block(self._set_by_block)
        warner.warn_of_unsupplied_inputs({*STRUCTURAL_FIELDS, *state.settings})

    def _only_varobs_is_cell(self, code: CalledCode, names_are_cells: bool) -> bool:
        """Whether options_.varobs is a cell array while other names are character matrices.

        That is the case in Dynare 4.5.
        """
        if names_are_cells or "varobs" not in code.text.words:
            return False
        if self._release.name:
            return self._release.varobs_is_cell
        if _VAROBS_AS_CELLS.search(code.text.text):
            return True
        what = "options_.varobs is a character matrix up to Dynare 4.4, and a cell array from 4.5"
        where = self._snapshot.outside_code.first_line(code.files, "varobs") or code.first_call
        self._release.warn(self._report, where, what, read_as="Dynare 4.4")
        return False

    def _parameter(self, name: str) -> Input:
        value = self.before_solving(name)
        if isinstance(value, Unknown):
            if value.set_by is Solver.BLOCK:
                self._set_by_block.append(name)
            else:
                number = self._symbols.named("parameters").index(name) + 1
                pattern = rf"\b{name}\b|params\(\s*{number}\s*\)"
                self._unknown.append(MissingInput(name, pattern))
            return math.nan
        if value is not None and isinstance(self._calibration[name], Unknown):  # it has no row
            return value.number
        return self._input_for(Target("parameter", (name,)))

    def _input_for(self, target: Target) -> Input:
        """Return the target itself if it has a row, and else the number that stands for it."""
        if target.key in self._estimated:
            return target
        value = self._calibration.get(target.key)
        if value is None:  # a shock that was given no size
            return 0.0
        if isinstance(value, Unknown):
            return math.nan
        return target if math.isfinite(value.number) else value.number

    def _levels(self, values: dict[str, Value]) -> dict[str, float]:
        levels = {}
        for name, value in values.items():
            if isinstance(value, Known):
                levels[name] = value.number
            else:
                levels[name] = math.nan
                self._unknown.append(MissingInput(f"the initial value of {name}", rf"\b{name}\b"))
        return levels

    def _correlations(self) -> list[Target]:
        targets = [*self._estimated.values(), *self._snapshot.calibration]
        return [
            target
            for target in targets
            if target.kind == "corr" and target not in ANY_PAIR.values()
        ]

    def _note_unknown_sizes(self) -> None:
        for target, (value, _) in self._snapshot.calibration.items():
            if target.kind in ("stderr", "corr") and isinstance(value, Unknown):
                self._unknown.append(MissingInput(str(target), READS_SIZES))

    def _settings(self, code: CodeText) -> SuppliedValues:
        """Return the usual options, and the model's fields and globals that `code` mentions."""
        settings: SuppliedValues = dict(DEFAULT_OPTIONS)
        # Only code that needs them gets these, so that other stored update functions stay valid.
        for name, default in options_of_other_releases(self._release).items():
            if not code.words.isdisjoint({"dynare_solve", name.rpartition(".")[2]}):
                settings[name] = default
        with_default = set(settings)
        settings |= dict.fromkeys(("M_.fname", "M_.dname"), self._inputs.model_name)
        given = {
            name: value
            for name, value in self._inputs.model_globals.items()
            if name in code.globals and name not in DYNARE_GLOBALS
        }
        for name, value in self._inputs.dynare_fields.items():
            field = ".".join(name.split(".")[:2])
            is_named = field.partition(".")[2] in code.words and field not in STRUCTURAL_FIELDS
            if is_named or name in with_default:
                given[name] = value
        for name, value in given.items():
            if isinstance(value, Known) and not dotted_name_problem(name):
                settings[name] = value.value
            elif name in with_default:  # its default would be a wrong number
                settings[name] = math.nan
                self._unknown.append(MissingInput.named(name))
        return settings
