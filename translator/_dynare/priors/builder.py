"""From an evaluated line to a prior: its law, its start and the bounds of Dynare's sampler."""

import math
from dataclasses import replace

from translator._base.diagnostics import Location, Report, diagnose
from translator._base.options import Options
from translator._distributions.families import Uniform
from translator._distributions.inverse_gamma import InverseGamma1
from translator._distributions.law import (
    WHOLE_LINE,
    Family,
    Interval,
    overlap,
    split_shift,
)
from translator._dynare.expressions.trees import Name
from translator._dynare.interpreter import estimation_options
from translator._dynare.interpreter.forgetting import SAVED_RUN_REMEDY
from translator._dynare.interpreter.memory import Known, Unknown
from translator._dynare.interpreter.prior_table import Entry
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.priors.prior import RANGES, DynarePrior
from translator._dynare.priors.sampler_limits import WEIBULL_BUG, sampler_limits
from translator._dynare.priors.starts import SavedStart, check_start, fill_start
from translator._dynare.releases import Release
from translator._dynare.shapes.shape import Fields, Fit, Shape
from translator._dynare.shapes.table import UNIFORM
from translator._dynare.syntax.scanner import uncommented

_FIELD_NAMES = {"init": "initial value", "lb": "lower bound", "ub": "upper bound"}


class PriorBuilder:
    """Builds one prior. Each fault goes to the report, and then there is no prior."""

    def __init__(self, entry: Entry, snapshot: Snapshot, release: Release, report: Report) -> None:
        self._entry, self._snapshot, self._release, self._report = entry, snapshot, release, report
        self._target = entry.line.target
        self._where = entry.line.span.at()
        self._unknown_fields = 0

    def build(self, options: Options, saved: SavedStart | None = None) -> DynarePrior | None:
        """Return the prior, or None if it has a fault.

        `saved` replaces the line's own start, which then need not be known.
        """
        line = self._entry.line
        written_bounds = self._written_bounds()
        if line.shape:
            found = self._fit(line.shape)
        else:
            found = self._fit_flat_prior(written_bounds, options.flat_priors)
        if found is None:
            if not (saved or options.fill_starts):
                self._field("init")  # so that one run reports every fault
            return None
        bounds = overlap(written_bounds, self._sampler_limits(found.law))

        has_another_start = saved or (options.fill_starts and self._start_is_unknown)
        if has_another_start:  # then an unknown start of its own is no fault
            own_start = self._own_start_if_known(found.law)
        else:
            own_start = self._own_start(found.law)
        start = saved.value if saved else own_start
        filling = None
        if start is None and options.fill_starts:
            allowed = overlap(bounds, found.limits)
            start, filling = fill_start(found.law, self._stated_mean(found.law), allowed)
        if start is None or self._unknown_fields:
            return None
        prior = DynarePrior(
            target=self._target,
            shape=line.shape or UNIFORM,
            family=found.law,
            limits=found.limits,
            start=start,
            own_start=own_start,
            bounds=bounds,
            where=self._where,
            text=" ".join(uncommented(line.span.text).split()),
            is_flat=not line.shape,
            filling=filling,
        )
        mode_file = saved.file if saved else None
        if not self._check_start(prior, mode_file):
            return None
        return prior

    def _written_bounds(self) -> Interval:
        low, high = self._field("lb"), self._field("ub")
        bounds = (-math.inf if low is None else low, math.inf if high is None else high)
        command = self._snapshot.command
        if self._target.kind == "stderr" and command and command.keyword == "method_of_moments":
            return overlap(bounds, (0.0, math.inf))  # an `estimation` takes a negative size too
        return overlap(bounds, RANGES.get(self._target.kind, WHOLE_LINE))

    def _check_start(self, prior: DynarePrior, from_file: str | None) -> bool:
        tail = self._snapshot.number(estimation_options.PRIOR_TRUNC)
        if tail is None:
            tail = self._release.prior_trunc
        hint = ""
        if prior.shape == UNIFORM and "mean" in self._entry.values:
            hint = " The two numbers after uniform_pdf are a mean and an sd, not its ends."
        where = self._entry.origin("init").span.at() if self._entry.origins else self._where
        return check_start(prior, tail, where, self._report, from_file, hint)

    def _diagnose(
        self, code: str, message: str, remedy: str, where: Location | None = None
    ) -> None:
        self._report.add(code, where or self._where, message, remedy, str(self._target))

    def _field(self, name: str) -> float | None:
        value = self._entry.values.get(name)
        if value is None:
            return None
        line, role = self._entry.origin(name), _FIELD_NAMES.get(name, name)
        if isinstance(value, Unknown):
            self._report_unknown_field(
                value, role, line.span.at(value.offset), is_start=name == "init"
            )
            return None
        if not math.isnan(value.number):
            return value.number
        node = line.fields[name]
        if not (isinstance(node, Name) and node.name.lower() == "nan"):
            self._diagnose(
                "odd-field",
                f"the {role} of {self._target} is NaN, which Dynare takes for an empty field",
                "Give the parameters in it their values above the block.",
                line.span.at(),
            )
        return None

    def _report_unknown_field(
        self, value: Unknown, role: str, where: Location, is_start: bool
    ) -> None:
        self._unknown_fields += 1
        subject = f"the {role} of {self._target}"
        message, remedy = value.describe(subject), "Write the number in its place."
        if value.needed:
            message = f"{subject} needs {value.needed}, but {value.describe(value.needed)}"
            setting = f"{value.needed}=VALUE"
            quoted = f'"{setting}"' if " " in setting else setting
            remedy = f"Give its value with --set {quoted}."
        elif value.culprit:
            remedy = "Write the number, or a name whose value you give with --set NAME=VALUE."
        cause = value.cause
        if is_start:  # it has a remedy of its own, and so is told apart from other fields
            remedy += " Or use --fill-starts, which starts at the prior's mean."
            cause = f"start: {cause}"
        remedy += f" {SAVED_RUN_REMEDY}"
        error = diagnose("unknown-value", where, message, remedy, str(self._target))
        self._report.keep(replace(error, cause=cause))

    def _fit(self, shape: Shape) -> Fit | None:
        """Fit the line's law. This is tried even after an unknown bound, to report more faults."""
        unknown_before = self._unknown_fields
        fields = Fields(
            mean=self._field("mean"),
            sd=self._field("sd"),
            p3=self._field("p3"),
            p4=self._field("p4") if shape.uses_p4 else None,
        )
        if self._unknown_fields > unknown_before:
            return None
        try:
            found = shape.fit(fields, self._release).checked()
        except ValueError as problem:
            message = f"the {shape.name} prior of {self._target} is impossible: {problem}"
            remedy = "After the shape come the mean, the standard deviation, p3 and p4."
            self._diagnose("impossible-prior", message, remedy)
            return None
        if found.version_warning:
            what = f"{self._target}: {found.version_warning}"
            self._release.warn(self._report, self._where, what, str(self._target))
        if self._release.solver_is_capped:
            self._warn_if_capped(split_shift(found.law)[0])
        if (fields.sd or 0) < 0 and shape != UNIFORM:
            message = f"the sd of {self._target} is negative; like Dynare, we drop the sign"
            self._diagnose("odd-field", message, "Check the number.")
        return found

    def _warn_if_capped(self, law: Family) -> None:
        if isinstance(law, InverseGamma1):
            cap = 2 * math.sqrt(2 * (2 + (law.mean / law.sd) ** 2))
            if law.nu > cap:
                self._diagnose(
                    "dynare-bug",
                    f"{self._target}: up to 4.2.2 Dynare's solver stops near nu = {cap:.5g}, so "
                    f"its prior was wider than stated; the right nu = {law.nu:.5g} is used",
                    "To repeat that run, convert its _results.mat file.",
                )

    def _fit_flat_prior(self, bounds: Interval, allowed: bool) -> Fit | None:
        if self._unknown_fields:
            return None
        if not allowed or not 0 < bounds[1] - bounds[0] < math.inf:
            remedy = (
                "Add a shape with its mean and sd, or give finite bounds and use --flat-priors."
            )
            self._diagnose("missing-prior", f"{self._target} has no prior", remedy)
            return None
        self._diagnose(
            "flat-prior",
            f"{self._target} has no prior in Dynare, and gets a uniform one on "
            f"[{bounds[0]:g}, {bounds[1]:g}] (--flat-priors)",
            "The posterior mode is then the maximum of the likelihood within the bounds.",
        )
        return Fit(Uniform(*bounds))

    @property
    def _start_is_unknown(self) -> bool:
        written = self._entry.values.get("init")
        calibrated = self._snapshot.starts.get(self._target.key)
        return isinstance(written, Unknown) or isinstance(calibrated, Unknown)

    def _own_start_if_known(self, law: Family) -> float | None:
        """Return the start that the model gives, or None if it is unknown. Nothing is reported."""
        quiet = PriorBuilder(self._entry, self._snapshot, self._release, Report())
        return quiet._own_start(law)

    def _own_start(self, law: Family) -> float | None:
        """Return the value at which Dynare starts. If unknown, report an error and return None."""
        key = self._target.key
        if calibrated := self._snapshot.starts.get(key):
            if isinstance(calibrated, Known):
                return calibrated.number
            unknown = Unknown(calibrated.reason, calibrated.culprit, needed=key)
            self._report_unknown_field(
                unknown, "initial value (use_calibration)", self._where, is_start=True
            )
            return None
        written = self._field("init")
        if isinstance(self._entry.values.get("init"), Unknown):
            return None
        if self._snapshot.number(estimation_options.START_AT_MODE):  # even over a written start
            return law.mean if law.mode is None else law.mode
        return self._stated_mean(law) if written is None else written

    def _stated_mean(self, law: Family) -> float:
        """Return the mean as written. A release that misfits the law still starts at that mean."""
        stated = self._entry.values.get("mean")
        by_ends = isinstance(law, Uniform) and {"p3", "p4"} <= self._entry.values.keys()
        if isinstance(stated, Known) and not by_ends:
            return stated.number
        return law.mean

    def _sampler_limits(self, law: Family) -> Interval:
        if not self._entry.line.shape:
            return WHOLE_LINE
        tail = self._snapshot.number(estimation_options.PRIOR_TRUNC)
        limits = sampler_limits(law, self._field("p3") or 0.0, tail, self._release)
        if limits.depend_on_release:
            self._release.warn(self._report, self._where, WEIBULL_BUG, str(self._target))
        return limits.interval
