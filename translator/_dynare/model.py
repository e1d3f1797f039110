"""The whole Dynare side: a model or a saved run in, its priors and calibrations out."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from translator._base import limits
from translator._base.diagnostics import Location, Report, TranslationError
from translator._base.files import TooLargeError, read_bytes
from translator._base.options import Options
from translator._dynare.interpreter.runner import interpret
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.priors import checks
from translator._dynare.priors.builder import PriorBuilder
from translator._dynare.priors.calibration import Calibration, known_calibrations
from translator._dynare.priors.covariance_cuts import check_covariances
from translator._dynare.priors.derived.names import DerivedNames, derived_names
from translator._dynare.priors.derived.steps import Derivation
from translator._dynare.priors.expected_run import (
    ExpectedRun,
    expected_run_from_model,
    expected_run_from_run,
)
from translator._dynare.priors.fixed_covariances import (
    fixed_covariances_from_model,
    fixed_covariances_from_run,
)
from translator._dynare.priors.likelihood import (
    ModeValues,
    doubt_from_model,
    doubt_from_run,
    values_at_mode,
)
from translator._dynare.priors.prior import DynarePrior
from translator._dynare.priors.replaced_code import folder_of_model, warn_of_replaced_code
from translator._dynare.priors.saved_calibration import (
    calibrations_from_run,
    last_values_by_key,
    overridden_values,
)
from translator._dynare.priors.saved_file import SavedFile
from translator._dynare.priors.saved_mode import SavedMode
from translator._dynare.priors.saved_run import SavedRun
from translator._dynare.priors.starts import (
    SavedStart,
    check_start,
    match_starts,
    warn_of_filled_starts,
)
from translator._dynare.priors.steady_state_cuts import warn_of_rejecting_steady_state
from translator._dynare.releases import Release, release_named
from translator._dynare.syntax.mod_file import read_statements
from translator._dynare.syntax.other_priors import OtherPriors
from translator._dynare.syntax.statements import Statement, Target
from translator._dynare.syntax.symbols import Symbols
from translator._dynare.text.decoding import decode
from translator._dynare.text.positions import File, Source

_NO_OTHER_PRIORS = OtherPriors()


class Model(NamedTuple):
    """All that a conversion needs of a model."""

    priors: tuple[DynarePrior, ...]
    calibrations: tuple[Calibration, ...]
    parameters: frozenset[str]  # all the names that the model gives, with or without a value
    expected_run: ExpectedRun
    derived_names: DerivedNames
    # The model's own value for each name of --set, by its key; None where that is not known.
    overridden: dict[str, float | None]
    derivation: Derivation | None = None  # under --derived
    mode: ModeValues | None = None  # under --start-from
    variables: frozenset[str] = frozenset()  # their sizes and correlations are measurement errors


def load(path: Path, report: Report) -> File:
    """Read and decode a model file. Raises OSError if it cannot be opened."""
    try:
        data = read_bytes(path, limits.MODEL_BYTES)
    except TooLargeError as problem:
        report.exceed(Location(str(path)), str(problem), "Check that this is the model file.")
    return File.checked(str(path), decode(data), report)


def read_model(
    file: File,
    options: Options,
    report: Report,
    included: set[str],
    mode: SavedMode | None = None,
    other_priors: OtherPriors = _NO_OTHER_PRIORS,
) -> Model:
    """Run all stages on a model file, and return its priors and calibrations.

    Faults go to `report`, and the result holds only the parts without faults. The paths of included
    files are added to `included`.
    """
    release, path = release_named(options.dynare), Path(file.name)
    statements, symbols, snapshot = _parse_and_interpret(
        file, options, report, included, other_priors
    )
    if not (snapshot.entries or snapshot.whole_file.blocks_run or report.errors):
        checks.stop_if_switched_off(statements, report)
    checks.require_priors(snapshot, file, options, report)

    targets = [entry.line.target for entry in snapshot.entries]
    is_error = [symbols.kinds.get(target.names[0]) == "var" for target in targets]
    starts = _saved_starts(mode, targets, is_error, Location(file.name), report)
    priors = []
    for entry in snapshot.entries:
        # A prior that the caller supplies is taken as stated, without the bugs of any release.
        reading = Release() if other_priors.is_own(entry.line) else release
        builder = PriorBuilder(entry, snapshot, reading, report)
        if prior := builder.build(options, starts.get(entry.line.target.key)):
            priors.append(prior)
    warn_of_filled_starts(priors, report)
    checks.check_observed(snapshot, symbols, report)
    checks.warn_of_estimation_options(snapshot, path, report)
    warn_of_replaced_code(snapshot.folders_before_dynare, Location(file.name), report)
    if not mode:
        checks.warn_of_mode_file(snapshot, path, report)

    names_of_derived = derived_names(symbols, snapshot)
    set_by_steady_state = {*symbols.set_by_block, *names_of_derived.by_file}
    other_priors.warn_of_held_values(set_by_steady_state, options.set_values, report)
    derivation, derived_keys = None, set[str]()
    if options.derived:
        from translator._dynare.priors.derived.deriver import Deriver  # noqa: PLC0415

        derivation = Deriver(symbols, snapshot, release, report).run()
        derived_keys = {*derivation.names, *derivation.failures}
        names_of_derived = names_of_derived.with_results_of_file(derivation.names)
    calibration_report = report if options.calibrated else Report()
    refused = checks.warn_of_estimated_in_calibration(snapshot, symbols, release, report)
    calibrations = known_calibrations(snapshot, symbols, derived_keys | refused, calibration_report)

    expected_run = expected_run_from_model(snapshot, release, options)
    mode_values = None
    if mode and len(starts) == len(priors) == len(mode.values):
        doubt = doubt_from_model(mode, snapshot, options, report)
        mode_values = values_at_mode(mode, priors, expected_run, doubt)

    # Rejecting draws changes no log posterior, so these warnings come after `doubt_from_model`.
    if not report.errors:
        fixed = fixed_covariances_from_model(priors, snapshot, release, report)
        check_covariances(priors, fixed, options, report)
    warn_of_rejecting_steady_state(symbols, snapshot, derivation, report)
    return Model(
        priors=tuple(priors),
        calibrations=calibrations,
        parameters=frozenset(symbols.named("parameters")) | derived_keys,
        expected_run=expected_run,
        derivation=derivation,
        derived_names=names_of_derived,
        variables=frozenset(symbols.named("var")),
        overridden=snapshot.overridden,
        mode=mode_values,
    )


def count_estimations(file: File, options: Options) -> int:
    """Count the estimation commands that the model runs; 0 if it cannot be interpreted."""
    try:
        _, _, snapshot = _parse_and_interpret(file, options, Report(), included=set())
    except TranslationError:
        return 0
    return snapshot.whole_file.estimation_count


def _parse_and_interpret(
    file: File,
    options: Options,
    report: Report,
    included: set[str],
    other_priors: OtherPriors = _NO_OTHER_PRIORS,
) -> tuple[tuple[Statement, ...], Symbols, Snapshot]:
    release = release_named(options.dynare)
    source: Source = file
    if "@#" in file.text or "@{" in file.text:
        from translator._dynare.macro.expansion import expand  # noqa: PLC0415

        source = expand(file, options, release, report, included)
    needs_block = not other_priors.lines
    needs_priors = needs_block and not options.flat_priors
    try:
        statements, symbols = read_statements(source, release, report, needs_priors, needs_block)
    except TranslationError as error:
        raise TranslationError(checks.with_macro_switch(error.diagnostics, file)) from None
    if other_priors.lines:
        other_priors.check_targets(symbols, report)
        report.raise_errors()
        symbols.in_prior_blocks.update(other_priors.estimated)
        options = replace(options, set_values=options.set_values | dict(other_priors.held))
    path = Path(file.name)
    snapshot = interpret(statements, symbols, path, options, release, report, other_priors)
    return statements, symbols, snapshot


def read_run(path: Path, options: Options, report: Report, mode: SavedMode | None = None) -> Model:
    """Read a model from a _results.mat file. Raises OSError if the file cannot be opened."""
    run = SavedRun(SavedFile(path, report))
    if options.dynare:  # --dynare overrides the release that the file states
        run.release = release_named(options.dynare)
    saved_priors = run.priors(options.flat_priors)
    targets = [prior.target for prior in saved_priors]  # they are in Dynare's order already
    starts = _saved_starts(mode, targets, [False] * len(targets), run.where, report)
    priors = []
    for prior in saved_priors:
        saved = starts.get(prior.target.key)
        if saved:
            prior = prior._replace(start=saved.value)
        if check_start(prior, run.tail, run.where, report, saved.file if saved else None):
            priors.append(prior)

    estimated = {target.key for target in targets}
    calibrations = calibrations_from_run(run, estimated, options.set_values)
    if not report.errors:
        check_covariances(priors, fixed_covariances_from_run(run, estimated), options, report)
    warn_of_replaced_code([folder_of_model(path)], run.where, report)
    checks.warn_of_saved_run(run, bool(calibrations), options, report)
    with_set_values = {calibration.target.key: calibration.value for calibration in calibrations}
    expected_run = expected_run_from_run(run, last_values_by_key(run, estimated) | with_set_values)
    mode_values = None
    if mode and len(starts) == len(priors) == len(mode.values):
        mode_values = values_at_mode(mode, priors, expected_run, doubt_from_run(mode, run))
    return Model(
        priors=tuple(priors),
        calibrations=tuple(calibrations),
        parameters=frozenset(run.parameters),
        expected_run=expected_run,
        derived_names=DerivedNames(),
        variables=frozenset(run.variables),
        overridden=overridden_values(run, estimated, options.set_values),
        mode=mode_values,
    )


def _saved_starts(
    mode: SavedMode | None,
    targets: list[Target],
    is_error: list[bool],
    where: Location,
    report: Report,
) -> dict[str, SavedStart]:
    if not mode or report.errors:
        return {}
    values = match_starts(mode, targets, is_error, where, report)
    return {key: SavedStart(value, mode.file) for key, value in values.items()}
