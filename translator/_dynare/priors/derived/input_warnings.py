"""Warnings of called code that may get other inputs from the update function than from Dynare.

The update function *lends* it Dynare's structures: it sets M_, options_ and oo_ for the call.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from translator._base.diagnostics import Location, Report, listing
from translator._dynare.interpreter.failure_flag import failure_flag_of
from translator._dynare.interpreter.forgetting import VERIFY_REMEDY
from translator._dynare.interpreter.matlab.known_functions import NUMERICAL_SOLVERS
from translator._dynare.interpreter.matlab.writes import DYNARE_GLOBALS, assigned_in
from translator._dynare.interpreter.outside_code import CodeText
from translator._dynare.interpreter.snapshot import Snapshot
from translator._dynare.interpreter.solver_inputs import SolverInputs
from translator._dynare.interpreter.steady_state import returns_parameters, with_usual_names
from translator._dynare.priors.derived.earlier_values import right_side, uses_of_earlier_values
from translator._dynare.syntax.keywords import words
from translator._dynare.syntax.m_file import Body
from translator._dynare.syntax.symbols import Symbols

DYNARE_ACCESSORS = words("get_param_by_name set_param_value get_shock_stderr_by_name")
READS_SIZES = r"\.(?:Sigma_e|Correlation_matrix|H\b)|get_shock_stderr_by_name"
_READS_GLOBAL_PARAMETERS = r"\bM_\.params\b|get_param_by_name"
_GENERATED = r"[._](?:static|dynamic|set_auxiliary_variables)\b"  # after the model's name
_CALLS_GENERATED = (
    r"\b(?:add_auxiliary_variables_to_steadystate|evaluate_static_model|evaluate_steady_state)\b"
)
_FIELD = re.compile(r"(?<![\w.])([A-Za-z]\w*+)((?:\.[A-Za-z]\w*+)++)", re.ASCII)
_LENT_GLOBALS = words("M_ options_ oo_")
# Code that matches this pattern may read any parameter.
_ANY_PARAMETER = r"param_names|params(?!\s*+\(\s*+\d++\s*+\))|_by_name\(\s*+[^'\"]"
_LOOKUP_BY_NAME = re.compile(r"params\(\s*+strcmp\('\w++',\s*+M_\.param_names\)\s*+\)")
# A reading of parameters that shows neither a number nor a quoted name.
_COMPUTED_INDEX = re.compile(
    r"""\bM_\.params\b (?! \s*+ \( (?: \s*+\d++\s*+\) | (?:param_names\)|[^)'])*+ ' ) )
      | get_param_by_name\( \s*+ [^'"]""",
    re.VERBOSE,
)
# M_ is copied or passed whole, so any of its fields may be read.
_WHOLE_MODEL = re.compile(r"(?<!isfield\()\bM_\b(?!\.)")


class MissingInput(NamedTuple):
    """Something that the called code does not get."""

    label: str  # for a message
    pattern: str  # a regular expression that finds the line which reads it

    @classmethod
    def named(cls, name: str) -> "MissingInput":
        """Describe a missing variable or field.

        The pattern matches only the last part of the name, since the code may have another name for
        the field's structure.
        """
        last_part = name.rpartition(".")[2]
        return cls(name, rf"\b{re.escape(last_part)}\b")


class CalledCode(NamedTuple):
    """All the outside code that the update function runs."""

    files: tuple[Path, ...]
    text: CodeText
    steady_state_file: Body | None  # its main function, if the file is among them
    first_call: Location  # in the model


class InputWarner:
    """Gives the warning `unsupplied-input`, at the line that reads the input if there is one."""

    def __init__(
        self,
        code: CalledCode,
        symbols: Symbols,
        snapshot: Snapshot,
        inputs: SolverInputs,
        report: Report,
    ) -> None:
        self._code, self._symbols, self._inputs = code, symbols, inputs
        self._outside, self._report = snapshot.outside_code, report
        self._parameters = symbols.named("parameters")
        self._estimated = [entry.line.target for entry in snapshot.entries]

        self._bodies = self._outside.bodies_in(code.files)
        bodies, flag = list(self._bodies), None
        if code.steady_state_file:  # it is the first of the files
            bodies[0] = (code.files[0], with_usual_names(code.steady_state_file))
            flag = failure_flag_of(bodies[0][1])
        self._earlier_values = uses_of_earlier_values(bodies, self._parameters, flag)

    def warn_of_unknown_values(self, unknown: Sequence[MissingInput]) -> None:
        for where, labels in self._labels_by_line(unknown).items():
            self._warn(
                where,
                f"does not get {listing(labels)}, for want of a known value",
                "It gets NaN instead. If it needs the value, write a number in the model, "
                "or give one with --set NAME=VALUE.",
            )

    def warn_of_unsupplied_inputs(self, lent: set[str]) -> None:
        """Warn of what the code reads, and neither it nor the update function sets.

        `lent` has the dotted names of the fields and globals that the update function sets.
        """
        for where, labels in self._labels_by_line(self._find_unsupplied_inputs(lent)).items():
            self._warn(
                where,
                f"needs {listing(labels)}, which the update function cannot supply",
                "A draw that needs it may give NaN, or another number than in Dynare. Give it a "
                "plain value in the model, or change that code so that it does without.",
            )

    def warn_of_reading_results_of_block(self, set_by_block: Sequence[str]) -> None:
        """Warn if the code reads from M_ a parameter that steady_state_model sets.

        In Dynare, M_.params keeps that parameter's value from the last draw until the block ends.
        """
        text = self._code.text
        if text.words.isdisjoint({"M_", *DYNARE_ACCESSORS}):
            return
        read = list(set_by_block)
        if not re.search(_ANY_PARAMETER, _LOOKUP_BY_NAME.sub("", text.text)):
            named = text.parameters_named(self._parameters)
            read = [name for name in read if name in named]
        if read:
            self._warn(
                self._line_with(_READS_GLOBAL_PARAMETERS),
                f"may read {listing(read)} from M_, which has NaN for what steady_state_model sets",
                "If it needs such a value, pass that to the function as an argument.",
            )

    def warn_of_kept_state(self) -> None:
        """Warn if the code may depend on values that its earlier calls have left.

        Dynare may have run the code before the estimation, and YADA has not.
        """
        for name, place in self._earlier_values.items():
            if parameter := self._parameter_solved_earlier(name):
                self._warn(
                    self._outside.locate(*place),
                    f"may keep or use the earlier value of {parameter}; in Dynare that comes from "
                    "a steady state before the estimation, and here it does not",
                    "If the result depends on that value, look it up in Dynare, and assign it just "
                    "before the estimation.",
                )
        if where := self._outside.first_line(self._code.files, r"^persistent\b"):
            self._warn(
                where,
                "keeps a persistent variable, so its results may depend on earlier calls",
                "YADA makes other calls than Dynare. Check that no result depends on them.",
            )

    def _parameter_solved_earlier(self, name: str) -> str | None:
        """The parameter that a name of the code stands for, if a steady state has set it before."""
        function, solved = self._code.steady_state_file, self._inputs.solved_earlier
        if function and returns_parameters(function) and not self._inputs.keeps_results:
            return None
        if "params(" in name:
            return "a parameter" if solved else None
        last_part = name.rpartition(".")[2]  # some files keep the parameters in a structure
        return last_part if last_part in solved else None

    def warn_of_reading_last_steady_state(self) -> None:
        """Warn if the code reads the last steady state.

        Dynare passes the last steady state, but the update function passes the initval values.
        """
        if not NUMERICAL_SOLVERS.isdisjoint(self._code.text.words):
            return  # it is then most likely the solver's first guess
        where = self._outside.first_line(self._code.files, r"=.*\boo_\.steady_state\(")
        if where := where or self._find_first_argument_read():
            self._warn(
                where,
                "reads the last steady state, and gets the initval values in its place",
                "Compute that value from the parameters.",
            )

    def _find_first_argument_read(self) -> Location | None:
        """Where the steady-state file takes an element of `ys` before it has assigned any."""
        function = self._code.steady_state_file
        if not (function and function.inputs):
            return None
        levels = function.inputs[0]
        for line in function.lines:
            if re.search(rf"\b{re.escape(levels)}\(", right_side(line.code)):
                return self._outside.locate(self._code.files[0], line)
            if levels in assigned_in(line.code):
                break
        return None

    def warn_of_reading_draw_from_global(self, global_has_drawn_parameters: bool) -> None:
        """Warn if the code reads estimated values from the global M_.

        Dynare puts a draw into a copy of M_, and the update function into the global one.

        With `global_has_drawn_parameters`, Dynare copies the parameters into the global one too.
        """
        for file, body in self._bodies:
            has_global_model = "M_" in CodeText("\n".join(body.statements)).globals
            for line in body.lines:
                read = right_side(line.code)
                if not (has_global_model or "_by_name" in read):
                    continue
                targets = self._estimated_sizes_in(read)
                if not global_has_drawn_parameters:
                    targets += self._estimated_parameters_in(read)
                if targets:
                    self._warn_of_global(self._outside.locate(file, line), targets)
                    break

    def _estimated_sizes_in(self, code: str) -> list[str]:
        if not re.search(READS_SIZES, code):
            return []
        return [str(target) for target in self._estimated if target.kind in ("stderr", "corr")]

    def _estimated_parameters_in(self, code: str) -> list[str]:
        estimated = [target.key for target in self._estimated if target.kind == "parameter"]
        if _WHOLE_MODEL.search(code) and not code.startswith("global "):
            return estimated
        if not re.search(_READS_GLOBAL_PARAMETERS, code):
            return []
        lookups = " ".join(re.findall(r"params\s*+\(\s*+\d++\s*+\)|'\w++'", code))
        named = CodeText(lookups).parameters_named(self._parameters)
        if not named or _COMPUTED_INDEX.search(code):  # it may then be any of them
            return estimated
        return [name for name in estimated if name in named]

    def _warn_of_global(self, where: Location, targets: list[str]) -> None:
        self._warn(
            where,
            f"may read {listing(targets)} from the global M_, which here holds the draw; "
            "in Dynare it may hold the values from before the draw",
            "Pass the value as an argument. Only a steady-state file finds the drawn parameters "
            "in the global M_, and only up to Dynare 5: if that is your release, give --dynare 5.",
        )

    def _find_unsupplied_inputs(self, lent: set[str]) -> list[MissingInput]:
        """Find all that the code reads, and that neither it nor the update function sets."""
        text = self._code.text
        assigned = {name for line in text.text.split("\n") for name in assigned_in(line)}
        # A fallback assignment does not supply a value: Dynare may have had a real one.
        assigned -= self._earlier_values.keys() & self._names_read()
        names = self._missing_fields(lent, assigned) + self._missing_globals(lent | assigned)
        missing = [MissingInput.named(name) for name in dict.fromkeys(names)]

        if "evalin" in text.words:  # the model's own variables are not in YADA's workspace
            missing.append(MissingInput("variables through evalin", r"\bevalin\b"))
        generated = rf"(?:'|\b{re.escape(self._inputs.model_name)}){_GENERATED}|{_CALLS_GENERATED}"
        if re.search(generated, text.text):
            label = "the functions that Dynare generates for the model"
            missing.append(MissingInput(label, generated))
        return missing

    def _missing_fields(self, lent: set[str], assigned: set[str]) -> list[str]:
        """Find the missing parts of Dynare's structures."""
        text = self._code.text
        supplied = {*lent, *self._dynare_fields_in(" ".join(assigned))}
        # Code that only tests for a field would take its other branch, and give a wrong number.
        needed = self._dynare_fields_in(" ".join([text.text, *text.fields_tested]))
        missing = [name for name in needed if not _overlaps(name, supplied)]
        for name in sorted(text.globals_used & (DYNARE_GLOBALS - _LENT_GLOBALS)):
            if not _overlaps(name, {*missing, *assigned}):
                missing.append(name)
        return missing

    def _missing_globals(self, supplied: set[str]) -> list[str]:
        """Find the user's own globals that some other code would have to set."""
        # A steady-state file usually fills a global that is named like a parameter or a variable,
        # by eval in its loop over all names.
        filled_by_eval = self._symbols.kinds.keys() - self._inputs.model_globals.keys()
        return sorted(self._code.text.globals - DYNARE_GLOBALS - filled_by_eval - supplied)

    def _names_read(self) -> set[str]:
        statements = self._code.text.text.split("\n")
        read = " ".join(right_side(code) for code in statements if not code.startswith("global "))
        return {*re.findall(r"[\w.]++", read), *CodeText(read).words}

    def _dynare_fields_in(self, code: str) -> list[str]:
        """Return the fields of Dynare's structures that `code` mentions, under Dynare's names.

        A steady-state file may have names of its own for M_ and options_.
        """
        structures = {name: name for name in DYNARE_GLOBALS}
        if self._code.steady_state_file:
            arguments = self._code.steady_state_file.inputs
            structures |= dict(zip(arguments[2:], ("M_", "options_"), strict=False))
        found = _FIELD.findall(code)
        return [structures[root] + fields for root, fields in found if root in structures]

    def _labels_by_line(self, inputs: Sequence[MissingInput]) -> dict[Location, list[str]]:
        labels_by_line: dict[Location, list[str]] = {}
        for label, pattern in inputs:
            labels_by_line.setdefault(self._line_with(pattern), []).append(label)
        return labels_by_line

    def _line_with(self, pattern: str) -> Location:
        return self._outside.first_line(self._code.files, pattern) or self._code.first_call

    def _warn(self, where: Location, problem: str, remedy: str) -> None:
        message = f"the code that the update function calls {problem}"
        self._report.add("unsupplied-input", where, message, f"{remedy} {VERIFY_REMEDY}")


def _overlaps(name: str, others: set[str]) -> bool:
    """Whether one of the dotted names is this one, a part of it, or a structure around it."""
    dotted = f"{name}."
    return any(dotted.startswith(f"{other}.") or other.startswith(dotted) for other in others)
