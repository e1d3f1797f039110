"""The text of the MATLAB function that computes parameters from other parameters."""

import hashlib
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link

STRUCTURE = "ModelParameters"
_LOCAL_FUNCTIONS = Path(__file__).with_name("inverses.m")
_HELPERS_ONLY = "each parameter that YADA estimates through a helper parameter"
_ALL = "the parameters that are functions of others"
_WIDTH = 96
_SEAL = "% Checksum: "


@dataclass(frozen=True)
class UpdateFunction:
    """It is false if there is nothing to compute.

    `links` goes by the helpers' row names. `formulas` are what is assigned and its code, in order.
    """

    links: Mapping[str, Link] = field(default_factory=dict)
    formulas: Sequence[tuple[str, str]] = ()

    def __bool__(self) -> bool:
        return bool(self.links or self.formulas)

    @property
    def derived(self) -> list[str]:
        fields = (result.partition(".")[2] for result, _ in self.formulas)
        return list(dict.fromkeys(filter(None, fields)))

    @property
    def computed(self) -> set[str]:
        return {*(link.name for link in self.links.values()), *self.derived}

    def text(self, name: str, remarks: Sequence[str] = ()) -> str:
        """The remarks must hold nothing that could end a comment."""
        lines = [
            f"function {STRUCTURE} = {name}({STRUCTURE})",
            f"% Computes {_ALL if self.formulas else _HELPERS_ONLY}.",
            *(f"% {remark}" for remark in remarks),
            "% Do not edit it: call it on the first line of your own update function instead.",
            "",
            *(link_statement(helper, link) for helper, link in self.links.items()),
            *self._derived_lines(),
            "",
            "end",
            "",
        ]
        body = "\n".join(lines)
        # Each local function stands after those that call it, so one pass finds all that is needed.
        for function in re.split(r"(?m)^(?=function )", _LOCAL_FUNCTIONS.read_text("ascii"))[1:]:
            if re.search(rf"(?<![\w.]){function.partition('= ')[2].partition('(')[0]}\(", body):
                body += f"\n{function.strip()}\n"
        return f"{body}{_SEAL}{_digest(body)}\n"

    def _derived_lines(self) -> list[str]:
        lines = (
            ["", "% The derived parameters, in Dynare's order."]
            if self.links and self.formulas
            else []
        )
        for result, code in self.formulas:
            pieces = textwrap.wrap(
                f"{result} = {code};", _WIDTH, break_long_words=False, break_on_hyphens=False
            )
            lines.append(" ...\n    ".join(pieces))
        return lines


def link_statement(helper: str, link: Link) -> str:
    if problem := fmt.name_problem(helper) or fmt.name_problem(link.name):
        raise ValueError(problem)
    return f"{STRUCTURE}.{link.name} = {link.formula(f'{STRUCTURE}.{helper}')};"


def is_sealed(text: str) -> bool:
    """Whether it is as this tool wrote it."""
    body, _, digest = text.rpartition(_SEAL)
    return digest.strip() == _digest(body)


def _digest(body: str) -> str:
    return hashlib.sha256(body.encode()).hexdigest()[:32]
