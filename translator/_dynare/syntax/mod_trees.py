"""The parser of grammars/mod.lark."""

import re
from itertools import islice
from typing import Any, NamedTuple

from translator._dynare.expressions.functions import DYNARE_SPELLINGS
from translator._dynare.expressions.parser import Parser, SyntaxFaultError
from translator._dynare.expressions.trees import (
    Binary,
    Expression,
    ExpressionBuilder,
    Name,
    misread,
    number_from,
    walk,
)
from translator._dynare.syntax.statements import Target
from translator._dynare.syntax.symbols import DSGE_PRIOR_WEIGHT

_MAX_NODES = 200
_END_OF_NAME = re.compile(r"\W")


class ShockPart(NamedTuple):
    """One statement of a shocks block.

    `var e;` has no value, and the `stderr 0.1;` after it has no target. `squared` marks a variance
    or a covariance.
    """

    target: Target | None
    value: Expression | None
    squared: bool = False


def _flat(parts: list[Any]) -> list[Any]:
    """Flatten the parts of a rule. A token that holds several numbers arrives as a list."""
    flat = []
    for part in parts:
        if isinstance(part, list):
            flat += part
        else:
            flat.append(part)
    return flat


def _mark_misread_numbers(operands: list[Expression]) -> list[Expression]:
    """Mark the Fortran numbers whose exponent Dynare drops.

    Dynare drops it when its preprocessor computes an operation itself, which is when no operand
    contains a name.
    """
    marked = [*map(misread, operands)]
    if marked == operands:
        return operands
    # A search through all of a long sum, at each of its terms, would take too long.
    nodes = islice(walk(list(operands)), _MAX_NODES)
    if any(isinstance(node, Name) for node in nodes):
        return operands
    return marked


def _target(kind: str, names: list[Any]) -> Target:
    return Target(kind, tuple(map(str, names)))


class _Builder(ExpressionBuilder):
    """Builds the trees of grammars/mod.lark."""

    def names(self, names: list[Any]) -> dict[str, int]:
        """Return each declared name with its offset. A token also holds the TeX name and labels."""
        return {_END_OF_NAME.split(name, maxsplit=1)[0]: name.start_pos for name in names}

    def assignment(self, parts: list[Any]) -> Any:
        _, value = parts
        return value

    def prior_line(self, parts: list[Any]) -> tuple[Target, list[Expression | None]]:
        target, *fields = _flat(parts)
        return target, fields

    # The grammar reads the commonest forms as one token each, which is faster. These three
    # methods take such tokens apart.

    def plain_value(self, parts: list[Any]) -> Expression:
        return number_from(parts[0].strip().strip("=;"))

    def plain_shape(self, parts: list[Any]) -> Expression:
        (token,) = parts
        shape = token.lstrip(",").lstrip()
        return Name(shape, token.end_pos - len(shape))

    def plain_fields(self, parts: list[Any]) -> list[Expression]:
        return [number_from(text) for text in parts[0].split(",")[1:]]

    def call(self, parts: list[Any]) -> Expression:
        name, *arguments = _flat(parts)
        if name.lower() in DYNARE_SPELLINGS:  # any other function is left to MATLAB
            arguments = _mark_misread_numbers(arguments)
        return super().call([name, *arguments])

    def binary(self, parts: list[Any]) -> Expression:
        left, operator, right = parts
        left, right = _mark_misread_numbers([left, right])
        return Binary(left, operator.value, right)

    def empty(self, _: list[Any]) -> None:
        return None

    def parameter(self, names: list[Any]) -> Target:
        if names[0].lower() == DSGE_PRIOR_WEIGHT:  # a keyword, so its letter case does not count
            return _target("parameter", [DSGE_PRIOR_WEIGHT])
        return _target("parameter", names)

    def stderr(self, names: list[Any]) -> Target:
        return _target("stderr", names)

    def corr(self, names: list[Any]) -> Target:
        return _target("corr", names)

    def skew(self, names: list[Any]) -> Target:
        return _target("skew", names)

    def shock_name(self, names: list[Any]) -> ShockPart:
        return ShockPart(_target("stderr", names), value=None)

    def shock_stderr(self, parts: list[Any]) -> ShockPart:
        (value,) = parts
        return ShockPart(target=None, value=value)

    def shock_variance(self, parts: list[Any]) -> ShockPart:
        return _shock("stderr", parts, squared=True)

    def shock_covariance(self, parts: list[Any]) -> ShockPart:
        return _shock("corr", parts, squared=True)

    def shock_correlation(self, parts: list[Any]) -> ShockPart:
        return _shock("corr", parts, squared=False)

    def shock_skew(self, parts: list[Any]) -> ShockPart:
        return _shock("skew", parts, squared=False)


def _shock(kind: str, parts: list[Any], squared: bool) -> ShockPart:
    *names, value = parts
    return ShockPart(_target(kind, names), value, squared)


PARSER = Parser("mod", ["names", "assignment", "prior_line", "shock_line"], _Builder())


def value_in(text: str) -> Expression | None:
    """Parse an expression that is part of another statement. Return None if it does not parse."""
    try:
        node: Expression = PARSER.parse(f"x = {text};", "assignment")
    except SyntaxFaultError:
        return None
    return node
