"""The scalar functions of MATLAB and Dynare whose value is certain."""

import math
import sys
from collections.abc import Callable

from scipy import special

from translator._distributions.bisection import root_between
from translator._distributions.families import Beta
from translator._distributions.inverse_gamma import InverseGamma1, InverseGamma2
from translator._dynare.expressions import arithmetic

CONSTANTS = {
    "pi": math.pi,
    "eps": sys.float_info.epsilon,
    "realmax": sys.float_info.max,
    "realmin": sys.float_info.min,
    "true": 1.0,
    "false": 0.0,
    **dict.fromkeys(("inf", "Inf"), math.inf),
    **dict.fromkeys(("nan", "NaN"), math.nan),
}


# The codes of the families in Dynare's function mode_and_variance_to_mean.
_GAMMA, _INVERSE_GAMMA_2, _INVERSE_GAMMA_1, _BETA = 1, 2, 3, 4


def _root(function: Callable[[float], float]) -> float:
    """Find the root of a function that changes sign once on (0, inf), searching on a log scale."""
    return math.exp(root_between(lambda y: function(math.exp(y)), -30, 60))


def mode_and_variance_to_mean(
    mode: float, variance: float, family: float, low: float = 0.0, high: float = 1.0
) -> float:
    """The mean of the law with this mode and variance. Raises ValueError if there is none.

    The law starts at `low`, and a beta ends at `high`.
    """
    unshifted_mode = mode - low
    sd = math.sqrt(variance)
    if not (unshifted_mode > 0 and sd > 0):
        raise ValueError
    if family == _GAMMA:  # mean - mode is the scale, and mean times scale is the variance
        return low + (unshifted_mode + math.hypot(unshifted_mode, 2 * sd)) / 2
    if family == _INVERSE_GAMMA_2:
        return low + _inverse_gamma_2_mean(unshifted_mode, sd)
    if family == _INVERSE_GAMMA_1:
        return low + _inverse_gamma_1_mean(unshifted_mode, sd)
    if family == _BETA and mode < high:
        return _beta_mean(mode, variance, low, high)
    raise ValueError


def mean_from_capped_search(
    mode: float, variance: float, family: float, low: float = 0.0, _high: float = 1.0
) -> float | None:
    """Return the wrong mean that Dynare's mode_and_variance_to_mean gives, or None if it is right.

    For a type 1 inverse gamma, Dynare looks for nu only up to twice the square root of the nu of a
    type 2. That is too low if the sd is less than about a fifth of the mode.
    """
    if family != _INVERSE_GAMMA_1 or variance == math.inf:
        return None
    unshifted_mode, sd = mode - low, math.sqrt(variance)
    cap = 2 * math.sqrt(_inverse_gamma_2_nu(unshifted_mode, sd))
    if _inverse_gamma_1_nu(unshifted_mode, sd) <= cap:
        return None
    if special.gamma(cap / 2) == math.inf:  # Dynare divides by this
        return math.nan
    return low + InverseGamma1.from_mode(unshifted_mode, cap).mean


def _inverse_gamma_1_nu(mode: float, sd: float) -> float:
    if sd == math.inf:
        return 2.0  # the sd falls as nu rises from here
    return 2 + _root(lambda excess: InverseGamma1.from_mode(mode, 2 + excess).sd - sd)


def _inverse_gamma_2_nu(mode: float, sd: float) -> float:
    return 4 + _root(lambda excess: InverseGamma2.from_mode(mode, 4 + excess).sd - sd)


def _inverse_gamma_1_mean(mode: float, sd: float) -> float:
    return InverseGamma1.from_mode(mode, _inverse_gamma_1_nu(mode, sd)).mean


def _inverse_gamma_2_mean(mode: float, sd: float) -> float:
    if sd == math.inf:
        # The true mean is three times the mode, but Dynare's priors rest on this answer.
        return mode
    return InverseGamma2.from_mode(mode, _inverse_gamma_2_nu(mode, sd)).mean


def _beta_mean(mode: float, variance: float, low: float, high: float) -> float:
    """Return the mean of the beta on (low, high) that has this mode and variance.

    It searches among the betas with this mode, whose two shape parameters sum to `size` + 2.
    """
    width = high - low

    def mean_above_low(size: float) -> float:
        return (width + (mode - low) * size) / (size + 2)

    def variance_at(size: float) -> float:
        mean = mean_above_low(size)
        return mean * (width - mean) / (size + 3)

    size = _root(lambda size: variance_at(size) - variance)
    law = Beta(low + mean_above_low(size), math.sqrt(variance), low, high)  # checks the numbers
    return law.mean


def _ignoring_nan(pick: arithmetic.Function) -> arithmetic.Function:
    """Wrap max or min so that it returns the other argument if one is NaN, as MATLAB does."""

    def function(first: float, second: float) -> float:
        if math.isnan(first):
            return second
        if math.isnan(second):
            return first
        return pick(first, second)

    return function


def _mod(dividend: float, divisor: float) -> float:
    """MATLAB's mod, which has the sign of the divisor."""
    if divisor == 0:
        return dividend
    # With a fractional divisor, MATLAB allows for rounding in a way that it does not document.
    if not divisor.is_integer() and abs(math.remainder(dividend / divisor, 1)) < 1e-9:
        raise ValueError
    return dividend % divisor


def _rem(dividend: float, divisor: float) -> float:
    """MATLAB's rem, which has the sign of the dividend."""
    if divisor == 0:
        return math.nan
    return math.copysign(_mod(abs(dividend), abs(divisor)), dividend)


def _factorial(number: float) -> float:
    if number.is_integer() and number >= 0:
        return float(special.gamma(number + 1))
    return math.nan


# The functions are keyed by their name and their number of arguments.
FUNCTIONS: dict[tuple[str, int], arithmetic.Function] = {
    **arithmetic.FUNCTIONS,
    **arithmetic.one_argument_functions("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
    **arithmetic.one_argument_functions("log2", "log1p", "expm1", "isnan", "isinf", "isfinite"),
    ("abs", 1): abs,
    ("fix", 1): arithmetic.trunc,
    ("double", 1): float,
    ("real", 1): float,
    ("not", 1): lambda x: float(x == 0),
    ("gammaln", 1): lambda x: float(special.gammaln(x)) if x >= 0 else math.nan,
    ("norminv", 1): lambda p: float(special.ndtri(p)),
    ("norminv", 3): lambda p, mean, sd: mean + sd * float(special.ndtri(p)),
    ("max", 2): _ignoring_nan(max),
    ("min", 2): _ignoring_nan(min),
    ("mod", 2): _mod,
    ("rem", 2): _rem,
    ("power", 2): arithmetic.power,
    ("hypot", 2): math.hypot,
    ("atan2", 2): math.atan2,
    ("nthroot", 2): lambda x, n: math.pow(x, 1 / n),
    ("factorial", 1): _factorial,
    **{("mode_and_variance_to_mean", count): mode_and_variance_to_mean for count in (3, 4, 5)},
}

# Dynare's own functions, which ignore letter case: each in lower case, with its name in MATLAB.
_DYNARE_FUNCTIONS = """
    exp log log10 sqrt cbrt abs sign sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
    erf erfc max min normcdf normpdf
"""
DYNARE_SPELLINGS = {name: name for name in _DYNARE_FUNCTIONS.split()} | {"ln": "log"}
