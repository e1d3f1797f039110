"""Finding what each name and function in a formula stands for."""

from translator._base import limits
from translator._base.diagnostics import Location, Report
from translator._base.matlab_names import call_problem
from translator._dynare.expressions.functions import CONSTANTS, DYNARE_SPELLINGS, FUNCTIONS
from translator._dynare.expressions.trees import (
    Binary,
    Call,
    Constant,
    Expression,
    Misread,
    Name,
    Unary,
)
from translator._dynare.interpreter.memory import Known
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.priors.derived.steps import ExternalCall, Failure, Kind, Quantity, Reference
from translator._dynare.releases import DROPS_EXPONENT, Release
from translator._dynare.syntax.keywords import words
from translator._dynare.syntax.symbols import Symbols

# MATLAB's own functions, which steady_state_model may call as they are.
_BASE_MATLAB = words("gamma gammaln floor ceil round fix log1p expm1 log2 real")


class NotComputableError(Exception):
    """A formula cannot be computed. The fields mean the same as those of a `Failure`."""

    def __init__(self, reason: str, calling_would_help: bool = False) -> None:
        self.reason, self.calling_would_help = reason, calling_would_help


class Resolver:
    """Knows which quantities have a value at this point of the computation, and why others lack it.

    With `at_steady_state`, a variable in a formula means that variable's steady state.
    """

    def __init__(
        self, symbols: Symbols, snapshot: Snapshot, release: Release, report: Report
    ) -> None:
        self._symbols, self._snapshot = symbols, snapshot
        self._release, self._report = release, report
        self._may_call = snapshot.solver_inputs is not None
        self.ready: set[Quantity] = set()
        self.failed: dict[Quantity, Failure] = {}
        self.model_locals: set[str] = set()

    def fail(self, quantity: Quantity, failure: Failure) -> None:
        self.ready.discard(quantity)
        self.failed[quantity] = failure

    def resolve(
        self, formula: Expression | None, where: Location, at_steady_state: bool
    ) -> Expression:
        """Return the formula with its names and functions resolved, or raise NotComputableError.

        `formula` is None if it could not be parsed.
        """
        self._where = where
        return self._resolve_node(formula, at_steady_state, depth=0)

    def _resolve_node(
        self, node: Expression | None, at_steady_state: bool, depth: int
    ) -> Expression:
        if depth > limits.EXPRESSION_DEPTH:
            raise NotComputableError("has a formula that is nested too deeply")
        match node:
            case Constant():
                return node
            case Misread(fortran):
                right, wrong = fortran.value, fortran.mantissa
                self._release.warn_of_bug(self._report, self._where, DROPS_EXPONENT, right, wrong)
                return Constant(wrong if self._release.arithmetic_bugs else right)
            case Name(name):
                return self._resolve_name(name, at_steady_state)
            case Unary(operator, operand):
                return Unary(operator, self._resolve_node(operand, at_steady_state, depth + 1))
            case Binary():
                return self._resolve_chain(node, at_steady_state, depth + 1)
            case Call():
                return self._resolve_call(node, at_steady_state, depth + 1)
        raise NotComputableError("has a formula that cannot be read")

    def _resolve_chain(self, node: Binary, at_steady_state: bool, depth: int) -> Expression:
        first, operations = node.unrolled()
        result = self._resolve_node(first, at_steady_state, depth)
        for operation in operations:
            if operation.loses_parentheses:
                reason = "nests comparisons, which Dynare and MATLAB group differently"
                raise NotComputableError(reason)
            result = Binary(
                result,
                operation.operator,
                self._resolve_node(operation.right, at_steady_state, depth),
            )
        return result

    def _resolve_call(self, node: Call, at_steady_state: bool, depth: int) -> Expression:
        name, count = node.name, len(node.arguments)
        if name in self._symbols.kinds or name in self.model_locals:  # with a lead or a lag
            return self._resolve_name(name, at_steady_state)
        if name.lower() == "steady_state" and count == 1:
            return self._resolve_node(node.arguments[0], at_steady_state=True, depth=depth)

        function = DYNARE_SPELLINGS.get(name.lower(), name)
        is_known = name.lower() in DYNARE_SPELLINGS or name in _BASE_MATLAB
        is_hidden = is_known and self._snapshot.outside_code.has_file(function)
        is_external = not is_known or is_hidden or (function, count) not in FUNCTIONS
        if is_external:
            self._require_callable(function)
        arguments = tuple(
            self._resolve_node(argument, at_steady_state, depth) for argument in node.arguments
        )
        if is_external:
            return ExternalCall(function, arguments, offset=0)
        return Call(function, arguments, offset=0)

    def _require_callable(self, function: str) -> None:
        needs = f"needs the external function {function[:100]}"
        temporary = Quantity(Kind.TEMPORARY, function.partition(".")[0])
        if problem := call_problem(function):
            raise NotComputableError(f"{needs}, which cannot be called: {problem}")
        if function.lower() in ("expectation", "diff", "adl"):
            raise NotComputableError(f"uses Dynare's operator {function}, which is not translated")
        if temporary in self.ready or temporary in self.failed:
            raise NotComputableError(
                f"takes an element of {temporary.name}, which is not translated"
            )
        if not self._may_call:
            raise NotComputableError(needs, calling_would_help=True)

    def _resolve_name(self, name: str, at_steady_state: bool) -> Expression:
        if name.lower() in ("inf", "nan"):
            return Constant(CONSTANTS[name.lower()])
        level = self._snapshot.shock_levels.get(name)
        if at_steady_state and isinstance(level, Known):
            return Constant(level.number)

        kinds = [Kind.PARAMETER]
        if at_steady_state:
            kinds.append(Kind.STEADY_STATE)
        if at_steady_state and name not in self.model_locals:
            kinds.append(Kind.TEMPORARY)
        for kind in kinds:
            quantity = Quantity(kind, name)
            if quantity in self.ready:
                return Reference(quantity)
            if failure := self.failed.get(quantity):
                raise NotComputableError(failure.reason, failure.calling_would_help)
        if name in self._symbols.kinds:
            reason = f"needs the steady state of {name}, which steady_state_model does not give"
            raise NotComputableError(reason)
        raise NotComputableError(f"needs {name}, which is not declared")
