"""How a model, as it is read here, differs from what the user's own Dynare made of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from translator._base.diagnostics import Location, Report, listing
from translator._conversion.difference import Difference, distinct
from translator._conversion.forward import Conversion
from translator._distributions.inverse_gamma import InverseGamma
from translator._distributions.law import split_shift
from translator._dynare.interpreter.estimation_options import RESTRICTION_BLOCKS
from translator._dynare.priors.prior import DynarePrior
from translator._dynare.priors.saved_calibration import last_values_by_key
from translator._dynare.priors.saved_run import SavedRun
from translator._dynare.shapes.table import shape_of
from translator._dynare.syntax.statements import Target

# For an inverse gamma with more degrees of freedom, Dynare's solver keeps about three digits.
_TIGHT_NU, _TIGHT_RTOL = 5_000, 2e-3
# The numbers that are points on a prior's axis. One that should be 0 may come out as 1e-17, so
# their tolerance is also a share of the prior's width.
_POINTS = ("mean", "low", "high", "shift", "p3", "p4", "lb", "ub")


@dataclass
class RunComparison:
    """Reports how a model differs from a saved run. What only the run has counts too."""

    conversion: Conversion
    run: SavedRun
    rtol: float
    report: Report
    _unconfirmed: list[str] = field(default_factory=list)

    def compare(self) -> list[str]:
        """Add the differences to the report, and return notes on what the run cannot confirm."""
        expected = self.conversion.expected_run
        in_model = {
            item.prior.target.key: item.prior for item in self.conversion.items if item.prior
        }
        saved_priors = self.run.priors(self.conversion.options.flat_priors)
        in_run = {prior.target.key: prior for prior in saved_priors}
        self._compare_estimated_targets(in_model, in_run)
        for key in in_model:
            if key in in_run:
                self._compare_prior(in_model[key], in_run[key])
        if expected.later_priors is None:
            self.run.warn_of_lost_starts()
        elif not self.run.has_starts_and_bounds:
            self._unconfirmed.append("the starts and bounds")
        self._compare_further_priors()
        self._compare_calibration(estimated={*in_model, *in_run})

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

    def _compare_estimated_targets(
        self, in_model: dict[str, DynarePrior], in_run: dict[str, DynarePrior]
    ) -> None:
        later = self.conversion.expected_run.later_priors
        for key, prior in (in_model | in_run).items():
            if key in in_model and key in in_run:
                continue
            # The run holds the priors at the end of the file, which a later block may have changed.
            is_changed_later = later is not None and (key in later) == (key in in_run)
            if is_changed_later:
                self._unconfirmed.append(f"whether {key} is estimated")
            elif key in in_model:
                message = f"{prior.target} is estimated, but was not in {self._file}"
                self._add("missing-row", prior.where, message, prior.target)
            else:
                message = f"{prior.target} was estimated in {self._file}, but is not in the model"
                self._add("extra-row", self._block, message, prior.target)

    def _compare_prior(self, in_model: DynarePrior, in_run: DynarePrior) -> None:
        target = in_model.target
        if in_model.own_start is None:  # an option has supplied the start that the model lacks
            self._unconfirmed.append(f"the start of {target}")
        differences = self._differences(in_model, in_run)
        if not differences:
            return
        later_priors = self.conversion.expected_run.later_priors or {}
        later = later_priors.get(target.key)
        if later and not self._differences(later, in_run):
            self._unconfirmed.append(f"the prior of {target}")
            return
        for difference in differences:
            message = difference.change_message(str(target), self._file)
            self._add(difference.code, in_model.where, message, target)

    def _differences(self, in_model: DynarePrior, in_run: DynarePrior) -> list[Difference]:
        return list(_differences(in_model, in_run, self.rtol, self._has_starts_and_bounds))

    @cached_property
    def _has_starts_and_bounds(self) -> bool:
        return self.run.has_starts_and_bounds

    def _compare_further_priors(self) -> None:
        for name, is_on in self.conversion.expected_run.further_priors.items():
            if is_on == (name in self.run.further_priors):
                continue
            what = f"the option {name}"
            if name == RESTRICTION_BLOCKS:
                what = f"an irf_calibration or moment_calibration ({name})"
            if is_on:
                has, lacks = "the model", self._file
            else:
                has, lacks = self._file, "the model"
            message = f"{has} has {what}, which bears on the prior, but {lacks} lacks it"
            self._add("changed-prior", self._block, message)

    def _compare_calibration(self, estimated: set[str]) -> None:
        """Compare the calibrations. Differences are warnings: a run holds only the last values."""
        if not self.conversion.options.calibrated:
            self._unconfirmed.append("the calibration under --no-calibrated")
            return
        expected = self.conversion.expected_run
        saved = last_values_by_key(self.run, estimated)
        for key, value in expected.last_values.items():
            if value is None and key not in expected.changed_later:
                self._unconfirmed.append(key)

        lines = {
            calibration.target.key: calibration.where
            for calibration in self.conversion.calibrations
        }
        for other in expected.other_values(saved, estimated, self.rtol):
            in_model, in_run = distinct(other.in_model, other.in_run)
            # Dynare keeps NaN for a parameter that has no value.
            in_model, in_run = in_model.replace("nan", "not set"), in_run.replace("nan", "not set")
            self.report.add(
                "end-of-run",
                lines.get(other.key, self._block),
                f"{other.key} is {in_model} in the model, "
                f"but was {in_run} at the end of {self._file}",
                "That is a difference, unless code that is not followed here sets it.",
                other.key,
            )


def _numbers(prior: DynarePrior, with_bounds: bool) -> dict[str, float]:
    """All that defines a prior of its shape, by the names that a message shows."""
    base, shift = split_shift(prior.family)
    numbers: dict[str, float] = dict(vars(base))
    if isinstance(base, InverseGamma):
        numbers = {"s": base.s, "nu": base.nu}
    numbers["shift"] = shift
    numbers["p3"], numbers["p4"] = prior.limits
    if with_bounds:
        numbers["lb"], numbers["ub"] = prior.bounds
    return numbers


def _differences(
    in_model: DynarePrior, in_run: DynarePrior, rtol: float, has_starts_and_bounds: bool
) -> Iterator[Difference]:
    model_shape, run_shape = shape_of(in_model.family), shape_of(in_run.family)
    if model_shape != run_shape:
        yield Difference("changed-prior", "shape", model_shape.name, run_shape.name)
        return

    model_numbers = _numbers(in_model, has_starts_and_bounds)
    run_numbers = _numbers(in_run, has_starts_and_bounds)
    solver_rtol = rtol
    if model_numbers.get("nu", 0) > _TIGHT_NU:
        solver_rtol = max(rtol, _TIGHT_RTOL)
    lower_quartile, upper_quartile = in_model.family.interval(0.5)
    width = upper_quartile - lower_quartile
    for name, value in model_numbers.items():
        relative = solver_rtol if name in ("s", "nu") else rtol
        absolute = solver_rtol * width if name in _POINTS else 0.0
        if not math.isclose(value, run_numbers[name], rel_tol=relative, abs_tol=absolute):
            yield Difference("changed-prior", name, *distinct(value, run_numbers[name]))

    # --start-from moves the rows, and not the start that Dynare had.
    start = in_model.own_start
    if start is None or not has_starts_and_bounds:
        return
    if not math.isclose(start, in_run.start, rel_tol=rtol, abs_tol=rtol * width):
        yield Difference.of_field("initial_value", *distinct(start, in_run.start))
