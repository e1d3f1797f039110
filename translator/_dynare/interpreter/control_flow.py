"""Following MATLAB's control flow as far as it can be decided.

Statements that may or may not run are gone through once, as undecided: whatever they assign becomes
unknown. So no value is ever stale, and nothing has to be tried both ways.
"""

import math
from collections.abc import Callable, Iterable, Iterator

from translator._base import limits
from translator._base.budget import Cost
from translator._dynare.expressions.trees import Expression
from translator._dynare.interpreter.context import Context, Undecided
from translator._dynare.interpreter.memory import Known, Unknown, Value
from translator._dynare.syntax.statements import Arm, Branches, Keyword, Loop, PriorBlock, Statement
from translator._dynare.text.positions import Span


class _JumpError(Exception):
    """A break, continue or return that is certain to be taken."""

    def __init__(self, word: str) -> None:
        self.word = word


class ControlFlow:
    """Walks the statements, and hands the simple ones to `perform`.

    `run_calls` applies the effects of what an undecided condition calls.
    """

    def __init__(
        self, context: Context, perform: Callable[[Statement], None], run_calls: Callable[[], None]
    ) -> None:
        self._context = context
        self._perform = perform
        self._run_calls = run_calls
        self.earlier_arm_had_priors = False  # an earlier arm of an undecided `if` held the priors
        # Set after a break or continue that may be taken. The rest of that loop is undecided.
        self._possible_jump: Undecided | None = None
        self._prior_blocks_seen = 0
        self._loop_depth = 0

    def _set_variable(self, name: str, value: Value) -> None:
        self._context.assign(self._context.memory.workspace, name, value)

    def run(self, statements: Iterable[Statement]) -> None:
        try:
            self._run(statements)
        except _JumpError:
            return

    def _run(self, statements: Iterable[Statement]) -> None:
        for statement in statements:
            self._context.span = statement.span
            self._context.budget.spend(Cost.STATEMENT)
            if isinstance(statement, Branches):
                self._branch(statement)
            elif isinstance(statement, Loop):
                self._loop(statement)
            elif isinstance(statement, Keyword):
                self._jump(statement.word)
            else:
                if isinstance(statement, PriorBlock):
                    self._prior_blocks_seen += 1
                self._perform(statement)

    def _jump(self, word: str) -> None:
        if word != "return" and not self._loop_depth:
            return
        if not self._context.undecided:
            raise _JumpError(word)
        if word != "return":  # after a return that is taken, there is no estimation to describe
            self._possible_jump = self._context.undecided._replace(looping=True)

    def _evaluate(self, node: Expression | None, span: Span) -> Value:
        value = self._context.evaluator.matlab(node, span)
        self._run_calls()
        return value

    def _decide(self, condition: Expression | None, span: Span) -> bool | Undecided:
        """Return whether a condition holds, or an Undecided if that is not certain."""
        outer = self._context.undecided
        value = self._evaluate(condition, span)
        if outer and outer.looping:  # a later round may see other values
            return outer
        if isinstance(value, Unknown):
            return Undecided(span, value.needed)
        if isinstance(value.value, float) and not math.isnan(value.value):
            return bool(value.value)
        return Undecided(span)

    def _branch(self, branches: Branches) -> None:
        outer = self._context.undecided
        outer_rival = self.earlier_arm_had_priors
        blocks_before = self._prior_blocks_seen
        for arm in self._possible_arms(branches):
            self.earlier_arm_had_priors = outer_rival or self._prior_blocks_seen > blocks_before
            self._run(arm.body)
        self._context.undecided = outer or self._possible_jump
        self.earlier_arm_had_priors = outer_rival

    def _possible_arms(self, branches: Branches) -> list[Arm]:
        """Return the arms that may run. If the choice is uncertain, mark the context undecided.

        Every condition is evaluated before any arm is run, since MATLAB runs only one arm.
        """
        arms = []
        for arm in branches.arms:
            verdict = self._decide(arm.condition, arm.span)
            if isinstance(verdict, Undecided):
                self._context.undecided = self._context.undecided or verdict
            if verdict is not False:
                arms.append(arm)
            if verdict is True:
                break
        return arms

    def _loop(self, loop: Loop) -> None:
        """Follow the rounds that are certain. One undecided round stands for all the others."""
        outer = self._context.undecided
        outer_jump = self._possible_jump
        self._possible_jump = None
        self._loop_depth += 1
        try:
            if undecided := outer or self._follow(loop):
                self._context.undecided = undecided._replace(looping=True)
                if loop.name:
                    self._set_variable(loop.name, undecided.value)
                self._evaluate(loop.head, loop.span)  # to apply the effects of what it calls
                self._run(loop.body)
        finally:
            self._context.undecided = outer
            self._possible_jump = outer_jump
            self._loop_depth -= 1

    def _follow(self, loop: Loop) -> Undecided | None:
        """Run a loop while its rounds are certain. Return what is undecided, or None at its end."""
        budget = self._context.budget
        allowance = limits.LATE_LOOP_STEPS if budget.is_half_spent else limits.LOOP_STEPS
        stop = budget.spent + allowance
        for count, undecided in enumerate(self._rounds(loop)):
            if undecided:
                return undecided
            if count >= limits.LOOP_ITERATIONS or budget.spent > stop:
                return Undecided(loop.span)
            budget.spend(Cost.LOOP_ROUND)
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

    def _rounds(self, loop: Loop) -> Iterator[Undecided | None]:
        """Prepare each round. Yield None if it is certain to run, and otherwise an Undecided."""
        if loop.name is None:  # a while loop
            while (verdict := self._decide(loop.head, loop.span)) is not False:
                yield None if verdict is True else verdict
            return
        head = self._evaluate(loop.head, loop.span)
        if isinstance(head, Unknown):
            yield Undecided(loop.span, head.needed)
            return
        rows = ((head.value,),) if isinstance(head.value, float) else head.value
        if isinstance(rows, str) or len(rows) != 1:  # MATLAB would take whole columns
            yield Undecided(loop.span)
            return
        if not rows[0]:
            self._set_variable(loop.name, Unknown(f"is left empty by a loop ({loop.span.cited})"))
        for number in rows[0]:
            self._set_variable(loop.name, Known(number, head.sources, loop.span))
            yield None
