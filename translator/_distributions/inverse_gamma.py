"""The two inverse gamma laws, in each of their parameterisations."""

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
import scipy
from scipy import special

from translator._distributions import solver
from translator._distributions.families import log_gamma_kernel
from translator._distributions.law import Array, Family, require_positive

_HEAVY_BELOW = 20  # degrees of freedom


@dataclass(frozen=True)
class InverseGamma(Family):
    """The law of X when s / X^power is chi-squared with nu degrees of freedom.

    Every constructor raises ValueError for numbers that define no distribution.
    """

    s: float
    nu: float
    # nu cannot hold the sd of a very wide prior, so moments are kept when they were given.
    _moments: tuple[float, float] | None = field(
        default=None, init=False, repr=False, compare=False
    )
    _power: ClassVar[int]

    def __post_init__(self) -> None:
        require_positive(s=self.s, nu=self.nu)

    @classmethod
    def from_moments(cls, mean: float, sd: float) -> Self:
        """From the mean and standard deviation that Dynare takes; `sd` may be infinite."""
        require_positive(mean=mean)
        if not sd > 0:
            raise ValueError(f"sd must be positive, not {sd:g}")
        s, nu = cls._solve(mean, sd)
        if not (0 < s < math.inf and nu < math.inf):
            raise ValueError(f"a mean of {mean:g} and an sd of {sd:g} are beyond floating point")
        law = cls(s, nu)
        object.__setattr__(law, "_moments", (float(mean), float(sd)))
        return law

    @classmethod
    def from_yada(cls, yada_s: float, yada_q: float) -> Self:
        """From YADA's location s~ and degrees of freedom q~ of the standard deviation."""
        require_positive(yada_s=yada_s, yada_q=yada_q)
        return cls(yada_q * yada_s * yada_s, yada_q)

    @classmethod
    def from_shape_scale(cls, shape: float, scale: float) -> Self:
        """From the variance's shape and scale, as in Wikipedia, scipy and Distributions.jl."""
        require_positive(shape=shape, scale=scale)
        return cls(2 * scale, 2 * shape)

    @classmethod
    def from_mode(cls, mode: float, nu: float) -> Self:
        """From the mode and the degrees of freedom."""
        require_positive(mode=mode, nu=nu)
        return cls(math.prod([mode] * cls._power) * (nu + 2 / cls._power), nu)

    @property
    def yada_s(self) -> float:
        """YADA's location s~ = sqrt(s/nu). It always describes the standard deviation."""
        return math.sqrt(self.s / self.nu)

    @property
    def yada_q(self) -> float:
        """YADA's degrees of freedom q~ = nu."""
        return self.nu

    @property
    def shape(self) -> float:
        """The variance's shape, nu/2."""
        return self.nu / 2

    @property
    def scale(self) -> float:
        """The variance's scale, s/2."""
        return self.s / 2

    @property
    def mean(self) -> float:
        """The mean; infinite where it does not exist."""
        mean, _ = self._mean_and_sd()
        return mean

    @property
    def sd(self) -> float:
        """The standard deviation; infinite where it does not exist."""
        _, sd = self._mean_and_sd()
        return sd

    @property
    def mode(self) -> float:
        """Where the density is highest."""
        return math.pow(self.s / (self.nu + 2 / self._power), 1 / self._power)

    def variance_distribution(self) -> Any:
        """The law of the variance, as a frozen `scipy.stats.invgamma`."""
        return scipy.stats.invgamma(self.shape, scale=self.scale)

    def moments_above(self, low: float) -> tuple[float, float] | None:
        """The mean and sd of what lies above `low`; None if the tail is light."""
        if self.nu > _HEAVY_BELOW:
            return None
        point = self.scale / max(low, 1e-150) ** self._power

        def moment(order: float) -> float:
            rest = self.shape - order
            if rest <= 0:
                return math.inf
            share = special.gammainc(rest, point) / special.gammainc(self.shape, point)
            return float(self.scale**order * share / special.poch(rest, order))

        mean, square = moment(1 / self._power), moment(2 / self._power)
        sd = math.sqrt(square - mean * mean) if square < math.inf else math.inf
        return mean, sd

    def _mean_and_sd(self) -> tuple[float, float]:
        if self._moments is not None:
            return self._moments
        return self._computed_moments()

    @staticmethod
    @abstractmethod
    def _solve(mean: float, sd: float) -> tuple[float, float]: ...
    @abstractmethod
    def _computed_moments(self) -> tuple[float, float]: ...

    def _logpdf(self, x: Array) -> Array:
        return log_gamma_kernel(self.shape, self._gamma_point(x)) + np.log(self._power / x)

    def _cdf(self, x: Array) -> Array:
        return special.gammaincc(self.shape, self._gamma_point(x))

    def _sf(self, x: Array) -> Array:
        return special.gammainc(self.shape, self._gamma_point(x))

    def _ppf(self, mass: Array) -> Array:
        return self._point(special.gammainccinv(self.shape, mass))

    def _isf(self, mass: Array) -> Array:
        return self._point(special.gammaincinv(self.shape, mass))

    def _gamma_point(self, x: Array) -> Array:
        """The value of a gamma variable of scale 1 that x stands for. It falls as x rises."""
        return self.scale / abs(x) ** self._power

    def _point(self, gamma_point: Array) -> Array:
        return (self.scale / gamma_point) ** (1 / self._power)


class InverseGamma1(InverseGamma):
    """The prior on a standard deviation: density proportional to x^-(nu+1) exp(-s / (2 x^2)).

    This is Dynare's `inv_gamma_pdf` and YADA's `invgamma`.
    """

    _power = 2

    def squared(self) -> "InverseGamma2":
        """The same prior, stated for the variance."""
        return InverseGamma2(self.s, self.nu)

    @staticmethod
    def _solve(mean: float, sd: float) -> tuple[float, float]:
        t = solver.solve_t(sd / mean)
        return 2 * mean * mean * solver.squared_gamma_ratio(t), 2 + 2 * t

    def _computed_moments(self) -> tuple[float, float]:
        t = (self.nu - 2) / 2
        if t <= -0.5:
            return math.inf, math.inf
        mean = math.sqrt(self.scale / solver.squared_gamma_ratio(t))
        sd = mean * math.sqrt(solver.excess(t) / t) if t > 0 else math.inf
        return mean, sd


class InverseGamma2(InverseGamma):
    """The prior on a variance: density proportional to x^-(nu/2+1) exp(-s / (2 x)).

    This is Dynare's `inv_gamma2_pdf`.
    """

    _power = 1

    def square_root(self) -> InverseGamma1:
        """The same prior, stated for the standard deviation."""
        return InverseGamma1(self.s, self.nu)

    @staticmethod
    def _solve(mean: float, sd: float) -> tuple[float, float]:
        tightness = (mean / sd) * (mean / sd)
        return 2 * mean * (1 + tightness), 4 + 2 * tightness

    def _computed_moments(self) -> tuple[float, float]:
        mean = self.s / (self.nu - 2) if self.nu > 2 else math.inf
        sd = mean * math.sqrt(2 / (self.nu - 4)) if self.nu > 4 else math.inf
        return mean, sd
