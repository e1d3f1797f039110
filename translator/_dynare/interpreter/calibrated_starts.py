"""The initial values that estimated_params_init(use_calibration) takes from the calibration.

The first estimation that takes one writes it into estim_params_, where it stays until the prior is
stated anew. Up to Dynare 5, `identification` does the same.
"""

import math

from translator._base.budget import Cost
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.estimation_options import USE_CALIBRATION
from translator._dynare.interpreter.forgetting import Forgetter
from translator._dynare.interpreter.memory import Known, Unknown, Value, comparable
from translator._dynare.interpreter.prior_table import Entry, KeptStart, PriorTable
from translator._dynare.shapes.table import INV_GAMMA_1


class CalibratedStarts:
    """Finds the starts that use_calibration gives, and keeps them in the prior table's entries."""

    def __init__(self, context: Context, table: PriorTable, forgetter: Forgetter) -> None:
        self._context = context
        self._table = table
        self._forgetter = forgetter

    def for_estimation(self) -> dict[str, Value]:
        """Return the calibrated starts for an estimation, by target key.

        A prior that is left out starts as it would without use_calibration.
        """
        starts = {}
        for key, entry in self._entries_using_calibration().items():
            start = self._start(entry)
            if isinstance(start, Unknown) and start.before_sampling:
                self._warn_of_sampling(start)
                start = start.before_sampling
            if isinstance(start, Unknown) or _is_usable(start, entry):
                starts[key] = start
        return starts

    def keep(self, by_identification: bool) -> None:
        """Fix the starts as they are now, for the commands that follow."""
        is_certain = self._context.undecided is None
        for key, entry in self._entries_using_calibration().items():
            if by_identification and entry.kept_start:
                continue
            start = self._start(entry)
            if isinstance(start, Unknown) or _is_usable(start, entry):
                kept = KeptStart(start, by_identification, is_certain)
                self._table.entries[key] = entry._replace(kept_start=kept)

    def _entries_using_calibration(self) -> dict[str, Entry]:
        """Return the entries without a written start, or none if use_calibration is off."""
        setting = self._context.options.get(USE_CALIBRATION)
        if not (setting and setting.is_on):
            return {}
        entries = self._table.entries
        self._context.budget.spend(Cost.NAME_SEARCHED, len(entries))
        return {key: entry for key, entry in entries.items() if not entry.has_written_start}

    def _start(self, entry: Entry) -> Value:
        """The start that an earlier command has fixed, or else the present calibration."""
        context = self._context
        target = entry.line.target
        kept = entry.kept_start
        store, key = self._forgetter.stored(target)
        calibrated = context.memory.override_for(target.key) or store[key]
        if kept is None:
            return calibrated
        if kept.is_certain and not kept.by_identification:
            return kept.value

        # From Dynare 6 on, identification works on copies, and leaves the calibration as it was.
        if isinstance(calibrated, Unknown) and calibrated.before_sampling:
            calibrated = calibrated.before_sampling
        if comparable(calibrated) == comparable(kept.value):
            return kept.value
        if not kept.is_certain:
            return Unknown("changes after a command that would fix the starts, and may not run")
        what = (
            f"{target} starts from its calibration at identification up to Dynare 5, "
            "and from that at the estimation from 6"
        )
        context.release.warn(context.report_on_priors, entry.line.span.at(), what, str(target))
        return kept.value if context.release.identification_keeps_starts else calibrated

    def _warn_of_sampling(self, start: Unknown) -> None:
        self._context.warn(
            "outside-code",
            self._context.span.at(),
            f"each value that use_calibration starts from {start.reason}; "
            "those of the file are used",
            "Write the initial values in estimated_params if they matter.",
        )


def _is_usable(calibrated: Known, entry: Entry) -> bool:
    """Whether Dynare takes this calibrated value as the start.

    It skips a value that was never set, and a stderr of 0 under an inverse gamma prior.
    """
    is_inverse_gamma_size = entry.line.target.kind == "stderr" and entry.line.shape == INV_GAMMA_1
    if is_inverse_gamma_size and calibrated.number == 0:
        return False
    return not math.isnan(calibrated.number)
