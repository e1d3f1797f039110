"""The rules for functions that reach beyond their results, such as eval, load and assignin."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Protocol

from translator._dynare.interpreter.matlab import known_functions as known
from translator._dynare.interpreter.matlab.data_files import read_load
from translator._dynare.interpreter.matlab.effects import Cause, Effects, NameSet, Scope
from translator._dynare.interpreter.matlab.search_path import SearchPath, stem_of
from translator._dynare.interpreter.matlab.texts import built_text
from translator._dynare.interpreter.matlab.writes import (
    ALL_PARAMETERS,
    DYNARE_GLOBALS,
    EVERYTHING,
    GAP,
    NUMBER_GAP,
    PARAMETER_GAP,
    OneParameter,
    ParameterCopyLoop,
    Variable,
    VariableGroup,
    has_gap,
    variables_named,
    writes_in,
)
from translator._dynare.syntax.m_file import Body, read_m_file
from translator._dynare.syntax.matlab_calls import Use, uses_in

# What the two usual loops of a steady-state file give to eval, without blanks:
# `NAME = M_.params(i)` at its start, and `params(i) = NAME` at its end.
_COPY_FROM_PARAMS = re.compile(rf"{PARAMETER_GAP}=(?:(?:M_\.)?params\([\w,]+\)|{NUMBER_GAP})")
_COPY_TO_PARAMS = re.compile(
    rf"(?:M_\.)?params\((?:{NUMBER_GAP}|[a-z]\w*)(?:,1)?\)={PARAMETER_GAP}"
)
_PATH_SEPARATOR = re.compile(r";|(?<!\b[A-Za-z]):")  # but not the colon of a drive, as in C:
_FORMAT_OPTION = re.compile(r"-(?:v[\d.]++|mat|binary)")  # of save
_READING_MODES = ("r", "rt", "rb")  # of fopen


class RunningAnalysis(Protocol):
    """What these rules need of the analysis that applies them."""

    path: SearchPath
    base: Scope
    effects: Effects
    handles: set[str]
    calls_inputs: bool
    may_hand_back: bool

    def assume_anything(self, cause: str, scope: Scope) -> None: ...
    def run(self, body: Body, scope: Scope) -> None: ...
    def statement(self, code: str, scope: Scope) -> None: ...
    def use(self, use: Use, scope: Scope) -> None: ...
    def call_file(self, path: Path, use: Use, scope: Scope) -> None: ...


class Builtins:
    """Adds the effects of MATLAB's and Dynare's own functions to an analysis."""

    def __init__(self, analysis: RunningAnalysis) -> None:
        self._analysis = analysis

    def call(self, use: Use, scope: Scope) -> bool:
        """Apply the rule for a function. Return False if it has no rule."""
        name = use.root
        if name in _RULES:
            _RULES[name](self, use, scope)
        elif name in known.CALLERS:
            self._call_by_name(use, scope)
        elif name in known.FILE_WRITERS:
            self._note_file_written(use, scope)
        elif name in known.DYNARE_WRITERS:
            self._analysis.base.write({known.DYNARE_WRITERS[name]})
        elif name in known.SOLVERS or name in known.ESTIMATORS:
            self._analysis.effects.solves = True
            self._analysis.effects.estimates |= name in known.ESTIMATORS
        else:
            return False
        return True

    def _set_param_value(self, use: Use, scope: Scope) -> None:
        """Handle set_param_value, which sets both the parameter and the variable of its name."""
        name = next(_argument_texts(use, scope), GAP)
        if has_gap(name):
            self._analysis.base.write({ALL_PARAMETERS, VariableGroup.PARAMETERS})
        else:
            self._analysis.base.write({OneParameter(name), Variable.named(name)})

    def _declare(self, use: Use, scope: Scope) -> None:
        """Handle persistent and syms, which give values to the variables that they name."""
        names = set(_argument_texts(use, scope))
        if any(map(has_gap, names)):
            scope.write({VariableGroup.ALL})
        else:
            scope.variables.names |= names
            scope.write(variables_named(names - DYNARE_GLOBALS))

    def _declare_global(self, use: Use, scope: Scope) -> None:
        names = set(_argument_texts(use, scope))
        may_be_any = any(map(has_gap, names))
        if may_be_any:
            names = set(DYNARE_GLOBALS)
        for name_set in (scope.variables, scope.globals):
            name_set.names |= names
            name_set.is_open |= may_be_any
        # In the base workspace, the global's value may replace that of the model's variable.
        if scope.writes is self._analysis.base.writes:
            scope.write(variables_named(names - DYNARE_GLOBALS))
            if may_be_any:
                scope.write({VariableGroup.ALL})

    def _clear(self, use: Use, scope: Scope) -> None:
        """Handle clear and clearvars.

        Dynare's structures are assumed to be kept, since nothing could be estimated without M_.
        """
        names = set(_argument_texts(use, scope))
        if not names.isdisjoint({"all", "global", "-global", "-all"}):
            scope.writes.add(VariableGroup.ALL)
            self._analysis.base.writes.add(VariableGroup.ALL)
        elif names and all(name.isidentifier() and not has_gap(name) for name in names):
            scope.writes |= variables_named(names - DYNARE_GLOBALS)
        else:
            scope.writes.add(VariableGroup.ALL)

    def _load(self, use: Use, scope: Scope) -> None:
        if not use.stands_alone:  # then it returns what it reads, and sets no variable
            return
        load = read_load([*_argument_texts(use, scope)], self._analysis.path)
        effects = self._analysis.effects
        if load.absent_file:
            effects.not_found.add(f"the file {load.absent_file}")
            scope.write({VariableGroup.ALL})
        elif load.names is None:
            description = "a file that is loaded and cannot be read here"
            effects.causes.append(Cause(description, is_code=False))
            scope.write(EVERYTHING)
        else:
            scope.write(variables_named(load.names))

    def _evaluate(self, use: Use, scope: Scope) -> None:
        """Handle eval, evalc, evalin and str2num. A second text runs if the first one fails."""
        texts = [*_argument_texts(use, scope)]
        if not texts:  # a handle, as in @eval
            self._analysis.assume_anything(f"the code that {use.root} is given", scope)
            return
        workspaces = [scope]
        if use.root == "evalin":
            workspaces = self._workspaces(texts.pop(0), scope)
        # If the result is used, the text is an expression. But evalc returns what is printed.
        if use.root == "str2num":
            texts = [f"({texts[0]})"]
        elif not use.stands_alone and use.root != "evalc":
            texts = [f"({text})" for text in texts]
        for workspace in workspaces:
            for text in texts:
                body = read_m_file(text).main
                if self._analysis.may_hand_back:
                    body = _without_parameter_copying(body, workspace)
                self._analysis.run(body, workspace)

    def _assign_in(self, use: Use, scope: Scope) -> None:
        texts = _argument_texts(use, scope)
        workspace_name = next(texts, GAP)
        variable_name = next(texts, GAP)
        for workspace in self._workspaces(workspace_name, scope):
            workspace.write(writes_in(f"{variable_name} = 0"))

    def _workspaces(self, name: str, scope: Scope) -> list[Scope]:
        """Return the workspaces that the first argument of evalin or assignin may mean."""
        base = self._analysis.base
        if name == "base":
            return [base]
        # This stands in for the workspace of whoever calls, whose variables are not known here.
        caller = Scope(
            scope.folder,
            variables=NameSet(is_open=True),
            writes=scope.caller_writes,
            caller_writes=base.writes,
        )
        return [caller] if name == "caller" else [base, caller]

    def _run_script(self, use: Use, scope: Scope) -> None:
        analysis = self._analysis
        name = next(_argument_texts(use, scope), GAP)
        if has_gap(name) or stem_of(name) in analysis.path.written:
            analysis.assume_anything("a script that cannot be known", scope)
        elif paths := analysis.path.files(name, ".m", scope.folder):
            for path in paths:
                analysis.call_file(path, Use(path.stem, stands_alone=True), scope)
        else:  # it counts like a script that is called by its name
            stem = name.rpartition("/")[2].removesuffix(".m")
            analysis.use(Use(re.sub(r"\W", "_", stem), stands_alone=True), scope)

    def _call_by_name(self, use: Use, scope: Scope) -> None:
        """Handle feval, fzero and the like, whose first argument is the function to call."""
        analysis = self._analysis
        function, *arguments = use.arguments or [""]
        name = built_text(function, scope.lookup)
        if function in scope.inputs:
            analysis.calls_inputs = True
        elif function.startswith("@") or function in analysis.handles or not function:
            return  # a handle counts where it is made, and wherever a variable is used later
        elif has_gap(name):
            analysis.assume_anything(f"the function that {use.root} calls", scope)
        elif name.startswith("@"):
            analysis.statement(name, scope)
        elif use.root == "feval":
            call = Use(name, tuple(arguments), has_parentheses=True, stands_alone=use.stands_alone)
            analysis.use(call, scope)
        else:  # the others choose the arguments themselves
            analysis.use(Use(name, (GAP,), has_parentheses=True), scope)

    def _add_path(self, use: Use, scope: Scope) -> None:
        path = self._analysis.path
        at_end = "-end" in _argument_texts(use, scope)
        for argument in use.arguments:
            genpath = next((call for call in uses_in(argument) if call.name == "genpath"), None)
            if genpath:
                argument = genpath.arguments[0] if genpath.arguments else ""
            folders = built_text(argument, scope.lookup)
            if has_gap(folders):
                continue
            for folder in _PATH_SEPARATOR.split(folders):
                if not path.add(folder, with_subfolders=genpath is not None, at_end=at_end):
                    self._analysis.effects.not_found.add(f"what lies under {folder[:80]}")
        if use.root in ("cd", "chdir") and use.arguments:
            path.may_have_changed_folder = True

    def _note_file_written(self, use: Use, scope: Scope) -> None:
        path = self._analysis.path
        texts = [text for text in _argument_texts(use, scope) if not text.startswith("-")]
        if use.root == "fopen" and (len(texts) < 2 or texts[1] in _READING_MODES):
            return
        position = known.FILE_WRITERS[use.root]
        if position is None:
            name = GAP
        elif position < len(texts) and texts[position]:
            name = texts[position]
        else:
            name = "matlab"  # `save` alone writes matlab.mat
        if has_gap(name) or "*" in name:
            path.may_have_written_any = True
        else:
            path.note_written(name, _saved_variables(use, scope))

    def _note_user_input(self, use: Use, scope: Scope) -> None:
        self._analysis.effects.not_found.add(f"what is typed at {use.root}")

    def _run_dynare(self, _: Use, scope: Scope) -> None:
        self._analysis.assume_anything("another run of dynare", scope)
        self._analysis.path.may_have_written_any = True


def _argument_texts(use: Use, scope: Scope) -> Iterator[str]:
    return (built_text(argument, scope.lookup) for argument in use.arguments)


def _saved_variables(use: Use, scope: Scope) -> set[str] | None:
    """Return the variables of `save FILE NAME...`, or None for any other way to write a file."""
    texts = [text for text in _argument_texts(use, scope) if not _FORMAT_OPTION.fullmatch(text)]
    names = texts[1:]
    are_plain = all(name.isidentifier() and not has_gap(name) for name in names)
    if use.root == "save" and names and are_plain and not texts[0].startswith("-"):
        return set(names)
    return None


def _without_parameter_copying(body: Body, scope: Scope) -> Body:
    """Remove the statements that copy parameters to and from variables, and note them in `scope`.

    A steady-state file takes the parameters in, and hands them back, by code that it builds for
    eval. Read like other code, those two statements would seem to set every parameter.
    """
    kept = []
    for code in body.statements:
        compact = "".join(code.split())
        if _COPY_TO_PARAMS.fullmatch(compact):
            scope.writes.add(ParameterCopyLoop())
        elif _COPY_FROM_PARAMS.fullmatch(compact):
            scope.variables.has_declared_names = True
        else:
            kept.append(code)
    return Body(statements=kept)


_RULES: dict[str, Callable[[Builtins, Use, Scope], None]] = {
    "set_param_value": Builtins._set_param_value,
    "global": Builtins._declare_global,
    **dict.fromkeys(("persistent", "syms"), Builtins._declare),
    **dict.fromkeys(("clear", "clearvars"), Builtins._clear),
    "load": Builtins._load,
    **dict.fromkeys(("eval", "evalc", "evalin", "str2num"), Builtins._evaluate),
    "assignin": Builtins._assign_in,
    **dict.fromkeys(("run", "source"), Builtins._run_script),
    **dict.fromkeys(("addpath", "path", "cd", "chdir"), Builtins._add_path),
    **dict.fromkeys(("input", "keyboard"), Builtins._note_user_input),
    "dynare": Builtins._run_dynare,
}
