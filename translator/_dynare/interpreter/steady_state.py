"""The parameters that computing the steady state sets."""

import fnmatch
import re

from translator._base.diagnostics import Location
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.forgetting import Forgetter
from translator._dynare.interpreter.matlab.analysis import Analysis
from translator._dynare.interpreter.matlab.builtins import HANDED_BACK
from translator._dynare.interpreter.matlab.effects import PARAMETER_VARIABLES, root_of
from translator._dynare.interpreter.memory import Unknown

_ANY_PARAMETER = {"M_", "M_.params", "params()"}
_PARAMS_FROM_ELSEWHERE = re.compile(
    r"(?:params|\[.*\bparams\b.*\])\s*+=(?!\s*+(?:M_\.params|\[\]|(?:NaN|nan|zeros)\b.*)\s*+\Z)"
)


def set_by_block(context: Context) -> dict[str, Unknown]:
    symbols = context.memory.symbols
    return {
        name: Unknown(f"is set by {block} ({line.cited})")
        for name, (block, line) in symbols.set_by_solver.items()
        if symbols.kinds.get(name) == "parameters"
    }


def set_by_file(context: Context, analysis: Analysis, forgetter: Forgetter) -> dict[str, Unknown]:
    """From Dynare 4.6 on, M_ is an input of such a file, and the parameters go back in `params`."""
    memory, stem = context.memory, f"{context.model.stem}_steadystate"
    found = analysis.of_function(stem)
    if found is None:
        return {}
    effects, scope, code = found
    writes, names = scope.writes | effects.writes, set()
    for write in writes:
        if root_of(write) in ("M_", "params") and (index := write.partition("(")[2][:-1]):
            names.add(memory.parameter_at(index) or index)
    reaches_all = not _ANY_PARAMETER.isdisjoint(writes) or any(
        map(_PARAMS_FROM_ELSEWHERE.match, code)
    )
    if HANDED_BACK in writes:
        names |= {*map(root_of, scope.writes)}
        patterns = [write for write in scope.writes if "*" in write]
        names.update(
            name for each in patterns for name in fnmatch.filter(memory.parameter_order, each)
        )
        reaches_all |= PARAMETER_VARIABLES in scope.writes
    parameters = [name for name in memory.parameter_order if reaches_all or name in names]
    where = Location(str(context.model))
    forgetter.note_not_found(effects, where, f"{stem}.m")
    if parameters or any(
        root_of(write) in ("M_", "estim_params_", "bayestopt_") for write in writes
    ):
        forgetter.warn_of_outside_code(where, f"{stem}.m")
    assigned, reached = Unknown(f"is set in {stem}.m"), Unknown(f"may be set in {stem}.m")
    # Handing all of M_ back is an idiom too, and says nothing of its other fields.
    others = (w for w in effects.writes if w != "M_" and not w.startswith("M_.params"))
    forgetter.solver_writes |= dict.fromkeys(sorted(others), reached)
    return {name: assigned if name in names else reached for name in parameters}
