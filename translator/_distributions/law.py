"""What every law can do, and the two ways to make one law from another."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array = NDArray[np.floating[Any]]
Points = TypeVar("Points", float, Array)
Interval = tuple[float, float]

WHOLE_LINE: Interval = (-math.inf, math.inf)


class Law(ABC):
    """A continuous law on an interval. Its functions take a number or an array."""

    @property
    def support(self) -> Interval:
        """The ends of the interval that holds all the mass."""
        return (0.0, math.inf)

    @property
    @abstractmethod
    def mode(self) -> float | None:
        """Where the density is highest, or None if that is no single point."""

    @property
    def poles(self) -> tuple[float, ...]:
        """The points at which the density is unbounded."""
        return ()

    @property
    def median(self) -> float:
        """The point with half the mass on each side."""
        return self.ppf(0.5)

    def interval(self, mass: float = 0.9) -> Interval:
        """The interval that holds `mass` and leaves equal tails."""
        tail = (1 - mass) / 2
        return self.ppf(tail), self.isf(tail)

    def covers(self, x: float) -> bool:
        """Whether x lies in the support."""
        point: Any = x  # the comparisons suit a plain number too
        return not self._outside(point)

    def logpdf(self, x: Points) -> Points:
        """The log of the normalised density; -inf outside the support."""
        if isinstance(x, float) and self.covers(x):
            return float(_apply(self._logpdf, x))
        result: Points = _apply(lambda v: np.where(self._outside(v), -np.inf, self._logpdf(v)), x)
        return result

    def cdf(self, x: Points) -> Points:
        """The mass below x."""
        result: Points = _apply(lambda v: self._cdf(self._clip(v)), x)
        return result

    def sf(self, x: Points) -> Points:
        """The mass above x, accurate also far in the upper tail."""
        result: Points = _apply(lambda v: self._sf(self._clip(v)), x)
        return result

    def ppf(self, mass: Points) -> Points:
        """The point with `mass` below it."""
        result: Points = _apply(self._ppf, mass)
        return result

    def isf(self, mass: Points) -> Points:
        """The point with `mass` above it."""
        result: Points = _apply(self._isf, mass)
        return result

    def _outside(self, x: Array) -> NDArray[np.bool_]:
        low, high = self.support
        return (x <= low) | (x >= high)

    def _clip(self, x: Array) -> Array:
        low, high = self.support
        if x.ndim == 0 and low <= x <= high:  # the usual case, and much faster
            return x
        return np.minimum(np.maximum(x, low), high)

    @abstractmethod
    def _logpdf(self, x: Array) -> Array: ...
    @abstractmethod
    def _cdf(self, x: Array) -> Array: ...
    @abstractmethod
    def _sf(self, x: Array) -> Array: ...
    @abstractmethod
    def _ppf(self, mass: Array) -> Array: ...
    @abstractmethod
    def _isf(self, mass: Array) -> Array: ...


def _apply(function: Callable[[Array], Array], points: float | Array) -> Any:
    with np.errstate(all="ignore"):  # the ends of a support give 1/0 and log(0) on purpose
        # A numpy scalar computes several times faster than an array without dimensions.
        given: Any = np.float64(points) if isinstance(points, float) else np.asarray(points, float)
        values = function(given)
    return values if values.ndim else float(values)


class Family(Law):
    """A law with a mean and a standard deviation, either of which may be infinite."""

    if TYPE_CHECKING:  # fields in some families, properties in others

        @property
        def mean(self) -> float: ...
        @property
        def sd(self) -> float: ...

    def moments_above(self, low: float) -> tuple[float, float] | None:
        """Return the mean and sd of the part above `low`, by an exact formula.

        Only a family whose tail is too heavy to integrate numerically has one. Others return None.
        """
        return None


def require_positive(**values: float) -> None:
    """Raise ValueError unless every value is positive and finite."""
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be positive and finite, not {value:g}")


def require_finite(**values: float) -> None:
    """Raise ValueError unless every value is finite."""
    for name, value in values.items():
        if not math.isfinite(value):
            raise ValueError(f"{name} must be finite, not {value:g}")


@dataclass(frozen=True)
class Shifted(Family):
    """The law of shift + Y."""

    base: Family
    shift: float

    def __post_init__(self) -> None:
        require_finite(shift=self.shift)

    @property
    def mean(self) -> float:
        return self.shift + self.base.mean

    @property
    def sd(self) -> float:
        return self.base.sd

    @property
    def support(self) -> Interval:
        low, high = self.base.support
        return low + self.shift, high + self.shift

    @property
    def mode(self) -> float | None:
        mode = self.base.mode
        return None if mode is None else mode + self.shift

    @property
    def poles(self) -> tuple[float, ...]:
        return tuple(pole + self.shift for pole in self.base.poles)

    def _logpdf(self, x: Array) -> Array:
        return self.base._logpdf(x - self.shift)

    def _cdf(self, x: Array) -> Array:
        return self.base._cdf(x - self.shift)

    def _sf(self, x: Array) -> Array:
        return self.base._sf(x - self.shift)

    def _ppf(self, mass: Array) -> Array:
        return self.shift + self.base._ppf(mass)

    def _isf(self, mass: Array) -> Array:
        return self.shift + self.base._isf(mass)


def shifted(law: Family, shift: float) -> Family:
    """Return `law` moved by `shift`, or `law` itself if the shift is 0."""
    return Shifted(law, shift) if shift else law


def split_shift(law: Family) -> tuple[Family, float]:
    """Return the law without its shift, and the shift. This is the inverse of `shifted`."""
    return (law.base, law.shift) if isinstance(law, Shifted) else (law, 0.0)


def overlap(first: Interval, second: Interval) -> Interval:
    """The part that two intervals share; its ends are reversed if they share none."""
    return max(first[0], second[0]), min(first[1], second[1])


def mass_outside(law: Law, interval: Interval) -> float:
    """The mass that `interval` leaves out."""
    low, high = interval
    first, last = law.support
    below = law.cdf(low) if low > first else 0.0
    above = law.sf(high) if high < last else 0.0
    return min(below + above, 1.0)


@dataclass(frozen=True)
class Truncated(Law):
    """A law cut to [low, high] and scaled to mass 1."""

    base: Family
    low: float
    high: float

    def __post_init__(self) -> None:
        if not self.mass_kept > 0:
            raise ValueError(f"[{self.low:g}, {self.high:g}] holds none of the mass")

    @property
    def support(self) -> Interval:
        return overlap(self.base.support, (self.low, self.high))

    @cached_property
    def mass_kept(self) -> float:
        low, high = self.support
        if self._in_upper_tail:
            return self.base.sf(low) - self.base.sf(high)
        return self.base.cdf(high) - self.base.cdf(low)

    @property
    def mode(self) -> float | None:
        mode = self.base.mode
        return None if mode is None else min(max(mode, self.low), self.high)

    @property
    def poles(self) -> tuple[float, ...]:
        return tuple(pole for pole in self.base.poles if self.low <= pole <= self.high)

    @property
    def _in_upper_tail(self) -> bool:
        """Whether `low` is above the median of the base law.

        The distribution function may round to 1 there, so mass is counted from above.
        """
        return self.base.cdf(self.low) > 0.5

    def _outside(self, x: Array) -> NDArray[np.bool_]:
        return (x < self.low) | (x > self.high) | self.base._outside(x)

    def _logpdf(self, x: Array) -> Array:
        return self.base._logpdf(x) - math.log(self.mass_kept)

    def _cdf(self, x: Array) -> Array:
        if self._in_upper_tail:
            return (self.base.sf(self.low) - self.base._sf(x)) / self.mass_kept
        return (self.base._cdf(x) - self.base.cdf(self.low)) / self.mass_kept

    def _sf(self, x: Array) -> Array:
        return 1 - self._cdf(x)

    def _ppf(self, mass: Array) -> Array:
        if self._in_upper_tail:
            return self._clip(self.base._isf(self.base.sf(self.low) - mass * self.mass_kept))
        return self._clip(self.base._ppf(self.base.cdf(self.low) + mass * self.mass_kept))

    def _isf(self, mass: Array) -> Array:
        above = self.base.sf(self.high)
        if above > 0.5:
            return self._ppf(1 - mass)
        return self._clip(self.base._isf(above + mass * self.mass_kept))

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean and the sd, which cutting changes."""
        family, shift = split_shift(self.base)
        if self.high == math.inf:
            exact = family.moments_above(self.low - shift)
            if exact:
                mean, sd = exact
                return mean + shift, sd
        # The integral of the quantile function, by the tanh-sinh rule, which handles steep ends.
        t = np.arange(0.5, 250) / 64
        tails = special.expit(-np.pi * np.sinh(t))
        weights = np.tile(np.cosh(t) * tails * (1 - tails), 2)
        points = np.concatenate([self.ppf(tails), self.isf(tails)])
        weights, points = weights[np.isfinite(points)], points[np.isfinite(points)]
        mean = float(np.average(points, weights=weights))
        return mean, math.sqrt(np.average((points - mean) ** 2, weights=weights))


def uncut(law: Law) -> Family:
    """The family that a law was cut from; the law itself if it is not cut."""
    family = law.base if isinstance(law, Truncated) else law
    assert isinstance(family, Family)
    return family


def largest_gap(first: Law, second: Law) -> float:
    """Kolmogorov's distance: the most by which the two distribution functions differ."""
    levels = np.linspace(0, 1, 2001)[1:-1]
    return float(np.max(np.abs(second.cdf(first.ppf(levels)) - levels)))
