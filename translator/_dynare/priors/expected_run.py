"""What a saved run of a model must show beside its priors, if the model is read rightly."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import NamedTuple

from translator._base.diagnostics import Report
from translator._base.options import Options
from translator._dynare.interpreter.estimation_options import FURTHER_PRIORS, PENALIZED_ESTIMATOR
from translator._dynare.interpreter.memory import ZERO, Known, Unknown, comparable
from translator._dynare.interpreter.shocks import ANY_PAIR
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.priors.builder import PriorBuilder
from translator._dynare.priors.prior import DynarePrior
from translator._dynare.priors.saved_run import SavedRun
from translator._dynare.releases import Release


class ValueDifference(NamedTuple):
    """A calibrated value in which a model and a run differ. NaN stands for no value."""

    key: str
    in_model: float
    in_run: float


class ExpectedRun(NamedTuple):
    """The values and options that a saved run of the model should contain.

    A run is saved at the end of the file, so the lines after the estimation count too.
    """

    # By the targets' keys, and "var e, u" for a fixed covariance. NaN stands for a parameter that
    # has no value, and None for a value that cannot be known here.
    last_values: Mapping[str, float | None]
    # For each of Dynare's options that add to the prior, whether it is on. Unknown ones are absent.
    further_priors: Mapping[str, bool]
    # The calibrated values and further priors that a line after the estimation changes.
    changed_later: Sequence[str] = ()
    # The priors at the end of the file, if they change after the estimation. A run holds their
    # starts and bounds, and after a command such as `identification` the priors themselves.
    later_priors: Mapping[str, DynarePrior] | None = None

    def other_values(
        self, in_run: Mapping[str, float], estimated: Container[str], rtol: float
    ) -> Iterator[ValueDifference]:
        """Yield the differences from a run's last values, also where only one side has a value."""
        all_pairs_are_unknown = any(pair.key in self.last_values for pair in ANY_PAIR.values())
        only_in_run = [key for key in in_run if key not in self.last_values]
        for key in (*self.last_values, *only_in_run):
            is_unknown_pair = all_pairs_are_unknown and "," in key and key in only_in_run
            if key in estimated or is_unknown_pair:
                continue
            ours = self.last_values.get(key, _default_value(key))
            theirs = in_run.get(key, _default_value(key))
            if ours is not None and not _agree(ours, theirs, rtol):
                yield ValueDifference(key, ours, theirs)


def expected_run_from_model(snapshot: Snapshot, release: Release, options: Options) -> ExpectedRun:
    whole_file = snapshot.whole_file
    last_values: dict[str, float | None] = {}
    for key, last in whole_file.last_calibration.items():
        last_values[key] = last.number if isinstance(last, Known) else None

    changed_later = []
    for key, value in snapshot.fixed_values.items():
        if not (isinstance(value, Known) and math.isfinite(value.number)):
            continue
        last = whole_file.last_calibration.get(key, ZERO)
        if isinstance(last, Unknown) and not last.culprit:
            last_values[key] = value.number  # later code may have changed it, but seldom does
        elif comparable(last) != comparable(value):
            changed_later.append(key)

    further_priors = {}
    for name, is_on in snapshot.further_priors.items():
        if is_on != whole_file.last_further_priors[name]:  # the run shows only the last state
            changed_later.append(name)
        elif is_on is not None and name != PENALIZED_ESTIMATOR:  # that is no field of options_
            further_priors[name] = is_on
    later_priors = _build_priors_silently(whole_file.final_snapshot, release, options)
    return ExpectedRun(last_values, further_priors, changed_later, later_priors)


def expected_run_from_run(run: SavedRun, last_values: Mapping[str, float]) -> ExpectedRun:
    """Return what another run must contain, where a saved run is given in place of a model."""
    return ExpectedRun(last_values, {name: name in run.further_priors for name in FURTHER_PRIORS})


def _build_priors_silently(
    snapshot: Snapshot | None, release: Release, options: Options
) -> dict[str, DynarePrior] | None:
    """Build a snapshot's priors, by key. They are not converted, so no fault is reported."""
    if snapshot is None:
        return None
    builders = (PriorBuilder(entry, snapshot, release, Report()) for entry in snapshot.entries)
    priors = (builder.build(options) for builder in builders)
    return {prior.target.key: prior for prior in priors if prior}


def _default_value(key: str) -> float:
    """Return the value of a key that is not listed: NaN for a parameter, and else 0."""
    is_parameter = " " not in key
    return math.nan if is_parameter else 0.0


def _agree(first: float, second: float, rtol: float) -> bool:
    if math.isnan(first) and math.isnan(second):
        return True
    return math.isclose(first, second, rel_tol=rtol)
