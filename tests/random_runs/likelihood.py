"""The data of a model, and their log likelihood by a Kalman filter of our own."""

from itertools import combinations

import numpy as np
from scipy.linalg import solve_discrete_lyapunov
from scipy.stats import multivariate_normal

from random_runs.models import OBSERVED, PERIODS, SHOCKS, TYPICAL_VALUES

WIDE_INITIAL_VARIANCE = 10  # what the manual gives for lik_init=2


def observations(seed):
    """A row for each period, with y, z and w. They need only be roughly like the model's."""
    noise = np.random.RandomState(seed).standard_normal((PERIODS + 1, len(OBSERVED)))
    persistent = noise[1:] + 0.5 * noise[:-1]
    persistent[:, 0] += 0.8 * persistent[:, 1] + TYPICAL_VALUES["mu"]
    return persistent.round(4)


def log_likelihood(model, number, estimates):
    """As the estimation of this number defines it, with the estimates for the calibration."""
    values = {"mu": 0} | model.calibration | estimates
    if model.steady_state.sets_k:
        values["k"] = 1 + values["c"] ** 2 / 4
    a, b, c, k = (values[name] for name in "abck")
    transition = np.array([[a, c * b, 0], [0, b, 0], [0, 0, b]])
    impact = np.array([[1, c * k, 0], [0, k, 0], [0, 0, 1]])
    innovation_variance = impact @ covariance_matrix(values, SHOCKS) @ impact.T
    error_variance = covariance_matrix(values, OBSERVED)

    options = model.options_at(number)
    deviations = sample(model.seed, options) - [values["mu"], 0, 0]
    state = np.zeros(len(OBSERVED))
    if options.get("lik_init") == 2:
        state_variance = WIDE_INITIAL_VARIANCE * np.eye(len(OBSERVED))
    else:
        state_variance = solve_discrete_lyapunov(transition, innovation_variance)

    terms = []
    for observed in deviations:
        forecast_variance = state_variance + error_variance
        terms.append(multivariate_normal.logpdf(observed, state, forecast_variance))
        gain = state_variance @ np.linalg.inv(forecast_variance)
        state = transition @ (state + gain @ (observed - state))
        updated_variance = state_variance - gain @ state_variance
        state_variance = transition @ updated_variance @ transition.T + innovation_variance
    return float(sum(terms[options.get("presample", 0) :]))


def sample(seed, options):
    data = observations(seed)[options.get("first_obs", 1) - 1 :]
    data = data[: options.get("nobs")]
    if options.get("prefilter"):
        return data - data.mean(axis=0)
    return data


def covariance_matrix(values, names):
    """A covariance that is written as such stays fixed while the sizes move."""
    sizes = [abs(values.get(f"stderr {name}", 0)) for name in names]
    matrix = np.diag(np.square(sizes, dtype=float))
    for row, column in combinations(range(len(names)), 2):
        pair = f"{names[row]}, {names[column]}"
        covariance = values.get(f"var {pair}", 0)
        if f"corr {pair}" in values:
            covariance = values[f"corr {pair}"] * sizes[row] * sizes[column]
        matrix[row, column] = covariance
        matrix[column, row] = covariance
    return matrix
