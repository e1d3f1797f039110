"""Following MATLAB's control flow as far as it can be decided.

Statements that may or may not run are gone through once, in doubt: whatever they assign becomes
unknown. So no value is ever stale, and nothing has to be tried both ways.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from translator._base import limits
from translator._dynare.expressions.trees import Expression
from translator._dynare.interpreter.evaluation import Evaluator
from translator._dynare.interpreter.memory import Known, Unknown, Value
from translator._dynare.syntax.statements import Branches, Keyword, Loop, PriorBlock, Statement
from translator._dynare.text.positions import Span


class Doubt(NamedTuple):
    """The control flow at `span` cannot be decided, for want of the name `needed` if any."""

    span: Span
    needed: str | None = None
    looping: bool = False

    @property
    def value(self) -> Unknown:
        return Unknown(f"is set under control flow that cannot be decided ({self.span.cited})")


class _JumpError(Exception):
    def __init__(self, word: str) -> None:
        self.word = word


class Flow(ABC):
    """Walks the statements; a subclass gives the simple ones their effect."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        self.doubt: Doubt | None = None
        self.rival_block_taken = False  # an earlier arm of an undecided `if` held the priors
        self._possible_jump: Doubt | None = None
        self._blocks = 0
        self._loops = 0

    @abstractmethod
    def perform(self, statement: Statement) -> None: ...
    @abstractmethod
    def set_variable(self, name: str, value: Value) -> None: ...

    def run(self, statements: Iterable[Statement]) -> None:
        try:
            self._run(statements)
        except _JumpError:
            return

    def _run(self, statements: Iterable[Statement]) -> None:
        for statement in statements:
            self.evaluator.steps += 5
            if isinstance(statement, Branches):
                self._branch(statement)
            elif isinstance(statement, Loop):
                self._loop(statement)
            elif isinstance(statement, Keyword):
                self._jump(statement.word)
            else:
                self._blocks += isinstance(statement, PriorBlock)
                self.perform(statement)

    def _jump(self, word: str) -> None:
        if word != "return" and not self._loops:
            return
        if not self.doubt:
            raise _JumpError(word)
        if word != "return":  # after a return that is taken, there is no estimation to describe
            self._possible_jump = self.doubt._replace(looping=True)

    def _decide(self, condition: Expression | None, span: Span) -> bool | Doubt:
        if self.doubt and self.doubt.looping:  # a later round may see other values
            return self.doubt
        value = self.evaluator.matlab(condition, span)
        if isinstance(value, Unknown):
            return Doubt(span, value.needed)
        if isinstance(value.value, float) and not math.isnan(value.value):
            return bool(value.value)
        return Doubt(span)

    def _branch(self, branches: Branches) -> None:
        outer, outer_rival, blocks = self.doubt, self.rival_block_taken, self._blocks
        # Every condition is read before any arm has run, as only one arm does.
        arms = []
        for arm in branches.arms:
            verdict = self._decide(arm.condition, arm.span)
            if isinstance(verdict, Doubt):
                self.doubt = self.doubt or verdict
            if verdict is not False:
                arms.append(arm)
            if verdict is True:
                break
        for arm in arms:
            self.rival_block_taken = outer_rival or self._blocks > blocks
            self._run(arm.body)
        self.doubt, self.rival_block_taken = outer or self._possible_jump, outer_rival

    def _loop(self, loop: Loop) -> None:
        outer, outer_jump, self._possible_jump = self.doubt, self._possible_jump, None
        self._loops += 1
        try:
            if doubt := outer or self._follow(loop):
                self.doubt = doubt._replace(looping=True)
                if loop.name:
                    self.set_variable(loop.name, doubt.value)
                self._run(loop.body)
        finally:
            self.doubt, self._possible_jump = outer, outer_jump
            self._loops -= 1

    def _follow(self, loop: Loop) -> Doubt | None:
        """Go round for as long as that is certain, and return the doubt that ends it."""
        for count, doubt in enumerate(self._rounds(loop)):
            if doubt:
                return doubt
            if count >= limits.LOOP_ITERATIONS or self.evaluator.steps > limits.LOOP_STEPS:
                return Doubt(loop.span)
            self.evaluator.steps += 5
            try:
                self._run(loop.body)
            except _JumpError as jump:
                if jump.word == "return":
                    raise
                if jump.word == "break":
                    return None
            if self._possible_jump:
                return self._possible_jump
        return None

    def _rounds(self, loop: Loop) -> Iterator[Doubt | None]:
        if loop.name is None:
            while (verdict := self._decide(loop.head, loop.span)) is not False:
                yield None if verdict is True else verdict
            return
        head = self.evaluator.matlab(loop.head, loop.span)
        if isinstance(head, Unknown):
            yield Doubt(loop.span, head.needed)
            return
        rows = ((head.value,),) if isinstance(head.value, float) else head.value
        if isinstance(rows, str) or len(rows) != 1:
            yield Doubt(loop.span)
            return
        if not rows[0]:
            self.set_variable(loop.name, Unknown(f"is left empty by a loop ({loop.span.cited})"))
        for number in rows[0]:
            self.set_variable(loop.name, Known(number, head.sources, loop.span))
            yield None
