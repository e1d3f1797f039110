"""The one table of Dynare's prior shapes, with the rules of each in every release."""

import math
from dataclasses import dataclass

from translator._distributions.families import Beta, Gamma, Normal, Uniform, Weibull
from translator._distributions.inverse_gamma import InverseGamma, InverseGamma1, InverseGamma2
from translator._distributions.law import (
    WHOLE_LINE,
    Family,
    require_finite,
    shifted,
    split_shift,
)
from translator._dynare.releases import Release, ShiftFit
from translator._dynare.shapes.shape import Fields, Fit, SavedNumbers, Shape


class _BetaShape(Shape):
    """The beta shape. p3 and p4 are the ends, to which the usual beta on (0, 1) is stretched."""

    def fit(self, fields: Fields, release: Release) -> Fit:
        mean, sd = fields.mean_and_sd()
        low = fields.p3 or 0.0
        high = 1.0 if fields.p4 is None else fields.p4
        return Fit(Beta(mean, abs(sd), low, high))

    def fit_saved(self, numbers: SavedNumbers, release: Release) -> Fit:
        a, b = numbers.first, numbers.second
        low = numbers.p3 if math.isfinite(numbers.p3) else 0.0
        high = numbers.p4 if math.isfinite(numbers.p4) else 1.0
        width = high - low
        share = a / (a + b)
        mean = _as_written(low + width * share, numbers.mean)
        sd = _as_written(width * math.sqrt(share * (1 - share) / (a + b + 1)), numbers.sd)
        return Fit(Beta(mean, sd, low, high))

    def fields_for(self, law: Family, release: Release) -> Fields:
        if law.support == (0, 1):
            return Fields(law.mean, law.sd)
        low, high = law.support
        return Fields(law.mean, law.sd, low, high)


class _GammaShape(Shape):
    """The gamma shape. p3 shifts the law, and the mean includes the shift."""

    def fit(self, fields: Fields, release: Release) -> Fit:
        mean, sd, shift = _moments_and_shift(fields)
        return Fit(shifted(Gamma(mean - shift, sd), shift))

    def fit_saved(self, numbers: SavedNumbers, release: Release) -> Fit:
        shape, scale = numbers.first, numbers.second
        mean = _as_written(shape * scale, numbers.mean - numbers.shift)
        sd = _as_written(math.sqrt(shape) * scale, numbers.sd)
        return Fit(shifted(Gamma(mean, sd), numbers.shift))

    def fields_for(self, law: Family, release: Release) -> Fields:
        _, shift = split_shift(law)
        return Fields(law.mean, law.sd, shift or None)


class _NormalShape(Shape):
    """The normal shape. p3 and p4 may cut the law. The mean and sd are those before the cut."""

    def fit(self, fields: Fields, release: Release) -> Fit:
        law = Normal(*fields.mean_and_sd())
        low = -math.inf if fields.p3 is None else fields.p3
        high = math.inf if fields.p4 is None else fields.p4
        if (low, high) == WHOLE_LINE:
            return Fit(law)
        limits = (low, high) if release.normal_is_cut else WHOLE_LINE
        warning = "p3 and p4 cut a normal from Dynare 6 on, and are ignored before"
        return Fit(law, limits, version_warning=warning)

    def fit_saved(self, numbers: SavedNumbers, release: Release) -> Fit:
        law = Normal(mean=numbers.first, sd=numbers.second)
        if not release.normal_is_cut:
            return Fit(law)
        low = -math.inf if math.isnan(numbers.p3) else numbers.p3
        high = math.inf if math.isnan(numbers.p4) else numbers.p4
        return Fit(law, (low, high))

    def fields_for(self, law: Family, release: Release) -> Fields:
        return Fields(law.mean, law.sd)


@dataclass(frozen=True, kw_only=True)
class _InverseGammaShape(Shape):
    """An inverse gamma shape. p3 shifts the law; several releases then get s and nu wrong."""

    family: type[InverseGamma]
    shift_bug: str
    least_nu: int  # below this nu, no mean and sd describe the distribution
    sd_if_empty: float | None = None

    def _shift_fit_in(self, release: Release) -> ShiftFit:
        return release.type1_shift if self.family is InverseGamma1 else release.type2_shift

    def fit(self, fields: Fields, release: Release) -> Fit:
        if fields.sd is None:
            fields = fields._replace(sd=self.sd_if_empty)
        mean, sd, shift = _moments_and_shift(fields)
        if not shift:
            return Fit(self.family.from_moments(mean, sd))
        match self._shift_fit_in(release):
            case "documented":
                base = self.family.from_moments(mean - shift, sd)
            case "ignored":
                base = self.family.from_moments(mean, sd)
            case "nu only":  # nu depends on sd/mean alone, which is here sd/(mean - shift)
                base = self.family.from_moments(mean, sd * mean / (mean - shift))
        return Fit(shifted(base, shift), version_warning=self.shift_bug)

    def fit_saved(self, numbers: SavedNumbers, release: Release) -> Fit:
        base = self.family(s=numbers.first, nu=numbers.second)
        return Fit(shifted(base, numbers.shift))

    def fields_for(self, law: Family, release: Release) -> Fields:
        base, shift = split_shift(law)
        if isinstance(base, InverseGamma) and base.nu < self.least_nu:
            raise ValueError(f"a mean and an sd give {self.least_nu} degrees of freedom or more")
        shift_fit = self._shift_fit_in(release)
        if not shift or shift_fit == "documented":
            return Fields(law.mean, law.sd, shift or None)

        # These are the numbers from which the release's bug makes the wanted law.
        mean, sd = base.mean, law.sd
        if not mean > shift:
            raise ValueError(f"{release.label} misfits every inverse gamma with this shift")
        if shift_fit == "nu only":
            sd *= (mean - shift) / mean
        return Fields(mean, sd, shift)


class _UniformShape(Shape):
    """The uniform shape, stated by its mean and sd or by both ends. Dynare ignores a lone end."""

    def fit(self, fields: Fields, release: Release) -> Fit:
        mean, sd, low, high = fields
        if low is None or high is None:
            if mean is None or sd is None:
                raise ValueError(
                    "it needs a mean and an sd, or both ends as in uniform_pdf, , , 0, 1"
                )
            return Fit(Uniform.from_moments(mean, sd))
        if mean is None and sd is None:
            return Fit(Uniform(low, high))
        if not release.uniform_ends_win:
            raise ValueError(
                "it has both ends and also a mean or an sd. Leave those two empty, "
                "or use --dynare 4.5, up to which the ends won"
            )
        version_warning = "from Dynare 4.6 on, ends beside a mean or sd are refused"
        return Fit(Uniform(low, high), version_warning=version_warning)

    def fit_saved(self, numbers: SavedNumbers, release: Release) -> Fit:
        return Fit(Uniform(low=numbers.first, high=numbers.second))

    def fields_for(self, law: Family, release: Release) -> Fields:
        low, high = law.support
        return Fields(p3=low, p4=high)


class _WeibullShape(Shape):
    """The Weibull shape. p3 shifts the law, except in the releases that have `_SHIFT_BUG`."""

    _SHIFT_BUG = "Dynare 4.5 to 6 leave the shift out of a Weibull's density and cut it there"

    def fit(self, fields: Fields, release: Release) -> Fit:
        mean, sd, shift = _moments_and_shift(fields)
        found = self._fit_with_shift(Weibull.from_moments(mean - shift, sd), shift, release)
        return found._replace(version_warning=self._SHIFT_BUG) if shift else found

    def fit_saved(self, numbers: SavedNumbers, release: Release) -> Fit:
        base = Weibull(shape=numbers.first, scale=numbers.second)
        return self._fit_with_shift(base, numbers.shift, release)

    def _fit_with_shift(self, base: Weibull, shift: float, release: Release) -> Fit:
        if not release.weibull_bugs:
            return Fit(shifted(base, shift))
        if shift > 0:
            return Fit(base, limits=(shift, math.inf))
        return Fit(base)  # a cut below 0 takes nothing from it

    def fields_for(self, law: Family, release: Release) -> Fields:
        _, shift = split_shift(law)
        if shift and release.weibull_bugs:
            raise ValueError(f"{release.label} has no such Weibull prior")
        return Fields(law.mean, law.sd, shift or None)


BETA = _BetaShape(
    name="beta", keywords=("beta_pdf",), code=1, family=Beta, spellings=("b",), uses_p4=True
)
GAMMA = _GammaShape(
    name="gamma",
    keywords=("gamma_pdf",),
    code=2,
    family=Gamma,
    spellings=("g", "gam", "gamm"),
    uses_p4=False,
)
NORMAL = _NormalShape(
    name="normal",
    keywords=("normal_pdf",),
    code=3,
    family=Normal,
    spellings=("n", "norm", "gaussian"),
    uses_p4=True,
)
INV_GAMMA_1 = _InverseGammaShape(
    name="inv_gamma1",
    keywords=("inv_gamma_pdf", "inv_gamma1_pdf"),
    code=4,
    family=InverseGamma1,
    spellings=(
        *("ig", "ig1", "invg", "invgam", "igamma", "invgamma1"),
        *("inversegamma", "inversegamma1", "invertedgamma"),
    ),
    uses_p4=False,
    shift_bug="Dynare 4.5 to 5 fit a shifted inverse gamma as if it had no shift",
    least_nu=2,
    sd_if_empty=math.inf,
)
INV_GAMMA_2 = _InverseGammaShape(
    name="inv_gamma2",
    keywords=("inv_gamma2_pdf",),
    code=6,
    family=InverseGamma2,
    spellings=("ig2", "invg2", "igamma2", "inversegamma2", "invertedgamma2"),
    uses_p4=False,
    shift_bug="Dynare 4.5 to 5, and in another way 6 and later, misfit a shifted inv_gamma2",
    least_nu=4,
)
UNIFORM = _UniformShape(
    name="uniform",
    keywords=("uniform_pdf",),
    code=5,
    family=Uniform,
    spellings=("u", "unif"),
    uses_p4=True,
)
WEIBULL = _WeibullShape(
    name="weibull",
    keywords=("weibull_pdf",),
    code=8,
    family=Weibull,
    spellings=("w", "weib"),
    uses_p4=False,
    since=(4, 5),
)

SHAPES: tuple[Shape, ...] = (BETA, GAMMA, NORMAL, INV_GAMMA_1, INV_GAMMA_2, UNIFORM, WEIBULL)
SHAPE_BY_KEYWORD = {keyword: shape for shape in SHAPES for keyword in shape.keywords}
SHAPE_BY_CODE: dict[float, Shape] = {shape.code: shape for shape in SHAPES}
_SHAPE_BY_FAMILY = {shape.family: shape for shape in SHAPES}


def shape_of(law: Family) -> Shape:
    """The shape that states this law, shifted or not."""
    base, _ = split_shift(law)
    return _SHAPE_BY_FAMILY[type(base)]


def fields_for(law: Family, release: Release) -> Fields:
    """The fields that state this law. Raises ValueError if the release cannot state it."""
    shape = shape_of(law)
    if release.is_before(shape.since):
        raise ValueError(f"{release.label} has no such {shape.family.__name__} prior")
    return shape.fields_for(law, release)


def _moments_and_shift(fields: Fields) -> tuple[float, float, float]:
    """The mean, the sd and p3, for a shape whose support begins at p3."""
    mean, sd = fields.mean_and_sd()
    shift = fields.p3 or 0.0
    require_finite(mean=mean, p3=shift)
    if not mean > shift:
        raise ValueError(f"the mean {mean:g} must be above {shift:g}, where the support begins")
    return mean, abs(sd), shift  # Dynare uses only the square of the sd


def _as_written(computed: float, written: float) -> float:
    """The number that the user typed, if the computed one differs from it only by rounding."""
    return written if math.isclose(computed, written, rel_tol=1e-13) else computed
