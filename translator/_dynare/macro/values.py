"""The macro language's values, and the budget that limits their size and the work on them."""

from collections.abc import Hashable, Iterable
from typing import NoReturn, TypeGuard

from translator._base import limits
from translator._base.budget import Budget, Cost
from translator._base.diagnostics import Report
from translator._dynare.text.positions import Span

_CHARACTERS_PER_ITEM = 20  # a string of this length weighs as much as one more item


class MacroError(Exception):
    """An expression has no value. `offset` points into it, where that is known."""

    def __init__(self, message: str, remedy: str = "", offset: int | None = None) -> None:
        self.message = message
        self.remedy = remedy or "Fix the macro expression; Dynare stops here too."
        self.offset = offset


class Group:
    """An array or a tuple, as `kind` says.

    `weight` counts all that is inside, at any depth. It can be far more than the memory that is
    used, since [x, x] holds x only once.
    """

    def __init__(self, kind: str, items: tuple["MacroValue", ...], weight: int, depth: int) -> None:
        self.kind = kind
        self.items = items
        self.weight = weight
        self.depth = depth
        self._keys: frozenset[Hashable] | None = None

    @property
    def has_been_searched(self) -> bool:
        """Whether `in` has been used on this group. Only the first search visits all items."""
        return self._keys is not None

    def __contains__(self, value: "MacroValue") -> bool:
        if self._keys is None:
            self._keys = frozenset(map(comparison_key, self.items))
        return comparison_key(value) in self._keys


MacroValue = bool | float | str | Group


def kind(value: MacroValue) -> str:
    """The name of a value's type in Dynare's manual."""
    if isinstance(value, Group):
        return value.kind
    if isinstance(value, bool):
        return "boolean"
    if isinstance(value, str):
        return "string"
    return "real"


def is_array(value: MacroValue) -> TypeGuard[Group]:
    return isinstance(value, Group) and value.kind == "array"


def items_of(value: MacroValue) -> tuple[MacroValue, ...]:
    """The items of an array or tuple. Any other value counts as a single item."""
    if isinstance(value, Group):
        return value.items
    return (value,)


def weight(value: MacroValue) -> int:
    """How much work it is to go through a value, in items."""
    if isinstance(value, Group):
        return value.weight
    if isinstance(value, str):
        return 1 + len(value) // _CHARACTERS_PER_ITEM
    return 1


def comparison_key(value: MacroValue) -> Hashable:
    """Return a key that is equal for equal values. In Dynare, unlike Python, true is not 1."""
    if isinstance(value, Group):
        return value.kind, tuple(map(comparison_key, value.items))
    if isinstance(value, bool):
        return "boolean", value
    return value


def pasted_text(value: MacroValue) -> str:
    """What @{...} pastes. Dynare prints a real with 15 digits, and a string without quotes."""
    if isinstance(value, str):
        return value
    if isinstance(value, Group):
        inside = ", ".join(map(pasted_text, value.items))
        return f"[{inside}]" if value.kind == "array" else f"({inside})"
    if isinstance(value, bool):
        return "true" if value else "false"
    return f"{value:.15g}"


class MacroBudget(Budget):
    """Counts the work of the macros. It also makes the arrays and tuples, since their size counts.

    `span` is the directive that is running, to which an error will point.
    """

    def __init__(self, span: Span, report: Report) -> None:
        too_long = f"the macros take more than {limits.MACRO_STEPS:,} steps"
        super().__init__(limits.MACRO_STEPS, lambda: self.exceed(too_long))
        self.span = span
        self._report = report

    def exceed(self, what: str) -> NoReturn:
        self._report.exceed(self.span.at(), what, "Look for a range, loop or include gone wrong.")

    def expect_items(self, count: float) -> None:
        """Stop with an error if `count` is too many items for an array, or is NaN.

        Call this before the array is made, so that 1:1e12 fails at once.
        """
        if not count <= limits.MACRO_ITEMS:
            self.exceed(f"an array of more than {limits.MACRO_ITEMS:,} items")

    def group(self, kind: str, values: Iterable[MacroValue]) -> Group:
        """Make an array or a tuple, and count the work."""
        items = tuple(values)
        self.spend(Cost.ITEM_STORED, 2 + len(items))
        inner_weight = sum(map(weight, items))
        inner_depth = max((item.depth for item in items if isinstance(item, Group)), default=0)
        return self._checked(Group(kind, items, 1 + inner_weight, 1 + inner_depth))

    def joined(self, first: Group, second: Group) -> Group:
        """Concatenate two arrays. This must be cheap: arrays are often built an item at a time."""
        self.spend(Cost.ITEM_COPIED, len(first.items) + len(second.items))
        total_weight = first.weight + second.weight - 1
        depth = max(first.depth, second.depth)
        return self._checked(Group("array", first.items + second.items, total_weight, depth))

    def _checked(self, group: Group) -> Group:
        if group.weight > limits.MACRO_ITEMS or group.depth > limits.CONTROL_DEPTH:
            self.exceed(f"this {group.kind} is too large or too deeply nested")
        return group
