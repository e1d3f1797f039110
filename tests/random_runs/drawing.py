"""A random model from a seed."""

import math
import random
from dataclasses import replace

from random_runs.models import (
    CSMINWEL,
    NEWRAT,
    OBSERVED,
    PARAMETERS,
    SHOCKS,
    SIMPLEX,
    TYPICAL_VALUES,
    Estimation,
    Model,
    Prior,
    Restriction,
    Sampler,
    SteadyState,
)

SHIFTABLE_SHAPES = ("gamma_pdf", "inv_gamma_pdf", "inv_gamma1_pdf", "inv_gamma2_pdf", "weibull_pdf")
SHAPES = (*SHIFTABLE_SHAPES, "normal_pdf", "beta_pdf", "beta_pdf", "uniform_pdf", "uniform_pdf")

# None stands for an option without a value.
OPTION_VALUES = {
    "prior_trunc": (0, 1e-6, 0.001),
    "endogenous_prior": (None,),
    "presample": (2, 4),
    "first_obs": (2, 4),
    "nobs": (16, 20),
    "lik_init": (1, 2),
    "kalman_algo": (1, 2),
    "prefilter": (1,),
}


def draw_model(seed):
    dice = random.Random(seed)
    while True:
        model = draw_any_model(dice, seed)
        if not model.has_clashing_options:
            return model


def draw_any_model(dice, seed):
    steady_state = dice.choice([SteadyState.NONE, *SteadyState])
    use_calibration = chance(dice, 0.25)
    options = draw_options(dice, list(OPTION_VALUES))

    parameters = list(PARAMETERS)
    if steady_state.sets_k:
        parameters.remove("k")
    if "prefilter" in options:
        parameters.remove("mu")  # Dynare refuses a mean that the data have lost
    quantities = [*parameters, *draw_sizes_and_correlations(dice)]
    targets = dice.sample(quantities, dice.randint(1, 5))

    priors = tuple(draw_prior(dice, target) for target in targets)
    first = Estimation(priors, options, draw_sampler(dice), draw_optimizer(dice))
    estimations = (first,)
    if chance(dice, 0.35):
        estimations = (first, draw_second_estimation(dice, first, parameters, use_calibration))

    calibration = draw_calibration(dice, quantities, targets, use_calibration)
    if "k" not in parameters and chance(dice, 0.5):
        calibration["k"] = near(dice, "k")  # which the steady state then overwrites
    restriction = Restriction.NONE
    if chance(dice, 0.15):
        restriction = dice.choice([Restriction.IRF, Restriction.MOMENT, Restriction.FILE])
    return Model(seed, calibration, estimations, steady_state, restriction, use_calibration)


def chance(dice, probability):
    return dice.random() < probability


def near(dice, target):
    return round(TYPICAL_VALUES[target] * dice.uniform(0.92, 1.08), 3)


def draw_sizes_and_correlations(dice):
    measured_with_error = dice.choice([(), (), ("y",), ("z",), OBSERVED, OBSERVED])
    quantities = [f"stderr {name}" for name in (*SHOCKS, *measured_with_error)]
    if chance(dice, 0.6):
        quantities.append("corr e, u")
    if measured_with_error == OBSERVED and chance(dice, 0.6):
        quantities.append("corr y, z")
    return quantities


def draw_calibration(dice, quantities, targets, use_calibration):
    calibration = {}
    for quantity in quantities:
        is_estimated = quantity in targets
        may_lack_value = is_estimated and not use_calibration and quantity not in PARAMETERS
        if may_lack_value and chance(dice, 0.4):
            continue
        if quantity.startswith("corr") and not is_estimated and chance(dice, 0.4):
            quantity = quantity.replace("corr", "var")
        calibration[quantity] = near(dice, quantity)
    return calibration


def draw_prior(dice, target):
    prior = draw_distribution(dice, target)
    if chance(dice, 0.4):
        prior = replace(prior, start=near(dice, target), start_in_own_block=chance(dice, 0.4))
    if chance(dice, 0.4):
        prior = with_bounds(dice, prior)
    return prior


def with_bounds(dice, prior):
    typical = TYPICAL_VALUES[prior.target]
    lower = round(typical * dice.uniform(0.5, 0.8), 3)
    upper = round(typical * dice.uniform(1.2, 1.6), 3)
    if chance(dice, 0.4):
        return replace(prior, lower=lower, upper=upper, bounds_in_own_block=True)
    lower, upper = dice.choice([(lower, upper), (lower, upper), (lower, None), (None, upper)])
    return replace(prior, lower=lower, upper=upper)


def draw_distribution(dice, target):
    shape = dice.choice(SHAPES)
    mean = near(dice, target)
    sd = round(mean * dice.uniform(0.2, 0.35), 3)
    prior = Prior(target, shape, mean, sd)

    if shape == "uniform_pdf" and chance(dice, 0.7):
        lower_end = dice.choice([0, round(0.3 * mean, 3)])
        return Prior(target, shape, p3=lower_end, p4=round(2 * mean - lower_end, 3))
    if shape == "beta_pdf" and (mean > 0.6 or chance(dice, 0.3)):
        lower_end = dice.choice([None, 0, -1, round(0.2 * mean, 3)])
        return replace(prior, p3=lower_end, p4=math.ceil(2 * mean))
    if shape == "normal_pdf" and chance(dice, 0.2):
        return replace(prior, p3=0, p4=round(2 * mean, 3))
    if shape.startswith("inv_gamma") and chance(dice, 0.3):
        prior = replace(prior, sd=math.inf)
    if shape in SHIFTABLE_SHAPES and chance(dice, 0.35):
        prior = replace(prior, p3=round(mean * dice.choice([-0.1, 0.05, 0.1]), 3))
    return prior


def draw_options(dice, names):
    return {name: dice.choice(OPTION_VALUES[name]) for name in names if chance(dice, 0.16)}


def draw_sampler(dice):
    weights = {
        Sampler.MODE: 8,
        Sampler.METROPOLIS: 6,
        Sampler.NOTHING: 3,
        Sampler.SLICE: 1,
        Sampler.SLICE_ALONE: 2,
    }
    (sampler,) = dice.choices(list(weights), list(weights.values()))
    return sampler


def draw_optimizer(dice):
    return dice.choice([CSMINWEL, CSMINWEL, CSMINWEL, NEWRAT, SIMPLEX])


def draw_second_estimation(dice, first, parameters, use_calibration):
    options = {}
    if chance(dice, 0.6):
        # Whether the model has a mean, as prefilter requires it not to, is settled by now.
        options = draw_options(dice, [name for name in OPTION_VALUES if name != "prefilter"])
    if "first_obs" in options:
        options.setdefault("nobs", 20)  # Dynare would keep the length of the first sample
    priors = ()
    if chance(dice, 0.5):
        priors = draw_second_block(dice, first.priors, parameters)
    if use_calibration:
        # Otherwise they would start at the first estimates, which no text states.
        priors = tuple(replace(prior, start=near(dice, prior.target)) for prior in priors)
    sampler = draw_sampler(dice)
    if first.sampler.finds_mode and not priors and chance(dice, 0.3):
        sampler = Sampler.METROPOLIS_FROM_FILE
    return Estimation(priors, options, sampler, draw_optimizer(dice))


def draw_second_block(dice, first_priors, parameters):
    """One parameter gets another prior, gets its first, or loses it."""
    target = dice.choice(parameters)
    others = tuple(prior for prior in first_priors if prior.target != target)
    if others and len(others) < len(first_priors) and chance(dice, 0.4):
        return others
    return (*others, draw_prior(dice, target))
