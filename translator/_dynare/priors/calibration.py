"""The values that are not estimated, and what the user should know about them."""

import math
from collections.abc import Container
from dataclasses import dataclass

from translator._base.diagnostics import Location, Report, counted, listing
from translator._dynare.interpreter.memory import UNASSIGNED, Known, Unknown
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.syntax.statements import Target
from translator._dynare.text.positions import Span

_MOST_REASONS = 3


@dataclass(frozen=True, slots=True)
class Calibration:
    target: Target
    value: float
    where: Location


def known_calibrations(
    snapshot: Snapshot, derived: Container[str], report: Report
) -> tuple[Calibration, ...]:
    estimated = {entry.line.target.key for entry in snapshot.entries}
    known = []
    left_out: dict[str, list[tuple[Target, Span]]] = {}
    for target, (value, declared) in snapshot.calibration.items():
        if isinstance(value, Known) and math.isfinite(value.number):
            known.append(Calibration(target, value.number, (value.span or declared).at()))
            if frozen := sorted(value.sources & estimated):
                report.add(
                    "frozen-calibration",
                    known[-1].where,
                    f"{target} is computed from the estimated {listing(frozen)}, "
                    f"and stays at {value.number:g} throughout",
                    "Dynare freezes it too. If it should move, compute it in the model's "
                    "equations, and in YADA in an update function.",
                    str(target),
                )
        elif target.key not in derived:
            left_out.setdefault(_reason(value), []).append((target, declared))
    if left_out:
        _warn_left_out(left_out, report)
    return tuple(known)


def _reason(value: Known | Unknown) -> str:
    if isinstance(value, Unknown):
        return value.describe("").strip()
    return "is never assigned" if value is UNASSIGNED else "is not a finite number"


def _warn_left_out(left_out: dict[str, list[tuple[Target, Span]]], report: Report) -> None:
    groups = [(reason, [str(target) for target, _ in each]) for reason, each in left_out.items()]
    parts = [
        f"{', '.join(names)} ({'each' if names[1:] else 'it'} {reason})"
        for reason, names in groups[:_MOST_REASONS]
    ]
    if others := [name for _, names in groups[_MOST_REASONS:] for name in names]:
        parts.append(", ".join(others))
    (_, first), *_ = next(iter(left_out.values()))
    remedy = "If your YADA model needs one, give it with --set NAME=VALUE."
    if any("steady_state_model" in reason for reason in left_out):
        remedy += " --derived computes those of steady_state_model."
    count = counted(sum(len(names) for _, names in groups), "calibrated value")
    report.add(
        "unknown-calibration",
        first.at(),
        f"{count} left out as unknown: {'; '.join(parts)}",
        remedy,
    )
