"""Running MATLAB lines: assigning what is certain, and forgetting what may have changed."""

import re

from translator._dynare.expressions.trees import Call, Constant
from translator._dynare.interpreter.assigning import Assigner
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.forgetting import Forgetter
from translator._dynare.interpreter.loading import assign_loaded
from translator._dynare.interpreter.matlab.analysis import Analysis
from translator._dynare.interpreter.matlab.data_files import Load
from translator._dynare.interpreter.matlab.effects import DYNARE_GLOBALS, Effects, root_of
from translator._dynare.interpreter.matlab.texts import has_gap, text_of
from translator._dynare.interpreter.memory import Known, Value
from translator._dynare.syntax.matlab_calls import uses_in
from translator._dynare.syntax.matlab_statements import MatlabReader
from translator._dynare.syntax.matlab_text import split
from translator._dynare.syntax.statements import MatlabStatement

_PLAIN_NAME = re.compile(r"[A-Za-z_][\w.]*+", re.ASCII)
_WITHOUT_KEYWORD = re.compile(r"^(?:if|elseif|while|switch|case|for|parfor|var|stderr|corr)\b")
_SHOCK_SETTERS = {"set_shock_stderr_value": "stderr", "set_shock_skew_value": "skew"}


class MatlabRunner:
    def __init__(self, context: Context, forgetter: Forgetter) -> None:
        self._context, self._memory, self._forgetter = context, context.memory, forgetter
        self._assigner, self._reader = Assigner(context), MatlabReader()
        self.analysis = Analysis(context.path, self._memory.workspace.names, context.budget)

    def run(self, statement: MatlabStatement) -> None:
        value = self._value(statement) if statement.name else None
        if isinstance(value, Known) and self._assign(statement, value):
            return  # nothing was called that could change a value
        if not statement.name and self._call_setter(statement):
            return
        load = self._load(statement)
        effects = self.analysis.of_statement(statement.code, self._lookup)
        # What else the statement writes must be forgotten first, and so must be known apart.
        if (
            value
            and not effects.sources
            and len(effects.writes) == 1
            and self._assign(statement, value)
        ):
            effects.writes.clear()
        if load and "options_" in (load.names or ()) and load.content("options_"):
            effects.writes.discard("options_")
        self._forgetter.apply(effects, "MATLAB code", statement.span)
        if value and statement.name and _PLAIN_NAME.fullmatch(statement.name):
            self._context.assign(self._memory.workspace, statement.name, value)
            if root_of(statement.name) in DYNARE_GLOBALS:
                self._memory.dynare_fields[statement.name] = self._context.certain(value)
        if load:
            assign_loaded(self._context, load, statement.name or "")
        self._context.evaluator.gave_up.clear()

    def run_calls(self) -> None:
        """Apply the effects of what was called by the expressions whose value is unknown."""
        gave_up = self._context.evaluator.gave_up
        for span in dict.fromkeys(gave_up):
            effects = Effects()
            for _, code in split(span.text, from_mod=True):
                call = _WITHOUT_KEYWORD.sub("", code)
                effects.include(
                    self.analysis.of_statement(f"({call})", self._lookup, only_calls=True)
                )
            self._forgetter.apply(effects, "MATLAB code", span)
        gave_up.clear()

    def _value(self, statement: MatlabStatement) -> Value:
        value = self._context.evaluator.matlab(statement.value, statement.span)
        if not isinstance(value, Known):
            code = statement.code.partition("=")[2].strip()
            text = (
                ""
                if code == "[]" and root_of(statement.code) == "options_"
                else text_of(code, self._lookup)
            )
            if not has_gap(text):
                self._context.evaluator.gave_up.clear()
                return Known(text, span=statement.span)
        return value

    def _lookup(self, code: str) -> object:
        context = self._context
        if context.undecided and context.undecided.looping:  # a later round may see other values
            return None
        if code == "M_.fname":
            return context.model.stem
        if _PLAIN_NAME.fullmatch(code):
            value = self._memory.read(self._memory.workspace, code)
        else:
            failures = len(context.evaluator.gave_up)
            value = context.evaluator.matlab(self._reader.readable(code), context.span)
            del context.evaluator.gave_up[failures:]
        return value.value if isinstance(value, Known) else None

    def _assign(self, statement: MatlabStatement, value: Value) -> bool:
        name, bracket, index = (statement.name or "").partition("(")
        if not bracket:
            return self._assigner.whole(name, value)
        if root_of(name) not in DYNARE_GLOBALS:
            return False
        items = (each.strip() for each in index[:-1].split(","))
        return self._assigner.element(
            name, [float(i) if i.isdecimal() else self._lookup(i) for i in items], value
        )

    def _call_setter(self, statement: MatlabStatement) -> bool:
        """Whether it is one of Dynare's setters, with a name and a value that are known."""
        call, context = statement.value, self._context
        if not isinstance(call, Call) or len(call.arguments) != 2:
            return False
        if context.path.has_code(call.name):
            return False
        label, node = call.arguments
        name = label.value if isinstance(label, Constant) else self._text_argument(statement)
        value = context.evaluator.matlab(node, statement.span)
        if not (isinstance(name, str) and isinstance(value, Known)):
            return False
        if call.name in _SHOCK_SETTERS:
            return self._assigner.shock(_SHOCK_SETTERS[call.name], name, value)
        is_setter = call.name == "set_param_value" and name.isidentifier()
        return (
            is_setter
            and self._assigner.parameter(name, value)
            and self._assigner.whole(name, value)
        )

    def _text_argument(self, statement: MatlabStatement) -> str | None:
        text = text_of(next(uses_in(statement.code)).arguments[0], self._lookup)
        return None if has_gap(text) else text

    def _load(self, statement: MatlabStatement) -> Load | None:
        """For `load FILE`, and for `NAME = load(FILE)`."""
        name = statement.name
        code = statement.code.partition("=")[2].strip() if name else statement.code
        use = next(uses_in(code), None) if code.startswith("load") else None
        if not (use and use.name == "load" and use.stands_alone) or "(" in (name or ""):
            return None
        if "load" in self._memory.workspace.names or self._context.path.has_code("load"):
            return None
        return Load([text_of(each, self._lookup) for each in use.arguments], self._context.path)
