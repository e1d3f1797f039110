"""An .m file, cut into its script and its functions."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from translator._dynare.syntax.matlab_statements import leading_keywords
from translator._dynare.syntax.matlab_text import split

OPENERS = ("if", "for", "parfor", "while", "switch", "try")
_ARGUMENTS_BLOCK = re.compile(r"arguments(?:\s*+\([^()]*+\))?")  # it checks a function's inputs
_KEYWORDS_BEFORE_STATEMENT = ("else", "otherwise", "try")  # after others comes an expression
# What follows the word `function`, as in `[a, b] = name(x, y)`.
_HEADER = re.compile(r"(?:(?P<outputs>[^=(]*+)=)?\s*+(?P<name>[\w.]*+)(?P<inputs>.*)", re.DOTALL)
_NAME = re.compile(r"[A-Za-z_]\w*|~")  # a tilde stands for an input that is not used


class Line(NamedTuple):
    """A statement with its place, and with the keywords of control flow that it has."""

    offset: int
    keywords: list[str]
    code: str  # without the keywords; it may be empty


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
    lines: list[Line] = field(default_factory=list)  # as written, with their keywords and places
    # Where a whole file counts as one body: the inputs and outputs of all its functions.
    further_variables: tuple[str, ...] = ()


@dataclass(eq=False)
class MFile:
    """The code of one file. `main` is the script, or in a file of functions the first of them."""

    main: Body
    functions: dict[str, Body]

    @property
    def bodies(self) -> list[Body]:
        return list(dict.fromkeys([self.main, *self.functions.values()]))

    @property
    def is_script(self) -> bool:
        return not self.main.name

    @property
    def is_class(self) -> bool:
        statements = self.main.statements
        return bool(statements) and statements[0].startswith("classdef ")


def read_m_file(text: str) -> MFile:
    """Cut a file into its functions.

    That works only for blocks that are known here. If any other construct is there, such as a
    nested function or a block of a later MATLAB, no statement is known to stay inside one function.
    The whole file then counts as one body.
    """
    lines = [Line(offset, *leading_keywords(statement)) for offset, statement in split(text)]
    file, is_understood = _cut_into_functions(lines)
    if is_understood or file.is_class:  # all the methods of a class count as run in any case
        return file
    return _as_one_body(lines)


def _cut_into_functions(lines: list[Line]) -> tuple[MFile, bool]:
    """Cut the lines into functions. Return the file, and whether its nesting was understood."""
    script = Body()
    functions: dict[str, Body] = {}
    # For each construct that is open, the body that it lies in. A block such as `if` adds its
    # enclosing body again, so that its `end` does not close the function.
    opened = [script]
    is_understood = True
    for line in lines:
        if "function" in line.keywords:
            function = _function_from_header(line.code)
            # If two functions have one name, either may run, so their statements are joined.
            opened.append(functions.setdefault(function.name, function))
            continue
        if _ARGUMENTS_BLOCK.fullmatch(line.code):
            opened.append(opened[-1])
            continue
        _add_line(opened[-1], line)
        for word in line.keywords:
            if word in OPENERS:
                opened.append(opened[-1])
            elif word == "end" and len(opened) == 1:
                is_understood = False  # it closes a block that is not known
            elif word == "end":
                closed = opened.pop()
                closes_function = opened[-1] is not closed
                if closes_function and opened[-1] is not script:  # it lies inside another function
                    is_understood = False

    if not _begins_with_function(lines):
        return MFile(script, functions), is_understood
    # A statement outside all functions shows that the `end` of an unknown block has closed one.
    first_function = next(iter(functions.values()))
    return MFile(first_function, functions), is_understood and not script.statements


def _as_one_body(lines: list[Line]) -> MFile:
    """Put all statements in the first function or the script, and leave other functions empty."""
    headers = [_function_from_header(line.code) for line in lines if "function" in line.keywords]
    main = Body()
    if _begins_with_function(lines):
        main, lines = headers[0], lines[1:]
    main.further_variables = tuple(
        name for header in headers for name in (*header.inputs, *header.outputs)
    )
    for line in lines:
        if "function" in line.keywords:
            line = Line(line.offset, ["if"], "")  # like a branch, its statements may not run
        _add_line(main, line)
    functions = {header.name: header for header in headers}
    if main.name:
        functions[main.name] = main
    return MFile(main, functions)


def _begins_with_function(lines: list[Line]) -> bool:
    return bool(lines) and "function" in lines[0].keywords


def _add_line(body: Body, line: Line) -> None:
    body.lines.append(line)
    if line.code:
        body.statements.append(_as_statement(line.code, line.keywords))


def _function_from_header(code: str) -> Body:
    header = _HEADER.match(code)
    assert header  # each of its parts may be empty
    return Body(
        name=header["name"] or "nameless",
        inputs=tuple(_NAME.findall(header["inputs"])),
        outputs=tuple(_NAME.findall(header["outputs"] or "")),
    )


def _as_statement(code: str, keywords: list[str]) -> str:
    """Rewrite the code that follows some keywords, so that it means the same without them."""
    if not keywords or not code.isidentifier():
        return code
    if keywords[0] == "catch":  # `catch problem` assigns that variable; its value is of no concern
        return f"{code} = lasterr"
    if keywords[-1] in _KEYWORDS_BEFORE_STATEMENT:  # the keyword right before the code decides
        return code
    return f"({code})"
