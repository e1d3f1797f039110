"""What a saved run of a model must show beside its priors, if the model is read rightly."""

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from translator._dynare.interpreter.estimation_options import FURTHER_PRIORS, PENALIZED_ESTIMATOR
from translator._dynare.interpreter.memory import Known
from translator._dynare.interpreter.shocks import ANY_PAIR
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.priors.saved_run import SavedRun


class OtherValue(NamedTuple):
    """A calibrated value in which a model and a run differ. NaN stands for no value."""

    key: str
    in_model: float
    in_run: float


@dataclass(frozen=True)
class ExpectedRun:
    """A run is saved at the end of the file, so the lines after the estimation count too."""

    # By the targets' keys, and "var e, u" for a fixed covariance. None where it is not known.
    last_values: Mapping[str, float | None]
    # For each of Dynare's options that add to the prior, whether it is on. Some cannot be told.
    further_priors: Mapping[str, bool]
    # The calibrated values that a line after the estimation changes, and that no run can confirm.
    changed_later: list[str] = field(default_factory=list)

    def other_values(
        self, in_run: Mapping[str, float], estimated: Container[str], rtol: float
    ) -> Iterator[OtherValue]:
        """The differences from a run's last values, whichever side has the value."""
        no_pair_is_known = any(target.key in self.last_values for target in ANY_PAIR.values())
        for key in dict.fromkeys([*self.last_values, *in_run]):
            is_pair = "," in key
            if key in estimated or (is_pair and no_pair_is_known and key not in self.last_values):
                continue
            ours = self.last_values.get(key, _if_not_listed(key))
            theirs = in_run.get(key, _if_not_listed(key))
            if ours is not None and not _agree(ours, theirs, rtol):
                yield OtherValue(key, ours, theirs)


def expected_of_model(snapshot: Snapshot) -> ExpectedRun:
    whole_file = snapshot.whole_file
    last_values: dict[str, float | None] = {}
    for key, last in whole_file.last_calibration.items():
        last_values[key] = last.number if isinstance(last, Known) else None

    changed_later = []
    for key, value in snapshot.fixed_values.items():
        if not (isinstance(value, Known) and math.isfinite(value.number)):
            continue
        last_value = last_values.get(key, _if_not_listed(key))
        if last_value is None:  # later code may have changed it, but seldom does
            last_values[key] = value.number
        elif not _agree(last_value, value.number, rtol=1e-12):
            changed_later.append(key)
    return ExpectedRun(last_values, dict(_certain_further_priors(snapshot)), changed_later)


def expected_of_run(run: SavedRun, last_values: Mapping[str, float]) -> ExpectedRun:
    """For a run that stands for the model, and is held against another."""
    return ExpectedRun(last_values, {name: name in run.further_priors for name in FURTHER_PRIORS})


def _certain_further_priors(snapshot: Snapshot) -> Iterable[tuple[str, bool]]:
    for name, is_on in snapshot.further_priors.items():
        is_saved = name != PENALIZED_ESTIMATOR  # that one is no field of options_
        lasts = is_on == snapshot.whole_file.last_further_priors[name]
        if is_saved and lasts and is_on is not None:
            yield name, is_on


def _if_not_listed(key: str) -> float:
    """A parameter then has no value, and a size or a correlation is 0."""
    is_parameter = " " not in key
    return math.nan if is_parameter else 0.0


def _agree(first: float, second: float, rtol: float) -> bool:
    if math.isnan(first) and math.isnan(second):
        return True
    return math.isclose(first, second, rel_tol=rtol)
