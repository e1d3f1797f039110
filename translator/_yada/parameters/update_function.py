"""The text of the MATLAB function that computes parameters from other parameters."""

import hashlib
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from translator._base.diagnostics import Location
from translator._yada.parameters import format as fmt
from translator._yada.parameters.line_breaks import WIDTH, with_line_breaks
from translator._yada.parameters.links import Link
from translator._yada.parameters.outside_calls import ERROR, Frame

STRUCTURE = "ModelParameters"
_LOCAL_FUNCTION_FILES = ("inverses.m", "outside_calls.m")
_FUNCTION_NAME = re.compile(r"function (?:.* = )?(\w+)")
_HELPERS_DESCRIPTION = "each parameter that YADA estimates through a helper parameter"
_DERIVED_DESCRIPTION = "the parameters that are functions of others"
_SEAL = "% Checksum: "
_INDENT = "    "


class Formula(NamedTuple):
    """One assignment. Each of its `results` is a field of the structure, a local variable or ~."""

    results: tuple[str, ...]
    code: str
    comment: str  # the assignment in the model's own names
    where: Location
    is_derived: bool = True  # False if it only writes back a field that YADA estimates

    @property
    def fields(self) -> list[str]:
        """The fields of the structure that it assigns."""
        prefix = f"{STRUCTURE}."
        return [result.removeprefix(prefix) for result in self.results if result.startswith(prefix)]

    @property
    def statement(self) -> str:
        assigned = ", ".join(self.results)
        if len(self.results) > 1:
            assigned = f"[{assigned}]"
        return f"{assigned} = {self.code};"


@dataclass(frozen=True)
class UpdateFunction:
    """What YADA is to compute at each draw. An instance is falsy if there is nothing."""

    links: Mapping[str, Link] = field(default_factory=dict)  # by the names of the helpers' rows
    formulas: Sequence[Formula] = ()
    frame: Frame | None = None  # only if the formulas call outside code

    def __bool__(self) -> bool:
        return bool(self.links or self.formulas)

    @property
    def derived(self) -> list[str]:
        """The fields that the formulas compute, each once and in their order."""
        fields = []
        for formula in self.formulas:
            if formula.is_derived:
                fields += formula.fields
        return list(dict.fromkeys(fields))

    @property
    def computed(self) -> set[str]:
        """All fields that it computes, from helpers or by formulas."""
        return {link.name for link in self.links.values()} | set(self.derived)

    def text(self, name: str, remarks: Sequence[str] = ()) -> str:
        """The whole file of the function `name`. The remarks must not contain line breaks."""
        statements = [link_statement(helper, link) for helper, link in self.links.items()]
        if self.links and self.formulas:
            statements += ["", "% The derived parameters, in Dynare's order."]
        if self.frame:
            statements += self._framed_lines(self.frame)
        else:
            statements += self._formula_lines(indent="")
        lines = [
            f"function {STRUCTURE} = {name}({STRUCTURE})",
            f"% Computes {_DERIVED_DESCRIPTION if self.formulas else _HELPERS_DESCRIPTION}.",
            *(f"% {remark}" for remark in remarks),
            "% Do not edit it: call it on the first line of your own update function instead.",
            "",
            *statements,
            "",
            "end",
            "",
        ]
        return sealed("\n".join(lines) + _local_functions(statements))

    def _formula_lines(self, indent: str) -> list[str]:
        lines = []
        for formula in self.formulas:
            lines += _comment(formula.comment, indent)
            lines += with_line_breaks(formula.statement, indent)
        return lines

    def _framed_lines(self, frame: Frame) -> list[str]:
        """The formulas in a try block, since outside code may fail for a draw."""
        needs = (
            f"MATLAB's path must have {', '.join(frame.functions)}, with all that is called from "
            "there. A draw without a steady state gives NaN in every derived field."
        )
        return [
            *_comment(needs, indent=""),
            "try",
            *_indented(frame.before_formulas()),
            "",
            *self._formula_lines(_INDENT),
            *_indented(frame.after_formulas()),
            f"catch {ERROR}",
            *_indented([frame.on_failure(STRUCTURE, self.derived)]),
            "end",
        ]


def _indented(statements: list[str]) -> list[str]:
    return [line for statement in statements for line in with_line_breaks(statement, _INDENT)]


def _comment(text: str, indent: str) -> list[str]:
    """Wrap text into comment lines, in printable ASCII so that nothing can end a comment early."""
    plain = re.sub(r"[^ -~]", "?", " ".join(text.split()))
    return textwrap.wrap(
        plain,
        WIDTH,
        initial_indent=f"{indent}% ",
        subsequent_indent=f"{indent}%   ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _local_functions(lines: list[str]) -> str:
    """The text of the local functions that the lines call."""
    code = "\n".join(line for line in lines if not line.lstrip().startswith("%"))
    needed = ""
    # Each local function stands after those that call it, so one pass finds all that is needed.
    for name, function in local_functions().items():
        if re.search(rf"(?<![\w.]){name}\(|@{name}\b", code + needed):
            needed += f"\n{function}\n"
    return needed


def local_functions() -> dict[str, str]:
    """The text of each function that an update function may hold, by its name."""
    functions = {}
    for file in _LOCAL_FUNCTION_FILES:
        text = Path(__file__).with_name(file).read_text("ascii")
        for function in re.split(r"(?m)^(?=function )", text)[1:]:
            header = _FUNCTION_NAME.match(function)
            assert header
            functions[header[1]] = function.strip()
    return functions


def link_statement(helper: str, link: Link) -> str:
    """The assignment that computes a parameter from its helper."""
    if problem := fmt.name_problem(helper) or fmt.name_problem(link.name):
        raise ValueError(problem)
    formula = link.formula(f"{STRUCTURE}.{helper}")
    return f"{STRUCTURE}.{link.name} = {formula};"


def sealed(body: str) -> str:
    """Add a last line with a checksum to a MATLAB file, so that any edit shows."""
    return f"{body}{_SEAL}{_digest(body)}\n"


def is_sealed(text: str) -> bool:
    """Whether a function is as this tool wrote it, by the checksum on its last line."""
    body, _, digest = text.rpartition(_SEAL)
    return digest.strip() == _digest(body)


def _digest(body: str) -> str:
    return hashlib.sha256(body.encode()).hexdigest()[:32]
