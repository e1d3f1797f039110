"""The text that an expression builds, such as a name for feval or the code for eval."""

import re
from collections.abc import Callable, Sequence

from translator._dynare.interpreter.matlab.outline import Outline
from translator._dynare.interpreter.matlab.writes import (
    GAP,
    NUMBER_GAP,
    PARAMETER_GAP,
    VARIABLE_GAP,
)
from translator._dynare.syntax.matlab_text import bracketed, is_string, string_value

Lookup = Callable[[str], object]  # the value of an expression, or None
_CALL_OR_LIST = re.compile(r"(?P<function>\w*+)\s*+(?=\()|(?=\[)")
_PLAIN_ASSIGNMENT = re.compile(r"(?P<name>\w++)\s*+=\s*+(?P<right_side>.*)", re.DOTALL)
_PLACEHOLDER = re.compile(r"%%|%[-+ #\d.]*+[a-z]|\\.")
_DECLARED_NAME = re.compile(r"M_\.(param|endo|exo)_names\s*+[({][\w\s,:+-]*+[)}]")
_CONSTANTS = {"pwd": ".", "filesep": "/", "pathsep": ":"}  # Dynare runs in the model's folder
_ESCAPES = {"\\n": "\n", "\\t": "\t", "\\\\": "\\", "%%": "%"}  # of sprintf
_MAX_LENGTH = 5_000
_MAX_DEPTH = 10
_MAX_TEXTS = 100


def empty_lookup(_: str) -> None:
    """The `Lookup` for code whose variables have no known values."""
    return


def built_text(code: str, lookup: Lookup, depth: int = 0) -> str:
    """The text that the expression `code` gives, with a gap for each part that cannot be known."""
    if is_string(code):
        if code[0] == '"' and "\\" in code:  # an escape in Octave, but not in MATLAB
            return GAP
        return string_value(code)
    if isinstance(value := lookup(code), str):
        return value
    if declared := _DECLARED_NAME.fullmatch(code):
        return PARAMETER_GAP if declared[1] == "param" else VARIABLE_GAP
    opening = _CALL_OR_LIST.match(code)
    if not opening or depth > _MAX_DEPTH or len(code) > _MAX_LENGTH:
        return _CONSTANTS.get(code, GAP)
    function = opening["function"]
    items, end = bracketed(code, opening.end())
    if end < len(code):
        return GAP
    if function is None and any(map(_starts_or_ends_with_operator, items)):
        return GAP
    text = _text_from(function, items, lambda item: built_text(item, lookup, depth + 1), lookup)
    return text if len(text) <= _MAX_LENGTH else GAP


def _starts_or_ends_with_operator(item: str) -> bool:
    """Whether an item of a [list] starts or ends with an operator or a semicolon.

    Such a list is not a plain concatenation: [a + b] is a sum, and [a; b] has two rows.
    """
    return item[0] in "+*/;" or item[-1] in "+-*/;"


def text_variables(statements: Sequence[Outline]) -> dict[str, str]:
    """Return the variables whose text does not depend on which statements run, or their order.

    A variable that accumulates code, as in `code = [code 'x = 1;']`, gets all of its statements.
    """
    texts: dict[str, str] = {}
    for name, right_sides in _right_sides_by_name(statements).items():
        if len(right_sides) > _MAX_TEXTS or len(texts) > _MAX_TEXTS:
            continue
        lookup = (texts | {name: ""}).get  # so that appending gives only the added text
        pieces = ["" if code == "[]" else built_text(code, lookup) for code in right_sides]
        if GAP in pieces or not any(pieces):
            continue
        are_whole_statements = all(piece.rstrip()[-1:] in ("", ";") for piece in pieces)
        is_gathered = any(re.search(rf"\b{re.escape(name)}\b", code) for code in right_sides)
        if are_whole_statements:
            texts[name] = "".join(pieces)
        elif len(set(pieces)) == 1 and not is_gathered:
            texts[name] = pieces[0]
    return texts


def _right_sides_by_name(statements: Sequence[Outline]) -> dict[str, list[str]]:
    """Return the right sides assigned to each variable. Anything but `name = ...` gives a gap."""
    right_sides: dict[str, list[str]] = {}
    for statement in statements:
        plain = _PLAIN_ASSIGNMENT.fullmatch(statement.code)
        for write in statement.writes:
            if write.root:
                right_side = plain["right_side"] if plain and plain["name"] == write.root else GAP
                right_sides.setdefault(write.root, []).append(right_side)
    return right_sides


def _text_from(
    function: str | None, items: list[str], text: Callable[[str], str], lookup: Lookup
) -> str:
    """Return the text that a call builds. `function` is None for a [list], and "" for (...)."""
    match function, items:
        case None | "horzcat", [_, *_]:
            return "".join(map(text, items))
        case "strcat", _:
            return "".join(text(item).rstrip() for item in items)
        case "fullfile", _:
            return "/".join(map(text, items))
        case "" | "char", [item]:
            return text(item)
        case "deblank", [item]:
            return text(item).rstrip()
        case "strtrim", [item]:
            return text(item).strip()
        case "num2str" | "int2str", [item]:
            return _whole_number(lookup(item))
        case "num2str" | "int2str", [_, *_]:  # with a precision or a format
            return NUMBER_GAP
        case "sprintf", [form, *values]:
            return _formatted(text(form), values, text, lookup)
        case "pwd" | "filesep", []:
            return _CONSTANTS[function]
    return GAP


def _whole_number(value: object) -> str:
    """Format a whole number below a million, and return a gap for any other value.

    Fractions are rounded by rules that differ between MATLAB and Octave.
    """
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e6
    return f"{value:.0f}" if is_whole else NUMBER_GAP


def _formatted(form: str, values: list[str], text: Callable[[str], str], lookup: Lookup) -> str:
    """The result of sprintf."""
    remaining = iter(values)

    def filled(found: re.Match[str]) -> str:
        placeholder = found[0]
        if placeholder.startswith("\\") or placeholder == "%%":
            return _ESCAPES.get(placeholder, GAP)
        value = next(remaining, "")
        if placeholder == "%s" and value:
            return text(value)
        if placeholder.endswith(("s", "c")):
            return GAP
        if placeholder in ("%d", "%i", "%u", "%g"):
            return _whole_number(lookup(value))
        return NUMBER_GAP

    result = _PLACEHOLDER.sub(filled, form)
    return GAP if next(remaining, None) else result  # further values would repeat the form
