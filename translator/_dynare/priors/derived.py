"""The parameters that are functions of others: model-local variables, and steady_state_model's."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from translator._base import limits
from translator._base.diagnostics import Location, Report
from translator._dynare.expressions.functions import CONSTANTS, DYNARE_SPELLINGS, FUNCTIONS
from translator._dynare.expressions.trees import (
    Binary,
    Call,
    Constant,
    Expression,
    Misread,
    Name,
    Unary,
    tree,
    walk,
)
from translator._dynare.interpreter.memory import Known
from translator._dynare.interpreter.snapshot import Snapshot, SteadyStateFile
from translator._dynare.releases import DROPS_EXPONENT, Release
from translator._dynare.syntax.mod_file import assigned_names
from translator._dynare.syntax.mod_trees import value_in
from translator._dynare.syntax.scanner import uncommented
from translator._dynare.syntax.symbols import Symbols
from translator._dynare.text.positions import Span

# MATLAB's own functions, which steady_state_model may call as they are.
_BASE_MATLAB = {
    "gamma",
    "gammaln",
    "floor",
    "ceil",
    "round",
    "fix",
    "log1p",
    "expm1",
    "log2",
    "real",
}
_TOKEN = re.compile(r"(?<![\w.])[A-Za-z_]\w*+|[()]")


class Quantity(NamedTuple):
    """`kind` is parameter (a model-local one too), steady for a steady state, or temporary."""

    kind: str
    name: str


@tree
class Reference(Expression):
    quantity: Quantity


class Step(NamedTuple):
    """Its expression has References for names, and MATLAB's spelling of each function."""

    result: Quantity
    expression: Expression
    where: Location


@dataclass
class Derivation:
    """`steps` compute `names`, and nothing else. `failures` have the reason for each other one."""

    steps: list[Step] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    failures: dict[str, tuple[str, Location]] = field(default_factory=dict)


class DerivedNames(NamedTuple):
    """The parameters that are functions of others, whether or not they can be computed."""

    by_formula: tuple[str, ...] = ()
    by_file: tuple[str, ...] = ()  # those that the steady-state file sets


class _NotComputableError(Exception):
    pass


def model_locals(symbols: Symbols) -> Iterator[tuple[str, Span, bool]]:
    """Each with its line, and whether it depends on parameters alone. Parses nothing, for speed."""
    moving = {name for name, kind in symbols.kinds.items() if kind != "parameters"}
    for line in symbols.equations:
        if line.source.text[line.start] != "#" or not (
            tokens := _TOKEN.findall(uncommented(line.text))
        ):
            continue
        depth, steady_from, moves = 0, None, False
        for token in tokens[1:]:
            depth += (token == "(") - (token == ")")
            if steady_from is None:
                moves |= token in moving
                steady_from = depth if token.lower() == "steady_state" else None
            elif depth == steady_from:
                steady_from = None
        if moves:
            moving.add(tokens[0])
        yield tokens[0], line, not moves


def derived_names(symbols: Symbols, snapshot: Snapshot) -> DerivedNames:
    """A parameter that --set holds is no longer one of them."""
    held = {
        target.key
        for target, (value, _) in snapshot.calibration.items()
        if isinstance(value, Known)
    }
    by_block = [name for line in symbols.steady_state_lines for name in assigned_names(line)]
    by_block = [name for name in by_block if symbols.kinds.get(name) == "parameters"]
    local_names = [name for name, _, alone in model_locals(symbols) if alone]

    file = snapshot.whole_file.steady_state_file
    by_file = []
    if file:  # Dynare then runs the file, and not the block
        by_file = [name for name in symbols.named("parameters") if name in file.sets]
        by_block, by_file = [], by_block + by_file
    return DerivedNames(
        by_formula=tuple(
            name for name in dict.fromkeys(by_block + local_names) if name not in held
        ),
        by_file=tuple(name for name in dict.fromkeys(by_file) if name not in held),
    )


class Deriver:
    """Turns the formulas of a model into steps, and says why where it cannot."""

    def __init__(
        self, symbols: Symbols, snapshot: Snapshot, release: Release, report: Report
    ) -> None:
        self._symbols, self._snapshot = symbols, snapshot
        self._release, self._report = release, report
        self._file = snapshot.whole_file.steady_state_file
        names = derived_names(symbols, snapshot)
        self._wanted = dict.fromkeys(names.by_file + names.by_formula)
        self._steps: list[Step] = []
        self._failed: dict[Quantity, tuple[str, Location]] = {}
        self._ready = {Quantity("parameter", entry.line.target.key) for entry in snapshot.entries}
        self._locals: set[str] = set()
        self._characters_left = limits.PARSED_CHARACTERS
        self._note_calibrations()
        if self._file:
            self._note_steady_state_file(self._file)

    def _note_calibrations(self) -> None:
        for target, (value, span) in self._snapshot.calibration.items():
            quantity = Quantity("parameter", target.key)
            if isinstance(value, Known) and math.isfinite(value.number):
                self._ready.add(quantity)
            elif target.key in self._wanted:
                self._fail(quantity, f"needs {target}, before the block sets that", span)
            elif isinstance(value, Known):
                self._fail(quantity, f"needs {target}, which has no finite value", span)
            else:
                self._fail(quantity, f"needs {target}, which {value.describe('').strip()}", span)

    def _note_steady_state_file(self, file: SteadyStateFile) -> None:
        """What it sets is not computed, and neither is an unknown value that it may set."""
        for name in self._symbols.named("parameters"):
            quantity = Quantity("parameter", name)
            if name in self._wanted or (name in file.may_set and quantity not in self._ready):
                self._wanted[name] = None
                reason = f"needs {file.name}, which is not translated"
                self._fail(quantity, reason, self._symbols.places[name])

    def run(self) -> Derivation:
        for line in self._symbols.steady_state_lines:
            self._steady_state_line(line)
        lines = [*model_locals(self._symbols)]
        at_rest = any("steady_state" in line.text.lower() for _, line, _ in lines)
        for name, line, alone in lines:
            if alone or at_rest:  # another local may ask for its steady state
                self._define(Quantity("parameter" if alone else "steady", name), line, not alone)
                self._locals.add(name)
        quantities = {name: Quantity("parameter", name) for name in self._wanted}
        names = [name for name, quantity in quantities.items() if quantity in self._ready]
        failures = {name: self._failed[q] for name, q in quantities.items() if q not in self._ready}
        return Derivation(
            _needed(self._steps, {quantities[name] for name in names}), names, failures
        )

    def _steady_state_line(self, line: Span) -> None:
        names = assigned_names(line)
        for name in names:
            kind = {"parameters": "parameter", "var": "steady"}.get(
                self._symbols.kinds.get(name, "")
            )
            quantity = Quantity(kind or "temporary", name)
            if kind == "parameter" and name not in self._wanted:
                continue
            if self._file:
                self._fail(quantity, f"needs {self._file.name}, which is not translated", line)
            else:
                self._define(quantity, line, at_rest=True)

    def _define(self, quantity: Quantity, line: Span, at_rest: bool) -> None:
        self._line = line
        text = uncommented(line.text).partition("=")[2].strip().removesuffix(";")
        self._characters_left -= len(text)
        try:
            if self._characters_left < 0:
                raise _NotComputableError("comes after more formulas than are translated")
            node = self._resolved(value_in(text), at_rest, 0)
            if line.text.startswith("["):
                raise _NotComputableError("is one of several results of a function")
        except _NotComputableError as problem:
            self._fail(quantity, str(problem), line)
        else:
            self._steps.append(Step(quantity, node, line.at()))
            self._ready.add(quantity)

    def _fail(self, quantity: Quantity, reason: str, line: Span) -> None:
        self._ready.discard(quantity)
        self._failed[quantity] = reason, line.at()

    def _resolved(self, node: Expression | None, at_rest: bool, depth: int) -> Expression:
        if depth > limits.EXPRESSION_DEPTH:
            raise _NotComputableError("has a formula that is nested too deeply")
        match node:
            case Constant():
                return node
            case Misread(fortran):
                right, wrong = fortran.value, fortran.mantissa
                self._release.warn_of_bug(
                    self._report, self._line.at(), DROPS_EXPONENT, right, wrong
                )
                return Constant(wrong if self._release.arithmetic_bugs else right)
            case Name(name):
                return self._name(name, at_rest)
            case Unary(operator, operand):
                return Unary(operator, self._resolved(operand, at_rest, depth + 1))
            case Binary():
                first, steps = node.unrolled()
                result = self._resolved(first, at_rest, depth + 1)
                for step in steps:
                    if step.loses_parentheses:
                        raise _NotComputableError(
                            "nests comparisons, which Dynare and MATLAB group differently"
                        )
                    result = Binary(
                        result, step.operator, self._resolved(step.right, at_rest, depth + 1)
                    )
                return result
            case Call():
                return self._call(node, at_rest, depth + 1)
        raise _NotComputableError("has a formula that cannot be read")

    def _call(self, node: Call, at_rest: bool, depth: int) -> Expression:
        name, count = node.name, len(node.arguments)
        if name in self._symbols.kinds or name in self._locals:  # with a lead or a lag
            return self._name(name, at_rest)
        if name.lower() == "steady_state" and count == 1:
            return self._resolved(node.arguments[0], True, depth)
        function = DYNARE_SPELLINGS.get(name.lower(), name if name in _BASE_MATLAB else "")
        if (function, count) not in FUNCTIONS or self._snapshot.outside_code.has_file(function):
            raise _NotComputableError(f"needs the external function {name}")
        return Call(
            function, tuple(self._resolved(each, at_rest, depth) for each in node.arguments), 0
        )

    def _name(self, name: str, at_rest: bool) -> Expression:
        if name.lower() in ("inf", "nan"):
            return Constant(CONSTANTS[name.lower()])
        if isinstance(level := self._snapshot.shock_levels.get(name), Known) and at_rest:
            return Constant(level.number)
        kinds = (
            ("parameter", "steady")
            if name in self._locals
            else ("parameter", "steady", "temporary")
        )
        for quantity in (Quantity(kind, name) for kind in kinds[: None if at_rest else 1]):
            if quantity in self._ready:
                return Reference(quantity)
            if quantity in self._failed:
                raise _NotComputableError(self._failed[quantity][0])
        if name in self._symbols.kinds:
            source = (
                f"only {self._file.name} gives"
                if self._file
                else "steady_state_model does not give"
            )
            raise _NotComputableError(f"needs the steady state of {name}, which {source}")
        raise _NotComputableError(f"needs {name}, which is not declared")


def _needed(steps: list[Step], results: set[Quantity]) -> list[Step]:
    kept = []
    for step in reversed(steps):
        if step.result in results:
            kept.append(step)
            results.remove(step.result)
            results |= {n.quantity for n in walk([step.expression]) if isinstance(n, Reference)}
    return kept[::-1]
