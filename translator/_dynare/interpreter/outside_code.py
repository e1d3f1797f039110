"""The user's MATLAB files as text: which of them a function needs, and which names they hold."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from translator._base.diagnostics import Location
from translator._dynare.interpreter.matlab.analysis import Analysis
from translator._dynare.syntax.m_file import Body, Line

_WORD = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_PARAMETER_BY_NUMBER = re.compile(r"params\s*+\(\s*+(\d{1,9})\s*+[,)]")
_TEST_FOR_A_FIELD = re.compile(r"""\bisfield\(\s*+([\w.]++)\s*+,\s*+['"](\w++)['"]""", re.ASCII)
_GLOBAL = re.compile(r"^global\s(.*)", re.MULTILINE)


@dataclass(frozen=True)
class CodeText:
    """Statements without their comments, one a line. Strings count, since eval may run them."""

    text: str

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(_WORD.findall(self.text))

    @cached_property
    def globals(self) -> frozenset[str]:
        return frozenset(_WORD.findall(" ".join(_GLOBAL.findall(self.text))))

    @cached_property
    def globals_used(self) -> frozenset[str]:
        """The global variables that also appear outside their `global` declaration."""
        return self.globals & frozenset(_WORD.findall(_GLOBAL.sub("", self.text)))

    @cached_property
    def fields_tested(self) -> list[str]:
        """The dotted names of the fields that the code tests for with isfield."""
        return [".".join(parts) for parts in _TEST_FOR_A_FIELD.findall(self.text)]

    def parameters_named(self, parameters: list[str]) -> set[str]:
        """Return the parameters that the code mentions by name, or by their number in M_.params."""
        numbers = set(map(int, _PARAMETER_BY_NUMBER.findall(self.text)))
        return {
            name
            for number, name in enumerate(parameters, start=1)
            if name in self.words or number in numbers
        }


class CalledFunction(NamedTuple):
    """A function with all that it calls. If it is not found, there are no `files`."""

    name: str
    body: Body
    files: tuple[Path, ...]
    calls_not_found: frozenset[str]


class OutsideCode:
    """The files beside the model, and in the folders that it adds to the path."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._path = analysis.path

    def has_file(self, function: str) -> bool:
        return self._path.has_code(function)

    def function(self, name: str) -> CalledFunction:
        found = self._analysis.of_function(name, prepare=lambda body: body)
        if found is None:
            return CalledFunction(name, Body(), files=(), calls_not_found=frozenset())
        own_file = self._path.code_files(name, self._path.folder)[0]
        files = tuple(dict.fromkeys([own_file, *found.effects.files]))
        return CalledFunction(name, found.body, files, frozenset(found.effects.not_found))

    def code_in(self, files: Iterable[Path]) -> CodeText:
        statements = [code for _, body in self.bodies_in(files) for code in body.statements]
        return CodeText("\n".join(statements))

    def bodies_in(self, files: Iterable[Path]) -> list[tuple[Path, Body]]:
        """The scripts and functions of these files, each with its file."""
        read = {path: self._path.read(path) for path in files}
        return [(path, body) for path, file in read.items() if file for body in file.bodies]

    def locate(self, file: Path, line: Line) -> Location:
        return self._path.locate(file, line)

    def first_line(self, files: Iterable[Path], pattern: str) -> Location | None:
        """Return where the code first matches a regular expression, ignoring `global` lines."""
        for file, body in self.bodies_in(files):
            for line in body.lines:
                if re.search(pattern, line.code) and not _GLOBAL.match(line.code):
                    return self.locate(file, line)
        return None

    def code_of_files_read(self) -> CodeText:
        return self.code_in(self._path.files_read)
