"""What every shape must say about itself. The shapes are in table.py."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

from translator._distributions.law import WHOLE_LINE, Family, Interval, Truncated
from translator._dynare.releases import Release, Version


class Fields(NamedTuple):
    """The numbers that follow the shape in a prior line. None is an empty field."""

    mean: float | None = None
    sd: float | None = None
    p3: float | None = None
    p4: float | None = None

    def mean_and_sd(self) -> tuple[float, float]:
        """Return the mean and the sd. Raises ValueError if either is empty."""
        if self.mean is None:
            raise ValueError("its mean is empty")
        if self.sd is None:
            raise ValueError("its sd is empty")
        return self.mean, self.sd

    def cut_to(self, limits: Interval) -> "Fields":
        """Return the fields of a normal with p3 and p4 set to `limits`; empty where infinite."""
        low, high = (end if math.isfinite(end) else None for end in limits)
        return self._replace(p3=low, p4=high)


class SavedNumbers(NamedTuple):
    """p1 to p7 of a prior in a saved run. Dynare's density uses only p3, p4, p6 and p7."""

    mean: float
    sd: float
    p3: float
    p4: float
    mode: float
    first: float  # the two natural parameters, such as a gamma's shape and scale
    second: float

    @property
    def shift(self) -> float:
        return self.p3 if math.isfinite(self.p3) else 0.0


class Fit(NamedTuple):
    """The law that a release of Dynare makes of a prior's numbers."""

    law: Family
    limits: Interval = WHOLE_LINE  # they cut the law, and are part of the prior
    version_warning: str | None = None  # how other releases differ on these numbers, if they do

    def checked(self) -> "Fit":
        """Return this fit. Raises ValueError if the limits leave nothing of the law."""
        if self.limits != WHOLE_LINE:
            Truncated(self.law, *self.limits)
        return self


@dataclass(frozen=True, kw_only=True)
class Shape(ABC):
    """One kind of prior that Dynare has, such as beta_pdf."""

    name: str  # as the workbook records it
    keywords: tuple[str, ...]  # in a model; the usual one first
    code: int  # in a saved run
    family: type[Family]
    spellings: tuple[str, ...]  # others that papers use, in lower case and without punctuation
    uses_p4: bool
    since: Version = (0, 0)  # the first release that has it

    @property
    def usual_spelling(self) -> str:
        """The shape's name as people write it: its usual keyword without _pdf."""
        return self.keywords[0].removesuffix("_pdf")

    @abstractmethod
    def fit(self, fields: Fields, release: Release) -> Fit:
        """The law of a prior line. Raises ValueError, in words for the user, if there is none."""

    @abstractmethod
    def fit_saved(self, numbers: SavedNumbers, release: Release) -> Fit:
        """The law of a prior in a saved run. Raises ValueError if there is none."""

    @abstractmethod
    def fields_for(self, law: Family, release: Release) -> Fields:
        """The inverse of `fit`. Raises ValueError if the release cannot state this law."""
