"""The names that a MATLAB statement reads or calls."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from translator._dynare.syntax.matlab_text import bracketed, is_string, without_strings

_NAME = re.compile(
    r"""(?<![\w.]) (?P<name>[A-Za-z_]\w*+ (?:\.[A-Za-z_]\w*+)*+)    # with its fields, as in a.b.c
        (?P<parenthesis>\s*+\()?""",
    re.VERBOSE | re.ASCII,
)
# MATLAB's command syntax, as in `hold on` or `load -ascii x`: a name and blanks, but then not ...
_COMMAND = re.compile(
    r"""[A-Za-z_]\w*+ [ \t]++
        (?! [=(]                         # a = 1, or a (1)
          | [-+*/\\^<>&|~!=.:]++ \s      # an operator and a blank, as in a - b
          | [-+*/^]= | \+\+ | --\s*\Z    # Octave's a +=1, a ++ and a --
        )""",
    re.VERBOSE,
)
_COMMAND_WORD = re.compile(r"""(?:'(?:[^']|'')*+'|"[^"]*+"|\S)++""")  # quotes may hold blanks
_MAX_CALLS = 200  # finding the arguments of more would take too long


class Use(NamedTuple):
    """One place where a statement names a variable or a function, which look alike in MATLAB.

    `stands_alone` is true if this use is the whole statement. `is_command` is true if it has
    command syntax, as in `hold on`.
    """

    name: str
    arguments: tuple[str, ...] = ()
    has_parentheses: bool = False
    stands_alone: bool = False
    is_command: bool = False

    @property
    def root(self) -> str:
        """The name without its fields."""
        return self.name.partition(".")[0]

    @property
    def is_certainly_call(self) -> bool:
        """Whether this must be a call: no one writes a variable alone, or with a string index."""
        return self.stands_alone or any(map(is_string, self.arguments))


def uses_in(code: str) -> Iterator[Use]:
    """All the names in one statement, from left to right."""
    command = _COMMAND.match(code)
    calls_left = _MAX_CALLS
    for found in _NAME.finditer(without_strings(code)):
        name = found["name"]
        is_first = found.start() == 0
        has_parentheses = bool(found["parenthesis"])
        if is_first and command:
            words = _COMMAND_WORD.findall(code, command.end())
            yield Use(name, tuple(map(_quoted, words)), stands_alone=True, is_command=True)
        elif has_parentheses and calls_left > 0:
            calls_left -= 1
            arguments, end = bracketed(code, found.end() - 1)
            stands_alone = is_first and end == len(code)
            yield Use(name, tuple(arguments), has_parentheses=True, stands_alone=stands_alone)
        else:
            yield Use(name, has_parentheses=has_parentheses, stands_alone=name == code)


def _quoted(word: str) -> str:
    """Quote a word of a command. MATLAB passes each word as a string: `hold on` is hold('on')."""
    if is_string(word):
        return word
    bare = word.replace("'", "")
    return f"'{bare}'"
