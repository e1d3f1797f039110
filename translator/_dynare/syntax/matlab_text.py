"""Cutting MATLAB code into statements."""

import re
from collections.abc import Iterator
from functools import lru_cache

# A string in single or double quotes. Straight after a value, a single quote is a transpose.
# The quote comes first in the pattern, since a search then skips quickly to the next one.
STRING = r"""'(?<![\w)\]}'.]')(?:[^'\n]|'')*+'|"[^"\n]*+\""""
_STRINGS = re.compile(STRING)

# The next two patterns match comments and continuations. They also match strings, to skip them.
# In a .mod file Dynare strips its own comments first, and %{ opens no block.
_NO_CODE_IN_MOD = re.compile(
    rf"""(?P<string>{STRING})
      # Dynare drops the empty lines after three dots. For a comment line it leaves an empty one,
      # which ends the statement ...
      | \.\.\. [ \t]*+ (?:(?://|%).*+)? \n \s*+
      # ... unless text follows the dots.
      | \.\.\. .*+ (?:\s|(?://|%).*+)*+
      | (?://|[%\#]) .*+                 # a comment to the end of the line; the last is Octave's
      | /\* (?s:.*?) (?:\*/|\Z)
    """,
    re.VERBOSE,
)
_NO_CODE_IN_MATLAB = re.compile(rf"(?P<string>{STRING})|\.\.\..*+\n?|[%#].*+")
_BLOCK_MARK = re.compile(r"^[ \t]*+(?P<mark>[%#])(?P<brace>[{}])[ \t]*+$", re.MULTILINE)

_OPENING = ("(", "[", "{")
_CLOSING = (")", "]", "}")
_BRACKET_OR_SEPARATOR = re.compile(r"[()\[\]{}]|[,\s]++")
_BRACKET = re.compile(r"[()\[\]{}]")
_BRACKET_OR_END = re.compile(r"[()\[\]{};,\n]|\Z")


@lru_cache(maxsize=64)  # a statement is looked at several times in a row
def without_strings(code: str) -> str:
    """Return `code` with the inside of its strings masked, so that offsets stay the same."""
    return _STRINGS.sub(_masked, code)


def _masked(string: re.Match[str]) -> str:
    inside = "?" * (len(string[0]) - 2)
    return f"'{inside}'"


def strings(code: str) -> list[str]:
    """The values of all the strings that are written in `code`."""
    return [string_value(text) for text in _STRINGS.findall(code)]


def is_string(code: str) -> bool:
    return bool(_STRINGS.fullmatch(code))


def string_value(quoted: str) -> str:
    """Return the value of a quoted string. MATLAB reads a doubled quote inside it as one."""
    quote = quoted[0]
    return quoted[1:-1].replace(quote * 2, quote)


def block_comments(text: str, marks: str) -> Iterator[tuple[int, int]]:
    """Yield the start and end offsets of each comment from %{ to %}.

    Each of the two marks stands alone on its line, and such comments nest. `marks` has the
    characters that are accepted in the place of %.
    """
    if not any(mark + "{" in text for mark in marks):
        return
    depth = 0
    start = 0
    for found in _BLOCK_MARK.finditer(text):
        if found["mark"] not in marks:
            continue
        if found["brace"] == "{":
            if depth == 0:
                start = found.start()
            depth += 1
        elif depth > 0:
            depth -= 1
            if depth == 0:
                yield start, found.end()
    if depth > 0:
        yield start, len(text)


def bracketed(code: str, opening: int) -> tuple[list[str], int]:
    """Return the items in the bracket that opens at `opening`, and the offset after its end."""
    blanks_separate = code[opening] != "("  # [a b] has two items, and (a -b) has one
    items = []
    depth = 0
    start = opening + 1
    for found in _BRACKET_OR_SEPARATOR.finditer(without_strings(code), opening):
        token = found[0]
        separates = False
        if token in _OPENING:
            depth += 1
        elif token in _CLOSING:
            depth -= 1
        elif depth == 1:
            separates = blanks_separate or "," in token
        if separates or depth == 0:
            items.append(code[start : found.start()].strip())
            start = found.end()
        if depth == 0:
            return [item for item in items if item], start
    return [code[opening + 1 :]], len(code)  # the bracket is never closed


def bracket_items(text: str) -> list[str]:
    """The items in the bracket with which `text` begins."""
    items, _ = bracketed(text, 0)
    return items


def split(text: str, from_mod: bool = False) -> Iterator[tuple[int, str]]:
    """Yield the offset and code of each statement, with blanks for comments and continuations."""
    code = _only_code(text, from_mod)
    outline = without_strings(code)
    start = 0  # of the statement
    position = 0
    depth = 0
    brackets_span_lines = True
    while start < len(code):
        wanted = _BRACKET if depth > 0 and brackets_span_lines else _BRACKET_OR_END
        found = wanted.search(outline, position)
        if not found:
            # A bracket is never closed. It must not hide what follows it, so go back, and from
            # now on let each line end a statement.
            brackets_span_lines = False
            position = start
            depth = 0
            continue
        position = found.end()
        token = found[0]  # empty at the end of the text
        if token in _OPENING:
            depth += 1
        elif token in _CLOSING:
            depth = max(depth - 1, 0)
        elif depth == 0 or token in ("\n", ""):
            statement = code[start : found.start()].lstrip()
            if statement:
                yield found.start() - len(statement), statement.rstrip()
            start = position
            depth = 0


def _only_code(text: str, from_mod: bool) -> str:
    """Replace comments and continuations with blanks, so that offsets stay the same."""
    if from_mod:
        return _NO_CODE_IN_MOD.sub(blank_unless_string, text)
    parts = []
    position = 0
    for start, end in block_comments(text, "%#"):
        parts += [text[position:start], " " * (end - start)]
        position = end
    parts.append(text[position:])
    return _NO_CODE_IN_MATLAB.sub(blank_unless_string, "".join(parts))


def blank_unless_string(found: re.Match[str]) -> str:
    """Return blanks for a matched comment, or the text itself if the group `string` matched."""
    if found["string"]:
        return found[0]
    return " " * len(found[0])
