"""The value of a macro expression, in the release that the user named."""

import math
from collections.abc import Iterator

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
    Collection,
    Comprehension,
    Definition,
    Index,
    Loop,
)
from translator._dynare.macro.values import Group, MacroBudget, MacroError, Value, kind
from translator._dynare.releases import DROPS_EXPONENT, Release

RANKS_EQUALLY = "== ranks with < and > before Dynare 4.6, which parentheses would settle"


class Evaluator:
    """Holds the macro variables and functions."""

    def __init__(self, release: Release, budget: MacroBudget, report: Report) -> None:
        self._release, self._budget, self._report = release, budget, report
        self._globals: dict[str, Value] = {}
        self._variables = self._globals  # inside a function, with its arguments too
        self._functions: dict[str, Definition] = {}
        self._valueless: set[str] = set()
        self._depth = 0
        self._warned: set[tuple[str, int]] = set()
        self.read_otherwise_before_4_6: list[tuple[Location, str]] = []

    def is_variable(self, name: str) -> bool:
        return name in self._variables

    def variable(self, name: str) -> Value:
        return self._variables[name]

    def define(self, definition: Definition) -> None:
        name, is_function = definition.name, definition.parameters is not None
        if name in (self._variables if is_function else self._functions):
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
        if isinstance(node, Name) and node.name in self._valueless:
            return operations.truth(self._variables[node.name])  # the same in every release
        return operations.truth(self.value(node))

    def iterate(self, loop: Loop) -> Iterator[Value]:
        """Set the loop's names to each item that passes. As in Dynare, they outlive the loop."""
        items = self.value(loop.items)
        if not isinstance(items, Group) or items.kind != "array":
            raise MacroError(f"a loop runs over an array, and this {kind(items)} is none")
        self._valueless -= set(loop.names)
        for item in items.items:
            self._budget.spend(Cost.VARIABLE_SET, 1 + len(loop.names))
            parts: tuple[Value, ...] = (item,)
            if len(loop.names) != 1:
                parts = item.items if isinstance(item, Group) and item.kind == "tuple" else ()
                if len(parts) != len(loop.names):
                    raise MacroError(f"each item must be a tuple of {len(loop.names)}")
            self._variables.update(zip(loop.names, parts, strict=True))
            if loop.condition is None or self.truth(loop.condition):
                yield item

    def value(self, node: Expression) -> Value:
        self._budget.spend(Cost.EXPRESSION_NODE)
        if isinstance(node, Name):
            return self._variable(node)
        self._depth += 1
        if self._depth > limits.EXPRESSION_DEPTH:
            self._budget.exceed(f"an expression nested more than {limits.EXPRESSION_DEPTH} deep")
        value = node.value if isinstance(node, Constant) else self._compound(node)
        self._depth -= 1
        return float(value) if self._release.integer_macros and isinstance(value, bool) else value

    def _compound(self, node: Expression) -> Value:
        budget = self._budget
        budget.spend(Cost.EXPRESSION_NODE)
        match node:
            case Binary():
                return self._chain(node)
            case Unary("!", operand):
                return not self.truth(operand)
            case Unary(operator, operand):
                return operations.unary(operator, self.value(operand), budget)
            case Call():
                return self._call(node)
            case Index(subject, positions):
                return operations.index(self.value(subject), [*map(self.value, positions)], budget)
            case Range():
                ends = (node.start, node.step, node.stop)
                start, step, stop = (operations.real(self.value(e), "a range's end") for e in ends)
                return operations.sequence(start, step, stop, budget)
            case Collection("array", [Range() as inner]):
                self._differs_before_4_6("[a:b] is a flat array before Dynare 4.6, then nested")
                flat = self.value(inner)
                return flat if self._release.integer_macros else budget.group("array", [flat])
            case Collection(group_kind, items):
                return budget.group(group_kind, [*map(self.value, items)])
            case Comprehension(result, loop):
                values = [self.value(result) if result else item for item in self.iterate(loop)]
                return budget.group("array", values)
        assert isinstance(node, Misread)
        return self._despite_bug(DROPS_EXPONENT, node.number.value, node.number.mantissa)

    def _variable(self, node: Name) -> Value:
        if node.name not in self._variables:
            remedy = f"Define it with @#define, or with -D{node.name}=VALUE."
            remedy = suggest(node.name, self._variables, remedy)
            raise MacroError(f"unknown macro variable {node.name}", remedy, node.offset)
        if node.name in self._valueless and self._first_time(node.name):
            what = f"{node.name} is defined without a value: 1 up to Dynare 5, and true from 6"
            self._release.warn(self._report, self._budget.span.at(), what)
        return self._variables[node.name]

    def _chain(self, node: Binary) -> Value:
        first, steps = node.unrolled()
        self._budget.spend(Cost.EXPRESSION_NODE, len(steps))
        left = self.truth(first) if steps[0].operator in ("&&", "||") else self.value(first)
        for step in steps:
            if step.operator == "&&":
                left = operations.truth(left) and self.truth(step.right)
            elif step.operator == "||":
                left = operations.truth(left) or self.truth(step.right)
            else:
                right = step.right
                if (
                    step.operator in ("==", "!=")
                    and isinstance(right, Binary)
                    and right.operator[0] in "<>"
                ):
                    self._differs_before_4_6(RANKS_EQUALLY)
                left = self._apply(step.operator, left, self.value(step.right))
            if self._release.integer_macros and isinstance(left, bool):
                left = float(left)
        return left

    def _apply(self, operator: str, left: Value, right: Value) -> Value:
        result = operations.binary(operator, left, right, self._budget)
        if operator == "/" and isinstance(result, float) and math.isfinite(result) and result % 1:
            self._differs_before_4_6("/ drops the remainder before Dynare 4.6")
            if self._release.integer_macros and all(
                isinstance(each, float) and each.is_integer() for each in (left, right)
            ):
                return float(math.trunc(result))
        return result

    def _call(self, node: Call) -> Value:
        name = node.name.lower()
        match name, node.arguments:
            case "defined", [Name(asked)]:
                return self.is_variable(asked) or asked in self._functions
        arguments = [*map(self.value, node.arguments)]
        if name not in operations.BUILT_IN:
            return self._call_defined(node, arguments)
        result = operations.call(name, arguments, self._budget)
        if name == "asin":
            wrong = operations.call("atan", arguments, self._budget)
            return self._despite_bug("computes atan for asin in a macro", result, wrong)
        return result

    def _call_defined(self, node: Call, arguments: list[Value]) -> Value:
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
            raise MacroError(
                f"in {node.name}: {error.message}", error.remedy, node.offset
            ) from None
        finally:
            self._variables = outer

    def _despite_bug(self, bug: str, right: Value, wrong: Value) -> Value:
        if self._first_time(bug):
            self._release.warn_of_bug(self._report, self._budget.span.at(), bug, right, wrong)
        return wrong if self._release.arithmetic_bugs else right

    def _differs_before_4_6(self, what: str) -> None:
        if self._first_time(what):
            self.read_otherwise_before_4_6.append((self._budget.span.at(), what))

    def _first_time(self, topic: str) -> bool:
        """One warning a place, however often a loop comes by."""
        before = len(self._warned)
        self._warned.add((topic, id(self._budget.span)))
        return len(self._warned) > before
