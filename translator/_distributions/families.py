"""The normal, uniform, beta, gamma and Weibull laws.

A law keeps the numbers that users write (a mean and an sd) as its fields, so that they reach the
workbook digit for digit.
"""

import math
import sys
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from translator._distributions.bisection import root_between
from translator._distributions.law import (
    WHOLE_LINE,
    Array,
    Family,
    Interval,
    require_finite,
    require_positive,
)

# A shape of exactly 1, computed from a mean and an sd, may come out a rounding error below it.
_POLE_BELOW = 1 - 1e-12


@dataclass(frozen=True)
class Normal(Family):
    """The normal law."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        require_finite(mean=self.mean)
        require_positive(sd=self.sd)

    @property
    def support(self) -> Interval:
        return WHOLE_LINE

    @property
    def mode(self) -> float:
        return self.mean

    def _logpdf(self, x: Array) -> Array:
        z: Array = (x - self.mean) / self.sd
        return -z * z / 2 - math.log(self.sd) - math.log(2 * math.pi) / 2

    def _cdf(self, x: Array) -> Array:
        return special.ndtr((x - self.mean) / self.sd)

    def _sf(self, x: Array) -> Array:
        return special.ndtr((self.mean - x) / self.sd)

    def _ppf(self, mass: Array) -> Array:
        return self.mean + self.sd * special.ndtri(mass)

    def _isf(self, mass: Array) -> Array:
        return self.mean - self.sd * special.ndtri(mass)


def _require_ends(low: float, high: float) -> None:
    if not 0 < high - low < math.inf:
        raise ValueError(f"the ends must be finite and rising, not {low:g} and {high:g}")


@dataclass(frozen=True)
class Uniform(Family):
    """The uniform law on [low, high], ends included."""

    low: float
    high: float

    def __post_init__(self) -> None:
        _require_ends(self.low, self.high)

    @classmethod
    def from_moments(cls, mean: float, sd: float) -> Self:
        require_positive(sd=sd)
        return cls(mean - math.sqrt(3) * sd, mean + math.sqrt(3) * sd)

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def sd(self) -> float:
        return (self.high - self.low) / math.sqrt(12)

    @property
    def support(self) -> Interval:
        return self.low, self.high

    @property
    def mode(self) -> None:
        return None

    def _outside(self, x: Array) -> NDArray[np.bool_]:
        return (x < self.low) | (x > self.high)

    def _logpdf(self, x: Array) -> Array:
        return 0 * x - math.log(self.high - self.low)  # 0 * x gives it the shape of x

    def _cdf(self, x: Array) -> Array:
        return (x - self.low) / (self.high - self.low)

    def _sf(self, x: Array) -> Array:
        return (self.high - x) / (self.high - self.low)

    def _ppf(self, mass: Array) -> Array:
        return self.low + mass * (self.high - self.low)

    def _isf(self, mass: Array) -> Array:
        return self.high - mass * (self.high - self.low)


@dataclass(frozen=True)
class Beta(Family):
    """The beta law on (low, high); the mean and sd are those of the stretched variable."""

    mean: float
    sd: float
    low: float = 0.0
    high: float = 1.0

    def __post_init__(self) -> None:
        _require_ends(self.low, self.high)
        if not self.low < self.mean < self.high:
            raise ValueError(f"the mean {self.mean:g} is outside ({self.low:g}, {self.high:g})")
        if not self.sd > 0:
            require_positive(sd=self.sd)
        # At the limit itself rounding may leave shapes of 1e-16 where there should be none.
        if not sum(self.shapes) > 1e-14:
            limit = math.sqrt((self.mean - self.low) * (self.high - self.mean))
            raise ValueError(
                f"the sd {self.sd:g} is too large: with a mean of {self.mean:g} on "
                f"({self.low:g}, {self.high:g}) it must be below {limit:g}"
            )
        require_positive(shape=min(self.shapes), size=sum(self.shapes))

    @property
    def shapes(self) -> tuple[float, float]:
        below, above = self.mean - self.low, self.high - self.mean
        size = (below / self.sd) * (above / self.sd) - 1
        return size * below / self._width, size * above / self._width

    @property
    def support(self) -> Interval:
        return self.low, self.high

    @property
    def mode(self) -> float | None:
        a, b = self.shapes
        if min(a, b) > 1 / _POLE_BELOW:
            return self.low + self._width * (a - 1) / (a + b - 2)
        if len(self.poles) == 2 or math.isclose(a, b):
            return None
        return self.low if a < b else self.high

    @property
    def poles(self) -> tuple[float, ...]:
        ends = zip(self.support, self.shapes, strict=True)
        return tuple(end for end, shape in ends if shape < _POLE_BELOW)

    @property
    def _width(self) -> float:
        return self.high - self.low

    def _logpdf(self, x: Array) -> Array:
        a, b = self.shapes
        left = (a - 1) * np.log((x - self.low) / self._width)
        right = (b - 1) * np.log((self.high - x) / self._width)
        return left + right - float(special.betaln(a, b)) - math.log(self._width)

    def _cdf(self, x: Array) -> Array:
        a, b = self.shapes
        return special.betainc(a, b, (x - self.low) / self._width)

    def _sf(self, x: Array) -> Array:
        a, b = self.shapes
        return special.betainc(b, a, (self.high - x) / self._width)

    def _ppf(self, mass: Array) -> Array:
        a, b = self.shapes
        return self.low + self._width * special.betaincinv(a, b, mass)

    def _isf(self, mass: Array) -> Array:
        a, b = self.shapes
        return self.high - self._width * special.betaincinv(b, a, mass)


def log_gamma_kernel(shape: float, z: Array) -> Array:
    """log(z^shape exp(-z) / Gamma(shape)), the core of every gamma-type density.

    For a large shape the three terms are huge and nearly cancel, so Stirling's series cancels
    them analytically instead.
    """
    z = np.minimum(z, sys.float_info.max)  # inf - inf would be NaN
    kernel: Array
    if shape < 100:
        kernel = shape * np.log(z) - z - special.gammaln(shape)
    else:
        ratio, step = z / shape, 1 / shape
        stirling = step / 12 - step**3 / 360 + step**5 / 1260
        kernel = shape * (np.log(ratio) - (ratio - 1)) + math.log(shape / math.tau) / 2 - stirling
    return kernel


@dataclass(frozen=True)
class Gamma(Family):
    """The gamma law on (0, inf)."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        require_positive(mean=self.mean, sd=self.sd)
        require_positive(shape=self.shape, scale=self.scale)

    @property
    def shape(self) -> float:
        return (self.mean / self.sd) * (self.mean / self.sd)

    @property
    def scale(self) -> float:
        return self.sd * (self.sd / self.mean)

    @property
    def mode(self) -> float:
        return max(self.mean - self.scale, 0.0)

    @property
    def poles(self) -> tuple[float, ...]:
        return (0.0,) if self.shape < _POLE_BELOW else ()

    def _logpdf(self, x: Array) -> Array:
        return log_gamma_kernel(self.shape, x / self.scale) - np.log(x)

    def _cdf(self, x: Array) -> Array:
        return special.gammainc(self.shape, x / self.scale)

    def _sf(self, x: Array) -> Array:
        return special.gammaincc(self.shape, x / self.scale)

    def _ppf(self, mass: Array) -> Array:
        return self.scale * special.gammaincinv(self.shape, mass)

    def _isf(self, mass: Array) -> Array:
        return self.scale * special.gammainccinv(self.shape, mass)


def _weibull_spread(x: float) -> float:
    """log(1 + (sd/mean)^2) of a Weibull law of shape 1/x."""
    if x > 0.05:
        return float(special.gammaln(1 + 2 * x) - 2 * special.gammaln(1 + x))
    n = np.arange(2.0, 20.0)  # the log-gammas' first-order terms cancel: sum the rest
    return float(np.sum(special.zeta(n) * (2**n - 2) * (-x) ** n / n))


@dataclass(frozen=True)
class Weibull(Family):
    """The Weibull law: the mass above x is exp(-(x/scale)^shape)."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        require_positive(shape=self.shape, scale=self.scale)

    @classmethod
    def from_moments(cls, mean: float, sd: float) -> Self:
        """Solve Gamma(1 + 2/k) / Gamma(1 + 1/k)^2 = 1 + (sd/mean)^2 for the shape k."""
        require_positive(mean=mean, sd=sd)
        if not 1e-30 < sd / mean < 1e30:
            raise ValueError("sd/mean must lie between 1e-30 and 1e30")
        ratio = sd / mean
        spread = math.log1p(ratio * ratio)
        first = min(ratio, 1) / 2
        last = 2 * spread + 4 * first
        x = root_between(lambda x: _weibull_spread(x) - spread, first, last)
        return cls(1 / x, mean / float(special.gamma(1 + x)))

    @property
    def mean(self) -> float:
        return self.scale * float(special.gamma(1 + 1 / self.shape))

    @property
    def sd(self) -> float:
        return self.mean * math.sqrt(special.expm1(_weibull_spread(1 / self.shape)))

    @property
    def mode(self) -> float:
        return self.scale * math.pow(max(1 - 1 / self.shape, 0.0), 1 / self.shape)

    @property
    def poles(self) -> tuple[float, ...]:
        return (0.0,) if self.shape < _POLE_BELOW else ()

    def _logpdf(self, x: Array) -> Array:
        slope: Array = np.log(self.shape / x)
        return log_gamma_kernel(1, self._exponential_point(x)) + slope

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(-self._exponential_point(x))

    def _sf(self, x: Array) -> Array:
        return np.exp(-self._exponential_point(x))

    def _ppf(self, mass: Array) -> Array:
        return self._point(-np.log1p(-mass))

    def _isf(self, mass: Array) -> Array:
        return self._point(-np.log(mass))

    def _exponential_point(self, x: Array) -> Array:
        return (x / self.scale) ** self.shape

    def _point(self, exponential_point: Array) -> Array:
        return self.scale * exponential_point ** (1 / self.shape)
