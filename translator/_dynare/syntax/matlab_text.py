"""Cutting MATLAB code into statements."""

import re
from collections.abc import Iterator
from functools import lru_cache

# Straight after a value, a quote is a transpose.
STRING = r"""(?<![\w)\]}'.])'(?:[^'\n]|'')*+'|"[^"\n]*+\""""
_STRINGS = re.compile(STRING)
# Dynare drops empty lines after the dots. It leaves one for a comment line, which then ends the
# statement, unless text follows the dots.
_CONTINUATION = r"\.\.\.(?:[ \t]*+(?:(?://|%).*+)?\n\s*+|.*+(?:\s|(?://|%).*+)*+)"
# In a .mod file Dynare strips its own comments first, and %{ opens no block. # is Octave's.
_IN_MOD = re.compile(rf"({STRING})|{_CONTINUATION}|(?://|[%#]).*+|/\*(?s:.*?)(?:\*/|\Z)")
_IN_MATLAB = re.compile(rf"({STRING})|\.\.\..*+\n?|[%#].*+")
_BLOCK_MARK = re.compile(r"^[ \t]*+([%#])([{}])[ \t]*+$", re.MULTILINE)
_BRACKET_OR_SEPARATOR = re.compile(r"[()\[\]{}]|[,\s]++")
_BRACKET = re.compile(r"[()\[\]{}]")
_BRACKET_OR_END = re.compile(r"[()\[\]{};,\n]|\Z")


@lru_cache(maxsize=64)  # a statement is looked at several times in a row
def without_strings(code: str) -> str:
    """`code` with the inside of its strings masked, so that offsets still hold."""
    return _STRINGS.sub(lambda found: f"'{'?' * (len(found[0]) - 2)}'", code)


def strings(code: str) -> list[str]:
    return [string_value(text) for text in _STRINGS.findall(code)]


def is_string(code: str) -> bool:
    return bool(_STRINGS.fullmatch(code))


def string_value(quoted: str) -> str:
    return quoted[1:-1].replace(quoted[0] * 2, quoted[0])


def block_comments(text: str, marks: str) -> Iterator[tuple[int, int]]:
    """From %{ to %}, each alone on its line. They nest."""
    depth = start = 0
    for found in _BLOCK_MARK.finditer(text) if any(f"{mark}{{" in text for mark in marks) else ():
        if found[1] in marks and found[2] == "{":
            start, depth = start if depth else found.start(), depth + 1
        elif found[1] in marks and depth and not (depth := depth - 1):
            yield start, found.end()
    if depth:
        yield start, len(text)


def bracketed(code: str, opening: int) -> tuple[list[str], int]:
    """The items in the bracket that opens at an offset, and the offset after it."""
    items, depth, start = [], 0, opening + 1
    blanks_separate = code[opening] != "("
    for found in _BRACKET_OR_SEPARATOR.finditer(without_strings(code), opening):
        depth += (found[0] in "([{") - (found[0] in ")]}")
        if depth == 0 or (
            depth == 1 and ("," in found[0] or (blanks_separate and found[0].isspace()))
        ):
            items.append(code[start : found.start()].strip())
            start = found.end()
        if depth == 0:
            return [item for item in items if item], start
    return [code[opening + 1 :]], len(code)


def split(text: str, from_mod: bool = False) -> Iterator[tuple[int, str]]:
    """Each statement's offset and code, with blanks for comments and continuations."""
    comments, kept, at = _IN_MOD if from_mod else _IN_MATLAB, [], 0
    for first, last in () if from_mod else block_comments(text, "%#"):
        kept += [text[at:first], " " * (last - first)]
        at = last
    text = "".join([*kept, text[at:]])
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
