"""Planning the calls of a model's steady-state file and external functions, outside Dynare.

Nothing is run here. The code is only searched for the names that it holds.
"""

import math
import re
from collections.abc import Sequence

from translator._base.diagnostics import Location, Report, listing
from translator._base.matlab_names import call_problem
from translator._dynare.interpreter.matlab.known_functions import HARMLESS, NUMERICAL_SOLVERS
from translator._dynare.interpreter.memory import Known, Unknown
from translator._dynare.interpreter.outside_code import CalledFunction, CodeText
from translator._dynare.interpreter.snapshot import Snapshot, SteadyStateFile
from translator._dynare.interpreter.solver_inputs import SolverInputs
from translator._dynare.priors.derived.dynare_state import StateBuilder
from translator._dynare.priors.derived.input_warnings import (
    DYNARE_ACCESSORS,
    CalledCode,
    InputWarner,
)
from translator._dynare.priors.derived.steps import (
    FileForm,
    FileResult,
    OutsideCalls,
    Quantity,
    Step,
)
from translator._dynare.releases import Release
from translator._dynare.syntax.m_file import Body
from translator._dynare.syntax.symbols import Symbols

# Code without any of these words has no use for Dynare's structures or the model's globals.
_USES_DYNARE = DYNARE_ACCESSORS | {"global", "evalin"}
_NAMES_AS_CELLS = re.compile(r"_names\s*\{")


class OutsideCallPlanner:
    """Decides whether and how the outside code can be called, and warns of what it will lack."""

    def __init__(
        self,
        symbols: Symbols,
        snapshot: Snapshot,
        inputs: SolverInputs,
        release: Release,
        report: Report,
    ) -> None:
        self._symbols, self._snapshot, self._inputs = symbols, snapshot, inputs
        self._release, self._report = release, report
        self._code, self._file = snapshot.outside_code, snapshot.whole_file.steady_state_file
        self._state = StateBuilder(symbols, snapshot, inputs, release, report)

    def file_call_problem(self, file: SteadyStateFile) -> str | None:
        """Return the reason why the steady-state file cannot be called, or None if it can."""
        if problem := call_problem(file.function):
            return problem
        function = self._code.function(file.function)
        if self._file_form(function.body) is None:
            return "its inputs and outputs are not those that Dynare asks for"
        if any(piece.word in ("ramsey_model", "ramsey_policy") for piece in self._symbols.pieces):
            return "under a Ramsey policy it needs the instruments that Dynare solves for"

        # A parameter that the file mentions and does not set must have a value already.
        parameters = self._symbols.named("parameters")
        named = self._code.code_in(function.files).parameters_named(parameters)
        for name in parameters:
            value = self._state.before_solving(name)
            if name in named and name not in file.sets and isinstance(value, Unknown):
                return f"it reads {name}, and {value.describe(name)}"
        return None

    def _file_form(self, function: Body) -> FileForm | None:
        """Which of Dynare's two forms the file's first line fits, if any.

        ARGUMENTS is [ys, params, check] = f(ys, exo, M_, options_), from Dynare 4.6 on.
        GLOBAL is the older [ys, check] = f(ys, exo). MATLAB's varargin and varargout fit both.
        """
        takes_any = "varargin" in function.inputs
        gives_any = "varargout" in function.outputs
        takes_model = len(function.inputs) >= 3
        fits_new_form = (takes_any or takes_model) and (gives_any or len(function.outputs) >= 3)
        fits_old_form = (takes_any or not takes_model) and (gives_any or len(function.outputs) >= 2)
        if takes_any and gives_any and self._release.is_before((4, 6)):
            return FileForm.GLOBAL  # the signature fits both forms, so the release decides
        if fits_new_form:
            return FileForm.ARGUMENTS
        if fits_old_form:
            return FileForm.GLOBAL
        return None

    def describe_calls(
        self,
        steps: Sequence[Step],
        must_be_real: tuple[Quantity, ...],
        must_be_zero: tuple[Quantity, ...],
    ) -> OutsideCalls:
        """Return what the update function needs to run `steps`, of which some call outside code.

        A draw is rejected unless `must_be_real` are real and `must_be_zero` are 0.
        """
        first_calls = self._first_calls(steps)
        functions = {name: self._code.function(name) for name in first_calls}
        files = tuple(
            dict.fromkeys(file for function in functions.values() for file in function.files)
        )

        file_form, file_body = None, None
        if self._file and self._file.function in functions:
            # The interpreter has warned of the functions that the file calls and that are missing,
            # so the file is left out of that warning below.
            file_body = functions.pop(self._file.function).body
            file_form = self._file_form(file_body)
            self._warn_of_parameters_fixed_by_set(self._file)
        self._warn_of_missing_functions(list(functions.values()), first_calls)

        first_call = next(iter(first_calls.values()))
        code = CalledCode(files, self._code.code_in(files), file_body, first_call)
        warner = InputWarner(code, self._symbols, self._snapshot, self._inputs, self._report)
        warner.warn_of_kept_state()
        warner.warn_of_reading_draw_from_global(self._global_has_drawn_parameters(file_form))

        state = None
        if file_form or not _USES_DYNARE.isdisjoint(code.text.words):
            state = self._state.build(code, self._names_are_cells(file_form, code.text))
            self._state.warn(state, code, warner)
        has_warned_of_initval = state and any(map(math.isnan, state.initial_values.values()))
        if not has_warned_of_initval:
            warner.warn_of_reading_last_steady_state()
        return OutsideCalls(
            functions=tuple(first_calls),
            file_form=file_form,
            files=files,
            state=state,
            must_be_real=must_be_real,
            must_be_zero=must_be_zero,
            takes_nearly_real=self._release.takes_nearly_real_steady_state,
            calls_solver=not NUMERICAL_SOLVERS.isdisjoint({*code.text.words, *first_calls}),
        )

    def _global_has_drawn_parameters(self, form: FileForm | None) -> bool:
        """Whether Dynare copies the drawn parameters into the global M_ before the code runs.

        Up to Dynare 5, it does so before a steady-state file runs.
        """
        return form is FileForm.GLOBAL or (form is not None and self._release.is_before((6, 0)))

    def _first_calls(self, steps: Sequence[Step]) -> dict[str, Location]:
        """Where the model first needs each function, in the order of the calls."""
        first_calls: dict[str, Location] = {}
        for step in steps:
            if self._file and isinstance(step.expression, FileResult):
                first_calls.setdefault(self._file.function, step.where)
            for name in step.external_functions:
                first_calls.setdefault(name, step.where)
        return first_calls

    def _names_are_cells(self, form: FileForm | None, code: CodeText) -> bool:
        """Whether the code needs M_.param_names as a cell array, or else as a character matrix.

        Files from just before Dynare 4.6 have the old form, and yet index it as a cell array.
        `form` is None if no steady-state file is called, and then the release decides.
        """
        if form is FileForm.ARGUMENTS or _NAMES_AS_CELLS.search(code.text):
            return True
        return form is None and self._release.names_are_cells

    def _warn_of_parameters_fixed_by_set(self, file: SteadyStateFile) -> None:
        for target, (value, declared) in self._snapshot.calibration.items():
            if target.key in file.sets and isinstance(value, Known):
                self._report.add(
                    "overwritten-parameter",
                    declared.at(),
                    f"--set fixes {target}, but {file.name} sets {target} itself, and "
                    "computes its other results from its own value",
                    "Leave out that --set, or change the file.",
                    target.key,
                )

    def _warn_of_missing_functions(
        self, functions: Sequence[CalledFunction], first_calls: dict[str, Location]
    ) -> None:
        missing: dict[str, Location] = {}
        for function in functions:
            names = sorted(function.calls_not_found)
            is_built_in = function.name in HARMLESS  # those need no file
            if not function.files and not is_built_in:
                names = [function.name]
            missing |= dict.fromkeys(names, first_calls[function.name])
        if missing:
            self._report.add(
                "outside-code",
                next(iter(missing.values())),
                f"the update function needs {listing(missing)}, which cannot be found here",
                "Put that on MATLAB's path. If it lies beside the model, it is checked too.",
            )
