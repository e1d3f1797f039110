"""An update function as MATLAB would run it, and how two of them differ."""

import hashlib
import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from translator._yada.parameters.outside_calls import FRAME_WORDS
from translator._yada.parameters.update_function import STRUCTURE

Tokens = tuple[str, ...]
_TOKEN = re.compile(
    r"""(?P<skipped>\.\.\..*+\n?|%.*+|[ \t]++)
    | (?<![\w)\]}'.])'(?:[^'\n]|'')*+' | "[^"\n]*+"
    | (?:\d++(?:\.(?!\.\.)\d*+)?|\.\d++)(?:[eE][+-]?\d++)? | \w++ | [=~<>]= | && | \|\| | \n | .""",
    re.VERBOSE | re.ASCII,
)
# Stored functions of format 1 find the same points in another way. These are the digests of the
# local functions that each of their calls needs.
_FORMAT_1 = {
    "normalpoint": {"52cc245582aca2fc"},
    "betapoint": {"662bb47cc0611cde", "c9b31969c1e8e12f"},
    "gammapoint": {"74ec973fb0602c2d", "186fc18c79bec1d3", "c9b31969c1e8e12f"},
}


class Code:
    """The statements of an update function, without its layout and its comments.

    `formulas` goes by what is assigned. `is_plain` is False if anything runs that this tool would
    not write. `fields_read` are those that it needs from YADA.
    """

    def __init__(self, text: str) -> None:
        script, *functions = _functions(text)
        header, *body = functions[0] if functions else [()]
        is_closed = body[-1:] == [("end",)]
        self.is_plain = not script and _is_our_header(header) and is_closed
        self.formulas: dict[str, Tokens] = {}
        self.fields_read: set[str] = set()
        self.local_functions = {_digest(function) for function in functions[1:]}
        self._times_assigned: Counter[str] = Counter()
        # For each formula: how often each name in it had been assigned when it was read.
        self._sources: dict[str, list[int]] = {}
        # Outside code may have side effects, so from its frame on the order counts in full.
        self._fixed_order: list[Tokens] = []
        for statement in body[:-1] if is_closed else body:
            self._take(statement)

    def _take(self, statement: Tokens) -> None:
        if statement[0] in FRAME_WORDS and "=" not in statement:
            self.is_plain &= statement == ("try",) or bool(self._fixed_order)
            self._fixed_order.append(statement)
            return
        sign = statement.index("=") if "=" in statement else 0
        left, formula = statement[:sign], statement[sign + 1 :]
        results = _results_in(left)
        if not results:
            self.is_plain = False
            return
        if self._fixed_order:
            self._fixed_order.append(left)

        read = _names_in(formula)
        sources = [self._times_assigned[name] for name in read]
        for name in read:
            if name.startswith(f"{STRUCTURE}.") and not self._times_assigned[name]:
                self.fields_read.add(name.removeprefix(f"{STRUCTURE}."))
        for number, name in enumerate(results, start=1):
            if name != "~":
                which = (f"result {number} of {len(results)} of ",) if len(results) > 1 else ()
                key = self._next_key(name)
                self.formulas[key], self._sources[key] = which + formula, sources

    def _next_key(self, name: str) -> str:
        """Each further assignment to a name gets a key of its own."""
        earlier = self._times_assigned[name]
        self._times_assigned[name] += 1
        return f"{name} once more{'+' * (earlier - 1)}" if earlier else name

    def reads_alike(self, other: "Code") -> bool:
        """Whether each formula sees the same assignments, whatever the order of the lines."""
        return (self._sources, self._fixed_order) == (other._sources, other._fixed_order)

    def runs(self, statement: str, rtol: float) -> bool:
        """Whether this one assignment is among its statements."""
        (tokens,) = _statements(statement)
        at = tokens.index("=")
        return _same(self.formulas.get("".join(tokens[:at]), ()), tokens[at + 1 :], rtol)


def differences(found: Code, wanted: Code, rtol: float) -> list[tuple[str, str]]:
    """Each difference in meaning, with the parameter that it is about, if any."""
    changed: list[tuple[str, str]] = []
    for name in wanted.formulas | found.formulas:
        old, new = found.formulas.get(name, ()), wanted.formulas.get(name, ())
        if not _same(old, new, rtol):
            short = name.removeprefix(f"{STRUCTURE}.")
            what = f"it computes {short} as {_shown(old)}, but the model gives {_shown(new)}"
            changed.append((short, what))
    called = {name for formula in wanted.formulas.values() for name in _names_in(formula)}
    earlier = {digest for name in called for digest in _FORMAT_1.get(name, ())}
    locals_hold = found.local_functions in (wanted.local_functions, earlier)
    if not changed and not (found.is_plain and locals_hold and found.reads_alike(wanted)):
        return [("", "its code has been edited")]
    return changed


def _functions(text: str) -> list[list[Tokens]]:
    """The statements before the first function, and then those of each function."""
    functions: list[list[Tokens]] = [[]]
    for statement in _statements(text):
        if statement[0] == "function":
            functions.append([])
        functions[-1].append(statement)
    return functions


def _is_our_header(header: Tokens) -> bool:
    match header:
        case ("function", result, "=", _, "(", argument, ")"):
            return result == argument == STRUCTURE
    return False


def _results_in(left_side: Tokens) -> list[str]:
    """The names or fields that are assigned; none if that is anything else, such as an element."""
    text = "".join(left_side)
    results = [text]
    if text.startswith("[") and text.endswith("]"):
        results = text[1:-1].split(",")
    named = [result for result in results if result != "~"]
    return results if named and _names_in(left_side) == named else []


def _statements(text: str) -> Iterator[Tokens]:
    tokens: list[str] = []
    depth = 0
    for found in _TOKEN.finditer(_without_block_comments(text) + "\n"):
        token = found[0]
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if token == "\n" or (token in (";", ",") and not depth):
            if tokens:
                yield tuple(tokens)
            tokens, depth = [], 0
        elif not found["skipped"]:
            tokens.append(token)


def _without_block_comments(text: str) -> str:
    """Their marks stand alone on their lines, and they nest."""
    kept, depth = [], 0
    for line in re.split(r"\r\n?|\n", text):
        depth += line.strip() == "%{"
        if not depth:
            kept.append(line)
        depth -= bool(depth) and line.strip() == "%}"
    return "\n".join(kept)


def _names_in(tokens: Tokens) -> list[str]:
    """A field goes with its structure."""
    return re.findall(r"(?<![\w.])[A-Za-z]\w*(?:\.\w+)?", " ".join(tokens).replace(" . ", "."))


def _same(first: Tokens, second: Tokens, rtol: float) -> bool:
    return len(first) == len(second) and all(
        _same_token(one, other, rtol) for one, other in zip(first, second, strict=True)
    )


def _same_token(one: str, other: str, rtol: float) -> bool:
    if one != other and not (one[0].isalpha() or other[0].isalpha()):
        with suppress(ValueError):
            return math.isclose(float(one), float(other), rel_tol=rtol)
    return one == other


def _shown(formula: Tokens) -> str:
    return "".join(formula).replace(f"{STRUCTURE}.", "")[:300] or "nothing"


def _digest(function: list[Tokens]) -> str:
    return hashlib.sha256("\n".join(map(" ".join, function)).encode()).hexdigest()[:16]
