"""The scalar functions of MATLAB and Dynare whose value is certain."""

import math
import sys
from collections.abc import Callable

import scipy
from scipy import special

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


def _root(function: Callable[[float], float]) -> float:
    """Of a function that changes sign once on (0, inf); found on a log scale."""
    return math.exp(scipy.optimize.brentq(lambda y: function(math.exp(y)), -30, 60, xtol=1e-15))


def mode_and_variance_to_mean(
    mode: float, variance: float, family: float, low: float = 0.0, high: float = 1.0
) -> float:
    """The mean of the law with this mode and variance, shifted to `low`.

    The families are 1 gamma, 2 and 3 the inverse gammas of type 2 and 1, 4 beta on (low, high).
    """
    m, sd = mode - low, math.sqrt(variance)
    if not (m > 0 and sd > 0):
        raise ValueError
    if family == 1:  # mean - mode is the scale, and mean times scale is the variance
        return low + (m + math.hypot(m, 2 * sd)) / 2
    if family == 2:
        if sd == math.inf:  # the true mean is 3 m, but this is what Dynare's priors rest on
            return low + m
        nu = 4 + _root(lambda x: InverseGamma2.from_mode(m, 4 + x).sd - sd)
        return low + InverseGamma2.from_mode(m, nu).mean
    if family == 3:
        nu = 2 if sd == math.inf else 2 + _root(lambda x: InverseGamma1.from_mode(m, 2 + x).sd - sd)
        return low + InverseGamma1.from_mode(m, nu).mean
    if family != 4 or not mode < high:
        raise ValueError

    def mean(size: float) -> float:  # of the beta with this mode, whose shapes sum to size + 2
        return ((high - low) + m * size) / (size + 2)

    size = _root(lambda size: mean(size) * (high - low - mean(size)) / (size + 3) - variance)
    return Beta(low + mean(size), sd, low, high).mean


def _ignoring_nan(pick: arithmetic.Function) -> arithmetic.Function:
    return lambda a, b: b if math.isnan(a) else a if math.isnan(b) else pick(a, b)


def _mod(a: float, b: float) -> float:
    if not b:
        return a
    # With a fractional divisor, MATLAB allows for rounding in a way that it does not document.
    if not b.is_integer() and abs(math.remainder(a / b, 1)) < 1e-9:
        raise ValueError
    return a % b


FUNCTIONS: dict[tuple[str, int], arithmetic.Function] = {
    **arithmetic.FUNCTIONS,
    **arithmetic.one_argument("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
    **arithmetic.one_argument("log2", "log1p", "expm1", "isnan", "isinf", "isfinite"),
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
    ("rem", 2): lambda a, b: math.copysign(_mod(abs(a), abs(b)), a) if b else math.nan,
    ("power", 2): arithmetic.power,
    ("hypot", 2): math.hypot,
    ("atan2", 2): math.atan2,
    ("nthroot", 2): lambda x, n: math.pow(x, 1 / n),
    ("factorial", 1): lambda n: (
        float(special.gamma(n + 1)) if n.is_integer() and n >= 0 else math.nan
    ),
    **{("mode_and_variance_to_mean", count): mode_and_variance_to_mean for count in (3, 4, 5)},
}

# Dynare's own functions ignore letter case.
_OWN = (
    "exp log log10 sqrt cbrt abs sign sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
)
DYNARE_SPELLINGS = {name: name for name in f"{_OWN} erf erfc max min normcdf normpdf".split()}
DYNARE_SPELLINGS["ln"] = "log"
