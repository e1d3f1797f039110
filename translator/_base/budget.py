"""Counting work, so that no model can keep the program busy for long."""

from collections.abc import Callable
from typing import NoReturn, TypeVar

Returned = TypeVar("Returned")


class Cost:
    """What each kind of work takes, in steps of about a microsecond."""

    # Going through the statements
    STATEMENT = 5
    LOOP_ROUND = 5
    INITVAL_LINE = 5
    SHOCK_LINE = 10
    PRIOR_LINE = 20
    PRIOR_COMPARED = 10
    NAME_ANALYSED = 15
    ITEM_LOADED = 1
    NAME_FORGOTTEN = 1
    NAME_SEARCHED = 2
    RANGE_ITEM = 1 / 10
    SIMPLE_FUNCTION = 2
    SOLVING_FUNCTION = 200

    # Both in statements and in macros
    EXPRESSION_NODE = 1

    # Macros
    DIRECTIVE = 1
    DIRECTIVE_PARSED = 20
    DIRECTIVE_SEEN_BEFORE = 25
    CHARACTER_PARSED = 10
    TEXT_EMITTED = 2
    FOLDER_SEARCHED = 20
    BUILT_IN_CALL = 3
    MACRO_CALL = 40
    VARIABLE_SET = 2
    VARIABLE_COPIED = 1 / 100
    ITEM_VISITED = 1
    ITEM_STORED = 1 / 2
    ITEM_COPIED = 1 / 200
    PAIR_MADE = 2


class Budget:
    """Counts steps of work, and calls `give_up` as soon as more than `limit` are spent."""

    def __init__(self, limit: int, give_up: Callable[[], NoReturn]) -> None:
        self._limit, self._give_up = limit, give_up
        self.spent = 0.0

    @property
    def is_half_spent(self) -> bool:
        """Whether more than half of the budget is spent.

        From then on, callers give up optional work early, to leave room for the rest.
        """
        return self.spent > self._limit / 2

    def spend(self, cost: float, times: float = 1) -> None:
        self.spent += cost * times
        if not self.spent <= self._limit:  # NaN gives up too
            self._give_up()


def call_with_large_frame(work: Callable[[], Returned]) -> Returned:
    """Call `work` so that its steps take the same time, however deep its calls go.

    CPython keeps its frames in blocks of 16 kB. It asks the system for a new block whenever a call
    does not fit, and gives it back when that call returns. A loop whose calls cross the end of a
    block again and again therefore runs ten times as slowly.

    This function claims a frame of a little over 128 kB. For that CPython takes a block of 256 kB,
    and the rest of the block holds the deepest nesting that the limits allow.
    """
    return work()


_FRAME_SLOTS = 128 * 1024 // 8  # each takes eight bytes
call_with_large_frame.__code__ = call_with_large_frame.__code__.replace(co_stacksize=_FRAME_SLOTS)
