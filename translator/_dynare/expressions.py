"""The expression trees that the three grammars share, and their builder."""

from collections.abc import Iterator
from typing import Any

from translator._dynare.nodes import tree


class Expression:
    """An `offset` counts from the start of the text that was parsed."""


@tree
class Constant(Expression):
    value: float | str | bool


@tree
class Name(Expression):
    name: str
    offset: int


@tree
class Call(Expression):
    name: str
    arguments: tuple[Expression, ...]
    offset: int


@tree
class Unary(Expression):
    operator: str
    operand: Expression


@tree
class Binary(Expression):
    left: Expression
    operator: str
    right: Expression

    def unrolled(self) -> tuple[Expression, list["Binary"]]:
        """The leftmost operand and the steps after it: a long sum is not a deep one."""
        steps = [self]
        while isinstance(first := steps[-1].left, Binary):
            steps.append(first)
        return first, steps[::-1]


@tree
class Range(Expression):
    start: Expression
    step: Expression
    stop: Expression


def names_in(pending: list[Expression]) -> Iterator[Name]:
    while pending:
        node = pending.pop()
        if isinstance(node, Name):
            yield node
        elif isinstance(node, Binary):
            pending += (node.left, node.right)
        elif isinstance(node, Unary):
            pending.append(node.operand)
        elif isinstance(node, Call):
            pending += node.arguments


def read_number(text: str) -> float:
    """Also with Fortran's exponent, as in 1d-3."""
    return float(text.replace("d", "e").replace("D", "e"))


class ExpressionBuilder:
    """Lark calls the method named like a rule with that rule's parts."""

    def number(self, parts: list[Any]) -> Expression:
        (digits,) = parts
        return Constant(read_number(digits))

    def name(self, parts: list[Any]) -> Expression:
        (name,) = parts
        return Name(name.value, name.start_pos)

    def call(self, parts: list[Any]) -> Expression:
        name, *arguments = parts
        return Call(name.value, tuple(arguments), name.start_pos)

    def unary(self, parts: list[Any]) -> Expression:
        operator, operand = parts
        return Unary(operator.value, operand)

    def binary(self, parts: list[Any]) -> Expression:
        left, operator, right = parts
        return Binary(left, operator.lower(), right)

    def range(self, parts: list[Any]) -> Expression:
        start, *step, stop = parts
        return Range(start, step[0] if step else Constant(1.0), stop)
