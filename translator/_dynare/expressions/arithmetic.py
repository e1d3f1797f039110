"""Real arithmetic as C and MATLAB do it: an infinity or NaN where Python would raise."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

Function = Callable[..., float]


def _with_numpy_fallback(usual: Function, fallback: Any) -> Function:
    """Wrap Python's fast function, so that numpy's slower one takes over where Python raises."""

    def function(*arguments: float) -> float:
        try:
            return float(usual(*arguments))
        except (ValueError, ArithmeticError):
            with np.errstate(all="ignore"):
                return float(fallback(*arguments))

    return function


divide = _with_numpy_fallback(operator.truediv, np.divide)
power = _with_numpy_fallback(math.pow, np.power)
remainder = _with_numpy_fallback(math.fmod, np.fmod)
exp = _with_numpy_fallback(math.exp, np.exp)
trunc = _with_numpy_fallback(math.trunc, np.trunc)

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
    """Round halves away from zero, as C and MATLAB do. Python rounds them to an even number."""
    whole = trunc(x)
    if abs(x - whole) >= 0.5:
        return whole + math.copysign(1, x)
    return whole


def _normcdf(x: float, mean: float = 0.0, sd: float = 1.0) -> float:
    return math.erfc(-divide(x - mean, sd) / math.sqrt(2)) / 2


def _normpdf(x: float, mean: float = 0.0, sd: float = 1.0) -> float:
    z = divide(x - mean, sd)
    return divide(exp(-z * z / 2), sd * math.sqrt(2 * math.pi))


def one_argument_functions(*names: str) -> dict[tuple[str, int], Function]:
    """Return the named functions of the math module, keyed by name and number of arguments."""
    functions = {}
    for name in names:
        # What the math module calls asin is arcsin in numpy. What numpy lacks, scipy has.
        numpy_name = f"arc{name[1:]}" if name.startswith("a") else name
        library = np if hasattr(np, numpy_name) else special
        functions[name, 1] = _with_numpy_fallback(getattr(math, name), getattr(library, numpy_name))
    return functions


# The functions that macros, Dynare and MATLAB have in common, by name and number of arguments.
FUNCTIONS: dict[tuple[str, int], Function] = {
    **one_argument_functions("exp", "log", "log10", "sqrt", "cbrt", "floor", "ceil", "erf", "erfc"),
    **one_argument_functions("sin", "cos", "tan", "asin", "acos", "atan", "gamma"),
    ("sign", 1): lambda x: float(np.sign(x)),
    ("round", 1): _round,
    ("normcdf", 1): _normcdf,
    ("normcdf", 3): _normcdf,
    ("normpdf", 1): _normpdf,
    ("normpdf", 3): _normpdf,
}
