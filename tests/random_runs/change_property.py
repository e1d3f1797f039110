"""After any one change, to the model or to what was run, the two no longer agree."""

import tempfile
from pathlib import Path

from random_runs import product
from random_runs.likelihood_property import hold_likelihood
from random_runs.mod_text import write_model


def hold_changes(run, changes, changed_run, verdict):
    """`changed_run` is Dynare's run of the first change."""
    choice = product.choice_of_last(run.model)
    unchanged = product.check(run.mod_file, against=run.results, **choice)

    for change in changes:
        with tempfile.TemporaryDirectory() as folder:
            mod_file = write_model(change.model, Path(folder))
            # An error of the changed model alone would pass for a difference that was noticed.
            if errors := product.errors_in(product.check(mod_file, **choice)):
                verdict.find(f"the model is refused: {change.kind}", product.listed(errors))
            remarks = product.remarks_on_run(change.model, mod_file, run.results, **choice)
            hold_noticed(change, "model", remarks - unchanged, verdict)
            # A run holds its priors and calibration, so the product can tell that they differ.
            options = {"start_from": run.results, **choice}
            hold_likelihood(
                change.model, run.model.last, mod_file, verdict, change=change, **options
            )

    if not changed_run.refusal:
        remarks = product.remarks_on_run(run.model, run.mod_file, changed_run.results, **choice)
        hold_noticed(changes[0], "run", remarks - unchanged, verdict)


def hold_noticed(change, side, new_remarks, verdict):
    verdict.count(f"changes to the {side}")
    if product.errors_in(new_remarks):
        return
    if any(remark.names(change.subject) for remark in new_remarks):
        return
    said = product.listed(new_remarks) or "nothing"
    verdict.find(f"unnoticed in the {side}: {change.kind}", f"{change.subject}; it said {said}")
