"""What must hold of the chosen estimation as a whole."""

import os
from collections.abc import Iterable
from pathlib import Path

from translator._base.diagnostics import Location, Report, listing
from translator._base.options import Options
from translator._base.shell import command_line
from translator._dynare.expressions.trees import names_in
from translator._dynare.interpreter.estimation_options import (
    DSGE_VAR,
    FURTHER_PRIORS,
    MODE_FILE,
)
from translator._dynare.interpreter.memory import Known, Unknown
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.priors.saved_run import SavedRun
from translator._dynare.syntax.nesting import first_block
from translator._dynare.syntax.statements import Branches, PriorBlock, Statement
from translator._dynare.syntax.symbols import DSGE_PRIOR_WEIGHT, Symbols
from translator._dynare.text.positions import File

_FURTHER = "YADA gets the priors of the block alone, so its posterior will differ."


def stop_if_switched_off(statements: Iterable[Statement], report: Report) -> None:
    """Many files keep their estimation under an `if` whose switch is off."""
    for outer in statements:
        if isinstance(outer, PriorBlock):
            return
        if isinstance(outer, Branches) and (block := first_block([outer])):
            conditions = [arm.condition for arm in outer.arms if arm.condition]
            switch = next((each.name for each in names_in(conditions[:1])), "NAME")
            report.stop(
                "no-block",
                block.span.at(),
                f"this block never runs, because of the condition at {outer.span.cited}",
                f"Change that condition's outcome with --set {switch}=VALUE.",
            )


def require_priors(snapshot: Snapshot, file: File, options: Options, report: Report) -> None:
    usable = options.flat_priors or any(entry.line.shape for entry in snapshot.entries)
    if report.errors or (snapshot.entries and usable):
        return
    where = snapshot.command.span.at() if snapshot.command else Location(file.name)
    message = f"no priors are in force at {'this estimation' if snapshot.command else 'the end'}"
    if snapshot.entries:
        message += ", which is by maximum likelihood"
    report.stop(
        "no-priors-in-force",
        where,
        message,
        "The priors must come before their estimation. --estimation N picks a later command.",
    )


def check_observed(snapshot: Snapshot, symbols: Symbols, report: Report) -> None:
    for entry in snapshot.entries if symbols.has_model else ():
        if names := symbols.unobserved(entry.line.target):
            report.add(
                "bad-target",
                entry.line.span.at(),
                f"{entry.line.target} is a measurement error, but varobs lacks {listing(names)}",
                "List it in varobs, or name the shock that you mean.",
            )


def warn_of_estimation_options(snapshot: Snapshot, path: Path, report: Report) -> None:
    restrictions = path.parent / f"{path.stem}_prior_restrictions.m"
    if restrictions.is_file():
        message = f"{restrictions.name} restricts the prior further in Dynare"
        report.add("further-prior", Location(str(path)), message, _FURTHER)
    estimated = {entry.line.target.key for entry in snapshot.entries}
    for name, setting in snapshot.options.items():
        where, effect = setting.span.at(), FURTHER_PRIORS.get(name)
        if isinstance(setting.value, Unknown) and name != MODE_FILE:
            outcome = f"if set, it {effect} in Dynare" if effect else "its default is taken"
            message = f"the option {setting.value.describe(name)}; {outcome}"
            remedy = f"Set options_.{name} plainly, just before the estimation."
            report.add("further-prior" if effect else "unknown-option", where, message, remedy)
        elif effect and setting.is_on and not (name == DSGE_VAR and DSGE_PRIOR_WEIGHT in estimated):
            report.add("further-prior", where, f"{name} {effect} in Dynare", _FURTHER)


def warn_of_mode_file(snapshot: Snapshot, path: Path, report: Report) -> None:
    setting = snapshot.options.get(MODE_FILE)
    if not (setting and (setting.is_on or setting.is_unknown)):
        return
    name = str(setting.value.value).replace("\\", "/") if isinstance(setting.value, Known) else "?"
    folders = (path.parent, path.parent / path.stem / "Output")
    files = (folder / each for folder in folders for each in (f"{name}.mat", name))
    file = command_line([str(next(filter(os.path.isfile, files), "FILE"))])
    report.add(
        "mode-file",
        setting.span.at(),
        "Dynare starts from its mode_file, and the rows start as the block says",
        f"The priors are the same. To start at the mode, use --start-from {file}",
    )


def warn_of_saved_run(
    run: SavedRun, has_calibration: bool, options: Options, report: Report
) -> None:
    run.warn_of_lost_starts()
    for name in run.further_priors:
        report.add("further-prior", run.where, f"{name} {FURTHER_PRIORS[name]} in Dynare", _FURTHER)
    if has_calibration and options.calibrated:
        message = "the calibrated values are those at the end of the run"
        remedy = "One that the steady state or a later line sets may have had another value before."
        report.add("end-of-run", run.where, message, remedy)
    needs_text = {"defines", "include_dirs", "estimation", "derived", "call_external"}
    if unused := Options.of(
        {k: v for k, v in options.stored().items() if k in needs_text}
    ).as_typed():
        message = f"{unused} has no effect on a saved run"
        report.add("unused-setting", run.where, message, "It needs the .mod file.")
