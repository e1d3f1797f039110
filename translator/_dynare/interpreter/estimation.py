"""Choosing the estimation whose priors are wanted."""

import re
from dataclasses import replace
from pathlib import Path

from translator._base.budget import Cost
from translator._base.diagnostics import Location, counted
from translator._dynare.expressions.trees import read_number
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.memory import Unknown
from translator._dynare.interpreter.prior_table import PriorTable
from translator._dynare.interpreter.snapshot import Snapshot, calibrated_starts, calibration
from translator._dynare.syntax.statements import (
    Command,
)

_PRIOR_TRUNC = re.compile(r"\bprior_trunc\s*=\s*((?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?)", re.I)


class Estimations:
    """Counts the estimation commands, and keeps what the `wanted` one sees."""

    def __init__(
        self,
        context: Context,
        table: PriorTable,
        wanted: int | None,
        set_by_solver: dict[str, Unknown],
    ) -> None:
        self._context, self._memory, self._table = context, context.memory, table
        self._wanted, self._set_by_solver = wanted, set_by_solver
        self._chosen: Snapshot | None = None
        self._count = 0
        self._blocks_compared = 0
        self.sampler: Command | None = None  # the last command that drew from the priors

    def finish(self, model: Path) -> Snapshot:
        if self._wanted and self._wanted > max(self._count, 1):
            self._context.report.stop(
                "no-priors-in-force",
                Location(str(model)),
                f"--estimation {self._wanted} is asked for, but the file runs "
                f"{counted(self._count, 'estimation command')}",
                "Count from 1, or leave the option out.",
            )
        return replace(self._chosen or self._snapshot(None), blocks_run=self._table.blocks_seen)

    def run(self, command: Command) -> None:
        self._count += 1
        if found := _PRIOR_TRUNC.search(command.options):
            self._memory.prior_trunc = read_number(found[1])
        if self._count == (self._wanted or 1):
            self._chosen = self._snapshot(command)
            self._context.stop_warning()
        elif self._chosen and self._table.blocks_seen != self._blocks_compared:
            self._context.budget.spend(Cost.PRIOR_COMPARED, len(self._table.entries))
            then = {entry.line.target.key: entry.meaning for entry in self._chosen.entries}
            if then != {key: entry.meaning for key, entry in self._table.entries.items()}:
                self._context.report.add(
                    "later-estimation",
                    command.span.at(),
                    f"estimation {self._count} sees other priors or initial values than "
                    f"estimation {self._wanted or 1}, which is the one converted",
                    f"Use --estimation {self._count} for this one.",
                )
        self._blocks_compared = self._table.blocks_seen

    def _snapshot(self, command: Command | None) -> Snapshot:
        entries, starts = self._table.entries, None
        if self._table.use_calibration:
            starts = calibrated_starts(self._memory, entries)
            if self.sampler:
                self._context.warn(
                    "outside-code",
                    self.sampler.span.at(),
                    f"{self.sampler.keyword} may change the values that use_calibration starts "
                    "from; those of the file are used",
                    "Write the initial values in estimated_params if they matter.",
                )
        # Estimation computes the steady state again and again.
        for name, reason in self._set_by_solver.items():
            self._memory.parameters[name] = reason
        fixed = calibration(self._memory, entries)
        return Snapshot(tuple(entries.values()), starts, fixed, self._memory.prior_trunc, command)
