"""The result by which steady-state code tells Dynare to reject a draw, usually called `check`."""

import re

from translator._dynare.interpreter.matlab.writes import assigned_in
from translator._dynare.interpreter.steady_state import returns_parameters
from translator._dynare.syntax.m_file import Body

_SUCCESS = re.compile(r"=\s*+(?:0++(?:\.0*+)?|false|\[\s*+0?\s*+\])\s*+\Z")
# The flag of one of Dynare's solvers says that there is no steady state, which does not concern the
# prior.
_RESULT_OF_SOLVER = re.compile(r"\]\s*+=\s*+(?:dynare_solve|csolve)\s*+\(")


def failure_flag_of(function: Body) -> str | None:
    """Return the name of the output by which a steady-state function reports failure, if any."""
    position = 2 if returns_parameters(function) else 1
    if position < len(function.outputs):
        return function.outputs[position]
    return function.outputs[-1] if "varargout" in function.outputs else None


def may_signal_failure(code: str, flag: str) -> bool:
    """Whether a statement may set the flag to a value other than 0, except from a Dynare solver."""
    if flag not in code or flag not in assigned_in(code):
        return False
    if flag == "varargout":  # it holds the other results too, so only a plain number is a sign
        return bool(re.search(r"=\s*+[1-9]\d*+\s*+\Z", code))
    return not (_SUCCESS.search(code) or _RESULT_OF_SOLVER.search(code))
