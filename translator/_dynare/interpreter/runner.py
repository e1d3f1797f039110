"""Running the statements in order, by passing each to the part that handles it."""

from collections.abc import Iterable
from pathlib import Path

from translator._base.budget import Cost
from translator._base.diagnostics import Location, Report
from translator._base.options import Options
from translator._dynare.interpreter.context import Context, Undecided
from translator._dynare.interpreter.control_flow import ControlFlow
from translator._dynare.interpreter.estimation import Estimations
from translator._dynare.interpreter.estimation_options import (
    HOMOTOPY_MODE,
    USE_CALIBRATION,
    Setting,
    options_in,
)
from translator._dynare.interpreter.forgetting import Forgetter
from translator._dynare.interpreter.loading import load_params_and_steady_state
from translator._dynare.interpreter.matlab.effects import Effects
from translator._dynare.interpreter.matlab.texts import empty_lookup
from translator._dynare.interpreter.matlab.writes import ALL_PARAMETERS, OneParameter, Variable
from translator._dynare.interpreter.matlab_lines import MatlabRunner
from translator._dynare.interpreter.memory import ZERO, Known, Memory, Unknown
from translator._dynare.interpreter.outside_code import OutsideCode
from translator._dynare.interpreter.prior_table import PriorTable
from translator._dynare.interpreter.shocks import Mention
from translator._dynare.interpreter.snapshot import Snapshot, SteadyStateFile
from translator._dynare.interpreter.solver_inputs import fields_set_by
from translator._dynare.interpreter.steady_state import steady_state_effects
from translator._dynare.releases import Release
from translator._dynare.syntax import keywords
from translator._dynare.syntax.other_priors import OtherPriors
from translator._dynare.syntax.statements import (
    Assignment,
    Command,
    InitialValues,
    MatlabStatement,
    PriorBlock,
    ShockLine,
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
    other_priors: OtherPriors,
) -> Snapshot:
    """Run the statements of a model, and return what the chosen estimation sees."""
    memory = Memory(symbols, options.set_values)
    context = Context(memory, model, release, report)
    snapshot = _Runner(context, options, other_priors).run(statements)
    _warn_of_unused_set_values(context, snapshot)
    return snapshot


def _warn_of_unused_set_values(context: Context, snapshot: Snapshot) -> None:
    estimated = snapshot.estimated_keys
    where = Location(str(context.model))
    for name in sorted(context.memory.unused_set_values):
        if name in estimated:
            reason = "it is estimated"
            remedy = "Give its start in estimated_params_init, or remove its prior."
        else:
            reason = "the model never uses that name"
            remedy = "Check its spelling."
        context.report.add("unused-setting", where, f"--set {name} has no effect: {reason}", remedy)


def _dynare_sort_key(line: ShockLine) -> tuple[bool, bool]:
    """Return a key that sorts the lines of a shocks block as Dynare applies them.

    Dynare sets the sizes first, so that a correlation uses the sizes of its own block. Within each
    group, a variance or covariance comes before a stderr or correlation.
    """
    return line.target.kind == "corr", not line.squared


class _Runner:
    """Performs the simple statements, in the order that the control flow gives."""

    def __init__(self, context: Context, options: Options, other_priors: OtherPriors) -> None:
        self._context = context
        self._calls_outside_code = options.calls_outside_code
        self._table = PriorTable(context.release, context.evaluator, other_priors)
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
        self._errors_were_dropped = False  # by a shocks(overwrite) that has no measurement errors

    def run(self, statements: Iterable[Statement]) -> Snapshot:
        self._find_steady_state_file()
        self._flow.run(statements)
        return self._estimations.finish(self._steady_state_file)

    def _find_steady_state_file(self) -> None:
        """Find and analyse the steady-state file, at the start and whenever the path has grown.

        The file may call functions that are only now on the search path.
        """
        context, forgetter = self._context, self._forgetter
        if len(context.path.folders) > self._folders_searched:
            forgetter.steady_state, self._steady_state_file = steady_state_effects(
                context, self._matlab.analysis, self._calls_outside_code
            )
            self._folders_searched = len(context.path.folders)

    def _perform(self, statement: Statement) -> None:
        context, memory = self._context, self._context.memory
        match statement:
            case Assignment(span, name, node):
                value = context.evaluator.dynare(node, span)
                self._matlab.run_calls()
                # Dynare also sets the MATLAB variable of that name.
                context.assign(memory.store_for(name), name, value)
                context.assign(memory.workspace, name, value)
            case MatlabStatement():
                self._matlab.run(statement)
                self._find_steady_state_file()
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
        for line in block.lines:  # first in the order of the file, which the rows are to have
            context.shocks.mentions[line.target.key] = Mention(line.target, line.span)
        for line in sorted(block.lines, key=_dynare_sort_key):
            value = context.certain(context.evaluator.dynare(line.value, line.span))
            context.shocks.set(line.target, value, line.squared, line.span)

    def _warn_of_shrunk_matrix(self, block: ShocksBlock) -> None:
        """Warn of correlated measurement errors after a shocks(overwrite) that had none.

        In Dynare 5.3, overwriting leaves Correlation_matrix_ME as the number 1, which then grows
        with zeros.
        """
        shocks = self._context.shocks
        errors = [
            line for line in block.lines if shocks.matrices(line.target) is shocks.measurement
        ]
        if block.overwrite:
            self._errors_were_dropped = not errors
        if not self._errors_were_dropped:
            return
        for line in errors:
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
        if context.undecided:
            self._warn_of_undecided_block(block, context.undecided)
            if self._flow.earlier_arm_had_priors:
                return
        self._table.apply(block, context.report_on_priors)
        if block.option == "use_calibration":
            context.options[USE_CALIBRATION] = Setting(Known(1.0), block.span)

    def _warn_of_undecided_block(self, block: PriorBlock, undecided: Undecided) -> None:
        outcome = "it is read as if it did"
        if self._flow.earlier_arm_had_priors:
            outcome = "it is left out, for an earlier branch"
        remedy = "Check that this is right."
        if undecided.needed:
            remedy = f"Decide it with --set {undecided.needed}=VALUE."
        message = f"whether this block runs cannot be decided ({undecided.span.cited}); {outcome}"
        self._context.warn("undecided-block", block.span.at(), message, remedy)

    def _command(self, command: Command) -> None:
        self._note_lasting_settings(command)
        effects = self._run_command(command)
        self._forgetter.apply(effects, command.keyword, command.span)

    def _note_lasting_settings(self, command: Command) -> None:
        """Record the settings that a command leaves in force for a later estimation."""
        context, keyword = self._context, command.keyword
        if self._calls_outside_code:
            for name, value in fields_set_by(command):
                context.memory.dynare_fields[name] = context.certain(value)
        if keyword in keywords.DATA_COMMANDS:
            context.note_likelihood_change(keyword)
        if keyword in keywords.RESTRICTION_BLOCKS:
            context.has_restriction_block = True
        if keyword == "steady":
            homotopy_mode = dict(options_in(command.options)).get(HOMOTOPY_MODE, ZERO)
            context.may_use_homotopy |= bool(homotopy_mode.value)
        if keyword == "identification":
            self._estimations.starts.keep(by_identification=True)

    def _run_command(self, command: Command) -> Effects:
        """Follow a command as far as that can be done, and return what else it may change."""
        context, keyword = self._context, command.keyword
        effects = Effects(
            solves=keyword in keywords.SOLVERS, estimates=keyword in keywords.ESTIMATORS
        )
        if keyword in keywords.ESTIMATORS:
            self._estimations.run(command)
        elif keyword in keywords.WARNED_BLOCKS:
            code, what, remedy = keywords.WARNED_BLOCKS[keyword]
            context.warn(code, command.span.at(), f"{keyword} {what}", remedy)
        elif keyword in keywords.PRIOR_SAMPLERS:
            unknown = Unknown(f"may be set by {keyword} ({command.span.cited})")
            self._forgetter.forget_estimated(unknown, by_sampling=True)
            if function := dict(options_in(command.options)).get("function"):
                call = f"({function.value}(0))"  # Dynare calls it with each draw
                effects.include(self._matlab.analysis.of_statement(call, empty_lookup))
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
        return effects
