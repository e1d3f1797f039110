"""Nesting statements under MATLAB's if, for, while, switch and try.

That control flow governs the Dynare statements between its lines too.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain

from translator._base import limits
from translator._base.diagnostics import Report
from translator._dynare.expressions.trees import Call, Constant, Expression
from translator._dynare.syntax.statements import Arm, Branches, Keyword, Loop, PriorBlock, Statement

_OPENERS = ("if", "for", "while", "switch", "try", "function")
_CONTINUES = {"elseif": "if", "else": "if", "case": "switch", "otherwise": "switch", "catch": "try"}


@dataclass
class _Open:
    """A construct whose `end` has not come yet: each of its keywords, with what follows it."""

    parts: list[tuple[Keyword, list[Statement]]] = field(default_factory=list)

    @property
    def opener(self) -> Keyword:
        return self.parts[0][0]

    def closed(self) -> list[Statement]:
        opener = self.opener
        if opener.word == "function":
            return []
        if opener.word in ("for", "while"):
            head = opener.value if opener.name or opener.word == "while" else None
            return [Loop(opener.span, opener.name, head, tuple(self.parts[0][1]))]
        parts = self.parts[1:] if opener.word == "switch" else self.parts
        arms = (Arm(word.span, self._condition(word), tuple(body)) for word, body in parts)
        return [Branches(opener.span, tuple(arms))]

    def _condition(self, keyword: Keyword) -> Expression | None:
        if keyword.word in ("else", "otherwise"):
            return Constant(1.0)
        if keyword.word == "case":
            subject, value = self.opener.value, keyword.value
            return Call("case", (subject, value), 0) if subject and value else None
        return keyword.value


def nest(statements: list[Statement], report: Report) -> tuple[Statement, ...]:
    """A stray `end` is skipped, and the end of the file closes what is still open."""
    top: list[Statement] = []
    opened: list[_Open] = []

    def body() -> list[Statement]:
        return opened[-1].parts[-1][1] if opened else top

    def close() -> None:
        construct = opened.pop().closed()
        body().extend(construct)

    for statement in statements:
        if not isinstance(statement, Keyword) or statement.word in ("break", "continue", "return"):
            body().append(statement)
        elif statement.word in _OPENERS:
            opened.append(_Open([(statement, [])]))
            if len(opened) > limits.CONTROL_DEPTH:
                what = f"MATLAB's if, for and while nested more than {limits.CONTROL_DEPTH} deep"
                report.exceed(statement.span.at(), what, "Look for a missing end.")
        elif opened and statement.word == "end":
            close()
        elif opened and _CONTINUES.get(statement.word) == opened[-1].opener.word:
            opened[-1].parts.append((statement, []))
    while opened:
        close()
    return tuple(top)


def first_block(statements: Iterable[Statement]) -> PriorBlock | None:
    """Also one that is nested."""
    for each in statements:
        bodies = [arm.body for arm in each.arms] if isinstance(each, Branches) else []
        bodies += [each.body] if isinstance(each, Loop) else []
        block = each if isinstance(each, PriorBlock) else first_block(chain(*bodies))
        if block:
            return block
    return None
