"""The log likelihood at a saved mode: Dynare's log posterior, less the log prior.

That is right only with the priors of the estimation that saved the mode. So the number is either
certain, or comes with the condition under which it holds, or is left out with the reason.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from translator._base.diagnostics import Report
from translator._base.options import Options
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.priors.expected_run import ExpectedRun
from translator._dynare.priors.prior import DynarePrior
from translator._dynare.priors.saved_mode import ModeSource, SavedMode
from translator._dynare.priors.saved_run import RUN_RTOL, SavedRun
from translator._dynare.syntax.symbols import DSGE_PRIOR_WEIGHT

# With one of these warnings, the log posterior may have terms that the rows lack.
_FURTHER_PRIOR_CODES = {
    "further-prior",
    "replaced-dynare-code",
    "undecided-block",
    "unknown-option",
}


class ModeValues(NamedTuple):
    """Dynare's numbers at the initial values, each None where it is unknown."""

    log_posterior: float | None
    log_likelihood: float | None
    note: str | None  # the condition under which the log likelihood holds, or why there is none


def values_at_mode(
    mode: SavedMode, priors: Sequence[DynarePrior], expected: ExpectedRun, doubt: str | None
) -> ModeValues:
    """Return the log posterior and the log likelihood at a saved mode.

    `priors` must start at the mode. `doubt` is a reason to give no log likelihood, if there is one.
    """
    if mode.log_posterior is None or not math.isfinite(mode.log_posterior):
        return ModeValues(None, None, _no_likelihood_note(mode.doubt) if mode.doubt else None)
    if reason := mode.doubt or doubt or _doubt_from_calibration(mode, priors, expected):
        return ModeValues(mode.log_posterior, None, _no_likelihood_note(reason))
    if mode.run_facts:
        return ModeValues(mode.log_posterior, mode.log_posterior - mode.run_facts.log_prior, None)

    # Dynare does not renormalise a prior that is cut.
    log_prior = sum(prior.family.logpdf(prior.start) for prior in priors if not prior.is_flat)
    condition = (
        f"That log likelihood holds only if the estimation that last wrote {mode.file} had the "
        "same priors, which the file does not say. The run's _results.mat gives it for certain."
    )
    if not mode.has_original_name:
        condition += (
            " Both numbers also need the file to have the name that Dynare gave it: "
            "MODEL_mode.mat and MODEL_mh_mode.mat hold the log posterior with opposite signs."
        )
    return ModeValues(mode.log_posterior, mode.log_posterior - log_prior, condition)


def doubt_from_model(
    mode: SavedMode, snapshot: Snapshot, options: Options, report: Report
) -> str | None:
    """Return the reason why the mode gives no log likelihood for this model, or None."""
    if snapshot.command and snapshot.command.keyword != "estimation":
        return f"{snapshot.command.keyword} uses no likelihood"
    if DSGE_PRIOR_WEIGHT in snapshot.estimated_keys:
        return "the posterior is that of a DSGE-VAR"

    if mode.run_facts and snapshot.whole_file.final_snapshot:
        return (
            f"the model changes its priors after the estimation, so {mode.file} may hold the later "
            "ones. The _mode.mat file is not affected"
        )

    doubtful = set(_FURTHER_PRIOR_CODES)
    if not mode.run_facts:  # the model's priors must then be exactly Dynare's
        doubtful.add("matlab-edits-priors")
        if not options.dynare:
            doubtful.add("version-sensitive")
    for diagnostic in report.found:
        if diagnostic.code in doubtful:
            return f"by the warning {diagnostic.code}, Dynare's prior may not be that of the rows"
    return _doubt_from_other_estimations(mode, snapshot, options.estimation)


def doubt_from_run(mode: SavedMode, run: SavedRun) -> str | None:
    """Return the reason why the mode gives no log likelihood for this saved run, or None."""
    if run.further_priors:
        return f"{run.further_priors[0]} is part of the run's posterior"
    by_source = {
        ModeSource.OPTIMISER: run.may_have_optimised,
        ModeSource.SAMPLER: run.may_have_sampled,
    }
    if not (mode.run_facts or by_source.get(mode.finder)):
        return f"the last estimation of the run did not write {mode.file}"
    return None


def _doubt_from_calibration(
    mode: SavedMode, priors: Sequence[DynarePrior], expected: ExpectedRun
) -> str | None:
    """Return a reason to give no log likelihood if the mode's run has other calibrated values.

    The likelihood depends on those values too. A saved run holds them, and a mode file does not.
    """
    if not mode.run_facts:
        return None
    estimated = {prior.target.key for prior in priors}
    for other in expected.other_values(mode.run_facts.calibration, estimated, RUN_RTOL):
        return f"{other.key} has another value in {mode.file} than in the model"
    return None


def _doubt_from_other_estimations(
    mode: SavedMode, snapshot: Snapshot, estimation_number: int | None
) -> str | None:
    posteriors = snapshot.whole_file.posteriors
    if len(posteriors) < 2:
        return None
    chosen = posteriors[(estimation_number or 1) - 1]
    if mode.run_facts:  # a run has its own priors, and is of the last estimation
        if chosen.likelihood_facts == posteriors[-1].likelihood_facts:
            return None
        return (
            f"{mode.file} holds the model's last estimation, which has other data, options or "
            f"calibrated values. --estimation {len(posteriors)} converts that one"
        )
    if estimation_number or all(posterior == chosen for posterior in posteriors):
        return None
    return (
        f"the model's {len(posteriors)} estimations have different posteriors, and each overwrites "
        f"{mode.file}. If you know whose it is, say so with --estimation N"
    )


def _no_likelihood_note(reason: str) -> str:
    return f"No log likelihood is given: {reason}."
