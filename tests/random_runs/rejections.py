"""Asks Dynare how many draws from some priors it rejects for their covariance matrices."""

import contextlib
import tempfile
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

import numpy as np
from outside import with_dynare
from scipy.io import loadmat, savemat

# Values of Dynare's info(1).
ACCEPTED = 0
SHOCK_CODES = (43, 71)
MEASUREMENT_CODES = (44, 72)

# Narrow bounds keep only a small part of a prior's draws, so Dynare gets more than it judges.
POOL_FACTOR = 20

JUDGE = "addpath('{folder}'); judge_draws('{results}', 'draws.mat', 'codes.mat');"


class Matrix(Enum):
    SHOCKS = "shocks"
    MEASUREMENT_ERRORS = "measurement errors"


@dataclass(frozen=True)
class Tally:
    """How many draws Dynare tested for one matrix, and how many of them it rejected."""

    tested: int
    rejected: int

    @property
    def share(self):
        return self.rejected / self.tested


@dataclass(frozen=True)
class Rejections:
    """Both fields map each `Matrix` to its `Tally`."""

    uncut: dict
    within_bounds: dict


def count_rejections(run, priors, draw_count):
    """Have Dynare judge `draw_count` draws from the uncut priors, and as many within its bounds."""
    generator = np.random.RandomState(run.model.seed)
    columns = [prior.rvs(POOL_FACTOR * draw_count, generator) for prior in priors.values()]
    draws = {
        "targets": np.array(list(priors), dtype=object),
        "pool": np.column_stack(columns),
        "draw_count": float(draw_count),
    }
    folder = Path(__file__).resolve().parent
    code = JUDGE.format(folder=folder.as_posix(), results=run.results.absolute().as_posix())
    # Dynare's set_prior writes a file, which must not replace the one in the run's folder.
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        savemat("draws.mat", draws)
        with_dynare(code)
        codes = loadmat("codes.mat", squeeze_me=True)
    return Rejections(tally_by_matrix(codes["uncut"]), tally_by_matrix(codes["within_bounds"]))


def tally_by_matrix(codes):
    """Dynare tests the measurement errors only in the draws whose shocks have passed."""
    assert set(codes) <= {ACCEPTED, *SHOCK_CODES, *MEASUREMENT_CODES}, set(codes)
    for_shocks = int(np.isin(codes, SHOCK_CODES).sum())
    for_errors = int(np.isin(codes, MEASUREMENT_CODES).sum())
    return {
        Matrix.SHOCKS: Tally(len(codes), for_shocks),
        Matrix.MEASUREMENT_ERRORS: Tally(len(codes) - for_shocks, for_errors),
    }
