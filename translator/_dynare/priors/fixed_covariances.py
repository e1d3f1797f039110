"""The entries of the covariance matrices that stay fixed during an estimation."""

import math
from collections.abc import Container, Sequence

from translator._base.diagnostics import Report
from translator._dynare.interpreter.estimation_options import MODE_FILE
from translator._dynare.interpreter.memory import Known, Value
from translator._dynare.interpreter.shocks import covariance_key
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.priors.covariance_cuts import FixedValue
from translator._dynare.priors.prior import DynarePrior
from translator._dynare.priors.saved_calibration import last_values_by_key
from translator._dynare.priors.saved_run import SavedRun
from translator._dynare.releases import Release


def fixed_covariances_from_model(
    priors: Sequence[DynarePrior], snapshot: Snapshot, release: Release, report: Report
) -> dict[str, FixedValue]:
    """Gather the calibrated sizes, correlations and covariances, by keys such as "var e, u".

    Warns of each covariance that stays fixed although its correlation is estimated.
    """
    fixed = {}
    for target, (value, span) in snapshot.calibration.items():
        if target.kind not in ("stderr", "corr"):
            continue
        key = target.key
        covariance = snapshot.fixed_values.get(covariance_key(target))
        is_covariance = target.kind == "corr" and not isinstance(value, Known)
        if is_covariance and covariance:
            key, value = covariance_key(target), covariance
        fixed[key] = FixedValue(_number_or_nan(value), span.at())

    for prior in priors:
        covariance = snapshot.covariances_of_estimated.get(prior.target.key)
        if covariance and _starts_at_zero(prior, snapshot):
            _warn_of_pinned_covariance(prior, covariance, release, report)
            if release.zero_start_pins_covariance:
                fixed[covariance_key(prior.target)] = FixedValue(
                    _number_or_nan(covariance), prior.where
                )
    return fixed


def fixed_covariances_from_run(run: SavedRun, estimated: Container[str]) -> dict[str, FixedValue]:
    """Gather a saved run's calibrated values, by keys such as "stderr e" and "var e, u"."""
    values = last_values_by_key(run, estimated)
    return {key: FixedValue(number, run.where) for key, number in values.items()}


def _number_or_nan(value: Value) -> float:
    return value.number if isinstance(value, Known) else math.nan


def _starts_at_zero(prior: DynarePrior, snapshot: Snapshot) -> bool:
    """Whether Dynare sees a start of 0 when it decides to keep a covariance fixed.

    Dynare looks at the start after it has read a mode file, but before use_calibration.
    """
    mode_file = snapshot.options.get(MODE_FILE)
    if mode_file and mode_file.is_on:
        return False
    key = prior.target.key
    entry = next(entry for entry in snapshot.entries if entry.line.target.key == key)
    if key in snapshot.starts and not entry.kept_start:
        return prior.family.mean == 0
    return prior.own_start == 0


def _warn_of_pinned_covariance(
    prior: DynarePrior, covariance: Value, release: Release, report: Report
) -> None:
    target = str(prior.target)
    outcome = "may keep the covariance at its earlier value"
    if isinstance(covariance, Known):
        outcome = f"keeps the covariance at {covariance.number:g}"
    if not release.name:
        what = f"{target} starts at 0, so Dynare 4.4 to 5.4 {outcome}, whatever is drawn"
        release.warn(report, prior.where, what, target)
    elif release.zero_start_pins_covariance:
        report.add(
            "dynare-bug",
            prior.where,
            f"{target} starts at 0, so {release.label} {outcome}, whatever is drawn; "
            "the row has the stated prior",
            "To estimate it in Dynare too, give it an initial value other than 0.",
            target,
        )
