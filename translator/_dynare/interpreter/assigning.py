"""Giving a MATLAB name its value, where that name may be a part of Dynare's own structures."""

from collections.abc import Sequence
from dataclasses import replace

from translator._base.budget import Cost
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.estimation_options import OPTIONS_THAT_MATTER, Setting
from translator._dynare.interpreter.matlab.writes import DYNARE_GLOBALS
from translator._dynare.interpreter.memory import ZERO, Known, Unknown, Value
from translator._dynare.interpreter.shocks import Matrices, size_from_variance
from translator._dynare.syntax.statements import Target


class Assigner:
    """Its methods return False for what they cannot follow, which the caller must then forget."""

    def __init__(self, context: Context) -> None:
        self._context, self._memory = context, context.memory
        structural, measurement = context.shocks.structural, context.shocks.measurement
        self._matrices = {
            "M_.Sigma_e": (structural, True),
            "M_.Correlation_matrix": (structural, False),
            "M_.H": (measurement, True),
            "M_.Correlation_matrix_ME": (measurement, False),
        }

    def whole(self, name: str, value: Value) -> bool:
        root, _, field = name.partition(".")
        value = self._context.certain(value)
        if name == "M_.params":
            return self._all_parameters(value)
        if name in self._matrices:
            return self._whole_matrix(name, value)
        if root == "options_" and field in OPTIONS_THAT_MATTER:
            self._context.options[field] = Setting(value, self._context.span)
            self._memory.dynare_fields[name] = value
        elif root in DYNARE_GLOBALS:
            return False
        self._memory.workspace[name] = value
        return True

    def element(self, name: str, index: Sequence[object], value: Value) -> bool:
        if name == "M_.params" and len(index) == 1:
            return self.parameter(self._memory.parameter_at(index[0]), value)
        if name not in self._matrices or len(index) != 2:
            return False
        names = {float(at): each for at, each in enumerate(self._matrices[name][0].names, 1)}
        first, second = (names.get(each) if isinstance(each, float) else None for each in index)
        if first and second:
            self._entry(*self._matrices[name], first, second, self._number(value))
        return bool(first and second)

    def parameter(self, name: object, value: Value) -> bool:
        if isinstance(name, str):
            self._memory.parameters[name] = self._number(value)
        return isinstance(name, str)

    def shock(self, kind: str, name: object, value: Value) -> bool:
        if not (isinstance(name, str) and self._memory.symbols.kinds.get(name) == "varexo"):
            return False
        self._context.shocks.set(
            Target(kind, (name,)), self._number(value), False, self._context.span
        )
        return True

    def _number(self, value: Value) -> Value:
        if isinstance(value, Known) and not isinstance(value.value, float):
            return Unknown(f"is not a single number ({self._context.span.cited})")
        return self._context.certain(value)

    def _rows(self, value: Known) -> Sequence[Sequence[float]]:
        rows = value.value if isinstance(value.value, tuple) else ()
        self._context.budget.spend(Cost.ITEM_LOADED, sum(map(len, rows)))
        return [[value.value]] if isinstance(value.value, float) else rows

    def _all_parameters(self, value: Value) -> bool:
        if isinstance(value, Unknown):
            return False
        numbers = [each for column in zip(*self._rows(value), strict=True) for each in column]
        if len(numbers) < len(self._memory.parameter_order):
            return False
        for name, number in zip(self._memory.parameter_order, numbers, strict=False):
            self.parameter(name, replace(value, value=number))
        return True

    def _whole_matrix(self, name: str, value: Value) -> bool:
        matrices, is_covariance = self._matrices[name]
        rows = self._rows(value) if isinstance(value, Known) else ()
        if isinstance(value, Unknown) or not rows:
            return False
        is_zero = is_covariance and not any(map(any, rows))  # as M_.H = 0 is
        if not (is_zero or len(rows) == len(rows[0]) == len(matrices.names)):
            return False
        (matrices.reset_covariances if is_covariance else matrices.correlations.reset)(ZERO)
        for first, row in zip(matrices.names, rows, strict=False):
            for second, number in zip(matrices.names, row, strict=False):
                if number:
                    self._entry(
                        matrices, is_covariance, first, second, replace(value, value=number)
                    )
        return True

    def _entry(
        self, matrices: Matrices, is_covariance: bool, first: str, second: str, value: Value
    ) -> None:
        if first != second:
            store, target = matrices.covariances, Target("corr", (first, second))
            (store if is_covariance else matrices.correlations)[f"{first} {second}"] = value
            self._context.shocks.places.setdefault(target.key, (target, self._context.span))
        elif is_covariance:
            matrices.sizes[first] = size_from_variance(value)
        elif not (isinstance(value, Known) and value.number == 1):  # it would scale the variance
            matrices.sizes[first] = Unknown(
                f"has a correlation with itself that may not be 1 ({self._context.span.cited})"
            )
