"""An update function as MATLAB would run it, and how two of them differ."""

import hashlib
import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from translator._yada.parameters.outside_calls import FRAME_WORDS
from translator._yada.parameters.update_function import STRUCTURE

Tokens = tuple[str, ...]
_TOKEN = re.compile(
    r"""(?P<skipped>\.\.\..*+\n?|%.*+|[ \t]++)      # a continuation, a comment or blanks
    | (?<![\w)\]}'.])'(?:[^'\n]|'')*+'               # a text; after a value, ' is a transpose
    | "[^"\n]*+"
    | (?:\d++(?:\.(?!\.\.)\d*+)?|\.\d++)(?:[eE][+-]?\d++)?   # a number
    | \w++ | [=~<>]= | && | \|\| | \n | .""",
    re.VERBOSE | re.ASCII,
)
_NAME_OR_FIELD = re.compile(r"(?<![\w.])[A-Za-z]\w*(?:\.\w+)?")
_FIELD_PREFIX = f"{STRUCTURE}."
_LONGEST_SHOWN, _SHOWN_AROUND = 300, 40  # characters of a formula
# Stored functions of format 1 find the same points in another way. These are the digests of the
# local functions that each of their calls needs.
_FORMAT_1_DIGESTS = {
    "normalpoint": {"52cc245582aca2fc"},
    "betapoint": {"662bb47cc0611cde", "c9b31969c1e8e12f"},
    "gammapoint": {"74ec973fb0602c2d", "186fc18c79bec1d3", "c9b31969c1e8e12f"},
}


class _Signature(NamedTuple):
    """The first line of a function with one input and one output."""

    output: str
    name: str
    input: str

    @classmethod
    def parse(cls, header: Tokens) -> "_Signature | None":
        match header:
            case ("function", output, "=", name, "(", argument, ")"):
                return cls(output, name, argument)
        return None


class _Assignment(NamedTuple):
    left_side: Tokens
    formula: Tokens

    @classmethod
    def parse(cls, statement: Tokens) -> "_Assignment":
        """Split a statement at its "=". The left side is empty if it assigns nothing."""
        if "=" not in statement:
            return cls(left_side=(), formula=statement)
        sign = statement.index("=")
        return cls(left_side=statement[:sign], formula=statement[sign + 1 :])


class CodeDifference(NamedTuple):
    """One way in which an update function computes something else than it should."""

    parameter: str  # empty if the difference concerns no single parameter
    description: str


class FunctionCode:
    """The statements of an update function, without its layout and its comments."""

    def __init__(self, text: str) -> None:
        self.is_plain = True  # False if anything runs that this tool would not write
        self.formulas: dict[str, Tokens] = {}  # by what is assigned
        self.fields_read: set[str] = set()  # the fields that it needs from YADA
        self.local_functions: set[str] = set()  # a digest of each local function
        self._times_assigned: Counter[str] = Counter()
        # For each formula: how often each name in it had been assigned when it was read.
        self._sources: dict[str, list[int]] = {}
        # Outside code may have side effects, so from its frame on the order counts in full.
        self._fixed_order: list[Tokens] = []

        script, functions = _script_and_functions(text)
        if script or not functions:
            self.is_plain = False
        if functions:
            main, *local_functions = functions  # MATLAB calls the first function of a file
            self._read_main_function(main)
            self.local_functions = {_digest(function) for function in local_functions}

    def _read_main_function(self, statements: list[Tokens]) -> None:
        header, *body = statements
        # The name does not count, since MATLAB goes by the name of the file.
        signature = _Signature.parse(header)
        if signature is None or (signature.input, signature.output) != (STRUCTURE, STRUCTURE):
            self.is_plain = False
        if body and body[-1] == ("end",):
            body.pop()
        else:
            self.is_plain = False
        for statement in body:
            if statement[0] in FRAME_WORDS and "=" not in statement:
                self._read_frame_statement(statement)
            else:
                self._read_assignment(_Assignment.parse(statement))

    def _read_frame_statement(self, statement: Tokens) -> None:
        if not self._fixed_order and statement != ("try",):  # each frame opens with try
            self.is_plain = False
        self._fixed_order.append(statement)

    def _read_assignment(self, assignment: _Assignment) -> None:
        results = _results_in(assignment.left_side)
        if not results:
            self.is_plain = False
            return
        if self._fixed_order:
            self._fixed_order.append(assignment.left_side)

        names_read = _names_in(assignment.formula)
        sources = [self._times_assigned[name] for name in names_read]
        for name in names_read:
            if name.startswith(_FIELD_PREFIX) and not self._times_assigned[name]:
                self.fields_read.add(name.removeprefix(_FIELD_PREFIX))
        for number, name in enumerate(results, start=1):
            if name == "~":  # MATLAB discards this result
                continue
            formula = assignment.formula
            if len(results) > 1:
                formula = (f"result {number} of {len(results)} of ", *formula)
            key = self._next_key(name)
            self.formulas[key] = formula
            self._sources[key] = sources

    def _next_key(self, name: str) -> str:
        """Count an assignment to `name`, and return its own key in `formulas`."""
        earlier = self._times_assigned[name]
        self._times_assigned[name] += 1
        if not earlier:
            return name
        return f"{name} once more" + "+" * (earlier - 1)

    @property
    def results(self) -> list[str]:
        """The fields of YADA's structure that the function sets."""
        fields = (name for name in self.formulas if name.startswith(_FIELD_PREFIX))
        names = (field.removeprefix(_FIELD_PREFIX).partition(" ")[0] for field in fields)
        return list(dict.fromkeys(names))

    def has_same_data_flow(self, other: "FunctionCode") -> bool:
        """Whether each formula sees the same assignments, whatever the order of the lines."""
        return self._sources == other._sources and self._fixed_order == other._fixed_order

    def contains(self, statement: str, rtol: float) -> bool:
        """Whether the function has this assignment, with numbers equal within `rtol`."""
        (tokens,) = _statements(statement)
        wanted = _Assignment.parse(tokens)
        found = self.formulas.get("".join(wanted.left_side), ())
        return _same(found, wanted.formula, rtol)


def differences(found: FunctionCode, wanted: FunctionCode, rtol: float) -> list[CodeDifference]:
    """Each difference in meaning between a stored function and the one that the model gives."""
    changed = []
    for key in wanted.formulas | found.formulas:
        old, new = found.formulas.get(key, ()), wanted.formulas.get(key, ())
        if not _same(old, new, rtol):
            name = key.removeprefix(_FIELD_PREFIX)
            old_text, new_text = _difference_excerpts(old, new)
            description = f"it computes {name} as {old_text}, but the model gives {new_text}"
            changed.append(CodeDifference(name, description))
    if changed:
        return changed
    if (
        found.is_plain
        and _has_our_local_functions(found, wanted)
        and found.has_same_data_flow(wanted)
    ):
        return []
    return [CodeDifference(parameter="", description="its code has been edited")]


def _has_our_local_functions(found: FunctionCode, wanted: FunctionCode) -> bool:
    """Whether `found` has today's local functions, or those of format 1 for the same calls."""
    if found.local_functions == wanted.local_functions:
        return True
    of_format_1: set[str] = set()
    for formula in wanted.formulas.values():
        for name in _names_in(formula):
            of_format_1.update(_FORMAT_1_DIGESTS.get(name, ()))
    return found.local_functions == of_format_1


def _script_and_functions(text: str) -> tuple[list[Tokens], list[list[Tokens]]]:
    """The statements before the first function, and those of each function."""
    script: list[Tokens] = []
    functions: list[list[Tokens]] = []
    for statement in _statements(text):
        if statement[0] == "function":
            functions.append([statement])
        elif functions:
            functions[-1].append(statement)
        else:
            script.append(statement)
    return script, functions


def _results_in(left_side: Tokens) -> list[str]:
    """Return the names or fields on the left side of an assignment.

    The list is empty if anything else is assigned, such as an element of an array.
    """
    text = "".join(left_side)
    results = [text]
    if text.startswith("[") and text.endswith("]"):
        results = text[1:-1].split(",")
    named = [result for result in results if result != "~"]
    if not named or _names_in(left_side) != named:
        return []
    return results


def _statements(text: str) -> Iterator[Tokens]:
    """Yield the tokens of each statement.

    A statement ends with its line, or at a semicolon or a comma outside all brackets.
    """
    tokens: list[str] = []
    depth = 0
    for found in _TOKEN.finditer(_without_block_comments(text) + "\n"):
        token = found[0]
        if token in ("(", "[", "{"):
            depth += 1
        elif token in (")", "]", "}"):
            depth -= 1
        if token == "\n" or (token in (";", ",") and depth == 0):
            if tokens:
                yield tuple(tokens)
            tokens, depth = [], 0
        elif not found["skipped"]:
            tokens.append(token)


def _without_block_comments(text: str) -> str:
    """Remove block comments. In MATLAB they nest, and %{ and %} must be alone on their lines."""
    kept = []
    depth = 0
    for line in re.split(r"\r\n?|\n", text):
        mark = line.strip()
        if mark == "%{":
            depth += 1
        elif depth == 0:
            kept.append(line)
        elif mark == "%}":
            depth -= 1
    return "\n".join(kept)


def _names_in(tokens: Tokens) -> list[str]:
    """The names of variables and functions. A field goes with its structure, as in `a.b`."""
    text = " ".join(tokens).replace(" . ", ".")
    return _NAME_OR_FIELD.findall(text)


def _same(first: Tokens, second: Tokens, rtol: float) -> bool:
    if len(first) != len(second):
        return False
    return all(_same_token(one, other, rtol) for one, other in zip(first, second, strict=True))


def _same_token(one: str, other: str, rtol: float) -> bool:
    """Whether two tokens are equal. Numbers need only agree within `rtol`."""
    if one == other:
        return True
    if one[0].isalpha() or other[0].isalpha():  # Python would take "infinity" for a number
        return False
    try:
        return math.isclose(float(one), float(other), rel_tol=rtol)
    except ValueError:
        return False


def _difference_excerpts(*formulas: Tokens) -> list[str]:
    """Return the formulas as text for a message. Long ones are cut around the first difference."""
    texts = ["".join(formula).replace(_FIELD_PREFIX, "") for formula in formulas]
    if max(map(len, texts)) <= _LONGEST_SHOWN:
        return [text or "nothing" for text in texts]
    same_letters = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    first_difference = len(list(same_letters))
    start = max(first_difference - _SHOWN_AROUND, 0)
    end = first_difference + _SHOWN_AROUND
    shown = []
    for text in texts:
        before = "..." if start else ""
        after = "..." if len(text) > end else ""
        shown.append(f"{before}{text[start:end]}{after}" or "nothing")
    return shown


def _digest(function: list[Tokens]) -> str:
    text = "\n".join(" ".join(statement) for statement in function)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
