"""Going through the statements in order, and handing each to the part that knows it."""

from collections.abc import Iterable
from pathlib import Path

from translator._base.budget import Cost
from translator._base.diagnostics import Location, Report
from translator._base.options import Options
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.control_flow import ControlFlow
from translator._dynare.interpreter.effects import EVERYTHING, Effects
from translator._dynare.interpreter.estimation import Estimations
from translator._dynare.interpreter.matlab_lines import MatlabRunner
from translator._dynare.interpreter.memory import Memory
from translator._dynare.interpreter.prior_table import PriorTable
from translator._dynare.interpreter.shocks import run_shocks
from translator._dynare.interpreter.snapshot import Snapshot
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


def interpret(
    statements: Iterable[Statement],
    symbols: Symbols,
    model: Path,
    options: Options,
    release: Release,
    report: Report,
) -> Snapshot:
    memory = Memory(symbols, options.set_values)
    snapshot = _Runner(Context(memory, release, report), model, options.estimation).run(statements)
    for name in sorted(memory.unused_set_values):
        message = f"--set {name} has no effect: the model never uses that name"
        report.add("unused-setting", Location(str(model)), message, "Check its spelling.")
    return snapshot


class _Runner:
    def __init__(self, context: Context, model: Path, wanted: int | None) -> None:
        self._context, self._model = context, model
        self._flow = ControlFlow(context, self._perform)
        self._table = PriorTable(context.release, context.evaluator)
        self._matlab = MatlabRunner(context, model, self._table)
        self._estimations = Estimations(context, self._table, wanted, self._matlab.set_by_solver)
        self._set_by_osr: tuple[str, ...] = ()

    def run(self, statements: Iterable[Statement]) -> Snapshot:
        self._flow.run(statements)
        return self._estimations.finish(self._model)

    def _perform(self, statement: Statement) -> None:
        context, memory = self._context, self._context.memory
        match statement:
            case Assignment(span, name, node):
                value = context.evaluator.dynare(node, span)
                context.assign(memory.store_for(name), name, value)
                context.assign(memory.workspace, name, value)
            case MatlabStatement():
                self._matlab.run(statement)
            case PriorBlock():
                self._prior_block(statement)
            case Shocks():
                run_shocks(context, statement)
            case InitialValues(_, lines):
                context.budget.spend(Cost.INITVAL_LINE, len(lines))
                for line in lines:
                    value = context.evaluator.dynare(line.value, line.span)
                    context.assign(memory.variables, line.name, value)
            case Command():
                self._command(statement)

    def _prior_block(self, block: PriorBlock) -> None:
        context = self._context
        context.budget.spend(Cost.PRIOR_LINE, len(block.lines))
        if undecided := context.undecided:
            needed, rival = undecided.needed, self._flow.rival_block_taken
            context.warn(
                "undecided-block",
                block.span.at(),
                f"whether this block runs cannot be decided ({undecided.span.cited}); "
                + ("it is left out, for an earlier branch" if rival else "it is read as if it did"),
                f"Decide it with --set {needed}=VALUE." if needed else "Check that this is right.",
            )
            if rival:
                return
        self._table.apply(block, context.report_on_priors)

    def _command(self, command: Command) -> None:
        keyword = command.keyword
        if keyword == "estimation":
            self._estimations.run(command)
        elif keyword == "osr_params":
            self._set_by_osr += command.names
        elif keyword in keywords.PRIOR_SAMPLERS and self._table.entries:
            self._estimations.sampler = command
        effects = Effects(
            solves=keyword in keywords.SOLVERS, estimates=keyword in keywords.ESTIMATORS
        )
        if keyword == "osr":
            effects.parameters |= set(self._set_by_osr)
        if keyword == "load_params_and_steady_state":
            effects.parameters.add(EVERYTHING)
            effects.solves = True
        if keyword in keywords.COMMANDS:
            self._matlab.apply_effects(effects, keyword, command.span)
