"""Cutting MATLAB code into statements."""

import re
from collections.abc import Iterator

# Straight after a value, a quote is a transpose.
STRING = r"""(?<![\w)\]}'.])'(?:[^'\n]|'')*+'|"[^"\n]*+\""""
_STRINGS = re.compile(STRING)
# Dynare drops empty lines after the dots. It leaves one for a comment line, which then ends the
# statement, unless text follows the dots.
_CONTINUATION = r"\.\.\.(?:[ \t]*+(?:(?://|%).*+)?\n\s*+|.*+(?:\s|(?://|%).*+)*+)"
# In a .mod file Dynare strips its own comments first, and %{ opens no block.
_IN_MOD = re.compile(rf"({STRING})|{_CONTINUATION}|(?://|%).*+|/\*(?s:.*?)(?:\*/|\Z)")
_IN_MATLAB = re.compile(
    rf"({STRING})|\.\.\..*+\n?|^[ \t]*+%\{{[ \t]*+$(?s:.*?)(?:^[ \t]*+%\}}[ \t]*+$|\Z)|%.*+",
    re.MULTILINE,
)
_BRACKET = re.compile(r"[()\[\]{}]")
_BRACKET_OR_END = re.compile(r"[()\[\]{};,\n]|\Z")
_BRACKET_OR_EQUALS = re.compile(r"[()\[\]{}]|(?<![=<>~!])=(?!=)")


def without_strings(code: str) -> str:
    """`code` with the inside of its strings blanked, so that offsets still hold."""
    return _STRINGS.sub(lambda found: f"'{' ' * (len(found[0]) - 2)}'", code)


def strings(code: str) -> list[str]:
    return [string_value(text) for text in _STRINGS.findall(code)]


def string_value(quoted: str) -> str:
    return quoted[1:-1].replace(quoted[0] * 2, quoted[0])


def split(text: str, from_mod: bool = False) -> Iterator[tuple[int, str]]:
    """Each statement's offset and code, with blanks for comments and continuations."""
    comments = _IN_MOD if from_mod else _IN_MATLAB
    code = comments.sub(lambda found: found[1] or " " * len(found[0]), text)
    outline = without_strings(code)
    start = position = depth = 0
    balanced = True
    while start < len(code):
        found = (_BRACKET if depth and balanced else _BRACKET_OR_END).search(outline, position)
        if not found:  # a bracket never closed must not hide what follows it
            position, depth, balanced = start, 0, False
            continue
        position = found.end()
        if found[0] and found[0] in "([{":
            depth += 1
        elif found[0] and found[0] in ")]}":
            depth = max(depth - 1, 0)
        elif depth == 0 or found[0] in "\n":
            statement = code[start : found.start()]
            if statement.strip():
                yield start + len(statement) - len(statement.lstrip()), statement.strip()
            start, depth = position, 0


def assignment_at(code: str) -> int | None:
    """The offset of the = that makes a statement an assignment."""
    depth = 0
    for found in _BRACKET_OR_EQUALS.finditer(without_strings(code)) if "=" in code else ():
        if found[0] != "=":
            depth += 1 if found[0] in "([{" else -1
        elif depth <= 0:
            return found.start()
    return None
