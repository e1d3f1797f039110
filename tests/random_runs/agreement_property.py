"""A model agrees with its own run, and converts to the same rows."""

import math

from random_runs import product
from translator import TranslationError

# Dynare solves for an inverse gamma or a Weibull less exactly than the product does.
TOLERANCE = 1e-5
TEXT_FIELDS = ("target", "status", "prior_type")
NUMBER_FIELDS = (
    *("initial_value", "parameter_1", "parameter_2", "parameter_3"),
    *("lower_bound", "upper_bound"),
)


def hold_agreement(run, verdict):
    last = run.model.last
    choices = [{}]
    if last > 1:
        choices.append({"estimation": last})
    for file in run.files_with_last_estimates:
        choices.append({"start_from": file, **product.choice_of_last(run.model)})

    for options in choices:
        verdict.count("agreements")
        remarks = product.remarks_on_run(run.model, run.mod_file, run.results, **options)
        call = product.describe(run.mod_file, options)
        for remark in sorted(remarks, key=str):
            verdict.find(f"{remark.code} against its own run, {call}", str(remark))


def hold_same_rows(run, verdict):
    for options in ({}, {"bounds": "enforce"}):
        verdict.count("comparisons of rows")
        try:
            choice = product.choice_of_last(run.model)
            from_model = product.translate(run.mod_file, **options, **choice)
            from_run = product.translate(run.results, **options)
        except TranslationError as error:
            verdict.find("no rows", str(error))
            continue
        compare_rows(from_model, from_run, run.model, verdict, options)


def compare_rows(from_model, from_run, model, verdict, options):
    model_rows = {row.name: row for row in from_model.rows}
    run_rows = {row.name: row for row in from_run.rows}
    for name in sorted(model_rows.keys() - run_rows.keys()):
        verdict.find("a row that only the model gives", f"{model_rows[name]} {options}")
    for name in sorted(run_rows.keys() - model_rows.keys()):
        if not is_declared_unknown(run_rows[name], from_model, model):
            verdict.find("a row that only the run gives", f"{run_rows[name]} {options}")
    for name in sorted(model_rows.keys() & run_rows.keys()):
        for field in differing_fields(model_rows[name], run_rows[name]):
            in_model = getattr(model_rows[name], field)
            in_run = getattr(run_rows[name], field)
            detail = f"{name} has {in_model} from the model and {in_run} from the run {options}"
            verdict.find(f"another {field} in a row that is {run_rows[name].status}", detail)


def is_declared_unknown(row, from_model, model):
    """Only the run has a value for what the steady state sets. The model must say so."""
    if row.target != "k" or not model.steady_state.sets_k:
        return False
    return any(remark.names("k") for remark in product.remarks_of(from_model))


def differing_fields(one, other):
    for field in TEXT_FIELDS:
        if getattr(one, field) != getattr(other, field):
            yield field
    for field in NUMBER_FIELDS:
        if not is_same_number(getattr(one, field), getattr(other, field)):
            yield field


def is_same_number(one, other):
    if one is None or other is None:
        return one is other
    return math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=1e-9)
