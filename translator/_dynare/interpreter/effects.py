"""What MATLAB code could change, judged from its text. In doubt, it could."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from pathlib import Path

from translator._base import limits
from translator._base.files import TooLargeError, read_bytes
from translator._dynare.syntax.matlab_statements import KEYWORD
from translator._dynare.syntax.matlab_text import assignment_at, split, strings, without_strings
from translator._dynare.text.decoding import decode, normalise

EVERYTHING = "*"
_GAP = "gap_"  # stands for what is filled in at run time

_WORD = re.compile(r"(?<![\w.])[A-Za-z_]\w*+", re.ASCII)
_PATH = re.compile(r"(?<![\w.])[A-Za-z_]\w*+(?:\.[A-Za-z_]\w*+)*+", re.ASCII)
_INDEX = re.compile(r"\([^()]*+\)|\{[^{}]*+\}")
_BARE_CALL = re.compile(r"([A-Za-z]\w*+)\s*+(?:\(\s*+\))?", re.ASCII)
_STEPPED = re.compile(r"(\w++)\s*+(?:\+\+|--)|(?:\+\+|--)\s*+(\w++)")
_SETTER = re.compile(r"""\bset_param_value\b\s*+(?:\(\s*+['"](\w++)['"]\s*+,)?""")
_ONE_LITERAL = re.compile(r"\w++\s*+\(\s*+' *+'\s*+\)")
_SHOCK_FIELDS = ("Sigma_e", "M_.Sigma_e", "M_.H", "M_.Correlation_matrix", "M_.Skew_e")
_SHOCK_SETTERS = {"set_all_parameters", "set_parameters", "set_shock_stderr_value"}
_PARAMETER_SETTERS = {"set_all_parameters", "set_parameters", "load_params_and_steady_state"}
_ESTIMATORS = {"dynare_estimation", "dynare_estimation_1", "get_posterior_parameters"}
_SOLVERS = {"resid", "resol", "steady", "steady_", "check", "stoch_simul", "evaluate_steady_state"}
# Commands that are often written alone, like a script, and change no value.
_HARMLESS = re.compile(
    """M_|oo_|options_|bayestopt_|estim_params_|ans|axis|beep|box|clc|clf|close|diary|drawnow|echo
    |figure|format|grid|hold|keyboard|legend|more|pause|pwd|rng|save|shg|skipline|tic|toc|warning
    |who|whos|ls|dir|clock|date|colorbar|collect_latex_files|dynare_version|write_latex_\\w+
    |generate_trace_plots|print_\\w+|set_dynare_seed|plot_\\w+_decomposition|clear|clearvars|load""",
    re.VERBOSE,
)


@dataclass
class Effects:
    """Sets of names may hold EVERYTHING. `outside` names the code that is not in the model."""

    variables: set[str] = field(default_factory=set)
    parameters: set[str] = field(default_factory=set)
    shocks: bool = False
    priors: bool = False
    solves: bool = False
    estimates: bool = False
    outside: set[str] = field(default_factory=set)

    def include(self, other: "Effects", with_variables: bool = True) -> None:
        if with_variables:
            self.variables |= other.variables
        self.parameters |= other.parameters
        self.shocks |= other.shocks
        self.priors |= other.priors
        self.solves |= other.solves
        self.estimates |= other.estimates
        self.outside |= other.outside


class EffectFinder:
    """Also reads, and never runs, the .m files beside the model that its lines call."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files: dict[str, tuple[Effects, bool]] = {}
        self._statements: dict[str, Effects] = {}
        self._assigned: set[str] = set()
        self._depth = 0
        self._statements_left = limits.STATEMENTS // 4

    @cached_property
    def _neighbours(self) -> dict[str, Path]:
        with suppress(OSError):
            return {path.stem: path for path in self._folder.iterdir() if path.suffix == ".m"}
        return {}

    def of_file(self, stem: str) -> tuple[Effects, bool] | None:
        """The effects of STEM.m beside the model, and whether it is a function."""
        if stem not in self._neighbours:
            return None
        if stem not in self._files:
            self._files[stem] = Effects(), True  # ends recursion
            try:
                text = normalise(decode(read_bytes(self._neighbours[stem], limits.MODEL_BYTES)))
            except (OSError, TooLargeError):
                self._files[stem] = _anything(), False
            else:
                _, first = next(split(text), (0, ""))
                self._files[stem] = self._of_text(text), bool(re.match(r"function\b", first))
        return self._files[stem]

    def of_statement(self, code: str) -> Effects:
        if code not in self._statements:
            self._statements[code] = self._find(code)
        return self._statements[code]

    def _of_text(self, text: str) -> Effects:
        if self._depth > limits.CONTROL_DEPTH // 5:
            return _anything()
        effects = Effects()
        self._depth += 1
        for _, code in split(text):
            self._statements_left -= 1
            if self._statements_left < 0:
                effects = _anything()
                break
            keyword = KEYWORD.match(code)
            if not keyword:
                effects.include(self.of_statement(code))
            elif keyword[1] != "function" and not (rest := code[keyword.end() :]).isidentifier():
                effects.include(self.of_statement(rest))
        self._depth -= 1
        return effects

    def _find(self, code: str) -> Effects:
        effects, outline = Effects(), without_strings(code)
        words = set(_WORD.findall(outline))
        effects.solves = bool(words & _SOLVERS)
        effects.estimates = bool(words & _ESTIMATORS)
        effects.shocks = bool(words & _SHOCK_SETTERS)
        if words & _PARAMETER_SETTERS:
            effects.parameters.add(EVERYTHING)
        if "set_param_value" in words:
            effects.parameters |= {name or EVERYTHING for name in _SETTER.findall(code)}
        if (equals := assignment_at(code)) is not None:
            _add_targets(effects, code[:equals])
        elif stepped := _STEPPED.fullmatch(outline):
            effects.variables.add(stepped[1] or stepped[2])
        else:
            self._add_command(effects, code, outline)
        if words & {"eval", "evalc", "evalin", "assignin"}:
            self._add_evaluated(effects, code, outline)
        self._assigned |= effects.variables
        for word in sorted(words - self._assigned):
            called, is_function = self.of_file(word) or (None, False)
            if called and (called.parameters or called.shocks or called.priors) and is_function:
                effects.include(called, with_variables=False)
                effects.outside = {f"{word}.m"}
        return effects

    def _add_command(self, effects: Effects, code: str, outline: str) -> None:
        word, *arguments = re.findall(r"[^\s(),'\"]+", code) or [""]
        bare = _BARE_CALL.fullmatch(outline)
        harmless = bare and _HARMLESS.fullmatch(word) and word not in self._neighbours
        if word in ("load", "clear", "clearvars"):
            named = arguments[1:] if word == "load" else arguments
            literal = "(" not in outline or not _WORD.search(outline, len(word))
            exact = literal and named and all(map(str.isidentifier, named)) and "all" not in named
            effects.variables |= set(named) if exact else {EVERYTHING}
            if word == "load" and ("M_" in named if exact else "_results" in code):
                effects.include(_anything(), with_variables=False)  # Dynare saves M_ there
        elif word == "global":
            effects.variables |= set(arguments) - {"M_", "oo_", "options_"}
        elif word == "dynare":
            effects.include(_anything())
        elif word in ("run", "source") and arguments:
            self._add_script(effects, arguments[0].removesuffix(".m"))
        elif bare and word not in self._assigned and word not in _SOLVERS and not harmless:
            self._add_script(effects, word)

    def _add_script(self, effects: Effects, name: str) -> None:
        called, is_function = self.of_file(name) or (Effects({EVERYTHING}), False)
        if not is_function:
            effects.include(called)
            effects.outside = {f"the script {name[:80]}"}

    def _add_evaluated(self, effects: Effects, code: str, outline: str) -> None:
        literals = strings(code)
        if len(literals) == 1 and _ONE_LITERAL.fullmatch(outline):
            effects.include(self._of_text(literals[0]))
            return
        # The text is put together at run time. Its fixed parts show what kind of thing it does.
        if "sprintf" in outline:
            pattern = re.sub(r"%[-\d.]*[a-z]", _GAP, "".join(literals[:1]))
        else:
            gaps = re.split("' *'", re.sub(r"^\w+|strcat", "", outline))
            marks = (_GAP if re.search(r"\w", gap) else "" for gap in gaps)
            pattern = "".join(map("".join, zip_longest(marks, literals, fillvalue="")))
        found = self._of_text(pattern) if literals else _anything()
        effects.include(found)
        effects.variables.add(EVERYTHING)
        if any(_GAP in name for name in found.outside):
            effects.outside = {"the code that eval puts together"}
        # Quotes within quotes are not followed, so these two are looked for by name.
        if "set_param_value" in pattern:
            effects.parameters.add(EVERYTHING)
        if "load" in pattern and "_results" in pattern:
            effects.include(_anything())


def _anything() -> Effects:
    return Effects({EVERYTHING}, {EVERYTHING}, shocks=True)


def _add_targets(effects: Effects, left: str) -> None:
    outline = without_strings(left)
    for _ in range(5):  # names inside an index are read, not written
        outline = _INDEX.sub("", outline)
    for path in _PATH.findall(outline):
        effects.variables.add(path)
        effects.priors |= path.partition(".")[0] in ("estim_params_", "bayestopt_")
        if effects.solves and path in ("M_", "M_.params"):
            continue  # a solver hands M_ back, changed only as the steady state changes it
        effects.shocks |= path == "M_" or path.startswith(_SHOCK_FIELDS)
        if path in ("M_", "M_.params"):
            named = [text for text in strings(left) if text != "exact"]
            looked_up = len(named) == 1 and re.search(r"\bstrcmp\b|'exact'", left)
            effects.parameters.add(named[0] if looked_up else EVERYTHING)
