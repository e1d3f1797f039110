"""Dynare rejects as many draws for their covariance matrix as the product tells."""

import re

import numpy as np
from scipy.stats import binomtest

from random_runs import product
from random_runs.models import SHOCKS, names_in
from random_runs.rejections import Matrix, count_rejections

CUT = re.compile(r"Dynare rejects (\S+)% of the prior of .* is not positive definite")
CUT_WITHIN_BOUNDS = re.compile(r"of the draws within the bounds, it rejects (\S+)%")

# The product samples too, rounds, and prints one share for two that are within 0.3 points.
TOLD_TOLERANCE = 0.006
UNTOLD_TOLERANCE = 0.0005  # a smaller cut may escape the product's sampling
SIGNIFICANCE = 1e-5  # at most this often, Dynare's sample contradicts a share that is right

CUT_MODELS = {matrix: f"models with a cut of the {matrix.value}" for matrix in Matrix}
UNCUT_MODELS = "models without a cut"


def hold_rejected_shares(run, draw_count, verdict):
    """Compare the warnings on the last estimation with what Dynare does to draws of its priors."""
    result = product.translate(run.mod_file, **product.choice_of_last(run.model))
    rejections = count_rejections(run, result.priors, draw_count)
    count_cuts(rejections, verdict)

    for matrix in Matrix:
        warning = warning_of_cut(result, matrix)
        within_bounds = rejections.within_bounds[matrix]
        if warning is None:
            # Without the bounds there may be a cut all the same, as of a correlation beyond 1.
            kind = f"an untold cut of the {matrix.value}"
            hold_share(0, UNTOLD_TOLERANCE, within_bounds, kind, verdict)
            continue
        kind = f"a wrong share of the {matrix.value}"
        printed, printed_within_bounds = printed_shares(warning.message)
        uncut = rejections.uncut[matrix]
        hold_share(warning.size, TOLD_TOLERANCE, uncut, f"{kind}, as the size", verdict)
        hold_share(printed, TOLD_TOLERANCE, uncut, f"{kind}, in the message", verdict)
        kind = f"{kind}, within the bounds"
        hold_share(printed_within_bounds, TOLD_TOLERANCE, within_bounds, kind, verdict)


def count_cuts(rejections, verdict):
    """Count what Dynare has done, whatever the product tells."""
    for tallies in (rejections.uncut, rejections.within_bounds):
        verdict.count("draws that Dynare judged", tallies[Matrix.SHOCKS].tested)
    cut_matrices = [matrix for matrix in Matrix if rejections.within_bounds[matrix].rejected]
    for matrix in cut_matrices:
        verdict.count(CUT_MODELS[matrix])
    if not cut_matrices:
        verdict.count(UNCUT_MODELS)


def warning_of_cut(result, matrix):
    """Return the product's warning that this matrix cuts the priors, or None."""
    warnings = []
    for diagnostic in result.diagnostics:
        is_cut = diagnostic.code == "further-prior" and CUT.search(diagnostic.message)
        if is_cut and matrix_of(diagnostic.target) is matrix:
            warnings.append(diagnostic)
    # There is a warning for each group of correlated shocks, and three shocks form one at most.
    assert len(warnings) <= 1, warnings
    return warnings[0] if warnings else None


def matrix_of(target):
    name, *_ = names_in(target)
    return Matrix.SHOCKS if name in SHOCKS else Matrix.MEASUREMENT_ERRORS


def printed_shares(message):
    """Return the share of the uncut priors, and the share within the bounds."""
    uncut = CUT.search(message)
    within_bounds = CUT_WITHIN_BOUNDS.search(message) or uncut
    return float(uncut[1]) / 100, float(within_bounds[1]) / 100


def hold_share(told, tolerance, tally, kind, verdict):
    """Some share within the tolerance of the told one must be able to give Dynare's tally."""
    verdict.share_gaps.append(abs(told - tally.share))
    nearest_share = np.clip(tally.share, told - tolerance, told + tolerance)
    if binomtest(tally.rejected, tally.tested, nearest_share).pvalue < SIGNIFICANCE:
        found = f"{tally.rejected} of {tally.tested} draws, or {tally.share:.1%}"
        verdict.find(kind, f"{told:.1%} is told, and Dynare rejects {found}")
