"""The text of the MATLAB function that computes parameters from other parameters."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from translator._yada.parameters import format as fmt
from translator._yada.parameters.links import Link

STRUCTURE = "ModelParameters"
_LOCAL_FUNCTIONS = Path(__file__).with_name("inverses.m")
_SEAL = "% Checksum: "


@dataclass(frozen=True)
class UpdateFunction:
    """`links` goes by the helpers' row names. It is false if there is nothing to compute."""

    links: Mapping[str, Link] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.links)

    @property
    def computed(self) -> set[str]:
        return {link.name for link in self.links.values()}

    def text(self, name: str, remarks: Sequence[str] = ()) -> str:
        """The remarks must hold nothing that could end a comment."""
        lines = [
            f"function {STRUCTURE} = {name}({STRUCTURE})",
            "% Computes each parameter that YADA estimates through a helper parameter.",
            *(f"% {remark}" for remark in remarks),
            "% Do not edit it: call it on the first line of your own update function instead.",
            "",
            *(link_statement(helper, link) for helper, link in self.links.items()),
            "",
            "end",
            "",
        ]
        body = "\n".join(lines)
        # Each local function stands after those that call it, so one pass finds all that is needed.
        for function in re.split(r"(?m)^(?=function )", _LOCAL_FUNCTIONS.read_text("ascii"))[1:]:
            if f"{function.partition('= ')[2].partition('(')[0]}(" in body:
                body += f"\n{function.strip()}\n"
        return f"{body}{_SEAL}{_digest(body)}\n"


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
