"""What Dynare holds when it computes a steady state, beyond the calibration.

Only --call-external needs this: the update function hands it to the code that it calls.
"""

import sys
from collections.abc import Iterator
from typing import NamedTuple

from translator._dynare.interpreter.estimation_options import options_in
from translator._dynare.interpreter.memory import Known, Matrix, Memory, Unknown, Value
from translator._dynare.releases import Release
from translator._dynare.syntax.statements import Command

_EPS = sys.float_info.epsilon
# The options that steady-state files and Dynare's solver read, at their defaults in Dynare 5.3.
DEFAULT_OPTIONS: dict[str, float | Matrix] = {
    "options_.block": 0.0,
    "options_.bytecode": 0.0,
    "options_.debug": 0.0,
    "options_.dynatol.f": 1e-5,
    "options_.dynatol.x": 1e-5,
    "options_.gstep": ((1e-2,), (1.0,)),
    "options_.jacobian_flag": 1.0,
    "options_.linear": 0.0,
    "options_.loglinear": 0.0,
    "options_.noprint": 0.0,
    "options_.order": 2.0,
    "options_.qz_criterium": (),
    "options_.ramsey_policy": 0.0,
    "options_.solve_algo": 4.0,
    "options_.solve_tolf": _EPS ** (1 / 3),
    "options_.solve_tolx": _EPS ** (2 / 3),
    "options_.steady.maxit": 50.0,
    "options_.steadystate.nocheck": 0.0,
    "options_.verbosity": 1.0,
}
# Where the options of commands go in options_. They stay there for all later commands.
_COMMON_OPTION_FIELDS = {
    name: name for name in ("linear", "loglinear", "noprint", "order", "qz_criterium", "solve_algo")
}
_STEADY_OPTION_FIELDS = _COMMON_OPTION_FIELDS | {
    "maxit": "steady.maxit",
    "nocheck": "steadystate.nocheck",
    "tolf": "solve_tolf",
    "tolx": "solve_tolx",
}


class SolverInputs(NamedTuple):
    """The inputs of the steady-state solver, as they are at the chosen estimation."""

    model_name: str
    before_solving: dict[str, Value]  # earlier values of the parameters that the steady state sets
    solved_earlier: frozenset[str]  # the parameters that a steady state has already set
    keeps_results: bool  # some command so far has kept the parameters that its steady state gave
    initial_values: dict[str, Value]  # of the variables and the deterministic shocks
    dynare_fields: dict[str, Value]  # the fields that the model sets, such as options_.my_switch
    model_globals: dict[str, Value]  # the MATLAB variables that the model declares global


def options_of_other_releases(release: Release) -> dict[str, float | Matrix]:
    """Return the options that dynare_solve reads in this release, beyond `DEFAULT_OPTIONS`.

    That includes options with another default. If no release is named, it has the additional
    options of all releases.
    """
    options: dict[str, float | Matrix] = {}
    if not release.name or release.is_before((4, 4)):
        options["options_.solve_maxit"] = 500.0
    if not release.is_before((6, 0)):
        options["options_.fsolve_options"] = ()
        options["options_.solve_randomize_initial_guess"] = 1.0
        options["options_.trust_region_initial_step_bound_factor"] = 1.0
    if release.is_before((4, 5)):
        options["options_.solve_algo"] = 2.0
        options["options_.steady.maxit"] = 10.0
    return options


def current_solver_inputs(
    memory: Memory, model_name: str, solved_earlier: frozenset[str]
) -> SolverInputs:
    symbols, workspace = memory.symbols, memory.workspace
    variables = symbols.named("var", "varexo_det")
    declared_global = []
    for piece in symbols.pieces:
        if piece.kind == "matlab":
            keyword, *names = piece.word.split() or [""]
            if keyword == "global":
                declared_global += names
    return SolverInputs(
        model_name=model_name,
        before_solving=dict(memory.before_solving),
        solved_earlier=solved_earlier,
        keeps_results=memory.keeps_results_of_solver,
        initial_values={name: memory.initial_values[name] for name in variables},
        dynare_fields=dict(memory.dynare_fields),
        model_globals={name: memory.read(workspace, name) for name in declared_global},
    )


def fields_set_by(command: Command) -> Iterator[tuple[str, Value]]:
    """Yield the fields of `DEFAULT_OPTIONS` that a command changes, with their new values."""
    if command.keyword == "estimation":
        yield "options_.order", Known(1.0)
    fields = _STEADY_OPTION_FIELDS if command.keyword == "steady" else _COMMON_OPTION_FIELDS
    for name, given in options_in(command.options):
        if name == "print":
            yield "options_.noprint", Known(0.0)
        elif name in fields and isinstance(given.value, float):
            yield f"options_.{fields[name]}", given
        elif name in fields:
            yield f"options_.{fields[name]}", Unknown(f"is no number ({command.span.cited})")
