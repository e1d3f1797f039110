"""The moment equations of the type 1 inverse gamma, solved without losing digits.

With t = (nu - 2)/2 and h(t) = (Gamma(t + 1) / Gamma(t + 1/2))^2, the moments are

    mean^2 = s / (2 h(t))        (sd/mean)^2 = (h(t) - t) / t.

A difference of log-gammas cannot give h(t) - t for a tight prior, where t is huge and h(t) - t is
about 1/4; and nu cannot hold t for a wide one, where t is tiny. So everything here works on t.
"""

import math
from functools import lru_cache

# log(h(t)/t) = sum of these over t, t^3, t^5, ...: Stirling's series for the ratio.
_SERIES = (1 / 4, -1 / 96, 1 / 320, -17 / 7168, 31 / 9216, -691 / 90112)
_SERIES_FROM = 20.0  # from here on, the first term left out is below 1e-16 of the sum


def _log_h_over_t(t: float) -> float:
    """Return log(h(t)/t), for t > 0.

    A small t is stepped up with Gamma(x + 1) = x Gamma(x) until the series applies. No step adds a
    negative term.
    """
    steps = 0.0
    while t < _SERIES_FROM:
        steps += math.log1p(1 / (4 * t * (t + 1)))
        t += 1
    series = 0.0
    for coefficient in reversed(_SERIES):
        series = series / t / t + coefficient
    return steps + series / t


def squared_gamma_ratio(t: float) -> float:
    """h(t), for t > -1/2."""
    return (t + 0.5) * ((t + 0.5) / (t + 1)) * math.exp(_log_h_over_t(t + 1))


def excess(t: float) -> float:
    """h(t) - t, which falls from 1/pi at t = 0 to 1/4 at infinity."""
    return squared_gamma_ratio(t) - t if t < 0.25 else t * math.expm1(_log_h_over_t(t))


@lru_cache(maxsize=64)  # the shocks of a model often share one prior
def solve_t(ratio: float) -> float:
    """The t for which sd/mean equals `ratio`; infinite if it is too large for a float.

    Iterates t = excess(t) / ratio^2. Since `excess` hardly moves, each step gains more than one
    digit from any start, and there is no bracket to choose.
    """
    t = 0.25 / ratio / ratio if ratio else math.inf
    for _ in range(30):
        if t == math.inf:
            break
        previous, t = t, excess(t) / ratio / ratio
        if abs(t - previous) <= 1e-15 * t:
            break
    return t
