"""The expression trees that the three grammars share, and their builder."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar, dataclass_transform

Class = TypeVar("Class", bound=type)


@dataclass_transform(eq_default=False, frozen_default=True)
def tree(cls: Class) -> Class:
    """Frozen for mypy alone: each method or docstring that is generated slows the start."""
    cls.__doc__ = cls.__doc__ or cls.__name__
    dataclass(eq=False, repr=False)(cls)
    return cls


class Expression:
    """An `offset` counts from the start of the text that was parsed."""


@tree
class Constant(Expression):
    value: float | str | bool


@tree
class FortranNumber(Constant):
    """Such as 1d-3."""

    mantissa: float


@tree
class Misread(Expression):
    """A Fortran number where Dynare computes with it itself, and then drops the exponent."""

    number: FortranNumber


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

    @property
    def loses_parentheses(self) -> bool:
        """Dynare writes a == (b < c) without them, and MATLAB then computes (a == b) < c."""
        ranks = {"==": 1, "!=": 1, "<": 2, ">": 2, "<=": 2, ">=": 2}
        inner = ranks.get(self.right.operator, 0) if isinstance(self.right, Binary) else 0
        return 0 < ranks.get(self.operator, 0) <= inner


@tree
class Range(Expression):
    start: Expression
    step: Expression
    stop: Expression


def walk(pending: list[Expression]) -> Iterator[Expression]:
    """The nodes of Dynare expressions, without recursion."""
    while pending:
        yield (node := pending.pop())
        if isinstance(node, Binary):
            pending += (node.left, node.right)
        elif isinstance(node, Unary):
            pending.append(node.operand)
        elif isinstance(node, Call):
            pending += node.arguments


def names_in(nodes: list[Expression]) -> Iterator[Name]:
    return (node for node in walk(nodes) if isinstance(node, Name))


def read_number(text: str) -> float:
    """Also with Fortran's exponent, as in 1d-3."""
    return float(text.replace("d", "e").replace("D", "e"))


@lru_cache(maxsize=1024)  # models repeat their numbers
def number_from(text: str) -> Constant:
    mantissa, fortran, _ = text.lower().partition("d")
    return FortranNumber(read_number(text), float(mantissa)) if fortran else Constant(float(text))


def misread(node: Expression) -> Expression:
    if isinstance(node, Unary) and isinstance(node.operand, FortranNumber):
        return Unary(node.operator, Misread(node.operand))
    return Misread(node) if isinstance(node, FortranNumber) else node


class ExpressionBuilder:
    """Lark calls the method named like a rule with that rule's parts."""

    def number(self, parts: list[Any]) -> Expression:
        (digits,) = parts
        return number_from(digits)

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
