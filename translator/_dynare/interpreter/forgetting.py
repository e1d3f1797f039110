"""Marking as unknown every value that a statement may have changed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import NamedTuple

from translator._base.budget import Cost
from translator._base.diagnostics import Diagnostic, Location, diagnose, listing
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.estimation_options import (
    HOMOTOPY_MODE,
    OPTIONS_THAT_MATTER,
    SEARCH_AND_OUTPUT_OPTIONS,
    Setting,
)
from translator._dynare.interpreter.matlab.effects import Effects
from translator._dynare.interpreter.matlab.writes import (
    ALL_PARAMETERS,
    DYNARE_GLOBALS,
    PRIOR_STRUCTURES,
    NamePattern,
    OneParameter,
    ReturnedParameter,
    Variable,
    VariableGroup,
    Write,
    in_order,
)
from translator._dynare.interpreter.memory import Known, Solver, Store, Unknown
from translator._dynare.interpreter.prior_table import PriorTable
from translator._dynare.syntax.statements import Target
from translator._dynare.text.positions import Span

# Old models set the TeX names for their tables in these fields.
_LABELS = (Variable("estim_params_", ("tex",)), Variable("bayestopt_", ("tex",)))
_DIAGNOSTIC_COMMANDS = ("check", "model_diagnostics")  # they work on a copy of M_
VERIFY_REMEDY = "With dynare2yada verify, your own Dynare tests the result."
SAVED_RUN_REMEDY = "Or convert the _results.mat file of a Dynare run, which holds what it used."


class FirstCall(NamedTuple):
    """Where a function that is not found is first called."""

    where: Location
    cited: str


@dataclass
class SteadyStateEffects:
    """What computing a steady state does, as far as the present search path shows it."""

    # The parameters that the steady state may set, with the value that each then has.
    parameters: dict[str, Unknown] = field(default_factory=dict)
    surely_set: set[str] = field(default_factory=set)
    other_writes: dict[Write, Unknown] = field(default_factory=dict)  # of a steady-state file
    # These are reported at the estimation, since a later addpath may supply what the file calls.
    calls_not_found: dict[str, FirstCall] = field(default_factory=dict)
    warnings: list[Diagnostic] = field(default_factory=list)


class Forgetter:
    """Applies the effects of code that is not followed, and warns of the effects that matter."""

    def __init__(self, context: Context, table: PriorTable) -> None:
        self._context = context
        self._memory = context.memory
        self._table = table
        self.steady_state = SteadyStateEffects()
        self._not_found: dict[str, FirstCall] = {}

    def apply(self, effects: Effects, what: str, span: Span) -> None:
        """Forget what the statement at `span` reaches. Messages call the statement `what`."""
        if effects.changes_nothing:
            return
        causes = list(dict.fromkeys(cause.description for cause in effects.causes))
        unknown = Unknown(f"may be set by {causes[0] if causes else what} ({span.cited})")
        matters = False
        for write in in_order(effects.writes):
            matters |= self._forget(write, unknown, span)
        if effects.solves or effects.estimates:
            self._memory.variables.reset(unknown)
            self._forget(VariableGroup.MODEL_VARIABLES, unknown, span)
            self.forget_set_by_solver()
            self._forget_set_by_homotopy()
            self._memory.keeps_results_of_solver |= what not in _DIAGNOSTIC_COMMANDS
        if effects.estimates:
            self._context.path.may_have_written_any = True
            self.forget_estimated(unknown)
        for name in sorted(effects.not_found):
            self._not_found.setdefault(name[:100], FirstCall(span.at(), span.cited))
        # A data file can hold priors too, but a later block would replace them.
        runs_code = any(cause.is_code for cause in effects.causes)
        if matters and causes and (runs_code or self._table.entries):
            self._context.report_on_priors.keep(outside_code_warning(span.at(), listing(causes)))

    def forget_set_by_solver(self) -> None:
        """Mark as unknown what the steady state sets. Call it whenever Dynare computes one."""
        count = len(self.steady_state.parameters) + len(self.steady_state.other_writes)
        self._context.budget.spend(Cost.NAME_FORGOTTEN, count)
        for name, unknown in self.steady_state.parameters.items():
            old = self._memory.parameters[name]
            if isinstance(old, Known) or not old.set_by:
                self._memory.before_solving[name] = old
            self._memory.parameters[name] = unknown
        for write, unknown in self.steady_state.other_writes.items():
            self._forget(write, unknown, self._context.span)

    def _forget_set_by_homotopy(self) -> None:
        """Mark as unknown the parameters that homotopy_setup sets.

        Dynare uses that block only if the option homotopy_mode is on.
        """
        if not self._context.may_use_homotopy:
            return
        symbols = self._memory.symbols
        self._context.budget.spend(Cost.NAME_FORGOTTEN, len(symbols.set_by_homotopy))
        for name, line in symbols.set_by_homotopy.items():
            if symbols.kinds.get(name) == "parameters":
                reason = f"is set by {Solver.HOMOTOPY.value} ({line.cited})"
                self._memory.parameters[name] = Unknown(reason, set_by=Solver.HOMOTOPY)

    def forget_estimated(self, unknown: Unknown, by_sampling: bool = False) -> None:
        """Mark all estimated targets as unknown.

        Dynare leaves them at the last values that it has found or drawn.
        """
        self._context.budget.spend(Cost.NAME_FORGOTTEN, len(self._table.entries))
        for target in self._table.targets.values():
            store, key = self.stored(target)
            if by_sampling:
                before = store[key]
                if isinstance(before, Unknown) and before.before_sampling:
                    before = before.before_sampling
                store[key] = unknown._replace(before_sampling=before)
            else:
                store[key] = unknown
                if target.kind == "corr":
                    self._context.shocks.forget_covariance(target, unknown)

    def stored(self, target: Target) -> tuple[Store, str]:
        """The store that holds a target's value, and its key there."""
        if target.kind == "parameter":
            return self._memory.store_of_parameter(target.key), target.key
        return self._context.shocks.stored(target)

    def _forget(self, write: Write, unknown: Unknown, span: Span) -> bool:
        """Forget one write, and return whether it reaches a calibration, a prior or an option."""
        workspace = self._memory.workspace
        match write:
            case Variable():
                return self._forget_variable(write, unknown, span)
            case OneParameter(which):
                workspace[ALL_PARAMETERS.name] = unknown
                if name := self._memory.parameter_name(which):
                    self._memory.parameters[name] = unknown
                return True
            case ReturnedParameter():  # outside a steady-state file, params is a plain variable
                workspace[write.root] = unknown
            case VariableGroup.ALL:
                workspace.reset(unknown)
            case VariableGroup():
                self._forget_matching(lambda name: self._group_of(name) is write, unknown)
            case NamePattern(pattern):
                self._forget_matching(
                    lambda name: fnmatchcase(name.partition(".")[0], pattern), unknown
                )
                workspace.is_complete = False
        return False

    def _forget_matching(self, matches: Callable[[str], bool], unknown: Unknown) -> None:
        workspace = self._memory.workspace
        self._context.budget.spend(Cost.NAME_SEARCHED, len(workspace.ever_assigned))
        for name in filter(matches, workspace.known()):
            workspace[name] = unknown

    def _group_of(self, name: str) -> VariableGroup | None:
        kinds = self._memory.symbols.kinds
        if kinds.get(name) == "parameters":
            return VariableGroup.PARAMETERS
        # Dynare's commands leave their status in info.
        if name in kinds or name == "info" or self._is_impulse_response(name):
            return VariableGroup.MODEL_VARIABLES
        return None

    def _is_impulse_response(self, name: str) -> bool:
        """Whether a name has the form y_e, in which Dynare keeps the response of y to shock e."""
        kinds = self._memory.symbols.kinds
        return "_" in name and any(
            kinds.get(name[:position]) == "var" and kinds.get(name[position + 1 :]) == "varexo"
            for position, letter in enumerate(name)
            if letter == "_"
        )

    def _forget_variable(self, variable: Variable, unknown: Unknown, span: Span) -> bool:
        if variable.root in PRIOR_STRUCTURES and variable in _LABELS:
            return False
        self._memory.workspace[variable.name] = unknown
        if variable.root not in DYNARE_GLOBALS:
            return False
        self._memory.dynare_fields[variable.name] = unknown
        if variable.root == "M_":
            return self._forget_in_model(variable.first_field, unknown)
        if variable.root == "options_":
            return self._forget_option(variable.first_field or "", unknown, span)
        if variable.root in PRIOR_STRUCTURES:
            self._context.warn(
                "matlab-edits-priors",
                span.at(),
                "this MATLAB code writes to estim_params_ or bayestopt_, which is not followed",
                f"If it changes a prior, make that change in the block. {SAVED_RUN_REMEDY} "
                f"{VERIFY_REMEDY}",
            )
            return True
        if variable.root == "oo_":
            self._forget_levels(variable, unknown)
        return False

    def _forget_levels(self, variable: Variable, unknown: Unknown) -> None:
        """Forget the levels of variables and shocks that a write to oo_ may change."""
        self._memory.variables.reset(unknown)
        if variable.name in ("oo_", "oo_.steady_state", "oo_.exo_det_steady_state"):
            self._memory.initial_values.reset(unknown)
        if variable.name in ("oo_", "oo_.exo_steady_state"):
            self._memory.exogenous.reset(unknown)

    def _forget_in_model(self, field: str | None, unknown: Unknown) -> bool:
        """Forget what a write to a field of M_ changes. A `field` of None means all of M_.

        Return whether the write reaches a parameter or a shock.
        """
        shocks = self._context.shocks
        resets = {
            "params": self._memory.parameters.reset,
            "Sigma_e": shocks.structural.reset_covariances,
            "Correlation_matrix": shocks.structural.correlations.reset,
            "H": shocks.measurement.reset_covariances,
            "Correlation_matrix_ME": shocks.measurement.correlations.reset,
            "Skew_e": shocks.skews.reset,
        }
        if field in resets:
            resets[field](unknown)
            return True
        if field in (None, "param_names", "exo_names"):  # the names say what each entry belongs to
            for reset in resets.values():
                reset(unknown)
            return True
        return False

    def _forget_option(self, name: str, unknown: Unknown, span: Span) -> bool:
        """Forget what a write to a field of options_ changes. An empty `name` means all fields.

        Return whether the field is one of `OPTIONS_THAT_MATTER`.
        """
        if name in OPTIONS_THAT_MATTER:
            self._context.options[name] = Setting(unknown, span)
            return True
        if name in (HOMOTOPY_MODE, ""):
            self._context.may_use_homotopy = True
        if name.lower() not in SEARCH_AND_OUTPUT_OPTIONS:
            self._context.note_likelihood_change(name)
        if not name:
            self._context.warn(
                "outside-code",
                span.at(),
                "this may replace options_, and with it the options that bear on the prior",
                "Give prior_trunc, endogenous_prior and the like to the estimation command.",
            )
        return False

    def report_pending_warnings(self) -> None:
        """Report the steady-state file's warnings, and one warning for all calls not found."""
        for warning in self.steady_state.warnings:
            self._context.report_on_priors.keep(warning)
        calls = self.steady_state.calls_not_found | self._not_found
        if not calls:
            return
        first_call = next(iter(calls.values()))
        listed = ", ".join(f"{name} ({call.cited})" for name, call in calls.items())
        them = "them" if len(calls) > 1 else "it"
        self._context.warn(
            "outside-code",
            first_call.where,
            f"neither found nor known to be harmless: {listed}",
            f"Parameters are taken to be unchanged by {them}. Put {them} beside the model, or "
            f"name the folder in addpath. {SAVED_RUN_REMEDY} {VERIFY_REMEDY}",
        )


def outside_code_warning(where: Location, what: str) -> Diagnostic:
    remedy = f"--set NAME=VALUE gives a value that is left out. {SAVED_RUN_REMEDY} {VERIFY_REMEDY}"
    message = f"{what} may change calibrations or priors, and is not run"
    return diagnose("outside-code", where, message, remedy)
