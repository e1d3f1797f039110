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
    ALL_PARAMETERS,
    OneParameter,
    ReturnedParameter,
    Variable,
    writes_in,
)
from translator._dynare.interpreter.outside_code import CodeText
from translator._dynare.syntax.m_file import OPENERS, Body, Line

_ASSIGNMENT_SIGN = re.compile(r"(?<![-+*/^=<>~!])=(?!=)")
_DOTTED_NAME = re.compile(r"[A-Za-z_][\w.]*+", re.ASCII)
_PARAMETER_LOOKUP = re.compile(r"(?:\w++\.)?params\b|get_param_by_name\b")
_ARITHMETIC = re.compile(r"[-+*/^]")
_UNKNOWN_PARAMETER = (ALL_PARAMETERS, ReturnedParameter(which=None))
_FURTHER_ARMS = ("elseif", "else", "case", "otherwise", "catch")
# A variable chi and the place of chi in the result can each be left unassigned. This ending tells
# the second from the first.
_RESULT_SUFFIX = " in the result"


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
    has_seen_case: bool = False  # for a switch


def uses_of_earlier_values(
    bodies: Sequence[tuple[Path, Body]], parameters: list[str], failure_flag: str | None
) -> dict[str, Place]:
    """Find the variables, fields and parameters that the code assigns, but not always first.

    The first of `bodies` is the function that is called. A draw at which that gives `failure_flag`
    a value other than 0 is rejected, so nothing need be assigned then. A parameter that is chosen
    by a computed index goes by that code, such as "params(i)".
    """
    reader = _LineReader(bodies, parameters)
    found: dict[str, Place] = {}
    for file, body in bodies:
        for name, line in _AssignmentTracker(body, reader, failure_flag).run().items():
            found.setdefault(name.removesuffix(_RESULT_SUFFIX), Place(file, line))
    return found


def right_side(code: str) -> str:
    """Return the part of a statement that is read: all of it, unless it is an assignment."""
    return _ASSIGNMENT_SIGN.split(code, maxsplit=1)[-1]


class _LineReader:
    """Tells which names a line assigns, itself or by a call, and which it reads."""

    def __init__(self, bodies: Sequence[tuple[Path, Body]], parameters: list[str]) -> None:
        self._parameters = parameters
        # A helper function keeps its variables to itself, unless they are global. Those of a
        # script, or of the steady-state file itself, may be handed back as parameters.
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
            if write in _UNKNOWN_PARAMETER:
                names.add("".join(_ASSIGNMENT_SIGN.split(code)[0].split()))
            elif isinstance(write, Variable) and write.root not in self._private.get(body, ()):
                names.add(write.name)
            elif isinstance(write, OneParameter | ReturnedParameter):
                for name in self._parameter_names(write.which):
                    names |= {name, name + _RESULT_SUFFIX}
        return names

    def _parameter_names(self, which: str | int | None) -> list[str]:
        if isinstance(which, int):
            return self._parameters[which - 1 : which]
        return [which] if which else []

    def read(self, code: str) -> set[str]:
        text = CodeText(right_side(code))
        names = {*_DOTTED_NAME.findall(text.text), *text.words, *text.fields_tested}
        return names | text.parameters_named(self._parameters)

    def changes_no_value(self, code: str) -> bool:
        """Whether a line only declares globals, or is a plain copy such as `chi = M_.params(3)`."""
        if code.startswith("global "):
            return True
        name, _, value = map(str.strip, code.partition("="))
        is_copy = bool(_PARAMETER_LOOKUP.match(value)) and not _ARITHMETIC.search(value)
        return is_copy and CodeText(value).parameters_named(self._parameters) == {name}


class _AssignmentTracker:
    """Goes through one body, and keeps track of the names that are certainly assigned by then."""

    def __init__(self, body: Body, reader: _LineReader, failure_flag: str | None) -> None:
        self._body, self._reader, self._failure_flag = body, reader, failure_flag
        self._first_assignments: dict[str, Line] = {}
        self._certain: set[str] = set()
        self._blocks: list[_OpenBlock] = []
        self._found: dict[str, Line] = {}

    def run(self) -> dict[str, Line]:
        """Find each name whose earlier value may count, with the line that is to blame."""
        for line in self._body.lines:
            if self._reader.changes_no_value(line.code):
                continue
            for name in sorted(self._reader.assigned(line.code, self._body)):
                self._first_assignments.setdefault(name, line)
        for line in self._body.lines:
            self._visit_line(line)
        self._visit_return()
        return self._found

    def _visit_line(self, line: Line) -> None:
        for word in line.keywords:
            if word in OPENERS:
                self._blocks.append(_OpenBlock(word, before=set(self._certain)))
            elif word in _FURTHER_ARMS and self._blocks:
                self._begin_arm(word, self._blocks[-1])
        if not self._reader.changes_no_value(line.code):
            self._visit_statement(line)
        if "return" in line.keywords:
            self._visit_return()
        if "end" in line.keywords and self._blocks:
            self._close_block(self._blocks.pop())

    def _visit_statement(self, line: Line) -> None:
        not_yet_assigned = self._first_assignments.keys() - self._certain
        for name in self._reader.read(line.code) & not_yet_assigned:
            # If an assignment comes first, it is a conditional one, and is to blame.
            self._found.setdefault(name, min(line, self._first_assignments[name]))
        self._certain |= self._reader.assigned(line.code, self._body)
        flag = self._failure_flag
        rejects_draw = bool(flag and self._blocks and may_signal_failure(line.code, flag))
        if rejects_draw or line.code.startswith("error("):
            self._end_branch()

    def _begin_arm(self, word: str, block: _OpenBlock) -> None:
        if block.opener == "switch" and not block.has_seen_case:  # nothing has run in it yet
            block.has_seen_case = True
        else:
            block.after_each_arm.append(self._certain)
        block.always_takes_an_arm |= word in ("else", "otherwise", "catch")
        self._certain = set(block.before)

    def _close_block(self, block: _OpenBlock) -> None:
        if block.opener in ("for", "parfor", "while"):  # a loop is taken to run at least once
            return
        if block.always_takes_an_arm:
            self._certain = self._certain.intersection(*block.after_each_arm)
        else:
            self._certain = block.before

    def _visit_return(self) -> None:
        """Record each name that is not yet assigned at a return: it keeps its earlier value."""
        for name in self._first_assignments.keys() - self._certain:
            self._found.setdefault(name, self._first_assignments[name])
        self._end_branch()

    def _end_branch(self) -> None:
        """Count all names as assigned, since this branch gives no result after this point."""
        self._certain |= self._first_assignments.keys()
