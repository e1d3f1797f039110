"""Giving a MATLAB name its value, where that name may be a part of Dynare's own structures."""

from collections.abc import Sequence
from typing import NamedTuple

from translator._base.budget import Cost
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.estimation_options import OPTIONS_THAT_MATTER, Setting
from translator._dynare.interpreter.matlab.writes import DYNARE_GLOBALS
from translator._dynare.interpreter.memory import ZERO, Known, Unknown, Value
from translator._dynare.interpreter.shocks import Matrices, Mention, pair_key, size_from_variance
from translator._dynare.syntax.statements import Target


class _MatrixField(NamedTuple):
    """What a field such as M_.Sigma_e holds: the covariances of `matrices`, or the correlations."""

    matrices: Matrices
    is_covariance: bool


class Assigner:
    """Follows assignments in MATLAB code.

    A method returns False for what it cannot follow, which the caller must then forget.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._memory = context.memory
        structural, measurement = context.shocks.structural, context.shocks.measurement
        self._matrix_fields = {
            "M_.Sigma_e": _MatrixField(structural, is_covariance=True),
            "M_.Correlation_matrix": _MatrixField(structural, is_covariance=False),
            "M_.H": _MatrixField(measurement, is_covariance=True),
            "M_.Correlation_matrix_ME": _MatrixField(measurement, is_covariance=False),
        }

    def whole(self, name: str, value: Value) -> bool:
        """Follow `name = value`, where the name may have fields. Return False if that fails."""
        root, _, field = name.partition(".")
        value = self._context.certain(value)
        if name == "M_.params":
            return self._all_parameters(value)
        if name in self._matrix_fields:
            return self._whole_matrix(self._matrix_fields[name], value)
        if root == "options_" and field in OPTIONS_THAT_MATTER:
            self._context.options[field] = Setting(value, self._context.span)
            self._memory.dynare_fields[name] = value
        elif root in DYNARE_GLOBALS:
            return False
        self._memory.workspace[name] = value
        return True

    def element(self, name: str, index: Sequence[object], value: Value) -> bool:
        """Follow `name(index) = value`. Return False if that fails."""
        if name == "M_.params" and len(index) == 1:
            parameter = self._memory.parameter_at(index[0])
            if parameter is None:
                return False
            self.parameter(parameter, value)
            return True
        if name not in self._matrix_fields or len(index) != 2:
            return False
        field = self._matrix_fields[name]
        # MATLAB counts from 1. An index that is not a whole number finds nothing.
        names: dict[object, str] = dict(enumerate(field.matrices.names, start=1))
        first, second = names.get(index[0]), names.get(index[1])
        if first is None or second is None:
            return False
        self._entry(field, first, second, self._number(value))
        return True

    def parameter(self, name: str, value: Value) -> None:
        self._memory.parameters[name] = self._number(value)

    def shock(self, kind: str, name: str, value: Value) -> bool:
        """Set a shock's stderr or skew."""
        if self._memory.symbols.kinds.get(name) != "varexo":
            return False
        target = Target(kind, (name,))
        self._context.shocks.set(
            target, self._number(value), squared=False, span=self._context.span
        )
        return True

    def _number(self, value: Value) -> Value:
        if isinstance(value, Known) and not isinstance(value.value, float):
            return Unknown(f"is not a single number ({self._context.span.cited})")
        return self._context.certain(value)

    def _rows(self, value: Known) -> Sequence[Sequence[float]]:
        """Return the rows of a value. A number is a 1-by-1 matrix, and a text has no rows."""
        if isinstance(value.value, tuple):
            self._context.budget.spend(Cost.ITEM_LOADED, sum(map(len, value.value)))
            return value.value
        return [[value.value]] if isinstance(value.value, float) else []

    def _all_parameters(self, value: Value) -> bool:
        if isinstance(value, Unknown):
            return False
        # MATLAB counts the elements of a matrix down its columns.
        numbers = [item for column in zip(*self._rows(value), strict=True) for item in column]
        if len(numbers) < len(self._memory.parameter_order):
            return False
        for name, number in zip(self._memory.parameter_order, numbers, strict=False):
            self.parameter(name, value._replace(value=number))
        return True

    def _whole_matrix(self, field: _MatrixField, value: Value) -> bool:
        if isinstance(value, Unknown):
            return False
        rows = self._rows(value)
        if not rows:
            return False
        matrices = field.matrices
        is_zero = field.is_covariance and not any(map(any, rows))  # as in M_.H = 0
        if not (is_zero or len(rows) == len(rows[0]) == len(matrices.names)):
            return False
        if field.is_covariance:
            matrices.reset_covariances(ZERO)
        else:
            matrices.correlations.reset(ZERO)
        for first, row in zip(matrices.names, rows, strict=False):
            for second, number in zip(matrices.names, row, strict=False):
                if number:
                    self._entry(field, first, second, value._replace(value=number))
        return True

    def _entry(self, field: _MatrixField, first: str, second: str, value: Value) -> None:
        """Set one entry without its mirror entry: MATLAB does not keep a matrix symmetric."""
        matrices = field.matrices
        if first != second:
            store = matrices.covariances if field.is_covariance else matrices.correlations
            store[pair_key(first, second)] = value
            target = Target("corr", (first, second))
            mention = Mention(target, self._context.span)
            self._context.shocks.mentions.setdefault(target.key, mention)
        elif field.is_covariance:
            matrices.sizes[first] = size_from_variance(value)
        elif not (isinstance(value, Known) and value.number == 1):  # it would scale the variance
            matrices.sizes[first] = Unknown(
                f"has a correlation with itself that may not be 1 ({self._context.span.cited})"
            )
