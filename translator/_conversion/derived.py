"""From a model's derived parameters to statements of the update function."""

import math
from typing import NamedTuple

from translator._base.diagnostics import Location, Report, counted
from translator._conversion.formulas import Printer
from translator._conversion.naming import Names
from translator._dynare.model import Model
from translator._dynare.priors.derived import Derivation, Quantity, Step
from translator._dynare.syntax.statements import Target
from translator._yada.parameters import format as fmt
from translator._yada.parameters.update_function import STRUCTURE

# With these, no local variable can hide a function or be one of MATLAB's keywords.
_PREFIXES = {"steady": "ss_", "temporary": "tmp_", "parameter": "tmp_"}


class Formula(NamedTuple):
    """One assignment. `result` is a field of the structure, or a local variable."""

    result: str
    code: str
    where: Location


def formulas_of(
    model: Model, derivation: Derivation, names: Names, report: Report
) -> list[Formula]:
    """To be called once every row has its name."""
    _warn_of_failures(derivation, report)
    writer = _FormulaWriter(model, derivation, names, report)
    return [writer.formula(step) for step in derivation.steps]


class _FormulaWriter:
    """Gives each quantity its MATLAB name, so that no field stands for two of them."""

    def __init__(self, model: Model, derivation: Derivation, names: Names, report: Report) -> None:
        self._names, self._report = names, report
        self._derived = set(derivation.names)
        self._calibrations = {each.target.key: each.value for each in model.calibrations}
        self._codes: dict[Quantity, str | float] = {}  # what a formula writes for each
        self._results: dict[Quantity, str] = {}

    def formula(self, step: Step) -> Formula:
        if step.result not in self._results:
            self._results[step.result] = self._result_name(step)
        code = Printer(lambda quantity: self._read(quantity, step.where)).text(step.expression)
        # Only from now on does the quantity stand for what this step has computed.
        self._codes[step.result] = self._results[step.result]
        return Formula(self._results[step.result], code, step.where)

    def _result_name(self, step: Step) -> str:
        kind, name = step.result
        if kind == "parameter" and name in self._derived:
            return f"{STRUCTURE}.{self._names.of_derived(name, step.where)}"
        # Also for a parameter whose last assignment cannot be computed: this value is not its own.
        local = _PREFIXES[kind] + name
        return f"long{len(self._codes)}" if fmt.name_problem(local) else local

    def _read(self, quantity: Quantity, where: Location) -> str | float:
        if quantity not in self._codes:
            self._codes[quantity] = self._input(quantity.name, where)
        return self._codes[quantity]

    def _input(self, parameter: str, where: Location) -> str | float:
        """A parameter that no step has set, and that YADA must supply."""
        if fmt.name_problem(self._names.chosen(parameter)):  # it can have no field
            return self._calibrations.get(parameter, math.nan)
        target = Target("parameter", (parameter,))
        has_row = self._names.is_named(target)
        field = self._names.of(target, where)
        if not has_row:
            self._report.add(
                "unsupplied-parameter",
                where,
                f"the update function reads {field}, which gets no row under --no-calibrated",
                "Give it a row in YADA's workbook yourself, or leave that option out.",
                parameter,
            )
        return f"{STRUCTURE}.{field}"


def _warn_of_failures(derivation: Derivation, report: Report) -> None:
    by_reason: dict[str, list[str]] = {}
    for name, (reason, _) in derivation.failures.items():
        by_reason.setdefault(reason, []).append(name)
    for reason, names in by_reason.items():
        report.add(
            "not-derived",
            derivation.failures[names[0]][1],
            f"{counted(len(names), 'derived parameter')} not computed: {', '.join(names)} "
            f"({'each' if names[1:] else 'it'} {reason})",
            "Compute that in your own update function. --set NAME=VALUE gives a missing value.",
        )
