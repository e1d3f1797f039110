"""Single edits of a model, each of which changes what its last estimation uses."""

import math
import random
from dataclasses import dataclass, replace
from itertools import combinations

from random_runs.drawing import SHIFTABLE_SHAPES, draw_distribution, near, with_bounds
from random_runs.models import OBSERVED, SHOCKS, Model, Restriction

SLIGHTLY = 1.01


@dataclass(frozen=True)
class Change:
    kind: str
    subject: str  # what a warning must name
    model: Model


def draw_changes(model):
    """One change of each kind that the model allows, in a random order."""
    dice = random.Random(f"changes {model.seed}")
    candidates = [
        *prior_changes(model, dice),
        *estimated_set_changes(model, dice),
        *calibration_changes(model),
        *calibrated_set_changes(model, dice),
        *further_prior_changes(model),
    ]
    possible = [change for change in candidates if not change.model.has_clashing_options]
    dice.shuffle(possible)
    by_kind = {change.kind: change for change in possible}
    changes = list(by_kind.values())
    dice.shuffle(changes)
    return changes


def nudged(value):
    return round(value * SLIGHTLY, 6)


def with_estimation(model, number, **fields):
    estimations = list(model.estimations)
    estimations[number - 1] = replace(estimations[number - 1], **fields)
    return replace(model, estimations=tuple(estimations))


def with_priors(model, priors):
    return with_estimation(model, model.block_in_force(model.last), priors=tuple(priors))


def prior_changes(model, dice):
    priors = model.priors_at(model.last)
    for old in priors:
        edits = distribution_edits(old) | start_edits(old, dice) | bound_edits(old, dice)
        for kind, new in edits.items():
            edited = [new if prior is old else prior for prior in priors]
            yield Change(kind, old.target, with_priors(model, edited))


def distribution_edits(prior):
    edits = {}
    if prior.mean is not None:
        edits["mean"] = replace(prior, mean=nudged(prior.mean))
    if prior.sd is not None and math.isfinite(prior.sd):
        edits["sd"] = replace(prior, sd=nudged(prior.sd))
        other_shape = "gamma_pdf" if prior.shape == "normal_pdf" else "normal_pdf"
        edits["shape"] = replace(prior, shape=other_shape)
    if prior.shape in SHIFTABLE_SHAPES:
        edits["shift"] = replace(prior, p3=round((prior.p3 or 0) + 0.01, 6))
    # Dynare 5 ignores the ends of a normal.
    if prior.p4 is not None and prior.shape != "normal_pdf":
        edits["lower end"] = replace(prior, p3=round((prior.p3 or 0) + 0.01, 6))
        edits["upper end"] = replace(prior, p4=nudged(prior.p4))
    return edits


def start_edits(prior, dice):
    if prior.start is None:
        # The added digit keeps it apart from the mean and the calibration, which have three.
        start = round(near(dice, prior.target) + 0.0004, 4)
        return {"start added": replace(prior, start=start)}
    return {"start": replace(prior, start=nudged(prior.start))}


def bound_edits(prior, dice):
    if prior.lower is None and prior.upper is None:
        return {"bounds added": with_bounds(dice, prior)}
    edits = {"bounds removed": replace(prior, lower=None, upper=None, bounds_in_own_block=False)}
    if prior.lower is not None:
        edits["lower bound"] = replace(prior, lower=nudged(prior.lower))
    if prior.upper is not None:
        edits["upper bound"] = replace(prior, upper=nudged(prior.upper))
    return edits


def ever_estimated(model):
    return {prior.target for estimation in model.estimations for prior in estimation.priors}


def calibrated_targets(model):
    """Those whose written value the last estimation uses as it is."""
    overwritten = set(model.targets_at(model.last))
    if model.steady_state.sets_k:
        overwritten.add("k")
    return [target for target in model.calibration if target not in overwritten]


def estimated_set_changes(model, dice):
    priors = model.priors_at(model.last)
    for target in calibrated_targets(model):
        if not target.startswith("var"):
            added = replace(draw_distribution(dice, target), start=model.calibration[target])
            yield Change("prior added", target, with_priors(model, [*priors, added]))
    has_one_block = model.block_in_force(model.last) == 1
    for removed in priors:
        others = [prior for prior in priors if prior is not removed]
        # Between two blocks, only a parameter is given its calibration again.
        gets_calibration = has_one_block or " " not in removed.target
        if others and gets_calibration and removed.target in model.calibration:
            yield Change("prior removed", removed.target, with_priors(model, others))


def kind_of(target):
    word, _, names = target.partition(" ")
    if not names:
        return "parameter"
    owner = "measurement" if names.startswith(OBSERVED) else "shock"
    quantity = {"stderr": "size", "corr": "correlation", "var": "covariance"}[word]
    return f"{owner} {quantity}"


def subject_of(target):
    """A covariance may be named as the correlation that it implies."""
    return target.removeprefix("var ")


def with_value(model, target, value):
    return replace(model, calibration=model.calibration | {target: value})


def calibration_changes(model):
    for target in calibrated_targets(model):
        changed = with_value(model, target, nudged(model.calibration[target]))
        yield Change(f"calibrated {kind_of(target)}", subject_of(target), changed)
    for prior in model.priors_at(model.last):
        if model.use_calibration and prior.start is None:
            changed = with_value(model, prior.target, nudged(model.calibration[prior.target]))
            yield Change("calibration that is a start", prior.target, changed)


def calibrated_set_changes(model, dice):
    """Correlations, covariances and measurement errors come and go."""
    estimated = ever_estimated(model)
    present = estimated | set(model.calibration)
    for target in optional_targets(present):
        if target in estimated:
            continue
        if target in present:
            rest = {name: value for name, value in model.calibration.items() if name != target}
            changed = replace(model, calibration=rest)
            yield Change(f"{kind_of(target)} removed", subject_of(target), changed)
        else:
            changed = with_value(model, target, near(dice, target))
            yield Change(f"{kind_of(target)} added", subject_of(target), changed)


def optional_targets(present):
    """List what can be added or removed alone. A link is a correlation or a covariance."""
    optional = []
    linked_names = set()
    for first, second in (*combinations(SHOCKS, 2), *combinations(OBSERVED, 2)):
        links = [f"corr {first}, {second}", f"var {first}, {second}"]
        present_links = [link for link in links if link in present]
        if present_links:
            optional += present_links
            linked_names.update((first, second))
        elif present.issuperset([f"stderr {first}", f"stderr {second}"]):
            optional += links
    optional += [f"stderr {name}" for name in OBSERVED if name not in linked_names]
    return optional


def further_prior_changes(model):
    if model.restriction is Restriction.NONE:
        for restriction in (Restriction.IRF, Restriction.MOMENT, Restriction.FILE):
            changed = replace(model, restriction=restriction)
            yield Change("restriction added", restriction.value, changed)
    else:
        changed = replace(model, restriction=Restriction.NONE)
        yield Change("restriction removed", model.restriction.value, changed)

    in_force = model.options_at(model.last)
    if "endogenous_prior" in in_force:
        changed = without_option(model, "endogenous_prior")
        yield Change("endogenous_prior removed", "endogenous_prior", changed)
    else:
        changed = with_option(model, "endogenous_prior", None)
        yield Change("endogenous_prior added", "endogenous_prior", changed)

    # Where bounds cut every tail already, prior_trunc changes nothing.
    if any(None in (prior.lower, prior.upper) for prior in model.priors_at(model.last)):
        yield Change("prior_trunc", "prior_trunc", with_option(model, "prior_trunc", 0.005))


def with_option(model, name, value):
    options = model.estimations[-1].options | {name: value}
    return with_estimation(model, model.last, options=options)


def without_option(model, name):
    for number, estimation in enumerate(model.estimations, start=1):
        options = {key: value for key, value in estimation.options.items() if key != name}
        model = with_estimation(model, number, options=options)
    return model
