"""Between the fields of a prior line and its law, in both directions and for each release."""

import math
from collections.abc import Callable
from typing import NamedTuple

from translator._distributions.families import Beta, Gamma, Normal, Uniform, Weibull
from translator._distributions.inverse_gamma import InverseGamma, InverseGamma1, InverseGamma2
from translator._distributions.law import (
    WHOLE_LINE,
    Family,
    Interval,
    Truncated,
    require_finite,
    shifted,
    split_shift,
)
from translator._dynare.releases import Release

FAMILIES: dict[str, type[Family]] = {
    "beta": Beta,
    "gamma": Gamma,
    "normal": Normal,
    "uniform": Uniform,
    "inv_gamma1": InverseGamma1,
    "inv_gamma2": InverseGamma2,
    "weibull": Weibull,
}
SHAPE_CODES: dict[float, str] = {
    1: "beta",
    2: "gamma",
    3: "normal",
    4: "inv_gamma1",
    5: "uniform",
    6: "inv_gamma2",
    8: "weibull",
}
_SHIFT_BUGS = {
    "inv_gamma1": "Dynare 4.5 to 5 fit a shifted inverse gamma as if it had no shift",
    "inv_gamma2": "Dynare 4.5 to 5, and in another way 6 and later, misfit a shifted inv_gamma2",
    "weibull": "Dynare 4.5 to 6 leave the shift out of a Weibull's density and cut it there",
}


class Fields(NamedTuple):
    """What follows the shape. None is an empty field."""

    mean: float | None = None
    sd: float | None = None
    p3: float | None = None
    p4: float | None = None

    def cut_to(self, limits: Interval) -> "Fields":
        """For a normal, whose p3 and p4 are its limits."""
        low, high = (end if math.isfinite(end) else None for end in limits)
        return self._replace(p3=low, p4=high)


class SavedNumbers(NamedTuple):
    """p1 to p7 of a prior in a saved run."""

    mean: float
    sd: float
    p3: float
    p4: float
    mode: float
    first: float  # the two natural parameters
    second: float

    @property
    def shift(self) -> float:
        return self.p3 if math.isfinite(self.p3) else 0.0


class Fit(NamedTuple):
    """`limits` cut the law and are part of the prior. `sensitive` says how releases differ."""

    law: Family
    limits: Interval = WHOLE_LINE
    sensitive: str | None = None


def shape_of(law: Family) -> str:
    base, _ = split_shift(law)
    return next(shape for shape, family in FAMILIES.items() if isinstance(base, family))


def usual_spelling(law: Family) -> str:
    """The shape as people write it, without _pdf."""
    return shape_of(law).replace("inv_gamma1", "inv_gamma")


def fit(shape: str, fields: Fields, release: Release) -> Fit:
    """Raises ValueError, in words for the user, where the fields define no distribution."""
    mean, sd, p3, p4 = fields
    if shape == "uniform":
        return _fit_uniform(fields, release)
    if sd is None and shape == "inv_gamma1":
        sd = math.inf
    if mean is None or sd is None:
        raise ValueError(f"its {'mean' if mean is None else 'sd'} is empty")
    if shape == "normal":
        limits = (-math.inf if p3 is None else p3, math.inf if p4 is None else p4)
        if limits == WHOLE_LINE:
            return Fit(Normal(mean, sd))
        sensitive = "p3 and p4 cut a normal from Dynare 6 on, and are ignored before"
        return Fit(Normal(mean, sd), limits if release.normal_is_cut else WHOLE_LINE, sensitive)
    if shape == "beta":
        return Fit(Beta(mean, abs(sd), p3 or 0.0, 1.0 if p4 is None else p4))
    return _fit_shifted(shape, mean, abs(sd), p3 or 0.0, release)


def _fit_uniform(fields: Fields, release: Release) -> Fit:
    mean, sd, p3, p4 = fields
    if p3 is None or p4 is None:
        if mean is None or sd is None:
            raise ValueError("it needs a mean and an sd, or both ends as in uniform_pdf, , , 0, 1")
        return Fit(Uniform.from_moments(mean, sd))
    if mean is None and sd is None:
        return Fit(Uniform(p3, p4))
    if not release.uniform_ends_win:
        raise ValueError(
            "it has both ends and also a mean or an sd. Leave those two empty, "
            "or use --dynare 4.5, up to which the ends won"
        )
    return Fit(
        Uniform(p3, p4), sensitive="from Dynare 4.6 on, ends beside a mean or sd are refused"
    )


def _fit_shifted(shape: str, mean: float, sd: float, shift: float, release: Release) -> Fit:
    require_finite(mean=mean, p3=shift)
    if not mean > shift:
        raise ValueError(f"the mean {mean:g} must be above {shift:g}, where the support begins")
    above, sensitive = mean - shift, _SHIFT_BUGS.get(shape) if shift else None
    law: Family
    if shape == "gamma":
        law = Gamma(above, sd)
    elif shape == "weibull":
        law = Weibull.from_moments(above, sd)
        if release.weibull_bugs and shift:
            return Fit(law, (shift, math.inf) if shift > 0 else WHOLE_LINE, sensitive)
    else:
        family, how = _inverse_gamma_fit(shape, release)
        if shift and how == "half":
            law = family.from_moments(mean, sd * mean / above)
        else:
            law = family.from_moments(mean if how == "ignored" else above, sd)
    return Fit(shifted(law, shift), sensitive=sensitive)


def _inverse_gamma_fit(shape: str, release: Release) -> tuple[type[InverseGamma], str]:
    if shape == "inv_gamma1":
        return InverseGamma1, release.type1_shift
    return InverseGamma2, release.type2_shift


def from_natural(shape: str, numbers: SavedNumbers, release: Release) -> Fit:
    """From p1 to p7 of a saved run. Dynare's density uses p3, p4, p6 and p7 alone."""
    mean, sd, p3, p4, _, first, second = numbers

    def as_written(value: float, written: float) -> float:
        return written if math.isclose(value, written, rel_tol=1e-13) else value

    shift, limits = numbers.shift, WHOLE_LINE
    if shape == "beta":
        high = p4 if math.isfinite(p4) else 1.0
        share, width = first / (first + second), high - shift
        spread = width * math.sqrt(share * (1 - share) / (first + second + 1))
        return Fit(
            Beta(as_written(shift + width * share, mean), as_written(spread, sd), shift, high)
        )
    if shape == "gamma":
        law = Gamma(
            as_written(first * second, mean - shift), as_written(math.sqrt(first) * second, sd)
        )
        return Fit(shifted(law, shift))
    make: Callable[..., Family] = FAMILIES[shape]
    family = make(first, second)
    if shape == "normal" and release.normal_is_cut:
        limits = (-math.inf if math.isnan(p3) else p3, math.inf if math.isnan(p4) else p4)
    elif shape == "weibull" and release.weibull_bugs:
        limits = (shift, math.inf) if shift > 0 else WHOLE_LINE
    elif shape not in ("normal", "uniform"):
        family = shifted(family, shift)
    if limits != WHOLE_LINE:
        Truncated(family, *limits)
    return Fit(family, limits)


def fields_for(law: Family, release: Release) -> Fields:
    """The inverse of `fit`. Raises ValueError for a law that the release cannot state."""
    shape, (base, shift) = shape_of(law), split_shift(law)
    if isinstance(law, Uniform):
        return Fields(p3=law.low, p4=law.high)
    if isinstance(law, Beta) and law.support != (0, 1):
        return Fields(law.mean, law.sd, law.low, law.high)
    if f"{shape}_pdf" in release.lacks or (shape == "weibull" and shift and release.weibull_bugs):
        raise ValueError(f"{release.label} has no such Weibull prior")
    mean, sd = law.mean, law.sd
    if isinstance(base, InverseGamma):
        least = 2 if shape == "inv_gamma1" else 4
        if base.nu < least:
            raise ValueError(f"a mean and an sd give {least} degrees of freedom or more")
        _, how = _inverse_gamma_fit(shape, release)
        if shift and how != "right":
            mean = base.mean
            sd *= (mean - shift) / mean if how == "half" else 1
            if not mean > shift:
                raise ValueError(f"{release.label} misfits every inverse gamma with this shift")
    return Fields(mean, sd, shift or None)
