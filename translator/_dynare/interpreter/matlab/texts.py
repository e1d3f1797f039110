"""The text that an expression builds, such as a name for feval or the code for eval."""

import re
from collections.abc import Callable

from translator._dynare.interpreter.matlab.effects import (
    GAP,
    PARAMETER_GAP,
    VARIABLE_GAP,
    assigned_in,
    root_of,
)
from translator._dynare.syntax.matlab_text import bracketed, is_string, string_value

Lookup = Callable[[str], object]  # the value of an expression, or None
_CALL = re.compile(r"(\w*+)\s*+(?=\()|(?=\[)")
_PLAIN = re.compile(r"(\w++)\s*+=\s*+(.*)", re.DOTALL)
_PLACEHOLDER = re.compile(r"%%|%[-+ #\d.]*+[a-z]|\\.")
_DECLARED_NAME = re.compile(r"M_\.(param|endo|exo)_names\s*+[({][\w\s,:+-]*+[)}]")
_CONSTANTS = {"pwd": ".", "filesep": "/", "pathsep": ":"}  # Dynare runs in the model's folder
_LONGEST, _DEEPEST, _MOST_TEXTS = 5_000, 10, 100


def has_gap(text: str) -> bool:
    return GAP in text


def text_of(code: str, lookup: Lookup, depth: int = 0) -> str:
    """With a gap for each part that cannot be known."""
    if is_string(code):
        return GAP if code[0] == '"' and "\\" in code else string_value(code)
    if isinstance(value := lookup(code), str):
        return value
    if declared := _DECLARED_NAME.fullmatch(code):
        return PARAMETER_GAP if declared[1] == "param" else VARIABLE_GAP
    call = _CALL.match(code)
    if not call or depth > _DEEPEST or len(code) > _LONGEST:
        return _CONSTANTS.get(code, GAP)
    items, end = bracketed(code, call.end())
    if end < len(code) or (
        call[1] is None and any(item[0] in "+*/;" or item[-1] in "+-*/;" for item in items)
    ):
        return GAP
    text = _result(call[1], items, lambda item: text_of(item, lookup, depth + 1), lookup)
    return text if len(text) <= _LONGEST else GAP


def text_variables(statements: list[str]) -> dict[str, str]:
    """The variables whose text is the same whichever of these statements run, in whatever order.

    Code that is gathered, as in `code = [code 'x = 1;']`, counts with all of its statements.
    """
    pieces: dict[str, list[str]] = {}
    for code in statements:
        plain = _PLAIN.fullmatch(code)
        for name in map(root_of, assigned_in(code)):
            pieces.setdefault(name, []).append(plain[2] if plain and plain[1] == name else GAP)
    texts: dict[str, str] = {}
    for name, codes in pieces.items():
        found = [
            "" if code == "[]" else text_of(code, (texts | {name: ""}).get)
            for code in codes[:_MOST_TEXTS]
        ]
        is_gathered = any(re.search(rf"\b{re.escape(name)}\b", code) for code in codes)
        if len(codes) > _MOST_TEXTS or GAP in found or len(texts) > _MOST_TEXTS:
            continue
        if all(each.rstrip()[-1:] in ("", ";") for each in found) and any(found):
            texts[name] = "".join(found)
        elif len(set(found)) == 1 and found[0] and not is_gathered:
            texts[name] = found[0]
    return texts


def _result(
    function: str | None, items: list[str], text: Callable[[str], str], lookup: Lookup
) -> str:
    match function, items:
        case None | "horzcat", [_, *_]:
            return "".join(map(text, items))
        case "strcat", _:
            return "".join(text(item).rstrip() for item in items)
        case "fullfile", _:
            return "/".join(map(text, items))
        case "" | "char", [item]:
            return text(item)
        case "deblank" | "strtrim", [item]:
            return text(item).rstrip() if function == "deblank" else text(item).strip()
        case "num2str" | "int2str", [item, *precision]:
            return _whole_number(None if precision else lookup(item))
        case "sprintf", [form, *values]:
            return _formatted(text(form), values, text, lookup)
        case "pwd" | "filesep", []:
            return _CONSTANTS[function]
    return GAP


def _whole_number(value: object) -> str:
    """Fractions are rounded by rules that differ between MATLAB and Octave."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e6
    return f"{value:.0f}" if is_whole else f"0{GAP}"


def _formatted(form: str, values: list[str], text: Callable[[str], str], lookup: Lookup) -> str:
    remaining = iter(values)

    def filled(found: re.Match[str]) -> str:
        if found[0][0] == "\\" or found[0] == "%%":
            return {"\\n": "\n", "\\t": "\t", "\\\\": "\\", "%%": "%"}.get(found[0], GAP)
        value = next(remaining, "")
        if found[0][-1] in "sc":
            return text(value) if found[0] == "%s" and value else GAP
        return _whole_number(lookup(value) if found[0] in ("%d", "%i", "%u", "%g") else None)

    result = _PLACEHOLDER.sub(filled, form)
    return GAP if next(remaining, None) else result  # further values would repeat the form
