"""Counting work, so that no model can keep the program busy for long."""

from collections.abc import Callable
from typing import NoReturn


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

    # Both there and in macros
    EXPRESSION_NODE = 1

    # Macros
    DIRECTIVE = 1
    DIRECTIVE_PARSED = 20
    DIRECTIVE_SEEN_BEFORE = 15
    CHARACTER_PARSED = 10
    TEXT_EMITTED = 1
    FOLDER_SEARCHED = 20
    BUILT_IN_CALL = 3
    MACRO_CALL = 40
    VARIABLE_SET = 1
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
        """From then on, what need not be followed is given up early, to leave room for the rest."""
        return self.spent > self._limit / 2

    def spend(self, cost: float, times: float = 1) -> None:
        self.spent += cost * times
        if not self.spent <= self._limit:  # NaN gives up too
            self._give_up()
