"""A MATLAB workspace, as far as the text of the code shows it."""

from dataclasses import dataclass, field
from pathlib import Path

from translator._dynare.interpreter.matlab.effects import ANY_VARIABLE, root_of
from translator._dynare.interpreter.matlab.texts import Lookup
from translator._dynare.syntax.m_file import Body


def nothing_known(_: str) -> None:
    return None


@dataclass
class Scope:
    """A workspace, as seen from one file. `is_open` if it may hold variables that no text shows."""

    folder: Path
    variables: set[str] = field(default_factory=set)
    writes: set[str] = field(default_factory=set)
    globals: set[str] = field(default_factory=set)
    caller_writes: set[str] = field(default_factory=set)
    inputs: frozenset[str] = frozenset()
    functions: dict[str, Body] = field(default_factory=dict)
    lookup: Lookup = nothing_known

    @property
    def is_open(self) -> bool:
        return ANY_VARIABLE in self.variables

    def write(self, writes: set[str] | frozenset[str]) -> None:
        self.writes |= writes
        self.expect(writes)

    def expect(self, writes: set[str] | frozenset[str]) -> None:
        """Know these names for variables."""
        roots = map(root_of, writes)
        self.variables.update(root if root.isidentifier() else ANY_VARIABLE for root in roots)
