"""The parameters that computing the steady state sets."""

import fnmatch
import re
from dataclasses import replace

from translator._base.diagnostics import Location, diagnose
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.forgetting import (
    VERIFY_REMEDY,
    FirstCall,
    SteadyStateEffects,
    outside_code_warning,
)
from translator._dynare.interpreter.matlab.analysis import Analysis
from translator._dynare.interpreter.matlab.writes import (
    ALL_PARAMETERS,
    PRIOR_STRUCTURES,
    WHOLE_MODEL,
    NamePattern,
    OneParameter,
    ParameterCopyLoop,
    ReturnedParameter,
    VariableGroup,
    Write,
    in_order,
    variables_named,
)
from translator._dynare.interpreter.memory import Memory, Solver, Unknown
from translator._dynare.interpreter.outside_code import OutsideCode
from translator._dynare.interpreter.snapshot import SteadyStateFile
from translator._dynare.syntax.m_file import Body
from translator._dynare.syntax.mod_file import is_self_assignment
from translator._dynare.syntax.symbols import Symbols

_MAY_SET_ANY_PARAMETER = {WHOLE_MODEL, ALL_PARAMETERS, ReturnedParameter(which=None)}
_SHOCK_MATRICES = variables_named(
    ["M_.Sigma_e", "M_.Correlation_matrix", "M_.H", "M_.Correlation_matrix_ME", "M_.Skew_e"]
)
_NAME_LISTS = variables_named(["M_.param_names", "M_.exo_names"])  # they label the entries
# An assignment to all of params, other than the usual start from M_.params or from a blank vector.
_WHOLE_PARAMS_ASSIGNMENT = re.compile(
    r"(?:params|\[.*\bparams\b.*\])\s*+=(?!\s*+(?:M_\.params|\[\]|(?:NaN|nan|zeros)\b.*)\s*+\Z)"
)
_VARIABLE = re.compile(r"(?<![\w.])[A-Za-z_]\w*+", re.ASCII)


def steady_state_effects(
    context: Context, analysis: Analysis, is_called: bool
) -> tuple[SteadyStateEffects, SteadyStateFile | None]:
    """Find what steady_state_model and MODEL_steadystate.m do. There may be no such file.

    With `is_called`, the update function is to run whatever Dynare runs.
    """
    effects = _effects_of_block(context.memory.symbols)
    return effects, _add_effects_of_file(effects, context, analysis, is_called)


def _effects_of_block(symbols: Symbols) -> SteadyStateEffects:
    effects = SteadyStateEffects()
    for name, line in symbols.set_by_block.items():
        if symbols.kinds.get(name) == "parameters":
            reason = f"is set by {Solver.BLOCK.value} ({line.cited})"
            effects.parameters[name] = Unknown(reason, set_by=Solver.BLOCK)
            if not is_self_assignment(line):
                effects.surely_set.add(name)
    return effects


def _add_effects_of_file(
    effects: SteadyStateEffects, context: Context, analysis: Analysis, is_called: bool
) -> SteadyStateFile | None:
    # Given both, Dynare runs the block. Without the option the file still counts as if it ran, so
    # that stored workbooks keep their rows; that only makes more values unknown.
    if is_called and context.memory.symbols.steady_state_lines:
        return None
    stem = f"{context.model.stem}_steadystate"
    found = analysis.of_function(stem, with_usual_names)
    if found is None:
        return None

    writes = found.own_writes | found.effects.writes
    assigned = _assigned_parameters(writes, found.own_writes, context.memory)
    reached = assigned
    if _may_set_any_parameter(found.body, writes, found.own_writes):
        reached = context.memory.parameter_order

    where = Location(str(context.model))
    file = f"{stem}.m"
    own_file = context.path.code_files(stem, context.path.folder)[:1]
    for name in sorted(found.effects.not_found):
        call = OutsideCode(analysis).first_line(own_file, rf"\b{re.escape(name)}\b")
        effects.calls_not_found[name[:100]] = FirstCall(call or where, file)
    if any(map(_affects_priors_or_shocks, writes)) or (WHOLE_MODEL in writes and not is_called):
        effects.warnings.append(outside_code_warning(where, file))
    elif reached and not is_called:
        remedy = "--derived --call-external lets the update function call it, and so deliver them."
        message = f"{file} may set parameters, and is not run"
        effects.warnings.append(
            diagnose("outside-code", where, message, f"{remedy} {VERIFY_REMEDY}")
        )

    may_be_set = Unknown(f"may be set in {file}")
    is_set = Unknown(f"is set in {file}", set_by=Solver.FILE)
    effects.parameters |= dict.fromkeys(reached, may_be_set._replace(set_by=Solver.FILE))
    effects.parameters |= dict.fromkeys(assigned, is_set)
    effects.surely_set.difference_update(reached)
    effects.surely_set.update(assigned)
    for write in in_order(found.effects.writes):
        # Handing all of M_ back is an idiom too, and says nothing of its other fields.
        if write not in (WHOLE_MODEL, ALL_PARAMETERS) and not isinstance(write, OneParameter):
            effects.other_writes[write] = may_be_set
    return SteadyStateFile(stem, frozenset(assigned), frozenset(reached))


def _affects_priors_or_shocks(write: Write) -> bool:
    """Whether a write may change a prior, or the size of a shock."""
    return write.root in PRIOR_STRUCTURES or write in _SHOCK_MATRICES or write in _NAME_LISTS


def returns_parameters(function: Body) -> bool:
    """Whether a steady-state function returns the parameters as its second output.

    From Dynare 4.6 on, the form is [ys, params, check] = f(ys, exo, M_, options_). Before, it was
    [ys, check] = f(ys, exo), and the parameters went through the global M_.
    """
    takes_model = len(function.inputs) >= 3 or "varargin" in function.inputs
    return takes_model and len(function.outputs) >= 3


def with_usual_names(function: Body) -> Body:
    """Rename a function's model input to M_ and its parameter output to params.

    The analysis knows only those names.
    """
    if not returns_parameters(function):
        return function
    new_names = {"params": "params_of_its_own"}
    new_names[function.outputs[1]] = "params"
    if len(function.inputs) > 2 and function.inputs[2] != "varargin":
        new_names[function.inputs[2]] = "M_"

    def renamed(code: str) -> str:  # also inside strings, which eval may run
        return _VARIABLE.sub(lambda name: new_names.get(name[0], name[0]), code)

    return replace(
        function,
        inputs=tuple(map(renamed, function.inputs)),
        outputs=tuple(map(renamed, function.outputs)),
        statements=[*map(renamed, function.statements)],
        lines=[line._replace(code=renamed(line.code)) for line in function.lines],
    )


def _assigned_parameters(writes: set[Write], own_writes: set[Write], memory: Memory) -> list[str]:
    """Return the parameters that the file's text assigns, in the order of their declaration."""
    names: set[str | None] = set()
    for write in writes:
        if isinstance(write, OneParameter | ReturnedParameter) and write.which is not None:
            names.add(memory.parameter_name(write.which))
    if ParameterCopyLoop() in writes:  # then assigning a variable sets the parameter of its name
        for write in own_writes:
            if isinstance(write, NamePattern):
                names.update(fnmatch.filter(memory.parameter_order, write.pattern))
            else:
                names.add(write.root)
    return [name for name in memory.parameter_order if name in names]


def _may_set_any_parameter(function: Body, writes: set[Write], own_writes: set[Write]) -> bool:
    """Whether the file may set parameters that its text does not name.

    `function` has the file's own names, not those of `with_usual_names`.
    """
    if not _MAY_SET_ANY_PARAMETER.isdisjoint(writes) or "varargout" in function.outputs[:2]:
        return True
    sets_unnamed_variables = own_writes & {VariableGroup.PARAMETERS, VariableGroup.ALL}
    if ParameterCopyLoop() in writes and sets_unnamed_variables:
        return True
    # After renaming, only a script that the function runs can still write to the result's own name.
    result = function.outputs[1] if returns_parameters(function) else "params"
    if result != "params" and any(write.root == result for write in own_writes):
        return True
    return any(map(_WHOLE_PARAMS_ASSIGNMENT.match, with_usual_names(function).statements))
