"""Going through the statements in order, and handing each to the part that knows it."""

from collections.abc import Iterable
from pathlib import Path

from translator._base.budget import Cost
from translator._base.diagnostics import Location, Report
from translator._base.options import Options
from translator._dynare.interpreter import steady_state
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.control_flow import ControlFlow
from translator._dynare.interpreter.estimation import Estimations
from translator._dynare.interpreter.estimation_options import USE_CALIBRATION, Setting, options_in
from translator._dynare.interpreter.forgetting import Forgetter
from translator._dynare.interpreter.loading import load_params_and_steady_state
from translator._dynare.interpreter.matlab.effects import Effects
from translator._dynare.interpreter.matlab.texts import nothing_known
from translator._dynare.interpreter.matlab.writes import ALL_PARAMETERS, OneParameter, Variable
from translator._dynare.interpreter.matlab_lines import MatlabRunner
from translator._dynare.interpreter.memory import ZERO, Known, Memory, Unknown
from translator._dynare.interpreter.outside_code import OutsideCode
from translator._dynare.interpreter.prior_table import PriorTable
from translator._dynare.interpreter.snapshot import Snapshot, SteadyStateFile
from translator._dynare.interpreter.solver_inputs import fields_set_by
from translator._dynare.releases import Release
from translator._dynare.syntax import keywords
from translator._dynare.syntax.statements import (
    Assignment,
    Command,
    InitialValues,
    MatlabStatement,
    PriorBlock,
    ShocksBlock,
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
    snapshot = _Runner(Context(memory, model, release, report), options).run(statements)
    estimated = {entry.line.target.key for entry in snapshot.entries}
    for name in sorted(memory.unused_set_values):
        cause, remedy = "the model never uses that name", "Check its spelling."
        if name in estimated:
            cause, remedy = (
                "it is estimated",
                "Give its start in estimated_params_init, or remove its prior.",
            )
        report.add(
            "unused-setting", Location(str(model)), f"--set {name} has no effect: {cause}", remedy
        )
    return snapshot


class _Runner:
    def __init__(self, context: Context, options: Options) -> None:
        self._context = context
        self._calls_outside_code = options.calls_outside_code
        self._table = PriorTable(context.release, context.evaluator)
        self._forgetter = Forgetter(context, self._table)
        self._matlab = MatlabRunner(context, self._forgetter)
        self._flow = ControlFlow(context, self._perform, self._matlab.run_calls)
        outside_code = OutsideCode(self._matlab.analysis)
        self._estimations = Estimations(
            context, self._table, self._forgetter, outside_code, options
        )
        self._set_by_osr: tuple[str, ...] = ()
        self._steady_state_file: SteadyStateFile | None = None
        self._folders_searched = 0
        self._errors_were_dropped = False

    def run(self, statements: Iterable[Statement]) -> Snapshot:
        steady_state.note_block(self._context, self._forgetter)
        self._look_for_steady_state_file()
        self._flow.run(statements)
        return self._estimations.finish(self._steady_state_file)

    def _look_for_steady_state_file(self) -> None:
        """Again when the search path has grown, since the file may call what is now on it."""
        context, forgetter = self._context, self._forgetter
        if len(context.path.folders) > self._folders_searched:
            analysis = self._matlab.analysis
            self._steady_state_file = steady_state.note_file(
                context, analysis, forgetter, self._calls_outside_code
            )
            self._folders_searched = len(context.path.folders)

    def _perform(self, statement: Statement) -> None:
        context, memory = self._context, self._context.memory
        match statement:
            case Assignment(span, name, node):
                value = context.evaluator.dynare(node, span)
                self._matlab.run_calls()
                context.assign(memory.store_for(name), name, value)
                context.assign(memory.workspace, name, value)
            case MatlabStatement():
                self._matlab.run(statement)
                self._look_for_steady_state_file()
            case PriorBlock():
                self._prior_block(statement)
            case ShocksBlock():
                self._shocks(statement)
            case InitialValues():
                self._initial_values(statement)
            case Command():
                self._command(statement)
        self._matlab.run_calls()

    def _initial_values(self, block: InitialValues) -> None:
        context, memory = self._context, self._context.memory
        context.budget.spend(Cost.INITVAL_LINE, len(block.lines))
        for line in block.lines:
            value = context.evaluator.dynare(line.value, line.span)
            if memory.symbols.kinds.get(line.name) == "varexo":
                context.assign(memory.exogenous, line.name, value)
            else:
                context.assign(memory.variables, line.name, value)
                context.assign(memory.initial_values, line.name, value)

    def _shocks(self, block: ShocksBlock) -> None:
        context = self._context
        context.budget.spend(Cost.SHOCK_LINE, len(block.lines))
        if block.overwrite:
            context.shocks.reset(context.certain(ZERO))
        self._warn_of_shrunk_matrix(block)
        for line in block.lines:  # their places first, which keep the order of the file
            context.shocks.places[line.target.key] = line.target, line.span
        # Dynare sets the sizes first, so that a correlation uses those of its own block.
        for line in sorted(
            block.lines, key=lambda line: (line.target.kind == "corr", not line.squared)
        ):
            value = context.certain(context.evaluator.dynare(line.value, line.span))
            context.shocks.set(line.target, value, line.squared, line.span)

    def _warn_of_shrunk_matrix(self, block: ShocksBlock) -> None:
        """In 5.3, overwriting leaves Correlation_matrix_ME a 1, which then grows with zeros."""
        shocks = self._context.shocks
        errors = [
            line for line in block.lines if shocks.matrices(line.target) is shocks.measurement
        ]
        if block.overwrite:
            self._errors_were_dropped = not errors
        for line in errors if self._errors_were_dropped else ():
            if line.target.kind == "corr" and not line.squared:
                self._context.warn(
                    "dynare-bug",
                    line.span.at(),
                    "after a shocks(overwrite) without measurement errors, this correlation makes "
                    "Dynare's estimation lose their sizes; the stated ones are used",
                    "Put the measurement errors in the block that overwrites.",
                )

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
        if block.option == "use_calibration":
            context.options[USE_CALIBRATION] = Setting(Known(1.0), block.span)

    def _command(self, command: Command) -> None:
        context, keyword = self._context, command.keyword
        effects = Effects(
            solves=keyword in keywords.SOLVERS, estimates=keyword in keywords.ESTIMATORS
        )
        if self._calls_outside_code:
            for name, value in fields_set_by(command):
                context.memory.dynare_fields[name] = context.certain(value)
        if keyword in keywords.DATA_COMMANDS:
            context.note_likelihood_change(keyword)
        if keyword in keywords.RESTRICTION_BLOCKS:
            context.has_restriction_block = True
        if keyword == "identification":
            self._estimations.starts.keep(by_identification=True)

        if keyword in keywords.ESTIMATORS:
            self._estimations.run(command)
        elif keyword in keywords.WARNED_BLOCKS:
            code, what, remedy = keywords.WARNED_BLOCKS[keyword]
            context.warn(code, command.span.at(), f"{keyword} {what}", remedy)
        elif keyword in keywords.PRIOR_SAMPLERS:
            unknown = Unknown(f"may be set by {keyword} ({command.span.cited})")
            self._forgetter.forget_estimated(unknown, by_sampling=True)
            if function := dict(options_in(command.options)).get("function"):
                effects.include(
                    self._matlab.analysis.of_statement(f"({function.value}(0))", nothing_known)
                )
        elif keyword == "osr_params":
            self._set_by_osr += command.names
        elif keyword == "osr":
            effects.writes |= {OneParameter(name) for name in self._set_by_osr}
        elif keyword == "heterogeneity_compute_steady_state":
            effects.writes.add(ALL_PARAMETERS)
        elif keyword == "load_params_and_steady_state":
            file_name = command.options.strip().strip("'\"")
            if not load_params_and_steady_state(context, file_name):
                effects.writes |= {ALL_PARAMETERS, Variable("oo_")}
        self._forgetter.apply(effects, keyword, command.span)
