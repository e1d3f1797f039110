"""Choosing the estimation whose priors are wanted."""

import math

from translator._base.budget import Cost
from translator._base.diagnostics import Location, counted, listing, suggest
from translator._base.options import Options
from translator._dynare.interpreter.calibrated_starts import CalibratedStarts
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.estimation_options import (
    DSGE_VAR,
    FURTHER_PRIORS,
    HARMLESS_OPTIONS,
    OPTIONS_THAT_MATTER,
    PENALIZED_ESTIMATOR,
    PENALIZED_METHODS,
    PRIOR_RESTRICTIONS,
    PRIOR_TRUNC,
    RESTRICTION_BLOCKS,
    SEARCH_AND_OUTPUT_OPTIONS,
    USE_CALIBRATION,
    Setting,
    options_in,
)
from translator._dynare.interpreter.forgetting import Forgetter
from translator._dynare.interpreter.memory import Known, Solver, Unknown, Value, comparable
from translator._dynare.interpreter.outside_code import OutsideCode
from translator._dynare.interpreter.prior_table import PriorTable
from translator._dynare.interpreter.snapshot import Posterior, Snapshot, SteadyStateFile, WholeFile
from translator._dynare.interpreter.solver_inputs import current_solver_inputs
from translator._dynare.syntax.statements import Command, Target
from translator._dynare.syntax.symbols import DSGE_PRIOR_WEIGHT
from translator._dynare.text.positions import Span


class Estimations:
    """Counts the estimation commands, and keeps a snapshot at the one that the options choose."""

    def __init__(
        self,
        context: Context,
        table: PriorTable,
        forgetter: Forgetter,
        outside_code: OutsideCode,
        options: Options,
    ) -> None:
        self._context = context
        self._memory = context.memory
        self._table = table
        self._forgetter = forgetter
        self._wanted = options.estimation  # counting from 1; None stands for the first
        self._outside_code = outside_code
        self.starts = CalibratedStarts(context, table, forgetter)
        self._chosen: Snapshot | None = None
        self._count = 0
        self._blocks_compared = 0  # the number of prior blocks before the last estimation
        self._last_prior_trunc: Setting | None = None
        self._needs_posteriors = options.start_from is not None
        self._needs_solver_inputs = options.calls_outside_code
        self._posteriors: list[Posterior] = []

    def finish(self, steady_state_file: SteadyStateFile | None) -> Snapshot:
        """Return the chosen estimation's snapshot, with the facts known only at the file's end."""
        if self._wanted and self._wanted > max(self._count, 1):
            self._context.report.stop(
                "no-priors-in-force",
                Location(str(self._context.model)),
                f"--estimation {self._wanted} is asked for, but the file runs "
                f"{counted(self._count, 'estimation command')}",
                "Count from 1, or leave the option out.",
            )
        chosen = self._chosen or self._snapshot(None)
        estimated = {entry.line.target.key: entry.line.target for entry in chosen.entries}
        whole_file = WholeFile(
            blocks_run=self._table.blocks_seen,
            estimation_count=self._count,
            posteriors=tuple(self._posteriors),
            last_calibration=self._fixed_values(estimated),
            last_further_priors=self._further_priors(),
            steady_state_file=steady_state_file,
            final_snapshot=self._snapshot(None) if self._have_priors_changed() else None,
        )
        return chosen._replace(whole_file=whole_file)

    def run(self, command: Command) -> None:
        context = self._context
        self._count += 1
        is_chosen = self._count == (self._wanted or 1)
        options_before = dict(context.options)
        if command.keyword == "method_of_moments":  # it starts from its own defaults
            context.options = {
                name: setting for name, setting in options_before.items() if name == USE_CALIBRATION
            }
        self._take_options(command, is_chosen)
        if context.undecided and not self._wanted:
            context.warn(
                "undecided-block",
                command.span.at(),
                f"whether this estimation runs cannot be decided ({context.undecided.span.cited}); "
                "it is read as if it did",
                "Say which estimation you mean with --estimation N, counting from 1.",
            )
        if is_chosen:
            self._chosen = self._snapshot(command)
            context.silence_prior_warnings()
        elif self._chosen and self._table.blocks_seen != self._blocks_compared:
            self._compare(self._chosen, command)
        self._blocks_compared = self._table.blocks_seen
        if command.keyword == "estimation":
            self.starts.keep(by_identification=False)
        if self._needs_posteriors:
            self._note_posterior(command)
        if command.keyword != "estimation":  # the options of other estimators do not persist
            context.options = options_before
        self._last_prior_trunc = context.options.get(PRIOR_TRUNC)

    def _have_priors_changed(self) -> bool:
        """Whether a block or prior_trunc has changed the priors since the last estimation."""
        if not self._count:
            return False
        has_new_block = self._table.blocks_seen != self._blocks_compared
        return has_new_block or self._context.options.get(PRIOR_TRUNC) is not self._last_prior_trunc

    def _take_options(self, command: Command, is_chosen: bool) -> None:
        context = self._context
        unrecognised = []
        given = dict(options_in(command.options))
        method = str(given.get("mom_method", Known("")).value).lower()
        has_priors = any(entry.line.shape for entry in self._table.entries.values())
        if method in PENALIZED_METHODS and has_priors:
            given[PENALIZED_ESTIMATOR] = Known(1.0)
        elif method:  # IRF_MATCHING takes the priors as they are
            given.pop(PENALIZED_ESTIMATOR, None)
        # An option lasts until it is given again, except `order`, which each command resets.
        context.likelihood_settings["order"] = 1.0
        for name, value in given.items():
            if name in OPTIONS_THAT_MATTER:
                # The chosen estimation is read as if it ran, so its own options are certain.
                certain = value if is_chosen else context.certain(value)
                context.options[name] = Setting(certain, command.span)
            elif name not in SEARCH_AND_OUTPUT_OPTIONS:
                context.likelihood_settings[name] = value.value
                if name not in HARMLESS_OPTIONS:
                    unrecognised.append(name[:60])
        if unrecognised:
            known = HARMLESS_OPTIONS.union(OPTIONS_THAT_MATTER)
            context.warn(
                "unknown-option",
                command.span.at(),
                f"whether {listing(unrecognised)} bears on the prior is not known here",
                suggest(unrecognised[0], known, "Look it up in the manual of your Dynare."),
            )

    def _note_posterior(self, command: Command) -> None:
        """Record what determines the posterior of the estimation that is about to run."""
        context = self._context
        self._forgetter.forget_set_by_solver()
        calibration = self._fixed_values(self._table.targets)
        context.budget.spend(Cost.PRIOR_COMPARED, len(self._table.entries))
        context.budget.spend(Cost.NAME_SEARCHED, len(calibration))
        lines = {key: entry.prior_meaning for key, entry in self._table.entries.items()}
        prior_options = {
            name: comparable(setting.value)
            for name, setting in context.options.items()
            if name == PRIOR_TRUNC or name in FURTHER_PRIORS
        }
        fixed_values = {key: comparable(value) for key, value in calibration.items()}
        posterior = Posterior(
            prior_facts=(lines, prior_options, context.has_restriction_block),
            likelihood_facts=(command.keyword, dict(context.likelihood_settings), fixed_values),
        )
        self._posteriors.append(posterior)

    def _compare(self, chosen: Snapshot, command: Command) -> None:
        """Warn if a later estimation has other priors than the chosen one."""
        self._context.budget.spend(Cost.PRIOR_COMPARED, len(self._table.entries))
        chosen_priors = {entry.line.target.key: entry.meaning for entry in chosen.entries}
        present_priors = {key: entry.meaning for key, entry in self._table.entries.items()}
        if present_priors != chosen_priors:
            self._context.report.add(
                "later-estimation",
                command.span.at(),
                f"estimation {self._count} sees other priors or initial values than "
                f"estimation {self._wanted or 1}, which is the one converted",
                f"Use --estimation {self._count} for this one.",
            )

    def _snapshot(self, command: Command | None) -> Snapshot:
        context = self._context
        starts = self.starts.for_estimation()
        self._forgetter.report_pending_warnings()
        solved_earlier = self._set_by_earlier_steady_state()
        self._forgetter.forget_set_by_solver()  # an estimation computes it again and again
        self._warn_of_overwritten_parameters()
        self._warn_of_release_dependent_pairs()
        shocks = context.shocks.structural.names
        solver_inputs = None
        if self._needs_solver_inputs:
            solver_inputs = current_solver_inputs(self._memory, context.model.stem, solved_earlier)
        calibration = self._calibration(self._table.targets)
        return Snapshot(
            entries=tuple(self._table.entries.values()),
            starts=starts,
            calibration=calibration,
            fixed_values=self._with_covariances(calibration, self._table.targets),
            covariances_of_estimated=context.shocks.covariances_of_estimated(self._table.targets),
            options=dict(context.options),
            further_priors=self._further_priors(),
            command=command,
            shock_levels={name: self._memory.exogenous[name] for name in shocks},
            outside_code=self._outside_code,
            folders_before_dynare=tuple(context.path.folders_before_dynare),
            solver_inputs=solver_inputs,
            overridden={key: self._number_in_file(key) for key in self._memory.set_values},
        )

    def _number_in_file(self, key: str) -> float | None:
        """Return the finite number that the file itself gives a key of --set, or else None."""
        target = Target.from_text(key)
        if target.kind == "parameter":
            value = self._memory.store_for(key)[key]
        else:
            value = self._context.shocks.own_value(target, self._table.targets)
        if isinstance(value, Known) and isinstance(value.value, float):
            return value.value if math.isfinite(value.value) else None
        return None

    def _set_by_earlier_steady_state(self) -> frozenset[str]:
        """Return the parameters whose value is from an earlier run of the steady-state file."""
        values = {name: self._memory.parameters[name] for name in self._memory.parameter_order}
        return frozenset(
            name
            for name, value in values.items()
            if isinstance(value, Unknown) and value.set_by is Solver.FILE
        )

    def _warn_of_overwritten_parameters(self) -> None:
        steady_state = self._forgetter.steady_state
        for name, unknown in steady_state.parameters.items():
            if name in self._table.entries and name in steady_state.surely_set:
                self._context.warn(
                    "overwritten-parameter",
                    self._table.entries[name].line.span.at(),
                    f"{name} is estimated, but it {unknown.reason}, which overwrites every draw",
                    "Dynare then uses the prior, and not the drawn value. Remove one of the two.",
                )

    def _warn_of_release_dependent_pairs(self) -> None:
        context, release = self._context, self._context.release
        may_be_either = release.name in ("", "5")
        if not (may_be_either or release.keeps_all_covariances_or_none):
            return  # that release does what the model says
        for target, span in context.shocks.release_dependent_pairs(self._table.targets):
            what = (
                f"up to Dynare 5.4, {listing(target.names)} keep their correlation or covariance "
                "as it is written; from 5.5 on, this estimation drops a written covariance, or "
                "holds the covariance fixed in place of a written correlation"
            )
            report = context.report_on_priors
            if may_be_either:
                remedy = "Name your release with its second number, as in --dynare 5.3 or 5.5."
                message = f"{what}; read as in Dynare 5.4"
                report.add("version-sensitive", span.at(), message, remedy, str(target))
            else:
                release.warn(report, span.at(), what, str(target))

    def _calibration(self, estimated: dict[str, Target]) -> dict[Target, tuple[Value, Span]]:
        """Return the value of each non-estimated target, and where it is declared or set."""
        memory = self._memory
        calibration = {}
        for name in memory.parameter_order:
            if name not in estimated:
                value = memory.read(memory.parameters, name)
                calibration[Target("parameter", (name,))] = value, memory.symbols.places[name]
        for target, value, span in self._context.shocks.calibration(estimated):
            calibration[target] = value, span
        return calibration

    def _fixed_values(self, estimated: dict[str, Target]) -> dict[str, Value]:
        return self._with_covariances(self._calibration(estimated), estimated)

    def _with_covariances(
        self, calibration: dict[Target, tuple[Value, Span]], estimated: dict[str, Target]
    ) -> dict[str, Value]:
        """The calibrated values by their keys, and the covariances that stay fixed."""
        values = {target.key: value for target, (value, _) in calibration.items()}
        return values | dict(self._context.shocks.fixed_covariances(estimated))

    def _further_priors(self) -> dict[str, bool | None]:
        """Return whether each option of `FURTHER_PRIORS` is on, or None where that is unknown.

        A block, a file or dsge_prior_weight can turn such an option on too.
        """
        context = self._context
        in_force: dict[str, bool | None] = dict.fromkeys(FURTHER_PRIORS, False)
        for name, setting in context.options.items():
            if name in FURTHER_PRIORS:
                in_force[name] = None if setting.is_unknown else setting.is_on
        if context.has_restriction_block:
            in_force[RESTRICTION_BLOCKS] = True
        if context.path.has_code(f"{context.model.stem}_prior_restrictions"):
            in_force[PRIOR_RESTRICTIONS] = True
        if (
            DSGE_PRIOR_WEIGHT in self._table.entries
            or DSGE_PRIOR_WEIGHT in self._memory.symbols.kinds
        ):
            in_force[DSGE_VAR] = True
        return in_force
