"""Where called code may use the value that a name had before the call.

Code that always computes a name anew gives the same result whatever that name held. Code that reads
it first, or sets it only on some condition, depends on a state that the update function lacks.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from translator._dynare.interpreter.failure_flag import may_signal_failure
from translator._dynare.interpreter.matlab.writes import (
    OneParameter,
    ReturnedParameter,
    Variable,
    writes_in,
)
from translator._dynare.interpreter.outside_code import CodeText
from translator._dynare.syntax.m_file import OPENERS, Body, Line

_ASSIGNMENT_SIGN = re.compile(r"(?<![-+*/^=<>~!])=(?!=)")
_DOTTED_NAME = re.compile(r"[A-Za-z_][\w.]*+", re.ASCII)
_ARITHMETIC = re.compile(r"[-+*/^]")
_FURTHER_ARMS = ("elseif", "else", "case", "otherwise", "catch")
_RETURNED = " returned"  # after a parameter's name: its place in the result, not the variable


class Place(NamedTuple):
    """A line of one of the files."""

    file: Path
    line: Line


@dataclass
class _OpenBlock:
    """An if, a loop or the like. The sets hold the names that are certainly assigned."""

    opener: str
    before: set[str]
    after_each_arm: list[set[str]] = field(default_factory=list)
    always_takes_an_arm: bool = False


def uses_of_earlier_values(
    bodies: Sequence[tuple[Path, Body]], parameters: list[str], failure_flag: str | None
) -> dict[str, Place]:
    """Find the variables, fields and parameters that the code assigns, but not always first.

    The first of `bodies` is the function that is called. A draw at which that gives `failure_flag`
    a value other than 0 is rejected, so nothing need be assigned then.
    """
    reader = _LineReader(bodies, parameters)
    found: dict[str, Place] = {}
    for file, body in bodies:
        for name, line in _Walk(body, reader, failure_flag).run().items():
            found.setdefault(name.removesuffix(_RETURNED), Place(file, line))
    return found


def right_side(code: str) -> str:
    """The part of a statement that is read. That is all of it, unless it is an assignment."""
    return _ASSIGNMENT_SIGN.split(code, maxsplit=1)[-1]


class _LineReader:
    """Tells which names a line assigns, itself or by a call, and which it reads."""

    def __init__(self, bodies: Sequence[tuple[Path, Body]], parameters: list[str]) -> None:
        self._parameters = parameters
        # A function keeps its variables to itself, but for the first one, which hands them back.
        self._private: dict[Body, set[str]] = {}
        for _, body in bodies[1:]:
            if body.name:
                code = CodeText("\n".join(body.statements))
                self._private[body] = set(code.words - code.globals)
        self._assigned_by_call: dict[str, set[str]] = {}
        for file, body in bodies[1:]:
            assigned = (self._assigned_directly(line.code, body) for line in body.lines)
            self._assigned_by_call[body.name or file.stem] = set().union(*assigned)

    def assigned(self, code: str, body: Body) -> set[str]:
        names = self._assigned_directly(code, body)
        for word in CodeText(code).words & self._assigned_by_call.keys():
            names |= self._assigned_by_call[word]
        return names

    def _assigned_directly(self, code: str, body: Body) -> set[str]:
        names = set()
        for write in writes_in(code):
            if isinstance(write, Variable) and write.root not in self._private.get(body, ()):
                names.add(write.name)
            elif isinstance(write, OneParameter | ReturnedParameter):
                for name in self._parameter_meant(write.which):
                    names |= {name, name + _RETURNED}
        return names

    def _parameter_meant(self, which: str | int | None) -> list[str]:
        if isinstance(which, int):
            return self._parameters[which - 1 : which]
        return [which] if which else []

    def read(self, code: str) -> set[str]:
        text = CodeText(right_side(code))
        names = {*_DOTTED_NAME.findall(text.text), *text.words, *text.fields_tested}
        return names | text.parameters_named(self._parameters)

    def is_neutral(self, code: str) -> bool:
        """Whether a line only declares names, or copies a parameter to the variable of its name."""
        if code.startswith("global "):
            return True
        name, _, value = map(str.strip, code.partition("="))
        is_copy = "param" in value and not _ARITHMETIC.search(value)
        return is_copy and CodeText(value).parameters_named(self._parameters) == {name}


class _Walk:
    """Goes through one body, and keeps track of the names that are certainly assigned by then."""

    def __init__(self, body: Body, reader: _LineReader, failure_flag: str | None) -> None:
        self._body, self._reader, self._failure_flag = body, reader, failure_flag
        self._first_assignments: dict[str, Line] = {}
        self._certain: set[str] = set()
        self._blocks: list[_OpenBlock] = []
        self._found: dict[str, Line] = {}

    def run(self) -> dict[str, Line]:
        """Returns the line that shows it for each name whose earlier value may count."""
        statements = [line for line in self._body.lines if not self._reader.is_neutral(line.code)]
        for line in statements:
            for name in sorted(self._reader.assigned(line.code, self._body)):
                self._first_assignments.setdefault(name, line)
        for line in self._body.lines:
            self._take_line(line)
        self._leave()
        return self._found

    def _take_line(self, line: Line) -> None:
        for word in line.keywords:
            if word in OPENERS:
                self._blocks.append(_OpenBlock(word, before=set(self._certain)))
            elif word in _FURTHER_ARMS and self._blocks:
                self._begin_arm(word, self._blocks[-1])
        if not self._reader.is_neutral(line.code):
            self._take_statement(line)
        if "return" in line.keywords:
            self._leave()
        if "end" in line.keywords and self._blocks:
            self._close(self._blocks.pop())

    def _take_statement(self, line: Line) -> None:
        not_yet_assigned = self._first_assignments.keys() - self._certain
        for name in self._reader.read(line.code) & not_yet_assigned:
            self._found.setdefault(name, line)
        self._certain |= self._reader.assigned(line.code, self._body)
        flag = self._failure_flag
        rejects_draw = bool(flag and self._blocks and may_signal_failure(line.code, flag))
        if rejects_draw or line.code.startswith("error("):
            self._certain |= self._first_assignments.keys()

    def _begin_arm(self, word: str, block: _OpenBlock) -> None:
        if block.opener == "switch":  # nothing runs before its first case
            block.opener = word
        else:
            block.after_each_arm.append(self._certain)
        block.always_takes_an_arm |= word in ("else", "otherwise", "catch")
        self._certain = set(block.before)

    def _close(self, block: _OpenBlock) -> None:
        if block.opener in ("for", "parfor"):  # such a loop is taken to run at least once
            return
        if block.always_takes_an_arm:
            self._certain = self._certain.intersection(*block.after_each_arm)
        else:
            self._certain = block.before

    def _leave(self) -> None:
        """The body returns here. What follows in this branch does not run."""
        for name in self._first_assignments.keys() - self._certain:
            self._found.setdefault(name, self._first_assignments[name])
        self._certain |= self._first_assignments.keys()
