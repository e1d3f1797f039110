"""How a model, as it is read here, differs from what the user's own Dynare made of it."""

import math

from translator._base.diagnostics import Report
from translator._conversion.drift import distinct
from translator._conversion.forward import Conversion, Item
from translator._distributions.inverse_gamma import InverseGamma
from translator._distributions.law import split_shift
from translator._dynare.priors.prior import Prior
from translator._dynare.priors.saved_run import SavedRun
from translator._dynare.priors.shapes import shape_of
from translator._dynare.syntax.statements import Target

RUN_RTOL = 1e-6  # Dynare solves for an inverse gamma or a Weibull less exactly than it is done here
_TIGHT_NU, _TIGHT_RTOL = 5_000, 2e-3  # and then keeps about three digits


def compare_with_run(conversion: Conversion, run: SavedRun, rtol: float, report: Report) -> None:
    theirs = {prior.target.key: prior for prior in run.priors(conversion.options.flat_priors)}
    remedy = "If the model has not changed since the run, convert the run itself."
    if run.version and not conversion.options.dynare:
        remedy += f" Or try --dynare {run.version}, the release that made it."
    estimated = set(theirs)
    for item in conversion.items:
        if not (ours := item.prior):
            continue
        if other := theirs.pop(ours.target.key, None):
            for code, what, mine, saved in _differences(ours, other, run, rtol):
                message = (
                    f"the {what} of {ours.target} is {mine}, but was {saved} in {run.where.file}"
                )
                report.add(code, item.where, message, remedy, str(ours.target))
        else:
            message = f"{ours.target} is estimated, but was not in {run.where.file}"
            report.add("missing-row", item.where, message, remedy, str(ours.target))
    for other in theirs.values():
        message = f"{other.target} was estimated in {run.where.file}, but is not in the model"
        report.add("extra-row", conversion.items[0].where, message, remedy, str(other.target))
    values = {target.key: value for target, value in run.values(estimated)}
    for item in conversion.items:
        _compare_calibration(item, values, estimated, run, rtol, report)


def _numbers(prior: Prior) -> dict[str, float]:
    base, shift = split_shift(prior.family)
    own = {"s": base.s, "nu": base.nu} if isinstance(base, InverseGamma) else vars(base)
    cuts = dict(zip(("p3", "p4", "lb", "ub"), (*prior.limits, *prior.bounds), strict=True))
    return own | {"shift": shift} | cuts


def _differences(
    ours: Prior, theirs: Prior, run: SavedRun, rtol: float
) -> list[tuple[str, str, str, str]]:
    if (shapes := (shape_of(ours.family), shape_of(theirs.family)))[0] != shapes[1]:
        return [("changed-prior", "shape", *shapes)]
    mine, saved = _numbers(ours), _numbers(theirs)
    loose = max(rtol, _TIGHT_RTOL) if mine.get("nu", 0) > _TIGHT_NU else rtol
    found = [
        ("changed-prior", name, *distinct(value, saved[name]))
        for name, value in mine.items()
        if not math.isclose(value, saved[name], rel_tol=loose if name in ("s", "nu") else rtol)
    ]
    # A run does not save a start that came from the calibration.
    if not (run.used_calibration or math.isclose(ours.start, theirs.start, rel_tol=rtol)):
        found.append(("changed-start", "initial value", *distinct(ours.start, theirs.start)))
    return found


def _compare_calibration(
    item: Item,
    values: dict[str, float],
    estimated: set[str],
    run: SavedRun,
    rtol: float,
    report: Report,
) -> None:
    target, value = Target.from_text(item.row.target or "").key, item.row.initial_value
    if item.prior or target in estimated:
        return
    saved = values.get(target, 0.0 if " " in target else None)  # a shock that is not listed is 0
    if saved is None or not math.isclose(value, saved, rel_tol=rtol):
        mine, theirs = distinct(value, saved)
        report.add(
            "end-of-run",
            item.where,
            f"{target} is calibrated at {mine}, but was {theirs} at the end of {run.where.file}",
            "That is a difference unless a line after the estimation changes it.",
            target,
        )
