"""What a random model consists of. All share these equations, and observe y, z and w:

y - mu = a*(y(-1) - mu) + c*z + e
z = b*z(-1) + k*u
w = b*w(-1) + v
"""

from dataclasses import dataclass
from enum import Enum

PERIODS = 24

CSMINWEL, NEWRAT, SIMPLEX = 4, 5, 8  # values of mode_compute

PARAMETERS = ("a", "b", "c", "k", "mu")
SHOCKS = ("e", "u", "v")
OBSERVED = ("y", "z", "w")  # a size or correlation of these is that of their measurement errors

# Priors, starts and calibrations all lie near these, so that Dynare accepts nearly every model.
# A covariance implies a correlation of about 0.5, which a smaller size soon makes impossible.
TYPICAL_VALUES = {
    "a": 0.5,
    "b": 0.4,
    "c": 0.8,
    "k": 1.2,
    "mu": 1.5,
    "stderr e": 1.0,
    "stderr u": 0.7,
    "stderr v": 0.9,
    "stderr y": 0.45,
    "stderr z": 0.35,
    "stderr w": 0.4,
    "corr e, u": 0.3,
    "corr e, v": 0.45,
    "corr u, v": 0.2,
    "corr y, z": 0.25,
    "corr y, w": 0.15,
    "corr z, w": 0.4,
    "var e, u": 0.35,
    "var e, v": 0.4,
    "var u, v": 0.3,
    "var y, z": 0.08,
    "var y, w": 0.085,
    "var z, w": 0.06,
}


def names_in(target):
    """Return ["e", "u"] for "corr e, u", ["e"] for "stderr e", and no name for a parameter."""
    _, *names = target.replace(",", "").split()
    return names


class SteadyState(Enum):
    NONE = "none"
    BLOCK = "steady_state_model"
    FILE = "_steadystate.m"

    @property
    def sets_k(self):
        """Both the block and the file compute k from c."""
        return self is not SteadyState.NONE


class Restriction(Enum):
    """The further priors that are not options, as `endogenous_prior` is."""

    NONE = "none"
    IRF = "irf_calibration"
    MOMENT = "moment_calibration"
    FILE = "prior_restrictions"


class Sampler(Enum):
    NOTHING = "mode_compute=0"
    MODE = "the mode alone"
    METROPOLIS = "Metropolis from the mode"
    METROPOLIS_FROM_FILE = "Metropolis from the mode file of the estimation before"
    SLICE = "slice from the mode"
    SLICE_ALONE = "slice without a mode"

    @property
    def finds_mode(self):
        return self in (Sampler.MODE, Sampler.METROPOLIS, Sampler.SLICE)

    @property
    def draws(self):
        return self not in (Sampler.NOTHING, Sampler.MODE)


@dataclass(frozen=True)
class Prior:
    """A line of `estimated_params`. None is an empty field."""

    target: str
    shape: str
    mean: float | None = None
    sd: float | None = None
    p3: float | None = None
    p4: float | None = None
    start: float | None = None
    lower: float | None = None
    upper: float | None = None
    start_in_own_block: bool = False
    bounds_in_own_block: bool = False


@dataclass(frozen=True)
class Estimation:
    priors: tuple  # empty if it keeps those of the estimation before
    options: dict
    sampler: Sampler
    optimizer: int


@dataclass(frozen=True)
class Model:
    """Estimations are numbered from 1, as the product numbers them."""

    seed: int
    calibration: dict
    estimations: tuple
    steady_state: SteadyState
    restriction: Restriction
    use_calibration: bool

    @property
    def name(self):
        return f"m{self.seed}"

    @property
    def last(self):
        return len(self.estimations)

    @property
    def is_plain(self):
        """One estimation, and no further prior."""
        has_endogenous_prior = "endogenous_prior" in self.options_at(1)
        return self.last == 1 and self.restriction is Restriction.NONE and not has_endogenous_prior

    @property
    def has_clashing_options(self):
        """Whether Dynare would refuse an estimation for its options alone."""
        for number, estimation in enumerate(self.estimations, start=1):
            options = self.options_at(number)
            if "endogenous_prior" in options and options.get("lik_init") == 2:
                return True
            is_slice = estimation.sampler in (Sampler.SLICE, Sampler.SLICE_ALONE)
            if is_slice and options.get("prior_trunc") == 0:
                return True
            if self.use_calibration and estimation.sampler is Sampler.METROPOLIS_FROM_FILE:
                return True
        return False

    def block_in_force(self, number):
        """The number of the estimation whose priors this one uses."""
        while not self.estimations[number - 1].priors:
            number -= 1
        return number

    def priors_at(self, number):
        return self.estimations[self.block_in_force(number) - 1].priors

    def targets_at(self, number):
        return [prior.target for prior in self.priors_at(number)]

    def options_at(self, number):
        """An option stays in force for the estimations that follow."""
        options = {}
        for estimation in self.estimations[:number]:
            options |= estimation.options
        return options
