"""The words of the command line, as a POSIX shell would have passed them."""

import glob
import os
import sys

from translator._base.shell import STOP_PARSING


def command_line_arguments() -> list[str]:
    """Return the program's arguments. On Windows, expand wildcards, since its shells do not."""
    words = sys.argv[1:]
    if os.name != "nt":
        return words
    if STOP_PARSING in words:  # what follows comes from a command that we printed, and is literal
        stop = words.index(STOP_PARSING)
        return [*_expanded(words[:stop]), *words[stop + 1 :]]
    return _expanded(words)


def _expanded(words: list[str]) -> list[str]:
    result = []
    for word in words:
        # nk[1].mod and ~$nk.xlsx are names of files, before they are patterns.
        if os.path.lexists(word):
            result.append(word)
        else:
            pattern = os.path.expandvars(os.path.expanduser(word))
            result += sorted(glob.glob(pattern, recursive=True)) or [pattern]
    return result
