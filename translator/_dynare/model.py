"""The whole Dynare side: a file in, its priors and calibrations out."""

from dataclasses import dataclass
from pathlib import Path

from translator._base import limits
from translator._base.diagnostics import Location, Report
from translator._base.files import TooLargeError, read_bytes
from translator._base.options import Options
from translator._dynare.interpreter.runner import interpret
from translator._dynare.macro.expansion import expand
from translator._dynare.priors import checks
from translator._dynare.priors.builder import Prior, PriorBuilder
from translator._dynare.priors.calibration import Calibration, known_calibrations
from translator._dynare.releases import release_named
from translator._dynare.syntax.mod_file import read_statements
from translator._dynare.text.decoding import decode
from translator._dynare.text.positions import File, Source


@dataclass(frozen=True)
class Model:
    """`parameters` are all the declared ones, with or without a value."""

    priors: tuple[Prior, ...]
    calibrations: tuple[Calibration, ...]
    parameters: frozenset[str]


def load(path: Path, report: Report) -> File:
    """Raises OSError if the file cannot be opened."""
    try:
        data = read_bytes(path, limits.MODEL_BYTES)
    except TooLargeError as problem:
        report.exceed(Location(str(path)), str(problem), "Check that this is the model file.")
    return File.checked(str(path), decode(data), report)


def read_model(file: File, options: Options, report: Report, included: set[str]) -> Model:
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
    built = (
        PriorBuilder(entry, snapshot, release, report).build(options.flat_priors)
        for entry in snapshot.entries
    )
    priors = tuple(prior for prior in built if prior)
    checks.check_observed(snapshot, symbols, report)
    checks.warn_of_estimation_options(snapshot, path, report)
    calibrations = known_calibrations(snapshot, report) if options.calibrated else ()
    return Model(priors, calibrations, frozenset(symbols.named("parameters")))
