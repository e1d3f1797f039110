"""What must hold of the chosen estimation as a whole."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from translator._base.diagnostics import (
    Diagnostic,
    Location,
    Report,
    TranslationError,
    diagnose,
    listing,
)
from translator._base.options import Options
from translator._base.shell import command_line
from translator._dynare.expressions.trees import names_in
from translator._dynare.interpreter.estimation_options import (
    DSGE_VAR,
    FURTHER_PRIORS,
    MODE_FILE,
    PENALIZED_ESTIMATOR,
)
from translator._dynare.interpreter.memory import Known, Unknown
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.macro.switches import switch_around_priors
from translator._dynare.priors.saved_run import SavedRun
from translator._dynare.releases import Release
from translator._dynare.syntax.nesting import first_block
from translator._dynare.syntax.statements import Branches, PriorBlock, Statement
from translator._dynare.syntax.symbols import DSGE_PRIOR_WEIGHT, Symbols
from translator._dynare.text.positions import File, cite

SWITCHED_OFF = "switched off"  # the cause of an error no-block, if the model has a block
_FURTHER_PRIOR_REMEDY = "YADA gets the priors of the block alone, so its posterior will differ."
_MOD_FILE_OPTIONS = ("defines", "include_dirs", "estimation", "derived", "call_external")


def stop_if_switched_off(statements: Iterable[Statement], report: Report) -> None:
    """Stop if the first block of priors stands under an `if`, whose switch is then off."""
    for outer in statements:
        if isinstance(outer, PriorBlock):
            return
        if isinstance(outer, Branches) and (block := first_block([outer])):
            error = diagnose(
                "no-block",
                block.span.at(),
                f"this block never runs, because of the condition at {outer.span.cited}",
                f"Change that condition's outcome with --set {_switch_name(outer)}=VALUE.",
            )
            raise TranslationError([*report.found, replace(error, cause=SWITCHED_OFF)])


def with_macro_switch(diagnostics: Sequence[Diagnostic], file: File) -> list[Diagnostic]:
    """Return the diagnostics, with a final no-block error naming the @#if that hides the block.

    They are unchanged if the last one is another error, or if no @#if hides a block.
    """
    *others, last = diagnostics
    switch = switch_around_priors(file) if last.code == "no-block" else None
    if switch:
        message = f"{last.message}: the @#if at {cite(switch.where)} switches it off"
        remedy = (
            f"Change that condition's outcome with -D{switch.name}=VALUE, or in the file's own "
            "@#define if it has one."
        )
        if any(other.code == "unused-setting" for other in others):  # the file overrides a -D
            remedy = last.remedy
        last = replace(last, message=message, remedy=remedy, cause=SWITCHED_OFF)
    return [*others, last]


def _switch_name(branches: Branches) -> str:
    """The first name in the first condition, or a placeholder."""
    conditions = [arm.condition for arm in branches.arms if arm.condition]
    names = [node.name for node in names_in(conditions[:1])]
    return names[0] if names else "NAME"


def require_priors(snapshot: Snapshot, file: File, options: Options, report: Report) -> None:
    """Stop if the estimation has no priors, unless earlier errors may be the cause."""
    if report.errors:
        return
    # Dynare estimates by maximum likelihood if no line has a shape.
    has_shapes = any(entry.line.shape for entry in snapshot.entries)
    if has_shapes or (snapshot.entries and options.flat_priors):
        return
    if snapshot.command:
        where = snapshot.command.span.at()
        message = "no priors are in force at this estimation"
    else:
        where = Location(file.name)
        message = "no priors are in force at the end"
    if snapshot.entries:
        message += ", which is by maximum likelihood"
    report.stop(
        "no-priors-in-force",
        where,
        message,
        "The priors must come before their estimation. --estimation N picks a later command.",
    )


def check_observed(snapshot: Snapshot, symbols: Symbols, report: Report) -> None:
    """Report each estimated measurement error whose variable is not in varobs.

    Dynare takes an endogenous variable's stderr for a measurement error, which needs varobs.
    """
    if not symbols.has_model:
        return
    for entry in snapshot.entries:
        if names := symbols.unobserved(entry.line.target):
            report.add(
                "bad-target",
                entry.line.span.at(),
                f"{entry.line.target} is a measurement error, but varobs lacks {listing(names)}",
                "List it in varobs, or name the shock that you mean.",
            )


def warn_of_estimated_in_calibration(
    snapshot: Snapshot, symbols: Symbols, release: Release, report: Report
) -> set[str]:
    """Warn of an estimated parameter in a shocks block or in a planner's discount factor.

    Dynare refuses both. Returns the keys of the targets that got this warning.
    """
    if release.shocks_may_use_estimated:
        return set()
    estimated = snapshot.estimated_keys
    warned = set()
    for target, expression, span in symbols.calibrating_expressions:
        names = sorted({name.name for name in names_in([expression])} & estimated)
        if not names:
            continue
        place, remedy = "a shocks block", f"Put the prior on {target} itself."
        if target.kind == "parameter":
            place = "planner_discount"
        elif target.kind == "stderr":
            remedy += " Or multiply the shock by the parameter in the equations."
        message = (
            f"Dynare refuses this file, since {place} uses the estimated {listing(names)}; "
            f"{target} does not follow the draws here"
        )
        report.add("refused-by-dynare", span.at(), message, remedy, str(target))
        warned.add(target.key)
    return warned


def warn_of_estimation_options(snapshot: Snapshot, path: Path, report: Report) -> None:
    """Warn of all that adds to the prior in Dynare, and of options whose values are unknown."""
    # Dynare calls a file of this name without being told to.
    restrictions = path.parent / f"{path.stem}_prior_restrictions.m"
    if restrictions.is_file():
        message = f"{restrictions.name} restricts the prior further in Dynare"
        report.add("further-prior", Location(str(path)), message, _FURTHER_PRIOR_REMEDY)
    estimated = snapshot.estimated_keys
    for name, setting in snapshot.options.items():
        where = setting.span.at()
        effect = FURTHER_PRIORS.get(name)
        if isinstance(setting.value, Unknown) and name != MODE_FILE:
            code, outcome = "unknown-option", "its default is taken"
            if effect:
                code, outcome = "further-prior", f"if set, it {effect} in Dynare"
            message = f"the option {setting.value.describe(name)}; {outcome}"
            remedy = f"Set options_.{name} plainly, just before the estimation."
            report.add(code, where, message, remedy)
        elif name == DSGE_VAR and DSGE_PRIOR_WEIGHT in estimated:
            continue  # the weight's row gets a warning of its own
        elif name == PENALIZED_ESTIMATOR and setting.is_on:
            message = f"under GMM and SMM, Dynare turns on {name}, which {effect}"
            report.add("further-prior", where, message, _FURTHER_PRIOR_REMEDY)
        elif effect and setting.is_on:
            report.add("further-prior", where, f"{name} {effect} in Dynare", _FURTHER_PRIOR_REMEDY)


def warn_of_mode_file(snapshot: Snapshot, path: Path, report: Report) -> None:
    setting = snapshot.options.get(MODE_FILE)
    if not (setting and (setting.is_on or setting.is_unknown)):
        return
    name = "?"
    if isinstance(setting.value, Known):
        name = str(setting.value.value).replace("\\", "/")
    file = command_line([_find_mode_file(name, path) or "FILE"])
    report.add(
        "mode-file",
        setting.span.at(),
        "Dynare starts from its mode_file, and the rows start as the block says",
        f"The priors are the same. To start at the mode, use --start-from {file}",
    )


def _find_mode_file(name: str, model: Path) -> str | None:
    """Return the path of the file that the option mode_file names, or None if it is not found.

    From Dynare 5 on, mode files lie in MODEL/Output. The option may leave out the .mat.
    """
    for folder in (model.parent, model.parent / model.stem / "Output"):
        for file in (folder / f"{name}.mat", folder / name):
            if os.path.isfile(file):
                return str(file)
    return None


def warn_of_saved_run(
    run: SavedRun, has_calibration: bool, options: Options, report: Report
) -> None:
    """Warn of what a saved run cannot give, where it is converted in place of its model."""
    run.warn_of_lost_starts()
    for name in run.further_priors:
        report.add(
            "further-prior",
            run.where,
            f"{name} {FURTHER_PRIORS[name]} in Dynare",
            _FURTHER_PRIOR_REMEDY,
        )
    if has_calibration and options.calibrated:
        message = "the calibrated values are those at the end of the run"
        remedy = "One that the steady state or a later line sets may have had another value before."
        report.add("end-of-run", run.where, message, remedy)
    given = options.stored()
    without_effect = {name: given[name] for name in given if name in _MOD_FILE_OPTIONS}
    if unused := Options.of(without_effect).as_typed():
        message = f"{unused} has no effect on a saved run"
        report.add("unused-setting", run.where, message, "It needs the .mod file.")
