"""What an estimation sees: the priors, their starts, the calibration and the options."""

from collections.abc import Callable
from dataclasses import dataclass

from translator._dynare.interpreter.estimation_options import Setting
from translator._dynare.interpreter.memory import Known, Value
from translator._dynare.interpreter.prior_table import Entry
from translator._dynare.syntax.statements import Command, Target
from translator._dynare.text.positions import Span


@dataclass(frozen=True)
class Snapshot:
    """`command` is the chosen estimation, or None at the end of a file that has none."""

    entries: tuple[Entry, ...]
    starts: dict[str, Value] | None  # the calibration, where use_calibration starts from it
    calibration: dict[Target, tuple[Value, Span]]
    options: dict[str, Setting]
    command: Command | None
    shock_levels: dict[str, Value]
    has_file: Callable[[str], bool]  # whether the user has an .m file of this name
    blocks_run: int = 0  # in the whole file

    def number(self, option: str) -> float | None:
        value = self.options[option].value if option in self.options else None
        return value.value if isinstance(value, Known) and isinstance(value.value, float) else None
