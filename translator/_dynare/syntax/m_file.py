"""An .m file, cut into its script and its functions."""

import re
from dataclasses import dataclass, field

from translator._dynare.syntax.matlab_statements import leading_keywords
from translator._dynare.syntax.matlab_text import split

_OPENERS = ("if", "for", "parfor", "while", "switch", "try")
_HEADER = re.compile(r"(?:(?P<outputs>[^=(]*+)=)?\s*+(?P<name>[\w.]*+)(?P<inputs>.*)", re.DOTALL)
_NAME = re.compile(r"[A-Za-z_]\w*|~")  # a tilde stands for an input that is not used


@dataclass(eq=False)
class Body:
    """Statements without their control flow. One that is only an expression is in parentheses."""

    name: str = ""
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    statements: list[str] = field(default_factory=list)


@dataclass(eq=False)
class MFile:
    """`main` is the script, or in a file of functions the first of them."""

    main: Body
    functions: dict[str, Body]

    @property
    def is_script(self) -> bool:
        return not self.main.name

    @property
    def is_class(self) -> bool:
        return "".join(self.main.statements[:1]).startswith("classdef ")


def read_m_file(text: str) -> MFile:
    script, functions = Body(), dict[str, Body]()
    opened = [script]  # for each construct that is open, the body that it lies in
    for _, statement in split(text):
        words, code = leading_keywords(statement)
        if "function" in words and (header := _HEADER.match(code)):
            outputs = tuple(_NAME.findall(header["outputs"] or ""))
            inputs = tuple(_NAME.findall(header["inputs"]))
            name = header["name"] or "nameless"
            opened.append(functions.setdefault(name, Body(name, inputs, outputs)))
            continue
        if code == "arguments":  # a block of MATLAB's that checks a function's inputs
            words, code = ["try"], ""
        elif words[:1] == ["catch"] and code.isidentifier():
            code = f"{code} = lasterr"
        elif words and words[-1] not in ("else", "otherwise", "try") and code.isidentifier():
            code = f"({code})"
        if code:
            opened[-1].statements.append(code)
        for word in words:
            if word in _OPENERS:
                opened.append(opened[-1])
            elif word == "end" and len(opened) > 1:
                opened.pop()
    main = script if script.statements or not functions else next(iter(functions.values()))
    return MFile(main, functions)
