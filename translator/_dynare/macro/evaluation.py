"""The value of a macro expression, in the release that the user named."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from translator._base import limits
from translator._base.budget import Cost
from translator._base.diagnostics import Location, Report, suggest
from translator._dynare.expressions.trees import (
    Binary,
    Call,
    Constant,
    Expression,
    Misread,
    Name,
    Range,
    Unary,
)
from translator._dynare.macro import operations
from translator._dynare.macro.syntax import (
    Comprehension,
    Definition,
    GroupLiteral,
    Index,
    LoopHeader,
)
from translator._dynare.macro.values import (
    Group,
    MacroBudget,
    MacroError,
    MacroValue,
    is_array,
    kind,
)
from translator._dynare.releases import DROPS_EXPONENT, Release


class OldMacroRule(NamedTuple):
    """Something that the macro language before Dynare 4.6 read differently.

    `is_reproduced` says whether we read it in the old way when the user names such a release.
    """

    description: str
    is_reproduced: bool = True


_FLAT_RANGE = OldMacroRule("[a:b] is a flat array before Dynare 4.6, then nested")
_INTEGER_DIVISION = OldMacroRule("/ drops the remainder before Dynare 4.6")
_EQUAL_RANKS = OldMacroRule(
    "== ranks with < and > before Dynare 4.6, which parentheses would settle", is_reproduced=False
)


class MacroEvaluator:
    """Evaluates macro expressions, and holds the macro variables and functions.

    `old_readings` collects the places that Dynare read differently before 4.6.
    """

    def __init__(self, release: Release, budget: MacroBudget, report: Report) -> None:
        self._release = release
        self._budget = budget
        self._report = report
        self._globals: dict[str, MacroValue] = {}
        self._variables = self._globals  # inside a function, a copy that has its arguments too
        self._functions: dict[str, Definition] = {}
        self._valueless: set[str] = set()  # defined by a bare `@#define x`
        self._depth = 0
        self._warned: set[tuple[str, int]] = set()  # each topic, with the id of its directive
        self.old_readings: list[tuple[Location, OldMacroRule]] = []

    def is_variable(self, name: str) -> bool:
        return name in self._variables

    def variable(self, name: str) -> MacroValue:
        return self._variables[name]

    def define(self, definition: Definition) -> None:
        name = definition.name
        is_function = definition.parameters is not None
        conflicting_names = self._variables if is_function else self._functions
        if name in conflicting_names:
            raise MacroError(f"{name} cannot be both a macro variable and a macro function")
        if is_function:
            self._functions[name] = definition
        elif definition.value is None:
            self._variables[name] = True if self._release.bare_define_is_true else 1.0
            self._valueless.add(name)
        else:
            self._variables[name] = self.value(definition.value)
            self._valueless.discard(name)

    def truth(self, node: Expression) -> bool:
        """Evaluate a condition."""
        if isinstance(node, Name) and node.name in self._valueless:
            # This needs no warning: 1 and true are the same as a condition.
            return operations.truth(self._variables[node.name])
        return operations.truth(self.value(node))

    def iterate(self, loop: LoopHeader) -> Iterator[MacroValue]:
        """Set the loop's names to each item that passes. As in Dynare, they outlive the loop."""
        array = self.value(loop.items)
        if not is_array(array):
            raise MacroError(f"a loop runs over an array, and this {kind(array)} is none")
        self._valueless -= set(loop.names)
        for item in array.items:
            self._budget.spend(Cost.VARIABLE_SET, 1 + len(loop.names))
            self._set_loop_names(loop.names, item)
            if loop.condition is None or self.truth(loop.condition):
                yield item

    def _set_loop_names(self, names: tuple[str, ...], item: MacroValue) -> None:
        if len(names) == 1:
            self._variables[names[0]] = item
        elif isinstance(item, Group) and item.kind == "tuple" and len(item.items) == len(names):
            self._variables.update(zip(names, item.items, strict=True))
        else:
            raise MacroError(f"each item must be a tuple of {len(names)}")

    def value(self, node: Expression) -> MacroValue:
        self._budget.spend(Cost.EXPRESSION_NODE)
        if isinstance(node, Name):
            return self._variable(node)
        self._depth += 1
        if self._depth > limits.EXPRESSION_DEPTH:
            self._budget.exceed(f"an expression nested more than {limits.EXPRESSION_DEPTH} deep")
        value = node.value if isinstance(node, Constant) else self._evaluate_compound(node)
        self._depth -= 1
        if self._release.integer_macros and isinstance(value, bool):
            return float(value)  # before 4.6 there were no booleans, only 1 and 0
        return value

    def _evaluate_compound(self, node: Expression) -> MacroValue:
        budget = self._budget
        budget.spend(Cost.EXPRESSION_NODE)
        match node:
            case Binary():
                return self._evaluate_chain(node)
            case Unary("!", operand):
                return not self.truth(operand)
            case Unary(operator, operand):
                return operations.unary(operator, self.value(operand), budget)
            case Call():
                return self._call(node)
            case Index(subject, positions):
                return operations.index(self.value(subject), [*map(self.value, positions)], budget)
            case Range():
                start = self._range_number(node.start)
                step = self._range_number(node.step)
                stop = self._range_number(node.stop)
                return operations.sequence(start, step, stop, budget)
            case GroupLiteral("array", [Range() as inner]):
                self._note_old_reading(_FLAT_RANGE)
                flat = self.value(inner)
                if self._release.integer_macros:
                    return flat
                return budget.group("array", [flat])
            case GroupLiteral(group_kind, items):
                return budget.group(group_kind, [*map(self.value, items)])
            case Comprehension(None, loop):
                return budget.group("array", self.iterate(loop))
            case Comprehension(Expression() as element, loop):
                return budget.group("array", [self.value(element) for _ in self.iterate(loop)])
        assert isinstance(node, Misread)
        return self._value_for_release(DROPS_EXPONENT, node.number.value, node.number.mantissa)

    def _range_number(self, node: Expression) -> float:
        return operations.require_real(self.value(node), "a range's end")

    def _variable(self, node: Name) -> MacroValue:
        if node.name not in self._variables:
            remedy = f"Define it with @#define, or with -D{node.name}=VALUE."
            remedy = suggest(node.name, self._variables, remedy)
            raise MacroError(f"unknown macro variable {node.name}", remedy, node.offset)
        if node.name in self._valueless and self._should_warn(node.name):
            what = f"{node.name} is defined without a value: 1 up to Dynare 5, and true from 6"
            self._release.warn(self._report, self._budget.span.at(), what)
        return self._variables[node.name]

    def _evaluate_chain(self, node: Binary) -> MacroValue:
        """Evaluate operations such as a + b - c from left to right, without recursion."""
        first, steps = node.unrolled()
        self._budget.spend(Cost.EXPRESSION_NODE, len(steps))
        starts_with_condition = steps[0].operator in ("&&", "||")
        left = self.truth(first) if starts_with_condition else self.value(first)
        for step in steps:
            if step.operator == "&&":
                left = operations.truth(left) and self.truth(step.right)
            elif step.operator == "||":
                left = operations.truth(left) or self.truth(step.right)
            elif step.operator == "/":
                left = self._divide(left, self.value(step.right))
            else:
                if step.operator in ("==", "!=") and _is_inequality(step.right):
                    self._note_old_reading(_EQUAL_RANKS)
                left = operations.binary(step.operator, left, self.value(step.right), self._budget)
            if self._release.integer_macros and isinstance(left, bool):
                left = float(left)
        return left

    def _divide(self, left: MacroValue, right: MacroValue) -> MacroValue:
        quotient = operations.binary("/", left, right, self._budget)
        if isinstance(quotient, float) and math.isfinite(quotient) and not quotient.is_integer():
            self._note_old_reading(_INTEGER_DIVISION)
            if self._release.integer_macros and _is_integer(left) and _is_integer(right):
                return float(math.trunc(quotient))
        return quotient

    def _call(self, node: Call) -> MacroValue:
        name = node.name.lower()  # Dynare's own functions ignore letter case
        match name, node.arguments:
            case "defined", [Name(asked)]:
                return self.is_variable(asked) or asked in self._functions
        arguments = [*map(self.value, node.arguments)]
        if name not in operations.BUILT_IN:
            return self._call_user_function(node, arguments)
        result = operations.call(name, arguments, self._budget)
        if name == "asin":
            wrong = operations.call("atan", arguments, self._budget)
            return self._value_for_release("computes atan for asin in a macro", result, wrong)
        return result

    def _call_user_function(self, node: Call, arguments: list[MacroValue]) -> MacroValue:
        function = self._functions.get(node.name)
        if function is None or function.value is None or function.parameters is None:
            known = [*self._functions, *operations.BUILT_IN]
            remedy = suggest(node.name, known, "Define it with @#define.")
            raise MacroError(f"unknown macro function {node.name}", remedy, node.offset)
        if len(arguments) != len(function.parameters):
            wanted = ", ".join(function.parameters)
            raise MacroError(f"{node.name} takes the arguments ({wanted})", offset=node.offset)
        # Free names are the globals at the time of the call, and nothing set inside outlives it.
        outer = self._variables
        self._budget.spend(Cost.MACRO_CALL + Cost.VARIABLE_COPIED * len(outer))
        self._variables = self._globals | dict(zip(function.parameters, arguments, strict=True))
        try:
            return self.value(function.value)
        except MacroError as error:
            message = f"in {node.name}: {error.message}"
            raise MacroError(message, error.remedy, node.offset) from None
        finally:
            self._variables = outer

    def _value_for_release(self, bug: str, right: MacroValue, wrong: MacroValue) -> MacroValue:
        """Warn of a bug in Dynare, and give the wrong value if the named release has that bug."""
        if self._should_warn(bug):
            self._release.warn_of_bug(self._report, self._budget.span.at(), bug, right, wrong)
        return wrong if self._release.arithmetic_bugs else right

    def _note_old_reading(self, reading: OldMacroRule) -> None:
        if self._should_warn(reading.description):
            self.old_readings.append((self._budget.span.at(), reading))

    def _should_warn(self, topic: str) -> bool:
        """Return True the first time that the running directive asks about `topic`.

        A directive thus gets one warning on a topic, however often a loop runs it.
        """
        warning = (topic, id(self._budget.span))
        if warning in self._warned:
            return False
        self._warned.add(warning)
        return True


def _is_inequality(node: Expression) -> bool:
    return isinstance(node, Binary) and node.operator in ("<", ">", "<=", ">=")


def _is_integer(value: MacroValue) -> bool:
    return isinstance(value, float) and value.is_integer()
