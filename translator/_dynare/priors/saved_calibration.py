"""The calibrated values of a saved run, which are those at its end."""

import math
from collections.abc import Container, Iterator, Mapping
from itertools import combinations
from typing import Any

from translator._dynare.interpreter.shocks import covariance_key
from translator._dynare.priors.calibration import Calibration
from translator._dynare.priors.saved_file import numbers_in, texts_in
from translator._dynare.priors.saved_run import SavedRun
from translator._dynare.releases import Release
from translator._dynare.syntax.statements import Target, by_target_key


def last_values(run: SavedRun, estimated: Container[str]) -> dict[Target, float]:
    """Return the final value of each target that is not estimated.

    Shocks of size 0 are left out. NaN means that the target has no fixed value.
    """
    model = run.model
    with run.file.reporting_read_errors():
        parameters = [Target("parameter", (name,)) for name in run.parameters]
        values = dict(zip(parameters, numbers_in(model.get("params")), strict=True))
        shocks = model.get("Sigma_e"), model.get("Correlation_matrix")
        values.update(_sizes_and_correlations(*shocks, run.shocks, estimated, run.release))
        errors = model.get("H"), model.get("Correlation_matrix_ME")
        observed = texts_in(run.options.get("varobs"))
        values.update(_sizes_and_correlations(*errors, observed, estimated, run.release))
        values.update(_skews(model.get("Skew_e"), run.shocks))
    return {target: value for target, value in values.items() if target.key not in estimated}


def last_values_by_key(run: SavedRun, estimated: Container[str]) -> dict[str, float]:
    """Return `last_values` by the targets' keys, for a comparison.

    Where a correlation changes with the draws, its fixed covariance is given in its place.
    """
    values = {}
    for target, value in last_values(run, estimated).items():
        if target.kind == "corr" and math.isnan(value):
            values[covariance_key(target)] = _covariance(run, target)
        else:
            values[target.key] = value
    return values


def _covariance(run: SavedRun, pair: Target) -> float:
    names, matrix = run.shocks, run.model.get("Sigma_e")
    if pair.names[0] not in names:
        names, matrix = texts_in(run.options.get("varobs")), run.model.get("H")
    assert matrix is not None
    first, second = map(names.index, pair.names)
    return float(matrix[first, second])


def calibrations_from_run(
    run: SavedRun, estimated: Container[str], set_values: Mapping[str, float]
) -> list[Calibration]:
    """Return the run's calibrations that get a row. `set_values`, from --set, override them."""
    report = run.file.report
    unused = by_target_key(set_values)
    calibrations, unknown = [], []
    for target, saved in last_values(run, estimated).items():
        value = unused.pop(target.key, saved)
        if math.isfinite(value):
            calibrations.append(Calibration(target, value, run.where))
        else:
            unknown.append(str(target))

    for key in unused:
        message = f"--set {key} has no effect: the run has no such calibrated value"
        report.add("unused-setting", run.where, message, "Check its spelling.")
    if unknown:
        message = f"left out, since the run has no fixed value for them: {', '.join(unknown)}"
        remedy = "If your YADA model needs one, give it with --set NAME=VALUE."
        report.add("unknown-calibration", run.where, message, remedy)
    return calibrations


def overridden_values(
    run: SavedRun, estimated: Container[str], set_values: Mapping[str, float]
) -> dict[str, float | None]:
    """The run's own value for each name of --set, by its key; None where it has none."""
    saved = {target.key: value for target, value in last_values(run, estimated).items()}
    known = {key: value for key, value in saved.items() if math.isfinite(value)}
    return {key: known.get(key) for key in by_target_key(set_values)}


def _sizes_and_correlations(
    covariances: Any,
    correlations: Any,
    names: list[str],
    estimated: Container[str],
    release: Release,
) -> Iterator[tuple[Target, float]]:
    """Yield the standard deviations and correlations that Dynare's two matrices hold.

    The matrices are either those of the shocks or those of the measurement errors.
    """
    if covariances is None or not covariances.any():
        return
    variances = covariances.diagonal()
    sizes = [math.sqrt(variance) if variance >= 0 else math.nan for variance in variances]
    for name, size in zip(names, sizes, strict=True):
        if size:
            yield Target("stderr", (name,)), size

    has_correlations = correlations is not None and correlations.shape == covariances.shape
    for first, second in combinations(range(len(names)), 2):
        pair = Target("corr", (names[first], names[second]))
        covariance, scale = float(covariances[first, second]), sizes[first] * sizes[second]
        stated = float(correlations[first, second]) if has_correlations else None
        if stated and not scale:  # with a size of 0, the covariance cannot show it
            yield pair, stated
        elif covariance:
            # What was written as a covariance stays so, and its correlation moves with the sizes.
            is_kept = stated == 0
            if release.keeps_all_covariances_or_none and stated and scale:
                is_kept = not math.isclose(covariance / scale, stated)
            moves = is_kept and any(f"stderr {name}" in estimated for name in pair.names)
            yield pair, math.nan if moves or not scale else covariance / scale


def _skews(table: Any, shocks: list[str]) -> Iterator[tuple[Target, float]]:
    """Yield each shock's skewness from M_.Skew_e.

    A row of that table has the numbers of three shocks, and their co-skewness.
    """
    if table is None or table.shape[1] != 4:
        return
    for first, second, third, skew in table.tolist():
        if first == second == third:
            yield Target("skew", (shocks[int(first) - 1],)), skew
