"""From a model's derived parameters to statements of the update function."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from translator._base.diagnostics import Location, Report, counted, listing, with_reason
from translator._conversion.formulas import Printer, number_code
from translator._conversion.naming import Names
from translator._conversion.state_tables import state_tables
from translator._dynare.model import Model
from translator._dynare.priors.derived.steps import (
    Derivation,
    FileForm,
    Kind,
    OutsideCalls,
    Quantity,
    Step,
)
from translator._dynare.syntax.statements import Target
from translator._yada.parameters import format as fmt
from translator._yada.parameters.outside_calls import Frame, SteadyStateCall, quoted
from translator._yada.parameters.update_function import STRUCTURE, Formula

# With these prefixes, no local variable can hide a function of MATLAB's or be one of its keywords.
_PREFIXES = {Kind.STEADY_STATE: "ss_", Kind.TEMPORARY: "tmp_", Kind.PARAMETER: "tmp_"}


class DerivedCode(NamedTuple):
    """The part of the update function that --derived adds."""

    formulas: tuple[Formula, ...] = ()
    frame: Frame | None = None


def derived_code(
    model: Model, fields: Mapping[str, str], names: Names, report: Report
) -> DerivedCode:
    """The formulas for a model's derived parameters. To be called once all rows have their names.

    `fields` has YADA's field for each target that has a row, by the target's key.
    """
    derivation = model.derivation
    if derivation is None:
        return DerivedCode()
    _warn_of_failures(derivation, report)
    writer = _FormulaWriter(model, derivation, fields, names, report)
    formulas = tuple(writer.formula(step) for step in derivation.steps)
    if derivation.outside is None:
        return DerivedCode(formulas)
    return DerivedCode(formulas, writer.frame(derivation.outside, derivation.steps[0].where))


class _FormulaWriter:
    """Gives each quantity its MATLAB name, so that no field stands for two of them."""

    def __init__(
        self,
        model: Model,
        derivation: Derivation,
        fields: Mapping[str, str],
        names: Names,
        report: Report,
    ) -> None:
        self._fields = fields
        self._names = names
        self._report = report
        self._derived = set(derivation.names)
        self._handed_back = set(derivation.handed_back)
        self._calibrations = {
            calibration.target.key: calibration.value for calibration in model.calibrations
        }
        self._codes: dict[Quantity, str | float] = {}  # the code that reads each quantity
        self._results: dict[Quantity, str] = {}  # the field or variable that each is assigned to
        # A variable would hide the function or the package of its name.
        called = derivation.outside.functions if derivation.outside else ()
        self._taken = {function.partition(".")[0] for function in called}

    def formula(self, step: Step) -> Formula:
        quantities = [quantity for quantity in step.results if quantity]
        for quantity in quantities:
            if quantity not in self._results:
                self._results[quantity] = self._result_name(quantity, step.where)
        code = Printer(lambda quantity: self._read(quantity, step.where)).text(step.expression)
        # Only from now on does a quantity stand for what this step has computed.
        self._codes |= {quantity: self._results[quantity] for quantity in quantities}
        # MATLAB discards a result that is assigned to ~.
        results = tuple(self._results[result] if result else "~" for result in step.results)
        return Formula(
            results=results,
            code=code,
            comment=step.text,
            where=step.where,
            is_derived=self._handed_back.isdisjoint(quantity.name for quantity in quantities),
        )

    def _result_name(self, quantity: Quantity, where: Location) -> str:
        """Name a result: a field of the structure if YADA is to get it, else a local variable."""
        kind, name = quantity
        if kind is Kind.PARAMETER and (name in self._derived or name in self._handed_back):
            return f"{STRUCTURE}.{self._names.of_derived(name, where)}"
        # Also for a parameter whose last assignment cannot be computed: this value is not its own.
        local = _PREFIXES[kind] + name
        number = len(self._codes)
        while fmt.name_problem(local) or local in self._taken:
            local = f"long{number}"
            number += 1
        self._taken.add(local)
        return local

    def _read(self, quantity: Quantity, where: Location) -> str | float:
        if quantity not in self._codes:
            self._codes[quantity] = self._input(quantity.name, where)
        return self._codes[quantity]

    def _input(self, parameter: str, where: Location) -> str | float:
        """Return the code that reads a parameter which no step has set, and YADA must supply.

        A parameter whose name cannot be a field is replaced by its calibrated value.
        """
        target = Target("parameter", (parameter,))
        if fmt.name_problem(self._names.chosen(target)):  # it can have no field
            return self._calibrations.get(parameter, math.nan)
        has_row = self._names.is_named(target)
        field = self._names.of(target, where)
        if not has_row:
            message = f"the update function reads {field}, which gets no row under --no-calibrated"
            remedy = "Give it a row in YADA's workbook yourself, or leave that option out."
            self._report.add("unsupplied-parameter", where, message, remedy, parameter)
        return f"{STRUCTURE}.{field}"

    def frame(self, outside: OutsideCalls, where: Location) -> Frame:
        """Build the statements around the calls of outside code. Call it after the last formula."""
        without_row: list[str] = []

        def row_code(target: Target) -> str:
            if target.key in self._fields:
                return f"{STRUCTURE}.{self._fields[target.key]}"
            # The code gets every parameter, and YADA need not have those that it does not use.
            value = number_code(self._calibrations.get(target.key, math.nan))
            if fmt.name_problem(self._names.chosen(target)):
                return value
            field = self._names.of(target, where)
            without_row.append(field)
            return f"fieldor({STRUCTURE}, {quoted(field)}, {value})"

        state = state_tables(outside.state, row_code) if outside.state else {}
        if without_row:
            self._report.add(
                "unsupplied-parameter",
                where,
                f"under --no-calibrated, the called code gets the model's own value of "
                f"{listing(without_row)}, unless YADA has a parameter of that name",
                "If YADA has one under another name, match it with --rename.",
            )
        return Frame(
            functions=outside.functions,
            state=state,
            file=_steady_state_call(outside),
            must_be_real=[self._results[quantity] for quantity in outside.must_be_real],
            must_be_zero=[self._results[quantity] for quantity in outside.must_be_zero],
        )


def _steady_state_call(outside: OutsideCalls) -> SteadyStateCall | None:
    if outside.file_form is None:
        return None
    function = outside.functions[0]
    if outside.file_form is FileForm.ARGUMENTS:
        return SteadyStateCall(function, "arguments", outside.takes_nearly_real)
    return SteadyStateCall(function, "global", outside.takes_nearly_real)


def _warn_of_failures(derivation: Derivation, report: Report) -> None:
    names_by_reason: dict[str, list[str]] = {}
    for name, failure in derivation.failures.items():
        names_by_reason.setdefault(failure.reason, []).append(name)
    for reason, names in names_by_reason.items():
        first = derivation.failures[names[0]]
        remedy = "Compute that in your own update function. --set NAME=VALUE gives a missing value."
        if first.calling_would_help:
            remedy = "With --call-external, the update function calls that code."
        count = counted(len(names), "derived parameter")
        message = f"{count} not computed: {with_reason(names, reason)}"
        report.add("not-derived", first.where, message, remedy)
