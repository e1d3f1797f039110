"""One prior, as Dynare has it."""

from enum import Enum, auto
from typing import NamedTuple

from translator._base.diagnostics import Location
from translator._distributions.law import WHOLE_LINE, Family, Interval, Law, Truncated
from translator._dynare.releases import Release
from translator._dynare.shapes.shape import Shape
from translator._dynare.syntax.statements import Target

PRIOR_TRUNC = Release().prior_trunc  # so little is left out of each tail that it counts as nothing
RANGES = {"corr": (-1.0, 1.0), "skew": (-0.995, 0.995)}


class FillMethod(Enum):
    """Where --fill-starts has put a start that cannot be known."""

    AT_THE_MEAN = auto()
    INSIDE_THE_BOUNDS = auto()


class DynarePrior(NamedTuple):
    """One line of estimated_params, with all that the other blocks and options do to it."""

    target: Target
    shape: Shape
    family: Family
    limits: Interval  # these cut `family`, and belong to the prior
    start: float
    own_start: float | None  # the model's, also where a saved mode replaces it; None if unknown
    bounds: Interval  # these only confine Dynare's sampler
    where: Location
    text: str
    is_flat: bool  # the line has no prior of its own
    filling: FillMethod | None = None

    @property
    def law(self) -> Law:
        return self.family if self.limits == WHOLE_LINE else Truncated(self.family, *self.limits)
