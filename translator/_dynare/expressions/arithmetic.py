"""Real arithmetic as C and MATLAB do it: an infinity or NaN where Python would raise."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

Function = Callable[..., float]


def _total(usual: Function, at_the_edges: Any) -> Function:
    def function(*arguments: float) -> float:
        try:
            return float(usual(*arguments))
        except (ValueError, ArithmeticError):
            with np.errstate(all="ignore"):
                return float(at_the_edges(*arguments))

    return function


divide = _total(operator.truediv, np.divide)
power = _total(math.pow, np.power)
remainder = _total(math.fmod, np.fmod)
exp = _total(math.exp, np.exp)
trunc = _total(math.trunc, np.trunc)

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
    """Halves go away from zero."""
    whole = trunc(x)
    return whole + math.copysign(1, x) if abs(x - whole) >= 0.5 else whole


def _normcdf(x: float, mean: float = 0.0, sd: float = 1.0) -> float:
    return math.erfc(-divide(x - mean, sd) / math.sqrt(2)) / 2


def _normpdf(x: float, mean: float = 0.0, sd: float = 1.0) -> float:
    z = divide(x - mean, sd)
    return divide(exp(-z * z / 2), sd * math.sqrt(2 * math.pi))


def one_argument(*names: str) -> dict[tuple[str, int], Function]:
    """Functions of the math module, under their names and their number of arguments."""
    functions = {}
    for name in names:
        twin = f"arc{name[1:]}" if name.startswith("a") else name
        edges = getattr(np, twin, None) or getattr(special, name)
        functions[name, 1] = _total(getattr(math, name), edges)
    return functions


# Those that macros, Dynare and MATLAB have in common.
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
