"""The rules for functions that reach beyond their results, such as eval, load and assignin."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Protocol

from translator._dynare.interpreter.matlab import known_functions as known
from translator._dynare.interpreter.matlab.data_files import Load
from translator._dynare.interpreter.matlab.effects import (
    ANY_VARIABLE,
    DYNARE_GLOBALS,
    EVERYTHING,
    GAP,
    PARAMETER_GAP,
    PARAMETER_VARIABLES,
    Effects,
    assigned_in,
)
from translator._dynare.interpreter.matlab.scope import Scope
from translator._dynare.interpreter.matlab.search_path import SearchPath, stem_of
from translator._dynare.interpreter.matlab.texts import has_gap, text_of
from translator._dynare.syntax.m_file import Body, read_m_file
from translator._dynare.syntax.matlab_calls import Use, uses_in

HANDED_BACK = "(handed back)"  # each variable named like a parameter becomes that parameter
_TAKES_IN = re.compile(rf"{PARAMETER_GAP}=(?:(?:M_\.)?params\([\w,]+\)|0{GAP})")
_HANDS_BACK = re.compile(rf"(?:M_\.)?params\((?:0{GAP}|[a-z]\w*)(?:,1)?\)={PARAMETER_GAP}")
UNREAD_FILE = "a file that is loaded and cannot be read here"


class Code(Protocol):
    """What these rules need of the analysis that applies them."""

    path: SearchPath
    base: Scope
    effects: Effects
    handles: set[str]
    calls_inputs: bool
    hands_back: bool

    def anything(self, what: str, scope: Scope) -> None: ...
    def run(self, body: Body, scope: Scope) -> None: ...
    def statement(self, code: str, scope: Scope) -> None: ...
    def use(self, use: Use, scope: Scope) -> None: ...
    def call_file(self, path: Path, use: Use, scope: Scope) -> None: ...


class Builtins:
    def __init__(self, code: Code) -> None:
        self._code = code

    def call(self, use: Use, scope: Scope) -> bool:
        """Whether it is a function with effects that are known."""
        name, base = use.root, self._code.base
        if name in _SPECIAL:
            _SPECIAL[name](self, use, scope)
        elif name in known.CALLERS:
            self._call_by_name(use, scope)
        elif name in known.FILE_WRITERS:
            self._note_file_written(use, scope)
        elif name in known.DYNARE_WRITERS:
            base.write(set(known.DYNARE_WRITERS[name]))
        elif name in known.SOLVERS or name in known.ESTIMATORS:
            self._code.effects.solves = True
            self._code.effects.estimates |= name in known.ESTIMATORS
        else:
            return False
        return True

    def _texts(self, use: Use, scope: Scope) -> Iterator[str]:
        return (text_of(argument, scope.lookup) for argument in use.arguments)

    def _set_param_value(self, use: Use, scope: Scope) -> None:
        name = next(self._texts(use, scope), GAP)
        if has_gap(name):
            self._code.base.write({"M_.params", PARAMETER_VARIABLES})
        else:
            self._code.base.write({f"M_.params({name})", name})

    def _declare(self, use: Use, scope: Scope) -> None:
        names = set(self._texts(use, scope))
        if any(map(has_gap, names)):
            names = {ANY_VARIABLE, *DYNARE_GLOBALS} if use.root == "global" else {ANY_VARIABLE}
        scope.variables |= names
        if use.root == "global":
            scope.globals |= names
        if use.root != "global" or scope.writes is self._code.base.writes:
            scope.write(names - DYNARE_GLOBALS)

    def _clear(self, use: Use, scope: Scope) -> None:
        names = set(self._texts(use, scope))
        exact = names and all(each.isidentifier() and not has_gap(each) for each in names)
        is_global = not names.isdisjoint({"all", "global", "-global", "-all"})
        # Without M_ nothing could be estimated, so it is not among what is cleared.
        for each in (scope, self._code.base) if is_global else (scope,):
            each.writes |= names - DYNARE_GLOBALS if exact and not is_global else {ANY_VARIABLE}

    def _load(self, use: Use, scope: Scope) -> None:
        if not use.stands_alone:
            return
        load = Load([*self._texts(use, scope)], self._code.path)
        if load.absent:
            self._code.effects.not_found.add(f"the file {load.absent}")
            scope.write({ANY_VARIABLE})
        elif load.names is None:
            self._code.effects.sources.append(UNREAD_FILE)
            scope.write(EVERYTHING)
        else:
            scope.write(load.names)

    def _evaluate(self, use: Use, scope: Scope) -> None:
        texts = [*self._texts(use, scope)]
        if not texts:  # a handle to it
            self._code.anything(f"the code that {use.root} is given", scope)
        elif use.root == "str2num":
            texts = [f"({text})" for text in texts[:1]]
        elif not use.stands_alone and use.root != "evalc":
            texts = [
                text if use.root == "evalin" and not at else f"({text})"
                for at, text in enumerate(texts)
            ]
        for target in (
            self._workspaces(texts.pop(0), scope) if use.root == "evalin" and texts else [scope]
        ):
            for text in texts:
                body = read_m_file(text).main
                self._code.run(
                    _without_handing_over(body, target) if self._code.hands_back else body, target
                )

    def _assign_in(self, use: Use, scope: Scope) -> None:
        workspace, name, *_ = *self._texts(use, scope), GAP, GAP
        for target in self._workspaces(workspace, scope):
            target.write(assigned_in(f"{name} = 0"))

    def _workspaces(self, name: str, scope: Scope) -> list[Scope]:
        """The caller's stands in for that of whoever calls, whose variables are not known here."""
        caller = Scope(
            scope.folder, {ANY_VARIABLE}, scope.caller_writes, caller_writes=self._code.base.writes
        )
        return {"base": [self._code.base], "caller": [caller]}.get(name, [self._code.base, caller])

    def _run_script(self, use: Use, scope: Scope) -> None:
        name = next(self._texts(use, scope), GAP)
        if has_gap(name) or stem_of(name) in self._code.path.written:
            self._code.anything("a script that cannot be known", scope)
        elif paths := self._code.path.files(name, ".m", scope.folder):
            for path in paths:
                self._code.call_file(path, Use(path.stem, stands_alone=True), scope)
        else:
            self._code.use(
                Use(
                    re.sub(r"\W", "_", name.rpartition("/")[2].removesuffix(".m")),
                    stands_alone=True,
                ),
                scope,
            )

    def _call_by_name(self, use: Use, scope: Scope) -> None:
        target, *others = use.arguments or [""]
        name = text_of(target, scope.lookup)
        if target in scope.inputs:
            self._code.calls_inputs = True
        elif target.startswith("@") or target in self._code.handles or not target:
            return  # a handle counts where it is made, and wherever a variable is used later
        elif has_gap(name):
            self._code.anything(f"the function that {use.root} calls", scope)
        elif name.startswith("@"):
            self._code.statement(name, scope)
        else:
            arguments = tuple(others) if use.root == "feval" else (GAP,)
            self._code.use(
                Use(name, arguments, True, use.stands_alone and use.root == "feval"), scope
            )

    def _add_path(self, use: Use, scope: Scope) -> None:
        for argument in use.arguments:
            inner = next((each for each in uses_in(argument) if each.name == "genpath"), None)
            text = text_of("".join(inner.arguments[:1]) if inner else argument, scope.lookup)
            for folder in () if has_gap(text) else re.split(r";|(?<!\b[A-Za-z]):", text):
                if not self._code.path.add(folder, with_subfolders=inner is not None):
                    self._code.effects.not_found.add(f"what lies under {folder[:80]}")
        self._code.path.has_moved |= use.root in ("cd", "chdir") and bool(use.arguments)

    def _note_file_written(self, use: Use, scope: Scope) -> None:
        texts = [text for text in self._texts(use, scope) if not text.startswith("-")]
        place = known.FILE_WRITERS[use.root]
        if use.root != "fopen" or texts[1:2] not in ([], ["r"], ["rt"], ["rb"]):
            name = GAP if place is None else "".join(texts[place : place + 1]) or "matlab"
            self._code.path.written.add(None if has_gap(name) or "*" in name else stem_of(name))

    def _ask_the_user(self, use: Use, scope: Scope) -> None:
        self._code.effects.not_found.add(f"what is typed at {use.root}")

    def _run_dynare(self, _: Use, scope: Scope) -> None:
        self._code.anything("another run of dynare", scope)
        self._code.path.written.add(None)


def _without_handing_over(body: Body, scope: Scope) -> Body:
    """A steady state file takes the parameters in, and hands them back, by code that it builds."""
    kept = []
    for code in body.statements:
        compact = "".join(code.split())
        if _HANDS_BACK.fullmatch(compact):
            scope.writes.add(HANDED_BACK)
        elif _TAKES_IN.fullmatch(compact):
            scope.variables.add(ANY_VARIABLE)
        else:
            kept.append(code)
    return Body(statements=kept)


_SPECIAL: dict[str, Callable[[Builtins, Use, Scope], None]] = {
    "set_param_value": Builtins._set_param_value,
    **dict.fromkeys(("global", "persistent", "syms"), Builtins._declare),
    **dict.fromkeys(("clear", "clearvars"), Builtins._clear),
    "load": Builtins._load,
    **dict.fromkeys(("eval", "evalc", "evalin", "str2num"), Builtins._evaluate),
    "assignin": Builtins._assign_in,
    **dict.fromkeys(("run", "source"), Builtins._run_script),
    **dict.fromkeys(("addpath", "path", "cd", "chdir"), Builtins._add_path),
    **dict.fromkeys(("input", "keyboard"), Builtins._ask_the_user),
    "dynare": Builtins._run_dynare,
}
