"""The limits that Dynare's option prior_trunc puts on a prior, for a model and a run alike."""

from typing import NamedTuple

from translator._distributions.families import Weibull
from translator._distributions.law import (
    WHOLE_LINE,
    Family,
    Interval,
    mass_outside,
    shifted,
    split_shift,
)
from translator._dynare.priors.prior import PRIOR_TRUNC
from translator._dynare.releases import Release

WEIBULL_BUG = "Dynare 4.5 to 6 confine a Weibull to limits with shape and scale swapped"
_NOTICEABLE_CUT = 1e-3


class SamplerLimits(NamedTuple):
    interval: Interval
    depend_on_release: bool = False  # WEIBULL_BUG says why


def sampler_limits(law: Family, p3: float, tail: float | None, release: Release) -> SamplerLimits:
    """Return the limits that prior_trunc puts on a prior.

    They count only where they leave out more mass than Dynare's default is meant to.

    `tail` is prior_trunc, the mass that is left out at each end, or None if it is not set.
    """
    is_wider_cut = tail is not None and PRIOR_TRUNC < tail < 0.5
    intended = law.interval(1 - 2 * tail) if tail and is_wider_cut else WHOLE_LINE
    base, _ = split_shift(law)
    if not isinstance(base, Weibull) or tail == 0:
        return SamplerLimits(intended)

    swapped_law = shifted(Weibull(base.scale, base.shape), p3)
    swapped = swapped_law.interval(1 - 2 * (tail or PRIOR_TRUNC))
    if not (is_wider_cut or mass_outside(law, swapped) > _NOTICEABLE_CUT):
        return SamplerLimits(intended)
    return SamplerLimits(swapped if release.weibull_bugs else intended, depend_on_release=True)
