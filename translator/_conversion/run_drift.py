"""How a model, as it is read here, differs from what the user's own Dynare made of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from translator._base.diagnostics import Location, Report, listing
from translator._conversion.drift import distinct
from translator._conversion.forward import Conversion
from translator._distributions.inverse_gamma import InverseGamma
from translator._distributions.law import split_shift
from translator._dynare.interpreter.estimation_options import RESTRICTION_BLOCKS
from translator._dynare.priors.prior import Prior
from translator._dynare.priors.saved_calibration import last_values_by_key
from translator._dynare.priors.saved_run import SavedRun
from translator._dynare.shapes.table import shape_of
from translator._dynare.syntax.statements import Target

# For an inverse gamma with more degrees of freedom, Dynare's solver keeps about three digits.
_TIGHT_NU, _TIGHT_RTOL = 5_000, 2e-3
# The numbers that are points on a prior's axis. One that should be 0 may come out as 1e-17, so
# their tolerance is also a share of the prior's width.
_POINTS = ("mean", "low", "high", "shift", "p3", "p4", "lb", "ub")


class _Difference(NamedTuple):
    code: str
    what: str
    in_model: str
    in_run: str


@dataclass
class RunComparison:
    """Compares both ways: what only the run has is a difference too."""

    conversion: Conversion
    run: SavedRun
    rtol: float
    report: Report
    _unconfirmed: list[str] = field(default_factory=list)

    def compare(self) -> list[str]:
        """Differences go to the report. Returns notes on what the run cannot confirm."""
        expected = self.conversion.expected_run
        ours = {item.prior.target.key: item.prior for item in self.conversion.items if item.prior}
        saved_priors = self.run.priors(self.conversion.options.flat_priors)
        theirs = {prior.target.key: prior for prior in saved_priors}
        self._compare_which_are_estimated(ours, theirs)
        for key in ours:
            if key in theirs:
                self._compare_prior(ours[key], theirs[key])
        if expected.later_priors is None:
            self.run.warn_of_lost_starts()
        elif not self.run.has_starts_and_bounds:
            self._unconfirmed.append("the starts and bounds")
        self._compare_further_priors()
        self._compare_calibration(estimated={*ours, *theirs})

        unconfirmed = [*self._unconfirmed, *expected.changed_later]
        if not unconfirmed:
            return []
        return [
            f"{self._file} cannot confirm {listing(unconfirmed)}: a run holds only the last state "
            "of a model, and only what is known here can be compared."
        ]

    @property
    def _file(self) -> str:
        return self.run.where.file

    @property
    def _block(self) -> Location:
        """The place for a difference that has no line of its own."""
        return self.conversion.items[0].where

    def _add(self, code: str, where: Location, message: str, target: Target | None = None) -> None:
        remedy = "If the model has not changed since the run, convert the run itself."
        if self.run.version and not self.conversion.options.dynare:
            remedy += f" Or try --dynare {self.run.version}, the release that made it."
        self.report.add(code, where, message, remedy, str(target) if target else None)

    def _compare_which_are_estimated(
        self, ours: dict[str, Prior], theirs: dict[str, Prior]
    ) -> None:
        later = self.conversion.expected_run.later_priors
        for key, prior in (ours | theirs).items():
            if key in ours and key in theirs:
                continue
            if later is not None and (key in later) == (key in theirs):
                self._unconfirmed.append(f"whether {key} is estimated")
            elif key in ours:
                message = f"{prior.target} is estimated, but was not in {self._file}"
                self._add("missing-row", prior.where, message, prior.target)
            else:
                message = f"{prior.target} was estimated in {self._file}, but is not in the model"
                self._add("extra-row", self._block, message, prior.target)

    def _compare_prior(self, ours: Prior, theirs: Prior) -> None:
        target = ours.target
        if ours.own_start is None:  # an option has supplied a start that the model does not give
            self._unconfirmed.append(f"the start of {target}")
        differences = list(self._differences(ours, theirs))
        later = (self.conversion.expected_run.later_priors or {}).get(target.key)
        if differences and later and not any(self._differences(later, theirs)):
            self._unconfirmed.append(f"the prior of {target}")
            return
        for found in differences:
            message = (
                f"the {found.what} of {target} is {found.in_model}, "
                f"but was {found.in_run} in {self._file}"
            )
            self._add(found.code, ours.where, message, target)

    def _differences(self, ours: Prior, theirs: Prior) -> Iterator[_Difference]:
        return _differences(ours, theirs, self.rtol, self._has_starts_and_bounds)

    @cached_property
    def _has_starts_and_bounds(self) -> bool:
        return self.run.has_starts_and_bounds

    def _compare_further_priors(self) -> None:
        for name, is_on in self.conversion.expected_run.further_priors.items():
            if is_on != (name in self.run.further_priors):
                has, lacks = ("the model", self._file) if is_on else (self._file, "the model")
                what = f"the option {name}"
                if name == RESTRICTION_BLOCKS:
                    what = f"an irf_calibration or moment_calibration ({name})"
                message = f"{has} has {what}, which bears on the prior, but {lacks} lacks it"
                self._add("changed-prior", self._block, message)

    def _compare_calibration(self, estimated: set[str]) -> None:
        """A run holds only the last values, so these differences are warnings."""
        if not self.conversion.options.calibrated:
            self._unconfirmed.append("the calibration under --no-calibrated")
            return
        expected, saved = self.conversion.expected_run, last_values_by_key(self.run, estimated)
        for key, value in expected.last_values.items():
            if value is None and key not in expected.changed_later:
                self._unconfirmed.append(key)

        places = {each.target.key: each.where for each in self.conversion.calibrations}
        for other in expected.other_values(saved, estimated, self.rtol):
            ours, theirs = distinct(other.in_model, other.in_run)
            ours, theirs = ours.replace("nan", "not set"), theirs.replace("nan", "not set")
            self.report.add(
                "end-of-run",
                places.get(other.key, self._block),
                f"{other.key} is {ours} in the model, but was {theirs} at the end of {self._file}",
                "That is a difference, unless code that is not followed here sets it.",
                other.key,
            )


def _numbers(prior: Prior, with_bounds: bool) -> dict[str, float]:
    """All that defines a prior of its shape, by the names that a message shows."""
    base, shift = split_shift(prior.family)
    numbers = {"s": base.s, "nu": base.nu} if isinstance(base, InverseGamma) else dict(vars(base))
    numbers["shift"] = shift
    numbers["p3"], numbers["p4"] = prior.limits
    if with_bounds:
        numbers["lb"], numbers["ub"] = prior.bounds
    return numbers


def _differences(
    ours: Prior, theirs: Prior, rtol: float, has_starts_and_bounds: bool
) -> Iterator[_Difference]:
    our_shape, their_shape = shape_of(ours.family), shape_of(theirs.family)
    if our_shape != their_shape:
        yield _Difference("changed-prior", "shape", our_shape.name, their_shape.name)
        return

    in_model = _numbers(ours, has_starts_and_bounds)
    in_run = _numbers(theirs, has_starts_and_bounds)
    solver_rtol = max(rtol, _TIGHT_RTOL) if in_model.get("nu", 0) > _TIGHT_NU else rtol
    lower_quartile, upper_quartile = ours.family.interval(0.5)
    width = upper_quartile - lower_quartile
    for name, value in in_model.items():
        relative = solver_rtol if name in ("s", "nu") else rtol
        absolute = solver_rtol * width if name in _POINTS else 0.0
        if not math.isclose(value, in_run[name], rel_tol=relative, abs_tol=absolute):
            yield _Difference("changed-prior", name, *distinct(value, in_run[name]))

    # --start-from moves the rows, and not the start that Dynare had.
    start = ours.own_start
    if start is None or not has_starts_and_bounds:
        return
    if not math.isclose(start, theirs.start, rel_tol=rtol, abs_tol=rtol * width):
        yield _Difference("changed-start", "initial value", *distinct(start, theirs.start))
