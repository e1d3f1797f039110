"""What a saved run of a model must show beside its priors, if the model is read rightly."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from translator._dynare.interpreter.estimation_options import FURTHER_PRIORS, PENALIZED_ESTIMATOR
from translator._dynare.interpreter.memory import Known
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.priors.calibration import Calibration
from translator._dynare.priors.saved_run import SavedRun


@dataclass(frozen=True)
class ExpectedRun:
    """A run is saved at the end of the file, so the lines after the estimation count too."""

    # By the targets' keys; None where the value is not known. A shock that is not listed is 0.
    last_values: dict[str, float | None]
    # For each of Dynare's options that add to the prior, whether it is on. Some cannot be told.
    further_priors: dict[str, bool]


def expected_of_model(snapshot: Snapshot) -> ExpectedRun:
    whole_file = snapshot.whole_file
    last_values = {
        key: value.number if isinstance(value, Known) else None
        for key, value in whole_file.last_calibration.items()
    }
    further_priors = {}
    for name, is_on in snapshot.further_priors.items():
        is_saved = name != PENALIZED_ESTIMATOR  # that one is no field of options_
        if is_saved and is_on is not None and is_on == whole_file.last_further_priors[name]:
            further_priors[name] = is_on
    return ExpectedRun(last_values, further_priors)


def expected_of_run(run: SavedRun, calibrations: Iterable[Calibration]) -> ExpectedRun:
    """For a run that stands for the model, and is held against another."""
    last_values: dict[str, float | None] = dict.fromkeys(run.parameters, math.nan)
    last_values |= {each.target.key: each.value for each in calibrations}
    further_priors = {name: name in run.further_priors for name in FURTHER_PRIORS}
    return ExpectedRun(last_values, further_priors)
