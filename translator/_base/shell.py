"""Commands that can be pasted: into sh, or on Windows into both cmd.exe and PowerShell."""

import os
import re
import shlex
from collections.abc import Iterable
from pathlib import Path

PROGRAM = "dynare2yada"
# PowerShell passes the rest of a line on untouched after this word, as cmd.exe always does.
# cmd.exe passes the word itself on too, so the program must drop it.
STOP_PARSING = "--%"

_BEFORE_A_COMMAND = re.compile(rf"\n(?=(?:Run|To [a-z ]+, run): {PROGRAM} )")
_PLAIN_WORD = re.compile(r"[\w./\\:][\w./\\:-]*")
_PLAIN_FLAG = re.compile(r"-[\w-]+")  # PowerShell splits a word such as -Dx=0.5 at the point
_ACTIVE_IN_POWERSHELL = re.compile('[$`"\u201c\u201d\u201e]|\\\\$|^$')  # even in double quotes
_BACKSLASHES_BEFORE_QUOTE = re.compile(r'\\+(?="|$)')


def command_line(words: Iterable[str]) -> str:
    """Join the words of a command, quoted for this system's shell."""
    return windows_line(words) if os.name == "nt" else shlex.join(words)


def our_command(*words: str | Path) -> str:
    """Return a `dynare2yada` command line with these arguments, quoted for this system's shell."""
    return command_line([PROGRAM, *map(_as_word, words)])


def with_command(advice: str, command: str, purpose: str = "") -> str:
    """Return the advice, followed by a line that holds a command to paste.

    `purpose` is a few plain words, such as "drop it".
    """
    label = f"To {purpose}, run" if purpose else "Run"
    return f"{advice}\n{label}: {command}".lstrip()


def advice_lines(advice: str) -> list[str]:
    """Split advice before each command that `with_command` has added.

    A newline inside a file's name does not split it.
    """
    return _BEFORE_A_COMMAND.split(advice)


def _as_word(word: str | Path) -> str:
    if isinstance(word, Path) and str(word).startswith("-"):  # it would be taken for a flag
        return os.path.join(os.curdir, word)
    return str(word)


def windows_line(words: Iterable[str]) -> str:
    """Join the words of a command, quoted so that both cmd.exe and PowerShell accept the line.

    It cannot be known in which of them it will be pasted.
    """
    line: list[str] = []
    for word in words:
        needs_stop = _ACTIVE_IN_POWERSHELL.search(word) or word.count("%") > 1
        if needs_stop and STOP_PARSING not in line:
            line.append(STOP_PARSING)
        line.append(_windows_word(word))
    return " ".join(line)


def _windows_word(word: str) -> str:
    if _PLAIN_WORD.fullmatch(word) or _PLAIN_FLAG.fullmatch(word):
        return word
    if word.count("%") < 2:
        return _in_double_quotes(word)
    # %NAME% is replaced even in quotes, unless the quotes become part of the name.
    return "%".join(map(_in_double_quotes, word.split("%")))


def _in_double_quotes(text: str) -> str:
    """Put text in double quotes for a Windows shell.

    A quote inside is doubled, since cmd.exe would take a quote after a backslash for the end of the
    quoted text.
    """
    text = _BACKSLASHES_BEFORE_QUOTE.sub(lambda backslashes: backslashes[0] * 2, text)
    return '"{}"'.format(text.replace('"', '""'))
