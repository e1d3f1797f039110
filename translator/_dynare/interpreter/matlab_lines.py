"""Running MATLAB lines: assigning what is certain, and forgetting what may have changed."""

import re

from translator._base.diagnostics import suggest
from translator._dynare.expressions.trees import Call, Constant
from translator._dynare.interpreter.assigning import Assigner
from translator._dynare.interpreter.context import Context
from translator._dynare.interpreter.forgetting import Forgetter
from translator._dynare.interpreter.loading import assign_loaded
from translator._dynare.interpreter.matlab.analysis import Analysis
from translator._dynare.interpreter.matlab.data_files import Load, read_load
from translator._dynare.interpreter.matlab.effects import Effects
from translator._dynare.interpreter.matlab.texts import built_text
from translator._dynare.interpreter.matlab.writes import DYNARE_GLOBALS, Variable, has_gap
from translator._dynare.interpreter.memory import Known, Value
from translator._dynare.syntax.matlab_calls import uses_in
from translator._dynare.syntax.matlab_statements import MatlabReader
from translator._dynare.syntax.matlab_text import split
from translator._dynare.syntax.statements import MatlabStatement, Target
from translator._dynare.syntax.symbols import DSGE_PRIOR_WEIGHT, PLANNER_DISCOUNT

_PLAIN_NAME = re.compile(r"[A-Za-z_][\w.]*+", re.ASCII)
_WITHOUT_KEYWORD = re.compile(r"^(?:if|elseif|while|switch|case|for|parfor|var|stderr|corr)\b")
_SHOCK_SETTERS = {"set_shock_stderr_value": "stderr", "set_shock_skew_value": "skew"}


class MatlabRunner:
    """Follows a line if its result is certain, and else hands it to the analysis."""

    def __init__(self, context: Context, forgetter: Forgetter) -> None:
        self._context = context
        self._memory = context.memory
        self._forgetter = forgetter
        self._assigner = Assigner(context)
        self._reader = MatlabReader()
        self.analysis = Analysis(
            context.path, self._memory.workspace.names, self._memory.symbols.kinds, context.budget
        )

    def run(self, statement: MatlabStatement) -> None:
        if statement.name:
            value = self._value(statement)
            if isinstance(value, Known) and self._assign(statement, value):
                return  # nothing was called that could change a value
            self._run_with_analysis(statement, value)
        elif not self._call_setter(statement):
            self._run_with_analysis(statement, value=None)

    def _run_with_analysis(self, statement: MatlabStatement, value: Value | None) -> None:
        """Forget what the statement reaches, and then assign what is known in spite of that."""
        load = self._load(statement)
        effects = self.analysis.of_statement(statement.code, self._lookup)
        # If the assignment is all that happens, it says more exactly what becomes unknown, and why.
        only_assigns = len(effects.writes) == 1 and not effects.causes
        if value and only_assigns and self._assign(statement, value):
            effects.writes.clear()
        if load and load.names and "options_" in load.names and load.content("options_"):
            effects.writes.discard(Variable("options_"))  # its options are assigned below
        self._forgetter.apply(effects, "MATLAB code", statement.span)

        name = statement.name
        if value and name and _PLAIN_NAME.fullmatch(name):
            self._context.assign(self._memory.workspace, name, value)
            if Variable.named(name).root in DYNARE_GLOBALS:
                self._memory.dynare_fields[name] = self._context.certain(value)
        if load:
            assign_loaded(self._context, load, into=name or "")
        self._context.evaluator.failed_spans.clear()

    def run_calls(self) -> None:
        """Apply the effects of what was called by the expressions whose value is unknown."""
        failed_spans = self._context.evaluator.failed_spans
        for span in dict.fromkeys(failed_spans):
            effects = Effects()
            for _, code in split(span.text, from_mod=True):
                call = _WITHOUT_KEYWORD.sub("", code)
                effects.include(
                    self.analysis.of_statement(f"({call})", self._lookup, only_calls=True)
                )
            self._forgetter.apply(effects, "MATLAB code", span)
        failed_spans.clear()

    def _value(self, statement: MatlabStatement) -> Value:
        """Return the value of an assignment's right side, either computed or built as a text."""
        value = self._context.evaluator.matlab(statement.value, statement.span)
        if isinstance(value, Known):
            return value
        code = _right_side(statement)
        if code == "[]" and Variable.named(statement.code).root == "options_":
            text = ""  # this switches the option off, as an empty text does
        else:
            text = built_text(code, self._lookup)
        if has_gap(text):
            return value
        self._context.evaluator.failed_spans.clear()
        return Known(text, span=statement.span)

    def _lookup(self, code: str) -> object:
        """The present value of an expression, or None if it is not known."""
        context = self._context
        if context.undecided and context.undecided.looping:  # a later round may see other values
            return None
        if code == "M_.fname":
            return context.model.stem
        if _PLAIN_NAME.fullmatch(code):
            value = self._memory.read(self._memory.workspace, code)
        else:
            # The analysis that asks goes through the calls itself, so a failure is not kept.
            failures = len(context.evaluator.failed_spans)
            value = context.evaluator.matlab(self._reader.readable(code), context.span)
            del context.evaluator.failed_spans[failures:]
        return value.value if isinstance(value, Known) else None

    def _assign(self, statement: MatlabStatement, value: Value) -> bool:
        """Follow an assignment. Return False if its left side cannot be followed."""
        name, bracket, index = (statement.name or "").partition("(")
        if not bracket:
            return self._assigner.whole(name, value)
        if Variable.named(name).root not in DYNARE_GLOBALS:
            return False
        items = [item.strip() for item in index[:-1].split(",")]
        positions = [float(item) if item.isdecimal() else self._lookup(item) for item in items]
        return self._assigner.element(name, positions, value)

    def _call_setter(self, statement: MatlabStatement) -> bool:
        """Follow a setter such as set_param_value. Return False unless both arguments are known."""
        call, context = statement.value, self._context
        if not isinstance(call, Call) or len(call.arguments) != 2:
            return False
        if context.path.has_code(call.name):
            return False
        label, node = call.arguments
        name = label.value if isinstance(label, Constant) else self._text_argument(statement)
        value = context.evaluator.matlab(node, statement.span)
        if call.name == "set_param_value" and isinstance(name, str):
            self._warn_if_no_parameter(name, statement)
        if not (isinstance(name, str) and isinstance(value, Known)):
            return False
        if call.name in _SHOCK_SETTERS:
            return self._assigner.shock(_SHOCK_SETTERS[call.name], name, value)
        if call.name != "set_param_value" or not name.isidentifier():
            return False
        # Dynare sets both the parameter and the variable of its name.
        self._assigner.parameter(name, value)
        return self._assigner.whole(name, value)

    def _warn_if_no_parameter(self, name: str, statement: MatlabStatement) -> None:
        symbols = self._memory.symbols
        is_parameter = symbols.kinds.get(name) == "parameters"
        is_declared_by_dynare = name in (DSGE_PRIOR_WEIGHT, PLANNER_DISCOUNT)
        # Code that may not run is often guarded against just this, as by try.
        if is_parameter or is_declared_by_dynare or self._context.undecided:
            return
        if not symbols.can_check(Target("parameter", (name,))):
            return
        remedy = suggest(name, self._memory.parameter_order, "Name a declared parameter.")
        if symbols.kinds.get(name) == "varexo":
            remedy = "Set the size of a shock in a shocks block."
        message = f"Dynare stops at this set_param_value, since {name[:80]} is no parameter"
        self._context.warn("refused-by-dynare", statement.span.at(), message, remedy)

    def _text_argument(self, statement: MatlabStatement) -> str | None:
        """The text of a call's first argument, if all of it is known."""
        call = next(uses_in(statement.code))
        text = built_text(call.arguments[0], self._lookup)
        return None if has_gap(text) else text

    def _load(self, statement: MatlabStatement) -> Load | None:
        """Read a statement `load FILE` or `NAME = load(FILE)`. Return None for any other."""
        if statement.name and "(" in statement.name:
            return None
        code = _right_side(statement) if statement.name else statement.code
        if not code.startswith("load"):
            return None
        use = next(uses_in(code), None)
        if use is None or use.name != "load" or not use.stands_alone:
            return None
        if "load" in self._memory.workspace.names or self._context.path.has_code("load"):
            return None  # the user's variable or file hides MATLAB's function
        arguments = [built_text(argument, self._lookup) for argument in use.arguments]
        return read_load(arguments, self._context.path)


def _right_side(statement: MatlabStatement) -> str:
    return statement.code.partition("=")[2].strip()
