"""The whole Dynare side: a model or a saved run in, its priors and calibrations out."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass, replace
from pathlib import Path

from translator._base import limits
from translator._base.diagnostics import Location, Report
from translator._base.files import TooLargeError, read_bytes
from translator._base.options import Options
from translator._dynare.interpreter.runner import interpret
from translator._dynare.macro.expansion import expand
from translator._dynare.priors import checks
from translator._dynare.priors.builder import PriorBuilder
from translator._dynare.priors.calibration import Calibration, known_calibrations
from translator._dynare.priors.derived import Derivation, Deriver, derived_names
from translator._dynare.priors.prior import Prior
from translator._dynare.priors.saved_run import SavedRun
from translator._dynare.priors.starts import (
    ModeValues,
    SavedMode,
    check_start,
    match_starts,
    mode_values,
)
from translator._dynare.releases import release_named
from translator._dynare.syntax.mod_file import read_statements
from translator._dynare.syntax.statements import Target
from translator._dynare.syntax.symbols import DSGE_PRIOR_WEIGHT
from translator._dynare.text.decoding import decode
from translator._dynare.text.positions import File, Source

# With one of these warnings, the rows' priors may not be all that Dynare's log posterior holds.
_OTHER_POSTERIOR = {"further-prior", "matlab-edits-priors", "undecided-block", "unknown-option"}


@dataclass(frozen=True)
class Model:
    """`parameters` are all the names that the model gives, with or without a value."""

    priors: tuple[Prior, ...]
    calibrations: tuple[Calibration, ...]
    parameters: frozenset[str]
    derivation: Derivation | None = None
    derived_count: int = 0
    mode: ModeValues | None = None


def load(path: Path, report: Report) -> File:
    """Raises OSError if the file cannot be opened."""
    try:
        data = read_bytes(path, limits.MODEL_BYTES)
    except TooLargeError as problem:
        report.exceed(Location(str(path)), str(problem), "Check that this is the model file.")
    return File.checked(str(path), decode(data), report)


def read_model(
    file: File, options: Options, report: Report, included: set[str], mode: SavedMode | None = None
) -> Model:
    """Faults go to `report`; the model holds what is sound. Included paths go to `included`."""
    release, path = release_named(options.dynare), Path(file.name)
    source: Source = file
    if "@#" in file.text or "@{" in file.text:
        source = expand(file, options, release, report, included)
    statements, symbols = read_statements(source, release, report, not options.flat_priors)
    snapshot = interpret(statements, symbols, path, options, release, report)
    if not (snapshot.entries or snapshot.blocks_run or report.errors):
        checks.stop_if_switched_off(statements, report)
    checks.require_priors(snapshot, file, options, report)
    targets = [entry.line.target for entry in snapshot.entries]
    is_error = [symbols.kinds.get(target.names[0]) == "var" for target in targets]
    starts = _saved_starts(mode, targets, is_error, Location(file.name), report)
    built = (
        PriorBuilder(entry, snapshot, release, report).build(
            options.flat_priors, starts.get(target.key)
        )
        for entry, target in zip(snapshot.entries, targets, strict=True)
    )
    priors = tuple(prior for prior in built if prior)
    checks.check_observed(snapshot, symbols, report)
    checks.warn_of_estimation_options(snapshot, path, report)
    if not mode:
        checks.warn_of_mode_file(snapshot, path, report)
    derived, derivation = derived_names(symbols, snapshot), None
    if options.derived:
        stem = f"{path.stem}_steadystate"
        steady_file = f"{stem}.m" if snapshot.has_file(stem) else None
        derivation = Deriver(symbols, snapshot, steady_file, release, report).run()
    dealt_with = {*derivation.names, *derivation.failures} if derivation else set()
    calibrations = known_calibrations(
        snapshot, dealt_with, report if options.calibrated else Report()
    )
    names = frozenset(symbols.named("parameters")) | dealt_with
    by_likelihood = snapshot.command is None or snapshot.command.keyword == "estimation"
    values = _values_at(mode, priors, starts, by_likelihood, options, report)
    return Model(priors, calibrations, names, derivation, len(derived), values)


def read_run(path: Path, options: Options, report: Report, mode: SavedMode | None = None) -> Model:
    """The model as a _results.mat file has it. Raises OSError if that cannot be opened."""
    run = SavedRun(path, report, options.dynare)
    priors = run.priors(options.flat_priors)
    targets = [prior.target for prior in priors]  # they are in Dynare's order already
    starts = _saved_starts(mode, targets, [False] * len(targets), run.where, report)
    kept = []
    for prior in priors:
        start, source = starts.get(prior.target.key, (prior.start, None))
        if check_start(moved := replace(prior, start=start), run.tail, run.where, report, source):
            kept.append(moved)
    calibrations = run.calibrations({target.key for target in targets}, options.set_values)
    checks.warn_of_saved_run(run, bool(calibrations), options, report)
    values = _values_at(mode, kept, starts, True, options, report)
    return Model(tuple(kept), tuple(calibrations), frozenset(run.parameters), mode=values)


def _saved_starts(
    mode: SavedMode | None,
    targets: list[Target],
    is_error: list[bool],
    where: Location,
    report: Report,
) -> dict[str, tuple[float, str]]:
    if not mode or report.errors:
        return {}
    return {
        key: (value, mode.file)
        for key, value in match_starts(mode, targets, is_error, where, report).items()
    }


def _values_at(
    mode: SavedMode | None,
    priors: Sequence[Prior],
    starts: Sized,
    by_likelihood: bool,
    options: Options,
    report: Report,
) -> ModeValues | None:
    if not (mode and len(starts) == len(priors) == len(mode.values)):
        return None
    doubts = _OTHER_POSTERIOR | (set() if options.dynare else {"version-sensitive"})
    is_plain = by_likelihood and not any(each.code in doubts for each in report.found)
    is_var = any(prior.target.key == DSGE_PRIOR_WEIGHT for prior in priors)
    return mode_values(mode, priors, is_plain and not is_var)
