"""The names that a MATLAB statement reads or calls."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from translator._dynare.syntax.matlab_text import bracketed, is_string, without_strings

_NAME = re.compile(r"(?<![\w.])([A-Za-z_]\w*+(?:\.[A-Za-z_]\w*+)*+)(\s*+\()?", re.ASCII)
# As in `hold on` or `load -ascii x`, and unlike `a - b`, `a (1)` or `a = 1`.
_COMMAND = re.compile(r"[A-Za-z_]\w*+[ \t]++(?![=(]|[-+*/\\^<>&|~!=.:]++\s|[-+*/^]=|\+\+|--\s*\Z)")
_COMMAND_WORD = re.compile(r"""(?:'(?:[^']|'')*+'|"[^"]*+"|\S)++""")
_MOST_CALLS = 200  # finding the arguments of more would take too long


class Use(NamedTuple):
    """`stands_alone` if it is the whole statement; `is_command` if it is written like `hold on`."""

    name: str
    arguments: tuple[str, ...] = ()
    has_parentheses: bool = False
    stands_alone: bool = False
    is_command: bool = False

    @property
    def root(self) -> str:
        return self.name.partition(".")[0]

    @property
    def is_surely_a_call(self) -> bool:
        """No one would write a variable so."""
        return self.stands_alone or any(map(is_string, self.arguments))


def uses_in(code: str) -> Iterator[Use]:
    calls = 0
    for found in _NAME.finditer(without_strings(code)):
        name, is_first = found[1], found.start() == 0
        if is_first and (command := _COMMAND.match(code)):
            words = _COMMAND_WORD.findall(code, command.end())
            quoted = (
                word if is_string(word) else "'{}'".format(word.replace("'", "")) for word in words
            )
            yield Use(name, tuple(quoted), stands_alone=True, is_command=True)
        elif found[2] and (calls := calls + 1) <= _MOST_CALLS:
            arguments, end = bracketed(code, found.end() - 1)
            yield Use(name, tuple(arguments), True, is_first and end == len(code))
        else:
            yield Use(name, (), bool(found[2]), name == code)
