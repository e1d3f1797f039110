"""The statements that an update function needs around calls of the model's own MATLAB code.

The formulas then stand in one try block, so that a draw without a steady state gives NaN in every
derived field. The local functions that are named here are in outside_calls.m.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

STEADY_STATES, PARAMETERS = "dynare_ys", "dynare_params"  # the results of the steady-state file
ERROR = "dynare_error"
_STATE = "dynare_state"
# The statements of this frame that assign nothing begin with these words.
FRAME_WORDS = ("try", "catch", "end", "lendglobals", "requirereal", "requirezero")


class SteadyStateCall(NamedTuple):
    function: str
    form: Literal["arguments", "global"]
    takes_nearly_real: bool  # tiny imaginary parts of the steady state are dropped

    @property
    def code(self) -> str:
        handle = f"@{self.function}"
        if self.takes_nearly_real:
            handle = f"@(varargin) withrealsteadystate({handle}, varargin{{:}})"
        return f"runsteadystate({handle}, {quoted(self.form)})"


class Frame(NamedTuple):
    """The statements that stand around the formulas when outside code is called.

    `functions` are checked names, and all other text is MATLAB code.
    """

    functions: Sequence[str]
    state: Mapping[str, str]  # by the fields that lendglobals reads; empty if it is not needed
    file: SteadyStateCall | None
    must_be_real: Sequence[str]
    must_be_zero: Sequence[str]

    def before_formulas(self) -> list[str]:
        statements = ["dynare_guard = keepglobals();"]
        statements += [f"{_STATE}.{field} = {code};" for field, code in self.state.items()]
        if self.state:
            statements.append(f"lendglobals({_STATE});")
        if self.file:
            statements.append(f"[{STEADY_STATES}, {PARAMETERS}] = {self.file.code};")
        return statements

    def after_formulas(self) -> list[str]:
        statements = [f"requirezero({flag});" for flag in self.must_be_zero]
        if self.must_be_real:
            statements.append(f"requirereal({', '.join(self.must_be_real)});")
        return statements

    def on_failure(self, structure: str, derived: Iterable[str]) -> str:
        arguments = [structure, _texts(derived), ERROR, _texts(self.functions)]
        return f"{structure} = rejectdraw({', '.join(arguments)});"


def quoted(text: str) -> str:
    """Return a MATLAB expression for the text. No character in the text can end it early."""
    if text.isascii() and text.isprintable():
        return "'" + text.replace("'", "''") + "'"
    codes = ", ".join(map(str, text.encode(errors="replace")))
    return f"native2unicode(uint8([{codes}]), 'UTF-8')"


def _texts(texts: Iterable[str]) -> str:
    return "{" + ", ".join(map(quoted, texts)) + "}"
