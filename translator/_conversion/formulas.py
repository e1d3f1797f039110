"""Printing a parsed expression as base MATLAB. Only checked names are copied from the model."""

from collections.abc import Callable
from typing import NamedTuple

from translator._dynare.expressions.trees import Binary, Call, Constant, Expression, Name, Unary
from translator._dynare.priors.derived.steps import (
    ExternalCall,
    FileResult,
    Kind,
    Quantity,
    Reference,
)
from translator._yada.parameters.outside_calls import PARAMETERS, STEADY_STATES

# The levels of precedence, from the loosest to the tightest.
_SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(5)
_LEVELS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}


class Printed(NamedTuple):
    """The MATLAB text of an expression."""

    text: str
    precedence: int  # the precedence of its outermost operator


class Printer:
    """Prints expressions. `name_of` gives a quantity's MATLAB name, or its number."""

    def __init__(self, name_of: Callable[[Quantity], str | float]) -> None:
        self._name_of = name_of

    def text(self, node: Expression) -> str:
        return self._printed(node).text

    def _printed(self, node: Expression) -> Printed:
        match node:
            case Reference(quantity):
                name = self._name_of(quantity)
                return Printed(name, _ATOM) if isinstance(name, str) else _number(name)
            case Constant(value):
                return _number(float(value))
            case Name(name):
                return Printed(name, _ATOM)
            case Unary("+", operand):
                return self._printed(operand)
            case Unary(_, operand):
                return Printed(f"-{_parenthesised(self._printed(operand), _POWER)}", _SIGN)
            case FileResult(kind, number):
                vector = PARAMETERS if kind is Kind.PARAMETER else STEADY_STATES
                return Printed(f"{vector}({number})", _ATOM)
            case ExternalCall():  # also if it is named like one of the functions below
                return self._call(node)
            case Call("cbrt", [x]):  # Dynare has it, and MATLAB does not
                return Printed(f"nthroot({self.text(x)}, 3)", _ATOM)
            case Call("normcdf" | "normpdf" as name, arguments):
                return self._printed(_normal(name, *arguments))
            case Call():
                return self._call(node)
        assert isinstance(node, Binary)
        first, steps = node.unrolled()
        left = self._printed(first)
        for step in steps:
            left = _joined(left, step.operator, self._printed(step.right))
        return left

    def _call(self, node: Call) -> Printed:
        arguments = ", ".join(self.text(argument) for argument in node.arguments)
        return Printed(f"{node.name}({arguments})", _ATOM)


def _joined(left: Printed, operator: str, right: Printed) -> Printed:
    """Join two operands with an operator. Dynare's order is kept, so the rounding is the same."""
    if operator not in _LEVELS:  # the two languages rank comparisons differently
        comparison = operator.replace("!=", "~=")
        return Printed(f"double({left.text} {comparison} {right.text})", _ATOM)
    level = _LEVELS[operator]
    # MATLAB works from the left, so on the right an operator of the same level needs parentheses.
    left_level, right_level = level, level + 1
    if operator == "^":  # (a^b)^c, since other languages read a^b^c from the right
        left_level = _ATOM
    if right.text.startswith("-"):  # a*(-b), so that no two operators stand together
        right_level = _ATOM
    if level == _SUM:
        operator = f" {operator} "
    return Printed(
        _parenthesised(left, left_level) + operator + _parenthesised(right, right_level), level
    )


def _parenthesised(printed: Printed, level: int) -> str:
    """Return the text in parentheses, unless it binds at least as tightly as `level`."""
    return printed.text if printed.precedence >= level else f"({printed.text})"


def number_code(value: float) -> str:
    return repr(value).removesuffix(".0")  # inf and nan are MATLAB's too


def _number(value: float) -> Printed:
    text = number_code(value)
    return Printed(text, _SIGN if text.startswith("-") else _ATOM)


def _normal(name: str, x: Expression, *moments: Expression) -> Expression:
    """Expand normcdf or normpdf into base functions, since MATLAB has them only in a toolbox."""
    two = Constant(2.0)
    z = x
    scale = _applied("sqrt", Binary(two, "*", Name("pi", 0)))
    if moments:
        mean, sd = moments
        z = Binary(Binary(x, "-", mean), "/", sd)
        scale = Binary(sd, "*", scale)
    if name == "normcdf":
        argument = Binary(Unary("-", z), "/", _applied("sqrt", two))
        return Binary(_applied("erfc", argument), "/", two)
    exponent = Binary(Unary("-", Binary(z, "^", two)), "/", two)
    return Binary(_applied("exp", exponent), "/", scale)


def _applied(function: str, argument: Expression) -> Expression:
    return Call(function, (argument,), offset=0)
