"""Each prior as an object, as YADA gets it."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from translator._base.diagnostics import counted, suggest
from translator._distributions.families import Normal, Uniform
from translator._distributions.law import (
    WHOLE_LINE,
    Array,
    Family,
    Interval,
    Law,
    Truncated,
    uncut,
)
from translator._dynare.releases import Release
from translator._dynare.shapes.shape import Fields
from translator._dynare.shapes.table import fields_for, shape_of
from translator._dynare.syntax.statements import Target
from translator._views import frames, notebook
from translator._views.summaries import Summary

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_NAMES_SHOWN = 8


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
        return uncut(self._law)

    @property
    def _moments(self) -> tuple[float, float]:
        if isinstance(self._law, Truncated):
            return self._law.moments
        return self._family.mean, self._family.sd

    @property
    def shape(self) -> str:
        """beta, gamma, normal, uniform, inv_gamma, inv_gamma2 or weibull."""
        return shape_of(self._family).usual_spelling

    @property
    def mean(self) -> float:
        """After any cut; infinite where it does not exist."""
        mean, _ = self._moments
        return mean

    @property
    def sd(self) -> float:
        """After any cut; infinite where it does not exist."""
        _, sd = self._moments
        return sd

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
        mass = _points(q)
        low, high = self.bounds
        cases = [mass == 0, mass == 1, (mass > 0) & (mass < 1)]
        return _plain(np.select(cases, [low, high, self._law.ppf(mass)], default=np.nan))

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: "int | np.random.Generator | np.random.RandomState | None" = None,
    ) -> Any:
        """Random draws; a single number without `size`. `random_state` is a seed or a generator."""
        generator: Any = random_state
        if random_state is None:
            generator = np.random  # the global one, as in scipy
        elif not isinstance(random_state, np.random.Generator | np.random.RandomState):
            generator = np.random.default_rng(random_state)
        return self.ppf(generator.random(size))

    def __repr__(self) -> str:
        low, high = self.bounds
        moments = f"mean {self.mean:.4g}, sd {self.sd:.4g}"
        return f"<Prior of {self.target}: {self.shape} on [{low:.4g}, {high:.4g}], {moments}>"

    def _frame_line(self) -> tuple[object, ...]:
        """In the order of the columns of `Priors.to_frame`."""
        family, fields = self._family, Fields()
        with suppress(ValueError):  # then Dynare cannot state it, and the cells stay empty
            fields = fields_for(family, Release())
        if isinstance(family, Uniform):
            fields = fields._replace(mean=family.mean, sd=family.sd)
        elif isinstance(family, Normal):
            fields = fields.cut_to(self._p3_p4)
        summaries = (self.mode, self.median, *self.interval(), self.mean, self.sd)
        return self.target, self.shape, *fields, self.start, *self._lb_ub, *summaries


def _points(x: ArrayLike) -> Array:
    return np.asarray(x, float)


def _plain(values: Any) -> Any:
    """Return a float for a single number, and otherwise the array itself."""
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
        return frames.of_priors([prior._frame_line() for prior in self.values()])

    def __repr__(self) -> str:
        names = list(self)
        shown = ", ".join(names[:_MOST_NAMES_SHOWN])
        if len(names) > _MOST_NAMES_SHOWN:
            shown += ", ..."
        return f"<{counted(len(names), 'prior')}: {shown}>"

    def _repr_html_(self) -> str:
        cells = [["target", "shape", "mean", "sd", "start", "from", "to"]]
        for prior in self.values():
            numbers = (prior.mean, prior.sd, prior.start, *prior.bounds)
            cells.append([prior.target, prior.shape, *(f"{number:.4g}" for number in numbers)])
        return notebook.as_html(counted(len(self), "prior"), cells, ())


def priors_of(summaries: Iterable[Summary]) -> Priors:
    """Build the priors from the summaries of rows.

    A row of a type whose density is not known here is left out; its warning says so.
    """
    return Priors(
        Prior(
            summary.target, summary.start, summary.law, _lb_ub=summary.bounds, _p3_p4=summary.limits
        )
        for summary in summaries
        if summary.law
    )
