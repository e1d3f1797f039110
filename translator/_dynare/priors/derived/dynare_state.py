"""The values that called code gets in M_, options_, oo_ and the model's own globals."""

import math
import re
from collections.abc import Sequence

from translator._base.diagnostics import Location, Report, listing
from translator._base.matlab_names import dotted_name_problem
from translator._dynare.interpreter.matlab.writes import DYNARE_GLOBALS, assigned_in
from translator._dynare.interpreter.memory import ZERO, Known, Matrix, Solver, Unknown, Value
from translator._dynare.interpreter.outside_code import CodeText
from translator._dynare.interpreter.shocks import ANY_PAIR
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.interpreter.solver_inputs import DEFAULT_OPTIONS, SolverInputs
from translator._dynare.priors.derived.steps import DynareState, Input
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
DYNARE_ACCESSORS = words("get_param_by_name set_param_value get_shock_stderr_by_name")
_READS_SIZES = re.compile(r"\.(?:Sigma_e|Correlation_matrix|H\b)|get_shock_stderr_by_name")
_GENERATED = r"[._](?:static|dynamic|set_auxiliary_variables)\b"  # after the model's name
_CALL_GENERATED = words("""
    add_auxiliary_variables_to_steadystate evaluate_static_model evaluate_steady_state
""")
_FIELD = re.compile(r"(?<![\w.])([A-Za-z]\w*+)((?:\.[A-Za-z]\w*+)++)", re.ASCII)
_TEST_FOR_A_FIELD = re.compile(r"""\bisfield\(\s*+([\w.]++)\s*+,\s*+['"](\w++)['"]""", re.ASCII)
_LENT_GLOBALS = words("M_ options_ oo_")
# Code that reads parameters so may read any of them.
_ANY_PARAMETER = re.compile(r"param_names|params(?!\s*+\(\s*+\d++\s*+\))|_by_name\(\s*+[^'\"]")
LentValues = dict[str, float | str | Matrix]


class StateBuilder:
    """A value that cannot be known is given as NaN or left out, with a warning."""

    def __init__(
        self, symbols: Symbols, snapshot: Snapshot, inputs: SolverInputs, report: Report
    ) -> None:
        self._symbols, self._snapshot = symbols, snapshot
        self._inputs, self._report = inputs, report
        self._estimated = {each.line.target.key: each.line.target for each in snapshot.entries}
        self._calibration = {
            target.key: value for target, (value, _) in snapshot.calibration.items()
        }
        self._unknown: list[str] = []
        self._set_by_block: list[str] = []

    def before_solving(self, parameter: str) -> Value | None:
        """The value that the steady-state file finds. None for a parameter that is estimated."""
        value = self._calibration.get(parameter)
        if isinstance(value, Unknown) and value.set_by is Solver.FILE:
            return self._inputs.before_solving.get(parameter, value)
        return value

    def build(
        self, code: CodeText, arguments: Sequence[str], names_are_cells: bool, where: Location
    ) -> DynareState:
        """`arguments` are the steady-state file's names for its inputs, if that is called."""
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
            shock_sizes={name: self._row(Target("stderr", (name,))) for name in shocks},
            error_sizes={name: self._row(Target("stderr", (name,))) for name in symbols.observed},
            correlations={target.names: self._row(target) for target in self._correlations()},
            settings=self._settings(code),
        )
        if _READS_SIZES.search(code.text):
            self._note_unknown_sizes()
        if not arguments and code.words.isdisjoint(DYNARE_GLOBALS | DYNARE_ACCESSORS):
            self._unknown.clear()  # it only has globals of its own
        self._warn_of_reading_the_blocks_results(code, where)
        self._warn(self._not_supplied(code, arguments, state.settings), where)
        return state

    def _parameter(self, name: str) -> Input:
        value = self.before_solving(name)
        if isinstance(value, Unknown):
            lacking = self._set_by_block if value.set_by is Solver.BLOCK else self._unknown
            lacking.append(name)
            return math.nan
        if value is not None and isinstance(self._calibration[name], Unknown):  # it has no row
            return value.number
        return self._row(Target("parameter", (name,)))

    def _row(self, target: Target) -> Input:
        """The target itself if it has a row, and else the number that stands for it."""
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
                self._unknown.append(f"the initial value of {name}")
        return levels

    def _correlations(self) -> list[Target]:
        targets = [*self._estimated.values(), *self._snapshot.calibration]
        return [each for each in targets if each.kind == "corr" and each not in ANY_PAIR.values()]

    def _note_unknown_sizes(self) -> None:
        for target, (value, _) in self._snapshot.calibration.items():
            if target.kind in ("stderr", "corr") and isinstance(value, Unknown):
                self._unknown.append(str(target))

    def _settings(self, code: CodeText) -> LentValues:
        """The usual options, and each field or global that the model sets and the code names."""
        settings: LentValues = dict(DEFAULT_OPTIONS)
        settings |= dict.fromkeys(("M_.fname", "M_.dname"), self._inputs.model_name)
        given = {
            name: value
            for name, value in self._inputs.model_globals.items()
            if name in code.globals and name not in DYNARE_GLOBALS
        }
        for name, value in self._inputs.dynare_fields.items():
            field = ".".join(name.split(".")[:2])
            is_named = field.partition(".")[2] in code.words and field not in STRUCTURAL_FIELDS
            if is_named or name in DEFAULT_OPTIONS:
                given[name] = value
        for name, value in given.items():
            if isinstance(value, Known) and not dotted_name_problem(name):
                settings[name] = value.value
            elif name in DEFAULT_OPTIONS:  # its default would be a wrong number
                settings[name] = math.nan
                self._unknown.append(name)
        return settings

    def _not_supplied(
        self, code: CodeText, arguments: Sequence[str], settings: LentValues
    ) -> list[str]:
        """The fields and globals that the code reads, and that neither it nor the state sets."""
        structures = {name: name for name in DYNARE_GLOBALS}
        structures |= dict(zip(arguments[2:], ("M_", "options_"), strict=False))

        def fields_in(text: str) -> list[str]:
            found = _FIELD.findall(text)
            return [structures[root] + fields for root, fields in found if root in structures]

        assigned = {name for line in code.text.split("\n") for name in assigned_in(line)}
        supplied = {*STRUCTURAL_FIELDS, *settings, *fields_in(" ".join(assigned))}
        # Code that only tests for a field would take its other branch, and give a wrong number.
        tested = " ".join(map(".".join, _TEST_FOR_A_FIELD.findall(code.text)))
        needed = fields_in(code.text) + fields_in(tested)
        lacking = [name for name in needed if not _overlaps(name, supplied)]
        for name in sorted(code.globals_used & (DYNARE_GLOBALS - _LENT_GLOBALS)):
            if not _overlaps(name, {*lacking, *assigned}):
                lacking.append(name)

        # Other code of the model may set a global. But one that is named like a parameter or a
        # variable is usually filled by the loop over all names.
        filled_by_loop = self._symbols.kinds.keys() - self._inputs.model_globals.keys()
        lacking += sorted(code.globals - DYNARE_GLOBALS - filled_by_loop - supplied - assigned)
        if "evalin" in code.words:  # the model's own variables are not in YADA's workspace
            lacking.append("variables through evalin")
        if self._needs_generated_functions(code):
            lacking.append("the functions that Dynare generates for the model")
        return list(dict.fromkeys(lacking))

    def _needs_generated_functions(self, code: CodeText) -> bool:
        after_the_name = rf"(?:'|\b{re.escape(self._inputs.model_name)}){_GENERATED}"
        return bool(re.search(after_the_name, code.text) or code.words & _CALL_GENERATED)

    def _warn_of_reading_the_blocks_results(self, code: CodeText, where: Location) -> None:
        """In Dynare, M_.params holds their values of the last draw until the block is done."""
        if code.words.isdisjoint({"M_", *DYNARE_ACCESSORS}):
            return
        read = self._set_by_block
        if not _ANY_PARAMETER.search(code.text):
            named = code.parameters_named(self._symbols.named("parameters"))
            read = [name for name in read if name in named]
        if read:
            self._report.add(
                "unsupplied-input",
                where,
                f"the code that the update function calls may read {listing(read)} from M_, "
                "which has NaN for what steady_state_model sets",
                "If it needs such a value, pass that to the function as an argument.",
            )

    def _warn(self, not_supplied: list[str], where: Location) -> None:
        if self._unknown:
            self._report.add(
                "unsupplied-input",
                where,
                f"the code that the update function calls does not get {listing(self._unknown)}, "
                "for want of a known value",
                "It gets NaN instead. If it needs the value, write a number in the model, "
                "or give one with --set NAME=VALUE.",
            )
        if not_supplied:
            self._report.add(
                "unsupplied-input",
                where,
                f"the code that the update function calls needs {listing(not_supplied)}, "
                "which the update function cannot supply",
                "A draw that needs it may give NaN, or another number than in Dynare. Give it a "
                "plain value in the model, or change that code so that it does without.",
            )


def _overlaps(name: str, others: set[str]) -> bool:
    """Whether one of the dotted names is this one, a part of it, or a structure around it."""
    dotted = f"{name}."
    return any(dotted.startswith(f"{other}.") or other.startswith(dotted) for other in others)
