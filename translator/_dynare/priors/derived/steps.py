"""How the derived parameters are computed, as data that knows nothing of YADA."""

from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

from translator._base.diagnostics import Location
from translator._dynare.expressions.trees import Call, Expression, tree, walk
from translator._dynare.interpreter.memory import Matrix
from translator._dynare.syntax.statements import Target


class Kind(Enum):
    PARAMETER = auto()  # a constant # variable too
    STEADY_STATE = auto()
    TEMPORARY = auto()  # a name of steady_state_model that is not declared


class Quantity(NamedTuple):
    kind: Kind
    name: str


@tree
class Reference(Expression):
    quantity: Quantity


class ExternalCall(Call):
    """A call of a function that Dynare leaves to MATLAB. Its name has been checked."""


@tree
class FileResult(Expression):
    """One of the parameters or steady states that the steady-state file gives, counted from 1."""

    kind: Kind
    number: int


class Step(NamedTuple):
    """One assignment. Its expression has References for names, and MATLAB's names of functions."""

    results: tuple[Quantity | None, ...]  # None for a function's result that is not used
    expression: Expression
    text: str  # as the model has it
    where: Location

    @property
    def reads(self) -> set[Quantity]:
        return {node.quantity for node in walk([self.expression]) if isinstance(node, Reference)}

    @property
    def external_functions(self) -> list[str]:
        return [node.name for node in walk([self.expression]) if isinstance(node, ExternalCall)]


class Failure(NamedTuple):
    """Why a quantity is not computed. `reason` completes a sentence that begins with "it"."""

    reason: str
    where: Location
    calling_would_help: bool = False  # --call-external would remove this reason


class FileForm(Enum):
    """How a steady-state file gets the parameters, and hands them back."""

    ARGUMENTS = auto()  # [ys, params, check] = f(ys, exo, M_, options_), from Dynare 4.6
    GLOBAL = auto()  # [ys, check] = f(ys, exo), with global M_


Input = Target | float  # the value of a row at each draw, or a number that stays


class DynareState(NamedTuple):
    """What called code finds in M_, options_ and oo_. All names are in Dynare's order."""

    names_are_cells: bool
    parameters: dict[str, Input]
    initial_values: dict[str, float]
    shock_levels: dict[str, float]
    deterministic_levels: dict[str, float]
    shock_sizes: dict[str, Input]
    error_sizes: dict[str, Input]  # of the observed variables
    correlations: dict[tuple[str, ...], Input]
    settings: dict[str, float | str | Matrix]  # further fields and globals, by dotted names
    only_varobs_is_cell: bool  # as in Dynare 4.5


class OutsideCalls(NamedTuple):
    """The user's code that the steps run, and how a draw without a steady state is known."""

    functions: tuple[str, ...]  # the steady-state file first, if there is a `file_form`
    file_form: FileForm | None
    files: tuple[Path, ...]  # those that were found, with all that they call
    state: DynareState | None  # None if the code has no use for it
    must_be_real: tuple[Quantity, ...]
    must_be_zero: tuple[Quantity, ...]
    takes_nearly_real: bool  # the file's steady state may have tiny imaginary parts
    calls_solver: bool  # so that its results are exact only to a tolerance


@dataclass
class Derivation:
    """The `steps` that compute the derived parameters in `names`.

    `failures` says why each other derived parameter is not computed.
    """

    steps: list[Step] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    failures: dict[str, Failure] = field(default_factory=dict)
    # Estimated parameters that the steady-state file might change. Steps take them from it.
    handed_back: list[str] = field(default_factory=list)
    outside: OutsideCalls | None = None
