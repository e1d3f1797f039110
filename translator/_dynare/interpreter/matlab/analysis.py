"""Going through a statement and all that it calls, to find what it may change.

A value is left alone only if nothing in there can reach it. Control flow is not followed here:
every statement of a file that is called counts as run.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from translator._base import limits
from translator._base.budget import Budget, Cost
from translator._dynare.interpreter.matlab import known_functions as known
from translator._dynare.interpreter.matlab.builtins import Builtins
from translator._dynare.interpreter.matlab.effects import (
    ANY_VARIABLE,
    DYNARE_GLOBALS,
    EVERYTHING,
    PARAMETER_GAP,
    VARIABLE_GAP,
    Effects,
    assigned_in,
    root_of,
)
from translator._dynare.interpreter.matlab.scope import Scope, nothing_known
from translator._dynare.interpreter.matlab.search_path import SearchPath
from translator._dynare.interpreter.matlab.texts import Lookup, has_gap, text_variables
from translator._dynare.syntax.m_file import Body, MFile
from translator._dynare.syntax.matlab_calls import Use, uses_in
from translator._dynare.syntax.matlab_text import strings, without_strings

_ANONYMOUS_INPUTS = re.compile(r"@\s*+\(([^()]*+)\)")
_HANDLE_ASSIGNED = re.compile(r"(\w++)\s*+=\s*+@")


class FunctionEffects(NamedTuple):
    """What a function may change: in the base workspace, and in its own."""

    body: Body
    effects: Effects
    own_writes: set[str]


class Analysis:
    """One for a model, since the search path and function handles outlast a statement."""

    def __init__(self, path: SearchPath, variables: set[str], budget: Budget) -> None:
        self.path, self.variables, self._budget = path, variables, budget
        variables |= DYNARE_GLOBALS
        self.later = Effects()  # of the handles and objects made so far, whenever they are called
        self.handles: set[str] = set()
        self._defined: dict[str, tuple[Body, Scope]] = {}  # Octave keeps a script's functions

    def of_statement(self, code: str, lookup: Lookup, only_calls: bool = False) -> Effects:
        """With `only_calls`, the code is an expression whose plain names are of no concern."""
        base = self._start()
        self.statement(code, replace(base, lookup=lookup), only_calls)
        return self.effects

    def of_function(self, name: str, prepare: Callable[[Body], Body]) -> FunctionEffects | None:
        """For a function that Dynare itself calls, after `prepare`. None if it is not found."""
        paths = self.path.code_files(name, self.path.folder)
        if not paths:
            return None
        self._start()
        file = self._read(paths[0])
        if file is None:
            return FunctionEffects(Body(), self.effects, own_writes=set())
        home = Scope(paths[0].parent, functions=file.functions)
        workspace = self._function(prepare(file.main), home, hands_back=True)
        return FunctionEffects(file.main, self.effects, workspace.writes)

    def _start(self) -> Scope:
        self.effects = Effects()
        self.base = Scope(self.path.folder, self.variables, self.effects.writes)
        self.base.caller_writes = self.base.writes
        self._visited: dict[object, Scope] = {}
        self._statements_left, self._depth = limits.OUTSIDE_STATEMENTS, 0
        self.calls_inputs = self.hands_back = False
        return self.base

    def anything(self, what: str, scope: Scope | None = None) -> None:
        self.effects.sources.append(what)
        for each in (self.base, scope or self.base):
            each.write(EVERYTHING)

    def run(self, body: Body, scope: Scope) -> None:
        self._statements_left -= len(body.statements)
        if (
            self._statements_left < 0
            or self._budget.is_half_spent
            or self._depth >= limits.OUTSIDE_DEPTH
        ):
            self.anything("more MATLAB code than is followed", scope)
            return
        self._depth += 1
        # A script may find its variables set already, and then only the idioms are trusted.
        texts = {
            name: text
            for name, text in text_variables(body.statements).items()
            if name not in body.inputs and (body.name or has_gap(text))
        }
        scope = replace(
            scope, lookup=lambda name: None if name in scope.globals else texts.get(name)
        )
        for code in body.statements:  # in a loop, a name may be read above the line that sets it
            scope.expect(assigned_in(code))
        for code in body.statements:
            self.statement(code, scope)
        self._depth -= 1

    def statement(self, code: str, scope: Scope, only_calls: bool = False) -> None:
        uses = list(uses_in(code))
        self._budget.spend(Cost.NAME_ANALYSED, 1 + len(uses))
        is_command = bool(uses) and uses[0].is_command and uses[0].root not in scope.variables
        writes = set() if is_command or only_calls else assigned_in(code)
        names = {use.name for use in uses}
        if not names.isdisjoint(known.SOLVERS) and not any(self._files(use, scope) for use in uses):
            writes -= {"M_", "M_.params", "options_", "oo_"}
        if "set_prior" in names:
            writes -= {"M_", "options_", "estim_params_", "bayestopt_"}  # it only completes them
        inputs = set(re.findall(r"\w+", " ".join(_ANONYMOUS_INPUTS.findall(code))))
        right_side = code.rpartition("=")[2].strip()
        makes_handle = "@" in without_strings(code) or "str2func" in names
        before = set(self.base.writes) if makes_handle else set()
        if inputs:  # they hide the variables of their names
            scope = replace(scope, lookup=nothing_known)
        for use in uses[:1] if is_command else uses:
            is_target = use.root in map(root_of, writes) and (
                use is uses[0] or not self._files(use, scope)
            )
            if use.root not in inputs and not is_target:
                is_operand = not (use.has_parentheses or use.stands_alone or use.name == right_side)
                self.use(use, scope, lenient=is_operand)
        if makes_handle:
            self.handles.update(_HANDLE_ASSIGNED.findall(code))
            self._keep_for_later(before)
        scope.write(writes)

    def _keep_for_later(self, before: set[str]) -> None:
        """What the code that was just gone through may do, it may do again at any later use."""
        reached = {
            each
            for each in self.base.writes
            if each not in before or root_of(each) in DYNARE_GLOBALS
        }
        self.later.include(Effects(reached, self.effects.solves, self.effects.estimates))

    def _files(self, use: Use, scope: Scope) -> list[Path]:
        parts = use.name.split(".")
        names = (".".join(parts[:count]) for count in range(1, min(len(parts), 5) + 1))
        return [path for name in names for path in self.path.code_files(name, scope.folder)]

    def use(self, use: Use, scope: Scope, lenient: bool = False) -> None:
        """A name that is read or called. If `lenient`, one that is not found is a variable."""
        name = use.root
        if has_gap(name):
            if use.stands_alone or (
                use.has_parentheses and name not in (PARAMETER_GAP, VARIABLE_GAP)
            ):
                self.anything("the code that eval puts together", scope)
            return
        if name in scope.inputs or scope.lookup(use.name) is not None:
            return
        is_variable = name in scope.variables
        if is_variable and name not in DYNARE_GLOBALS:
            self.effects.include(self.later)
        if self._call_found(use, scope) or is_variable or Builtins(self).call(use, scope):
            return
        if not (lenient or name in known.HARMLESS or (scope.is_open and not use.is_surely_a_call)):
            self.effects.not_found.add(name)
            if use.stands_alone and not use.arguments:  # it may be a script
                scope.write({ANY_VARIABLE})

    def _call_found(self, use: Use, scope: Scope) -> bool:
        if use.root in scope.functions:
            self._call(scope.functions[use.root], scope, use, scope)
            return True
        if use.root in self._defined:
            self._call(*self._defined[use.root], use, scope)
            return True
        if (
            use.stands_alone
            and use.root.lower() in self.path.written
            and use.root not in known.HARMLESS
        ):
            self.anything(f"{use.root}.m, which the model itself writes", scope)
            return True
        paths = self._files(use, scope)
        for path in paths:
            self.call_file(path, use, scope)
        return bool(paths)

    def _read(self, path: Path) -> MFile | None:
        file = self.path.read(path)
        if file is None:
            self.anything(f"{path.name}, which cannot be read")
        return file

    def call_file(self, path: Path, use: Use, scope: Scope) -> None:
        if not (file := self._read(path)):
            return
        home = Scope(path.parent, functions=file.functions)
        if file.is_script and not file.is_class and not use.stands_alone:
            return  # a script has no result, so this is a variable of the same name
        self.effects.sources.append(path.name)
        self.effects.files.append(path)
        if file.is_class:
            for body in file.functions.values():
                self._call(body, home, use, scope)
            self._keep_for_later(before=set())
        elif not file.is_script:
            self._call(file.main, home, use, scope)
        elif (key := (file, id(scope.writes))) not in self._visited:
            self._visited[key] = scope
            self._defined |= {name: (body, home) for name, body in file.functions.items()}
            self.run(file.main, replace(scope, folder=path.parent, functions=file.functions))

    def _call(self, body: Body, home: Scope, use: Use, caller: Scope) -> None:
        caller.write(self._function(body, home).caller_writes)
        if self.calls_inputs:  # then a text among the arguments may be a function's name
            for argument in use.arguments:
                for text in (*strings(argument), caller.lookup(argument)):
                    if isinstance(text, str) and text.isidentifier() and text != body.name:
                        self._call_found(Use(text), caller)

    def _function(self, body: Body, home: Scope, hands_back: bool = False) -> Scope:
        if body not in self._visited:
            scope = Scope(home.folder, {*body.inputs, *body.outputs}, functions=home.functions)
            # A nested function shares the globals of its parent.
            scope.inputs = frozenset(body.inputs)
            scope.globals = home.globals - scope.inputs
            self._visited[body] = scope
            outer, self.hands_back = self.hands_back, hands_back
            self.run(body, scope)
            self.hands_back = outer
            self.base.write({each for each in scope.writes if root_of(each) in scope.globals})
            if ANY_VARIABLE in scope.writes:
                self.base.write(scope.globals - DYNARE_GLOBALS)
        return self._visited[body]
