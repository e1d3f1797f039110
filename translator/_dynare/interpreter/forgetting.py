"""Making unknown all that a statement may have changed."""

import re
from dataclasses import replace
from fnmatch import fnmatchcase

from translator._base.budget import Cost
from translator._base.diagnostics import Location, listing
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.estimation_options import (
    OPTIONS_THAT_MATTER,
    SEARCH_AND_OUTPUT_OPTIONS,
    Setting,
)
from translator._dynare.interpreter.matlab.builtins import UNREAD_FILE
from translator._dynare.interpreter.matlab.effects import (
    ANY_VARIABLE,
    DYNARE_GLOBALS,
    MODEL_VARIABLES,
    PARAMETER_VARIABLES,
    Effects,
    root_of,
)
from translator._dynare.interpreter.memory import Known, Store, Unknown
from translator._dynare.interpreter.prior_table import PriorTable
from translator._dynare.syntax.statements import Target
from translator._dynare.text.positions import Span, cite

_ONE_PARAMETER = re.compile(r"M_\.params\((.*)\)")
_PRIORS = ("estim_params_", "bayestopt_")
_LABELS = ("estim_params_.tex", "bayestopt_.tex")  # old models set the TeX names of their tables
SAVED_RUN_REMEDY = "Or convert the _results.mat file of a Dynare run, which holds what it used."


class Forgetter:
    """`set_by_solver` has the parameters that any steady state sets, with the reason."""

    def __init__(self, context: Context, table: PriorTable) -> None:
        self._context, self._memory, self._table = context, context.memory, table
        self.set_by_solver: dict[str, Unknown] = {}
        self.surely_set_by_solver: set[str] = set()  # the others only may be set
        self.solver_writes: dict[str, Unknown] = {}  # what else a steady state file reaches
        self._not_found: dict[str, tuple[Location, str]] = {}

    def apply(self, effects: Effects, what: str, span: Span) -> None:
        sources = list(dict.fromkeys(effects.sources))
        unknown = Unknown(f"may be set by {sources[0] if sources else what} ({span.cited})")
        matters = [self._forget(write, unknown, span) for write in sorted(effects.writes)]
        if effects.solves or effects.estimates:
            self._memory.variables.reset(unknown)
            self._forget(MODEL_VARIABLES, unknown, span)
            self.forget_set_by_solver()
        if effects.estimates:
            self._context.path.written.add(None)
            self.forget_estimated(unknown)
        self.note_not_found(effects, span.at())
        if any(matters) and sources and (sources != [UNREAD_FILE] or self._table.entries):
            self.warn_of_outside_code(span.at(), listing(sources))

    def forget_set_by_solver(self) -> None:
        count = len(self.set_by_solver) + len(self.solver_writes)
        self._context.budget.spend(Cost.NAME_FORGOTTEN, count)
        for name, reason in self.set_by_solver.items():
            old = self._memory.parameters[name]
            if isinstance(old, Known) or not old.set_by:
                self._memory.before_solving[name] = old
            self._memory.parameters[name] = reason
        for write, reason in self.solver_writes.items():
            self._forget(write, reason, self._context.span)

    def forget_estimated(self, unknown: Unknown, by_sampling: bool = False) -> None:
        self._context.budget.spend(Cost.NAME_FORGOTTEN, len(self._table.entries))
        for target in self._table.targets.values():
            store, key = self.stored(target)
            old = store[key]
            before = (old.before_sampling or old) if isinstance(old, Unknown) else old
            store[key] = replace(unknown, before_sampling=before) if by_sampling else unknown

    def stored(self, target: Target) -> tuple[Store, str]:
        if target.kind == "parameter":
            return self._memory.store_of_parameter(target.key), target.key
        return self._context.shocks.stored(target)

    def _forget(self, write: str, unknown: Unknown, span: Span) -> bool:
        """Whether the write reaches a calibration, a prior or an option."""
        if write in _LABELS:
            return False
        workspace, root = self._memory.workspace, root_of(write)
        if write == ANY_VARIABLE:
            workspace.reset(unknown)
        elif "*" in write or not root:
            self._context.budget.spend(Cost.NAME_SEARCHED, len(workspace.ever_assigned))
            for name in workspace.known():
                if fnmatchcase(root_of(name), write) if root else self._group_of(name) == write:
                    workspace[name] = unknown
            workspace.is_complete &= not root
        else:
            workspace[write.partition("(")[0]] = unknown
        if root in DYNARE_GLOBALS:
            self._memory.dynare_fields[write] = unknown
        if root == "oo_":
            if write in ("oo_", "oo_.steady_state", "oo_.exo_det_steady_state"):
                self._memory.initial_values.reset(unknown)
            self._memory.variables.reset(unknown)
            if write in ("oo_", "oo_.exo_steady_state"):
                self._memory.exogenous.reset(unknown)
        elif root == "M_":
            return self._forget_in_model(write, unknown)
        elif root == "options_":
            return self._forget_option(write, unknown, span)
        elif root in _PRIORS:
            self._context.warn(
                "matlab-edits-priors",
                span.at(),
                "this MATLAB code writes to estim_params_ or bayestopt_, which is not followed",
                f"If it changes a prior, make that change in the block. {SAVED_RUN_REMEDY}",
            )
        return root in _PRIORS

    def _group_of(self, name: str) -> str | None:
        kinds = self._memory.symbols.kinds
        if name in kinds:
            return PARAMETER_VARIABLES if kinds[name] == "parameters" else MODEL_VARIABLES
        if "_" not in name:
            return MODEL_VARIABLES if name == "info" else None
        splits = ((name[:at], name[at + 1 :]) for at, letter in enumerate(name) if letter == "_")
        is_response = any((kinds.get(y), kinds.get(e)) == ("var", "varexo") for y, e in splits)
        return MODEL_VARIABLES if is_response else None

    def _forget_in_model(self, write: str, unknown: Unknown) -> bool:
        memory, shocks = self._memory, self._context.shocks
        if one := _ONE_PARAMETER.fullmatch(write):
            memory.parameters[memory.parameter_at(one[1]) or one[1]] = unknown
            return True
        resets = {
            "params": memory.parameters.reset,
            "Sigma_e": shocks.structural.reset_covariances,
            "Correlation_matrix": shocks.structural.correlations.reset,
            "H": shocks.measurement.reset_covariances,
            "Correlation_matrix_ME": shocks.measurement.correlations.reset,
            "Skew_e": shocks.skews.reset,
        }
        field = "".join(write.split(".")[1:2])
        reached = (
            resets.keys() if field in ("", "param_names", "exo_names") else resets.keys() & {field}
        )
        for each in reached:
            resets[each](unknown)
        return bool(reached)

    def _forget_option(self, write: str, unknown: Unknown, span: Span) -> bool:
        name = "".join(write.split(".")[1:2])
        if name.lower() not in SEARCH_AND_OUTPUT_OPTIONS and name not in OPTIONS_THAT_MATTER:
            self._context.note_likelihood_change(name)
        if name in OPTIONS_THAT_MATTER:
            self._context.options[name] = Setting(unknown, span)
        elif not name:
            self._context.warn(
                "outside-code",
                span.at(),
                "this may replace options_, and with it the options that bear on the prior",
                "Give prior_trunc, endogenous_prior and the like to the estimation command.",
            )
        return name in OPTIONS_THAT_MATTER

    def warn_of_outside_code(self, where: Location, what: str) -> None:
        remedy = f"--set NAME=VALUE gives a value that is left out. {SAVED_RUN_REMEDY}"
        message = f"{what} may change calibrations or priors, and is not run"
        self._context.warn("outside-code", where, message, remedy)

    def note_not_found(self, effects: Effects, where: Location, file: str = "") -> None:
        for name in sorted(effects.not_found):
            self._not_found.setdefault(name[:100], (where, file or cite(where)))

    def warn_of_calls_not_found(self) -> None:
        """One warning for them all."""
        if calls := self._not_found:
            them = "them" if len(calls) > 1 else "it"
            self._context.warn(
                "outside-code",
                next(iter(calls.values()))[0],
                "neither found nor known to be harmless: "
                + ", ".join(f"{name} ({place})" for name, (_, place) in calls.items()),
                f"Parameters are taken to be unchanged by {them}. Put {them} beside the model, or "
                f"name the folder in addpath. {SAVED_RUN_REMEDY}",
            )
