"""Which names may stand in the MATLAB code that is written."""

import re

LONGEST_NAME = 63
KEYWORDS = frozenset(
    {"break", "case", "catch", "classdef", "continue", "else", "elseif", "end", "for", "function"}
    | {"global", "if", "otherwise", "parfor", "persistent", "return", "spmd", "switch", "try"}
    | {"while"}
)
# The update function's own variables and local functions, which would hide a user's function.
TAKEN_BY_UPDATE_FUNCTION = frozenset(
    {"ModelParameters", "dynare_error", "dynare_guard", "dynare_params", "dynare_state"}
    | {"dynare_ys", "normalpoint", "betapoint", "gammapoint", "logodds", "keepglobals"}
    | {"restoreglobals", "lendglobals", "covariancematrix", "getglobal", "setglobal"}
    | {"runsteadystate", "requirereal", "requirezero", "rejectdraw", "fieldor"}
    | {"realifclose", "withrealsteadystate"}
)
_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


def identifier_problem(name: str) -> str | None:
    """Return why this is no valid MATLAB identifier, or None. Keywords are not checked."""
    if not _IDENTIFIER.fullmatch(name):
        return "a MATLAB name is a letter, then letters, digits and underscores"
    if len(name) > LONGEST_NAME:
        return f"a MATLAB name has at most {LONGEST_NAME} characters"
    return None


def dotted_name_problem(name: str) -> str | None:
    """Return why a name such as package.function or structure.field is not valid, or None.

    Each part must be an identifier, and must not be a keyword.
    """
    for part in name.split("."):
        if part in KEYWORDS:
            return "MATLAB reserves that name"
        if problem := identifier_problem(part):
            return problem
    return None


def call_problem(function: str) -> str | None:
    """Return why the update function cannot call a function of this name, or None if it can."""
    if function.partition(".")[0] in TAKEN_BY_UPDATE_FUNCTION:
        return "the update function uses that name itself"
    return dotted_name_problem(function)
