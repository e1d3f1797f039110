"""A random model from a seed."""

import math
import random
from dataclasses import replace
from itertools import combinations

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
    names_in,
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
    priors = draw_first_block(dice, quantities)
    targets = [prior.target for prior in priors]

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
    error_count = dice.choice([0, 0, 1, 2, 3, 3])
    measured_with_error = sorted(dice.sample(OBSERVED, error_count), key=OBSERVED.index)
    quantities = []
    for names in (SHOCKS, measured_with_error):
        quantities += [f"stderr {name}" for name in names]
        correlation_chance = dice.choice([0.2, 0.7, 1])
        for first, second in combinations(names, 2):
            if chance(dice, correlation_chance):
                quantities.append(f"corr {first}, {second}")
    return quantities


def draw_first_block(dice, quantities):
    """Draw the priors. Some are wide, so that a covariance matrix often cuts them."""
    wide_targets = []
    for names in (SHOCKS, OBSERVED):
        entries = [quantity for quantity in quantities if set(names_in(quantity)) & set(names)]
        if chance(dice, 0.5):
            wide_targets += dice.sample(entries, min(len(entries), dice.randint(2, 3)))
    others = [quantity for quantity in quantities if quantity not in wide_targets]
    narrow_count = dice.randint(1, 2 if wide_targets else 5)
    narrow_targets = dice.sample(others, narrow_count)

    priors = [draw_prior(dice, target) for target in narrow_targets]
    priors += [draw_prior(dice, target, is_wide=True) for target in wide_targets]
    dice.shuffle(priors)
    return tuple(priors)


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


def draw_prior(dice, target, is_wide=False):
    if is_wide and target.startswith("corr"):
        prior = draw_wide_correlation(dice, target)
    else:
        prior = draw_distribution(dice, target, is_wide)
    if chance(dice, 0.4):
        prior = replace(prior, start=near(dice, target), start_in_own_block=chance(dice, 0.4))
    if chance(dice, 0.2 if is_wide else 0.4):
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


def draw_wide_correlation(dice, target):
    """Draw a prior that reaches far on both sides of 0. A normal one also reaches beyond 1."""
    mean = near(dice, target)
    sd = round(dice.uniform(0.35, 0.5), 3)
    uniform = Prior(target, "uniform_pdf", p3=round(2 * mean - 1, 3), p4=1)
    beta = Prior(target, "beta_pdf", mean, sd, p3=-1, p4=1)
    normal = Prior(target, "normal_pdf", mean, sd)
    return dice.choice([uniform, beta, normal])


def draw_distribution(dice, target, is_wide=False):
    shape = dice.choice(SHAPES)
    mean = near(dice, target)
    relative_sd = dice.uniform(0.4, 0.55) if is_wide else dice.uniform(0.2, 0.35)
    sd = round(mean * relative_sd, 3)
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
