"""Running MATLAB lines: assigning what is certain, and forgetting what may have changed."""

import re
from collections.abc import Iterable
from pathlib import Path

from translator._base.budget import Cost
from translator._base.diagnostics import Location, listing
from translator._dynare.expressions.trees import Call, Constant, Expression
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.effects import EVERYTHING, EffectFinder, Effects
from translator._dynare.interpreter.memory import Known, Store, Unknown
from translator._dynare.interpreter.prior_table import PriorTable
from translator._dynare.syntax.statements import (
    MatlabStatement,
)
from translator._dynare.text.positions import Span

_PARAMETER_BY_NUMBER = re.compile(r"M_\.params\((\d+)\)")


class MatlabRunner:
    def __init__(self, context: Context, model: Path, table: PriorTable) -> None:
        self._context, self._memory, self._model, self._table = (
            context,
            context.memory,
            model,
            table,
        )
        self._finder = EffectFinder(model.parent)
        self.set_by_solver = self._find_set_by_solver()

    def run(self, statement: MatlabStatement) -> None:
        memory, span = self._memory, statement.span
        name, node, stores = self._destination(statement)
        value = self._context.evaluator.matlab(node, span) if name else None
        effects = self._finder.of_statement(statement.code)
        if memory.parameters in stores:
            if not effects.outside:  # all that the statement does is known
                effects = Effects()
            if isinstance(value, Known) and not isinstance(value.value, float):
                value = Unknown(f"is not a single number ({span.cited})")
        self.apply_effects(effects, "MATLAB code", span)
        for store in stores:
            assert name and value
            self._context.assign(store, name, value)
        if name == "options_.prior_trunc" and isinstance(value, Known):
            memory.prior_trunc = value.value if isinstance(value.value, float) else None

    def _destination(
        self, statement: MatlabStatement
    ) -> tuple[str | None, Expression | None, list[Store]]:
        """The name that a statement certainly assigns, the value, and where that is kept."""
        memory, name, node = self._memory, statement.name, statement.value
        if name and "(" not in name:
            return name, node, [memory.workspace]
        numbered = _PARAMETER_BY_NUMBER.fullmatch(name or "")
        if numbered and 0 < int(numbered[1]) <= len(memory.parameter_order):
            return memory.parameter_order[int(numbered[1]) - 1], node, [memory.parameters]
        match name, node:
            # In an undecided loop the name may be another in the next round, unless written out.
            case None, Call("set_param_value", [label, value]) if (
                isinstance(label, Constant) or not self._context.undecided
            ):
                found = self._context.evaluator.matlab(label, statement.span)
                if isinstance(found, Known) and isinstance(found.value, str) and found.value:
                    return found.value, value, [memory.parameters, memory.workspace]
        return None, None, []

    def apply_effects(self, effects: Effects, what: str, span: Span) -> None:
        """Forget all that a statement may have changed."""
        memory = self._memory
        unknown = Unknown(f"may be set by {what} ({span.cited})")
        self._forget(memory.workspace, effects.variables, unknown)
        # set_param_value sets the variable of that name too, from wherever it is called.
        self._forget(memory.workspace, effects.parameters - {EVERYTHING}, unknown)
        if EVERYTHING in effects.parameters:
            self._context.budget.spend(Cost.NAME_SEARCHED, len(memory.workspace.ever_assigned))
            self._forget(memory.workspace, memory.workspace.among(memory.symbols.kinds), unknown)
        self._forget(memory.parameters, effects.parameters, unknown)
        if effects.shocks:
            memory.shocks.reset(unknown)
        if effects.solves or effects.estimates or any(v[:3] == "oo_" for v in effects.variables):
            memory.variables.reset(unknown)
        if effects.solves or effects.estimates:
            for name, reason in self.set_by_solver.items():
                self._forget(memory.parameters, [name], reason)
        if effects.estimates:
            for key, entry in self._table.entries.items():
                is_parameter = entry.line.target.kind == "parameter"
                self._forget(memory.parameters if is_parameter else memory.shocks, [key], unknown)
        if effects.priors:
            self._context.warn(
                "matlab-edits-priors",
                span.at(),
                "this MATLAB code writes to estim_params_ or bayestopt_, which is not followed",
                "If it changes a prior, make the same change in the estimated_params block.",
            )
        if effects.outside:
            self._warn_of_outside_code(span.at(), listing(sorted(effects.outside)))

    def _warn_of_outside_code(self, where: Location, what: str) -> None:
        self._context.warn(
            "outside-code",
            where,
            f"{what} may change calibrations, and is not run",
            "Compare the calibrated rows with M_.params. --set NAME=VALUE gives a value.",
        )

    def _find_set_by_solver(self) -> dict[str, Unknown]:
        symbols, stem = self._memory.symbols, f"{self._model.stem}_steadystate"
        parameters = set(self._memory.parameter_order)
        found = {
            name: Unknown(f"is set with the steady state ({line.cited})")
            for name, line in symbols.set_by_solver.items()
            if name in parameters
        }
        if file := self._finder.of_file(stem):
            effects, _ = file  # such files hand back every local variable named as a parameter
            names = sorted(parameters & (effects.variables | effects.parameters))
            found |= dict.fromkeys(names, Unknown(f"may be set in {stem}.m"))
            self._warn_of_outside_code(Location(str(self._model)), f"{stem}.m")
        return found

    def _forget(self, store: Store, names: Iterable[str], unknown: Unknown) -> None:
        for name in names:
            self._context.budget.spend(Cost.NAME_FORGOTTEN)
            if name == EVERYTHING:
                store.reset(unknown)
            else:
                store[name] = unknown
