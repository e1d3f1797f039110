"""Going through a statement and all that it calls, to find what it may change.

A value is left alone only if nothing in there can reach it. Control flow is not followed here:
every statement of a file that is called counts as run.
"""

import re
from collections.abc import Callable, Container, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from translator._base import limits
from translator._base.budget import Budget, Cost
from translator._base.matlab_names import KEYWORDS
from translator._dynare.interpreter.matlab import known_functions as known
from translator._dynare.interpreter.matlab.builtins import Builtins
from translator._dynare.interpreter.matlab.effects import Cause, Effects, NameSet, Scope
from translator._dynare.interpreter.matlab.outline import Outline, outline_of
from translator._dynare.interpreter.matlab.search_path import SearchPath
from translator._dynare.interpreter.matlab.texts import Lookup, empty_lookup, text_variables
from translator._dynare.interpreter.matlab.writes import (
    DYNARE_GLOBALS,
    EVERYTHING,
    PARAMETER_GAP,
    VARIABLE_GAP,
    NamePattern,
    Variable,
    VariableGroup,
    Write,
    has_gap,
    variables_named,
)
from translator._dynare.syntax.m_file import Body, MFile
from translator._dynare.syntax.matlab_calls import Use
from translator._dynare.syntax.matlab_text import strings

_HANDLE_ASSIGNED = re.compile(r"(\w++)\s*+=\s*+@")
_MAX_NAME_PARTS = 5  # of a function in packages, as in a.b.f
# Dynare's functions return these structures, so a call assigns them. But a solver changes them only
# by computing the steady state, and set_prior only completes them.
_RETURNED_BY_SOLVERS = variables_named(["M_", "M_.params", "options_", "oo_"])
_RETURNED_BY_SET_PRIOR = variables_named(["M_", "options_", "estim_params_", "bayestopt_"])


class FunctionEffects(NamedTuple):
    """What a function may change: in the base workspace, and in its own."""

    body: Body
    effects: Effects
    own_writes: set[Write]


class Analysis:
    """Finds the effects of statements and functions.

    A model has one, since the search path and function handles outlast a statement.
    """

    def __init__(
        self, path: SearchPath, base_names: set[str], declared: Container[str], budget: Budget
    ) -> None:
        """`base_names` are the model's variables. The set is shared, and grows on both sides.

        `declared` has the names of the model's parameters, variables and shocks.
        """
        self._declared = declared
        self.path = path
        self._budget = budget
        base_names |= DYNARE_GLOBALS
        self._base_variables = NameSet(base_names)
        self.handles: set[str] = set()  # the variables that hold a function handle
        # What the handles and objects made so far may do whenever they are called.
        self._deferred_effects = Effects()
        # Octave keeps the functions that a script defines. Each has the scope of its file.
        self._script_functions: dict[str, tuple[Body, Scope]] = {}
        # A statement in a loop comes again in each round, and its text is read only once.
        self._outline_of = cache(outline_of)

    def of_statement(self, code: str, lookup: Lookup, only_calls: bool = False) -> Effects:
        """Return the effects of one statement, and of all that it calls.

        With `only_calls`, the code is an expression, and only the effects of its calls count.
        """
        self._start()
        scope = self.base.with_lookup(partial(self._lookup_unless_written, lookup))
        self.statement(code, scope, only_calls)
        return self.effects

    def _lookup_unless_written(self, lookup: Lookup, code: str) -> object:
        """Look up the value of `code`, or return None if this statement may have changed it.

        An earlier call in the same statement may have changed a variable, as by assignin.
        """
        for write in self.base.writes:
            if write.root is None or write.root in self._outline_of(code).roots:
                return None
        return lookup(code)

    def of_function(self, name: str, prepare: Callable[[Body], Body]) -> FunctionEffects | None:
        """Return the effects of a function that Dynare itself calls, or None if it is not found.

        Its body is passed through `prepare` before the analysis.
        """
        paths = self.path.code_files(name, self.path.folder)
        if not paths:
            return None
        self._start()
        file = self._read(paths[0])
        if file is None:
            return FunctionEffects(Body(), self.effects, own_writes=set())
        home = Scope(paths[0].parent, functions=file.functions)
        workspace = self._function(prepare(file.main), home, may_hand_back=True)
        # What it calls may assign one of its variables too, if both declare that global.
        shared = {write for write in self.effects.writes if _is_global_in(workspace, write)}
        return FunctionEffects(file.main, self.effects, workspace.writes | shared)

    def _start(self) -> None:
        """Reset the state for one statement of the model, or one function that Dynare calls."""
        self.effects = Effects()
        writes = self.effects.writes
        self.base = Scope(
            self.path.folder, variables=self._base_variables, writes=writes, caller_writes=writes
        )
        self._function_scopes: dict[Body, Scope] = {}
        # A script is gone through once for each workspace, which the id of its writes stands for.
        # Keeping the scope keeps that id from being used again.
        self._script_scopes: dict[tuple[MFile, int], Scope] = {}
        self._statements_left = limits.OUTSIDE_STATEMENTS
        self._depth = 0
        self.calls_inputs = False  # some function has called one of its own inputs
        self.may_hand_back = False  # the current code may be that of a steady-state file

    def assume_anything(self, cause: str, scope: Scope | None = None) -> None:
        """Record a write to everything, for code that cannot be analysed."""
        self.effects.causes.append(Cause(cause))
        self.base.write(EVERYTHING)
        if scope:
            scope.write(EVERYTHING)

    def run(self, body: Body, scope: Scope) -> None:
        """Go through the statements of a function, a script, or a text that eval is given."""
        self._statements_left -= len(body.statements)
        if (
            self._statements_left < 0
            or self._budget.is_half_spent
            or self._depth >= limits.OUTSIDE_DEPTH
        ):
            self.assume_anything("more MATLAB code than is followed", scope)
            return
        self._depth += 1
        outlines = [self._outline_of(code) for code in body.statements]
        scope = scope.with_lookup(_text_lookup(body, outlines, scope.globals))
        for outline in outlines:  # in a loop, a name may be read above the line that sets it
            scope.mark_as_variables(outline.writes)
        for code in body.statements:
            self.statement(code, scope)
        self._depth -= 1

    def statement(self, code: str, scope: Scope, only_calls: bool = False) -> None:
        outline = self._outline_of(code)
        uses, names = outline.uses, outline.names
        self._budget.spend(Cost.NAME_ANALYSED, 1 + len(uses))
        # In `hold on`, the further words are texts. But that is no command if hold is a variable.
        is_command = bool(uses) and uses[0].is_command and uses[0].root not in scope.variables.names
        writes = set() if is_command or only_calls else set(outline.writes)
        if not names.isdisjoint(known.SOLVERS) and not any(self._files(use, scope) for use in uses):
            writes -= _RETURNED_BY_SOLVERS
        if "set_prior" in names:
            writes -= _RETURNED_BY_SET_PRIOR

        written_before = set(self.base.writes) if outline.makes_handle else set()
        self._use_all(uses[:1] if is_command else uses, outline, writes, scope)
        if outline.makes_handle:
            self.handles.update(_HANDLE_ASSIGNED.findall(code))
            self._record_deferred_effects(written_before)
        scope.write(writes)

    def _use_all(
        self, uses: Sequence[Use], outline: Outline, writes: set[Write], scope: Scope
    ) -> None:
        """Go through the names that a statement reads or calls."""
        if outline.anonymous_inputs:  # they hide the variables of their names
            scope = scope.with_lookup(empty_lookup)
        assigned = {write.root for write in writes}
        for use in uses:
            root = use.root
            # In `f = f(1)`, the second f is a call if there is a file of that name.
            if root in assigned and (use is uses[0] or not self._files(use, scope)):
                continue
            if root not in outline.anonymous_inputs:
                self.use(use, scope, is_operand=not outline.looks_like_call(use))

    def _record_deferred_effects(self, written_before: set[Write]) -> None:
        """Record the effects of a new handle or object, since any later use may repeat them."""
        reached = {
            write
            for write in self.base.writes
            if write not in written_before or write.root in DYNARE_GLOBALS
        }
        self._deferred_effects.include(
            Effects(writes=reached, solves=self.effects.solves, estimates=self.effects.estimates)
        )

    def _files(self, use: Use, scope: Scope) -> list[Path]:
        """Return the files that a name may call. In a.b, a may be a function or a package."""
        if "." not in use.name:
            return self.path.code_files(use.name, scope.folder)
        parts = use.name.split(".")[:_MAX_NAME_PARTS]
        paths = []
        for count in range(1, len(parts) + 1):
            paths += self.path.code_files(".".join(parts[:count]), scope.folder)
        return paths

    def use(self, use: Use, scope: Scope, is_operand: bool = False) -> None:
        """Analyse a name that is read or called. An unknown operand is treated as a variable."""
        name = use.root
        if has_gap(name):
            is_declared_name = name in (PARAMETER_GAP, VARIABLE_GAP)
            if use.stands_alone or (use.has_parentheses and not is_declared_name):
                self.assume_anything("the code that eval puts together", scope)
            return
        if name in scope.inputs or scope.lookup(use.name) is not None:
            return
        may_be_declared = scope.variables.has_declared_names and name in self._declared
        is_variable = name in scope.variables.names or may_be_declared
        may_hold_a_handle = is_variable and name not in DYNARE_GLOBALS  # or an object
        if may_hold_a_handle and not self._deferred_effects.changes_nothing:
            self.effects.include(self._deferred_effects)
        # A file counts even beside a variable of its name, which may not have been set yet.
        if self._call_user_code(use, scope) or is_variable:
            return
        if Builtins(self).call(use, scope) or name in known.HARMLESS:
            return
        if is_operand or (scope.variables.is_open and not use.is_certainly_call):
            return
        self.effects.not_found.add(f"the block {name}" if name in KEYWORDS else name)
        if use.stands_alone and not use.arguments:  # it may be a script
            scope.write({VariableGroup.ALL})

    def _call_user_code(self, use: Use, scope: Scope) -> bool:
        """Analyse the user's function or script of that name. Return False if there is none."""
        name = use.root
        if name in scope.functions:
            self._call(scope.functions[name], home=scope, use=use, caller=scope)
            return True
        if name in self._script_functions:
            body, home = self._script_functions[name]
            self._call(body, home, use, caller=scope)
            return True
        if use.stands_alone and name.lower() in self.path.written and name not in known.HARMLESS:
            self.assume_anything(f"{name}.m, which the model itself writes", scope)
            return True
        paths = self._files(use, scope)
        for path in paths:
            self.call_file(path, use, scope)
        return bool(paths)

    def _read(self, path: Path) -> MFile | None:
        file = self.path.read(path)
        if file is None:
            self.assume_anything(f"{path.name}, which cannot be read")
        return file

    def call_file(self, path: Path, use: Use, scope: Scope) -> None:
        file = self._read(path)
        if file is None:
            return
        if file.is_script and not file.is_class and not use.stands_alone:
            return  # a script has no result, so this is a variable of the same name
        self.effects.causes.append(Cause(path.name))
        self.effects.files.append(path)
        home = Scope(path.parent, functions=file.functions)
        if file.is_class:  # any of its methods may run, now or later
            for method in file.functions.values():
                self._call(method, home, use, caller=scope)
            self._record_deferred_effects(written_before=set())
        elif file.is_script:
            self._run_script(file, home, caller=scope)
        else:
            self._call(file.main, home, use, caller=scope)

    def _run_script(self, file: MFile, home: Scope, caller: Scope) -> None:
        key = (file, id(caller.writes))
        if key in self._script_scopes:
            return
        self._script_scopes[key] = caller
        for name, body in file.functions.items():
            self._script_functions[name] = (body, home)
        self.run(file.main, replace(caller, folder=home.folder, functions=file.functions))

    def _call(self, body: Body, home: Scope, use: Use, caller: Scope) -> None:
        """Call a function. `home` is the scope in which it is defined."""
        caller.write(self._function(body, home).caller_writes)
        if not self.calls_inputs:
            return
        for argument in use.arguments:  # a text among them may be the name of a function
            for text in (*strings(argument), caller.lookup(argument)):
                if isinstance(text, str) and text.isidentifier() and text != body.name:
                    self._call_user_code(Use(text), caller)

    def _function(self, body: Body, home: Scope, may_hand_back: bool = False) -> Scope:
        """Return the workspace of a function. Its body is analysed only at the first call."""
        if body in self._function_scopes:
            return self._function_scopes[body]
        inputs = frozenset(body.inputs)
        scope = Scope(
            home.folder,
            variables=NameSet({*body.inputs, *body.outputs, *body.further_variables}),
            # A nested function shares the globals of its parent.
            globals=NameSet(home.globals.names - inputs, home.globals.is_open),
            inputs=inputs,
            functions=home.functions,
        )
        self._function_scopes[body] = scope
        caller_may_hand_back = self.may_hand_back
        self.may_hand_back = may_hand_back
        self.run(body, scope)
        self.may_hand_back = caller_may_hand_back
        self.base.write(_writes_to_globals(scope))
        return scope


def _text_lookup(body: Body, outlines: Sequence[Outline], global_variables: NameSet) -> Lookup:
    """Return a lookup for the variables that certainly hold one text throughout `body`."""
    is_function = bool(body.name)
    # A script may find its variables set already. There, only the idioms with a gap are trusted.
    texts = {
        name: text
        for name, text in text_variables(outlines).items()
        if name not in body.inputs and (is_function or has_gap(text))
    }
    return lambda name: None if name in global_variables.names else texts.get(name)


def _is_global_in(scope: Scope, write: Write) -> bool:
    """Whether a write is to a variable that the function of `scope` may have declared global."""
    if write.root in scope.globals.names:
        return True
    return scope.globals.is_open and isinstance(write, Variable | NamePattern)


def _writes_to_globals(scope: Scope) -> set[Write]:
    """Return the writes of a function that reach the base workspace."""
    writes = {write for write in scope.writes if _is_global_in(scope, write)}
    if VariableGroup.ALL in scope.writes:
        writes |= variables_named(scope.globals.names - DYNARE_GLOBALS)
        if scope.globals.is_open:
            writes.add(VariableGroup.ALL)
    return writes
