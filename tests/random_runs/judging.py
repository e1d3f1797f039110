"""From seeds to verdicts."""

from random_runs.agreement_property import hold_agreement, hold_same_rows
from random_runs.change_property import hold_changes
from random_runs.changes import draw_changes
from random_runs.covariance_property import hold_rejected_shares
from random_runs.drawing import draw_model
from random_runs.findings import Verdict
from random_runs.likelihood_property import hold_likelihoods
from random_runs.running import Run, estimate
from random_runs.verify_property import hold_verification

REFUSED = "runs that Dynare refused"


def original_run(seed, folder):
    return Run(draw_model(seed), folder / str(seed) / "original")


def changed_run(seed, folder):
    first_change, *_ = draw_changes(draw_model(seed))
    return Run(first_change.model, folder / str(seed) / "changed")


def run_dynare(seeds, folder):
    """Runs that the folder already holds are kept."""
    # A changed model has its original's name, so the two cannot share a process.
    estimate([original_run(seed, folder) for seed in seeds])
    estimate([changed_run(seed, folder) for seed in seeds])


def judge(seed, folder, draw_count):
    """`draw_count` is how many draws from the priors Dynare judges for each share."""
    verdict = Verdict(seed)
    original = original_run(seed, folder)
    changed = changed_run(seed, folder)
    for run in (original, changed):
        if run.refusal:
            verdict.count(REFUSED)
            continue
        verdict.count("runs")
        verdict.side = run.folder.name
        hold_likelihoods(run, verdict)
        hold_agreement(run, verdict)
        hold_same_rows(run, verdict)
    verdict.side = original.folder.name
    hold_verification(original.model, verdict)
    if not original.refusal:
        hold_changes(original, draw_changes(original.model), changed, verdict)
        hold_rejected_shares(original, draw_count, verdict)
    return verdict
