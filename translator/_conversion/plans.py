"""How YADA is to get a law: as a row of its own, or through a helper parameter."""

import math
from typing import NamedTuple

from translator._distributions.families import Beta, Gamma, Normal, Uniform, Weibull
from translator._distributions.inverse_gamma import InverseGamma, InverseGamma1, InverseGamma2
from translator._distributions.law import Family, Interval, Law, Truncated, shifted, split_shift
from translator._dynare.priors.prior import PRIOR_TRUNC
from translator._yada.parameters.links import Link, PowerLink, QuantileLink

_FAR_TAIL = 1e-3
_FAMILIES_WITH_A_ROW = (Normal, Uniform, Beta, Gamma, InverseGamma1)  # others need a helper


class Plan(NamedTuple):
    """The law of a row and, if the row is a helper, its link to the parameter."""

    law: Law
    link: Link | None = None


def plan_whole(name: str, family: Family, shifts: str) -> Plan:
    """The plan for a law that is not cut. `shifts` is the option --shifts."""
    base, shift = split_shift(family)
    match base:
        case InverseGamma2():
            return Plan(base.square_root(), PowerLink(name, "square", shift, power=2))
        case Weibull(shape, scale):
            return Plan(Gamma(1.0, 1.0), PowerLink(name, "weibull", shift, scale, 1 / shape))
        case Beta(mean, sd, low, high) if shifts == "helper" and (low, high) != (0, 1):
            link = PowerLink(name, "stretch", low, high - low)
            return Plan(Beta(link.helper(mean), sd / link.scale), link)
    if not isinstance(base, _FAMILIES_WITH_A_ROW):
        return plan_cut(name, family, family.support, start=family.median)
    if shift and shifts != "native":
        return Plan(base, PowerLink(name, "shift", shift))
    return Plan(family)


def plan_cut(name: str, family: Family, interval: Interval, start: float) -> Plan:
    """Return the plan for a family that is cut to `interval`.

    Raises ValueError if the interval's mass is too small for floating point.
    """
    law = Truncated(family, *interval)
    low, high = law.support
    if isinstance(family, Uniform):
        return Plan(Uniform(low, high))
    negligible = PRIOR_TRUNC * law.mass_kept
    if isinstance(family, Normal) and low > -math.inf and family.sf(high) < negligible:
        return Plan(Truncated(family, low, math.inf))
    # Far up, the mass below rounds to 1, while the mass above keeps all its digits.
    link = QuantileLink(name, family, low, high, from_above=family.sf(start) < _FAR_TAIL)
    return Plan(link.helper_law, link)


def with_whole_dof(family: Family) -> Family:
    """Round an inverse gamma's degrees of freedom, keeping its mean. Other laws are unchanged."""
    base, shift = split_shift(family)
    if not isinstance(base, InverseGamma) or float(base.nu).is_integer():
        return family
    nu = float(max(2, math.floor(base.nu + 0.5)))
    stretch = base.mean / type(base)(1.0, nu).mean
    s = stretch * stretch if isinstance(base, InverseGamma1) else stretch
    return shifted(type(base)(s, nu), shift)
