"""Single edits of a converted model's files, each of which `verify` must notice.

A port is a model together with its workbook and its update function. Each function that is named
`change_*` edits one of these files in place.
"""

import re
from dataclasses import dataclass

import openpyxl

from random_runs.changes import draw_changes, nudged
from random_runs.mod_text import write_model
from random_runs.models import SteadyState, names_in

# By design, `verify` does not confirm initial values, further priors, values that the workbook
# lacks, or bounds that it does not enforce. Enforced bounds are changed in the rows of helpers.
DISTRIBUTION_KINDS = ("mean", "sd", "shape", "shift", "lower end", "upper end")
STATUS_KINDS = ("prior added", "prior removed")

# An assignment of NaN is reached only at a draw without a steady state, which is not compared.
ASSIGNMENT = re.compile(r"^ *ModelParameters\.(?P<name>\w+) = (?!nan;|NaN;)", re.MULTILINE)


@dataclass(frozen=True)
class PortChange:
    """An edit, with the targets that it makes differ from Dynare."""

    kind: str
    target: str  # the error must name this one
    dependents: frozenset = frozenset()  # the error may name these too


def target_of(row_name):
    """Return the target of a row or a field, such as "corr e, u" for corr_e_u_base."""
    word, *names = row_name.removesuffix("_base").split("_")
    if not names:
        return word
    return f"{word} {', '.join(names)}"


def dependents_of(target, model):
    """Return the parameters that the steady state computes from this target."""
    if target == "c" and model.steady_state.sets_k:
        return frozenset({"k"})
    return frozenset()


def correlations_moved_by(target, model):
    """Return the correlations that move with a size, because the model states their covariance."""
    if not target.startswith("stderr"):
        return frozenset()
    (name,) = names_in(target)
    covariances = [quantity for quantity in model.calibration if quantity.startswith("var")]
    linked = [covariance for covariance in covariances if name in names_in(covariance)]
    return frozenset(covariance.replace("var", "corr") for covariance in linked)


def change_row(workbook, model, dice):
    """Edit one row of the workbook. Priors and calibrated values are equally likely."""
    book = openpyxl.load_workbook(workbook)
    header, *lines = book.worksheets[0].rows
    columns = [cell.value for cell in header]
    rows = [dict(zip(columns, line, strict=True)) for line in lines]
    status = dice.choice(["estimated", "calibrated"])
    row = dice.choice([row for row in rows if row["status"].value == status])
    target = target_of(row["model parameter"].value)

    if status == "estimated":
        # Both sides get the same draws, so nothing that is computed from them differs.
        kind = change_prior_cells(row, dice)
        change = PortChange(kind, target)
    else:
        row["initial value"].value += 0.001
        change = PortChange("calibrated value", target, dependents_of(target, model))
    book.save(workbook)
    return change


def change_prior_cells(row, dice):
    """Edit an estimated row so that it stays valid, and return the kind of the edit."""
    is_helper = row["model parameter"].value.endswith("_base")
    if not is_helper and dice.random() < 0.2:
        row["status"].value = "calibrated"
        for column in row.keys() - {"model parameter", "status", "initial value"}:
            row[column].value = None
        return "status"

    prior_type = row["prior type"].value
    column = dice.choice(["prior parameter 1", "prior parameter 2"])
    cell = row[column]
    if prior_type == "uniform":
        # The end moves inwards, because a helper may not leave the interval from 0 to 1.
        cell.value += 0.1 * (row["initial value"].value - cell.value)
    else:
        cell.value = nudged(cell.value)
    return f"{column} of {prior_type}"


def change_update_function(update_function, model, dice):
    """Add a small number to one of the values that the update function computes."""
    text = update_function.read_text()
    assignment = dice.choice(list(ASSIGNMENT.finditer(text)))
    position = assignment.end()
    update_function.write_text(f"{text[:position]}0.001 + {text[position:]}")
    target = target_of(assignment["name"])
    return PortChange("assignment", target, dependents_of(target, model))


def change_model(mod_file, model, dice):
    """Edit a prior, a calibrated value or the steady state in the model's file."""
    # A steady-state file would not do: the update function calls it, and so follows the edit.
    if model.steady_state is SteadyState.BLOCK and dice.random() < 0.2:
        text = mod_file.read_text()
        mod_file.write_text(text.replace("k = 1 + ", "k = 1.001 + "))
        return PortChange("steady state", "k")

    candidates = [change for change in draw_changes(model) if must_be_noticed(change, model)]
    change = dice.choice(candidates)
    write_model(change.model, mod_file.parent)
    if change.kind in DISTRIBUTION_KINDS:
        return PortChange(change.kind, change.subject)
    target = change.subject
    if "covariance" in change.kind:
        target = f"corr {change.subject}"
    dependents = dependents_of(target, model) | correlations_moved_by(target, model)
    return PortChange(change.kind, target, dependents)


def must_be_noticed(change, model):
    """Return whether a change of the model concerns something that `verify` confirms."""
    if change.kind in DISTRIBUTION_KINDS:
        priors = {prior.target: prior for prior in model.priors_at(model.last)}
        return not may_be_cut_uniform(priors[change.subject])
    if "covariance" in change.kind:
        # Beside an estimated size, a covariance gives no fixed correlation, and so no row.
        sizes = {f"stderr {name}" for name in change.subject.split(", ")}
        if not sizes.isdisjoint(model.targets_at(model.last)):
            return False
    is_new_value = change.kind.startswith("calibrated")
    is_lost_value = change.kind.startswith(("shock", "measurement")) and "removed" in change.kind
    return is_new_value or is_lost_value or change.kind in STATUS_KINDS


def may_be_cut_uniform(prior):
    """Return whether bounds may cut a uniform prior. Moving an end then only rescales it."""
    has_bounds = prior.lower is not None or prior.upper is not None
    is_correlation = prior.target.startswith("corr")  # Dynare bounds it by -1 and 1
    return prior.shape == "uniform_pdf" and (has_bounds or is_correlation)
