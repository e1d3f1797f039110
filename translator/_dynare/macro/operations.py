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
    MacroValue,
    comparison_key,
    is_array,
    items_of,
    kind,
    pasted_text,
    weight,
)

# The functions of reals, by their name and their number of arguments.
_REAL_FUNCTIONS: dict[tuple[str, int], arithmetic.Function] = {
    **arithmetic.FUNCTIONS,
    ("ln", 1): arithmetic.FUNCTIONS["log", 1],
    ("trunc", 1): arithmetic.trunc,
    ("lgamma", 1): lambda x: float(special.gammaln(x)),
    ("max", 2): max,
    ("min", 2): min,
    ("mod", 2): arithmetic.remainder,  # as in C, and unlike in MATLAB, mod(-1, 3) is -1
}
_TYPE_TESTS = {f"is{name}": name for name in ("boolean", "real", "string", "tuple", "array")}
BUILT_IN = {*(name for name, _ in _REAL_FUNCTIONS), *_TYPE_TESTS, "length", "isempty", "sum"}
_ARRAY_OPERATORS = ("+", "-", "*", "|", "&")
_REAL_TEXT = re.compile(r"\s*[+-]?((\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|inf|nan)", re.I | re.ASCII)


def truth(value: MacroValue) -> bool:
    if isinstance(value, bool | float):
        return bool(value)
    raise MacroError(f"a condition must be a boolean or a real; this {kind(value)} is neither")


def require_real(value: MacroValue, role: str) -> float:
    if isinstance(value, float):
        return value
    raise MacroError(f"{role} must be a real, and this {kind(value)} is not")


def binary(operator: str, left: MacroValue, right: MacroValue, budget: MacroBudget) -> MacroValue:
    """Apply a binary operator other than && and ||, which may skip their right side."""
    if isinstance(left, float) and isinstance(right, float):
        if operator in arithmetic.OPERATORS:
            return arithmetic.OPERATORS[operator](left, right)
        if operator in arithmetic.COMPARISONS:
            return arithmetic.COMPARISONS[operator](left, right)
    elif operator in ("==", "!="):
        budget.spend(Cost.ITEM_VISITED, weight(left) + weight(right))
        are_equal = comparison_key(left) == comparison_key(right)
        return are_equal if operator == "==" else not are_equal
    elif operator == "in" and isinstance(right, Group):
        budget.spend(Cost.ITEM_VISITED, weight(left))
        if not right.has_been_searched:
            budget.spend(Cost.ITEM_VISITED, right.weight)
        return left in right
    elif isinstance(left, str) and isinstance(right, str):
        budget.spend(Cost.ITEM_VISITED, weight(left) + weight(right))
        if operator == "+":
            return _joined_strings(left, right, budget)
        if operator in arithmetic.COMPARISONS:
            return arithmetic.COMPARISONS[operator](left, right)
    elif is_array(left):
        if is_array(right) and operator in _ARRAY_OPERATORS:
            return _combined_arrays(operator, left, right, budget)
        if operator == "^" and isinstance(right, float) and right.is_integer():
            return _cartesian_power(left, int(right), budget)
    raise MacroError(f"there is no {kind(left)} {operator} {kind(right)}")


def _joined_strings(left: str, right: str, budget: MacroBudget) -> str:
    if len(left) + len(right) > limits.MACRO_OUTPUT:
        budget.exceed(f"a string of more than {limits.MACRO_OUTPUT:,} characters")
    return left + right


def _combined_arrays(operator: str, left: Group, right: Group, budget: MacroBudget) -> Group:
    if operator == "+":
        return budget.joined(left, right)
    if operator == "*":
        return _cartesian_product(left, right, budget)
    budget.spend(Cost.ITEM_VISITED, left.weight + right.weight)
    if operator == "-":
        return budget.group("array", (item for item in left.items if item not in right))
    if operator == "&":  # Dynare's intersection has the order of the right array
        return budget.group("array", (item for item in right.items if item in left))
    # Dynare's union keeps the repetitions of the left array, but adds each new item only once.
    new_items = {comparison_key(item): item for item in right.items if item not in left}
    return budget.group("array", (*left.items, *new_items.values()))


def _cartesian_power(array: Group, exponent: int, budget: MacroBudget) -> Group:
    power = array
    for _ in range(exponent - 1):
        power = _cartesian_product(power, array, budget)
    return power


def _cartesian_product(left: Group, right: Group, budget: MacroBudget) -> Group:
    pair_count = len(left.items) * len(right.items)
    budget.spend(Cost.ITEM_VISITED, left.weight + right.weight)
    budget.expect_items(3 * pair_count)  # each pair is a tuple and at least two items
    budget.spend(Cost.PAIR_MADE, pair_count)
    pairs = product(map(_factors, left.items), map(_factors, right.items))
    return budget.group("array", (budget.group("tuple", first + second) for first, second in pairs))


def _factors(item: MacroValue) -> tuple[MacroValue, ...]:
    """What an item adds to a tuple of a product. Dynare does not nest these tuples."""
    if kind(item) in ("array", "boolean"):
        raise MacroError("a Cartesian product takes arrays of reals, strings and tuples")
    return items_of(item)


def unary(operator: str, value: MacroValue, budget: MacroBudget) -> MacroValue:
    """Apply a sign, or a cast such as (string)."""
    if operator in ("+", "-"):
        number = require_real(value, f"the operand of {operator}")
        return -number if operator == "-" else number
    budget.spend(Cost.ITEM_VISITED, weight(value))
    wanted_type = operator.strip("() \t\n").lower()
    return _cast(wanted_type, value, budget)


def _cast(wanted_type: str, value: MacroValue, budget: MacroBudget) -> MacroValue:
    if wanted_type == "string":
        return pasted_text(value)
    if wanted_type in ("array", "tuple"):
        return budget.group(wanted_type, items_of(value))
    # What is left is a cast to bool or to real.
    if isinstance(value, Group):
        if len(value.items) != 1:
            raise MacroError(f"only a single item can be cast to {wanted_type}")
        return _cast(wanted_type, value.items[0], budget)
    if isinstance(value, str):
        if wanted_type == "bool" and value.lower() in ("true", "false"):
            return value.lower() == "true"
        if not _REAL_TEXT.fullmatch(value):
            raise MacroError(f'"{value[:40]}" cannot be cast to {wanted_type}')
        value = float(value)
    return bool(value) if wanted_type == "bool" else float(value)


def call(name: str, arguments: list[MacroValue], budget: MacroBudget) -> MacroValue:
    """Call one of the functions in `BUILT_IN`."""
    budget.spend(Cost.BUILT_IN_CALL)
    function = _REAL_FUNCTIONS.get((name, len(arguments)))
    if function:
        numbers = [require_real(argument, f"an argument of {name}") for argument in arguments]
        return function(*numbers)
    if len(arguments) == 1:
        (value,) = arguments
        if name in _TYPE_TESTS:
            return kind(value) == _TYPE_TESTS[name]
        if name == "length" and isinstance(value, Group | str):
            return float(_length(value))
        if name == "isempty" and isinstance(value, Group | str):
            return _length(value) == 0
        if name == "sum" and is_array(value):
            return _sum(value, budget)
    raise MacroError(f"there is no {name}({', '.join(map(kind, arguments))})")


def _length(value: Group | str) -> int:
    return len(value.items if isinstance(value, Group) else value)


def _sum(array: Group, budget: MacroBudget) -> float:
    """Add the items in order, as Dynare does. Python's own sum rounds differently."""
    budget.spend(Cost.ITEM_STORED, len(array.items))
    total = 0.0
    for item in array.items:
        total += require_real(item, "each item of a sum")
    return total


def sequence(start: float, step: float, stop: float, budget: MacroBudget) -> Group:
    """The array start:step:stop.

    Dynare adds the step again and again, so 0:0.1:0.3 stops short of 0.3.
    """
    is_within = arithmetic.COMPARISONS["<=" if step > 0 else ">="]
    if step == 0 or not is_within(start, stop):
        return budget.group("array", [])
    count = (stop - start) / step
    budget.expect_items(count)
    budget.spend(Cost.ITEM_STORED, count)
    items = []
    item = start
    while is_within(item, stop):
        if item + step == item or math.isinf(item):
            budget.exceed("this range never ends")
        items.append(item)
        item += step
    return budget.group("array", items)


def index(subject: MacroValue, positions: list[MacroValue], budget: MacroBudget) -> MacroValue:
    """The value of subject[positions], which are counted from 1.

    A single position in an array gives the item, and not an array of one.
    """
    if isinstance(subject, bool | float) or kind(subject) == "tuple":
        raise MacroError(f"a {kind(subject)} cannot be indexed")
    if not positions:
        return subject
    items = subject.items if isinstance(subject, Group) else subject
    budget.spend(Cost.ITEM_VISITED, sum(map(weight, positions)))
    picked = []
    for position in positions:
        for item in items_of(position):
            number = require_real(item, "an index")
            if not (number.is_integer() and 1 <= number <= len(items)):
                raise MacroError(f"the index {number:g} is not one of 1 to {len(items)}")
            picked.append(items[int(number) - 1])
    if isinstance(subject, str):
        return "".join(map(pasted_text, picked))
    if len(picked) == 1:
        return picked[0]
    return budget.group("array", picked)
