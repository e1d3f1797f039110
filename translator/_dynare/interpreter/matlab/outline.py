"""What the text of one MATLAB statement shows, whatever the variables and files around it."""

import re
from typing import NamedTuple

from translator._dynare.interpreter.matlab.writes import Write, writes_in
from translator._dynare.syntax.matlab_calls import Use, uses_in
from translator._dynare.syntax.matlab_text import without_strings

_ANONYMOUS_INPUTS = re.compile(r"@\s*+\(([^()]*+)\)")
_WORD = re.compile(r"\w+")


class Outline(NamedTuple):
    """The names that a statement uses and assigns."""

    code: str
    uses: tuple[Use, ...]  # with repeats: the search path may change between two uses of a name
    names: frozenset[str]
    writes: frozenset[Write]
    anonymous_inputs: frozenset[str]  # such as x in @(x) 2*x
    makes_handle: bool
    right_side: str  # what follows the last equals sign

    @property
    def roots(self) -> set[str]:
        """The names that the statement uses, without their fields."""
        return {use.root for use in self.uses}

    def looks_like_call(self, use: Use) -> bool:
        """Whether to take a name for a call if no file defines it. Not so for b in `b + 1`."""
        if use.has_parentheses or use.stands_alone or use.name == self.right_side:
            return True
        return f"@{use.name}" in self.code


def outline_of(code: str) -> Outline:
    uses = tuple(uses_in(code))
    names = frozenset(use.name for use in uses)
    input_lists = _ANONYMOUS_INPUTS.findall(code)
    return Outline(
        code=code,
        uses=uses,
        names=names,
        writes=frozenset(writes_in(code)),
        anonymous_inputs=frozenset(_WORD.findall(" ".join(input_lists))),
        makes_handle="@" in without_strings(code) or "str2func" in names,
        right_side=code.rpartition("=")[2].strip(),
    )
