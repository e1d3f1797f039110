"""From a model's priors and calibrations to YADA's rows."""

import math
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from translator._base.diagnostics import Diagnostic, Location, Report, diagnose, percent
from translator._base.options import Options
from translator._conversion.derived import derived_code
from translator._conversion.naming import Names, rename_hint
from translator._conversion.plans import Plan, plan_cut, plan_whole, with_whole_dof
from translator._distributions.inverse_gamma import InverseGamma
from translator._distributions.law import (
    WHOLE_LINE,
    Family,
    Law,
    Truncated,
    largest_gap,
    mass_outside,
    overlap,
    split_shift,
)
from translator._dynare.model import Model
from translator._dynare.priors.calibration import Calibration
from translator._dynare.priors.derived.names import DerivedNames
from translator._dynare.priors.derived.steps import OutsideCalls
from translator._dynare.priors.expected_run import ExpectedRun
from translator._dynare.priors.likelihood import ModeValues
from translator._dynare.priors.prior import DynarePrior
from translator._dynare.syntax.statements import Target
from translator._dynare.syntax.symbols import DSGE_PRIOR_WEIGHT
from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link
from translator._yada.parameters.outside_calls import Frame
from translator._yada.parameters.rows import Row, estimated_row, recalled_convention
from translator._yada.parameters.update_function import Formula, UpdateFunction

# These two thresholds are shares of a prior's mass that its bounds cut off.
_WARN_ABOVE = 0.01
_SMALL_CUT = 0.001


class Item(NamedTuple):
    """A row, with what it was made from. For a calibration, only `row` and `where` are set."""

    row: Row
    where: Location  # its line in the model
    prior: DynarePrior | None = None
    link: Link | None = None  # if the row is a helper: the way from it to the parameter
    log_density: float = 0.0  # of the row, at its initial value
    mass_cut: float = 0.0  # the share of the prior that lies outside Dynare's bounds
    mass_kept: float = 1.0  # below 1 where YADA gets a cut law
    choice: str = ""  # the options that changed this prior or its start
    law: Law | None = None  # the parameter's own, as YADA gets it

    @property
    def field(self) -> str:
        """Where YADA's structure has the parameter itself, which for a helper is not its row."""
        return self.link.name if self.link else self.row.name


class Basis(Enum):
    """What a conversion was made from."""

    MODEL = auto()
    VARIANT = auto()  # a model with other priors
    TABLE = auto()
    RUN = auto()


class Conversion(NamedTuple):
    """A converted model. `warnings` includes those that a comment in the model accepts."""

    items: tuple[Item, ...]
    warnings: tuple[Diagnostic, ...]
    options: Options
    model: Path | None
    calibrations: tuple[Calibration, ...]  # also those that get no row
    expected_run: ExpectedRun
    formulas: tuple[Formula, ...]
    frame: Frame | None
    outside_calls: OutsideCalls | None
    derived_names: DerivedNames
    mode: ModeValues | None
    measurement_errors: tuple[str, ...]  # the fields of their sizes and correlations
    overridden: dict[str, float | None]  # as in `Model`
    basis: Basis = Basis.MODEL

    @property
    def rows(self) -> tuple[Row, ...]:
        return tuple(item.row for item in self.items)

    @property
    def owner(self) -> Path | None:
        """The model that its workbook belongs to."""
        return None if self.basis is Basis.VARIANT else self.model

    @property
    def function(self) -> UpdateFunction:
        links = {item.row.name: item.link for item in self.items if item.link}
        return UpdateFunction(links, self.formulas, self.frame)

    @property
    def calls_solver(self) -> bool:
        return bool(self.outside_calls and self.outside_calls.calls_solver)

    @property
    def log_prior(self) -> float:
        return sum(item.log_density for item in self.items)


def convert(
    model: Model, options: Options, file: str, path: Path | None, report: Report
) -> Conversion:
    """Make the rows of a model. Raises TranslationError if `report` holds an error at the end."""
    _warn_of_unused_options(options, Location(file), report)
    names = Names(model, options.rename, file, report)
    converter = _Converter(names, options, report)
    made = [converter.estimated(prior) for prior in model.priors]
    if options.calibrated:
        made += [converter.calibrated(calibration) for calibration in model.calibrations]
    items = tuple(item for item in made if item)
    fields = {Target.from_text(item.row.target or "").key: item.field for item in items}
    derived = derived_code(model, fields, names, report)
    report.raise_errors()
    return Conversion(
        items=items,
        warnings=report.found,
        options=options,
        model=path,
        calibrations=model.calibrations,
        expected_run=model.expected_run,
        formulas=derived.formulas,
        frame=derived.frame,
        outside_calls=model.derivation.outside if model.derivation else None,
        derived_names=model.derived_names,
        mode=model.mode,
        overridden=model.overridden,
        measurement_errors=tuple(
            item.field for item in items if _is_measurement_error(item, model)
        ),
    )


def _is_measurement_error(item: Item, model: Model) -> bool:
    target = Target.from_text(item.row.target or "")
    return target.kind != "parameter" and target.names[0] in model.variables


def _warn_of_unused_options(options: Options, where: Location, report: Report) -> None:
    remedy = "Give both, or neither."
    if "cut_above" in options.stored() and options.bounds != "enforce":
        message = "--cut-above has no effect without --bounds enforce"
        report.add("unused-setting", where, message, remedy)
    if options.call_external and not options.derived:
        message = "--call-external has no effect without --derived"
        report.add("unused-setting", where, message, remedy)


class _Converter:
    """Makes one item at a time. Where it returns None, it has reported why there is no row."""

    def __init__(self, names: Names, options: Options, report: Report) -> None:
        self._names = names
        self._options = options
        self._report = report

    def _diagnose(
        self,
        code: str,
        about: DynarePrior | Calibration,
        message: str,
        remedy: str,
        size: float | None = None,
    ) -> None:
        diagnostic = diagnose(code, about.where, message, remedy, str(about.target))
        self._report.keep(replace(diagnostic, size=size))

    def calibrated(self, calibration: Calibration) -> Item | None:
        target = calibration.target
        name = self._names.of(target, calibration.where)
        if problem := fmt.name_problem(name):
            message = f"{target} is left out: {problem}"
            self._diagnose("unknown-calibration", calibration, message, rename_hint(target))
            return None
        if calibration.value != 0:  # a correlation or skewness of 0 needs nothing in YADA
            self._warn_of_wiring(calibration, name)
        row = Row(name, str(target), fmt.CALIBRATED, calibration.value)
        return Item(row, calibration.where)

    def estimated(self, prior: DynarePrior) -> Item | None:
        options, target = self._options, prior.target
        name = self._names.of(target, prior.where)
        mass_cut = mass_outside(prior.law, prior.bounds)
        enforced = options.bounds == "enforce" and mass_cut > options.cut_above
        interval = overlap(prior.limits, prior.bounds) if enforced else prior.limits
        low, high = interval
        choices = _applied_options(prior, enforced)
        try:
            if not low <= prior.start <= high:
                raise ValueError("it lies outside the bounds that are to be enforced")
            if interval == WHOLE_LINE:
                family = with_whole_dof(prior.family) if options.integer_dof else prior.family
                if family is not prior.family:
                    choices.append(self._report_rounding(prior, family))
                law: Law = family
                plan, mass_kept = plan_whole(name, family, options.shifts), 1.0
            else:
                plan = plan_cut(name, prior.family, interval, prior.start)
                law = Truncated(prior.family, *interval)
                mass_kept = law.mass_kept
            start, log_density = _start_of(plan, prior)
        except (ValueError, OverflowError) as problem:
            message = f"{target} cannot start at {prior.start:g}: {problem}"
            self._diagnose("start-outside-support", prior, message, "Fix the start or the bounds.")
            return None
        row_name = self._names.helper(name, target, prior.where) if plan.link else name
        if fault := fmt.name_problem(name) or fmt.name_problem(row_name):
            message = f"{target} cannot be called {row_name} in YADA: {fault}"
            self._diagnose("bad-row-name", prior, message, rename_hint(target))
            return None
        row = estimated_row(row_name, str(target), start, plan.law)
        item = Item(
            row=row,
            where=prior.where,
            prior=prior,
            link=plan.link,
            log_density=log_density,
            mass_cut=mass_cut,
            mass_kept=mass_kept,
            choice="; ".join(choices),
            law=law,
        )
        if not enforced:
            self._warn_of_cut_mass(prior, mass_cut)
        self._warn_of_poles(prior, enforced)
        self._warn_of_convention(prior, row)
        self._warn_of_helper(prior, item, enforced)
        self._warn_of_wiring(prior, name)
        return item

    def _report_rounding(self, prior: DynarePrior, rounded: Family) -> str:
        """Warn of what --integer-dof did. Returns the same in short, for `Item.choice`."""
        old, _ = split_shift(prior.family)
        new, _ = split_shift(rounded)
        assert isinstance(old, InverseGamma) and isinstance(new, InverseGamma)
        gap = largest_gap(old, new)
        self._diagnose(
            "dof-rounded",
            prior,
            f"{prior.target}: q~ goes from {old.nu:.7g} to {new.nu:.15g} and the sd from "
            f"{old.sd:.4g} to {new.sd:.4g}; the mean is kept, and the distribution function "
            f"moves by at most {percent(gap)}",
            "Leave out --integer-dof if your YADA takes a fractional q~.",
            size=gap,
        )
        return f"--integer-dof: q~ rounded to {new.nu:.15g}"

    def _warn_of_cut_mass(self, prior: DynarePrior, mass_cut: float) -> None:
        if mass_cut > _WARN_ABOVE:
            low, high = prior.bounds
            self._diagnose(
                "bounds-cut-mass",
                prior,
                f"the bounds [{low:g}, {high:g}] cut off {percent(mass_cut)} "
                f"of the prior of {prior.target}",
                "Dynare's sampler obeys these bounds, and YADA has none. "
                f"--bounds enforce --cut-above {_WARN_ABOVE:g} gives YADA the cut prior.",
                size=mass_cut,
            )

    def _warn_of_poles(self, prior: DynarePrior, enforced: bool) -> None:
        poles = list(prior.family.poles)
        if enforced:
            low, high = prior.bounds
            poles = [pole for pole in poles if low <= pole <= high]
        if not poles:
            return
        points = " and ".join(f"{pole:g}" for pole in poles)
        self._diagnose(
            "density-pole",
            prior,
            f"the density of {prior.target} is unbounded at {points}",
            "The prior is the same in both, but a mode search may run into the pole. "
            "A smaller sd removes it.",
        )

    def _warn_of_convention(self, prior: DynarePrior, row: Row) -> None:
        convention = recalled_convention(row)
        if not convention:
            return
        message = (
            f"{prior.target} rests on a YADA convention that is from memory, not verified: "
            f"{convention}"
        )
        remedy = "Compare the log prior with the one that YADA prints"
        if row.prior_type != fmt.TRUNCNORMAL:  # the others come from a shift or a stretch
            remedy += ", or use --shifts helper"
        self._diagnose("recalled-convention", prior, message, f"{remedy}.")

    def _warn_of_helper(self, prior: DynarePrior, item: Item, enforced: bool) -> None:
        if item.link is None:
            return
        message = (
            f"YADA estimates {item.row.name}, and the update function computes "
            f"{item.link.name} from it"
        )
        remedy = (
            "The prior is exact once YADA calls that function, "
            "whose form is from memory, not verified."
        )
        if enforced and item.mass_cut < _SMALL_CUT and prior.limits == WHOLE_LINE:
            remedy = f"--cut-above {_SMALL_CUT} spares the helpers for cuts under {_SMALL_CUT:.1%}."
        size = item.mass_cut if enforced else 1.0  # helpers not due to bounds are listed first
        self._diagnose("helper-parameter", prior, message, remedy, size=size)

    def _warn_of_wiring(self, about: DynarePrior | Calibration, name: str) -> None:
        """Warn that a correlation, skewness or DSGE-VAR weight must be set up in YADA by hand.

        Dynare itself gives these targets their role in the model, and YADA does not.
        """
        target = about.target
        if target.kind not in ("corr", "skew") and target.key != DSGE_PRIOR_WEIGHT:
            return
        message = f"YADA takes {name} for an ordinary parameter, not for {target} as Dynare does"
        remedy = "Build it into your YADA model by hand: shocks there are standard normals."
        if target.kind == "parameter":
            remedy = (
                "Set up the DSGE-VAR in YADA by hand. Dynare also cuts this prior: with n observed "
                "variables, p lags and T periods, it rejects a weight below about (n*p + n + 1)/T."
            )
        self._diagnose("manual-wiring", about, message, remedy)


def _applied_options(prior: DynarePrior, enforced: bool) -> list[str]:
    options = []
    if prior.is_flat:
        options.append("--flat-priors")
    if prior.filling:
        options.append("--fill-starts")
    if enforced:
        options.append("--bounds enforce")
    return options


def _start_of(plan: Plan, prior: DynarePrior) -> tuple[float, float]:
    """The row's initial value and its log density."""
    start = plan.link.helper(prior.start) if plan.link else prior.start
    log_density = plan.law.logpdf(start)
    if _start_loses_precision(plan, start, prior.start) or not math.isfinite(log_density):
        raise ValueError("it lies too far in a tail for floating point")
    return start, log_density


def _start_loses_precision(plan: Plan, row_start: float, parameter_start: float) -> bool:
    """Whether the helper's initial value fails to give the parameter's start back.

    That happens far in a tail, where the helper's value has too few digits.
    """
    if plan.link is None:
        return False
    distance_from_median = abs(plan.link.parameter(plan.law.median) - parameter_start)
    error = abs(plan.link.parameter(row_start) - parameter_start)
    return error > 1e-9 * (abs(parameter_start) + distance_from_median)
