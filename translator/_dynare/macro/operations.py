"""The macro language's operators, casts and functions."""

import math
import re
from itertools import product

from scipy import special

from translator._base import limits
from translator._base.budget import Cost
from translator._dynare.expressions import arithmetic
from translator._dynare.macro.values import (
    Group,
    MacroBudget,
    MacroError,
    Value,
    as_text,
    key,
    kind,
    weight,
)

_REAL_FUNCTIONS: dict[tuple[str, int], arithmetic.Function] = {
    **arithmetic.FUNCTIONS,
    ("ln", 1): arithmetic.FUNCTIONS["log", 1],
    ("trunc", 1): arithmetic.trunc,
    ("lgamma", 1): lambda x: float(special.gammaln(x)),
    ("max", 2): max,
    ("min", 2): min,
    ("mod", 2): arithmetic.remainder,
}
_TYPE_TESTS = {f"is{name}": name for name in ("boolean", "real", "string", "tuple", "array")}
BUILT_IN = {*(name for name, _ in _REAL_FUNCTIONS), *_TYPE_TESTS, "length", "isempty", "sum"}
_REAL_TEXT = re.compile(r"\s*[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|nan)", re.I | re.ASCII)


def truth(value: Value) -> bool:
    if isinstance(value, bool | float):
        return bool(value)
    raise MacroError(f"a condition must be a boolean or a real; this {kind(value)} is neither")


def real(value: Value, role: str) -> float:
    if isinstance(value, float):
        return value
    raise MacroError(f"{role} must be a real, and this {kind(value)} is not")


def binary(operator: str, left: Value, right: Value, budget: MacroBudget) -> Value:
    if isinstance(left, float) and isinstance(right, float):
        if function := arithmetic.OPERATORS.get(operator) or arithmetic.COMPARISONS.get(operator):
            return function(left, right)
    elif operator in ("==", "!="):
        budget.spend(Cost.ITEM_VISITED, weight(left) + weight(right))
        return (key(left) == key(right)) == (operator == "==")
    elif operator == "in" and isinstance(right, Group):
        budget.spend(
            Cost.ITEM_VISITED, weight(left) + (0 if "keys" in vars(right) else right.weight)
        )
        return key(left) in right.keys
    elif isinstance(left, str) and isinstance(right, str):
        budget.spend(Cost.ITEM_VISITED, weight(left) + weight(right))
        if operator == "+":
            if len(left) + len(right) > limits.MACRO_OUTPUT:
                budget.exceed(f"a string of more than {limits.MACRO_OUTPUT:,} characters")
            return left + right
        if operator in arithmetic.COMPARISONS:
            return arithmetic.COMPARISONS[operator](left, right)
    elif isinstance(left, Group) and left.kind == "array":
        if isinstance(right, Group) and right.kind == "array" and operator in "+-*|&":
            return _arrays(operator, left, right, budget)
        if operator == "^" and isinstance(right, float) and right.is_integer():
            result = left
            for _ in range(1, int(right)):
                result = _arrays("*", result, left, budget)
            return result
    raise MacroError(f"there is no {kind(left)} {operator} {kind(right)}")


def _arrays(operator: str, left: Group, right: Group, budget: MacroBudget) -> Group:
    if operator == "+":
        return budget.joined(left, right)
    budget.spend(Cost.ITEM_VISITED, left.weight + right.weight)
    if operator == "-":
        return budget.group("array", (x for x in left.items if key(x) not in right.keys))
    if operator == "&":
        return budget.group("array", (x for x in right.items if key(x) in left.keys))
    if operator == "|":
        new = {key(x): x for x in right.items if key(x) not in left.keys}
        return budget.group("array", (*left.items, *new.values()))
    budget.expect_items(3 * len(left.items) * len(right.items))
    budget.spend(Cost.PAIR_MADE, len(left.items) * len(right.items))
    pairs = product(map(_factors, left.items), map(_factors, right.items))
    return budget.group("array", (budget.group("tuple", a + b) for a, b in pairs))


def _factors(value: Value) -> tuple[Value, ...]:
    if kind(value) in ("array", "boolean"):
        raise MacroError("a Cartesian product takes arrays of reals, strings and tuples")
    return value.items if isinstance(value, Group) else (value,)


def unary(operator: str, value: Value, budget: MacroBudget) -> Value:
    if operator in ("+", "-"):
        number = real(value, f"the operand of {operator}")
        return -number if operator == "-" else number
    budget.spend(Cost.ITEM_VISITED, weight(value))
    return _cast(operator.strip("() \t\n").lower(), value, budget)


def _cast(wanted: str, value: Value, budget: MacroBudget) -> Value:
    if wanted == "string":
        return as_text(value)
    if wanted in ("array", "tuple"):
        return budget.group(wanted, value.items if isinstance(value, Group) else (value,))
    if isinstance(value, Group):
        if len(value.items) != 1:
            raise MacroError(f"only a single item can be cast to {wanted}")
        return _cast(wanted, value.items[0], budget)
    if isinstance(value, str):
        if wanted == "bool" and value.lower() in ("true", "false"):
            return value.lower() == "true"
        if not _REAL_TEXT.fullmatch(value):
            raise MacroError(f'"{value[:40]}" cannot be cast to {wanted}')
        value = float(value)
    return bool(value) if wanted == "bool" else float(value)


def call(name: str, arguments: list[Value], budget: MacroBudget) -> Value:
    """One of `BUILT_IN`."""
    budget.spend(Cost.BUILT_IN_CALL)
    if function := _REAL_FUNCTIONS.get((name, len(arguments))):
        return function(*(real(each, f"an argument of {name}") for each in arguments))
    match arguments:
        case [value] if name in _TYPE_TESTS:
            return kind(value) == _TYPE_TESTS[name]
        case [Group(items=items) | (str() as items)] if name in ("length", "isempty"):
            return float(len(items)) if name == "length" else not items
        case [Group(kind="array", items=items)] if name == "sum":
            budget.spend(Cost.ITEM_STORED, len(items))
            total = 0.0
            for item in items:  # in order, as Dynare adds; Python's sum rounds otherwise
                total += real(item, "each item of a sum")
            return total
    raise MacroError(f"there is no {name}({', '.join(map(kind, arguments))})")


def sequence(start: float, step: float, stop: float, budget: MacroBudget) -> Group:
    """Dynare adds the step again and again, so 0:0.1:0.3 stops short of 0.3."""
    items = []
    if step and (start <= stop if step > 0 else start >= stop):
        budget.expect_items((stop - start) / step)
        budget.spend(Cost.ITEM_STORED, (stop - start) / step)
        while start <= stop if step > 0 else start >= stop:
            if start + step == start or math.isinf(start):
                budget.exceed("this range never ends")
            items.append(start)
            start += step
    return budget.group("array", items)


def index(subject: Value, positions: list[Value], budget: MacroBudget) -> Value:
    """Counted from 1. A single position in an array gives the item, not an array of one."""
    if isinstance(subject, bool | float) or kind(subject) == "tuple":
        raise MacroError(f"a {kind(subject)} cannot be indexed")
    if not positions:
        return subject
    items = subject.items if isinstance(subject, Group) else subject
    budget.spend(Cost.ITEM_VISITED, sum(map(weight, positions)))
    picked = []
    for position in positions:
        for each in position.items if isinstance(position, Group) else (position,):
            number = real(each, "an index")
            if not (number.is_integer() and 1 <= number <= len(items)):
                raise MacroError(f"the index {number:g} is not one of 1 to {len(items)}")
            picked.append(items[int(number) - 1])
    if isinstance(subject, str):
        return "".join(map(as_text, picked))
    return picked[0] if len(picked) == 1 else budget.group("array", picked)
