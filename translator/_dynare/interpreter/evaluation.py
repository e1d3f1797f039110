"""The value of a Dynare or MATLAB expression, or the reason why it cannot be known."""

import math

from translator._base import limits
from translator._base.budget import Budget, Cost
from translator._base.diagnostics import Report
from translator._dynare.expressions import arithmetic
from translator._dynare.expressions.functions import (
    CONSTANTS,
    DYNARE_SPELLINGS,
    FUNCTIONS,
    mean_from_capped_search,
)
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
from translator._dynare.interpreter.matlab.search_path import SearchPath
from translator._dynare.interpreter.memory import Data, Known, Matrix, Memory, Store, Unknown, Value
from translator._dynare.releases import DROPS_EXPONENT, Release
from translator._dynare.syntax.keywords import words
from translator._dynare.syntax.matlab_statements import MatrixLiteral
from translator._dynare.text.positions import Span

_NO_SOURCES: frozenset[str] = frozenset()
# Without a limit, a long chain of calibrations takes quadratic time. A warning needs one source.
_MAX_SOURCES = 200
# The functions that are followed beside FUNCTIONS, whose arguments are all single numbers.
# A `case` of a switch reaches the evaluator as a call, too.
_OTHER_FUNCTIONS = words("M_.params get_param_by_name strcmp strcmpi isequal case numel length")


class _NoValueError(Exception):
    """Ends the evaluation of an expression when a part of it is unknown."""

    def __init__(self, unknown: Unknown) -> None:
        self.unknown = unknown


class Evaluator:
    """Computes expressions from what the memory holds, by Dynare's rules or by MATLAB's."""

    def __init__(
        self, memory: Memory, path: SearchPath, release: Release, budget: Budget, report: Report
    ) -> None:
        self._memory = memory
        self._path = path
        self._release = release
        self._budget = budget
        self._report = report
        self._end: float | None = None  # what `end` stands for in the current index
        # The statements whose value is unknown. What they call has yet to be analysed.
        self.failed_spans: list[Span] = []

    def dynare(self, node: Expression | None, span: Span) -> Value:
        """The value of an expression in one of Dynare's statements: a number, if it is known."""
        if isinstance(node, Constant):
            return Known(node.value, _NO_SOURCES, span)
        value = self._evaluate(node, span, in_dynare=True)
        if isinstance(value, Known) and not isinstance(value.value, float):
            return Unknown(f"is not a single number ({span.cited})")
        return value

    def matlab(self, node: Expression | None, span: Span) -> Value:
        return self._evaluate(node, span, in_dynare=False)

    def _evaluate(self, node: Expression | None, span: Span, in_dynare: bool) -> Value:
        self._span = span
        self._in_dynare = in_dynare
        self._sources: set[str] = set()  # the parameters with a prior that were read
        self._end = None
        try:
            value = self._value(node, 0)
        except _NoValueError as failure:
            self.failed_spans.append(span)
            return failure.unknown
        if len(self._sources) > _MAX_SOURCES:
            self._sources = set(sorted(self._sources)[:_MAX_SOURCES])
        return Known(value, frozenset(self._sources), span)

    def _fail(self, reason: str) -> _NoValueError:
        return _NoValueError(Unknown(f"{reason} ({self._span.cited})"))

    def _not_followed(self) -> _NoValueError:
        return self._fail("comes from MATLAB code that is not followed")

    def _value(self, node: Expression | None, depth: int) -> Data:
        self._budget.spend(Cost.EXPRESSION_NODE)
        if depth > limits.EXPRESSION_DEPTH:
            what = f"an expression nested more than {limits.EXPRESSION_DEPTH} deep"
            self._report.exceed(self._span.at(), what, "Split it into several assignments.")
        match node:
            case Constant():
                return node.value
            case Name():
                return self._name(node.name, node.offset)
            case Binary():
                return self._chain(node, depth + 1)
            case Unary("'", operand):
                value = self._value(operand, depth + 1)
                if isinstance(value, tuple) and value[0]:
                    return tuple(zip(*value, strict=True))
                return self._scalar(value)
            case Unary("+", operand):
                return self._number(operand, depth + 1)
            case Unary("-", operand):
                return -self._number(operand, depth + 1)
            case Unary(_, operand):  # ~ or !
                return float(self._number(operand, depth + 1) == 0)
            case Call():
                return self._call(node, depth + 1)
            case Misread(fortran):
                release = self._release
                right, wrong = fortran.value, fortran.mantissa
                release.warn_of_bug(self._report, self._span.at(), DROPS_EXPONENT, right, wrong)
                return wrong if release.arithmetic_bugs else right
            case Range():
                return self._range(node, depth + 1)
            case MatrixLiteral(rows) if rows:
                return tuple(tuple(self._number(x, depth + 1) for x in row) for row in rows)
        raise self._not_followed()

    def _number(self, node: Expression, depth: int) -> float:
        return self._scalar(self._value(node, depth))

    def _scalar(self, value: Data) -> float:
        if isinstance(value, tuple) and len(value) == 1 == len(value[0]):
            return value[0][0]
        if not isinstance(value, float):
            raise self._not_followed()
        return value

    def _name(self, name: str, offset: int) -> Data:
        memory = self._memory
        if self._in_dynare and name.lower() in ("inf", "nan"):
            return CONSTANTS[name.lower()]
        store = memory.store_for(name) if self._in_dynare else memory.workspace
        if name == "end" and self._end is not None:
            return self._end
        is_constant = store is memory.workspace and name in CONSTANTS and not memory.holds(name)
        if is_constant and not self._path.has_code(name):
            return CONSTANTS[name]
        return self._stored(store, name, offset)

    def _stored(self, store: Store, name: str, offset: int) -> Data:
        value = self._memory.read(store, name)
        if isinstance(value, Unknown):
            culprit = value.culprit or name
            raise _NoValueError(Unknown(value.reason, culprit, needed=name, offset=offset))
        self._sources |= value.sources
        symbols = self._memory.symbols
        if name in symbols.in_prior_blocks and symbols.kinds.get(name) == "parameters":
            self._sources.add(name)
        return value.value

    def _chain(self, node: Binary, depth: int) -> float:
        """Evaluate a chain of operators from left to right, so a long sum needs no recursion."""
        first, steps = node.unrolled()
        left = self._number(first, depth)
        is_simplified_to_zero = self._in_dynare and _is_zero(first)
        for step in steps:
            operator = step.operator
            if operator in ("&&", "||") and bool(left) == (operator == "||"):
                left = float(bool(left))  # the left side decides, and the right one is not run
                continue
            if self._in_dynare and step.loses_parentheses:
                raise self._fail("nests comparisons, which Dynare and MATLAB group differently")
            # Dynare simplifies before MATLAB computes, so that 0*inf is 0 and 1/0 is refused.
            by_zero = self._in_dynare and _is_zero(step.right)
            if by_zero and operator == "/":
                raise self._fail("comes from a division by zero")
            stays_zero = is_simplified_to_zero and operator in "*/"
            is_simplified_to_zero = stays_zero or (by_zero and operator == "*")
            if is_simplified_to_zero:
                left = 0.0
                continue
            right = self._number(step.right, depth)
            if operator in arithmetic.OPERATORS:
                left = self._real(arithmetic.OPERATORS[operator](left, right), left, right)
            elif operator in arithmetic.COMPARISONS:
                left = float(arithmetic.COMPARISONS[operator](left, right))
            elif operator in ("&", "&&"):
                left = float(bool(left and right))
            else:
                left = float(bool(left or right))
        return left

    def _real(self, result: float, *operands: float) -> float:
        """Return `result`, unless it is a NaN although no operand is one.

        MATLAB often has a complex number there, so the value then becomes unknown.
        """
        if math.isnan(result) and not any(map(math.isnan, operands)):
            raise self._fail("is not a real number")
        return result

    def _range(self, node: Range, depth: int) -> Matrix:
        start, step, stop = (self._number(x, depth) for x in (node.start, node.step, node.stop))
        # With fractions, MATLAB and Octave differ in how they allow for rounding.
        if not (start.is_integer() and step.is_integer() and step and math.isfinite(stop)):
            raise self._not_followed()
        count = arithmetic.divide(stop - start, step) // 1 + 1
        if not count <= limits.LOOP_ITERATIONS:
            raise self._not_followed()
        self._budget.spend(Cost.RANGE_ITEM, max(count, 0))
        return (tuple(start + index * step for index in range(max(int(count), 0))),)

    def _call(self, node: Call, depth: int) -> Data:
        """Evaluate a function call or an element of a matrix, which look alike in MATLAB."""
        name, memory = node.name, self._memory
        if self._in_dynare and name.lower() in DYNARE_SPELLINGS:
            name = DYNARE_SPELLINGS[name.lower()]
        elif memory.holds(name) and name != "M_.params":
            return self._element(self._stored(memory.workspace, name, node.offset), node, depth)
        function = FUNCTIONS.get((name, len(node.arguments)))
        if (function is None and name not in _OTHER_FUNCTIONS) or self._path.has_code(name):
            reason = f"is a function or array that is not followed ({self._span.cited})"
            raise _NoValueError(Unknown(reason, f"{name}(...)", offset=node.offset))
        arguments = [self._value(argument, depth) for argument in node.arguments]
        if function is None:
            return self._other_function(name, arguments, node.offset)
        numbers = [*map(self._scalar, arguments)]
        self._budget.spend(Cost.SOLVING_FUNCTION if len(numbers) > 2 else Cost.SIMPLE_FUNCTION)
        try:
            result = float(function(*numbers))
            if name == "mode_and_variance_to_mean":
                result = self._mean_with_dynare_bugs(result, numbers, node)
        except (ValueError, ArithmeticError):
            raise self._fail(f"comes from {name}, with arguments that are not followed") from None
        return self._real(result, *numbers)

    def _mean_with_dynare_bugs(self, mean: float, arguments: list[float], call: Call) -> float:
        """Warn where Dynare's mode_and_variance_to_mean is wrong, and return the mean to use."""
        where = self._span.at(call.offset if self._in_dynare else 0)
        if arguments[1:3] == [math.inf, 2]:
            self._report.add(
                "dynare-bug",
                where,
                "for a type 2 of infinite variance, mode_and_variance_to_mean gives the mode, "
                "not the mean",
                "The prior is Dynare's all the same. Unshifted, the mean is three times the mode.",
            )
        wrong = mean_from_capped_search(*arguments)
        if wrong is None:
            return mean
        bug = "ends its search too early in mode_and_variance_to_mean"
        self._release.warn_of_bug(self._report, where, bug, mean, wrong)
        return wrong if self._release.arithmetic_bugs else mean

    def _other_function(self, name: str, arguments: list[Data], offset: int) -> Data:
        memory = self._memory
        match name, arguments:
            case "M_.params", [float(number)] if found := memory.parameter_at(number):
                return self._stored(memory.parameters, found, offset)
            case "get_param_by_name", [str(parameter)] if parameter in memory.symbols.kinds:
                return self._stored(memory.parameters, parameter, offset)
            case "strcmp" | "isequal" | "case", [str(first), str(second)]:
                return float(first == second)
            case "strcmpi", [str(first), str(second)]:
                return float(first.lower() == second.lower())
            case "isequal" | "case", [float(first), float(second)]:
                return float(first == second)
            case "numel", [tuple(rows)]:
                return float(len(rows) * len(rows[0]))
            case "length", [tuple(rows)] if rows[0]:
                return float(max(len(rows), len(rows[0])))
        raise self._not_followed()

    def _element(self, value: Data, index: Call, depth: int) -> float:
        """Return an element of a matrix, as in m(2, 1) or m(end). A number is a 1-by-1 matrix."""
        rows = value if isinstance(value, tuple) else ((self._scalar(value),),)
        height, width = len(rows), len(rows[0])
        sizes = [height, width] if len(index.arguments) > 1 else [height * width]
        if len(index.arguments) != len(sizes):
            raise self._not_followed()
        outer_end = self._end
        positions = []
        for size, argument in zip(sizes, index.arguments, strict=True):
            self._end = float(size)
            positions.append(self._number(argument, depth))
        self._end = outer_end
        if all(position.is_integer() and position > 0 for position in positions):
            match [int(position) - 1 for position in positions]:
                case [position] if position < height * width:  # it counts down the columns
                    column, row = divmod(position, height)
                    return rows[row][column]
                case [row, column] if row < height and column < width:
                    return rows[row][column]
        raise self._not_followed()


def _is_zero(node: Expression) -> bool:
    return isinstance(node, Constant) and node.value == 0
