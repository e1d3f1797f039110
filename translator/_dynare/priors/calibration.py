"""The values that are not estimated, and what the user should know about them."""

import math
from collections.abc import Container
from typing import NamedTuple

from translator._base.diagnostics import Location, Report, counted, listing, with_reason
from translator._dynare.interpreter.memory import UNASSIGNED, Known, Solver, Unknown, Value
from translator._dynare.interpreter.shocks import covariance_key
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.priors.usage import unused_parameters
from translator._dynare.syntax.statements import Target
from translator._dynare.syntax.symbols import Symbols
from translator._dynare.text.positions import Span


class Calibration(NamedTuple):
    """A known value that is not estimated, and the line that sets it."""

    target: Target
    value: float
    where: Location


class _LeftOut(NamedTuple):
    """A target that gets no row, since its value is unknown or not finite."""

    target: Target
    value: Value
    declared: Span


def known_calibrations(
    snapshot: Snapshot, symbols: Symbols, explained: Container[str], report: Report
) -> tuple[Calibration, ...]:
    """Return the calibrations that get a row, and warn of those that are frozen or left out.

    There is no warning for a target that is never used, or whose key is in `explained`: it is
    derived, or has a warning already.
    """
    estimated = snapshot.estimated_keys
    known, left_out, frozen = [], [], []
    for target, (value, declared) in snapshot.calibration.items():
        if isinstance(value, Known) and math.isfinite(value.number):
            span = value.span or declared
            calibration = Calibration(target, value.number, span.at())
            known.append(calibration)
            if (sources := value.sources & estimated) and target.key not in explained:
                frozen.append((calibration, sorted(sources)))
        elif target.key not in explained:
            left_out.append(_LeftOut(target, value, declared))

    if frozen:
        # A value that is computed from such a parameter has the same sources, and its own warning.
        only_in_assignments = unused_parameters(symbols, snapshot, assignments_count=False)
        for calibration, estimated_sources in frozen:
            if calibration.target.key not in only_in_assignments:
                _warn_frozen(calibration, estimated_sources, report)

    never_assigned = {omitted.target.key for omitted in left_out if omitted.value is UNASSIGNED}
    if never_assigned:
        only_declared = never_assigned & unused_parameters(symbols, snapshot)
        left_out = [omitted for omitted in left_out if omitted.target.key not in only_declared]
    if left_out:
        _warn_left_out(left_out, snapshot, report)
    return tuple(known)


def _warn_frozen(calibration: Calibration, estimated: list[str], report: Report) -> None:
    report.add(
        "frozen-calibration",
        calibration.where,
        f"{calibration.target} is computed from the estimated {listing(estimated)}, "
        f"and stays at {calibration.value:g} throughout",
        "Dynare freezes it too. If it should move, compute it in the model's "
        "equations, and in YADA in an update function.",
        str(calibration.target),
    )


def _warn_left_out(left_out: list[_LeftOut], snapshot: Snapshot, report: Report) -> None:
    names_by_reason: dict[str, list[str]] = {}
    for omitted in left_out:
        names_by_reason.setdefault(_left_out_reason(omitted.value), []).append(str(omitted.target))
    parts = [with_reason(names, reason) for reason, names in names_by_reason.items()]

    covariances = {}
    for target, _, _ in left_out:
        covariance = snapshot.fixed_values.get(covariance_key(target))
        if target.kind == "corr" and isinstance(covariance, Known):
            covariances[covariance_key(target)] = covariance.number
    remedies = [
        f"Your YADA model must hold the covariance fixed, as in {key} = {number:.15g}."
        for key, number in covariances.items()
    ]
    if len(covariances) < len(left_out):
        remedies.append("If your YADA model needs one, give it with --set NAME=VALUE.")
    solvers = {omitted.value.set_by for omitted in left_out if isinstance(omitted.value, Unknown)}
    if Solver.BLOCK in solvers:
        remedies.append("--derived computes those of steady_state_model.")
    report.add(
        "unknown-calibration",
        left_out[0].declared.at(),
        f"{counted(len(left_out), 'calibrated value')} left out as unknown: {'; '.join(parts)}",
        " ".join(remedies),
    )


def _left_out_reason(value: Value) -> str:
    """Why a value is left out, in words that can follow "it" or "each"."""
    if value is UNASSIGNED:
        return "is never assigned"
    if isinstance(value, Known):
        return "is not a finite number"
    if value.set_by in (Solver.BLOCK, Solver.HOMOTOPY):  # one reason, whatever the line
        return f"is set by {value.set_by.value}"
    return value.describe("").strip()
