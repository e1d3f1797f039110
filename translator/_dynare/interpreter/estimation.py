"""Choosing the estimation whose priors are wanted."""

from dataclasses import replace

from translator._base.budget import Cost
from translator._base.diagnostics import Location, counted, listing, suggest
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.estimation_options import (
    HARMLESS_OPTIONS,
    OPTIONS_THAT_MATTER,
    USE_CALIBRATION,
    Setting,
    options_in,
)
from translator._dynare.interpreter.forgetting import Forgetter
from translator._dynare.interpreter.memory import ZERO, Unknown, Value
from translator._dynare.interpreter.prior_table import PriorTable
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.syntax.statements import Command, Target


class Estimations:
    """Counts the estimation commands, and keeps what the `wanted` one sees."""

    def __init__(
        self, context: Context, table: PriorTable, forgetter: Forgetter, wanted: int | None
    ) -> None:
        self._context, self._memory, self._table = context, context.memory, table
        self._forgetter, self._wanted = forgetter, wanted
        self._chosen: Snapshot | None = None
        self._count = 0
        self._blocks_compared = 0

    def finish(self) -> Snapshot:
        if self._wanted and self._wanted > max(self._count, 1):
            self._context.report.stop(
                "no-priors-in-force",
                Location(str(self._context.model)),
                f"--estimation {self._wanted} is asked for, but the file runs "
                f"{counted(self._count, 'estimation command')}",
                "Count from 1, or leave the option out.",
            )
        return replace(self._chosen or self._snapshot(None), blocks_run=self._table.blocks_seen)

    def run(self, command: Command) -> None:
        context = self._context
        self._count += 1
        is_chosen = self._count == (self._wanted or 1)
        lasting = dict(context.options)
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
            context.stop_warning()
        elif self._chosen and self._table.blocks_seen != self._blocks_compared:
            self._compare(self._chosen, command)
        self._blocks_compared = self._table.blocks_seen
        if command.keyword != "estimation":  # the others keep their options to themselves
            context.options = lasting

    def _take_options(self, command: Command, is_chosen: bool) -> None:
        context, unknown = self._context, []
        given = dict(options_in(command.options))
        if "irf_matching" in str(given.get("mom_method", ZERO).value).lower():
            given.pop("penalized_estimator", None)  # this method takes the priors as they are
        for name, value in given.items():
            if name in OPTIONS_THAT_MATTER:
                context.options[name] = Setting(
                    value if is_chosen else context.certain(value), command.span
                )
            elif name not in HARMLESS_OPTIONS:
                unknown.append(name[:60])
        if unknown:
            known = HARMLESS_OPTIONS | OPTIONS_THAT_MATTER.keys()
            context.warn(
                "unknown-option",
                command.span.at(),
                f"whether {listing(unknown)} bears on the prior is not known here",
                suggest(unknown[0], known, "Look it up in the manual of your Dynare."),
            )

    def _compare(self, chosen: Snapshot, command: Command) -> None:
        self._context.budget.spend(Cost.PRIOR_COMPARED, len(self._table.entries))
        then = {entry.line.target.key: entry.meaning for entry in chosen.entries}
        if then != {key: entry.meaning for key, entry in self._table.entries.items()}:
            self._context.report.add(
                "later-estimation",
                command.span.at(),
                f"estimation {self._count} sees other priors or initial values than "
                f"estimation {self._wanted or 1}, which is the one converted",
                f"Use --estimation {self._count} for this one.",
            )

    def _snapshot(self, command: Command | None) -> Snapshot:
        context, memory, estimated = self._context, self._memory, self._table.targets
        setting = context.options.get(USE_CALIBRATION)
        starts = (
            {key: self._start(t) for key, t in estimated.items()}
            if setting and setting.is_on
            else None
        )
        self._forgetter.warn_of_calls_not_found()
        self._forgetter.forget_set_by_solver()  # an estimation computes it again and again
        for name, reason in self._forgetter.set_by_solver.items():
            if name in estimated and reason.reason.startswith("is set"):  # not merely "may be"
                context.warn(
                    "overwritten-parameter",
                    self._table.entries[name].line.span.at(),
                    f"{name} is estimated, but it {reason.reason}, which overwrites every draw",
                    "Dynare then uses the prior, and not the drawn value. Remove one of the two.",
                )
        fixed = {
            Target("parameter", (name,)): (
                memory.read(memory.parameters, name),
                memory.symbols.places[name],
            )
            for name in memory.parameter_order
            if name not in estimated
        }
        fixed |= {t: (value, span) for t, value, span in context.shocks.calibration(estimated)}
        return Snapshot(
            tuple(self._table.entries.values()),
            starts,
            fixed,
            dict(context.options),
            command,
            {name: memory.exogenous[name] for name in context.shocks.structural.names},
            context.path.has_code,
        )

    def _start(self, target: Target) -> Value:
        store, key = self._forgetter.stored(target)
        value = self._memory.set_value(target.key) or store[key]
        if isinstance(value, Unknown) and value.before_sampling:
            self._context.warn(
                "outside-code",
                self._context.span.at(),
                f"each value that use_calibration starts from {value.reason}; "
                "those of the file are used",
                "Write the initial values in estimated_params if they matter.",
            )
            return value.before_sampling
        return value
