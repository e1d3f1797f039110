"""What MATLAB would hold at a point of the run, as far as that is certain."""

import math
from enum import Enum
from typing import NamedTuple

from translator._dynare.syntax.statements import by_target_key
from translator._dynare.syntax.symbols import DSGE_PRIOR_WEIGHT, Symbols
from translator._dynare.text.positions import Span

Matrix = tuple[tuple[float, ...], ...]
Data = float | str | Matrix  # what a MATLAB variable can hold, as far as it is followed here
_NO_VALUE_REASON = "has no value in the file"


class Known(NamedTuple):
    """A value that is certain. It was computed from `sources`, the parameters that have a prior."""

    value: Data
    sources: frozenset[str] = frozenset()
    span: Span | None = None

    @property
    def number(self) -> float:
        """The value as a float. Parameters, shocks and the fields of priors hold only floats."""
        assert isinstance(self.value, float)
        return self.value


class Solver(Enum):
    """What sets parameters whenever a steady state is computed."""

    BLOCK = "steady_state_model"
    HOMOTOPY = "homotopy_setup"
    FILE = "MODEL_steadystate.m"


class Unknown(NamedTuple):
    """A value that cannot be known, and why."""

    reason: str  # it completes a sentence about the culprit, as in "may be set by load (m.mod:3)"
    culprit: str | None = None  # the name to which the reason applies, if not the value's own
    needed: str | None = None  # the name through which an expression came to depend on the culprit
    offset: int = 0  # where that name stands in the expression's statement
    before_sampling: "Value | None" = None  # what it was until a command drew from the priors
    set_by: Solver | None = None  # for a parameter that is itself set by the steady state

    @property
    def cause(self) -> str:
        """A key that is equal for values that one statement, or one missing name, made unknown."""
        if self.reason == _NO_VALUE_REASON and self.culprit:
            return self.culprit.partition(".")[0]
        return self.reason  # it cites the statement

    def describe(self, subject: str) -> str:
        if self.culprit in (None, subject):
            return f"{subject} {self.reason}"
        return f"{subject} depends on {self.culprit}, which {self.reason}"


Value = Known | Unknown
UNASSIGNED = Known(math.nan)
ZERO = Known(0.0)


def comparable(value: Value) -> str:
    """Return a text that is equal for equal values, NaN included, wherever they were written."""
    return str(value.value) if isinstance(value, Known) else "?"


class Store:
    """Values by name. A name that was never given one has the `default`."""

    def __init__(self, default: Value) -> None:
        self.default = default
        self._values: dict[str, Value] = {}

    def __getitem__(self, name: str) -> Value:
        return self._values.get(name, self.default)

    def __setitem__(self, name: str, value: Value) -> None:
        self._values[name] = value

    def known(self) -> list[str]:
        return [name for name, value in self._values.items() if isinstance(value, Known)]

    def reset(self, default: Value) -> None:
        self.default = default
        self._values.clear()


class Workspace(Store):
    """MATLAB's variables. The fields of a structure are stored under their dotted names."""

    def __init__(self) -> None:
        super().__init__(Unknown(_NO_VALUE_REASON))
        self._fields: dict[str, set[str]] = {}  # the dotted names under each structure
        self.ever_assigned: set[str] = set()
        self.names: set[str] = set()  # includes names only seen in the text of other code
        self.is_complete = True  # False once code that is not followed may have made variables

    def reset(self, default: Value) -> None:
        super().reset(default)
        self.is_complete = False

    def __setitem__(self, name: str, value: Value) -> None:
        """Set a variable or a field, and drop the values that it replaces.

        Those are the fields under that name, and the values of the structures that contain it.
        """
        for field in self._fields.pop(name, ()):
            self._values.pop(field, None)
        parent = name
        while parent := parent.rpartition(".")[0]:
            self._fields.setdefault(parent, set()).add(name)
            self._values.pop(parent, None)
        self.ever_assigned.add(name)
        self.names.add(name.partition(".")[0])
        self._values[name] = value


class Memory:
    """The values of parameters, variables and MATLAB's workspace.

    A parameter and the MATLAB variable of the same name are separate, and their values can differ.
    """

    def __init__(self, symbols: Symbols, set_values: dict[str, float]) -> None:
        self.symbols = symbols
        self.parameter_order = symbols.named("parameters")
        self.parameters = Store(UNASSIGNED)
        self.workspace = Workspace()
        self.variables = Store(ZERO)  # the levels of the endogenous variables
        self.exogenous = Store(ZERO)  # the levels of shocks, which a steady state leaves alone
        # The values that a steady state starts from. Computing one does not make them unknown.
        self.initial_values = Store(ZERO)
        # The values that parameters had before the steady state set them.
        self.before_solving: dict[str, Value] = {}
        # Whether a command has kept the parameters that its steady state gave. `check` does not.
        self.keeps_results_of_solver = False
        self.dynare_fields: dict[str, Value] = {}  # by dotted names, such as options_.order
        self.workspace.names |= {*symbols.kinds, *set_values}
        # The values of --set, by target key.
        self.set_values = {key: Known(value) for key, value in by_target_key(set_values).items()}
        self.unused_set_values = set(self.set_values)

    def read(self, store: Store, name: str) -> Value:
        """Return the value of a name. A value from --set wins over whatever the file assigns."""
        return self.override_for(name) or store[name]

    def override_for(self, key: str) -> Known | None:
        """Return the value that --set gives for a key, if any, and mark it as used."""
        self.unused_set_values.discard(key)
        return self.set_values.get(key)

    def holds(self, name: str) -> bool:
        """Whether `name` may be a variable, which would hide MATLAB's function of that name."""
        if name in self.workspace.ever_assigned or name in self.set_values:
            return True
        # After `load calibration`, eps is more likely an elasticity than 2.2e-16.
        return not self.workspace.is_complete and (name == "eps" or name in self.symbols.kinds)

    def store_for(self, name: str) -> Store:
        """Return the store in which a Dynare expression looks `name` up."""
        kind = self.symbols.kinds.get(name)
        if kind is None:
            return self.workspace
        if kind == "parameters":
            return self.parameters
        return self.exogenous if kind == "varexo" else self.variables

    def store_of_parameter(self, name: str) -> Store:
        """Return the store that holds a parameter.

        In a file without declarations, that is the workspace: the name is only a MATLAB variable.
        """
        declared = name in self.symbols.kinds or name == DSGE_PRIOR_WEIGHT
        return self.parameters if declared else self.workspace

    def parameter_at(self, index: object) -> str | None:
        """The name that M_.params(index) stands for."""
        if isinstance(index, float) and index.is_integer():
            index = int(index)
        if isinstance(index, int) and 0 < index <= len(self.parameter_order):
            return self.parameter_order[index - 1]
        return None

    def parameter_name(self, which: str | int) -> str | None:
        """The name of a parameter that is given by its name or by its number."""
        return which if isinstance(which, str) else self.parameter_at(which)
