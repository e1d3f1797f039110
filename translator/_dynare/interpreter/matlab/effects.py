"""What analysis.py gathers: the effects of a statement, and the workspaces of what it calls."""

from collections.abc import Set
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from translator._dynare.interpreter.matlab.texts import Lookup, empty_lookup
from translator._dynare.interpreter.matlab.writes import VariableGroup, Write
from translator._dynare.syntax.m_file import Body


class Cause(NamedTuple):
    """Something outside the model that a statement runs or loads, as a message names it."""

    description: str
    is_code: bool = True  # False for a data file


@dataclass
class Effects:
    """What a statement may have changed, with all that it calls."""

    # The writes in the base workspace, to which Dynare's structures belong.
    writes: set[Write] = field(default_factory=set)
    solves: bool = False  # it computes a steady state
    estimates: bool = False
    # The calls that are neither found nor known to be harmless.
    not_found: set[str] = field(default_factory=set)
    causes: list[Cause] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # the files whose code was analysed

    @property
    def changes_nothing(self) -> bool:
        return not (self.writes or self.solves or self.estimates or self.not_found)

    def include(self, other: "Effects") -> None:
        self.writes |= other.writes
        self.solves |= other.solves
        self.estimates |= other.estimates
        self.not_found |= other.not_found
        self.causes += other.causes
        self.files += other.files


@dataclass
class NameSet:
    """The names of some variables. It is open if there may be more, as after load or eval."""

    names: set[str] = field(default_factory=set)
    is_open: bool = False
    has_declared_names: bool = False  # a loop may have made variables of the names in the model


@dataclass
class Scope:
    """A MATLAB workspace, as seen from the code of one file.

    A script runs in the workspace of its caller. So it gets a shallow copy of the caller's scope,
    which shares the variables, the globals and the writes.
    """

    folder: Path
    variables: NameSet = field(default_factory=NameSet)
    globals: NameSet = field(default_factory=NameSet)
    writes: set[Write] = field(default_factory=set)
    caller_writes: set[Write] = field(default_factory=set)  # by assignin and evalin
    inputs: frozenset[str] = frozenset()
    functions: dict[str, Body] = field(default_factory=dict)  # the file's local functions
    lookup: Lookup = empty_lookup  # gives the value of a variable, where that is known

    def with_lookup(self, lookup: Lookup) -> "Scope":
        """Return a shallow copy, in which `lookup` gives the values of the variables."""
        fields: dict[str, Any] = {**vars(self), "lookup": lookup}
        return Scope(**fields)  # dataclasses.replace takes several times as long

    def write(self, writes: Set[Write]) -> None:
        self.writes |= writes
        self.mark_as_variables(writes)

    def mark_as_variables(self, writes: Set[Write]) -> None:
        """Treat the names in `writes` as variables from now on, and not as calls of functions."""
        for write in writes:
            if write.root and write.root.isidentifier():
                self.variables.names.add(write.root)
            elif write in (VariableGroup.PARAMETERS, VariableGroup.MODEL_VARIABLES):
                self.variables.has_declared_names = True
            else:
                self.variables.is_open = True
