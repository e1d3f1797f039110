"""A log likelihood that the product gives is right, and in the plain case it gives one."""

import math

from random_runs import product
from random_runs.likelihood import log_likelihood
from translator import TranslationError

# Dynare's filter stops updating its gain once that moves by less than 1e-6.
TOLERANCE = 1e-3
GIVEN = "log likelihoods given"
WITHHELD = "log likelihoods withheld"


def hold_likelihoods(run, verdict):
    model = run.model
    for file in run.saved_files:
        writer = run.writer_of(file)
        must_give = model.is_plain and holds_log_posterior(run, file)
        hold_likelihood(model, 1, run.mod_file, verdict, must_give, start_from=file)
        # A mode file does not say which estimation wrote it, so the user must choose rightly.
        if model.last > 1:
            for number in range(1, model.last + 1):
                if number == writer or file == run.results:
                    options = {"start_from": file, "estimation": number}
                    hold_likelihood(model, number, run.mod_file, verdict, **options)
        if writer == model.last:
            hold_likelihood(model, model.last, run.results, verdict, must_give, start_from=file)
    hold_likelihood(model, model.last, run.results, verdict)


def holds_log_posterior(run, file):
    if file == run.results:
        return run.model.estimations[-1].sampler.finds_mode
    return file in (run.output_file("mode"), run.output_file("mh_mode"))


def hold_likelihood(model, number, source, verdict, must_give=False, change=None, **options):
    """`number` is the estimation whose rows the product is asked for."""
    call = product.describe(source, options)
    if change:
        call += ", after a change"
    try:
        result = product.translate(source, **options)
    except TranslationError as error:
        if must_give:
            verdict.find(f"no log likelihood in the plain case, {call}", str(error))
        return

    if result.log_likelihood is None:
        verdict.count(WITHHELD)
        if must_give:
            said = product.listed(product.remarks_of(result))
            verdict.find(f"no log likelihood in the plain case, {call}", said)
        return

    verdict.count(GIVEN)
    starts = {target: prior.start for target, prior in result.priors.items()}
    right = log_likelihood(model, number, starts)
    if not math.isclose(result.log_likelihood, right, abs_tol=TOLERANCE):
        detail = f"{result.log_likelihood:.6f} is given, and {right:.6f} is right"
        if change:
            detail += f" ({change.kind}: {change.subject})"
        verdict.find(f"wrong log likelihood, {call}", detail)
