"""Each prior as an object, as YADA gets it."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from translator._base.diagnostics import counted, suggest
from translator._conversion.backward import parameter_law
from translator._conversion.forward import Item
from translator._conversion.naming import guess_target
from translator._distributions.families import Normal, Uniform
from translator._distributions.law import (
    WHOLE_LINE,
    Array,
    Family,
    Interval,
    Law,
    Truncated,
    overlap,
)
from translator._dynare.priors.shapes import Fields, fields_for, usual_spelling
from translator._dynare.releases import Release
from translator._dynare.syntax.statements import Target
from translator._views import frames, notebook
from translator._yada.parameters import format as fmt
from translator._yada.parameters.source import RowSource

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Prior:
    """The prior of a parameter itself, as YADA gets it, also behind a helper.

    `start` is the initial value. The functions are scipy's, and take a number or an array.

    Example:
        >>> habit = translate("fixtures/small_nk.mod").priors["habit"]
        >>> habit.shape, habit.mean, round(habit.cdf(0.5), 3)
        ('beta', 0.7, 0.032)
    """

    target: str
    start: float
    _law: Law
    _lb_ub: Interval = field(default=WHOLE_LINE, compare=False)  # whether enforced or not
    _p3_p4: Interval = field(default=WHOLE_LINE, compare=False)  # a normal's own limits

    @property
    def _family(self) -> Family:
        family = self._law.base if isinstance(self._law, Truncated) else self._law
        assert isinstance(family, Family)
        return family

    @property
    def shape(self) -> str:
        """beta, gamma, normal, uniform, inv_gamma, inv_gamma2 or weibull."""
        return usual_spelling(self._family)

    @property
    def mean(self) -> float:
        """After any cut; infinite where it does not exist."""
        return self._law.moments[0] if isinstance(self._law, Truncated) else self._family.mean

    @property
    def sd(self) -> float:
        """After any cut; infinite where it does not exist."""
        return self._law.moments[1] if isinstance(self._law, Truncated) else self._family.sd

    @property
    def mode(self) -> float | None:
        """None where no single point has the highest density."""
        return self._law.mode

    @property
    def median(self) -> float:
        """The point with half the mass on each side."""
        return self._law.median

    @property
    def bounds(self) -> Interval:
        """The ends of the support. The model's lb and ub count only where they are enforced."""
        return self._law.support

    def interval(self, mass: float = 0.9) -> Interval:
        """The interval that holds `mass` and leaves equal tails."""
        if not 0 <= mass <= 1:
            raise ValueError(f"the mass must lie between 0 and 1, not {mass!r}")
        return self._law.interval(mass)

    def logpdf(self, x: ArrayLike) -> Any:
        """The log of the normalised density."""
        return self._law.logpdf(_points(x))

    def pdf(self, x: ArrayLike) -> Any:
        """The density."""
        return _plain(np.exp(self.logpdf(x)))

    def cdf(self, x: ArrayLike) -> Any:
        """The mass below x."""
        return _plain(np.clip(self._law.cdf(_points(x)), 0, 1))

    def ppf(self, q: ArrayLike) -> Any:
        """The point with the mass q below it; NaN for a q outside [0, 1]."""
        mass, (low, high) = _points(q), self.bounds
        inside = np.where((mass > 0) & (mass < 1), self._law.ppf(mass), np.nan)
        return _plain(np.where(mass == 0, low, np.where(mass == 1, high, inside)))

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: "int | np.random.Generator | np.random.RandomState | None" = None,
    ) -> Any:
        """Random draws; a single number without `size`. `random_state` is a seed or a generator."""
        is_generator = isinstance(random_state, np.random.Generator | np.random.RandomState)
        source: Any = random_state if is_generator else np.random.default_rng(random_state)
        return self.ppf((np.random if random_state is None else source).random(size))

    def __repr__(self) -> str:
        low, high = self.bounds
        moments = f"mean {self.mean:.4g}, sd {self.sd:.4g}"
        return f"<Prior of {self.target}: {self.shape} on [{low:.4g}, {high:.4g}], {moments}>"

    def _record(self) -> tuple[object, ...]:
        family, fields = self._family, Fields()
        with suppress(ValueError):  # then Dynare cannot state it, and the cells stay empty
            fields = fields_for(family, Release())
        if isinstance(family, Uniform):
            fields = fields._replace(mean=family.mean, sd=family.sd)
        elif isinstance(family, Normal):
            low, high = (end if math.isfinite(end) else None for end in self._p3_p4)
            fields = fields._replace(p3=low, p4=high)
        summaries = (self.mode, self.median, *self.interval(), self.mean, self.sd)
        return self.target, self.shape, *fields, self.start, *self._lb_ub, *summaries


def _points(x: ArrayLike) -> Array:
    return np.asarray(x, float)


def _plain(values: Any) -> Any:
    return values if np.ndim(values) else float(values)


class Priors(Mapping[str, Prior]):
    """The priors in their order, by target: "rho", "stderr e" or "corr e, u".

    Example:
        >>> priors = translate("fixtures/small_nk.mod").priors
        >>> len(priors), priors["stderr e_d"].sd
        (9, inf)
    """

    def __init__(self, priors: Iterable[Prior]) -> None:
        self._by_key = {Target.from_text(prior.target).key: prior for prior in priors}

    def __getitem__(self, target: str) -> Prior:
        key = Target.from_text(str(target)).key
        if key not in self._by_key:
            raise KeyError(f"{target} has no prior. {suggest(key, self._by_key, '')}".strip())
        return self._by_key[key]

    def __iter__(self) -> Iterator[str]:
        return (prior.target for prior in self._by_key.values())

    def __len__(self) -> int:
        return len(self._by_key)

    def to_frame(self) -> "DataFrame":
        """One line a prior, which `translate_frame` takes back.

        `target`, `shape`, `mean`, `sd`, `p3`, `p4`, `start`, `lb` and `ub` are in Dynare's terms.
        `mode`, `median`, `interval_low`, `interval_high` (90%), `prior_mean` and `prior_sd`
        describe what YADA gets, after any cut.
        """
        return frames.of_priors([prior._record() for prior in self.values()])

    def __repr__(self) -> str:
        names = list(self)
        shown = ", ".join(names[:8]) + (", ..." if names[8:] else "")
        return f"<{counted(len(names), 'prior')}: {shown}>"

    def _repr_html_(self) -> str:
        numbers = ((p.mean, p.sd, p.start, *p.bounds) for p in self.values())
        rows = (
            [prior.target, prior.shape, *(f"{each:.4g}" for each in line)]
            for prior, line in zip(self.values(), numbers, strict=True)
        )
        header = ["target", "shape", "mean", "sd", "start", "from", "to"]
        return notebook.as_html(counted(len(self), "prior"), [header, *rows], ())


def priors_of_items(items: Iterable[Item]) -> Priors:
    return Priors(
        Prior(
            str(item.prior.target), item.prior.start, item.law, item.prior.bounds, item.prior.limits
        )
        for item in items
        if item.prior and item.law
    )


def priors_of_rows(source: RowSource) -> Priors:
    """A row of a type whose density is not known here is left out; its warning says so."""
    priors = []
    for name, row in source.rows.items():
        if row.prior_type not in fmt.DEFAULT_BOUNDS:
            continue
        link, recorded, target = (
            source.links.get(name),
            source.bounds.get(name, WHOLE_LINE),
            row.target,
        )
        try:
            law, start = parameter_law(row, link)
        except ValueError:  # the helper has been given a prior of another family
            (law, start), link, target, recorded = parameter_law(row, None), None, name, WHOLE_LINE
        with suppress(ValueError):
            target = target or str(guess_target(link.name if link else name, source.lines))
        cut = (law.low, law.high) if isinstance(law, Truncated) else WHOLE_LINE
        priors.append(Prior(target or name, start, law, overlap(cut, recorded), cut))
    return Priors(priors)
