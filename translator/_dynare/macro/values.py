"""The macro language's values, and the budget that keeps them and their making finite."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import NoReturn

from translator._base import limits
from translator._base.budget import Budget, Cost
from translator._base.diagnostics import Report
from translator._dynare.text.positions import Span


class MacroError(Exception):
    """An expression has no value. `offset` points into it, where that is known."""

    def __init__(self, message: str, remedy: str = "", offset: int | None = None) -> None:
        self.message, self.offset = message, offset
        self.remedy = remedy or "Fix the macro expression; Dynare stops here too."


class Group:
    """An array or a tuple. `weight` counts all that is inside, which sharing can make vast."""

    def __init__(self, kind: str, items: tuple["Value", ...], weight: int, depth: int) -> None:
        self.kind, self.items, self.weight, self.depth = kind, items, weight, depth

    @cached_property
    def keys(self) -> frozenset[Hashable]:
        return frozenset(map(key, self.items))


Value = bool | float | str | Group


def kind(value: Value) -> str:
    if isinstance(value, Group):
        return value.kind
    return "boolean" if isinstance(value, bool) else "string" if isinstance(value, str) else "real"


def weight(value: Value) -> int:
    if isinstance(value, Group):
        return value.weight
    return 1 + len(value) // 20 if isinstance(value, str) else 1


def key(value: Value) -> Hashable:
    """Equal for equal values. Unlike in Python, true differs from 1."""
    if isinstance(value, Group):
        return value.kind, tuple(map(key, value.items))
    return ("boolean", value) if isinstance(value, bool) else value


def as_text(value: Value) -> str:
    """What @{...} pastes."""
    if isinstance(value, Group):
        inside = ", ".join(map(as_text, value.items))
        return f"[{inside}]" if value.kind == "array" else f"({inside})"
    if isinstance(value, bool):
        return "true" if value else "false"
    return value if isinstance(value, str) else f"{value:.15g}"


class MacroBudget(Budget):
    """Also makes the arrays, whose size counts. `span` is the directive that is running."""

    def __init__(self, span: Span, report: Report) -> None:
        too_long = f"the macros take more than {limits.MACRO_STEPS:,} steps"
        super().__init__(limits.MACRO_STEPS, lambda: self.exceed(too_long))
        self.span = span
        self._report = report

    def exceed(self, what: str) -> NoReturn:
        self._report.exceed(self.span.at(), what, "Look for a range, loop or include gone wrong.")

    def expect_items(self, count: float) -> None:
        """Before an array is made, so that 1:1e12 fails at once."""
        if not count <= limits.MACRO_ITEMS:
            self.exceed(f"an array of more than {limits.MACRO_ITEMS:,} items")

    def group(self, kind: str, values: Iterable[Value]) -> Group:
        items = tuple(values)
        self.spend(Cost.ITEM_STORED, 2 + len(items))
        depth = max((item.depth for item in items if isinstance(item, Group)), default=0)
        return self._checked(Group(kind, items, 1 + sum(map(weight, items)), depth + 1))

    def joined(self, first: Group, second: Group) -> Group:
        """Cheap, since arrays are often built an item at a time."""
        self.spend(Cost.ITEM_COPIED, len(first.items) + len(second.items))
        total, depth = first.weight + second.weight - 1, max(first.depth, second.depth)
        return self._checked(Group("array", first.items + second.items, total, depth))

    def _checked(self, group: Group) -> Group:
        if group.weight > limits.MACRO_ITEMS or group.depth > limits.CONTROL_DEPTH:
            self.exceed(f"this {group.kind} is too large or too deeply nested")
        return group
