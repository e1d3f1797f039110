"""What an estimation sees: the priors, their starts and the calibration."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

from translator._dynare.interpreter.memory import ZERO, Known, Memory, Unknown, Value
from translator._dynare.interpreter.prior_table import Entry
from translator._dynare.syntax.statements import Command, Target
from translator._dynare.text.positions import Span


@dataclass(frozen=True)
class Snapshot:
    """`command` is the chosen estimation, or None at the end of a file that has none."""

    entries: tuple[Entry, ...]
    starts: dict[str, Value] | None  # the calibration, where use_calibration starts from it
    calibration: dict[Target, tuple[Value, Span]]
    prior_trunc: float | None
    command: Command | None
    blocks_run: int = 0  # in the whole file


def calibrated_starts(memory: Memory, entries: Mapping[str, Entry]) -> dict[str, Value]:
    # A covariance leaves Dynare's matrix of correlations at 0.
    return {
        key: ZERO if key in memory.covariances else memory.calibration(entry.line.target)
        for key, entry in entries.items()
    }


def calibration(memory: Memory, estimated: Container[str]) -> dict[Target, tuple[Value, Span]]:
    """Each parameter, and each shock that was given a size, with the place that names it."""
    declared = memory.symbols.places
    places = {Target("parameter", (name,)): declared[name] for name in memory.parameter_order}
    for name in memory.symbols.named("varexo"):
        size = Target("stderr", (name,))
        if memory.calibration(size) is not ZERO:
            places[size] = declared[name]
    for key, (target, span) in memory.shock_lines.items():
        if memory.shocks[key] is not ZERO:
            places[target] = span
    return {
        target: (_value(memory, target, estimated), span)
        for target, span in places.items()
        if target.key not in estimated
    }


def _value(memory: Memory, target: Target, estimated: Container[str]) -> Value:
    value = memory.calibration(target)
    if target.key not in memory.covariances:
        return value
    sizes = [Target("stderr", (name,)) for name in target.names]
    if any(size.key in estimated for size in sizes):
        return Unknown("is given as a covariance, so it moves with the estimated stderr")
    values = [value, *map(memory.calibration, sizes)]
    known = [each for each in values if isinstance(each, Known)]
    if len(known) < len(values):
        return next(each for each in values if isinstance(each, Unknown))
    covariance, first, second = (each.number for each in known)
    if not first * second:
        return Unknown("is given as a covariance with a shock of size 0")
    return replace(known[0], value=covariance / (first * second))
