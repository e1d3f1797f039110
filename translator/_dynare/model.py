"""The whole Dynare side: a file in, its priors and calibrations out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from translator._base import limits
from translator._base.diagnostics import Location, Report, listing
from translator._base.files import TooLargeError, read_bytes
from translator._base.options import Options
from translator._dynare.expressions.trees import names_in
from translator._dynare.interpreter.estimation import State
from translator._dynare.interpreter.runner import interpret
from translator._dynare.priors.builder import Prior, PriorBuilder
from translator._dynare.priors.calibration import Calibration, known_calibrations
from translator._dynare.releases import release_named
from translator._dynare.syntax.mod_file import read_statements
from translator._dynare.syntax.nesting import first_block
from translator._dynare.syntax.statements import Branches, PriorBlock, Statement
from translator._dynare.syntax.symbols import Symbols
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
        from translator._dynare.macro.expansion import expand  # most models have no macros

        source = expand(file, options, release, report, included)
    statements, symbols = read_statements(source, release, report)
    state = interpret(statements, symbols, path, options, release, report)
    if not (state.entries or state.blocks_run or report.errors):
        _stop_if_switched_off(statements, report)
    _require_priors(state, symbols, file, options, report)
    built = (
        PriorBuilder(entry, state, release, report).build(options.flat_priors)
        for entry in state.entries
    )
    priors = tuple(prior for prior in built if prior)
    _check_observed(state, symbols, report)
    _warn_of_estimation_options(state, path, report)
    calibrations = known_calibrations(state, report) if options.calibrated else ()
    return Model(priors, calibrations, frozenset(symbols.named("parameters")))


def _stop_if_switched_off(statements: Iterable[Statement], report: Report) -> None:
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


def _require_priors(
    state: State, symbols: Symbols, file: File, options: Options, report: Report
) -> None:
    usable = options.flat_priors or any(entry.line.shape for entry in state.entries)
    if report.errors or (state.entries and usable):
        return
    where = state.command.span.at() if state.command else Location(file.name)
    if not symbols.has_priors and not options.flat_priors:
        report.stop(
            "maximum-likelihood",
            state.entries[0].line.span.at() if state.entries else where,
            "no line of the block has a prior: the model is estimated by maximum likelihood",
            "Add a shape with its mean and sd to each, or give bounds and use --flat-priors.",
        )
    report.stop(
        "no-priors-in-force",
        where,
        f"no priors are in force at {'this estimation' if state.command else 'the end'}"
        + ", which is by maximum likelihood" * bool(state.entries),
        "The priors must come before their estimation. --estimation N picks a later command.",
    )


def _check_observed(state: State, symbols: Symbols, report: Report) -> None:
    for entry in state.entries if symbols.has_model else ():
        if names := symbols.unobserved(entry.line.target):
            report.add(
                "bad-target",
                entry.line.span.at(),
                f"{entry.line.target} is a measurement error, but varobs lacks {listing(names)}",
                "List it in varobs, or name the shock that you mean.",
            )


def _warn_of_estimation_options(state: State, path: Path, report: Report) -> None:
    further = "YADA gets the priors of the block alone, so its posterior will differ."
    restrictions = path.parent / f"{path.stem}_prior_restrictions.m"
    if restrictions.is_file():
        message = f"{restrictions.name} restricts the prior further in Dynare"
        report.add("further-prior", Location(str(path)), message, further)
    if state.command is None:
        return
    where, options = state.command.span.at(), state.command.options
    if re.search(r"\bendogenous_prior\b", options, re.IGNORECASE):
        report.add("further-prior", where, "endogenous_prior adds to the prior in Dynare", further)
    if re.search(r"\bmode_file\s*=", options, re.IGNORECASE):
        report.add(
            "mode-file",
            where,
            "Dynare starts from its mode_file, which is not read; the rows start as the block says",
            "The priors are the same. To start at the mode, put it in estimated_params_init.",
        )
