"""The parameters that computing the steady state sets."""

import fnmatch
import re
from dataclasses import replace

from translator._base.diagnostics import Location
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.forgetting import Forgetter
from translator._dynare.interpreter.matlab.analysis import Analysis
from translator._dynare.interpreter.matlab.builtins import HANDED_BACK
from translator._dynare.interpreter.matlab.effects import PARAMETER_VARIABLES, root_of
from translator._dynare.interpreter.memory import Memory, Solver, Unknown
from translator._dynare.interpreter.snapshot import SteadyStateFile
from translator._dynare.syntax.m_file import Body
from translator._dynare.syntax.mod_file import changes_nothing

_ANY_PARAMETER = {"M_", "M_.params", "params()"}
_SHOCK_MATRICES = {
    *("M_.Sigma_e", "M_.Correlation_matrix", "M_.H", "M_.Correlation_matrix_ME", "M_.Skew_e"),
    *("M_.param_names", "M_.exo_names"),  # they say what each entry belongs to
}
_PARAMS_FROM_ELSEWHERE = re.compile(
    r"(?:params|\[.*\bparams\b.*\])\s*+=(?!\s*+(?:M_\.params|\[\]|(?:NaN|nan|zeros)\b.*)\s*+\Z)"
)
_VARIABLE = re.compile(r"(?<![\w.])[A-Za-z_]\w*+", re.ASCII)


def note_block(context: Context, forgetter: Forgetter) -> None:
    """Tell the forgetter which parameters steady_state_model and homotopy_setup set."""
    symbols = context.memory.symbols
    for name, (block, line) in symbols.set_by_solver.items():
        if symbols.kinds.get(name) == "parameters":
            reason = f"is set by {block} ({line.cited})"
            forgetter.set_by_solver[name] = Unknown(reason, set_by=Solver(block))
            if not changes_nothing(line):
                forgetter.surely_set_by_solver.add(name)


def note_file(
    context: Context, analysis: Analysis, forgetter: Forgetter, is_called: bool
) -> SteadyStateFile | None:
    """Tell the forgetter what MODEL_steadystate.m reaches. None if there is no such file.

    With `is_called`, the update function is to run whatever Dynare runs.
    """
    # Given both, Dynare runs the block. Without the option the file still counts as if it ran, so
    # that stored workbooks keep their rows; that only makes more values unknown.
    if is_called and context.memory.symbols.steady_state_lines:
        return None
    stem = f"{context.model.stem}_steadystate"
    found = analysis.of_function(stem, _with_usual_names)
    if found is None:
        return None

    writes = found.own_writes | found.effects.writes
    assigned = _assigned_parameters(writes, found.own_writes, context.memory)
    reached = assigned
    if _may_set_any_parameter(found.body, writes, found.own_writes):
        reached = context.memory.parameter_order

    where, file = Location(str(context.model)), f"{stem}.m"
    forgetter.note_not_found(found.effects, where, file)
    if any(map(_reaches_beyond_parameters, writes)) or ("M_" in writes and not is_called):
        forgetter.warn_of_outside_code(where, file)
    elif reached and not is_called:
        remedy = "--derived --call-external lets the update function call it, and so deliver them."
        context.warn("outside-code", where, f"{file} may set parameters, and is not run", remedy)

    may_be_set = Unknown(f"may be set in {file}")
    is_set = Unknown(f"is set in {file}", set_by=Solver.FILE)
    forgetter.set_by_solver |= dict.fromkeys(reached, replace(may_be_set, set_by=Solver.FILE))
    forgetter.set_by_solver |= dict.fromkeys(assigned, is_set)
    forgetter.surely_set_by_solver.difference_update(reached)
    forgetter.surely_set_by_solver.update(assigned)
    for write in sorted(found.effects.writes):
        # Handing all of M_ back is an idiom too, and says nothing of its other fields.
        if write != "M_" and not write.startswith("M_.params"):
            forgetter.solver_writes[write] = may_be_set
    return SteadyStateFile(stem, frozenset(assigned), frozenset(reached))


def _reaches_beyond_parameters(write: str) -> bool:
    """Whether it may change a prior, or the size of a shock."""
    return root_of(write) in ("estim_params_", "bayestopt_") or write in _SHOCK_MATRICES


def _returns_parameters(function: Body) -> bool:
    """From Dynare 4.6 on, the form is [ys, params, check] = f(ys, exo, M_, options_).

    Before, it was [ys, check] = f(ys, exo), and the parameters went through the global M_.
    """
    takes_model = len(function.inputs) >= 3 or "varargin" in function.inputs
    return takes_model and len(function.outputs) >= 3


def _with_usual_names(function: Body) -> Body:
    """The function as if its author had used the names M_ and params, which the analysis knows."""
    if not _returns_parameters(function):
        return function
    new_names = {"params": "params_of_its_own"}
    new_names[function.outputs[1]] = "params"
    if function.inputs[2:3] not in ((), ("varargin",)):
        new_names[function.inputs[2]] = "M_"

    def renamed(code: str) -> str:  # also inside strings, which eval may run
        return _VARIABLE.sub(lambda name: new_names.get(name[0], name[0]), code)

    return replace(
        function,
        inputs=tuple(map(renamed, function.inputs)),
        outputs=tuple(map(renamed, function.outputs)),
        statements=[*map(renamed, function.statements)],
    )


def _assigned_parameters(writes: set[str], own_writes: set[str], memory: Memory) -> list[str]:
    """Those that the file's text names, in the order of their declaration."""
    names: set[str] = set()
    for write in writes:
        index = write.partition("(")[2].removesuffix(")")
        if index and root_of(write) in ("M_", "params"):
            names.add(memory.parameter_at(index) or index)
    if HANDED_BACK in writes:
        for write in own_writes:
            names.add(root_of(write))
            if "*" in write:
                names.update(fnmatch.filter(memory.parameter_order, write))
    return [name for name in memory.parameter_order if name in names]


def _may_set_any_parameter(function: Body, writes: set[str], own_writes: set[str]) -> bool:
    """`function` has the file's own names."""
    if not _ANY_PARAMETER.isdisjoint(writes) or "varargout" in function.outputs[:2]:
        return True
    if HANDED_BACK in writes and PARAMETER_VARIABLES in own_writes:
        return True
    # After renaming, only a script that the function runs can still write to the result's own name.
    result = function.outputs[1] if _returns_parameters(function) else "params"
    if result != "params" and result in map(root_of, own_writes):
        return True
    return any(map(_PARAMS_FROM_ELSEWHERE.match, _with_usual_names(function).statements))
