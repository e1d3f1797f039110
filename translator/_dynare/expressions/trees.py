"""The expression trees that the three grammars share, and their builder."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar, dataclass_transform

Class = TypeVar("Class", bound=type)

# In Dynare, a comparison of a higher rank binds more tightly. In MATLAB, all bind equally.
_COMPARISON_RANKS = {"==": 1, "!=": 1, "<": 2, ">": 2, "<=": 2, ">=": 2}


@dataclass_transform(eq_default=False, frozen_default=True)
def tree(cls: Class) -> Class:
    """Make a class into a dataclass that is cheap to define, for the nodes of a tree.

    Each method or docstring that a dataclass generates slows the start of the program. So these
    classes get only __init__, and only mypy treats them as frozen.
    """
    cls.__doc__ = cls.__doc__ or cls.__name__
    dataclass(eq=False, repr=False)(cls)
    return cls


class Expression:
    """A node of an expression. An `offset` counts from the start of the text that was parsed."""


@tree
class Constant(Expression):
    value: float | str | bool


@tree
class FortranNumber(Constant):
    """A number with a d before its exponent, such as 1d-3. Its mantissa is the 1."""

    mantissa: float


@tree
class Misread(Expression):
    """A Fortran number in a place where Dynare drops its exponent: 2*1d-3 gives 2."""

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
        """Return the leftmost operand, and the operations applied to it from left to right.

        A long sum is a deep tree. This lets a caller go through it without recursion.
        """
        steps = [self]
        first = self.left
        while isinstance(first, Binary):
            steps.append(first)
            first = first.left
        steps.reverse()
        return first, steps

    @property
    def loses_parentheses(self) -> bool:
        """Whether this is a nested comparison whose parentheses Dynare drops.

        Dynare writes a == (b < c) without them, and MATLAB then computes (a == b) < c.
        """
        if self.operator not in _COMPARISON_RANKS or not isinstance(self.right, Binary):
            return False
        return _COMPARISON_RANKS.get(self.right.operator, 0) >= _COMPARISON_RANKS[self.operator]


@tree
class Range(Expression):
    start: Expression
    step: Expression
    stop: Expression


def walk(pending: list[Expression]) -> Iterator[Expression]:
    """Yield all nodes of some Dynare expressions, without recursion. This empties `pending`."""
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Binary):
            pending += (node.left, node.right)
        elif isinstance(node, Unary):
            pending.append(node.operand)
        elif isinstance(node, Call):
            pending += node.arguments


def names_in(nodes: list[Expression]) -> Iterator[Name]:
    return (node for node in walk(nodes) if isinstance(node, Name))


def read_number(text: str) -> float:
    """The value of a number, which may have Fortran's exponent, as in 1d-3."""
    return float(text.replace("d", "e").replace("D", "e"))


@lru_cache(maxsize=1024)  # models repeat their numbers
def number_from(text: str) -> Constant:
    mantissa, fortran_mark, _ = text.lower().partition("d")
    if fortran_mark:
        return FortranNumber(read_number(text), float(mantissa))
    return Constant(float(text))


def misread(node: Expression) -> Expression:
    """Mark a Fortran number, with or without a sign, as misread. Return other nodes unchanged."""
    if isinstance(node, FortranNumber):
        return Misread(node)
    if isinstance(node, Unary) and isinstance(node.operand, FortranNumber):
        return Unary(node.operator, Misread(node.operand))
    return node


class ExpressionBuilder:
    """Builds the trees. For each rule, Lark calls the method of that name with the rule's parts."""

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
        if len(parts) == 2:
            start, stop = parts
            return Range(start, Constant(1.0), stop)
        start, step, stop = parts
        return Range(start, step, stop)
