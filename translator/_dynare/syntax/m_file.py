"""An .m file, cut into its script and its functions."""

import re
from dataclasses import dataclass, field

from translator._dynare.syntax.matlab_statements import leading_keywords
from translator._dynare.syntax.matlab_text import split

_OPENERS = ("if", "for", "parfor", "while", "switch", "try")
# Blocks that only need to be closed here: the first checks a function's inputs.
_OTHER_BLOCK = re.compile(r"(?:arguments|spmd)(?:\s*+\([^()]*+\))?")
_BEFORE_A_STATEMENT = ("else", "otherwise", "try")  # after other keywords comes an expression
# What follows the word `function`, as in `[a, b] = name(x, y)`.
_HEADER = re.compile(r"(?:(?P<outputs>[^=(]*+)=)?\s*+(?P<name>[\w.]*+)(?P<inputs>.*)", re.DOTALL)
_NAME = re.compile(r"[A-Za-z_]\w*|~")  # a tilde stands for an input that is not used


@dataclass(eq=False)
class Body:
    """A function, or a script, which has no name.

    In `statements`, the keywords of control flow are removed and their conditions are kept. `if x`
    becomes `(x)`, since a bare `x` would look like the call of a script.
    """

    name: str = ""
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    statements: list[str] = field(default_factory=list)


@dataclass(eq=False)
class MFile:
    """The code of one file. `main` is the script, or in a file of functions the first of them."""

    main: Body
    functions: dict[str, Body]

    @property
    def is_script(self) -> bool:
        return not self.main.name

    @property
    def is_class(self) -> bool:
        statements = self.main.statements
        return bool(statements) and statements[0].startswith("classdef ")


def read_m_file(text: str) -> MFile:
    script = Body()
    functions: dict[str, Body] = {}
    # For each construct that is open, the body that it lies in. A block such as `if` adds its
    # enclosing body again, so that its `end` does not close the function.
    opened = [script]
    for _, statement in split(text):
        words, code = leading_keywords(statement)
        if "function" in words:
            function = _function_with_header(code)
            # Of two functions with one name either may run, so their statements are joined.
            opened.append(functions.setdefault(function.name, function))
            continue
        if _OTHER_BLOCK.fullmatch(code):
            opened.append(opened[-1])
            continue
        if code:
            opened[-1].statements.append(_as_statement(code, words))
        for word in words:
            if word in _OPENERS:
                opened.append(opened[-1])
            elif word == "end" and len(opened) > 1:
                opened.pop()
    if functions and not script.statements:
        first_function = next(iter(functions.values()))
        return MFile(first_function, functions)
    return MFile(script, functions)


def _function_with_header(code: str) -> Body:
    header = _HEADER.match(code)
    assert header  # each of its parts may be empty
    return Body(
        name=header["name"] or "nameless",
        inputs=tuple(_NAME.findall(header["inputs"])),
        outputs=tuple(_NAME.findall(header["outputs"] or "")),
    )


def _as_statement(code: str, keywords: list[str]) -> str:
    """What follows some keywords, written so that it means the same without them."""
    if not keywords or not code.isidentifier():
        return code
    if keywords[0] == "catch":  # `catch problem` assigns that variable; its value is of no concern
        return f"{code} = lasterr"
    if keywords[-1] in _BEFORE_A_STATEMENT:  # the keyword right before the code decides
        return code
    return f"({code})"
