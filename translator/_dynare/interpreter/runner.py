"""Going through the statements in order, up to the estimation whose priors are wanted."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from translator._base import limits
from translator._base.diagnostics import Location, Report, counted, listing
from translator._base.options import Options
from translator._dynare.expressions.trees import Call, Constant, Expression, read_number
from translator._dynare.interpreter.control_flow import Flow
from translator._dynare.interpreter.effects import EVERYTHING, EffectFinder, Effects
from translator._dynare.interpreter.estimation import State, calibrated_starts, calibration
from translator._dynare.interpreter.evaluation import Evaluator
from translator._dynare.interpreter.memory import ZERO, Known, Memory, Store, Unknown, Value
from translator._dynare.interpreter.prior_table import PriorTable
from translator._dynare.releases import Release
from translator._dynare.syntax import keywords
from translator._dynare.syntax.statements import (
    Assignment,
    Command,
    InitialValues,
    MatlabStatement,
    PriorBlock,
    Shocks,
    Statement,
)
from translator._dynare.syntax.symbols import Symbols
from translator._dynare.text.positions import Span

_PRIOR_TRUNC = re.compile(r"\bprior_trunc\s*=\s*((?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?)", re.I)
_PARAMETER_BY_NUMBER = re.compile(r"M_\.params\((\d+)\)")


def interpret(
    statements: Iterable[Statement],
    symbols: Symbols,
    model: Path,
    options: Options,
    release: Release,
    report: Report,
) -> State:
    memory = Memory(symbols, options.set_values)
    interpreter = _Interpreter(memory, model, options.estimation, release, report)
    interpreter.run(statements)
    state = interpreter.finish()
    for name in sorted(memory.unused_pins):
        message = f"--set {name} has no effect: the model never uses that name"
        report.add("unused-setting", Location(str(model)), message, "Check its spelling.")
    return state


class _Interpreter(Flow):
    def __init__(
        self, memory: Memory, model: Path, wanted: int | None, release: Release, report: Report
    ) -> None:
        super().__init__(Evaluator(memory, release, report))
        self._memory, self._model, self._wanted, self._report = memory, model, wanted, report
        self._table = PriorTable(release, self.evaluator)
        self._finder = EffectFinder(model.parent)
        self._state: State | None = None
        self._estimations = 0
        self._blocks_compared = 0
        self._prior_trunc: float | None = None
        self._sampler: Command | None = None
        self._set_by_osr: tuple[str, ...] = ()
        self._set_by_solver = self._find_set_by_solver()

    def finish(self) -> State:
        if self._wanted and self._wanted > max(self._estimations, 1):
            self._report.stop(
                "no-priors-in-force",
                Location(str(self._model)),
                f"--estimation {self._wanted} is asked for, but the file runs "
                f"{counted(self._estimations, 'estimation command')}",
                "Count from 1, or leave the option out.",
            )
        return replace(self._state or self._snapshot(None), blocks_run=self._table.blocks_seen)

    def perform(self, statement: Statement) -> None:
        memory = self._memory
        if self.evaluator.steps > limits.RUN_STEPS:
            what = f"going through the statements takes more than {limits.RUN_STEPS:,} steps"
            self._report.exceed(statement.span.at(), what, "Put the priors in a file of their own.")
        match statement:
            case Assignment(span, name, node):
                value = self.evaluator.dynare(node, span)
                self._set(memory.store_for(name), name, value)
                self.set_variable(name, value)
            case MatlabStatement():
                self._matlab(statement)
            case PriorBlock():
                self.evaluator.steps += 20 * len(statement.lines)
                self._prior_block(statement)
            case Shocks():
                self._shocks(statement)
            case InitialValues(_, lines):
                self.evaluator.steps += 5 * len(lines)
                for line in lines:
                    self._set(
                        memory.variables, line.name, self.evaluator.dynare(line.value, line.span)
                    )
            case Command():
                self._command(statement)

    def set_variable(self, name: str, value: Value) -> None:
        self._set(self._memory.workspace, name, value)

    def _set(self, store: Store, name: str, value: Value) -> None:
        store[name] = self.doubt.value if self.doubt else value

    def _forget(self, store: Store, names: Iterable[str], unknown: Unknown) -> None:
        for name in names:
            self.evaluator.steps += 1
            if name == EVERYTHING:
                store.reset(unknown)
            else:
                store[name] = unknown

    def _warn(self, code: str, where: Location, message: str, remedy: str) -> None:
        if self._state is None:  # what follows the chosen estimation cannot bear on it
            self._report.add(code, where, message, remedy)

    def _prior_block(self, block: PriorBlock) -> None:
        if self.doubt:
            needed, rival = self.doubt.needed, self.rival_block_taken
            self._warn(
                "undecided-block",
                block.span.at(),
                f"whether this block runs cannot be decided ({self.doubt.span.cited}); "
                + ("it is left out, for an earlier branch" if rival else "it is read as if it did"),
                f"Decide it with --set {needed}=VALUE." if needed else "Check that this is right.",
            )
            if rival:
                return
        self._table.apply(block, self._report if self._state is None else _Unheard())

    def _shocks(self, block: Shocks) -> None:
        memory = self._memory
        self.evaluator.steps += 10 * len(block.lines)
        if block.overwrite:
            memory.shocks.reset(self.doubt.value if self.doubt else ZERO)
        for line in block.lines:
            key, value = line.target.key, self.evaluator.dynare(line.value, line.span)
            if line.target.kind == "stderr" and isinstance(value, Known):
                size = value.number  # Dynare keeps the variance, so a sign is lost
                size = abs(size) if not line.squared else math.sqrt(size) if size >= 0 else math.nan
                value = replace(value, value=size)
            if line.target.kind == "corr":
                (memory.covariances.add if line.squared else memory.covariances.discard)(key)
            memory.shock_lines[key] = line.target, line.span
            self._set(memory.shocks, key, value)

    def _command(self, command: Command) -> None:
        keyword = command.keyword
        if keyword == "estimation":
            self._estimation(command)
        elif keyword == "osr_params":
            self._set_by_osr += command.names
        elif keyword in keywords.PRIOR_SAMPLERS and self._table.entries:
            self._sampler = command
        effects = Effects(
            solves=keyword in keywords.SOLVERS, estimates=keyword in keywords.ESTIMATORS
        )
        if keyword == "osr":
            effects.parameters |= set(self._set_by_osr)
        if keyword == "load_params_and_steady_state":
            effects.parameters.add(EVERYTHING)
            effects.solves = True
        if keyword in keywords.COMMANDS:
            self._suffer(effects, keyword, command.span)

    def _matlab(self, statement: MatlabStatement) -> None:
        memory, span = self._memory, statement.span
        name, node, stores = self._destination(statement)
        value = self.evaluator.matlab(node, span) if name else None
        effects = self._finder.of_statement(statement.code)
        if memory.parameters in stores:
            if not effects.outside:  # all that the statement does is known
                effects = Effects()
            if isinstance(value, Known) and not isinstance(value.value, float):
                value = Unknown(f"is not a single number ({span.cited})")
        self._suffer(effects, "MATLAB code", span)
        for store in stores:
            assert name and value
            self._set(store, name, value)
        if name == "options_.prior_trunc" and isinstance(value, Known):
            self._prior_trunc = value.value if isinstance(value.value, float) else None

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
                isinstance(label, Constant) or not self.doubt
            ):
                found = self.evaluator.matlab(label, statement.span)
                if isinstance(found, Known) and isinstance(found.value, str) and found.value:
                    return found.value, value, [memory.parameters, memory.workspace]
        return None, None, []

    def _suffer(self, effects: Effects, what: str, span: Span) -> None:
        """Forget all that a statement may have changed."""
        memory = self._memory
        unknown = Unknown(f"may be set by {what} ({span.cited})")
        self._forget(memory.workspace, effects.variables, unknown)
        # set_param_value sets the variable of that name too, from wherever it is called.
        self._forget(memory.workspace, effects.parameters - {EVERYTHING}, unknown)
        if EVERYTHING in effects.parameters:
            self.evaluator.steps += len(memory.workspace.ever_assigned) // 5
            self._forget(memory.workspace, memory.workspace.among(memory.symbols.kinds), unknown)
        self._forget(memory.parameters, effects.parameters, unknown)
        if effects.shocks:
            memory.shocks.reset(unknown)
        if effects.solves or effects.estimates or any(v[:3] == "oo_" for v in effects.variables):
            memory.variables.reset(unknown)
        if effects.solves or effects.estimates:
            for name, reason in self._set_by_solver.items():
                self._forget(memory.parameters, [name], reason)
        if effects.estimates:
            for key, entry in self._table.entries.items():
                is_parameter = entry.line.target.kind == "parameter"
                self._forget(memory.parameters if is_parameter else memory.shocks, [key], unknown)
        if effects.priors:
            self._warn(
                "matlab-edits-priors",
                span.at(),
                "this MATLAB code writes to estim_params_ or bayestopt_, which is not followed",
                "If it changes a prior, make the same change in the estimated_params block.",
            )
        if effects.outside:
            self._warn_of_outside_code(span.at(), listing(sorted(effects.outside)))

    def _warn_of_outside_code(self, where: Location, what: str) -> None:
        self._warn(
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

    def _estimation(self, command: Command) -> None:
        self._estimations += 1
        if found := _PRIOR_TRUNC.search(command.options):
            self._prior_trunc = read_number(found[1])
        if self._estimations == (self._wanted or 1):
            self._state = self._snapshot(command)
        elif self._state and self._table.blocks_seen != self._blocks_compared:
            self.evaluator.steps += 10 * len(self._table.entries)
            then = {entry.line.target.key: entry.meaning for entry in self._state.entries}
            if then != {key: entry.meaning for key, entry in self._table.entries.items()}:
                self._report.add(
                    "later-estimation",
                    command.span.at(),
                    f"estimation {self._estimations} sees other priors or initial values than "
                    f"estimation {self._wanted or 1}, which is the one converted",
                    f"Use --estimation {self._estimations} for this one.",
                )
        self._blocks_compared = self._table.blocks_seen

    def _snapshot(self, command: Command | None) -> State:
        entries, starts = self._table.entries, None
        if self._table.use_calibration:
            starts = calibrated_starts(self._memory, entries)
            if self._sampler:
                self._warn(
                    "outside-code",
                    self._sampler.span.at(),
                    f"{self._sampler.keyword} may change the values that use_calibration starts "
                    "from; those of the file are used",
                    "Write the initial values in estimated_params if they matter.",
                )
        # Estimation computes the steady state again and again.
        for name, reason in self._set_by_solver.items():
            self._memory.parameters[name] = reason
        fixed = calibration(self._memory, entries)
        return State(tuple(entries.values()), starts, fixed, self._prior_trunc, command)


class _Unheard(Report):
    """For blocks after the chosen estimation, whose faults do not touch its priors."""

    def keep(self, diagnostic: object) -> None:
        return
