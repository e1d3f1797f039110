"""Real arithmetic as C and MATLAB do it: an infinity or NaN where Python would raise."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

Function = Callable[..., float]


def _never_raising(usual: Function, at_the_edges: Any) -> Function:
    """Python's fast function, with numpy's slower one for the arguments that Python refuses."""

    def function(*arguments: float) -> float:
        try:
            return float(usual(*arguments))
        except (ValueError, ArithmeticError):
            with np.errstate(all="ignore"):
                return float(at_the_edges(*arguments))

    return function


divide = _never_raising(operator.truediv, np.divide)
power = _never_raising(math.pow, np.power)
remainder = _never_raising(math.fmod, np.fmod)
exp = _never_raising(math.exp, np.exp)
trunc = _never_raising(math.trunc, np.trunc)

OPERATORS: dict[str, Function] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": divide,
    "^": power,
}
COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def _round(x: float) -> float:
    """C and MATLAB round halves away from zero, and Python rounds them to an even number."""
    whole = trunc(x)
    if abs(x - whole) >= 0.5:
        return whole + math.copysign(1, x)
    return whole


def _normcdf(x: float, mean: float = 0.0, sd: float = 1.0) -> float:
    return math.erfc(-divide(x - mean, sd) / math.sqrt(2)) / 2


def _normpdf(x: float, mean: float = 0.0, sd: float = 1.0) -> float:
    z = divide(x - mean, sd)
    return divide(exp(-z * z / 2), sd * math.sqrt(2 * math.pi))


def one_argument(*names: str) -> dict[tuple[str, int], Function]:
    """Functions of the math module, under their names and their number of arguments."""
    functions = {}
    for name in names:
        # What the math module calls asin is arcsin in numpy. What numpy lacks, scipy has.
        numpy_name = f"arc{name[1:]}" if name.startswith("a") else name
        library = np if hasattr(np, numpy_name) else special
        functions[name, 1] = _never_raising(getattr(math, name), getattr(library, numpy_name))
    return functions


# The functions that macros, Dynare and MATLAB have in common, by name and number of arguments.
FUNCTIONS: dict[tuple[str, int], Function] = {
    **one_argument("exp", "log", "log10", "sqrt", "cbrt", "floor", "ceil", "erf", "erfc"),
    **one_argument("sin", "cos", "tan", "asin", "acos", "atan", "gamma"),
    ("sign", 1): lambda x: float(np.sign(x)),
    ("round", 1): _round,
    ("normcdf", 1): _normcdf,
    ("normcdf", 3): _normcdf,
    ("normpdf", 1): _normpdf,
    ("normpdf", 3): _normpdf,
}
