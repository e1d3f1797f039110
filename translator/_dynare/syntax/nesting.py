"""Nesting statements under MATLAB's if, for, while, switch and try.

That control flow governs the Dynare statements between its lines too.
"""

from collections.abc import Iterable
from typing import NamedTuple

from translator._base import limits
from translator._base.diagnostics import Report
from translator._dynare.expressions.trees import Call, Constant, Expression
from translator._dynare.syntax.statements import Arm, Branches, Keyword, Loop, PriorBlock, Statement

_OPENERS = ("if", "for", "while", "switch", "try", "function")
_JUMPS = ("break", "continue", "return")
# The keywords that begin a further part of a construct, each with the opener of that construct.
_CONTINUES = {"elseif": "if", "else": "if", "case": "switch", "otherwise": "switch", "catch": "try"}


class _Part(NamedTuple):
    """A keyword, and the statements up to the next keyword of the same construct."""

    keyword: Keyword
    body: list[Statement]


class _OpenConstruct:
    """An if, a loop or the like, whose `end` has not come yet."""

    def __init__(self, opener: Keyword) -> None:
        self.opener = opener
        self.parts = [_Part(opener, [])]

    def closed(self) -> list[Statement]:
        """Return the finished statement in a list, which is empty for a function definition.

        A function does not run where it is defined.
        """
        opener = self.opener
        if opener.word == "function":
            return []
        if opener.word in ("for", "while"):
            return [self._loop()]
        parts = self.parts
        if opener.word == "switch":
            parts = parts[1:]  # nothing runs between the switch and its first case
        arms = [Arm(word.span, self._condition(word), tuple(body)) for word, body in parts]
        return [Branches(opener.span, tuple(arms))]

    def _loop(self) -> Loop:
        ((opener, body),) = self.parts
        head = opener.value
        if opener.word == "for" and not opener.name:
            head = None  # without a name, the head would be taken for a while's condition
        return Loop(opener.span, name=opener.name, head=head, body=tuple(body))

    def _condition(self, keyword: Keyword) -> Expression | None:
        if keyword.word in ("else", "otherwise"):
            return Constant(1.0)
        if keyword.word != "case":
            return keyword.value
        if self.opener.value and keyword.value:
            # The interpreter knows this call as the comparison that a switch makes.
            return Call("case", (self.opener.value, keyword.value), offset=0)
        return None


def nest(statements: list[Statement], report: Report) -> tuple[Statement, ...]:
    """Put each statement inside the construct that governs it.

    A stray `end` is skipped, and the end of the file closes what is still open.
    """
    top: list[Statement] = []
    last_closed: Keyword | None = None
    opened: list[_OpenConstruct] = []

    def current_body() -> list[Statement]:
        return opened[-1].parts[-1].body if opened else top

    def close() -> None:
        construct = opened.pop()
        current_body().extend(construct.closed())

    for statement in statements:
        if not isinstance(statement, Keyword) or statement.word in _JUMPS:
            current_body().append(statement)
        elif statement.word in _OPENERS:
            opened.append(_OpenConstruct(statement))
            if len(opened) > limits.CONTROL_DEPTH:
                what = f"MATLAB's if, for and while nested more than {limits.CONTROL_DEPTH} deep"
                report.exceed(statement.span.at(), what, "Look for a missing end.")
        elif opened and statement.word == "end":
            last_closed = opened[-1].opener
            close()
        elif statement.word == "end" and last_closed:
            _warn_of_unknown_block(statement, last_closed, report)
        elif opened and _CONTINUES.get(statement.word) == opened[-1].opener.word:
            opened[-1].parts.append(_Part(statement, []))
    while opened:
        close()
    return tuple(top)


def _warn_of_unknown_block(stray_end: Keyword, last_closed: Keyword, report: Report) -> None:
    """Warn of an `end` that closes no known block.

    The `end` of an unknown block closes another block too early, and so one `end` is left over.
    """
    report.add(
        "undecided-block",
        stray_end.span.at(),
        "this end closes no block that is known here, so the lines above it may still belong to "
        f"the {last_closed.word} at {last_closed.span.cited}, or to an earlier one; "
        "they are read as if they did not",
        "Remove the end if it is left over. Otherwise check the values that those lines set.",
    )


def first_block(statements: Iterable[Statement]) -> PriorBlock | None:
    """The first block of priors, at any depth."""
    for statement in statements:
        if isinstance(statement, PriorBlock):
            return statement
        block = first_block(_nested_in(statement))
        if block:
            return block
    return None


def _nested_in(statement: Statement) -> Iterable[Statement]:
    if isinstance(statement, Branches):
        return [inner for arm in statement.arms for inner in arm.body]
    if isinstance(statement, Loop):
        return statement.body
    return ()
