"""Printing a parsed expression as base MATLAB. No text of the model gets into it."""

from collections.abc import Callable

from translator._dynare.expressions.trees import Binary, Call, Constant, Expression, Name, Unary
from translator._dynare.priors.derived import Quantity, Reference

# How tightly the outermost operator of a text binds.
_SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(5)
_LEVELS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
Printed = tuple[str, int]


class Printer:
    """`name_of` gives a quantity's MATLAB name, or its number."""

    def __init__(self, name_of: Callable[[Quantity], str | float]) -> None:
        self._name_of = name_of

    def text(self, node: Expression) -> str:
        return self._printed(node)[0]

    def _printed(self, node: Expression) -> Printed:
        match node:
            case Reference(quantity):
                name = self._name_of(quantity)
                return (name, _ATOM) if isinstance(name, str) else _number(name)
            case Constant(value):
                return _number(float(value))
            case Name(name):
                return name, _ATOM
            case Unary("+", operand):
                return self._printed(operand)
            case Unary(_, operand):
                return f"-{_within(self._printed(operand), _POWER)}", _SIGN
            case Call("cbrt", [x]):
                return f"nthroot({self.text(x)}, 3)", _ATOM
            case Call("normcdf" | "normpdf" as name, arguments):
                return self._printed(_normal(name, *arguments))
            case Call(name, arguments):
                return f"{name}({', '.join(map(self.text, arguments))})", _ATOM
        assert isinstance(node, Binary)
        first, steps = node.unrolled()
        left = self._printed(first)
        for step in steps:
            left = _joined(left, step.operator, self._printed(step.right))
        return left


def _joined(left: Printed, operator: str, right: Printed) -> Printed:
    """The order of the operations is kept, so that the rounding is Dynare's too."""
    if operator not in _LEVELS:  # the two languages rank comparisons differently
        return f"double({left[0]} {operator.replace('!=', '~=')} {right[0]})", _ATOM
    level = _LEVELS[operator]
    first = _within(left, _ATOM if operator == "^" else level)
    second = _within(right, _ATOM if right[0].startswith("-") else level + 1)
    return f"{first} {operator} {second}" if level == _SUM else f"{first}{operator}{second}", level


def _within(printed: Printed, level: int) -> str:
    text, binds = printed
    return text if binds >= level else f"({text})"


def _number(value: float) -> Printed:
    text = repr(value).removesuffix(".0")  # inf and nan are MATLAB's too
    return text, _SIGN if text.startswith("-") else _ATOM


def _normal(name: str, x: Expression, *moments: Expression) -> Expression:
    """MATLAB has these two in a toolbox only."""
    two = Constant(2.0)
    z = Binary(Binary(x, "-", moments[0]), "/", moments[1]) if moments else x
    if name == "normcdf":
        return Binary(
            Call("erfc", (Binary(Unary("-", z), "/", Call("sqrt", (two,), 0)),), 0), "/", two
        )
    scale: Expression = Call("sqrt", (Binary(two, "*", Name("pi", 0)),), 0)
    scale = Binary(moments[1], "*", scale) if moments else scale
    return Binary(Call("exp", (Binary(Unary("-", Binary(z, "^", two)), "/", two),), 0), "/", scale)
