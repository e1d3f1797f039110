"""Which parameters are derived. Every conversion asks this, so nothing is parsed here."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from translator._dynare.interpreter.memory import Known
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.syntax.mod_file import assigned_names
from translator._dynare.syntax.scanner import uncommented
from translator._dynare.syntax.symbols import Symbols
from translator._dynare.text.positions import Span

_TOKEN = re.compile(r"(?<![\w.])[A-Za-z_]\w*+|[()]")


class DerivedNames(NamedTuple):
    """The parameters that are functions of others, whether or not they can be computed."""

    by_formula: tuple[str, ...] = ()
    by_file: tuple[str, ...] = ()  # those that the steady-state file sets

    def with_results_of_file(self, computed: Iterable[str]) -> "DerivedNames":
        """Return a copy in which each name of `computed` that is not yet listed is in `by_file`.

        Once the steady-state file is called, the parameters that it only may set come from it too.
        """
        listed = {*self.by_formula, *self.by_file}
        further = tuple(name for name in computed if name not in listed)
        return self._replace(by_file=self.by_file + further)


class ModelLocal(NamedTuple):
    """A # variable. It `is_constant` if it depends on parameters and steady states alone."""

    name: str
    line: Span
    is_constant: bool


def model_locals(symbols: Symbols) -> Iterator[ModelLocal]:
    moving = {name for name, kind in symbols.kinds.items() if kind != "parameters"}
    for line in symbols.equations:
        is_local = line.source.text[line.start] == "#"
        if is_local and (tokens := _TOKEN.findall(uncommented(line.text))):
            name, *formula = tokens
            is_constant = moving.isdisjoint(_outside_steady_state(formula))
            if not is_constant:
                moving.add(name)
            yield ModelLocal(name, line, is_constant)


def _outside_steady_state(tokens: list[str]) -> Iterator[str]:
    """Yield the tokens that are not inside any steady_state(...)."""
    depth = 0
    entered_at = None  # the depth at which the steady_state that is open began
    for token in tokens:
        depth += (token == "(") - (token == ")")
        if entered_at is None:
            yield token
            if token.lower() == "steady_state":
                entered_at = depth
        elif depth == entered_at:
            entered_at = None


def derived_names(symbols: Symbols, snapshot: Snapshot) -> DerivedNames:
    """Return the names of the derived parameters, without those whose value --set fixes."""
    held = {
        target.key
        for target, (value, _) in snapshot.calibration.items()
        if isinstance(value, Known)
    }
    by_block = [name for line in symbols.steady_state_lines for name in assigned_names(line)]
    by_block = [name for name in by_block if symbols.kinds.get(name) == "parameters"]
    local_names = [local.name for local in model_locals(symbols) if local.is_constant]

    file = snapshot.whole_file.steady_state_file
    by_file = []
    if file:  # it is then taken to run in place of the block
        by_file = [name for name in symbols.named("parameters") if name in file.sets]
        by_block, by_file = [], by_block + by_file
    return DerivedNames(
        by_formula=tuple(
            name for name in dict.fromkeys(by_block + local_names) if name not in held
        ),
        by_file=tuple(name for name in dict.fromkeys(by_file) if name not in held),
    )
