"""From a model's steady state and # variables to the steps that compute its derived parameters."""

import math
from collections.abc import Container, Iterable

from translator._base import limits
from translator._base.diagnostics import Report
from translator._dynare.expressions.trees import Call
from translator._dynare.interpreter.memory import Known
from translator._dynare.interpreter.snapshot import Snapshot, SteadyStateFile
from translator._dynare.priors.derived.calling import OutsideCallPlanner
from translator._dynare.priors.derived.names import derived_names, model_locals
from translator._dynare.priors.derived.resolving import NotComputableError, Resolver
from translator._dynare.priors.derived.steps import (
    Derivation,
    ExternalCall,
    Failure,
    FileResult,
    Kind,
    Quantity,
    Reference,
    Step,
)
from translator._dynare.releases import Release
from translator._dynare.syntax.mod_file import assigned_names
from translator._dynare.syntax.mod_trees import value_in
from translator._dynare.syntax.scanner import uncommented
from translator._dynare.syntax.symbols import Symbols
from translator._dynare.text.positions import Span

_KINDS = {"parameters": Kind.PARAMETER, "var": Kind.STEADY_STATE}
# If steady_state_model gives this name a value other than 0, Dynare rejects the draw. An update
# function of plain formulas does not compute the whole block, and so does not check it.
_FAILURE_FLAG = Quantity(Kind.TEMPORARY, "info")


class Deriver:
    """Finds the steps that compute the derived parameters, and why others cannot be computed.

    Like Dynare, it takes the steady state first and the # variables after it. The steady state
    comes from the steady-state file or from steady_state_model, never from both. On the way, the
    resolver keeps track of which quantities have a value so far.
    """

    def __init__(
        self, symbols: Symbols, snapshot: Snapshot, release: Release, report: Report
    ) -> None:
        self._symbols, self._snapshot = symbols, snapshot
        self._release = release
        self._resolver = Resolver(symbols, snapshot, release, report)
        self._call_planner = None
        if snapshot.solver_inputs:
            self._call_planner = OutsideCallPlanner(
                symbols, snapshot, snapshot.solver_inputs, release, report
            )
        self._file = snapshot.whole_file.steady_state_file
        names = derived_names(symbols, snapshot)
        # The derived parameters, in order. `_file_steps` adds those that the file might assign.
        self._wanted = dict.fromkeys(names.by_file + names.by_formula)
        self._estimated = snapshot.estimated_keys
        # Estimated parameters that the file may overwrite. YADA gets their values from its result.
        self._handed_back: list[str] = []
        self._characters_left = limits.PARSED_CHARACTERS

    def run(self) -> Derivation:
        # Each of these relies on the values that the earlier ones have made ready.
        self._register_inputs()
        file_steps = self._file_steps(self._file) if self._file else []
        block_steps = [] if self._file else self._block_steps()
        local_steps = self._local_steps()

        derivation = self._derivation_without_steps()
        results = {_parameter(name) for name in derivation.names + self._handed_back}
        derivation.steps = _needed_steps(file_steps + block_steps + local_steps, results)
        if self._call_planner and any(map(_runs_outside_code, derivation.steps)):
            # Only the whole block tells whether a draw has a steady state, so all of it is kept.
            if self._release.takes_nearly_real_steady_state:
                block_steps += _real_part_steps(block_steps)
            derivation.steps = block_steps + _needed_steps(file_steps + local_steps, results)
            has_failure_flag = _FAILURE_FLAG in self._resolver.ready
            derivation.outside = self._call_planner.describe_calls(
                derivation.steps,
                must_be_real=self._quantities_to_check(derivation.steps, block_steps),
                must_be_zero=(_FAILURE_FLAG,) if has_failure_flag else (),
            )
        return derivation

    def _derivation_without_steps(self) -> Derivation:
        """Return a Derivation that lists each derived parameter as computed or as failed."""
        derivation = Derivation(handed_back=self._handed_back)
        for name in self._wanted:
            if _parameter(name) in self._resolver.ready:
                derivation.names.append(name)
            else:
                derivation.failures[name] = self._resolver.failed[_parameter(name)]
        return derivation

    def _register_inputs(self) -> None:
        """Mark the parameters that YADA supplies as ready, and record why the others are not."""
        self._resolver.ready |= set(map(_parameter, self._estimated))
        for target, (value, span) in self._snapshot.calibration.items():
            if isinstance(value, Known) and math.isfinite(value.number):
                self._resolver.ready.add(_parameter(target.key))
                continue
            if target.key in self._wanted:
                reason = f"needs {target}, before the block sets that"
            elif isinstance(value, Known):
                reason = f"needs {target}, which has no finite value"
            else:
                why = value.describe(subject="").strip()  # such as "is set by load (m.mod:3)"
                reason = f"needs {target}, which {why}"
            self._resolver.fail(_parameter(target.key), Failure(reason, span.at()))

    def _file_steps(self, file: SteadyStateFile) -> list[Step]:
        """Return a step for each value that the steady-state file gives; none if not called."""
        self._add_to_wanted(file.may_set)
        results = self._positions("parameters", among=self._wanted) | self._positions("var")

        reason = f"needs {file.name}, which is not translated"
        if self._call_planner is None:
            return self._fail_file_results(results, reason, calling_would_help=True)
        if problem := self._call_planner.file_call_problem(file):
            reason = f"needs {file.name}, which cannot be called: {problem}"
            return self._fail_file_results(results, reason, calling_would_help=False)

        overwritten = (self._estimated & file.may_set) - self._wanted.keys()
        handed_back = self._positions("parameters", among=overwritten)
        self._handed_back += [quantity.name for quantity in handed_back]
        results |= handed_back
        self._resolver.ready.update(results)
        steps = []
        for quantity, number in results.items():
            text = f"{quantity.name} comes from {file.name}"
            where = self._symbols.places[quantity.name].at()
            steps.append(Step((quantity,), FileResult(quantity.kind, number), text, where))
        return steps

    def _add_to_wanted(self, may_be_set: Container[str]) -> None:
        """Count each parameter without a row as derived, if the steady-state file may set it."""
        for name in self._symbols.named("parameters"):
            has_row = _parameter(name) in self._resolver.ready  # nothing else is ready yet
            if name in may_be_set and not has_row:
                self._wanted[name] = None

    def _positions(self, keyword: str, among: Container[str] | None = None) -> dict[Quantity, int]:
        """Where each parameter or variable stands in the file's result, counted from 1."""
        numbered = enumerate(self._symbols.named(keyword), start=1)
        return {
            Quantity(_KINDS[keyword], name): number
            for number, name in numbered
            if among is None or name in among
        }

    def _fail_file_results(
        self, results: Iterable[Quantity], reason: str, calling_would_help: bool
    ) -> list[Step]:
        for quantity in results:
            where = self._symbols.places[quantity.name].at()
            self._resolver.fail(quantity, Failure(reason, where, calling_would_help))
        return []

    def _block_steps(self) -> list[Step]:
        """Return a step for each line of steady_state_model that can be computed."""
        steps = []
        for line in self._symbols.steady_state_lines:
            results = tuple(map(self._quantity_set_by_block, assigned_names(line)))
            if any(results):
                steps += self._steps_for_line(line, results, at_steady_state=True)
        return steps

    def _quantity_set_by_block(self, name: str) -> Quantity | None:
        """Return the quantity that steady_state_model assigns under `name`.

        The result is None for a parameter whose value --set fixes.
        """
        kind = _KINDS.get(self._symbols.kinds.get(name, ""), Kind.TEMPORARY)
        if kind is Kind.PARAMETER and name not in self._wanted:
            return None
        return Quantity(kind, name)

    def _local_steps(self) -> list[Step]:
        local_variables = list(model_locals(self._symbols))
        # A # variable that depends on the model's variables is no parameter. But another one may
        # use steady_state() of it.
        uses_steady_state = any(
            "steady_state" in local.line.text.lower() for local in local_variables
        )
        steps = []
        for name, line, is_constant in local_variables:
            if is_constant:
                steps += self._steps_for_line(line, (_parameter(name),), at_steady_state=False)
            elif uses_steady_state:
                steps += self._steps_for_line(
                    line, (Quantity(Kind.STEADY_STATE, name),), at_steady_state=True
                )
            else:
                continue
            self._resolver.model_locals.add(name)
        return steps

    def _steps_for_line(
        self, line: Span, results: tuple[Quantity | None, ...], at_steady_state: bool
    ) -> list[Step]:
        """Return a list with the line's step, or an empty list if it cannot be computed."""
        text = uncommented(line.text).removeprefix("#").removesuffix(";").strip()
        formula = text.partition("=")[2].strip()
        self._characters_left -= len(formula)
        try:
            if self._characters_left < 0:
                raise NotComputableError("comes after more formulas than are translated")
            expression = self._resolver.resolve(value_in(formula), line.at(), at_steady_state)
            if text.startswith("[") and not isinstance(expression, ExternalCall):
                raise NotComputableError("is one of several results of a function")
        except NotComputableError as problem:
            failure = Failure(problem.reason, line.at(), problem.calling_would_help)
            for quantity in filter(None, results):
                self._resolver.fail(quantity, failure)
            return []
        self._resolver.ready.update(filter(None, results))
        return [Step(results, expression, text, line.at())]

    def _quantities_to_check(
        self, steps: list[Step], block_steps: list[Step]
    ) -> tuple[Quantity, ...]:
        """Return the quantities for which Dynare rejects a draw if they are NaN or complex."""
        checked = [result for step in block_steps for result in step.results]
        checked += [result for step in steps if step.external_functions for result in step.results]
        if self._file:
            # Of the file's results, only the parameters that it surely sets and that the equations
            # use are checked. The others may stay NaN.
            from_file = (
                step.results[0] for step in steps if isinstance(step.expression, FileResult)
            )
            used = self._file.sets & self._symbols.used_in_equations
            checked += [quantity for quantity in from_file if quantity and quantity.name in used]
        computed = (
            quantity for quantity in dict.fromkeys(checked) if quantity in self._resolver.ready
        )
        return tuple(
            quantity for quantity in computed if quantity and quantity.kind is not Kind.TEMPORARY
        )


def _parameter(name: str) -> Quantity:
    return Quantity(Kind.PARAMETER, name)


def _runs_outside_code(step: Step) -> bool:
    return isinstance(step.expression, FileResult) or bool(step.external_functions)


def _real_part_steps(block_steps: list[Step]) -> list[Step]:
    """The step that drops tiny imaginary parts from the block's steady state, if it gives one."""
    results = (result for step in block_steps for result in step.results)
    levels = tuple(
        dict.fromkeys(
            quantity for quantity in results if quantity and quantity.kind is Kind.STEADY_STATE
        )
    )
    if not levels:
        return []
    call = Call("realifclose", tuple(map(Reference, levels)), offset=0)
    return [Step(levels, call, "Dynare drops tiny imaginary parts.", block_steps[-1].where)]


def _needed_steps(steps: list[Step], results: set[Quantity]) -> list[Step]:
    """Return the steps that the last values of `results` depend on."""
    kept, open_needs = [], set(results)
    for step in reversed(steps):
        if not open_needs.isdisjoint(step.results):
            kept.append(step)
            open_needs.difference_update(step.results)
            open_needs |= step.reads
    return kept[::-1]
